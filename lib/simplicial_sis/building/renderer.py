"""Jupyter Book, in a process that starts early and loads its libraries while the notebooks run."""

import gc
import json
import os
import re
import sys
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryFile
from typing import Self

import simplicial_sis as sis

from ..errors import BuildError
from .processes import start_python, stop, tell

RENDERER = "from simplicial_sis.building.renderer import main; main(has_api={})"
LIBRARIES = "jupyter_book.sphinx", "myst_nb.sphinx_ext", "sphinx_book_theme", "sphinxcontrib.bibtex"
LANGUAGES = "python", "ipython3"
AUTODOC = re.compile(rb"\.\. auto(class|function|module)::")
#: Any warning fails the build, but only after all have been listed.
STRICT_BUILD = "build", ".", "--warningiserror", "--keep-going", "--quiet"
COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
COMPLAINT = re.compile("WARNING|ERROR|CRITICAL")
#: The characters to show from the end of a log that holds no complaint.
LOG_TAIL = 2000


class Renderer:
    """It waits to build one copy of the book at ``source``. Leaving its ``with`` ends it."""

    def __init__(self, source: Path) -> None:
        pages = filter(Path.is_file, (source / "book").rglob("*.md"))
        self._has_api = any(AUTODOC.search(page.read_bytes()) for page in pages)

    def __enter__(self) -> Self:
        self._log = TemporaryFile()
        self._process = start_python(RENDERER.format(self._has_api), self._log)
        return self

    def __exit__(self, *_: object) -> None:
        stop(self._process)
        self._log.close()

    def build(self, folder: Path) -> Path:
        """Build the book in ``folder``, and return where its site is."""
        tell(self._process, json.dumps(str(folder)))
        if self._process.wait():
            self._log.seek(0)
            # Without the scratch folder, a path is that of the user's own file.
            log = self._log.read().decode("utf-8", "replace").replace(f"{folder}{os.sep}", "")
            log = COLOUR_CODE.sub("", log)
            causes = "\n".join(line for line in log.splitlines() if COMPLAINT.search(line))
            raise BuildError(f"The site failed to build:\n{causes or log[-LOG_TAIL:]}")
        return folder / "_build" / "html"


def main(has_api: bool) -> None:
    """The process itself. It builds the folder that is named on its standard input."""
    from jupyter_book.cli.main import main as jupyter_book

    _warm_up(has_api)
    gc.freeze()  # or an extension would search all these objects, and a fork would copy them
    if line := sys.stdin.readline():
        os.chdir(json.loads(line))
        jupyter_book(STRICT_BUILD)


def _warm_up(has_api: bool) -> None:
    """Do now what the first pages would otherwise wait for."""
    import nbformat
    from pygments.lexers import get_lexer_by_name

    for library in LIBRARIES:
        import_module(library)
    for name in sis.__all__ if has_api else []:
        getattr(sis, name)
    nbformat.validate(nbformat.v4.new_notebook())
    for language in LANGUAGES:
        get_lexer_by_name(language)
