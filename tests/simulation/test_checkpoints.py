"""A sweep resumes from its checkpoint, whether that is interrupted, old or damaged."""

import re
import shutil
import signal
import sqlite3
import subprocess
import time
import warnings
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from support import COMMAND, RELEASED, run_here, saved_runs

import simplicial_sis as sis
from simplicial_sis.cli import main
from simplicial_sis.common.files import alone_with
from simplicial_sis.simulation import checkpoint, threads
from simplicial_sis.simulation.run import Runner

SWEEP = ["simulate", "--lam", "1", "1.5", "--lam-delta", "3", "--runs", "30", "--jobs", "1"]
RELEASED_SWEEP = ["simulate", "--lam", 1, 1.5, "--lam-delta", 0, 3, "--runs", 40, "--seed", 7]
RUNS = 30


def sweep(path=None):
    grid = np.linspace(0, 2, 8), np.linspace(0, 4, 8)
    return sis.simulate(sis.RSC(60), *grid, runs=RUNS, t_max=2, checkpoint=path).stationary


def change(path, statement):
    with closing(sqlite3.connect(path)) as file, file:
        file.execute(statement)


@pytest.fixture
def simulated(monkeypatch):
    """The numbers of the runs that are really simulated from here on."""
    numbers, run = [], Runner.run

    def counted(runner, number, *rest):
        numbers.append(number)
        return run(runner, number, *rest)

    monkeypatch.setattr(Runner, "run", counted)
    return numbers


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    path = tmp_path_factory.mktemp("finished") / "a.partial"
    return path, sweep(path)


@pytest.fixture
def full(tmp_path, finished):
    """A checkpoint that holds every run, and the sweep's result."""
    path, result = finished
    return Path(shutil.copy(path, tmp_path)), result


@pytest.fixture(scope="module")
def uninterrupted(tmp_path_factory):
    """The table of SWEEP."""
    path = tmp_path_factory.mktemp("uninterrupted") / "b.csv"
    assert main([*SWEEP, "--out", str(path)]) == 0
    return path.read_bytes()


@pytest.mark.slow
@pytest.mark.xdist_group("interrupted")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_sweep_resumes(tmp_path, capsys, uninterrupted, stop):
    out, partial = tmp_path / "a.csv", tmp_path / "a.csv.partial"
    with subprocess.Popen([*COMMAND, *SWEEP, "--out", out], stderr=subprocess.PIPE) as process:
        while saved_runs(partial) < 5 and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(stop)
        assert b"Traceback" not in process.communicate()[1]
    assert not out.exists()
    assert main([*SWEEP, "--seed", "9", "--out", str(out)]) == 2
    assert "other settings" in capsys.readouterr().err
    done = saved_runs(partial)
    assert main([*SWEEP, "--out", str(out)]) == 0
    assert done >= 5 and f" {done}/30" in capsys.readouterr().err
    assert out.read_bytes() == uninterrupted
    assert not partial.exists()


@pytest.mark.slow
def test_the_released_checkpoint_resumes_to_the_released_table(tmp_path):
    """If a change to the simulator fails this, it has changed the random stream."""
    shutil.copy(RELEASED / "sweep-f1c44e5.csv.partial", tmp_path / "a.csv.partial")
    result = run_here(*RELEASED_SWEEP, "--out", "a.csv", cwd=tmp_path)
    assert " 12/40" in result.stderr and "warning" not in result.stderr
    assert (tmp_path / "a.csv").read_bytes() == (RELEASED / "sweep-f1c44e5.csv").read_bytes()


@pytest.mark.slow
def test_the_released_checkpoint_of_a_process_resumes_to_its_table(tmp_path):
    shutil.copy(RELEASED / "sweep-2f0c8c7.csv.partial", tmp_path / "a.csv.partial")
    flags = "--set nu 0.01 0.2 --lam 1 1.5 --lam-delta 3 --times 2 5 --t-max 100 --runs 40 --seed 7"
    process = RELEASED / "process-2f0c8c7.toml"
    command = "simulate", "--process", process, *flags.split(), "--out", "a.csv"
    result = run_here(*command, cwd=tmp_path)
    assert " 12/40" in result.stderr and "another version" not in result.stderr
    assert (tmp_path / "a.csv").read_bytes() == (RELEASED / "sweep-2f0c8c7.csv").read_bytes()


def test_the_released_checkpoint_resumes_with_a_warning_under_another_stream(
    tmp_path, monkeypatch, simulated
):
    path = shutil.copy(RELEASED / "sweep-f1c44e5.csv.partial", tmp_path)
    monkeypatch.setattr(checkpoint, "stream_version", lambda: "2-00000000")
    with pytest.warns(sis.ModelWarning, match="12 run.* another version of the random stream"):
        sis.simulate(sis.RSC(), [1, 1.5], [0, 3], runs=13, seed=7, checkpoint=path)
    assert simulated == [12]


def test_runs_of_another_stream_are_kept_with_a_warning(full, monkeypatch, simulated):
    path, expected = full
    monkeypatch.setattr(checkpoint, "stream_version", lambda: "2-00000000")
    with pytest.warns(sis.ModelWarning, match=f"{RUNS} run.* another version"):
        assert (sweep(path) == expected).all()
    assert simulated == []


@pytest.mark.parametrize("value", ["NULL", "'text'", "zeroblob(length(result))", "x'00'"])
def test_only_a_damaged_run_is_simulated_again(full, simulated, value):
    path, expected = full
    change(path, f"UPDATE runs SET result = {value} WHERE number = 4")
    with pytest.warns(sis.ModelWarning, match="1 damaged run"):
        assert (sweep(path) == expected).all()
    assert simulated == [4]


def test_a_file_that_was_cut_short_gives_its_sound_runs_and_is_kept(full, simulated):
    path, expected = full
    cut = path.read_bytes()[: path.stat().st_size * 2 // 3]
    path.write_bytes(cut)
    with pytest.warns(sis.ModelWarning, match="damaged"):
        assert (sweep(path) == expected).all()
    assert len(simulated) == RUNS
    assert Path(f"{path}.damaged-1").read_bytes() == cut


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_any_damage_gives_the_right_result_or_a_refusal(full, seed):
    path, expected = full
    rng, content = np.random.default_rng(seed), bytearray(path.read_bytes())
    # Most of the file is results, so aim half of the damage at the headers of its pages.
    start = rng.integers(len(content)) if seed % 2 else 4096 * rng.integers(5) + rng.integers(100)
    length = len(content[start : start + rng.choice([1, 8, 500])])
    content[start : start + length] = rng.bytes(length)
    path.write_bytes(content)
    with warnings.catch_warnings(action="ignore", category=sis.ModelWarning):
        try:
            assert (sweep(path) == expected).all()
        except (sis.InputError, sis.SweepError) as error:
            assert path.name in str(error)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: path.write_text("my notes\n" * 500), "cannot hold"),
        (lambda path: change(path, "UPDATE sweep SET version = 3"), "later simplicial-sis"),
        (lambda path: change(path, "DROP TABLE runs"), "cannot hold"),
    ],
)
def test_a_file_that_cannot_be_used_is_left_alone(full, spoil, words):
    path, _ = full
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(sis.InputError, match=words):
        sweep(path)
    assert path.read_bytes() == before


def test_runs_are_rescued_when_the_checkpoint_stops_taking_them(tmp_path, monkeypatch, simulated):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    path, save = tmp_path / "a.partial", checkpoint.Checkpoint.save

    def save_until_full(self, number, result):
        if self.path == path and saved_runs(path) == 5:
            self._file.execute("PRAGMA query_only = ON")
        save(self, number, result)

    monkeypatch.setattr(checkpoint.Checkpoint, "save", save_until_full)
    with pytest.raises(sis.SweepError, match="no longer be written.* 6 finished run") as stop:
        sweep(path)
    (rescued,) = tmp_path.glob("simplicial-sis-*/*.partial")
    assert str(rescued) in str(stop.value)
    simulated.clear()
    resumed = sweep(rescued)
    assert len(simulated) == RUNS - 6
    assert (resumed == sweep()).all()


def test_a_failing_sweep_without_a_checkpoint_says_how_to_resume(tmp_path, monkeypatch, capsys):
    def failing_cluster(plan, numbers, **_):
        yield from threads.on_threads(plan, numbers[:3], jobs=1)
        raise sis.SweepError("Lost.")

    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("simplicial_sis.simulation.ensemble.on_cluster", failing_cluster)
    command = ["simulate", "--n", "100", "--lam", "1", "--lam-delta", "1", "--runs", "7"]
    assert main([*command, "--scheduler", "unused"]) == 1
    advice = re.search(r"Lost\. 3 finished run.* --out (.*)", capsys.readouterr().err)
    assert main([*command, "--out", advice[1]]) == 0
    assert " 3/7" in capsys.readouterr().err


def test_a_shorter_repeat_keeps_the_other_runs(tmp_path):
    kept = shutil.copy(RELEASED / "sweep-f1c44e5.csv.partial", tmp_path / "a.csv.partial")
    result = run_here(*RELEASED_SWEEP, "--runs", 5, "--out", "a.csv", cwd=tmp_path)
    assert "holds 7 run(s) that this table leaves out" in result.stderr and saved_runs(kept) == 12
    run_here(*RELEASED_SWEEP, "--runs", 12, "--out", "a.csv", cwd=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


@pytest.mark.slow
def test_a_second_sweep_into_one_file_waits(tmp_path):
    command = [*COMMAND, *SWEEP, "--t-max", "5", "--out", "a.csv"]
    with alone_with(tmp_path / ".a.csv.lock", "sweep"):
        sweeps = [
            subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, encoding="utf-8")
            for _ in range(2)
        ]
        assert all("Waiting for another sweep" in sweep.stderr.readline() for sweep in sweeps)
        assert not (tmp_path / "a.csv.partial").exists()
    assert all("Wrote a.csv" in sweep.communicate()[1] for sweep in sweeps)
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]
