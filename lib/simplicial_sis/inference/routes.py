"""The table of routes: for each case, the chance that each reaction caused it."""

from typing import Any

import numpy as np
import pandas as pd

from ..common.times.calendar import NUMBERS
from ..process import Process
from .study import Study


def are_cases(process: Process, left: np.ndarray, entered: np.ndarray) -> np.ndarray:
    """Which of these changes are cases: those that others can cause, or that bring an infection."""
    is_route, number = np.zeros((len(process.states),) * 2, bool), process.states.index
    for source, target in _arrows(process):
        is_route[number(source), number(target)] = True
    return is_route[left, entered]


def routes_table(
    study: Study,
    outbreaks: np.ndarray,
    times: Any,
    nodes: np.ndarray,
    states: np.ndarray,
    chances: np.ndarray,
    unknown: list[str],
) -> pd.DataFrame:
    """A row for each case, from its ``chances`` by reaction. ``unknown`` names have no estimate.

    The ``times`` are the table's numbers, or else the seconds that its local clock shows.
    """
    process, seen = study.process, study.seen
    # A case that an undetermined rate may have caused has no chances at all.
    is_undetermined = [bool(r.names.intersection(unknown)) for r in process.reactions]
    chances[chances[:, is_undetermined].any(axis=1)] = np.nan
    if seen.are_dates:
        times = pd.to_datetime(times, unit="s")
    elif seen.calendar.kind != NUMBERS:
        times = pd.to_timedelta(times, unit="s")
    columns = {
        "run": [seen.names[number] for number in outbreaks.tolist()],
        "time": times,
        "node": [study.items.structure.labels[node] for node in nodes.tolist()],
        "state": np.array(process.states)[states],
    }
    arrows = _arrows(process)
    for reaction, chance in zip(process.reactions, chances.T):
        if (reaction.source, reaction.target) in arrows:
            columns[reaction.text] = columns.get(reaction.text, 0) + chance
    return pd.DataFrame(columns)


def _arrows(process: Process) -> set[tuple[str, str]]:
    """The states before and after each kind of case."""
    infected = process.infected
    return {
        (r.source, r.target)
        for r in process.reactions
        if r.drivers or (r.target in infected and r.source not in infected)
    }
