"""A contagion process, as a list of states and reactions."""

import math
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..common.checks import check_kind, check_number
from ..common.errors import InputError, ModelWarning
from ..common.tables import Tabular
from .formulas import Formula
from .notation import STATE, Stage
from .rates import BETA, BETA_DELTA, KNOWN, MU
from .reaction import OF_THE_GROUP, Reaction

if TYPE_CHECKING:
    import numpy as np

#: What the equations and the tables of results already use, and so no parameter may be called.
RESERVED = frozenset(
    {*KNOWN, "beta_Delta", "lam", "lambda", "lam_delta", "lambda_Delta", "k", "k_Delta", "k_delta"}
    | {"phi", "rho", "rho0", "rho_stderr", "rho_all", "rho_final", "survival", "survival_low"}
    | {"survival_high", "susceptibility", "susceptibility_stderr", "final", "course", "node"}
    | {"model", "threshold", "fold", "stderr", "notes", "time", "times", "rho_survivors", "t_max"}
)


#: The sizes that a structure's groups have, for each kind. The key None holds those of all groups.
GroupSizes = Mapping[str | None, Sequence[int]]


@dataclass(frozen=True, init=False)
class Process(Tabular):
    """The states that a node can be in, and the reactions between them.

    On a structure, they define a Markov chain in continuous time, in which one node changes at a
    time. The equations, the models and the simulator are all made from this one description.

    Parameters
    ----------
    states
        Distinct names, of letters and digits.
    reactions
        Each a :class:`Reaction` among these states.
    infected
        The states whose share is the prevalence ρ. Seeds start in the first of them, and all other
        nodes in the first of ``states``. The default is ``["I"]``.
    parameters
        A value for each name in the rates besides ``mu``, ``beta`` and ``beta_delta``. Those that
        are rates are in units of μ. A name without one may be an attribute of people, and a
        coefficient of that may be negative.

    References
    ----------
    The reactions of SIS are equation (11) of Malizia et al. (2025), after Iacopini et al. (2019).

    Examples
    --------
    >>> recovery = sis.Reaction("I -> R", "mu")
    >>> infection = sis.Reaction("S + I -> 2I", "beta")
    >>> sis.Process(["S", "I", "R"], [recovery, infection]).to_pandas()
          reaction  rate
    0       I -> R    mu
    1  S + I -> 2I  beta
    """

    states: tuple[str, ...]
    reactions: tuple[Reaction, ...]
    infected: tuple[str, ...]
    _parameters: tuple[tuple[str, float], ...]

    def __init__(
        self,
        states: Sequence[str],
        reactions: Iterable[Reaction],
        infected: Sequence[str] | None = None,
        parameters: Mapping[str, float] | None = None,
    ) -> None:
        object.__setattr__(self, "states", tuple(states))
        object.__setattr__(self, "reactions", tuple(reactions))
        _check_states(self.states)
        for reaction in self.reactions:
            _check_reaction(reaction, self.states)
        _warn_of_repeats(self.reactions)
        _check_one_clock_each(self.reactions)
        if self.in_groups and (taken := self.names & OF_THE_GROUP):
            raise InputError(
                f"{min(taken)} belongs to the reactions in groups, so no other can use it."
            )
        object.__setattr__(self, "infected", _check_infected(infected, self.states))
        given = parameters or {}
        # Until it is on a structure, any name that has no value may be an attribute.
        signed = self.coefficients(self.attributes | self.names - {*KNOWN, *given})
        values = [(name, self._check_value(name, x, name in signed)) for name, x in given.items()]
        object.__setattr__(self, "_parameters", tuple(sorted(values)))

    def __repr__(self) -> str:
        parts = list(self.states), list(self.reactions), list(self.infected), self.parameters
        return "Process({}, {}, infected={}, parameters={})".format(*parts)

    @property
    def parameters(self) -> dict[str, float]:
        """The value of each parameter that has one."""
        return dict(self._parameters)

    @property
    def names(self) -> set[str]:
        """The names in the rates."""
        return {name for reaction in self.reactions for name in reaction.names}

    @property
    def attributes(self) -> set[str]:
        """The names in the rates that have been found among the columns of a table of people."""
        return {name for reaction in self.reactions for name in reaction.attributes}

    def coefficients(self, attributes: set[str]) -> set[str]:
        """The parameters that share a factor with one of these ``attributes``, as in exp(a·age)."""
        reactions = self.reactions if attributes else ()
        return {name for reaction in reactions for name in reaction.coefficients(attributes)}

    @property
    def has_stages(self) -> bool:
        """Whether some duration is not exponential."""
        return any(reaction.stages > 1 for reaction in self.reactions)

    @property
    def sites(self) -> set[str]:
        """Where its reactions act."""
        return {reaction.site for reaction in self.reactions}

    @property
    def in_groups(self) -> bool:
        """Whether it has a reaction in groups of any size."""
        return "groups" in self.sites

    @property
    def infected_numbers(self) -> list[int]:
        """The positions of the infected states among ``states``."""
        return [self.states.index(state) for state in self.infected]

    @property
    def recurs(self) -> bool:
        """Whether a node can lose the infection and catch it again, as in SIS but not in SIR."""
        return any(
            set(self.infected) & downstream(reaction.target, self.reactions)
            for reaction in self.reactions
            if reaction.source in self.infected and reaction.target not in self.infected
        )

    def with_parameters(self, /, **values: float) -> "Process":
        """The same process with other ``values`` for some of its parameters."""
        return Process(self.states, self.reactions, self.infected, self.parameters | values)

    def values(self, beta: Any, beta_delta: Any, /, **values: Any) -> dict[str, Any]:
        """Each name's value where μ = 1, from ``beta``, ``beta_delta`` and other ``values``."""
        return {MU: 1, BETA: beta, BETA_DELTA: beta_delta, **self.parameters, **values}

    def rates(self, beta: Any, beta_delta: Any, /, **values: Any) -> "np.ndarray":
        """The rate of each reaction in units of μ, at ``beta``, ``beta_delta`` and ``values``.

        Given arrays, it has a row for each reaction. One in groups also needs ``n`` and ``i``.
        """
        import numpy as np  # here, because `--help` should not wait for it

        given = self.values(beta, beta_delta, **values)
        rates = np.empty((len(self.reactions), *np.broadcast(*given.values()).shape))
        for index, reaction in enumerate(self.reactions):
            rates[index] = reaction.rate_at(given)
        return rates

    def check_kinds(self, sizes: GroupSizes) -> None:
        """Raise an error if a reaction names a kind of group that is not among these ``sizes``."""
        for reaction in self.reactions:
            if reaction.kind:
                check_kind(reaction.text, reaction.kind, sizes)

    def peak_rates(self, values: Mapping[str, Any], sizes: GroupSizes) -> list[float]:
        """Each reaction's highest rate at these ``values``, in groups of these ``sizes``."""
        import numpy as np  # here, because `--help` should not wait for it

        self.check_kinds(sizes)
        peaks = []
        for reaction in self.reactions:
            present = sizes[reaction.kind] if reaction.counted else [1]
            n = np.repeat(present, [size - 1 for size in present])
            i = [count for size in present for count in range(1, size)]
            peaks.append(float(reaction.rate_at(values, n, i).max(initial=0)) if present else 0)
        return peaks

    def acting(self, beta: float, beta_delta: float, sizes: GroupSizes | None = None) -> "Process":
        """The process without the reactions whose rate is 0.

        The rates are those at ``beta`` and ``beta_delta``, in groups of these ``sizes``.
        """
        peaks = self.peak_rates(self.values(beta, beta_delta), sizes or {None: [2]})
        acting = [reaction for reaction, peak in zip(self.reactions, peaks) if peak > 0]
        return self.only(self.states, acting)

    def refuse_groups(self, who: str) -> None:
        """Raise an error if it has a reaction in groups, which ``who`` cannot follow."""
        if self.in_groups:
            raise InputError(
                f"{who} knows links and triangles, but no reaction in groups of any size. Use the "
                "degree or the group model, or simulate."
            )

    def refuse_attributes(self, who: str) -> None:
        """Raise an error if a rate has an attribute of people, whom ``who`` cannot tell apart."""
        if self.attributes:
            raise InputError(
                f"{who} treats all people alike, but the rates depend on their "
                f"{' and '.join(sorted(self.attributes))}. Use the group model, or simulate."
            )

    def only(self, states: Iterable[str], reactions: Iterable[Reaction]) -> "Process":
        """The part with these ``states``, and those of the ``reactions`` that use only them."""
        kept = set(states)
        among = [left for reaction in reactions if (left := _within(kept, reaction))]
        names = {name for reaction in among for name in reaction.names}
        return Process(
            states=[state for state in self.states if state in kept],
            reactions=among,
            infected=[state for state in self.infected if state in kept],
            parameters={name: value for name, value in self._parameters if name in names},
        )

    def reachable_from(self, present: Iterable[str]) -> "Process":
        """The part of the process that can ever happen when only the ``present`` states are."""
        reached = set(present)
        for _ in self.states:  # each round adds a state, or none is left to add
            for reaction in self.reactions:
                is_driven = not reaction.counted or reached.intersection(reaction.counted)
                if is_driven and {reaction.source, *reaction.partners} <= reached:
                    reached.add(reaction.target)
        return self.only(reached, self.reactions)

    def _check_value(self, name: str, value: object, is_signed: bool) -> float:
        if name in KNOWN:
            raise InputError(
                f"{name} is no parameter to set: time is in units of 1/mu, and beta and beta_delta "
                "follow from the infectivities λ and λΔ."
            )
        if name in RESERVED:
            raise InputError(f"The name {name} has a meaning already, so no parameter can have it.")
        if name not in self.names:
            own = ", ".join(sorted(self.names - RESERVED)) or "none"
            raise InputError(f"No rate has the parameter {name!r}. The process has {own}.")
        if isinstance(value, str | bool):
            raise InputError(f"The parameter {name} must be a number, without quotes: {value!r}.")
        return check_number(f"The parameter {name}", value, low=-math.inf if is_signed else 0)

    def _headline(self) -> str:
        values = "".join(f"; {name} = {value:g}" for name, value in self._parameters)
        return f"A process with the states {', '.join(self.states)}{values}"

    def _columns(self) -> dict[str, list]:
        reactions, known = self.reactions, {*KNOWN, *self.parameters}
        # SymPy takes every name for positive, and so would drop a factor such as (age > 0).
        rates = [
            str(r._rate)
            if isinstance(r._rate, Formula) and (r.people or r.names - known)
            else r.rate
            for r in reactions
        ]
        stages = {"stages": [reaction.stages for reaction in reactions]} if self.has_stages else {}
        return {"reaction": [reaction.text for reaction in reactions], "rate": rates} | stages


def downstream(state: str, reactions: Iterable[Reaction]) -> set[str]:
    """The state, and all that a node in it can reach by these reactions."""
    arrows = [(reaction.source, reaction.target) for reaction in reactions]
    reached = {state}
    while new := {target for source, target in arrows if source in reached} - reached:
        reached |= new
    return reached


def _within(states: set[str], reaction: Reaction) -> Reaction | None:
    """What is left of a reaction among these states. One in groups may count fewer of them."""
    counted = tuple(state for state in reaction.counted if state in states)
    if counted and counted != reaction.counted:
        reaction = reaction._between(counted=counted)
    return reaction if _states_of(reaction) <= states else None


def _states_of(reaction: Reaction) -> set[str]:
    return {reaction.source, reaction.target, *reaction.drivers}


def _check_states(states: tuple[str, ...]) -> None:
    written = [state for state in states if not isinstance(state, Stage)]
    named = all(isinstance(state, str) and STATE.fullmatch(state) for state in written)
    if not (states and named and len(set(states)) == len(states)):
        raise InputError(
            f"States must be distinct names of letters and digits, not {list(states)}."
        )


def _check_infected(infected: Sequence[str] | None, states: tuple[str, ...]) -> tuple[str, ...]:
    if infected is None:
        return ("I",) if "I" in states else ()
    named = [infected] if infected in states else list(infected)
    for state in named:
        if state not in states:
            raise InputError(f"infected names {state!r}, but the states are {', '.join(states)}.")
    return tuple(dict.fromkeys(named))  # type: ignore[arg-type]


def _warn_of_repeats(reactions: tuple[Reaction, ...]) -> None:
    counts = Counter(reaction._change for reaction in reactions if not reaction.counted)
    for text in {r._change: r.text for r in reactions if counts[r._change] > 1}.values():
        message = f"The reaction {text!r} is listed more than once, so its rates add up."
        warnings.warn(message, ModelWarning, stacklevel=1)  # one place, so that it shows once


def _check_one_clock_each(reactions: tuple[Reaction, ...]) -> None:
    """A node has one count of stages, so only one way out of its state can use it."""
    staged: dict[str, Reaction] = {}
    for reaction in (reaction for reaction in reactions if reaction.stages > 1):
        if reaction.source in staged:
            raise InputError(
                f"{staged[reaction.source].text!r} and {reaction.text!r} both have stages, but "
                f"only one reaction out of {reaction.source} can. Let it lead to a brief state of "
                "its own, from which the two ways part."
            )
        staged[reaction.source] = reaction


def _check_reaction(reaction: Reaction, states: tuple[str, ...]) -> None:
    if not isinstance(reaction, Reaction):
        raise InputError(f"{reaction!r} is no Reaction. Write Reaction('I -> S', rate).")
    if unknown := _states_of(reaction) - set(states):
        raise InputError(
            f"Reaction {reaction.text!r} uses {', '.join(sorted(unknown))}, "
            f"but the states are {', '.join(states)}."
        )
