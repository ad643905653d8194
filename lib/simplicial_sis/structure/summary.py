"""What was understood of a file, in a few lines. A slip that no rule catches shows here."""

import numpy as np

from ..common.times.calendar import DAY, NUMBERS
from ..common.units import as_duration
from .graph import distinct
from .groups import Groups
from .listing import Listing

KINDS_SHOWN = 12


def record_of(listing: Listing) -> dict | None:
    """The ``first`` and the ``last`` time in words, and the ``span``, ``step`` and ``tick``.

    The last three are in seconds. The step is the smallest gap between two times. What the file
    leaves in doubt is None, as is the whole if there are no times.
    """
    if not listing.is_timed:
        return None
    parts, calendar = (listing.contacts, listing.groups), listing.calendar
    times = distinct(
        np.concatenate([x for y in parts for x in (y.starts, y.ends) if x is not None])
    )
    times = times[~np.isnan(times)]
    has_ends = any(part.ends is not None for part in parts)
    record = {
        "first": calendar.in_words(times[0]),
        "last": calendar.in_words(times[-1]),
        "span": float(np.ptp(times)) + calendar.date_lasts * (not has_ends),
        "step": float(np.diff(times).min()) if len(times) > 1 else None,
        "tick": calendar.tick or 1.0 if calendar.kind == NUMBERS else None,
    }
    return dict.fromkeys(record) if calendar.question else record


def kinds_of(groups: Groups) -> dict[str, dict[str, int]]:
    """For each kind of group, their ``number`` and the members of the ``largest``."""
    kinds = np.full(len(groups), "") if groups.kinds is None else groups.kinds
    names, places, numbers = np.unique(kinds, return_inverse=True, return_counts=True)
    largest = np.zeros(len(names), int)
    np.maximum.at(largest, places, groups.sizes)
    return {
        str(x): {"number": int(n), "largest": int(size)}
        for x, n, size in zip(names, numbers, largest)
    }


def in_words(listing: Listing) -> list[str]:
    """A line on the counts, and one on the times if there are any."""
    counts = [_counted(len(listing.contacts), "timed contact")] * bool(len(listing.contacts))
    kinds = kinds_of(listing.groups)
    for kind, found in list(kinds.items())[:KINDS_SHOWN]:
        if not kind and found["largest"] == 2:
            counts.append(_counted(found["number"], "pair"))
        else:
            groups = _counted(found["number"], "group") + f" by {kind}" * bool(kind)
            size = "the largest has " * (found["number"] > 1) + f"{found['largest']:,} people"
            counts.append(f"{groups} ({size})")
    counts += [f"{len(kinds) - KINDS_SHOWN:,} more kinds"] * (len(kinds) > KINDS_SHOWN)
    lines = [f"{listing.n:,} people, {', '.join(counts) or 'no contacts'}."]
    return lines + ([_times(listing)] if listing.is_timed else [])


def _counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def _times(listing: Listing) -> str:
    calendar, record = listing.calendar, record_of(listing) or {}
    if calendar.question:
        doubt = "be dates" if calendar.kind == NUMBERS else "have the day or the month first"
        return f"The times may {doubt}. No count depends on that, and `date_format` can settle it."
    whole = "day" if calendar.date_lasts == DAY else "week"
    counts_both = calendar.date_lasts and all(
        x.ends is None for x in (listing.contacts, listing.groups)
    )
    words = f"The times run from {record['first']} to {record['last']}{calendar.zone_in_words}"
    words += (
        f" ({as_duration(record['span'])}{f', counting each {whole} whole' * bool(counts_both)})"
    )
    words += f", in steps of at least {as_duration(record['step'])}." if record["step"] else "."
    if calendar.kind == NUMBERS:
        advice = ", unless `tick` says otherwise" * (not calendar.tick)
        return f"{words} Their unit is {as_duration(record['tick'])}{advice}."
    return words + calendar.format_in_words
