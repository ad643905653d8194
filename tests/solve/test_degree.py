"""The degree model, against closed forms, reference values, exact chains and the simulator."""

import warnings
from math import comb, prod

import numpy as np
import pytest
from exact import BUILT_IN, Exact, random_case
from support import public_data, reference

import simplicial_sis as sis

MODEL = sis.DegreeModel(sis.RSC())
TRIADIC = sis.DegreeModel(sis.Memberships.fixed())


def errors(model, name):
    rows = reference(name)
    return np.abs([model.stationary(row["lam"], row["lam_delta"]) - row["rho"] for row in rows])


def test_the_reference_prevalences():
    assert errors(MODEL, "degree-prevalence").max() < 2e-6


def test_it_cuts_the_pair_models_error_on_the_papers_complex():
    pair = sis.models(sis.RSC(), ["pair"])["pair"]
    assert errors(MODEL, "rsc-simulation").mean() == pytest.approx(0.0037, abs=1e-4)
    assert errors(pair, "rsc-simulation").mean() == pytest.approx(0.047, abs=1e-3)


def test_equal_degrees_separate_the_two_causes():
    pair = sis.models(sis.Memberships.fixed(60_000), ["pair"])["pair"]
    without_triangles = [row["lam_delta"] == 0 for row in reference("equal-degrees")]
    assert errors(pair, "equal-degrees")[without_triangles].max() < 0.003
    assert errors(pair, "equal-degrees").mean() == pytest.approx(0.113, abs=0.003)
    assert errors(TRIADIC, "equal-degrees").mean() < 0.006


def test_the_triadic_approximation_beside_its_published_simulations():
    model = sis.DegreeModel(sis.Memberships({(2, 3, 0): 1}))
    found = [model.stationary(0.16 * 8, 3 * beta_delta) for beta_delta in (0.2, 0.6, 1)]
    assert found == pytest.approx([0.2088, 0.4519, 0.6329], abs=1e-4)
    assert found == pytest.approx([0.201, 0.445, 0.626], abs=0.01)


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_reference_courses(name):
    rows = [row for row in reference("processes") if row["process"] == name]
    times = sorted({row["time"] for row in rows})
    path = sis.DegreeModel(sis.RSC(), name).trajectory(1.5, 2, 0.1, times)
    found = [path[row["state"]][times.index(row["time"])] for row in rows]
    assert found == pytest.approx([row["degree_model"] for row in rows], abs=1e-5)


@pytest.mark.parametrize(("k", "k_delta", "bare"), [(20, 6, 0), (9, 2, 0.3), (6, 4, 1), (12, 6, 0)])
@pytest.mark.parametrize("lam_delta", [0, 3, 12])
def test_the_threshold_of_poisson_memberships_solves_a_quadratic(k, k_delta, bare, lam_delta):
    lam = sis.DegreeModel(sis.Memberships.poisson(2000, k, k_delta, bare)).threshold(lam_delta)
    by_simplices = 2 * k_delta * lam**2 / k**2 + lam * lam_delta / k
    assert lam + (1 - bare) * by_simplices == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_any_threshold_is_where_the_next_generation_matrix_has_the_radius_one(seed):
    rng = np.random.default_rng(seed)
    classes = dict(zip(map(tuple, rng.integers(1, 9, (4, 3))), rng.dirichlet(np.ones(4))))
    recipe, lam_delta = sis.Memberships(classes), rng.uniform(0, 4)
    beta, beta_delta = recipe.rates(sis.DegreeModel(recipe).threshold(lam_delta), lam_delta)
    sizes = [
        sum(comb(len(rates), i) * prod(rates[:i]) for i in range(1, len(rates) + 1))
        for rates in ([beta], [beta, 2 * beta + beta_delta], [0, beta_delta])
    ]
    m, shares = np.array(list(classes)), np.array(list(classes.values()))
    others = (m.T * shares) @ m / (shares @ m)[:, None] - np.eye(3)
    assert abs(np.linalg.eigvals(others * sizes)).max() == pytest.approx(1, abs=1e-6)


def test_sir_has_the_threshold_and_final_size_of_percolation():
    model, passes = sis.DegreeModel(sis.RSC(k=5, k_delta=0), "sir"), 0.4 / (0.4 + 1)
    assert model.threshold(0) == pytest.approx(5 / 4, abs=1e-6)
    reached = model.final(lam=2, lam_delta=0, rho0=0.01)["R"]
    assert 1 - reached == pytest.approx(0.99 * np.exp(-5 * passes * reached), abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("case", [*BUILT_IN.values(), *map(random_case, range(8))])
@pytest.mark.parametrize(("group", "hypergraph"), [("ab", False), ("abc", False), ("abc", True)])
def test_a_lone_group_follows_its_master_equation(case, group, hypergraph):
    structure = sis.read([list(group)], hypergraph=hypergraph)
    point, times = (0 if hypergraph else 1.5, 2 * (len(group) == 3)), [0, 0.5, 3]
    exact = Exact(case, structure, *point, False)
    start = np.select([exact.joint == "I", exact.joint == "S"], [0.3, 0.7]).prod(axis=1)
    path = sis.DegreeModel(structure, case.process).trajectory(*point, 0.3, times)
    expected = [exact.by_node(exact.after(start, time)).mean(axis=1) for time in times]
    found = np.transpose([path[state] for state in case.process.states])
    assert found == pytest.approx(np.array(expected), abs=2e-6)


def test_against_the_simulator_with_hubs_and_bare_triangles():
    recipe, lams = sis.Memberships.heavy_tailed(20_000, bare=0.5), [0.1, 0.5, 0.9, 1.5]
    runs = sis.simulate(recipe, lams, [0, 3], runs=2, t_max=60).to_pandas()
    model = sis.DegreeModel(recipe)
    found = [model.stationary(*point) for point in zip(runs.lam, runs.lam_delta)]
    assert np.abs(found - runs.rho_all).mean() < 0.007


@pytest.mark.slow
@pytest.mark.parametrize(
    ("process", "lam_delta"), [(sis.SIS, 3), (sis.SIRS.with_parameters(omega=5), 4)]
)
def test_the_fold_is_where_a_large_start_stops_lasting(process, lam_delta):
    model = sis.DegreeModel(sis.RSC(), process)
    fold = model.fold(lam_delta)
    assert 0 < fold < model.threshold(lam_delta)
    below, above = (model.trajectory(fold + x, lam_delta, 0.7, [400])["I"] for x in (-3e-3, 3e-3))
    assert below < 1e-6 and above > 0.1


def test_the_branch_runs_from_the_stable_states_round_the_fold_to_the_threshold():
    branch = MODEL.branch(lam_delta=3, lam_max=2, rho_min=1e-4)
    assert branch.lam[0] >= 2 and branch.rho[-1] == pytest.approx(1e-4)
    assert branch.lam.min() == pytest.approx(MODEL.fold(3), abs=1e-3)
    assert branch.lam[-1] == pytest.approx(0.850687, abs=1e-3)
    assert np.flatnonzero(np.diff(branch.stable)) == pytest.approx(branch.lam.argmin(), abs=1)
    for lam, rho in zip(branch.lam[branch.stable][::6], branch.rho[branch.stable][::6]):
        assert MODEL.stationary(lam, 3) == pytest.approx(rho, abs=1e-5)
    with pytest.raises(sis.InputError, match="infected again"):
        sis.DegreeModel(sis.RSC(), "sir").branch(3)


def test_limits_of_the_start():
    assert MODEL.stationary(0.95, 3, 1e-300) == pytest.approx(MODEL.stationary(0.95, 3, 1))
    assert MODEL.stationary(0.95, 3, 0) == MODEL.stationary(0.8, 3, 1e-4) == 0


def test_memberships_are_counted_on_a_hypergraph():
    groups = ["ab", "bc", "ac", "abc", "cde", "cd", "ef"]
    with pytest.warns(sis.ModelWarning, match="50% of the triangles.*group model"):
        model = sis.DegreeModel(sis.read(map(list, groups), hypergraph=True))
    classes = dict(zip(map(tuple, model.memberships.counts), 6 * model.memberships.shares))
    assert classes == pytest.approx({(0, 1, 0): 2, (1, 1, 1): 1, (1, 0, 1): 2, (1, 0, 0): 1})


def test_the_overlap_that_chance_makes_is_no_reason_to_warn():
    with warnings.catch_warnings(action="error"):
        model = sis.DegreeModel(sis.RSC().sample(0))
    assert 0 < model.overlap < 0.03
    assert model.threshold(3) == pytest.approx(MODEL.threshold(3), abs=0.01)


def test_it_warns_on_real_contacts():
    with pytest.warns(sis.ModelWarning, match="96% of the triangles"):
        sis.DegreeModel(sis.read(public_data("contacts", "SFHH_tij.dat.gz")))
