"""What a log of our own simulator says besides its changes: its runs, its grid and its unit."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...common.units import SECONDS
from ..tables.table import Body
from .columns import EventColumns

#: The reaction of the rows with which a run opens.
START = "start"


class LogColumns:
    """The meaning of a table's columns, if it is a log. Any other table has no settings."""

    def __init__(self, columns: EventColumns) -> None:
        header = self._header = columns.header
        self._reaction = columns.roles.get("reaction")
        self.is_log = self._reaction is not None and not {"lam", "by"}.isdisjoint(header)
        settings = header if self.is_log else []
        #: The column that says where each run began in a record of timed contacts.
        self.begin = settings.index("begin") if "begin" in settings else None
        grid = range(settings.index("lam"), columns.roles["time"]) if "lam" in settings else ()
        #: The columns that tell runs apart, besides their numbers.
        self.keys = [i for i in grid if header[i] == "rho0"]
        self._of_rates = [i for i in grid if header[i] not in ("rho0", "begin", "run")]
        self._real_time = {
            x: settings.index(f"time_{x}") for x in SECONDS if f"time_{x}" in settings
        }

    @property
    def used(self) -> list[int]:
        """The columns that it reads, besides those of any table of events."""
        return [*self.keys, *self._of_rates, *self._real_time.values(), *[self.begin or 0]]

    def opens_a_run(self, body: Body) -> np.ndarray:
        return self._has_reaction(body, START)

    def is_of_a_schedule(self, body: Body) -> np.ndarray:
        return self._has_reaction(body, "schedule")

    def _has_reaction(self, body: Body, name: str) -> np.ndarray:
        if self._reaction is None:
            return np.zeros(len(body.numbers), bool)
        return body.columns[self._reaction].each(
            lambda x: str(x).split(":")[0] == name, bool, False
        )

    def require_one_point(self, body: Body, rows: np.ndarray) -> None:
        """Refuse it unless these rows all have the same rates."""
        for position in self._of_rates:
            column = body.columns[position].take(rows).map(lambda cell: cell)
            if (differs := column.codes != column.codes[0]).any():
                other = int(differs.argmax())
                raise InputError(
                    f"{body.place(rows[other])} has {column.at(other)!r} as its "
                    f"{self._header[position]}, and {body.place(rows[0]).lower()} has "
                    f"{column.at(0)!r}. If they are two points of a grid, fit one point at a time."
                )

    def unit(self, body: Body, rows: np.ndarray, times: np.ndarray) -> str | None:
        """How long one unit of its time lasts, if these rows' columns of times agree on that."""
        units = set()
        for suffix, position in self._real_time.items():
            real = body.columns[position].each(as_number, float, np.nan)[rows]
            units |= {f"{x:.8g}{suffix}" for x in np.unique(real[times > 0] / times[times > 0])}
        unit = min(units, default="")
        return unit if len(units) == 1 and unit[0].isdigit() else None


def as_number(cell: Any) -> float:
    """NaN if the cell holds none."""
    try:
        return float(cell)
    except (TypeError, ValueError):
        return math.nan


def runs_left_out(names: Iterable) -> list[int]:
    """The numbers missing between these runs'. Version 0.1 wrote no row for a quiet run."""
    numbers = {int(x) for x in map(as_number, names) if x.is_integer() and 0 <= x < 1e7}
    return sorted(set(range(min(numbers), max(numbers))) - numbers) if numbers else []
