"""A mistyped year, or a code that nobody named, gives a time that lies far from all the others."""

from collections.abc import Sequence

import numpy as np

from .read import Place, Times

#: Times are strays beyond a gap that is this many times as long as the span of the rest...
FAR = 2
#: ...if they are at most this share of the distinct times, of which there must be a few.
SHARE, FEWEST = 0.25, 5


def on_stray_times(columns: Sequence[Times], place: Place) -> list[str]:
    """A remark that names the first such time in these columns, if there is one."""
    values = np.unique(np.concatenate([x.values for x in columns]))
    if len(values := values[~np.isnan(values)]) < FEWEST:
        return []
    cut = np.diff(values).argmax() + 1
    strays, rest = sorted(np.split(values, [cut]), key=len)
    if len(strays) > SHARE * len(values) or values[cut] - values[cut - 1] <= FAR * np.ptp(rest):
        return []
    marked = [(strays[0] <= x.values) & (x.values <= strays[-1]) for x in columns]
    first = next(place(i, x) for i, x in enumerate(marked) if x.any())
    return [f"{first}, which lies far from the other times. Is it a slip, or a code for `missing`?"]
