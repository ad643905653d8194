"""One reaction: who changes, with whose help, and at what rate."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..common.errors import InputError
from .notation import Change, parse
from .rates import Rate, as_expression, check_rate, evaluate, names_in

if TYPE_CHECKING:
    import numpy as np
    import sympy as sp

#: In the rate of a reaction in groups: its size, and its other members in the states after "by".
OF_THE_GROUP = {"n", "i"}


@dataclass(frozen=True, init=False)
class Reaction:
    """One node changes its state: alone, along a link, inside a triangle, or in a group.

    A *site* is a node, link, triangle or group at which a reaction can happen. The waiting time is
    exponential, and the rates at all of a node's sites add up. So in SIS, a node with m infected
    neighbours, and t triangles whose other two nodes are infected, is infected at mβ + tβΔ.

    Parameters
    ----------
    text
        ``"I -> S"`` is spontaneous, ``"S + I -> 2I"`` needs a link, and ``"S + 2I -> 3I"`` needs
        a triangle. ``"S -> I by I"`` acts in every group that holds an I, and
        ``"S -> I by I, A in household"`` counts two states, in one kind of group.
    rate
        A number of at least 0, a SymPy expression, or text such as ``"0.1 * beta"``. It is the rate
        of one node at one link, triangle or group. In a group it may use ``n``, the group's size,
        and ``i``, the number of fellow members in the counted states.

    References
    ----------
    Malizia et al. (2025), equations (1) and (11), write the contagion in this way.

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
        refuse_states_in_rate(self, [self.source, self.target, *self.drivers])

    def __repr__(self) -> str:
        return f"Reaction({self.text!r}, {self._rate})"

    @property
    def rate(self) -> "sp.Expr":
        """The rate, as a SymPy expression."""
        return as_expression(self._rate)

    @property
    def names(self) -> set[str]:
        """The parameters in the rate."""
        return names_in(self._rate) - (OF_THE_GROUP if self.counted else set())

    @property
    def stepwise_names(self) -> set[str]:
        """The parameters in which the rate is a step function, such as a critical mass θ."""
        return self.names & getattr(self._rate, "stepwise_names", set())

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
        """The states of the other nodes that the reaction needs. There are none, one or two."""
        return self._change.partners

    @property
    def counted(self) -> tuple[str, ...]:
        """For a reaction in groups, the states of the fellow members that drive it."""
        return self._change.counted

    @property
    def kind(self) -> str | None:
        """The one kind of group in which it acts, or None."""
        return self._change.kind

    @property
    def drivers(self) -> tuple[str, ...]:
        """Its partners, or its counted states. A spontaneous reaction has none."""
        return self.partners + self.counted

    @property
    def site(self) -> str:
        """Where it acts, which is at ``"nodes"``, ``"links"``, ``"triangles"`` or ``"groups"``."""
        return "groups" if self.counted else ("nodes", "links", "triangles")[len(self.partners)]

    def rate_at(self, values: Mapping[str, Any], n: Any = None, i: Any = None) -> "np.ndarray":
        """The rate, from a number or an array for each name in ``values``, and ``n`` and ``i``."""
        import numpy as np  # here, because `--help` should not wait for it

        given = {**values, "n": n, "i": i} if self.counted and n is not None else values
        if missing := sorted(names_in(self._rate) - set(given)):
            raise InputError(f"No value is given for the parameter {', '.join(missing)}.")
        arrays = {name: np.asarray(given[name], float) for name in sorted(names_in(self._rate))}
        with np.errstate(all="ignore"):
            rate = np.asarray(evaluate(self._rate, arrays), float)
        sound = (rate >= 0) & (rate < np.inf)
        if not sound.all():
            place = (
                f"{name} = {np.broadcast_to(value, rate.shape)[~sound][0]:g}"
                for name, value in arrays.items()
            )
            raise InputError(
                f"The rate {self._rate} of {self.text!r} comes to {rate[~sound][0]:g} at "
                f"{', '.join(place)}. It must be finite, and at least 0."
            )
        return rate


def refuse_states_in_rate(reaction: Reaction, states: Iterable[str]) -> None:
    """Raise an error if the rate names one of these ``states``, as a law of mass action would."""
    if named := sorted(reaction.names.intersection(states)):
        meaning = (
            "one member of a group, with i for the number of fellow members that count"
            if reaction.counted
            else "one node, given the partners on the left of the arrow"
        )
        raise InputError(
            f"The rate of {reaction.text!r} names the {'states' if len(named) > 1 else 'state'} "
            f"{' and '.join(named)}. A rate is that of {meaning}, so leave out the numbers or "
            "shares of nodes: write 'beta' for 'beta * S * I / N'. If you mean a parameter, give "
            "it another name."
        )
