"""One term of the likelihood serves all events that are alike, and only those."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

import simplicial_sis as sis
from simplicial_sis.inference.likelihood import _distinct_events


def test_events_that_differ_only_in_a_tiny_weight_keep_their_own_terms():
    # Any sum over a case's links rounds away the light one, by which alone b and c differ.
    links = [("a", "b", 1), ("a", "c", 1), ("z", "b", 1e-20), ("z", "c", 3e-20)]
    structure = sis.read(pd.DataFrame(links, columns=["i", "j", "weight"]))
    by_a, by_i = sis.Reaction("S + A -> I + A", "heavy"), sis.Reaction("S + I -> 2I", "beta")
    process = sis.Process("SIA", [by_a, by_i], parameters={"heavy": 1})
    rows = [(0, "a", "A"), (0, "z", "I"), (1, "b", "I"), (2, "c", "I")]
    events = pd.DataFrame(rows, columns=["time", "node", "state"])

    found = sis.fit(structure, events, process=process, weights=True, parameters={"heavy": 0})

    # Weights count relative to their mean, which is 1/2.
    to_b, to_c = 2e-20, 6e-20
    beta = 2 / (1 * to_b + 2 * to_c)
    assert found.estimates["beta"].value == pytest.approx(beta)
    assert found.log_likelihood == pytest.approx(math.log(beta * to_b) + math.log(beta * to_c) - 2)


@pytest.mark.parametrize("seed", range(5))
def test_events_are_grouped_as_their_whole_rows_are(seed):
    rng = np.random.default_rng(seed)
    weights = rng.choice([0, 0, 1, np.nextafter(1, 2)], size=(500, 4))
    leads_there = (weights > 0) & (rng.random(weights.shape) < 0.9)
    rows = np.hstack([weights, leads_there])
    _, first, counts = np.unique(rows, axis=0, return_index=True, return_counts=True)
    found = _distinct_events(csr_array(weights), leads_there[weights > 0])
    assert dict(zip(*found)) == dict(zip(first, counts))
