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
from ..process.attributes import attribute_ranges, attributes_in_words
from ..process.infectivity import RATE_OF
from ..process.rates import MU
from ..process.setup import Setup
from ..reading.events.observations import Observations, read_observations
from ..reading.missing import Missing
from ..reading.options import Options
from ..simulation.events.items import Items
from ..structure.complex import Complex
from ..structure.protocol import check_complex
from ..structure.sites import have_unequal_weights, setup_on
from ..structure.timeline import Timeline, refuse_timed_weights, timeline_for
from . import doubts
from .causes import check_causes, defer_ties
from .clock import Clock, in_calendar_days, steps_are_days
from .durations import StagedLikelihood, find_stays
from .estimates import Estimator
from .likelihood import Likelihood
from .maximise import Estimate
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
    "outbreak spread along them as they happened, fit with `timed=True`."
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

    Every change of state must be listed. Whoever is not listed stays in the first state. A name
    that has no value and is a column of the table of people is an attribute, and a coefficient of
    that may come out negative. Stages need exact times, and their number is not estimated.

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
    check_complex(structure, "A fit")
    refuse_timed_weights(timed, weights)
    # The unit may come from the table, and the table needs the states, which no unit changes.
    seen = _observations(
        events, structure, read_process(process, unit or DAY), columns, date_format, missing
    )
    held = list(parameters or ())
    setup = setup_on(structure, process, held, unit=_unit_of(seen, unit), weights=bool(weights))
    process, units = setup.process, setup.unit
    if process.has_stages and step is not None:
        raise InputError(
            "A fit with stages needs exact times, so it cannot have `step`. Drop that if the steps "
            "are very short. If not, fit the process without its stages."
        )
    fixed = _fixed_values(parameters or {}, setup)
    if process.in_groups:
        process.check_kinds(structure.group_sizes())
    timeline = timeline_for(structure, units, timed, has_begin=begin is not None)
    unused = _check_choices(structure, process, seen, timed, weights)

    # 1. When each outbreak was observed.
    by_days = steps_are_days(seen, step, units)
    if by_days:
        seen = in_calendar_days(seen)
    clock = Clock.of(seen, units, by_days)
    acts_unseeded = any({r.source, *r.drivers} == {process.states[0]} for r in process.reactions)
    spans = find_spans(seen, clock, t_min, t_max, acts_unseeded)
    steps = Steps.of(step, units, clock.from_table(seen.times) - spans.starts[seen.outbreaks])
    step, spans = steps.length, steps.whole(spans, is_end_given=t_max is not None)
    begins = [0.0] * len(seen.names)
    if timeline:
        begins = place_in_record(seen, clock, spans, step, timeline, begin)
    outbreaks = split_outbreaks(seen, process, clock, spans, steps, begins)

    # 2. What each node was exposed to. Of events at one time, one may have to wait for another.
    items = Items(structure, process, setup.weights)
    repeats = not (timeline and is_matched(clock, timeline, begin))
    while True:
        exposure = replay(
            items, seen, outbreaks, step, timeline, units.seconds if timed else 1, repeats
        )
        places = np.concatenate([outbreak.events for outbreak in outbreaks])
        likelihood: Likelihood
        if process.has_stages:
            stays = find_stays(items, exposure, seen, outbreaks)
            likelihood = StagedLikelihood(items, exposure, seen.states[places], stays)
        else:
            likelihood = Likelihood(items, exposure, seen.states[places], step)
        estimator = Estimator(likelihood, fixed)
        if step or not (reordered := defer_ties(outbreaks, estimator.possible)):
            break
        outbreaks = reordered
    check_causes(seen, outbreaks, estimator.possible, exposure.left, items, step, fixed)

    # 3. The likeliest rates, and what casts doubt on them.
    estimator.maximise()
    best = estimator.best
    warnings = doubts.check_fixed_rates(likelihood, best.values, fixed)
    warnings += doubts.on_unseen_changes(likelihood, best.values, fixed, exposure.left)
    warnings += doubts.on_coarse_steps(likelihood, best.values, exposure.left, step)
    estimates = estimator.estimates()
    unknown = [name for name, estimate in estimates.items() if estimate == Estimate()]
    if best.values.get(MU) and MU not in unknown:
        for name, rate in RATE_OF.items():
            is_known = rate in estimates and rate not in unknown
            if is_known and (degree := _degree(timeline or structure, process, name)):
                estimates[name] = estimator.infectivity(rate, degree)

    undetermined = [f"The data cannot determine {name}." for name in unknown]
    about = in_words(seen, outbreaks, clock, spans, step, process.states, structure.n)
    if process.has_stages:
        warnings.append(
            f"The log-likelihood is {best.log_likelihood:.2f}. To choose the number of stages, "
            "compare it with those of other numbers, in the same unit of time. That of one stage "
            "is not printed, but is log_likelihood in a fit's JSON and in Python."
        )
    return Fit(
        estimates=estimates,
        tests={name: test for name, test in estimator.tests().items() if name not in unknown},
        log_likelihood=best.log_likelihood,
        routes=_routes(likelihood, best.values, unknown, seen, places, exposure.left),
        notes=[*seen.notes, *undetermined, *warnings, *unused, CAVEAT],
        fixed=fixed,
        about="\n".join([about, *_process_in_words(process)]),
        _meanings={
            name: "; ".join(r.text for r in process.reactions if name in r.names)
            for name in best.values
        },
        _log_likelihood_at=lambda values: likelihood.log(likelihood.rates(best.values | values)),
    )


def _fixed_values(given: Mapping[str, float | str], setup: Setup) -> dict[str, float]:
    """The value of each name that is held fixed. Unlike in a model, μ, β and βΔ can be."""
    fixed, signed = {}, setup.process.coefficients(setup.process.attributes)
    for name, value in given.items():
        check_choice("A fixed name", name, sorted(setup.process.names))
        about, low = f"The fixed {name}", -math.inf if name in signed else 0
        fixed[name] = check_number(about, setup.unit.rate(about, value), low)
    return fixed


def _process_in_words(process: Process) -> list[str]:
    """What the fit has assumed of any stages, and which names it has taken for attributes."""
    stages = [
        f"{reaction.text} has {reaction.stages} stages. For those in {reaction.source} at the "
        "start, they count from the time of their row."
        for reaction in process.reactions
        if reaction.stages > 1
    ]
    return stages + attributes_in_words(attribute_ranges(process))


def _check_choices(
    structure: Complex, process: Process, seen: Observations, timed: bool, weights: bool | None
) -> list[str]:
    """Refuse to guess about times and weights, and give a note on any that the fit leaves out."""
    if timed:
        return []
    if any(begin is not None for begin in seen.begins):
        raise InputError("This log was played on timed contacts. Add `timed=True`.")
    notes = []
    if not weights and have_unequal_weights(structure, process.sites):
        if weights is None:
            raise InputError(
                "Some contacts weigh more than others, and unequal links can pass for an effect of "
                "groups. Choose: `weights=True` to use the weights, or `weights=False` to take all "
                "contacts as equal."
            )
        notes.append(UNWEIGHTED)
    if structure.listing and structure.listing.is_timed:
        notes.append(MERGED)
    return notes


def _observations(
    events: Any, structure: Complex, process: Process, columns: Any, date_format: Any, missing: Any
) -> Observations:
    """Read the table of ``events``, whose people are the structure's and states the process's."""
    if not isinstance(columns, Mapping | None):
        raise InputError('Give a column for each state, as in `columns={"I": "onset"}`.')
    given = {state: str(name) for state, name in (columns or {}).items()}
    options = Options(date_format=check_date_format(date_format), missing=Missing(missing))
    after = {}  # for a state that can be entered from only one other, that one
    for state in process.states:
        sources = {reaction.source for reaction in process.reactions if reaction.target == state}
        if len(sources) == 1:
            after[state] = sources.pop()
    return read_observations(events, structure.labels, process.states, after, given, options)


def _degree(contacts: Complex | Timeline, process: Process, infectivity: str) -> float:
    """The k or kΔ that turns a rate into this ``infectivity``."""
    if infectivity == "lam_delta":
        return contacts.k_delta
    return contacts.neighbours if process.in_groups else contacts.k


def _unit_of(seen: Observations, given: str | None) -> Unit:
    """The unit of the table's times: the ``given`` one, a log's own, or for dates a day."""
    text = given or seen.unit or (None if seen.calendar.kind == NUMBERS else DAY)
    unit = Unit(text, "how long one unit of the table's times lasts, as 1d if they count days")
    if seen.unit and not math.isclose(unit.seconds, Unit(seen.unit).seconds, rel_tol=1e-6):
        raise InputError(
            f"This log counts its time in units of {seen.unit}, and not of {given}. Leave out "
            f"`unit`. The rates are then per {seen.unit}."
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
    infected = set(process.infected)
    arrows = {
        (r.source, r.target)
        for r in process.reactions
        if r.drivers or (r.target in infected and r.source not in infected)
    }
    is_route = np.array([(r.source, r.target) in arrows for r in process.reactions])
    fits = (left[:, None] == wiring.source) & (seen.states[places, None] == wiring.target)
    is_case = fits[:, is_route].any(axis=1)
    chances, cases = likelihood.routes(likelihood.rates(values))[is_case], places[is_case]
    # A case that an undetermined rate may have caused has no chances at all.
    is_undetermined = [bool(r.names.intersection(unknown)) for r in process.reactions]
    chances[chances[:, is_undetermined].any(axis=1)] = np.nan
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
