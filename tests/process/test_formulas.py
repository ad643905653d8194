"""Rates that are formulas, and reactions in groups."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simplicial_sis as sis


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("beta * i**nu", 0.5 * 27),
        ("max(1, i, 2) - min(i, n) / 2 + (i != 3) + (i <= n)", 2.5),
        ("ceil(0.1 * n) + floor(n * 0.1)", 6),
        ("-log(beta) * exp(-(nu - 3))", np.log(2)),
    ],
)
def test_numbers_and_sympy_agree_with_arithmetic(text, value):
    reaction, values = sis.Reaction("S -> I by I", text), {"beta": 0.5, "nu": 3, "n": 30, "i": 3}
    assert reaction.rate_at(values) == pytest.approx(value)
    if "ceil" not in text:
        assert float(
            reaction.rate.subs({x: values[x.name] for x in reaction.rate.free_symbols})
        ) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("__import__('os')", "character 12"),
        ("beta * sin(i)", r"'sin\(i\)' at character 8"),
        ("i if n else 1", "cannot be read"),
        ("1 < i < 3", "comparisons of two terms"),
        ("i * 9**9**9", r"not finite: it has '9\*\*9\*\*9' at character 5"),
        ("1 - 2", "is negative"),
        ("(" * 40 + "i" + ")" * 40, "nested more than 30"),
        ("-" * 150 + "i", "nested more than 30"),
    ],
)
def test_a_bad_rate_is_refused_with_its_place(text, words):
    with pytest.raises(sis.InputError, match=words):
        sis.Reaction("S -> I by I", text)


@settings(derandomize=True, max_examples=300, database=None)
@given(
    st.lists(
        st.sampled_from([*"in09.e()+-*/<=, ", "**", "min(", "log(", "not ", "True"]), max_size=12
    )
)
def test_any_text_is_a_rate_or_is_refused(pieces):
    try:
        rate = sis.Reaction("S -> I by I", "".join(pieces)).rate_at({}, 3, 2)
    except sis.InputError:
        return
    assert 0 <= rate < np.inf


@pytest.mark.parametrize(
    "tool", [sis.simulate, lambda s, lam, process: sis.DegreeModel(s, process).final(lam)]
)
@pytest.mark.parametrize(
    ("reaction", "rate", "words"),
    [
        ("S -> I by I", "beta * (3 - i)", "comes to -0.25 at beta = 0.25, i = 4"),
        ("S -> I by I", "beta / (n - 5)", "comes to inf at .*n = 5"),
        ("S -> I by I in home", "beta", "No group is of the kind 'home'"),
    ],
)
def test_a_rate_is_checked_in_the_groups_that_there_are(tool, reaction, rate, words):
    process = sis.Process("SI", [sis.SIS.reactions[0], sis.Reaction(reaction, rate)])
    with pytest.raises(sis.InputError, match=words):
        tool(sis.RandomGroups({5: 1}, n=100), 1, process=process)


def test_a_file_has_reactions_in_groups_and_rates_in_real_units(tmp_path):
    lines = ['states = ["S", "I", "A"]', "[parameters]", 'omega = "0.5/d"', "[reactions]"]
    lines += ['"I -> A" = "omega"', '"A -> S" = "1/h"', '"S -> I by I, A in year group" = "i / n"']
    (tmp_path / "a.toml").write_text("\n".join(lines))
    process = sis.read_process(tmp_path / "a.toml", unit="2d")
    assert (process.reactions[2].counted, process.reactions[2].kind) == (("A", "I"), "year group")
    assert process.rates(0, 0, n=4, i=1).tolist() == [1, 48, 0.25]
    with pytest.raises(sis.InputError, match="needs `unit`"):
        sis.read_process(tmp_path / "a.toml")
