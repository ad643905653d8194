"""Coupled equations in time, from one start: where they are at a given time, and at the end."""

import warnings
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.integrate import RK23, RK45, OdeSolver

from ..errors import ConvergenceError, ModelWarning
from ..process.fate import starts_by_itself
from .coupled import Chances, Coupled
from .settle import settle

#: The dynamics are followed for at most this many of a lone node's longest waits, and no longer
#: than MAX_TRANSIENT in 1/μ, before iteration finds where they end.
TRANSIENT, MAX_TRANSIENT = 10.0, 300.0
#: Iteration is tried sooner, once ρ changes by less than CALM·ρ in 1/μ. Its answer counts once the
#: nodes are on their way to it, and within NEAR·ρ of it.
CALM, NEAR = 0.2, 0.25
#: Without iteration, the dynamics have ended when the time since the last of these changes nothing.
HORIZONS, NOTHING = 10.0 * 1.5 ** np.arange(20), 1e-5
#: States that use one another up can fade as a power of time. We wait no longer than this for them.
PATIENCE = 300
#: The contagion has died out once it is below EXTINCT, and below FADED times its start.
EXTINCT, FADED = 1e-5, 1e-3
#: The absolute tolerance is set for probabilities this many times smaller than ρ0, but not to 0.
RARER, MIN_TOLERANCE = 1e3, 1e-100


class Method(NamedTuple):
    solver: type[OdeSolver]
    tolerance: float


PRECISE = Method(RK45, 1e-7)
#: Enough to tell which steady state the dynamics head for.
ROUGH = Method(RK23, 1e-3)


class Course:
    """The ``equations`` under the reactions' ``rates``, from independent nodes at time 0."""

    def __init__(self, equations: Coupled, rates: np.ndarray, start: Chances) -> None:
        self.equations = equations
        self._tables = equations.scheme.tables(rates)
        self._start = equations.independent(start)
        self._rho0 = equations.prevalence(self._start)
        self._extinct = min(EXTINCT, FADED * self._rho0)
        if starts_by_itself(equations.process):
            self._extinct = 0

    def _solver(self, method: Method, end: float) -> OdeSolver:
        return method.solver(
            lambda time, flat: self.equations.derivative(flat, self._tables),
            t0=0,
            y0=self._start,
            t_bound=end,
            rtol=method.tolerance,
            atol=max(method.tolerance * (self._rho0 or 1) / RARER, MIN_TOLERANCE),
        )

    def at(self, times: np.ndarray) -> Iterator[Chances]:
        """One time after another, since the distributions at all times might not fit in memory."""
        solver = self._solver(PRECISE, end=times[-1])
        for time in times:
            while solver.t < time:
                self._step(solver)
            yield self.equations.chances(solver.dense_output()(time) if time else self._start)

    def end(self) -> Chances | None:
        """The long run. It is None if the contagion dies out and the nodes forget it."""
        if not self.equations.process.reactions:
            return self.equations.chances(self._start)
        if self.equations.home and self.equations.process.infected:
            rest = self._steady_state()
            return self.equations.chances(rest) if rest.any() else None
        return self._end_of_dynamics()

    def _end_of_dynamics(self) -> Chances:
        infected, mean = self.equations.process.infected, self.equations.mean
        for time, (before, now) in zip(HORIZONS[1:], pairwise(self.at(HORIZONS))):
            was, rho = (sum(mean(x[state]) for state in infected) for x in (before, now))
            change = self.equations.distance(now, before)
            # A seed too small to show in the change has yet to take off, or to die out.
            undecided = self._extinct < rho < EXTINCT and abs(rho - was) > NOTHING * rho
            at_rest = change < NOTHING and not undecided
            creeping = not at_rest and time > PATIENCE and rho <= min(was, FADED)
            if creeping:
                _warn(f"The contagion has faded, but the states still drift at μt = {time:.0f}.")
            if creeping or rho <= self._extinct:
                now = now | {state: np.zeros_like(now[state]) for state in infected}
            if creeping or at_rest:
                return {state: chance / sum(now.values()) for state, chance in now.items()}
        raise ConvergenceError(f"{self.equations.name} has not come to rest by μt = {time:g}.")

    def _steady_state(self) -> np.ndarray:
        """The dynamics choose among the steady states, and iteration gets there much sooner."""
        slowest = self._tables.alone[self._tables.alone > 0].min(initial=1)
        solver = self._solver(ROUGH, end=min(TRANSIENT / slowest, MAX_TRANSIENT))
        prevalence = self.equations.prevalence
        last_speed, rest, turns = 0.0, None, []
        while solver.status == "running":
            self._step(solver)
            rho, speed = prevalence(solver.y), prevalence(solver.f)
            if abs(speed) < min(CALM * rho, abs(last_speed)) and speed * last_speed > 0:
                if rest is None:
                    rest = self._settle(solver.y)
                ahead = np.sign(speed) * (prevalence(rest) - rho)
                if 0 < ahead < NEAR * rho and self._is_near(solver.y, rest):
                    return rest
            if speed * last_speed < 0:
                turns.append(rho)
            last_speed = speed

        rest = self._settle(solver.y)
        if len(turns) > 2 and abs(turns[-1] - turns[-2]) > NEAR * prevalence(rest) > 0:
            _warn(
                f"{self.equations.name} still oscillates at μt = {solver.t:.0f}. This is the "
                "steady state that it circles, and it may never get there."
            )
        return rest

    def _is_near(self, flat: np.ndarray, rest: np.ndarray) -> bool:
        now, then = self.equations.chances(flat), self.equations.chances(rest)
        return self.equations.distance(now, then) < NEAR * self.equations.prevalence(flat)

    def _settle(self, flat: np.ndarray) -> np.ndarray:
        return settle(
            lambda now: self.equations.at_rest(now, self._tables),
            state=flat.clip(0),
            watched=self.equations.infected_entries(),
            extinct=self._extinct,
        )

    def _step(self, solver: OdeSolver) -> None:
        if message := solver.step():
            raise ConvergenceError(f"{self.equations.name} could not be integrated: {message}")


def _warn(message: str) -> None:
    warnings.warn(message, ModelWarning, stacklevel=2)
