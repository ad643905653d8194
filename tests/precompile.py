"""Fill Numba's cache. Left to the tests, several processes would compile the same loops at once."""

import sys
from itertools import product

import simplicial_sis as sis


def small_complex():
    return sis.RSC(n=30, k=6, k_delta=2).sample(seed=0)


def compile_simulator():
    # Two states take one plane of bits, three take two, and five take three.
    for states, discrete in product(["SI", "SIA", "SIABC"], [False, True]):
        process = sis.Process(states, sis.SIS.reactions)
        options = {"process": process, "discrete": discrete, "runs": 1, "t_max": 20}
        # Where the contagion dies out, a run also counts its states and shortens its rows.
        for lams in 0, [0] + [5] * 64:
            sis.simulate(small_complex(), lams, 0, **options)


def compile_group_model():
    """And the loops that go event by event."""
    log = sis.simulate(small_complex(), 2, 1, runs=1, t_max=1, events=True).events
    sis.fit(small_complex(), log)
    sis.fit(small_complex(), log, unseen="S", draws=10)
    sis.DegreeModel(sis.RSC()).stationary(2, 1)
    sis.GroupModel(small_complex()).stationary(2, 1)
    for states in "SIA", "SIAB", "SIABC":
        # A state that nobody can reach would be left out.
        entries = [sis.Reaction(f"I -> {state}", 1) for state in states[2:]]
        model = sis.GroupModel(small_complex(), sis.Process(states, [*sis.SIS.reactions, *entries]))
        model.trajectory(2, 1, rho0=0.5, times=[0.1])


if __name__ == "__main__":
    {"simulator": compile_simulator, "group-model": compile_group_model}[sys.argv[1]]()
