"""Where the book's sources are, and copies of them."""

import shutil
from pathlib import Path
from typing import Any

import yaml

from ..errors import InputError

PACKAGE = Path(__file__).resolve().parents[1]
PARTS = "_config.yml", "_toc.yml", "book", "notebooks"


def packaged_sources() -> Path:
    """The copy inside an installed package, or the checkout of an editable one."""
    return PACKAGE / "sources" if (PACKAGE / "sources").is_dir() else PACKAGE.parents[1]


def find_sources(folder: str | Path | None = None) -> Path:
    """The given folder; else the current one if it holds this book; else the package's own."""
    path = Path(folder or ".").resolve()
    if all((path / part).exists() for part in PARTS):
        if folder or b"simplicial_sis" in (path / "_config.yml").read_bytes():
            return path
    elif folder:
        raise InputError(
            f"{folder} lacks one of {', '.join(PARTS)}. 'simplicial-sis init' makes them."
        )
    return packaged_sources()


def copy_sources(source: Path, target: Path) -> None:
    """Copy the sources as writable files. If any exists in ``target``, copy nothing."""
    found = (file for part in PARTS for file in [source / part, *(source / part).rglob("*")])
    names = [file.relative_to(source) for file in found if file.is_file()]
    scratch = "downloads", "__pycache__"
    names = [n for n in names if not any(p.startswith(".") or p in scratch for p in n.parts)]
    for name in names:
        if (target / name).exists() or (target / name).is_symlink():
            raise InputError(f"{target / name} exists, so nothing was copied. Choose a new folder.")
    for name in names:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source / name, target / name)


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

    def pages(entry: Any) -> list[str]:
        if isinstance(entry, dict):
            return ([str(entry["file"])] if "file" in entry else []) + pages([*entry.values()])
        return [page for item in entry for page in pages(item)] if isinstance(entry, list) else []

    names = [p for p in pages(read_yaml(source / "_toc.yml")) if p.startswith("notebooks/")]
    return [source / f"{name.removesuffix('.ipynb')}.ipynb" for name in names]
