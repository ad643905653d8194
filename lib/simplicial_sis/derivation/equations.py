"""Node and pair equations, found by listing every way in which a node or a pair can change."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import permutations, product
from typing import Any

import sympy as sp

from ..errors import InputError
from .reactions import Process, Reaction
from .symbols import Density, density, k, k_delta
from .typeset import aligned


@dataclass(frozen=True)
class Motif:
    """A few nodes in given states, whose density an equation needs.

    ``shape`` and ``states`` are one of: ``"pair"`` (A, B); ``"triple"`` (A, B, C), a path through
    B whose ends may be linked; ``"triangle"`` (A, B, C), a 2-simplex; ``"tailed"`` (A, B, C, D),
    the 2-simplex ABC with a further neighbour D of C.
    """

    shape: str
    states: tuple[str, ...]

    @property
    def symbol(self) -> Density:
        if self.shape == "pair":
            return density(*self.states)
        return Density(f"{'-'.join(self.states)}:{self.shape}", positive=True)


Closure = Callable[[Motif], sp.Expr]


@dataclass(frozen=True)
class Equations:
    """Time derivatives by variable, as ``equations[variable]``. A notebook typesets them."""

    derivatives: dict[sp.Symbol, sp.Expr]
    #: The motifs on the right-hand sides that have no equation of their own.
    motifs: frozenset[Motif] = field(default_factory=frozenset)

    def __getitem__(self, variable: sp.Symbol) -> sp.Expr:
        return self.derivatives[variable]

    def subs(self, *replacements: Any) -> "Equations":
        """Substitute in every right-hand side, as SymPy's ``subs`` does."""
        changed = {x: rate.subs(*replacements) for x, rate in self.derivatives.items()}
        left = (m for m in self.motifs if any(rate.has(m.symbol) for rate in changed.values()))
        return Equations(changed, frozenset(left))

    def close(self, closure: Closure) -> "Equations":
        """Replace each motif by ``closure(motif)``, an expression in the variables."""
        values = {}
        for motif in self.motifs:
            value = values[motif.symbol] = closure(motif)
            if not isinstance(value, sp.Expr) or value.atoms(Density) - set(self.derivatives):
                raise InputError(
                    f"For {motif} the closure gave {value!r}. It must give a SymPy expression "
                    f"whose densities are among {list(self.derivatives)}."
                )
        return Equations({x: rate.xreplace(values) for x, rate in self.derivatives.items()})

    def _repr_latex_(self) -> str:
        rows = self.derivatives.items()
        return aligned([(rf"\frac{{d{sp.latex(x)}}}{{dt}}", rate) for x, rate in rows])


def derive(process: Process, *, pairs: bool = True) -> Equations:
    """The unclosed equations of the nodes and, unless ``pairs`` is false, of the pairs.

    Every node is taken to have k links and kΔ triangles, and the sides of a triangle are links.
    """
    states = process.states
    terms: dict[sp.Symbol, list[sp.Expr]] = {density(state): [] for state in states}
    if pairs:
        terms |= {density(*pair): [] for pair in product(states, states)}
    motifs = set()
    for reaction in process.reactions:
        ways: list[tuple[tuple[str, ...], sp.Expr, Motif | None]] = [((), *_node_way(reaction))]
        for other in states if pairs else ():
            ways += [((other,), *way) for way in _pair_ways(reaction, other)]
        for rest, count, motif in ways:
            if motif and not (pairs and motif.shape == "pair"):
                motifs.add(motif)
            flow = (
                reaction.rate * count * (motif.symbol if motif else density(reaction.source, *rest))
            )
            for state, sign in (reaction.source, -1), (reaction.target, 1):
                # Both orders of a pair of equal states are the same density.
                ends = 2 if rest == (state,) else 1
                terms[density(state, *rest)].append(sign * ends * flow)
    return Equations({x: sp.Add(*flows) for x, flows in terms.items()}, frozenset(motifs))


def _node_way(reaction: Reaction) -> tuple[sp.Expr, Motif | None]:
    """How many places around a node can make it react, and what they must hold."""
    node, partners = reaction.source, reaction.partners
    if len(partners) == 0:
        return sp.Integer(1), None
    if len(partners) == 1:
        return k, Motif("pair", (node, *partners))
    return k_delta * len(set(permutations(partners))), _triangle(node, *partners)


def _pair_ways(reaction: Reaction, other: str) -> Iterator[tuple[sp.Expr, Motif | None]]:
    """The same for one end of a link, whose far end is in the state ``other``."""
    node, partners = reaction.source, reaction.partners
    if partners in ((), (other,)):
        yield sp.Integer(1), None
    if len(partners) == 1:
        first, last = sorted((other, *partners), reverse=True)
        yield k - 1, Motif("triple", (first, node, last))
    if len(partners) == 2:
        # Each triangle uses two of the node's k links: 2kΔ/k hold this one, and the rest do not.
        holding = 2 * k_delta / k
        for near, third in sorted(set(permutations(partners))):
            if near == other:
                yield holding, _triangle(node, near, third)
            yield k_delta * (k - 2) / k, Motif("tailed", (*partners, node, other))


def _triangle(*states: str) -> Motif:
    first, middle, last = sorted(states)
    return Motif("triangle", (first, last, middle))
