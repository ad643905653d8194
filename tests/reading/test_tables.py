"""What the columns of a table mean, and the advice when nothing shows it."""

from collections import Counter
from itertools import combinations, takewhile

import networkx as nx
import numpy as np
import pytest
from readers import advice, counts, faces, groups_of, weights_of

import simplicial_sis as sis
from simplicial_sis.reading import text

#: Three people meet, and later one of them meets a fourth.
MEETINGS = [(0, 1, 2), (0, 2, 3), (0, 1, 3), (1, 3, 4)]
KITE = faces(["123", "34"])
PATH = faces(["ab", "bc", "cd"])


def contacts(row, times=(20, 40), header=""):
    return header + "".join(row.format(t=times[t], i=i, j=j) + "\n" for t, i, j in MEETINGS)


UNIX = 1700000000, 1700000020


@pytest.mark.parametrize(
    "content",
    [
        contacts("{i} {j} {t}", UNIX),
        contacts("{i} {j} {t}000", UNIX),
        contacts("{i} {j} 1 {t}", UNIX),
        contacts("{i} {j} 0.5 {t}", UNIX),
        contacts("{i} {j} 7 {t}", header="% asym positive\n% 4 4 4\n"),
        contacts("{i} {j} {t}", header="source target time\n"),
        contacts("{i} {j} {t}", header="# source target time\n"),
        contacts("{i},{j},{t}", header="FROM,To,Date\n"),
        contacts("{t},{i},{j}", header="Zeit,Wer,Wen\n"),
        contacts("{t},{i},{j}", header="V1,V2,V3\n"),
        contacts("{t},{i},{j},x", header="time,pig1,pig2,type\n"),
        contacts("| {t} | {i} | {j} |", header="| t | i | j |\n|---|:-:|---|\n"),
        contacts("{t},{i},{j}", header="t,i,j\n") * 2,
        contacts("{t},{i},{j}", header="t,i,j\n") + "Total,7,12\n",
        contacts("{t},{i},{j},1", header="t,i,j,weight\n") + "20,1,4,0\n",
        contacts("{t} {i} {j}", ("09:00:00", "09:00:20")),
        contacts("{t} {i} {j}", ("01/02/2024 09:00", "02/01/2024 09:00")),
        contacts("{t};{i};{j}", ("1 March 2024", "2 March 2024")),
        contacts('"{t}",{i},{j}', ("Mar 1, 2024 9:00 AM", "Mar 1, 2024 9:00 PM")),
        contacts("{t},{i},{j}", ("2024-03-01,09:00", "2024-03-02,09:00")),
        contacts("{t},{i},{j}", ("1,09:00", "2,09:00"), "day,time,a,b\n") + "2,09:05,3,4\n",
        contacts("{t},{i},{j}", ("2024-03-01,09:00", "2024-03-02,09:00"), "date,time,a,b\n"),
        '"t" "i" "j"\n"1" 20 1 2\n"2" 20 2 3\n"3" 20 1 3\n"4" 40 3 4\n',
        ",0,1,2\n0,20,1,2\n1,20,2,3\n2,20,1,3\n3,40,3,4\n",
        "Event,Person,Date\nx,1,2024-01-01\nx,2,2024-01-01\nx,3,2024-01-01\ny,3,2024-01-02\ny,4,2024-01-02\n",
        "group,member1,member2,member3\nx,1,2,3\ny,3,4,\n",
    ],
)
def test_layouts_with_evidence(read, content):
    structure = read(content)
    assert groups_of(structure) == KITE and structure.n == 4


@pytest.mark.parametrize(
    "content",
    [
        "a b\nb c\nc d\n",
        "caller,callee,weight\na,b,1\nb,c,1\nc,d,3\n",
        "0,1\na,b\nb,c\nc,d\n",
        "V1,V2\na,b\nb,c\nc,d\n",
        "Our contacts\na,b\nb,c\nc,d\n",
        ",a,b,c,d\nb,1,0,1,0\na,0,1,0,0\nd,0,0,1,0\nc,0,1,0,1\n",
        "a,b,c,d\n0,1,0,0\n1,0,1,0\n0,1,0,1\n0,0,1,0\n",
        "a,0,1,0,0\nb,1,0,1,0\nc,0,1,0,1\nd,0,0,1,0\n",
        "Who met whom\n;a;b;c;d\na;;0,5\nb;;;2\nc;;;;1\nd\n",
        '"a" "b" "c" "d"\n"a" 0 1 0 0\n"b" 1 0 1 0\n"c" 0 1 0 1\n"d" 0 0 1 0\n',
        ",a,b,c,d\na,False,True,False,False\nb,True,False,True,False\nc,False,True,False,True\nd,False,False,True,False\n",
    ],
)
def test_networks_and_matrices(read, content):
    structure = read(content)
    assert groups_of(structure) == PATH and structure.n == 4


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (contacts("{i} {j} {t}"), {}, KITE),
        (contacts("{i} {j} {t}", UNIX), {"format": "groups"}, KITE),
        (contacts("{i} {j} {t}", UNIX), {"columns": "1,2,3"}, KITE),
        (contacts("{i},{j},{t}", header="wer,wen,wann\n"), {}, KITE),
        (contacts("{i},{j},{t},x", header="wer,wen,wann,wo\n"), {}, KITE),
        (contacts("{i},{j},{t}", header="wer,wen,wann\n"), {"format": "contacts"}, KITE),
        ("0,20,1,2\n1,20,2,3\n2,20,1,3\n3,40,3,4\n", {}, KITE),
        ("2 4\n1 2 3\n3 4\n", {}, KITE),
        ("choir 1 2 3\nchess 3 4\n", {}, KITE),
        ("g1 p1\ng1 p2\ng1 p3\ng2 p3\ng2 p4\n", {}, faces([["p1", "p2", "p3"], ["p3", "p4"]])),
        ("pupil,class\n1,x\n2,x\n3,x\n4,y\n", {}, faces(["123"])),
        ("1 2 3 4\n2\n3\n4\n", {}, faces(["12", "13", "14"])),
        ("1 2 3\n2 1\n3 1\n", {}, faces(["12", "13"])),
        ("1 0 0\n1 0 0\n1 1 0\n0 1 0\n", {}, faces(["012", "23"])),
        ("1 2 3\n2 3 4\n1 3 5\n", {}, faces(["123", "234", "135"])),
    ],
)
def test_the_first_advice_gives_the_right_complex(read, content, options, expected):
    assert groups_of(read(content, **advice(read, content, **options)[0])) == expected


@pytest.mark.parametrize(
    "content", ["a b 0.5\nb c 2\nc d 1\nd a 0\n", "a b 1\nb c 4\nc d 2\nd a 0\n"]
)
def test_a_third_column_may_be_a_time_or_a_weight(read, content):
    as_time, as_weight = advice(read, content)
    assert as_time == {"format": "contacts", "columns": "3,1,2"}
    assert weights_of(read(content, **as_weight))["bc"] == float(content.split()[5])
    assert groups_of(read(content, **as_weight)) == PATH


@pytest.mark.parametrize("times", [(20, 40), UNIX, ("2024-03-01", "2024-03-02")])
@pytest.mark.parametrize("row", ["{t} {i} {j}", "{i} {j} {t}"])
def test_the_flag_for_contacts_finds_the_time(read, row, times):
    assert groups_of(read(contacts(row, times), format="contacts")) == KITE


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("time,source\n1,2\n3,4\n", {}, "does not name"),
        ("source,target\n1,2\n", {"format": "contacts"}, "a time and two people"),
        ("source target\nAnn Bo\nBo Di\nDi Ann Lee\n", {}, "Line 4 .* more cells"),
        ("day,time,i,j\n1,20,1,2\n2,20,2,3\n2,40,1,3\n", {}, "times .* differ"),
        ("t,room,person\n1,x,a\n1,x,b\n", {}, "`format="),
        ("t,group,person\n1,x,a\n1,x,b\n2,x,c\n", {}, "different times"),
        (contacts("{t} {i} {j}", ("01/02/2024", "02/01/2024")), {"window": 60}, "day or the month"),
        ("1700000000 a b c\n1700000020 b c d\n1700000040 a b d\n", {}, "Column 1"),
        ("house1,member1,house2,member2\nA,1,B,2\nB,1,A,2\n", {}, "join them"),
        ("1 2\n2 3\n", {"window": 20}, "`window` is for timed contacts"),
        ("1 2\n2 3\n", {"member": "a"}, "`member` is for archives"),
        ("1 2\n2 3\n", {"columns": "1,5"}, "no single column '5'"),
        ("0 1 1\n1 0 1\n1 1 0\n", {"format": "matrix", "columns": "1,2"}, "`columns` is for"),
        ("1 2\n2 3\n3 4\nEnd of data\n", {}, "Line 4"),
    ],
)
def test_refusals(read, content, options, cause):
    with pytest.raises(sis.InputError, match=cause):
        read(content, **options)


@pytest.mark.parametrize(
    "groups",
    [
        [["9e3779b1", "00000000", "29357e88"], ["3c6ef362", "17156075", "035e2982"]],
        [["d", "j"], ["e", "a"], ["b", "a"]],
        [["p0", "p1"], ["p1", "p3"], ["p3", "p2"]],
        [["Bo", "Cy", "Ana"], ["Ana"], ["Di"]],
        [[0, 1, 2], [1, 2], [2, 3, 4]],
        [[2, 3], [1, 2], [1, 3]],
        [["Ana", "Bo", "Cy"]] * 10,
    ],
)
def test_groups_that_resemble_values_headers_or_matrices(read, groups):
    content = "".join(",".join(map(str, group)) + "\n" for group in groups)
    assert groups_of(read(content)) == groups_of(sis.read(groups)) == faces(groups)


MATRIX = ",Ana,Bo,Cy,Di\nAna,0,1,0,0\nBo,1,0,1,0\nCy,0,1,0,1\nDi,0,0,1,0\n"


@pytest.mark.parametrize("format", [None, "matrix"])
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (MATRIX.replace("Bo", "BO", 1), "only one side has BO, Bo"),
        (MATRIX.replace("\n", ",ok\n"), "Remove any totals, remarks"),
    ],
)
def test_a_spoilt_matrix_is_named_as_one(read, content, cause, format):
    with pytest.raises(sis.InputError, match=cause):
        read(content, format=format)


def test_a_row_of_totals_below_a_matrix(read):
    expected = faces([["Ana", "Bo"], ["Bo", "Cy"], ["Cy", "Di"]])
    assert groups_of(read(MATRIX + "Total,1,2,2,1\n")) == expected


def test_a_star_of_neighbours_is_not_told_from_a_group_and_two_loners(read):
    content = "Bo,Cy,Ana\nAna\nCy\n"
    with pytest.raises(sis.InputError, match='(?s)`format="adjlist"`.*`format="groups"`'):
        read(content)
    assert groups_of(read(content, format="adjlist")) == faces([["Bo", "Cy"], ["Bo", "Ana"]])
    assert groups_of(read(content, format="groups")) == faces([["Bo", "Cy", "Ana"]])


def test_windows_over_dates_in_either_order(read):
    for dates in ("31/01/2024", "01/02/2024"), ("01/31/2024", "02/01/2024"):
        content = f"{dates[0]},a,b\n{dates[0]},b,c\n{dates[1]},a,c\n"
        assert [len(read(content, window=86400 * days).triangles) for days in (1, 2)] == [0, 1]


def test_one_stray_byte_changes_no_other_label(read):
    structure = read("Zoë,José\nJosé,Éva\n".encode() + b"Bo,Ren\xe9\n")
    assert set(structure.labels) == {"Zoë", "José", "Éva", "Bo", "René"}
    assert "Line 3" in structure.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("row", "odd"),
    [
        ("{t} {i} {j}", ""),
        ("  {t}   {i} {j} ", ""),
        ("{t}, {i}, {j}", ""),
        ("{t} 900000{i} 900000{j}", ""),
        ("{t}\t0{i}\t0{j}\tx", "# a pause"),
        ('{t},"Zoë {i}","Zoë {j}"', "t,i,j"),
        ("{t}.5 ; {i}.0 ; {j} ;", ""),
        ("2024-03-01 09:{t:02}:00 p{i} p{j}", "\n"),
    ],
)
def test_whole_blocks_and_single_lines_agree(read, monkeypatch, row, odd):
    """Blocks with an odd line are split line by line, and the others at once."""
    rng = np.random.default_rng(0)
    first = rng.integers(200, size=30_000)
    second = (first + rng.integers(1, 200, size=30_000)) % 200
    rows = np.column_stack([np.arange(30_000) // 500, first, second]).tolist()
    lines = [row.format(t=t, i=i, j=j) for t, i, j in rows]
    delimiter = next(mark for mark in "\t;, " if mark in row)
    header = delimiter.join("tijx"[: 3 + row.endswith("x")])
    content = "\n".join([header, *lines[:25_000], odd or lines[0], *lines[25_000:]])
    monkeypatch.setattr(text, "BLOCK", 100_000)
    quick = read(content)
    monkeypatch.setattr("simplicial_sis.reading.tables.plain_text.NOT_PLAIN", ["\n"])
    slow = read(content)
    assert quick.labels == slow.labels and quick.n == 200 and quick.notes == slow.notes
    assert np.array_equal(quick.triangles, slow.triangles)
    assert np.array_equal(quick.link_weights, slow.link_weights)
    assert len(quick.links) == len({frozenset(pair) for _, *pair in rows})


@pytest.mark.slow
@pytest.mark.parametrize("delimiter", " \t,;|")
def test_a_leading_zero_far_down_makes_another_person(read, delimiter):
    rows = [(100 + k // 9, k % 7 + 1, (k + 1) % 7 + 1) for k in range(60_000)]
    rows[49_999] = rows[49_999][0], "007", 1
    structure = read("\n".join(delimiter.join(map(str, row)) for row in rows))
    assert set(structure.labels) == {*"1234567", "007"}


@pytest.mark.slow
def test_crowded_windows_in_many_batches_match_networkx(read, monkeypatch):
    monkeypatch.setattr("simplicial_sis.structure.contacts.BATCH", 500)
    graphs = [nx.gnp_random_graph(40, 0.7, seed) for seed in range(8)]
    lines = [f"{1000 + t} {i} {j}" for t, graph in enumerate(graphs) for i, j in graph.edges]
    seen = Counter(
        frozenset(map(str, clique))
        for graph in graphs
        for clique in takewhile(lambda c: len(c) <= 3, nx.enumerate_all_cliques(graph))
        if len(clique) == 3
    )
    structure = read("\n".join(lines))
    triangles = [frozenset(structure.labels[i] for i in row) for row in structure.triangles]
    assert dict(zip(triangles, structure.triangle_weights)) == seen


@pytest.mark.parametrize("fault", ["noon 1 2", "60 1", "60 NA 2", "inf 1 2"])
def test_a_fault_far_down_is_named_by_its_line(read, fault):
    lines = [f"{100 + k // 9} {k % 7} {k % 5 + 7 * (k % 7 == k % 5)}" for k in range(60_000)]
    lines[49_999] = fault
    with pytest.raises(sis.InputError, match="Line 50000"):
        read("\n".join(lines))


@pytest.mark.slow
def test_one_group_on_many_lines(read):
    for stem in "", "p":
        line = " ".join(f"{stem}{i}" for i in range(20)) + "\n"
        assert counts(read(line * 30_000)) == (20, 190, 1140)


@pytest.mark.parametrize(
    "header", ["person_id,household_id", "id,house", "pid,hid", "pupil,class_no", "nr,gruppe"]
)
def test_a_roster_is_no_network_although_its_numbers_overlap(read, header):
    content = header + "\n" + "".join(f"{person},{person // 3}\n" for person in range(1, 30))
    group, member = header.split(",")[::-1]
    assert {"format": "memberships", "columns": f"{group},{member}"} in advice(read, content)


@pytest.mark.parametrize(("name", "no", "yes"), [("y", 0, 1), ("advice", "FALSE", "TRUE")])
@pytest.mark.parametrize("time", ["", "time,"])
def test_a_table_of_all_pairs_is_asked_about(read, name, no, yes, time):
    rows = [(a, b, yes if a + b in "abcd" else no) for a, b in combinations("abcd", 2)]
    content = f"{time}ego,alter,{name}\n" + "".join(
        f"{time and '5,'}{a},{b},{x}\n" for a, b, x in rows
    )
    assert groups_of(read(content, **advice(read, content)[0])) == PATH


@pytest.mark.parametrize("scale", [1, 10**3, 10**6, 10**9])
def test_unix_times_are_scaled_to_seconds(read, scale):
    rows = zip([0, 20, 40, 900], ["a,b", "b,c", "a,c", "c,d"])
    content = "".join(f"{(UNIX[0] + time) * scale},{pair}\n" for time, pair in rows)
    structure = read(content, window=300)
    assert len(structure.triangles) == 1 and ("scaled" in str(structure.notes)) == (scale > 1)


def test_a_header_names_nobody_in_an_adjacency_list(read):
    content = "name,friend1,friend2\nAna,Bo,Cy\nBo,Di,\n"
    assert advice(read, content) == [{"format": "adjlist"}]
    assert read(content, format="adjlist").labels == ["Ana", "Bo", "Cy", "Di"]
