"""Limits of containers and batch jobs, on made-up trees of control groups."""

import math
import subprocess
import sys

import pytest
from support import COMMAND

import simplicial_sis as sis
from simplicial_sis.common import cgroups, machine

NO_V1_LIMIT = "9223372036854771712"
CASES = {
    "version 2, in a container": (
        "0::/",
        {"memory.max": "50000000", "cpu.max": "150000 100000"},
        (5e7, 1.5),
    ),
    "version 2, limited half way up": (
        "0::/slurm/job/step",
        {
            "slurm/job/step/memory.max": "max",
            "slurm/job/step/cpu.max": "max 100000",
            "slurm/job/memory.max": "50000000",
            "slurm/job/cpu.max": "50000 100000",
            "slurm/memory.max": "90000000",
        },
        (5e7, 0.5),
    ),
    "version 1, limited half way up": (
        "5:memory:/job/step\n3:cpu,cpuacct:/job/step\n2:cpuset:/other\n1:name=systemd:/",
        {
            "memory/job/step/memory.limit_in_bytes": NO_V1_LIMIT,
            "memory/job/memory.limit_in_bytes": "50000000",
            "cpu/job/step/cpu.cfs_quota_us": "-1",
            "cpu/job/step/cpu.cfs_period_us": "100000",
            "cpu/job/cpu.cfs_quota_us": "300000",
            "cpu/job/cpu.cfs_period_us": "100000",
        },
        (5e7, 3),
    ),
    "version 1, in a container that shows only its own group": (
        "5:memory:/docker/abc",
        {"memory/memory.limit_in_bytes": "50000000"},
        (5e7, math.inf),
    ),
    "none": ("", {}, (math.inf, math.inf)),
}


@pytest.fixture
def limit(tmp_path, monkeypatch):
    def limit(memberships, files):
        for name, text in {"memberships": memberships, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        monkeypatch.setattr(cgroups, "MEMBERSHIPS", tmp_path / "memberships")
        monkeypatch.setattr(cgroups, "MOUNT", tmp_path)

    return limit


@pytest.mark.parametrize(("memberships", "files", "expected"), CASES.values(), ids=CASES)
def test_the_lowest_limit_is_found(limit, memberships, files, expected):
    limit(memberships, files)
    assert (cgroups.memory_limit(), cgroups.cpu_quota()) == expected


def test_the_limits_bind_a_simulation(limit):
    limit(*CASES["version 2, limited half way up"][:2])
    assert machine.cores() == 1
    with pytest.raises(sis.InputError, match="GB of memory"):
        sis.simulate(sis.RSC(10**6), 1, 1, runs=1)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux holds a process to ulimit -v")
@pytest.mark.parametrize(
    ("command", "work"),
    [("simulate --n 6000000", "This simulation"), ("solve --model group --n 3000000", "The group")],
)
def test_a_limit_on_the_address_space_gets_a_refusal(command, work):
    limited = ["bash", "-c", 'ulimit -v 1000000; exec "$@"', "-", *COMMAND, *command.split()]
    point = "--lam", "1", "--lam-delta", "1"
    result = subprocess.run([*limited, *point], capture_output=True, encoding="utf-8")
    assert result.returncode == 2 and result.stderr.startswith(f"error: {work}"), result.stderr
