"""Any process on a few nodes, solved exactly. It takes plain lists, and no code of the library."""

from itertools import permutations, product
from typing import NamedTuple

import numpy as np
from scipy import sparse, stats
from scipy.sparse.linalg import expm_multiply

import simplicial_sis as sis


class Case(NamedTuple):
    """A process for the library, and its rules as (source, partners, target, rate) for us."""

    process: sis.Process
    rules: object


def _infection(target, beta, beta_delta):
    return [("S", "I", target, beta), ("S", "II", target, beta_delta)]


BUILT_IN = {
    "sis": Case(sis.SIS, lambda *b: [*_infection("I", *b), ("I", "", "S", 1)]),
    "sir": Case(sis.SIR, lambda *b: [*_infection("I", *b), ("I", "", "R", 1)]),
    "sirs": Case(
        sis.SIRS,
        lambda *b, omega=0.3: [*_infection("I", *b), ("I", "", "R", 1), ("R", "", "S", omega)],
    ),
    "seir": Case(
        sis.SEIR,
        lambda *b, sigma=1: [*_infection("E", *b), ("I", "", "R", 1), ("E", "", "I", sigma)],
    ),
}


def random_case(seed, states=None):
    """It always has a reaction with unlike partners, and others that compete for a node."""
    rng = np.random.default_rng(seed)
    states = list("SIABC"[: states or rng.integers(2, 6)])
    drawn = [
        ("S", "I", "I", 1, "beta"),
        ("I", "", str(rng.choice(states[:1] + states[2:])), 1, "mu"),
    ]
    for size in 0, 1, 2, 2, *rng.integers(3, size=3):
        source, target = rng.choice(states, 2, replace=False)
        partners = "".join(rng.choice(states, size, replace=len(drawn) != 4))
        name = ["mu", "beta", "beta_delta"][size] if rng.random() < 0.7 else "alpha"
        drawn.append((str(source), partners, str(target), round(rng.uniform(0.2, 1.2), 2), name))
    drawn.append(("S", "II", "I", 1, "alpha"))

    reactions = [
        sis.Reaction(f"{' + '.join(old + others)} -> {' + '.join(others + new)}", f"{x} * {name}")
        for old, others, new, x, name in drawn
    ]

    def rules(beta, beta_delta, alpha=0.5):
        values = {"mu": 1, "beta": beta, "beta_delta": beta_delta, "alpha": alpha}
        return [(*change, factor * values[name]) for *change, factor, name in drawn]

    return Case(sis.Process(states, reactions, parameters={"alpha": 0.5}), rules)


def with_random_weights(structure, seed):
    rng = np.random.default_rng(seed)
    links, triangles = structure.links, structure.triangles
    return sis.Complex(
        structure.labels,
        links,
        triangles,
        structure.hypergraph,
        link_weights=rng.uniform(0.2, 9, len(links)),
        triangle_weights=rng.uniform(0.2, 9, len(triangles)),
    )


class Exact:
    """The Markov chain on all joint states."""

    def __init__(self, case, structure, lam, lam_delta, weights=False, **parameters):
        n, self.states = structure.n, list(case.process.states)
        self.joint = np.array(list(product(self.states, repeat=n)))
        groups = [np.arange(n)[:, None], structure.links, structure.triangles]
        scales = [np.ones(len(kind)) for kind in groups]
        if weights:
            given = structure.link_weights, structure.triangle_weights
            scales[1:] = [x / x.mean() if len(x) else x for x in given]
        beta, beta_delta = lam * n / max(groups[1].size, 1), lam_delta * n / max(groups[2].size, 1)

        #: Each way for a node to change: the node, its new state, the rate, and where it applies.
        self.tries = []
        for source, partners, target, rate in case.rules(beta, beta_delta, **parameters):
            for group, scale in zip(groups[len(partners)], scales[len(partners)]):
                for node in group:
                    others = self.joint[:, group[group != node]]
                    orders = [(others == list(x)).all(axis=1) for x in permutations(partners)]
                    applies = (self.joint[:, node] == source) & np.any(orders, axis=0)
                    self.tries.append((node, self.states.index(target), rate * scale, applies))

    def generator(self):
        size, n = self.joint.shape
        numbers = np.array(list(product(range(len(self.states)), repeat=n)))
        matrix = sparse.csr_array((size, size))
        for node, target, rate, applies in self.tries:
            before = np.flatnonzero(applies)
            after = before + (target - numbers[before, node]) * len(self.states) ** (n - 1 - node)
            matrix += sparse.csr_array((np.full(len(before), rate), (before, after)), (size, size))
        return matrix - sparse.diags_array(matrix.sum(axis=1))

    def one_step(self, step):
        """Each try succeeds with chance step·rate. Of several, each wins by its share of hazard."""
        size, n = self.joint.shape
        hazards = np.zeros((size, n, len(self.states)))
        for node, target, rate, applies in self.tries:
            hazards[applies, node, target] -= np.log1p(-step * rate)
        total = hazards.sum(axis=2, keepdims=True)
        chances = -np.expm1(-total) * hazards / total.clip(1e-300)
        chances += np.exp(-total) * (self.joint[:, :, None] == self.states)
        matrix = np.ones((size, 1))
        for node in range(n):
            matrix = (matrix[:, :, None] * chances[:, None, node]).reshape(size, -1)
        return matrix

    def certain(self, states):
        return 1.0 * (self.joint == list(states)).all(axis=1)

    def after(self, start, time, step=None):
        if not step:
            return expm_multiply(time * self.generator().T, start)
        matrix = self.one_step(step)
        for _ in range(round(time / step)):
            start = start @ matrix
        return start

    def by_node(self, distribution):
        """With axes (state, node)."""
        return np.array([distribution @ (self.joint == state) for state in self.states])

    def quasi_stationary(self, infected, step=None):
        """The mean prevalence and χ of the leading eigenvector, without the absorbing states."""
        rho = np.isin(self.joint, infected).mean(axis=1)
        matrix = self.one_step(step) if step else self.generator().toarray()
        values, vectors = np.linalg.eig(matrix[rho > 0][:, rho > 0].T)
        leading = vectors[:, values.real.argmax()].real
        mean, square = (leading @ rho[rho > 0] ** power / leading.sum() for power in (1, 2))
        return mean, self.joint.shape[1] * (square - mean**2) / mean


def p_value(seen, expected, runs):
    """The smallest of the binomial tests of all these shares, after Bonferroni."""
    law, counts = stats.binom(runs, np.clip(expected, 0, 1)), np.rint(np.multiply(seen, runs))
    return 2 * np.size(seen) * np.minimum(law.cdf(counts), law.sf(counts - 1)).min()


def exact_distribution(structure, lam, lam_delta, start, time, step=None):
    """SIS's probability of each of the 2ⁿ states, for each row of ``start``."""
    exact, start = Exact(BUILT_IN["sis"], structure, lam, lam_delta), 1.0 * start
    return exact.after(start, time, step) if step else exact.after(start.T, time).T


def infected_counts(n):
    return np.bitwise_count(np.arange(2**n)).astype(int)
