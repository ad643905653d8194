"""The processes that come with the library."""

from .reaction import Reaction
from .reactions import Process

BY_LINK = Reaction("S + I -> 2I", "beta")
BY_TRIANGLE = Reaction("S + 2I -> 3I", "beta_delta")
IMMUNITY = Reaction("I -> R", "mu")

#: Simplicial SIS, the process of the paper.
SIS = Process(["S", "I"], [Reaction("I -> S", "mu"), BY_LINK, BY_TRIANGLE])

#: Recovery gives immunity for good.
SIR = Process(["S", "I", "R"], [IMMUNITY, BY_LINK, BY_TRIANGLE])

#: Immunity wanes.
SIRS = Process(
    states=SIR.states,
    reactions=[*SIR.reactions, Reaction("R -> S", "omega")],
    parameters={"omega": 0.3},
)

#: A new case is exposed for a while before it can infect.
SEIR = Process(
    states=["S", "E", "I", "R"],
    reactions=[
        IMMUNITY,
        Reaction("S + I -> E + I", "beta"),
        Reaction("S + 2I -> E + 2I", "beta_delta"),
        Reaction("E -> I", "sigma"),
    ],
    infected=["I", "E"],
    parameters={"sigma": 1},
)

#: SIS in groups of any size, at a rate that is a power of the number infected
#: (St-Onge et al., 2022).
POWER = Process(
    states=SIS.states,
    reactions=[Reaction("I -> S", "mu"), Reaction("S -> I by I", "beta * i**nu")],
    parameters={"nu": 1},
)

#: SIS in groups of n that infect once i ≥ 1 + (n − 2)θ of the others are infected: one at θ = 0,
#: and all at θ = 1 (de Arruda et al., 2020).
CRITICAL_MASS = Process(
    states=SIS.states,
    reactions=[
        Reaction("I -> S", "mu"),
        Reaction("S -> I by I", "beta * (i >= ceil(1 + (n - 2) * theta))"),
    ],
    parameters={"theta": 0.5},
)

BUILT_IN = {"sis": SIS, "sir": SIR, "sirs": SIRS, "seir": SEIR}
BUILT_IN |= {"power": POWER, "critical-mass": CRITICAL_MASS}


def is_sis(process: Process) -> bool:
    """Whether it is SIS, in whatever order and spelling its reactions were written down."""

    return _meaning(process) == _meaning(SIS)


def _meaning(process: Process) -> tuple:
    changes = [
        (r.source, r.target, r.site, r.drivers, str(r.rate), r.stages) for r in process.reactions
    ]
    return process.states, process.infected, sorted(changes)
