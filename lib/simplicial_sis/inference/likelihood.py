"""The likelihood of observed events, as a function of the names in the rates.

With exact times, log L = Σ log(the node's rate into its new state) − ∫ (all rates) dt, where the
sum is over the events. With steps of length H, a node whose rates sum to R changes in a step with
the chance 1 − exp(−HR), and each way has its share of that.

Rates are held by *cell*: one reaction at sites of one size, with one count of the states around
the node. With attributes it is for one type of people, so all nodes in a cell have the same rate.
"""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ..common.errors import InputError
from ..simulation.events.items import Items, rate_table
from .replay import Exposure

#: A value for each name in the rates.
Values = Mapping[str, float]
#: From the names' values to the rates of the cells.
RateMap = Callable[[Values], np.ndarray]


class Likelihood:
    """The likelihood of events that ``entered`` these states, after this ``exposure``.

    To ``merge`` the events that are alike takes time, and pays if it is evaluated very often.
    """

    def __init__(
        self, items: Items, exposure: Exposure, entered: np.ndarray, step: float, merge: bool = True
    ) -> None:
        self.items, self.exposure, self._step = items, exposure.total, step
        self._cells = exposure.cells
        #: For each cell, its reaction.
        self.reaction_of = np.zeros(len(exposure.total), int)
        for reaction, of_reaction in enumerate(exposure.cells):
            self.reaction_of[of_reaction.cells] = reaction
        out = exposure.at_events.sorted_indices() if merge else exposure.at_events
        targets = items.wiring.target[self.reaction_of[out.indices]]
        leads_there = targets == entered.repeat(np.diff(out.indptr))
        #: For each event, the node's cells that lead into the state that it entered.
        self.into = csr_array((out.data * leads_there, out.indices, out.indptr), out.shape)
        self._out_of_each = out
        self._into, self._out, self._counts = self.into, out, np.ones(len(entered))
        if merge:  # without weights most events are alike, and one term serves for all of those
            first, self._counts = _distinct_events(out, leads_there)
            self._into, self._out = self.into[first], out[first]

    def table(self, values: Values) -> np.ndarray:
        """The rate in each cell. It refuses values that make a rate negative or infinite."""
        return rate_table(self.items.process, self._cells, len(self.exposure), values)

    def table_with(self, rates: np.ndarray, values: Values, name: str) -> np.ndarray:
        """The same as :meth:`table`, from the ``rates`` at values that differ in one ``name``."""
        rates = rates.copy()
        for reaction, (cells, n, i, types) in zip(self.items.process.reactions, self._cells):
            if len(cells) and name in reaction.names:
                rates[cells] = reaction.rate_at(values, n, i, types)
        return rates

    def rates(self, values: Values) -> np.ndarray:
        """The rate in each cell. It is NaN where the values make a rate negative or infinite."""
        try:
            return self.table(values)
        except InputError:
            return np.full(len(self.exposure), np.nan)

    def log(self, rates: np.ndarray) -> float:
        """The log-likelihood of these rates of the cells, which is −∞ if they cannot be."""
        with np.errstate(all="ignore"):
            terms = np.log(self._into @ rates)
            if self._step:
                # The exposure counts the node's last step in full, so that is given back here.
                out = self._out @ rates
                terms += self._step * out + np.log(-np.expm1(-self._step * out) / out)
            total = float(self._counts @ terms - self.exposure @ rates)
        return -np.inf if np.isnan(total) else total

    def slope_and_curvature(
        self, rates: np.ndarray, slopes: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The log-likelihood's gradient at these ``rates``, and minus its Hessian.

        ``slopes`` has a column for each name, with the derivative of each cell's rate. The Hessian
        is that of rates which are linear in the names.
        """
        relative = self._into @ slopes / (self._into @ rates)[:, None]
        gradient = self._counts @ relative - self.exposure @ slopes
        curvature = self._counts * relative.T @ relative
        if self._step:
            hazard = self._step * (self._out @ rates)
            hazard_slopes = self._step * (self._out @ slopes)
            chance = -np.expm1(-hazard)
            # The first derivative of the steps' term by the hazard, and minus the second.
            rise = 1 / chance - 1 / hazard
            bend = (1 - chance) / chance**2 - 1 / hazard**2
            gradient += self._counts * rise @ hazard_slopes
            curvature += self._counts * bend * hazard_slopes.T @ hazard_slopes
        return gradient, curvature

    def expected(self, rates: np.ndarray) -> float:
        """The number of changes that these ``rates`` would make, after the observed exposure."""
        return float(self.exposure @ rates)

    def rates_out(self, rates: np.ndarray) -> np.ndarray:
        """For each event, the node's total rate of leaving its state."""
        return self._out_of_each @ rates

    def possible(self, values: Values) -> np.ndarray:
        """For each event, whether it has a rate above 0 at these ``values``."""
        return self.into @ self.rates(values) > 0

    def routes(self, rates: np.ndarray) -> np.ndarray:
        """For each event, the chance that each reaction caused it."""
        is_of = self.reaction_of[:, None] == np.arange(len(self.items.cells))
        by_reaction = self.into @ (rates[:, None] * is_of)
        return by_reaction / by_reaction.sum(axis=1, keepdims=True)


def _distinct_events(out: csr_array, leads_there: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first of each set of alike events, and how many that set has.

    Events are alike if their rows of ``out``, and their entries of ``leads_there``, have the same
    bytes. All rows are compared an entry at a time, since a dictionary takes twice as long.
    """
    weights = _numbered(out.data.view(np.int64))
    entries = _numbered_pairs(weights, 2 * out.indices + leads_there)
    lengths = np.diff(out.indptr)
    # Two events share a label for as long as their rows agree.
    labels = np.zeros(len(lengths), np.int64)
    events, unused_label = np.arange(len(lengths)), 1
    for column in range(lengths.max(initial=0)):
        events = events[lengths[events] > column]
        in_column = entries[out.indptr[events] + column]
        labels[events] = unused_label + _numbered_pairs(labels[events], in_column)
        unused_label += len(events)
    _, first, counts = np.unique(labels, return_index=True, return_counts=True)
    return first, counts


def _numbered(values: np.ndarray) -> np.ndarray:
    """For each value a number from 0 on, which only equal values share."""
    numbers, _ = pd.factorize(values)
    return numbers


def _numbered_pairs(firsts: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    """For each pair of whole numbers of at least 0, a number that only equal pairs share."""
    return _numbered(firsts * (seconds.max(initial=0) + 1) + seconds)
