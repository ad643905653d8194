"""The flags that describe a process and its start, and what they describe."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from ..common.errors import InputError
from .flags import spelling, warn_if_given

if TYPE_CHECKING:
    from ..process import Process

#: Each infectivity, and the rate that it sets.
RATE_OF = {"lam": "beta", "lam_delta": "beta_delta"}


def add_process(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--process",
        default="sis",
        metavar="NAME",
        help="sis, sir, sirs, seir, or a TOML file of reactions (default: sis)",
    )
    parser.add_argument(
        "--set",
        nargs="+",
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="a parameter of the process; several values add an axis to the grid",
    )


def add_course(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--start",
        nargs="+",
        action="append",
        default=[],
        metavar=("STATE", "LABEL"),
        help="these nodes start in this state; infected ones take the place of random seeds",
    )
    parser.add_argument(
        "--times", type=float, nargs="+", metavar="T", help="also give the shares at these times"
    )
    parser.add_argument(
        "--nodes", metavar="CSV", help="write each node's chance to end in each state here"
    )


def from_flags(arguments: Namespace) -> "tuple[Process, dict[str, list[float]]]":
    """The process, and the values of each parameter that is set."""
    from ..process import read_process

    process = read_process(arguments.process)
    parameters: dict[str, list[float]] = {}
    for name, *words in arguments.set:
        if name in parameters:
            raise InputError(f"--set {name} is given twice. List its values after one --set.")
        if not words:
            raise InputError(f"--set {name} needs a value after a space, as in --set omega 0.3.")
        parameters[name] = [_number(word, name) for word in words]
        for value in parameters[name]:
            process.with_parameters(**{name: value})  # refuses a bad name or value
    return process, parameters


def _number(word: str, name: str) -> float:
    try:
        return float(word)
    except ValueError:
        raise InputError(f"--set {name} takes numbers, not {word!r}. Put FILE first.") from None


def infectivity(arguments: Namespace, name: str, process: "Process") -> float | list[float]:
    """``lam`` or ``lam_delta``, which must be given if a reaction has its rate."""
    value = getattr(arguments, name)
    if RATE_OF[name] not in process.names:
        warn_if_given(arguments, name, f"on this process, since no rate has {RATE_OF[name]}")
    elif value is None:
        raise InputError(f"{spelling(name)} is required, since a rate has {RATE_OF[name]}.")
    return 0.0 if value is None else value


def start(arguments: Namespace) -> dict[str, list[str]] | None:
    chosen: dict[str, list[str]] = {}
    for state, *labels in arguments.start:
        if not labels:
            raise InputError(f"--start {state} needs a state and then labels, as in --start I Ana.")
        chosen.setdefault(state, []).extend(labels)
    return chosen or None
