"""Times that are known only to steps, which are counted from each outbreak's start."""

from typing import Any, NamedTuple

import numpy as np

from ..common.checks import check_positive
from ..common.errors import InputError
from ..common.units import Unit
from .spans import Spans

#: As a share of a step: a time so close to the step's end counts as that.
NUDGE = 1e-6
#: If every time is this close to a step's end, they are those ends, written with few digits.
FEW_DIGITS = 0.02
#: With more steps in a span, floating point cannot tell one from the next.
MAX_STEPS = 1e15


class Steps(NamedTuple):
    """Steps of this ``length``, or exact times if it is 0.

    A time that passes a step's end by less than the share ``slack`` of a step counts as that end.
    """

    length: float
    slack: float

    @classmethod
    def of(cls, step: Any, unit: Unit, elapsed: np.ndarray) -> "Steps":
        """The steps that the argument ``step`` asks for.

        ``elapsed`` is each row's time since the start of its outbreak.
        """
        if step is None:
            return cls(0.0, NUDGE)
        length = check_positive("step", unit.time("step", step))
        with np.errstate(over="ignore", invalid="ignore"):  # `whole` refuses so many steps
            counts = elapsed / length
            are_ends = (abs(counts - counts.round()) < FEW_DIGITS).all() and counts.round().any()
        return cls(length, FEW_DIGITS if are_ends else NUDGE)

    def end_of(self, times: np.ndarray, start: Any) -> np.ndarray:
        """The end of the step in which each time lies."""
        if not self.length:
            return times
        return start + self.length * np.ceil((times - start) / self.length - self.slack)

    def whole(self, spans: Spans, is_end_given: bool) -> Spans:
        """The ``spans``, each made a whole number of steps long.

        A given end drops a step that it cuts short. The last row's step is seen to its end.
        """
        if not self.length:
            return spans
        lengths = spans.ends - spans.starts
        if lengths.max() > self.length * MAX_STEPS:
            raise InputError(f"The observation would have over {MAX_STEPS:g} steps. See `step`.")
        if not is_end_given:
            return Spans(spans.starts, self.end_of(spans.ends, spans.starts))
        counts = np.floor(lengths / self.length + self.slack)
        return Spans(spans.starts, spans.starts + self.length * counts)
