import numpy as np
import pytest
from exact import exact_distribution, infected_counts
from support import public_data, reference

import simplicial_sis as sis


@pytest.mark.parametrize(
    ("group", "hypergraph", "lam", "lam_delta"),
    [([0, 1], False, 2.5, 0), ([0, 1, 2], False, 1.5, 3), ([0, 1, 2], True, 0, 4)],
)
def test_a_lone_group_follows_the_master_equation(group, hypergraph, lam, lam_delta):
    structure, times = sis.read([group], hypergraph=hypergraph), [0, 0.5, 2, 6]
    counts = infected_counts(structure.n)
    start = 0.6**counts * 0.4 ** (structure.n - counts)
    exact = [exact_distribution(structure, lam, lam_delta, start, t) @ counts for t in times]
    path = sis.GroupModel(structure).trajectory(lam, lam_delta, 0.6, times)
    assert path["I"] * structure.n == pytest.approx(exact, abs=1e-6)


@pytest.fixture(scope="module")
def model():
    return sis.GroupModel(sis.RSC().sample(0))


@pytest.mark.slow
def test_error_against_the_reference_simulation(model):
    rows = reference("rsc-simulation")
    assert (
        np.mean([abs(model.stationary(r["lam"], r["lam_delta"]) - r["rho"]) for r in rows]) < 0.005
    )


@pytest.mark.parametrize(("lam_delta", "simulated"), [(0, 0.975), (3, 0.83)])
def test_threshold_against_the_reference_simulation(model, lam_delta, simulated):
    assert model.threshold(lam_delta) == pytest.approx(simulated, rel=0.03)


@pytest.mark.parametrize("hypergraph", [False, True])
def test_threshold_fold_and_stationary_state_agree_with_the_dynamics(hypergraph):
    model = sis.GroupModel(sis.RSC(150, 10, 3, hypergraph).sample(1))
    fold, threshold = model.fold(2.5), model.threshold(2.5)
    assert model.stationary(fold - 0.01, 2.5) == 0 < model.stationary(fold + 0.01, 2.5)
    assert model.stationary(threshold - 0.02, 2.5, 1e-7) == 0
    assert model.stationary(threshold + 0.02, 2.5, 1e-7) > 0.3
    late = model.trajectory(1, 2.5, 0.8, [60])["I"][0]
    assert model.risk(1, 2.5).mean() == pytest.approx(late, abs=1e-5)


def test_without_inclusion_triangles_barely_move_the_threshold():
    model = sis.GroupModel(sis.RSC(1000, 10, 3, hypergraph=True).sample(1))
    assert model.threshold(3) == pytest.approx(model.threshold(0), abs=0.01)


def test_a_lone_triangle_has_no_threshold():
    assert sis.GroupModel(sis.read([[0, 1, 2]])).threshold(1) is None


@pytest.mark.parametrize("row", reference("contacts-prevalence"))
@pytest.mark.slow
def test_public_contacts(row):
    structure, point = (
        sis.read(public_data("contacts", row["file"])),
        (row["lam"], row["lam_delta"]),
    )
    assert sis.GroupModel(structure).stationary(*point) == pytest.approx(row["rho_group"], abs=1e-3)
    pair = sis.PairModel(structure.k, structure.phi)
    assert pair.stationary(*point) == pytest.approx(row["rho_pair"], abs=5e-4)
