"""Chance in a small population: the group model, reduced to a chain in the number infected.

This is a heuristic. It supposes that who is infected follows from how many are, and that the nodes'
risks are then those of the steady state with that prevalence.
"""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.integrate import odeint
from scipy.interpolate import PchipInterpolator

from ...common.errors import ConvergenceError
from ...common.tables import Tabular
from ..model import LAM_MAX
from .pinned import PinnedBranch

#: The prevalences at which the model is held steady. They lie closer where chance matters most.
PREVALENCES = np.linspace(np.sqrt(0.85), np.sqrt(0.005), 12) ** 2
#: A chain needs a steady state at this many of those prevalences.
FEWEST_POINTS = 3
#: The precision of those steady states, which is far below the heuristic's own error.
ROUGHLY = 1e-3
#: Among fewer nodes than this, one case more or less is too large a step for the reduction.
FEWEST_NODES = 30
#: For the integration of the chain's master equation.
TOLERANCE, MAX_STEPS = 1e-8, 100_000


@dataclass(frozen=True, repr=False)
class Survival(Tabular):
    """The result of :meth:`GroupModel.survival`. Its table has a row for each of ``times``.

    ``survival`` is the chance that some node is still infected at each time. ``rho_survivors`` is
    the mean prevalence at each time, among the outcomes in which some node is.
    """

    times: np.ndarray
    survival: np.ndarray
    rho_survivors: np.ndarray

    def _headline(self) -> str:
        return "The chance that the contagion is still there, by a heuristic"

    def _columns(self) -> dict[str, np.ndarray]:
        return {"time": self.times, "survival": self.survival, "rho_survivors": self.rho_survivors}


@dataclass(frozen=True)
class Chain:
    """A birth–death chain: the rates ``up`` and ``down`` by one case, from 1, 2, …, N cases."""

    up: np.ndarray
    down: np.ndarray

    @classmethod
    def of_recoveries(cls, n: int) -> "Chain":
        """The chain of ``n`` nodes that recover at the rate 1, and infect nobody."""
        return cls(up=np.zeros(n), down=np.arange(1.0, n + 1))

    def survival(self, cases: int, times: np.ndarray) -> Survival:
        """The chance that cases are left at each of ``times``, from so many ``cases`` at time 0."""
        n = len(self.up)
        if cases == 0:
            return Survival(times, np.zeros(len(times)), np.zeros(len(times)))
        start = np.zeros(n + 1)
        start[cases] = 1
        with warnings.catch_warnings(action="ignore"):  # a failure shows in the report
            path, report = odeint(
                self._derivative,
                y0=start,
                t=[0, *times],
                Dfun=self._jacobian,
                ml=1,
                mu=1,
                rtol=TOLERANCE,
                atol=TOLERANCE / n,
                mxstep=MAX_STEPS,
                full_output=True,
            )
        if times[-1] > 0 and "successful" not in report["message"]:
            raise ConvergenceError(f"The chance of survival is not found at μt = {times[-1]:g}.")
        cumulative_hazard, given_alive = path[1:, 0].clip(0), path[1:, 1:].clip(0)
        prevalence = given_alive @ np.arange(1, n + 1) / given_alive.sum(axis=1) / n
        return Survival(times, np.exp(-cumulative_hazard), prevalence)

    def _derivative(self, state: np.ndarray, time: float) -> np.ndarray:
        """The time derivative of −log(survival), and then of the distribution among the survivors.

        That distribution keeps its sum, and so its digits, however unlikely survival becomes.
        """
        alive = state[1:]
        hazard = self.down[0] * alive[0] / alive.sum()
        change = (hazard - self.up - self.down) * alive
        change[1:] += (self.up * alive)[:-1]
        change[:-1] += (self.down * alive)[1:]
        return np.append(hazard, change)

    def _jacobian(self, state: np.ndarray, time: float) -> np.ndarray:
        """The three middle diagonals of the Jacobian, which are all that the solver needs."""
        hazard = self.down[0] * state[1]
        diagonals = self.down, hazard - self.up - self.down, self.up
        return np.pad(diagonals, [(0, 0), (1, 0)])


def reduce_to_chain(branch: PinnedBranch, infectivity: float, n: int) -> Chain:
    """The chain of SIS among ``n`` nodes, whose two infectivities sum to ``infectivity``.

    Along the ``branch`` that sum varies, while their ratio stays.
    """
    cases, highest = np.arange(1, n + 1), branch.highest()
    needed, risks = _held_steady(branch, highest * PREVALENCES)
    held = risks.sum(axis=1)

    # We follow the sum of the cases, each weighted by its node's risk, and convert it to a count.
    slopes = np.gradient(risks, held, axis=0, edge_order=2)
    per_case = (risks * slopes).sum(axis=1)
    drift_scale = np.interp(cases, held, (risks**2).sum(axis=1) / per_case / held)
    noise_scale = np.interp(cases, held, (risks**3).sum(axis=1) / per_case**2 / held)

    # Infections for each recovery: 1 where the infectivity is just what is needed.
    curve = PchipInterpolator(np.append(held, highest * n), np.append(infectivity / needed, 0))
    per_recovery = curve(cases.clip(0, highest * n)).clip(0)
    per_recovery *= n / (n - 1)  # since a case cannot infect itself
    drift = drift_scale * cases * (per_recovery - 1)
    noise = np.maximum(noise_scale * cases * (per_recovery + 1), np.abs(drift))
    up, down = (noise + drift) / 2, (noise - drift) / 2
    return Chain(up=np.append(up[:-1], 0), down=np.append(down[:-1], n))


def _held_steady(branch: PinnedBranch, rhos: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The infectivity that holds each prevalence in ``rhos`` steady, and the nodes' risks there.

    They come in reverse order, and without the prevalences that have no steady state.
    """
    needed, risks = [], []
    for rho in rhos:
        infectivity = branch.lam_at(rho)
        if 0 < infectivity < LAM_MAX:
            needed.append(infectivity)
            risks.append(branch.risk())
    if len(needed) < FEWEST_POINTS:
        raise ConvergenceError(
            "The chance of survival is built on the group model's steady states, and this "
            "structure has none. Simulate instead."
        )
    return np.array(needed[::-1]), np.array(risks[::-1])
