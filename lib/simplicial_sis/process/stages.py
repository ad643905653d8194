"""Durations that are gamma distributed, written with a state for each stage.

A reaction with m stages fires m times, at m times its rate, before its node changes. So I → R with
two stages becomes I_1 → I_2 → R. This is the *linear chain trick*: the process stays Markov, and
all that follows from reactions follows from these.
"""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import product
from typing import Any

from .notation import Stage, state_of
from .rates import multiplied
from .reaction import Reaction
from .reactions import Process


def stages_of(process: Process) -> dict[str, list[str]]:
    """The stages of each state. One that has none stands for itself."""
    stages = {state: [state] for state in process.states}
    for reaction in process.reactions:
        if reaction.stages > 1:
            numbers = range(1, reaction.stages + 1)
            stages[reaction.source] = [Stage(f"{reaction.source}_{number}") for number in numbers]
    return stages


def count_stages(process: Process) -> int:
    """The number of states, once each stage is one."""
    return len(process.states) + sum(reaction.stages - 1 for reaction in process.reactions)


def in_stages(process: Process) -> Process:
    """The same process, with a state for each stage. Its reactions keep their texts."""
    return _in_stages(process) if process.has_stages else process


@lru_cache(maxsize=32)
def _in_stages(process: Process) -> Process:
    stages = stages_of(process)
    return Process(
        states=[stage for state in process.states for stage in stages[state]],
        reactions=[step for reaction in process.reactions for step in _steps(reaction, stages)],
        infected=[stage for state in process.infected for stage in stages[state]],
        parameters=process.parameters,
    )


def _steps(reaction: Reaction, stages: Mapping[str, list[str]]) -> Iterator[Reaction]:
    """What a reaction becomes. It acts at every stage of its source, and of its partners."""
    sources, entered = stages[reaction.source], stages[reaction.target][0]
    if reaction.stages > 1:
        faster = reaction._with(_rate=multiplied(reaction._rate, reaction.stages), stages=1)
        for source, target in zip(sources, [*sources[1:], entered]):
            yield faster._between(source=source, target=target)
        return
    counted = tuple(stage for state in reaction.counted for stage in stages[state])
    choices = product(*(stages[partner] for partner in reaction.partners))
    # Partners have no order, so I_1 with I_2 is listed once.
    all_partners = dict.fromkeys(tuple(sorted(choice)) for choice in choices)
    for source, partners in product(sources, all_partners):
        yield reaction._between(source=source, target=entered, partners=partners, counted=counted)


def in_first_stages(process: Process, start: Mapping[str, Any]) -> dict[str, Any]:
    """A ``start`` in which those who are in a state with stages are in its first."""
    stages = stages_of(process)
    return {stages.get(state, [state])[0]: share for state, share in start.items()}


def over_stages(process: Process, shares: Mapping[str, Any], nobody: Any = 0.0) -> dict[str, Any]:
    """Each state's share, as the sum of its stages' ``shares``. Those that lack one have nobody."""
    return {
        state: sum((share for stage, share in shares.items() if state_of(stage) == state), nobody)
        for state in process.states
    }
