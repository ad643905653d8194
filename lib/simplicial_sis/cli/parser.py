"""The list of commands, as one parser."""

import argparse
from typing import NoReturn

from . import build, compare, fetch, init, inspect, simulate, solve

#: Each module has ``ABOUT``, ``add_flags(parser)`` and ``run(arguments)``.
COMMANDS = {
    "build": build,
    "solve": solve,
    "simulate": simulate,
    "inspect": inspect,
    "compare": compare,
    "fetch": fetch,
    "init": init,
}


class Parser(argparse.ArgumentParser):
    """Reports a mistake in one line, where argparse would print all of its usage."""

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message}. See '{self.prog} --help'.\n")


def make_parser() -> Parser:
    parser = Parser(
        prog="simplicial-sis", description="Simplicial contagion, solved and simulated."
    )
    choices = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, command in COMMANDS.items():
        sentence = f"{command.ABOUT.capitalize()}."
        command.add_flags(choices.add_parser(name, help=command.ABOUT, description=sentence))
    return parser
