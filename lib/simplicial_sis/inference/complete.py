"""The fit of a complete record, by maximum likelihood."""

import numpy as np

from ..process.infectivity import RATE_OF
from ..process.rates import MU
from . import doubts
from .causes import check_causes, defer_ties
from .durations import StagedLikelihood, find_stays
from .estimates import Estimator
from .likelihood import Likelihood
from .maximise import Estimate
from .replay import Frames, Replay, listed_events
from .result import Fit
from .routes import are_cases, routes_table
from .study import CAUTION, Study

CAVEAT = (
    "The ranges are 95% intervals. They hold if the process is the true one, and every contact and "
    f"every change is recorded. {CAUTION}"
)


def fit_complete(study: Study, repeats: bool) -> Fit:
    """The likeliest rates. ``repeats`` says whether a record of timed contacts starts again."""
    items, seen, outbreaks, step = study.items, study.seen, study.outbreaks, study.step
    process, fixed = study.process, study.fixed

    # 1. What each node was exposed to. Of events at one time, one may have to wait for another.
    replay = Replay(
        items, study.timeline, study.clock.unit.seconds if study.timeline else 1, repeats
    )
    while True:
        events = listed_events(outbreaks, seen, step)
        exposure = replay.exposure(Frames.of(outbreaks), events)
        likelihood: Likelihood
        if process.has_stages:
            stays = find_stays(items, exposure, seen, outbreaks)
            likelihood = StagedLikelihood(items, exposure, events.entered, stays)
        else:
            likelihood = Likelihood(items, exposure, events.entered, step)
        estimator = Estimator(likelihood, fixed)
        if step or not (reordered := defer_ties(outbreaks, estimator.possible)):
            break
        outbreaks = reordered
    check_causes(seen, outbreaks, estimator.possible, exposure.left, items, step, fixed)

    # 2. The likeliest rates, and what casts doubt on them.
    estimator.maximise()
    best = estimator.best
    warnings = doubts.check_fixed_rates(likelihood, best.values, fixed)
    warnings += doubts.on_unseen_changes(likelihood, best.values, fixed, exposure.left)
    warnings += doubts.on_coarse_steps(likelihood, best.values, exposure.left, step)
    estimates = estimator.estimates()
    unknown = [name for name, estimate in estimates.items() if estimate == Estimate()]
    if best.values.get(MU) and MU not in unknown:
        for name, rate in RATE_OF.items():
            if rate in estimates and rate not in unknown and (degree := study.degree(name)):
                estimates[name] = estimator.infectivity(rate, degree)
    undetermined = [f"The data cannot determine {name}." for name in unknown]
    if process.has_stages:
        warnings.append(
            f"The log-likelihood is {best.log_likelihood:.2f}. To choose the number of stages, "
            "compare it with those of other numbers, in the same unit of time. That of one stage "
            "is not printed, but is log_likelihood in a fit's JSON and in Python."
        )

    # 3. The routes of the cases.
    is_case = are_cases(process, exposure.left, events.entered)
    cases = np.concatenate([outbreak.events for outbreak in outbreaks])[is_case]
    chances = likelihood.routes(likelihood.rates(best.values))[is_case]
    times = (seen.local if seen.are_dates else seen.times)[cases]
    who = seen.outbreaks[cases], times, seen.nodes[cases], seen.states[cases]
    return Fit(
        estimates=estimates,
        tests={name: test for name, test in estimator.tests().items() if name not in unknown},
        log_likelihood=best.log_likelihood,
        routes=routes_table(study, *who, chances, unknown),
        notes=[*seen.notes, *undetermined, *warnings, *study.unused, CAVEAT],
        fixed=fixed,
        about="\n".join(study.in_words()),
        _meanings=study.meanings(),
        _log_likelihood_at=lambda values: likelihood.log(likelihood.rates(best.values | values)),
    )
