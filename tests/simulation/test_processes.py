"""Any process, node by node against its master equation."""

import warnings

import EoN
import networkx as nx
import numpy as np
import pytest
import sympy as sp
from exact import BUILT_IN, Exact, p_value, random_case, with_random_weights
from scipy import stats
from support import reference

import simplicial_sis as sis
from simplicial_sis.simulation.grid import population

GROUPS = [[0, 1, 2], [1, 2, 3], [3, 4], [0, 4]]
#: A run of many separate copies of a small complex takes hardly longer than a run of one.
RUNS, COPIES, TIME = 100, 40, 1.2
each_kind_of_time = pytest.mark.parametrize("step", [None, 0.2], ids=["continuous", "discrete"])


def side_by_side(structure):
    """COPIES of it. Its mean degrees and mean weights stay, and so do the rates."""
    shifts = structure.n * np.arange(COPIES)[:, None, None]
    link_weights, triangle_weights = (np.tile(x, COPIES) for x in structure.weights())
    return sis.Complex(
        range(COPIES * structure.n),
        np.concatenate(structure.links + shifts),
        np.concatenate(structure.triangles + shifts),
        structure.hypergraph,
        link_weights=link_weights,
        triangle_weights=triangle_weights,
    )


def simulate(case, structure, first, step, **options):
    start = {state: np.flatnonzero(np.tile(list(first), COPIES) == state) for state in set(first)}
    options |= {"discrete": True, "mu": step} if step else {}
    options = {"t_max": TIME, "runs": RUNS, "nodes": True, "seed": 1, "jobs": 1} | options
    return sis.simulate(side_by_side(structure), process=case.process, start=start, **options)


def agreement(ensemble, case, structure, first, step, points=None, **options):
    seen, expected = [], []
    for point in points or np.ndindex(ensemble.rho.shape):
        values = {name: axis[i] for (name, axis), i in zip(ensemble.parameters.items(), point[3:])}
        rates = ensemble.lam[point[0]], ensemble.lam_delta[point[1]]
        exact = Exact(case, structure, *rates, **options, **values)
        expected.append(exact.by_node(exact.after(exact.certain(first), TIME, step)))
        seen.append([x[point].reshape(COPIES, -1).mean(axis=0) for x in ensemble.nodes.values()])
    return p_value(seen, expected, RUNS * COPIES)


@pytest.mark.slow
@each_kind_of_time
@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_process(name, step):
    case, structure = BUILT_IN[name], sis.read(GROUPS)
    first = "ISI" + "S" + case.process.states[-1]
    parameters = {x: [0, 1.5] for x in case.process.parameters}
    ensemble = simulate(
        case, structure, first, step, lam=[0, 2], lam_delta=3, parameters=parameters
    )
    assert agreement(ensemble, case, structure, first, step) > 0.001
    # The test has the power to tell the two kinds of time apart.
    assert agreement(ensemble, case, structure, first, None if step else 0.2) < 0.001


@pytest.mark.slow
@each_kind_of_time
@pytest.mark.parametrize("seed", range(6))
def test_a_random_process_with_weights(seed, step):
    case = random_case(seed, states=2 + seed % 4)
    groups = GROUPS if len(case.process.states) < 5 else [[0, 1, 2], [1, 2, 3], [0, 3]]
    structure = with_random_weights(sis.read(groups, hypergraph=seed == 2), seed)
    first = ["S", "I", *np.random.default_rng(seed).choice(case.process.states, structure.n - 2)]
    # One point needs no thinning, and a grid of 81 has rows of more than one word.
    size = 9 if seed % 2 else 1
    grid = {"lam": np.linspace(1.5, 0, size), "parameters": {"alpha": np.linspace(1, 0, size)}}
    ensemble = simulate(case, structure, first, step, lam_delta=2, weights=True, **grid)
    points = {(a % size, 0, 0, b % size) for a, b in [(0, 0), (3, 8), (8, 2), (7, 5)]}
    assert agreement(ensemble, case, structure, first, step, points, weights=True) > 0.001


@pytest.mark.slow
@each_kind_of_time
def test_the_same_check_notices_weights_that_are_ignored(step):
    case, structure = BUILT_IN["sir"], with_random_weights(sis.read(GROUPS), seed=0)
    ensemble = simulate(case, structure, "ISISS", step, lam=2, lam_delta=3, weights=True)
    assert agreement(ensemble, case, structure, "ISISS", step, weights=True) > 0.001
    assert agreement(ensemble, case, structure, "ISISS", step, weights=False) < 0.001


@pytest.mark.slow
def test_a_weight_scales_the_chance_in_a_step():
    star = sis.Complex(
        range(3), np.array([[0, 1], [0, 2]]), np.empty((0, 3), int), link_weights=[1, 9]
    )
    options = {"discrete": True, "mu": 0.5, "t_max": 0.5, "start": {"I": 0}, "weights": True}
    ensemble = sis.simulate(star, [star.k, star.k / 2], 0, runs=2500, nodes=True, jobs=1, **options)
    expected = [[0.5, 0.1, 0.9], [0.5, 0.05, 0.45]]
    assert p_value(ensemble.nodes["I"][:, 0, 0], expected, len(ensemble.final)) > 0.001
    with pytest.raises(sis.InputError, match="'S . I -> 2I' reaches 1.8"):
        sis.simulate(star, 2 * star.k, 0, **options)


@pytest.mark.slow
@pytest.mark.parametrize("name", BUILT_IN)
def test_the_course_on_large_complexes_against_the_reference(name):
    rows, times = (
        [row for row in reference("processes") if row["process"] == name],
        [1, 2, 3, 5, 8, 15],
    )
    ensemble = sis.simulate(
        sis.RSC(200_000), 1.5, 2, 0.1, process=name, runs=4, t_max=15, times=times
    )
    found = [ensemble.course[row["state"]][0, 0, 0, times.index(row["time"])] for row in rows]
    assert found == pytest.approx([row["simulated"] for row in rows], abs=0.004)
    infected = sum(ensemble.course[state] for state in sis.read_process(name).infected)
    assert ensemble.trajectories.mean(axis=0) == pytest.approx(infected)


@pytest.mark.slow
@pytest.mark.parametrize("weights", [False, True])
def test_sir_on_a_network_against_eon(weights):
    structure = with_random_weights(sis.RSC(200, 6, 0).sample(0), seed=0)
    graph = nx.empty_graph(structure.n)
    for (i, j), weight in zip(structure.links.tolist(), structure.link_weights):
        graph.add_edge(i, j, weight=weight / structure.link_weights.mean())
    start, runs, times = {"I": [0, 1, 2], "R": list(range(10, 30))}, 1500, [1, 3, 50]
    theirs, rng = [], np.random.default_rng(0)
    for _ in range(runs):
        when, _, infected, recovered = EoN.fast_SIR(
            graph,
            tau=2.5 / structure.k,
            gamma=1,
            initial_infecteds=start["I"],
            initial_recovereds=start["R"],
            transmission_weight="weight" if weights else None,
            rng=rng,
        )
        # EoN counts those who start immune among its S, and not among its R.
        reached = (infected + recovered)[when.searchsorted(times) - 1]
        theirs.append(1 - (len(start["R"]) + reached) / structure.n)
    options = {"start": start, "weights": weights, "t_max": 50, "times": times}
    ours = sis.simulate(structure, 2.5, 0, process="sir", runs=runs, **options).course["S"].ravel()
    assert (abs(ours - np.mean(theirs, axis=0)) < 3.5 * 2**0.5 * stats.sem(theirs)).all()


@pytest.mark.parametrize(
    ("process", "end"),
    [
        (sis.SIR, {"I": 0}),
        (sis.SIRS, {"I": 0, "R": 0}),  # the immune go on losing their immunity after the last case
        (sis.Process("SI", [sis.Reaction("S + I -> 2I", "beta")]), {"I": 5 / 7}),
    ],
)
def test_a_run_stops_once_nothing_more_can_happen(process, end, monkeypatch):
    calls, advance = [], population.advance
    monkeypatch.setattr(population, "advance", lambda *x: calls.append(advance(*x)))
    options = {"process": process, "start": {"I": 0}, "runs": 5, "t_max": 1e5, "times": [9e4]}
    ensemble = sis.simulate(sis.read([*GROUPS, [5, 6]]), 1, 0, **options)
    assert len(calls) < 100
    for state, share in end.items():
        assert ensemble.shares[state].item() == ensemble.course[state].item() == share


@pytest.mark.parametrize("discrete", [False, True])
def test_a_point_that_was_dropped_keeps_its_end(discrete):
    # Grids with the same largest rates share their events, and one of 25 points is never narrowed.
    options = {"process": "seir", "t_max": 90, "times": [5, 45], "nodes": True, "runs": 3}
    structure, axis = sis.RSC(100).sample(0), np.linspace(0, 2, 41)
    whole, part = (
        sis.simulate(
            structure, x, 2, 0.1, parameters={"sigma": x / 2}, discrete=discrete, **options
        )
        for x in (axis, axis[::10])
    )
    for state in "SEIR":
        assert (whole.nodes[state][::10, ..., ::10, :] == part.nodes[state]).all()
        assert (whole.course[state][::10, ..., ::10, :] == part.course[state]).all()
        assert whole.nodes[state].mean(axis=-1) == pytest.approx(whole.shares[state])


@pytest.mark.slow
@each_kind_of_time
@pytest.mark.parametrize(
    ("process", "can_skip"),
    [
        (sis.SIS, True),
        (sis.SIRS, True),
        (sis.Process("SI", [*sis.SIS.reactions, sis.Reaction("S -> I", 0.001)]), False),
        (sis.Process("SI", [*sis.SIS.reactions, sis.Reaction("2I + S -> I + 2S", 0.1)]), False),
    ],
    ids=["sis", "sirs", "spontaneous", "susceptible partner"],
)
def test_skipping_the_events_of_idle_nodes_changes_no_run(process, can_skip, step, monkeypatch):
    options = {"process": process, "runs": 2, "t_max": 25, "times": [1, 7], "nodes": True}
    options |= {"discrete": True, "mu": step} if step else {}
    structure, flags, advance = sis.RSC(5000).sample(0), [], population.advance
    monkeypatch.setattr(population, "advance", lambda *x: (flags.append(x[-1]), advance(*x)))

    def sweep():
        return sis.simulate(structure, np.linspace(0, 1.2, 9), [0, 3], [0.001] * 5, **options)

    quick = sweep()
    assert any(map(len, flags)) == can_skip
    monkeypatch.setattr(population, "FEW_BUSY", -1)
    plain = sweep()
    assert plain.stationary.any() and (quick.stationary == plain.stationary).all()
    for state in process.states:
        assert (quick.course[state] == plain.course[state]).all()
        assert (quick.nodes[state] == plain.nodes[state]).all()


def test_chosen_cases_replace_the_random_seeds_unless_rho0_is_given():
    def at_start(start, *rho0):
        structure = sis.read([[f"p{i}", f"p{i + 1}"] for i in range(9)], format="groups")
        options = {"process": "seir", "start": start, "runs": 20, "t_max": 0, "nodes": True}
        ensemble = sis.simulate(structure, 1, 0, *rho0, **options)
        assert all(ensemble.nodes[state].ravel()[0] == 1 for state in start)
        return [round(10 * share.item(), 9) for share in ensemble.shares.values()]

    assert at_start({"E": "p0"}) == [9, 1, 0, 0]
    assert at_start({"E": "p0"}, 0.8) == [1, 1, 8, 0]
    assert at_start({"R": ["p0"]}) == [1, 0, 8, 1]
    assert at_start({"S": ["p0"]}, 0.9) == [1, 0, 9, 0]
    with pytest.warns(sis.ModelWarning, match="more seeds than the 70% of the nodes"):
        assert at_start({"R": ["p0", "p1", "p2"]}) == [0, 0, 7, 3]


def test_a_rate_in_sympy_gives_the_runs_of_the_same_rate_in_text():
    def shares(rate, **parameters):
        process = sis.Process("SIR", [*sis.SIR.reactions, sis.Reaction("R + I -> 2I", rate)])
        options = {"process": process, "parameters": parameters, "runs": 3, "t_max": 5}
        return sis.simulate(sis.RSC(200), 2, 1, **options).shares["R"]

    immunity = sp.Symbol("immunity")
    assert (shares((1 - immunity) * sis.symbols.beta, immunity=0.75) == shares("beta / 4")).all()
    with pytest.raises(sis.InputError, match="'R . I -> 2I' comes to -"):
        shares((1 - immunity) * sis.symbols.beta, immunity=[0.5, 2])
    with pytest.raises(sis.InputError, match="No value is given for the parameter immunity"):
        shares(immunity)


def test_each_setting_has_its_own_checkpoint_and_resumes_on_any_number_of_threads(tmp_path):
    structure = with_random_weights(sis.read(GROUPS), seed=0)
    plain = {"process": "sirs", "parameters": {"omega": [1, 2]}, "t_max": 4, "nodes": True}
    path = tmp_path / "a.partial"
    sis.simulate(structure, 2, 2, 0.4, runs=5, checkpoint=path, **plain)
    resumed = sis.simulate(structure, 2, 2, 0.4, runs=12, checkpoint=path, jobs=2, **plain)
    fresh = sis.simulate(structure, 2, 2, 0.4, runs=12, jobs=1, **plain)
    assert resumed.points(nested=True) == fresh.points(nested=True)
    assert resumed.node_table().equals(fresh.node_table())
    slower = sis.Process("SIR", [*sis.SIR.reactions, sis.Reaction("R -> S", "omega / 2")])
    changes = {"parameters": {"omega": [1, 3]}, "process": slower, "start": {"R": 0}}
    for name, value in (
        changes | {"weights": True, "nodes": False, "quasi_stationary": True}
    ).items():
        with pytest.raises(sis.InputError, match="other settings"):
            sis.simulate(structure, 2, 2, 0.4, checkpoint=path, **plain | {name: value})


def test_the_threshold_from_growth_for_each_value_of_a_parameter():
    # On links alone, an infected node makes λ/(1 + ν) others, give or take the returns.
    faster = sis.Process("SI", [*sis.SIS.reactions, sis.Reaction("I -> S", "nu")])
    options = {"process": faster, "parameters": {"nu": [0, 0.3]}, "runs": 4}
    estimate = sis.estimate_threshold(sis.RSC(100_000), np.linspace(0.8, 1.6, 9), 0, **options)
    table = estimate.to_pandas()
    assert table.threshold.tolist() == pytest.approx((0.972 * (1 + table.nu)).tolist(), abs=0.03)


@pytest.mark.parametrize("start", [None, {"R": [0, 1]}])
def test_the_default_start_of_an_outbreak_gets_a_warning(start):
    structure = sis.RSC(30, 6, 2).sample(0)
    for tool in (
        lambda *rho0: sis.simulate(structure, 0, 0, *rho0, process="seir", start=start, runs=1),
        lambda *rho0: sis.GroupModel(structure, "sir", start=start).final(0, 0, *rho0),
        lambda *rho0: sis.IndividualModel("sir").final(0, 0, *rho0),
    ):
        with pytest.warns(sis.ModelWarning, match="By default 80% of the nodes start infected"):
            tool()
        with warnings.catch_warnings(action="error"):
            tool(0.8)


def test_mu_in_continuous_time_gets_a_warning():
    with pytest.warns(sis.ModelWarning, match="`mu` has no effect"):
        sis.simulate(sis.RSC(30, 6, 2), 1, 1, mu=0.25, runs=1, t_max=1)
