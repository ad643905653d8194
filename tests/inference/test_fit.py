"""Fits against closed forms, a likelihood written out plainly, and simulated outbreaks."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import minimize
from support import run_here

import simplicial_sis as sis

SI = sis.Process(
    "SI", [sis.Reaction("S -> I", "outside"), *sis.SIS.reactions[1:]], parameters={"outside": 1}
)
PATH = sis.read([["Ana", "Bo"], ["Bo", "Cy"], ["Cy", "Di"]])


def table(*rows):
    return pd.DataFrame(rows, columns=["time", "node", "state"])


def test_a_chain_of_cases_has_its_closed_form():
    events = table((0, "Ana", "I"), (2, "Bo", "I"), (3, "Ana", "R"), (5, "Cy", "I"))
    found = sis.fit(PATH, events, process="sir", t_max=9)
    beta, mu = found.estimates["beta"], found.estimates["mu"]
    assert (beta.value, mu.value) == pytest.approx((2 / 9, 1 / 14))
    assert found.log_likelihood == pytest.approx(2 * math.log(2 / 9) - 2 + math.log(1 / 14) - 1)
    for end in beta.low, beta.high:
        assert 2 * math.log(end / beta.value) - 9 * end + 2 == pytest.approx(-3.841459 / 2)
    assert found.estimates["lam"].value == pytest.approx(1.5 * 28 / 9)
    assert (
        found.estimates["beta_delta"] == (None, None, None) and "lam_delta" not in found.estimates
    )
    assert "cannot be determined" in str(found) and found.tests == {}
    assert found.log_likelihood_at(beta=[1, 2]) == pytest.approx(
        2 * np.log([1, 2]) - [9, 18] + math.log(1 / 14) - 1
    )


def test_a_rate_that_nothing_needs_is_exactly_zero_with_a_bound():
    events = table((0, "a", "I"), (0, "b", "I"), (4, "d", "I"))
    found = sis.fit(sis.read([["a", "b", "c"], ["d", "e"]]), events, process=SI)
    assert found.estimates["beta_delta"] == (0, 0, pytest.approx(3.841459 / 2 / 4))
    assert found.tests["beta_delta"] == (0, 0.5) and found.routes["S -> I"].tolist() == [1]


@pytest.mark.parametrize("rate", ["beta * extra", "beta + extra"])
def test_names_that_only_act_together_get_no_number(rate):
    process = sis.Process("SI", [sis.Reaction("S + I -> 2I", rate)])
    events = table((0, "Ana", "I"), (2, "Bo", "I"), (5, "Cy", "I"))
    assert {x.value for x in sis.fit(PATH, events, process=process).estimates.values()} == {None}
    fixed = sis.fit(PATH, events, process=process, parameters={"extra": 0.1})
    assert fixed.estimates["beta"].value == pytest.approx(4 if "*" in rate else 0.3)


def test_a_rate_that_is_infinite_at_its_best_gets_no_number():
    process = sis.Process("SI", [sis.SIS.reactions[1]])
    events = table((0, "Ana", "I"), (1, "Bo", "I"), (2, "Cy", "I"))
    assert sis.fit(PATH, events, process=process, step=1).estimates["beta"].value is None


def plain_log_likelihood(groups, weights, rows, step, mu, beta, nu, gamma):
    """I goes to S at μ and to R at γ, and S to I at β·i^ν in each group."""
    states, last, total = {row.node: row.state for row in rows if row.time == 0}, 0, 0

    def rates(node):
        if states.get(node, "S") != "S":
            return {"S": mu, "R": gamma} if states[node] == "I" else {}
        counts = [
            (sum(states.get(x) == "I" for x in g), w) for g, w in zip(groups, weights) if node in g
        ]
        return {"I": sum(w * beta * i**nu for i, w in counts if i)}

    for time in sorted({row.time for row in rows} - {0}):
        changes = {row.node: row.state for row in rows if row.time == time}
        for node in range(20):
            own = rates(node)
            out = sum(own.values())
            total -= out * (time - last - step * (node in changes))
            if node in changes:
                total += math.log(
                    own[changes[node]] * (-math.expm1(-step * out) / out if step else 1)
                )
        states, last = states | changes, time
    return total


@pytest.mark.slow
@pytest.mark.parametrize("step", [0, 2**-16])
def test_the_maximum_is_that_of_the_likelihood_written_out(step):
    rng = np.random.default_rng(0)
    groups = [rng.choice(20, size, replace=False).tolist() for size in [3, 4, 5, 6, 7] * 3]
    weights = rng.integers(1, 4, len(groups))
    structure = sis.read([group for group, weight in zip(groups, weights) for _ in range(weight)])
    process = sis.Process(
        "SIR",
        [*sis.read_process("power").reactions, sis.Reaction("I -> R", "gamma")],
        parameters={"nu": 1.4, "gamma": 0.2},
    )
    log = sis.simulate(
        structure, 2, rho0=0.3, process=process, weights=True, runs=1, t_max=4, events=True
    ).events
    if step:
        log["time"] = np.ceil(log.time / step) * step
    found = sis.fit(structure, log, process=process, weights=True, step=step or None)
    best = [found.estimates[name].value for name in ("mu", "beta", "nu", "gamma")]

    def minus(values):
        return -plain_log_likelihood(
            groups, weights / weights.mean(), list(log.itertuples()), step, *values
        )

    assert -minus(best) == pytest.approx(found.log_likelihood, abs=1e-8)
    assert (
        minimize(minus, best, method="Nelder-Mead", options={"maxfev": 60}).fun > minus(best) - 1e-7
    )
    high = found.estimates["nu"].high
    along = minimize(lambda x: minus([best[0], math.exp(x[0]), high, best[3]]), [math.log(best[1])])
    assert 2 * (along.fun - minus(best)) == pytest.approx(3.841459, abs=1e-3)


def test_a_critical_mass_is_found_among_its_plateaus():
    structure = sis.RandomGroups({2: 2, 12: 1}, n=600).sample(seed=0)
    log = sis.simulate(
        structure,
        5,
        process="critical-mass",
        parameters={"theta": 0.25},
        runs=1,
        t_max=3,
        events=True,
    ).events
    value, low, high = sis.fit(structure, log, process="critical-mass", weights=False).estimates[
        "theta"
    ]
    assert (low, high) == pytest.approx((0.2, 0.3)) and low < value <= high


@pytest.mark.parametrize(("step", "exposure"), [(None, 1.75), (1, None)])
def test_timed_contacts_expose_only_while_they_last(step, exposure):
    spells = [("a", "b", 0, 10), ("b", "c", 30, 40), ("a", "b", 5, 10)]
    structure = sis.read(pd.DataFrame(spells, columns=["source", "target", "start", "end"]))
    process, options = (
        sis.Process("SI", [sis.SIS.reactions[1]]),
        {"timed": True, "unit": "10s", "step": step},
    )
    # b catches it in the second lap. c is then exposed once, and escapes.
    events = table((0, "a", "I"), (5 if step else 4.5, "b", "I"))
    beta = sis.fit(
        structure, events, process=process, t_max=8 if step else 7.25, **options
    ).estimates["beta"]
    assert beta.value == pytest.approx(math.log(3 / 2) if step else 1 / exposure)
    with pytest.raises(sis.InputError, match="Row 2 .*no reaction could cause"):
        sis.fit(structure, table((0, "a", "I"), (3, "b", "I")), process=process, **options)


@pytest.mark.slow
def test_intervals_cover_and_the_test_errs_at_its_level():
    structure = sis.RSC(300, 10, 3).sample(seed=0)
    logs = sis.simulate(structure, 2.5, [0, 3], 0.05, process="sir", runs=60, events=True).events
    fits = {
        key: sis.fit(structure, log, process="sir")
        for key, log in logs.groupby(["lam_delta", "run"])
    }
    covered = [x.estimates["lam"].low < 2.5 < x.estimates["lam"].high for x in fits.values()]
    errs, finds = ([fits[x, run].tests["beta_delta"].p < 0.05 for run in range(60)] for x in (0, 3))
    assert stats.binomtest(sum(covered), 120, 0.95).pvalue > 0.01
    assert stats.binomtest(sum(errs), 60, 0.05).pvalue > 0.01 and sum(finds) > 45
    with pytest.raises(sis.InputError, match="one point at a time"):
        sis.fit(structure, logs, process="sir")
    together = sis.fit(structure, logs.query("lam_delta == 3"), process="sir")
    assert together.estimates["lam_delta"].value == pytest.approx(3, rel=0.1)
    truth = logs.query("lam_delta == 3").by.map(len)
    assert together.routes["S + 2I -> 3I"].sum() == pytest.approx((truth == 2).sum(), rel=0.1)


def test_a_line_list_of_dates_is_its_table_of_days(tmp_path):
    (tmp_path / "links.txt").write_text("Ana Bo\nBo Cy\nCy Di\n")
    (tmp_path / "cases.csv").write_text(
        "name;age;I;R\nAna;7;28.02.2024;02.03.2024\nBo;9;01.03.2024;\nCy;8;04.03.2024;NA\nDi;3;;\n"
    )
    line = "fit links.txt --events cases.csv --process sir --step 1d --t-max 2024-03-08"
    line += " --routes r.csv --json"
    result = json.loads(run_here(*line.split(), cwd=tmp_path).stdout)
    events = table((0, "Ana", "I"), (2, "Bo", "I"), (3, "Ana", "R"), (5, "Cy", "I"))
    expected = sis.fit(PATH, events, process="sir", step=1, t_max=9)
    assert result["estimates"] == expected.to_dict()["estimates"] and "age" in result["notes"][0]
    assert result["estimates"]["beta"]["value"] == pytest.approx(-math.log(1 - 2 / 9))
    assert pd.read_csv(tmp_path / "r.csv").time[0].startswith("2024-03-01")


def test_our_own_log_of_timed_runs_is_read_as_it_was_written(tmp_path):
    rows = [f"{20 * t},{a},{b}" for t in range(30) for a, b in [(["=1", "Bo", "Cy"][t % 3], "Di")]]
    (tmp_path / "a.csv").write_text("\n".join(["time,source,target", *rows, "900,Bo,Cy"]))
    both = ["a.csv", "--timed", "--unit", "5min", "--events", "log.csv", "--process", "sir"]
    run_here(
        "simulate",
        *both,
        *["--begin", "random", "--lam", "3", "--lam-delta", "0", "--rho0", "0.25", "--runs", "300"],
        cwd=tmp_path,
    )
    lam = json.loads(run_here("fit", *both, "--json", cwd=tmp_path).stdout)["estimates"]["lam"]
    assert lam["low"] < 3 < lam["high"] < 2 * lam["low"]


def test_unequal_weights_need_a_choice():
    structure, events = (
        sis.read([["a", "b"], ["a", "b"], ["a", "b"], ["a", "c"]]),
        table((0, "a", "I"), (1, "c", "I")),
    )
    with pytest.raises(sis.InputError, match="weights=False"):
        sis.fit(structure, events)
    plain, weighted = (sis.fit(structure, events, weights=x) for x in (False, True))
    assert plain.log_likelihood - weighted.log_likelihood == pytest.approx(math.log(2))
    assert (
        "left out" in str(plain)
        and "left out" not in str(weighted)
        and "association" in str(weighted)
    )


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("1,Di,I", "Line 3 .*'Di' goes from S to I when no reaction could.*outside"),
        ("1,Bo,R", "Line 3 .*no reaction does that"),
        ("1,Ana,I", "Line 3 .*in it already"),
        ("1,Ed,I", "Line 3 .*unknown person 'Ed'"),
        ("1,Bo,E", "Line 3 .*unknown state 'E'"),
        ("soon,Bo,I", "Line 3 has 'soon' as its time, which is not a time"),
        ("2024-01-01,Bo,I", "Line 2 has '0'.* line 3 has '2024-01-01'"),
        (",Bo,I", "Line 3 .*name it in `unseen`"),
        ("1,Bo,I\n1,Ana,R\n1,Bo,R", "seem to be rounded"),
        ("#REF!,Bo,I", "Line 3 has '#REF!'"),
        (",Bo,I", "Line 3 .*has no time"),
        ("", "No time passes"),
    ],
)
def test_what_cannot_be_is_named_by_its_row(rows, words, tmp_path):
    (tmp_path / "a.csv").write_text(f"time,node,state\n0,Ana,I\n{rows}\n")
    with pytest.raises(sis.InputError, match=words):
        sis.fit(PATH, tmp_path / "a.csv", process="sir")


def test_hidden_states_two_changes_in_a_step_and_schedules_are_refused():
    cases = pd.DataFrame({"person": ["Ana", "Bo"], "I": [0, 1], "R": [2, 1]})
    with pytest.raises(sis.InputError, match=r'(?s)no column for the state E.*unseen=\["E"\]'):
        sis.fit(PATH, cases, process="seir", step=1)
    with pytest.raises(sis.InputError, match="Row 2 has '#VALUE!' as its R"):
        sis.fit(PATH, cases.assign(R=[2, "#VALUE!"]), process="sir", step=1)
    with pytest.raises(sis.InputError, match="twice in one step"):
        sis.fit(PATH, cases, process="sir", step=1)
    log = sis.simulate(
        PATH, 50, 0, runs=1, t_max=3, events=True, schedule=[{"time": 2, "scale": {"mu": 2}}]
    ).events
    with pytest.raises(sis.InputError, match="by a schedule"):
        sis.fit(PATH, log)
    assert sis.fit(PATH, log, t_max=1.9).estimates["mu"].value
