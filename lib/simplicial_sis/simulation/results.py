"""What an ensemble of runs measured."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..common.errors import InputError
from ..common.tables import Tabular, node_table
from .binomial_interval import binomial_interval

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Ensemble(Tabular):
    """The result of :func:`simulate`. Summaries are arrays with axes (λ, λΔ, ρ0).

    Each of ``parameters`` that was given as a list adds an axis. ``shares`` has each state's mean
    share at ``t_max``, ``course`` the same with ``times`` as a last axis, and ``nodes`` the same
    with the nodes as a last axis.

    ``stationary`` and ``final`` hold each run's ρ* and its prevalence at ``t_max``, with the run as
    a first axis. ``trajectories`` has ``times`` as a further, last axis. The points of one run
    share their noise, so errors are taken across runs. The table has a row for each point.
    """

    lam: np.ndarray
    lam_delta: np.ndarray
    rho0: np.ndarray
    times: np.ndarray
    stationary: np.ndarray
    final: np.ndarray
    trajectories: np.ndarray
    parameters: dict[str, np.ndarray] = field(default_factory=dict)
    shares: dict[str, np.ndarray] = field(default_factory=dict)
    course: dict[str, np.ndarray] = field(default_factory=dict)
    nodes: dict[str, np.ndarray] = field(default_factory=dict)
    #: Each quasi-stationary run's mean of ρ².
    squares: np.ndarray | None = None
    labels: Sequence[Hashable] = field(default=(), repr=False)
    attributes: Mapping[str, Sequence] | None = field(default=None, repr=False)

    @property
    def survivors(self) -> np.ndarray:
        """The number of runs alive at the end."""
        return np.count_nonzero(self.final, axis=0)

    @property
    def survival(self) -> np.ndarray:
        """Their share of all runs."""
        return self.survivors / len(self.final)

    @property
    def rho(self) -> np.ndarray:
        """The mean ρ* of the runs alive at the end, or 0 if there are none."""
        return self.stationary.sum(axis=0, where=self.final > 0) / self.survivors.clip(1)

    @property
    def rho_stderr(self) -> np.ndarray:
        """The standard error of ``rho``: 0 with no survivor, and NaN with only one."""
        alive = self.survivors
        squares = ((self.stationary - self.rho) ** 2).sum(axis=0, where=self.final > 0)
        return np.where(alive == 1, np.nan, np.sqrt(squares / (alive * (alive - 1)).clip(1)))

    @property
    def rho_all(self) -> np.ndarray:
        """The mean ρ* of all runs, dead or alive."""
        return self.stationary.mean(axis=0)

    @property
    def rho_final(self) -> np.ndarray:
        """The mean prevalence of all runs exactly at ``t_max``."""
        return self.final.mean(axis=0)

    def survival_interval(self) -> tuple[np.ndarray, np.ndarray]:
        """The exact (Clopper–Pearson) 95% interval of the survival probability."""
        return binomial_interval(self.survivors, len(self.final))

    @property
    def susceptibility(self) -> np.ndarray:
        """χ = N(⟨ρ²⟩ − ⟨ρ⟩²)/⟨ρ⟩ over all quasi-stationary samples. It peaks at the transition."""
        return self._susceptibility(lambda by_run: by_run.mean(axis=0))

    @property
    def susceptibility_stderr(self) -> np.ndarray:
        """Its standard error, from leaving out one run at a time. NaN with only one run."""
        runs = len(self.final)
        if runs == 1:
            return self.susceptibility * np.nan
        without_one = self._susceptibility(lambda x: (x.sum(axis=0) - x) / (runs - 1))
        return np.sqrt((runs - 1) * without_one.var(axis=0))

    def _susceptibility(self, mean: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        if self.squares is None:
            raise InputError("For the susceptibility, simulate with quasi_stationary=True.")
        rho = mean(self.stationary)
        return len(self.labels) * (mean(self.squares) - rho**2).clip(0) / rho

    def points(self, nested: bool = False) -> list[dict[str, Any]]:
        """The rows of its table as plain records, ready for JSON. None stands for NaN.

        If ``nested``, the states' shares are under ``final`` and ``course``, by state.
        """
        columns = self._summaries() if nested else self._columns()
        records = []
        for row in zip(*(column.tolist() for column in columns.values())):
            values = [None if math.isnan(value) else value for value in row]
            records.append(dict(zip(columns, values)))
        if nested:
            for record, point in zip(records, np.ndindex(self.final.shape[1:])):
                record["final"] = {state: x[point].item() for state, x in self.shares.items()}
                if len(self.times):
                    record["course"] = {
                        state: x[point].tolist() for state, x in self.course.items()
                    }
        return records

    def node_table(self) -> "pd.DataFrame":
        """A row for each point and node, with the node's chance to end in each state."""
        if not self.nodes:
            raise InputError("For the table of nodes, simulate with nodes=True.")
        return node_table(self.labels, self.attributes, self._grid(), self.nodes)

    def _headline(self) -> str:
        return f"{len(self.final):,} runs at each of {self.final[0].size:,} points"

    def _grid(self) -> dict[str, np.ndarray]:
        axes = {"lam": self.lam, "lam_delta": self.lam_delta, "rho0": self.rho0, **self.parameters}
        grids = np.meshgrid(*axes.values(), indexing="ij")
        return {name: grid.ravel() for name, grid in zip(axes, grids)}

    def _summaries(self) -> dict[str, np.ndarray]:
        survival_low, survival_high = self.survival_interval()
        grids = {
            "rho": self.rho,
            "rho_stderr": self.rho_stderr,
            "rho_all": self.rho_all,
            "rho_final": self.rho_final,
            "survival": self.survival,
            "survival_low": survival_low,
            "survival_high": survival_high,
        }
        if self.squares is not None:
            grids["susceptibility"] = self.susceptibility
            grids["susceptibility_stderr"] = self.susceptibility_stderr
        return self._grid() | {name: grid.ravel() for name, grid in grids.items()}

    def _columns(self) -> dict[str, np.ndarray]:
        columns = self._summaries()
        if len(self.shares) > 2:  # with two states, rho_final says it all
            columns |= {f"final_{state}": share.ravel() for state, share in self.shares.items()}
        return columns
