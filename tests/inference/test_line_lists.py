"""A line list gives one fit, however it is saved, and every question's advice leads there."""

import math
from contextlib import suppress
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pytest
from readers import follow, offered, save
from scipy.optimize import minimize_scalar
from support import run_here

import simplicial_sis as sis

LINKS = [pair.split() for pair in ["a b", "a c", "b c", "c d", "b d", "d e", "e f", "f g", "g h"]]
#: The steps at which each case begins and ends.
CASES = {"a": (0, 6), "b": (2, 9), "c": (4, 10), "d": (7, 11), "e": (9, None)}
SIR = 'states = ["S", "I", "R"]\n[reactions]\n"S + I -> 2I" = "beta"\n"I -> R" = "mu"\n'
FIT = "fit", "net.csv", "--process", "sir.toml", "--events"
NETWORK = sis.read(LINKS)
REACTIONS = [sis.Reaction("S + I -> 2I", "beta"), sis.Reaction("I -> R", "mu")]
PROCESS, SI = sis.Process("SIR", REACTIONS), sis.Process("SI", REACTIONS[:1])


def by_hand():
    """The rates for each step, from a chain-binomial likelihood that shares no code with ours."""

    def is_ill(person, step):
        onset, end = CASES.get(person, (math.inf, None))
        return onset <= step < (end or math.inf)

    def misfit(beta):
        total = 0
        for step in range(11):
            for person in "abcdefgh":
                onset = CASES.get(person, (math.inf,))[0]
                ill = sum(is_ill(x, step) for link in LINKS if person in link for x in link)
                if onset > step:
                    escape = math.exp(-beta * ill)
                    total -= math.log(1 - escape if onset == step + 1 else escape)
        return total

    beta = minimize_scalar(misfit, bounds=(0.01, 2), options={"xatol": 1e-9}).x
    days_ill = sum((end or 11) - onset for onset, end in CASES.values())
    return np.array([beta, -math.log(1 - 4 / days_ill)])


RIGHT = by_hand()


@pytest.fixture
def folder(tmp_path):
    save(LINKS, tmp_path / "net.csv")
    (tmp_path / "sir.toml").write_text(SIR)
    return tmp_path


def rates(found):
    if isinstance(found, dict):
        return [found["estimates"][name]["value"] for name in ("beta", "mu")]
    return [found.estimates[name].value for name in ("beta", "mu")]


def line_list(spell, first=date(2024, 3, 1), days=1, never=None, header=("id", "I", "R")):
    """All the days of its default lie in the first twelve of March, so their order is in doubt."""

    def cell(step):
        return never if step is None else spell(first + timedelta(days * step))

    return [header, *([person, *map(cell, steps)] for person, steps in CASES.items())]


def written(format):
    return lambda day: day.strftime(format)


def in_berlin(day, hour=0):
    return datetime(day.year, day.month, day.day, hour, tzinfo=ZoneInfo("Europe/Berlin"))


AUTUMN = date(2024, 10, 22)
#: Each way to write the list, and whether the reader must ask for its format.
WAYS = {
    "ISO": (line_list(str), False),
    "cells of dates": (line_list(lambda day: day), False),
    "American": (line_list(written("%m/%d/%Y")), True),
    "British": (line_list(written("%d/%m/%Y")), True),
    "short, without zeros": (line_list(lambda x: f"{x.month}/{x.day}/24"), True),
    "settled by a 13th": (line_list(written("%m/%d/%Y"), date(2024, 3, 2)), False),
    "short ISO": (line_list(written("%y-%m-%d")), True),
    "short and packed": (line_list(written("%m%d%y"), date(2024, 2, 25)), True),
    "German": (line_list(written("%d.%m.%Y")), False),
    "Excel's": (line_list(written("%d-%b-%y")), False),
    "Stata's": (line_list(lambda day: day.strftime("%d%b%Y").lower()), False),
    "in words": (line_list(written("%A, %B %d, %Y")), False),
    "packed": (line_list(lambda day: int(day.strftime("%Y%m%d")), date(2024, 2, 25)), True),
    "midnights": (line_list(lambda day: in_berlin(day).isoformat(), AUTUMN), False),
    "mornings": (line_list(lambda day: in_berlin(day, 8).isoformat(), AUTUMN), False),
    "any hour": (line_list(lambda day: in_berlin(day, day.day % 24).isoformat(), AUTUMN), False),
    "one clock": (line_list(lambda x: f"{x} 14:30" if x.day == 8 else str(x)), False),
}


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("way", WAYS)
def test_any_way_to_write_the_dates(way, suffix, folder):
    rows, asks = WAYS[way]
    save(rows, folder / f"cases.{suffix}", ";")
    meanings = {"packed": "a year, a month and a day", "short and packed": "a month, a day"}
    meaning = meanings.get(way, "March 2024")
    found, asked = follow(*FIT, f"cases.{suffix}", "--step", 1, cwd=folder, meaning=meaning)
    assert rates(found) == pytest.approx(RIGHT, rel=1e-5)
    assert asked == ({"--date-format"} if asks else set())


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("never", [0, -99, "unknown", "-", "1900-01-01"])
def test_a_real_list_needs_only_the_advice(never, suffix, folder):
    header = "Case", "Date of onset", "recovered on"
    rows = line_list(written("%m/%d/%Y"), never=never, header=header)
    if never == "1900-01-01":
        rows = line_list(str, never=never, header=header)
    rows = [["Outbreak in March"], [], *rows, rows[2], ["f", never, never]]
    save(rows, folder / f"cases.{suffix}")
    found, asked = follow(*FIT, f"cases.{suffix}", cwd=folder, meaning="March 2024")
    assert rates(found) == pytest.approx(RIGHT, rel=1e-5)
    assert asked >= {"--column", "--missing", "--step"}
    assert "Repeats of a change dropped: 2, the first in line 9." in found["notes"]


@pytest.mark.parametrize("format", ["%G-W%V", "%G%V", "%Y-%m-%d"])
def test_weekly_times_are_advised_their_own_step(format, folder):
    save(line_list(written(format), date(2023, 11, 20), days=7), folder / "cases.csv")
    found, _ = follow(*FIT, "cases.csv", cwd=folder, meaning="week")
    assert rates(found) == pytest.approx(RIGHT / 7, rel=1e-5)
    assert "steps of 1w" in found["about"]


@pytest.mark.parametrize("never", [0, -1, -99, 999])
def test_a_code_among_numbers_is_asked_about(never, folder):
    rows = [*line_list(lambda day: day.day, never=never), ["f", never, never]]
    save(rows, folder / "cases.csv")
    found, asked = follow(*FIT, "cases.csv", "--step", 1, cwd=folder)
    assert rates(found) == pytest.approx(RIGHT, rel=1e-5) and asked == {"--missing"}


def test_a_zero_may_be_a_time_in_one_column_and_a_code_in_another(folder):
    save(line_list(lambda day: day.day - 1, never=0), folder / "cases.csv")
    found, _ = follow(*FIT, "cases.csv", "--step", 1, cwd=folder)
    assert rates(found) == pytest.approx(RIGHT, rel=1e-5)
    # Someone who was ill and well again at time 0 is immune from the start.
    save([*line_list(lambda day: day.day - 1), ["h", 0, 0]], folder / "cases.csv")
    found, _ = follow(*FIT, "cases.csv", "--step", 1, cwd=folder, meaning="it is a time")
    assert "At the start: 1 in I, 1 in R." in found["about"]


def as_frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


FRAMES = {
    "dates": as_frame(line_list(lambda day: day)),
    "timestamps": as_frame(line_list(pd.Timestamp)),
    "zoned": as_frame(line_list(in_berlin, AUTUMN)),
    "Polars": pl.DataFrame(line_list(in_berlin, date(2024, 3, 25))[1:], list("nIR"), orient="row"),
    "timedeltas": as_frame(line_list(lambda day: day - date(2024, 3, 1))),
    "nanoseconds": as_frame(line_list(lambda day: day - date(2024, 3, 1))).astype(
        dict.fromkeys("IR", "timedelta64[ns]")
    ),
    "timedeltas as text": as_frame(line_list(lambda day: f"{day.day} days")),
}


@pytest.mark.parametrize("kind", FRAMES)
def test_any_type_of_column(kind):
    found = sis.fit(NETWORK, FRAMES[kind], process=PROCESS, step="1d")
    assert rates(found) == pytest.approx(RIGHT, rel=1e-5) and "per 1d" in found.about


def test_python_is_advised_in_its_own_words():
    cases = as_frame(line_list(written("%m/%d/%Y"), never="x", header=["id", "onset", "end"]))
    options = {"process": PROCESS, "step": 1}
    for _ in range(3):
        with pytest.raises(sis.InputError) as question:
            sis.fit(NETWORK, cases, **options)
        lines = [x for x in str(question.value).splitlines()[1:] if "3 January" not in x]
        options |= eval(f"dict({lines[0].split('`')[1]})")
    assert rates(sis.fit(NETWORK, cases, **options)) == pytest.approx(RIGHT, rel=1e-5)


def test_it_says_what_it_understood_so_that_a_mistyped_year_shows():
    cases = as_frame(line_list(written("%d.%m.%Y"), header=["id", "onset", "R"]))
    cases.loc[3, "R"] = "12.03.2042"
    with pytest.warns(sis.ModelWarning, match="Row 4 has '12.03.2042', which lies far"):
        found = sis.fit(NETWORK, cases, process=PROCESS, step=1, columns={"I": "onset"})
    assert found.about.splitlines() == [
        "A fit to 8 changes of state in 1 outbreak, watched from 2024-03-01 to 2042-03-12.",
        "Rates are per 1d. Times are known to steps of 1d. They were read as %d.%m.%Y.",
        "Of 8 people, 5 are listed. At the start: 1 in I. Changes after that: 4 to I (onset), "
        "4 to R.",
    ]


@pytest.mark.parametrize(
    ("rows", "flags", "cause"),
    [
        ("a,20/01/2024,\nb,03/02/2024,\nc,02/14/2024,", "", "Line 2 has '20/01/2024'.*Line 4 has"),
        ("a,2024-03-01,\nb,04/03/2024,", "", "Line 2 .*Line 3 .*written in one way"),
        ("a,01/03/2024,\nb,13/03/2024,", "--date-format %m/%d/%Y", "Line 3 .*only %d/%m/%Y"),
        ("a,2024-03-01,\nb,2024-02-30,", "", "Line 3 has '2024-02-30'"),
        ("a,2024-03-01,\nb,2024-03-02,45360", "", "Line 3 has '45360' as its R"),
        ("a,20240301,\nb,2024032,", "--date-format %Y%m%d", "Line 3 has '2024032'"),
        ("a,2023-W51,\nb,2023-W53,", "", "Line 3 has '2023-W53'"),
        ("a,2024-03-01 09:00 CST,\nb,2024-03-12 09:00 CDT,", "", "several time zones"),
        ("a,1,\nb,3,\nd,,9\ne,5,", "", "Line 4 .*'d' goes from S to R"),
        ("a,1,\nb,3,", "--date-format %d/%m", "one for the year"),
        ("a,1,\nb,3,", "--column E I", "cannot take 'E'"),
        ("a,1,\nb,3,", "--column I onset", "no column 'onset'. Its header has: id, I, R"),
        ("a,1,\nb,3,", "--column I I --column R I", "one column twice"),
    ],
)
def test_refusals_name_the_cause_and_the_rows(rows, flags, cause, folder):
    (folder / "cases.csv").write_text(f"id,I,R\n{rows}\n")
    result = run_here(*FIT, "cases.csv", "--step", 1, *flags.split(), cwd=folder)
    assert result.returncode == 2 and pd.Series(result.stderr).str.contains(cause).item()


def test_a_flag_for_both_tables_is_unused_only_if_neither_has_a_use(folder):
    save(line_list(written("%m/%d/%Y"), never=-99), folder / "cases.csv")
    flags = "--step 1 --date-format %m/%d/%Y --missing -99 777".split()  # noqa: SIM905
    warnings = run_here(*FIT, "cases.csv", *flags, cwd=folder).stderr.split("warning:")[1:]
    assert len(warnings) == 1 and "--missing 777" in warnings[0]


def test_a_list_in_a_workbook_of_several_sheets(folder):
    with pd.ExcelWriter(folder / "study.xlsx") as book:
        pd.DataFrame(LINKS, columns=["from", "to"]).to_excel(book, sheet_name="links", index=False)
        as_frame(line_list(str)).to_excel(book, sheet_name="cases")
    command = "fit", "study.xlsx", "--member", "links", "--process", "sir.toml", "--step", 1
    assert "'study.xlsx#cases'" in run_here(*command, "--events", "study.xlsx", cwd=folder).stderr
    found, _ = follow(*command, "--events", "study.xlsx#cases", cwd=folder)
    assert rates(found) == pytest.approx(RIGHT, rel=1e-5)


#: One contact on each day. Of the four chances to infect after the first day, three are taken.
MEETINGS, ONSETS = ["ab", "bc", "ac", "cd", "bd", "de"], {"a": 0, "c": 2, "d": 3, "e": 5}


def timed_fit(contact_time, case_time, reading=None, **options):
    rows = [(contact_time(day), *pair) for day, pair in enumerate(MEETINGS)]
    contacts = sis.read(pd.DataFrame(rows, columns=["time", "i", "j"]), **reading or {})
    cases = pd.DataFrame({"id": list(ONSETS), "I": list(map(case_time, ONSETS.values()))})
    return sis.fit(contacts, cases, process=SI, timed=True, **{"step": "1d"} | options)


def dated(format, first=date(2024, 3, 3)):
    return lambda day: (first + timedelta(day)).strftime(format)


def test_a_date_means_the_same_day_for_contacts_and_for_cases():
    for contacts, cases in ("%F", "%d.%m.%Y"), ("%d %b %Y", "%F 14:3%w"):
        beta = timed_fit(dated(contacts), dated(cases)).estimates["beta"].value
        assert beta == pytest.approx(math.log(4))


@pytest.mark.parametrize("clock", ["00:30", "23:00", "00:30+09:00", "23:00-08:00"])
def test_a_contact_at_any_hour_can_cause_a_case_of_its_local_day(clock):
    found = timed_fit(dated(f"%F {clock}"), dated("%F"), {"window": "30min"})
    assert found.estimates["beta"].value == pytest.approx(48 * math.log(4))


def test_a_week_means_the_same_week_for_contacts_and_for_cases():
    def week(number):
        return (date(2023, 12, 11) + timedelta(7 * number)).strftime("%G-W%V")

    assert timed_fit(week, week, step="1w").estimates["beta"].value == pytest.approx(
        math.log(4) / 7
    )


def test_contacts_in_numbered_days_need_their_tick():
    def at_the_end(day):
        """A numbered time is a moment, so the step that ends at t has the contacts of t - 1."""
        return day and day + 1

    with pytest.warns(sis.ModelWarning, match="lasts only 6s.*`tick="):
        timed_fit(int, at_the_end, unit="1d")
    found = timed_fit(int, at_the_end, {"tick": "1d"}, unit="1d")
    assert found.estimates["beta"].value == pytest.approx(math.log(5 / 2))


def test_a_record_whose_order_is_in_doubt_is_not_matched_to_cases(folder):
    rows = [(dated("%m/%d/%Y")(day), *pair) for day, pair in enumerate(MEETINGS)]
    save([("date", "from", "to"), *rows], folder / "net.csv")
    save([("id", "I"), *((x, dated("%F")(y)) for x, y in ONSETS.items())], folder / "cases.csv")
    (folder / "sir.toml").write_text('states = ["S", "I"]\n[reactions]\n"S + I -> 2I" = "beta"\n')
    command = *FIT, "cases.csv", "--timed", "--step", 1
    assert len(offered(run_here(*command, cwd=folder))) == 2
    found, _ = follow(*command, cwd=folder, meaning="March")
    assert found["estimates"]["beta"]["value"] == pytest.approx(math.log(4))


@pytest.mark.parametrize("first", [0, 1, 101])
def test_days_that_are_numbered_alike_can_be_aligned(first):
    def numbered(**options):
        return timed_fit(first.__add__, first.__add__, {"tick": "1d"}, unit="1d", **options)

    options = {}
    if first != 1:
        with pytest.warns(sis.ModelWarning, match="same number") as said, suppress(sis.InputError):
            numbered()
        options["begin"] = float(str(said[0].message).split("`begin=")[1].rstrip("`"))
    assert numbered(**options).estimates["beta"].value == pytest.approx(math.log(4))


def test_dated_cases_are_not_placed_among_numbered_contacts():
    with pytest.raises(sis.InputError, match="contacts have none.*`begin`"):
        timed_fit(int, dated("%F"), {"tick": "1d"})


def test_a_list_without_a_header_loses_nobody(folder):
    save(line_list(str)[1:], folder / "cases.csv")
    found, _ = follow(*FIT, "cases.csv", "--column", "I", 2, "--column", "R", 3, cwd=folder)
    assert rates(found) == pytest.approx(RIGHT, rel=1e-5)


def test_a_spreadsheets_error_or_an_empty_formula_is_no_silent_blank(folder):
    save(line_list(str, never="#DIV/0!"), folder / "error.xlsx")
    assert "Line 6 has '#" in run_here(*FIT, "error.xlsx", "--missing", "R=NA", cwd=folder).stderr
    save(line_list(str, never="=B6+7"), folder / "formula.xlsx")
    with pytest.warns(sis.ModelWarning, match="formulas without a stored value"):
        sis.fit(NETWORK, folder / "formula.xlsx", process=PROCESS, step=1)


def test_the_span_may_be_written_as_the_tables_dates_are():
    cases = as_frame(line_list(written("%d/%m/%Y"), date(2024, 2, 25)))
    found = sis.fit(NETWORK, cases, process=PROCESS, step=1, t_max="10/03/2024")
    assert "from 2024-02-25 to 2024-03-10" in found.about


def test_numbered_days_are_advised_the_unit_of_the_table():
    with pytest.raises(sis.InputError, match="as 1d if they count days"):
        sis.fit(NETWORK, as_frame(line_list(lambda day: day.day)), process=PROCESS, step="1d")
