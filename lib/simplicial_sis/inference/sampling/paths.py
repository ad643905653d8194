"""Everybody's path through the states, and the moves from which a path is made.

A *phase* is a state together with the count of its stages that have passed. Without stages, the
phases are just the states. A *move* is one reaction, from one phase to another.

A *person* is one node in one outbreak, and has the number outbreak × n + node. Times count from the
start of that outbreak.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...process import Process
from ...structure.groups import offsets_of

#: One element of an array that has named fields. Compiled code reads those as attributes.
Element: TypeAlias = Any
#: One move that one person made.
CHANGE = np.dtype(
    [
        ("time", np.float64),
        ("person", np.int64),
        ("left", np.int32),  # phases
        ("entered", np.int32),
        # The person's total rate of this change just then, and the weight of the sites that add
        # to it. A rate that has been added to and taken from is not exactly 0 when no site is left.
        ("rate", np.float64),
        ("causes", np.float64),
    ]
)


class Paths(NamedTuple):
    """A person starts in ``first_state``, and makes the ``changes`` from ``begin`` to ``end``."""

    first_state: np.ndarray
    begin: np.ndarray
    end: np.ndarray
    changes: np.ndarray


class Moves(NamedTuple):
    """The moves of a process: each one's ``reaction``, and its phases ``before`` and ``after``."""

    reaction: np.ndarray
    before: np.ndarray
    after: np.ndarray
    #: Each phase's state, and each state's first phase. One more entry ends the last state.
    state_of: np.ndarray
    first_phase: np.ndarray

    @classmethod
    def of(cls, process: Process) -> "Moves":
        number, stages = process.states.index, np.ones(len(process.states), int)
        for reaction in process.reactions:
            stages[number(reaction.source)] *= reaction.stages
        first_phase, moves = offsets_of(stages), []
        for place, reaction in enumerate(process.reactions):
            first, end = first_phase[number(reaction.source) :][:2]
            for phase in range(first, end):
                passes_a_stage = reaction.stages > 1 and phase + 1 < end
                after = phase + 1 if passes_a_stage else first_phase[number(reaction.target)]
                moves.append((place, phase, after))
        state_of = np.arange(len(stages)).repeat(stages)
        return cls(*np.array(moves).T.copy(), state_of, first_phase)  # type: ignore[call-arg]
