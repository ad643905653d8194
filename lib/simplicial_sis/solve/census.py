"""The true densities of nodes, pairs and motifs, counted on a complex whose states are known."""

from collections.abc import Callable
from itertools import permutations, product

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from ..common.errors import InputError
from ..derivation.ledger import ledger
from ..derivation.motifs import Motif
from ..derivation.symbols import density
from ..process import SIS, Process
from ..structure.complex import Complex
from ..structure.protocol import check_complex


def census(structure: Complex, states: ArrayLike, process: Process = SIS) -> dict[sp.Symbol, float]:
    """Count every density that the unclosed equations of ``process`` hold.

    A motif's density is its share among all placements of its shape, or NaN if the complex has no
    such place. The result can be substituted into a closure, to see how well that closure guesses.

    Parameters
    ----------
    structure
        A complex in which the sides of triangles are links.
    states
        The state of each node, as in a row of :func:`snapshots`.
    process
        Decides which motifs are counted.

    Examples
    --------
    >>> chain = sis.read([["a", "b"], ["b", "c"]])
    >>> sis.census(chain, ["S", "I", "I"])[sis.density("I", "I")]
    0.5
    """
    states = np.asarray(states)
    if check_complex(structure, "census").hypergraph:
        raise InputError("census needs a Complex in which the sides of triangles are links.")
    if process.has_stages:
        raise InputError("census cannot see stages. Give it the process without them.")
    if states.shape != (structure.n,) or not np.isin(states, process.states).all():
        raise InputError(
            f"states must name one of {', '.join(process.states)} for each of the "
            f"{structure.n} nodes."
        )
    tally = Tally(structure, {name: states == name for name in process.states})
    motifs = [Motif("pair", pair) for pair in product(process.states, repeat=2)]
    motifs += [entry.motif for entry in ledger(process) if entry.motif]
    nodes = {density(name): float(np.mean(states == name)) for name in process.states}
    return nodes | {motif.symbol: tally.share(motif) for motif in motifs}


class Tally:
    """Counts motifs from each node's numbers of neighbours, without listing their placements."""

    def __init__(self, structure: Complex, is_in: dict[str, np.ndarray]) -> None:
        self.is_in = is_in
        self.degree, _ = structure.degrees()
        tail, head = np.concatenate([structure.links, structure.links[:, ::-1]]).T
        #: For each state, how many neighbours of each node are in it.
        self.around = {
            name: np.bincount(tail, weights=flags[head], minlength=structure.n)
            for name, flags in is_in.items()
        }
        #: The three seats of every triangle, in each of its six orders.
        self.seats = structure.triangles[:, list(permutations(range(3)))].reshape(-1, 3).T

    def share(self, motif: Motif) -> float:
        """The motif's share among all placements of its shape. Each counter gives those two."""
        counter: dict[str, Callable] = {
            "pair": self._pairs,
            "triple": self._triples,
            "triangle": self._triangles,
            "tailed": self._tailed,
        }
        matching, placements = counter[motif.shape](*motif.states)
        return float(matching / placements) if placements else np.nan

    def _pairs(self, node: str, neighbour: str) -> tuple[float, float]:
        return self.around[neighbour][self.is_in[node]].sum(), self.degree.sum()

    def _triples(self, first: str, middle: str, last: str) -> tuple[float, float]:
        # One neighbour cannot be both ends of the path.
        paths = self.around[first] * (self.around[last] - (first == last))
        return paths[self.is_in[middle]].sum(), self.degree @ (self.degree - 1)

    def _seated(self, *states: str) -> np.ndarray:
        """For each order of each triangle, whether its three seats have these states."""
        return np.all([self.is_in[name][seat] for name, seat in zip(states, self.seats)], axis=0)

    def _triangles(self, *states: str) -> tuple[float, float]:
        return self._seated(*states).sum(), self.seats.shape[1]

    def _tailed(self, first: str, second: str, corner: str, outer: str) -> tuple[float, float]:
        corners = self.seats[2]
        # The triangle's own two members are neighbours of the corner too, but not outer ones.
        tails = self.around[outer][corners] - (first, second).count(outer)
        return tails[self._seated(first, second, corner)].sum(), (self.degree[corners] - 2).sum()
