"""The command line: its arguments, and how errors reach the user."""

import argparse
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from . import commands
from .errors import BuildError, ConvergenceError, InputError

ABOUT = {
    "build": "run the notebooks and build the book",
    "solve": "find a model's stationary prevalence, threshold and fold",
    "simulate": "simulate a grid of parameters exactly",
    "inspect": "show how a contact file is read",
    "compare": "compare the three models with simulation on a contact file",
    "init": "copy the book's sources into a folder, to edit and build there",
}


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message}. See '{self.prog} --help'.\n")


def make_parser() -> Parser:
    parser = Parser(
        prog="simplicial-sis", description="Simplicial contagion, solved and simulated."
    )
    choose = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    build, solve, simulate, inspect, compare, init = (
        choose.add_parser(name, help=about, description=about.capitalize() + ".").add_argument
        for name, about in ABOUT.items()
    )
    # fmt: off
    for add in solve, simulate:
        add("file", nargs="?", metavar="FILE", help="a contact file (default: a random complex)")
        add("--n", type=int, help="nodes of the random complex (default: 2000)")
        add("--k", type=float, help="its mean degree (default: 20)")
        add("--k-delta", type=float, help="its mean number of triangles at a node (default: 6)")
    for add in inspect, compare:
        add("file", metavar="FILE", help="a contact file")
    for add in solve, simulate, inspect, compare:
        add("--format", choices=["contacts", "groups", "hif", "benson"], help="default: detected")
        add("--window", type=float, metavar="SECONDS", help="in which contacts form a triangle")
        add("--columns", metavar="TIME,A,B", help="the columns to read, by name or number")
        add("--hypergraph", action="store_true", help="do not add the sides of triangles as links")
    for add, many in (solve, None), (simulate, "+"):
        add("--lam", type=float, nargs=many, required=True, metavar="X", help="link infectivity")
        add("--lam-delta", type=float, nargs=many, required=True, metavar="Y",
            help="triangle infectivity")
        add("--rho0", type=float, nargs=many, default=0.8, metavar="R",
            help="share infected at the start (default: 0.8)")
    solve("--model", choices=["individual", "pair", "group"], default="pair", help="default: pair")
    solve("--motifs", choices=["printed", "binomial", "truncated"], default="printed",
          help="the pair model's motif weights (default: printed)")
    solve("--phi", type=float, metavar="P", help="its clustering (default: the structure's)")
    simulate("--runs", type=int, default=100, metavar="M", help="default: 100")
    simulate("--t-max", type=float, default=300, metavar="T", help="in 1/mu (default: 300)")
    simulate("--discrete", action="store_true", help="update all nodes at once, in steps")
    simulate("--mu", type=float, default=0.05, help="chance to recover in a step (default: 0.05)")
    simulate("--jobs", type=int, metavar="J", help="threads (default: all cores)")
    simulate("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    simulate("--out", metavar="CSV", help="write the table here, and resume if interrupted")
    simulate("--threshold", action="store_true",
             help="estimate the threshold from early growth, within the range of --lam")
    compare("--lam-delta", type=float, metavar="Y", help="triangle infectivity (default: 2)")
    compare("--out", default="_compare", metavar="DIR", help="default: _compare")
    for add in solve, simulate, compare:
        add("--seed", type=int, default=0, metavar="S", help="default: 0")
    for add in solve, simulate, inspect:
        add("--json", action="store_true", help="print one JSON object")
    for add in build, compare:
        add("--quick", action="store_true", help="use small samples")
    build("--only", action="append", default=[], metavar="NOTEBOOK", help="run only this notebook")
    build("-p", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"),
          help="set a parameter in every notebook that has it; a list is '[1, 2]'")
    build("--out", default="_build", metavar="DIR", help="default: _build")
    build("--source", metavar="DIR", help="default: this folder if it holds the book")
    build("--repository", metavar="URL", help="the GitHub repository, for Binder and Colab")
    init("folder", metavar="DIR", help="where to put the copy")
    # fmt: on
    return parser


def _interrupt(*_: object) -> NoReturn:
    raise KeyboardInterrupt


def main(argv: Sequence[str] | None = None) -> int:
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # not every console has Greek
    arguments = make_parser().parse_args(argv)
    previous = signal.signal(signal.SIGTERM, _interrupt)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda text, *_, **__: print(f"warning: {text}", file=sys.stderr)
            getattr(commands, arguments.command)(arguments)
    except (InputError, OSError, ConvergenceError, BuildError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError | OSError) else 1
    except KeyboardInterrupt:
        print(
            "\nInterrupted. A build, or a sweep with --out, resumes when repeated.", file=sys.stderr
        )
        return 130
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0
