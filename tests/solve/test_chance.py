"""The chance of survival, against exact chains and the simulator."""

import numpy as np
import pytest
from scipy.linalg import expm
from support import public_data, reference

import simplicial_sis as sis
from simplicial_sis.solve.coupled.survival import Chain

SMALL = sis.RSC(120, 14, 4).sample(3)
MODEL = sis.GroupModel(SMALL)


def exact(up, down, start, time):
    """The chance of any case, and the mean prevalence given that. Rates are from 0 cases on."""
    end = expm(time * (np.diag(up[:-1], 1) + np.diag(down[1:], -1) - np.diag(up + down)))[start]
    alive = end[1:].sum()
    return alive, end @ np.arange(len(end)) / alive / (len(end) - 1)


@pytest.mark.parametrize("seed", range(4))
def test_a_chain_is_solved_as_by_its_matrix_exponential(seed):
    up, down = np.random.default_rng(seed).uniform(0.5, 1.5, (2, 31)) * np.arange(31)
    up[-1], times = 0, np.array([0, 2, 40.0])
    found = Chain(up[1:], down[1:]).survival(7, times)
    expected = np.transpose([exact(up, down, 7, time) for time in times])
    assert np.array([found.survival, found.rho_survivors]) == pytest.approx(expected, rel=1e-5)


def test_without_infection_cases_recover_independently():
    found = MODEL.survival(0, 0, rho0=0.5, times=[0, 4, 60, 1e4])
    assert found.survival[:3] == pytest.approx([1, 1 - (1 - np.exp(-4)) ** 60, 60 * np.exp(-60)])
    assert found.rho_survivors[[0, -1]] == pytest.approx([0.5, 1 / 120])
    assert MODEL.survival(2, 2, rho0=0, times=[1]).to_pandas().values.tolist() == [[1, 0, 0]]


@pytest.mark.parametrize(("lams", "lam_delta"), [((1.2, 2), 0), ((0.7, 1.5), 2)])
def test_a_complete_complex_is_a_chain(lams, lam_delta):
    everybody, n, rows = sis.read([range(40)]), np.arange(41), []
    for lam in np.linspace(*lams, 5):
        beta, beta_delta = everybody.rates(lam, lam_delta)
        up = (40 - n) * (beta * n + beta_delta * n * (n - 1) / 2)
        found = sis.GroupModel(everybody).survival(lam, lam_delta, 0.8, [60])
        rows.append([*exact(up, 1.0 * n, 32, 60), *found.survival, *found.rho_survivors])
    alive, level, survival, rho = np.transpose(rows)
    assert alive[0] < 0.1 and alive[-1] > 0.9  # so the points span the transition
    assert np.abs(survival - alive).mean() < 0.04 and np.abs(rho - level).mean() < 0.02


@pytest.mark.slow
def test_against_the_simulator():
    lams = [0.7, 0.8, 0.9, 1, 1.2]
    runs = sis.simulate(SMALL, lams, 2, runs=1000, t_max=60).to_pandas()
    found = [MODEL.survival(lam, 2, 0.8, [60]).survival.item() for lam in lams]
    assert runs.survival.min() < 0.1 and runs.survival.max() > 0.9
    assert np.abs(found - runs.survival).mean() < 0.04


@pytest.mark.parametrize("file", sorted({row["file"] for row in reference("survival")}))
@pytest.mark.slow
def test_real_contacts(file):
    model = sis.GroupModel(sis.read(public_data("contacts", file)))
    rows = [row for row in reference("survival") if row["file"] == file]
    found = [model.survival(row["lam"], 2, 0.8, [60]) for row in rows]
    assert np.mean([abs(x.survival - row["survival"]) for x, row in zip(found, rows)]) <= 0.04
    levels = [abs(x.rho_survivors - row["rho"]) for x, row in zip(found, rows) if row["rho"]]
    assert np.mean(levels) < 0.015


def test_it_says_what_it_cannot_do():
    with pytest.raises(sis.InputError, match="SIS only"):
        sis.GroupModel(SMALL, "sirs").survival(1, 1, 0.5, [1])
    with pytest.raises(sis.InputError, match="times"):
        MODEL.survival(1, 1, 0.5, [-1])
    with pytest.warns(sis.ModelWarning, match="but not which"):
        found = sis.GroupModel(SMALL, start={"I": [0, 1, 2]}).survival(1, 1, 0, [0])
    assert found.rho_survivors.item() == pytest.approx(3 / 120)
    link = sis.GroupModel(sis.read([["a", "b"]]))
    with pytest.warns(match="only 2 nodes"), pytest.raises(sis.ConvergenceError, match="Simulate"):
        link.survival(5, 0, 1, [3])
