"""A process from its name, or from a TOML file. The file is data: nothing in it is run."""

import os
from pathlib import Path
from typing import Any, TypeAlias

from ..common.errors import InputError
from ..common.files import load_toml
from ..common.units import RATE, Unit
from .built_in import BUILT_IN
from .limits import check_size, check_usable
from .reaction import Reaction
from .reactions import Process

ProcessLike: TypeAlias = Process | str | os.PathLike

#: Each key of a file, with the type of its value and an example.
KEYS = {
    "states": (list, 'states = ["S", "I"]'),
    "infected": (list, 'infected = ["I"]'),
    "parameters": (dict, "[parameters], and below it omega = 0.3"),
    "reactions": (dict, '[reactions], and below it "I -> S" = "mu"'),
}


def read_process(source: ProcessLike, unit: str | None = None) -> Process:
    """The process that a name or a file stands for, checked for use in a model or a simulation.

    In ``"sis"``, I → S at the rate μ, S + I → 2I at β along each link, and S + 2I → 3I at βΔ in
    each triangle. The manual's page on processes has the other names, and the form of a file.

    Parameters
    ----------
    source
        ``"sis"``, ``"sir"``, ``"sirs"``, ``"seir"``, ``"power"``, ``"critical-mass"``, the path
        of a TOML file, or a :class:`Process`. Every argument called ``process`` takes the same.
    unit
        How long 1/μ lasts, for a file that has rates such as ``"0.2/h"``.

    Returns
    -------
    Process
        Its states and reactions, with the values of its parameters.

    References
    ----------
    ``"sis"`` is the simplicial contagion of Iacopini et al. (2019). ``"power"`` follows St-Onge et
    al. (2022), and ``"critical-mass"`` de Arruda et al. (2020).

    Examples
    --------
    >>> sis.read_process("sirs").parameters
    {'omega': 0.3}
    """
    if isinstance(source, Process):
        return check_usable(source)
    if isinstance(source, str) and source.lower() in BUILT_IN:
        return BUILT_IN[source.lower()]
    if not isinstance(source, str | os.PathLike) or not os.path.isfile(source):
        raise InputError(
            f"The process {str(source)!r} is no file, and none of {', '.join(BUILT_IN)}."
        )
    try:
        return _from_table(load_toml(Path(source)), Unit(unit))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _from_table(table: dict[str, Any], unit: Unit) -> Process:
    for key, value in table.items():
        if key not in KEYS:
            raise InputError(f"The key {key!r} is unknown. The keys are {', '.join(KEYS)}.")
        kind, example = KEYS[key]
        if not isinstance(value, kind):
            raise InputError(f"The key {key!r} has the wrong form. Write {example}.")
    for key in "states", "reactions":
        if not table.get(key):
            raise InputError(f"The key {key!r} is missing or empty. Write {KEYS[key][1]}.")
    check_size(len(table["states"]), len(table["reactions"]))

    parameters = table.get("parameters", {})

    def in_units(name: str, rate: Any) -> Any:
        found = isinstance(rate, str) and RATE.fullmatch(rate)
        return (
            unit.rate(f"The rate {name!r}", rate) if found and found[2] not in parameters else rate
        )

    parameters = {name: in_units(name, value) for name, value in parameters.items()}
    reactions = []
    for text, given in table["reactions"].items():
        rate, stages = _rate_and_stages(text, given)
        reactions.append(Reaction(text, in_units(text, rate), stages))
    seen: dict[tuple, str] = {}
    for reaction in reactions:
        change = (
            reaction.source,
            reaction.target,
            reaction.partners,
            reaction.counted,
            reaction.kind,
        )
        if seen.setdefault(change, reaction.text) != reaction.text:
            raise InputError(f"{seen[change]!r} and {reaction.text!r} are one reaction. Keep one.")
    return check_usable(Process(table["states"], reactions, table.get("infected"), parameters))


def _rate_and_stages(text: str, given: Any) -> tuple[Any, Any]:
    """A reaction's value in a file is its rate, or a table that has its stages too."""
    if not isinstance(given, dict):
        return given, 1
    if "rate" not in given or given.keys() - {"rate", "stages"}:
        raise InputError(
            f"The reaction {text!r} has the keys {', '.join(given) or 'none'}. Give it a rate, or "
            '{ rate = "mu", stages = 4 }.'
        )
    return given["rate"], given.get("stages", 1)
