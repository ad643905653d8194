"""The endemic branch, as every model gives it."""

from dataclasses import dataclass

import numpy as np

from ..common.tables import Tabular


@dataclass(frozen=True, repr=False)
class Branch(Tabular):
    """The endemic steady states, from high prevalence down: ``lam``, ``rho`` and ``stable``."""

    lam: np.ndarray
    rho: np.ndarray
    stable: np.ndarray

    def _headline(self) -> str:
        return f"{len(self.lam)} steady states, of which {self.stable.sum()} are stable"

    def _columns(self) -> dict[str, np.ndarray]:
        return {"lam": self.lam, "rho": self.rho, "stable": self.stable}
