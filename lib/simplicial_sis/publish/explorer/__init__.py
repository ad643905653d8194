"""The explorer: a static page whose equations are JavaScript printed from the SymPy expressions."""

from collections.abc import Sequence
from pathlib import Path

import sympy as sp

from ...derivation import symbols
from ...derivation.analysis import growth_rate, individual_branch
from ...derivation.closure import MOTIF_WEIGHTS, individual_closure, pair_closure
from ...derivation.logarithms import log_system
from ...derivation.reactions import SIS
from ...solve import fast
from ...structure.random import clustering


def _function(variables: Sequence[sp.Symbol], expressions: Sequence[sp.Expr]) -> str:
    names = dict(zip(fast.PARAMETERS, sp.symbols("lam lamDelta k phi")))
    steps, results = sp.cse([sp.S(x).xreplace(names | {symbols.mu: 1}) for x in expressions])
    body = "".join(f"const {name} = {sp.jscode(value)}; " for name, value in steps)
    arguments = f"[{', '.join(map(str, variables))}], {{lam, lamDelta, k, phi}}"
    return f"({arguments}) => {{ {body}return [{', '.join(map(sp.jscode, results))}]; }}"


def _system(variables: Sequence[sp.Symbol], rates: sp.Matrix, jacobian: sp.Matrix) -> str:
    rates, jacobian = (_function(variables, list(matrix)) for matrix in (rates, jacobian))
    return f"{{rates: {rates},\n jacobian: {jacobian}}}"


def equations_script() -> str:
    closures = {"individual": individual_closure} | {m: pair_closure(m) for m in MOTIF_WEIGHTS}
    entries = {}
    for name, closure in closures.items():
        system = log_system(SIS, closure, name != "individual")
        entries[name] = _system(system.logs, system.rates, system.jacobian)
    rates, sizes = fast.fast_rates(), sp.symbols("n degree triangles")
    entries["fast"] = _system(fast.VARIABLES, rates, rates.jacobian(fast.VARIABLES))
    entries["growth"] = _function(fast.VARIABLES, [growth_rate()])
    entries["individualBranch"] = _function([symbols.rho], [individual_branch()])
    entries["clustering"] = _function(sizes, [clustering(*sizes)])
    return "const EQUATIONS = {\n" + ",\n".join(f"{k}: {v}" for k, v in entries.items()) + "\n};"


def explorer_html(n: int) -> str:
    """The controls, plots and scripts, for random complexes of ``n`` nodes."""
    layout, solver, view = (
        Path(__file__).with_name(name).read_text("utf-8")
        for name in ("layout.html", "solver.js", "view.js")
    )
    script = "\n".join([f"const NODES = {int(n)};", equations_script(), solver, view])
    return f'{layout}<script>\n(() => {{\n"use strict";\n{script}}})();\n</script>'
