"""Preparing a copy of the sources for Sphinx, with the results of the notebooks that were run."""

import re
import shutil
from pathlib import Path

import nbformat

from .cache import RESULT, Runs
from .notebook import Notebook
from .web import for_the_site, site_links

NOT_RUN = "> **This notebook was not run in this build, so it shows no results.**"
NOT_COMPUTED = "(not computed)"

#: The three ways in which a page refers to a notebook's results.
GLUE_ROLE = re.compile(r"\{glue:text\}`(?:(?P<notebook>[^`]*)::)?[^`]*`")
DOWNLOAD_ROLE = re.compile(r"\{download\}`[^`<]*<(?P<file>[^`]*)>`")
FILE_DIRECTIVE = re.compile(r"```\{(?:figure|include)\} (?P<file>\S+).*?```", re.DOTALL)


class Stage:
    """The copy in ``folder``. ``keys`` gives the citation key of each DOI."""

    def __init__(self, folder: Path, runs: Runs, keys: dict[str, str]) -> None:
        self._folder = folder
        self._runs = runs
        self._keys = keys
        self._absent = {notebook.name for notebook, run in runs.items() if run is None}

    def add_notebook(self, notebook: Notebook) -> nbformat.NotebookNode:
        """Write the source of a notebook's page, and return the notebook as Jupyter shows it."""
        page = self._folder / "notebooks" / notebook.path.name
        if run := self._runs[notebook]:
            content = nbformat.read(run.folder / RESULT, as_version=4)
            if (downloads := run.folder / "downloads").is_dir():
                shutil.copytree(downloads, page.parent / "downloads", dirs_exist_ok=True)
        else:
            content = _not_run(notebook)
        for cell in content.cells:
            if cell.cell_type == "markdown":
                cell.source = self._without_absent_results(cell.source, page)
        nbformat.write(for_the_site(content, page, self._keys), page)
        return content

    def adapt_prose(self) -> None:
        for page in (self._folder / "book").rglob("*.md"):
            # Bytes that are no UTF-8 pass through, for Sphinx to report with the page's name.
            text = page.read_text("utf-8", "surrogateescape")
            text = site_links(self._without_absent_results(text, page), self._keys)
            page.write_text(text, "utf-8", "surrogateescape")

    def _without_absent_results(self, text: str, page: Path) -> str:
        """Sphinx would fail on a reference to a result that was not computed."""
        if not self._absent:
            return text
        own_notebook = page.name if page.suffix == ".ipynb" else ""

        def value(match: re.Match) -> str:
            is_absent = Path(match["notebook"] or own_notebook).stem in self._absent
            return NOT_COMPUTED if is_absent else match[0]

        def file(match: re.Match) -> str:
            return match[0] if (page.parent / match["file"]).exists() else NOT_COMPUTED

        text = GLUE_ROLE.sub(value, text)
        text = DOWNLOAD_ROLE.sub(file, text)
        return FILE_DIRECTIVE.sub(file, text)


def _not_run(notebook: Notebook) -> nbformat.NotebookNode:
    content = notebook.content()
    for cell in content.cells:
        if cell.cell_type == "code":
            cell.outputs = []
    content.cells.insert(1, nbformat.v4.new_markdown_cell(NOT_RUN))  # below the title
    return content
