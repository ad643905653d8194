"""A few people who differ, with stages and schedules, solved with no code of the library."""

from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply


class Rule(NamedTuple):
    """``rate`` is a function of the node that changes, and of the others' states as sorted text."""

    groups: dict
    source: str
    target: str
    rate: object
    stages: int = 1


class StagedChain:
    """The Markov chain in which each of ``n`` nodes has a state, and a count of its stages."""

    def __init__(self, stages, n):
        self.states = list(stages)
        phases = [(state, count) for state in stages for count in range(stages[state])]
        self.joint = list(product(phases, repeat=n))
        self.place = {joint: place for place, joint in enumerate(self.joint)}
        self.seen = np.array([[state for state, _ in joint] for joint in self.joint])

    def generator(self, rules):
        moves = []
        for joint, rule in product(self.joint, rules):
            for group, weight in rule.groups.items():
                for node in (node for node in group if joint[node][0] == rule.source):
                    others = "".join(sorted(joint[other][0] for other in group if other != node))
                    passed = joint[node][1] + 1
                    is_last = rule.stages in (1, passed)
                    phase = (rule.target, 0) if is_last else (rule.source, passed)
                    after = self.place[*joint[:node], phase, *joint[node + 1 :]]
                    rate = weight * rule.stages * rule.rate(node, others)
                    moves.append((self.place[joint], after, rate))
        before, after, rates = zip(*moves)
        matrix = sparse.csr_array((rates, (before, after)), (len(self.joint),) * 2, dtype=float)
        return matrix - sparse.diags_array(matrix.sum(axis=1))

    def certain(self, states):
        start = np.zeros(len(self.joint))
        start[self.place[tuple((state, 0) for state in states)]] = 1
        return start

    def after(self, start, time, rules):
        return expm_multiply(time * self.generator(rules).T, start)

    def moved(self, start, source, target, among, count):
        """So many of the nodes ``among`` which are in the ``source`` move, drawn at random."""
        end = np.zeros(len(start))
        for joint, chance in zip(self.joint, start):
            able = [node for node in among if joint[node][0] == source]
            draws = list(combinations(able, min(count, len(able))))
            for drawn in draws:
                after = tuple((target, 0) if node in drawn else x for node, x in enumerate(joint))
                end[self.place[after]] += chance / len(draws)
        return end

    def by_node(self, distribution):
        """With axes (state, node)."""
        return np.array([distribution @ (self.seen == state) for state in self.states])
