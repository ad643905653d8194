"""Flags that several commands share.

A flag that only sometimes has an effect has no default here. That way a command can tell whether
it was given, and the library's own default applies if it was not.
"""

import os
from argparse import Action, ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..common.errors import InputError
from ..common.files import split_member
from ..common.output import is_stream
from ..common.units import RATE, number_or_text
from .output import tell
from .spelling import CHECKPOINT_SUFFIX, spelling


class Numbers(Action):
    """Several numbers. A last word that is none is the FILE, which may follow any flag."""

    def __call__(self, parser: ArgumentParser, arguments: Namespace, values: Any, *_: Any) -> None:
        if len(values) > 1 and isinstance(values[-1], str) and not RATE.fullmatch(values[-1]):
            arguments.last_word = values.pop()
        setattr(arguments, self.dest, values)


def add_point(parser: ArgumentParser) -> None:
    for flag, letter, meaning in (
        ("--lam", "X", "link infectivity, which sets beta"),
        ("--lam-delta", "Y", "triangle infectivity, which sets beta_delta"),
        ("--beta", "RATE", "that rate itself, in place of --lam"),
        ("--beta-delta", "RATE", "that rate itself, in place of --lam-delta"),
        ("--rho0", "R", "share infected at the start (default: 0.8)"),
    ):
        parser.add_argument(
            flag, type=number_or_text, nargs="+", action=Numbers, metavar=letter, help=meaning
        )


def add_unit(parser: ArgumentParser, lasts: str = "1/mu") -> None:
    parser.add_argument(
        "--unit", metavar="DURATION", help=f"how long {lasts} lasts, as 100s, 2h or 5d"
    )


def add_timed(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--timed", action="store_true", default=None, help="play the contacts as they happened"
    )
    parser.add_argument(
        "--begin", type=number_or_text, metavar="T", help="this far into their record, or random"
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


def output_files(arguments: Namespace, *names: str, reads: Sequence[str] = ()) -> list[Path | None]:
    """The paths that these flags give. A bad one is refused now, and not after hours of work."""
    inputs = {
        "FILE": arguments.file,
        "--people": arguments.people,
        "the process": arguments.process,
    } | {spelling(name): getattr(arguments, name) for name in reads}
    taken = {Path(split_member(path)[0]).resolve(): what for what, path in inputs.items() if path}
    paths: list[Path | None] = []
    for name in names:
        text = getattr(arguments, name)
        paths.append(None if text is None else Path(text))
        if path := paths[-1]:
            if path.is_dir() or not path.parent.is_dir():
                raise InputError(
                    f"{spelling(name)} {text} must name a file in a folder that exists."
                )
            if is_stream(path):
                if name == "out":
                    raise InputError(
                        f"--out {text} is a pipe or a device, but a sweep keeps its progress "
                        "beside its table. Name a file, or drop --out to print the table."
                    )
            elif not os.access(folder := path.resolve().parent, os.W_OK):
                raise InputError(f"{spelling(name)} {text} cannot be written in {folder}.")
            if what := taken.get(path.resolve()):
                raise InputError(f"{spelling(name)} would overwrite {what}. Choose another name.")
            taken |= {
                Path(f"{path}{x}").resolve(): f"that of {spelling(name)}"
                for x in ("", CHECKPOINT_SUFFIX)
            }
    return paths
