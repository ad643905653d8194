import numpy as np
import pytest
from exact import exact_distribution, infected_counts
from scipy import stats

import simplicial_sis as sis


@pytest.mark.slow
def test_snapshots_follow_the_master_equation_node_by_node():
    structure, runs = sis.read([[0, 1, 2], [1, 2, 3], [3, 4], [0, 4], [4, 5]]), 1500
    times, start = [0.4, 1.5], infected_counts(6) == 3
    seen = sum(sis.snapshots(structure, 2, 3, 0.5, times, seed=s) == "I" for s in range(runs))
    bits = np.arange(2**6)[:, None] >> np.arange(6) & 1
    for time, infected in zip(times, seen):
        risks = exact_distribution(structure, 2, 3, start / start.sum(), time) @ bits[:, ::-1]
        tests = [stats.binomtest(count, runs, risk) for count, risk in zip(infected, risks)]
        assert min(test.pvalue for test in tests) > 0.001 / seen.size
