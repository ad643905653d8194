"""What follows from coupled master equations: trajectories, the long run, transitions."""

from abc import abstractmethod
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..checks import check_number, check_share, check_times
from ..derivation.symbols import density
from ..errors import InputError
from ..process import Process
from ..process.start import RHO0
from ..structure.memberships import Structure
from .branch import Branch
from .coupled import Chances, Coupled
from .course import Course
from .model import Model
from .pinned import VANISHING, PinnedBranch, with_return
from .trajectory import Trajectory

#: A whole branch is for drawing, so its states are found less precisely than a transition.
FOR_A_CURVE = 1e-5


class CoupledModel(Model):
    """A model whose equations are :class:`Coupled`, on one ``structure``."""

    structure: Structure

    @abstractmethod
    def _equations(self, process: Process) -> Coupled:
        """Those of the whole process, or of a part of it."""

    def _seeds(self, rho0: float) -> float:
        return check_share("rho0", rho0)

    def _start(self, rho0: float) -> Chances:
        first, seeds = self.process.states[0], self.process.infected[0]
        return {seeds: np.array(rho0), first: np.array(1 - rho0)}

    def _betas(self, lam: float, lam_delta: float) -> tuple[float, float]:
        return self.structure.rates(check_number("lam", lam), check_number("lam_delta", lam_delta))

    def _course(self, lam: float, lam_delta: float, start: Chances) -> Course:
        betas = self._betas(lam, lam_delta)
        present = [state for state, chance in start.items() if chance.any()]
        process = self.process.acting(*betas).reachable_from(present)
        return Course(self._equations(process), process.rates(*betas), start)

    def _shares(self, course: Course, chances: Chances) -> dict[str, float]:
        """With the states that the course never meets."""
        shares = {state: course.equations.mean(chance) for state, chance in chances.items()}
        return {state: shares.get(state, 0.0) for state in self.process.states}

    def trajectory(self, lam: float, lam_delta: float, rho0: float, times: ArrayLike) -> Trajectory:
        times = check_times(times)
        course = self._course(lam, lam_delta, self._start(self._seeds(rho0)))
        rows = [list(self._shares(course, chances).values()) for chances in course.at(times)]
        return Trajectory(times, dict(zip(map(density, self.process.states), np.transpose(rows))))

    def _end(self, lam: float, lam_delta: float, rho0: float) -> tuple[Course, Chances]:
        if rho0 := self._seeds(rho0):
            rho0 = max(rho0, VANISHING)  # a smaller seed only takes longer to the same end
        course = self._course(lam, lam_delta, self._start(rho0))
        chances = course.end()
        if chances is None:
            course = self._course(lam, lam_delta, {self.process.states[0]: np.ones(1)})
            chances = course.end()
        return course, chances or {}

    def final(self, lam: float, lam_delta: float, rho0: float = RHO0) -> dict[str, float]:
        return self._shares(*self._end(lam, lam_delta, rho0))

    def _pinned(self, process: Process, lam_delta: float, **options: float) -> PinnedBranch:
        betas_at = partial(self._betas, lam_delta=lam_delta)
        return PinnedBranch(self._equations(process), betas_at, **options)

    def _threshold(self, process: Process, lam_delta: float) -> float | None:
        return self._pinned(with_return(process), lam_delta).threshold()

    def _fold(self, process: Process, lam_delta: float) -> float | None:
        equations = self._equations(process)
        if equations.home is None:
            return self._none(f"{equations.name} finds a fold only if lone nodes all end alike.")
        return self._pinned(process, lam_delta).fold()

    def branch(self, lam_delta: float, lam_max: float = 2.0, rho_min: float = 1e-3) -> Branch:
        """The endemic branch. It counts as stable where ρ rises with λ.

        That misses a state that is unstable by oscillation, which a process with immunity can have.

        Parameters
        ----------
        lam_delta
            The infectivity λΔ of triangles.
        lam_max
            The branch starts at this λ or above.
        rho_min
            It ends at this prevalence. Any part of it at λ ≤ 0 is left out.
        """
        lam_max = check_number("lam_max", lam_max)
        rho_min = check_number("rho_min", rho_min, low=VANISHING, high=1)
        process = self._acting(lam_delta)
        if not (process and process.recurs and self._equations(process).home):
            raise InputError(
                "This model has an endemic branch only if λ acts, nodes can be infected again, "
                "and lone nodes all end alike."
            )
        return self._pinned(process, lam_delta, tolerance=FOR_A_CURVE).branch(lam_max, rho_min)

    def _acting(self, lam_delta: float) -> Process | None:
        return super()._acting(lam_delta) if self.structure.k else None
