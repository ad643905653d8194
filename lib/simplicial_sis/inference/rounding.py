"""Times that were rounded, and the step to which they were."""

import numpy as np

from ..common.errors import InputError
from ..common.questions import Choice, Question
from ..common.times.calendar import DATES, DAY, NUMBERS
from ..common.units import SECONDS
from .clock import Clock

#: Exact times are hardly ever equal. If a larger share of them are, they were rounded.
MANY_TIES = 0.05
#: Events lie on a coarser grid if luck would put them there less often than this.
BY_LUCK = 1e-4
#: With stages, times count as exact if they are rounded to at most this share of a typical stay.
FINE = 0.02
#: What numbers are rounded to.
DECIMALS = 1, 0.1, 0.01, 0.001, 0.0001


def refuse_rounded_times(
    times: list[np.ndarray], local: np.ndarray, clock: Clock, stay: float | None = None
) -> list[str]:
    """Refuse these ``times`` of each outbreak's events if they seem rounded, and suggest a step.

    ``local`` has all of them as the local clock shows them, if they are dates. A process with
    stages takes no step. Given its typical ``stay``, a far finer rounding gets only a note.
    """
    gaps = _gaps(times)
    are_days = clock.calendar.kind == DATES and 2 * np.count_nonzero(local % DAY) < len(local)
    if not are_days and np.count_nonzero(gaps == 0) <= max(MANY_TIES * len(local), 1):
        return []
    doubt = "The times seem to be rounded, since most are whole days or many are equal."
    if are_days:
        base = DAY / clock.scale
        gaps = np.diff(np.unique(local // DAY)) * DAY / clock.scale
    else:
        base = _base_of(gaps, clock)
    step = base and max(base * _factor(gaps / base), clock.calendar.date_lasts / clock.scale)
    if stay is not None:
        if not 0 < step <= FINE * stay:
            raise InputError(
                f"{doubt} A fit with stages needs times that are good to {FINE:.0%} of a typical "
                "stay in a state. Give a `step` and `sample=True`, or fit the process without its "
                "stages."
            )
        return [
            f"The times seem to be rounded to {_as_step(step, clock)}. They were taken as exact, "
            f"since that is {step / stay:.1%} of a typical stay in a state."
        ]
    if not step:
        raise InputError(f"{doubt} Say to what with `step`.")
    raise Question(doubt, [Choice({"step": _as_step(step, clock)}, "they are known only to that")])


def on_coarser_grid(times: list[np.ndarray], step: float, clock: Clock) -> list[str]:
    """A note if these times of each outbreak's events were rounded to longer steps."""
    factor = _factor(_gaps(times) / step)
    factor = max(factor, round(clock.calendar.date_lasts / clock.scale / step))
    if factor < 2:
        return []
    longer = _as_step(factor * step, clock)
    value = longer if clock.calendar.kind == NUMBERS else f'"{longer}"'
    return [
        f"The events are always a multiple of {factor:,} steps apart, so their times seem to be "
        f"known only to {longer}. If so, these rates are biased. Give `step={value}`."
    ]


def _gaps(times: list[np.ndarray]) -> np.ndarray:
    """The time from each event to the next of the same outbreak."""
    return np.concatenate([np.diff(of_outbreak) for of_outbreak in times])


def _base_of(gaps: np.ndarray, clock: Clock) -> float:
    """The longest round length of which all the gaps are multiples, or 0."""
    lengths = [seconds / clock.scale for seconds in reversed(SECONDS.values())]
    for base in DECIMALS if clock.calendar.kind == NUMBERS else lengths:
        if np.allclose(gaps / base, np.round(gaps / base), rtol=0, atol=1e-4) and gaps.any():
            return base
    return 0


def _factor(gaps: np.ndarray) -> int:
    """The largest number that divides these whole numbers, unless luck could explain it."""
    whole = gaps.round().astype(int)
    factor = int(np.gcd.reduce(whole))
    if not factor:
        return 1
    chance_by_luck = float(factor) ** -np.count_nonzero(whole)
    return factor if chance_by_luck <= BY_LUCK else 1


def _as_step(length: float, clock: Clock) -> str:
    """A ``length`` of time as one would give it for a step: a number, or a duration such as 2h."""
    if clock.calendar.kind == NUMBERS:
        return f"{length:.6g}"
    seconds = round(length * clock.scale, 6)
    suffix = next((unit for unit in reversed(SECONDS) if seconds % SECONDS[unit] == 0), "s")
    return f"{seconds / SECONDS[suffix]:g}{suffix}"
