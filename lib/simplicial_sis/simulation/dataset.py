"""An ensemble as an xarray dataset, with only such types as every netCDF format can hold."""

import json
from importlib.metadata import version
from typing import Any

import numpy as np
import xarray as xr

from ..process.infectivity import RATE_OF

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
    by_run = ["run", *axes]
    shares = np.stack(list(ensemble.run_shares.values()), axis=-2)
    coordinates = axes | {"run": np.arange(len(shares)), "state": list(ensemble.run_shares)}
    for infectivity, rate in RATE_OF.items():
        if rate in ensemble.betas:
            coordinates[rate] = infectivity, ensemble.betas[rate]
    variables = {
        "shares": ([*by_run, "state"], shares[..., 0]),
        "stationary": (by_run, ensemble.stationary),
    }
    if ensemble.final_sizes is not None:
        variables["final_size"] = by_run, ensemble.final_sizes
    if len(ensemble.times):
        variables["course"] = [*by_run, "state", "time"], shares[..., 1:]
        for name, times in ensemble.unit.columns(ensemble.times).items():
            coordinates[name] = "time", times
    if ensemble.nodes:
        variables["nodes"] = [*axes, "state", "node"], np.stack(list(ensemble.nodes.values()), -2)
        are_numbers = all(_is_small_integer(label) for label in ensemble.labels)
        coordinates["node"] = [label if are_numbers else str(label) for label in ensemble.labels]
    about = ensemble.description | {"version": version("simplicial-sis")}
    if ensemble.shutdowns:
        about["shutdowns"] = ensemble.shutdowns
    attributes = {
        name: value if isinstance(value, str) or _is_small_integer(value) else json.dumps(value)
        for name, value in about.items()
    }
    return xr.Dataset(variables, coordinates, attributes)


def _is_small_integer(value: object) -> bool:
    return type(value) is int and abs(value) <= LARGEST_INTEGER
