"""simplicial-sis fit"""

import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ..common.errors import InputError, UnusedWarning
from ..common.files import write_csv
from ..common.units import number_or_text
from . import flags, process, structure
from .output import print_json, tell
from .spelling import as_flags

ABOUT = "estimate a process's rates from an observed outbreak"
PASSED_ON: tuple = "process", "weights", "step", "t_min", "t_max", "unit", "timed", "begin"
PASSED_ON += "date_format", "missing", "sample", "unseen", "reported", "looks"
PASSED_ON += "draws", "ess", "seed", "jobs"


def add_flags(parser: ArgumentParser) -> None:
    structure.add_file(parser)
    parser.add_argument(
        "--no-weights",
        action="store_true",
        help="take all contacts as equal, whatever their weights",
    )
    parser.add_argument(
        "--events",
        metavar="CSV",
        help="a log, a table of time, node and state, or a line list",
    )
    parser.add_argument(
        "--column",
        nargs=2,
        action="append",
        default=[],
        metavar=("STATE", "NAME"),
        help="the column with the times of entering a state; or that of node, run, time or state",
    )
    process.add_process(parser, "hold this name in the rates fixed")
    for flag, name, meaning in (
        ("--step", "step", "times are known only to steps of this length"),
        ("--from", "t_min", "the observation starts here (default: each outbreak's first row)"),
        ("--t-max", "t_max", "and ends here (default: each lasts as long as the longest)"),
    ):
        parser.add_argument(flag, dest=name, type=number_or_text, metavar="T", help=meaning)
    flags.add_unit(parser, lasts="one unit of the table's time")
    flags.add_timed(parser)
    parser.add_argument(
        "--routes", metavar="CSV", help="write each case's chance of each route here"
    )
    flags.add_json(parser)
    _add_sampling(parser)


def _add_sampling(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("records with gaps")
    group.add_argument(
        "--sample",
        action="store_true",
        help="draw what was not seen, in continuous time; the next three imply it",
    )
    group.add_argument(
        "--unseen",
        nargs="+",
        action="extend",
        metavar="STATE",
        help="entering these states was not recorded",
    )
    group.add_argument(
        "--reported", type=float, metavar="P", help="the chance that a case is listed"
    )
    group.add_argument(
        "--looks", metavar="CSV", help="rows of time, node and state that say where a person was"
    )
    for flag, letter, meaning in (
        ("--draws", "N", "the most draws in each of the four chains (default: 5000)"),
        ("--ess", "N", "the effective draws that each name needs (default: 400)"),
        ("--seed", "S", "of the random numbers (default: 0)"),
        ("--jobs", "J", "threads (default: all cores)"),
    ):
        group.add_argument(flag, type=int, metavar=letter, help=meaning)


def run(arguments: Namespace) -> None:
    from ..inference.fitting import fit

    (routes,) = flags.output_files(arguments, "routes", reads=["events", "looks"])
    if arguments.no_weights:
        if arguments.weights:
            raise InputError("Give --weights or --no-weights, but not both.")
        arguments.weights = False
    fixed = {name: number_or_text(words[0]) for name, *words in arguments.set if len(words) == 1}
    if len(fixed) < len(arguments.set):
        raise InputError("In a fit, --set takes each name once, with one value. Put FILE first.")
    # Advice repeats the columns that were given, and may be pasted after them.
    columns = dict(arguments.column)
    if any(columns[state] != name for state, name in arguments.column):
        raise InputError("--column names a state twice.")
    options = flags.given(arguments, *PASSED_ON)
    options.update(parameters=fixed, columns=columns, progress=True)
    with _unused_by_both():
        found = fit(structure.from_file(arguments), arguments.events, **options)
    # Before it is printed, which could break a line between two backticks.
    found = replace(found, notes=[as_flags(note, arguments) for note in found.notes])
    if routes:
        write_csv(routes, found.routes.to_dict("records"))
        tell(f"Wrote {routes}")
    if arguments.json:
        print_json(found.to_dict())
    else:
        print(found)


@contextmanager
def _unused_by_both() -> Iterator[None]:
    """Some flags go to the contacts and to the events. They are unused only if both say so."""
    show, said = warnings.showwarning, set()

    def show_repeats(message: Any, category: type[Warning], *more: Any) -> None:
        if not issubclass(category, UnusedWarning) or str(message) in said:
            show(message, category, *more)
        said.add(str(message))

    with warnings.catch_warnings(action="always", category=UnusedWarning):
        warnings.showwarning = show_repeats  # type: ignore[assignment]
        yield
