"""An invented list of face-to-face contacts, for trying things without a data set."""

from itertools import combinations

import numpy as np

from ..common.checks import check_count
from .random import generator

TEAMS = 8
#: How much likelier a member of the host team is to join a meeting.
TEAM_PREFERENCE = 10
#: The standard deviation of the logarithm of people's sociability.
SPREAD = 0.6
SIZES, SIZE_CHANCES = [2, 3, 4], [0.84, 0.14, 0.02]
#: In seconds. The day starts at eight, and meetings come as often as SocioPatterns' badges record.
START, INTERVAL = 8 * 3600, 20


def synthetic_contacts(seed: int, people: int = 240, meetings: int = 4000) -> str:
    """Lines of ``t i j``: people of unequal sociability meet in small groups, mostly in teams."""
    rng = generator(seed)
    check_count("people", people, low=max(SIZES))
    check_count("meetings", meetings)
    sociability = rng.lognormal(sigma=SPREAD, size=people)
    team = np.arange(people) % TEAMS
    weights = [sociability * np.where(team == host, TEAM_PREFERENCE, 1) for host in range(TEAMS)]
    chances = [weight / weight.sum() for weight in weights]
    lines = []
    for meeting in range(meetings):
        host = rng.integers(TEAMS)
        size = rng.choice(SIZES, p=SIZE_CHANCES)
        group = rng.choice(people, size, replace=False, p=chances[host]).tolist()
        time = START + INTERVAL * meeting
        lines += [f"{time} {i + 1} {j + 1}\n" for i, j in combinations(group, 2)]
    return "".join(lines)
