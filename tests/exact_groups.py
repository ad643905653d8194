"""Any process on a few nodes in any groups, solved exactly, with no code of the library."""

from itertools import combinations, product

import numpy as np
from scipy.linalg import expm


class Chain:
    """The Markov chain on all joint states of ``n`` nodes."""

    def __init__(self, states, n):
        self.states, self.joint = states, list(product(states, repeat=n))
        self.place = {joint: place for place, joint in enumerate(self.joint)}

    def generator(self, rules):
        """Each rule is (groups, source, target, the rate as a function of the others' states)."""
        matrix = np.zeros((len(self.joint),) * 2)
        for joint, (groups, source, target, rate) in product(self.joint, rules):
            for group, weight in groups.items():
                for node in (node for node in group if joint[node] == source):
                    others = "".join(sorted(joint[other] for other in group if other != node))
                    after = self.place[*joint[:node], target, *joint[node + 1 :]]
                    matrix[self.place[joint], after] += weight * rate(others)
        return matrix - np.diag(matrix.sum(axis=1))

    def certain(self, joint):
        return np.eye(len(self.joint))[self.place[tuple(joint)]]

    def after(self, start, stretches):
        """Each stretch is its length and its rules."""
        for length, rules in stretches:
            start = start @ expm(length * self.generator(rules))
        return start

    def by_node(self, distribution):
        return np.array([distribution @ (np.array(self.joint) == x) for x in self.states])


def faces(groups, size):
    return dict.fromkeys((x for group in groups for x in combinations(sorted(group), size)), 1)


def sir_rules(n, groups, beta, beta_delta, in_groups=0):
    """SIR on the links and triangles of these groups, and in the groups at ``in_groups`` · i²."""
    return [
        (faces([range(n)], 1), "I", "R", lambda _: 1),
        (faces(groups, 2), "S", "I", lambda others: beta * (others == "I")),
        (faces(groups, 3), "S", "I", lambda others: beta_delta * (others == "II")),
        (dict.fromkeys(groups, 1), "S", "I", lambda others: in_groups * others.count("I") ** 2),
    ]
