"""Where the book's sources are, and copies of them."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from ..common.errors import InputError

PACKAGE = Path(__file__).resolve().parents[1]
PARTS = "_config.yml", "_toc.yml", "book", "notebooks"
#: Folders that appear when notebooks are run in place.
SCRATCH = "downloads", "__pycache__"


def packaged_sources() -> Path:
    """The copy inside an installed package, or the checkout of an editable one."""
    return PACKAGE / "sources" if (PACKAGE / "sources").is_dir() else PACKAGE.parents[1]


def find_sources(folder: str | Path | None = None) -> Path:
    """The given folder; else the current one if it holds this book; else the package's own."""
    path = Path(folder or ".").resolve()
    is_a_book = all((path / part).exists() for part in PARTS)
    if folder:
        if not is_a_book:
            parts = ", ".join(PARTS)
            raise InputError(f"{folder} lacks one of {parts}. 'simplicial-sis init' makes them.")
        return path
    is_our_book = is_a_book and b"simplicial_sis" in (path / "_config.yml").read_bytes()
    return path if is_our_book else packaged_sources()


def copy_sources(source: Path, target: Path) -> None:
    """Copy the sources as writable files. If any exists in ``target``, copy nothing."""
    names = list(_source_files(source))
    for name in names:
        if (target / name).exists() or (target / name).is_symlink():
            raise InputError(f"{target / name} exists, so nothing was copied. Choose a new folder.")
    for name in names:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source / name, target / name)


def _source_files(source: Path) -> Iterator[Path]:
    """Their paths within ``source``."""
    for part in PARTS:
        for path in source / part, *(source / part).rglob("*"):
            name = path.relative_to(source)
            is_scratch = any(step.startswith(".") or step in SCRATCH for step in name.parts)
            if path.is_file() and not is_scratch:
                yield name


def read_yaml(path: Path) -> dict:
    try:
        content = yaml.safe_load(path.read_bytes())
    except yaml.YAMLError as error:
        raise InputError(f"{path.name} is not valid YAML: {error}") from None
    if not isinstance(content, dict):
        raise InputError(f"{path.name} must hold keys and values.")
    return content


def listed_notebooks(source: Path) -> list[Path]:
    """The notebooks of the table of contents, in its order."""
    pages = _pages(read_yaml(source / "_toc.yml"))
    names = [page.removesuffix(".ipynb") for page in pages if page.startswith("notebooks/")]
    return [source / f"{name}.ipynb" for name in names]


def _pages(entry: Any) -> Iterator[str]:
    """Every page in an entry of the table of contents, however deeply it is nested."""
    if isinstance(entry, dict):
        yield from (str(entry[key]) for key in ("root", "file") if key in entry)
        entry = list(entry.values())
    if isinstance(entry, list):
        for item in entry:
            yield from _pages(item)
