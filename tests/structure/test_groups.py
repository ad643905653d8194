"""Groups are kept whole, and links and triangles are views of them."""

import dataclasses
import json
import pickle
import tracemalloc
from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from readers import counts, sets_of, weights_of
from support import run_here

import simplicial_sis as sis

CONTACTS = [(20, *pair) for pair in combinations("abcd", 2)] + [(40, "a", "b"), (40, "d", "e")]
TIMED = pd.DataFrame(CONTACTS, columns=["t", "i", "j"])
pytestmark = pytest.mark.filterwarnings("ignore:k has gone")


@pytest.mark.parametrize("seed", range(8))
def test_the_views_are_the_pairs_and_triples_of_the_groups(seed, monkeypatch):
    monkeypatch.setattr("simplicial_sis.structure.faces.BATCH", 4**seed)
    rng = np.random.default_rng(seed)
    groups = [sorted(rng.choice(list("abcdefghi"), rng.integers(2, 7), False)) for _ in range(30)]
    structure = sis.read(list(map(set, groups)))
    faces = Counter("".join(x) for group in groups for n in (2, 3) for x in combinations(group, n))
    assert structure.k == 2 * sum(len(face) == 2 for face in faces) / structure.n
    assert weights_of(structure) == faces and sets_of(structure) == Counter(map("".join, groups))


@pytest.mark.slow
def test_a_group_of_ten_thousand_is_inspected_and_its_triangles_are_refused(tmp_path):
    (tmp_path / "a.txt").write_text(" ".join(f"p{i}" for i in range(10_000)) + "\np1 q\n")
    found = json.loads(run_here("inspect", "a.txt", "--json", cwd=tmp_path).stdout)
    assert (found["links"], found["triangles"]) == (49_995_001, None)
    assert found["groups"] == {"2": 1, "10000": 1} and "limit of 20,000,000" in found["notes"][-1]


@pytest.mark.slow
def test_memory_goes_by_members_and_not_by_triangles():
    rng = np.random.default_rng(0)
    groups = [set(row) for row in rng.integers(20_000, size=(20_000, 25)).tolist()]
    tracemalloc.start()
    structure = sis.read(groups)
    kept, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert len(structure.groups) == 20_000 and kept < 100 * 25 * 20_000


@pytest.mark.parametrize(
    "make",
    [
        lambda: sis.read(map(list, ["abcde", "ab", "ab", "ef"])),
        lambda: sis.read(TIMED),
        lambda: sis.read(nx.karate_club_graph(), fill_triangles=True),
        lambda: sis.RSC(30, 6, 2).sample(0),
    ],
)
def test_hif_pickles_and_copies_keep_groups_and_views(make, tmp_path):
    structure = make()
    sis.write_hif(structure, tmp_path / "a.json")
    copies = pickle.loads(pickle.dumps(make())), dataclasses.replace(make(), format="x")
    for copy in sis.read(tmp_path / "a.json"), *copies:
        assert sets_of(copy) == sets_of(structure) and counts(copy) == counts(structure)
        assert np.concatenate(copy.weights()) == pytest.approx(np.concatenate(structure.weights()))


def test_where_only_links_and_triangles_are_known():
    rows = np.array([[0, 1], [0, 2], [1, 2], [2, 3]]), np.array([[0, 1, 2]])
    assert set(sets_of(sis.Complex("abcd", *rows))) == {"abc", "cd"}
    assert set(sets_of(sis.Complex("abcd", *rows, hypergraph=True))) == {
        "abc",
        "ab",
        "ac",
        "bc",
        "cd",
    }


def test_without_people_their_groups_go_on_and_the_new_k_is_shown():
    with pytest.warns(sis.ModelWarning, match="k has gone from 2.8 to 2, so the same λ"):
        smaller = sis.read(map(list, ["abcd", "de"])).without("a")
    assert sets_of(smaller) == {"bcd": 1, "de": 1} and "k has gone" in smaller.notes[-1]
    timed = sis.read(TIMED).without(["a"])
    assert sets_of(timed) == {"bcd": 1, "de": 1} and timed.listing.is_timed
    drawn = sis.RSC(30, 6, 2).sample(0)
    assert len(drawn.without([0]).triangles) == len(drawn.triangles) - drawn.degrees()[1][0]


def test_without_groups():
    people = pd.DataFrame({"name": list("abcde"), "house": list("xxyyy")})
    structure = sis.read(TIMED, people=people, groups_by="house")
    assert set(sets_of(structure.without(kind="house"))) == {"abcd", "ab", "de"}
    assert structure.without(kind="house").listing.is_timed
    assert set(sets_of(structure.without(larger_than=2))) == {"ab house", "ab", "de"}
    assert "abcd" not in sets_of(structure.without(groups=[list("dcba")]))
    for options in {"kind": "class"}, {"groups": [["a", "e"]]}, {"people": ["z"]}:
        with pytest.raises(sis.InputError, match="^(No|There is no) (group|node)"):
            structure.without(**options)


def test_the_heaviest_share_draws_lots_only_at_its_cut():
    structure = sis.read(map(list, ["abc"] * 3 + ["cd", "de", "ef"]))
    kept = [set(sets_of(structure.heaviest(0.5, seed))) for seed in range(20)]
    assert all(len(groups) == 2 and "abc" in groups for groups in kept)
    assert set.union(*kept) == {"abc", "cd", "de", "ef"}
    assert set(sets_of(structure.heaviest(0.5, 3))) == kept[3] and structure.heaviest(0).n == 6
