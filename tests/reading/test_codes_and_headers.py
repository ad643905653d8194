"""Codes for none and headers of unknown words: the questions, and the flags that answer them."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from readers import advice, counts, faces, follow, groups_of, save, sets_of

import simplicial_sis as sis
from simplicial_sis.reading import coded, text

HOMES, SCHOOLS = [1, 1, 2, 2, 3, 3, 4], [None, 1, None, 1, None, None, None]


def roster(none):
    rows = enumerate(zip(HOMES, SCHOOLS))
    return [("id", "home", "school"), *((i, x, y or none) for i, (x, y) in rows)]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("none", [0, -99, 999, "X", "-", "none", None])
def test_a_code_for_no_school_makes_no_school(none, suffix, tmp_path):
    command = "inspect", "--people", save(roster(none), tmp_path / f"a.{suffix}", ";")
    found, asked = follow(*command, "--groups-by", "home", "school", cwd=tmp_path)
    assert (found["nodes"], found["links"], bool(asked)) == (7, 4, none is not None)
    assert found["kinds"] == {
        "home": {"number": 3, "largest": 2},
        "school": {"number": 1, "largest": 2},
    }
    found, _ = follow(*command, "--groups-by", "school", cwd=tmp_path, meaning="do form a group")
    assert found["kinds"]["school"]["largest"] == (2 if none is None else 5)


def test_groups_that_are_numbered_from_0_get_only_a_note():
    found = sis.read(people=[{"id": i, "home": i // 2} for i in range(6)], groups_by="home")
    assert len(found.groups) == 3 and "have 0 as their home" in str(found.notes)


def test_a_code_spares_peoples_numbers_unless_their_column_is_named(read, tmp_path):
    people = save(roster(0), tmp_path / "a.csv")
    found = read("from,to\n0,1\n2,0\n3,unknown\n", people=people, missing=[0, "unknown"])
    assert groups_of(found) == faces(["01", "02"]) and found.attributes["school"][:2] == [None, "1"]
    assert "Cells taken as blank by `missing`: 1 in the people, 5 in school." in found.notes
    assert groups_of(read("from,to\n0,1\n2,0\n", missing={"to": 0})) == faces(["01"])
    with pytest.warns(sis.ModelWarning, match='`missing="0"` fits no.*names their column'):
        assert read("from,to\n0,1\n2,0\n", missing=0).n == 3


def test_a_code_for_another_table_drops_no_contact(read):
    with pytest.raises(sis.InputError, match="Line 2 .*since `missing` has 0.*COLUMN=0"):
        read("t,i,j\n0,a,b\n20,b,c\n", missing=0)


COURSES = [("Math", "Ana"), ("Math", "Bo"), ("Art", "Bo"), ("Art", "Cy"), ("Art", "Di")]
HASHES = [("11aa22", "33bb44"), ("11aa22", "55cc66"), ("33bb44", "77dd88")]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("rows", "flags", "right"),
    [
        ([("Index Case #ID", "case.id"), *HASHES], "", (4, 3)),
        ([("Index Case #ID", "case.id"), *HASHES], "--format groups --columns 1,2", (4, 3)),
        ([("Course", "Student"), *COURSES], "--format memberships --columns 1,2", (4, 4)),
        ([("Kurs", "Teilnehmer"), *COURSES], "--format memberships", (4, 4)),
    ],
)
def test_a_header_of_unknown_words_becomes_nobody(rows, flags, right, suffix, tmp_path):
    path = save(rows, tmp_path / f"a.{suffix}")
    meaning = "column Kurs meet" if "Kurs" in rows[0] else "names the columns"
    found, asked = follow("inspect", path, *flags.split(), cwd=tmp_path, meaning=meaning)
    assert (found["nodes"], found["links"]) == right and "--header" in asked


def test_each_answer_about_the_first_row_is_taken_at_its_word(read):
    content = "Student,Tutor\nAna,Bo\nBo,Cy\nCy,Ana\n"
    as_header, as_data = advice(read, content)
    assert [read(content, **x).n for x in (as_header, as_data)] == [3, 5]
    assert read("source,target\ntarget,c\n", header=False).labels == ["c", "source", "target"]
    assert read("7,8\n1,2\n2,3\n", header=True, columns="1,2").labels == ["1", "2", "3"]
    assert sis.read([["x", "y"], ["a", "b"], ["b", "c"]], header=True, columns="x,y").n == 3
    assert "give `header=True`" in str(read("Ed,Flo\nAna,Bo\nBo,Cy\n").notes)


def test_a_header_is_refused_where_it_can_have_no_effect(read):
    with pytest.raises(sis.InputError, match="names of their own"):
        sis.read(pd.DataFrame({"i": [1], "j": [2]}), header=False)
    with pytest.raises(sis.InputError, match="`header=False` is for tables"):
        read("*Vertices 2\n*Edges\n1 2\n", header=False)


def test_a_roster_of_names_without_a_header(tmp_path):
    path = save([("Ana", "red"), ("Bo", "red"), ("Cy", "blue")], tmp_path / "a.csv")
    assert sets_of(sis.read(people=path, groups_by="2", header=False)) == {"AnaBo 2": 1}


def test_a_roster_must_begin_with_its_people(tmp_path):
    for homes in [1, 1, 2], [1, 2, 3]:
        path = save([("home", "id"), *zip(homes, "abc")], tmp_path / "a.csv")
        with pytest.raises(sis.InputError, match=r"first column \(home\) must name"):
            sis.read(people=path, groups_by="home")


def test_a_merged_cell_counts_for_each_of_its_rows(tmp_path):
    path = save([("Our village",), *roster(None)], tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(path)
    for cells in "A1:C1", "B3:B4", "B5:B6", "B7:B8":
        book.active.merge_cells(cells)
    book.save(path)
    assert counts(sis.read(people=path, groups_by="home")) == (7, 3, 0)


def test_a_strict_workbook_is_told_how_to_be_saved(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as book:
        book.writestr("xl/workbook.xml", '<workbook xmlns="http://purl.oclc.org/ooxml/x/main"/>')
    with pytest.raises(sis.InputError, match="Save it as an ordinary .xlsx"):
        sis.read(tmp_path / "a.xlsx")


@pytest.mark.parametrize("seed", range(6))
def test_every_kind_of_table_gives_the_same_pairs(seed, read, monkeypatch):
    """In small blocks and with a short memory, so that their joins are tried too."""
    monkeypatch.setattr(text, "BLOCK", 60 + seed)
    monkeypatch.setattr(coded, "CELLS_REMEMBERED", 5)
    rng = np.random.default_rng(seed)
    names = [*map(str, range(9)), "007"] if seed % 2 else [f"p{i}" for i in range(10)]
    groups = [rng.choice(names, size).tolist() for size in rng.integers(1, 5, 80)]
    right = {}
    for group in filter(lambda x: len(x) > 1, map(frozenset, groups)):
        right[group] = right.get(group, 0) + 1
    padded = pd.DataFrame([dict(enumerate(group)) for group in groups]).add_prefix("member")
    pairs = pd.Series(groups).explode().rename_axis("group").rename("member").reset_index()
    packed = pd.DataFrame({"members": ["|".join(group) for group in groups]})
    found = [sis.read(x, format="groups") for x in (groups, padded, padded.to_numpy(), packed)]
    found += [read(x.to_csv(index=False)) for x in (padded, pairs.sample(frac=1, random_state=rng))]
    found += [sis.read(pairs), read("\n".join(map(" ".join, groups)), format="groups")]
    for structure in found:
        sets = (frozenset(structure.labels[i] for i in x) for x in structure.groups)
        assert dict(zip(sets, structure.groups.weights)) == right


def test_a_second_code_in_a_column_is_still_asked_about():
    people = [{"id": i, "work": x} for i, x in enumerate("0000XXXX11")]
    with pytest.raises(sis.InputError, match="have X as their work"):
        sis.read(people=people, groups_by="work", missing={"work": 0})


def test_a_partner_called_unknown_is_pointed_out(read):
    assert 'give `missing="unknown"`' in str(read("from,to\na,b\nb,unknown\n").notes)


def test_a_row_of_a_roster_that_is_repeated_whole_counts_once(tmp_path):
    found = sis.read(
        people=save([*roster(None), roster(None)[2]], tmp_path / "a.csv"), groups_by="home"
    )
    assert counts(found) == (7, 3, 0) and "Repeated rows" in str(found.notes)
