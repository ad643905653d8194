"""One way in, for every kind of file and object."""

import os
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError, check_choice, check_positive
from .assemble import Assembly
from .complex import Complex
from .delimited import BENSON, read_benson, read_table
from .hif import read_hif
from .text import lines_of, open_text

FORMATS = ("contacts", "groups", "hif", "benson")
#: JSON below a comment is not valid, but is no table either.
JSON = re.compile(r'(?:\s*+[#/`].*+)*+\s*+(\{\s*["}]|\[\s*[\[{])')


def read(
    source: Any,
    *,
    format: str | None = None,
    window: float | None = None,
    columns: str | Sequence[str] | None = None,
    hypergraph: bool = False,
) -> Complex:
    """Make a complex from a file, a list of groups, a NetworkX graph or an XGI object.

    ``format`` is ``"contacts"``, ``"groups"``, ``"hif"`` or ``"benson"``, and is detected where
    the evidence is strong. Timed contacts form a triangle when its three links fall in one
    ``window`` of seconds (default: one timestamp). ``columns`` names a table's columns, or numbers
    them from 1, as ``"TIME,A,B"``. With ``hypergraph``, the sides of triangles are not added.
    """
    if format is not None:
        check_choice("format", format, FORMATS)
    if window is not None:
        check_positive("window", window)
    names = columns.split(",") if isinstance(columns, str) else columns
    names = [str(name).strip() for name in names or ()]
    assembly, is_file = Assembly(), isinstance(source, str | os.PathLike)
    try:
        if is_file:
            format = _read_file(Path(source), assembly, format, names, window)
        else:
            format = _read_object(source, assembly)
        if window and format != "contacts":
            raise InputError(f"--window is for timed contacts, and this was read as {format}.")
        if names and format in ("hif", "benson"):
            raise InputError(f"--columns is for tables, and this was read as {format}.")
        return assembly.finish(format, hypergraph, allow_no_links=format == "hif")
    except InputError as error:
        raise InputError(f"{Path(source).name if is_file else 'The input'}: {error}") from None


def _read_file(
    path: Path, assembly: Assembly, format: str | None, columns: list[str], window: float | None
) -> str:
    if format == "benson" or (format is None and BENSON.fullmatch(path.name) and _is_list(path)):
        read_benson(path, assembly)
        return "benson"
    with open_text(path, assembly.notes) as text:
        is_json = JSON.match(text.read(4096))
        text.seek(0)
        if format == "hif" or (format is None and is_json):
            read_hif(text, assembly)
            return "hif"
        return read_table(lines_of(text), assembly, format, columns, window)


def _is_list(path: Path) -> bool:
    """Benson's files hold one number on each line, unlike a table called contact-times.csv."""
    with open_text(path, []) as text:
        return len(text.readline(1000).replace(",", " ").replace(";", " ").split()) <= 1


def _read_object(source: Any, assembly: Assembly) -> str:
    edges = getattr(source, "edges", None)
    if hasattr(edges, "dimembers") or getattr(source, "is_directed", bool)():
        raise InputError("It is directed. Make it undirected first.")
    if edges is not None:
        assembly.add_groups(_groups(edges.members() if hasattr(edges, "members") else edges()))
        assembly.add_nodes(source.nodes)
    else:
        assembly.add_groups(_groups(source.tolist() if hasattr(source, "tolist") else source))
    return "groups"


def _groups(groups: Any) -> Iterator[tuple[str, list]]:
    if not isinstance(groups, Iterable):
        raise InputError("It is not a path, a list of groups, a NetworkX graph or an XGI object.")
    for number, group in enumerate(groups, 1):
        members = list(group) if isinstance(group, Iterable) and not isinstance(group, str) else []
        if not (members or group in ([], (), set())) or not all(
            isinstance(m, Hashable) for m in members
        ):
            raise InputError(f"Group {number} must be a list of labels, not {group!r}.")
        yield f"Group {number}", members
