"""Finished notebooks, kept for as long as nothing that they depend on changes."""

import hashlib
import json
import platform
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files import write_whole
from ..structure.delimited import benson_files
from .notebook import Notebook
from .sources import PACKAGE

PACKAGES = "simplicial-sis numpy scipy sympy numba pandas matplotlib papermill jupyter-book"


def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {p: version(p) for p in PACKAGES.split()}


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Cache:
    """A folder for each notebook. Its record is written last, so a folder with one is whole."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        code = sorted(p for p in PACKAGE.rglob("*") if p.suffix in (".py", ".js", ".html"))
        code = [path for path in code if path.relative_to(PACKAGE).parts[0] != "sources"]
        self._library = [versions(), *map(digest, code)]

    def key(self, notebook: Notebook, values: dict[str, Any]) -> str:
        """Covers the source, the values, the files that they name, and the library."""
        texts = (x for v in values.values() for x in (v if isinstance(v, list) else [v]))
        files = []
        for path in (Path(text) for text in texts if isinstance(text, str) and text):
            with suppress(OSError, InputError):
                files += [digest(path)]
                files += map(digest, benson_files(path))
        parts = [self._library, notebook.source.decode(), values, files]
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()

    def record(self, notebook: Notebook) -> dict[str, Any] | None:
        """The ``values`` and ``quick`` of the kept run, if there is one and it is still current."""
        with suppress(OSError, ValueError, KeyError):
            record = json.loads((self.folder / notebook.name / "record.json").read_bytes())
            if record["key"] == self.key(notebook, record["values"]):
                return record
        return None

    def keep(self, notebook: Notebook, record: dict[str, Any]) -> None:
        write_whole(self.folder / notebook.name / "record.json", json.dumps(record).encode())
