"""What an ensemble of runs measured."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from ..common.errors import InputError
from ..common.tables import Tabular, as_plain_html, node_table
from ..common.units import Unit
from ..process.infectivity import RATE_OF
from .binomial_interval import binomial_interval
from .closures import in_words

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


@dataclass(frozen=True, repr=False)
class Ensemble(Tabular):
    """The result of :func:`simulate`. :meth:`to_xarray` gives all of it, with named dimensions.

    Its table has a row for each point. :meth:`run_table`, :meth:`course_table` and
    :meth:`node_table` go into detail, and ``events`` is the log, if one was kept. The points of one
    run share some of their noise, so errors are taken across runs.

    The plain arrays have the axes (λ, λΔ, ρ0), and one for each of ``parameters``. ``shares`` has
    each state's mean share at ``t_max``, ``course`` the same at ``times``, and ``nodes`` for each
    node. ``stationary``, ``final`` and ``trajectories`` have the run as a first axis, and hold ρ*,
    the prevalence at ``t_max``, and the prevalence at ``times``.

    ``shutdowns`` has a dictionary for each shutdown of a schedule. It holds from ``time`` to
    ``until``, which is None if it outlasts the runs, and ``close`` names it. Each of ``links``,
    ``triangles`` and ``groups`` has the number ``closed``, the ``total`` and their ``share``, or is
    None if there are too many to count. With weights or timed contacts, it also has
    ``share_by_weight`` or ``share_by_time``. Random structures are counted over the first
    ``drawn`` runs. ``warning`` is None unless the shutdown closed almost nothing.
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
    labels: Sequence[Hashable] = ()
    attributes: Mapping[str, Sequence] | None = None
    #: Each state's share in each run. The last axis has the end, and then the times.
    run_shares: dict[str, np.ndarray] = field(default_factory=dict)
    #: In an outbreak, each run's share of nodes that were ever infected.
    final_sizes: np.ndarray | None = None
    events: "pd.DataFrame | None" = None
    #: β and βΔ, where they were given in place of λ and λΔ.
    betas: dict[str, np.ndarray] = field(default_factory=dict)
    unit: Unit = Unit()
    #: The seed, the simulator, the process, the structure and the settings.
    description: dict[str, Any] = field(default_factory=dict)
    #: What each shutdown closed.
    shutdowns: list[dict[str, Any]] = field(default_factory=list)

    @property
    def axes(self) -> dict[str, np.ndarray]:
        """The grid's axes, by name."""
        return {"lam": self.lam, "lam_delta": self.lam_delta, "rho0": self.rho0, **self.parameters}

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
            raise InputError("For the susceptibility, simulate with `quasi_stationary=True`.")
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

    def to_xarray(self) -> "xr.Dataset":
        """The runs as a dataset, whose attributes say how they were made. It goes to netCDF.

        ``shares`` has each state's share at the end of each run, and ``stationary`` its ρ*. Where
        there are any, ``final_size`` has each outbreak's size, ``course`` the shares over ``time``,
        and ``nodes`` each node's chance to end in each state.
        """
        from .dataset import to_dataset  # here, because xarray is slow to load

        return to_dataset(self)

    def run_table(self) -> "pd.DataFrame":
        """A row for each run and point, with its ρ* or its final size, and each state's share."""
        import pandas as pd

        runs, points = len(self.final), self.final[0].size
        columns = {"run": np.arange(runs).repeat(points)}
        columns |= {name: np.tile(values, runs) for name, values in self._grid().items()}
        lead = (
            {"rho": self.stationary}
            if self.final_sizes is None
            else {"final_size": self.final_sizes}
        )
        ends = {f"final_{state}": shares[..., 0] for state, shares in self.run_shares.items()}
        return pd.DataFrame(columns | {name: x.ravel() for name, x in (lead | ends).items()})

    def course_table(self) -> "pd.DataFrame":
        """A row for each point and time, with each state's mean share."""
        import pandas as pd

        if not len(self.times):
            raise InputError("For the course, simulate with `times`.")
        columns = {name: x.repeat(len(self.times)) for name, x in self._grid().items()}
        columns |= self.unit.columns(np.tile(self.times, self.final[0].size))
        return pd.DataFrame(columns | {state: x.ravel() for state, x in self.course.items()})

    def node_table(self) -> "pd.DataFrame":
        """A row for each point and node, with the node's chance to end in each state."""
        if not self.nodes:
            raise InputError("For the table of nodes, simulate with `nodes=True`.")
        return node_table(self.labels, self.attributes, self._grid(), self.nodes)

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), *self._shutdowns_in_words()])

    def _repr_html_(self) -> str:
        paragraphs = (f"<p>{escape(text)}</p>" for text in self._shutdowns_in_words())
        closed = as_plain_html("".join(paragraphs)) if self.shutdowns else ""
        return f"{super()._repr_html_()}{closed}"

    def _shutdowns_in_words(self) -> list[str]:
        return [closure["warning"] or in_words(closure) for closure in self.shutdowns]

    def _headline(self) -> str:
        return self.summary

    @property
    def summary(self) -> str:
        """How many runs it has, and which simulator made them."""
        how = (
            "event by event"
            if self.description.get("simulator") == "events"
            else "by the bit kernel"
        )
        where = f"each of {self.final[0].size:,} points" if self.final[0].size > 1 else "one point"
        return f"{len(self.final):,} runs at {where}, {how}"

    def _grid(self) -> dict[str, np.ndarray]:
        places = dict(zip(self.axes, np.indices(self.final.shape[1:]).reshape(len(self.axes), -1)))
        betas = {y: self.betas[y][places[x]] for x, y in RATE_OF.items() if y in self.betas}
        return {name: axis[places[name]] for name, axis in self.axes.items()} | betas

    def _summaries(self) -> dict[str, np.ndarray]:
        survival_low, survival_high = self.survival_interval()
        grids = {}
        if (sizes := self.final_sizes) is not None:
            spread = sizes.std(axis=0, ddof=1) if len(sizes) > 1 else sizes[0] * np.nan
            grids = {
                "final_size": sizes.mean(axis=0),
                "final_size_stderr": spread / len(sizes) ** 0.5,
            }
        grids |= {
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
        columns = list(self._summaries().items())
        if len(self.shares) > 2:  # with two states, rho_final says it all
            # In an outbreak they come before the prevalence, which is mostly 0 by the end.
            place = len(columns) if self.final_sizes is None else len(self._grid()) + 2
            columns[place:place] = ((f"final_{x}", y.ravel()) for x, y in self.shares.items())
        return dict(columns)
