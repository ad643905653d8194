"""The cases of the drawn outbreaks, and the routes by which they came.

A person may be a case in some draws and not in others, or a case twice. So a case is known by its
person, the state that it enters, and how many such cases that person has had before.
"""

import numpy as np
import pandas as pd

from ..routes import are_cases, routes_table
from .chain import Chain
from .problem import Problem

KEYS = ["person", "state", "earlier"]


def cases_in(problem: Problem, chain: Chain) -> pd.DataFrame:
    """The cases of a ``chain``'s present draw: each one's time, and each reaction's chance."""
    changes, state_of = chain.changes, problem.moves.state_of
    entered = state_of[changes["entered"]]
    is_case = are_cases(problem.study.process, state_of[changes["left"]], entered)
    people, states = changes["person"][is_case], entered[is_case]
    columns = {"person": people, "state": states, "earlier": _earlier(people, states)}
    columns |= {"draws": np.ones(len(people)), "time": changes["time"][is_case]}
    return pd.DataFrame(columns | dict(enumerate(chain.likelihood.routes(chain.rates)[is_case].T)))


def _earlier(people: np.ndarray, states: np.ndarray) -> np.ndarray:
    """For each of these entries, how many before it have the same person and state."""
    keys = people * (states.max(initial=0) + 1) + states
    order, earlier = keys.argsort(kind="stable"), np.empty(len(keys), int)
    earlier[order] = np.arange(len(keys)) - keys[order].searchsorted(keys[order])
    return earlier


def summed(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """One row for each case, with its sums over these ``tables``, which may be sums themselves."""
    flat = [table if "person" in table else table.reset_index() for table in tables]
    return pd.concat(flat).groupby(KEYS).sum()


def mean_routes(problem: Problem, sums: pd.DataFrame, unknown: list[str]) -> pd.DataFrame:
    """A row for each case: its chance to have happened, and if so its mean time and its routes."""
    study, cases = problem.study, sums.reset_index()
    outbreaks, nodes = np.divmod(cases.person.to_numpy(), problem.n)
    times = study.spans.starts[outbreaks] + (cases.time / cases.draws).to_numpy()
    chances = (
        cases[list(range(len(study.process.reactions)))]
        .div(cases.draws, axis=0)
        .to_numpy(copy=True)
    )
    times = study.clock.to_local(times)
    table = routes_table(study, outbreaks, times, nodes, cases.state.to_numpy(), chances, unknown)
    table.insert(table.columns.get_loc("state"), "chance", cases.draws)
    return table.iloc[np.lexsort((times, outbreaks))].reset_index(drop=True)
