"""States, reactions and rates. SymPy is loaded only when a rate is asked for as an expression."""

from .built_in import SEIR, SIR, SIRS, SIS
from .files import ProcessLike, read_process
from .reaction import Reaction
from .reactions import Process

__all__ = ["SEIR", "SIR", "SIRS", "SIS", "Process", "ProcessLike", "Reaction", "read_process"]
