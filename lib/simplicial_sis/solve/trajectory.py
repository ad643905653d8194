"""Densities over time: what every model, and ``integrate``, gives."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from ..common.errors import InputError
from ..common.tables import Tabular
from ..common.units import Unit
from ..derivation.symbols import density


@dataclass(frozen=True, repr=False)
class Trajectory(Tabular):
    """Densities over time: ``trajectory["I"]`` for a state, ``trajectory["S", "I"]`` for a pair.

    Its table has a row for each of ``times``.
    """

    times: np.ndarray
    densities: dict[sp.Symbol, np.ndarray]
    unit: Unit = Unit()

    def __getitem__(self, states: str | tuple[str, str]) -> np.ndarray:
        symbol = density(states) if isinstance(states, str) else density(*states)
        if symbol not in self.densities:
            raise InputError(f"There is no density {states!r}, only {list(self.densities)}.")
        return self.densities[symbol]

    def _headline(self) -> str:
        return f"Densities up to μt = {self.times[-1]:g}"

    def _columns(self) -> dict[str, np.ndarray]:
        series = {symbol.name: values for symbol, values in self.densities.items()}
        return self.unit.columns(self.times, "μt" if "time" in series else "time") | series
