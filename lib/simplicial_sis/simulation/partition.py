"""The nodes, sorted by an attribute, so that a run can count each class apart."""

import numpy as np
from scipy.sparse import csr_array

from ..structure.attributes import BLANK, classes_by, column_named


class Partition:
    """The classes of a ``structure``'s nodes by one ``column``. Blanks make a last class."""

    def __init__(self, structure: object, column: str) -> None:
        self.column = column_named(structure, column, "`by`")
        values, of_node = classes_by(structure, self.column)
        self.values = [*values, None] if BLANK in of_node else values
        self.of_node = of_node % len(self.values)
        self.sizes = np.bincount(self.of_node)
        nodes = np.arange(len(of_node))
        self._members = csr_array((np.ones(len(nodes), np.int32), (self.of_node, nodes)))

    def sum(self, by_node: np.ndarray) -> np.ndarray:
        """For each class, the sum over its members of an array that has a row for each node."""
        return self._members @ by_node

    def counts(self, states: np.ndarray, how_many: int) -> np.ndarray:
        """The members of each class in each state but the first, from each node's ``states``.

        The axes are the class, the state and the point.
        """
        return np.stack([self.sum(states == state) for state in range(1, how_many)], axis=1)
