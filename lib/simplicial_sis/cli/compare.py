"""simplicial-sis compare"""

from argparse import ArgumentParser, Namespace
from functools import partial

from . import flags, process, structure
from .spelling import as_flags

ABOUT = "compare the models with simulation on a contact file"


def add_flags(parser: ArgumentParser) -> None:
    structure.add_file(parser)
    process.add_process(parser)
    parser.add_argument(
        "--lam-delta", type=float, metavar="Y", help="triangle infectivity (default: 2)"
    )
    parser.add_argument("--out", default="_compare", metavar="DIR", help="default: _compare")
    process.add_start(parser)
    flags.add_unit(parser)
    flags.add_seed(parser)
    flags.add_quick(parser)


def run(arguments: Namespace) -> None:
    from ..building.report import write_report

    options = process.settings(arguments) | flags.given(arguments, "quick", "seed")
    options |= process.strengths(arguments, options["process"])
    options |= structure.reading_options(arguments)
    respell = partial(as_flags, arguments=arguments)
    print(write_report(arguments.file, arguments.out, respell, **options))
