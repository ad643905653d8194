"""All that a fit was given, once it has been read and checked, and put on one clock."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..process import Process
from ..process.attributes import attribute_ranges, attributes_in_words
from ..process.infectivity import RATE_OF
from ..process.rates import MU
from ..reading.events.observations import Observations
from ..simulation.events.items import Items
from ..structure.timeline import Timeline
from .clock import Clock
from .outbreaks import Outbreak
from .spans import Spans
from .understood import in_words

CAUTION = (
    "A fit shows association, and not cause: strong ties often lie in groups, and similar people "
    "tend both to meet and to have similar risks. Either can pass for an effect of groups."
)


class Study(NamedTuple):
    """A process on a structure, and the outbreaks that were ``seen`` on it."""

    items: Items
    timeline: Timeline | None
    #: The values of the names that are not to be fitted.
    fixed: dict[str, float]
    seen: Observations
    clock: Clock
    spans: Spans
    is_end_given: bool
    #: The length of the steps to which times are known, or 0 if they are exact.
    step: float
    outbreaks: list[Outbreak]
    #: Notes on any weights and times of the contacts that are left out.
    unused: list[str]

    @property
    def process(self) -> Process:
        return self.items.process

    @property
    def longest_span(self) -> float:
        return float((self.spans.ends - self.spans.starts).max())

    def degree(self, infectivity: str) -> float:
        """The k or kΔ that turns a rate into this ``infectivity``."""
        contacts = self.timeline or self.items.structure
        if infectivity == "lam_delta":
            return contacts.k_delta
        return contacts.neighbours if self.process.in_groups else contacts.k

    def with_infectivities(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The ``values`` of the fitted names, and λ and λΔ where those define them."""
        extended = dict(values)
        if MU in values or self.fixed.get(MU):
            for name, rate in RATE_OF.items():
                if rate in values and (degree := self.degree(name)):
                    extended[name] = degree * values[rate] / (self.fixed | extended)[MU]
        return extended

    def meanings(self) -> dict[str, str]:
        """For each name, the reactions in whose rates it stands."""
        reactions = self.process.reactions
        return {
            name: "; ".join(reaction.text for reaction in reactions if name in reaction.names)
            for name in sorted(self.process.names)
        }

    def in_words(self) -> list[str]:
        """What was understood of the tables, any stages, and the names that are attributes."""
        process, people = self.process, self.items.structure.n
        about = in_words(
            self.seen, self.outbreaks, self.clock, self.spans, self.step, process.states, people
        )
        stages = [
            f"{reaction.text} has {reaction.stages} stages. For those in {reaction.source} at the "
            "start, they count from the time of their row."
            for reaction in process.reactions
            if reaction.stages > 1
        ]
        return [about, *stages, *attributes_in_words(attribute_ranges(process))]

    def quote(self, place: int) -> str:
        """The observation at this ``place``, with its row, its person and its time."""
        seen = self.seen
        person = self.items.structure.labels[seen.nodes[place]]
        verb, state = "is in" if seen.is_look[place] else "enters", seen.states[place]
        time = self.clock.of_row(seen, place)
        return f"{seen.where(place)}: {person!r} {verb} {self.process.states[state]} at {time}"


def acts_unseeded(process: Process) -> bool:
    """Whether anything can happen while all are in the first state."""
    return any({r.source, *r.drivers} == {process.states[0]} for r in process.reactions)
