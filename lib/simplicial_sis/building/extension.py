"""A Sphinx extension: it refuses notebooks that were never run, and adjusts the theme's pages."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from posixpath import dirname
from typing import Any

from docutils import nodes
from sphinx.errors import ConfigError
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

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
TAG = re.compile(r"\\tag\{([^{}]*)\}")
BACK_LINK = re.compile(r'<a class="viewcode-back".*?</a>\n?')
PUNCTUATION = re.compile(r"[.,:;?)]+")
#: Sphinx calls handlers of a lower priority first, and the theme's have 500.
BEFORE_THE_THEME = 400
#: For each folder of source pages, the function that gives its table of contents.
_CONTENTS: dict[str, Callable] = {}


def _round() -> BracketStyle:
    return BracketStyle(left="(", right=")")


@dataclass
class RoundAuthorYear(AuthorYearReferenceStyle):
    """Citations that read on the site as the notebooks write them: Keeling (1999)."""

    bracket_textual: BracketStyle = field(default_factory=_round)
    bracket_parenthetical: BracketStyle = field(default_factory=_round)


def _require_runs(_: Any, config: Any) -> None:
    if not config.notebooks_were_run:
        raise ConfigError(
            "The notebooks are stored without results, so this would be an empty book. "
            "Run 'simplicial-sis build', which runs them first."
        )


def _use_all_cores(app: Any) -> None:
    """Unless the book has an extension that is not safe for it, of which Sphinx would warn."""
    for name in SAFE_IN_PARALLEL & set(app.extensions):
        app.extensions[name].parallel_read_safe = True
    is_safe = [x.parallel_read_safe and x.parallel_write_safe for x in app.extensions.values()]
    if CAN_FORK and all(is_safe):
        app.parallel = min(PROCESSES_PER_CORE * cores(), MAX_PROCESSES)


def _drop_thebe(_: Any, page: str, template: str, context: dict, tree: Any) -> None:
    """Thebe would run code from a CDN. Jupyter Book adds it twice, which is a script error."""
    scripts = context["script_files"]
    scripts[:] = [file for file in scripts if "thebe" not in f"{file.filename}{file.attributes}"]


def _drop_back_links(_: Any, page: str, template: str, context: dict, tree: Any) -> None:
    """Sphinx links source code back to the API by one prefix for each file. Ours have two."""
    if page.startswith("_modules/"):
        context["body"] = BACK_LINK.sub("", context["body"])


def _share_contents(_: Any, page: str, template: str, context: dict, tree: Any) -> None:
    """The table of contents takes most of a source page's time, and is the same in each folder."""
    if page.startswith("_modules/"):
        context["toctree"] = _CONTENTS.setdefault(dirname(page), cache(context["toctree"]))


def _number_equations(_: Any, tree: Any) -> None:
    """Set an equation's tag beside it. Sphinx would put it where MathJax forbids one."""
    for block in list(tree.findall(nodes.math_block)):
        if (tag := TAG.search(block.astext())) and not block.get("nowrap"):
            maths = TAG.sub("", block.astext()).strip()
            bare = nodes.math_block(maths, maths, nowrap=False, number=None, label=None)
            number = nodes.paragraph("", f"({tag[1]})", classes=["equation-number"])
            block.replace_self(nodes.container("", bare, number, classes=["numbered"]))


def _keep_punctuation(_: Any, tree: Any) -> None:
    """A browser would break the line between a formula and the comma or bracket beside it."""
    for maths in list(tree.findall(nodes.math)):
        joined = nodes.inline("", "", maths.deepcopy(), classes=["unbroken"])
        parent = maths.parent
        index = parent.index(maths)
        before = parent[index - 1] if index > 0 else None
        after = parent[index + 1] if index + 1 < len(parent) else None
        if isinstance(before, nodes.Text) and before.endswith("("):
            parent[index - 1] = nodes.Text(before[:-1])
            joined.insert(0, nodes.Text("("))
        if isinstance(after, nodes.Text) and (marks := PUNCTUATION.match(after)):
            parent[index + 1] = nodes.Text(after[marks.end() :])
            joined.append(nodes.Text(marks[0]))
        parent[index] = joined


def setup(app: Any) -> dict[str, bool]:
    # It reads the docstrings' sections. Older copies of the book do not list it in _config.yml.
    app.setup_extension("sphinx.ext.napoleon")
    register_plugin("sphinxcontrib.bibtex.style.referencing", "author_year_round", RoundAuthorYear)
    app.add_config_value("notebooks_were_run", False, "env")
    app.connect("config-inited", _require_runs)
    app.connect("builder-inited", _use_all_cores)
    app.connect("doctree-read", _number_equations)
    app.connect("doctree-read", _keep_punctuation)
    app.add_js_file(None, body=Path(__file__).with_name("download.js").read_text("utf-8"))
    app.connect("html-page-context", _drop_thebe)
    app.connect("html-page-context", _drop_back_links)
    app.connect("html-page-context", _share_contents, BEFORE_THE_THEME)
    return {"parallel_read_safe": True}
