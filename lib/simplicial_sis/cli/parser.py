"""The list of commands, as one parser."""

import argparse
from typing import Any, NoReturn

from .. import __version__
from . import build, compare, fetch, fit, init, inspect, simulate, solve

#: Each module has ``ABOUT``, ``add_flags(parser)`` and ``run(arguments)``.
COMMANDS = {
    "build": build,
    "solve": solve,
    "simulate": simulate,
    "fit": fit,
    "inspect": inspect,
    "compare": compare,
    "fetch": fetch,
    "init": init,
}


class Parser(argparse.ArgumentParser):
    """Reports a mistake in one line, where argparse would print all of its usage."""

    def parse_args(self, args: Any = None, namespace: Any = None) -> Any:  # type: ignore[override]
        arguments = super().parse_args(args, namespace)
        if word := vars(arguments).pop("last_word", None):
            if arguments.file is not None:
                self.error(f"{word!r} is no number")
            arguments.file = word
        return arguments

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message}. See '{self.prog} --help'.\n")


def make_parser() -> Parser:
    parser = Parser(
        prog="simplicial-sis", description="Simplicial contagion, solved and simulated."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    choices = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, command in COMMANDS.items():
        sentence = f"{command.ABOUT.capitalize()}."
        command.add_flags(choices.add_parser(name, help=command.ABOUT, description=sentence))
    return parser
