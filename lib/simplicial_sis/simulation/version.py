"""The version of the random stream. Where two agree, a seed gives the same runs."""

import zlib
from functools import cache

import numpy as np

#: Raise this with any change that makes a seed give other runs.
KERNEL_VERSION = 1
#: Raise this instead, and PLAN_VERSION, if only the runs that go event by event change.
EVENTS_VERSION = 2
#: Raise this when a plan gains a field or a meaning, which a worker with the old code would miss.
PLAN_VERSION = 6


@cache
def stream_version() -> str:
    """Our own number, and a digest of NumPy's draws, which a new NumPy is free to change."""
    rng = np.random.default_rng(np.random.SeedSequence(0, spawn_key=(0,)))
    # One sample of each kind of draw that a run makes. Poisson's method depends on its mean.
    samples: list[np.ndarray] = [
        rng.poisson([3, 3000], size=(32, 2)),
        rng.integers(1000, size=32, dtype=np.int32),
        rng.permutation(32),
        rng.integers(2**64, size=1, dtype=np.uint64),
    ]
    digest = zlib.crc32(repr([sample.tolist() for sample in samples]).encode())
    return f"{KERNEL_VERSION}-{digest:08x}"
