"""The likelihood of a process with stages, which were not seen.

A *stay* is the time that one node spends in a state whose way out has m stages, at the rate r. Let
x = m·r·τ at the age τ of a stay. The stages have not all passed with the chance Q(m, x), which is
the upper incomplete gamma function. So that reaction has the hazard m·r·g(x), where g = −Q′/Q.

Other reactions act at any stage. So each stay adds log Q to the log-likelihood, in place of −r·τ,
and the change that ends it has that hazard in place of r.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaincc, gammaln, xlogy

from ..reading.events.observations import Observations
from ..simulation.events.items import Items
from .likelihood import Likelihood, Values
from .outbreaks import Outbreak
from .replay import Exposure

#: In place of the event that ends a stay, if the observation ends first.
NO_EVENT = -1
#: Below this Q is near underflow, and a series with so many terms gives it in full.
FAR_TAIL, TERMS = 1e-280, 60


class Stays(NamedTuple):
    """Each stay's cell and number of stages, and its age when it is first and last seen."""

    cells: np.ndarray
    stages: np.ndarray
    first_age: np.ndarray
    last_age: np.ndarray
    ended_by: np.ndarray

    def only(self, chosen: np.ndarray) -> "Stays":
        return Stays(*(column[chosen] for column in self))


class Ageing(NamedTuple):
    """What the gamma distribution says of some stays at one age each."""

    log_survival: np.ndarray
    log_hazard: np.ndarray
    #: The derivatives by log r: of −log Q, of the log of the hazard, and of that last one again.
    loss: np.ndarray
    rise: np.ndarray
    bend: np.ndarray


def find_stays(
    items: Items, exposure: Exposure, seen: Observations, outbreaks: list[Outbreak]
) -> Stays:
    """Every stay in a state with stages, of which some part was watched."""
    process, found, first_event = items.process, [], 0
    for outbreak in outbreaks:
        states, since = (
            np.zeros(items.structure.n, int),
            np.full(items.structure.n, outbreak.opened),
        )
        states[list(outbreak.first)] = list(outbreak.first.values())
        since[list(outbreak.since)] = list(outbreak.since.values())
        # A row for each node's first state and for each event, by node and then in time.
        nodes = np.append(np.arange(len(states)), seen.nodes[outbreak.events])
        order = nodes.argsort(kind="stable")
        events = first_event + order - len(states)
        nodes, states = nodes[order], np.append(states, seen.states[outbreak.events])[order]
        since = np.append(since, outbreak.times)[order]
        is_ended = np.append(nodes[1:] == nodes[:-1], False)
        until = np.where(is_ended, np.roll(since, -1), outbreak.end)
        ended_by = np.where(is_ended, np.roll(events, -1), NO_EVENT)
        watched_from = since.clip(outbreak.start)
        first_event += len(outbreak.events)

        for reaction, cells in zip(process.reactions, exposure.cells):
            if reaction.stages == 1:
                continue
            here = states == process.states.index(reaction.source)
            here &= is_ended | (until > watched_from)
            places = np.zeros(here.sum(), int)
            if reaction.people and cells.types is not None:
                places = cells.types.searchsorted(reaction.people.types[nodes[here]])
            ages = (watched_from - since)[here], (until - since)[here]
            stages = np.full(len(places), reaction.stages)
            found.append(Stays(cells.cells[places], stages, *ages, ended_by[here]))
    return Stays(*map(np.concatenate, zip(*found)))


class StagedLikelihood(Likelihood):
    """The likelihood of events at exact times, where these ``stays`` are gamma distributed.

    ``exposure`` and ``into`` remain those of exponential stays, which serve for a first guess.
    """

    def __init__(self, items: Items, exposure: Exposure, entered: np.ndarray, stays: Stays) -> None:
        super().__init__(items, exposure, entered, step=0)
        is_staged = np.array([r.stages > 1 for r in items.process.reactions])[self.reaction_of]
        is_timed = self.into @ is_staged > 0
        #: The events that the last stage may have caused, each as the stay that it ends.
        self._is_end = np.isin(stays.ended_by, np.flatnonzero(is_timed))
        self._ends = stays.only(self._is_end)
        #: For each of those, the node's other cells that lead into the same state.
        self._rivals = self.into[self._ends.ended_by].multiply(~is_staged).tocsr()
        self._stays, self._late = stays, stays.only(stays.first_age > 0)
        others = exposure._replace(
            total=exposure.total * ~is_staged, at_events=exposure.at_events[~is_timed]
        )
        self._others = Likelihood(items, others, entered[~is_timed], step=0)

    def log(self, rates: np.ndarray) -> float:
        with np.errstate(all="ignore"):
            last, first = self._at_last_and_first(rates)
            _, log_totals = self._at_ends(rates, last)
            total = log_totals.sum() + last.log_survival.sum() - first.log_survival.sum()
        return -np.inf if np.isnan(total) else float(total) + self._others.log(rates)

    def slope_and_curvature(
        self, rates: np.ndarray, slopes: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        gradient, curvature = self._others.slope_and_curvature(rates, slopes)
        of_log_rates = slopes / np.where(rates > 0, rates, np.inf)[:, None]
        with np.errstate(all="ignore"):
            last, first = self._at_last_and_first(rates)
            ageing, log_totals = self._at_ends(rates, last)
        # A stay that began before the observation counts only from there on.
        for sign, stays, at_age in zip((1, -1), (self._stays, self._late), (last, first)):
            own = of_log_rates[stays.cells]
            gradient -= sign * at_age.loss @ own
            curvature += sign * at_age.loss * (at_age.rise - 1) * own.T @ own

        own, share = of_log_rates[self._ends.cells], np.exp(ageing.log_hazard - log_totals)
        relative = (share * ageing.rise)[:, None] * own
        relative += self._rivals @ slopes * np.exp(np.minimum(-log_totals, 100))[:, None]
        second = share * (ageing.rise**2 + ageing.bend - ageing.rise)
        curvature += relative.T @ relative - second * own.T @ own
        return gradient + relative.sum(axis=0), curvature

    def possible(self, values: Values) -> np.ndarray:
        possible, rates = super().possible(values), self.rates(values)
        with np.errstate(all="ignore"):
            last, _ = self._at_last_and_first(rates)
            _, log_totals = self._at_ends(rates, last)
        possible[self._ends.ended_by] = log_totals > -np.inf
        return possible

    def routes(self, rates: np.ndarray) -> np.ndarray:
        chances, events = super().routes(rates), self._ends.ended_by
        with np.errstate(all="ignore"):
            last, _ = self._at_last_and_first(rates)
            ageing, log_totals = self._at_ends(rates, last)
        share, staged = np.exp(ageing.log_hazard - log_totals), self.reaction_of[self._ends.cells]
        # The rivals keep their proportions, and share what the stages leave.
        chances[events, staged] = 0
        of_rivals = chances[events].sum(axis=1)
        chances[events] *= ((1 - share) / np.where(of_rivals > 0, of_rivals, 1))[:, None]
        chances[events, staged] = share
        return chances

    def expected(self, rates: np.ndarray) -> float:
        with np.errstate(all="ignore"):
            last, first = self._at_last_and_first(rates)
        return self._others.expected(rates) + first.log_survival.sum() - last.log_survival.sum()

    def _at_last_and_first(self, rates: np.ndarray) -> tuple[Ageing, Ageing]:
        """All stays when they are last seen, and those that were seen late when they first are."""
        stays, late = self._stays, self._late
        last = _ageing(stays.stages, rates[stays.cells], stays.last_age)
        return last, _ageing(late.stages, rates[late.cells], late.first_age)

    def _at_ends(self, rates: np.ndarray, last: Ageing) -> tuple[Ageing, np.ndarray]:
        """The stays of ``last`` that the stages may have ended, and the log of each end's rate."""
        ageing = Ageing(*(column[self._is_end] for column in last))
        return ageing, np.logaddexp(ageing.log_hazard, np.log(self._rivals @ rates))


def _ageing(m: np.ndarray, rate: np.ndarray, age: np.ndarray) -> Ageing:
    """Stays of ``m`` stages at this ``age``. With many stages, only logarithms can hold it."""
    x = m * rate * age
    log_density, survival = xlogy(m - 1, x) - x - gammaln(m), gammaincc(m, x)
    log_survival = np.log(survival)
    if (is_far := survival < FAR_TAIL).any():
        # Q over the density is 1 + (m − 1)/x + (m − 1)(m − 2)/x² + …
        ratios = (m[is_far, None] - np.arange(1, TERMS)) / x[is_far, None]
        log_survival[is_far] = log_density[is_far] + np.log1p(ratios.cumprod(axis=1).sum(axis=1))
    loss = x * np.exp(log_density - log_survival)
    rise = m - x + loss
    log_hazard = np.log(m * rate) + log_density - log_survival
    return Ageing(log_survival, log_hazard, loss, rise, bend=loss * rise - x)
