"""Flags that several commands share.

A flag that only sometimes has an effect has no default here. That way a command can tell whether
it was given, and the library's own default applies if it was not.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from ..common.errors import InputError
from .output import tell


def add_point(parser: ArgumentParser, *, many: bool) -> None:
    """λ, λΔ and ρ0: one value of each, or ``many``."""
    count = "+" if many else None
    parser.add_argument(
        "--lam", type=float, nargs=count, metavar="X", help="link infectivity, which sets beta"
    )
    parser.add_argument(
        "--lam-delta",
        type=float,
        nargs=count,
        metavar="Y",
        help="triangle infectivity, which sets beta_delta",
    )
    parser.add_argument(
        "--rho0",
        type=float,
        nargs=count,
        metavar="R",
        help="share infected at the start (default: 0.8)",
    )


def add_seed(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, metavar="S", help="of the random numbers (default: 0)")


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_quick(parser: ArgumentParser) -> None:
    parser.add_argument("--quick", action="store_true", help="use small samples")


def given(arguments: Namespace, *names: str) -> dict[str, Any]:
    """The values of those of the named flags that the user gave."""
    values = {name: getattr(arguments, name) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def warn_if_given(arguments: Namespace, name: str, unused: str) -> None:
    """Say that a flag changes nothing. ``unused`` says when, and ends the sentence."""
    if given(arguments, name):
        tell(f"warning: {spelling(name)} has no effect {unused}.")


def spelling(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def output_files(arguments: Namespace, *names: str) -> list[Path | None]:
    """The paths that these flags give. A bad one is refused now, and not after hours of work."""
    inputs = {
        "FILE": arguments.file,
        "--people": arguments.people,
        "the process": arguments.process,
    }
    taken = {Path(path).resolve(): what for what, path in inputs.items() if path}
    paths: list[Path | None] = []
    for name in names:
        text = getattr(arguments, name)
        paths.append(None if text is None else Path(text))
        if path := paths[-1]:
            if path.is_dir() or not path.parent.is_dir():
                raise InputError(f"--{name} {text} must name a file in a folder that exists.")
            if what := taken.get(path.resolve()):
                raise InputError(f"--{name} would overwrite {what}. Choose another name.")
            taken |= {Path(f"{path}{x}").resolve(): f"that of --{name}" for x in ("", ".partial")}
    return paths
