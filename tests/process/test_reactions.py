import pickle

import pytest
import sympy as sp
from support import loaded_by

import simplicial_sis as sis


@pytest.mark.parametrize(
    ("text", "rate", "cause"),
    [
        ("S + I", 1, "one arrow"),
        ("S -> I -> R", 1, "one arrow"),
        ("S + I -> I", 1, "neither made nor removed"),
        ("S + 3I -> 4I", 1, "triangle"),
        ("2S -> 2I", 1, "changes 2"),
        ("S -> S", 1, "changes 0"),
        ("S + -> I", 1, "not a term"),
        ("I -> S", -1, "at least 0"),
        ("I -> S", None, "SymPy symbol"),
        ("I -> R", 1, "uses R"),
    ],
)
def test_malformed_reactions(text, rate, cause):
    with pytest.raises(sis.InputError, match=cause):
        sis.Process("SI", [sis.Reaction(text, rate)])


def test_a_process_written_with_symbols_equals_the_built_in_one():
    rates = sis.symbols.mu, sis.symbols.beta, sis.symbols.beta_delta
    texts = [reaction.text for reaction in sis.SIS.reactions]
    written = sis.Process("SI", map(sis.Reaction, texts, rates))
    assert written == sis.SIS == pickle.loads(pickle.dumps(written))
    assert hash(written) == hash(sis.SIS)
    assert tuple(reaction.rate for reaction in sis.SIS.reactions) == rates
    assert sis.Reaction("I -> S", 2).rate == sp.Integer(2)


def test_a_built_in_process_and_its_simulation_need_no_sympy():
    code = "sis.SIS.reactions[0].partners; sis.simulate(sis.RSC(100), 1, 1, runs=1, t_max=1)"
    assert loaded_by(code) & {"numba", "sympy"} == {"numba"}
