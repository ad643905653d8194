"""Writing results so that a file is whole or absent, and its text stays text."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any


def write_whole(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_csv(path: Path, records: Iterable[Mapping[str, Any]]) -> None:
    rows, text = list(records), io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(rows[0] if rows else [])
    writer.writerows(map(_cell, row.values()) for row in rows)
    write_whole(path, text.getvalue().encode("utf-8", "backslashreplace"))


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return "" if value != value else f"{value:.10g}"
    # A spreadsheet would run such a label as a formula. The apostrophe marks it as text.
    risky = isinstance(value, str) and re.match(r"\s*[=+\-@]", value)
    return f"'{value}" if risky and not re.fullmatch(r"-\d+", value) else value
