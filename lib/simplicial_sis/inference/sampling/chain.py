"""One Markov chain, which draws all paths given the rates, and then the rates given the paths."""

import math
from collections import Counter
from contextlib import suppress
from threading import Event

import numpy as np

from ...common.errors import InputError
from ..likelihood import Values
from .completed import Completed
from .paths import CHANGE, Paths
from .priors import REACH
from .problem import Problem
from .sweep import NONE, redraw

#: The candidate times in each piece of a record: on average, and at least for a first path.
PER_PIECE, FOR_A_FIRST_PATH = 2.0, 30.0
#: The loop is given so many people at a time, so that an interrupt is noticed soon.
BATCH = 200
#: The first leak is this share of one change in the span. It is halved so often, and then the
#: search goes on for so many sweeps before it gives up.
FIRST_LEAK, HALVINGS, PATIENCE = 0.01, 100, 300
#: For so many sweeps a chain keeps its first rates, so that its paths are as far off as they are.
SETTLING = 3


class Cancelled(Exception):
    """The fit has ended, and the chain is no longer needed."""


class Chain:
    """One chain's paths and ``values``. Call :meth:`find_outbreak` before :meth:`sweep`."""

    def __init__(
        self, problem: Problem, values: Values, rng: np.random.Generator, cancelled: Event
    ) -> None:
        self._problem, self._rng, self._cancelled = problem, rng, cancelled
        self.values = dict(values)
        begin, end = np.zeros((2, len(problem.first_state)), int)
        self._paths = Paths(problem.first_state, begin, end, np.empty(0, CHANGE))
        #: All changes in order of outbreak and time, their likelihood, and the rates of its cells.
        self.changes: np.ndarray
        self.likelihood: Completed
        self.rates: np.ndarray

    def compile(self) -> None:
        """Have the loops compiled, which cannot be interrupted on any thread but the main one."""
        problem = self._problem
        contagion, nobody = problem.contagion(self.values, 0.0), problem.people[:0]
        redraw(contagion, problem.records, self._paths, 0, nobody, PER_PIECE, self._rng)
        problem.likelihood(self._paths.changes)

    def find_outbreak(self) -> Counter[tuple[int, int]]:
        """Find paths that agree with the records, and in which every change has a cause.

        A small rate leaks into every reaction, and shrinks until no change needs it. If that fails,
        the result says how often each person, entering each state, needed it in the last sweeps.
        """
        problem = self._problem
        leak, moves = FIRST_LEAK / problem.study.longest_span, problem.moves
        uncaused: Counter[tuple[int, int]] = Counter()
        candidates = FOR_A_FIRST_PATH + 10 * len(moves.state_of)
        if (stuck := self._draw_paths(leak, candidates)) != NONE:
            raise problem.contradiction(stuck)
        for sweep in range(HALVINGS + PATIENCE):
            if sweep >= SETTLING:
                self._draw_values(leak)
            self._renew_rates()
            lacking = self.changes[self.likelihood.into @ self.rates == 0]
            if sweep >= SETTLING and not len(lacking):
                return Counter()
            if sweep < HALVINGS:
                leak /= 2
            else:
                entered = moves.state_of[lacking["entered"]]
                uncaused.update(zip(lacking["person"].tolist(), entered.tolist()))
            self._draw_paths(leak, PER_PIECE)
        return uncaused

    def copy_outbreak(self, other: "Chain") -> None:
        """Go on from where an ``other`` chain is."""
        self._paths, self.values = Paths(*map(np.copy, other._paths)), dict(other.values)

    def sweep(self) -> None:
        """Draw every path, and then every name."""
        self._draw_paths(0.0, PER_PIECE)
        self._draw_values(0.0)
        self._renew_rates()

    def _draw_paths(self, leak: float, per_piece: float) -> int:
        """Draw each person's path. Return the first piece that let none through, or NONE."""
        problem, paths, first_stuck = self._problem, self._paths, NONE
        contagion = problem.contagion(self.values, leak)
        used = old = len(paths.changes)
        for first in range(0, len(problem.people), BATCH):
            if self._cancelled.is_set():
                raise Cancelled
            people = problem.people[first : first + BATCH]
            changes, used, stuck = redraw(
                contagion, problem.records, paths, used, people, per_piece, self._rng
            )
            paths = paths._replace(changes=changes)
            first_stuck = stuck if first_stuck == NONE else first_stuck
        # The new changes were listed after the old ones, which are now dropped.
        paths.begin[problem.people] -= old
        paths.end[problem.people] -= old
        self._paths = paths._replace(changes=paths.changes[old:used])

        changes = self._paths.changes
        self._order = np.lexsort((changes["time"], changes["person"] // problem.n))
        self.changes = changes[self._order]
        self.likelihood = problem.likelihood(self.changes)
        self.rates = self.likelihood.table(self.values)
        return first_stuck

    def _renew_rates(self) -> None:
        """Give each change its total rate at the present values."""
        self._paths.changes["rate"][self._order] = self.likelihood.into @ self.rates
        self._paths.changes["causes"][self._order] = self.likelihood.into @ (self.rates > 0)

    def _draw_values(self, leak: float) -> None:
        """Draw each name in turn by slice sampling (Neal, 2003), which needs no tuning."""
        height, rng = self.likelihood.log_with_leak(self.rates, leak), self._rng
        for name, prior in self._problem.priors.items():
            here = prior.position(self.values[name])
            level = height + prior.at(here)[1] - rng.standard_exponential()
            low = here - REACH * rng.random()
            high = low + REACH
            while not math.isclose(low, high, abs_tol=1e-12):
                there = rng.uniform(low, high)
                value, log_prior = prior.at(there)
                values = self.values | {name: value}
                with suppress(InputError):  # values that make a rate negative are never drawn
                    rates = self.likelihood.table_with(self.rates, values, name)
                    if (new := self.likelihood.log_with_leak(rates, leak)) + log_prior > level:
                        self._problem.check(values)
                        self.values, self.rates, height = values, rates, new
                        break
                low, high = (there, high) if there < here else (low, there)
