"""Distributions of memberships, and the complexes that are drawn from them."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import simplicial_sis as sis
from simplicial_sis import Memberships

FAMILIES = [Memberships.fixed, Memberships.poisson, Memberships.heavy_tailed]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("bare", [0, 0.3, 1])
def test_a_complex_has_the_degrees_and_the_bare_share_of_its_recipe(family, bare):
    recipe = family(n=5000, k=11, k_delta=3.5, bare=bare)
    assert (recipe.k, recipe.k_delta) == pytest.approx((11, 3.5))
    structure = recipe.sample(seed=1)
    assert (structure.k, structure.k_delta) == pytest.approx((11, 3.5), rel=0.01)
    assert structure.phi == pytest.approx(recipe.phi, rel=0.1, abs=5e-4)
    assert structure.hypergraph == (bare > 0)
    links = set(map(tuple, structure.links.tolist()))
    sides = [sum(x in links for x in combinations(t, 2)) for t in structure.triangles.tolist()]
    assert set(sides) <= {0, 3} and sides.count(0) / len(sides) == pytest.approx(bare, abs=0.01)
    pairs = Counter(x for t in structure.triangles.tolist() for x in combinations(t, 2))
    assert max(pairs.values()) == 1


def test_fixed_memberships_are_exactly_equal():
    structure = Memberships.fixed(n=600).sample(0)
    assert [set(degrees) for degrees in structure.degrees()] == [{20}, {6}]
    assert Memberships.of(structure).counts.tolist() == [[8, 6, 0]]


def test_poisson_memberships_are_those_of_the_rsc():
    table = Memberships.of(sis.RSC(k=9, k_delta=2)).to_pandas()
    expected = stats.poisson.pmf(table.lone_links, 5) * stats.poisson.pmf(table.simplices, 2)
    assert table.share.tolist() == pytest.approx(expected.tolist())


def test_a_heavy_tail_falls_with_its_exponent():
    table = Memberships.heavy_tailed(10**5, k_delta=0, exponent=2.5, spread=1000).to_pandas()
    above = [table.share[table.lone_links > m].sum() for m in (20, 200)]
    assert np.log10(above[1] / above[0]) == pytest.approx(-1.5, abs=0.1)


def test_the_seed_decides_the_complex_and_the_runs():
    recipe = Memberships.heavy_tailed(300, 6, 2, bare=0.5, spread=5)
    assert np.array_equal(recipe.sample(4).links, recipe.sample(4).links)
    assert not np.array_equal(recipe.sample(4).links, recipe.sample(5).links)
    one, two = (sis.simulate(recipe, 2, 1, runs=4, t_max=5, jobs=jobs).final for jobs in (1, 2))
    assert np.array_equal(one, two) and len(np.unique(one)) > 1


def test_a_checkpoint_tells_two_distributions_with_equal_means_apart(tmp_path):
    options = {"runs": 2, "t_max": 1, "checkpoint": tmp_path / "runs.partial"}
    sis.simulate(Memberships.fixed(100, 4, 0), 2, 0, **options)
    for other in Memberships({(3, 0, 0): 0.5, (5, 0, 0): 0.5}, 100), sis.RSC(100, 4, 0):
        with pytest.raises(sis.InputError, match="other"):
            sis.simulate(other, 2, 0, **options)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Memberships({(1, 2): 1}), "a share for each class"),
        (lambda: Memberships([1, 2, 3]), "a share for each class"),
        (lambda: Memberships({(1, -2, 0): 1}), "membership must be a whole number"),
        (lambda: Memberships({(1, 2.5, 0): 1}), "membership must be a whole number"),
        (lambda: Memberships({(1, 2, 0): 0.7}), "sum to 1, not 0.7"),
        (lambda: Memberships({}), "sum to 1"),
        (lambda: Memberships.fixed(k=5), "at least 12"),
        (lambda: Memberships.poisson(bare=2), "bare"),
        (lambda: Memberships.heavy_tailed(spread=0.5), "spread"),
        (lambda: Memberships.fixed(n=15).sample(0), "Raise `n`"),
        (lambda: Memberships.fixed(n=10**12).sample(0), "Lower `n`"),
        (lambda: sis.DegreeModel("contacts.txt"), "read"),
    ],
)
def test_bad_input(make, words):
    with pytest.raises(sis.InputError, match=words):
        make()
