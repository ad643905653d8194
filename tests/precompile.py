"""Fill Numba's cache. Left to the tests, several processes would compile the same loops at once."""

from itertools import product

import simplicial_sis as sis
from simplicial_sis.tuning import tune_process

if __name__ == "__main__":
    tune_process()
    structure = sis.RSC(n=30, k=6, k_delta=2).sample(seed=0)
    # One plane of bits and two, in either kind of time.
    for process, discrete in product(["sis", "sir"], [False, True]):
        sis.simulate(structure, 2, 1, process=process, discrete=discrete, runs=1, t_max=20)
    sis.GroupModel(structure).stationary(2, 1)
