"""What the user asks of the reader."""

from dataclasses import dataclass, field

from ..common.errors import InputError

#: What each option that only some inputs can use is for.
PURPOSES = {
    "window": "timed contacts and groups",
    "columns": "tables",
    "weight_column": "tables",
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
    #: The names of those that have had their effect.
    used: set[str] = field(default_factory=set)

    def refuse_unused(self, format: str) -> None:
        for name, purpose in PURPOSES.items():
            if getattr(self, name) and name not in self.used:
                flag = "--" + name.replace("_", "-")
                raise InputError(f"{flag} is for {purpose}, and this was read as {format}.")

    def pick(self, count: int) -> int:
        """The position of the chosen one among ``count`` complexes in one file."""
        choice = None if "member" in self.used else self.member
        if choice is None and count == 1:
            return 0
        if choice is None or not choice.isdecimal() or not 1 <= int(choice) <= count:
            raise InputError(
                f"It holds {count:,} complexes. Pick one by its number from 1 to {count}, "
                "as in --member 1"
            )
        self.used.add("member")
        return int(choice) - 1
