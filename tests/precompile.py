"""Fill Numba's cache. Left to the tests, several processes would compile the same loops at once."""

from concurrent.futures import ProcessPoolExecutor
from itertools import product

import simplicial_sis as sis
from simplicial_sis.tuning import tune_process


def small_complex():
    return sis.RSC(n=30, k=6, k_delta=2).sample(seed=0)


def compile_simulator():
    # Two states take one plane of bits, three take two, and five take three.
    for states, discrete in product(["SI", "SIA", "SIABC"], [False, True]):
        process = sis.Process(states, sis.SIS.reactions)
        sis.simulate(small_complex(), 2, 1, process=process, discrete=discrete, runs=1, t_max=20)


def compile_group_model():
    sis.GroupModel(small_complex()).stationary(2, 1)
    for states in "SIA", "SIAB", "SIABC":
        model = sis.GroupModel(small_complex(), sis.Process(states, sis.SIS.reactions))
        model.trajectory(2, 1, rho0=0.5, times=[0.1])


if __name__ == "__main__":
    with ProcessPoolExecutor(2, initializer=tune_process) as pool:
        for job in [pool.submit(compile_simulator), pool.submit(compile_group_model)]:
            job.result()
