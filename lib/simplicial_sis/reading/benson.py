"""Benson's format: one file lists the sizes of the groups, and another their members."""

import math
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from ..common.errors import InputError
from .assemble import Assembly
from .labels import label_of
from .source import Source
from .tables.cells import UNIX_TIMES
from .tables.dialect import find_dialect
from .tables.times import seconds_of
from .unpack import BENSON_PART, Folder, folder_of

ONLY_WHOLE_NUMBERS = re.compile(r"[0-9\s]*")
SIZE = re.compile("[0-9]{1,6}")


def evidence(source: Source) -> str | None:
    # These files hold one number on each line, unlike a table called contact-times.csv.
    first_line = source.head.partition("\n")[0]
    if BENSON_PART.fullmatch(source.name) and len(re.findall(r"[^\s,;]+", first_line)) <= 1:
        return "It is named like one of Benson's files, and has one number on each line."
    return None


def read(source: Source, assembly: Assembly) -> str:
    sizes_name, members_name, *times_names = _names(source.name, source.folder)
    # In an archive all files come from one stream, so each is read to its end.
    sizes = [_size(cell, sizes_name) for cell in _cells(source.neighbour(sizes_name))]
    mismatch = InputError(f"The sizes in {sizes_name} do not add up to the members.")
    times = [_time(cell) for name in times_names for cell in _cells(source.neighbour(name))]
    if times and len(times) != len(sizes):
        assembly.notes.append("Its times were ignored, since there is not one for each group.")
    if len(times) != len(sizes):
        times = [math.nan] * len(sizes)
    else:
        source.options.used.add("window")
    members = _cells(source.neighbour(members_name))
    for number, (size, time) in enumerate(zip(sizes, times), 1):
        group = list(islice(members, size))
        if len(group) < size or "" in group:
            raise mismatch
        assembly.add_group(f"Simplex {number}", group, start=time)
    if next(members, None):
        raise mismatch
    return "benson"


def benson_files(path: Path) -> list[Path]:
    """The files of sizes, members and any times that belong with ``path``."""
    return [path.with_name(name) for name in _names(path.name, folder_of(path))]


def _names(name: str, folder: Folder) -> list[str]:
    if not (match := BENSON_PART.fullmatch(name)):
        raise InputError("Benson's format needs a file named …-nverts, …-simplices or …-times.")
    endings = [
        ending + packing
        for ending in (match["ending"] or "", ".txt", "")
        for packing in ("", ".gz", ".bz2", ".xz", ".zip")
    ]
    found: list = []
    for part in "nverts", "simplices", "times":
        candidates = [f"{match['stem']}-{part}{ending}" for ending in endings]
        if part != "times" and not any(map(folder.has, candidates)):
            raise InputError(f"Benson's format needs {candidates[0]} in the same folder.")
        found += islice(filter(folder.has, candidates), 1)
    return found


def _cells(source: Source) -> Iterator[str]:
    dialect = find_dialect(source.head)
    for first, block in source.blocks():
        if ONLY_WHOLE_NUMBERS.fullmatch(block):
            yield from block.split()
        else:
            for _, cells in dialect.rows(first, block):
                yield from map(label_of, cells)


def _time(cell: str) -> float:
    """In seconds, if it is a Unix time in milliseconds, as in most of the collection."""
    time = seconds_of(cell, day_first=True)
    return time / 1000 if time > 1000 * UNIX_TIMES[0] else time


def _size(cell: str, name: str) -> int:
    if not SIZE.fullmatch(cell):
        raise InputError(f"{name} holds {cell[:40]!r}, which is no size.")
    return int(cell)
