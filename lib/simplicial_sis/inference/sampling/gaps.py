"""What a record leaves out: the states whose entry nobody saw, and the cases that are unlisted."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...common.checks import check_choice, check_share
from ...common.errors import InputError
from ...process import Process
from ...process.fate import after_infection
from ...process.reactions import downstream


class Gaps(NamedTuple):
    """The gaps of a record. The arrays have an entry for each state."""

    is_unseen: np.ndarray
    #: Whether any change at all would be listed.
    has_changes: bool
    #: The chance that a case is listed, and the states in which a person has become a case.
    reported: float
    is_case: np.ndarray
    #: Whether a person in it can pass a stage or enter an unseen state, and leave no row.
    is_restless: np.ndarray
    #: Whether a person who was last listed in the first state can next be listed in the second.
    may_follow: np.ndarray

    @classmethod
    def of(cls, process: Process, unseen: Sequence[str], reported: Any) -> "Gaps":
        """From the names of the ``unseen`` states, and the chance of a report or None."""
        states, reactions = process.states, process.reactions
        cases = after_infection(process)
        chance = 1.0 if reported is None else check_share("reported", reported)
        if chance == 0:
            raise InputError("`reported` must be above 0. For a survey alone, give only `looks`.")
        if chance < 1 and not cases:
            raise InputError(
                "`reported` needs a process in which a person is a case at most once, and in which "
                "only infection leads to the later states, as in SIR. If only a survey is to be "
                "trusted, give it as `looks`, and leave out `events`."
            )
        if chance < 1 and cases <= set(unseen):
            raise InputError("`reported` has nothing to act on, since no change of a case is seen.")
        hidden = [reaction for reaction in reactions if reaction.target in unseen]
        restless = {r.source for r in reactions if r.stages > 1 or r in hidden}
        may_follow = [
            np.isin(states, [r.target for r in reactions if r.source in downstream(state, hidden)])
            for state in states
        ]
        is_unseen, is_case, is_restless = (np.isin(states, [*x]) for x in (unseen, cases, restless))
        return cls(
            is_unseen,
            len(hidden) < len(reactions),
            chance,
            is_case,
            is_restless,
            np.array(may_follow),
        )


def unseen_states(process: Process, unseen: Any, has_events: bool) -> list[str]:
    """The states that the argument ``unseen`` names. Without a table of events, those are all."""
    if not has_events:
        if unseen is not None:
            raise InputError("Without `events` every change is unseen already, so drop `unseen`.")
        return list(process.states)
    if not isinstance(unseen, str | Sequence | set | None):
        raise InputError('Give the states that were not seen as in `unseen=["E", "R"]`.')
    names = [unseen] if isinstance(unseen, str) else list(unseen or ())
    entered = {reaction.target for reaction in process.reactions}
    for name in names:
        check_choice("An unseen state", name, [x for x in process.states if x in entered])
    return names
