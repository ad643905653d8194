"""Dask clusters, started with the manual's own commands, and the ways in which they fail."""

import re
import shlex
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest
from distributed import Client
from exact import with_random_weights
from support import COMMAND, ROOT, free_port, saved_runs

import simplicial_sis as sis
from simplicial_sis.cli import main

pytestmark = [pytest.mark.cluster, pytest.mark.xdist_group("cluster")]
MANUAL = (ROOT / "book" / "manual" / "commands.md").read_text("utf-8").replace("\\\n", "")
RECIPE = dict(re.findall(r"(?m)^dask (scheduler|worker) (.*) &$", MANUAL))
SWEEP = ["simulate", "--lam", "1", "1.5", "--lam-delta", "3", "--runs", "200"]
PATIENCE = 120


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.port = str(free_port())
        self.address = f"tcp://127.0.0.1:{self.port}"

    def start(self, role, *flags):
        recipe = shlex.split(RECIPE[role].replace("8786", self.port))
        # Never start what would listen beyond this machine, even to find that out.
        assert recipe[recipe.index("--dashboard-address") + 1].startswith("127.0.0.1:")
        command = [Path(sys.executable).with_name("dask"), role, *recipe, *flags]
        self.processes.append(psutil.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def add_workers(self, count, *flags):
        """Without the supervisor that the recipe gives each, a worker starts in half the time."""
        workers = [self.start("worker", "--no-nanny", *flags) for _ in range(count)]
        self.wait_for_workers(count)
        return workers

    def wait_for_workers(self, count):
        """Until the scheduler knows of just so many."""
        deadline = time.monotonic() + PATIENCE
        with Client(self.address, timeout=PATIENCE) as client:
            while len(client.nthreads()) != count:
                assert time.monotonic() < deadline
                time.sleep(0.05)


def family(process):
    with suppress(psutil.NoSuchProcess):
        return [process, *process.children(recursive=True)]
    return []


def kill(process):
    for member in family(process):
        with suppress(psutil.NoSuchProcess):
            member.kill()
    process.wait()


@pytest.fixture(scope="module")
def kept_cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    for process in cluster.processes:
        kill(process)


@pytest.fixture
def cluster(kept_cluster):
    """It has no workers. Its scheduler serves test after test, until one harms it."""
    cluster = kept_cluster
    if not cluster.processes:
        cluster.scheduler = cluster.start("scheduler")
    cluster.wait_for_workers(0)
    yield cluster
    scheduler = cluster.scheduler
    is_sound = scheduler.poll() is None and scheduler.status() != psutil.STATUS_STOPPED
    kept = [scheduler] if is_sound else []
    while cluster.processes != kept:
        kill(cluster.processes.pop())


def wait_for_runs(path, count, is_running):
    while saved_runs(path) < count:
        assert is_running()
        time.sleep(0.05)


def test_the_recipe_listens_on_this_machine_alone(cluster):
    cluster.start("worker")
    cluster.wait_for_workers(1)
    listening = [
        connection.laddr.ip
        for process in cluster.processes
        for member in family(process)
        for connection in member.net_connections()
        if connection.status == psutil.CONN_LISTEN
    ]
    # The scheduler and the worker have an HTTP server each, and the worker has a supervisor.
    assert listening == ["127.0.0.1"] * 5


def test_a_cluster_that_loses_a_worker_gives_the_local_result(cluster, tmp_path):
    def sweep(**options):
        return sis.simulate(sis.RSC(), [1, 1.5], 3, runs=50, seed=4, **options)

    victim, _ = cluster.add_workers(2)
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(sweep, scheduler=cluster.address, checkpoint=tmp_path / "c")
        wait_for_runs(tmp_path / "c", 5, lambda: not result.done())
        kill(victim)
        assert saved_runs(tmp_path / "c") < 50
        remote = result.result(timeout=PATIENCE)
    assert remote.stationary.tobytes() == sweep().stationary.tobytes()


@pytest.mark.parametrize(
    ("mishap", "words"),
    [
        (lambda scheduler, worker: kill(scheduler), "was lost|has not answered"),
        (lambda scheduler, worker: scheduler.send_signal(signal.SIGSTOP), "has not answered"),
        (lambda scheduler, worker: kill(worker), "no worker for 3 s"),
    ],
    ids=["scheduler lost", "scheduler frozen", "last worker lost"],
)
def test_a_failing_cluster_ends_in_a_message_and_its_runs_are_kept(
    cluster, tmp_path, capsys, mishap, words
):
    (worker,), out = cluster.add_workers(1), tmp_path / "a.csv"
    command = [*COMMAND, *SWEEP, "--scheduler", cluster.address, "--wait", "3", "--out", out]
    process = subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8")
    cluster.processes.append(psutil.Process(process.pid))
    wait_for_runs(f"{out}.partial", 5, lambda: process.poll() is None)
    mishap(cluster.scheduler, worker)
    _, said = process.communicate(timeout=PATIENCE)
    assert process.returncode == 1 and "Traceback" not in said, said
    kept = saved_runs(f"{out}.partial")
    assert re.search(rf"({words}).* {kept} finished run", said.splitlines()[-1]), said
    # Of two values for --runs the last counts. A few more runs show that the sweep resumes.
    with closing(sqlite3.connect(f"{out}.partial")) as file:
        (runs,) = file.execute("SELECT max(number) + 5 FROM runs").fetchone()
    assert main([*SWEEP, "--runs", str(runs), "--out", str(out)]) == 0
    assert f" {kept}/{runs}" in capsys.readouterr().err


def test_a_result_that_is_lost_before_it_is_fetched_is_not_taken_for_silence(cluster, monkeypatch):
    (worker,), gather = cluster.add_workers(1), Client.gather

    def gather_too_late(*arguments, **options):
        kill(worker)
        return gather(*arguments, **options)

    monkeypatch.setattr(Client, "gather", gather_too_late)
    with pytest.raises(sis.SweepError, match="no worker for 2 s"):
        sis.simulate(sis.RSC(100), 1, 1, runs=2, scheduler=cluster.address, wait=2)


def test_any_process_gives_on_a_cluster_what_it_gives_on_threads(cluster):
    cluster.add_workers(1)
    leaky = sis.Reaction("R + I -> 2I", sis.symbols.beta / 3)
    process = sis.Process("SIR", [*sis.SIRS.reactions, leaky])
    structure = with_random_weights(sis.RSC(100).sample(0), seed=0)
    options = {"process": process, "parameters": {"omega": [1, 2]}, "start": {"I": 3, "R": 4}}
    options |= {"weights": True, "nodes": True, "quasi_stationary": True, "t_max": 9, "runs": 6}
    there = sis.simulate(structure, 2, 1, scheduler=cluster.address, **options)
    here = sis.simulate(structure, 2, 1, **options)
    assert there.points(nested=True) == here.points(nested=True)
    assert there.node_table().equals(here.node_table())


def test_a_cluster_without_workers_is_given_up(cluster):
    with pytest.raises(sis.SweepError, match="no worker for 1 s.*dask worker"):
        sis.simulate(sis.RSC(100), 1, 1, runs=2, scheduler=cluster.address, wait=1)


@pytest.mark.parametrize(
    ("preload", "words"),
    [
        (
            "from simplicial_sis.simulation import version\nversion.KERNEL_VERSION = 99",
            "stream 99-",
        ),
        ("from simplicial_sis.simulation import version\nversion.PLAN_VERSION = 1", "version 1,"),
        ("import sys\nsys.modules['simplicial_sis.simulation.version'] = None", "an older"),
    ],
    ids=["another stream", "another plan", "no stream"],
)
def test_a_worker_with_another_version_is_refused(cluster, tmp_path, preload, words):
    (tmp_path / "other_version.py").write_text(preload)
    cluster.add_workers(1, "--preload", tmp_path / "other_version.py")
    with pytest.raises(sis.InputError, match=f"{words}.*Install the same"):
        sis.simulate(sis.RSC(100), 1, 1, scheduler=cluster.address, checkpoint=tmp_path / "c")
    assert saved_runs(tmp_path / "c") == 0


def test_an_address_without_a_scheduler_is_named(monkeypatch):
    monkeypatch.setattr("simplicial_sis.simulation.cluster.CONNECT", 1)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(sis.InputError, match=f"No Dask scheduler answers at {address}"):
            sis.simulate(sis.RSC(100), 1, 1, scheduler=address)


def test_a_cluster_plays_timed_groups_and_a_schedule_as_this_machine_does(cluster):
    contacts = sis.read([{"time": t, "source": t % 5, "target": 5 + t % 3} for t in range(30)])
    options = {"process": "power", "timed": True, "unit": "1min", "begin": "random", "t_max": 3}
    options |= {"schedule": [{"time": 1, "close": {"nodes": [5]}}], "runs": 6}
    cluster.add_workers(1)
    there = sis.simulate(contacts, [2, 4], scheduler=cluster.address, **options)
    assert (there.stationary == sis.simulate(contacts, [2, 4], **options).stationary).all()
