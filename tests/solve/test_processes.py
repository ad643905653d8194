"""The models of other processes than SIS, against closed forms, exact chains and their dynamics."""

import numpy as np
import pytest
from exact import BUILT_IN, Exact, random_case, with_random_weights
from scipy.optimize import brentq
from support import public_data, reference

import simplicial_sis as sis
from simplicial_sis.process.fate import starts_by_itself
from simplicial_sis.solve.catalogue import MODELS

RSC = sis.RSC(200, 10, 3)


def extended(base, states, *reactions):
    return sis.Process(states, [*base.reactions, *(sis.Reaction(*x) for x in reactions)])


VACCINE = extended(sis.SIS, "SIV", ("S -> V", 0.2), ("V + I -> 2I", "0.1 * beta"))
WANING_VACCINE = extended(VACCINE, "SIV", ("V -> S", 0.2))


def model_of(name, process, structure=RSC, **options):
    return sis.models(structure, [name], process=process, **options)[name]


@pytest.mark.slow
@pytest.mark.parametrize("case", [*BUILT_IN.values(), *map(random_case, range(8))])
@pytest.mark.parametrize(("group", "hypergraph"), [("ab", False), ("abc", False), ("abc", True)])
def test_the_group_model_of_a_lone_group_is_its_master_equation(case, group, hypergraph):
    structure = with_random_weights(sis.read([list(group)], hypergraph=hypergraph), seed=0)
    point, times = (0 if hypergraph else 1.5, 2 * (len(group) == 3)), [0, 0.5, 3]
    weights, last = len(structure.links) > 1, case.process.states[-1]
    exact = Exact(case, structure, *point, weights)
    # Node a is chosen, and the others share 0.3·N seeds.
    seeded = 0.3 * structure.n / (structure.n - 1)
    chance = np.select([exact.joint == "I", exact.joint == "S"], [seeded, 1 - seeded])
    start = (exact.joint[:, 0] == last) * chance[:, 1:].prod(axis=1)

    model = sis.GroupModel(structure, case.process, start={last: "a"}, weights=weights)
    path = model.trajectory(*point, 0.3, times)
    expected = [exact.by_node(exact.after(start, time)).mean(axis=1) for time in times]
    found = np.transpose([path[state] for state in case.process.states])
    assert found == pytest.approx(np.array(expected), abs=2e-6)


def test_sir_on_a_weighted_tree_has_its_exact_risks():
    # From one case, each link on the way passes the infection on with chance β/(β + μ).
    links = np.array([[0, 1], [1, 2], [1, 3], [3, 4], [5, 6]])
    tree = sis.Complex(list("abcdefg"), links, np.empty((0, 3), int), link_weights=[1, 2, 3, 1, 3])
    model = sis.GroupModel(tree, "sir", start={"I": "a", "R": "e"}, weights=True)
    passes = np.array([1, 2, 3]) / np.array([2, 3, 4])
    expected = [1, passes[0], passes[0] * passes[1], passes[0] * passes[2], 1, 0, 0]
    table = model.node_table(lam=2 * tree.k, lam_delta=0)
    assert list(table) == ["node", "lam", "lam_delta", "rho0", "S", "I", "R"]
    assert table.R.tolist() == pytest.approx(expected, abs=1e-5)
    assert table.I.tolist() == table.rho0.tolist() == [0] * 7


def test_no_infection_crosses_to_another_component():
    clique = [[i, j] for i in range(8) for j in range(i)]
    structure = sis.read(clique + [[i + 8, j + 8] for i, j in clique], format="groups")
    risk = sis.GroupModel(structure, start={"I": 0}).risk(4, 0)
    assert (risk[:8] > 0.6).all() and (risk[8:] == 0).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", BUILT_IN)
def test_the_course_against_the_reference_simulation(name):
    rows, times = (
        [row for row in reference("processes") if row["process"] == name],
        [1, 2, 3, 5, 8, 15],
    )
    errors = {}
    for kind, model in sis.models(sis.RSC(), ["pair", "group"], process=name).items():
        path = model.trajectory(1.5, 2, 0.1, times)
        found = [path[row["state"]][times.index(row["time"])] for row in rows]
        errors[kind] = np.abs(np.subtract(found, [row["simulated"] for row in rows])).mean()
    assert errors["group"] < 0.004 and errors["group"] < errors["pair"] < 0.02


@pytest.mark.parametrize(("name", "error"), [("sir", 0.004), ("sirs", 0.008), ("seir", 0.003)])
@pytest.mark.slow
def test_the_group_model_on_the_conference(name, error):
    data, times = sis.read(public_data("contacts", "SFHH_tij.dat.gz")), np.arange(1, 16)
    runs = sis.simulate(data, 1.5, 2, 0.1, process=name, runs=2000, t_max=15, times=times)
    path = sis.GroupModel(data, name).trajectory(1.5, 2, 0.1, times)
    found = np.mean([abs(path[state] - shares.ravel()) for state, shares in runs.course.items()])
    assert found == pytest.approx(error, abs=0.002)


def test_the_individual_model_against_closed_forms():
    size = brentq(lambda r: 1 - r - 0.9 * np.exp(-1.5 * r), 0, 1)
    for name in "sir", "seir":
        final = sis.IndividualModel(name).final(1.5, 0, 0.1)
        assert (final["R"], final["I"]) == pytest.approx((size, 0))
    for omega in 0.3, 2:
        # With c = 1 + 1/ω, the branch is λ = 1/(1 − cρ) − λΔρ.
        model, c = sis.IndividualModel(sis.SIRS.with_parameters(omega=omega)), 1 + 1 / omega
        assert model.threshold(9) == pytest.approx(1)
        assert model.fold(9) == pytest.approx(2 * np.sqrt(9 / c) - 9 / c)
        assert model.fold(0.9 * c) is None
        assert model.stationary(2, 0) == pytest.approx(0.5 / c)
    assert sis.IndividualModel(VACCINE).threshold(2) == pytest.approx(10)
    assert sis.IndividualModel(WANING_VACCINE).threshold(2) == pytest.approx(1 / 0.55)


def test_thresholds_without_clustering_against_closed_forms():
    # A case passes the infection along each of its k − 1 other links with chance β/(β + μ).
    for name in "sir", "seir":
        assert sis.PairModel(6, 0, process=name).threshold(0) == pytest.approx(6 / 4)
        cube = [[i, i ^ 1 << bit] for i in range(64) for bit in range(6) if i >> bit & 1]
        model = sis.GroupModel(sis.read(cube, format="groups"), name)
        assert model.threshold(0) == pytest.approx(6 / 4, rel=1e-5)


def test_the_growth_rate_is_that_of_the_papers_fast_system():
    model = sis.PairModel(12, 0.1)
    for lam, lam_delta in (0.2, 0), (0.9, 3), (5, 1), (0, 40):
        pi, psi = model.fast_fixed_point(lam, lam_delta)
        expected = lam * pi + lam_delta * pi**2 * psi - 1
        assert model.growth_rate(lam, lam_delta) == pytest.approx(expected, abs=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("process", [sis.SIRS.with_parameters(omega=3), WANING_VACCINE])
def test_threshold_fold_and_long_run_agree_with_the_dynamics(name, process):
    model = model_of(name, process, **{"motifs": "truncated"} if name == "pair" else {})
    threshold, fold = model.threshold(4), model.fold(4)
    assert model.stationary(threshold - 0.02, 4, 1e-8) == 0
    assert model.stationary(threshold + 0.02, 4, 1e-8) > 0.1
    assert model.stationary(fold - 0.01, 4, 0.6) == 0 < model.stationary(fold + 0.03, 4, 0.6)
    path, final = model.trajectory(2, 4, 0.5, [150]), model.final(2, 4, 0.5)
    assert final == pytest.approx({state: path[state][0] for state in process.states}, abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_sir_has_an_outbreak_above_its_threshold_and_no_fold(name):
    model = model_of(name, "sir", **{"motifs": "truncated"} if name == "pair" else {})
    threshold = model.threshold(2)
    assert model.final(0.9 * threshold, 2, 1e-7)["R"] < 1e-4
    assert model.final(1.1 * threshold, 2, 1e-7)["R"] > 0.05
    with pytest.warns(sis.ModelWarning, match="infected twice"):
        assert model.fold(2) is None


@pytest.mark.slow
def test_a_vaccine_that_reaches_everybody():
    group = model_of("group", VACCINE)
    assert group.final(1.5, 2) == pytest.approx({"S": 0, "I": 0, "V": 1}, abs=1e-6)
    threshold, fold = group.threshold(2), group.fold(2)
    # The threshold is that of a seed which arrives after the vaccine.
    late = model_of("group", VACCINE, start={"V": range(20, RSC.n)})
    assert (
        late.stationary(0.97 * threshold, 2, 1e-9) == 0 < late.stationary(1.03 * threshold, 2, 1e-9)
    )
    assert group.stationary(0.99 * fold, 2) == 0 < group.stationary(1.02 * fold, 2)
    with pytest.warns(sis.ModelWarning, match="does not vanish"):
        assert model_of("pair", VACCINE).threshold(2) is None


@pytest.mark.parametrize("name", MODELS)
def test_a_rate_of_its_own_counts_once_for_each_link_or_triangle(name):
    structure = RSC.sample(0)
    beta, beta_delta = structure.rates(1.5, 2)
    numbers = [("I -> S", 1), ("S + I -> 2I", beta), ("S + 2I -> 3I", beta_delta)]
    fixed = model_of(name, sis.Process("SI", [sis.Reaction(*x) for x in numbers]), structure)
    assert fixed.stationary(0, 0) == pytest.approx(
        model_of(name, "sis", structure).stationary(1.5, 2)
    )
    with pytest.warns(sis.ModelWarning, match="λ acts nowhere"):
        assert fixed.threshold(0) is None


@pytest.mark.parametrize("name", MODELS)
def test_an_infection_that_starts_by_itself(name):
    model = model_of(name, extended(sis.SIS, "SI", ("S -> I", 0.25)))
    assert model.stationary(0, 0, rho0=0) == pytest.approx(0.2)
    with pytest.warns(sis.ModelWarning, match="by itself"):
        assert model.threshold(1) is None
    assert model.fold(0) is None


@pytest.mark.parametrize("option", [{"start": {"I": 0}}, {"weights": True}])
def test_a_model_that_cannot_tell_nodes_apart_refuses(option):
    structure = with_random_weights(RSC.sample(0), seed=0)
    with pytest.raises(sis.InputError, match="pair model cannot use"):
        sis.models(structure, ["pair"], **option)
    with pytest.warns(sis.ModelWarning, match="left out"):
        assert list(sis.models(structure, **option)) == ["group"]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::simplicial_sis.ModelWarning")
@pytest.mark.parametrize(("seed", "name"), [(1, "pair"), (10, "pair"), (20, "individual")])
def test_a_branch_that_runs_wild_at_negative_rates_gives_no_positive_fold(seed, name):
    model = model_of(name, random_case(seed, 2 + seed % 3).process, sis.RSC(60, 8, 2).sample(0))
    assert model.stationary(0.01, 2) > 0
    fold = model.fold(2)
    # Where the infection starts by itself, lasting down to λ = 0 is no fold.
    assert fold == (None if starts_by_itself(model.process) else 0)


@pytest.mark.parametrize(("lam", "rho0"), [(0.5, 0.025), (0.5, 0.8), (1, 0.025)])
def test_sirs_dies_out_although_the_closure_strands_its_pairs(lam, rho0):
    process = extended(sis.SIRS, "SIR", ("R + I -> 2I", "leak * beta"))
    model = sis.PairModel(
        13.75, 0.426679744973026, process=process.with_parameters(omega=1, leak=0)
    )
    path = model.trajectory(0.5, 2, 0.025, [14, 22])
    assert path["I", "I"][0] > 1000 * path["I"][0] > path["I", "I"][1] == 0
    assert model.final(lam, 2, rho0) == {"S": 1, "I": 0, "R": 0}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["individual", "degree"])
def test_a_state_that_fades_as_a_power_of_time_is_gone_in_the_long_run(name):
    process = extended(sis.SIR, "SIRA", ("2R -> R + A", 0.01))
    model = model_of(name, process)
    final, late = model.final(3, 1), model.trajectory(3, 1, 0.8, [1e7])
    assert final == pytest.approx({state: late[state][0] for state in final}, abs=1e-5)
    assert (final["R"] == 0) == (name == "individual")  # on a network, lone R remain
