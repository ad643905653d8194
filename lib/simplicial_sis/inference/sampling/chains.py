"""Several chains from different starts, which run until they agree."""

from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...common.checks import check_count
from ...common.machine import cores
from ...simulation.sweep import progress_bar
from ..result import Diagnostics
from .cases import cases_in, summed
from .chain import Chain
from .diagnostics import diagnose, has_converged
from .problem import Problem

CHAINS = 4
#: The chains are first judged after so many draws, and then whenever they have grown by this share.
FIRST_ROUND, FIRST_VERDICT, GROWTH = 50, 200, 0.2
#: This share of each chain is its warm-up, and is dropped.
WARM_UP = 0.25
#: The routes are those of every so many draws.
THINNING = 5


class Effort(NamedTuple):
    """How long the chains run: until each name has this ``ess``, but for ``draws`` at most."""

    draws: int
    ess: int
    seed: int
    jobs: int
    progress: bool

    @classmethod
    def of(cls, draws: Any, ess: Any, seed: Any, jobs: Any, progress: bool) -> "Effort":
        """From the arguments of a fit, in which None stands for the default."""
        return cls(
            draws=check_count("draws", 5000 if draws is None else draws, low=10),
            ess=check_count("ess", 400 if ess is None else ess, low=100),
            seed=check_count("seed", 0 if seed is None else seed, low=0),
            jobs=min(check_count("jobs", cores() if jobs is None else jobs), CHAINS),
            progress=progress,
        )


class Draws(NamedTuple):
    """What the chains found after their warm-up."""

    #: For each name, its draws by chain.
    values: dict[str, np.ndarray]
    diagnostics: dict[str, Diagnostics]
    warm_up: int
    #: The sums of ``cases.py``, with each draw counted as its share of all.
    cases: pd.DataFrame
    #: One of the chains, as it ended.
    last: Chain


def run_chains(problem: Problem, effort: Effort) -> Draws:
    """Draw until every name has converged, or the ``effort`` is spent."""
    first, *rngs = np.random.default_rng(effort.seed).spawn(CHAINS + 1)
    cancelled = Event()
    chains = [
        Chain(problem, *start, cancelled) for start in zip(problem.starts(CHAINS, first), rngs)
    ]
    bar = progress_bar(CHAINS * effort.draws, "draw", effort.progress)
    with bar, ThreadPoolExecutor(effort.jobs) as pool:
        try:
            chains[0].compile()
            _start(problem, chains, list(pool.map(Chain.find_outbreak, chains)))
            return _draw_in_rounds(problem, effort, chains, pool, bar)
        finally:
            cancelled.set()


def _start(problem: Problem, chains: list[Chain], uncaused: list[Counter]) -> None:
    """Refuse the data if no chain has found an outbreak. Otherwise, see that each has one."""
    if all(uncaused):
        raise problem.lack_of_cause(sum(uncaused, Counter()))
    for chain, has_failed in zip(chains, uncaused):
        if has_failed:
            chain.copy_outbreak(chains[uncaused.index(Counter())])


def _draw_in_rounds(
    problem: Problem, effort: Effort, chains: list[Chain], pool: ThreadPoolExecutor, bar: Any
) -> Draws:
    """The chains wait for each other after each round, so the threads cannot change the result."""
    names, done = list(problem.priors), 0
    drawn = np.empty((CHAINS, 0, len(names)))
    cases: dict[int, list[pd.DataFrame]] = {}  # of each round, by its first draw
    thinned: dict[int, int] = {}
    while True:
        length = min(max(FIRST_ROUND, int(GROWTH * done)), effort.draws - done)
        rounds = pool.map(lambda x, length=length: _advance(problem, x, length, bar.update), chains)
        values, cases[done] = map(list, zip(*rounds))
        thinned[done], done = CHAINS * len(range(0, length, THINNING)), done + length
        drawn = np.append(drawn, values, axis=1)
        if done < min(FIRST_VERDICT, effort.draws):
            continue

        warm_up = int(WARM_UP * done)
        kept = problem.study.with_infectivities(
            dict(zip(names, np.moveaxis(drawn[:, warm_up:], 2, 0)))
        )
        diagnostics = {name: diagnose(draws) for name, draws in kept.items()}
        least = min(each.ess or 0 for each in diagnostics.values())
        bar.set_postfix_str(f"{least:.0f} of {effort.ess} effective", refresh=False)
        if done == effort.draws or all(has_converged(x, effort.ess) for x in diagnostics.values()):
            bar.total = bar.n
            late = [first for first in cases if first >= warm_up] or [max(cases)]
            total = summed([table for first in late for table in cases[first]])
            return Draws(
                kept, diagnostics, warm_up, total / sum(thinned[first] for first in late), chains[0]
            )


def _advance(
    problem: Problem, chain: Chain, length: int, count: Callable[[], Any]
) -> tuple[np.ndarray, pd.DataFrame]:
    """So many more draws of one ``chain``: their values, and the sums of their cases."""
    values, cases = np.empty((length, len(problem.priors))), []
    for draw in range(length):
        chain.sweep()
        values[draw] = [chain.values[name] for name in problem.priors]
        if draw % THINNING == 0:
            cases.append(cases_in(problem, chain))
        count()
    return values, summed(cases)
