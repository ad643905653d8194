"""The limits that a container or a batch job sets through Linux's control groups.

A limit on any group above ours binds us too, as with a Slurm job or a systemd slice. Dask and
joblib do not look at the groups between the top and our own, so we walk up the tree ourselves.
"""

import math
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

MEMBERSHIPS = Path("/proc/self/cgroup")
MOUNT = Path("/sys/fs/cgroup")


def memory_limit() -> float:
    """The lowest limit on memory in bytes, or infinity."""
    limits = []
    for group in _groups("memory"):
        limits += _numbers(group / "memory.max")  # version 2
        limits += _numbers(group / "memory.limit_in_bytes")  # version 1
    return min(limits, default=math.inf)


def cpu_quota() -> float:
    """The lowest quota of processor time in cores, or infinity."""
    quotas = []
    for group in _groups("cpu"):
        version_2 = _numbers(group / "cpu.max")
        version_1 = _numbers(group / "cpu.cfs_quota_us") + _numbers(group / "cpu.cfs_period_us")
        match version_2 or version_1:
            case [time, period]:
                quotas.append(time / period)
    return min(quotas, default=math.inf)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of our own group and of all above it. In a container only some of them exist."""
    for line in _text(MEMBERSHIPS).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers:
            top = MOUNT  # version 2 has one tree for everything
        elif controller in controllers.split(","):
            top = MOUNT / controller
        else:
            continue
        group = PurePosixPath(path.lstrip("/"))
        for level in group, *group.parents:
            yield top / level


def _numbers(path: Path) -> list[int]:
    """The positive numbers in a file. No limit is written as "max" or -1, and is left out."""
    return [int(word) for word in _text(path).split() if word.isdecimal() and int(word) > 0]


def _text(path: Path) -> str:
    try:
        return path.read_text("utf-8", "surrogateescape")
    except OSError:
        return ""
