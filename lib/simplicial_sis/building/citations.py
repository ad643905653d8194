"""Links to a DOI, as citations of the book's BibTeX files."""

from pathlib import Path

from pybtex.database import parse_file
from pybtex.exceptions import PybtexError

from ..common.errors import InputError

RESOLVER = "https://doi.org/"


def read_keys(source: Path, config: dict) -> dict[str, str]:
    """The key of each entry that has a DOI, by its address in lower case."""
    files = config.get("bibtex_bibfiles") or []
    keys = {}
    for name in [files] if isinstance(files, str) else files:
        try:
            entries = parse_file(source / name, "bibtex").entries
        except (PybtexError, OSError) as error:
            raise InputError(f"{name} cannot be read as BibTeX: {error}") from None
        for key, entry in entries.items():
            if "doi" in entry.fields:
                keys[RESOLVER + entry.fields["doi"].lower()] = key
    return keys


def cite(text: str, key: str) -> str:
    """The role that prints as the link was written: "Keeling (1999)" or "Keeling, 1999"."""
    role = "cite:t" if text.endswith(")") else "cite:alp"
    return f"{{{role}}}`{key}`"
