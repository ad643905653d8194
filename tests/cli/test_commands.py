import json

import pytest
from support import run

import simplicial_sis as sis
from simplicial_sis.cli.solve import MOTIFS
from simplicial_sis.derivation.closure import MOTIF_WEIGHTS


def test_solve_as_json():
    result = json.loads(run("solve", "--lam", 1.5, "--lam-delta", 3, "--json").stdout)
    found = result["rho"], result["threshold"], result["fold"]
    assert found == pytest.approx((0.7215, 0.911134, 0.54744), abs=1e-5)


def test_no_fold_is_null(call):
    result = json.loads(call("solve --lam 2 --lam-delta 0 --model individual --json")[1])
    assert result == {
        "model": "individual",
        "rho": pytest.approx(0.5),
        "threshold": 1,
        "fold": None,
        "reproduction_number": 2,
        "final": pytest.approx({"S": 0.5, "I": 0.5}),
        "notes": [
            "There is no fold, since the endemic branch does not turn back at this λΔ, down to "
            "ρ = 0.01.",
            "reproduction_number is R0: the mean number of people whom one case infects, if all "
            "its contacts stay susceptible.",
        ],
    }


def test_inspect(call):
    result = json.loads(call("inspect groups.txt --json")[1])
    expected = {"nodes": 4, "links": 5, "triangles": 2, "k": 2.5, "k_delta": 1.5, "phi": 0.75}
    assert result.items() >= (expected | {"format": "groups"}).items()


def test_simulate_gives_what_the_library_gives(call):
    line = "simulate groups.txt --lam 1 2 --lam-delta 3 --rho0 0.5 1 --runs 9 --t-max 2 --json"
    expected = sis.simulate(sis.read("groups.txt"), [1, 2], 3, [0.5, 1], runs=9, t_max=2)
    assert json.loads(call(line)[1]) == {
        "points": expected.points(nested=True),
        "simulator": "grid",
    }


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve --lam -1 --lam-delta 0", "--lam must be"),
        ("solve --lam x --lam-delta 0", "not x"),
        ("solve --lam 1 --lam-delta 1 --k 4", "--k-delta"),
        ("solve links.txt --lam 1 --lam-delta 1", "no triangles"),
        ("solve --lam 1 --lam-delta 1 --model group --phi 0.1", "belong to the pair model"),
        ("solve --lam 1 --lam-delta 1 --model group --motifs binomial", "belong to the pair"),
        ("simulate --lam 1 --lam-delta 1 --rho0 2", "rho0"),
        ("simulate --lam 1 2 --lam-delta 1 --threshold --rho0 0.1", "Drop --rho0"),
        ("simulate --lam 1 --lam-delta 1 --out nowhere/a.csv", "folder that exists"),
        ("simulate groups.txt --lam 1 --lam-delta 1 --out groups.txt", "overwrite"),
        ("inspect missing.txt", "No such file"),
        ("compare missing.txt", "No such file"),
        ("inspect groups.txt --window 5", "timed contacts"),
    ],
)
def test_bad_input_gets_one_message(call, line, cause):
    status, out, err = call(line)
    assert (status, out) == (2, "")
    assert cause in err.splitlines()[-1] and "Traceback" not in err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "unused"),
    [
        ("simulate groups.txt --runs 2", "--mu 0.05"),
        ("simulate groups.txt --runs 2", "--wait 5"),
        ("simulate --n 50000 --runs 2 --threshold --lam 0.5 1.5", "--t-max 5"),
        ("solve groups.txt --model group", "--seed 3"),
        ("solve --model pair", "--seed 3"),
        ("solve --model individual", "--motifs printed"),
    ],
)
def test_a_flag_without_effect_is_warned_of(call, line, unused):
    line += " --lam-delta 1" if "--lam" in line else " --lam 1 --lam-delta 1"
    status, result, said = call(line)
    assert status == 0 and "no effect" not in said
    status, same_result, said = call(f"{line} {unused}")
    assert (status, same_result) == (0, result)
    assert f"warning: {unused.split()[0]} has no effect" in said


@pytest.mark.parametrize(
    ("line", "used"),
    [
        ("simulate --n 100 --runs 2 --t-max 3 --discrete", "--mu 0.1"),
        ("solve --n 100 --model group", "--seed 3"),
    ],
)
def test_the_same_flag_is_not_warned_of_where_it_acts(call, line, used):
    line += " --lam 1 --lam-delta 3"
    _, result, said = call(f"{line} {used}")
    assert "no effect" not in said and result != call(line)[1]


def test_the_choice_of_motif_weights_is_the_closures_own():
    assert set(MOTIFS) == set(MOTIF_WEIGHTS)


@pytest.mark.parametrize(
    ("flags", "threshold"),
    [
        ("--model degree", 0.850687),
        ("--model degree --hypergraph", 1),
        ("--model degree --bare 1", 1),
        ("--model degree --memberships fixed", 0.928933),
        ("--motifs conserving", 0.892558),
    ],
)
def test_solve_with_the_models_past_the_paper(call, flags, threshold):
    status, out, _ = call(f"solve --lam 0.95 --lam-delta 3 {flags} --json")
    assert (status, json.loads(out)["threshold"]) == (0, pytest.approx(threshold, abs=2e-6))


def test_simulate_draws_from_the_chosen_memberships(call):
    flags = "--memberships heavy-tailed --bare 0.5 --n 500 --runs 3 --t-max 5"
    _, out, _ = call(f"simulate --lam 1 --lam-delta 2 {flags} --json")
    recipe = sis.Memberships.heavy_tailed(500, bare=0.5)
    assert json.loads(out)["points"] == sis.simulate(recipe, 1, 2, runs=3, t_max=5).points(True)


def test_solve_gives_the_chance_of_survival_and_calls_it_a_heuristic(call):
    _, out, err = call("solve --model group --n 80 --lam 1 --lam-delta 2 --t-max 30 --json")
    expected = sis.GroupModel(sis.RSC(80).sample(0)).survival(1, 2, 0.8, [30])
    found = json.loads(out)
    assert found["survival"] == expected.survival.item() and "heuristic" in err
    assert found["rho_survivors"] == expected.rho_survivors.item()


def test_the_degree_model_warns_of_a_files_overlap(call):
    status, _, err = call("solve groups.txt --model degree --lam 2 --lam-delta 1")
    assert status == 0 and "100% of the triangles" in err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--t-max 5", "needs --model group"),
        ("--model degree --t-max 5", "needs --model group"),
        ("--model group --t-max -1", "--t-max must be"),
        ("groups.txt --model group --process sir --t-max 5", "SIS only"),
        ("--motifs conserving --process sirs", "SIS only"),
        ("--model degree --motifs conserving", "belong to the pair model"),
        ("groups.txt --model degree --weights", "cannot use --weights"),
        ("groups.txt --bare 0.5", "drop --bare"),
        ("--bare 0.5 --hypergraph", "Drop it, or --bare"),
    ],
)
def test_solve_refuses_what_a_model_cannot_do(call, flags, words):
    status, out, err = call(f"solve {flags} --lam 1 --lam-delta 1")
    assert (status, out) == (2, "") and words in err
