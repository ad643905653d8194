"""The built-in processes and their closed equations, printed as JavaScript."""

from collections.abc import Sequence

import sympy as sp

from ...derivation import symbols
from ...derivation.closure import MOTIF_WEIGHTS, individual_closure, pair_closure
from ...derivation.logarithms import log_system
from ...derivation.motifs import Closure
from ...process import SIS, Process
from ...process.built_in import BUILT_IN
from ...structure.random import clustering
from ..live import constants_of, process_script

#: What the page's scripts call each parameter.
SCRIPT_NAMES = {
    symbols.lam: "lam",
    symbols.lam_delta: "lamDelta",
    symbols.k: "k",
    symbols.phi: "phi",
}
#: Other processes than SIS get the default weights, and those that give their threshold.
FEWER_WEIGHTS = "printed", "truncated"


def processes_script() -> str:
    """For each process by name: its reactions, and its ``systems`` of closed equations."""
    entries = []
    for name, process in BUILT_IN.items():
        if process.in_groups:  # the live pages stay at links and triangles
            continue
        systems = [f"individual: {_system(process, individual_closure, pairs=False)}"]
        for motifs in MOTIF_WEIGHTS if process == SIS else FEWER_WEIGHTS:
            systems.append(f"{motifs}: {_system(process, pair_closure(motifs), pairs=True)}")
        closed = ",\n".join(systems)
        entries.append(f"{name}: {{...{process_script(process)}, systems: {{\n{closed}}}}}")
    return "{{\n{}\n}}".format(",\n".join(entries))


def clustering_script() -> str:
    sizes = sp.symbols("n k kDelta")
    return f"({', '.join(map(str, sizes))}) => {sp.jscode(clustering(*sizes))}"


def _system(process: Process, closure: Closure, pairs: bool) -> str:
    """The states of each density, and the rates of their logarithms."""
    system = log_system(process, closure, pairs)
    densities = [[process.states.index(state) for state in x.states] for x in system.densities]
    renamed = {x: sp.Symbol(name) for x, name in SCRIPT_NAMES.items()} | constants_of(process)
    rates = _function(system.logs, [rate.xreplace(renamed) for rate in system.rates])
    return f"{{densities: {densities}, rates: {rates}}}"


def _function(variables: Sequence[sp.Symbol], expressions: Sequence[sp.Expr]) -> str:
    """JavaScript that takes an array of variables and an object of parameters."""
    arguments = f"[{', '.join(map(str, variables))}], {{{', '.join(SCRIPT_NAMES.values())}}}"
    # Sorting the terms would take longer than deriving them.
    results = ", ".join(sp.jscode(expression, order="none") for expression in expressions)
    return f"({arguments}) => [{results}]"
