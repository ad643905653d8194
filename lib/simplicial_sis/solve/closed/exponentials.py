"""Closed equations as arrays: sums of exponentials, whose exponents are linear in the logarithms.

The rates are F · exp(E · y). Each row of E is one exponent, and F holds the factors, which depend
on the parameters alone. So the Jacobian is F · diag(exp(E · y)) · E, and needs no SymPy.
"""

from collections.abc import Callable, Sequence

import numpy as np
import sympy as sp

from ...derivation.logarithms import LogSystem

#: A central difference over this step in a logarithm has about ten good digits.
DIFFERENCE = 1e-5


class Exponentials:
    """The arrays of a ``system`` in logarithms, for any values of its ``parameters``.

    Some closures have factors that depend on the densities too, as under a root. Those terms are
    the ``others``, and stay generated code.
    """

    def __init__(self, system: LogSystem) -> None:
        self.densities = system.densities
        terms = [(row, term) for row, of_row in enumerate(system.terms) for term in of_row]
        named = set().union(*(part.free_symbols for _, term in terms for part in term))
        symbols = sorted(named - set(system.logs), key=str)
        self.parameters = [str(symbol) for symbol in symbols]

        columns: dict[sp.Expr, int] = {}
        factors: dict[tuple[int, int], sp.Expr] = {}
        others: list[list[sp.Expr]] = [[] for _ in system.logs]
        for row, term in terms:
            if term.factor.has(*system.logs) or not term.exponent.free_symbols <= {*system.logs}:
                others[row].append(term.value())
            else:
                factors[row, columns.setdefault(term.exponent, len(columns))] = term.factor

        powers = [[x.as_coefficients_dict()[log] for log in system.logs] for x in columns]
        self.powers = np.array(powers, float).reshape(len(columns), len(system.logs))
        self._places = tuple(np.array(list(factors), int).reshape(-1, 2).T)
        self._factors = _function([], symbols, list(factors.values()))
        self.others = None
        if any(others):
            self.others = _function(system.logs, symbols, [sp.Add(*of_row) for of_row in others])

    def factors(self, values: Sequence[float]) -> np.ndarray:
        """The matrix F of factors, at these ``values`` of the parameters."""
        matrix = np.zeros(self.powers.T.shape)
        matrix[self._places] = self._factors([], values)
        return matrix

    def slopes_of_others(self, logs: np.ndarray, values: Sequence[float]) -> np.ndarray | float:
        """The ``others``' part of the Jacobian, by differences. SymPy would take a second."""
        if self.others is None:
            return 0.0
        steps = DIFFERENCE * np.eye(len(logs))
        above = [self.others(point, values) for point in (logs + steps).tolist()]
        below = [self.others(point, values) for point in (logs - steps).tolist()]
        return np.subtract(above, below).T / (2 * DIFFERENCE)


def _function(logs: Sequence[sp.Symbol], symbols: list[sp.Symbol], results: list) -> Callable:
    """Compile the ``results`` into a function of a list of logarithms and a list of values."""
    # Not every symbol's name is one that Python allows: λ is called "lambda".
    plain = {symbol: sp.Symbol(f"p{index}") for index, symbol in enumerate(symbols)}
    arguments = [list(logs), list(plain.values())]
    entries = [result.xreplace(plain) for result in results]
    return sp.lambdify(arguments, entries, modules="math", cse=bool(logs), docstring_limit=0)
