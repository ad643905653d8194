"""A process with its settings, checked once for a model, a simulation or a fit."""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..common.checks import check_numbers
from ..common.errors import InputError, ModelWarning
from ..common.questions import in_code
from ..common.units import Unit
from .fate import after_infection
from .files import ProcessLike, read_process
from .reactions import Process
from .start import (
    FREE,
    ROUNDING,
    Default,
    Shares,
    Start,
    check_shares,
    chosen_states,
    named_states,
    seeds_in_words,
)

#: The arguments of :meth:`Setup.of` that a user can give beside the process.
SETTINGS = "parameters", "start", "shares", "unit", "weights"
#: Every model follows these. It refuses any other setting, unless its ``options`` list that.
OF_EVERY_MODEL = "parameters", "shares", "unit"


@dataclass(frozen=True, eq=False)
class Setup:
    """What spreads, how it starts, and in which units. Make one with :meth:`of`."""

    #: Each of its parameters has a value. For one that is varied, that is the first.
    process: Process
    #: The parameters that were given a list of values, for a sweep.
    varied: dict[str, np.ndarray] = field(default_factory=dict)
    #: The number of the state in which each node starts, or FREE (−1) if that is left to chance.
    #: Without a start, a single FREE stands for all nodes.
    chosen: np.ndarray = field(default_factory=lambda: np.array(FREE, np.int8))
    #: The share of all nodes that is drawn from the free ones to start in a state.
    shares: dict[str, float] = field(default_factory=dict)
    unit: Unit = Unit()
    #: Whether the rates at each link, triangle and group are multiplied by its weight.
    weights: bool = False

    @classmethod
    def of(
        cls,
        process: "ProcessLike | Setup",
        *,
        parameters: Mapping[str, Any] | None = None,
        start: Start | None = None,
        shares: Shares | None = None,
        unit: Unit | str | None = None,
        weights: bool = False,
        labels: Sequence[Hashable] = (),
    ) -> "Setup":
        """Check the settings as a user gives them. A ``start`` names nodes by their ``labels``.

        A setup in place of the ``process`` is returned as it is, so that one public function can
        hand it on to another.
        """
        if isinstance(process, Setup):
            if parameters or start or shares or unit or weights:
                raise InputError("A Setup holds its own settings, so give no others beside it.")
            return process
        unit = unit if isinstance(unit, Unit) else Unit(unit)
        process, varied = read_process(process, unit.text), {}
        for name, given in (parameters or {}).items():
            about = f"The parameter {name}"
            values = check_numbers(about, unit.rate(about, given), low=-np.inf)
            process.with_parameters(**{name: values.min()})  # refuses one that cannot be negative
            process = process.with_parameters(**{name: values[0]})
            if np.ndim(given):
                varied[name] = values
        chosen = chosen_states(process, labels, start)
        shares = check_shares(process, chosen, shares)
        return cls(process, varied, chosen, shares, unit, bool(weights))

    def description(self, labels: Sequence[Hashable]) -> dict[str, Any]:
        """The settings as a result records them, in the plain types of JSON."""
        return {
            "weights": self.weights,
            "shares": self.shares,
            "start": named_states(self.process, labels, self.chosen),
            "unit": self.unit.text,
        }

    def fingerprint(self) -> list[str]:
        """The strings that these settings add to the hash by which a checkpoint is known.

        A setting that is not given must add none, or older checkpoints would no longer match. The
        process, the start and the weights are not here, since a simulation's plan adds them.
        """
        people = [
            reaction.people.digest() for reaction in self.process.reactions if reaction.people
        ]
        return [repr(self.shares), *people] if self.shares else people

    @property
    def has_start(self) -> bool:
        """Whether any node is chosen to start in a certain state."""
        return bool((self.chosen != FREE).any())

    @property
    def has_case(self) -> bool:
        """Whether a node starts infected apart from the seeds of ρ0: by choice, or by a share."""
        is_chosen = any(number in self.chosen for number in self.process.infected_numbers)
        return is_chosen or any(state in self.shares for state in self.process.infected)

    def seed_share(self, rho0: Any) -> Any:
        """ρ0 as it was given. If it was not, other cases at the start take the seeds' place."""
        is_default = isinstance(rho0, Default)
        if is_default and self.has_case:
            return 0.0
        if np.any(np.array(rho0, object) != 0):
            self._warn_of_unseeded()
        if is_default and not self.process.recurs:
            _warn_once(
                f"By default {rho0:.0%} of the nodes start infected, which suits a contagion that "
                "recurs. For an outbreak from a few cases, give a small `rho0`."
            )
        return rho0

    def first_chances(self, rho0: float) -> dict[str, np.ndarray]:
        """Each node's chance to start in each state. Shares and seeds spread over the free nodes.

        Without a start all nodes are alike, and each state has a single chance.
        """
        self.warn_if_crowded(rho0, n=self.chosen.size if self.chosen.ndim else None)
        is_free = self.chosen == FREE
        free = is_free.mean() if is_free.any() else 1  # with no free nodes, any divisor will do
        left = max(free - sum(self.shares.values()), 0)
        drawn = dict.fromkeys(self.process.states, 0.0) | self.shares
        drawn[self.process.infected[0]] += min(rho0, left)
        drawn[self.process.states[0]] += max(left - rho0, 0)
        return {
            state: (self.chosen == number) + is_free * drawn[state] / free
            for number, state in enumerate(self.process.states)
        }

    def final_size(self, final: Mapping[str, Any]) -> Any:
        """The share of nodes that an outbreak infected, from the ``final`` share of each state."""
        after, size = after_infection(self.process), 0.0
        for number, state in enumerate(self.process.states):
            if state in after:
                size += final[state]
            if state in after and state not in self.process.infected:  # immune from the start
                size -= float(np.mean(self.chosen == number)) + self.shares.get(state, 0)
        # Rounding can take it below 0 where nobody was infected.
        return np.maximum(size, 0) if np.ndim(size) else max(size, 0.0)

    def warn_if_crowded(self, rho0: float, n: int | None) -> None:
        """Warn if there are more seeds than free nodes. Among ``n`` nodes, they are rounded."""
        free = np.mean(self.chosen == FREE) - sum(self.shares.values())
        if rho0 > free + (0.5 / n if n else ROUNDING):
            warnings.warn(
                f"{seeds_in_words(rho0)} asks for more seeds than the {free:.0%} of the nodes "
                "whose state is not chosen, so all of those start infected.",
                ModelWarning,
                stacklevel=3,
            )

    def _warn_of_unseeded(self) -> None:
        """ρ0 seeds only the first infected state. Warn if nothing then leads to another strain."""
        process, seeded = self.process, self.process.infected[0]
        named = [state for number, state in enumerate(process.states) if number in self.chosen]
        reached = process.reachable_from([process.states[0], seeded, *named, *self.shares]).states
        if unseeded := [state for state in process.infected if state not in reached]:
            _warn_once(
                f"The random seeds all start in {seeded}, the first of the infected states, so "
                f"nobody is ever in {' or '.join(unseeded)}. To choose which states are seeded, "
                f"give each a share, as in {in_code(shares={unseeded[0]: 0.01})}."
            )


def _warn_once(message: str) -> None:
    warnings.warn(message, ModelWarning, stacklevel=1)  # Python shows it once for each place
