"""Small invented files, one for each kind that people bring, with their right counts."""

import csv
import gzip
import json
import re
import shutil
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from readers import advice, as_options, counts, weights_of
from support import ROOT

import simplicial_sis as sis
from simplicial_sis.cli import main
from simplicial_sis.reading.tables.infer_columns import RULES

FOLDER = Path(__file__).with_name("cases")
with (FOLDER / "expected.csv").open() as file:
    CASES = list(csv.DictReader(file))
#: These could mean something else: an incidence matrix looks like yes-or-no attributes.
ASKS = {"incidence.csv", "roster_person_household.csv", "roster_age_house.csv", "dyad_census.csv"}


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file']} {case['flags']}")
@pytest.mark.parametrize("packing", ["plain", "gz", "zip", "gztar", "xztar"])
def test_each_case(case, packing, tmp_path):
    path, options = FOLDER / case["file"], as_options(case["flags"])
    if packing == "gz":
        (path := tmp_path / f"{path.name}.gz").write_bytes(gzip.compress(path_bytes(case)))
    elif packing != "plain":
        path = shutil.make_archive(tmp_path / "packed", packing, FOLDER, case["file"])
    if case["refusal"] == "always":
        assert all(x["format"] == "memberships" for x in advice(sis.read, path, **options))
        return
    if case["file"] in ASKS and not options:
        assert case["refusal"] == "allowed"
        options, *_ = advice(sis.read, path)
    expected = tuple(int(case[name]) for name in ("nodes", "links", "triangles"))
    assert counts(sis.read(path, **options)) == expected


@pytest.mark.parametrize(
    "case",
    [x for x in CASES if "--format" in x["flags"] and x["file"].endswith(".csv")],
    ids=lambda case: case["file"],
)
def test_without_its_flags_a_case_is_read_alike_or_refused_with_them(case):
    path, options = FOLDER / case["file"], as_options(case["flags"])
    try:
        assert counts(sis.read(path)) == counts(sis.read(path, **options))
    except sis.InputError:
        assert options in advice(sis.read, path)


@pytest.mark.parametrize(
    ("file", "weights"),
    [
        ("default.graphml", {"ab": 2, "bc": 5}),
        ("gephi.gml", {"ab": 9, "bc": 2}),
        ("spells.csv", {"12": 10, "23": 6, "13": 5, "34": 3, "45": 7, "123": 4}),
    ],
)
def test_the_weights_of_a_case(file, weights):
    assert weights_of(sis.read(FOLDER / file)) == weights


@pytest.mark.parametrize("case", [x for x in CASES if x["file"].endswith(".csv")], ids=str)
def test_a_sheet_is_read_like_the_same_table_in_csv(case, tmp_path):
    def typed(cell):
        return int(cell) if cell.isdecimal() else cell

    book = openpyxl.Workbook()
    for row in csv.reader(path_bytes(case).decode().splitlines()):
        book.active.append(list(map(typed, row)))
    book.save(tmp_path / "a.xlsx")
    options = as_options(case["flags"])
    if case["file"] in ASKS and not options:
        options = advice(sis.read, tmp_path / "a.xlsx")[0]
    sheet, text = (sis.read(x, **options) for x in (tmp_path / "a.xlsx", FOLDER / case["file"]))
    assert weights_of(sheet) == weights_of(text) and sheet.labels == text.labels


def test_a_workbook_lists_its_sheets_and_keeps_its_dates(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = "Notes"
    sheet = book.create_sheet("day 1")
    sheet.append([None, "when", "source", "target"])
    for second, pair in enumerate(["ab", "bc", "ac"]):
        sheet.append([None, datetime(2024, 3, 1, 9, 0, 20 * second), *pair])
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(sis.InputError, match='2 sheets(.|\n)*`member="day 1"`'):
        sis.read(tmp_path / "a.xlsx")
    assert counts(sis.read(tmp_path / "a.xlsx", member="day 1", window=60)) == (3, 3, 1)


def test_the_manual_prints_the_rules_in_their_order():
    manual = (ROOT / "book" / "manual" / "files.md").read_text("utf-8")
    assert re.findall(r"(?m)^\d\. \*\*(.*?)\.\*\*", manual)[2:] == list(RULES)


def path_bytes(case):
    return (FOLDER / case["file"]).read_bytes()


def test_inspect_shows_its_evidence(capsys):
    assert main(["inspect", str(FOLDER / "bluetooth.csv")]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[lines.index("format contacts") :] == [
        "format contacts",
        "why Its header names a time and two people.",
        "column 1 (timestamp) the time",
        "column 2 (user_a) a person",
        "column 3 (user_b) a person",
        "column 4 (rssi) ignored",
        "group 1 {2, 3} at 0",
        "group 2 {1, 2} at 300",
        "group 3 {3, 4} at 600",
    ]
    assert main(["inspect", str(FOLDER / "membership.csv"), "--json"]) == 0
    evidence = json.loads(capsys.readouterr().out)["evidence"]
    assert evidence["columns"] == [["1 (group)", "the group"], ["2 (person)", "a person"]]
    assert evidence["first_groups"] == ["{Ana, Bo, Cy}", "{Cy, Di}"]


@pytest.mark.parametrize("flags", ["--fill-triangles", "--member a", "--weight-column w"])
def test_flags_for_a_file_need_one(flags, capsys):
    assert main(["simulate", "--lam", "1", "--lam-delta", "1", *flags.split()]) == 2
    assert f"{flags.split()[0]} describes a FILE" in capsys.readouterr().err
