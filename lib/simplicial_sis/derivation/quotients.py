"""Exact linear algebra on quotients of polynomials, with a limit on the work.

SymPy's own quotients seek a greatest common divisor after every step, which for a block of four
nodes can take hours. Here a denominator is kept as a list of its factors. Those are small, since
each comes from the rates at which a few joint states are left.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cache, reduce
from heapq import heappop, heappush
from operator import add, or_, sub
from typing import NamedTuple

import networkx as nx
import sympy as sp
from sympy.polys.matrices import DomainMatrix
from sympy.polys.rings import PolyElement

#: The most products of two terms that one answer may take. That is some tens of seconds.
MAX_WORK = 30_000_000
#: The most terms of one polynomial. SymPy needs about a second to write out a thousand.
MAX_TERMS = 20_000


class TooLong(Exception):
    """The formula would take too long to find, or to write out."""


class Quotient(NamedTuple):
    """A ``numerator``, over the product of some ``factors``, each to the power that it counts."""

    numerator: PolyElement
    factors: Counter


class Algebra:
    """Sums, products and linear systems of quotients, in the symbols of some ``expressions``."""

    def __init__(self, expressions: Iterable[sp.Expr]) -> None:
        distinct = list(dict.fromkeys(expressions))
        # A step function counts as one more symbol. SymPy does that itself for a power like 2**ν.
        steps = {x: sp.Dummy() for expression in distinct for x in expression.atoms(sp.Piecewise)}
        self._steps = {symbol: step for step, symbol in steps.items()}
        plain = [sp.nsimplify(x.xreplace(steps), rational=True) for x in distinct]
        parts = [part for x in plain for part in sp.together(x).as_numer_denom()]
        # A ring needs a symbol, even if all rates are numbers.
        spare = [] if any(part.free_symbols for part in parts) else [sp.Dummy()]
        self._ring, polynomials = sp.sring(parts + spare, domain=sp.ZZ)
        self._work = 0
        self.zero, self.one = self.fraction(0), self.fraction(1)
        pairs = zip(polynomials[::2], polynomials[1::2])
        self._known = {
            x: self._over(Quotient(a, Counter()), b) for x, (a, b) in zip(distinct, pairs)
        }

    def of(self, expression: sp.Expr) -> Quotient:
        """One of the expressions that it was made for."""
        return self._known[expression]

    def fraction(self, numerator: int, denominator: int = 1) -> Quotient:
        whole = Quotient(self._ring(numerator), Counter())
        return whole if denominator == 1 else self._over(whole, self._ring(denominator))

    def expression(self, quotient: Quotient) -> sp.Expr:
        """Back in SymPy, with the numerator's common factor in front."""
        top = quotient.numerator
        if not top:
            return sp.S.Zero
        common = self._ring({tuple(map(min, zip(*top.monoms()))): top.content()})
        rest = top.quo_term(common.LT)
        below = (self.written(factor) ** -power for factor, power in quotient.factors.items())
        return sp.Mul(self.written(common), *below, self.written(rest))

    def written(self, polynomial: PolyElement) -> sp.Expr:
        """A numerator or a factor, back in SymPy."""
        return polynomial.as_expr().xreplace(self._steps)

    def sum(self, terms: Iterable[Quotient]) -> Quotient:
        """Their sum, in its lowest terms."""
        total = self.zero
        # Small denominators first, so that the large ones are multiplied out only once.
        for term in sorted(terms, key=lambda term: term.factors.total()):
            (first, second), factors = self._over_common([total, term])
            total = Quotient(first + second, factors)
        return _cancelled(total)

    def product(self, first: Quotient, second: Quotient) -> Quotient:
        if not (first.numerator and second.numerator):
            return self.zero
        return Quotient(
            self._times(first.numerator, second.numerator), first.factors + second.factors
        )

    def solve(
        self,
        matrix: Mapping[Hashable, Mapping[Hashable, Quotient]],
        right: Sequence[Mapping[Hashable, Quotient]],
    ) -> list[dict[Hashable, Quotient]]:
        """For each vector on the ``right``, the y with ``matrix``·y = vector.

        Only unknowns that depend on one another in a circle are solved for together. Without such
        circles, as in SIR, each follows from those before it.
        """
        depends = nx.condensation(nx.DiGraph({row: list(matrix[row]) for row in matrix}))
        parts = [depends.nodes[x]["members"] for x in reversed(list(nx.topological_sort(depends)))]
        # The cost of the large parts is known beforehand, so that a refusal comes at once.
        self._spend(sum(self._cost_of(len(part), matrix) for part in parts))
        solutions: list[dict[Hashable, Quotient]] = [{} for _ in right]
        for part in parts:
            rows = [row for row in matrix if row in part]
            inverse = self._inverse([[matrix[a].get(b, self.zero) for b in rows] for a in rows])
            for vector, known in zip(right, solutions):
                rest = [self._rest(matrix[row], vector.get(row, self.zero), known) for row in rows]
                for row, of_row in zip(rows, inverse):
                    known[row] = self.sum(map(self.product, of_row, rest))
        return solutions

    def determinant(self, rows: Sequence[Sequence[Quotient]]) -> Quotient:
        """By expansion in minors, which divides by nothing and passes over zeros."""

        @cache
        def minor(columns: tuple[int, ...]) -> Quotient:
            if not columns:
                return self.one
            self._spend(100 * len(columns))  # what the steps cost even if their terms are few
            row, terms = rows[-len(columns)], []
            for place, column in enumerate(columns):
                if row[column].numerator:
                    term = self.product(row[column], minor(columns[:place] + columns[place + 1 :]))
                    terms.append(negative(term) if place % 2 else term)
            return self.sum(terms)

        return minor(tuple(range(len(rows))))

    def _rest(
        self, row: Mapping[Hashable, Quotient], right: Quotient, known: Mapping[Hashable, Quotient]
    ) -> Quotient:
        """The ``right`` side of a ``row``, once the ``known`` values have been moved there."""
        moved = (self.product(negative(x), known[name]) for name, x in row.items() if name in known)
        return self.sum([right, *moved])

    def _inverse(self, rows: list[list[Quotient]]) -> list[list[Quotient]]:
        size = len(rows)
        entries, factors = self._over_common([entry for row in rows for entry in row])
        whole = [entries[first : first + size] for first in range(0, size**2, size)]
        matrix = DomainMatrix(whole, (size, size), self._ring.to_domain()).to_sparse()
        if all(entry.is_ground for entry in entries):  # elimination suits plain numbers better
            adjugate, determinant = matrix.convert_to(sp.ZZ).inv_den()
            adjugate, determinant = adjugate.convert_to(matrix.domain), self._ring(determinant)
        else:
            adjugate, determinant = matrix.adj_det()
        if not determinant:
            raise ZeroDivisionError
        scale = math.prod(factors.elements(), start=self._ring.one)
        by = self._over(Quotient(scale, Counter()), determinant)
        return [
            [self.product(Quotient(x, Counter()), by) for x in row] for row in adjugate.to_list()
        ]

    def _cost_of(self, size: int, matrix: Mapping[Hashable, Mapping[Hashable, Quotient]]) -> int:
        """Roughly the work to invert a part of this ``size``."""
        if size == 1:
            return 0
        monomials = {x for row in matrix.values() for y in row.values() for x in y.numerator}
        symbols = sum(map(any, zip(*monomials)))
        # If all terms have one degree, the last symbol's power follows from the others'.
        free = symbols - (len(set(map(sum, monomials))) == 1 and symbols > 0)
        # Long coefficients cost as further terms do.
        return size**3 * (math.comb(size + free, free) + (4 * size if free else size // 16))

    def _over(self, quotient: Quotient, divisor: PolyElement) -> Quotient:
        number, factors = divisor.factor_list()
        # A large number may stay whole, since it could take for ever to split.
        small_primes = sp.factorint(abs(int(number)), limit=100, use_rho=False, use_pm1=False)
        primes = {self._ring(prime): x for prime, x in small_primes.items()}
        top = quotient.numerator if number > 0 else -quotient.numerator
        return Quotient(top, quotient.factors + Counter(dict(factors) | primes))

    def _over_common(self, quotients: list[Quotient]) -> tuple[list[PolyElement], Counter]:
        """Their numerators over their least common denominator, and that."""
        common = reduce(or_, (quotient.factors for quotient in quotients))
        tops = [
            reduce(self._times, (common - x.factors).elements(), x.numerator) for x in quotients
        ]
        return tops, common

    def _times(self, first: PolyElement, second: PolyElement) -> PolyElement:
        self._spend(len(first) * len(second))
        if len(product := first * second) > MAX_TERMS:
            raise TooLong
        return product

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > MAX_WORK:
            raise TooLong


def negative(quotient: Quotient) -> Quotient:
    return Quotient(-quotient.numerator, quotient.factors)


def _cancelled(quotient: Quotient) -> Quotient:
    """Without the factors that divide its numerator."""
    top, factors = quotient.numerator, Counter(quotient.factors)
    if not top:
        return Quotient(top, Counter())
    value = _at_a_point(top)
    for factor in quotient.factors.elements():
        # Dividing is slow. It can only come out even if it does so for the values at any point.
        divisor = _at_a_point(factor) or 1
        if value % divisor == 0 and (whole := _divided(top, factor)):
            top, value = whole, value // divisor
            factors[factor] -= 1
    return Quotient(top, +factors)


def _divided(top: PolyElement, factor: PolyElement) -> PolyElement | None:
    """The quotient, or None if there is a remainder.

    This is long division, from the lowest term up. SymPy's searches all terms at every step.
    """
    (lowest, lead), *others = sorted(factor.items())
    left, waiting, whole = dict(top), sorted(top), {}
    highest = [a - b for a, b in zip(top.degrees(), factor.degrees())]
    while waiting:
        powers = heappop(waiting)
        if coefficient := left.pop(powers):
            step = tuple(map(sub, powers, lowest))
            whole[step], remainder = divmod(coefficient, lead)
            if remainder or not all(0 <= a <= b for a, b in zip(step, highest)):
                return None
            for other, weight in others:
                if (later := tuple(map(add, step, other))) not in left:
                    heappush(waiting, later)
                left[later] = left.get(later, 0) - whole[step] * weight
    return top.ring(whole)


def _at_a_point(polynomial: PolyElement) -> int:
    """Its value at some large whole numbers."""
    point = [1009 + 101 * place**2 for place in range(polynomial.ring.ngens)]
    return sum(c * math.prod(map(pow, point, powers)) for powers, c in polynomial.items())
