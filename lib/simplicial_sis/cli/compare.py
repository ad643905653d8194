"""simplicial-sis compare"""

from argparse import ArgumentParser, Namespace

from . import flags, process, structure

ABOUT = "compare the models with simulation on a contact file"


def add_flags(parser: ArgumentParser) -> None:
    structure.add_file(parser)
    process.add_process(parser)
    parser.add_argument(
        "--lam-delta", type=float, metavar="Y", help="triangle infectivity (default: 2)"
    )
    parser.add_argument("--out", default="_compare", metavar="DIR", help="default: _compare")
    flags.add_seed(parser)
    flags.add_quick(parser)


def run(arguments: Namespace) -> None:
    from ..building.report import compare

    chosen, parameters = process.from_flags(arguments)
    if arguments.lam_delta is not None:
        process.infectivity(arguments, "lam_delta", chosen)  # warns if it has no effect
    options = flags.given(arguments, "quick", "lam_delta", "seed", "weights")
    options.update(process=chosen, parameters=parameters)
    print(compare(arguments.file, arguments.out, **options, **structure.reading_options(arguments)))
