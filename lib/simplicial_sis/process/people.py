"""The attributes of people that one rate uses.

People with equal values of these are of one *type*, and the rate is computed once for each type.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..common.errors import InputError
from .rates import Rate, evaluate, names_in, part_with

#: The most values that a rate's personal factor may take, if it depends on the group too.
MAX_FACTORS = 20_000_000


@dataclass(frozen=True, eq=False)
class People:
    """Each attribute's ``values`` by type, and the ``types`` of the nodes."""

    values: dict[str, np.ndarray]
    types: np.ndarray

    @classmethod
    def of(cls, by_node: Mapping[str, np.ndarray]) -> "People":
        """From each attribute's value at each node."""
        rows = np.column_stack(list(by_node.values()))
        distinct, types = np.unique(rows, axis=0, return_inverse=True)
        return cls(dict(zip(by_node, distinct.T)), types.ravel())

    @property
    def count(self) -> int:
        """The number of types."""
        return len(next(iter(self.values.values())))

    def factors(self, rate: Rate, others: Mapping[str, np.ndarray]) -> np.ndarray:
        """The factor of a ``rate`` that holds the attributes, with a last axis for the types.

        ``others`` has the values of the rate's other names.
        """
        part = part_with(rate, frozenset(self.values))
        arrays = {name: others[name][..., None] for name in names_in(part) - set(self.values)}
        arrays |= self.values
        if np.broadcast(*arrays.values()).size > MAX_FACTORS:
            raise InputError(
                f"The rate {rate} would take over {MAX_FACTORS:,} values. Round "
                f"{' and '.join(self.values)}, or write the rate as a product in which no factor "
                "has both an attribute and n or i."
            )
        with np.errstate(all="ignore"):  # a rate that is not finite gets its own message
            return np.asarray(evaluate(part, arrays), float)

    def digest(self) -> str:
        """A text that changes with any person's value."""
        by_node = np.array([values[self.types] for values in self.values.values()], "<f8")
        return hashlib.sha256(by_node.tobytes()).hexdigest()
