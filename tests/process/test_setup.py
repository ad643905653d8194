"""The models and the simulator check their settings at one door, so they agree."""

import numpy as np
import pytest
from scipy.optimize import brentq

import simplicial_sis as sis
from simplicial_sis.process.setup import Setup

TOWN = sis.RSC(200, 8, 2).sample(0)
DOORS = {
    "simulate": lambda **settings: sis.simulate(TOWN, 1, 1, 0.1, runs=1, t_max=1, **settings),
    "models": lambda **settings: sis.models(TOWN, **settings),
    "individual": sis.IndividualModel,
    "pair": lambda **settings: sis.PairModel(8, 0.1, **settings),
    "degree": lambda **settings: sis.DegreeModel(sis.RSC(), **settings),
    "group": lambda **settings: sis.GroupModel(TOWN, **settings),
}


@pytest.mark.parametrize("door", DOORS)
@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"parameters": {"omega": -1}}, "The parameter omega must be a finite number"),
        ({"parameters": {"omega": "1/d"}}, "The parameter omega is 1/d, which needs `unit`"),
        ({"parameters": {"sigma": 1}}, "No rate has the parameter 'sigma'"),
        ({"shares": {"E": 0.1}}, "A share names the state 'E'"),
        ({"shares": {"I": 0.6, "R": 0.6}}, "The shares sum to 1.2"),
        ({"unit": "soon"}, "`unit` must be a duration"),
    ],
)
def test_every_door_refuses_a_bad_setting_in_the_same_words(door, settings, message):
    with pytest.raises(sis.InputError, match=message):
        DOORS[door](process="sirs", **settings)


@pytest.mark.parametrize("door", [door for door in DOORS if door != "simulate"])
def test_a_model_does_not_take_the_first_of_several_values(door):
    with pytest.raises(sis.InputError, match=r"omega must be a finite number.*\[0.1, 0.2\]"):
        DOORS[door](process="sirs", parameters={"omega": [0.1, 0.2]})


def test_settings_beside_a_setup_are_not_dropped():
    with pytest.raises(sis.InputError, match="holds its own settings"):
        sis.IndividualModel(Setup.of("sir"), shares={"R": 0.5})


def test_the_chances_at_the_start_hold_the_chosen_nodes_the_shares_and_the_seeds():
    setup = Setup.of("sir", start={"R": "a"}, shares={"R": 0.25}, labels="abcd")
    chances = setup.first_chances(rho0=0.125)
    assert chances["R"] == pytest.approx([1, 1 / 3, 1 / 3, 1 / 3])
    assert [chances[state].mean() for state in "SIR"] == pytest.approx([0.375, 0.125, 0.5])


@pytest.mark.parametrize("process", ["sir", "seir"])
@pytest.mark.parametrize("immune", [0, 0.3])
def test_the_final_size_solves_its_classical_equation(process, immune):
    lams, rho0 = np.array([0.5, 2, 4]), 0.01
    susceptible = 1 - immune - rho0
    expected = [
        brentq(lambda z, lam: rho0 + susceptible * (1 - np.exp(-lam * z)) - z, 0, 1, (lam,))
        for lam in lams
    ]
    model = sis.IndividualModel(process, shares={"R": immune})
    assert model.final_size(lams, 0, rho0) == pytest.approx(expected, abs=1e-5)
    assert type(model.final_size(2, 0, rho0)) is float
    assert 0 <= sis.DegreeModel(sis.RSC(), process, shares={"R": immune}).final_size(2, 0, 0) < 1e-9


def test_nodes_that_are_chosen_to_be_immune_are_no_part_of_the_final_size():
    model = sis.GroupModel(TOWN, "sir", start={"I": [0, 1], "R": range(2, 50)})
    assert model.final_size(0, 0) == pytest.approx(2 / 200, abs=1e-6)


@pytest.mark.parametrize("process", ["sis", "sirs"])
def test_a_contagion_that_recurs_has_no_final_size(process):
    with pytest.raises(sis.InputError, match="no final size"):
        sis.IndividualModel(process).final_size(2, 0)
