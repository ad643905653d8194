"""What the benchmarks share."""

import platform
import re
import statistics
import subprocess
import sys
import time
from pathlib import Path

from simplicial_sis.common.machine import cores


def hardware():
    info = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    name = re.search(r"model name\s*: (.*)", info)
    vectors = [flag for flag in ("avx2", "avx512f") if flag in info]
    return f"{name[1] if name else platform.processor()}, {cores()} cores, {' '.join(vectors)}"


def seconds(work, repeats=1):
    """The median time of ``work``."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def in_new_process(work, setup=""):
    """The seconds and the megabytes that ``work`` adds to a new process, and its peak in all."""
    script = f"""
import time, numpy as np, psutil, simplicial_sis as sis
{setup}
base, start = psutil.Process().memory_info().rss / 1e6, time.perf_counter()
{work}
took = time.perf_counter() - start
peak = next(int(x.split()[1]) for x in open("/proc/self/status") if "VmHWM" in x) * 1024 / 1e6
print(took, peak - base, peak)
"""
    output = subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE, check=True)
    return [float(word) for word in output.stdout.split()]
