"""The questions that every model answers."""

import warnings
from abc import ABC
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ..common.checks import check_number, check_share, check_times
from ..common.errors import ConvergenceError, InputError, ModelWarning
from ..common.units import Unit
from ..process import SIS, Process, ProcessLike, read_process
from ..process.fate import lineages, spreading, starts_by_itself
from ..process.infectivity import infectivities
from ..process.rates import BETA
from ..process.reactions import GroupSizes
from ..process.start import (
    FREE,
    RHO0,
    Shares,
    Start,
    check_shares,
    chosen_states,
    first_chances,
    seed_share,
)
from ..structure.complex import rescale
from ..structure.sites import Structure
from .long_run import Course, Rest, long_run
from .strains import Fold, Invaders, residents
from .trajectory import Trajectory

Numbers = float | Sequence[float] | np.ndarray
#: A threshold below this range counts as 0, and one above it as none.
LAM_MIN, LAM_MAX = 1e-4, 1e3
#: Below this prevalence the closure bends the branch, so a turn there is no fold.
FOLD_MIN_RHO = 0.01
#: The first λ at which we look for an endemic state, on the way down to a fold.
TOP_LAM = 2


class NoGrowthRate(ConvergenceError):
    """A closure gives a vanishing seed no growth rate, as Kirkwood's for three rare nodes."""


class Model(ABC):  # noqa: B024
    """A model of one ``process``. All answer the same questions, with time in units of 1/μ.

    Where a question has one number for an answer, arrays of λ, λΔ and ρ0 give an array of answers.
    They broadcast as in NumPy. An infectivity that no rate uses may be left out.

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
    #: Whether it takes reactions in groups of any size.
    takes_groups: ClassVar[bool] = False
    #: The mean numbers of links and of triangles at a node.
    _degrees: tuple[float, float]
    #: The decimal places to which the model can find its threshold.
    _digits = 10
    #: The sizes of the structure's groups, for a process that acts in them.
    _sizes: GroupSizes | None = None
    #: The state that is chosen for each node, if the model tells nodes apart.
    _chosen = np.array(FREE)
    _shares: Shares = {}
    _unit = Unit()

    def _set_up(
        self,
        process: ProcessLike,
        parameters: Mapping[str, Any] | None,
        shares: Shares | None,
        unit: str | None,
        start: Start | None = None,
        labels: Sequence = (),
    ) -> None:
        """Take the arguments that all models share."""
        self._unit = Unit(unit)
        values = {name: self._unit.rate(name, x) for name, x in (parameters or {}).items()}
        self.process = read_process(process, unit).with_parameters(**values)
        if start:
            self._chosen = chosen_states(self.process, labels, start)
        self._shares = check_shares(self.process, self._chosen, shares)

    @classmethod
    def for_structure(cls, structure: Structure, **options: Any) -> Self:
        """The model of ``structure`` with these ``options``, or an InputError if it has none."""
        return cls(**options)

    @classmethod  # noqa: B027
    def _check_fits(cls, structure: Structure, process: Process) -> None:
        """Refuse a structure that would not fit in memory, before a complex is drawn from it."""

    def infectivities(
        self, lam: Any = None, lam_delta: Any = None, *, beta: Any = None, beta_delta: Any = None
    ) -> list[Any]:
        """λ and λΔ, from ``lam`` or the rate ``beta``, and from ``lam_delta`` or ``beta_delta``."""
        given = {"lam": lam, "lam_delta": lam_delta, "beta": beta, "beta_delta": beta_delta}
        return infectivities(self.process, given, self._true_betas, self._unit)

    def trajectory(
        self,
        lam: float | None = None,
        lam_delta: float | None = None,
        rho0: float = RHO0,
        times: ArrayLike | None = None,
        *,
        beta: Any = None,
        beta_delta: Any = None,
    ) -> Trajectory:
        """The densities over time.

        Parameters
        ----------
        lam, lam_delta
            The infectivities λ of links and λΔ of triangles.
        rho0
            The share of nodes that start infected, independently of one another.
        times
            Ascending, and at least 0. They may be durations, if the model has a ``unit``.
        beta, beta_delta
            The rates themselves, in place of ``lam`` and ``lam_delta``.
        """
        lam, lam_delta = self.infectivities(lam, lam_delta, beta=beta, beta_delta=beta_delta)
        return self._trajectory(lam, lam_delta, self._start(rho0), self._times(times))

    def final(
        self,
        lam: Numbers | None = None,
        lam_delta: Numbers | None = None,
        rho0: Numbers = RHO0,
        *,
        beta: Any = None,
        beta_delta: Any = None,
    ) -> dict[str, Any]:
        """Each state's share in the long run: the state of rest to which the course leads.

        If the course comes to no rest, or cannot be followed that far, this raises a
        :class:`ConvergenceError`.

        Parameters
        ----------
        lam, lam_delta
            The infectivities λ of links and λΔ of triangles.
        rho0
            The share of nodes that start infected.
        beta, beta_delta
            The rates themselves, in place of ``lam`` and ``lam_delta``.
        """
        lams = self.infectivities(lam, lam_delta, beta=beta, beta_delta=beta_delta)
        shares = _at_each(lambda *point: list(self._final(*point).values()), *lams, rho0)
        return dict(zip(self.process.states, shares))

    def stationary(
        self,
        lam: Numbers | None = None,
        lam_delta: Numbers | None = None,
        rho0: Numbers = RHO0,
        **betas: Any,
    ) -> Any:
        """The prevalence ρ* in :meth:`final`, at the same ``lam``, ``lam_delta`` and ``rho0``.

        ``betas`` may be ``beta`` and ``beta_delta``, as there.
        """
        shares = self.final(lam, lam_delta, rho0, **betas)
        return sum(shares[state] for state in self.process.infected)

    def threshold(self, lam_delta: Numbers | None = None, *, beta_delta: Any = None) -> Any:
        """λ*, above which a vanishing seed grows. It is 0 if it always does, None if it never does.

        The seed holds every infected state, so of several strains the first to grow decides.
        It meets the long run of a population in which everybody starts in the first state.
        A warning says so if there is another one without infection, or why there is no threshold.

        Parameters
        ----------
        lam_delta
            The infectivity λΔ of triangles. In an array of answers, NaN stands for None.
        beta_delta
            The rate itself, in place of ``lam_delta``.
        """
        self._warn_of_shares("threshold")
        return _at_each(self._threshold, self.infectivities(0, lam_delta, beta_delta=beta_delta)[1])

    def _threshold(self, lam_delta: float) -> float | None:
        process = self._acting(lam_delta)
        if process is None:
            return self._none("There is no threshold, since λ acts nowhere.")
        if starts_by_itself(process):
            return self._none("There is no threshold, since the infection can start by itself.")
        self._warn_of_other_backgrounds(process, 1.0, lam_delta)
        parts = lineages(process, process.states[:1], process.infected)
        found, unknown = {}, {}
        for part in parts:
            try:
                if (lam := self._onset(part, lam_delta)) is not None:
                    found[part] = lam
            except NoGrowthRate as reason:
                unknown[part] = reason
        first = min(found, key=found.__getitem__, default=None)
        if first and found[first] == 0:
            if len(parts) > 1:
                self._none(f"The threshold is 0, since a seed of {_cases(first)} grows at any λ.")
            return 0.0
        for part, why in unknown.items():
            self._none(
                f"The threshold is that of {_cases(first)} alone. That of a seed with "
                f"{_cases(part)} is not found, and may be lower. {why}"
                if first
                else f"No threshold is found. {why}"
            )
        return found[first] if first else None

    def _onset(self, lineage: Process, lam_delta: float) -> float | None:
        """The threshold of one lineage."""
        # Cases that cause no others may linger, which is no growth, and could pass for a threshold.
        if not (cases := spreading(lineage, lineage.infected)):
            return None
        watched = Process(lineage.states, lineage.reactions, cases, lineage.parameters)
        growth = cache(self._growth_curve(watched, lam_delta))
        lam, grows = 1.0, growth(1.0) > 0
        while LAM_MIN < lam < LAM_MAX:
            previous, lam = lam, lam / 2 if grows else lam * 2
            if (growth(lam) > 0) != grows:
                found = brentq(growth, previous, lam, xtol=0.1 ** (self._digits + 1))
                return round(found, self._digits)
        return 0.0 if grows else None

    def fold(self, lam_delta: Numbers | None = None, *, beta_delta: Any = None) -> Any:
        """λc, the highest local minimum of λ along the endemic branch with ρ ≥ 0.01, or None.

        It is 0 or less where the endemic state survives down to λ = 0. If the process can have no
        fold, a warning says why. Strains have a branch each, and then it is the lowest of the folds
        at which no other state can invade.

        Parameters
        ----------
        lam_delta
            The infectivity λΔ of triangles. In an array of answers, NaN stands for None.
        beta_delta
            The rate itself, in place of ``lam_delta``.
        """
        self._warn_of_shares("fold")
        lam_delta = self.infectivities(0, lam_delta, beta_delta=beta_delta)[1]
        return _at_each(self._checked_fold, lam_delta)

    def _checked_fold(self, lam_delta: float) -> float | None:
        process = self._acting(lam_delta)
        if process is None:
            return self._none("There is no fold, since λ acts nowhere.")
        if not process.recurs:
            return self._none("There is no fold, since no node is infected twice.")
        folds = {x: self._fold(x, lam_delta) for x in self._residents(process, TOP_LAM, lam_delta)}
        turns = {part: fold for part, fold in folds.items() if fold}
        lowest = min((fold.lam for fold in turns.values() if not fold.invaders), default=None)
        if lowest is None:
            for part, (lam, invaders, _) in turns.items():
                self._none(
                    f"There is no fold of a stable state. The branch of {_cases(part)} reaches "
                    f"down to λ = {lam:.3g}, but {' or '.join(invaders)} can invade it there."
                )
        for part, fold in turns.items():
            if fold.lam == lowest and not fold.invaders:
                self._warn_of_oscillation(part, fold)
        # Where infection starts by itself, it is no news that it lasts down to λ = 0.
        return None if lowest is not None and lowest <= 0 and starts_by_itself(process) else lowest

    def _warn_of_oscillation(self, part: Process, fold: Fold) -> None:
        if fold.oscillates:
            self._none(
                f"The branch turns at λ = {fold.lam:.3g}, but the states just above that fold are "
                "unstable, by oscillation. So a steady contagion needs a larger λ, and there may "
                "be no bistable region."
            )
        elif fold.oscillates is None and len(part.states) > 2:  # a cycle needs a third state
            self._none(
                "This model does not test whether the states above its fold oscillate, as they can "
                "with three or more states. The individual and pair models test their own."
            )

    def _residents(self, process: Process, lam: float, lam_delta: float) -> list[Process]:
        """The parts of the process that have an endemic branch. The first prevails."""
        rest = partial(self._rest, lam_delta=lam_delta)
        return residents(process, rest, self._invaders(lam_delta), lam, LAM_MAX)

    def _prevailing(self, process: Process, lam: float, lam_delta: float) -> Process:
        """The part that makes the endemic branch, with a warning if it leaves a strain out."""
        self._warn_of_shares("branch")
        part = self._residents(process, lam, lam_delta)[0]
        if others := [x for x in process.states if x in process.infected and x not in part.states]:
            self._none(
                f"This is the branch of {_cases(part)} without {' or '.join(others)}. It is stable "
                "only where no other state can invade it. Other steady states are not on it."
            )
        return part

    def _invaders(self, lam_delta: float) -> Invaders:
        """What could grow in a state of rest at this λΔ, among all the states that it lacks."""
        process = self.process.acting(*self._betas(1, lam_delta), self._sizes)

        def invaders(lam: float, rest: Rest) -> list[str]:
            absent = set(process.states) - set(rest.shares)
            for part in lineages(process, rest.shares, absent):
                if not (seeds := spreading(part, absent)):
                    continue
                try:
                    if self._invades(part, seeds, rest, lam, lam_delta):
                        return seeds
                except ConvergenceError as error:
                    self._none(
                        f"Where it is not known whether {' or '.join(seeds)} can invade a steady "
                        f"state, that state counts as unstable. {error}"
                    )
                    return seeds
            return []

        return invaders

    def _warn_of_shares(self, answer: str) -> None:
        if self._shares.keys() - {self.process.states[0], *self.process.infected}:
            self._none(f"The {answer} is that of a population without the shares that are given.")

    def _final(self, lam: float, lam_delta: float, rho0: float) -> dict[str, float]:
        shares = self._rest(lam, lam_delta, self._start(rho0)).shares
        return {state: shares.get(state, 0.0) for state in self.process.states}

    # A model of a user's own may answer the public questions directly, and so do without these.

    def _trajectory(
        self, lam: float, lam_delta: float, start: Mapping[str, Any], times: np.ndarray
    ) -> Trajectory:
        raise NotImplementedError

    def _course(self, lam: float, lam_delta: float, start: Mapping[str, Any]) -> Course:
        """The course that the long run follows, from each state's share or each node's chance."""
        raise NotImplementedError

    def _growth_curve(self, process: Process, lam_delta: float) -> Callable[[float], float]:
        """A function of λ that is positive where a vanishing seed of this lineage grows."""
        raise NotImplementedError

    def _invades(
        self, lineage: Process, seeds: list[str], rest: Rest, lam: float, lam_delta: float
    ) -> bool:
        """Whether a vanishing share of the ``seeds`` grows in this state of ``rest``."""
        raise NotImplementedError

    def _fold(self, process: Process, lam_delta: float) -> Fold | None:
        """The fold of this part of the process."""
        raise NotImplementedError

    def _true_betas(self, lam: float, lam_delta: float) -> tuple[float, float]:
        """β/μ and βΔ/μ of the structure, which a model may not know."""
        return self._betas(lam, lam_delta)

    def _betas(self, lam: float, lam_delta: float) -> tuple[float, float]:
        """β/μ and βΔ/μ."""
        return rescale(
            check_number("lam", lam), check_number("lam_delta", lam_delta), *self._degrees
        )

    def _seeds(self, rho0: float) -> float:
        return check_share("rho0", seed_share(self.process, self._chosen, self._shares, rho0))

    def _start(self, rho0: float) -> Mapping[str, Any]:
        return first_chances(self.process, self._chosen, self._shares, self._seeds(rho0))

    def _times(self, times: ArrayLike | None) -> np.ndarray:
        if times is None:
            raise InputError("Give the times, as in `times=[1, 5, 10]`.")
        return check_times(self._unit.time("times", times))

    def _rest(self, lam: float, lam_delta: float, start: Mapping[str, Any]) -> Rest:
        course = self._course(lam, lam_delta, start)
        process, (k, k_delta) = course.process, self._degrees
        peaks = process.peak_rates(process.values(*self._betas(lam, lam_delta)), self._sizes or {})
        places = [{"links": k, "triangles": k_delta}.get(r.site, 1) for r in process.reactions]
        try:
            return long_run(
                course, slowest=min(filter(None, np.multiply(peaks, places)), default=1)
            )
        except ConvergenceError as error:
            point = f"λ = {lam:g}, λΔ = {lam_delta:g}"
            raise ConvergenceError(f"No long run is found at {point}. {error}") from None

    def _background(self, lam: float, lam_delta: float) -> Rest:
        """What a vanishing seed meets."""
        return self._rest(lam, lam_delta, {self.process.states[0]: 1})

    def _warn_of_other_backgrounds(self, process: Process, lam: float, lam_delta: float) -> None:
        healthy = [state for state in process.states if state not in process.infected]
        contagious = {
            x for r in process.only(healthy, process.reactions).reactions for x in r.drivers
        }
        if not contagious:
            return
        background = self._background(lam, lam_delta).shares
        try:
            other = self._rest(lam, lam_delta, dict.fromkeys(healthy, 1 / len(healthy))).shares
        except ConvergenceError:
            return
        if lasting := sorted(contagious & set(other) - set(background)):
            self._none(
                f"The threshold is that of a seed among {' and '.join(background)} alone. "
                f"{' and '.join(lasting)} can also last without any infection, and a seed that "
                "arrives after that has another threshold."
            )

    def _acting(self, lam_delta: float) -> Process | None:
        """The part of the process that a seed can set going, or None if λ plays no part in it."""
        if not self._degrees[0]:
            return None
        process = self.process.acting(*self._betas(1, lam_delta), self._sizes)
        process = process.reachable_from([process.states[0], *process.infected])
        return process if BETA in process.names else None

    def _none(self, reason: str) -> Any:
        warnings.warn(reason, ModelWarning, stacklevel=3)
        return None

    def _process_in_words(self) -> str:
        return "" if self.process == SIS else f", process={self.process}"


def _cases(process: Process) -> str:
    return " and ".join(state for state in process.states if state in process.infected)


def _at_each(answer: Callable, *arguments: Any) -> Any:
    """The answer itself at numbers, and at arrays an array. An answer's own axis comes first."""
    if not any(map(np.ndim, arguments)):
        return answer(*(x.item() if isinstance(x, np.ndarray) else x for x in arguments))
    try:
        # As objects, a ρ0 that is the default still shows that.
        points = np.broadcast(*(np.array(x, object) for x in arguments))
    except ValueError:
        raise InputError("These arrays do not broadcast. For a grid, use numpy.meshgrid.") from None
    if not points.size:
        raise InputError("An array of values must not be empty.")
    answers = np.array([answer(*point) for point in zip(*points.iters)], float)
    return answers.T.reshape(answers.shape[1:] + points.shape)
