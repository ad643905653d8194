"""The degree model, which classes nodes by their memberships and keeps each kind of group whole."""

import warnings
from typing import Any, Self

from ...common.errors import ModelWarning
from ...common.machine import require_memory
from ...process import SIS, Process, ProcessLike, read_process
from ...structure.complex import Complex
from ...structure.kinds import overlap
from ...structure.memberships import Memberships, Structure
from .classes import Classes
from .coupled_model import CoupledModel

#: The share of overlapping triangles from which the model warns. Chance alone makes a few.
MUCH_OVERLAP = 0.1
#: The memory that the solvers take, for each class and each pair of states.
BYTES_PER_RATE = 100


class DegreeModel(CoupledModel):
    """Master equations for each kind of group, and for each class of nodes with equal memberships.

    These are the group-based equations of St-Onge et al. (2021). If all nodes have the same
    memberships, they are the triadic approximation of Burgio et al. (2024). They assume that two
    groups share at most one node, and the model warns if over a tenth of the triangles break that.

    Parameters
    ----------
    structure
        An :class:`RSC`, :class:`Memberships`, or a :class:`Complex`, on which they are counted.
    process
        A :class:`Process`, or a name or file that :func:`read_process` takes.

    Examples
    --------
    >>> model = sis.DegreeModel(sis.RSC(k=20, k_delta=6))
    >>> round(model.threshold(lam_delta=3), 3), round(model.stationary(0.95, 3), 2)
    (0.851, 0.62)
    """

    def __init__(self, structure: Structure, process: ProcessLike = SIS) -> None:
        #: The classes of nodes, and their shares.
        self.memberships = Memberships.of(structure)
        self.structure = structure
        self.process = read_process(process)
        size = BYTES_PER_RATE * len(self.memberships.shares) * len(self.process.states) ** 2
        require_memory(size, "The degree model", "Use the pair model.")
        #: The share of triangles that have two nodes in common with another group.
        self.overlap = overlap(structure) if isinstance(structure, Complex) else 0.0
        if self.overlap > MUCH_OVERLAP:
            warnings.warn(
                f"The degree model assumes that groups share at most one node, but here "
                f"{self.overlap:.0%} of the triangles share two with another group. It counts a "
                "shared link once for each of its triangles, and so overrates the contagion. Use "
                "the group model.",
                ModelWarning,
                stacklevel=2,
            )

    def __repr__(self) -> str:
        return f"DegreeModel({self.structure}{self._process_in_words()})"

    @classmethod
    def for_structure(cls, structure: Structure, **options: Any) -> Self:
        return cls(structure, **options)

    def _equations(self, process: Process) -> Classes:
        return Classes(self.memberships, process)
