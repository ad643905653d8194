"""From the zones that dates name to their offsets from UTC."""

import math
import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from ..errors import InputError

#: Hours ahead of UTC. Names that several large zones share, such as CST and IST, are left out.
ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2}
ZONES |= {"EET": 2, "EEST": 3, "EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+])([01]?\d):?([0-5]\d)?(?: ?[(\[A-Z].*)?")
NAME = re.compile(r"[A-Z]{3,5}|\w+/[\w/]+")


def are_zones(zones: pd.Categorical) -> np.ndarray:
    """Which texts name a zone or are empty, as what follows a time of day must."""
    is_zone = [
        not x or x in ZONES or NAME.fullmatch(x) or OFFSET.fullmatch(x) for x in zones.categories
    ]
    return np.array(list(map(bool, is_zone)), bool)[zones.codes]


def read_offsets(
    zones: pd.Categorical,
    is_date: np.ndarray,
    has_clock: np.ndarray,
    place: Callable[[np.ndarray], str],
) -> np.ndarray:
    """The seconds by which each date is ahead of UTC, or NaN if it does not say.

    Times of one zone need no offset, whatever it is called. Among several zones, every time of
    day needs one.
    """
    offsets = np.array(list(map(_offset, zones.categories)), float)[zones.codes]
    offsets[~is_date] = np.nan
    names = filter(None, zones[is_date].unique())
    distinct = {name if math.isnan(_offset(name)) else _offset(name) for name in names}
    is_unsure = is_date & has_clock & np.isnan(offsets)
    if len(distinct) > 1 and is_unsure.any():
        raise InputError(
            f"{place(is_unsure)}. The file has several time zones, and it is not clear how this "
            "one differs from the others. Write each as an offset, such as +01:00."
        )
    return offsets


def _offset(zone: str) -> float:
    if found := OFFSET.fullmatch(zone):
        return int(f"{found[1]}60") * (60 * int(found[2]) + int(found[3] or 0))
    return 3600 * ZONES.get(zone, math.nan)
