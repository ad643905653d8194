"""A timed record gives one timeline, however its times are written."""

import json
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from readers import advice, follow, offered, save, weights_of
from support import run_here

import simplicial_sis as sis

#: Seconds after the first contact. The clocks in Berlin go back between the last two.
SECONDS, PAIRS = [0, 300, 86_400, 4 * 86_400 + 1500], ["ab", "bc", "ac", "cd"]
BERLIN = ZoneInfo("Europe/Berlin")


def record(spell, first=datetime(2024, 3, 4, 9), header=("time", "source", "target")):
    times = (spell(first + timedelta(seconds=x)) for x in SECONDS)
    return [header, *([*np.array([time], object).ravel(), *x] for time, x in zip(times, PAIRS))]


def written(format):
    return lambda time: time.strftime(format)


def in_berlin(format):
    first = datetime(2024, 10, 24, 7, tzinfo=UTC)
    return record(lambda time: time.astimezone(BERLIN).strftime(format), first)


WAYS = {
    "ISO": record(datetime.isoformat),
    "cells of dates": record(lambda time: time),
    "American": record(written("%m/%d/%Y %I:%M %p")),
    "British": record(written("%d/%m/%y %H:%M:%S")),
    "German": record(written("%d.%m.%Y, %H:%M")),
    "SAS": record(lambda time: time.strftime("%d%b%Y:%H:%M:%S").upper()),
    "C": record(datetime.ctime),
    "packed": record(lambda time: int(time.strftime("%Y%m%d%H%M"))),
    "two columns": record(lambda x: (x.date(), x.time()), header=("date", "time", "i", "j")),
    "Unix": record(lambda time: int(time.replace(tzinfo=UTC).timestamp() * 1000)),
    "durations": record(lambda time: time - datetime(2024, 3, 4)),
    "offsets": in_berlin("%Y-%m-%dT%H:%M%z"),
    "names of zones": in_berlin("%Y-%m-%d %H:%M %Z"),
    "JavaScript": in_berlin("%a %b %d %Y %H:%M:%S GMT%z (Central European Time)"),
}


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("way", WAYS)
def test_any_way_to_write_the_times(way, suffix, tmp_path):
    path = save(WAYS[way], tmp_path / f"contacts.{suffix}")
    found, asked = follow("inspect", path, "--window", 600, cwd=tmp_path, meaning="4 March")
    assert (found["record"]["span"], found["record"]["step"]) == (SECONDS[-1], 300)
    assert bool(asked) == (way in ("American", "British", "packed"))


@pytest.mark.parametrize("seed", range(12))
def test_a_given_format_reads_what_strftime_wrote(seed):
    rng = np.random.default_rng(seed)
    order = rng.permutation(["%d", rng.choice(["%m", "%b", "%B"]), "%Y"])
    format = rng.choice(["/", "-", ".", " ", ""]).join(order)
    clock = rng.choice(["", " %H:%M", " %Hh%M", "T%I.%M%p"])
    minutes = rng.integers(10**6, size=30) // (1 if clock else 1440) * (1 if clock else 1440)
    times = [datetime(2023, 1, 1) + timedelta(minutes=int(x)) for x in minutes]
    frame = pd.DataFrame({"t": [x.strftime(format + clock) for x in times], "i": 1, "j": 2})
    starts = sis.read(frame, date_format=format + clock).listing.contacts.starts
    assert starts.tolist() == (datetime(2023, 1, 1, tzinfo=UTC).timestamp() + 60 * minutes).tolist()


WEEK = "date,i,j\n03/04/2024,a,b\n03/05/2024,b,c\n03/08/2024,a,c\n"


def test_the_order_is_asked_for_only_where_a_result_depends_on_it(read, tmp_path):
    in_doubt = read(WEEK)
    assert len(in_doubt.links) == 3 and "2024" not in in_doubt.summary
    spells = "start,end,i,j\n03/04/2024 09:00,03/04/2024 09:10,a,b\n"
    assert weights_of(read(spells + "03/05/2024 09:00,03/05/2024 09:01,a,b\n")) == {"ab": 660}
    groups = "date,p1,p2,p3\n03/04/2024,a,b,c\n03/05/2024,b,c,d\n"
    for depends in (
        lambda: sis.simulate(in_doubt, 1, 0, timed=True, unit="1d"),
        lambda: sis.simulate(in_doubt, 1, 0, unit="1d", schedule=[at("2024-03-05")]),
        lambda: read(WEEK, window="1w"),
        lambda: read(spells + "03/05/2024 09:00,03/06/2024 09:00,a,b\n"),
        lambda: sis.write_hif(read(groups), tmp_path / "a.json"),
    ):
        with pytest.raises(sis.InputError, match="(?s)day or the month.*%d/%m/%Y.*%m/%d/%Y"):
            depends()


def test_one_date_far_down_settles_or_spoils_the_whole_file(read):
    rows = "t,i,j\n" + "03/04/2024,a,b\n" * 30_000 + "03/13/2024,b,c\n"
    assert "from 2024-03-04 to 2024-03-13 (10d" in read(rows, window=60).summary
    with pytest.raises(sis.InputError, match="Line 30002 has '03/13/2024'.*Line 30003 has '13/03"):
        read(rows + "13/03/2024,a,c\n")


def test_numbers_that_could_be_dates_can_be_called_numbers(read):
    content = "t,i,j\n20240228,a,b\n20240301,b,c\n"
    for format, span in ("%Y%m%d", 2 * 86_400), ("none", 73):
        assert np.ptp(read(content, window=1, date_format=format).listing.contacts.starts) == span


def test_a_workbook_with_a_date_a_start_and_an_end(tmp_path):
    nine = datetime(2024, 3, 1, 9)
    rows = [("date", "start", "end", "i", "j")]
    for day, hours, pair in (1, 1, "ab"), (1, 2, "bc"), (2, 1, "ab"):
        rows.append(
            (date(2024, 3, day), nine.time(), (nine + timedelta(hours=hours)).time(), *pair)
        )
    path = save(rows, tmp_path / "a.xlsx")
    for source in path, pd.read_excel(path):
        assert weights_of(sis.read(source)) == {"ab": 7200, "bc": 7200}


def test_a_tick_scales_numbered_times_and_durations(read):
    slots = "time,duration,i,j\n3,2,a,b\n10,1,b,c\n"
    assert weights_of(read(slots, tick="5min")) == {"ab": 600, "bc": 300}
    assert "from 3 to 11 (40min)" in read(slots, tick=300).summary
    dated = "time,duration,i,j\n2024-03-01 09:00,15,a,b\n"
    assert weights_of(read(dated, tick="1min")) == {"ab": 900}
    assert "taken as seconds" in str(read(dated).notes)
    for content in "a b\nb c\n", WEEK:
        with pytest.raises(sis.InputError, match="`tick` is for tables with numbered times"):
            read(content, tick="1d")


def test_a_format_that_fits_nothing_is_warned_of(read):
    with pytest.warns(sis.ModelWarning, match="was not used"):
        assert "2024-03-04" in read("t,i,j\n2024-03-04,a,b\n", date_format="%d/%m/%Y").summary


@pytest.mark.parametrize("command", ["inspect", "solve --model group", "simulate --runs 2"])
def test_each_command_says_what_it_understood(command, tmp_path):
    (tmp_path / "a.csv").write_text(WEEK)
    point = ["--lam", 1, "--lam-delta", 0] * (command != "inspect")
    flags = [*command.split(), "a.csv", *point, "--date-format", "%m/%d/%Y"]
    said = run_here(*flags, cwd=tmp_path).stderr.splitlines()
    assert "3 people" in said[1] and "3 timed contacts" in said[1]
    assert "from 2024-03-04 to 2024-03-08 (5d" in said[2] and "steps of at least 1d" in said[2]


def at(time):
    return {"time": time, "scale": {"beta": 0}}


@pytest.mark.parametrize(
    ("time", "begin", "days"),
    [
        (date(2024, 3, 6), 0, 1.625),
        ("2024-03-06 21:00", 0, 2.5),
        ("03/06/2024", "12h", 1.125),
        (datetime(2024, 3, 6, 20, tzinfo=UTC), 0, 2.5),
        ("2024-03-04", 0, 0),
    ],
)
def test_a_schedule_takes_dates_on_the_records_clock(read, time, begin, days):
    content = "t,i,j\n03/04/2024 09:00+01:00,a,b\n03/08/2024 09:00+01:00,b,c\n"
    contacts = read(content, date_format="%m/%d/%Y")
    options = {"timed": True, "unit": "1d", "begin": begin, "t_max": 3, "runs": 1, "events": True}
    log = sis.simulate(contacts, 1, 0, schedule=[at(time)], **options).events
    assert log.time[log.reaction.str.startswith("schedule")].tolist() == [days]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("t,i,j\n0,a,b\n20,b,c\n", {"unit": "1min"}, "contacts have no dates"),
        ("t,i,j\n2024-03-07,a,b\n", {"unit": "1d"}, "runs begin at 2024-03-07"),
        ("t,i,j\n2024-03-01,a,b\n", {}, "needs `unit`"),
        ("t,i,j\n2024-03-01,a,b\n", {"unit": "1d", "timed": True, "begin": "random"}, "at random"),
    ],
)
def test_a_schedules_date_needs_a_place_in_the_record(read, content, options, cause):
    with pytest.raises(sis.InputError, match=cause):
        sis.simulate(read(content), 1, 0, schedule=[at("2024-03-06")], **options)


def test_a_schedule_in_a_file_and_a_week_of_american_dates(tmp_path):
    (tmp_path / "a.csv").write_text(WEEK)
    (tmp_path / "s.toml").write_text('[[at]]\ntime = 2024-03-06\nclose = { nodes = ["a"] }\n')
    flags = "simulate a.csv --timed --unit 1d --lam 1 --lam-delta 0 --runs 2 --schedule s.toml"
    _, american = offered(run_here(*flags.split(), cwd=tmp_path))
    result = run_here(*flags.split(), *american, "--json", cwd=tmp_path)
    assert json.loads(result.stdout)["shutdowns"][0]["time"] == 2


def test_the_advice_joins_a_date_and_its_time_of_day(read):
    rows = "13.03.2024;08:00;A;B\n13.03.2024;12:00;B;C\n13.03.2024;17:00;A;C\n"
    named = read("Datum;Uhrzeit;Person 1;Person 2\n" + rows)
    assert 'columns="Datum,Uhrzeit,3,4"`' in str(named.notes)
    content = "Datum;Uhrzeit;Wer;Wen\n" + rows
    found = read(content, **advice(read, content)[0])
    assert np.diff(found.listing.contacts.starts).tolist() == [4 * 3600, 5 * 3600]


@pytest.mark.parametrize("time", ["2024-03-01 09:00", "540"])
def test_durations_in_a_unit_of_their_own(read, time):
    content = f"time,Duration (min),from,to\n{time},15,a,b\n"
    assert 'give `columns="time,2,from,to"` and their unit as `tick`' in str(read(content).notes)
    assert weights_of(read(content, columns="time,2,from,to", tick="1min")) == {"ab": 900}


def test_a_day_of_the_month_is_no_time(read):
    with pytest.raises(sis.InputError, match="split over year,month,day"):
        read("year,month,day,from,to\n2024,1,5,a,b\n2024,2,5,b,c\n2024,3,5,a,c\n")


def test_a_mistyped_year_is_pointed_out(read):
    content = "t,i,j\n" + "".join(f"2024-03-{day:02},a,b\n" for day in range(1, 20))
    assert "far" not in str(read(content).notes)
    assert "Line 6 has '2042-03-05'" in str(read(content.replace("2024-03-05", "2042-03-05")).notes)


@pytest.mark.parametrize("first", [0, 10_100, 28_820, 42_000, 1_701_010_100, 1_700_000_000_000])
def test_ordinary_numbers_raise_no_question(read, first):
    content = "t,i,j\n" + "".join(f"{first + step},a,b\n" for step in range(20))
    assert read(content, window=5).n == 2


def test_numpys_own_times_in_a_list_are_no_numbers():
    first = np.datetime64("2024-03-01T09:00", "ns")
    rows = [{"time": first, "duration": np.timedelta64(10**9 * 60, "ns"), "i": "a", "j": "b"}]
    assert weights_of(found := sis.read(rows)) == {"ab": 60} and "2024-03-01 09:00" in found.summary


def test_the_start_and_the_end_are_on_one_clock(read):
    content = "start,end,i,j\n2024-03-01 09:00:00,2024-03-01 09:01:00+01:00,a,b\n"
    assert weights_of(read(content)) == {"ab": 60}
    with pytest.raises(sis.InputError, match="Line 2 .*an end only if its start is"):
        read(content.replace("2024-03-01 09:00", "09:00"))
