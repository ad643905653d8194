"""Fitting a process's rates to observed outbreaks."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..common.checks import check_choice, check_number
from ..common.errors import InputError
from ..common.units import Unit
from ..process import SIS, Process, ProcessLike, read_process
from ..process.infectivity import RATE_OF
from ..process.rates import MU
from ..reading.observations import OUT_OF_SCOPE, Observations, read_observations
from ..simulation.events.items import Items
from ..structure.complex import Complex
from ..structure.sites import check_weights, group_sizes, have_unequal_weights
from ..structure.timeline import Timeline, timeline_for
from .estimates import Estimator
from .likelihood import Likelihood
from .outbreaks import Outbreak, check_step, split_outbreaks
from .replay import replay
from .result import Fit

CAVEAT = (
    "The ranges are 95% intervals. They hold if the process is the true one, and every contact and "
    "every change is recorded. A fit shows association, and not cause: strong ties often lie in "
    "groups, and like people both meet and change alike. Either can pass for an effect of groups."
)
UNWEIGHTED = (
    "The weights were left out. If heavier contacts transmit more, that alone can make groups "
    "seem to matter."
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
        that ends at t, at the rates of that step's start.
    t_min, t_max
        The observation runs between these times, by default the table's first and last. Rows up to
        ``t_min`` give the start.
    unit
        How long one unit of the table's time lasts, as ``"2h"``. For dates the default is a day.
    timed
        Whether to play the contacts as they happened. It needs a unit.
    begin
        How far into that record the table's time 0 lies, or its first date.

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
    process = read_process(process, unit)
    seen = read_observations(events, structure.labels, process.states)
    units = Unit(unit or ("1d" if seen.are_dates else None))
    fixed = {
        check_choice("A fixed name", name, sorted(process.names)): check_number(
            name, units.rate(name, x)
        )
        for name, x in (parameters or {}).items()
    }
    if process.in_groups:
        process.check_kinds(group_sizes(structure))
    timeline = timeline_for(structure, timed, units, bool(weights), begin is not None)
    if not timed and any(seen.begins):
        raise InputError("This log was played on timed contacts. Add timed (--timed) and its unit.")
    are_unequal = not timed and have_unequal_weights(structure, process.sites)
    if are_unequal and weights is None:
        raise InputError(
            "Some contacts weigh more than others, and unequal links can pass for an effect of "
            "groups. Choose: weights=True (--weights) to use the weights, or weights=False "
            "(--no-weights) to take all contacts as equal."
        )

    items = Items(structure, process, check_weights(structure, bool(weights), process.sites))
    step = check_step(step, units)
    outbreaks = split_outbreaks(seen, units, step, t_min, t_max, begin, timeline)
    exposure = replay(items, seen, outbreaks, step, timeline, units.seconds if timed else 1)
    places = np.concatenate([outbreak.events for outbreak in outbreaks])
    likelihood = Likelihood(items, exposure, seen.states[places], step)
    estimator = Estimator(likelihood, fixed)
    _check_events(seen, outbreaks, estimator.possible, exposure.left, items, step)

    estimator.maximise()
    estimates, best = estimator.estimates(), estimator.best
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
    notes += [UNWEIGHTED] * (are_unequal and not weights) + [CAVEAT]
    per = f"per {units.text}" if units.text else "per unit of the table's time"
    return Fit(
        estimates=estimates,
        tests={name: test for name, test in estimator.tests().items() if name not in unknown},
        log_likelihood=best.height,
        routes=_routes(likelihood, best.values, unknown, seen, places, exposure.left),
        notes=notes,
        fixed=fixed,
        about=f"A fit to {len(places):,} changes of state in {len(outbreaks):,} "
        f"outbreak{'s' * (len(outbreaks) > 1)}. "
        f"Rates are {per}.",
        _meanings={
            x: "; ".join(r.text for r in process.reactions if x in r.names) for x in best.values
        },
        _log_likelihood_at=lambda values: likelihood.log(likelihood.rates(best.values | values)),
    )


def _degree(contacts: Complex | Timeline, process: Process, infectivity: str) -> float:
    if infectivity == "lam_delta":
        return contacts.k_delta
    return contacts.neighbours if process.in_groups else contacts.k


def _check_events(
    seen: Observations,
    outbreaks: list[Outbreak],
    possible: np.ndarray,
    left: np.ndarray,
    items: Items,
    step: float,
) -> None:
    """Name the first event that the process cannot produce, and what would let it."""
    places = np.concatenate([outbreak.events for outbreak in outbreaks])
    when = np.concatenate([outbreak.times for outbreak in outbreaks])
    is_second = (
        pd.DataFrame([*zip(seen.outbreaks[places], seen.nodes[places], when)])
        .duplicated()
        .to_numpy()
        if step
        else possible & False
    )
    if not (wrong := np.flatnonzero(~possible | is_second)).size:
        return
    place, states = places[wrong[0]], items.process.states
    old, new = states[left[wrong[0]]], states[seen.states[place]]
    if is_second[wrong[0]]:
        cause = "changes twice in one step. Use a shorter step, or move the later change on by one."
    elif old == new:
        cause = f"enters {new}, but is in it already. A row is repeated, or one is missing."
    elif not any((x.source, x.target) == (old, new) for x in items.process.reactions):
        cause = (
            f"goes from {old} to {new}, and no reaction does that. Check the process. "
            f"{OUT_OF_SCOPE}"
        )
    else:
        cause = (
            f"goes from {old} to {new} when no reaction could cause that. A contact or an earlier "
            f'case may be missing. To allow for causes from outside, add "{old} -> {new}" = '
            '"outside" to the process, with a first guess under [parameters].'
        )
    others = f" {len(wrong) - 1:,} more events cannot happen either." * (len(wrong) > 1)
    person = items.structure.labels[seen.nodes[place]]
    raise InputError(f"{seen.place.format(seen.rows[place])}: {person!r} {cause}{others}")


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
    times = seen.times[cases]
    columns = {
        "run": [seen.names[number] for number in seen.outbreaks[cases].tolist()],
        "time": pd.to_datetime(times, unit="s") if seen.are_dates else times,
        "node": [likelihood.items.structure.labels[node] for node in seen.nodes[cases].tolist()],
        "state": np.array(process.states)[seen.states[cases]],
    }
    for reaction, chance in zip(np.array(process.reactions)[is_route], chances.T[is_route]):
        columns[reaction.text] = columns.get(reaction.text, 0) + chance
    return pd.DataFrame(columns)
