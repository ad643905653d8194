"""What a reader asks when a file could mean several things, with the flags that answer it."""

import json
import re
import shlex
from collections.abc import Iterable
from typing import NamedTuple

from .errors import InputError

#: The flags on a line of choices, and a flag with its value within a sentence.
CHOICE = re.compile(r"(?m)^  (--.*?)(?=  \(|$)")
IN_A_SENTENCE = re.compile(r"--(format|columns|weight-column|member) (?!is )(\S*\w)")


class Choice(NamedTuple):
    """The ``flags`` to give if the ``condition`` holds."""

    flags: str
    condition: str


class Question(InputError):
    """A ``doubt`` about the input, and on a line each, the ``choices`` that would settle it."""

    def __init__(self, doubt: str, choices: Iterable[Choice]) -> None:
        self.doubt, self.choices = doubt, list(dict.fromkeys(choices))
        super().__init__(doubt, self.choices)

    def __str__(self) -> str:
        lines = [f"\n  {flags}  (if {condition})" for flags, condition in self.choices]
        return f"{self.doubt} Give{''.join(lines)}" if lines else self.doubt


def in_code(**arguments: object) -> str:
    """These ``arguments`` with their values, as a message shows them: in Python, in backticks."""
    return f"`{', '.join(f'{name}={_literal(value)}' for name, value in arguments.items())}`"


def flag(name: str, *values: str) -> str:
    """A flag with its values, as one would type it in a shell."""
    return shlex.join([f"--{name}", *values])


def as_arguments(message: str) -> str:
    """The message with its flags spelled as in Python, for those who have no file."""
    message = CHOICE.sub(lambda choice: f"  {_arguments(choice[1])}", message)
    message = IN_A_SENTENCE.sub(lambda found: _arguments(found[0]), message)
    return re.sub(r'" (?=\w+=")', '", ', message)


def _arguments(flags: str) -> str:
    given: dict[str, list[str]] = {}
    for word in shlex.split(flags) if " '" in flags else flags.split():
        if re.fullmatch("--[a-z-]+", word):
            values = given.setdefault(word[2:].replace("-", "_"), [])
        else:
            values.append(word)
    arguments: dict[str, object] = {}
    for name, values in given.items():
        if name == "column":
            arguments["columns"] = dict(zip(values[::2], values[1::2]))
        elif not values:
            arguments[name.removeprefix("no_")] = not name.startswith("no_")
        else:
            arguments[name] = values if values[1:] else values[0]
    return ", ".join(f"{name}={_literal(value)}" for name, value in arguments.items())


def _literal(value: object) -> str:
    return str(value) if isinstance(value, bool) else json.dumps(value, ensure_ascii=False)
