"""A Sphinx extension that changes no page, and makes a build take less time."""

from functools import cache
from typing import Any

from pybtex.backends import plaintext
from pybtex.plugin import register_plugin
from sphinx.search.en import SearchEnglish
from sphinx.util.parallel import ParallelTasks

from .processes import CAN_FORK

#: Sphinx calls handlers of a lower priority first, and the theme's have 500.
BEFORE_THE_THEME, AFTER_THE_THEME = 400, 600
#: What the theme makes a page's sidebar from. The function remembers its result.
SIDEBAR = "sidebars", "generate_toctree_html"
#: Those of the first source page at each depth of folders. All others there have the same links.
_SIDEBARS: dict[int, dict[str, Any]] = {}


class RememberedStems(SearchEnglish):
    """For the search index, Sphinx would find the stem of a word anew on each page."""

    def init(self, options: dict[str, str]) -> None:
        super().init(options)
        self.stem = cache(super().stem)


def _write_sources_meanwhile(app: Any) -> None:
    """Sphinx would write the pages of source code last, though they need only the assets.

    Its own parallel mode is no quicker on two cores, since each process has much to load.
    """
    if not (CAN_FORK and all(x.parallel_write_safe for x in app.extensions.values())):
        return
    builder, tasks = app.builder, ParallelTasks(1)
    copy_assets, write_sources = builder.copy_assets, builder.gen_pages_from_extensions

    def copy_and_begin() -> None:
        copy_assets()
        tasks.add_task(write_sources)

    builder.copy_assets, builder.gen_pages_from_extensions = copy_and_begin, tasks.join


def _hide_known_sidebar(_: Any, page: str, template: str, context: dict, tree: Any) -> None:
    """The theme would write it just to see if it is empty. That is half of a source page's time."""
    if page.startswith("_modules/") and page.count("/") in _SIDEBARS:
        context["sidebars"] = []


def _share_sidebar(_: Any, page: str, template: str, context: dict, tree: Any) -> None:
    if page.startswith("_modules/"):
        own = {name: context[name] for name in SIDEBAR if name in context}
        context |= _SIDEBARS.setdefault(page.count("/"), own)


def setup(app: Any) -> dict[str, bool]:
    app.connect("builder-inited", _write_sources_meanwhile)
    app.connect("html-page-context", _hide_known_sidebar, BEFORE_THE_THEME)
    app.connect("html-page-context", _share_sidebar, AFTER_THE_THEME)
    app.add_search_language(RememberedStems)
    # For each citation, Pybtex would look for this among all the installed packages.
    register_plugin("pybtex.backends", "plaintext", plaintext.Backend, force=True)
    return {"parallel_read_safe": True}
