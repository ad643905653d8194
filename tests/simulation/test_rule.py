"""The bit kernel against its rule in plain Python, on the very same random numbers."""

import numpy as np
import pytest
from exact import random_case

import simplicial_sis as sis
from simplicial_sis.simulation.grid import bit_planes, bits, kernel
from simplicial_sis.simulation.grid.reaction_sites import list_reaction_sites
from simplicial_sis.simulation.grid.rule import Try, apply_tries
from simplicial_sis.simulation.grid.stream import EventStream


def split_mix(state):
    while True:
        z = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        yield ((z ^ z >> 31) >> 12) / 2**52
        state = (state + 0x9E3779B97F4A7C15) % 2**64


@pytest.mark.parametrize(("seed", "points"), [(0, 5), (1, 70), (2, 3), (3, 9)])
def test_the_kernel_does_what_the_rule_says(seed, points):
    process, rng = random_case(seed, states=2 + seed).process, np.random.default_rng(seed)
    sites = list_reaction_sites(sis.RSC(40, 6, 2).sample(seed), weighted=False)
    events = EventStream(process, sites, process.rates(*rng.random((2, points))))
    first = rng.integers(len(process.states), size=40)
    planes = bit_planes.empty_planes(bit_planes.digits(len(process.states)), 40, points)
    for state in range(len(process.states)):
        bit_planes.place(planes, state, first == state, bits.pack(np.ones((1, points), bool))[0])
    no_counts = np.empty(0, int), np.empty((0, 1, 64), np.int32), np.empty(0, np.uint8)
    kernel.advance(
        planes, None, events.stream, np.array([2000]), np.array([seed], np.uint64), *no_counts
    )

    # Each site is as long as its reaction's largest rate, and a uniform number picks a place.
    every = [
        (channel, tuple(row)) for channel in events.channels for row in sites.rows[channel.rows]
    ]
    edges, tries = np.cumsum([0, *(channel.rate.max() for channel, _ in every)]), []
    for _, uniform in zip(range(2000), split_mix(seed)):
        place, mark = divmod(np.interp(uniform * edges[-1], edges, range(len(edges))), 1)
        channel, site = every[int(place)]
        tries.append(Try(site, channel.needs, channel.target, mark, channel.rate))
    for point, found in enumerate(bit_planes.spell(planes, points).T):
        apply_tries(states := first.tolist(), tries, point)
        assert found.tolist() == states != first.tolist()
