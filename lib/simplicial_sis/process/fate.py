"""What the arrows of a process say about its long run, before any equation is solved."""

from .reactions import Process, downstream


def starts_by_itself(process: Process) -> bool:
    """Whether infection can arise where everybody is in the first state."""
    reached = process.reachable_from(process.states[:1]).states
    return any(state in reached for state in process.infected)


def among_lone_cases(process: Process) -> Process:
    """If one case cannot make another, lone cases never meet, and what needs two is left out."""

    def cases(*states: str) -> int:
        return sum(state in process.infected for state in states)

    lone = [r for r in process.reactions if cases(r.source, *r.partners) < 2]
    spreads = any(cases(r.target) > cases(r.source) for r in lone)
    return process if spreads else process.only(process.states, lone)


def home_state(process: Process) -> str | None:
    """A state that a lone node reaches from every other, such as S in SIS and SIRS.

    With one, a node forgets its past. Without one, as in SIR, the end depends on the whole course.
    """
    alone = [reaction for reaction in process.reactions if not reaction.partners]
    reached = [downstream(state, alone) for state in process.states]
    return next((state for state in process.states if all(state in x for x in reached)), None)
