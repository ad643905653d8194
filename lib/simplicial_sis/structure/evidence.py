"""How a complex was read, so that a person can check it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Evidence:
    """Why a file was read as it was, and what its first rows were taken to mean."""

    #: Why the input was taken for its format.
    reason: str
    #: For a table, each column's name and role.
    columns: tuple[tuple[str, str], ...]
    #: The first few groups or contacts, as they were understood.
    first_groups: tuple[str, ...]

    def rows(self) -> list[tuple[str, str]]:
        """The evidence as a table of two columns."""
        columns = [(f"column {name}", role) for name, role in self.columns]
        groups = [(f"group {number}", group) for number, group in enumerate(self.first_groups, 1)]
        return [("why", self.reason), *columns, *groups]
