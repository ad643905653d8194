"""Taking the cells of a column of times apart: into a number, or a day, a clock and a zone."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from .calendar import DAY

CELLS_AT_ONCE = 2**18
#: In 1,200 the comma may mark decimals or thousands, so that is no number that we could read.
NUMBER = r"(?![1-9]\d{0,2},\d{3}$)[-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?"
PARTS = re.compile(
    r"""^(?P<day>.*?)
    (?:
        (?:^|[T\s,:+]+)
        (?P<hours>\d{1,3}(?=:)|(?<=\dT)\d\d|\d\d?(?=\ ?[aApP]\.?[mM]\b))
        (?::?(?P<minutes>[0-5]\d))?(?::?(?P<seconds>[0-6]\d(?:[.,]\d+)?))?(?![\d:])
        (?:\s?(?P<half>[aApP])\.?[mM]\b\.?)?\s*
        (?P<zone>.*?)(?P<year>(?<![-+])\s?\b\d{4})??  # C and Twitter put the year last
    | \ (?P<days_zone>[A-Z]{3,4})
    )?$""",
    re.VERBOSE,
)
#: How Python, pandas and R write the days of a duration.
DAYS = r"^(-?\d+(?:\.\d+)?) days?$"


class Parts(NamedTuple):
    """An entry for each cell. One that is no time at all has NaN for its ``clock``."""

    #: A number as it stands, or else the seconds of a duration or a time of day.
    clock: np.ndarray
    is_number: np.ndarray
    #: The texts of a date's day and of its zone, or else empty texts.
    days: pd.Categorical
    zones: pd.Categorical


def take_apart(columns: list[np.ndarray]) -> Parts:
    """The cells of these columns, end to end, each read as it prints."""
    # Some at a time, which bounds the memory.
    batches = [
        x for cells in columns for x in np.array_split(cells, len(cells) // CELLS_AT_ONCE + 1)
    ]
    clock, is_number, days, zones = zip(*map(_take_apart, batches))
    texts = map(pd.api.types.union_categoricals, (days, zones))
    return Parts(np.concatenate(clock), np.concatenate(is_number), *texts)


def _take_apart(cells: np.ndarray) -> Parts:
    texts = pd.Series(list(map(str, cells)), dtype=object).str.strip()
    is_number = texts.str.fullmatch(NUMBER).to_numpy(bool)
    parts = texts.mask(is_number, "").str.extract(PARTS).fillna("").astype(object)
    hours, minutes, seconds = (_numbers(parts[x]) for x in ("hours", "minutes", "seconds"))
    has_clock, half = ~np.isnan(hours), parts.half.str.lower().to_numpy()
    hours = np.where(half == "", hours, hours % 12 + 12 * (half == "p"))
    clock = np.nan_to_num([hours, minutes, seconds]).T @ [3600, 60, 1]

    whole_days = _numbers(parts.day.str.extract(DAYS)[0].fillna(""))
    clock += DAY * np.nan_to_num(whole_days)
    days = (parts.day + " " + parts.year.str.strip()).str.strip().where(np.isnan(whole_days), "")
    zones = (parts.zone + parts.days_zone).str.strip()
    is_date = (days != "").to_numpy()
    is_duration = (has_clock | ~np.isnan(whole_days)) & (zones == "").to_numpy()
    clock[~np.where(is_date, clock <= DAY, is_duration)] = np.nan
    clock[is_number] = _numbers(texts[is_number])
    return Parts(clock, is_number, _coded(days), _coded(zones))


def _numbers(texts: pd.Series) -> np.ndarray:
    codes, distinct = pd.factorize(texts)
    return np.array([float(x.replace(",", ".") or "nan") for x in distinct])[codes]


def _coded(texts: pd.Series) -> pd.Categorical:
    """The categories keep the order of the file, so that a message can name the first fault."""
    codes, distinct = pd.factorize(texts)
    return pd.Categorical.from_codes(codes, pd.Index(distinct, dtype=object))
