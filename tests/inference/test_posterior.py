"""Each kind of record, on many copies of a few people, against the exact posterior.

A fit here has 400 effective draws.
With ``POSTERIOR_ESS=10000`` the tests are five times as sharp.
"""

import os
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from exact_looks import Posterior, after_looks, chance_of_counts, density_of_onsets
from exact_people import Rule, StagedChain

import simplicial_sis as sis

pytestmark = pytest.mark.slow
ESS = int(os.environ.get("POSTERIOR_ESS", 400))
LEVELS = np.array([0.5, 0.025, 0.975])
TRIO = [(0, 1, 2)]


def copies_of(groups, count, ages=None):
    size = 1 + max(map(max, groups))
    rows = [[size * copy + x for x in group] for copy in range(count) for group in groups]
    people = pd.DataFrame({"id": range(size * count), "age": np.resize(ages or [0], size * count)})
    structure = sis.read(rows, people=people)
    assert list(structure.labels) == list(range(size * count))
    return structure, size


def log_of(structure, size, process, beta, beta_delta, end, seed=1, **options):
    """A run in which the first of each copy is a case at the start."""
    start = {"I": range(0, structure.n, size)}
    options |= {"process": process, "start": start, "runs": 1, "events": True, "seed": seed}
    ensemble = sis.simulate(structure, beta=beta, beta_delta=beta_delta, t_max=end, **options)
    return ensemble.events[["time", "node", "state"]]


def states_at(log, n, times):
    """Everybody's state at each time, with the axes (node, time)."""
    states = np.full((n, len(times)), "S")
    for time, node, state in log.itertuples(index=False):
        states[node, np.asarray(times) >= time] = state
    return states


def as_looks(states, times):
    rows = [(time, node, own[x]) for node, own in enumerate(states) for x, time in enumerate(times)]
    return pd.DataFrame(rows, columns=["time", "node", "state"])


def weights_of(states, size, order, alike=()):
    """What looks at these ``states`` say, if those in each text of ``alike`` look the same."""
    fits = np.array(
        [[x == y or any(x in z and y in z for z in alike) for y in order] for x in order]
    )
    numbers = np.vectorize(order.index)(states)
    return fits[numbers].reshape(-1, size, states.shape[1], len(order)).swapaxes(1, 2).astype(float)


def alone(size):
    return {(node,): 1 for node in range(size)}


def simplicial(groups, beta, beta_delta, target="I"):
    links = {pair: 1 for group in groups for pair in combinations(group, 2)}
    triangles = {group: 1 for group in groups if len(group) == 3}
    return [
        Rule(links, "S", target, lambda _, others: beta * (others == "I")),
        Rule(triangles, "S", target, lambda _, others: beta_delta * (others == "II")),
    ]


def sir_generator(chain, groups, beta, beta_delta, mu, end="R"):
    recovery = Rule(alone(len(chain.joint[0])), "I", end, lambda *_: mu)
    return chain.generator([*simplicial(groups, beta, beta_delta), recovery]).toarray()


def check(structure, likelihood, resolution, **arguments):
    """Fit, and hold the median and both ends of each name to the exact posterior."""
    fit = sis.fit(structure, **arguments, ess=ESS, draws=25 * ESS)
    draws = fit.to_xarray()
    ranges, scales = {}, {}
    for name in (x for x in draws if not x.startswith("lam")):
        low, high = draws[name].min().item(), draws[name].max().item()
        margin, is_rate = (high - low) / 4, name not in ("a", "nu")
        ranges[name] = (max(low - margin, 1e-6) if low > 0 else low - margin), high + margin
        scales[name] = 1 / resolution if is_rate else draws[name].attrs["prior_scale"]
    exact = Posterior(likelihood, ranges, scales)
    for name in ranges:
        assert None not in fit.estimates[name], fit
        errors = np.sqrt(LEVELS * (1 - LEVELS) / fit.diagnostics[name].ess)
        misses = (exact.share_below(name, fit.estimates[name]) - LEVELS) / errors
        assert abs(misses).max() < 4, (name, misses)
    return fit, exact


SIR_TRIO = StagedChain(dict.fromkeys("SIR", 1), 3)


@pytest.mark.parametrize(
    ("gap", "alike", "fixed"),
    [({"sample": True}, [], {"mu": 1}), ({"unseen": "R"}, ["IR"], {"beta_delta": 3})],
    ids=["steps", "onsets in steps"],
)
def test_times_in_steps(gap, alike, fixed):
    structure, size = copies_of(TRIO, 150)
    log, times = log_of(structure, size, "sir", 1, 3, end=2), [0.5, 1, 1.5, 2]
    weights = weights_of(states_at(log, structure.n, times), size, "SIR", alike)

    def likelihood(**free):
        generator = sir_generator(SIR_TRIO, TRIO, **fixed | free)
        return after_looks(SIR_TRIO, generator, "ISS", times, weights).sum(axis=1)

    # Rounded and shuffled, so that nothing but the process gives the order within a step.
    events = log.assign(time=np.ceil(log.time / 0.5) * 0.5).sample(frac=1, random_state=0)
    options = {"process": "sir", "parameters": fixed, "step": 0.5, "t_max": 2}
    check(structure, likelihood, 0.5, events=events, **options, **gap)


@pytest.mark.parametrize("process", ["sir", "sis"])
def test_exact_onsets_of_many_runs(process):
    structure, size = copies_of(TRIO, 1)
    options = {"process": process, "start": {"I": [0]}, "runs": 120, "events": True, "t_max": 2}
    log = sis.simulate(structure, beta=1, beta_delta=2, **options).events
    tick, end = 2**-14, "R" if process == "sir" else "S"
    log = log[log.state == "I"].assign(ticks=np.ceil(log.time / tick).astype(int))
    onsets = [[x for x in zip(own.ticks, own.node) if x[0]] for _, own in log.groupby("run")]
    chain = StagedChain(dict.fromkeys("SI" + end, 1), 3)

    def likelihood(beta, mu):
        generator = sir_generator(chain, TRIO, beta, 2, mu, end)
        return density_of_onsets(chain, generator, "ISS", onsets, tick, 2**15)

    events = log.assign(time=log.ticks * tick)[["run", "time", "node", "state"]]
    options = {"process": process, "parameters": {"beta_delta": 2}, "unseen": [end], "t_max": 2}
    check(structure, likelihood, 2 / 100, events=events, **options)


def test_onsets_that_recur_within_a_step():
    structure, size = copies_of([(0, 1)], 60)
    log = log_of(structure, size, "sis", 2, 0, end=3)
    events = log[log.state == "I"].assign(time=np.ceil(log.time))
    counts = np.zeros((structure.n, 4), int)
    np.add.at(counts, (events.node.astype(int), events.time.astype(int)), 1)
    assert counts.max() > 1
    counts = counts[:, 1:].reshape(-1, 2, 3).swapaxes(1, 2)
    chain = StagedChain({"S": 1, "I": 1}, 2)

    def likelihood(beta, mu):
        generator = sir_generator(chain, [(0, 1)], beta, 0, mu, end="S")
        return chance_of_counts(chain, generator, "IS", counts, step=1)

    options = {"parameters": {"beta_delta": 0}, "unseen": "S", "step": 1, "t_max": 3}
    check(structure, likelihood, 1, events=events, **options)


def test_lost_cases_with_a_latent_state():
    """Whoever is still in E at the end has no row, listed or not, and so keeps the weight 1."""
    structure, size = copies_of(TRIO, 120)
    log, times = log_of(structure, size, "seir", 1.2, 2, end=2), [0.5, 1, 1.5, 2]
    nodes = np.arange(structure.n)
    is_lost = (np.random.default_rng(0).random(structure.n) < 0.4) & (nodes % size > 0)
    events = log[~is_lost[log.node.astype(int)] & (log.state != "E")]
    weights = weights_of(states_at(events, structure.n, times), size, "SEIR", ["SE"])
    is_unlisted = ~np.isin(nodes, events.node).reshape(-1, size)
    copy, node = np.nonzero(is_unlisted)
    weights[copy, :, node] = 1
    weights[copy, -1, node] = 1, 1, 0.4, 0.4
    chain = StagedChain(dict.fromkeys("SEIR", 1), 3)

    def at_the_end(beta, mu):
        rules = [Rule(alone(3), "E", "I", lambda *_: 1), Rule(alone(3), "I", "R", lambda *_: mu)]
        generator = chain.generator([*simplicial(TRIO, beta, 2, "E"), *rules]).toarray()
        return after_looks(chain, generator, "ISS", times, weights)

    def unlisted_cases(**free):
        chances = at_the_end(**free)
        by_node = chances @ (chain.seen != "S") / chances.sum(axis=1, keepdims=True)
        return by_node[is_unlisted].sum()

    options = {"process": "seir", "parameters": {"beta_delta": 2, "sigma": 1}, "events": events}
    options |= {"unseen": "E", "reported": 0.6, "step": 0.5, "t_max": 2}
    fit, exact = check(structure, lambda **x: at_the_end(**x).sum(axis=1), 0.5, **options)
    is_listed = fit.routes.node.isin(events.node)
    assert np.allclose(fit.routes.chance[is_listed], 1)
    # The number of those cases has a standard deviation of about 8 from draw to draw.
    assert abs(fit.routes.chance[~is_listed].sum() - exact.mean(unlisted_cases)) < 4 * 8 / ESS**0.5


@pytest.mark.parametrize("times", [[0.4, 1.4], [8]], ids=["survey", "final outcomes"])
def test_looks_alone(times):
    groups = [(0, 1, 2), (2, 3)]
    structure, size = copies_of(groups, 150)
    log = log_of(structure, size, "sir", 0.7, 1, end=times[-1])
    states = states_at(log, structure.n, [0, *times])
    weights, looks = weights_of(states[:, 1:], size, "SIR"), as_looks(states, [0, *times])
    if len(times) > 1:  # some miss the second round
        weights[::3, 1, 2] = 1
        looks = looks[(looks.time < 1) | (looks.node % (3 * size) != 2)]
    chain = StagedChain(dict.fromkeys("SIR", 1), 4)
    fixed = {"beta_delta": 1} if len(times) > 1 else {"mu": 1}

    def likelihood(**free):
        generator = sir_generator(chain, groups, **fixed | free)
        return after_looks(chain, generator, "ISSS", times, weights).sum(axis=1)

    check(structure, likelihood, times[0], looks=looks, process="sir", parameters=fixed)


def test_onsets_and_a_survey_together():
    structure, size = copies_of(TRIO, 100)
    log, times = log_of(structure, size, "sir", 1, 2, end=2), [0.7, 1, 2]
    states = states_at(log, structure.n, times)
    weights = weights_of(states, size, "SIR", ["IR"])
    weights[:, 0] = weights_of(states, size, "SIR")[:, 0]  # in the middle of a step

    def likelihood(beta, mu):
        generator = sir_generator(SIR_TRIO, TRIO, beta, 2, mu)
        return after_looks(SIR_TRIO, generator, "ISS", times, weights).sum(axis=1)

    options = {"events": log[log.state == "I"], "looks": as_looks(states[:, :1], times[:1])}
    options |= {"process": "sir", "parameters": {"beta_delta": 2}, "unseen": "R", "step": 1}
    check(structure, likelihood, 1, **options, t_max=2)


@pytest.mark.parametrize(
    ("rate", "formula", "fixed"),
    [
        (
            "b * i**nu * exp(a * age)",
            lambda b, nu, a, i, x: b * i**nu * np.exp(a * x),
            ["nu", "mu"],
        ),
        ("b * i**(nu + a * age)", lambda b, nu, a, i, x: b * i ** (nu + a * x), ["nu", "a"]),
        ("b * i**nu * exp(a * age)", lambda b, nu, a, i, x: b * i**nu * np.exp(a * x), ["a", "mu"]),
    ],
    ids=["a coefficient", "an attribute in the exponent", "an exponent"],
)
def test_stages_weights_attributes_and_groups_together(rate, formula, fixed):
    """The infection has two stages and a rival way out, and the pair weighs twice the trio."""
    ages, truth = [0, 1, -1], {"b": 0.6, "nu": 1.5, "a": -0.4, "mu": 1}
    structure, size = copies_of([(0, 1, 2), (1, 2), (1, 2)], 150, ages)
    reactions = [sis.Reaction("S -> I by I", rate), sis.Reaction("I -> R", "mu", stages=2)]
    reactions += [sis.Reaction("I + R -> 2R", 0.5)]
    process = sis.Process("SIR", reactions, parameters={x: truth[x] for x in ("b", "nu", "a")})
    log, times = log_of(structure, size, process, None, None, 2, weights=True), [0.5, 1, 1.5, 2]
    weights = weights_of(states_at(log, structure.n, times), size, "SIR")
    chain, fixed = StagedChain({"S": 1, "I": 2, "R": 1}, 3), {x: truth[x] for x in fixed}
    links = {(0, 1): 3 / 5, (0, 2): 3 / 5, (1, 2): 9 / 5}  # weights have a mean of 1

    def likelihood(**free):
        b, nu, a, mu = ((fixed | free)[x] for x in truth)

        def infection(node, others):
            return formula(b, nu, a, others.count("I"), ages[node]) if "I" in others else 0

        rules = [
            Rule({(0, 1, 2): 2 / 3, (1, 2): 4 / 3}, "S", "I", infection),
            Rule(alone(3), "I", "R", lambda *_: mu, stages=2),
            Rule(
                links,
                "I",
                "R",
                lambda _, x: 0.5 * (x == "R"),
            ),
        ]
        return after_looks(chain, chain.generator(rules).toarray(), "ISS", times, weights).sum(
            axis=1
        )

    options = {"process": process, "parameters": fixed, "weights": True, "step": 0.5, "t_max": 2}
    check(structure, likelihood, 0.5, events=log, sample=True, **options)
