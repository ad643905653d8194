"""R0 of the individual model, by the next-generation matrix of its linearised equations."""

from collections.abc import Mapping

import numpy as np
import sympy as sp

from ...common.errors import InputError
from ...derivation.closure import individual_closure
from ...derivation.equations import derive
from ...derivation.symbols import RESCALE, density
from ...process import Process, Reaction
from ...process.fate import spreading


def basic_reproduction_number(
    lineage: Process, background: Mapping[str, float], values: Mapping[sp.Symbol, float]
) -> float:
    """The mean number of cases that one case causes, among the states of the ``background``.

    Rare cases change as dx/dt = (F − V)·x, where F holds the new infections. R0 is the largest
    eigenvalue of F·V⁻¹, as van den Driessche and Watmough (2002) show. It is infinite if a case
    stays infectious for ever.
    """
    rare = [state for state in lineage.states if state not in background]
    cases = [
        density(state)
        for state in spreading(lineage, rare)
        if lineage.reachable_from([*background, state]).infected
    ]
    if not cases:
        return 0.0
    point = {density(state): background.get(state, 0) for state in lineage.states} | dict(values)

    def jacobian(reactions: list[Reaction]) -> np.ndarray:
        equations = derive(lineage.only(lineage.states, reactions), pairs=False)
        closed = equations.close(individual_closure).subs(RESCALE)
        matrix = sp.Matrix([closed[case] for case in cases]).jacobian(cases).subs(point)
        if matrix.free_symbols:
            raise InputError("For the rates of this process, give the model `k` and `k_delta`.")
        return np.array(matrix, float)

    infections = jacobian([r for r in lineage.reactions if r.source in background])
    transitions = -jacobian([r for r in lineage.reactions if r.source not in background])
    if np.linalg.matrix_rank(transitions) < len(cases):
        return np.inf
    return float(np.abs(np.linalg.eigvals(infections @ np.linalg.inv(transitions))).max())
