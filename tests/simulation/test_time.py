"""Timed contacts, real units and schedules, against products of matrix exponentials."""

import json
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from exact import p_value
from exact_groups import Chain, sir_rules
from support import public_data, reference, run_here

import simplicial_sis as sis
from simplicial_sis.structure.synthetic import synthetic_contacts

RUNS = 3000
MIXED = sis.Process("SIR", [*sis.SIR.reactions, sis.Reaction("S -> I by I", "0.5 * i**2")])
RATES = {"beta": 1.5, "beta_delta": 4, "process": MIXED, "start": {"I": [0]}, "nodes": True}
SPELLS = [
    (0, 1, 0, 50),
    (1, 0, 30, 70),
    (1, 2, 20, 60),
    (0, 2, 40, 90),
    (2, 3, 80, 100),
    (1, 3, 0, 10),
]
STAMPS = [(0, 0, 1), (20, 0, 1), (20, 1, 2), (20, 0, 2), (60, 2, 3), (80, 1, 3)]
MEETINGS = [((0, 1, 2), 0, 60), ((0, 1), 40, 80), ((1, 2, 3), 70, 100)]


def record(form):
    """The structure, and a function from a second of the record to the groups that act then."""
    if form == "groups":
        rows = [(f"g{i}", x, *times) for i, (group, *times) in enumerate(MEETINGS) for x in group]
        table = pd.DataFrame(rows, columns=["group", "member", "start", "end"])
        return sis.read(table), lambda t: [group for group, a, b in MEETINGS if a <= t < b]
    spells = SPELLS if form == "spells" else [(i, j, t, t + 20) for t, i, j in STAMPS]
    table = pd.DataFrame(SPELLS, columns=["source", "target", "start", "end"])
    table = (
        table if form == "spells" else pd.DataFrame(STAMPS, columns=["time", "source", "target"])
    )

    def cliques(t):
        return list(
            map(tuple, nx.find_cliques(nx.Graph([(i, j) for i, j, a, b in spells if a <= t < b])))
        )

    return sis.read(table), cliques


def exactly(acting, begin, length=250):
    """1/μ is 100 s, and so is the record."""
    cuts = np.unique(
        [begin, begin + length, *(x for x in range(0, 400, 10) if begin < x < begin + length)]
    )
    stretches = [
        ((b - a) / 100, sir_rules(4, acting(a % 100, a - begin), 1.5, 4, 0.5))
        for a, b in pairwise(cuts)
    ]
    chain = Chain("SIR", 4)
    return chain.by_node(chain.after(chain.certain("ISSS"), stretches))


def chances(ensemble):
    return np.array([x.reshape(-1) for x in ensemble.nodes.values()])


@pytest.mark.slow
@pytest.mark.parametrize("form", ["spells", "stamps", "groups"])
def test_a_record_is_played_exactly(form):
    structure, groups = record(form)
    runs = sis.simulate(
        structure, timed=True, unit="100s", begin="35s", t_max=2.5, runs=RUNS, **RATES
    )
    right, wrong = (exactly(lambda t, _: groups(t), begin) for begin in (35, 75))
    assert p_value(chances(runs), right, RUNS) > 1e-3 > p_value(chances(runs), wrong, RUNS)


@pytest.mark.slow
def test_a_random_beginning_is_uniform():
    structure, groups = record("stamps")
    runs = sis.simulate(
        structure, timed=True, unit="100s", begin="random", t_max=0.5, runs=RUNS, **RATES
    )
    expected = np.mean(
        [exactly(lambda t, _: groups(t), x, 50) for x in np.arange(2.5, 100, 5)], axis=0
    )
    assert p_value(chances(runs), expected, RUNS) > 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("form", ["spells", "groups"])
def test_a_closure_within_a_record(form):
    structure, groups = record(form)
    schedule = [{"time": "30s", "close": {"larger_than": 2}}]

    def acting(t, since):
        return [group for group in groups(t) if since < 30 or len(group) == 2]

    options = {"timed": True, "unit": "100s", "t_max": 1.2, "schedule": schedule}
    runs = sis.simulate(structure, runs=RUNS, **options, **RATES)
    assert p_value(chances(runs), exactly(acting, 0, 120), RUNS) > 1e-3
    options["schedule"] = [{"time": 0, "close": {"nodes": [2]}}]
    reached = 1 - sis.simulate(structure, runs=300, **options, **RATES).nodes["S"].ravel()
    assert reached[2] == 0 < reached[1]


@pytest.mark.slow
def test_a_schedule_on_a_fixed_structure():
    roster = pd.DataFrame({"id": range(4), "club": [1, 1, 1, 1]})
    structure = sis.read([[0, 1, 2], [2, 3]], people=roster, groups_by="club")
    schedule = [
        {
            "time": 0.9,
            "close": {},
            "scale": {"beta_delta": 2},
            "move": {"from": "R", "to": "S", "nodes": [0, 1]},
        },
        {"time": 0.1, "scale": {"beta": 0.5}, "close": {"kind": "club"}},
        {"time": 0.5, "close": {"nodes": [1]}},
    ]
    runs = sis.simulate(structure, schedule=schedule, t_max=1.2, runs=RUNS, **RATES)
    every, chain = [(0, 1, 2), (2, 3), (0, 1, 2, 3)], Chain("SIR", 4)
    isolated = [
        ({x: 1 for x in groups if 1 not in x or len(x) == 1}, *rule)
        for groups, *rule in sir_rules(4, every, 0.75, 4, 0.5)
    ]
    stretches = [
        (0.1, sir_rules(4, every, 1.5, 4, 0.5)),
        (0.4, sir_rules(4, every[:2], 0.75, 4, 0.5)),
        (0.4, isolated),
    ]
    before = chain.after(chain.certain("ISSS"), stretches)
    moved = sum(
        p * chain.certain(["S" if x == "R" and node < 2 else x for node, x in enumerate(joint)])
        for joint, p in zip(chain.joint, before)
    )
    expected = chain.by_node(chain.after(moved, [(0.3, sir_rules(4, every, 0.75, 8, 0.5))]))
    assert p_value(chances(runs), expected, RUNS) > 1e-3


def test_a_move_takes_its_share_by_degree_and_appears_in_the_log():
    star = sis.read([[0, x] for x in range(1, 11)] + [[1, 2], [1, 3]])
    move = {"from": "S", "to": "R", "share": 0.2, "choose": "degree"}
    schedule = [{"time": 1, "move": move, "scale": {"mu": 2}}]
    options = {"process": "sir", "start": {"I": [10]}, "times": [0.5, 1], "events": True}
    runs = sis.simulate(star, 0, 0, schedule=schedule, runs=1, **options)
    rows = runs.events[runs.events.reaction.str.startswith("schedule")]
    assert list(rows.node) == [None, 0, 1] and set(rows.time) == {1}
    assert "scale {'mu': 2}" in rows.reaction.iloc[0]
    assert (11 * runs.course["S"].ravel()).round().tolist() == [10, 8]
    assert runs.final_sizes.item() == 1 / 11


def test_a_checkpoint_knows_its_schedule(tmp_path):
    def sweep(factor):
        schedule = [{"time": 1, "scale": {"beta": factor}}]
        return sis.simulate(
            sis.RSC(100), 2, 1, schedule=schedule, runs=2, t_max=2, checkpoint=tmp_path / "a"
        )

    assert (sweep(0.5).stationary == sweep(0.5).stationary).all()
    with pytest.raises(sis.InputError, match="other settings"):
        sweep(0.6)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time = 1", "no key 'time'"),
        ("[[at]]\nscale = {beta = 1}", "change 1: A change needs the key 'time'"),
        ("[[at]]\ntime = 1", "none of scale"),
        ("[[at]]\ntime = '2d'\nclose = {}", "needs `unit`"),
        ("[[at]]\ntime = true\nclose = {}", "time must be"),
        ("[[at]]\ntime = 1\nscale = {bta = 1}", "scale has no key 'bta'"),
        ("[[at]]\ntime = 1\nscale = {beta = -1}", "scale.beta must be"),
        ("[[at]]\ntime = 1\nclose = {kind = 'class'}", "close.kind"),
        ("[[at]]\ntime = 1\nclose = {larger_than = 1.5}", "close.larger_than"),
        ("[[at]]\ntime = 1\nclose = {nodes = ['x']}", "close.nodes: No node"),
        ("[[at]]\ntime = 1\nmove = {from = 'S', to = 'V', share = 1}", "move.to names"),
        ("[[at]]\ntime = 1\nmove = {from = 'S', to = 'I', share = 2}", "move.share"),
        ("[[at]]\ntime = 1\nmove = {from = 'S', to = 'I', share = 1, choose = [1]}", "move.choose"),
        (
            "[[at]]\ntime = 1\nmove = {from = 'S', to = 'I', share = 1, nodes = [1]}",
            "no key 'share'",
        ),
    ],
)
def test_a_mistake_in_a_schedule_names_its_key(text, words, tmp_path):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(sis.InputError, match=f"a.toml.*{words}"):
        sis.simulate(sis.RSC(100), 1, 1, schedule=tmp_path / "a.toml")


@pytest.mark.slow
def test_long_infections_see_the_merged_contacts_with_their_weights(tmp_path):
    (tmp_path / "a.txt").write_text(synthetic_contacts(seed=1, people=60, meetings=400))
    structure, options = sis.read(tmp_path / "a.txt"), {"process": "sir", "runs": 4000}
    timed, weighted, plain = (
        sis.simulate(structure, 3, 2, 0.1, **more, **options).to_pandas().iloc[0]
        for more in ({"timed": True, "unit": "3d"}, {"weights": True}, {})
    )
    error = np.hypot(timed.final_size_stderr, weighted.final_size_stderr)
    assert (
        abs(timed.final_size - weighted.final_size)
        < 3 * error
        < abs(timed.final_size - plain.final_size)
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "row", [x for x in reference("timed") if x["unit"] != "7d"], ids=lambda x: x["unit"]
)
def test_the_reference_values_on_real_records(row):
    options = {"weights": True} if row["unit"] == "merged" else {"timed": True, "unit": row["unit"]}
    structure = sis.read(public_data("contacts", row["file"]))
    runs = sis.simulate(
        structure, 3, 2, 0.05, process="sir", runs=300, t_max=10, events=True, **options
    )
    table, causes = runs.to_pandas().iloc[0], runs.events.by.map(len)
    assert abs(table.final_size - row["reached"]) < 3 * np.hypot(table.final_size_stderr, 0.002)
    assert (causes == 2).sum() / (causes > 0).sum() == pytest.approx(
        row["share_by_triangles"], abs=0.007
    )


def test_real_units_give_the_same_numbers(tmp_path):
    structure = sis.RSC(200).sample(seed=0)
    sis.write_hif(structure, tmp_path / "a.json")
    plain = f"--lam {2.4 * structure.k} --lam-delta {0.5 * structure.k_delta}"
    plain += " --set omega 0.25 --times 0.5 2"
    real = "--unit 12h --beta 0.2/h --beta-delta 1/d --set omega 0.5/d --times 6h 1d"
    for command, end in ("simulate --runs 3", "--t-max 2"), ("solve", ""):
        first, second = (
            json.loads(
                run_here(
                    *f"{command} a.json --process sirs --json {x} {end}".split(), cwd=tmp_path
                ).stdout
            )
            for x in (plain, real)
        )
        assert first["times"] == second["times"] == [0.5, 2] and second["times_h"] == [6, 24]
        first, second = (x.get("points", [x])[0] for x in (first, second))
        assert first["course"]["R"] == pytest.approx(second["course"]["R"], abs=1e-9)
        assert second["lam"] == pytest.approx(2.4 * structure.k)
    model = sis.DegreeModel(sis.RSC(), "sirs", parameters={"omega": "0.5/d"}, unit="12h")
    assert model.stationary(beta="0.2/d", beta_delta=0) == pytest.approx(
        sis.DegreeModel(sis.RSC(), sis.SIRS.with_parameters(omega=0.25)).stationary(2, 0)
    )
    assert list(model.trajectory(2, 0, 0.1, ["6h"]).to_pandas().iloc[0, :2]) == [0.5, 6]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("simulate groups.txt --timed --unit 1h", "has no times"),
        ("simulate timed.csv --timed", "--timed needs --unit"),
        ("simulate timed.csv --timed --unit 1h --weights", "Drop --weights"),
        ("simulate timed.csv --begin 1", "Add --timed"),
        ("simulate timed.csv --timed --unit 1w", "would repeat"),
        ("simulate timed.csv --unit 5", "a duration such as"),
        ("simulate timed.csv --t-max 2d", "needs --unit"),
        ("solve timed.csv --timed", "assume that every contact acts all the time"),
    ],
)
def test_bad_input_gets_a_message(line, words, tmp_path):
    (tmp_path / "groups.txt").write_text("a b c\nc d\n")
    (tmp_path / "timed.csv").write_text("time,source,target\n0,a,b\n20,b,c\n")
    result = run_here(*line.split(), "--lam", 1, "--lam-delta", 0, cwd=tmp_path)
    assert result.returncode == 2 and words in result.stderr
