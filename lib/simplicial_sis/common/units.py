"""Real units. A time may be a duration such as "2h", and a rate may be written as "0.2/h"."""

import re
from dataclasses import dataclass, field
from typing import Any

from .checks import check_positive, named
from .errors import InputError

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "w": 604_800}
NUMBER, SUFFIX = r"((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)", f"({'|'.join(SECONDS)})"
DURATION, RATE = (re.compile(rf" *{NUMBER} *{per} *{SUFFIX} *") for per in ("", "/"))


def seconds(name: str, duration: object) -> float:
    """The seconds in a duration such as "2h"."""
    number, suffix = _split(name, duration, DURATION, "a duration such as 2h")
    return number * SECONDS[suffix]


def as_seconds(name: str, given: Any) -> Any:
    """Seconds from a duration. A number counts seconds already."""
    return seconds(name, given) if isinstance(given, str) else given


def number_or_text(word: str) -> float | str:
    """A typed number as a number. Other text may be a duration, a rate or a date, and stays."""
    try:
        return float(word)
    except ValueError:
        return word


def as_duration(seconds: float) -> str:
    """In the longest unit that fits into it, as in "2.5h". Only whole weeks are given as weeks."""
    fitting = [
        x
        for x, length in SECONDS.items()
        if length <= seconds and (x != "w" or not seconds % length)
    ]
    suffix = (["s"] + fitting)[-1]
    return (
        f"{seconds / SECONDS[suffix]:.4g}{suffix}"
        if seconds < 1e8
        else f"{seconds / SECONDS['d']:.0f}d"
    )


@dataclass(frozen=True)
class Unit:
    """How long one unit of time lasts, as in "5d". Without that, times and rates are numbers."""

    text: str | None = None
    #: What the user is asked for, if a duration comes without one.
    advice: str = field(default="how long 1/μ lasts, as 5d", compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.text is not None:
            check_positive("unit", self.seconds)

    @property
    def seconds(self) -> float:
        return seconds("unit", self.text)

    def time(self, name: str, given: Any) -> Any:
        """A time, or a list of them, in units. Numbers stay as they are."""
        if not isinstance(given, str):
            return [self.time(name, x) for x in given] if _is_list(given) else given
        return seconds(name, given) / self._needed_for(name, given)

    def rate(self, name: str, given: Any) -> Any:
        """A rate, or a list of them, for each unit of time. Numbers stay as they are."""
        if not isinstance(given, str):
            return [self.rate(name, x) for x in given] if _is_list(given) else given
        number, suffix = _split(name, given, RATE, "a number, or a rate such as 0.2/h")
        return number * self._needed_for(name, given) / SECONDS[suffix]

    def columns(self, times: Any, name: str = "time") -> dict[str, Any]:
        """A table's column of ``times``, and beside it the same in real units, as ``time_h``."""
        if self.text is None:
            return {name: times}
        number, suffix = _split(name, self.text, DURATION, "")
        return {name: times, f"{name}_{suffix}": times * number}

    def in_words(self, time: float) -> str:
        """A length of time, as a duration if there is a unit."""
        return as_duration(time * self.seconds) if self.text else f"{time:.6g}"

    def _needed_for(self, name: str, given: str) -> float:
        if self.text is None:
            raise InputError(f"{named(name)} is {given}, which needs `unit`: {self.advice}.")
        return self.seconds


def _is_list(given: Any) -> bool:
    return (
        isinstance(given, list | tuple)
        or getattr(given, "ndim", 0) > 0
        and given.dtype.kind in "OU"
    )


def _split(name: str, text: object, form: re.Pattern, wanted: str) -> tuple[float, str]:
    if not (found := isinstance(text, str) and form.fullmatch(text)):
        raise InputError(f"{named(name)} must be {wanted}, in {', '.join(SECONDS)}, not {text!r}.")
    return float(found[1]), found[2]
