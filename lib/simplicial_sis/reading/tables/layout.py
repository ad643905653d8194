"""The role of each column of a table."""

from dataclasses import dataclass

from .sample import Sample

COLUMNS_SHOWN = 12
#: The roles that at most one column has.
SINGLE_ROLES = "end", "duration", "group", "weight", "kind"


@dataclass(frozen=True)
class Layout:
    format: str
    #: The evidence for it, as a sentence.
    reason: str
    #: The columns of people. If there are none, every cell that is not left out is a person.
    people: tuple[int, ...] = ()
    #: One column, or a day's and then that of the time of day.
    time: tuple[int, ...] = ()
    end: int | None = None
    duration: int | None = None
    group: int | None = None
    weight: int | None = None
    kind: int | None = None
    #: Whether each cell of the one column of people lists a whole group.
    is_packed: bool = False

    def used(self) -> dict[int, str]:
        """The role of each column that has one, in words."""
        roles = {getattr(self, role): f"the {role}" for role in SINGLE_ROLES}
        roles |= dict.fromkeys(self.time, "the time")
        roles |= dict.fromkeys(self.people, "the members" if self.is_packed else "a person")
        return {column: role for column, role in roles.items() if column is not None}

    def roles(self, sample: Sample) -> list[tuple[str, str]]:
        """Each column's name, and its role in words."""
        roles = self.used()
        if self.people:
            listed = sorted({*range(min(sample.width, COLUMNS_SHOWN)), *roles})
        else:
            listed = sorted(sample.left_out)
        columns = [(_title(sample, i), roles.get(i, "ignored")) for i in listed]
        if not self.people:
            return [*columns, ("(any other)" if columns else "(any)", "a person")]
        return columns + [("(any other)", "ignored")] * (len(listed) < sample.width)


def _title(sample: Sample, position: int) -> str:
    name = sample.header[position] if position < len(sample.header) else ""
    return f"{position + 1} ({name[:40]})" if name else str(position + 1)
