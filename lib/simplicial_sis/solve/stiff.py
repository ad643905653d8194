"""Integrating a flow until an event: by LSODA, or by Radau, which gets through stiffer starts."""

import warnings
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.integrate import odeint, solve_ivp

from ..errors import ConvergenceError
from .flow import Flow

TOLERANCE = 1e-10
MAX_EVALUATIONS = 100_000
#: If the evaluations run out later than this, no stiff start is to blame, and Radau needs more.
LATE = 1000

#: Functions of the time and the logarithms. One has happened once it is no longer positive.
Events = Sequence[Callable[[float, np.ndarray], float]]


class Stop(NamedTuple):
    """An event, by its place among them, with the time and the logarithms at which it was seen."""

    event: int
    time: float
    logs: np.ndarray


#: A row of logarithms for each of the times that was reached, and what ended them early.
Solution = tuple[np.ndarray, Stop | None]


class TooLong(ConvergenceError):
    def __init__(self, time: float) -> None:
        super().__init__(f"The integration took over {MAX_EVALUATIONS:,} evaluations")
        self.time = time


class Happened(Exception):
    def __init__(self, time: float) -> None:
        self.time = time


def solve(flow: Flow, logs: Sequence[float], times: np.ndarray, events: Events) -> Solution:
    """From ``logs`` at time 0."""
    for method in _by_lsoda, _by_radau:
        try:
            with warnings.catch_warnings(action="ignore"):  # a failure shows in the result
                return method(flow, logs, times, events)
        except (ArithmeticError, ValueError, ConvergenceError) as error:
            cause = str(error)
            if isinstance(error, TooLong) and error.time > LATE:
                break
    raise ConvergenceError(
        f"The equations could not be integrated: {cause.rstrip('.')}. A process with immunity "
        "can oscillate for ever, which --times would show. And a closure can drive a density "
        "to zero in a finite time, as 'truncated' motif weights do at high φ and λΔ."
    )


def _watched(flow: Flow, events: Events = ()) -> Callable[[float, np.ndarray], np.ndarray]:
    """The flow's rates, which raise once an event has happened or the evaluations have run out."""
    evaluations = 0

    def rates(time: float, logs: np.ndarray) -> np.ndarray:
        nonlocal evaluations
        evaluations += 1
        if evaluations > MAX_EVALUATIONS:
            raise TooLong(time)
        for event in events:
            if event(time, logs) <= 0:
                raise Happened(time)
        return flow.rates(logs)

    return rates


def _by_lsoda(flow: Flow, logs: Sequence[float], times: np.ndarray, events: Events) -> Solution:
    """It is several times as fast if it need not return after each step to look for events.

    So a first pass finds when one happens, and a second stops there.
    """
    try:
        return _odeint(flow, logs, times, events), None
    except Happened as happened:
        end = happened.time
    times = np.append(times[times < end], end)
    path = _odeint(flow, logs, times, events=())
    # The last step can be long, and hold some of the times after the event.
    for row, time in enumerate(times):
        for number, event in enumerate(events):
            if event(time, path[row]) <= 0:
                return path[:row], Stop(number, time, path[row])
    raise ConvergenceError("The solver saw an event only in a step that it then rejected.")


def _odeint(flow: Flow, logs: Sequence[float], times: np.ndarray, events: Events) -> np.ndarray:
    path, report = odeint(
        _watched(flow, events),
        y0=logs,
        t=[0, *times],
        Dfun=lambda time, logs: flow.jacobian(logs),
        tfirst=True,
        tcrit=times[-1:],
        rtol=TOLERANCE,
        atol=TOLERANCE,
        mxstep=MAX_EVALUATIONS,
        full_output=True,
    )
    if times[-1] > 0 and not ("successful" in report["message"] and np.isfinite(path).all()):
        raise ConvergenceError(report["message"])
    return path[1:]


def _by_radau(flow: Flow, logs: Sequence[float], times: np.ndarray, events: Events) -> Solution:
    found = solve_ivp(
        _watched(flow),
        t_span=(0, times[-1]),
        y0=logs,
        method="Radau",
        t_eval=times,
        events=events,
        jac=lambda time, logs: flow.jacobian(logs),
        rtol=TOLERANCE,
        atol=TOLERANCE,
    )
    if not (found.success and np.isfinite(found.y).all()):
        raise ConvergenceError(found.message)
    path = np.reshape(found.y, (len(logs), -1)).T
    for number, (when, where) in enumerate(zip(found.t_events, found.y_events)):
        if len(when):
            return path, Stop(number, when[0], where[0])
    return path, None
