"""Fill Numba's cache. Left to the tests, several processes would compile the same loops at once."""

from itertools import product

import simplicial_sis as sis
from simplicial_sis.tuning import tune_process

if __name__ == "__main__":
    tune_process()
    structure = sis.RSC(n=30, k=6, k_delta=2).sample(seed=0)
    # Two states take one plane of bits, three take two, and five take three.
    for states, discrete in product(["SI", "SIA", "SIABC"], [False, True]):
        process = sis.Process(states, sis.SIS.reactions)
        sis.simulate(structure, 2, 1, process=process, discrete=discrete, runs=1, t_max=20)
    sis.GroupModel(structure).stationary(2, 1)
