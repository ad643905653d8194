"""simplicial-sis fetch"""

from argparse import ArgumentParser, Namespace

from ..common.checks import check_choice
from ..common.errors import InputError
from ..reading.public import DATA_SETS, fetch
from .output import tell

ABOUT = "list the public data sets, or download some"


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: only list them")
    parser.add_argument("--all", action="store_true", help="download every one")


def run(arguments: Namespace) -> None:
    if arguments.all and arguments.names:
        raise InputError("Give names or --all, not both.")
    names = [check_choice("The data set", name, DATA_SETS) for name in arguments.names]
    for name in names or DATA_SETS:
        data = DATA_SETS[name]
        about = f"{name}: {data.about}.\n  {data.credit}. Licence: {data.licence}."
        if names or arguments.all:
            tell(about)
            print(fetch(name))
        else:
            print(about)
