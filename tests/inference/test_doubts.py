"""A fit checks itself: its fixed rates, its steps, and the signs of gaps in the table."""

import numpy as np
import pandas as pd
import pytest

import simplicial_sis as sis

RECOVERY, LINK = sis.Reaction("I -> R", "mu"), sis.Reaction("S + I -> 2I", "beta")
SIR = sis.Process("SIR", [RECOVERY, LINK])
WITH_OUTSIDE = sis.Process("SIR", [RECOVERY, LINK, sis.Reaction("S -> I", "outside")])
STRUCTURE = sis.RSC(400, 10, 0).sample(seed=0)


@pytest.fixture(scope="module")
def events():
    log = sis.simulate(STRUCTURE, 2.5, rho0=0.05, process=SIR, runs=1, events=True).events
    return log[["time", "node", "state"]]


def fit(events, process=SIR, **options):
    return sis.fit(STRUCTURE, events, process=process, **options)


def test_onsets_alone_contradict_a_fixed_recovery_rate(events):
    onsets = events[events.state == "I"]
    expected = round((onsets.time.max() - onsets.time).sum())
    words = rf"contradict .*I -> R \(mu = 1\).* about {expected:,} .* has 0\..*onsets"
    with pytest.raises(sis.InputError, match=words):
        fit(onsets, parameters={"mu": 1})
    with pytest.raises(sis.InputError, match="contradict the fixed rate of I -> R"):
        fit(onsets, sis.Process("SIR", [sis.Reaction("I -> R", 1), LINK]))
    assert "Nobody leaves the state I" in fit(onsets).notes[0]


@pytest.mark.parametrize("step", [None, 0.001])
def test_a_fixed_rate_gets_silence_a_note_or_a_refusal(events, step):
    if step:
        events = events.assign(time=np.ceil(events.time / step) * step)
        events = events[~events.node.isin(events.node[events.duplicated(["time", "node"])])]
    options = {"process": WITH_OUTSIDE, "step": step}
    right, doubtful = (str(fit(events, parameters={"mu": x}, **options)) for x in (1, 1.5))
    assert "fixed rate" not in right and "speak against the fixed rate" in doubtful
    for mu in 0.1, 10:
        with pytest.raises(sis.InputError, match="contradict"):
            fit(events, parameters={"mu": mu}, **options)


def test_a_rate_may_be_fixed_at_zero_to_compare_models(events):
    assert fit(events, WITH_OUTSIDE, parameters={"outside": 0}).estimates == fit(events).estimates


@pytest.mark.parametrize(("step", "is_coarse"), [(0.25, True), (0.1, True), (0.005, False)])
def test_a_coarse_step_gets_a_note(events, step, is_coarse):
    rounded = events.assign(time=np.ceil(events.time / step) * step)
    rounded.loc[rounded.duplicated(["time", "node"]), "time"] += step
    assert ("step is coarse" in str(fit(rounded, WITH_OUTSIDE, step=step))) == is_coarse


def test_an_outside_rate_is_not_offered_as_a_cure_for_missing_cases(events):
    listed = events[events.node % 10 >= 3]
    with pytest.raises(sis.InputError, match="outside.*does not make up for missing cases"):
        fit(listed)
    found = fit(listed, WITH_OUTSIDE)
    assert found.estimates["lam"].high < 2.5 and "does not make up for" in found.notes[0]


@pytest.mark.parametrize("guess", [0, 1, None])
def test_the_first_guess_does_not_decide_the_fit(guess):
    # Two exposed in S for 1 and 3, and two in V for 4 and 12: the vaccine's efficacy is 3/4.
    star = sis.read([["hub", x] for x in "abcd"])
    rows = [(0, "hub", "I"), (0, "c", "V"), (0, "d", "V")]
    rows += [(time, node, "I") for time, node in zip([1, 3, 4, 12], "abcd")]
    reactions = [LINK, sis.Reaction("V + I -> 2I", "beta * (1 - efficacy)")]
    guesses = {} if guess is None else {"efficacy": guess}
    process = sis.Process("SVI", reactions, infected=["I"], parameters=guesses)
    found = sis.fit(star, pd.DataFrame(rows, columns=["time", "node", "state"]), process=process)
    assert found.estimates["efficacy"].value == pytest.approx(0.75, rel=1e-4)


def test_a_rate_fixed_at_zero_is_named_when_events_need_it(events):
    with pytest.raises(sis.InputError, match="contradict the fixed value 0 of mu"):
        fit(events, parameters={"mu": 0})


@pytest.fixture(scope="module")
def daily(events):
    days = events.assign(time=np.ceil(5 * events.time))
    return days[~days.node.isin(days.node[days.duplicated(["time", "node"])])]


def test_a_step_finer_than_the_times_gets_a_note(daily):
    right, too_fine = (fit(daily, WITH_OUTSIDE, step=step) for step in (1, 1 / 24))
    assert "steps of 1." in right.about and "steps apart" not in " ".join(right.notes)
    assert "24 steps apart, so their times seem to be known only to 1." in too_fine.notes[0]
    assert too_fine.notes[0].endswith("Give `step=1`.")


@pytest.mark.parametrize(("digits", "step"), [(6, 0.142857), (6, 1 / 7), (3, 1 / 7)])
def test_days_written_as_weeks_with_few_digits_stay_in_their_steps(daily, digits, step):
    by_day = fit(daily, WITH_OUTSIDE, step=1).estimates
    by_week = fit(daily.assign(time=(daily.time / 7).round(digits)), WITH_OUTSIDE, step=step)
    for name in "mu", "beta":
        assert by_week.estimates[name].value == pytest.approx(7 * by_day[name].value, rel=1e-4)


def test_outbreaks_that_t_max_leaves_out_are_counted(events):
    staggered = pd.concat([events.assign(run=x, time=events.time + 100 * x) for x in range(3)])
    found = fit(staggered, t_max=150)
    assert "2 outbreaks, watched from their first rows to 150." in found.about
    assert "leaves out 1 of the 3 outbreaks" in found.notes[0]
