"""Closed equations in the logarithms of the densities, where they can be evaluated safely."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import chain, product
from typing import NamedTuple

import sympy as sp

from ..process import Process
from .equations import derive
from .motifs import Closure
from .symbols import RESCALE


class Term(NamedTuple):
    """factor · exp(exponent), where the exponent is linear in the logarithms."""

    factor: sp.Expr
    exponent: sp.Expr

    def value(self) -> sp.Expr:
        return self.factor * sp.exp(self.exponent)


@dataclass(frozen=True)
class LogSystem:
    """For each of ``densities``, the ``terms`` of the rate of its logarithm."""

    densities: tuple[sp.Symbol, ...]
    logs: tuple[sp.Symbol, ...]
    terms: list[list[Term]]

    @cached_property
    def rates(self) -> list[sp.Expr]:
        return [sp.Add(*(term.value() for term in terms)) for terms in self.terms]


@cache
def log_system(process: Process, closure: Closure, pairs: bool) -> LogSystem:
    """d(log x)/dt for every density x, with β and βΔ written in terms of λ and λΔ.

    A closure divides tiny densities by one another. Each such product becomes one exponential of
    a sum, which stays accurate where its factors would underflow.
    """
    equations = derive(process, pairs=pairs).close(closure).derivatives
    logs = {variable: sp.Symbol(f"y{index}") for index, variable in enumerate(equations)}
    terms = [_exponential_terms(rate.xreplace(RESCALE) / x, logs) for x, rate in equations.items()]
    return LogSystem(densities=tuple(logs), logs=tuple(logs.values()), terms=terms)


def _exponential_terms(expression: sp.Expr, logs: dict[sp.Symbol, sp.Symbol]) -> list[Term]:
    """The expression as a sum, with one term for each product of powers of the densities."""
    factors: dict[sp.Expr, list[sp.Expr]] = defaultdict(list)
    for factor, exponent in _multiplied_out(expression, logs):
        factors[exponent].append(factor)
    return [Term(sp.Add(*parts), exponent) for exponent, parts in factors.items()]


def _multiplied_out(expression: sp.Expr, logs: dict[sp.Symbol, sp.Symbol]) -> list[Term]:
    """SymPy's ``expand`` would multiply out the parameters too, which takes far longer."""
    if not expression.has(*logs):
        return [Term(expression, sp.S.Zero)]
    if expression.is_Add or expression.is_Mul:
        parts = [_multiplied_out(part, logs) for part in expression.args]
        if expression.is_Add:
            return list(chain(*parts))
        by_column = (zip(*terms) for terms in product(*parts))
        return [Term(sp.Mul(*factors), sp.Add(*exponents)) for factors, exponents in by_column]
    base, power = expression.as_base_exp()
    if base in logs and not power.has(*logs):
        return [Term(sp.S.One, power * logs[base])]
    if base.is_Add and power.is_number:  # such as a sum below the line, which stays whole
        inner = sp.Add(*(term.value() for term in _exponential_terms(base, logs)))
        return [Term(inner**power, sp.S.Zero)]
    # A reader's closure may hold densities elsewhere too.
    exponentials = {variable: sp.exp(log) for variable, log in logs.items()}
    return [Term(expression.xreplace(exponentials), sp.S.Zero)]
