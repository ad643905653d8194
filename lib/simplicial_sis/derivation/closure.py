"""Closures: the density of a motif in terms of the densities of nodes and pairs."""

from collections.abc import Sequence
from functools import cache

import sympy as sp

from ..common.checks import check_choice
from ..common.errors import InputError
from .motifs import Closure, Motif, triangle
from .symbols import density, phi

#: Two positions among a motif's states.
Link = tuple[int, int]

MOTIF_WEIGHTS = ("printed", "binomial", "truncated", "conserving")
PATH = ((0, 1), (1, 2))
TRIANGLE = (*PATH, (0, 2))
TAILED = (*TRIANGLE, (2, 3))
#: The outer node of a tailed triangle may also be linked to the two other corners.
TO_FIRST, TO_SECOND = (0, 3), (1, 3)


def motif_rule(states: Sequence[str], links: Sequence[Link]) -> sp.Expr:
    """Estimate a motif's density from those of its links and nodes.

    It is the product of the links' densities, over each node's density to the power of its degree
    in the motif, minus one. For a path and for a triangle::

        ⟨ABC⟩ ≈ ⟨AB⟩⟨BC⟩ / ⟨B⟩
        ⟨ABC⟩ ≈ ⟨AB⟩⟨BC⟩⟨AC⟩ / (⟨A⟩⟨B⟩⟨C⟩)

    Parameters
    ----------
    states
        The state of each node.
    links
        Pairs of positions in ``states``.

    Returns
    -------
    sympy.Expr
        The estimate, in the densities of nodes and pairs.

    References
    ----------
    Kirkwood (1935) for the triangle, and House et al. (2009) for four nodes. Malizia et al. (2025)
    use it in equations (6), (7) and (17).

    Examples
    --------
    >>> sis.motif_rule(["I", "S", "I"], [(0, 1), (1, 2)])
    S-I**2/S
    """
    degrees = [sum(node in link for link in links) for node in range(len(states))]
    pairs = [density(states[a], states[b]) for a, b in links]
    shared = [density(state) ** (degree - 1) for state, degree in zip(states, degrees)]
    return sp.Mul(*pairs) / sp.Mul(*shared)


def individual_closure(motif: Motif) -> sp.Expr:
    """The closure that takes all nodes to be independent, so that ⟨ABC⟩ ≈ ⟨A⟩⟨B⟩⟨C⟩.

    Parameters
    ----------
    motif
        The motif whose density is wanted.

    Returns
    -------
    sympy.Expr
        The product of the densities of the motif's nodes.

    References
    ----------
    Malizia et al. (2025), equations (3) and (13).

    Examples
    --------
    >>> sis.individual_closure(sis.Motif("triangle", ("I", "S", "I")))
    I**2*S
    """
    return sp.Mul(*(density(state) for state in motif.states))


@cache
def pair_closure(motifs: str = "printed") -> Closure:
    """The paper's closure, which estimates a motif's density from those of nodes and pairs.

    A motif may have further links, each with the chance φ. Each way of adding them is closed by
    :func:`motif_rule`, and weighed by its chance. For a path of three nodes, whose ends may be
    linked::

        ⟨ABC⟩ ≈ (1 − φ)·⟨AB⟩⟨BC⟩/⟨B⟩
                + φ·⟨AB⟩⟨BC⟩⟨AC⟩/(⟨A⟩⟨B⟩⟨C⟩)

    A triangle with a tail can have no, one or two further links, with the binomial chances
    (1 − φ)², 2φ(1 − φ) and φ².

    Parameters
    ----------
    motifs
        The weights of the four-node motifs. ``"binomial"`` takes just those chances.
        ``"printed"`` follows the paper's (15), where ⟨IISI⟩ with one further link has φ(1 − φ)
        without the 2. That is probably a misprint, since the weights then do not sum to 1.
        ``"truncated"`` follows the appendices, which keep only the term with (1 − φ)².
        ``"conserving"``, for SIS only, has the binomial weights, and rescales the motifs so that
        they sum to the smaller ones that they hold (House and Keeling, 2010).

    Returns
    -------
    function
        From a :class:`Motif` to its density, for ``Equations.close`` and :func:`integrate`.

    References
    ----------
    Malizia et al. (2025), equations (9), (15) and (17), and (28) for the truncated weights.

    Examples
    --------
    >>> closure = sis.pair_closure("truncated")
    >>> sis.derive(sis.SIS).close(closure).motifs
    frozenset()
    """
    check_choice("motifs", motifs, MOTIF_WEIGHTS)
    if motifs == "conserving":
        return _conserving

    def closure(motif: Motif) -> sp.Expr:
        states = motif.states
        if motif.shape == "pair":
            return motif.symbol
        if motif.shape == "triangle":
            return motif_rule(states, TRIANGLE)
        if motif.shape == "triple":
            return (1 - phi) * motif_rule(states, PATH) + phi * motif_rule(states, TRIANGLE)
        check_choice("A motif's shape", motif.shape, ("pair", "triple", "triangle", "tailed"))
        terms = []
        for further in _further_links(states, motifs):
            chance = phi ** len(further) * (1 - phi) ** (2 - len(further))
            terms.append(chance * motif_rule(states, [*TAILED, *further]))
        return sp.Add(*terms)

    return closure


def _further_links(states: tuple[str, ...], motifs: str) -> list[list[Link]]:
    """The sets of further links of a tailed triangle that these weights count."""
    first, second, _, outer = states
    if motifs == "truncated":
        return [[]]
    if motifs == "printed" and first == second == outer:
        return [[], [TO_SECOND], [TO_FIRST, TO_SECOND]]
    return [[], [TO_FIRST], [TO_SECOND], [TO_FIRST, TO_SECOND]]


def _conserving(motif: Motif) -> sp.Expr:
    """A motif's density: ⟨SI⟩, times the chance of each further neighbour's state in turn."""
    match motif.shape, motif.states:
        case "pair", _:
            return motif.symbol
        case "triangle", ("I", "S", "I"):
            return density("S", "I") * _neighbour("I", infected_links=1)
        case "triple", ("S" | "I" as state, "S", "I"):
            core, infected = density("S", "I"), 1
        case "tailed", ("I", "I", "S", "S" | "I" as state):
            core, infected = _conserving(triangle("I", "S", "I")), 2
        case _:
            raise InputError(f"The conserving closure is for SIS, which has no {motif}.")
    terms = []
    for links in range(infected + 1):
        chance = sp.binomial(infected, links) * phi**links * (1 - phi) ** (infected - links)
        terms.append(chance * _neighbour(state, links))
    return core * sp.Add(*terms)


def _neighbour(state: str, infected_links: int) -> sp.Expr:
    """The chance of a state, for a neighbour of S that is also linked to m infected nodes.

    It is P(X) ∝ ⟨SX⟩·(⟨IX⟩/⟨X⟩)^m, scaled so that P(S) + P(I) = 1.
    """

    def weight(x: str) -> sp.Expr:
        return density("S", x) * (density("I", x) / density(x)) ** infected_links

    # Only ratios of the weights appear, since the weights themselves can be too small for a float.
    return 1 / sp.Add(*(weight(other) / weight(state) for other in "SI"))
