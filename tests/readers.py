"""Comparing a complex that was read with the groups that were written."""

import re
import shlex
from itertools import combinations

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
    return options | {name: float(options[name]) for name in {"window"} & set(options)}


def advice(read, *arguments, **options):
    """The options on each line of the refusal that reading must end in. Each is tried."""
    try:
        structure = read(*arguments, **options)
    except sis.InputError as error:
        offered = list(map(as_options, re.findall(r"(?m)^  (--.*?)(?:  \(|$)", str(error))))
        for flags in offered:
            assert read(*arguments, **flags).n > 1, flags
        return offered
    raise AssertionError(f"It was read as {structure.format}: {structure}")


def sets_of(structure):
    """The weight of each group, by its members' labels and any kind."""
    groups = structure.groups
    names = ["".join(str(structure.labels[i]) for i in group) for group in groups]
    kinds = [""] * len(groups) if groups.kinds is None else groups.kinds
    return {f"{name} {kind}".strip(): x for name, kind, x in zip(names, kinds, groups.weights)}
