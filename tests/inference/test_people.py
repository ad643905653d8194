"""Fits with stages and with attributes, against likelihoods that are written out here."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import simplicial_sis as sis
from simplicial_sis.structure.synthetic import synthetic_contacts

CUTOFF = stats.chi2.isf(0.05, 1)


def town(n, seed=0, **columns):
    drawn = sis.RandomGroups({2: 3, 4: 1.5}, n=n).sample(seed=seed)
    ages = np.random.default_rng(seed).integers(1, 90, n)
    people = pd.DataFrame({"id": range(n), "age": ages} | columns)
    return sis.read([group.tolist() for group in drawn.groups], people=people)


def sir(infection, recovery="mu", stages=1, text="S + I -> 2I", more=(), **parameters):
    reactions = [sis.Reaction("I -> R", recovery, stages), sis.Reaction(text, infection), *more]
    return sis.Process("SIR", reactions, parameters=parameters)


def outbreak(structure, process, lam=3, **options):
    options = {"rho0": 0.05, "runs": 1, "events": True} | options
    return sis.simulate(structure, lam, process=process, **options).events


def log_likelihood(structure, log, infection, recovery, stages, rival=0.0, start=0.0, end=None):
    """SIR in groups. The rates are functions of the age, and of the number of infected fellows."""
    age, end = np.array(structure.attributes["age"], float), end or log.time.max()
    states, since, total, now = np.full(structure.n, "S"), np.zeros(structure.n), 0.0, start
    lasts = stats.gamma(stages, scale=1 / stages / recovery(age))

    def forces():
        force = np.zeros(structure.n)
        for group in structure.groups:
            if cases := np.count_nonzero(states[group] == "I"):
                force[group] += infection(age[group], cases)
        return force * (states == "S")

    rows = log[log.time < end][["time", "node", "state"]].itertuples(index=False)
    for time, node, state in [
        *rows,
        *log[log.time == end][["time", "node", "state"]].values,
        (end, 0, None),
    ]:
        if time > start:
            force, ill = forces(), states == "I"
            total -= (force.sum() + rival * ill.sum()) * (time - now)
            total += (lasts.logsf(time - since) - lasts.logsf(now - since))[ill].sum()
            hazard = np.exp(lasts.logpdf(time - since) - lasts.logsf(time - since)) + rival
            total += np.log((force if state == "I" else hazard)[node]) if state else 0
            now = time
        states[node], since[node] = state or "S", time
    return total


@pytest.mark.parametrize("span", [{}, {"t_min": 0.7, "t_max": 2.0}])
def test_the_likelihood_is_that_of_gamma_stays_and_of_each_persons_rates(span):
    structure = town(40)
    process = sir(
        "beta * exp(a * age) * i ** (1 + (age < 18))",
        "mu * 50 / (age + 20)",
        3,
        "S -> I by I",
        a=-0.01,
    )
    log = outbreak(structure, process, lam=4, rho0=0.2)
    found = sis.fit(structure, log, process=process, weights=False, **span)

    def ours(beta, a, mu):
        return log_likelihood(
            structure,
            log,
            lambda age, i: beta * np.exp(a * age) * i ** (1 + (age < 18)),
            lambda age: mu * 50 / (age + 20),
            stages=3,
            start=span.get("t_min", 0),
            end=span.get("t_max"),
        )

    best = np.array([found.estimates[name].value for name in ("beta", "a", "mu")])
    assert found.log_likelihood == pytest.approx(ours(*best), abs=1e-8)
    assert found.log_likelihood_at(beta=0.3, a=0.01, mu=2) == pytest.approx(ours(0.3, 0.01, 2))
    assert all(
        ours(*best * (1 + step)) < ours(*best) for step in [*np.eye(3) / 100, *np.eye(3) / -100]
    )
    assert "I -> R has 3 stages" in found.about and "each person's own age" in found.about


def test_another_way_into_the_same_state_competes_with_the_stages():
    structure = town(60)
    with pytest.warns(sis.ModelWarning, match="more than once"):
        process = sir(
            "beta * i", "mu", 6, "S -> I by I", [sis.Reaction("I -> R", "cure")], cure=0.5
        )
        log = outbreak(structure, process, lam=5, rho0=0.3)
        found = sis.fit(structure, log, process=process, weights=False)
    beta, mu, cure = (found.estimates[name].value for name in ("beta", "mu", "cure"))

    def ours(mu, cure):
        return log_likelihood(
            structure, log, lambda _, i: beta * i, lambda age: mu + 0 * age, 6, cure
        )

    assert cure > 0 and found.log_likelihood == pytest.approx(ours(mu, cure), abs=1e-8)
    for step in 0.99, 1.01:
        assert max(ours(mu * step, cure), ours(mu, cure * step)) < found.log_likelihood


@pytest.mark.parametrize("stages", [2, 1000])
@pytest.mark.parametrize("mu", [0.01, 300])
def test_whole_stays_give_the_closed_form_from_a_poor_first_guess(stages, mu):
    structure, process = town(100), sir("beta", stages=stages)
    log = outbreak(structure, process)[["time", "node", "state"]]
    log["time"] /= mu
    times = log.pivot(index="node", columns="state", values="time")
    stays = times.R - times.I
    value, low, high = sis.fit(structure, log, process=process, weights=False).estimates["mu"]
    assert value == pytest.approx(1 / stays.mean(), rel=1e-6)
    for end in low, high:
        drop = stages * len(stays) * (end / value - 1 - np.log(end / value))
        assert 2 * drop == pytest.approx(CUTOFF, rel=1e-3)


def test_a_stay_far_too_long_for_its_stages_still_counts():
    log = pd.DataFrame(
        {"time": [0, 0, 0, 1.01, 0.99], "node": [0, 1, 2, 0, 1], "state": [*"IIIRR"]}
    )
    process = sis.Process("SIR", [sis.Reaction("I -> R", "mu", 1000)])
    found = sis.fit(sis.read([[0, 1, 2]]), log, process=process, t_max=1.02)
    x, counts = 1000 * 5 * 1.02, np.arange(1000)
    tail = np.logaddexp.reduce(stats.poisson.logpmf(counts, x))
    ended = stats.gamma.logpdf([1.01, 0.99], 1000, scale=1 / 5000).sum()
    assert found.log_likelihood_at(mu=5) == pytest.approx(ended + tail, rel=1e-10)


@pytest.mark.parametrize("a", [-0.03, 0, 0.03])
def test_a_coefficient_of_either_sign_has_its_profile_interval_and_a_two_sided_test(a):
    structure = town(800)
    log = outbreak(structure, sir("beta * exp(a * age)", a=a), lam=3 * np.exp(-45 * a))
    found = sis.fit(structure, log, process=sir("beta * exp(a * age)"), weights=False)
    value, low, high = found.estimates["a"]
    assert abs(value - a) < 0.85 * (high - low) < 0.01

    def statistic(at):
        best = optimize.minimize_scalar(lambda x: -found.log_likelihood_at(a=at, beta=np.exp(x)))
        return 2 * (found.log_likelihood + best.fun)

    assert [statistic(low), statistic(high)] == pytest.approx([CUTOFF] * 2, rel=1e-3)
    assert found.tests["a"].p == pytest.approx(stats.chi2.sf(statistic(0), 1), rel=1e-3)
    held = sis.fit(
        structure, log, process=sir("beta * exp(a * age)"), parameters={"a": value}, weights=False
    )
    assert held.log_likelihood == pytest.approx(found.log_likelihood)


@pytest.mark.parametrize("factor", [0, 0.4, 3])
def test_four_ways_to_write_one_model_give_one_fit(factor):
    structure = town(500)
    log = outbreak(structure, sir(f"beta * ((age >= 18) + {factor} * (age < 18))"))
    plain, relative, protected, added = (
        sis.fit(structure, log, process=sir(rate), weights=False)
        for rate in (
            "beta * (age >= 18) + young * (age < 18)",
            "beta * (1 + more * (age < 18))",
            "beta * (1 - less * (age < 18))",
            "beta * exp(a * (age < 18))",
        )
    )
    ratio = plain.estimates["young"].value / plain.estimates["beta"].value
    more = np.array(relative.estimates["more"])
    assert 1 + more[0] == pytest.approx(ratio, abs=1e-4) and more[1] <= factor - 1 <= more[2]
    assert protected.estimates["less"] == pytest.approx(-more[[0, 2, 1]], abs=1e-4)
    if factor:
        assert np.exp(added.estimates["a"]) == pytest.approx(1 + more, rel=1e-4)
    else:
        assert more[1] == -1 and "has no best value" in repr(added)
        assert added.estimates["a"] == (None, None, pytest.approx(np.log(1 + more[2]), rel=1e-3))
        assert added.tests["a"].statistic == pytest.approx(relative.tests["more"].statistic)


@pytest.mark.slow
@pytest.mark.parametrize("contacts", [{"weights": True}, {"timed": True, "unit": "6h"}])
def test_intervals_hold_the_truth_with_weights_and_with_timed_contacts(contacts, tmp_path):
    (tmp_path / "a.txt").write_text(synthetic_contacts(seed=0, people=120, meetings=1500))
    ages = np.random.default_rng(0).uniform(5, 80, 120)
    structure = sis.read(
        tmp_path / "a.txt", people=pd.DataFrame({"id": range(1, 121), "age": ages})
    )
    process = sir("beta * exp(a * (age - 40))", "mu * exp(b * age)", 4, a=0.02, b=-0.01)
    hits = 0
    for seed in range(20):
        log = outbreak(structure, process, seed=seed, runs=2, **contacts)
        found = sis.fit(structure, log, process=process, **contacts).estimates
        truth = {"a": 0.02, "b": -0.01, "mu": 1, "lam": 3}
        hits += sum(found[name].low < value < found[name].high for name, value in truth.items())
    assert 68 <= hits < 80


def test_stages_take_finely_rounded_times_with_a_note_and_refuse_coarse_ones():
    structure, process = town(300), sir("beta", stages=4)
    log = outbreak(structure, process)[["time", "node", "state"]]
    exact, rounded = (
        sis.fit(structure, log.round(digits), process=process, weights=False) for digits in (12, 2)
    )
    assert any("rounded to 0.01" in note for note in rounded.notes)
    assert rounded.estimates["lam"] == pytest.approx(exact.estimates["lam"], rel=0.01)
    with pytest.raises(sis.InputError, match="without its stages"):
        sis.fit(structure, log.round(1), process=process, weights=False)


def test_what_a_fit_cannot_do_is_refused():
    structure = town(60)
    log = outbreak(structure, sir("beta"))
    with pytest.raises(sis.InputError, match="stages needs exact times"):
        sis.fit(structure, log, process=sir("beta", stages=2), step=0.1, weights=False)
    with pytest.raises(sis.InputError, match="jump with adult"):
        sis.fit(structure, log, process=sir("beta * (1 + (age < adult))"), weights=False)
    with pytest.raises(sis.InputError, match=r"contradict the fixed rate.*number of stages"):
        sis.fit(structure, log, process=sir("beta", stages=4), parameters={"mu": 9}, weights=False)


def test_a_rate_that_is_named_after_its_kind_of_group_is_still_estimated():
    structure = sis.read(
        people=pd.DataFrame({"id": range(90), "home": np.arange(90) // 6}), groups_by="home"
    )
    log = outbreak(structure, sir("beta * i", text="S -> I by I in home"), rho0=0.2)
    with pytest.warns(sis.ModelWarning, match="home is both a parameter and a column"):
        found = sis.fit(structure, log, process=sir("home * i", text="S -> I by I in home"))
    assert found.estimates["home"].low < 3 / 5 < found.estimates["home"].high
