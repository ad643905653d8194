import gzip
import json
import zipfile
from itertools import combinations

import networkx as nx
import pytest
import xgi
from hypothesis import given, settings
from hypothesis import strategies as st
from readers import faces, groups_of
from support import public_data, reference

import simplicial_sis as sis
from simplicial_sis.reading import unpack

PROPERTY = settings(derandomize=True, deadline=None, max_examples=250, database=None)
CONTACTS = "20 1 2\n20 2 3\n20 1 3\n40 3 4\n60 1 4\n"


@pytest.mark.parametrize(
    ("content", "options", "links", "triangles"),
    [
        ("".join(f"100 {i} {j}\n" for i, j in combinations(range(4), 2)), {}, 6, 4),
        ("0 1 2\n1 2\n2 3 4\n", {}, 6, 2),
        ("1 2\n2 3 4\n0 1 2\n", {}, 6, 2),
        ("1 2 3\n3 2 1\n", {"format": "groups"}, 3, 1),
        ("a b c\n", {}, 3, 1),
        ("a b c\na b\n", {"hypergraph": True}, 1, 1),
        ("a b c d e\n", {}, 10, 10),
        ("20 1 2\n20 2 3\n40 1 3\n", {}, 3, 0),
        ("20 1 2\n20 2 3\n40 1 3\n", {"window": 300}, 3, 1),
        ("290 1 2\n310 2 3\n580 1 3\n", {"window": 300}, 3, 1),
        ("source,target,weight\n1,2,5\n2,3,7\n", {}, 2, 0),
        ("who;whom;when\nx;y;5\ny;z;5\nx;z;5\n", {"columns": "when,who,whom"}, 3, 1),
    ],
)
def test_counts(read, content, options, links, triangles):
    structure = read(content, **options)
    assert (len(structure.links), len(structure.triangles)) == (links, triangles)


@pytest.mark.parametrize(
    "content",
    [
        "My study\n\nTIME;I;J\n" + CONTACTS.replace(" ", ";"),
        "# comment\n" + CONTACTS.replace(" ", "\t").replace("\n", "\r\n"),
        ",j,t,i\n0,2,20,1\n1,3,20,2\n2,3,20,1\n3,4,40,3\n4,4,60,1\n",
        "sep=;\n```\nt;i;j\n" + CONTACTS.replace(" ", ";") + "```\n",
        CONTACTS.replace(" 1 ", " 1.000e+00 "),
        "t i j\n60 1 4\n20 2 3\n40 3 4\n20 1 3\n20 1 2\n",
        CONTACTS.replace("\n", " A B\n"),
        "".join(f"2024-03-01 09:{line}\n" for line in CONTACTS.replace("60", "59").splitlines()),
    ],
)
def test_spellings_of_contacts(read, content):
    structure = read(content)
    assert structure.format == "contacts"
    assert groups_of(structure) == faces(["123", "34", "14"])


def test_changes_are_reported(read):
    assert "look alike" in " ".join(read("Ann Bo\nann Cy\n").notes)
    notes = " ".join(read("a b c\nc b a\nd d\n").notes)
    assert "Links added as sides of triangles: 3" in notes
    assert "Repeats of a triangle merged: 1" in notes
    assert "Repeated members of a group dropped: 1" in notes


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no contacts"),
        ('{"incidences": []}', "no contacts"),
        ('{"incidences": [{"edge": 1}]}', "lacks the field 'node'"),
        ('{"network-type": "directed", "incidences": []}', "directed"),
        ("1 2 3\n2 3 4\n1 3 5\n", "`format="),
        ("t,i,j\n20,1,2\nnoon,2,3\n", "Line 3"),
        ("h1,m1,h2,m2,duration,day,hour\nE,1,E,2,20,1,7\n", "household"),
        (" ".join(f"p{i}" for i in range(10_001)), "limit is 10,000"),
        ('// saved\n{"incidences": [{"edge": 1, "node": 2}]}', "not valid JSON"),
        (b"\x1f\x8b broken", "cannot be read"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals(read, content, cause):
    with pytest.raises(sis.InputError, match=cause):
        read(content)


def test_an_archive_past_the_limit(read, monkeypatch):
    monkeypatch.setattr(unpack, "MAX_BYTES", 2**21)
    with pytest.raises(sis.InputError, match="limit of"):
        read(gzip.compress(b"1 2\n" * 2**20))


def test_zip_files(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.dat", CONTACTS)
        archive.writestr("__MACOSX/._a.dat", "\0")
    assert sis.read(tmp_path / "a.zip").n == 4
    with zipfile.ZipFile(tmp_path / "a.zip", "a") as archive:
        archive.writestr("b.dat", CONTACTS)
    with pytest.raises(sis.InputError, match="holds 2 files"):
        sis.read(tmp_path / "a.zip")


NAMES = ["Zoë", "José Luis", "Ann", "O'Neil", "=1+1", "<b>x</b>", 'a"; b', "Müller, K", "Bo"]
GROUPS = st.lists(
    st.lists(st.sampled_from(NAMES), min_size=2, max_size=4, unique=True), min_size=1, max_size=8
)


@pytest.mark.slow
@PROPERTY
@given(
    GROUPS,
    st.booleans(),
    st.sampled_from([",", ";", "\t", " ", ", "]),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from([bytes, gzip.compress]),
)
def test_any_spelling_reads_back(read, groups, timed, delimiter, newline, encoding, pack):
    def cell(word):
        plain = not set(word) & set(' ,;"')
        return word if plain else '"' + word.replace('"', '""') + '"'

    contacts = [[str(t), *pair] for t, g in enumerate(groups) for pair in combinations(g, 2)]
    rows = [["Time", "i", "j"], *contacts] if timed else groups
    content = "".join(delimiter.join(map(cell, row)) + newline for row in rows)
    assert groups_of(read(pack(content.encode(encoding)))) == faces(groups)


@settings(PROPERTY, max_examples=40)
@given(GROUPS)
def test_hif_benson_and_objects_read_back(tmp_path_factory, groups):
    folder, structure = tmp_path_factory.mktemp("formats"), sis.read(groups)
    sis.write_hif(structure, folder / "ours.json")
    xgi.write_hif(xgi.Hypergraph(groups), folder / "theirs.json")
    theirs = xgi.read_hif(folder / "ours.json")
    assert set(map(frozenset, theirs.edges.members())) == set(map(frozenset, groups))
    for source in groups, theirs, folder / "ours.json", folder / "theirs.json":
        assert groups_of(sis.read(source)) == faces(groups)
    numbers = [[NAMES.index(name) for name in group] for group in groups]
    lists = {"nverts": map(len, numbers), "simplices": sum(numbers, []), "times": [7] * len(groups)}
    for part, values in lists.items():
        (folder / f"x-{part}.txt").write_text("".join(f"{value}\n" for value in values))
    for part in lists:
        assert groups_of(sis.read(folder / f"x-{part}.txt")) == faces(numbers)


def test_a_networkx_graph_has_no_triangles():
    structure = sis.read(nx.complete_graph(4))
    assert (len(structure.links), len(structure.triangles), structure.phi) == (6, 0, 1)
    with pytest.raises(sis.InputError, match="directed"):
        sis.read(nx.DiGraph([(0, 1)]))


PIECES = st.sampled_from([*"012 ,;\t\n\n\"'#{[-.eé\0²", "t", "i", "j", "time", "2024-01-01", "nan"])
#: All but surrogates, as by default, where Hypothesis takes seconds to find that out.
CHARACTERS = st.characters(exclude_categories=["Cs"])
JSON = st.recursive(
    st.none() | st.integers() | st.floats() | st.text(CHARACTERS, max_size=2),
    lambda inner: (
        st.lists(inner) | st.dictionaries(st.sampled_from(["incidences", "edge", "node"]), inner)
    ),
)


@pytest.mark.slow
@settings(PROPERTY, max_examples=1500)
@given(
    st.binary() | st.lists(PIECES, max_size=40).map("".join) | JSON.map(json.dumps),
    st.sampled_from([None, None, "contacts", "groups", "hif"]),
)
def test_any_bytes_give_a_complex_or_our_error(read, content, format):
    try:
        structure = read(content, format=format)
    except sis.InputError as error:
        assert str(error).startswith("data.txt: ")
    else:
        assert structure.n > 0 and 0 <= structure.phi <= 1


@pytest.mark.parametrize("row", reference("contacts-structure"))
@pytest.mark.slow
def test_public_contacts(row):
    found = sis.read(public_data("contacts", row["file"]), window=row["window"])
    counts = found.n, len(found.links), len(found.triangles)
    assert counts == (row["nodes"], row["links"], row["triangles"])
    assert found.phi == pytest.approx(row["phi"], abs=1e-5)


def test_public_hif_files():
    for path in public_data("hif", "HIF-non-compliant").iterdir():
        with pytest.raises(sis.InputError, match="not valid HIF.*'"):
            sis.read(path)
    for path in public_data("hif", "HIF-compliant").iterdir():
        try:
            assert sis.read(path).format == "hif"
        except sis.InputError as error:
            assert "directed" in str(error) or "no contacts" in str(error)
