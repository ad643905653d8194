import tracemalloc
from itertools import product

import numpy as np
import pytest
from exact import exact_distribution, infected_counts, p_value
from scipy import stats
from support import reference

import simplicial_sis as sis

GROUPS = [[0, 1, 2], [1, 2, 3], [3, 4], [0, 4], [4, 5]]


def smallest_p_value(structure, ensemble, time, step):
    """Of the binomial tests of each count of infected nodes at each point, after Bonferroni."""
    n, counts, seen, expected = structure.n, infected_counts(structure.n), [], []
    starts = counts == np.rint(ensemble.rho0 * n)[:, None]
    starts = starts / starts.sum(axis=1, keepdims=True)
    for a, b in np.ndindex(ensemble.rho.shape[:2]):
        point = ensemble.lam[a], ensemble.lam_delta[b]
        for c, exact in enumerate(exact_distribution(structure, *point, starts, time, step)):
            ends = np.rint(ensemble.final[:, a, b, c] * n).astype(int)
            seen.append(np.bincount(ends, minlength=n + 1) / len(ends))
            expected.append(np.bincount(counts, exact))
    return p_value(seen, expected, len(ensemble.final))


@pytest.mark.slow
@pytest.mark.parametrize("step", [None, 0.2], ids=["continuous", "discrete"])
@pytest.mark.parametrize(
    ("sizes", "hypergraph"), [((1, 1), False), ((9, 5), False), ((9, 5), True), ((24, 12), False)]
)
def test_every_point_follows_the_master_equation(sizes, hypergraph, step):
    structure = sis.read(GROUPS, hypergraph=hypergraph)
    lam, lam_delta = np.linspace(3, 0, sizes[0]), np.linspace(4, 0, sizes[1])
    options = {"discrete": True, "mu": step} if step else {}
    ensemble = sis.simulate(
        structure, lam, lam_delta, [1 / 3, 5 / 6], runs=6000, t_max=1.2, seed=3, jobs=1, **options
    )
    assert smallest_p_value(structure, ensemble, 1.2, step) > 0.01
    # The test has the power to tell the two kinds of time apart.
    assert smallest_p_value(structure, ensemble, 1.2, None if step else 0.2) < 1e-4


@pytest.mark.slow
def test_a_grid_of_several_tiles():
    structure, lam = sis.read(GROUPS), np.linspace(0, 3, 70)
    ensemble = sis.simulate(structure, lam, lam, 1, runs=1500, t_max=1, seed=1, jobs=1)
    counts = infected_counts(6)
    for a, b in product([0, 30, 58, 59, 69], repeat=2):
        mean = exact_distribution(structure, lam[a], lam[b], counts == 6, 1) @ counts / 6
        assert abs(stats.ttest_1samp(ensemble.final[:, a, b, 0], mean).statistic) < 4


def test_points_of_a_run_are_ordered_by_their_rates():
    grid = np.linspace(0, 3, 12)
    final = sis.simulate(sis.RSC(300), grid, grid, 0.3, runs=3, t_max=8).final
    assert (np.diff(final, axis=1) >= 0).all() and (np.diff(final, axis=2) >= 0).all()


@pytest.mark.parametrize("discrete", [False, True])
def test_dropping_extinct_points_changes_no_other(discrete):
    # Grids with the same largest rates share their events, and one of 50 points is never narrowed.
    axis, options = np.linspace(0, 1.6, 41), {"t_max": 45, "times": [5, 20], "discrete": discrete}
    whole, part = (
        sis.simulate(sis.RSC(200), x, x, [0.01, 0.8], runs=4, **options) for x in (axis, axis[::10])
    )
    assert 0 < whole.survival.mean() < 0.4
    assert (whole.stationary[:, ::10, ::10] == part.stationary).all()
    assert (whole.trajectories[:, ::10, ::10] == part.trajectories).all()


def test_large_rsc_against_the_reference():
    rows = [r for r in reference("rsc-simulation") if r["lam_delta"] == 3]
    ensemble = sis.simulate(sis.RSC(50_000), [r["lam"] for r in rows], 3, runs=6, t_max=40)
    assert ensemble.rho.ravel() == pytest.approx([r["rho"] for r in rows], abs=0.004)


@pytest.mark.slow
def test_rates_from_the_expected_degrees():
    # Each of three nodes' links is there with p = k/2, and has β = λ/k however many there are.
    p, beta, expected = 0.25, 10, 0
    one_case = (infected_counts(3) == 1) / 3
    for count in 1, 2, 3:
        drawn = sis.Complex(range(3), np.array([(0, 1), (1, 2), (0, 2)][:count]), np.empty((0, 3)))
        chances = exact_distribution(drawn, beta * drawn.k, 0, one_case, time=0.1)
        expected += stats.binom.pmf(count, 3, p) * chances[infected_counts(3) > 1].sum()
    options = {"runs": 3000, "t_max": 0.1, "own_degrees": False}
    final = sis.simulate(sis.RSC(3, 0.5, 0), 5, 0, 1 / 3, **options).final
    assert (final > 0.5).mean() == pytest.approx(expected, rel=0.15)


def test_the_seed_alone_decides_the_result():
    def result(seed, jobs):
        return sis.simulate(
            sis.RSC(200), [1, 2], 2, runs=7, t_max=5, seed=seed, jobs=jobs
        ).stationary

    assert (result(1, 1) == result(1, 3)).all()
    assert (result(1, 1) != result(2, 1)).any()


def test_summaries_keep_survivors_apart():
    ensemble = sis.simulate(sis.RSC(300), 2, 0, [0, 1 / 300, 1], runs=60, t_max=20, times=[0])
    dead, some, full = ensemble.points()
    assert (dead["rho"], dead["survival"], full["survival"]) == (0, 0, 1)
    assert ensemble.trajectories[0].ravel() == pytest.approx([0, 1 / 300, 1])
    alive = ensemble.stationary[:, 0, 0, 1][ensemble.final[:, 0, 0, 1] > 0]
    assert (some["rho"], some["rho_stderr"]) == pytest.approx((alive.mean(), stats.sem(alive)))
    assert some["rho_all"] == pytest.approx(some["rho"] * some["survival"], abs=0.01)
    interval = stats.binomtest(len(alive), 60).proportion_ci()
    assert (some["survival_low"], some["survival_high"]) == pytest.approx(interval)


@pytest.mark.slow
def test_threshold_from_growth():
    estimate = sis.estimate_threshold(sis.RSC(200_000), np.linspace(0.7, 1.1, 9), [0, 3], runs=16)
    assert estimate.threshold == pytest.approx([0.975, 0.83], abs=0.02)
    assert (estimate.stderr > 0).all() and (estimate.stderr < 0.01).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("structure", "options", "cause"),
    [
        (sis.RSC(), {"runs": 10**12}, "GB of memory"),
        (sis.RSC(10**9), {}, "GB of memory"),
        (sis.RSC(), {"t_max": 1e15}, "limit of"),
        (sis.RSC(), {"discrete": True, "mu": 2}, "probabilities"),
        (sis.RSC(k_delta=0), {}, "no triangles"),
        (sis.RSC(), {"seed": -1}, "seed"),
    ],
)
def test_refusals(structure, options, cause):
    with pytest.raises(sis.InputError, match=cause):
        sis.simulate(structure, 1, 1, **options)


def test_too_many_nodes_are_refused_before_memory_is_taken_for_them():
    structure, simulate = sis.RSC(10**8), sis.simulate
    tracemalloc.start()
    try:
        with pytest.raises(sis.InputError, match="Lower `n`"):
            simulate(structure, 1, 1)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < structure.n / 10
