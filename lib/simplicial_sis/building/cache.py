"""Finished notebooks, kept for as long as nothing that they depend on changes."""

import hashlib
import json
import platform
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ..common.errors import InputError
from ..common.files import split_member, write_whole
from ..reading.public import DATA_SETS, fetch
from .notebook import Notebook
from .sources import PACKAGE

#: A new version of any of these may change a result.
PACKAGES = [
    "simplicial-sis",
    "numpy",
    "scipy",
    "sympy",
    "numba",
    "pandas",
    "matplotlib",
    "papermill",
    "jupyter-book",
]
CODE_SUFFIXES = ".py", ".pyi", ".js", ".html", ".css", ".csv"
#: What a notebook's folder holds: the notebook with its outputs, and how it was run.
RESULT, RUN_RECORD = "result.ipynb", "record.json"


def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in PACKAGES}


@dataclass(frozen=True)
class Run:
    """One run of a notebook. Its ``key`` changes with anything that the results depend on."""

    folder: Path
    key: str
    values: dict[str, Any]
    quick: bool

    def keep(self) -> None:
        """Write the record. This comes last, so a folder with one is whole."""
        record = {"key": self.key, "values": self.values, "quick": self.quick}
        write_whole(self.folder / RUN_RECORD, json.dumps(record).encode())


#: Every notebook of the book, with its run, or None if it has none.
Runs = dict[Notebook, Run | None]


class Cache:
    """A folder with a subfolder for each notebook."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        fetched = [name for name in DATA_SETS if fetch(name, download=False)]
        self._library = [versions(), fetched, *map(_digest, _library_files())]

    def plan(self, notebook: Notebook, values: dict[str, Any], quick: bool) -> Run:
        """The run that these values call for, whether or not it has been done."""
        parts = [self._library, notebook.source.decode(), values, list(_named_files(values))]
        key = hashlib.sha256(json.dumps(parts).encode()).hexdigest()
        return Run(self._folder / notebook.name, key, values, quick)

    def current(self, notebook: Notebook) -> Run | None:
        """The kept run, if there is one and nothing has changed since."""
        with suppress(OSError, ValueError, KeyError):
            record = json.loads((self._folder / notebook.name / RUN_RECORD).read_bytes())
            run = self.plan(notebook, record["values"], record["quick"])
            if run.key == record["key"]:
                return run
        return None


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _library_files() -> list[Path]:
    code = (path for path in PACKAGE.rglob("*") if path.suffix in CODE_SUFFIXES)
    return sorted(path for path in code if not path.is_relative_to(PACKAGE / "sources"))


def _named_files(values: dict[str, Any]) -> Iterator[str]:
    """The digest of each file that a value names, and of the files that are read with it."""
    for value in values.values():
        for item in value if isinstance(value, list) else [value]:
            if isinstance(item, str) and item:
                with suppress(OSError, InputError):  # most texts name no file
                    yield _digest(Path(split_member(item)[0]))
                    from ..reading.benson import benson_files  # late, since it loads pandas

                    yield from map(_digest, benson_files(Path(item)))
