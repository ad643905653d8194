"""The fit of a record with gaps: its checks, its draws, and what they do and do not show."""

import json
import warnings
from importlib.metadata import version

import numpy as np
import xarray as xr

from ...common.errors import InputError, ModelWarning
from ...common.questions import in_code
from ...process.formulas import DIGITS
from .. import doubts
from ..maximise import Estimate
from ..result import Fit
from ..study import CAUTION, Study
from .cases import mean_routes
from .chains import Draws, Effort, run_chains
from .diagnostics import ENDS, has_converged, highest_rhat, not_bounded, pulled_by_prior
from .gaps import Gaps
from .priors import Prior, Threshold
from .problem import Problem
from .statements import assumptions, misreadings, on_the_record

CAVEAT = (
    "Each value is the posterior median, and its range is the central 95%. They hold if the "
    f"process is the true one, every contact is known, and the gaps are as stated above. {CAUTION}"
)


def fit_by_sampling(study: Study, gaps: Gaps, effort: Effort) -> Fit:
    """The posterior of the rates, given a record with these ``gaps``."""
    _check_first_states(study, gaps)
    if not (gaps.has_changes or any(len(outbreak.looks) for outbreak in study.outbreaks)):
        raise InputError("Nothing was seen after the start. See `t_min`, `t_max` and `unseen`.")
    problem = Problem(study, gaps)
    grave = misreadings(problem)
    for message in grave:  # now, and not after minutes
        warnings.warn(message, ModelWarning, stacklevel=3)
    draws = run_chains(problem, effort)

    unsettled = [x for x, each in draws.diagnostics.items() if not has_converged(each, effort.ess)]
    unbounded = not_bounded(draws.values, problem.priors)
    unknown = [name for name in draws.values if name in unsettled or name in unbounded]
    estimates = dict.fromkeys(draws.values, Estimate())
    for name in estimates.keys() - unknown:
        quantiles = np.quantile(draws.values[name], [0.5, *ENDS])
        is_threshold = isinstance(problem.priors.get(name), Threshold)
        estimates[name] = Estimate(
            *(quantiles.round(DIGITS) if is_threshold else quantiles).tolist()
        )
    doubtful = _on_failures(draws, effort, unsettled, unbounded)
    if pulled := [x for x in pulled_by_prior(draws.values, problem.priors) if x not in unknown]:
        doubtful.append(
            f"The prior pulls {' and '.join(pulled)} towards 0. The data alone would allow values "
            "well beyond the range that is given, and so they would for any infectivity that "
            "follows from it. Finer times or more cases would help."
        )
    doubtful += doubts.check_fixed_rates(
        draws.last.likelihood, draws.last.values, study.fixed, is_drawn=True
    )
    notes = [*study.seen.notes, *grave, *doubtful, *on_the_record(problem), *study.unused, CAVEAT]
    about = "\n".join([*study.in_words(), *assumptions(problem), _effort_in_words(draws, effort)])
    return Fit(
        estimates=estimates,
        tests={},
        log_likelihood=None,
        routes=mean_routes(problem, draws.cases, unknown),
        notes=notes,
        fixed=study.fixed,
        about=about,
        _meanings=study.meanings(),
        diagnostics=draws.diagnostics,
        _draws=_as_dataset(problem, draws, effort, about, unknown),
    )


def _check_first_states(study: Study, gaps: Gaps) -> None:
    """Refuse to guess the state of a person at the start, where the rows leave it open."""
    seen, names = study.seen, study.process.states
    times = study.clock.from_table(seen.times)
    for place in np.flatnonzero(times <= study.spans.starts[seen.outbreaks]).tolist():
        outbreak = study.outbreaks[seen.outbreaks[place]]
        node, state = seen.nodes[place], seen.states[place]
        first, is_early = outbreak.first[node], outbreak.since[node] < outbreak.start
        if seen.is_look[place] and times[place] == outbreak.start and state != first:
            raise InputError(f"{study.quote(place)}, but by another row is in {names[first]}.")
        if is_early and state == first and gaps.is_restless[state]:
            raise InputError(
                f"{study.quote(place)}. That is before the start, and nobody saw how far that "
                "person had moved on by then. Drop `t_min`, or say in `looks` where everybody "
                "was at the start."
            )


def _on_failures(
    draws: Draws, effort: Effort, unsettled: list[str], unbounded: list[str]
) -> list[str]:
    """Why some names have no number, and what would help."""
    notes = []
    if unsettled:
        listed = "; ".join(
            f"{name} (R-hat {each.rhat:.3f}, {int(each.ess):,} effective draws)"
            if each.ess
            else name
            for name, each in draws.diagnostics.items()
            if name in unsettled
        )
        notes.append(
            f"The chains have not converged for {listed}. A number needs an R-hat below "
            f"{highest_rhat(effort.ess):.3g}, and {effort.ess:,} effective draws. Run them for "
            f"longer, as with {in_code(draws=4 * effort.draws)}. If that does not help, the data "
            "may fit several stories: fix a rate that is known from elsewhere with `parameters`, "
            "such as that of recovery or of a latent period. Until all have converged, treat any "
            "other numbers with care."
        )
    if unbounded:
        verb = "may not bound" if set(unbounded) <= set(unsettled) else "do not bound"
        notes.append(
            f"The data {verb} {', '.join(unbounded)}: the range would come from the prior. A rate "
            "may be too fast for the times to resolve, too few people may have been exposed to it, "
            "or the data may give only a ratio of rates. Finer times or more cases would help. So "
            "would fixing a rate with `parameters`: final outcomes, for one, need mu."
        )
    return notes


def _effort_in_words(draws: Draws, effort: Effort) -> str:
    chains, kept = next(iter(draws.values.values())).shape
    words = (
        f"{chains} chains made {kept + draws.warm_up:,} draws each from the seed {effort.seed}, "
        f"and their first {draws.warm_up:,} were dropped."
    )
    if all(each.rhat for each in draws.diagnostics.values()):
        rhats, sizes = zip(*draws.diagnostics.values())
        words += f" Every name has an R-hat of at most {max(rhats):.3f}, and at least "
        words += f"{int(min(sizes)):,} effective draws."
    return words


def _as_dataset(
    problem: Problem, draws: Draws, effort: Effort, about: str, unknown: list[str]
) -> xr.Dataset:
    """The draws as ArviZ expects them, with only such attributes as netCDF can hold."""
    variables = {}
    for name, values in draws.values.items():
        attributes: dict = {"has_estimate": int(name not in unknown)}
        if isinstance(prior := problem.priors.get(name), Prior):
            attributes["prior_scale"] = prior.scale
        title = f"{name}_parameter" if name in ("chain", "draw") else name
        variables[title] = ("chain", "draw"), values, attributes
    chains, kept = values.shape
    attributes = {
        "about": about,
        "fixed": json.dumps(problem.study.fixed),
        "seed": str(effort.seed),
    }
    attributes["version"] = version("simplicial-sis")
    return xr.Dataset(variables, {"chain": np.arange(chains), "draw": np.arange(kept)}, attributes)
