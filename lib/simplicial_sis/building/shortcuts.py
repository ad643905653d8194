"""A Sphinx extension that changes no page, and makes a build take less time."""

from collections.abc import Callable
from functools import cache
from posixpath import dirname
from typing import Any

from pybtex.backends import plaintext
from pybtex.plugin import register_plugin
from sphinx.search.en import SearchEnglish
from sphinx.util.parallel import ParallelTasks

from ..machine import cores
from .processes import CAN_FORK

#: Sphinx deals out the pages in a few large batches. More processes make those smaller.
PROCESSES_PER_CORE, MAX_PROCESSES = 2, 4
#: These keep nothing while pages are read, but do not say so.
SAFE_IN_PARALLEL = {
    "sphinx_multitoc_numbering",
    "sphinx-mathjax-offline",
    "sphinx_jupyterbook_latex",
}
#: Sphinx calls handlers of a lower priority first, and the theme's have 500.
BEFORE_THE_THEME = 400
#: For each folder of source pages, the function that gives its table of contents.
_CONTENTS: dict[str, Callable] = {}


class RememberedStems(SearchEnglish):
    """For the search index, Sphinx would find the stem of a word anew on each page."""

    def init(self, options: dict[str, str]) -> None:
        super().init(options)
        self.stem = cache(super().stem)


def _use_all_cores(app: Any) -> None:
    """Unless the book has an extension that is not safe for it, of which Sphinx would warn."""
    for name in SAFE_IN_PARALLEL & set(app.extensions):
        app.extensions[name].parallel_read_safe = True
    is_safe = [x.parallel_read_safe and x.parallel_write_safe for x in app.extensions.values()]
    if CAN_FORK and all(is_safe):
        app.parallel = min(PROCESSES_PER_CORE * cores(), MAX_PROCESSES)
        _write_sources_meanwhile(app.builder)


def _write_sources_meanwhile(builder: Any) -> None:
    """Sphinx would write the pages of source code last, on one core. They need only the assets."""
    tasks = ParallelTasks(1)
    copy_assets, write_sources = builder.copy_assets, builder.gen_pages_from_extensions

    def copy_and_begin() -> None:
        copy_assets()
        tasks.add_task(write_sources)

    builder.copy_assets, builder.gen_pages_from_extensions = copy_and_begin, tasks.join


def _share_contents(_: Any, page: str, template: str, context: dict, tree: Any) -> None:
    """The table of contents takes most of a source page's time, and is the same in each folder."""
    if page.startswith("_modules/"):
        context["toctree"] = _CONTENTS.setdefault(dirname(page), cache(context["toctree"]))


def setup(app: Any) -> dict[str, bool]:
    app.connect("builder-inited", _use_all_cores)
    app.connect("html-page-context", _share_contents, BEFORE_THE_THEME)
    app.add_search_language(RememberedStems)
    # For each citation, Pybtex would look for this among all the installed packages.
    register_plugin("pybtex.backends", "plaintext", plaintext.Backend, force=True)
    return {"parallel_read_safe": True}
