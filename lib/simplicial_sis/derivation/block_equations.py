"""The closed equations of a structure of blocks: the sums of their ledgers, joined by mean forces.

One block of role g changes a member at the mean rate r_g. The closure takes a node's blocks to be
independent, so a node with m_g places in each role g feels the force F = Σ m_g·r_g. Of that, e_g
comes from its other blocks.
"""

from collections.abc import Mapping

import sympy as sp

from ..common.errors import InputError
from ..process import Process
from .block_ledger import Arrow, BlockLedger, forces, ledgers_of
from .patterns import Glued, exact
from .symbols import Share, density

Definitions = dict[sp.Symbol, sp.Expr]
#: Past these, the equations would take long to write and could not be read.
MAX_CLASSES, MAX_EQUATIONS = 20, 1000


def block_equations(process: Process, blocks: Glued) -> tuple[Definitions, Definitions]:
    """The time derivatives in terms of the forces, and each force in terms of those before it."""
    classes = _check_classes(blocks)
    ledgers = ledgers_of(process, blocks.counts)
    if (count := sum(len(ledger.states) for ledger in ledgers)) > MAX_EQUATIONS:
        raise InputError(
            f"These blocks have {count:,} joint states up to symmetry, and equations are written "
            f"for at most {MAX_EQUATIONS:,}. DegreeModel solves them without writing them out."
        )
    r = [forces("r", role, process) for role in blocks.roles]
    e = [forces("e", role, process) for role in blocks.roles]
    shares = _shares_of_classes(process, len(classes))

    def force(memberships: tuple, arrow: Arrow) -> sp.Expr:
        return sp.Add(*(m * of_role.get(arrow, 0) for m, of_role in zip(memberships, r)))

    derivatives: Definitions = {}
    for memberships, x in zip(classes, shares):
        derivatives |= dict.fromkeys(x.values(), sp.S.Zero)
        rates = {arrow: force(memberships, arrow) for arrow in r[0]}
        for reaction in process.reactions:
            if not reaction.drivers:
                arrow = reaction.source, reaction.target
                rates[arrow] = rates.get(arrow, 0) + reaction.rate
        for (source, target), rate in rates.items():
            derivatives[x[source]] -= x[source] * rate
            derivatives[x[target]] += x[source] * rate

    definitions: Definitions = {}
    for ledger in ledgers:
        derivatives |= ledger.totals()
        definitions |= _mean_forces(process, ledger)
    for role, of_role in enumerate(e):
        for arrow, outside in of_role.items():
            # A block meets a class in proportion to its places, and to its nodes that could move.
            met = {m: p * m[role] * x[arrow[0]] for (m, p), x in zip(classes.items(), shares)}
            others = {m: force(m, arrow) - r[role][arrow] for m in classes if m[role] != 0}
            if len(others) == 1:
                (total,) = others.values()
                definitions[outside] = sp.collect(total, r[role][arrow])
            else:
                definitions[outside] = sum(met[m] * others[m] for m in others) / sum(met.values())
    return derivatives, definitions


def _mean_forces(process: Process, ledger: BlockLedger) -> Definitions:
    """Each r: the block's own rate, averaged over the members of one role that could move."""
    means = {}
    for role, name in enumerate(ledger.block.role_names):
        for arrow, mean in forces("r", name, process).items():
            moves = [move for move in ledger if (move.role, move.arrow) == (role, arrow)]
            movers = [move.movers * ledger.share(move.before) for move in moves]
            total = sp.Add(*(move.own * weight for move, weight in zip(moves, movers)))
            means[mean] = total / sp.Add(*movers)
    return means


def _shares_of_classes(process: Process, classes: int) -> list[dict[str, sp.Symbol]]:
    """For each class, the symbol of its share in each state. A lone class has the usual ones."""
    if classes == 1:
        return [{state: density(state) for state in process.states}]
    return [
        {state: Share.of("x", f"class {number}", state) for state in process.states}
        for number in range(1, classes + 1)
    ]


def _check_classes(blocks: Glued) -> Mapping[tuple, sp.Expr]:
    """The share of each class, in exact numbers."""
    if blocks.classes is None or len(blocks.classes) > MAX_CLASSES:
        count = "too many" if blocks.classes is None else f"{len(blocks.classes):,}"
        raise InputError(
            f"Each class of nodes has equations of its own, and these memberships make {count} "
            f'classes. Give Blocks `memberships="fixed"`, or a table of at most {MAX_CLASSES} '
            "classes. next_generation() and DegreeModel take any memberships."
        )
    return {tuple(map(exact, places)): exact(share) for places, share in blocks.classes.items()}
