"""Closed equations in the logarithms of the densities, where they can be evaluated safely."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache, cached_property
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
    # A sum below the line stays whole, and becomes a sum of exponentials itself.
    sums = {
        power: sp.Dummy()
        for power in expression.atoms(sp.Pow)
        if power.base.is_Add and power.exp.is_negative and power.base.has(*logs)
    }
    exponentials = {variable: sp.exp(log) for variable, log in logs.items()}
    for power, stand_in in sums.items():
        below = sp.Add(*(term.value() for term in _exponential_terms(power.base, logs)))
        exponentials[stand_in] = below**power.exp
    factors: dict[sp.Expr, list[sp.Expr]] = defaultdict(list)
    for summand in sp.Add.make_args(sp.expand_mul(expression.xreplace(sums))):
        powers = summand.as_powers_dict()
        exponent = sp.Add(*(powers.get(variable, 0) * log for variable, log in logs.items()))
        rest = sp.Mul(*(base**power for base, power in powers.items() if base not in logs))
        # A reader's closure may hold densities elsewhere too, such as under a root.
        factors[exponent].append(rest.xreplace(exponentials))
    return [Term(sp.Add(*parts), exponent) for exponent, parts in factors.items()]
