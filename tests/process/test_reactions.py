import pickle

import numpy as np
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


def test_a_rate_may_be_a_number_of_numpy_or_be_spelt_as_tables_print_it():
    assert sis.Reaction("I -> S", np.int64(2)) == sis.Reaction("I -> S", 2)
    assert sis.Reaction("I -> S", np.float32(0.5)) == sis.Reaction("I -> S", 0.5)
    printed = sis.SIS.to_pandas().astype(str).itertuples(index=False)
    assert sis.Process("SI", [sis.Reaction(*row) for row in printed]) == sis.SIS


def test_a_reaction_that_is_listed_twice_gets_a_warning():
    with pytest.warns(sis.ModelWarning, match="'I \\+ S -> I \\+ I' is listed more than once"):
        sis.Process("SI", [*sis.SIS.reactions, sis.Reaction("I + S -> I + I", "beta")])


def test_the_rates_of_one_point_keep_its_axis():
    assert sis.SIS.rates(np.ones(1), np.ones(1)).shape == (3, 1)
