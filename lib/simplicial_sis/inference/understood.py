"""What a fit understood of its events, in words. A slip in the table shows here."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..reading.events.observations import Observations
from .clock import Clock
from .outbreaks import Outbreak
from .spans import Spans


def in_words(
    seen: Observations,
    outbreaks: list[Outbreak],
    clock: Clock,
    spans: Spans,
    step: float,
    states: Sequence[str],
    people: int,
) -> str:
    """What a fit understood, a line each: the span, the unit and the step, and the counts."""
    span = _span(spans, clock)
    return "\n".join(
        [
            f"A fit to {_changes(seen, outbreaks)}, watched {span}.",
            _times(seen, clock, step, span),
            _counts(seen, outbreaks, states, people),
            *_looks(seen, outbreaks, states, people),
        ]
    )


def _changes(seen: Observations, outbreaks: list[Outbreak]) -> str:
    """How many changes and looks there are, and in how many outbreaks."""
    counts = [len(outbreak.events) for outbreak in _watched(outbreaks)]
    looks = sum(len(outbreak.looks) for outbreak in outbreaks)
    parts = [] if seen.is_look.all() else [f"{_many(sum(counts), 'change')} of state"]
    parts += [f"{_many(looks, 'look')} after the start"] if seen.is_look.any() else []
    words = f"{' and '.join(parts)} in {_many(len(counts), 'outbreak')}"
    if 0 in counts and len(counts) > 1 and not seen.is_look.all():
        words += f" ({counts.count(0):,} with no change)"
    return words


def _many(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _watched(outbreaks: list[Outbreak]) -> list[Outbreak]:
    """The outbreaks that began before the observation ended."""
    return [outbreak for outbreak in outbreaks if outbreak.end > outbreak.start]


def _span(spans: Spans, clock: Clock) -> str:
    """When the outbreaks were watched."""
    is_watched = spans.ends > spans.starts
    starts, ends = spans.starts[is_watched], spans.ends[is_watched]
    zone = clock.calendar.zone_in_words
    if starts.min() == starts.max():
        return f"from {clock.in_words(starts.min())} to {clock.in_words(ends.min())}{zone}"
    length = np.max(ends - starts)
    # One t_max can give several ends, since each outbreak counts whole steps from its own start.
    if ends.min() == ends.max() or not np.allclose(ends - starts, length):
        return f"from their first rows to {clock.in_words(ends.max())}{zone}"
    number = f"{length:.6g}"
    units = "unit" if number == "1" else "units"
    return f"for {number} {units} of time from their first rows"


def _times(seen: Observations, clock: Clock, step: float, span: str) -> str:
    """The unit and the step, and the table's own range of times if that is not the ``span``."""
    unit = clock.unit
    per = unit.text or "unit of the table's time"
    words = f"Rates are per {per}."
    if step:
        words += f" Times are known to steps of {unit.in_words(step)}."
    else:
        words += " Times are taken as exact."
    words += clock.calendar.format_in_words
    first, last = (clock.of_row(seen, find(seen.times)) for find in (np.argmin, np.argmax))
    if f"from {first} to {last}" != span.removesuffix(clock.calendar.zone_in_words):
        words += f" The table's rows run from {first} to {last}."
    return words


def _counts(
    seen: Observations, outbreaks: list[Outbreak], states: Sequence[str], people: int
) -> str:
    """How many people are listed, how many start in each state, and how many enter it later."""
    watched = _watched(outbreaks)
    first = Counter(state for outbreak in watched for state in outbreak.first.values() if state)
    events = np.concatenate([outbreak.events for outbreak in watched])
    later = Counter(seen.states[events].tolist())

    def with_column(state: int) -> str:
        name = states[state]
        column = seen.columns.get(name, name)
        return name if column.upper() == name.upper() else f"{name} ({column})"

    starts = ", ".join(f"{first[state]:,} in {states[state]}" for state in sorted(first))
    starts = starts or f"all in {states[0]}"
    if seen.is_look.all():
        return f"There are {people:,} people. At the start: {starts}."
    changes = ", ".join(f"{later[state]:,} to {with_column(state)}" for state in sorted(later))
    listed = len(np.unique(seen.nodes[(seen.states > 0) & ~seen.is_look]))
    return (
        f"Of {people:,} people, {listed:,} are listed. "
        f"At the start: {starts}. Changes after that: {changes or 'none'}."
    )


def _looks(
    seen: Observations, outbreaks: list[Outbreak], states: Sequence[str], people: int
) -> list[str]:
    """What the looks after the start found, and how many people had no row at the start."""
    if not seen.is_look.any():
        return []
    watched = _watched(outbreaks)
    looks = np.concatenate([outbreak.looks for outbreak in watched])
    found = sorted(Counter(seen.states[looks].tolist()).items())
    counts = ", ".join(f"{count:,} in {states[state]}" for state, count in found)
    words = (
        f"The looks after the start, at {_many(len(np.unique(seen.times[looks])), 'time')}, find "
    )
    words += f"{counts or 'nobody'}."
    if absent := sum(people - len(outbreak.first) for outbreak in watched):
        words += f" Whoever has no row at the start ({absent:,} in all) starts in {states[0]}."
    return [words]
