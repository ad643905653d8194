"""Reading tables: timed contacts, groups, and Benson's lists."""

import math
import re
import unicodedata
from array import array
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path

import numpy as np

from ..errors import InputError
from .assemble import Assembly
from .layout import NUMBER, find_layout
from .table import Row, rows_of
from .text import lines_of, open_text

BENSON = re.compile(r"(.*)-(?:nverts|simplices|times)(\..*)?")
MISSING = {"", "NA", "N/A", "#N/A", "NaN", "nan", "NULL", "null", "None", "n/a"}
MISSING |= {"#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!"}


@lru_cache(maxsize=2**18)
def _label(cell: str) -> str:
    """One spelling for each label: 7 may come as 7.0 or 7.0e+00, and é as e + ´."""
    if re.fullmatch(r"-?\d+[.,]0+", cell):
        return re.split("[.,]", cell)[0]
    if re.fullmatch(r"\d(\.\d+)?[eE]\+\d\d", cell) and (number := Decimal(cell)) == int(number):
        return str(int(number))
    return "" if cell in MISSING else " ".join(unicodedata.normalize("NFC", cell).split())


def read_table(
    lines: Iterator[str],
    assembly: Assembly,
    format: str | None,
    columns: Sequence[str] | None,
    window: float | None,
) -> str:
    """Add the table's contacts or groups to ``assembly``, and return its format."""
    rows = rows_of(lines, assembly.notes)
    sample = list(islice(rows, 20_000))
    layout = find_layout(sample, format, columns)
    for number, cells in sample[: layout.skip]:
        assembly.notes.append(f"Line {number} is a title or header: {', '.join(cells)[:80]}")
    header = sample[layout.skip - 1][1] if layout.skip else None
    body = (row for row in chain(sample[layout.skip :], rows) if row[1] != header)
    if layout.columns:
        used = ", ".join(str(column + 1) for column in layout.columns)
        if any(len(cells) > len(layout.columns) for _, cells in sample[layout.skip :]):
            assembly.notes.append(f"Columns {used} were read, and the others ignored.")
    if layout.format == "contacts" and layout.columns:
        times, pairs = _contacts(body, layout.columns, assembly)
        assembly.add_contacts(times, pairs, window)
    else:
        assembly.add_groups(_groups(body, layout.columns, assembly))
    return layout.format


def _groups(rows: Iterator[Row], columns: list[int] | None, assembly: Assembly) -> Iterator:
    missing = 0
    for number, cells in rows:
        if columns:
            cells = [cells[column] for column in columns if column < len(cells)]
        labels = [label for label in map(_label, cells) if label]
        missing += len(cells) - len(labels)
        yield f"Line {number}", labels
    assembly.count("Empty or missing members (such as NA) dropped", missing)


def _contacts(rows: Iterator[Row], columns: list[int], assembly: Assembly) -> tuple:
    times, nodes, numbers = array("d"), array("i"), assembly.numbers
    (t, i, j), width, last, seconds = columns, max(columns) + 1, None, 0.0
    for number, cells in rows:
        if len(cells) < width or not ((a := _label(cells[i])) and (b := _label(cells[j]))):
            shown = ", ".join(cells)[:80]
            raise InputError(f"Line {number} ({shown}) lacks a time or a node. Mend or remove it.")
        if cells[t] != last:
            last, seconds = cells[t], _seconds(cells[t], number)
        times.append(seconds)
        nodes.append(numbers[a])
        nodes.append(numbers[b])
    return np.frombuffer(times), np.frombuffer(nodes, np.int32).reshape(-1, 2)


def _seconds(cell: str, number: int) -> float:
    try:
        if cell.isdecimal() or NUMBER.fullmatch(cell):
            # 1,200 could be a thousand and more, or one and a bit.
            ambiguous = "," in cell and re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell)
            if not ambiguous and math.fabs(value := float(cell.replace(",", "."))) < 1e300:
                return value
        else:
            moment = datetime.fromisoformat(cell)
            return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    except ValueError:
        pass
    raise InputError(
        f"Line {number}: {cell[:40]!r} is not a time. Write seconds without separators, or an ISO "
        "date such as 2024-03-01 09:30:00. --columns TIME,A,B chooses other columns."
    )


def benson_files(path: Path) -> list[Path]:
    """The -nverts and -simplices files that belong with ``path``. Times do not change a complex."""
    if not (match := BENSON.fullmatch(path.name)):
        raise InputError("Benson's format needs a file named …-nverts, …-simplices or …-times.")
    found = []
    for part in "nverts", "simplices":
        endings = match[2] or "", ".txt", ".txt.gz", ".txt.zip", ""
        options = [path.with_name(f"{match[1]}-{part}{ending}") for ending in endings]
        found.append(next(filter(Path.is_file, options), options[0]))
        if not found[-1].is_file():
            raise InputError(f"Benson's format needs {found[-1].name} in the same folder.")
    return found


def read_benson(path: Path, assembly: Assembly) -> None:
    sizes_file, members_file = benson_files(path)
    with open_text(sizes_file, []) as first, open_text(members_file, assembly.notes) as second:
        sizes, members = (
            (cell for _, cells in rows_of(lines_of(text), assembly.notes) for cell in cells)
            for text in (first, second)
        )
        mismatch = InputError(f"The sizes in {sizes_file.name} do not add up to the members.")

        def groups() -> Iterator[tuple[str, list[str]]]:
            for number, size in enumerate(map(_label, sizes), 1):
                if not re.fullmatch("[0-9]{1,6}", size):
                    raise InputError(f"{sizes_file.name} holds {size[:40]!r}, which is no size.")
                if len(group := list(map(_label, islice(members, int(size))))) < int(size):
                    raise mismatch
                yield f"Simplex {number}", group
            if next(members, None):
                raise mismatch

        assembly.add_groups(groups())
