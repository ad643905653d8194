"""Random complexes, saved by real libraries in every spelling, come back whole or not at all."""

import bz2
import gzip
import io
import json
import lzma
import os
import random
import tarfile
import zipfile
from functools import cached_property
from itertools import combinations

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.io
import xgi
from readers import faces, groups_of

import simplicial_sis as sis

SEEDS = range(int(os.environ.get("SIMPLICIAL_SIS_SEEDS", 30)))
WORDS = "Ana Bo Cy Di Éva Finn Gül Hal Ivo Jo Kim Léa Max Nia Oz Pia Raj Sam Tea Zoë".split()  # noqa: SIM905
LABELS = [lambda i: i, lambda i: i + 1, lambda i: 1400 + 7 * i, "p{}".format, WORDS.__getitem__]


class Study:
    """Groups of people, with the network and the tables that they make."""

    def __init__(self, seed):
        self.seed = seed
        self.rng = rng = random.Random(seed)
        people = list(map(rng.choice(LABELS), range(rng.randint(4, len(WORDS)))))
        sizes = rng.choice([(2, 3), (2, 2, 3, 4), (3,)])
        self.groups = [rng.sample(people, rng.choice(sizes)) for _ in range(rng.randint(2, 25))]
        self.pairs = [list(pair) for group in self.groups for pair in combinations(group, 2)]
        self.graph = nx.Graph(self.pairs)
        if rng.random() < 0.5:
            weights = {link: rng.choice([1, 2, 3, 0.5]) for link in self.graph.edges}
            nx.set_edge_attributes(self.graph, weights, "weight")
        self.start = rng.choice([0, 20, 32520, 1_700_000_000])
        self.has_dates, self.is_shuffled = rng.random() < 0.3, rng.random() < 0.3

    @cached_property
    def contacts(self):
        rows = [
            (self.start + 20 * k, *pair)
            for k, g in enumerate(self.groups)
            for pair in combinations(g, 2)
        ]
        frame = pd.DataFrame(rows, columns=["time", "source", "target"])
        if self.has_dates:
            frame["time"] = pd.to_datetime(frame["time"], unit="s")
        return frame.sample(frac=1, random_state=self.seed) if self.is_shuffled else frame

    @cached_property
    def members(self):
        return pd.DataFrame(
            [(k, person) for k, group in enumerate(self.groups) for person in group],
            columns=["group", "person"],
        )

    def numbered(self, first):
        """The links, for formats that keep only each node's position."""
        return nx.convert_node_labels_to_integers(self.graph, first).edges

    def igraph(self):
        return igraph.Graph.TupleList([tuple(map(str, link)) for link in self.graph.edges])

    def save(self, frame, path, **options):
        """Save a frame with any of pandas' spellings."""
        rng = self.rng
        if options.get("header", True) and not options.get("index"):
            frame = frame.rename(columns=rng.choice([str, str.upper, str.title]))
            options.setdefault("index", rng.random() < 0.3)
        options.setdefault("index", False)
        frame.to_csv(path, sep=rng.choice(",;\t "), quoting=rng.choice([0, 0, 1, 2]), **options)


def as_json(document, path):
    path.write_text(json.dumps(document, indent=len(str(document)) % 3 or None))


def as_lines(rows, path):
    path.write_text("".join(" ".join(map(str, row)) + "\n" for row in rows), "utf-8")


def as_matrix_market(study, path):
    with path.open("wb") as file:
        scipy.io.mmwrite(file, nx.to_scipy_sparse_array(study.graph))


def as_hmetis(study, path):
    numbers = {person: number for number, person in enumerate(study.graph, 1)}
    groups = [[numbers[person] for person in group] for group in study.groups]
    as_lines([(len(groups), len(numbers)), *groups], path)
    return groups


#: By file name: how a study is saved, and which of its groups the file then holds.
NETWORKS = {
    "a.gexf": lambda s, path: nx.write_gexf(s.graph, path),
    "a.graphml": lambda s, path: nx.write_graphml(s.graph, path),
    "a.gml": lambda s, path: nx.write_gml(s.graph, path),
    "a.net": lambda s, path: nx.write_pajek(s.graph, path),
    "a.adjlist": lambda s, path: nx.write_adjlist(s.graph, path),
    "adjlist.txt": lambda s, path: nx.write_adjlist(s.graph, path),
    "a.edgelist": lambda s, path: nx.write_edgelist(s.graph, path),
    "commas.edgelist": lambda s, path: nx.write_edgelist(s.graph, path, delimiter=","),
    "links.txt": lambda s, path: nx.write_edgelist(s.graph, path, data=False),
    "node_link.json": lambda s, path: as_json(nx.node_link_data(s.graph, edges="edges"), path),
    "d3.json": lambda s, path: as_json(nx.node_link_data(s.graph, edges="links"), path),
    "neighbours.json": lambda s, path: as_json(nx.to_dict_of_lists(s.graph), path),
    "igraph.graphml": lambda s, path: s.igraph().write_graphml(str(path)),
    "igraph.gml": lambda s, path: s.igraph().write_gml(str(path)),
    "igraph.ncol": lambda s, path: s.igraph().write_ncol(str(path), weights=None),
    "links.csv": lambda s, path: s.save(nx.to_pandas_edgelist(s.graph), path),
    "matrix.csv": lambda s, path: s.save(nx.to_pandas_adjacency(s.graph), path, index=True),
    "?weighted.txt": lambda s, path: nx.write_weighted_edgelist(s.graph, path),
    "?multiline.adjlist": lambda s, path: nx.write_multiline_adjlist(s.graph, path),
    "?generated.txt": lambda s, path: as_lines(zip(nx.generate_adjlist(s.graph)), path),
    "?cytoscape.json": lambda s, path: as_json(nx.cytoscape_data(s.graph), path),
    "?adjacency.json": lambda s, path: as_json(nx.adjacency_data(s.graph), path),
    "?igraph.lgl": lambda s, path: s.igraph().write_lgl(str(path), weights=None),
    "columns.csv": lambda s, path: nx.to_pandas_adjacency(s.graph).to_csv(path, index=False),
}
FROM_ZERO = {
    "numpy.txt": lambda s, path: np.savetxt(path, nx.to_numpy_array(s.graph)),
    "numpy.csv": lambda s, path: np.savetxt(path, nx.to_numpy_array(s.graph), "%g", ","),
    "numpy_links.txt": lambda s, path: np.savetxt(path, list(s.numbered(0))),
    "igraph.adjacency": lambda s, path: igraph.Graph(list(s.numbered(0))).write_adjacency(
        str(path)
    ),
}
FROM_ONE = {
    "a.mtx": as_matrix_market,
    "igraph.net": lambda s, path: igraph.Graph(list(s.numbered(0))).write_pajek(str(path)),
}
GROUPS = {
    "hif.json": lambda s, path: xgi.write_hif(xgi.Hypergraph(s.groups), path),
    "ours.json": lambda s, path: sis.write_hif(sis.read(s.groups, format="groups"), path),
    "xgi.json": lambda s, path: as_json(xgi.to_hypergraph_dict(xgi.Hypergraph(s.groups)), path),
    "groups.json": lambda s, path: as_json(s.groups, path),
    "contacts.csv": lambda s, path: s.save(s.contacts, path),
    "time_last.csv": lambda s, path: s.save(s.contacts[["source", "target", "time"]], path),
    "polars.csv": lambda s, path: pl.DataFrame(s.contacts.to_dict("list")).write_csv(path),
    "records.jsonl": lambda s, path: s.contacts.to_json(
        path, orient="records", lines=True, date_format="iso"
    ),
    "members.csv": lambda s, path: s.save(s.members, path),
    "swapped.csv": lambda s, path: s.save(s.members[["person", "group"]], path),
    "?xgi.txt": lambda s, path: xgi.write_edgelist(xgi.Hypergraph(s.groups), path),
    "?padded.csv": lambda s, path: s.save(pd.DataFrame(s.groups), path, header=False),
    "tij.dat": lambda s, path: s.save(s.contacts, path, header=False),
    "?ijt.dat": lambda s, path: s.save(
        s.contacts[["source", "target", "time"]], path, header=False
    ),
    "?incidence.csv": lambda s, path: s.save(
        pd.crosstab(s.members.person, s.members.group), path, index=True
    ),
    "?xgi_incidence.txt": lambda s, path: xgi.write_incidence_matrix(
        xgi.Hypergraph(s.groups), path
    ),
}
SIZED = {"a.hgr": as_hmetis, "?hmetis.txt": as_hmetis}
WRITERS = NETWORKS | FROM_ZERO | FROM_ONE | GROUPS | SIZED
#: For a file that may be refused: the options that must then read it, or None if none can.
ANSWERS = {
    "?weighted.txt": {"format": "groups", "columns": "1,2", "weight_column": 3},
    "?generated.txt": {"format": "adjlist"},
    "?xgi.txt": {"format": "groups"},
    "?padded.csv": {"format": "groups"},
    "?ijt.dat": {"format": "contacts", "columns": "3,1,2"},
    "?incidence.csv": {"format": "incidence"},
    "?xgi_incidence.txt": {"format": "incidence"},
    "?hmetis.txt": {"format": "hmetis"},
} | dict.fromkeys(["?multiline.adjlist", "?cytoscape.json", "?adjacency.json", "?igraph.lgl"])


def archived(name, content, kind):
    buffer = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(f"study/{name}", content)
            archive.writestr("study/README.txt", "Please cite us.")
    else:
        with tarfile.open(fileobj=buffer, mode=f"w:{kind}") as archive:
            (entry := tarfile.TarInfo(name)).size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


def respelled(path, rng):
    text = path.read_text("utf-8").replace("\n", rng.choice(["\n", "\r\n"]))
    content = text.encode(rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    packing = rng.choice([None, None, gzip, bz2, lzma, "zip", "gz", ""])
    if isinstance(packing, str):
        return archived(path.name, content, packing)
    return packing.compress(content) if packing else content


def can_hold(name, study):
    if name == "?hmetis.txt":  # a few pairs below their sizes are an edge list as well
        return len(study.groups) >= 5 or len(study.pairs) > len(study.groups)
    return not name.endswith((".ncol", ".lgl")) or str(list(study.graph)).isascii()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", WRITERS)
def test_the_same_complex_or_a_refusal(name, tmp_path):
    """Only those marked with ? may be refused, and the refusal must offer their format."""
    for seed in SEEDS:
        study, path = Study(seed), tmp_path / name.lstrip("?")
        if not can_hold(name, study):
            continue
        returned = WRITERS[name](study, path)
        if name in FROM_ZERO | FROM_ONE:
            expected = study.numbered(int(name in FROM_ONE))
        else:
            expected = (
                returned if name in SIZED else study.groups if name in GROUPS else study.pairs
            )
        written = path.read_text("utf-8")
        path.write_bytes(respelled(path, study.rng))
        about = f"seed {seed}:\n{written[:300]}"
        if ANSWERS.get(name, True) is None:
            with pytest.raises(sis.InputError):
                sis.read(path)
            continue
        try:
            found = sis.read(path)
        except sis.InputError as error:
            assert name in ANSWERS and f'format="{ANSWERS[name]["format"]}"' in str(error), about
            found = sis.read(path, **ANSWERS[name])
        if name == "?xgi_incidence.txt":  # it keeps only each person's position
            expected = [
                [list(xgi.Hypergraph(study.groups).nodes).index(x) for x in group]
                for group in expected
            ]
        assert groups_of(found) == faces(expected), about
        assert found.n == len(study.graph)
