"""Comparing a complex that was read with the groups that were written."""

import csv
import json
import re
import shlex
from itertools import combinations

import openpyxl
from support import run_here

import simplicial_sis as sis


def groups_of(structure):
    rows = structure.links.tolist() + structure.triangles.tolist()
    return {frozenset(str(structure.labels[i]) for i in row) for row in rows}


def faces(groups):
    return {frozenset(map(str, f)) for g in groups for n in (2, 3) for f in combinations(g, n)}


def counts(structure):
    return structure.n, len(structure.links), len(structure.triangles)


def weights_of(structure):
    rows = structure.links.tolist() + structure.triangles.tolist()
    weights = [*structure.link_weights, *structure.triangle_weights]
    return {"".join(str(structure.labels[i]) for i in row): w for row, w in zip(rows, weights)}


def as_options(flags):
    """Flags of the command line as arguments of read."""
    options = {}
    for flag in filter(None, flags.split("--")):
        name, *value = shlex.split(flag)
        options[name.replace("-", "_")] = value[0] if value else True
    if options.pop("no_header", False):
        options["header"] = False
    return options | {name: float(options[name]) for name in {"window"} & set(options)}


def pasted(error):
    """The arguments on each line of a question, as Python takes them if they are pasted."""
    lines = re.findall(r"(?m)^  `(.*)`(?:  \(if .*)?$", str(error))
    return [eval(f"dict({code})") for code in lines]


def advice(read, *arguments, **options):
    """The options on each line of the refusal that reading must end in. Each is tried."""
    try:
        structure = read(*arguments, **options)
    except sis.InputError as error:
        choices = pasted(error)
        for choice in choices:
            assert read(*arguments, **choice).n > 1, choice
        return choices
    raise AssertionError(f"It was read as {structure.format}: {structure}")


def sets_of(structure):
    """The weight of each group, by its members' labels and any kind."""
    groups = structure.groups
    names = ["".join(str(structure.labels[i]) for i in group) for group in groups]
    kinds = [""] * len(groups) if groups.kinds is None else groups.kinds
    return {f"{name} {kind}".strip(): x for name, kind, x in zip(names, kinds, groups.weights)}


def save(rows, path, delimiter=","):
    """Write rows as a workbook, with each cell's type, or else as text."""
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(list(row))
        book.save(path)
    else:
        with path.open("w", newline="", encoding="utf-8-sig") as file:
            csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


def offered(result):
    """The flags on each line of a command's question."""
    assert result.returncode == 2, result.stdout
    return [shlex.split(x) for x in re.findall(r"(?m)^  (--.*?)  \(if ", result.stderr)]


def follow(*arguments, cwd, meaning=""):
    """Run a command, and take the first advice whose line says ``meaning``, until it answers.

    Returns its JSON, and the flags that were asked for.
    """
    added = []
    for _ in range(6):
        result = run_here(*arguments, "--json", *added, cwd=cwd)
        if result.returncode == 0:
            return json.loads(result.stdout), {x.split("=")[0] for x in added if x.startswith("--")}
        lines = [x for x in result.stderr.splitlines() if x.startswith("  --")]
        assert lines, result.stderr
        added += offered(result)[next((i for i, x in enumerate(lines) if meaning in x), 0)]
    raise AssertionError(f"The questions do not end: {added}")
