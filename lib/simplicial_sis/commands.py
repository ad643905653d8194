"""What each command calls and prints. The package loads its parts only when they are used."""

import json
import sys
import warnings
from argparse import Namespace
from pathlib import Path
from typing import Any

import simplicial_sis as sis

from .errors import InputError, ModelWarning
from .files import write_csv

READING = "format", "window", "columns", "hypergraph"


def _given(arguments: Namespace, *names: str) -> dict[str, Any]:
    values = {name: getattr(arguments, name, None) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def _structure(arguments: Namespace) -> Any:
    random = _given(arguments, "n", "k", "k_delta")
    if arguments.file is None:
        if _given(arguments, *READING[:3]):
            raise InputError("--format, --window and --columns describe a FILE, and none is given.")
        return sis.RSC(**random, hypergraph=arguments.hypergraph)
    if random:
        raise InputError("--n, --k and --k-delta describe a random complex. Drop them, or FILE.")
    structure = sis.read(arguments.file, **_given(arguments, *READING))
    print(f"Read as {structure.format}: {structure}", *structure.notes, sep="\n  ", file=sys.stderr)
    return structure


def _text(value: Any) -> str:
    return "none" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def _print_values(arguments: Namespace, values: dict[str, Any], **extra: Any) -> None:
    lines = (f"{name:<10} {_text(value)}" for name, value in values.items())
    print(json.dumps(values | extra) if arguments.json else "\n".join(lines))


def inspect(arguments: Namespace) -> None:
    s = _structure(arguments)
    counts = {"nodes": s.n, "links": len(s.links), "triangles": len(s.triangles)}
    means = {"k": s.k, "k_delta": s.k_delta, "phi": s.phi}
    _print_values(arguments, counts | means | {"format": s.format}, notes=s.notes)


def solve(arguments: Namespace) -> None:
    structure, lam, lam_delta = _structure(arguments), arguments.lam, arguments.lam_delta
    structure.rates(lam, lam_delta)
    if arguments.model != "pair" and (arguments.phi is not None or arguments.motifs != "printed"):
        raise InputError("--phi and --motifs belong to the pair model. Drop them, or --model.")
    if arguments.model == "group":
        model = sis.GroupModel(structure if arguments.file else structure.sample(arguments.seed))
    elif arguments.model == "individual":
        model = sis.IndividualModel()
    else:
        phi = structure.phi if arguments.phi is None else arguments.phi
        model = sis.PairModel(structure.k, phi, arguments.motifs)
        if arguments.hypergraph:
            message = "The pair model takes the sides of triangles to be links. Try --model group."
            warnings.warn(message, ModelWarning, stacklevel=1)
    rho = model.stationary(lam, lam_delta, arguments.rho0)
    result = {"rho": rho, "threshold": model.threshold(lam_delta), "fold": model.fold(lam_delta)}
    _print_values(arguments, {"model": arguments.model} | result)
    if result["fold"] is not None and result["fold"] <= 0:
        print("The endemic state survives down to λ = 0.", file=sys.stderr)


def simulate(arguments: Namespace) -> None:
    out = arguments.out and Path(arguments.out)
    if out and (out.is_dir() or not out.parent.is_dir()):
        raise InputError(f"--out {out} must name a file in a folder that exists.")
    if out and arguments.file and out.resolve() == Path(arguments.file).resolve():
        raise InputError("--out would overwrite FILE. Choose another name.")
    grid = _structure(arguments), arguments.lam, arguments.lam_delta
    options = _given(arguments, "runs", "discrete", "mu", "seed", "jobs", "scheduler")
    options |= {"checkpoint": out and Path(f"{out}.partial"), "progress": True}
    if arguments.threshold:
        if isinstance(arguments.rho0, list):
            raise InputError("--threshold chooses its own small seed. Drop --rho0.")
        estimate = sis.estimate_threshold(*grid, **options)
        rows = zip(arguments.lam_delta, estimate.threshold.tolist(), estimate.stderr.tolist())
        names = "lam_delta", "threshold", "stderr"
        key, records = "thresholds", [dict(zip(names, row)) for row in rows]
    else:
        ensemble = sis.simulate(*grid, arguments.rho0, t_max=arguments.t_max, **options)
        key, records = "points", ensemble.points()
    if out:
        write_csv(out, records)
        options["checkpoint"].unlink()
        print(f"Wrote {out}", file=sys.stderr)
    if arguments.json:
        print(json.dumps({key: records}))
    elif not out or len(records) <= 50:
        for row in [records[0], *(map(_text, record.values()) for record in records)]:
            print(*(cell.rjust(max(len(name), 9)) for cell, name in zip(row, records[0])))


def build(arguments: Namespace) -> None:
    options = _given(arguments, "quick", "only", "source", "repository")
    print(sis.build(arguments.out, parameters=dict(arguments.p), **options))


def compare(arguments: Namespace) -> None:
    options = _given(arguments, "quick", "lam_delta", "seed", *READING)
    print(sis.compare(arguments.file, arguments.out, **options))


def init(arguments: Namespace) -> None:
    from .publish.sources import copy_sources, packaged_sources

    copy_sources(packaged_sources(), Path(arguments.folder))
    print(f"Copied the book to {arguments.folder}. Edit it, and run 'simplicial-sis build' there.")
