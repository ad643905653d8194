"""How a message names arguments, and what a reader asks when a file could mean several things."""

import json
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from .errors import InputError


class Choice(NamedTuple):
    """The ``arguments`` to give if the ``condition`` holds."""

    arguments: Mapping[str, object]
    condition: str

    def __str__(self) -> str:
        return f"{in_code(**self.arguments)}  (if {self.condition})"


class Question(InputError):
    """A ``doubt`` about the input, and on a line each, the ``choices`` that would settle it."""

    def __init__(self, doubt: str, choices: Iterable[Choice]) -> None:
        self.doubt, self.choices = doubt, list(choices)
        super().__init__(doubt, self.choices)

    def __str__(self) -> str:
        lines = dict.fromkeys(f"\n  {choice}" for choice in self.choices)  # each only once
        return f"{self.doubt} Give{''.join(lines)}" if lines else self.doubt


def in_code(**arguments: object) -> str:
    """These ``arguments`` with their values, as a message shows them: in Python, in backticks."""
    return f"`{', '.join(f'{name}={_literal(value)}' for name, value in arguments.items())}`"


def verbatim(text: str) -> str:
    """A user's text for a message: in quotes, if its backticks could pass for an argument's."""
    return repr(text) if "`" in text else text


def _literal(value: object) -> str:
    return str(value) if isinstance(value, bool) else json.dumps(value, ensure_ascii=False)
