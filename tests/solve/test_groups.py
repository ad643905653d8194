"""The degree and group models with reactions in groups of any size."""

import warnings

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import root
from support import reference

import simplicial_sis as sis


def in_groups(rate, *others):
    return sis.Process("SI", [sis.SIS.reactions[0], sis.Reaction("S -> I by I", rate), *others])


@pytest.mark.parametrize("row", reference("groups"), ids=lambda row: row["rate"])
def test_both_models_give_the_reference_values(row):
    means = dict(map(int, pair.split(":")) for pair in row["memberships"].split())
    recipe = sis.RandomGroups(means, n=600, memberships="fixed")
    # Where all nodes have the same memberships, the group model is the degree model.
    for kind, structure in (sis.DegreeModel, recipe), (sis.GroupModel, recipe.sample(seed=1)):
        model = kind(structure, in_groups(row["rate"]))
        assert model.stationary(beta=row["beta"]) == pytest.approx(row["degree_model"], abs=1e-5)
        assert model.threshold() / structure.k == pytest.approx(row["beta_threshold"], abs=1e-6)


def test_the_transition_turns_discontinuous_at_the_published_exponent():
    recipe = sis.RandomGroups({4: 3}, memberships="fixed")
    below, above = (sis.DegreeModel(recipe, "power", parameters={"nu": nu}) for nu in (1.89, 2.0))
    assert below.fold() is None and 0 < above.threshold() - above.fold() < 0.01
    branch = above.branch()
    assert branch.stable[0] and not branch.stable[-1]
    assert branch.lam.min() == pytest.approx(above.fold(), abs=1e-4)


def test_the_papers_rule_is_a_reaction_in_groups():
    rule = in_groups("beta * i + beta_delta * (i == 2)")
    for structure in sis.RSC(), sis.RandomGroups({2: 8, 3: 6}):
        assert sis.DegreeModel(structure, rule).threshold(3) == pytest.approx(0.850687, abs=1e-6)
        assert sis.DegreeModel(structure).threshold(3) == pytest.approx(0.850687, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("rate", ["beta * i**1.3", "beta * (i >= (n - 1) / 2)"])
def test_many_poisson_sizes_agree_with_the_generating_function(rate):
    sizes, process = np.arange(2, 26), in_groups(rate)
    means, beta = 3 / sizes, 0.04 if "**" in rate else 0.8
    own = [
        np.append(0, process.reactions[1].rate_at({"beta": beta}, n, range(1, n))) for n in sizes
    ]

    def susceptible(forces, more=0):
        """E[1 / (1 + more + Σ m r)] over independent Poisson numbers m."""
        return quad(lambda t: np.exp(-t * (1 + more) + means @ np.expm1(-t * forces)), 0, np.inf)[0]

    def next_forces(forces):
        found = []
        for n, rates, force in zip(sizes, own, forces):
            outside, i = 1 / susceptible(forces, force) - 1 - force, np.arange(n)
            shares = np.cumprod([1, *((n - i) * (rates + outside) / (i + 1))])[:-1] * (n - i)
            found.append(shares @ rates / shares.sum())
        return np.array(found)

    forces = np.ones(len(sizes))
    for _ in range(10):
        forces = next_forces(forces)
    forces = root(lambda x: next_forces(x) - x, forces).x
    recipe = sis.RandomGroups(dict(zip(sizes.tolist(), means)))
    model = sis.DegreeModel(recipe, process)
    assert model.stationary(beta=beta) == pytest.approx(1 - susceptible(forces), abs=5e-4)
    # With Poisson memberships, the threshold is where a case's groups yield one more in all.
    at_threshold, yields = {"beta": model.threshold() / recipe.k}, []
    for n in sizes:
        i = np.arange(1, n)
        yields.append(
            np.cumprod(process.reactions[1].rate_at(at_threshold, n, i) * (n - i) / i).sum()
        )
    assert means @ yields == pytest.approx(1, abs=1e-4)


@pytest.mark.slow
def test_a_mixed_outbreak_follows_its_simulation():
    process = sis.Process(
        "SEIR",
        [*sis.SEIR.reactions, sis.Reaction("S -> E by I, E", "0.03 * i**1.5")],
        ["I", "E"],
        {"sigma": 2},
    )
    recipe, times = sis.RandomGroups({2: 2, 3: 1, 6: 1}, n=3000), [2, 4, 8]
    structure = recipe.sample(seed=0)
    runs = sis.simulate(structure, 1, 1, 0.05, process=process, runs=60, times=times, t_max=8)
    for model in sis.DegreeModel(structure, process), sis.GroupModel(structure, process):
        assert model.trajectory(1, 1, 0.05, times)["R"] == pytest.approx(
            runs.course["R"].ravel(), abs=0.015
        )


@pytest.mark.slow
def test_the_group_model_knows_kinds_weights_and_who_starts():
    """For groups that stand apart, its equations are exact."""
    groups = [[0, 1, 2, 3]] * 3 + [[4, 5, 6]]
    people = [{"id": i, "home": i > 6 or None} for i in range(10)]
    reactions = [sis.Reaction("S -> I by I", "beta * i**2"), sis.Reaction("S -> I by I in home", 2)]
    options = {"process": sis.Process("SIR", [sis.SIR.reactions[0], *reactions]), "weights": True}
    options |= {
        "structure": sis.read(groups, people=people, groups_by="home"),
        "start": {"I": [0, 4, 7]},
    }
    runs = sis.simulate(lam=1, runs=4000, nodes=True, **options)
    risks = sis.GroupModel(**options).nodes(1)["R"]
    assert risks == pytest.approx(runs.nodes["R"].ravel(), abs=0.03)
    assert risks[1] > risks[5] + 0.2 < risks[8]


def test_the_other_models_point_to_these():
    for make in sis.IndividualModel, lambda x: sis.PairModel(20, 0, process=x), sis.derive:
        with pytest.raises(sis.InputError, match="degree or the group model"):
            make(sis.read_process("power"))
    with warnings.catch_warnings(action="ignore"):
        assert list(sis.models(sis.RandomGroups({4: 3}), process="power")) == ["group", "degree"]


@pytest.mark.parametrize("memberships", ["poisson", "fixed", "heavy-tailed"])
def test_a_random_hypergraph_has_the_memberships_of_its_recipe(memberships):
    recipe = sis.RandomGroups({2: 1.5, 9: 2}, n=20_000, memberships=memberships)
    groups = recipe.sample(seed=0).groups
    assert all(len(set(group)) == len(group) for group in groups)
    counts = np.array(
        [
            np.bincount(groups.members[groups.sizes.repeat(groups.sizes) == x], minlength=20_000)
            for x in (2, 9)
        ]
    )
    assert counts.mean(axis=1) == pytest.approx([1.5, 2], rel=0.02)
    assert counts @ counts.T / 20_000 == pytest.approx(recipe.second_moments, rel=0.04)
