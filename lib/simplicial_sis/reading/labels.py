"""From a cell to the label of a node, and the order of labels."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np

from ..common.spelling import look_alikes

MISSING = {"", "NA", "N/A", "#N/A", "NaN", "nan", "NULL", "null", "None", "n/a", "<NA>"}
SPREADSHEET_ERRORS = "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!"
MISSING |= set(SPREADSHEET_ERRORS)
WHOLE_WITH_POINT = re.compile(r"(-?\d+)[.,]0+")
WITH_EXPONENT = re.compile(r"-?\d(\.\d+)?[eE]\+\d\d")
#: 1,200 is twelve hundred in English, and a little over one in German.
MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
#: Among this many numbers for each other label, the others stand out.
NUMBERS_PER_EXCEPTION = 10


@lru_cache(maxsize=2**18)
def label_of(cell: str) -> str:
    """One spelling for each label: 7 may come as 7.0 or 7.0e+00, and é as e + ´.

    A cell that stands for a missing value gives the empty label.
    """
    label = " ".join(unicodedata.normalize("NFC", cell).split())
    if whole := WHOLE_WITH_POINT.fullmatch(label):
        return whole[1]
    if WITH_EXPONENT.fullmatch(label) and (number := Decimal(label)) == int(number):
        return str(int(number))
    return "" if label in MISSING else label


def plain(name: str) -> str:
    """A column's name in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def plain_value(value: Any) -> Any:
    """A value in memory as Python has it: 7 for NumPy's 7 or 7.0, and None for NaN or its like."""
    if type(value) in (int, str):
        return value
    if type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return None
    if isinstance(value, np.datetime64 | np.timedelta64):
        return value.astype(f"{value.dtype.kind}8[us]").item()
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and value != value:
        return None
    return int(value) if isinstance(value, float) and value.is_integer() else value


def remarks_on(labels: Sequence[Hashable]) -> list[str]:
    """Notes on labels that may be mistakes, although nothing proves it."""
    remarks = look_alikes(labels)
    exceptions = [label for label in labels if not str(label).isdecimal()]
    if 0 < len(exceptions) * NUMBERS_PER_EXCEPTION <= len(labels):
        remarks.append(f"Among numbered people, {exceptions[0]!r} was read as a person too.")
    return remarks
