"""The degree model on blocks, and the reproduction numbers of all models."""

import numpy as np
import pytest
from support import reference

import simplicial_sis as sis


def process_of(rates, states, infected=("I",)):
    return sis.Process(states, [sis.Reaction(*each) for each in rates.items()], infected)


def of_row(row, n=2000):
    counts = {name: int(x) for name, x in (word.split(":") for word in row["blocks"].split())}
    return sis.Blocks(counts, n, "fixed")


@pytest.mark.parametrize("row", reference("blocks"), ids=lambda row: row["blocks"])
def test_the_model_agrees_with_the_reference(row):
    model = sis.DegreeModel(of_row(row), row["process"])
    if row["process"] == "sis":
        found = model.stationary(row["lam"], 3)
    else:
        found = model.final_size(row["lam"], 3, rho0=0.05)
    assert found == pytest.approx(row["model"], abs=2e-6)
    assert model.threshold(3) == pytest.approx(row["threshold"], abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("row", reference("blocks"), ids=lambda row: row["blocks"])
def test_runs_agree_with_the_reference(row):
    is_sis = row["process"] == "sis"
    # A run of SIS is a mean over time already, while an outbreak is one draw.
    options = dict(process=row["process"], runs=2 if is_sis else 20, t_max=100)
    runs = sis.simulate(of_row(row, 60_000), row["lam"], 3, 0.8 if is_sis else 0.05, **options)
    found = runs.rho if is_sis else runs.to_pandas().final_size
    assert found.item() == pytest.approx(row["simulated"], abs=0.007)


@pytest.mark.parametrize("process", ["sis", "sirs", "seir", "power"])
@pytest.mark.parametrize("memberships", ["poisson", "fixed", "heavy-tailed"])
def test_ledgers_agree_with_the_counting_in_groups_of_any_size(process, memberships):
    """The two share no code for a group's states and moves."""
    counts = {"link": 3, "simplex": 2} | ({} if process == "power" else {"tetrahedron": 1})
    groups = {sis.Block.named(name).size: count for name, count in counts.items()}
    recipes = sis.Blocks(counts, 2000, memberships), sis.RandomGroups(groups, 2000, memberships)
    strength = None if process == "power" else 2
    answers = []
    for recipe in recipes:
        model = sis.DegreeModel(recipe, process)
        path = model.trajectory(1.5, strength, rho0=0.1, times=[1, 4])["I"]
        answers.append([*path, model.threshold(strength), model.reproduction_number(1, strength)])
    assert answers[0] == pytest.approx(answers[1], abs=1e-6)


def test_three_blocks_are_the_memberships():
    table = {(2, 1, 3): 0.75, (10, 5, 0): 0.25}
    recipes = sis.Blocks(["link", "simplex", "bare"], memberships=table), sis.Memberships(table)
    for name in "k", "k_delta", "phi", "neighbours", "hypergraph":
        assert getattr(recipes[0], name) == pytest.approx(getattr(recipes[1], name))
    first, second = map(sis.DegreeModel, recipes)
    assert first.fold(4) == pytest.approx(second.fold(4)) and first.fold(4) < first.threshold(4)
    assert first.memberships.to_pandas().equals(recipes[1].to_pandas())


@pytest.mark.slow
@pytest.mark.parametrize(
    "recipe",
    [
        sis.Memberships.fixed(30_000, k=10, k_delta=4, bare=0.5),
        sis.Blocks({"link": 4, "diamond": 2}, 30_000),
        sis.Blocks({"link": 4, "one-side": 3, "tetrahedron": 1}, 30_000, "fixed"),
    ],
    ids=repr,
)
def test_the_model_and_the_runs_mean_the_same_groups(recipe):
    """In a hypergraph the side of a simplex is a group too. Without it the first has ρ = 0.30."""
    runs = sis.simulate(recipe, 2, process="power", runs=1, t_max=30)
    assert sis.DegreeModel(recipe, "power").stationary(2) == pytest.approx(
        runs.rho.item(), abs=0.01
    )


def test_the_branch_of_blocks_holds_their_steady_states():
    model = sis.DegreeModel(sis.Blocks({"link": 5, "bare-five": 1}, memberships="fixed"))
    branch, fold = model.branch(3, rho_min=1e-4), model.fold(3)
    assert branch.lam.min() == pytest.approx(fold, abs=2e-3)
    assert branch.lam[-1] == pytest.approx(1.25, abs=0.01)
    assert model.stationary(fold - 0.01, 3) == 0 < model.stationary(fold + 0.01, 3)
    assert model.stationary(branch.lam[10], 3) == pytest.approx(branch.rho[10], abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("links", "block", "has_fold"), [(1, "five", False), (3, "five", True), (1, "bare-five", True)]
)
def test_one_block_for_each_node_has_a_branch_with_strong_triangles(links, block, has_fold):
    model = sis.DegreeModel(sis.Blocks({"link": links, block: 1}, memberships="fixed"))
    fold, branch = model.fold(12), model.branch(12)
    assert (fold is not None) == has_fold
    lowest = fold or model.threshold(12)
    assert branch.lam.min() == pytest.approx(lowest, rel=1e-3)
    below, above = model.stationary(lowest * np.array([0.99, 1.01]), 12, rho0=1)
    assert below == 0 < above
    assert model.stationary(branch.lam[5], 12, rho0=1) == pytest.approx(branch.rho[5], abs=1e-4)


@pytest.mark.slow
def test_the_group_model_of_households_has_the_degree_models_fold():
    households = sis.Blocks({"link": 3, "simplex": 1}, n=120, memberships="fixed")
    fold = sis.GroupModel(households.sample(1)).fold(30)
    assert fold == pytest.approx(sis.DegreeModel(households).fold(30), rel=1e-3)


@pytest.mark.slow
def test_six_nodes_without_symmetry_can_have_four_states():
    block = sis.Block([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)], [(0, 1, 2)])
    blocks = sis.Blocks({block: 6}, 60_000, "fixed")
    path = sis.DegreeModel(blocks, "seir").trajectory(2, 2, rho0=0.05, times=[4])
    runs = sis.simulate(blocks, 2, 2, 0.05, process="seir", runs=4, t_max=4)
    assert path["I"] + path["E"] == pytest.approx(runs.final.mean(), abs=0.004)


SIS_RATES = {"I -> S": "mu", "S + I -> 2I": "beta"}
STAGES = {"S + I -> 2I": "beta", "S + J -> I + J": "beta/2", "I -> J": "mu", "J -> S": "mu/3"}
VACCINE = SIS_RATES | {"S -> V": 1, "V -> S": 3, "V + I -> 2I": "beta/5"}
STRAINS = SIS_RATES | {"J -> S": "mu/4", "S + J -> 2J": "beta/2"}


@pytest.mark.parametrize(
    ("process", "for_each_lam"),
    [
        (sis.SIS, 1),
        (sis.SEIR, 1),
        (process_of(STAGES, "SIJ", "IJ"), 1 + 3 / 2),
        (process_of(VACCINE, "SIV"), 3 / 4 + 1 / 20),
        (process_of(STRAINS, "SIJ", "IJ"), 2),
    ],
)
def test_r0_of_the_individual_model(process, for_each_lam):
    lams = np.array([0, 0.5, 3])
    found = sis.IndividualModel(process).reproduction_number(lams, 0)
    assert found == pytest.approx(for_each_lam * lams, abs=1e-6)


@pytest.mark.parametrize("name", ["individual", "degree", "group"])
@pytest.mark.parametrize("process", ["sis", "sir", process_of(VACCINE, "SIV")])
def test_each_number_passes_one_at_the_threshold(name, process):
    model = sis.models(sis.RSC(400, 8, 2), [name], process=process)[name]
    threshold = model.threshold(0)
    below, at, above = model.reproduction_number(threshold * np.array([0.5, 1, 2]), 0)
    assert below < 0.9 and at == pytest.approx(1, abs=1e-5) and above > 1.1


@pytest.mark.parametrize("lam", [1e-3, 0.5, 300])
def test_r_star_is_precise_far_from_one_and_where_generations_alternate(lam):
    # With one link and one simplex at a node, the eigenvalues are ±√(T·T′).
    blocks = sis.Blocks({"link": 1, "simplex": 1}, memberships="fixed")
    beta = lam / 3
    expected = np.sqrt(beta * beta * (2 * beta + 2 + 2))
    found = sis.DegreeModel(blocks).reproduction_number(lam, 2)
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-7)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (sis.PairModel(20, 0.04), "has no reproduction number"),
        (sis.IndividualModel(process_of({"S + I -> 2I": "beta"}, "SI")), "infinite"),
        (sis.IndividualModel(process_of(SIS_RATES | {"S -> I": 1}, "SI")), "by itself"),
        (
            sis.DegreeModel(sis.RSC(), process_of(SIS_RATES | {"I + S -> 2S": 1}, "SI")),
            "one by one",
        ),
    ],
)
def test_without_a_number_there_is_a_reason(model, words):
    with pytest.warns(sis.ModelWarning, match=words):
        assert model.reproduction_number(1, 0) is None


@pytest.mark.parametrize("name", ["degree", "group"])
@pytest.mark.parametrize("factor", [0.1, 0.5, 1.5])
def test_the_threshold_if_the_recovered_can_be_infected_again(name, factor):
    """They pile up beside the seed, which can make a search stop at any λ that it tries."""
    rates = {"I -> R": "mu", "S + I -> 2I": "beta", "R + I -> 2I": f"{factor} * beta"}
    blocks = sis.Blocks({"link": 4}, 200, "fixed")
    model = sis.models(blocks, [name], process=process_of(rates, "SIR"))[name]
    with pytest.warns(sis.ModelWarning, match="pile up"):
        threshold = model.threshold()
    assert threshold < 2 and (threshold > 4 / 3) == (factor < 1)  # those of SIR and of SIS
    for side in -1, 1:
        path = model.trajectory(threshold * (1 + side * 0.02), rho0=1e-10, times=[200, 220])
        assert np.sign(np.diff(path["I"])) == side
