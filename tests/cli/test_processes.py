"""The flags for a process, its start, its course and its nodes."""

import json

import pandas as pd
import pytest

import simplicial_sis as sis

POINT = "groups.txt --lam 2 --lam-delta 1"


def test_simulate_gives_what_the_library_gives(call):
    status, out, _ = call(
        f"simulate {POINT} --process sirs --set omega 0.5 2 --start I a --start R c --start I b "
        "--weights --times 2 1 --t-max 3 --runs 9 --nodes nodes.csv --out table.csv --json"
    )
    options = {"parameters": {"omega": [0.5, 2]}, "start": {"I": ["a", "b"], "R": "c"}}
    options |= {"weights": True, "times": [2, 1], "t_max": 3, "runs": 9, "nodes": True}
    expected = sis.simulate(sis.read("groups.txt"), 2, 1, process="sirs", **options)
    summary = {"points": expected.points(True), "simulator": "grid", "times": [2, 1]}
    assert (status, json.loads(out)) == (0, summary)
    last = json.loads(out)["points"][-1]
    assert (last["omega"], last["rho0"], sum(last["final"].values())) == pytest.approx((2, 0, 1))

    nodes, table = pd.read_csv("nodes.csv"), pd.read_csv("table.csv")
    assert list(nodes) == ["node", "lam", "lam_delta", "rho0", "omega", "S", "I", "R"]
    assert nodes.node.tolist() == list("abcd") * 2
    assert nodes.groupby("omega").R.mean().tolist() == pytest.approx(table.final_R.tolist())
    assert table.S_at_1.iloc[-1] == pytest.approx(last["course"]["S"][1])


@pytest.mark.slow
def test_solve_with_several_values_of_a_parameter(call):
    line = f"solve {POINT} --process sirs --set omega 0.5 2 --model group --start I a --times 2 0"
    first, last = json.loads(call(f"{line} --nodes nodes.csv --json")[1])["points"]
    process = sis.SIRS.with_parameters(omega=2)
    model = sis.GroupModel(sis.read("groups.txt"), process, start={"I": "a"})
    assert (first["omega"], last["omega"], last["final"]) == (0.5, 2, model.final(2, 1))
    assert last["course"]["I"] == [model.trajectory(2, 1, 0, [2])["I"][0], 0.25]
    assert list(pd.read_csv("nodes.csv")) == ["node", "lam", "lam_delta", "rho0", "omega", *"SIR"]
    assert "final_R" in call(line)[1]


def test_what_a_process_lacks_is_null_with_a_note(call):
    status, out, said = call("solve --process sir --lam 2 --lam-delta 1 --json")
    result = json.loads(out)
    assert (status, result["rho"], result["fold"]) == (0, 0, None)
    assert result["threshold"] > 1 and result["final"]["R"] > 0.9
    assert "infected twice" in result["notes"][0] and "infected twice" in said


def test_an_infectivity_is_asked_for_only_where_a_rate_has_it(call, tmp_path):
    reactions = '[reactions]\n"I -> S" = "mu"\n"S + I -> 2I" = "beta"'
    (tmp_path / "plain.toml").write_text(f'states = ["S", "I"]\n{reactions}')
    line = "solve --model individual --process plain.toml --lam 2 --json"
    assert json.loads(call(line)[1])["rho"] == pytest.approx(0.5)
    assert "--lam-delta has no effect" in call(f"{line} --lam-delta 1")[2]


def test_quasi_stationary(call):
    (point,) = json.loads(call(f"simulate {POINT} --quasi-stationary --runs 3 --json")[1])["points"]
    expected = sis.simulate(sis.read("groups.txt"), 2, 1, runs=3, quasi_stationary=True)
    assert (point["rho"], point["susceptibility"]) == (expected.rho, expected.susceptibility)


def test_weights_are_shown_and_equal_ones_are_warned_of(call):
    # Of five links, two are listed twice.
    assert json.loads(call("inspect groups.txt --weights --json")[1])[
        "lightest_link"
    ] == pytest.approx(5 / 7)
    assert (
        "--weights has no effect" in call("simulate links.txt --lam 1 --lam-delta 0 --weights")[2]
    )


def test_labels_stay_text_in_the_table_of_nodes(call, tmp_path):
    (tmp_path / "odd.txt").write_text("=1+1 007 c\nc d e\n")
    call("simulate odd.txt --lam 0 --lam-delta 0 --start I 007 --t-max 0 --nodes nodes.csv")
    nodes = pd.read_csv("nodes.csv", dtype={"node": str}).set_index("node").I
    assert (nodes["007"], nodes["'=1+1"]) == (1, 0)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"solve {POINT} --process sirv", "'sirv' is no file"),
        (f"solve {POINT} --process groups.txt", "not valid TOML"),
        (f"solve {POINT} --set omega 1", "'omega'"),
        (f"solve {POINT} --set beta 1", "follow from the infectivities"),
        (f"solve {POINT} --process sirs --set omega", "needs a value"),
        (f"solve {POINT} --process sirs --set omega -1", "omega must be"),
        (f"solve {POINT} --process sirs --set omega x", "takes numbers"),
        (f"solve {POINT} --process sirs --set omega 1 --set omega 2", "twice"),
        (f"solve {POINT} --start I a", "pair model cannot use --start"),
        (f"solve {POINT} --weights", "pair model cannot use --weights"),
        (f"solve {POINT} --nodes a.csv", "--model group"),
        (f"solve {POINT} --times -1", "times"),
        ("solve --lam 1", "--lam-delta is required"),
        (f"simulate {POINT} --start X a", "state 'X'"),
        (f"simulate {POINT} --start I zed", "label 'zed'"),
        (f"simulate {POINT} --start I", "and then labels"),
        (f"simulate {POINT} --start I a --start S a", "both I and S"),
        (f"simulate {POINT} --times 5 --t-max 2", "times"),
        (f"simulate {POINT} --nodes groups.txt", "overwrite FILE"),
        (f"simulate {POINT} --nodes a.csv --out a.csv", "overwrite that of --out"),
        (f"simulate {POINT} --threshold --times 1", "Drop --times"),
        (f"simulate {POINT} --process sir --quasi-stationary", "infected again"),
        ("simulate --lam 1 --lam-delta 1 --weights", "--weights describes a FILE"),
        ("compare groups.txt --process sirs --set sigma 1", "'sigma'"),
    ],
)
def test_bad_input_gets_one_message(call, line, cause):
    status, out, err = call(line)
    assert (status, out) == (2, "")
    assert cause in err.splitlines()[-1] and "Traceback" not in err


@pytest.mark.slow
def test_a_process_that_oscillates_has_a_course_and_no_stationary_state(call):
    line = "solve --process sirs --set omega 0.05 --lam 1.5 --lam-delta 40 --rho0 0.1 --json"
    result = json.loads(call(f"{line} --model individual --times 300 310 320 330")[1])
    assert result["rho"] is None and "oscillate" in result["notes"][0]
    assert max(result["course"]["I"]) > 5 * min(result["course"]["I"])
    assert "still oscillates" in call(f"{line} --model group --n 100")[2]
