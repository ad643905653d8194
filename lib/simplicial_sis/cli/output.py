"""What commands print. Results go to standard output, and all else to standard error."""

import json
import sys
from collections.abc import Mapping, Sequence
from typing import Any

#: In characters: of the names in a list of values, and of a table's narrowest column.
NAME_WIDTH, COLUMN_WIDTH = 10, 9


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def print_json(values: Mapping[str, object]) -> None:
    print(json.dumps(values))


def print_values(values: Mapping[str, object]) -> None:
    width = max(NAME_WIDTH, *map(len, values))
    for name, value in values.items():
        print(f"{name:<{width}} {_text(value)}")


def print_table(records: Sequence[Mapping[str, object]]) -> None:
    header = list(records[0])
    widths = [max(len(name), COLUMN_WIDTH) for name in header]
    rows = [[_text(value) for value in record.values()] for record in records]
    for row in header, *rows:
        print(*(cell.rjust(width) for cell, width in zip(row, widths)))


def flat(record: Mapping[str, Any], times: Sequence[float] = ()) -> dict[str, Any]:
    """A record with a column for each final share, and for each share at each of ``times``."""
    row = {name: value for name, value in record.items() if not isinstance(value, dict | list)}
    final = record.get("final", {})
    if len(final) > 2:  # with two states, the prevalence says it all
        row |= {f"final_{state}": share for state, share in final.items()}
    for state, shares in record.get("course", {}).items():
        row |= {f"{state}_at_{time:.10g}": share for time, share in zip(times, shares)}
    return row


def course_rows(
    records: Sequence[Mapping[str, Any]], times: Sequence[float], settings: Sequence[str]
) -> list[dict[str, Any]]:
    """A row for each record and time, with the ``settings`` that tell the records apart."""
    rows = []
    for record in records:
        for index, time in enumerate(times):
            shares = {state: course[index] for state, course in record["course"].items()}
            rows.append({name: record[name] for name in settings} | {"time": time} | shares)
    return rows


def _text(value: object) -> str:
    if value is None:
        return "none"
    return f"{value:.4g}" if isinstance(value, float) else str(value)
