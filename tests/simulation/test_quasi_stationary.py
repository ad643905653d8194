"""Quasi-stationary sampling against the leading eigenvector of the master equation."""

import numpy as np
import pytest
from exact import BUILT_IN, Exact, with_random_weights

import simplicial_sis as sis

SMALL = with_random_weights(sis.read([[0, 1, 2], [1, 2, 3], [3, 4], [0, 4]]), seed=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "step", "weights"), [("sis", None, False), ("sis", 0.15, False), ("sirs", None, True)]
)
def test_prevalence_and_susceptibility(name, step, weights):
    lams, options = (
        [0.2, 0.7, 1.5, 4],
        {"process": name, "weights": weights, "quasi_stationary": True},
    )
    options |= {"discrete": True, "mu": step} if step else {}
    values = {"omega": 2} if name == "sirs" else {}
    ensemble = sis.simulate(
        SMALL, lams, 2, parameters=values, runs=24, t_max=4000, jobs=1, **options
    )
    chains = [Exact(BUILT_IN[name], SMALL, lam, 2, weights, **values) for lam in lams]
    rho, chi = np.transpose([chain.quasi_stationary(["I"], step) for chain in chains])
    assert ensemble.rho_stderr.max() < 0.006 and ensemble.susceptibility_stderr.max() < 0.03
    assert (abs(ensemble.rho.ravel() - rho) <= 4 * ensemble.rho_stderr.ravel() + 1e-4).all()
    error = abs(ensemble.susceptibility.ravel() - chi)
    assert (error <= 4 * ensemble.susceptibility_stderr.ravel() + 1e-4).all()
    assert (ensemble.survival == 1).all()


def test_the_susceptibility_peaks_near_the_threshold_and_grows_with_n():
    lams, options = np.linspace(0.7, 1.4, 15), {"runs": 4, "t_max": 600, "quasi_stationary": True}
    small, large = (sis.simulate(sis.RSC(n), lams, 0, **options) for n in (250, 4000))
    assert lams[large.susceptibility.argmax()] == pytest.approx(0.97, abs=0.081)
    assert 2.5 < large.susceptibility.max() / small.susceptibility.max() < 6  # about √16


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"process": "sir"}, "infected again"),
        ({"process": sis.Process("SI", [*sis.SIS.reactions, sis.Reaction("S -> I", 1)])}, "itself"),
        ({"rho0": [0, 0.5]}, "infected node at the start"),
        ({"t_max": 1}, "t_max"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(sis.InputError, match=cause):
        sis.simulate(SMALL, 1, 1, quasi_stationary=True, **options)


def test_a_plain_simulation_has_no_susceptibility():
    with pytest.raises(sis.InputError, match="quasi_stationary=True"):
        _ = sis.simulate(SMALL, 1, 1, runs=2, t_max=1).susceptibility
