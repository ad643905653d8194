"""From cells and attributes to weights. If one is in doubt, none are kept."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .coded import BLANK, Cells, as_list
from .labels import MAYBE_THOUSANDS, label_of, plain_value

#: How tables say whether there is a tie.
TRUTH = {"true": "1", "false": "0", "yes": "1", "no": "0"}


class Weights:
    def __init__(self) -> None:
        self._first_fault = ""
        #: Where the first weight of each spelling stands: "point", "comma" or "either".
        self._first_with: dict[str, str] = {}

    def parse(self, value: Any, place: str) -> float | None:
        """The number that a cell or an attribute holds, or None if there is no usable one."""
        if isinstance(value, str):
            self._note_spelling(value.strip(), place)
            value = TRUTH.get(value.strip().lower(), value) if label_of(value) else None
        else:
            value = plain_value(value)
        if value is None:
            return None
        try:
            weight = float(value.replace(",", ".") if isinstance(value, str) else value)
        except (TypeError, ValueError, OverflowError):
            weight = math.nan
        if 0 <= weight < math.inf:
            return weight
        self._first_fault = self._first_fault or (
            f"{place} has {str(value)[:40]!r}, which is not a number of at least 0. "
            "Such rows still count as links."
        )
        return None

    def of_cells(self, cells: Cells, place: Callable[[int], str]) -> np.ndarray:
        """The weight in each cell, or NaN. ``place`` locates a cell by its position."""
        codes, firsts = np.unique(cells.codes, return_index=True)
        places = map(place, firsts[codes != BLANK].tolist())
        return cells.spread(
            np.array([*map(self.parse, as_list(cells.distinct), places)], float), np.nan
        )

    def doubt(self) -> str:
        """Why the weights cannot be trusted. It is empty if they can."""
        point, comma, either = map(self._first_with.get, ["point", "comma", "either"])
        advice = "Write them without separators of thousands."
        if self._first_fault:
            return self._first_fault
        if point and (comma or either):
            return f"{point}, but {comma or either}. {advice}"
        if either and not comma:
            return f"{either}, whose comma may mark decimals or thousands. {advice}"
        return ""

    def _note_spelling(self, text: str, place: str) -> None:
        if "," in text:
            spelling = "either" if MAYBE_THOUSANDS.fullmatch(text) else "comma"
        elif "." in text:
            spelling = "point"
        else:
            return
        if spelling not in self._first_with:
            self._first_with[spelling] = f"{place} has {text[:40]!r}"
