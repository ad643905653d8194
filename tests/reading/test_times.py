"""Contacts that last, timed groups, and logs of who was where."""

from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from readers import advice, sets_of, weights_of

import simplicial_sis as sis


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("ending", ["end", "duration"])
def test_intervals_agree_with_a_look_at_every_second(seed, ending, monkeypatch):
    monkeypatch.setattr("simplicial_sis.structure.contacts.BATCH", 2 ** (3 + seed))
    rng = np.random.default_rng(seed)
    pairs = [rng.choice(list("abcdef"), 2, replace=False) for _ in range(60)]
    table = pd.DataFrame(pairs, columns=["i", "j"]).assign(start=rng.integers(90, size=60))
    durations = rng.integers(1, 25, 60)
    table[ending] = durations + table.start * (ending == "end")
    faces, cliques = Counter(), Counter()
    for second in range(120):
        is_active = (table.start <= second) & (second < table.start + durations)
        graph = nx.from_pandas_edgelist(table[is_active], "i", "j")
        held = [sorted(clique) for clique in nx.find_cliques(graph)]
        cliques.update(map("".join, held))
        faces.update({"".join(x) for c in held for n in (2, 3) for x in combinations(c, n)})
    structure = sis.read(table)
    assert weights_of(structure) == faces and sets_of(structure) == cliques
    assert structure.listing.contacts.ends.tolist() == (table.start + durations).tolist()


def test_the_groups_of_stamped_contacts_are_each_windows_cliques(read):
    rows = [(20, *pair) for pair in combinations("abcd", 2)] + [(40, "a", "b"), (60, "b", "a")]
    content = "t i j\n" + "".join("{} {} {}\n".format(*row) for row in rows)
    assert sets_of(read(content)) == {"abcd": 1, "ab": 2}
    assert sets_of(read(content, window=60)) == {"abcd": 1}


def test_a_window_takes_every_contact_that_touches_it(read):
    content = "start,end,i,j\n0,25,a,b\n21,22,b,c\n38,41,a,c\n"
    assert weights_of(read(content, window=20)) == {"ab": 2, "bc": 1, "ac": 2, "abc": 1}


@pytest.mark.parametrize(
    "content",
    [
        "start,end,i,j\n2024-03-01 09:00,2024-03-01 09:10,a,b\n",
        "date,start,end,i,j\n2024-03-01,09:00,09:10,a,b\n",
        "time,duration,i,j\n2024-03-01 09:00,600,a,b\n",
        "time,duration,i,j\n09:00,00:10:00,a,b\n",
        "time,duration,i,j\n1700000000000,600000,a,b\n",
    ],
)
def test_spellings_of_ten_minutes(read, content):
    assert weights_of(read(content)) == {"ab": 600}


def test_the_columns_of_an_interval_can_be_given(read):
    assert weights_of(read("a b 5 9\n", format="contacts", columns="3,4,1,2")) == {"ab": 4}


@pytest.mark.parametrize("row", ["9,5,b,c", "5,,b,c", "5,soon,b,c"])
def test_a_contact_without_a_sound_end_is_named(read, row):
    with pytest.raises(sis.InputError, match="Line 3 .* no end, or ends before"):
        read(f"start,end,i,j\n0,9,a,b\n{row}\n")


@pytest.mark.parametrize(
    "content",
    [
        'time,members\n5,"a,b,c"\n9,"c, d"\n',
        "time\tparticipants\n5\t['a', 'b', 'c']\n9\tc;d\n",
        "time,p1,p2,p3\n5,a,b,c\n9,c,d,\n",
        "time,meeting,person\n5,x,a\n5,x,b\n5,x,c\n9,y,c\n9,y,d\n",
    ],
)
def test_timed_groups_keep_their_times(read, content):
    structure = read(content)
    assert sets_of(structure) == {"abc": 1, "cd": 1}
    assert structure.listing.groups.starts.tolist() == [5, 9]


def test_a_frame_may_hold_the_members_as_lists():
    assert sets_of(sis.read(pd.DataFrame({"t": [5], "members": [list("abc")]}))) == {"abc": 1}


def test_a_log_of_who_was_where(read):
    content = "time,room,person\n0,lab,a\n0,lab,b\n10,lab,c\n70,lab,a\n70,lab,b\n"
    (options,) = advice(read, content)
    assert sets_of(read(content, **options)) == {"ab": 2}
    assert sets_of(read(content, window=60, **options)) == {"abc": 1, "ab": 1}


def test_bensons_times_are_kept_in_seconds(tmp_path):
    parts = {"nverts": "2 3", "simplices": "1 2 1 2 3", "times": "1000000000000 1000000060000"}
    for part, cells in parts.items():
        (tmp_path / f"x-{part}.txt").write_text(cells.replace(" ", "\n"))
    assert sis.read(tmp_path / "x-nverts.txt").listing.groups.starts.tolist() == [1e9, 1e9 + 60]
