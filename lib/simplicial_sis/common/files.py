"""Small files: settings are read as data, and results are written whole or not at all."""

import csv
import io
import math
import os
import re
import sys
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from .errors import InputError

#: A spreadsheet would run text that starts like this as a formula.
FORMULA = re.compile(r"\s*[=+\-@]")
NEGATIVE_INTEGER = re.compile(r"-\d+")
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


def load_toml(path: Path) -> dict[str, Any]:
    if path.stat().st_size > MAX_TOML_BYTES:
        raise InputError(f"Such a file has at most {MAX_TOML_BYTES:,} bytes.")
    try:
        return tomllib.loads(path.read_text("utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError("This is not UTF-8 text. Save it as that.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid TOML: {error}.") from None


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A file to write to, which takes the place of ``path`` if all goes well."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_whole(path: Path, content: bytes) -> None:
    with draft_of(path) as draft:
        draft.write_bytes(content)


def write_csv(path: Path, records: Iterable[Mapping[str, object]]) -> None:
    rows = list(records)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(rows[0].keys() if rows else [])
    for row in rows:
        writer.writerow(as_cell(value) for value in row.values())
    write_whole(path, text.getvalue().encode("utf-8", "backslashreplace"))


def as_cell(value: object) -> object:
    """A value as a CSV file holds it."""
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    if isinstance(value, str) and FORMULA.match(value) and not NEGATIVE_INTEGER.fullmatch(value):
        return f"'{value}"  # the apostrophe marks it as text
    return value
