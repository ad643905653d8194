"""Writing results so that a file is whole or absent, and its text stays text."""

import csv
import io
import math
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

#: A spreadsheet would run text that starts like this as a formula.
FORMULA = re.compile(r"\s*[=+\-@]")
NEGATIVE_INTEGER = re.compile(r"-\d+")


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


def write_whole(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_csv(path: Path, records: Iterable[Mapping[str, object]]) -> None:
    rows = list(records)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(rows[0].keys() if rows else [])
    for row in rows:
        writer.writerow(_cell(value) for value in row.values())
    write_whole(path, text.getvalue().encode("utf-8", "backslashreplace"))


def _cell(value: object) -> object:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    if isinstance(value, str) and FORMULA.match(value) and not NEGATIVE_INTEGER.fullmatch(value):
        return f"'{value}"  # the apostrophe marks it as text
    return value
