"""The closure that keeps the marginals."""

import warnings

import numpy as np
import pytest
from scipy.integrate import odeint
from support import reference

import simplicial_sis as sis

MODEL = sis.PairModel(20, sis.RSC().phi, motifs="conserving")


@pytest.mark.parametrize("row", reference("conserving"), ids=lambda row: str(row["lam_delta"]))
def test_the_reference_transitions(row):
    assert MODEL.threshold(row["lam_delta"]) == pytest.approx(row["threshold"], abs=2e-6)
    assert MODEL.fold(row["lam_delta"]) == pytest.approx(row["fold"], abs=2e-6)


@pytest.mark.parametrize("seed", range(5))
def test_two_equations_written_by_hand_give_all_five_densities(seed):
    k, phi, lam, lam_delta, rho0 = np.random.default_rng(seed).uniform(
        [4, 0, 0.5, 0, 0.01], [30, 0.6, 2, 5, 0.95]
    )
    beta, g = lam / k, lam_delta / k

    def rates(state, time):
        I, SI = state
        S, II, SS = 1 - I, I - SI, 1 - I - SI
        weights = np.array([[SS * (SI / S) ** j, SI * (II / I) ** j] for j in range(3)])
        p0, p1, p2 = weights / weights.sum(axis=1, keepdims=True)
        T = SI * p1[1]
        triples = SI * ((1 - phi) * p0 + phi * p1)
        tailed = T * ((1 - phi) ** 2 * p0 + 2 * phi * (1 - phi) * p1 + phi**2 * p2)
        gain, loss = beta * (k - 1) * triples + g * (k - 2) * tailed
        return [-I + lam * SI + lam_delta * T, II - SI + gain - loss - beta * SI - 2 * g * T]

    times = [0, 1, 4]
    I, SI = odeint(rates, [rho0, rho0 * (1 - rho0)], times, rtol=1e-11, atol=1e-13).T
    path = sis.PairModel(k, phi, "conserving").trajectory(lam, lam_delta, rho0, times)
    found = [path[x] for x in ("I", ("S", "I"), ("I", "I"), ("S", "S"))]
    assert np.array(found) == pytest.approx(np.array([I, SI, I - SI, 1 - I - SI]), abs=1e-7)


@pytest.mark.parametrize("rho0", [1e-9, 1e-60])
def test_the_threshold_is_that_of_the_same_equations(rho0):
    threshold = MODEL.threshold(3)
    below, above = (MODEL.trajectory(threshold + x, 3, rho0, [20, 40])["I"] for x in (-1e-3, 1e-3))
    assert below[1] < below[0] and above[1] > above[0]
    with warnings.catch_warnings(action="error"):
        assert MODEL.stationary(0.95, 3, rho0) == pytest.approx(MODEL.stationary(0.95, 3, 1))


def test_it_barely_changes_the_error():
    rows = reference("rsc-simulation")
    errors = [MODEL.stationary(row["lam"], row["lam_delta"]) - row["rho"] for row in rows]
    assert np.abs(errors).mean() == pytest.approx(0.045, abs=1e-3)


def test_it_is_for_sis_however_that_is_written():
    reordered = sis.Process(["S", "I"], sis.SIS.reactions[::-1])
    model = sis.PairModel(MODEL.k, MODEL.phi, "conserving", reordered)
    assert model.threshold(3) == pytest.approx(MODEL.threshold(3))
    with pytest.raises(sis.InputError, match="SIS only"):
        sis.PairModel(20, 0.04, "conserving", "sirs")
    with pytest.raises(sis.InputError, match="for SIS"):
        sis.derive(sis.SIR).close(sis.pair_closure("conserving"))
