"""Motifs: the small patterns of nodes whose densities appear in the equations."""

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from .symbols import Density, density


@dataclass(frozen=True)
class Motif:
    """A few nodes in given states, whose density an equation needs.

    That density is the chance that a random copy of the shape in the network, with its nodes taken
    in order, has these states.

    Parameters
    ----------
    shape, states
        One of: ``"pair"`` (A, B); ``"triple"`` (A, B, C), a path through B whose ends may be
        linked; ``"triangle"`` (A, B, C), a group of three; ``"tailed"`` (A, B, C, D), the
        triangle ABC with a further neighbour D of C. The equations spell each motif in one order
        only, such as (S, S, I) and (I, S, I), and ``Equations.motifs`` lists them.

    References
    ----------
    Malizia et al. (2025), Figures 1 and 2.

    Examples
    --------
    >>> sis.Motif("triple", ("S", "S", "I")).symbol
    S-S-I:triple
    """

    shape: str
    states: tuple[str, ...]

    @property
    def symbol(self) -> Density:
        """The motif's density, as it stands in the equations."""
        if self.shape == "pair":
            return density(*self.states)
        return Density(f"{'-'.join(self.states)}:{self.shape}", positive=True)


Closure = Callable[[Motif], sp.Expr]


def triple(end: str, middle: str, other_end: str) -> Motif:
    """A path of three nodes. Its two directions get one name, as ⟨SSI⟩ for ⟨ISS⟩."""
    first, last = sorted((end, other_end), reverse=True)
    return Motif("triple", (first, middle, last))


def triangle(*states: str) -> Motif:
    """A triangle. All orders of its members get one name, as ⟨ISI⟩Δ for ⟨SII⟩Δ."""
    first, middle, last = sorted(states)
    return Motif("triangle", (first, last, middle))
