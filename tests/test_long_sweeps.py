"""Sweeps that are interrupted, or spread over a cluster, give the result of a plain one."""

import signal
import sqlite3
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest
from distributed import Client, LocalCluster
from support import COMMAND, run

import simplicial_sis as sis

SWEEP = ["simulate", "--lam", "1", "1.5", "--lam-delta", "3", "--runs", "150", "--jobs", "1"]


def saved_runs(path):
    try:
        with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as file:
            return file.execute("SELECT count(*) FROM runs").fetchone()[0]
    except sqlite3.Error:
        return 0


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_sweep_resumes(tmp_path, stop):
    out, partial = tmp_path / "a.csv", tmp_path / "a.csv.partial"
    with subprocess.Popen([*COMMAND, *SWEEP, "--out", out], stderr=subprocess.PIPE) as process:
        while saved_runs(partial) < 5 and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(stop)
        assert b"Traceback" not in process.communicate()[1]
    assert not out.exists()
    other = run(*SWEEP, "--seed", 9, "--out", out)
    assert other.returncode == 2 and "other settings" in other.stderr
    done = saved_runs(partial)
    assert done >= 5 and f" {done}/150" in run(*SWEEP, "--out", out).stderr
    run(*SWEEP, "--out", tmp_path / "b.csv")
    assert out.read_bytes() == (tmp_path / "b.csv").read_bytes()
    assert not partial.exists()


def test_a_cluster_that_loses_a_worker_gives_the_local_result(tmp_path):
    def sweep(**options):
        return sis.simulate(sis.RSC(), [1, 1.5], 3, runs=200, seed=4, **options)

    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
        ThreadPoolExecutor(1) as pool,
    ):
        victim = next(iter(client.run(lambda: psutil.Process().pid).values()))
        result = pool.submit(sweep, scheduler=cluster.scheduler_address, checkpoint=tmp_path / "c")
        while saved_runs(tmp_path / "c") < 10 and not result.done():
            time.sleep(0.02)
        psutil.Process(victim).kill()
        assert saved_runs(tmp_path / "c") < 200
        remote = result.result(timeout=300)
    assert remote.stationary.tobytes() == sweep().stationary.tobytes()
