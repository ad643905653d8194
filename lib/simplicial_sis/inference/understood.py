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
    """Three lines: the span, the unit and the step, and the counts."""
    span = _span(spans, clock)
    return "\n".join(
        [
            f"A fit to {_changes(outbreaks)}, watched {span}.",
            _times(seen, clock, step, span),
            _counts(seen, outbreaks, states, people),
        ]
    )


def _changes(outbreaks: list[Outbreak]) -> str:
    counts = [len(x.events) for x in outbreaks if x.end > x.start]
    words = f"{sum(counts):,} change{'s' * (sum(counts) != 1)} of state in {len(counts):,} outbreak"
    quiet = f" ({counts.count(0):,} with no change)" * (0 in counts)
    return f"{words}s{quiet}" if len(counts) > 1 else words


def _span(spans: Spans, clock: Clock) -> str:
    starts, ends = (times[spans.ends > spans.starts] for times in spans)
    (first, *later), (last, *others) = np.unique(starts), np.unique(ends)
    zone = clock.calendar.zone_in_words
    if not later:
        return f"from {clock.in_words(first)} to {clock.in_words(last)}{zone}"
    length = np.max(ends - starts)
    # One t_max can give several ends, since each outbreak counts whole steps from its own start.
    if not others or not np.allclose(ends - starts, length):
        return f"from their first rows to {clock.in_words(ends.max())}{zone}"
    return f"for {length:.6g} unit{'s' * (f'{length:.6g}' != '1')} of time from their first rows"


def _times(seen: Observations, clock: Clock, step: float, span: str) -> str:
    unit = clock.unit
    words = (
        f"Rates are per {unit.text}." if unit.text else "Rates are per unit of the table's time."
    )
    if step:
        words += f" Times are known to steps of {unit.in_words(step)}."
    else:
        words += " Times are taken as exact."
    words += clock.calendar.format_in_words
    rows = [clock.in_words(x) for x in map(clock.from_table, (seen.times.min(), seen.times.max()))]
    if f"from {rows[0]} to {rows[1]}" != span.removesuffix(clock.calendar.zone_in_words):
        words += f" The table's rows run from {rows[0]} to {rows[1]}."
    return words


def _counts(
    seen: Observations, outbreaks: list[Outbreak], states: Sequence[str], people: int
) -> str:
    watched = [x for x in outbreaks if x.end > x.start]
    first = Counter(state for x in watched for state in x.first.values() if state)
    later = Counter(seen.states[np.concatenate([x.events for x in watched])].tolist())

    def name(state: int) -> str:
        column = seen.columns.get(states[state], states[state])
        return states[state] + f" ({column})" * (column.upper() != states[state].upper())

    starts = (
        ", ".join(f"{first[x]:,} in {states[x]}" for x in sorted(first)) or f"all in {states[0]}"
    )
    changes = ", ".join(f"{later[x]:,} to {name(x)}" for x in sorted(later)) or "none"
    listed = len(np.unique(seen.nodes[seen.states > 0]))
    counts = f"Of {people:,} people, {listed:,} are listed."
    return f"{counts} At the start: {starts}. Changes after that: {changes}."
