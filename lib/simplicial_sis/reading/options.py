"""What the user asks of the reader."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..common.errors import InputError, UnusedWarning
from ..common.questions import in_code
from ..common.times.calendar import Calendar
from ..common.times.read import Place, Times, read_times
from .coded import Cells
from .missing import Missing

#: What each option that only some inputs can use is for.
PURPOSES = {
    "window": "timed contacts and groups",
    "columns": "tables",
    "weight_column": "tables",
    "header": "tables",
    "tick": "tables with numbered times",
    "member": "archives, workbooks, and files that hold several complexes",
}


@dataclass
class Options:
    """The options of :func:`read`. None, or no columns, leaves the choice to the reader."""

    format: str | None = None
    window: float | None = None
    columns: list[str] = field(default_factory=list)
    weight_column: str | None = None
    member: str | None = None
    #: For a table whose member is written after its path, its argument's name and that path.
    given_as: tuple[str, str] | None = None
    header: bool | None = None
    tick: float | None = None
    date_format: str | None = None
    missing: Missing = field(default_factory=Missing)
    #: The names of those that have had their effect.
    used: set[str] = field(default_factory=set)

    def of_layout(self) -> dict[str, object]:
        """Those that say what the columns mean, as they were given."""
        has_commas = any("," in name for name in self.columns)
        columns = self.columns if has_commas else ",".join(self.columns)
        given = {"format": self.format, "columns": columns, "weight_column": self.weight_column}
        return {name: value for name, value in given.items() if value}

    def to_pick(self, member: str) -> str:
        """What the user gives to pick this file of an archive, or this sheet."""
        if self.given_as is None:
            return in_code(member=member)
        argument, path = self.given_as
        return in_code(**{argument: f"{path}#{member}"})

    def read_times(self, columns: Sequence[Cells], place: Place) -> tuple[list[Times], Calendar]:
        """The times of these columns' distinct cells, in the user's format where that fits."""
        times, calendar = read_times([x.distinct for x in columns], place, self.date_format)
        if calendar.format == self.date_format:
            self.used.add("date_format")
        return times, calendar

    def refuse_unused(self, format: str, *names: str) -> None:
        """Refuse any of these options, or else of all, that was given and had no effect."""
        for name in names or PURPOSES:
            if (value := getattr(self, name)) not in (None, [], "") and name not in self.used:
                given = f"`{name}=False`" if value is False else f"`{name}`"
                raise InputError(f"{given} is for {PURPOSES[name]}, and this was read as {format}.")

    def warn_of_unused(self) -> None:
        """These two are not refused, since a command hands them to every table that it reads."""
        messages = []
        for word in self.missing.unused:
            message = f"{in_code(missing=word)} fits no time, attribute or group in the table."
            if word.isdecimal():
                message += " It leaves people's numbers alone, unless it names their column."
            messages.append(message)
        if self.date_format and "date_format" not in self.used:
            given = in_code(date_format=self.date_format)
            messages.append(f"{given} was not used, since no column of times has it.")
        for message in messages:
            warnings.warn(message, UnusedWarning, stacklevel=3)

    def pick(self, count: int) -> int:
        """The position of the chosen one among ``count`` complexes in one file."""
        choice = None if "member" in self.used else self.member
        if choice is None and count == 1:
            return 0
        if choice is None or not choice.isdecimal() or not 1 <= int(choice) <= count:
            raise InputError(
                f"It holds {count:,} complexes. Pick one by its number from 1 to {count}, "
                "as in `member=1`"
            )
        self.used.add("member")
        return int(choice) - 1
