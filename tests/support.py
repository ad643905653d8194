"""Reference values, the exact master equation, and ways to run the product as a user does."""

import csv
import inspect
import os
import re
import sqlite3
import subprocess
import sys
from contextlib import chdir, closing, redirect_stderr, redirect_stdout
from io import StringIO
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import expm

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


def exact_distribution(structure, lam, lam_delta, start, time, step=None):
    """The probability of each of the 2ⁿ states. ``step`` is μ, for discrete time."""
    n = structure.n
    bits = np.arange(2**n)[:, None] >> np.arange(n) & 1
    beta = lam * n / (2 * len(structure.links)) if lam else 0
    beta_delta = lam_delta * n / (3 * len(structure.triangles)) if lam_delta else 0
    links, triangles = np.zeros(bits.shape), np.zeros(bits.shape)
    for link in structure.links:
        for i, j in permutations(link):
            links[:, i] += bits[:, j]
    for triangle in structure.triangles:
        for i, j, m in permutations(triangle):
            triangles[:, i] += bits[:, j] * bits[:, m] / 2
    if step:
        spared = (1 - step * beta) ** links * (1 - step * beta_delta) ** triangles
        infected = np.where(bits, 1 - step, 1 - spared)[:, None]
        moves = np.where(bits, infected, 1 - infected).prod(axis=2)
        return start @ np.linalg.matrix_power(moves, round(time / step))
    generator, states = np.zeros((2**n, 2**n)), np.arange(2**n)
    flips = np.where(bits, 1, beta * links + beta_delta * triangles)
    generator[states[:, None], states[:, None] ^ 1 << np.arange(n)] = flips
    generator[states, states] = -flips.sum(axis=1)
    return start @ expm(generator * time)


def infected_counts(n):
    return np.bitwise_count(np.arange(2**n)).astype(int)
