"""The ledger of a process: every way in which a node or a pair can change, one entry each."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import overload

import sympy as sp

from ..common.errors import InputError
from ..common.tables import Tabular
from ..process import ProcessLike, Reaction
from .block_ledger import BlockLedger, block_ledger
from .motifs import Motif, triangle, triple
from .patterns import Pattern, as_process
from .symbols import density, k, k_delta
from .typeset import latex, signed


class Route(Enum):
    """Where the partners of a reaction are, seen from the node or pair that we follow."""

    ALONE = "by itself"
    LINK = "along any of its links"
    TRIANGLE = "in any of its triangles"
    OWN_LINK = "along the pair's own link"
    OTHER_LINK = "along one of its other links"
    HOLDING_TRIANGLE = "in a triangle that holds the pair"
    TOUCHING_TRIANGLE = "in a triangle that only touches the pair"


#: How many such places a node has. Each triangle uses two of the node's k links, so a given link
#: lies in a share 2/k of its triangles.
PLACES = {
    Route.ALONE: sp.Integer(1),
    Route.LINK: k,
    Route.TRIANGLE: k_delta,
    Route.OWN_LINK: sp.Integer(1),
    Route.OTHER_LINK: k - 1,
    Route.HOLDING_TRIANGLE: 2 * k_delta / k,
    Route.TOUCHING_TRIANGLE: k_delta * (k - 2) / k,
}


@dataclass(frozen=True)
class Entry:
    """One way in which a ``reaction`` changes a node or a pair.

    ``before`` holds their states, with the node that changes first. ``route`` says where the
    reaction's partners are, and ``motif`` is the pattern that all these nodes form. It is None
    when no further node takes part.
    """

    reaction: Reaction
    before: tuple[str, ...]
    route: Route
    motif: Motif | None = None

    @property
    def after(self) -> tuple[str, ...]:
        """The states once the node has changed."""
        return (self.reaction.target, *self.before[1:])

    @property
    def outsiders(self) -> tuple[str, ...]:
        """The states of the reaction's partners that are not in the pair itself."""
        partners = list(self.reaction.partners)
        if self.route in (Route.OWN_LINK, Route.HOLDING_TRIANGLE):
            partners.remove(self.before[1])
        return tuple(partners)

    @property
    def places(self) -> sp.Expr:
        """How many links or triangles of the node lie on this route, on average."""
        return PLACES[self.route]

    @property
    def orders(self) -> int:
        """2 if two unlike partners can swap their seats in a triangle, and otherwise 1."""
        both_free = self.route in (Route.TRIANGLE, Route.TOUCHING_TRIANGLE)
        are_unlike = len(set(self.reaction.partners)) == 2
        return 2 if both_free and are_unlike else 1

    @property
    def flow(self) -> sp.Expr:
        """rate × ``orders`` × ``places`` × the chance that one such place holds the motif."""
        chance = self.motif.symbol if self.motif else density(*self.before)
        return self.reaction.rate * (self.orders * self.places) * chance

    @cached_property
    def terms(self) -> dict[sp.Symbol, sp.Expr]:
        """What the entry adds to the rate of change of the density that it leaves, and enters."""
        return {
            density(*self.before): -ends(self.before) * self.flow,
            density(*self.after): ends(self.after) * self.flow,
        }


def ends(states: tuple[str, ...]) -> int:
    """2 for a pair of equal states, since either end can be the one that changes. Otherwise 1."""
    return 2 if len(states) == 2 and states[0] == states[1] else 1


@dataclass(frozen=True, repr=False)
class Ledger(Tabular):
    """The result of :func:`ledger`: its ``entries``, which you can also loop over or index."""

    entries: tuple[Entry, ...]

    def __iter__(self) -> Iterator[Entry]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def __getitem__(self, index: int) -> Entry:
        return self.entries[index]

    def only(self, wanted: Reaction | sp.Symbol) -> "Ledger":
        """The entries of the ``wanted`` reaction, or those that change the ``wanted`` density."""
        found = tuple(entry for entry in self if wanted == entry.reaction or wanted in entry.terms)
        if not found and isinstance(wanted, Reaction):  # stages make several of one, with its text
            found = tuple(entry for entry in self if wanted.text == entry.reaction.text)
        if not found:
            raise InputError(f"No entry of this ledger has the reaction or density {wanted!r}.")
        return Ledger(found)

    def total(self, variable: sp.Symbol) -> sp.Expr:
        """The sum of the terms of the density ``variable``.

        Returns
        -------
        sympy.Expr
            Its time derivative, which is the flows into it minus the flows out of it.
        """
        return sp.Add(*(entry.terms.get(variable, 0) for entry in self))

    def records(self) -> list[dict[str, object]]:
        """One record for each term, ready for ``pandas.DataFrame``."""
        return [
            {
                "reaction": entry.reaction.text,
                "before": " ".join(entry.before),
                "after": " ".join(entry.after),
                "route": entry.route.value,
                "places": entry.places,
                "density": variable,
                "term": term,
            }
            for entry in self
            for variable, term in entry.terms.items()
        ]

    def _headline(self) -> str:
        return f"A ledger of {len(self)} entries, each with a loss and a gain"

    def _columns(self) -> dict[str, list]:
        records = self.records()
        names = records[0].keys() if records else ()
        return {name: [record[name] for record in records] for name in names}

    def _repr_html_(self) -> None:
        """In plain text ⟨SI⟩ would read as S minus I, so Jupyter gets Markdown with maths."""

    def _repr_markdown_(self) -> str:
        lines = [f"**{self._headline()}**", "", "| Change | Route | Density | Term |"]
        lines.append("|:--|:--|:--|:--|")
        for entry in self:
            change = f"{'–'.join(entry.before)} → {'–'.join(entry.after)} | {entry.route.value}"
            for variable, term in entry.terms.items():
                lines.append(f"| {change} | ${latex(variable)}$ | ${signed(term)}$ |")
        return "\n".join(lines)


@overload
def ledger(process: ProcessLike, of: str = ...) -> Ledger: ...
@overload
def ledger(process: ProcessLike, of: Pattern) -> BlockLedger: ...
def ledger(process: ProcessLike, of: str | Pattern = "pairs") -> Ledger | BlockLedger:
    """List every term of a process's equations, with where it comes from.

    Each entry is a flow from one density to another: the reaction's rate, times the number of
    places at which it can act, times the density of the motif that it needs there. So one end of
    a pair SS is infected along another link at β·(k − 1)·⟨SSI⟩. Two factors of 2 can enter. A pair
    of equal states can change at either end, which makes that term of ⟨SS⟩ twice as large. And two
    unlike partners can sit in a triangle in either order.

    Every node is taken to have k links and kΔ triangles, and the sides of a triangle are links.
    :func:`derive` adds these entries up, and ``plot.ledger`` draws them as a table.

    Parameters
    ----------
    process
        Its states and reactions, such as :data:`SIS`.
    of
        ``"pairs"`` for the terms of the pairs' equations, or ``"nodes"`` for those of the nodes'.
        Or a :class:`Block`, for every way in which its joint state can change, up to symmetry.

    Returns
    -------
    Ledger
        An entry for each reaction, each state of the node's neighbour, and each place where the
        reaction's partners can be. A block gives a ``BlockLedger``.

    References
    ----------
    The counting is that behind equations (5) and (16) of Malizia et al. (2025).

    Examples
    --------
    >>> [entry.places for entry in sis.ledger(sis.SIS, of="nodes")]
    [1, k, k_Delta]
    """
    process = as_process(process)
    if isinstance(of, Pattern):
        return block_ledger(process, of, of.hypergraph)
    if of not in ("pairs", "nodes"):
        raise InputError(f"`of` must be one of pairs, nodes, or one Block, not {of!r}.")
    process.refuse_groups("A closure of nodes and pairs")
    if of == "nodes":
        return Ledger(tuple(_node_entry(reaction) for reaction in process.reactions))
    entries: list[Entry] = []
    for reaction in process.reactions:
        for other in process.states:
            entries += _pair_entries(reaction, other)
    return Ledger(tuple(entries))


def _node_entry(reaction: Reaction) -> Entry:
    node, partners = reaction.source, reaction.partners
    if len(partners) == 0:
        return Entry(reaction, (node,), Route.ALONE)
    if len(partners) == 1:
        return Entry(reaction, (node,), Route.LINK, Motif("pair", (node, *partners)))
    return Entry(reaction, (node,), Route.TRIANGLE, triangle(node, *partners))


def _pair_entries(reaction: Reaction, other: str) -> Iterator[Entry]:
    """The ways for one end of a link to react, while its far end is in the state ``other``."""
    node, partners = reaction.source, reaction.partners
    pair = node, other
    if len(partners) == 0:
        yield Entry(reaction, pair, Route.ALONE)
    elif len(partners) == 1:
        if other in partners:
            yield Entry(reaction, pair, Route.OWN_LINK)
        yield Entry(reaction, pair, Route.OTHER_LINK, triple(other, node, partners[0]))
    else:
        if other in partners:
            yield Entry(reaction, pair, Route.HOLDING_TRIANGLE, triangle(node, *partners))
        yield Entry(reaction, pair, Route.TOUCHING_TRIANGLE, Motif("tailed", (*partners, *pair)))
