"""How a file keeps its times, and those times in words."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from ..errors import InputError
from ..units import SECONDS

DAY, WEEK = SECONDS["d"], SECONDS["w"]
#: Dates count their seconds from here.
EPOCH = datetime(1970, 1, 1)
ISO = "%Y-%m-%d"
#: What the times of a column can be. A time of day is a duration since midnight.
NUMBERS, DURATIONS, DATES = "numbers", "durations", "dates"
#: The years 1990 to 2100, in seconds since 1970.
UNIX_TIMES = 6.3e8, 4.1e9
#: Comes before a question that is asked after the contacts were read, and whose answer goes there.
READ_AGAIN = "Read the contacts again, and say how their times are written. "


@dataclass(frozen=True)
class Calendar:
    """The meaning of a file's times. Dates count seconds since 1970, in UTC if they have a zone."""

    kind: str = NUMBERS
    #: How its dates are written, as for ``strptime``, and the format that the user gave.
    format: str | None = None
    given_format: str | None = None
    #: The seconds by which its first date is ahead of UTC, or None if it names no zone.
    zone: float | None = None
    clocks_change: bool = False
    #: If no date has a time of day, the seconds that each stands for: a day or a week.
    date_lasts: float = 0
    #: The seconds in one unit of its numbered times, or None if nothing says so.
    tick: float | None = None
    #: If the times can be read in two ways, the question that settles it.
    question: str = ""
    #: Whether the time between two of them depends on the answer, and not only their dates.
    lengths_in_doubt: bool = False

    def with_tick(self, tick: float | None, are_unix_times: bool) -> "Calendar":
        """For numbered times. Unix times are dates, on the clock of UTC."""
        return replace(self, kind=DATES, zone=0.0) if are_unix_times else replace(self, tick=tick)

    def require_lengths(self, preface: str = "") -> None:
        """Ask, unless the time between any two of its times is known."""
        if self.lengths_in_doubt:
            raise InputError(preface + self.question)

    def require_dates(self, preface: str = "") -> None:
        """Ask, unless it is known which dates are meant."""
        if self.question:
            raise InputError(preface + self.question)

    def from_other(self, seconds: float, other: "Calendar") -> float:
        """A moment of another file. Unless both name a zone, their clocks show the same time."""
        if self.zone is not None and other.zone is not None:
            return seconds
        return seconds + (other.zone or 0) - (self.zone or 0)

    def start_of_day(self, seconds: float) -> float:
        """The midnight with which this moment's day begins."""
        return seconds - (seconds + (self.zone or 0)) % DAY

    def in_words(self, seconds: float) -> str:
        """A time as its file has it: a date, a duration or a number."""
        with suppress(OverflowError):  # after the year 9999, only the number is left
            if self.kind == DATES:
                moment = EPOCH + timedelta(seconds=round(seconds + (self.zone or 0)))
                return str(moment).removesuffix(":00").removesuffix(" 00:00")
            if self.kind == DURATIONS:
                return str(timedelta(seconds=round(seconds)))
        return f"{seconds / (self.tick or 1):.10g}"

    @property
    def format_in_words(self) -> str:
        """A sentence to follow one on the times. It is empty unless they are dates, and not ISO."""
        is_worth_saying = self.kind == DATES and self.format not in (None, ISO)
        return f" They were read as {self.format}." if is_worth_saying else ""

    @property
    def zone_in_words(self) -> str:
        """As in " UTC+01:00", to follow a date. It is empty if the file names no zone."""
        if not self.zone:
            return "" if self.zone is None else " UTC"
        hours, minutes = divmod(round(abs(self.zone) / 60), 60)
        return f" UTC{'+' if self.zone > 0 else '-'}{hours:02}:{minutes:02}"
