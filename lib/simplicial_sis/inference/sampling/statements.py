"""What a sampled fit says of its assumptions, and of signs that the record has other gaps."""

import numpy as np

from ...common.questions import in_code
from ..study import acts_unseeded
from .priors import Prior, Threshold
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
    words, priors = [], problem.priors
    if rates := [x for x, prior in priors.items() if isinstance(prior, Prior) and prior.is_rate]:
        resolution = problem.study.clock.unit.in_words(problem.resolution)
        words.append(
            f"The prior of each rate x ({', '.join(rates)}) has the density 1/(1 + xH)², where H "
            f"is {problem.resolved_by}, {resolution}."
        )
    for name, prior in priors.items():
        if isinstance(prior, Threshold):
            count = len(prior.edges) - 1
            words.append(
                f"The rates stay the same within each of {count} ranges of {name}, and its prior "
                "makes those equally probable."
            )
        elif not prior.is_rate:
            size = f"|{name}|" if prior.is_signed else name
            words.append(f"The prior of {name} has the density 1/(1 + {size}/{prior.scale:.3g})².")
    return " ".join(words)


def misreadings(problem: Problem) -> list[str]:
    """Signs that the fit reads the record in a way that its author hardly meant."""
    study, seen, notes = problem.study, problem.study.seen, []
    first_state, late = study.process.states[0], 0
    for outbreak in study.outbreaks:
        # A first round that lists the healthy too cannot mean that the absent were healthy.
        if 0 in outbreak.first.values():
            nodes, firsts = np.unique(seen.nodes[outbreak.looks], return_index=True)
            is_absent = ~np.isin(nodes, [*outbreak.first, *seen.nodes[outbreak.events]])
            late += int((is_absent & (seen.states[outbreak.looks][firsts] > 0)).sum())
    if late:
        notes.append(
            f"The looks at the start miss some people, and {late:,} of those are no longer in "
            f"{first_state} when first seen. The fit has them in {first_state} at the start. If "
            "they had left it before, the rates come out too high. Give everybody a state at the "
            "start, and if the first round took several days, date all of it on one."
        )
    runs_of_people = np.unique(np.column_stack([seen.nodes, seen.outbreaks]), axis=0)
    are_apart = len(runs_of_people) == len(np.unique(seen.nodes))
    if len(study.outbreaks) > 1 and are_apart and acts_unseeded(study.process):
        notes.append(
            f"Each of the {len(study.outbreaks):,} runs is taken as an outbreak among all "
            f"{problem.n:,} people, but no two list the same person. If each is of one household, "
            "the rate from outside comes out far too low, since all the others seem to escape it. "
            "Give all households one run instead."
        )
    return notes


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
        advice = "start earlier with `t_min`, and let the process infect from outside"
        if len(study.outbreaks) > 1:
            advice = "the rates of spread come out too high"
        notes.append(
            f"Nobody is in {' or '.join(hidden)} at the start, unless a row says so. If the first "
            f"cases may have been infected together, {advice}."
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
