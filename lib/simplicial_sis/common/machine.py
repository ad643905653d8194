"""What this machine offers: its cores, and its memory, which is checked before it is taken."""

import math
import os

import psutil

from . import cgroups
from .errors import InputError

GIGABYTE = 1e9
#: Asking the system takes longer than work that needs fewer bytes than this.
TRIFLE = 1e7


def cores() -> int:
    """How many cores this process may keep busy."""
    if hasattr(os, "sched_getaffinity"):
        allowed = len(os.sched_getaffinity(0))
    else:
        allowed = os.cpu_count() or 1
    return math.ceil(min(allowed, cgroups.cpu_quota()))


def free_memory() -> float:
    """The bytes that this process may still take, within a container's limit and ``ulimit -v``."""
    limits = [psutil.virtual_memory().available, cgroups.memory_limit()]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        if (address_space := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            limits.append(max(address_space - process.memory_info().vms, 0))
    return min(limits)


def require_memory(needed: float, work: str, advice: str) -> None:
    """Refuse ``work`` if it needs more bytes than there are."""
    if needed > TRIFLE and needed > (limit := free_memory()):
        raise InputError(
            f"{work} needs about {needed / GIGABYTE:,.1f} GB of memory, and the limit is the "
            f"{limit / GIGABYTE:,.1f} GB available. {advice}"
        )
