"""What a sampled fit says of its assumptions, and of signs that the record has other gaps."""

import numpy as np

from ...common.questions import in_code
from .problem import Problem


def assumptions(problem: Problem) -> list[str]:
    """The gaps that the fit has allowed for, and its priors."""
    study, gaps = problem.study, problem.gaps
    unseen = np.array(study.process.states)[gaps.is_unseen]
    words = ["What was not seen is drawn, in continuous time."]
    if not gaps.has_changes:
        words.append("No change was recorded.")
    elif len(unseen):
        words.append(f"Entering {' or '.join(unseen)} was not recorded.")
    if gaps.reported < 1:
        words.append(f"Each case after the start is listed with the chance {gaps.reported:g}.")
    elif gaps.has_changes:
        words.append("Every case is taken to be listed.")
    return [" ".join(words), _priors(problem)]


def _priors(problem: Problem) -> str:
    words = []
    if rates := [name for name, prior in problem.priors.items() if prior.is_rate]:
        resolution = problem.study.clock.unit.in_words(problem.resolution)
        words.append(
            f"The prior of each rate x ({', '.join(rates)}) has the density 1/(1 + xH)², where H "
            f"is {problem.resolved_by}, {resolution}."
        )
    for name, prior in problem.priors.items():
        if not prior.is_rate:
            size = f"|{name}|" if prior.is_signed else name
            words.append(f"The prior of {name} has the density 1/(1 + {size}/{prior.scale:.3g})².")
    return " ".join(words)


def on_the_record(problem: Problem) -> list[str]:
    """Notes on what the fit has had to assume, where the record may well mean something else."""
    study, gaps, seen = problem.study, problem.gaps, problem.study.seen
    process, notes = study.process, []
    events = np.concatenate([outbreak.events for outbreak in study.outbreaks])
    looks = np.concatenate([outbreak.looks for outbreak in study.outbreaks])

    listed = {process.states[state] for state in np.unique(seen.states[events])}
    unseen = [state for state, is_unseen in zip(process.states, gaps.is_unseen) if is_unseen]
    ends = {r.target for r in process.reactions if r.source in process.infected and not r.drivers}
    if never := [x for x in process.states if x in ends - listed - set(unseen)]:
        notes.append(
            f"Nobody enters {' or '.join(never)} in this table, and the fit takes that at its "
            f"word. If those changes were just not recorded, give {in_code(unseen=unseen + never)}."
        )
    hidden = [state for state in unseen if state in process.infected]
    if hidden and gaps.has_changes and problem.first_state.any():
        notes.append(
            f"Nobody is in {' or '.join(hidden)} at the start, unless a row says so. If the first "
            "cases may have been infected together, start earlier with `t_min`, and let the "
            "process infect from outside."
        )
    if len(looks) and seen.states[looks].all():
        notes.append(
            f"No look after the start finds anybody in {process.states[0]}. A person who is not in "
            "a look is unknown at that time. If such people were seen to be healthy, give them "
            "rows too, or the rates of spread come out too high."
        )
    if not (study.is_end_given or len(looks)) and gaps.is_restless.any():
        notes.append(
            "The observation ends with the last row. If people were watched for longer, and no "
            "more cases came, that is evidence too: give the true end as `t_max`."
        )
    return notes
