"""What a sampled fit accepts, refuses and reports. ``test_posterior.py`` holds its numbers."""

import json
import signal
import subprocess
import time
import warnings
from threading import Event

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats
from support import COMMAND, run_here

import simplicial_sis as sis
from simplicial_sis.inference.sampling import sampled
from simplicial_sis.inference.sampling.chain import Chain
from simplicial_sis.inference.sampling.diagnostics import (
    diagnose,
    has_converged,
    not_bounded,
    pulled_by_prior,
)
from simplicial_sis.inference.sampling.priors import Prior

PEOPLE = sis.read([["Ana", "Bo"], ["Bo", "Cy"], ["Cy", "Di"], ["Ed", "Flo"]])
LINKS = {"process": "sir", "parameters": {"beta_delta": 0}, "draws": 10}
NO_NUMBER = (None, None, None)


def table(text):
    rows = [row.split() for row in text.split(", ")]
    return pd.DataFrame(rows, columns=["time", "node", "state"]).astype({"time": float})


def outbreak(process="sir", n=60, seed=0, **options):
    structure = sis.RSC(n, 6, 2).sample(seed)
    options = {"process": process, "runs": 1, "events": True, "t_max": 4, "seed": seed} | options
    return structure, sis.simulate(structure, 3, 3, 0.1, **options).events


def draws_of(*arguments, **options):
    return sis.fit(*arguments, **options).to_xarray().to_dataframe()


def test_the_seed_gives_the_draws_on_any_number_of_threads():
    structure, log = outbreak()
    options = {"process": "sir", "unseen": "R", "reported": 0.9, "draws": 60}
    one, two, four = (sis.fit(structure, log, jobs=jobs, **options) for jobs in (1, 2, 4))
    for other in two, four:
        xr.testing.assert_identical(one.to_xarray(), other.to_xarray())
        pd.testing.assert_frame_equal(one.routes, other.routes)
    assert not one.to_xarray().equals(sis.fit(structure, log, seed=1, **options).to_xarray())
    assert len(np.unique(one.to_xarray().beta)) == one.to_xarray().beta.size  # no two chains alike


def test_a_complete_record_has_the_posterior_of_its_counts():
    """Given n recoveries in the time T, μ has the density μⁿ exp(−μT) times its prior."""
    structure, log = outbreak()
    parameters = {"beta": 0.5, "beta_delta": 1.5}
    fit = sis.fit(structure, log, process="sir", parameters=parameters, t_max=4, sample=True)
    ill, well = (log.time[log.state == state] for state in "IR")
    mu = np.linspace(0.01, 4, 4000)
    exposure = (4 - ill).sum() - (4 - well).sum()
    density = stats.gamma.pdf(mu, len(well) + 1, scale=1 / exposure) / (1 + mu * 4 / 100) ** 2
    below = np.interp(fit.estimates["mu"], mu, density.cumsum() / density.sum())
    levels = np.array([0.5, 0.025, 0.975])
    assert (abs(below - levels) < 4 * np.sqrt(levels * (1 - levels) / 400)).all()
    # With the rates of infection fixed, the routes are those of the complete fit.
    complete = sis.fit(structure, log, process="sir", parameters=parameters, t_max=4).routes
    pd.testing.assert_frame_equal(fit.routes.drop(columns="chance"), complete, atol=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_the_running_rates_are_those_of_a_replay(seed, monkeypatch):
    """After a sweep, each change's rate has been added to and taken from by all its fellows."""
    rng = np.random.default_rng(seed)
    groups = [x.tolist() for x in sis.RandomGroups({2: 2, 3: 2, 6: 1}, n=40).sample(seed).groups]
    people = pd.DataFrame({"id": range(40), "age": rng.integers(0, 3, 40)})
    structure = sis.read([*groups, *groups[::3]], people=people)
    ways = [("S + I -> E + I", "b * age"), ("S + E + I -> 2E + I", "c"), ("S -> E", 0.05)]
    ways += [("S -> E by I, E", "c * i**(age / 2) / n"), ("E -> S by R", "0.3 * (i > 1)")]
    reactions = [sis.Reaction(*ways[x]) for x in sorted({0, 1, *rng.choice(5, 3)})]
    reactions += [
        sis.Reaction("E -> I", 2, 1 + seed % 3),
        sis.Reaction("I -> R", "mu * (1 + age)", 2),
    ]
    process = sis.Process("SEIR", reactions, ["I", "E"], {"b": 1, "c": 0.5})
    options = {"process": process, "weights": True, "t_max": 3}
    log = sis.simulate(structure, rho0=0.2, runs=2, events=True, seed=seed, **options).events
    monkeypatch.setattr(sampled, "run_chains", lambda problem, _: check(problem))

    def check(problem):
        chain = Chain(problem, problem.starts(4, rng)[0], rng, Event())
        assert not chain.find_outbreak()
        for _ in range(5):
            chain.sweep()
            chain._draw_paths(0.0, 2.0)
            replayed = chain.likelihood.into @ chain.rates
            assert replayed.min() > 0 and chain.changes["rate"] == pytest.approx(replayed)
            chain._renew_rates()
        raise StopIteration

    with pytest.raises(StopIteration):
        sis.fit(structure, log, unseen=["E", "R"], step=[None, 0.5][seed % 2], **options)


@pytest.mark.parametrize("seed", range(4))
def test_an_outbreak_is_found_where_most_links_of_its_chains_are_lost(seed):
    structure = sis.RSC(150, 4, 1).sample(seed)
    options = {"process": "sir", "t_max": 10}
    log = sis.simulate(structure, 6, 3, 0.02, runs=1, events=True, seed=seed, **options).events
    kept = [*log.node[log.time == 0], *range(0, 150, 3)]
    fit = sis.fit(structure, log[log.node.isin(kept)], reported=1 / 3, draws=10, **options)
    assert fit.routes.chance.sum() > log.node.isin(kept).sum() / 2


@pytest.mark.parametrize(
    ("rate", "prior"),
    [
        ("b * i / days", "days has the density 1/(1 + days/"),
        ("b * i * (1 - v * (age > 0))", "v has the density 1/(1 + |v|/"),
        ("i * (b * (age < 1) + c * (age >= 1))", "each rate x (b, c, mu)"),
        ("b * (i >= 1 + (n - 2) * theta)", "each of 4 ranges of theta"),
    ],
)
def test_every_kind_of_name_has_a_prior_and_keeps_the_rates_sound(rate, prior):
    groups = [x.tolist() for x in sis.RandomGroups({2: 2, 4: 1}, n=40).sample(0).groups]
    structure = sis.read(groups, people=pd.DataFrame({"id": range(40), "age": [0, 1] * 20}))
    reactions = [sis.Reaction("S -> I by I", rate), sis.Reaction("I -> R", "mu")]
    values = {x: 0.5 for x in reactions[0].names - {"age"}}
    options = {"process": sis.Process("SIR", reactions, parameters=values), "t_max": 4}
    log = sis.simulate(structure, rho0=0.2, runs=1, events=True, **options).events
    fit = sis.fit(structure, log, unseen="R", draws=30, **options)
    assert prior in fit.about
    draws = fit.to_xarray().to_dataframe()
    assert np.all(draws.get("v", 0) <= 1) and (draws.b > 0).all()


@pytest.mark.slow
@pytest.mark.parametrize(("theta", "rho0", "plateau"), [(0, 0.1, (0, 0)), (0.4, 0.5, (0.25, 0.5))])
def test_a_critical_mass_is_found_even_if_its_plateau_is_one_value(theta, rho0, plateau):
    structure = sis.RandomGroups({4: 2, 6: 2}, n=60).sample(0)
    options = {"process": "critical-mass", "t_max": 1.5}
    truth = {"beta": 0.4, "rho0": rho0, "parameters": {"theta": theta}}
    log = sis.simulate(structure, runs=1, events=True, **truth, **options).events
    fit = sis.fit(structure, log, sample=True, ess=100, **options)
    assert plateau[0] <= fit.estimates["theta"].low <= fit.estimates["theta"].high <= plateau[1]
    value, low, high = sis.fit(structure, log, **options).estimates["beta"]
    assert fit.estimates["beta"] == pytest.approx((value, low, high), abs=(high - low) / 4)


def test_a_look_in_the_morning_comes_before_the_onset_of_that_day():
    cases = pd.DataFrame({"id": ["Ana", "Bo"], "I": ["2024-03-01", "2024-03-04"]})
    looks = pd.DataFrame({"time": ["2024-03-04 20:00"], "node": "Bo", "state": "S"})
    options = {"step": "1d", "unseen": "R", **LINKS}
    (time,) = sis.fit(PEOPLE, cases, looks=looks, **options).routes.time
    assert pd.Timestamp("2024-03-04 20:00") < time < pd.Timestamp("2024-03-05")
    with pytest.raises(sis.InputError, match="'Bo' is in S at 2024-03-05 01:00"):
        sis.fit(PEOPLE, cases, looks=looks.assign(time="2024-03-05 01:00"), **options)


def test_a_record_that_is_likely_misread_is_warned_of():
    with pytest.warns(sis.ModelWarning, match="1 of those are no longer in S when first seen"):
        sis.fit(PEOPLE, looks=table("0 Ana I, 0 Cy S, 1 Bo R, 1 Di S"), **LINKS)
    houses = table("0 Ana I, 1.3 Bo I, 5 Ed I").assign(run=["a", "a", "b"])
    process = sis.Process("SIR", [*sis.SIR.reactions, sis.Reaction("S -> I", "outside")])
    with pytest.warns(sis.ModelWarning, match="no two list the same person"):
        sis.fit(PEOPLE, houses, unseen="R", **LINKS | {"process": process})
    cases = pd.DataFrame({"id": ["Ana", "Bo", "Cy"], "I": [0, 1.3, None], "R": [2.1, None, None]})
    assert "Blank times: 1 in I, 2 in R." in sis.fit(PEOPLE, cases, sample=True, **LINKS).notes[0]


def test_a_line_list_of_dates_gives_what_its_numbered_days_do(tmp_path):
    structure, log = outbreak("seir")
    days = np.ceil(log[log.state == "I"].set_index("node").time * 4)
    dates = pd.Timestamp("2024-02-20") + pd.to_timedelta(days, "D")
    dates.dt.strftime("%d/%m/%Y").rename("Onset").to_csv(tmp_path / "cases.csv")
    looks = pd.DataFrame({"time": 16, "node": log.node[log.state == "R"], "state": "R"})
    options = {"process": "seir", "unseen": ["E", "R"], "draws": 20}
    numbered = sis.fit(structure, days.rename("I").reset_index(), looks=looks, step=1, **options)
    dated = sis.fit(
        structure, tmp_path / "cases.csv", looks=looks.assign(time="2024-03-07"),
        columns={"I": "Onset"}, step="1d", **options,
    )  # fmt: skip
    xr.testing.assert_allclose(numbered.to_xarray(), dated.to_xarray())
    assert "watched from 2024-02-20 to 2024-03-07" in dated.about
    assert "H is the step, 1d" in dated.about


def test_an_infection_on_a_date_is_timed_within_that_date():
    cases = pd.DataFrame({"id": ["Ana", "Bo"], "I": ["2024-03-01", "2024-03-04"]})
    fit = sis.fit(PEOPLE, cases, step="1d", unseen="R", **LINKS)
    assert pd.Timestamp("2024-03-04") < fit.routes.time.item() < pd.Timestamp("2024-03-05")


def test_the_order_of_rows_and_blank_looks_change_nothing():
    looks = table("0 Ana I, 1 Bo I, 1 Cy S, 2 Bo R, 2 Cy I")
    blanks = pd.concat([looks[::-1], table("1 Di NA, 2 Di 9")])
    fit = sis.fit(PEOPLE, looks=blanks, missing="9", **LINKS)
    assert fit.to_xarray().to_dataframe().equals(draws_of(PEOPLE, looks=looks, **LINKS))
    assert "Looks with no state, left out: 2." in fit.notes
    assert "Whoever has no row at the start (5 in all) starts in S" in fit.about


def test_runs_are_matched_by_name():
    events = table("0 Ana I, 1.3 Bo I, 0 Ed I").assign(run=["a", "a", "b"])
    looks = table("2 Flo R, 2 Cy S").assign(run=["b", "a"])
    routes = sis.fit(PEOPLE, events, looks=looks, unseen="R", reported=0.5, **LINKS).routes
    assert routes[["run", "node"]].values.tolist() == [["a", "Bo"], ["b", "Flo"]]
    with pytest.raises(sis.InputError, match="both need a column run"):
        sis.fit(PEOPLE, events, looks=looks.drop(columns="run"), **LINKS)


@pytest.mark.parametrize(
    ("events", "looks", "options", "words"),
    [
        ("0 Ana I, 3 Di I", "", {"unseen": "R"}, "Row 2 .*'Di' enters I at 3, but no .*`reported`"),
        ("0 Ana I, 3 Flo I", "", {"reported": 0.5}, "'Flo' enters I at 3, but no outbreak"),
        ("0 Ana I, 1 Ana R, 3 Bo I", "", {}, "Row 3 .*'Bo' enters I at 3.*value 0 of beta_delta"),
        ("0 Ana I, 3 Bo R", "", {}, "'Bo' enters R at 3, but was last listed in S.*`unseen`"),
        ("", "0 Ana I, 2 Bo S, 2 Cy R", {}, "Row 3 of the looks: 'Cy' is in R at 2, but no"),
        ("", "0 Ana I, 1 Ana R, 3 Ana I", {}, "Row 3 of the looks: 'Ana' is in I at 3, and the"),
        ("", "0 Ana I, 1 Bo S, 1 Bo I", {}, "'Bo' is in I at 1, and also in S"),
        ("0 Ana I, 2 Bo I", "1 Bo I", {}, "Row 1 of the looks: 'Bo' is in I at 1, and the"),
        ("0 Ana I, 2 Bo I", "0 Ana S", {}, "'Ana' is in S at 0, but by another row is in I"),
        ("0 Ana I, 2 Bo I", "", {"unseen": "R", "t_min": 1}, "'Ana' enters I at 0. That is before"),
        ("0 Ana I, 2 Bo I", "", {"unseen": "E"}, "unseen state must be one of I, R, not 'E'"),
        ("0 Ana I, 2 Bo I", "", {"reported": 70}, "`reported` must be .* from 0 to 1"),
        ("0 Ana I, 2 Bo I", "", {"reported": 0}, "`reported` must be above 0"),
        ("0 Ana I, 2 Bo I", "", {"reported": 0.5, "process": "sis"}, "at most once"),
        ("0 Ana I, 2 Bo I", "", {"timed": True}, "cannot follow timed contacts"),
        ("0 Ana I, 2 Bo I", "", {"draws": 3}, "`draws` must be"),
        ("0 Ana I, 2 Bo I", "", {"seed": -1}, "`seed` must be"),
        ("", "0 Ana I, 1 Bo I", {"reported": 0.5}, "nothing to act on"),
        ("", "0 Ana I, 1 Bo I", {"unseen": "R"}, "drop `unseen`"),
        ("", "0 Ana I, 1 Bo I", {"step": 1}, "A look has its own time"),
        ("", "0 Ana I, 2 Bo I", {"t_max": 1}, "Nothing was seen after the start"),
        ("0 Ana I", "2 Bo R", {"unseen": "R"}, "'Bo' is in R at 2, .* give `reported`"),
        ("", "0 Ana I, 0 Bo S", {}, "No time passes"),
        ("", "", {}, "as `events`, or a survey as `looks`"),
    ],
)
def test_what_cannot_be_is_refused_with_the_person_and_the_time(events, looks, options, words):
    given = {"events": table(events), "step": 1} if events else {}
    given |= {"looks": table(looks)} if looks else {}
    with pytest.raises(sis.InputError, match=words):
        sis.fit(PEOPLE, sample=True, **given | LINKS | options)


def test_tables_that_are_no_looks_are_refused():
    structure, log = outbreak()
    with pytest.raises(sis.InputError, match="a log of changes.*`events`"):
        sis.fit(structure, looks=log, process="sir")
    with pytest.raises(sis.InputError, match="The looks: It needs .* time, node and state"):
        sis.fit(PEOPLE, looks=pd.DataFrame({"id": ["Ana"], "I": [0], "R": [1]}), **LINKS)
    with pytest.raises(sis.InputError, match="are numbers, and those of the looks are dates"):
        sis.fit(PEOPLE, table("0 Ana I"), looks=table("0 Bo I").assign(time="2024-01-01"), **LINKS)


def test_the_complete_fit_points_to_sampling_and_has_no_draws():
    structure, log = outbreak()
    reactions = [*sis.SIR.reactions, sis.Reaction("S -> I", "outside")]
    onsets = log[log.state == "I"]
    with pytest.warns(sis.ModelWarning, match="`seed` has no effect"):
        fit = sis.fit(structure, onsets, process=sis.Process("SIR", reactions), step=0.5, seed=1)
    assert all(x in " ".join(fit.notes) for x in ("`sample=True`", "`unseen`", "`reported`"))
    with pytest.raises(sis.InputError, match="Only a sampled fit has draws"):
        fit.to_xarray()


def test_a_record_that_may_mean_something_else_gets_a_note():
    def notes(*arguments, **options):
        return " ".join(sis.fit(PEOPLE, *arguments, **LINKS | options).notes)

    onsets = table("0 Ana I, 1.3 Bo I")
    assert "Nobody enters R in this table" in notes(onsets, sample=True)
    assert "give the true end as `t_max`" in notes(onsets, unseen="R")
    assert "`t_max`" not in notes(onsets, unseen="R", t_max=9)
    assert "Nobody is in E at the start" in notes(onsets, unseen=["E", "R"], process="seir")
    assert "No look after the start finds anybody in S" in notes(looks=onsets)


def test_a_fixed_rate_that_the_record_contradicts_is_refused():
    structure, log = outbreak()
    with pytest.raises(sis.InputError, match="contradict the fixed rate of I -> R"):
        sis.fit(
            structure, log, process="sir", parameters={"mu": 9}, step=0.1, sample=True, draws=20
        )


def test_chains_that_are_cut_short_give_no_number():
    fit = sis.fit(*outbreak(), process="sir", unseen="R", draws=40)
    assert set(fit.estimates.values()) == {NO_NUMBER} and "`draws=160`" in " ".join(fit.notes)
    assert fit.routes.iloc[:, -2:].isna().all(axis=None) and "attributes" not in str(fit)
    assert fit.to_xarray().beta.attrs["has_estimate"] == 0 and fit.to_xarray().sizes["draw"] == 30
    assert "Print this fit" in fit._repr_html_()


@pytest.mark.slow
def test_what_the_data_do_not_bound_gets_no_number():
    """Every partner fell ill within the first step, and there is no triangle."""
    pairs = sis.read(np.arange(60).reshape(-1, 2).tolist())
    options = {"process": "sir", "t_max": 4}
    first = {"start": {"I": range(0, 60, 2)}, "beta": 500, "beta_delta": 0}
    log = sis.simulate(pairs, runs=1, events=True, **first, **options).events
    fit = sis.fit(pairs, log, step=1, sample=True, draws=1500, **options)
    assert [x for x, estimate in fit.estimates.items() if estimate != NO_NUMBER] == ["mu"]
    assert "not bound beta, beta_delta, lam:" in " ".join(fit.notes)


def test_the_signs_of_a_prior_at_work():
    rng, shape = np.random.default_rng(0), (4, 1000)
    priors = dict.fromkeys(["beta", "mu"], Prior(1.0, True, False, 1.0))
    bounded, level = rng.gamma(30, 1, shape), 1 / rng.random(shape) - 1

    def unbounded(beta, mu):
        return not_bounded({"beta": beta, "mu": mu, "lam": beta / mu}, priors)

    assert unbounded(bounded, rng.gamma(30, 1, shape)) == []
    assert unbounded(rng.exponential(0.01, shape), bounded) == []  # it could be 0
    assert unbounded(level, bounded) == ["beta", "lam"]
    assert unbounded(bounded, rng.exponential(0.01, shape)) == ["lam"]
    # A peak, beside a level likelihood that has a twentieth of the draws.
    assert unbounded(np.where(rng.random(shape) < 0.05, 50 * (1 + level), bounded), bounded)
    ridge = 20 * rng.random(shape) ** -0.5
    assert unbounded(ridge * bounded / 30, ridge) == ["beta", "mu"]
    few_cases = {"beta": 10 * rng.gamma(4, 1, shape), "mu": rng.gamma(300, 1, shape)}
    assert pulled_by_prior(few_cases, priors) == ["beta"]


def test_chains_that_disagree_or_stand_still_are_not_good():
    draws = np.random.default_rng(0).normal(size=(4, 500))
    assert has_converged(diagnose(draws), 400)
    assert not has_converged(diagnose(draws + [[0], [0], [0], [0.5]]), 400)
    assert not has_converged(diagnose(np.repeat(draws[:, :50], 10, axis=1)), 400)
    assert diagnose(np.ones((4, 500))) == (None, None)


@pytest.mark.slow
def test_arviz_opens_the_draws_and_netcdf_holds_them(tmp_path):
    with warnings.catch_warnings(action="ignore"):
        import arviz

    fit = sis.fit(*outbreak(), process="sir", step=0.2, sample=True, ess=100)
    fit.to_xarray().to_netcdf(tmp_path / "draws.nc", engine="scipy")
    draws = xr.load_dataset(tmp_path / "draws.nc")
    assert draws.lam.dims == ("chain", "draw") and set(arviz.summary(draws).index) == {
        *fit.estimates
    }
    for name, (rhat, ess) in fit.diagnostics.items():
        assert arviz.rhat(draws)[name].item() == pytest.approx(rhat)
        assert 100 <= ess <= arviz.ess(draws)[name].item() * (1 + 1e-9)
        assert fit.estimates[name].value == draws[name].median()


@pytest.fixture
def files(tmp_path):
    structure, log = outbreak()
    sis.write_hif(structure, tmp_path / "town.json")
    log[log.state == "I"].to_csv(tmp_path / "onsets.csv", index=False)
    return tmp_path


def test_the_command_gives_what_python_does(files):
    flags = "--process sir --events onsets.csv --unseen R --reported 0.9 --draws 50 --seed 3"
    result = run_here("fit", "town.json", *flags.split(), "--json", "--routes", "r.csv", cwd=files)
    options = {"process": "sir", "unseen": "R", "reported": 0.9, "draws": 50, "seed": 3}
    fit = sis.fit(sis.read(files / "town.json"), files / "onsets.csv", **options)
    printed = json.loads(result.stdout)
    assert list(printed) == ["estimates", "diagnostics", "fixed", "about", "notes"]
    assert printed["diagnostics"] == fit.to_dict()["diagnostics"]
    assert "--draws 200" in " ".join(printed["notes"]) and "200/200" in result.stderr
    assert pd.read_csv(files / "r.csv").chance.tolist() == pytest.approx(fit.routes.chance)


@pytest.mark.slow
def test_an_interrupt_ends_a_fit_that_would_run_for_hours(files):
    flags = "--process sir --events onsets.csv --unseen R --draws 100000000 --ess 100000000"
    with (files / "errors").open("w") as errors:
        fit = subprocess.Popen(
            [*COMMAND, "fit", "town.json", *flags.split()], cwd=files, stderr=errors
        )
    try:
        while fit.poll() is None and "effective" not in (files / "errors").read_text():
            time.sleep(0.1)
        fit.send_signal(signal.SIGTERM)  # which is taken like Ctrl-C, and no shell ignores it
        assert fit.wait(60) == 130
    finally:
        fit.kill()
    assert "Traceback" not in (files / "errors").read_text()
