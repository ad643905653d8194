"""The flags that describe a process and its start, and what they describe."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from ..common.errors import InputError
from ..common.units import RATE, Unit, number_or_text
from .flags import given, warn_if_given

if TYPE_CHECKING:
    from ..process import Process


def add_process(
    parser: ArgumentParser,
    sets: str = "a parameter of the process; several values add an axis to the grid",
) -> None:
    parser.add_argument(
        "--process",
        default="sis",
        metavar="NAME",
        help="sis (default), sir, sirs, seir, power, critical-mass, or a TOML file",
    )
    parser.add_argument(
        "--set",
        nargs="+",
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help=sets,
    )


def add_start(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--start",
        nargs="+",
        action="append",
        default=[],
        metavar=("STATE", "LABEL"),
        help="these nodes start in this state; infected ones take the place of random seeds",
    )
    parser.add_argument(
        "--share",
        nargs=2,
        action="append",
        default=[],
        metavar=("STATE", "X"),
        help="this share of the nodes starts in this state, drawn at random",
    )


def add_course(parser: ArgumentParser) -> None:
    add_start(parser)
    parser.add_argument(
        "--times",
        type=number_or_text,
        nargs="+",
        metavar="T",
        help="also give the shares at these times",
    )
    parser.add_argument(
        "--nodes", metavar="CSV", help="write each node's chance to end in each state here"
    )


def settings(arguments: Namespace) -> dict[str, Any]:
    """The process and its settings, as arguments for ``models``, ``simulate`` and ``compare``."""
    process, parameters = _process_and_parameters(arguments)
    return {
        "process": process,
        "parameters": parameters,
        "start": _start(arguments),
        "shares": _shares(arguments),
        **given(arguments, "unit", "weights"),
    }


def _process_and_parameters(arguments: Namespace) -> "tuple[Process, dict[str, list[float]]]":
    """The process, and the values of each parameter that is set, checked before FILE is read."""
    from ..process import read_process
    from ..process.columns import check_columns

    process = read_process(arguments.process, arguments.unit)
    parameters: dict[str, list[float]] = {}
    for name, *words in arguments.set:
        if name in parameters:
            raise InputError(f"--set {name} is given twice. List its values after one --set.")
        if not words:
            raise InputError(f"--set {name} needs a value after a space, as in --set omega 0.3.")
        parameters[name] = [_number(word, name, arguments.unit) for word in words]
        for value in parameters[name]:
            process.with_parameters(**{name: value})  # refuses a bad name or value
    check_columns(process, parameters, simulated=False)
    return process, parameters


def _number(word: str, name: str, unit: str | None) -> float:
    if isinstance(value := number_or_text(word), str) and not RATE.fullmatch(word):
        raise InputError(f"--set {name} takes numbers, not {word!r}. Put FILE first.")
    return Unit(unit).rate(f"The parameter {name}", value)


def strengths(arguments: Namespace, process: "Process") -> dict[str, Any]:
    """Those of ``lam``, ``lam_delta``, ``beta`` and ``beta_delta`` that are given."""
    from ..process.infectivity import RATE_OF

    names = [name for name in (*RATE_OF, *RATE_OF.values()) if name in arguments]
    for name in names:
        if (rate := RATE_OF.get(name, name)) not in process.names:
            warn_if_given(arguments, name, f"on this process, since no rate has {rate}")
    return given(arguments, *names)


def _shares(arguments: Namespace) -> dict[str, Any]:
    found = {state: number_or_text(word) for state, word in arguments.share}
    if len(found) < len(arguments.share):
        raise InputError("--share names a state twice.")
    return found


def _start(arguments: Namespace) -> dict[str, list[str]] | None:
    chosen: dict[str, list[str]] = {}
    for state, *labels in arguments.start:
        if not labels:
            raise InputError(f"--start {state} needs a state and then labels, as in --start I Ana.")
        chosen.setdefault(state, []).extend(labels)
    return chosen or None
