"""The master equations of some blocks, side by side: their ledgers, turned into arrays."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...derivation.block_ledger import ledgers_of
from ...derivation.patterns import Pattern, lumped
from ...process import Process
from .chains import Chains
from .group_moves import TINY
from .master import Scheme


class BlockMoves:
    """The joint states and the moves of all blocks, each in one list, as in GroupMoves."""

    def __init__(self, blocks: Sequence[Pattern], process: Process, scheme: Scheme) -> None:
        ledgers = ledgers_of(process, blocks)
        states = [(ledger.block, joint) for ledger in ledgers for joint in ledger.states]
        roles = [(block, role) for block in blocks for role in range(len(block.roles))]
        moves = [(ledger.block, move) for ledger in ledgers for move in ledger]

        #: For each joint state, how many members are in each state of the process.
        self.compositions = np.array(
            [list(map(joint.count, process.states)) for _, joint in states]
        )
        sizes = {block: Counter(lumped(block, process.states).values()) for block in blocks}
        self._lumped_together = np.array([sizes[block][joint] for block, joint in states])

        place = {state: number for number, state in enumerate(states)}
        before = np.array([place[block, move.before] for block, move in moves], int)
        after = np.array([place[block, move.after] for block, move in moves], int)
        self.chains = Chains(np.array([len(ledger.states) for ledger in ledgers]), before, after)
        self._movers = np.array([move.movers for _, move in moves], float)

        # Forces have a row for each role, and a column for each arrow.
        arrows = [(process.states[source], process.states[to]) for source, to in scheme.arrows]
        self._shape = len(roles), len(arrows)
        rows = np.array([roles.index((block, move.role)) for block, move in moves], int)
        columns = np.array([arrows.index(move.arrow) for _, move in moves], int)
        self._force_on_move = rows * len(arrows) + columns

        self._causes = list(
            dict.fromkeys(x for _, move in moves for x in move.causes if x.reaction.drivers)
        )
        ways = [[move.causes.count(cause) for cause in self._causes] for _, move in moves]
        self._ways = np.reshape(ways, (len(moves), len(self._causes)))

    def independent(self, chances: np.ndarray, members: None) -> np.ndarray:
        """The share of each joint state, if all members have the first column of ``chances``."""
        return self._lumped_together * np.prod(chances[:, 0] ** self.compositions, axis=1)

    def own_rates(self, values: Mapping[str, Any]) -> np.ndarray:
        """For each move, the rate at which the other members cause it, with these ``values``."""
        rates = [reaction.rate_at(values, n, i) for reaction, n, i in self._causes]
        return self._ways @ np.array(rates, float)

    def mean_forces(self, shares: np.ndarray, own_rates: np.ndarray) -> np.ndarray:
        """For each role and arrow, the mean rate at which a block moves a member who could move."""
        movers = self._movers * np.maximum(shares[self.chains.before], 0)
        forces = self._shape[0] * self._shape[1]
        total = np.bincount(self._force_on_move, movers * own_rates, forces)
        all_movers = np.bincount(self._force_on_move, movers, forces)
        return (total / (all_movers + TINY)).reshape(self._shape)

    def rates(self, own_rates: np.ndarray, from_outside: np.ndarray) -> np.ndarray:
        """The whole rate of each move: from the block and from outside, for all its movers."""
        return self._movers * (own_rates + from_outside.take(self._force_on_move))
