"""A complex as the group model's loops read it."""

import numpy as np

from ...structure.complex import Complex
from ...structure.graph import with_sides
from ...structure.keys import keys_of
from .loops import ClusterArrays


def lay_out(structure: Complex, weighted: bool) -> ClusterArrays:
    """The nodes and weights of a complex's links and triangles, and each triangle's sides."""
    n, triangles = structure.n, structure.triangles
    pairs = with_sides(structure.links, triangles, n)
    keys = keys_of(pairs)

    def place_of(ends: np.ndarray) -> np.ndarray:
        return keys.searchsorted(keys_of(ends))

    sides = np.empty((3, 2, len(triangles)), np.int32)
    side_ends = np.empty(sides.shape, np.uint8)
    for corner, other in np.ndindex(3, 2):
        ends = triangles[:, [corner, (corner + 1 + other) % 3]]
        sides[corner, other] = place_of(ends)
        side_ends[corner, other] = ends[:, 0] > ends[:, 1]

    # In a hypergraph, a side that is no link has a distribution but does not transmit.
    of_links, of_triangles = structure.weights() if weighted else (1, np.ones(len(triangles)))
    link_weights = np.zeros(len(pairs))
    link_weights[place_of(structure.links)] = of_links
    return ClusterArrays(
        ends=np.ascontiguousarray(pairs.T, np.int32),
        corners=np.ascontiguousarray(triangles.T, np.int32),
        sides=sides,
        side_ends=side_ends,
        link_weights=link_weights,
        triangle_weights=of_triangles,
    )
