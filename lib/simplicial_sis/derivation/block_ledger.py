"""The ledger of a block: every way in which its joint state can change, up to symmetry.

An *arrow* is a change of one node, from one state to another. It is *driven* if some reaction along
it needs other nodes. A member can then follow it at the rate that its own block gives it, and also
at the rate e that its other blocks do.
"""

import warnings
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import sympy as sp

from ..common.errors import InputError, ModelWarning
from ..common.tables import Tabular
from ..process import Process, Reaction
from ..process.rates import symbol
from .patterns import Faces, Joint, Pattern, lumped
from .symbols import Labelled, Share
from .typeset import latex

Arrow = tuple[str, str]
#: A notebook shows a longer ledger only up to here.
MAX_SHOWN = 60


class Cause(NamedTuple):
    """A ``reaction``, at a site with ``n`` nodes of which ``i`` drive it."""

    reaction: Reaction
    n: int
    i: int

    @property
    def rate(self) -> sp.Expr:
        """The reaction's rate there."""
        rate = self.reaction.rate
        return (
            rate.subs({symbol("n"): self.n, symbol("i"): self.i}) if self.reaction.counted else rate
        )


@dataclass(frozen=True)
class Move:
    """One way in which a block goes from the joint state ``before`` to the one ``after``.

    Its ``node`` follows the ``arrow``, and so could any of ``movers`` nodes like it. They have the
    ``role`` of this number. ``causes`` lists what makes one of them change, once for each link,
    triangle or group of the block at which it acts. ``outside`` is the symbol e for the force from
    a member's other blocks, or 0 if the arrow is not driven.
    """

    before: Joint
    after: Joint
    node: int
    arrow: Arrow
    role: int
    causes: tuple[Cause, ...]
    movers: int
    outside: sp.Expr

    @cached_property
    def own(self) -> sp.Expr:
        """The rate at which the block's other members change one mover."""
        return sp.Add(*(cause.rate for cause in self.causes if cause.reaction.drivers))

    @cached_property
    def alone(self) -> sp.Expr:
        """The rate at which one mover changes by itself."""
        return sp.Add(*(cause.rate for cause in self.causes if not cause.reaction.drivers))

    @property
    def rate(self) -> sp.Expr:
        """The rate at which the block makes this move: ``movers`` × (alone + own + outside)."""
        return self.movers * (self.alone + self.own + self.outside)


@dataclass(frozen=True, repr=False)
class BlockLedger(Tabular):
    """The :func:`ledger` of a ``block``: its ``entries``, which you can also loop over or index.

    A joint state lists the states of the nodes 0, 1, 2 and so on. It stands for all that the
    block's symmetries make of it, and ``states`` has those that are needed.
    """

    block: Pattern
    states: tuple[Joint, ...]
    entries: tuple[Move, ...]

    def __iter__(self) -> Iterator[Move]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def __getitem__(self, index: int) -> Move:
        return self.entries[index]

    def share(self, joint: Joint) -> Share:
        """The symbol f for the share of these blocks that are in one of the ``states``."""
        if tuple(joint) not in self._shares:
            some = ", ".join(map(spelt, self.states[:8]))
            raise InputError(f"{joint!r} is none of this ledger's states, which begin {some}.")
        return self._shares[tuple(joint)]

    @cached_property
    def _shares(self) -> dict[Joint, Share]:
        return {joint: Share.of("f", self.block.name, spelt(joint)) for joint in self.states}

    def flow(self, move: Move) -> sp.Expr:
        """The share of the blocks that make one ``move`` in a unit of time."""
        return _times(move.rate, self.share(move.before))

    def totals(self) -> dict[sp.Symbol, sp.Expr]:
        """The block's master equation: for each share, the flows into it minus those out of it."""
        rates: dict[Joint, Counter] = {joint: Counter() for joint in self.states}
        for move in self:
            rates[move.before][move.before] -= move.rate
            rates[move.after][move.before] += move.rate
        return {
            self.share(joint): sp.Add(*(_times(rate, self.share(x)) for x, rate in flows.items()))
            for joint, flows in rates.items()
        }

    def _headline(self) -> str:
        return (
            f"The ledger of the block {self.block.name!r}, with {len(self.states)} joint states "
            f"and {len(self)} entries"
        )

    def _columns(self) -> dict[str, list]:
        return {
            "before": [spelt(move.before) for move in self],
            "after": [spelt(move.after) for move in self],
            "role": [self.block.role_names[move.role] for move in self],
            "movers": [move.movers for move in self],
            "rate": [move.rate for move in self],
        }

    def _repr_html_(self) -> None:
        """None, so that Jupyter gets Markdown with maths."""

    def _repr_markdown_(self) -> str:
        headline = self._headline().replace("_", " ")
        lines = [f"**{headline}**", "", "| Before | After | Role | Rate |", "|:--|:--|:--|:--|"]
        for move in self.entries[:MAX_SHOWN]:
            rate = latex(sp.factor_terms(move.rate))
            role = ", ".join(map(str, self.block.roles[move.role]))
            lines.append(f"| {spelt(move.before)} | {spelt(move.after)} | {role} | ${rate}$ |")
        if len(self) > MAX_SHOWN:
            lines += ["", f"These are the first {MAX_SHOWN}, and `to_pandas()` gives them all."]
        return "\n".join(lines)


def ledgers_of(process: Process, blocks: Collection[Pattern]) -> list[BlockLedger]:
    """The ledgers of the ``blocks`` of one structure. A warning says if one alters another's."""
    hypergraph = any(block.hypergraph for block in blocks)
    altered = [x.name for x in blocks if x.groups(hypergraph) != x.groups(x.hypergraph)]
    if process.in_groups and altered:
        warnings.warn(
            "Some triangles lack a side, so this structure is a hypergraph, and each of its links "
            f"is a group of two. That goes for the sides in {altered[0]!r} too, which would be no "
            "groups of their own in a simplicial complex.",
            ModelWarning,
            stacklevel=1,  # one place, so that it shows once
        )
    return [block_ledger(process, block, hypergraph) for block in blocks]


@lru_cache(maxsize=64)
def block_ledger(process: Process, block: Pattern, hypergraph: bool) -> BlockLedger:
    """The ledger of a ``block``. Its groups depend on whether it lies in a ``hypergraph``."""
    process.check_kinds({})  # a block has no named kinds of group
    standing_for = lumped(block, process.states)
    states = tuple(dict.fromkeys(standing_for.values()))
    role_of = {node: number for number, role in enumerate(block.roles) for node in role}
    sites = {"links": block.links, "triangles": block.triangles, "groups": block.groups(hypergraph)}
    sites["nodes"] = tuple((node,) for node in range(block.size))
    by_arrow: dict[Arrow, list[Reaction]] = {}
    for reaction in process.reactions:
        by_arrow.setdefault((reaction.source, reaction.target), []).append(reaction)
    outside = [forces("e", role, process) for role in block.role_names]

    moves = []
    for before in states:
        # Nodes whose changes have the same causes and the same result share one entry.
        alike: dict[tuple, list[int]] = {}
        for node, state in enumerate(before):
            for (source, target), reactions in by_arrow.items():
                if state == source:
                    after = standing_for[(*before[:node], target, *before[node + 1 :])]
                    causes = [x for r in reactions for x in _causes(r, node, before, sites[r.site])]
                    key = after, (source, target), role_of[node], tuple(causes)
                    alike.setdefault(key, []).append(node)
        for (after, arrow, role, why), nodes in alike.items():
            force = outside[role].get(arrow, sp.S.Zero)
            moves.append(Move(before, after, nodes[0], arrow, role, why, len(nodes), force))
    return BlockLedger(block, states, tuple(moves))


def _causes(reaction: Reaction, node: int, joint: Joint, sites: Faces) -> list[Cause]:
    """One for each of the ``sites`` at which the ``reaction`` can change this ``node``."""
    found = []
    for site in sites:
        if node in site:
            fellows = sorted(joint[other] for other in site if other != node)
            driving = sum(state in reaction.drivers for state in fellows)
            if driving if reaction.counted else fellows == sorted(reaction.partners):
                found.append((len(site), driving))
    return [Cause(reaction, n, i) for n, i in sorted(found)]


def forces(letter: str, role: str, process: Process) -> dict[Arrow, Labelled]:
    """For each driven arrow, a force's symbol in this ``role``. A lone arrow is not named in it."""
    arrows = dict.fromkeys((r.source, r.target) for r in process.reactions if r.drivers)
    return {
        arrow: Labelled.of(letter, role, "→".join(arrow) if len(arrows) > 1 else "")
        for arrow in arrows
    }


def spelt(joint: Joint) -> str:
    """A joint state as text, such as SSI. Longer names are kept apart."""
    return ("" if all(len(state) == 1 for state in joint) else " ").join(joint)


def _times(rate: sp.Expr, share: Share) -> sp.Expr:
    """The product, with a common sign or factor in front of the rate's bracket."""
    return sp.Mul(*sp.Mul.make_args(sp.factor_terms(rate)), share)
