"""What follows from coupled master equations: trajectories, the long run, transitions."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from ...common.checks import check_number
from ...common.errors import InputError
from ...derivation.symbols import density
from ...process import Process
from ...process.fate import pile_up, spreading, why_no_generations
from ...process.reactions import GroupSizes
from ...process.stages import in_first_stages, over_stages
from ...structure.protocol import Structure
from ...structure.sites import betas
from ..branch import Branch
from ..long_run import NEGLIGIBLE, Equilibrium
from ..model import Model, OneRate
from ..strains import Fold
from ..trajectory import Trajectory
from .coupled_solver import CoupledSolver
from .equations import Coupled
from .invasion import SEED, reproduction_number
from .pinned import VANISHING, PinnedBranch

#: A whole branch is for drawing, so its states are found less precisely than a transition.
FOR_A_CURVE = 1e-5
#: The tolerance of a reproduction number that is reported, and not only compared with 1.
PRECISELY = 1e-9
#: A smaller seed would leave floating point no room for a trough.
SMALLEST_SEED = 1e-200
#: A reproduction number above this exceeds 1 by more than the error of such a state.
INVADING = 1 + 10 * FOR_A_CURVE


class CoupledModel(Model):
    """A model whose equations are :class:`Coupled`, on one ``structure``."""

    structure: Structure
    takes_groups = True
    _digits = 7
    reproduction_meaning = (
        "It is R*: the factor by which cases multiply if one generation is all the outbreaks that "
        "a case starts within its groups or blocks. It is not the R0 of one person, though both "
        "pass 1 together."
    )

    @classmethod
    def for_structure(cls, structure: Structure, **options: Any) -> Self:
        return cls(structure, **options)  # type: ignore[call-arg]  # each takes its structure first

    @abstractmethod
    def _equations(self, process: Process) -> Coupled:
        """The equations of the whole process, or of a part of it."""

    @property
    def _degrees(self) -> tuple[float, float]:  # type: ignore[override]
        structure, sites = self.structure, self.process.sites
        k = structure.neighbours if "groups" in sites else structure.k
        return k, structure.k_delta if "triangles" in sites else 0

    @cached_property
    def _sizes(self) -> GroupSizes | None:  # type: ignore[override]
        return self.structure.group_sizes() if self.process.in_groups else None

    def _betas(self, lam: float, lam_delta: float) -> tuple[float, float]:
        lams = check_number("lam", lam), check_number("lam_delta", lam_delta)
        return betas(self.structure, *lams, self.process.in_groups)

    def _solver(
        self, lam: float, lam_delta: float, start: Mapping[str, Any], rough: bool = True
    ) -> CoupledSolver:
        rates, start = self._betas(lam, lam_delta), in_first_stages(self.process, start)
        present = {state: np.array(chance) for state, chance in start.items() if np.any(chance)}
        if rough:  # such a seed only takes longer to the same end
            present = {state: p + np.where(p > 0, SMALLEST_SEED, 0) for state, p in present.items()}
        process = self._staged.acting(*rates, self._sizes).reachable_from(present)
        return CoupledSolver(self._equations(process), rates, present, rough)

    def _trajectory(
        self, lam: float, lam_delta: float, start: Mapping[str, Any], times: np.ndarray
    ) -> Trajectory:
        solver = self._solver(lam, lam_delta, start, rough=False)
        by_time = np.array([solver.shares(time) for time in times])
        by_stage = dict(zip(solver.process.states, by_time.T))
        shares = over_stages(self.process, by_stage, nobody=np.zeros(len(times)))
        series = {density(state): values for state, values in shares.items()}
        return Trajectory(times, series, self._setup.unit)

    def _growth_curve(self, process: Process, lam_delta: float) -> Callable[[float], float]:
        if pile_up(process, process.reachable_from(process.states[:1]).states):
            self._warn(
                "Former cases pile up beside a small seed, and can be changed again. The threshold "
                "is where such a seed can hold its own. If they fall ill more easily than the "
                "others, a fresh seed may need a larger λ to grow, which a trajectory would show."
            )
        factor_at = self._factor_curve(process, lam_delta)
        return lambda lam: factor_at(lam) - 1

    def _generation_factor(self, lineage: Process, lam: float, lam_delta: float) -> float | None:
        if reason := why_no_generations(lineage, self._background(lam, lam_delta).shares):
            self._warn(f"There is no reproduction number. {reason}")
            return None
        if not (cases := spreading(lineage, lineage.infected)):
            return 0.0
        watched = Process(lineage.states, lineage.reactions, cases, lineage.parameters)
        return self._factor_curve(watched, lam_delta, tolerance=PRECISELY, decided_at=np.inf)(lam)

    def _factor_curve(
        self, process: Process, lam_delta: float, **precision: Any
    ) -> Callable[[float], float]:
        """From λ, to the factor by which a generation multiplies a vanishing seed."""
        equations = self._equations(process)
        seeds = equations.involving(process.infected)
        flat = np.zeros(len(seeds))

        def factor_at(lam: float) -> float:
            lasting, (smaller, background) = self._background(lam, lam_delta)
            absent = equations.involving(set(process.states) - set(smaller.process.states))
            rare = equations.involving(set(process.states) - set(lasting))
            # The seeds start as they ended at the last λ, which saves most of the work.
            seeded = flat + NEGLIGIBLE * SEED / len(flat)
            flat[~absent] = background
            flat[rare] = seeded[rare]
            tables = equations.tables(self._betas(lam, lam_delta))
            return reproduction_number(equations, tables, flat, seeds, rare, **precision)

        return factor_at

    def _invades(
        self,
        lineage: Process,
        seeds: list[str],
        equilibrium: Equilibrium,
        lam: float,
        lam_delta: float,
    ) -> bool:
        equations, (other, background) = self._equations(lineage), equilibrium.variables
        rare = equations.involving(set(lineage.states) - set(equilibrium.shares))
        flat = np.full(len(rare), SEED / len(rare))
        flat[~rare] = background[
            ~other.involving(set(other.process.states) - set(equilibrium.shares))
        ]
        tables, watched = equations.tables(self._betas(lam, lam_delta)), equations.involving(seeds)
        return reproduction_number(equations, tables, flat, watched, rare, held=True) > INVADING

    def _pinned(self, process: Process, lam_delta: float, **options: float) -> PinnedBranch:
        betas_at = partial(self._betas, lam_delta=lam_delta)
        return PinnedBranch(self._equations(process), betas_at, **options)

    def _fold(self, process: Process, lam_delta: float) -> Fold | None:
        equations = self._equations(process)
        if equations.home is None:
            self._warn(f"{equations.name} finds a fold only if lone nodes all end alike.")
            return None
        return self._pinned(process, lam_delta).fold(self._invaders(lam_delta))

    def branch(
        self,
        lam_delta: float | None = None,
        lam_max: float = 2.0,
        rho_min: float = 1e-3,
        *,
        beta_delta: OneRate | None = None,
    ) -> Branch:
        """The endemic branch. It counts as stable where ρ rises with λ and nothing can invade it.

        That misses a state that is unstable by oscillation, which a process with immunity can have.
        Of several strains, the branch is that of those which prevail at ``lam_max``.

        Parameters
        ----------
        lam_delta
            The infectivity λΔ of triangles.
        lam_max
            The branch starts at this λ or above.
        rho_min
            It ends at this prevalence. Any part of it at λ ≤ 0 is left out.
        beta_delta
            The rate itself, in place of ``lam_delta``.
        """
        lam_max = check_number("lam_max", lam_max)
        rho_min = check_number("rho_min", rho_min, low=VANISHING, high=1)
        _, lam_delta = self.infectivities(0, lam_delta, beta_delta=beta_delta)
        process = self._acting(lam_delta)
        if process:
            process = self._prevailing(process, max(lam_max, 1), lam_delta)
        if not (process and process.recurs and self._equations(process).home):
            raise InputError(
                "This model has an endemic branch only if λ acts, nodes can be infected again, "
                "and lone nodes all end alike."
            )
        pinned = self._pinned(process, lam_delta, tolerance=FOR_A_CURVE)
        return pinned.branch(lam_max, rho_min, self._invaders(lam_delta))
