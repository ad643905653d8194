"""A contagion process, as a list of states and reactions."""

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import TYPE_CHECKING, Any

from ..common.checks import check_number
from ..common.errors import InputError, ModelWarning
from ..common.tables import Tabular
from .notation import STATE, Change, parse
from .rates import BETA, BETA_DELTA, KNOWN, MU, Rate, as_expression, check_rate, evaluate, names_in

if TYPE_CHECKING:
    import numpy as np
    import sympy as sp

#: What the equations and the tables of results already use, and so no parameter may be called.
RESERVED = frozenset(
    {*KNOWN, "beta_Delta", "lam", "lambda", "lam_delta", "lambda_Delta", "k", "k_Delta", "k_delta"}
    | {"phi", "rho", "rho0", "rho_stderr", "rho_all", "rho_final", "survival", "survival_low"}
    | {"survival_high", "susceptibility", "susceptibility_stderr", "final", "course", "node"}
    | {"model", "threshold", "fold", "stderr", "notes", "time", "times", "rho_survivors", "t_max"}
)


@dataclass(frozen=True, init=False)
class Reaction:
    """One node changes its state: alone, along a link, or inside a triangle.

    Parameters
    ----------
    text
        ``"I -> S"`` is spontaneous, ``"S + I -> 2I"`` needs a link, and ``"S + 2I -> 3I"`` needs
        a triangle.
    rate
        A number of at least 0, a SymPy expression, or text such as ``"0.1 * beta"``: a product or
        quotient of numbers and names. The rate is that of one node, one link or one triangle.

    Examples
    --------
    >>> infection = sis.Reaction("S + 2I -> 3I", "beta_delta")
    >>> infection.source, infection.target, infection.partners
    ('S', 'I', ('I', 'I'))
    """

    text: str
    _change: Change
    _rate: Rate

    def __init__(self, text: str, rate: "Rate | str") -> None:
        # This is how a frozen dataclass sets its fields. Frozen, a reaction can key a cache.
        object.__setattr__(self, "text", text)
        object.__setattr__(self, "_change", parse(text))
        object.__setattr__(self, "_rate", check_rate(rate, text))

    def __repr__(self) -> str:
        return f"Reaction({self.text!r}, {self._rate})"

    @property
    def rate(self) -> "sp.Expr":
        """The rate, as a SymPy expression."""
        return as_expression(self._rate)

    @property
    def names(self) -> set[str]:
        """The names in the rate."""
        return names_in(self._rate)

    @property
    def source(self) -> str:
        """The state that the changing node leaves."""
        return self._change.source

    @property
    def target(self) -> str:
        """The state that it enters."""
        return self._change.target

    @property
    def partners(self) -> tuple[str, ...]:
        """The states of the other nodes that the reaction needs: none, one or two."""
        return self._change.partners


@dataclass(frozen=True, init=False)
class Process(Tabular):
    """The states that a node can be in, and the reactions between them.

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
        A value, in units of μ, for each name in the rates besides ``mu``, ``beta`` and
        ``beta_delta``.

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
        object.__setattr__(self, "infected", _check_infected(infected, self.states))
        values = [(x, self._check_value(x, value)) for x, value in (parameters or {}).items()]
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

    def rates(self, beta: Any, beta_delta: Any, /, **values: Any) -> "np.ndarray":
        """The rate of each reaction in units of μ, at ``beta``, ``beta_delta`` and ``values``.

        Given arrays, it has a row for each reaction.
        """
        import numpy as np  # here, because `--help` should not wait for it

        given = {MU: 1, BETA: beta, BETA_DELTA: beta_delta, **self.parameters, **values}
        if missing := sorted(self.names - set(given)):
            raise InputError(f"No value is given for the parameter {', '.join(missing)}.")
        arrays = {name: np.asarray(value, float) for name, value in given.items()}
        rates = np.empty((len(self.reactions), *np.broadcast(*arrays.values()).shape))
        with np.errstate(all="ignore"):
            for index, reaction in enumerate(self.reactions):
                rates[index] = evaluate(reaction._rate, arrays)
        sound = (rates >= 0) & (rates < np.inf)
        if not sound.all():
            reaction = self.reactions[np.argwhere(~sound)[0, 0]]
            raise InputError(
                f"The rate {reaction._rate} of {reaction.text!r} comes to {rates[~sound][0]:g} "
                "with these values. It must be finite, and at least 0."
            )
        return rates

    def acting(self, beta: float, beta_delta: float) -> "Process":
        """The process without the reactions whose rate is 0 at ``beta`` and ``beta_delta``."""
        return self.only(self.states, compress(self.reactions, self.rates(beta, beta_delta)))

    def only(self, states: Iterable[str], reactions: Iterable[Reaction]) -> "Process":
        """The part with these ``states``, and with those of ``reactions`` that need no other."""
        kept = set(states)
        among = [reaction for reaction in reactions if _states_of(reaction) <= kept]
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
                if {reaction.source, *reaction.partners} <= reached:
                    reached.add(reaction.target)
        return self.only(reached, self.reactions)

    def _check_value(self, name: str, value: object) -> float:
        if name in KNOWN:
            raise InputError(
                f"{name} is no parameter to set: time is in units of 1/mu, and beta and beta_delta "
                "follow from lam and lam_delta."
            )
        if name in RESERVED:
            raise InputError(f"The name {name} has a meaning already, so no parameter can have it.")
        if name not in self.names:
            own = ", ".join(sorted(self.names - RESERVED)) or "none"
            raise InputError(f"No rate has the parameter {name!r}. The process has {own}.")
        if isinstance(value, str | bool):
            raise InputError(f"The parameter {name} must be a number, without quotes: {value!r}.")
        return check_number(f"The parameter {name}", value)

    def _headline(self) -> str:
        values = "".join(f"; {name} = {value:g}" for name, value in self._parameters)
        return f"A process with the states {', '.join(self.states)}{values}"

    def _columns(self) -> dict[str, list]:
        return {
            "reaction": [reaction.text for reaction in self.reactions],
            "rate": [reaction.rate for reaction in self.reactions],
        }


def downstream(state: str, reactions: Iterable[Reaction]) -> set[str]:
    """The state, and all that a node in it can reach by these reactions."""
    arrows = [(reaction.source, reaction.target) for reaction in reactions]
    reached = {state}
    while new := {target for source, target in arrows if source in reached} - reached:
        reached |= new
    return reached


def _states_of(reaction: Reaction) -> set[str]:
    return {reaction.source, reaction.target, *reaction.partners}


def _check_states(states: tuple[str, ...]) -> None:
    named = all(isinstance(state, str) and STATE.fullmatch(state) for state in states)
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
    counts = Counter(reaction._change for reaction in reactions)
    for text in {r._change: r.text for r in reactions if counts[r._change] > 1}.values():
        message = f"The reaction {text!r} is listed more than once, so its rates add up."
        warnings.warn(message, ModelWarning, stacklevel=1)  # one place, so that it shows once


def _check_reaction(reaction: Reaction, states: tuple[str, ...]) -> None:
    if not isinstance(reaction, Reaction):
        raise InputError(f"{reaction!r} is no Reaction. Write Reaction('I -> S', rate).")
    if unknown := _states_of(reaction) - set(states):
        raise InputError(
            f"Reaction {reaction.text!r} uses {', '.join(sorted(unknown))}, "
            f"but the states are {', '.join(states)}."
        )
