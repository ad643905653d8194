"""What was understood of a file, in a few lines. A slip that no rule catches shows here."""

import numpy as np

from ..common.questions import verbatim
from ..common.times.calendar import DAY, NUMBERS
from ..common.units import as_duration
from .groups import Groups, kind_of_each
from .keys import distinct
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
    given = [times for part in parts for times in (part.starts, part.ends) if times is not None]
    times = distinct(np.concatenate(given))
    times = times[~np.isnan(times)]
    has_ends = any(part.ends is not None for part in parts)
    record = {
        "first": calendar.in_words(times[0]),
        "last": calendar.in_words(times[-1]),
        "span": float(np.ptp(times)) + (0 if has_ends else calendar.date_lasts),
        "step": float(np.diff(times).min()) if len(times) > 1 else None,
        "tick": (calendar.tick or 1.0) if calendar.kind == NUMBERS else None,
    }
    return dict.fromkeys(record) if calendar.question else record


def kinds_of(groups: Groups) -> dict[str, dict[str, int]]:
    """For each kind of group, their ``number`` and the members of the ``largest``."""
    kinds = kind_of_each(groups)
    names, places, numbers = np.unique(kinds, return_inverse=True, return_counts=True)
    largest = np.zeros(len(names), int)
    np.maximum.at(largest, places, groups.sizes)
    return {
        str(name): {"number": int(number), "largest": int(size)}
        for name, number, size in zip(names, numbers, largest)
    }


def in_words(listing: Listing) -> list[str]:
    """A line on the counts, and one on the times if there are any."""
    counts = [_counted(len(listing.contacts), "timed contact")] if len(listing.contacts) else []
    kinds = kinds_of(listing.groups)
    for kind, found in list(kinds.items())[:KINDS_SHOWN]:
        counts.append(_groups_in_words(kind, **found))
    if len(kinds) > KINDS_SHOWN:
        counts.append(f"{len(kinds) - KINDS_SHOWN:,} more kinds")
    lines = [f"{listing.n:,} people, {', '.join(counts) or 'no contacts'}."]
    return lines + ([_times(listing)] if listing.is_timed else [])


def _counted(number: int, thing: str) -> str:
    return f"1 {thing}" if number == 1 else f"{number:,} {thing}s"


def _groups_in_words(kind: str, number: int, largest: int) -> str:
    if not kind and largest == 2:
        return _counted(number, "pair")
    by_kind = f" by {verbatim(kind)}" if kind else ""
    size = f"the largest has {largest:,} people" if number > 1 else f"{largest:,} people"
    return f"{_counted(number, 'group')}{by_kind} ({size})"


def _times(listing: Listing) -> str:
    """The span and the step of the times, and how they were read."""
    calendar, record = listing.calendar, record_of(listing) or {}
    if calendar.question:
        doubt = "be dates" if calendar.kind == NUMBERS else "have the day or the month first"
        return f"The times may {doubt}. No count depends on that, and `date_format` can settle it."
    span = as_duration(record["span"])
    if calendar.date_lasts and listing.contacts.ends is None and listing.groups.ends is None:
        span += f", counting each {'day' if calendar.date_lasts == DAY else 'week'} whole"
    words = f"The times run from {record['first']} to {record['last']}{calendar.zone_in_words}"
    words += f" ({span})"
    words += f", in steps of at least {as_duration(record['step'])}." if record["step"] else "."
    if calendar.kind == NUMBERS:
        advice = "" if calendar.tick else ", unless `tick` says otherwise"
        return f"{words} Their unit is {as_duration(record['tick'])}{advice}."
    return words + calendar.format_in_words
