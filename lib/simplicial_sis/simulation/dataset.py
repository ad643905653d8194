"""An ensemble as an xarray dataset, with only such types as every netCDF format can hold."""

import json
import re
from collections.abc import Collection
from importlib.metadata import version
from typing import Any

import numpy as np
import xarray as xr

from ..common.tables import unused_title
from ..process.infectivity import RATE_OF
from ..structure.attributes import BLANK, Classes

#: The oldest netCDF format has integers of 32 bits.
LARGEST_INTEGER = 2**31 - 1
#: The dataset uses these names itself, so a parameter with one of them gets a suffix.
OWN_NAMES = {"run", "state", "shares", "stationary", "final_size", "nodes"}


def to_dataset(ensemble: Any) -> xr.Dataset:
    """The dataset that :meth:`Ensemble.to_xarray` describes, for this ``ensemble``."""
    axes = {
        f"{name}_parameter" if name in OWN_NAMES else name: values
        for name, values in ensemble.axes.items()
    }
    # With classes of people, the runs' results come from those, and have one more dimension.
    runs, by_run = ensemble.by or ensemble, ["run", *axes]
    shares = np.stack(list(runs.run_shares.values()), axis=-2)
    coordinates = axes | {"run": np.arange(len(shares)), "state": list(runs.run_shares)}
    for infectivity, rate in RATE_OF.items():
        if rate in ensemble.betas:
            coordinates[rate] = infectivity, ensemble.betas[rate]
    if len(ensemble.times):
        for name, times in ensemble.unit.columns(ensemble.times).items():
            coordinates[name] = "time", times
    if by := ensemble.by:
        size = unused_title("people", coordinates, "_in_class")
        name = _title(by.column, [*coordinates, size], "_attribute")
        coordinates |= {name: _plain(by.values), size: (name, by.people.astype(np.int32))}
        by_run.append(name)
    variables = {
        "shares": ([*by_run, "state"], shares[..., 0]),
        "stationary": (by_run, runs.stationary),
    }
    if runs.final_sizes is not None:
        variables["final_size"] = by_run, runs.final_sizes
    if len(ensemble.times):
        variables["course"] = [*by_run, "state", "time"], shares[..., 1:]
    if ensemble.nodes:
        variables["nodes"] = [*axes, "state", "node"], np.stack(list(ensemble.nodes.values()), -2)
        are_numbers = all(_is_small_integer(label) for label in ensemble.labels)
        coordinates["node"] = [label if are_numbers else str(label) for label in ensemble.labels]
        for name, cells in (ensemble.attributes or {}).items():
            values, of_node = Classes.of(cells)
            by_node = _plain([None if place == BLANK else values[place] for place in of_node])
            coordinates[_title(name, coordinates, "_of_node")] = "node", by_node
    about = ensemble.description | {"version": version("simplicial-sis")}
    if ensemble.shutdowns:
        about["shutdowns"] = ensemble.shutdowns
    attributes = {
        name: value if isinstance(value, str) or _is_small_integer(value) else json.dumps(value)
        for name, value in about.items()
    }
    return xr.Dataset(variables, coordinates, attributes)


def _title(column: str, taken: Collection[str], suffix: str) -> str:
    """A name for an attribute that netCDF takes, and that nothing else in the dataset has."""
    name = re.sub(r"\W|^$", "_", column)
    return unused_title(name, {*taken, *OWN_NAMES, "course", "time", "node"}, suffix)


def _plain(values: list) -> list:
    """An attribute's values, all of one type. A blank is NaN among numbers, or else empty."""
    if any(isinstance(value, str) for value in values):
        return [value or "" for value in values]
    if all(map(_is_small_integer, values)):
        return values
    return [np.nan if value is None else float(value) for value in values]


def _is_small_integer(value: object) -> bool:
    return type(value) is int and abs(value) <= LARGEST_INTEGER
