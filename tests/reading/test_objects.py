"""What is held in memory. A table obeys the rules of the same table in a file."""

import json
from collections import namedtuple

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xgi
from readers import counts, faces, groups_of, weights_of
from support import loaded_by

import simplicial_sis as sis

LINKS = [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4)]
FORMS = {
    "graph": lambda g: g,
    "multigraph": nx.MultiGraph,
    "edges": lambda g: g.edges,
    "edges with data": lambda g: g.edges(data=True),
    "edges with keys": lambda g: nx.MultiGraph(g).edges(keys=True, data=True),
    "list": lambda g: list(g.edges),
    "generator": lambda g: (edge for edge in g.edges),
    "sets": lambda g: set(map(frozenset, g.edges)),
    "array of links": lambda g: np.array(g.edges),
    "array of floats": lambda g: np.array(g.edges, float),
    "dictionary of lists": nx.to_dict_of_lists,
    "dictionary of dictionaries": nx.to_dict_of_dicts,
    "adjacency view": lambda g: g.adj,
    "weights by link": lambda g: nx.get_edge_attributes(g, "weight"),
    "frame": nx.to_pandas_edgelist,
    "frame without names": lambda g: pd.DataFrame(list(g.edges)),
    "frame of categories": lambda g: nx.to_pandas_edgelist(g).astype("category"),
    "indexed frame": lambda g: nx.to_pandas_edgelist(g).set_index(["source", "target"]),
    "records": lambda g: nx.to_pandas_edgelist(g).to_dict("records"),
    "columns": lambda g: nx.to_pandas_edgelist(g).to_dict("list"),
    "named tuples": lambda g: nx.to_pandas_edgelist(g).itertuples(index=False),
    "NumPy's records": lambda g: nx.to_pandas_edgelist(g).to_records(),
    "rows with a header": lambda g: [("source", "target"), *g.edges],
    "Polars": lambda g: pl.DataFrame(nx.to_pandas_edgelist(g).to_dict("list")),
    "lazy Polars": lambda g: pl.LazyFrame(nx.to_pandas_edgelist(g).to_dict("list")),
    "adjacency frame": nx.to_pandas_adjacency,
    "reordered adjacency frame": lambda g: nx.to_pandas_adjacency(g, [3, 1, 0, 2, 4]),
    "adjacency array": nx.to_numpy_array,
    "boolean array": lambda g: nx.to_numpy_array(g) > 0,
    "nested lists": lambda g: nx.to_numpy_array(g).tolist(),
    "sparse": nx.to_scipy_sparse_array,
    "igraph": igraph.Graph.from_networkx,
    "XGI": lambda g: xgi.Hypergraph(list(g.edges)),
}


@pytest.mark.parametrize("form", FORMS)
def test_one_graph_in_every_form(form):
    graph = nx.Graph()
    graph.add_edges_from(LINKS, weight=2)
    structure = sis.read(FORMS[form](graph))
    assert groups_of(structure) == faces(LINKS)
    assert structure.labels == [0, 1, 2, 3, 4]


TABLES = [
    ({"t": [20, 20, 20, 40], "i": list("abac"), "j": list("bccd")}, {}),
    ({"who": list("abac"), "whom": list("bccd"), "at": [5, 5, 5, 9]}, {"columns": "at,who,whom"}),
    ({"source": list("abac"), "target": list("bccd"), "time": [1, 2, 3, 9]}, {"window": 5}),
    (
        {"i": list("abac"), "j": list("bccd"), "date": pd.to_datetime([0, 0, 0, 1], unit="D").date},
        {},
    ),
    (
        {"time": pd.to_datetime([0, 1, 2, 9], unit="s"), "u": list("abac"), "v": list("bccd")},
        {"window": 5},
    ),
    ({"person": list("abccd"), "group": [1, 1, 1, 2, 2]}, {}),
    ({"x": list("abccd"), "y": [1, 1, 1, 2, 2]}, {"format": "memberships", "columns": "y,x"}),
    ({"node1": ["a", "c"], "node2": ["b", "d"], "node3": ["c", None]}, {}),
]


@pytest.mark.parametrize(("columns", "options"), TABLES)
def test_a_table_is_read_alike_wherever_it_is(read, columns, options):
    frame = pd.DataFrame(columns)
    polars = pl.DataFrame({name: list(column) for name, column in columns.items()})
    found = [sis.read(x, **options) for x in (frame, polars, frame.to_dict("records"))]
    found += [read(frame.to_csv(index=index), **options) for index in (True, False)]
    found += [read(frame.to_json(orient="records", date_format="iso"), **options)]
    assert [groups_of(structure) for structure in found] == [faces(["abc", "cd"])] * len(found)


@pytest.mark.parametrize("pad", [None, np.nan, pd.NA])
def test_padding_is_nobody(pad):
    rows = [[1, 2, 3], [3, 4, pad]]
    for source in rows, pd.DataFrame(rows), np.array(rows, object):
        assert sis.read(source, format="groups").labels == [1, 2, 3, 4]
    assert counts(sis.read(np.array([[1, 2, 3], [3, 4, np.nan]]))) == (4, 4, 1)


def test_lists_stay_groups_unless_a_column_is_shown_to_be_something_else():
    triples = [[0, 1, 2], [2, 3, 4], [1, 2, 3]]
    assert groups_of(sis.read(triples)) == groups_of(sis.read(np.array(triples))) == faces(triples)
    timed = [(20, 1, 2), (20, 2, 3), (20, 1, 3), (40, 3, 4)]
    assert (
        groups_of(sis.read(timed)) == groups_of(sis.read(np.array(timed))) == faces(["123", "34"])
    )
    for weighted in [("a", "b", 2), ("b", "c", 1)], [(0, 1, 0.5), (1, 2, 1.5)]:
        with pytest.raises(
            sis.InputError, match='format="groups", columns="1,2", weight_column="3"'
        ):
            sis.read(weighted)
    structure = sis.read([("a", "b", 2), ("b", "c", 1)], columns="1,2", weight_column=3)
    assert weights_of(structure) == {"ab": 2, "bc": 1}


def test_a_list_of_records_needs_a_header_that_means_something():
    Pupil = namedtuple("Pupil", "name age")
    for source in [Pupil("Ana", 7), Pupil("Bo", 8)], pd.DataFrame({"x": [0.5, 1], "y": [2, 0.1]}):
        with pytest.raises(sis.InputError, match="does not name"):
            sis.read(source)


def test_an_incidence_matrix_is_asked_about():
    matrix = xgi.incidence_matrix(xgi.Hypergraph([[0, 1, 2], [2, 3]]))
    with pytest.raises(sis.InputError, match='format="incidence"'):
        sis.read(matrix)
    for source in matrix, matrix.toarray():
        assert groups_of(sis.read(source, format="incidence")) == faces(["012", "23"])


def test_numpy_labels_are_written_as_json_numbers(tmp_path):
    sis.write_hif(sis.read([list(np.arange(3))]), tmp_path / "a.json")
    document = json.loads((tmp_path / "a.json").read_text())
    assert [node["node"] for node in document["nodes"]] == [0, 1, 2] and "edges" in document
    assert set(xgi.read_hif(tmp_path / "a.json").nodes) == {0, 1, 2}


def test_other_libraries_are_not_loaded_for_a_list():
    assert not {"networkx", "polars", "igraph", "xgi"} & loaded_by("sis.read([[1, 2]])")


def test_hypernetx():
    hnx = pytest.importorskip("hypernetx")
    assert groups_of(sis.read(hnx.Hypergraph([[1, 2, 3], [3, 4]]))) == faces(["123", "34"])


def test_hypergraphx(tmp_path):
    hgx = pytest.importorskip("hypergraphx")
    from hypergraphx.readwrite import save_hypergraph

    hypergraph = hgx.Hypergraph([(1, 2, 3), (3, 4)], weighted=True, weights=[2, 5])
    save_hypergraph(hypergraph, str(tmp_path / "a.json"))
    for source in hypergraph, tmp_path / "a.json":
        assert weights_of(sis.read(source)) == {"12": 2, "13": 2, "23": 2, "34": 5, "123": 2}


@pytest.mark.parametrize("row", [list, tuple])
def test_a_list_of_groups_is_a_list_of_groups(row):
    assert sis.read(list(map(row, [[100, 1, 2], [101, 2, 3], [102, 1, 3]]))).n == 6
    assert sis.read([[100, 1, 2], [100, 2, 3], [100, 1, 3]]).n == 4
