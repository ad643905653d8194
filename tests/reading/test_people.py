"""A table of people, the groups that it makes, and the attributes that it gives."""

import json

import pandas as pd
import pytest
from readers import counts, sets_of
from support import run_here

import simplicial_sis as sis

ROSTER = "id,house,class,age\n1,A,x,7\n2,A,,40\n3,B,x,7\n4,B,x,8\n5,C,NA,=1+1\n"
GROUPS = {"12 house": 1, "34 house": 1, "134 class": 1}


@pytest.fixture
def roster(tmp_path):
    (tmp_path / "roster.csv").write_text(ROSTER)
    return tmp_path / "roster.csv"


def test_a_roster_is_a_structure_in_a_file_a_frame_or_a_sheet(roster):
    frame = pd.read_csv(roster)
    frame.to_excel(roster.with_suffix(".xlsx"))
    for people in roster, frame, frame.to_dict("records"), roster.with_suffix(".xlsx"):
        structure = sis.read(people=people, groups_by=["house", "class"])
        assert sets_of(structure) == GROUPS and counts(structure) == (5, 4, 1)
        assert structure.to_pandas().house.tolist() == list("AABBC")


def test_numbers_match_across_files_and_frames(roster, tmp_path):
    (tmp_path / "links.txt").write_text("1 2\n2 9\n")
    for source, people in ([[1, 2], [2, 9]], roster), (tmp_path / "links.txt", pd.read_csv(roster)):
        structure = sis.read(source, people=people)
        assert list(map(str, structure.labels)) == list("123459")
        assert structure.attributes["house"] == [*"AABBC", None]
        assert "People who are not in the table of people: 1." in structure.notes


def test_a_table_without_a_header_loses_nobody(tmp_path):
    (tmp_path / "people.txt").write_text("1 A\n2 A\n3 B\n")
    assert sets_of(sis.read(people=tmp_path / "people.txt", groups_by="2")) == {"12 2": 1}


def test_a_set_of_two_kinds_is_two_groups_also_through_hif(tmp_path):
    people = pd.DataFrame({"name": ["a", "b"], "house": [1, 1], "class": [1, 1]})
    sis.write_hif(sis.read(people=people, groups_by=["house", "class"]), tmp_path / "a.json")
    assert sets_of(sis.read(tmp_path / "a.json")) == {"ab house": 1, "ab class": 1}


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        (ROSTER + "1,D,y,3\n", "--groups-by house", "Line 7 (1, D, y, 3) names someone for the"),
        (ROSTER + ",D,y,3\n", "--groups-by house", "Line 7 (, D, y, 3) names nobody"),
        (ROSTER, "--groups-by street", "no single column 'street', among house, class, age"),
        (ROSTER, "", "nothing to read"),
        (ROSTER, "--groups-by house --window 5", "--window is for timed"),
        ("name,age\nAna,3\n", "links.txt", "names nobody in the contacts"),
    ],
)
def test_refusals(tmp_path, content, flags, cause):
    (tmp_path / "p.csv").write_text(content)
    (tmp_path / "links.txt").write_text("1 2\n")
    result = run_here("inspect", *flags.split(), "--people", "p.csv", cwd=tmp_path)
    assert result.returncode == 2 and cause in result.stderr


@pytest.mark.parametrize("command", ["simulate --runs 3", "solve --model group"])
def test_tables_of_nodes_carry_the_attributes(roster, command):
    flags = "--people roster.csv --groups-by house class --lam 2 --lam-delta 1 --nodes n.csv"
    assert run_here(*command.split(), *flags.split(), cwd=roster.parent).returncode == 0
    table = pd.read_csv(roster.with_name("n.csv"))
    assert table.house.tolist() == list("AABBC") and table.age.iloc[-1] == "'=1+1"


def test_inspect_counts_the_groups_of_each_size(roster):
    flags = "--people roster.csv --groups-by house class --json".split()  # noqa: SIM905
    found = json.loads(run_here("inspect", *flags, cwd=roster.parent).stdout)
    assert found["groups"] == {"2": 2, "3": 1}


def test_values_that_look_alike_make_two_groups_and_a_note():
    people = [{"id": i, "class": x} for i, x in enumerate(["red", "red", "Red", "Red"])]
    found = sis.read(people=people, groups_by="class")
    assert len(found.groups) == 2 and "'red', 'Red'" in " ".join(found.notes)
