"""The closed equations in the logarithms of the densities."""

from collections.abc import Mapping
from copy import copy
from functools import cache
from typing import Self

import numpy as np
import sympy as sp

from ...common.errors import InputError
from ...derivation import symbols
from ...derivation.logarithms import log_system
from ...derivation.motifs import Closure
from ...process import Process
from .exponentials import Exponentials


@cache
def _generate(states: tuple, reactions: tuple, closure: Closure, pairs: bool) -> Exponentials:
    """The closed equations as arrays. No values enter, so a process is derived only once."""
    return Exponentials(log_system(Process(states, reactions), closure, pairs))


class Flow:
    """d(log density)/dt and its Jacobian, at given values of the parameters."""

    def __init__(
        self, process: Process, closure: Closure, pairs: bool, values: Mapping[sp.Symbol, float]
    ) -> None:
        self._code = _generate(process.states, process.reactions, closure, pairs)
        self.densities = self._code.densities
        by_name = {
            getattr(symbol, "name", symbol): float(value) for symbol, value in values.items()
        }
        if missing := [name for name in self._code.parameters if name not in by_name]:
            raise InputError(f"No value is given for {', '.join(missing)}.")
        self._values = [by_name[name] for name in self._code.parameters]
        self._factors = self._code.factors(self._values)
        self._powers = self._code.powers

    def at(self, lam: float) -> Self:
        """The same equations at another λ."""
        flow, given = copy(self), zip(self._code.parameters, self._values)
        flow._values = [float(lam) if name == symbols.lam.name else value for name, value in given]
        flow._factors = self._code.factors(flow._values)
        flow._powers = self._code.powers
        return flow

    def in_the_limit(self, rare: np.ndarray, truncate: bool) -> Self:
        """Without the terms that vanish when the ``rare`` densities do, in fixed ratios.

        To ``truncate`` is to leave out those that then grow without bound, too.
        """
        degrees = self._powers @ rare
        lasting = degrees == 0 if truncate else degrees <= 0
        flow = copy(self)
        flow._factors, flow._powers = self._factors[:, lasting], self._powers[lasting]
        return flow

    @np.errstate(over="raise")
    def rates(self, logs: np.ndarray) -> np.ndarray:
        """The time derivative of each density's logarithm, at these ``logs``."""
        rates = self._factors.dot(np.exp(self._powers.dot(logs)))
        if self._code.others:
            rates += self._code.others(logs.tolist(), self._values)
        return rates

    @np.errstate(over="raise")
    def jacobian(self, logs: np.ndarray) -> np.ndarray:
        """The slope of each logarithm's time derivative in every logarithm, at these ``logs``."""
        terms = self._factors * np.exp(self._powers.dot(logs))
        return terms.dot(self._powers) + self._code.slopes_of_others(logs, self._values)
