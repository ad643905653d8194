"""simplicial-sis inspect"""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from . import flags, structure
from .output import print_json, print_values

ABOUT = "show how a contact file is read, and why"


def add_flags(parser: ArgumentParser) -> None:
    structure.add_file(parser)
    flags.add_json(parser)


def run(arguments: Namespace) -> None:
    found = structure.from_file(arguments)
    values: dict[str, object] = {
        "nodes": found.n,
        "links": len(found.links),
        "triangles": len(found.triangles),
        "k": found.k,
        "k_delta": found.k_delta,
        "phi": found.phi,
        "format": found.format,
    }
    if arguments.weights:
        # As the models use them: each kind with a mean of 1.
        for kind, weights in zip(("link", "triangle"), found.weights()):
            ends = (float(weights.min()), float(weights.max())) if len(weights) else (None, None)
            values[f"lightest_{kind}"], values[f"heaviest_{kind}"] = ends
    assert found.evidence  # which every complex that was read has
    if arguments.json:
        print_json(values | {"notes": found.notes, "evidence": asdict(found.evidence)})
    else:
        print_values(values | dict(found.evidence.rows()))
