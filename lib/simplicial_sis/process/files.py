"""A process from its name, or from a TOML file. The file is data: nothing in it is run."""

import os
import tomllib
from pathlib import Path
from typing import Any, TypeAlias

from ..common.errors import InputError
from .built_in import BUILT_IN
from .limits import check_size, check_usable
from .rates import KNOWN
from .reactions import Process, Reaction

ProcessLike: TypeAlias = Process | str | os.PathLike

#: Each key of a file, with the type of its value and an example.
KEYS = {
    "states": (list, 'states = ["S", "I"]'),
    "infected": (list, 'infected = ["I"]'),
    "parameters": (dict, "[parameters], and below it omega = 0.3"),
    "reactions": (dict, '[reactions], and below it "I -> S" = "mu"'),
}
MAX_BYTES = 100_000


def read_process(source: ProcessLike) -> Process:
    """The process that a name or a file stands for, checked for use in a model or a simulation.

    Parameters
    ----------
    source
        ``"sis"``, ``"sir"``, ``"sirs"``, ``"seir"``, the path of a TOML file, or a
        :class:`Process`. Every argument called ``process`` takes the same.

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
        return _from_table(_load(Path(source)))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _load(path: Path) -> dict[str, Any]:
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"A process file has at most {MAX_BYTES:,} bytes.")
    try:
        return tomllib.loads(path.read_text("utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError("This is not UTF-8 text. Save it as that.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid TOML: {error}.") from None


def _from_table(table: dict[str, Any]) -> Process:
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
    reactions = [Reaction(text, rate) for text, rate in table["reactions"].items()]
    known = [*KNOWN, *parameters]
    seen: dict[tuple, str] = {}
    for reaction in reactions:
        for name in sorted(reaction.names - set(known)):
            raise InputError(
                f"The rate of {reaction.text!r} names {name}, but the parameters are "
                f"{', '.join(known)}. Give it a value under [parameters]."
            )
        change = reaction.source, reaction.target, reaction.partners
        if seen.setdefault(change, reaction.text) != reaction.text:
            raise InputError(f"{seen[change]!r} and {reaction.text!r} are one reaction. Keep one.")
    return check_usable(Process(table["states"], reactions, table.get("infected"), parameters))
