"""Fitting a process's rates to observed outbreaks."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..common.checks import check_choice, check_number
from ..common.errors import InputError
from ..common.times.calendar import NUMBERS
from ..common.times.formats import check_date_format
from ..common.units import Unit
from ..process import SIS, Process, ProcessLike, read_process
from ..process.infectivity import RATE_OF
from ..process.rates import MU
from ..reading.events.observations import Observations, read_observations
from ..reading.missing import Missing
from ..reading.options import Options
from ..simulation.events.items import Items
from ..structure.complex import Complex
from ..structure.sites import check_weights, group_sizes, have_unequal_weights
from ..structure.timeline import Timeline, timeline_for
from . import doubts
from .causes import check_causes, defer_ties
from .clock import Clock, in_calendar_days, steps_are_days
from .estimates import Estimator
from .likelihood import Likelihood
from .outbreaks import split_outbreaks
from .record import is_matched, place_in_record
from .replay import replay
from .result import Fit
from .spans import find_spans
from .steps import Steps
from .understood import in_words

DAY = "1d"
CAVEAT = (
    "The ranges are 95% intervals. They hold if the process is the true one, and every contact and "
    "every change is recorded. A fit shows association, and not cause: strong ties often lie in "
    "groups, and similar people tend both to meet and to have similar risks. Either can pass for "
    "an effect of groups."
)
UNWEIGHTED = (
    "The weights were left out. If heavier contacts transmit more, that alone can make groups "
    "seem to matter."
)
MERGED = (
    "The contacts have times, which this fit did not use: every contact acts all the time. If the "
    "outbreak spread along them as they happened, fit with timed (--timed)."
)


def fit(
    structure: Complex,
    events: Any,
    *,
    process: ProcessLike = SIS,
    parameters: Mapping[str, float | str] | None = None,
    weights: bool | None = None,
    step: float | str | None = None,
    t_min: Any = None,
    t_max: Any = None,
    unit: str | None = None,
    timed: bool = False,
    begin: float | str | None = None,
    columns: Mapping[str, str | int] | None = None,
    date_format: str | None = None,
    missing: Any = None,
) -> Fit:
    """Estimate every name in a process's rates by maximum likelihood, in the events' unit of time.

    Every change of state must be listed. Whoever is not listed stays in the first state.

    Parameters
    ----------
    structure
        Who was in contact with whom.
    events
        A file or a table with the columns ``time``, ``node`` and ``state``, such as a log of
        :func:`simulate`. Or a line list: a row for each person, and a column for each state with
        the time of entering it. Times are numbers or dates. A column ``run`` tells outbreaks apart.
    process
        A :class:`Process`, or a name or file that :func:`read_process` takes.
    parameters
        Names to hold fixed, with their values. A value in the process itself fixes nothing.
    weights
        Whether to multiply rates by weights. You must say, where the weights are unequal.
    step
        If times are known only to steps, their length. A change listed at t happened in the step
        that ends at t, at the rates of that step's start. With steps of whole days, a change
        listed on a date happened during that calendar day.
    t_min, t_max
        The observation runs between these times, and rows up to ``t_min`` give the first states.
        By default each outbreak starts with its first row, and lasts as long as the longest.
    unit
        How long one unit of the table's time lasts, as ``"2h"``. For dates the default is a day,
        and a log knows its own.
    timed
        Whether to play the contacts as they happened. It needs a unit.
    begin
        How far into that record the table's time 0 lies, which may be negative. Dates need none,
        and with one the table's first date lies there.
    columns
        Where a line list has other names for its columns, the one for each state, as in
        ``{"I": "onset"}``. The keys ``node``, ``run``, ``time`` and ``state`` name those columns.
    date_format, missing
        How the table writes its dates, and its codes for "never". They are as for :func:`read`.

    Examples
    --------
    >>> structure = sis.RSC(n=2000).sample(seed=0)
    >>> run = sis.simulate(structure, 2, 3, 0.01, process="sir", runs=1, events=True)
    >>> value, low, high = sis.fit(structure, run.events, process="sir").estimates["lam_delta"]
    >>> low < 3 < high
    True
    """
    if not isinstance(structure, Complex):
        raise InputError("A fit needs the Complex on which the events happened. read() makes one.")
    # The unit may come from the table, and the table needs the states, which no unit changes.
    seen = _observations(
        events, structure, read_process(process, unit or DAY), columns, date_format, missing
    )
    units = _unit_of(seen, unit)
    process = read_process(process, units.text)
    fixed = {
        check_choice("A fixed name", name, sorted(process.names)): check_number(
            name, units.rate(name, x)
        )
        for name, x in (parameters or {}).items()
    }
    if process.in_groups:
        process.check_kinds(group_sizes(structure))
    timeline = timeline_for(structure, timed, units, bool(weights), begin is not None)
    if not timed and any(x is not None for x in seen.begins):
        raise InputError("This log was played on timed contacts. Add timed (--timed).")
    are_unequal = not timed and have_unequal_weights(structure, process.sites)
    if are_unequal and weights is None:
        raise InputError(
            "Some contacts weigh more than others, and unequal links can pass for an effect of "
            "groups. Choose: weights=True (--weights) to use the weights, or weights=False "
            "(--no-weights) to take all contacts as equal."
        )

    items = Items(structure, process, check_weights(structure, bool(weights), process.sites))
    if by_days := steps_are_days(seen, step, units):
        seen = in_calendar_days(seen)
    clock = Clock.of(seen, units, by_days)
    acts_unseeded = any({x.source, *x.drivers} == {process.states[0]} for x in process.reactions)
    spans = find_spans(seen, clock, t_min, t_max, acts_unseeded)
    steps = Steps.of(step, units, clock.from_table(seen.times) - spans.starts[seen.outbreaks])
    step, spans = steps.length, steps.whole(spans, is_end_given=t_max is not None)
    begins = [0.0] * len(seen.names)
    if timeline:
        begins = place_in_record(seen, clock, spans, step, timeline, begin)
    outbreaks = split_outbreaks(seen, process, clock, spans, steps, begins)

    repeats = not (timeline and is_matched(clock, timeline, begin))
    while True:
        exposure = replay(
            items, seen, outbreaks, step, timeline, units.seconds if timed else 1, repeats
        )
        places = np.concatenate([outbreak.events for outbreak in outbreaks])
        likelihood = Likelihood(items, exposure, seen.states[places], step)
        estimator = Estimator(likelihood, fixed)
        if step or not (reordered := defer_ties(outbreaks, estimator.possible)):
            break
        outbreaks = reordered
    check_causes(seen, outbreaks, estimator.possible, exposure.left, items, step, fixed)

    estimator.maximise()
    best = estimator.best
    warnings = doubts.check_fixed_rates(likelihood, best.values, fixed)
    warnings += doubts.on_unseen_changes(likelihood, best.values, fixed, exposure.left)
    warnings += doubts.on_coarse_steps(likelihood, best.values, exposure.left, step)
    estimates = estimator.estimates()
    unknown = [name for name, estimate in estimates.items() if estimate.value is None]
    if best.values.get(MU) and MU not in unknown:
        for name, rate in RATE_OF.items():
            if (
                rate in estimates
                and rate not in unknown
                and (degree := _degree(timeline or structure, process, name))
            ):
                estimates[name] = estimator.infectivity(rate, degree)

    notes = [*seen.notes, *(f"The data cannot determine {name}." for name in unknown)]
    is_merged = not timed and structure.listing is not None and structure.listing.is_timed
    notes += warnings + [UNWEIGHTED] * (are_unequal and not weights) + [MERGED] * is_merged
    notes.append(CAVEAT)
    return Fit(
        estimates=estimates,
        tests={name: test for name, test in estimator.tests().items() if name not in unknown},
        log_likelihood=best.log_likelihood,
        routes=_routes(likelihood, best.values, unknown, seen, places, exposure.left),
        notes=notes,
        fixed=fixed,
        about=in_words(seen, outbreaks, clock, spans, step, process.states, structure.n),
        _meanings={
            x: "; ".join(r.text for r in process.reactions if x in r.names) for x in best.values
        },
        _log_likelihood_at=lambda values: likelihood.log(likelihood.rates(best.values | values)),
    )


def _observations(
    events: Any, structure: Complex, process: Process, columns: Any, date_format: Any, missing: Any
) -> Observations:
    if not isinstance(columns, Mapping | None):
        raise InputError('columns takes a column for each state, as in {"I": "onset"}.')
    given = {state: str(name) for state, name in (columns or {}).items()}
    options = Options(date_format=check_date_format(date_format), missing=Missing(missing))
    sources = {x: {y.source for y in process.reactions if y.target == x} for x in process.states}
    after = {state: min(before) for state, before in sources.items() if len(before) == 1}
    return read_observations(events, structure.labels, process.states, after, given, options)


def _degree(contacts: Complex | Timeline, process: Process, infectivity: str) -> float:
    if infectivity == "lam_delta":
        return contacts.k_delta
    return contacts.neighbours if process.in_groups else contacts.k


def _unit_of(seen: Observations, given: str | None) -> Unit:
    text = given or seen.unit or (None if seen.calendar.kind == NUMBERS else DAY)
    unit = Unit(text, "how long one unit of the table's times lasts, as 1d if they count days")
    if seen.unit and not math.isclose(unit.seconds, Unit(seen.unit).seconds, rel_tol=1e-6):
        raise InputError(
            f"This log counts its time in units of {seen.unit}, and not of {given}. Leave out "
            f"unit (--unit). The rates are then per {seen.unit}."
        )
    return unit


def _routes(
    likelihood: Likelihood,
    values: dict,
    unknown: list[str],
    seen: Observations,
    places: np.ndarray,
    left: np.ndarray,
) -> pd.DataFrame:
    """A row for each case: a change that others can cause, or one that brings an infection."""
    process, wiring = likelihood.items.process, likelihood.items.wiring
    arrows = {
        (x.source, x.target)
        for x in process.reactions
        if x.drivers or x.target in process.infected and x.source not in process.infected
    }
    is_route = np.array([(x.source, x.target) in arrows for x in process.reactions])
    fits = (left[:, None] == wiring.source) & (seen.states[places, None] == wiring.target)
    is_case = fits[:, is_route].any(axis=1)
    chances, cases = likelihood.routes(likelihood.rates(values))[is_case], places[is_case]
    chances[chances[:, [bool(x.names & {*unknown}) for x in process.reactions]].any(axis=1)] = (
        np.nan
    )
    times: Any = seen.times[cases]
    if seen.are_dates:
        times = pd.to_datetime(seen.local[cases], unit="s")
    elif seen.calendar.kind != NUMBERS:
        times = pd.to_timedelta(times, unit="s")
    columns = {
        "run": [seen.names[number] for number in seen.outbreaks[cases].tolist()],
        "time": times,
        "node": [likelihood.items.structure.labels[node] for node in seen.nodes[cases].tolist()],
        "state": np.array(process.states)[seen.states[cases]],
    }
    for reaction, chance in zip(np.array(process.reactions)[is_route], chances.T[is_route]):
        columns[reaction.text] = columns.get(reaction.text, 0) + chance
    return pd.DataFrame(columns)
