"""Small files: settings are read as data, and results are written whole or not at all."""

import csv
import math
import os
import re
import sys
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from .errors import InputError
from .output import open_output
from .units import SECONDS

#: A spreadsheet would run text that starts like this as a formula, or drop its apostrophe.
FORMULA = re.compile(r"'*\s*[=+\-@]")
NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")
#: The columns that say which row is which. They are written exactly, and results to 10 digits.
EXACT_COLUMNS = "time", "begin", "node", "run"
#: Times in real units. They are products, whose last digit is noise.
REAL_TIMES = tuple(f"time_{suffix}" for suffix in SECONDS)
MAX_TOML_BYTES = 100_000


@contextmanager
def alone_with(lock_file: Path, work: str) -> Iterator[None]:
    """Wait while another process does this ``work``, and keep the next one waiting."""
    from filelock import FileLock, Timeout  # here, because `--help` should not wait for it

    lock = FileLock(lock_file)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        print(f"Waiting for another {work}", file=sys.stderr, flush=True)
        lock.acquire()
    try:
        yield
    finally:
        with suppress(OSError):
            lock_file.unlink()
        lock.release()


def split_member(name: str | os.PathLike) -> tuple[str, str | None]:
    """The file, and the sheet or the archive's member that is named as in ``study.xlsx#cases``."""
    file, mark, member = os.fspath(name).rpartition("#")
    if mark and not os.path.exists(name) and os.path.isfile(file):
        return file, member
    return os.fspath(name), None


def load_toml(path: Path) -> dict[str, Any]:
    if path.stat().st_size > MAX_TOML_BYTES:
        raise InputError(f"Such a file has at most {MAX_TOML_BYTES:,} bytes.")
    try:
        return tomllib.loads(path.read_text("utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError("This is not UTF-8 text. Save it as that.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid TOML: {error}.") from None


def write_whole(path: Path, content: bytes) -> None:
    with open_output(path) as file:
        file.write(content)


@contextmanager
def open_csv(path: Path, header: Iterable[object]) -> Iterator[Any]:
    """A ``csv.writer`` below this header. Any text in its rows must come from :func:`as_cell`."""
    with open_output(path) as file:

        def write(row: str) -> None:
            file.write(f"{row[:-2]}\n".encode("utf-8", "backslashreplace"))

        # The writer quotes only those line breaks that its own ending holds, so it gets both.
        writer = csv.writer(SimpleNamespace(write=write), lineterminator="\r\n")
        writer.writerow(map(as_cell, header))
        yield writer


def write_csv(path: Path, records: Iterable[Mapping[str, object]]) -> None:
    rows = list(records)
    header = list(rows[0]) if rows else []
    digits = [None if x in EXACT_COLUMNS else 15 if x in REAL_TIMES else 10 for x in header]
    with open_csv(path, header) as writer:
        writer.writerows(map(as_cell, row.values(), digits) for row in rows)


def as_cell(value: object, digits: int | None = 10) -> object:
    """A value as a CSV file holds it. Without ``digits``, a number reads back exactly."""
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return f"{value:.{digits}g}" if digits else repr(float(value)).removesuffix(".0")
    if isinstance(value, str) and FORMULA.match(value) and not NEGATIVE_NUMBER.fullmatch(value):
        return f"'{value}"  # the apostrophe marks it as text
    return value


def from_cell(cell: str) -> str:
    """The text without the apostrophe that :func:`as_cell` puts before a formula."""
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell
