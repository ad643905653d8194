"""The likelihood of the rates, once every path has been drawn. It is that of a complete record."""

import numpy as np

from ...simulation.events.items import Items
from ..likelihood import Likelihood
from ..replay import Events, Frames, Replay
from .paths import Moves


class Completed(Likelihood):
    """The likelihood of these ``changes``, which are in order of outbreak and time.

    Passing a stage counts as an event of its own, at m times the rate of its reaction.
    """

    def __init__(
        self, items: Items, replay: Replay, frames: Frames, moves: Moves, changes: np.ndarray
    ) -> None:
        outbreaks, nodes = np.divmod(changes["person"], items.structure.n)
        left, entered = moves.state_of[changes["left"]], moves.state_of[changes["entered"]]
        offsets = outbreaks.searchsorted(np.arange(len(frames.starts) + 1))
        events = Events(nodes, entered, changes["time"].copy(), np.arange(len(nodes)), offsets, 0.0)
        exposure = replay.exposure(frames, events)

        self._passes_a_stage, self._stages = left == entered, np.ones(len(exposure.total))
        if items.process.has_stages:
            leads_to = np.zeros(len(items.process.states), int)
            for number, reaction in enumerate(items.process.reactions):
                if reaction.stages > 1:
                    self._stages[exposure.cells[number].cells] = reaction.stages
                    leads_to[items.wiring.source[number]] = items.wiring.target[number]
            # Only its own reaction passes a stage, and only from the last does it leave the state.
            at_last = changes["left"] + 1 == moves.first_phase[left + 1]
            cells = exposure.at_events
            event, stages = (
                np.arange(len(nodes)).repeat(np.diff(cells.indptr)),
                self._stages[cells.indices],
            )
            passes = self._passes_a_stage[event]
            cells.data *= np.where(stages > 1, stages * (passes | at_last[event]), ~passes)
            exposure = exposure._replace(total=exposure.total * self._stages)
            entered = np.where(self._passes_a_stage, leads_to[left], entered)
        super().__init__(items, exposure, entered, step=0, merge=False)

    def log_with_leak(self, rates: np.ndarray, leak: float) -> float:
        """The log-likelihood, if every change also happens at the rate ``leak`` without a cause."""
        if not leak:
            return self.log(rates)
        return float(np.log(self.into @ rates + leak).sum() - self.exposure @ rates)

    def expected(self, rates: np.ndarray) -> float:
        return super().expected(rates / self._stages)

    def routes(self, rates: np.ndarray) -> np.ndarray:
        return super().routes(rates) * ~self._passes_a_stage[:, None]
