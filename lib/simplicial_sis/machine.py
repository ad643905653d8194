"""What this machine offers: its cores, and its memory, which is checked before it is taken."""

import os
from pathlib import Path

import psutil

from .errors import InputError

CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def require_memory(needed: float, work: str, advice: str) -> None:
    limit = psutil.virtual_memory().available
    if CONTAINER_LIMIT.is_file() and (text := CONTAINER_LIMIT.read_text().strip()).isdigit():
        limit = min(limit, int(text))
    if needed > limit:
        raise InputError(
            f"{work} needs about {needed / 1e9:,.1f} GB of memory, and the limit is the "
            f"{limit / 1e9:,.1f} GB available. {advice}"
        )
