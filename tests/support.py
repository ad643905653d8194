"""Reference values, and ways to run the product as a user does."""

import csv
import inspect
import os
import re
import socket
import sqlite3
import subprocess
import sys
from contextlib import chdir, closing, redirect_stderr, redirect_stdout, suppress
from io import StringIO
from pathlib import Path

import pytest
import yaml

import simplicial_sis as sis
from simplicial_sis.cli import main

ROOT = Path(__file__).resolve().parents[1]
RELEASED = ROOT / "tests" / "released"
COMMAND = [sys.executable, "-m", "simplicial_sis"]
#: The addresses that a tab which is online may not reach.
ELSEWHERE = re.compile(r"^(?!http://127\.0\.0\.1:)")


def reference(name):
    def number(text):
        try:
            return float(text)
        except ValueError:
            return text or None

    with (ROOT / "tests" / "reference" / f"{name}.csv").open() as file:
        return [{key: number(text) for key, text in row.items()} for row in csv.DictReader(file)]


def free_port():
    """A port for a server that starts later.

    It lies below those that the system hands out, so no kernel or browser gets it meanwhile.
    Each of pytest's processes has a range of its own.
    """
    first = 20_000 + 100 * int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    for port in range(first, first + 100):
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    pytest.fail("No port is free.")


def public_data(*parts):
    if not (folder := os.environ.get("SIMPLICIAL_SIS_DATA")):
        pytest.skip("SIMPLICIAL_SIS_DATA names no folder of public data")
    return Path(folder, *parts)


def run(*arguments, cwd=None):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", timeout=1500)


def run_here(*arguments, cwd):
    """As :func:`run`, but in this process, which has its libraries loaded."""
    with chdir(cwd), redirect_stdout(StringIO()) as out, redirect_stderr(StringIO()) as errors:
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:  # from the parser
            status = stop.code
    return subprocess.CompletedProcess(arguments, status, out.getvalue(), errors.getvalue())


def keep_chapters(book, *names):
    """Cut a copy of the book down to these notebooks, whose pages take only seconds to make."""
    (book / "book" / "index.md").write_text("# Some chapters\n\n```{bibliography}\n```\n")
    chapters = "".join(f"      - file: notebooks/{name}\n" for name in names)
    start = "format: jb-book\nroot: book/index\nparts:\n  - caption: Part\n    chapters:\n"
    (book / "_toc.yml").write_text(start + chapters)
    config = yaml.safe_load((book / "_config.yml").read_text("utf-8"))
    config["sphinx"]["config"]["suppress_warnings"] = ["myst.xref_missing"]
    (book / "_config.yml").write_text(yaml.safe_dump(config))


def public_callables():
    """Each public function and class, by the name under which it is used."""
    things = {name: getattr(sis, name) for name in sis.__all__}
    for room in "page", "plot":
        things |= {f"{room}.{name}": getattr(things[room], name) for name in things[room].__all__}
    for name, thing in vars(sis.analysis).items():
        if getattr(thing, "__module__", "") == sis.analysis.__name__ and not name.startswith("_"):
            things[f"analysis.{name}"] = thing
    return {
        name: thing
        for name, thing in things.items()
        if inspect.isfunction(inspect.unwrap(thing))
        or (inspect.isclass(thing) and not issubclass(thing, Exception))
    }


def loaded_by(code):
    """The modules that a new process holds after ``code``, which has ``sis`` at hand."""
    script = f"import sys, simplicial_sis as sis\n{code}\nprint(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    return set(output.splitlines()[-1].split())


def saved_runs(path):
    """The number of runs in a checkpoint, which another process may be writing."""
    try:
        with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as file:
            return file.execute("SELECT count(*) FROM runs").fetchone()[0]
    except sqlite3.Error:
        return 0
