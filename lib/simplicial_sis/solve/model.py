"""The questions that every model answers."""

import warnings
from abc import ABC, abstractmethod
from typing import Any, ClassVar, Self

from numpy.typing import ArrayLike

from ..checks import check_number
from ..errors import ModelWarning
from ..process import SIS, Process
from ..process.fate import starts_by_itself
from ..process.rates import BETA
from ..process.start import RHO0
from ..structure.memberships import Structure
from .trajectory import Trajectory

#: A threshold below this range counts as 0, and one above it as none.
LAM_MIN, LAM_MAX = 1e-4, 1e3
#: Below this prevalence the closure bends the branch, so a turn there is no fold.
FOLD_MIN_RHO = 0.01


class Model(ABC):
    """A model of one ``process``. All answer the same questions, with time in units of 1/μ.

    Examples
    --------
    >>> model = sis.IndividualModel()
    >>> isinstance(model, sis.Model), round(model.stationary(lam=2, lam_delta=0), 3)
    (True, 0.5)
    """

    process: Process = SIS
    #: The names of the options that :meth:`for_structure` takes, besides ``process``.
    options: ClassVar[tuple[str, ...]] = ()
    #: Whether it needs every link, so that a complex must be drawn from an :class:`RSC`.
    needs_complex: ClassVar[bool] = False

    @classmethod
    def for_structure(cls, structure: Structure, **options: Any) -> Self:
        """The model of ``structure`` with these ``options``, or an InputError if it has none."""
        return cls(**options)

    @abstractmethod
    def trajectory(self, lam: float, lam_delta: float, rho0: float, times: ArrayLike) -> Trajectory:
        """The densities over time.

        Parameters
        ----------
        lam, lam_delta
            The infectivities λ of links and λΔ of triangles.
        rho0
            The share of nodes that start infected, independently of one another.
        times
            Ascending, and at least 0.
        """

    @abstractmethod
    def final(self, lam: float, lam_delta: float, rho0: float = RHO0) -> dict[str, float]:
        """Each state's share in the long run.

        Parameters
        ----------
        lam, lam_delta
            The infectivities λ of links and λΔ of triangles.
        rho0
            The share of nodes that start infected.
        """

    def stationary(self, lam: float, lam_delta: float, rho0: float = RHO0) -> float:
        """The prevalence ρ* in :meth:`final`, at the same ``lam``, ``lam_delta`` and ``rho0``."""
        shares = self.final(lam, lam_delta, rho0)
        return sum(shares[state] for state in self.process.infected)

    def threshold(self, lam_delta: float) -> float | None:
        """λ*, above which a vanishing seed grows. It is 0 if triangles suffice, None if no λ does.

        The seed meets the state that a population without infection ends in. If the process can
        have no threshold, a warning says why.

        Parameters
        ----------
        lam_delta
            The infectivity λΔ of triangles.
        """
        process = self._acting(lam_delta)
        if process is None:
            return self._none("There is no threshold, since λ acts nowhere.")
        if starts_by_itself(process):
            return self._none("There is no threshold, since the infection can start by itself.")
        return self._threshold(process, lam_delta)

    def fold(self, lam_delta: float) -> float | None:
        """λc, the highest local minimum of λ along the endemic branch with ρ ≥ 0.01, or None.

        It is 0 or less where the endemic state survives down to λ = 0. If the process can have no
        fold, a warning says why.

        Parameters
        ----------
        lam_delta
            The infectivity λΔ of triangles.
        """
        process = self._acting(lam_delta)
        if process is None:
            return self._none("There is no fold, since λ acts nowhere.")
        if not process.recurs:
            return self._none("There is no fold, since no node is infected twice.")
        fold = self._fold(process, lam_delta)
        # Where infection starts by itself, it is no news that it lasts down to λ = 0.
        return None if fold is not None and fold <= 0 and starts_by_itself(process) else fold

    @abstractmethod
    def _betas(self, lam: float, lam_delta: float) -> tuple[float, float]:
        """β/μ and βΔ/μ."""

    @abstractmethod
    def _threshold(self, process: Process, lam_delta: float) -> float | None:
        """Of the ``process`` that :meth:`_acting` gives."""

    @abstractmethod
    def _fold(self, process: Process, lam_delta: float) -> float | None:
        """Of the same."""

    def _acting(self, lam_delta: float) -> Process | None:
        """The part of the process that a seed can set going, or None if λ plays no part in it."""
        process = self.process.acting(*self._betas(1, check_number("lam_delta", lam_delta)))
        process = process.reachable_from([process.states[0], process.infected[0]])
        return process if BETA in process.names else None

    def _none(self, reason: str) -> float | None:
        warnings.warn(reason, ModelWarning, stacklevel=3)
        return None

    def _process_in_words(self) -> str:
        return "" if self.process == SIS else f", process={self.process}"
