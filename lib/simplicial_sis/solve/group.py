"""The group model, which follows every node, link and triangle of one complex."""

from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..checks import check_number, check_share, check_times
from ..derivation.symbols import density
from ..errors import InputError
from ..machine import require_memory
from ..process import SIS, Process, ProcessLike, read_process
from ..process.start import FREE, RHO0, Start, chosen_states, seed_share, warn_if_crowded
from ..structure.complex import Complex, check_weights
from ..structure.random import RSC
from ..tables import node_table
from .clusters import Clusters, bytes_needed
from .course import Chances, Course
from .layout import lay_out
from .model import Model
from .pinned import VANISHING, PinnedBranch, with_return
from .trajectory import Trajectory

if TYPE_CHECKING:
    import pandas as pd


class GroupModel(Model):
    """A joint distribution for each node, link and triangle of one complex or hypergraph.

    Parameters
    ----------
    structure
        The complex. The rates follow from its own k and kΔ.
    process
        A :class:`Process`, or a name or file that :func:`read_process` takes.
    start
        For some states, the labels of the nodes that start in them, as for :func:`simulate`.
        The threshold and the fold do not depend on a start.
    weights
        Whether to multiply the rates of each link and triangle by its weight.

    Examples
    --------
    >>> model = sis.GroupModel(sis.RSC(n=500).sample(seed=0))
    >>> round(model.stationary(lam=1.5, lam_delta=3), 1)
    0.7
    """

    options = ("start", "weights")
    needs_complex = True

    def __init__(
        self,
        structure: Complex,
        process: ProcessLike = SIS,
        *,
        start: Start | None = None,
        weights: bool = False,
    ) -> None:
        if not isinstance(structure, Complex):
            raise InputError("The group model needs a Complex. RSC.sample() and read() make one.")
        self.structure = structure
        self.process = read_process(process)
        triangles = len(structure.triangles)
        pairs = len(structure.links) + 3 * triangles * structure.hypergraph
        size = bytes_needed(self.process, (structure.n, pairs, triangles))
        require_memory(size, "The group model", "Use the pair model, or a part of the data.")
        self._chosen = chosen_states(self.process, structure.labels, start)
        self._layout = lay_out(structure, check_weights(structure, weights))

    def __repr__(self) -> str:
        return f"GroupModel({self.structure}{self._process_in_words()})"

    @classmethod
    def for_structure(cls, structure: RSC | Complex, **options: Any) -> Self:
        return cls(structure, **options)  # type: ignore[arg-type]  # a recipe gets a message

    def _betas(self, lam: float, lam_delta: float) -> tuple[float, float]:
        return self.structure.rates(check_number("lam", lam), check_number("lam_delta", lam_delta))

    def _start(self, rho0: float) -> Chances:
        """ρ0·N seeds are spread evenly over the nodes whose state is not chosen."""
        warn_if_crowded(self._chosen, rho0)
        free = self._chosen == FREE
        seeded = min(rho0 / free.mean(), 1) if free.any() else 0
        chances = {state: 1.0 * (self._chosen == i) for i, state in enumerate(self.process.states)}
        chances[self.process.states[0]] += free * (1 - seeded)
        chances[self.process.infected[0]] += free * seeded
        return chances

    def _seeds(self, rho0: float) -> float:
        return check_share("rho0", seed_share(self.process, self._chosen, rho0))

    def _clusters(self, process: Process) -> Clusters:
        return Clusters(self._layout, self.structure.n, process)

    def _course(self, lam: float, lam_delta: float, start: Chances) -> Course:
        betas = self._betas(lam, lam_delta)
        present = [state for state, chance in start.items() if chance.any()]
        process = self.process.acting(*betas).reachable_from(present)
        return Course(self._clusters(process), process.rates(*betas), start)

    def _for_all_states(self, chances: Chances) -> Chances:
        nobody = np.zeros(self.structure.n)
        return {state: chances.get(state, nobody) for state in self.process.states}

    def trajectory(self, lam: float, lam_delta: float, rho0: float, times: ArrayLike) -> Trajectory:
        times = check_times(times)
        course = self._course(lam, lam_delta, self._start(self._seeds(rho0)))
        shares = np.zeros((len(self.process.states), len(times)))
        for column, chances in zip(shares.T, course.at(times)):
            column[:] = [chance.mean() for chance in self._for_all_states(chances).values()]
        return Trajectory(times, dict(zip(map(density, self.process.states), shares)))

    def nodes(self, lam: float, lam_delta: float, rho0: float = RHO0) -> dict[str, np.ndarray]:
        """For each state, each node's chance to be in it in the long run, in the labels' order.

        Their means are :meth:`final`, which takes the same ``lam``, ``lam_delta`` and ``rho0``.
        """
        if rho0 := self._seeds(rho0):
            rho0 = max(rho0, VANISHING)  # a smaller seed only takes longer to the same end
        chances = self._course(lam, lam_delta, self._start(rho0)).end()
        if chances is None:
            untouched = {self.process.states[0]: np.ones(self.structure.n)}
            chances = self._course(lam, lam_delta, untouched).end()
        return self._for_all_states(chances or {})

    def node_table(self, lam: float, lam_delta: float, rho0: float = RHO0) -> "pd.DataFrame":
        """:meth:`nodes` at ``lam``, ``lam_delta`` and ``rho0``, with a row for each node."""
        point = {"lam": lam, "lam_delta": lam_delta, "rho0": self._seeds(rho0)}
        return node_table(self.structure.labels, point, self.nodes(lam, lam_delta, rho0))

    def risk(self, lam: float, lam_delta: float, rho0: float = RHO0) -> np.ndarray:
        """Each node's stationary chance to be infected, in the order of the labels.

        Its mean is :meth:`stationary`, which takes the same ``lam``, ``lam_delta`` and ``rho0``.
        """
        chances = self.nodes(lam, lam_delta, rho0)
        return np.sum([chances[state] for state in self.process.infected], axis=0)

    def final(self, lam: float, lam_delta: float, rho0: float = RHO0) -> dict[str, float]:
        return {state: float(x.mean()) for state, x in self.nodes(lam, lam_delta, rho0).items()}

    def _branch(self, process: Process, lam_delta: float) -> PinnedBranch:
        return PinnedBranch(self.structure, self._clusters(process), lam_delta)

    def _threshold(self, process: Process, lam_delta: float) -> float | None:
        return self._branch(with_return(process), lam_delta).threshold()

    def _fold(self, process: Process, lam_delta: float) -> float | None:
        clusters = self._clusters(process)
        if clusters.home is None:
            return self._none("The group model finds a fold only if lone nodes all end alike.")
        return self._branch(process, lam_delta).fold()

    def _acting(self, lam_delta: float) -> Process | None:
        return super()._acting(lam_delta) if self.structure.k else None
