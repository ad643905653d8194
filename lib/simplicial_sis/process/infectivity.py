"""The strength of a contagion, given as λ and λΔ or as the rates β and βΔ themselves."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from ..common.checks import check_number
from ..common.errors import InputError
from ..common.units import Unit
from .reactions import Process

#: Each infectivity, and the rate that it sets.
RATE_OF = {"lam": "beta", "lam_delta": "beta_delta"}
Infectivity = TypeVar("Infectivity", float, np.ndarray)


def rescale(
    lam: Infectivity, lam_delta: Infectivity, k: float, k_delta: float, hint: str = ""
) -> tuple[Infectivity, Infectivity]:
    """β/μ = λ/k and βΔ/μ = λΔ/kΔ. The ``hint`` ends the refusal of a λΔ without triangles."""
    if k == 0 and np.any(lam):
        raise InputError("The structure has no links, so `lam` must be 0.")
    if k_delta == 0 and np.any(lam_delta):
        raise InputError(f"The structure has no triangles, so `lam_delta` must be 0.{hint}")
    # Where a degree is 0 its infectivity is too, and any divisor will do.
    return lam / (k or 1), lam_delta / (k_delta or 1)


def infectivities(
    process: Process, given: Mapping[str, Any], betas: Callable, unit: Unit
) -> list[Any]:
    """λ and λΔ, from those of the four names that are ``given``. ``betas`` turns λs into βs."""
    found = []
    for (name, rate), one in zip(RATE_OF.items(), np.eye(2)):
        lam, beta = given.get(name), unit.rate(rate, given.get(rate))
        if lam is not None and beta is not None:
            raise InputError(f"Give `{name}` or `{rate}`, but not both.")
        if lam is None and beta is None and rate in process.names:
            raise InputError(f"`{name}` is required, since a rate has {rate}. Or give `{rate}`.")
        if beta is not None:
            for value in np.ravel(beta):
                check_number(rate, value)
            lam = np.divide(beta, sum(betas(*one)) if np.any(beta) else 1)
        found.append(0.0 if lam is None else lam)
    return found
