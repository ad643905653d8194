"""Weights, and the triangles that are filled in."""

from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from readers import counts, weights_of

import simplicial_sis as sis
from simplicial_sis.structure import faces


@pytest.mark.parametrize("window", [None, 3, 50])
def test_timed_contacts_weigh_as_many_windows_as_hold_them(read, window):
    rng = np.random.default_rng(1)
    rows = [
        (rng.integers(7, 40), *sorted(rng.choice(list("abcdef"), 2, False))) for _ in range(300)
    ]
    start, windows = min(rows)[0], {}
    for t, i, j in rows:
        windows.setdefault((t - start) // (window or 1), set()).add(i + j)
    expected = Counter()
    for links in windows.values():
        closed = [
            i + j + k for i, j, k in combinations("abcdef", 3) if {i + j, i + k, j + k} <= links
        ]
        expected.update([*links, *closed])
    content = "t i j\n" + "".join(f"{t} {i} {j}\n" for t, i, j in rows)
    assert weights_of(read(content, window=window)) == expected


def test_groups_weigh_as_often_as_they_are_listed_or_held():
    structure = sis.read(map(list, ["abc", "ab", "ba", "abcd"]))
    weights = weights_of(structure)
    assert [weights[name] for name in ("ab", "ac", "cd", "abc", "bcd")] == [4, 2, 1, 2, 1]
    links, triangles = structure.weights()
    assert (links.mean(), triangles.mean()) == pytest.approx((1, 1))
    assert links[0] / links[-1] == pytest.approx(4)


def test_a_weight_column_is_kept_through_hif(read, tmp_path):
    structure = read("node1,node2,node3,weight\na,b,c,2.5\nc,d,,4\nd,e,,0\n")
    assert weights_of(structure) == {"ab": 2.5, "ac": 2.5, "bc": 2.5, "cd": 4, "abc": 2.5}
    assert structure.n == 5 and "Links and groups of weight 0 dropped: 1." in structure.notes
    sis.write_hif(structure, tmp_path / "a.json")
    assert weights_of(sis.read(tmp_path / "a.json")) == weights_of(structure)


def test_weights_that_are_no_rates_are_left_out_with_a_note(read):
    structure = read("source,target,weight\na,b,-1\nb,c,2\n")
    assert structure.link_weights is None and "Line 2" in " ".join(structure.notes)
    assert structure.weights()[0].tolist() == [1, 1]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["0,5", "1,200"], [0.5, 1.2]),
        (["0.5", "1.200"], [0.5, 1.2]),
        (["0.5", "1,200"], None),
        (["0,5", "1.200"], None),
        (["5", "1,200"], None),
        (["5", "1,000"], None),
    ],
)
def test_thousands_are_not_taken_for_decimals(read, cells, expected):
    structure = read("source;target;weight\na;b;{}\nb;c;{}\n".format(*cells))
    if expected:
        assert structure.link_weights.tolist() == expected
    else:
        assert structure.link_weights is None and repr(cells[1]) in " ".join(structure.notes)


@pytest.mark.parametrize("seed", range(5))
def test_filling_finds_the_triangles_of_networkx(seed):
    graph = nx.gnp_random_graph(30, 0.3, seed)
    filled = sis.read(graph, fill_triangles=True)
    assert filled.degrees()[1].tolist() == [nx.triangles(graph, node) for node in filled.labels]
    assert f"Closed triples filled as triangles: {len(filled.triangles):,}." in filled.notes


def test_a_complex_without_triangles_points_to_filling():
    plain = sis.read(nx.complete_graph(4))
    assert "`fill_triangles=True`" in plain.notes[-1]
    with pytest.raises(sis.InputError, match="`fill_triangles=True`"):
        plain.rates(1, 1)


def test_limits_count_distinct_triangles(monkeypatch):
    monkeypatch.setitem(faces.LIMITS, 3, 200)
    monkeypatch.setattr(faces, "BATCH", 50)
    groups = [set(group) for group in combinations(range(11), 8)]
    assert counts(sis.read(groups)) == (11, 55, 165)
    with pytest.raises(sis.InputError, match="limit of 200 distinct triangles"):
        counts(sis.read([*groups, {11, *range(1, 9)}, {11, 0, *range(5, 11)}]))


@pytest.mark.parametrize("name", ["weight", "Weight", "value"])
def test_a_weight_has_several_names_and_is_summed_over_timed_contacts(read, name):
    assert weights_of(read(f"t,i,j,{name}\n1,a,b,2\n1,b,c,1\n5,b,a,0.5\n")) == {"ab": 2.5, "bc": 1}
    assert weights_of(sis.read(nx.Graph([("a", "b", {name: 3})]))) == {"ab": 3}


def test_no_attribute_of_an_edge_is_lost_without_a_note():
    assert "ignored: hours" in " ".join(sis.read(nx.Graph([("a", "b", {"hours": 3})])).notes)
