"""simplicial-sis inspect"""

from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from ..common.errors import InputError
from . import flags, structure
from .output import print_json, print_values, tell
from .spelling import as_flags

ABOUT = "show how a contact file is read, and why"


def add_flags(parser: ArgumentParser) -> None:
    structure.add_file(parser)
    flags.add_json(parser)


def run(arguments: Namespace) -> None:
    from ..structure.listing import Listing
    from ..structure.summary import kinds_of, record_of

    found = structure.from_file(arguments)
    notes = [as_flags(note, arguments) for note in found.notes]

    def within_limits(measure: Callable) -> Any:
        try:
            return measure()
        except InputError as error:
            if (note := as_flags(str(error), arguments)) not in notes:
                notes.append(note)
                tell(f"  {note}")
            return None

    k, k_delta = within_limits(lambda: found.k), within_limits(lambda: found.k_delta)
    values: dict[str, Any] = {
        "nodes": found.n,
        "links": None if k is None else round(k * found.n / 2),
        "triangles": None if k_delta is None else round(k_delta * found.n / 3),
        "k": k,
        "k_delta": k_delta,
        "phi": None if k_delta is None else within_limits(lambda: found.phi),
        "groups": within_limits(lambda: dict(sorted(Counter(found.groups.sizes.tolist()).items()))),
        "format": found.format,
    }
    if arguments.weights:
        # As the models use them: each kind with a mean of 1.
        for kind, weights in zip(("link", "triangle"), found.weights()):
            ends = (float(weights.min()), float(weights.max())) if len(weights) else (None, None)
            values[f"lightest_{kind}"], values[f"heaviest_{kind}"] = ends
    assert found.evidence  # which every complex that was read has
    if arguments.json:
        listing = found.listing or Listing(found.n, found.groups)
        values |= {"record": record_of(listing), "kinds": kinds_of(listing.groups)}
        print_json(values | {"notes": notes, "evidence": asdict(found.evidence)})
    else:
        sizes = ", ".join(f"{y:,} of size {x}" for x, y in (values["groups"] or {}).items())
        print_values(values | {"groups": sizes or None} | dict(found.evidence.rows()))
