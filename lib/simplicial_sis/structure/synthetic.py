"""An invented list of face-to-face contacts, for trying things without a data set."""

from itertools import combinations

import numpy as np


def synthetic_contacts(seed: int, people: int = 240, meetings: int = 4000) -> str:
    """Lines of ``t i j``: people of unequal sociability meet in small groups, mostly in teams."""
    rng = np.random.default_rng(seed)
    sociability, team = rng.lognormal(sigma=0.6, size=people), np.arange(people) % 8
    lines = []
    for meeting in range(meetings):
        weights = sociability * np.where(team == rng.integers(8), 10, 1)
        size = rng.choice([2, 3, 4], p=[0.84, 0.14, 0.02])
        group = rng.choice(people, size, replace=False, p=weights / weights.sum())
        lines += [f"{28800 + 20 * meeting} {i + 1} {j + 1}\n" for i, j in combinations(group, 2)]
    return "".join(lines)
