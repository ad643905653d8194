"""A fit does not depend on how its outbreaks are framed, and says which span it understood."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from support import RELEASED

import simplicial_sis as sis

RECOVERY, LINK = sis.Reaction("I -> R", "mu"), sis.Reaction("S + I -> 2I", "beta")
SIR, SI = sis.Process("SIR", [RECOVERY, LINK]), sis.Process("SI", [LINK])
OUTSIDE = sis.Process("SI", [sis.Reaction("S -> I", "x")], parameters={"x": 0.02})
PATH = sis.read([["a", "b"], ["b", "c"]])
RATES = "mu", "beta", "beta_delta", "outside"


def table(*rows):
    return pd.DataFrame(rows, columns=["run", "time", "node", "state"][-len(rows[0]) :])


def value(name, events, process=SIR, structure=PATH, **options):
    return sis.fit(structure, events, process=process, **options).estimates[name].value


def as_line_list(log):
    cases = log.pivot(index=["run", "node"], columns="state", values="time")
    return cases.reindex(columns=["I", "R"]).reset_index()


def numbers(found, unit=1):
    """Each estimate with its interval, in the first unit of time."""
    return {
        (name, end): x and x * (unit if name in RATES else 1)
        for name, estimate in found.estimates.items()
        for end, x in estimate._asdict().items()
    }


@pytest.mark.parametrize("seed", range(8))
def test_no_framing_moves_the_estimates(seed):
    rng = np.random.default_rng(seed)
    has_seeds, step, is_end_given = seed & 1, 2**-3 if seed & 2 else None, seed & 4
    reactions = [*sis.read_process("sir").reactions, sis.Reaction("S -> I", "outside")]
    process = sis.Process("SIR", reactions, parameters={"outside": 0.02})
    structure = sis.RSC(20, 6, 2).sample(seed)
    settings = {"process": process, "runs": 12, "t_max": 3, "seed": seed, "events": True}
    log = sis.simulate(structure, 2, 2, rho0=0.1 * has_seeds, **settings).events
    if step:
        log["time"] = np.ceil(log.time / step) * step
        # In steps a person changes once at most, and only after whoever caused it.
        log = log[~log.duplicated(["run", "node", "time"])]

    def fit(events, shift=0, unit=1, is_start_given=False):
        def moved(time):
            return (time + shift) * unit

        options = {"t_max": moved(3)} if is_end_given else {}
        options |= {"t_min": moved(0)} if is_start_given else {}
        found = sis.fit(structure, events, process=process, step=step and step * unit, **options)
        return numbers(found, unit)

    expected = pytest.approx(fit(log), rel=1e-4, abs=1e-7)
    assert all(x is not None for x in fit(log).values())
    for events in log, log[["node", "state", "time", "run"]], as_line_list(log):
        shift, unit = rng.uniform(-1000, 1000), 10 ** rng.uniform(-4, 5)
        times = [name for name in ("time", "I", "R") if name in events]
        events = events.sample(frac=1, random_state=rng)
        events[times] = (events[times] + shift) * unit
        # A line list does not show when an outbreak without seeds began.
        assert fit(events, shift, unit, "I" in events and not has_seeds) == expected
    if not is_end_given:
        own_shifts = rng.uniform(0, 100, 12)[log.run]
        assert fit(log.assign(time=log.time + own_shifts)) == expected
    if has_seeds and not is_end_given:
        dates = pd.Timestamp("2024-03-01") + pd.to_timedelta(log.time, unit="h")
        dated = sis.fit(structure, log.assign(time=dates), process=process, step=step, unit="1h")
        assert numbers(dated) == expected


def test_quiet_runs_of_a_log_count_as_exposure():
    log = sis.simulate(PATH, rho0=0, process=OUTSIDE, runs=400, t_max=5, events=True).events
    cases = log.time[log.state == "I"]
    right = len(cases) / (cases.sum() + 5 * (3 * 400 - len(cases)))
    found = sis.fit(PATH, log, process=OUTSIDE, t_max=5)
    assert found.estimates["x"].value == pytest.approx(right) and right < 0.03
    quiet = 400 - log.run[cases.index].nunique()
    assert f"400 outbreaks ({quiet} with no change), watched from 0 to 5." in found.about


def test_quiet_runs_that_an_older_log_left_out_are_counted_with_a_note():
    log = table((0, 1.0, "a", "I"), (3, 2.0, "b", "I")).assign(reaction="S -> I", by="[]")
    found = sis.fit(PATH, log, process=OUTSIDE, t_max=5)
    assert found.estimates["x"].value == pytest.approx(2 / (60 - 4 - 3))
    assert "2 runs between" in found.notes[0]


def test_blank_rows_are_outbreaks_in_which_nothing_happened():
    cases = pd.DataFrame({"run": [1, 1, 1, 2, 2, 2], "id": [*"abcabc"], "I": [1.5] + [None] * 5})
    for events in cases, table((1, 1.5, "a", "I"), (2, None, None, None)):
        assert value("x", events, OUTSIDE, t_min=0, t_max=5) == pytest.approx(1 / 26.5)
    with pytest.raises(sis.InputError, match="Nothing happened in outbreak 2.*`t_min`"):
        value("x", pd.concat([cases, cases[:1].assign(run=3, I=4)]), OUTSIDE)


@pytest.mark.parametrize("later", [0, 1e-9, 500])
def test_each_outbreak_lasts_as_long_as_the_longest(later):
    rows = [("A", 0, "a", "I"), ("A", 1.3, "b", "I"), ("B", 0, "a", "I"), ("B", 9.1, "a", "R")]
    events = table(*rows, ("C", later, "c", "I"), ("C", 9.1 + later, "c", "R"))
    found = sis.fit(PATH, events, process=SIR)
    assert found.estimates["mu"].value == pytest.approx(2 / (3 * 9.1 + 7.8))
    assert ("start at different times" in found.notes[0]) == bool(later)
    assert ("for 9.1 units of time" if later else "from 0 to 9.1") in found.about


def test_a_row_without_a_run_is_no_outbreak_of_its_own():
    with pytest.raises(sis.InputError, match="Row 2 .*names no run"):
        value("mu", table(("A", 0, "a", "I"), (None, 1, "b", "I")))


def test_an_outbreak_that_starts_after_the_end_adds_nothing():
    events = table((1, 0, "a", "I"), (1, 2, "a", "R"), (2, 50, "a", "I"))
    assert value("mu", events, t_max=3) == pytest.approx(1 / 2)


@pytest.mark.parametrize(
    ("tied", "others", "mu"),
    [
        ([(0, "c", "I"), (0, "c", "R"), (0, "c", "S")], [(1.5, "b", "I"), (3, "b", "R")], 1 / 4.5),
        ([(1.5, "b", "I"), (1.5, "a", "R")], [(3.1, "b", "R")], 2 / 3.1),
        ([(1, "b", "I"), (1, "c", "I")], [(3, "b", "R")], 1 / 7),
        ([(1, "b", "I"), (1, "b", "R")], [(3, "a", "R")], 2 / 3),
    ],
)
def test_rows_of_one_time_mean_the_same_in_any_order(tied, others, mu):
    fits = [
        sis.fit(PATH, table(*rows, (0, "a", "I"), *others), process=SIR)
        for rows in itertools.permutations(tied)
    ]
    assert [x.estimates["mu"].value for x in fits] == pytest.approx([mu] * len(fits))
    assert np.ptp([x.log_likelihood for x in fits]) < 1e-12


@pytest.mark.parametrize(("time", "words"), [(0, "do not say which"), (1, "twice at one time")])
def test_two_fates_at_one_time_are_refused(time, words):
    process = sis.Process("SIV", [LINK, sis.Reaction("S -> V", "nu")])
    events = table((0, "a", "I"), (time, "b", "I"), (time, "b", "V"), (2, "c", "V"))
    for rows in events, events[::-1]:
        with pytest.raises(sis.InputError, match=words):
            sis.fit(PATH, rows, process=process)


def test_a_move_at_the_start_comes_after_the_first_states():
    move = {"time": 0, "move": {"from": "I", "to": "S", "nodes": ["c"]}}
    settings = {"start": {"I": ["a", "c"]}, "schedule": [move], "runs": 5, "events": True}
    log = sis.simulate(PATH, 0, 0, **settings).events
    right = 5 / log.time.sum()
    assert [value("mu", x, "sis") for x in (log, log[::-1])] == pytest.approx([right] * 2)


def test_a_log_is_fitted_with_its_own_unit():
    log = sis.simulate(PATH, 3, process=SIR, start={"I": ["a"]}, unit="5d", events=True).events
    own = sis.fit(PATH, log, process=SIR)
    assert "per 5d" in own.about and own.estimates["mu"].value == value("mu", log, unit="120h")
    with pytest.raises(sis.InputError, match="units of 5d, and not of 1d"):
        sis.fit(PATH, log, process=SIR, unit="1d")


SPELLS = [("2024-03-01 08:00", "2024-03-01 10:00", "a", "b")]
SPELLS += [("2024-03-01 12:00", "2024-03-01 14:00", "b", "c")]
DATED = sis.read(pd.DataFrame(SPELLS, columns=["start", "end", "source", "target"]))


def test_a_timed_log_is_fitted_in_time_or_not_at_all():
    settings = {"beta": 1, "start": {"I": ["a"]}, "timed": True, "unit": "1h", "t_max": 12}
    log = sis.simulate(DATED, process=SI, runs=200, events=True, **settings).events
    with pytest.raises(sis.InputError, match="played on timed contacts"):
        sis.fit(DATED, log, process=SI)
    with pytest.raises(sis.InputError, match="says where each run began"):
        sis.fit(DATED, log, process=SI, timed=True, begin=1)
    _, low, high = sis.fit(DATED, log, process=SI, timed=True, t_max=12).estimates["beta"]
    assert low < 1 < high < 1.4 * low


def test_an_older_timed_log_gets_a_note_that_times_were_not_used():
    log = pd.read_csv(RELEASED / "log-timed-8c5ff6d.csv").drop(columns="begin")
    contacts = sis.read(RELEASED / "contacts-8c5ff6d.csv")
    assert "timed=True" in str(sis.fit(contacts, log, process="sir", weights=False))


def dated_cases(last):
    return pd.DataFrame({"id": [*"abc"], "I": ["2024-03-01 08:00", "2024-03-01 09:00", last]})


@pytest.mark.parametrize(("unit", "hours"), [("1h", 1), ("7min", 7 / 60), ("0.3d", 7.2)])
def test_an_event_may_fall_on_the_records_last_moment(unit, hours):
    beta = value("beta", dated_cases("2024-03-01 14:00"), SI, DATED, timed=True, unit=unit)
    assert beta == pytest.approx(2 / 3 * hours)


def test_dates_after_a_dated_record_are_not_matched_to_a_repeat():
    late, options = dated_cases("2024-03-09 01:00"), {"timed": True, "unit": "1h"}
    with pytest.raises(sis.InputError, match="Row 3 .*dated after .* to 2024-03-01 14:00"):
        value("beta", late, SI, DATED, **options)
    with pytest.raises(sis.InputError, match="end of the observation is dated after"):
        value("beta", dated_cases(None), SI, DATED, t_max="2024-03-02", **options)
    # Both ways out that the message offers.
    assert value("beta", late, SI, DATED, t_max="2024-03-01 14:00", **options) == pytest.approx(
        1 / 3
    )
    assert "was repeated" in sis.fit(DATED, late, process=SI, begin=0, **options).notes[0]


def test_a_last_step_that_reaches_past_the_record_meets_no_repeat():
    cases = pd.DataFrame({"id": ["a", "c"], "I": ["2024-03-01 08:00"] * 2})
    outside = sis.Process("SI", [LINK, sis.Reaction("S -> I", 0)])
    options = {"process": outside, "timed": True, "unit": "1h", "step": 8}
    found = sis.fit(DATED, cases, t_max="2024-03-01 16:00", **options)
    assert found.log_likelihood_at(beta=1) == pytest.approx(-4)


def test_a_users_column_called_reaction_is_no_log():
    events = table(("2024-03-01", "a", "I"), ("2024-03-03", "b", "I"))
    noted = events.assign(reaction=["none", "scheduled visit"])
    assert value("beta", noted, SI, step=1) == pytest.approx(math.log(2))


@pytest.mark.parametrize(
    ("last", "options"), [(2, {"t_max": 1e308}), (2, {"step": 1e-320}), (1e308, {})]
)
def test_times_past_floating_point_are_refused(last, options):
    with pytest.raises(sis.InputError, match=r"1e\+(100|15)"):
        value("mu", table((0, "a", "I"), (last, "b", "I")), **options)


def test_a_rate_in_real_units_suits_a_dated_table(tmp_path):
    text = 'states = ["S", "I", "R"]\n[reactions]\n"I -> R" = "1.4/w"\n"S + I -> 2I" = "beta"\n'
    (tmp_path / "sir.toml").write_text(text)
    events = table(("2024-03-01", "a", "I"), ("2024-03-03", "b", "I"))
    own, fixed = (
        sis.fit(PATH, events, step=1, **options).log_likelihood
        for options in (
            {"process": tmp_path / "sir.toml"},
            {"process": SIR, "parameters": {"mu": 0.2}},
        )
    )
    assert own == pytest.approx(fixed)


@pytest.mark.parametrize("label", ["l\nm", "c\rd", "=1+1", 'a "b", c'])
def test_our_own_log_reads_back_with_any_label(label, tmp_path):
    trio = sis.read([["u", "v"], ["v", label], ["u", label]])
    settings = {"process": SIR, "start": {"I": ["u"]}, "runs": 3}
    sis.simulate(trio, 50, events=tmp_path / "log.csv", **settings)
    log = sis.simulate(trio, 50, events=True, **settings).events
    assert label in set(log.node)
    assert value("mu", tmp_path / "log.csv", SIR, trio) == value("mu", log, SIR, trio)


@pytest.mark.parametrize("twins", [(" a", "a"), (1, "1")])
def test_people_whom_a_file_cannot_tell_apart_are_not_merged(twins, tmp_path):
    pair = sis.Complex(twins, np.array([[0, 1]]), np.empty((0, 3), int))
    events = table((0, twins[0], "I"), (2, twins[1], "I"))
    assert value("beta", events, SI, pair) == pytest.approx(1 / 2)
    events.to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(sis.InputError, match="could name both"):
        value("beta", tmp_path / "a.csv", SI, pair)
