"""What 8c5ff6d stored of runs in groups and in time, with today's library."""

import json
import shutil

import pandas as pd
import pytest
from support import RELEASED, run_here

import simplicial_sis as sis

ROSTER = ["--people", RELEASED / "roster-8c5ff6d.csv", "--groups-by", "household", "class"]
ROSTER += ["--process", RELEASED / "process-8c5ff6d.toml", "--unit", "5d"]
TIMED = [RELEASED / "contacts-8c5ff6d.csv", "--timed", "--unit", "2h", "--process", "sir"]


def test_the_checkpoint_of_a_scheduled_sweep_keeps_its_runs_and_resumes(tmp_path):
    flags = "--lam 3 6 --rho0 0.125 --times 2 5 --t-max 20 --seed 7 --out a.csv --runs"
    schedule = "--schedule", RELEASED / "schedule-8c5ff6d.toml"
    for runs in 40, 12:
        shutil.copy(RELEASED / "sweep-8c5ff6d.csv.partial", tmp_path / "a.csv.partial")
        result = run_here("simulate", *ROSTER, *schedule, *flags.split(), runs, cwd=tmp_path)
        assert result.returncode == 0 and f" 12/{runs}" in result.stderr
        # The event loop of that release used its random numbers in another order.
        assert "12 run(s) from another version of the random stream" in result.stderr
    then, now = pd.read_csv(RELEASED / "sweep-12-8c5ff6d.csv"), pd.read_csv(tmp_path / "a.csv")
    # That release wrote ten digits.
    pd.testing.assert_frame_equal(now[then.columns], then, check_dtype=False, rtol=1e-9, atol=0)


@pytest.mark.parametrize(
    ("flags", "log", "values"),
    [
        (
            [*ROSTER, "--no-weights"],
            "log",
            {"beta": 1.621488, "home": 0.357903, "mu": 1.045961, "nu": 1.816704},
        ),
        (TIMED, "log-timed", {"beta": 5.415894, "mu": 0.933678}),
    ],
)
def test_a_log_gives_the_fit_that_it_gave(flags, log, values, tmp_path):
    events = RELEASED / f"{log}-8c5ff6d.csv"
    result = run_here("fit", *flags, "--events", events, "--json", cwd=tmp_path)
    estimates = json.loads(result.stdout)["estimates"]
    assert {name: estimates[name]["value"] for name in values} == pytest.approx(values, abs=1e-5)


def test_a_log_gives_its_transmission_graph():
    log = pd.read_csv(RELEASED / "log-8c5ff6d.csv").query("run == 0")
    assert ("p20", "p19") in sis.transmission_graph(log).edges()


def test_a_written_roster_is_read_whole():
    found = sis.read(RELEASED / "roster-8c5ff6d.json")
    roster = sis.read(people=RELEASED / "roster-8c5ff6d.csv", groups_by=["household", "class"])
    assert list(found.labels) == list(roster.labels)
    assert found.links.tolist() == roster.links.tolist()
    assert found.triangles.tolist() == roster.triangles.tolist()
