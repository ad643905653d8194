"""What the models and the simulator need of a process, beyond its being well formed."""

from ..common.errors import InputError
from .rates import KNOWN
from .reaction import MAX_STAGES
from .reactions import RESERVED, Process
from .stages import count_stages

#: The pair equations grow with the square of the states, and a triangle's with their cube.
MAX_STATES, MAX_REACTIONS = 8, 32


def check_size(states: int, reactions: int) -> None:
    for count, limit, kind in (
        (states, MAX_STATES, "states"),
        (reactions, MAX_REACTIONS, "reactions"),
    ):
        if count > limit:
            raise InputError(
                f"The process is too large: it has {count} {kind}, and the limit is {limit}."
            )


def check_stages(process: Process, who: str, limit: int = MAX_STATES) -> None:
    """Refuse stages that pass the ``limit`` on states of ``who``, which has a state for each."""
    if process.has_stages and (count := count_stages(process)) > limit:
        raise InputError(
            f"{who} needs a state for each stage. That makes {count:,} states, and the limit is "
            f"{limit}. Use fewer stages, or simulate, which takes up to {MAX_STAGES:,}."
        )


def check_usable(process: Process) -> Process:
    check_size(len(process.states), len(process.reactions))
    if not process.reactions:
        raise InputError("The process has no reactions.")
    if not process.infected:
        raise InputError(
            f"Say which of the states {', '.join(process.states)} are infected, as in "
            f'infected = ["{process.states[-1]}"].'
        )
    if process.states[0] in process.infected:
        raise InputError(
            f"Nodes that are no seeds start in the first state, so {process.states[0]} cannot be "
            "among the infected. Put the susceptible state first."
        )
    for state in process.states:
        if state in RESERVED or state in process.names:
            raise InputError(f"The state {state} has the name of a parameter or result. Rename it.")
    if taken := process.names & (RESERVED - set(KNOWN)):
        raise InputError(
            f"A rate cannot use {min(taken)}. It may use {', '.join(KNOWN)} and parameters."
        )
    return process
