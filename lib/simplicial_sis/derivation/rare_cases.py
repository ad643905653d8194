"""The linear systems of a block's ledger, which hold while cases are rare.

A *kind* of case is a role, together with the state in which the case begins. Most processes have
one such state, so their kinds are just the roles.
"""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import networkx as nx
import sympy as sp

from ..common.checks import check_number
from ..common.errors import InputError
from ..process import Process
from ..process.fate import starts_by_itself, why_no_generations
from ..process.rates import symbol
from .block_ledger import BlockLedger, Move, ledgers_of
from .patterns import Joint, Pattern, exact
from .quotients import Algebra, Quotient, negative

#: For some rates, by symbol or by name, a number or an expression.
Values = Mapping[Any, Any]
Rows = list[list[Quotient]]


def first_states(process: Process, values: Values | None) -> list[str]:
    """The states in which a case can begin. A process without generations of cases is refused."""
    healthy, known = process.states[0], _check_values(values, process)
    # An infection stays even at a rate of 0, so that the matrix keeps its rows.
    acting = (
        r
        for r in process.reactions
        if (r.drivers and r.source == healthy) or r.rate.subs(known, simultaneous=True) != 0
    )
    process = process.only(process.states, acting)
    if starts_by_itself(process):
        raise InputError("There is no next-generation matrix, since infection starts by itself.")
    if others := [x for x in process.reachable_from([healthy]).states if x != healthy]:
        raise InputError(
            f"The formula needs all nodes to stay in {healthy} while there is no case, but here "
            f"they pass to {' and '.join(others)}. DegreeModel finds the threshold as a number."
        )
    entered = {r.target for r in process.reactions if r.drivers and r.source == healthy}
    parts = {x: process.reachable_from([healthy, x]) for x in process.states if x in entered}
    parts = {state: part for state, part in parts.items() if part.infected}
    for part in parts.values():
        if reason := why_no_generations(part, [healthy]):
            raise InputError(
                f"There is no next-generation matrix. {reason} DegreeModel finds the threshold as "
                "a number."
            )
    if not parts:
        raise InputError(f"There is no next-generation matrix, since nothing infects {healthy}.")
    return list(parts)


class RareCases:
    """The ``ledgers`` of some blocks, with exact rates. ``algebra`` has the ``extra`` too."""

    def __init__(
        self,
        process: Process,
        blocks: Collection[Pattern],
        values: Values | None,
        extra: Iterable[sp.Expr] = (),
    ) -> None:
        self.first_states, self._healthy = first_states(process, values), process.states[0]
        self.ledgers = ledgers_of(process, blocks)
        known = _check_values(values, process)
        rates = {x for ledger in self.ledgers for move in ledger for x in (move.alone, move.own)}
        self._rates = {x: x.subs(known, simultaneous=True) for x in sorted(rates, key=str)}
        if any(x.is_negative or x.has(sp.zoo, sp.nan, sp.oo) for x in self._rates.values()):
            raise InputError("With these `values`, a rate is negative or is not finite.")
        self.algebra = Algebra([*self._rates.values(), *extra])

    def written(self, rows: Rows) -> sp.Matrix:
        return sp.Matrix([list(map(self.algebra.expression, row)) for row in rows])

    def sizes(self, ledger: BlockLedger) -> Rows:
        """The matrix T, from the number of infections of each kind that are still to come."""
        all_healthy = ledger.states[0]
        kinds = [
            (role, (self._healthy, state))
            for role in range(len(ledger.block.roles))
            for state in self.first_states
        ]
        seeded = {(x.role, x.arrow): x.after for x in ledger if x.before == all_healthy}
        moves = [move for move in ledger if self._rates[move.alone] + self._rates[move.own] != 0]
        infections = [x for x in moves if (x.role, x.arrow) in kinds]
        # Only the states between a first case and a further infection need an equation.
        steps = nx.DiGraph([(move.before, move.after) for move in moves])
        steps.add_nodes_from(ledger.states)
        needed = _reached(steps, seeded.values()) & _reached(
            steps.reverse(), (x.before for x in infections)
        )
        gains = [
            self._by_state(
                (x.before, self._own(x)) for x in infections if (x.role, x.arrow) == kind
            )
            for kind in kinds
        ]
        to_come = self.algebra.solve(self._leaving(ledger, needed), gains)
        return [[y.get(seeded[kind], self.algebra.zero) for y in to_come] for kind in kinds]

    def response(self, ledger: BlockLedger) -> Rows:
        """T and C for each role, from the equilibrium's expansion in powers of the force e."""
        algebra, all_healthy = self.algebra, ledger.states[0]
        leaving = self._leaving(ledger, set(ledger.states[1:]))
        # The shares balance flows in and out, so their matrix is the transpose.
        balance = {b: {a: leaving[a][b] for a in leaving if b in leaving[a]} for b in leaving}
        forced = [move for move in ledger if move.outside != 0]

        def next_order(shares: Mapping[Any, Quotient]) -> Mapping[Any, Quotient]:
            flows = [(x, self._for_all(x, shares[x.before])) for x in forced if x.before in shares]
            gains = [(move.after, flow) for move, flow in flows]
            losses = [(move.before, negative(flow)) for move, flow in flows]
            return algebra.solve(balance, [self._by_state(gains + losses)])[0]

        # Forces are ratios of shares, so we may hold the share without any case at 1.
        first = next_order({all_healthy: algebra.one})
        second = next_order(first)
        rows = []
        for role, nodes in enumerate(ledger.block.roles):
            moves = [move for move in forced if move.role == role and move.before != all_healthy]
            linear, square = (
                algebra.sum(algebra.product(self._own(move), order[move.before]) for move in moves)
                for order in (first, second)
            )
            movers = algebra.sum(self._for_all(move, first[move.before]) for move in moves)
            # r = (linear·e + square·e²) / (members + movers·e), expanded in e.
            each = algebra.fraction(1, len(nodes))
            size = algebra.sum([algebra.product(linear, each)])
            rest = algebra.sum([square, negative(algebra.product(size, movers))])
            rows.append([size, algebra.sum([algebra.product(rest, each)])])
        return rows

    def _leaving(self, ledger: BlockLedger, states: set[Joint]) -> dict[Any, dict[Any, Quotient]]:
        """For each of these ``states``: the rate of leaving it, and minus that of each step."""
        terms: dict[Joint, list] = {joint: [] for joint in ledger.states if joint in states}
        for move in ledger:
            if move.before in states:
                alone = self._for_all(move, self.algebra.of(self._rates[move.alone]))
                rate = self.algebra.sum([alone, self._own(move)])
                terms[move.before].append((move.before, rate))
                if move.after in states and rate.numerator:
                    terms[move.before].append((move.after, negative(rate)))
        return {joint: self._by_state(row) for joint, row in terms.items()}

    def _own(self, move: Move) -> Quotient:
        """The rate at which the block's own members cause this ``move``."""
        return self._for_all(move, self.algebra.of(self._rates[move.own]))

    def _for_all(self, move: Move, for_one: Quotient) -> Quotient:
        return self.algebra.product(self.algebra.fraction(move.movers), for_one)

    def _by_state(self, terms: Iterable[tuple[Joint, Quotient]]) -> dict[Any, Quotient]:
        """The sum of the ``terms`` of each joint state."""
        listed: dict[Joint, list[Quotient]] = {}
        for joint, term in terms:
            listed.setdefault(joint, []).append(term)
        return {joint: self.algebra.sum(of_state) for joint, of_state in listed.items()}


def _reached(steps: nx.DiGraph, starts: Iterable[Joint]) -> set[Joint]:
    return {joint for layer in nx.bfs_layers(steps, list(starts)) for joint in layer}


def _check_values(values: Values | None, process: Process) -> dict[sp.Symbol, sp.Expr]:
    """By the symbols of the rates, in exact numbers."""
    rates = {symbol(name) for name in process.names}
    example = '`values={"mu": 1}`'
    values = {} if values is None else values
    if not isinstance(values, Mapping):
        raise InputError(f"Give a value for some of the rates, as in {example}.")
    known = {}
    for name, value in values.items():
        if (rate := symbol(str(name))) not in rates:
            names = ", ".join(sorted(process.names))
            raise InputError(f"`values` names {name}, but the rates hold only {names}.")
        if isinstance(value, sp.Expr):
            # To SymPy, a user's own Symbol("beta") is another symbol than the rate.
            twins = {x: symbol(str(x)) for x in value.free_symbols if symbol(str(x)) in rates}
            known[rate] = value.xreplace(twins)
        else:
            known[rate] = exact(check_number(f"The value of {name}", value))
    return known
