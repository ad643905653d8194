"""The questions that every model answers."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, ClassVar, Self

from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ..common.checks import check_number, check_share
from ..common.errors import ConvergenceError, ModelWarning
from ..process import SIS, Process
from ..process.fate import starts_by_itself
from ..process.rates import BETA
from ..process.start import RHO0, check_default
from ..structure.complex import rescale
from ..structure.memberships import Structure
from .long_run import Course, Rest, long_run
from .trajectory import Trajectory

#: A threshold below this range counts as 0, and one above it as none.
LAM_MIN, LAM_MAX = 1e-4, 1e3
#: Below this prevalence the closure bends the branch, so a turn there is no fold.
FOLD_MIN_RHO = 0.01


class NoGrowthRate(ConvergenceError):
    """A closure gives a vanishing seed no growth rate, as Kirkwood's for three rare nodes."""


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
    #: The mean numbers of links and of triangles at a node.
    _degrees: tuple[float, float]
    #: The decimal places to which the model can find its threshold.
    _digits = 10

    @classmethod
    def for_structure(cls, structure: Structure, **options: Any) -> Self:
        """The model of ``structure`` with these ``options``, or an InputError if it has none."""
        return cls(**options)

    @classmethod  # noqa: B027
    def _check_fits(cls, structure: Structure, process: Process) -> None:
        """Refuse a structure that would not fit in memory, before a complex is drawn from it."""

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

    def final(self, lam: float, lam_delta: float, rho0: float = RHO0) -> dict[str, float]:
        """Each state's share in the long run: the state of rest to which the course leads.

        If the course comes to no rest, or cannot be followed that far, this raises a
        :class:`ConvergenceError`.

        Parameters
        ----------
        lam, lam_delta
            The infectivities λ of links and λΔ of triangles.
        rho0
            The share of nodes that start infected.
        """
        shares = self._rest(lam, lam_delta, self._start(rho0)).shares
        return {state: shares.get(state, 0.0) for state in self.process.states}

    def stationary(self, lam: float, lam_delta: float, rho0: float = RHO0) -> float:
        """The prevalence ρ* in :meth:`final`, at the same ``lam``, ``lam_delta`` and ``rho0``."""
        shares = self.final(lam, lam_delta, rho0)
        return sum(shares[state] for state in self.process.infected)

    def threshold(self, lam_delta: float) -> float | None:
        """λ*, above which a vanishing seed grows. It is 0 if triangles suffice, None if no λ does.

        The seed meets the long run of a population in which everybody starts in the first state.
        A warning says so if there is another one without infection, or why there is no threshold.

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
        growth = cache(self._growth_curve(process, lam_delta))
        try:
            lam, grows = 1.0, growth(1.0) > 0
            self._warn_of_other_backgrounds(process, lam, lam_delta)
            while LAM_MIN < lam < LAM_MAX:
                previous, lam = lam, lam / 2 if grows else lam * 2
                if (growth(lam) > 0) != grows:
                    found = brentq(growth, previous, lam, xtol=0.1 ** (self._digits + 1))
                    return round(found, self._digits)
        except NoGrowthRate as reason:
            return self._none(f"No threshold is found. {reason}")
        return 0.0 if grows else None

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
    def _course(self, lam: float, lam_delta: float, start: Mapping[str, Any]) -> Course:
        """The course that the long run follows, from each state's share or each node's chance."""

    @abstractmethod
    def _growth_curve(self, process: Process, lam_delta: float) -> Callable[[float], float]:
        """A function of λ that is positive where a vanishing seed of the acting part grows."""

    @abstractmethod
    def _fold(self, process: Process, lam_delta: float) -> float | None:
        """The fold of the acting part of the process."""

    def _betas(self, lam: float, lam_delta: float) -> tuple[float, float]:
        """β/μ and βΔ/μ."""
        return rescale(
            check_number("lam", lam), check_number("lam_delta", lam_delta), *self._degrees
        )

    def _start(self, rho0: float) -> Mapping[str, Any]:
        rho0 = check_share("rho0", check_default(self.process, rho0))
        return {self.process.infected[0]: rho0, self.process.states[0]: 1 - rho0}

    def _rest(self, lam: float, lam_delta: float, start: Mapping[str, Any]) -> Rest:
        course = self._course(lam, lam_delta, start)
        rates = course.process.rates(*self._betas(lam, lam_delta))
        places = [(1, *self._degrees)[len(r.partners)] for r in course.process.reactions]
        try:
            return long_run(course, slowest=min(filter(None, rates * places), default=1))
        except ConvergenceError as error:
            point = f"λ = {lam:g}, λΔ = {lam_delta:g}"
            raise ConvergenceError(f"No long run is found at {point}. {error}") from None

    def _background(self, lam: float, lam_delta: float) -> Rest:
        """What a vanishing seed meets."""
        return self._rest(lam, lam_delta, {self.process.states[0]: 1})

    def _warn_of_other_backgrounds(self, process: Process, lam: float, lam_delta: float) -> None:
        healthy = [state for state in process.states if state not in process.infected]
        spreading = {
            x for r in process.only(healthy, process.reactions).reactions for x in r.partners
        }
        if not spreading:
            return
        background = self._background(lam, lam_delta).shares
        try:
            other = self._rest(lam, lam_delta, dict.fromkeys(healthy, 1 / len(healthy))).shares
        except ConvergenceError:
            return
        if lasting := sorted(spreading & set(other) - set(background)):
            self._none(
                f"The threshold is that of a seed among {' and '.join(background)} alone. "
                f"{' and '.join(lasting)} can also last without any infection, and a seed that "
                "arrives after that has another threshold."
            )

    def _acting(self, lam_delta: float) -> Process | None:
        """The part of the process that a seed can set going, or None if λ plays no part in it."""
        if not self._degrees[0]:
            return None
        process = self.process.acting(*self._betas(1, check_number("lam_delta", lam_delta)))
        process = process.reachable_from([process.states[0], process.infected[0]])
        return process if BETA in process.names else None

    def _none(self, reason: str) -> float | None:
        warnings.warn(reason, ModelWarning, stacklevel=3)
        return None

    def _process_in_words(self) -> str:
        return "" if self.process == SIS else f", process={self.process}"
