"""The ledger, and the counts of motifs that test its closures."""

from collections import Counter
from itertools import permutations, product

import numpy as np
import pytest
import sympy as sp

import simplicial_sis as sis
from simplicial_sis.derivation.symbols import beta_delta, k, k_delta

STATES = "S", "I", "R"
#: Every node has six links and three triangles. Some closed triples are no triangles.
REGULAR = sis.read(
    [[i, (i + 1) % 13, (i + 2) % 13] for i in range(13)] + [[i, (i + 3) % 13] for i in range(13)]
)


def random_process(rng):
    reactions = []
    for partner_count in 0, 1, 1, 2, 2, 2:
        source, target = rng.choice(STATES, 2, replace=False)
        partners = list(rng.choice(STATES, partner_count))
        text = f"{' + '.join([source, *partners])} -> {' + '.join([target, *partners])}"
        reactions.append(sis.Reaction(text, float(rng.uniform(0.5, 2))))
    return sis.Process(STATES, reactions)


def shares(structure, states):
    """The densities of nodes and of ordered pairs, counted one by one."""
    found = Counter()
    for state in states:
        found[state,] += 1 / structure.n
    for link in structure.links:
        for i, j in permutations(link):
            found[states[i], states[j]] += 1 / structure.links.size
    return found


def exact_rates(process, structure, states):
    """Their rates of change, from every event that can happen next."""
    groups = [[[node] for node in range(structure.n)], structure.links, structure.triangles]
    before, rates = shares(structure, states), Counter()
    for reaction in process.reactions:
        for group in groups[len(reaction.partners)]:
            for node in group:
                partners = tuple(sorted(states[other] for other in group if other != node))
                if states[node] == reaction.source and partners == reaction.partners:
                    after = shares(
                        structure, [*states[:node], reaction.target, *states[node + 1 :]]
                    )
                    for key in {*before, *after}:
                        rates[key] += float(reaction.rate) * (after[key] - before[key])
    return rates


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_with_counted_motifs_any_ledger_is_exact_on_a_regular_complex(seed):
    rng = np.random.default_rng(seed)
    process, states = random_process(rng), rng.choice(STATES, REGULAR.n).tolist()
    values = sis.census(REGULAR, states, process) | {k: REGULAR.k, k_delta: REGULAR.k_delta}
    expected = exact_rates(process, REGULAR, states)
    assert max(map(abs, expected.values())) > 0.01
    for of, size in ("nodes", 1), ("pairs", 2):
        for key in product(STATES, repeat=size):
            total = sis.ledger(process, of).total(sis.density(*key))
            assert float(total.xreplace(values)) == pytest.approx(expected[key], abs=1e-12)


def test_the_triangles_entries_show_where_their_factors_come_from():
    entries = sis.ledger(sis.SIS).only(sis.SIS.reactions[2])
    touching, holding = k_delta * (k - 2) / k, 2 * k_delta / k
    assert [(e.before, e.after, e.places, e.outsiders) for e in entries] == [
        (("S", "S"), ("I", "S"), touching, ("I", "I")),
        (("S", "I"), ("I", "I"), holding, ("I",)),
        (("S", "I"), ("I", "I"), touching, ("I", "I")),
    ]
    gain = entries[1].terms[sis.density("I", "I")]
    assert sp.cancel(gain / entries[1].motif.symbol) == 4 * beta_delta * k_delta / k
    assert len(entries.records()) == 6


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sis.ledger("SIX"), "none of sis, sir"),
        (lambda: sis.ledger(sis.SIS, of="triangles"), "pairs, nodes"),
        (lambda: sis.ledger(sis.SIS).only(sis.density("S", "R")), "No entry"),
        (lambda: sis.census(REGULAR, ["S"] * 12), "13 nodes"),
        (lambda: sis.census(REGULAR, ["R"] * 13), "one of S, I"),
        (lambda: sis.census(sis.read([[0, 1, 2]], hypergraph=True), "SSS"), "sides"),
        (lambda: sis.snapshots(sis.RSC(), 1, 1, 0.1, [1]), "Complex"),
        (lambda: sis.snapshots(REGULAR, 1, 1, 0.1, [2, 1]), "ascending"),
        (lambda: sis.snapshots(REGULAR, 1, 1, 1.5, [1]), "rho0"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(sis.InputError, match=words):
        call()
