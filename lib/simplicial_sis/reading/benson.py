"""Benson's format: one file lists the sizes of the groups, and another their members."""

import re
from itertools import islice
from pathlib import Path

import numpy as np

from ..common.errors import InputError
from ..common.times.calendar import NUMBERS, UNIX_TIMES
from .assemble import Assembly
from .coded import Cells
from .labels import label_of
from .listed_groups import ListedGroups
from .options import Options
from .source import Source
from .tables.text_table import TextTable
from .unpack import BENSON_PART, Folder, folder_of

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
    counts = _column(source.neighbour(sizes_name))
    if not counts.is_filled.all():
        raise InputError(f"{sizes_name} holds a blank, which is no size.")
    sizes = counts.each(lambda cell: _size(cell, sizes_name), int, 0)
    times = _column(source.neighbour(times_names[0])) if times_names else None
    starts = None
    if times and len(times.codes) == len(sizes):
        starts = _seconds(times, source.options, assembly)
    elif times and len(times.codes):
        assembly.notes.append("Its times were ignored, since there is not one for each group.")
    members = _column(source.neighbour(members_name))
    if len(members.codes) != sizes.sum() or not members.is_filled.all():
        raise InputError(f"The sizes in {sizes_name} do not add up to the members.")
    nodes = assembly.nodes_of(members)
    assembly.add_groups(ListedGroups(lambda i: f"Simplex {i + 1}", sizes, nodes, starts=starts))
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


def _column(source: Source) -> Cells:
    """All the cells of a file, in their order."""
    return TextTable(source).body((), ()).members.map(lambda cell: label_of(cell) or None)


def _seconds(times: Cells, options: Options, assembly: Assembly) -> np.ndarray:
    """Most of the collection has Unix times in milliseconds."""

    def place(_: int, marked: np.ndarray) -> str:
        return f"Simplex {times.first_of(marked) + 1} has the time {times.distinct[marked][0]!r}"

    (found,), calendar = options.read_times([times], place)
    options.used.add("window")
    seconds = found.values
    if found.kind == NUMBERS:
        options.used.add("tick")
        tick = options.tick or (1e-3 if (found.values > 1000 * UNIX_TIMES[0]).any() else None)
        seconds = found.values * (tick or 1)
        is_unix = not options.tick and bool((seconds > UNIX_TIMES[0]).all())
        calendar = calendar.with_tick(tick, is_unix)
    assembly.calendar = calendar
    if options.window:
        calendar.require_lengths()
    return times.spread(seconds, np.nan)


def _size(cell: str, name: str) -> int:
    if not SIZE.fullmatch(cell):
        raise InputError(f"{name} holds {cell[:40]!r}, which is no size.")
    return int(cell)
