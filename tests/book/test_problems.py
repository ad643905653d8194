"""The answers to the problems, worked by hand and found again by another road.

The notebook holds only a fingerprint of each, so this file is the teacher's key.
"""

import re
from fractions import Fraction

import nbformat
import numpy as np
import pytest
from scipy.optimize import brentq
from support import ROOT

import simplicial_sis as sis

CELLS = nbformat.read(ROOT / "notebooks" / "problems.ipynb", 4).cells
CODE = [cell.source for cell in CELLS if cell.cell_type == "code"]

BY_HAND = {
    # The branch λ = 1/(1 − ρ) − λ4 ρ² turns where 2 λ4 ρ (1 − ρ)² = 1. That peaks at ρ = 1/3.
    1: 1 / (2 * (1 / 3) * (2 / 3) ** 2),
    # A case infects λ others in I, and 3λ/2 in J.
    2: 1 / (1 + 3 / 2),
    # S–I pairs end in triangles that hold them (0.6 places) or touch them (2.4), and I–I feed them.
    3: 0.6 * 0.2 * 0.8**2 + 2.4 * 0.2 * 0.8**3 - 2.4 * 0.2**2 * 0.8**2,
    # β = (1 + ω) / (k − 2 + (k − 1) ω).
    4: 5 * (1 + 2) / (3 + 4 * 2),
    # 2/11 + 4 (1 + P)/6 = 1, where the third member falls ill with the chance
    # P = (r + 2/11) / (r + 2) at the rate r = 2β + βΔ. So P = 5/22, and r = 6/17.
    5: 4 * (6 / 17 - 2 / 10),
    # One case starts T = 4β + 12β² + 24β³ + 24β⁴ infections in its other group, and T = 1.
    6: max(np.roots([24, 24, 12, 4, -1]).real),
    # S = S0 exp(−λR), and R = 1 − S in the end.
    7: brentq(lambda s: s - 0.9 * np.exp(-2 * (1 - s)), 0, 0.5),
    # Two infections, over the time for which each S–I link lasted.
    8: 2 / (3 * 1 + 4 * 2 + 3 * 1),
    # Once the middle and an end are ill, the other end falls ill with the chance 5/8. So in the
    # order middle, end, T = [[0, 13/12], [1/2, 5/16]]. A case's other places are [[0, 2], [1, 1]].
    9: max(np.linalg.eigvals(np.dot([[0, 2], [1, 1]], [[0, 13 / 12], [1 / 2, 5 / 16]]))),
}


def first_turn():
    rho = np.linspace(0.001, 0.9, 2000)
    return brentq(lambda strength: np.diff(1 / (1 - rho) - strength * rho**2).min(), 1, 10)


def two_stages():
    rates = {"S + I -> 2I": "beta", "S + J -> I + J": "beta/2", "I -> J": "mu", "J -> S": "mu/3"}
    reactions = [sis.Reaction(*each) for each in rates.items()]
    return sis.IndividualModel(sis.Process("SIJ", reactions, infected=["I", "J"])).threshold()


def talked_out():
    process = sis.Process("SI", [sis.Reaction("I + 2S -> 3S", 1)])
    change = sis.derive(process).close(sis.individual_closure)[sis.density("S", "I")]
    values = {sis.density("S"): 0.8, sis.density("I"): 0.2}
    return -float(change.subs(values | {sis.symbols.k: 10, sis.symbols.k_delta: 3}))


def with_immunity():
    model = sis.DegreeModel(sis.RSC(k=10, k_delta=4), "sir")
    return brentq(lambda strength: model.threshold(strength) - 1, 0, 2, xtol=1e-5)


def in_fives():
    recipe = sis.RandomGroups({5: 2}, memberships="fixed")
    return sis.DegreeModel(recipe, "power").threshold() / recipe.k


def likeliest_rate():
    cases = zip([0, 1, 3], "abc")
    events = [{"time": time, "node": node, "state": "I"} for time, node in cases]
    process = sis.Process("SI", [sis.Reaction("S + I -> 2I", "beta")])
    fitted = sis.fit(sis.read([list("abcd")]), events, process=process, t_max=4)
    return fitted.estimates["beta"].value


def with_two_sides():
    block = sis.Block(links=[(0, 1), (1, 2)], triangles=[(0, 1, 2)])
    model = sis.DegreeModel(sis.Blocks({block: 3}, memberships="fixed"), "sir")
    return model.reproduction_number(beta=1, beta_delta=1)


COMPUTED = {
    1: first_turn,
    2: two_stages,
    3: talked_out,
    4: lambda: sis.PairModel(5, 0, process=sis.SIRS.with_parameters(omega=2)).threshold(0),
    5: with_immunity,
    6: in_fives,
    7: lambda: sis.IndividualModel("sir").final(2, 0, rho0=0.1)["S"],
    8: likeliest_rate,
    9: with_two_sides,
}


@pytest.fixture
def verdict(capsys):
    """A function that gives what the notebook's check prints."""
    names = {}
    exec("\n".join(CODE[:2]), names)

    def check(problem, answer, tolerance=names["tolerance"]):
        names["tolerance"] = tolerance
        names["check"](problem, answer)
        return capsys.readouterr().out

    return check


def test_each_problem_has_a_check_and_an_answer():
    asked = re.findall(r"(?m)^\*\*(\d+)\.\*\*", "\n".join(cell.source for cell in CELLS))
    checked = re.findall(r"check\((\d+), answer=None\)", "\n".join(CODE))
    assert asked == checked == list(map(str, BY_HAND))


@pytest.mark.parametrize("problem", BY_HAND)
def test_the_answer_by_hand_is_the_computed_one_and_the_one_that_is_accepted(verdict, problem):
    answer = BY_HAND[problem]
    assert COMPUTED[problem]() == pytest.approx(answer, rel=1e-4)
    assert "is right" in verdict(problem, answer, tolerance=1e-9)
    for factor in 0.9981, 1.0019:
        assert "is right" in verdict(problem, factor * answer)
    for factor in 0.99713, 1.00287:
        assert "is not right" in verdict(problem, factor * answer)


@pytest.mark.parametrize(
    ("problem", "answer", "words"),
    [
        (8, 0.14, "too few digits"),
        (4, 1.4, "too few digits"),
        (4, 1.3, "too few digits"),  # cut off, and not rounded
        (4, 1.36, "too few digits"),
        (8, 0.143, "is right"),
        (2, 0.4, "is right"),
        (8, Fraction(1, 7), "is right"),
        (8, 0.16, "is not right"),
        (8, 0.1, "is not right"),
        (8, 0.1402, "is not right"),
        (8, 0, "is not right"),
        (8, -1 / 7, "is not right"),
        (8, float("nan"), "is not right"),
        (8, float("inf"), "is not right"),
        (8, (1, 7), "one number"),
        (8, "1/7", "one number"),
        (8, None, "no answer yet"),
        (10, 1, "no problem 10"),
    ],
)
def test_a_short_answer_is_told_from_a_wrong_one(verdict, problem, answer, words):
    assert words in verdict(problem, answer)
