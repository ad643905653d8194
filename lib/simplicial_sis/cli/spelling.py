"""The one place where Python's arguments become flags.

The library's messages name an argument in backticks, as Python spells it: `lam_delta`, or
`format="groups", header=False`. A command shows these as --lam-delta, and as
--format groups --no-header.
"""

import ast
import re
import shlex
from argparse import Namespace
from typing import Any

#: What stands between backticks. A text in double quotes may hold backticks of its own.
IN_BACKTICKS = re.compile(r'`((?:[^`"\n]|"(?:\\.|[^"\\])*")+)`')
#: The arguments that a parser keeps under another name.
STORED_AS = {"source": "file", "shares": "share", "parameters": "set", "checkpoint": "out"}
#: Those that are not typed as their name.
TYPED_AS = {"file": "FILE", "t_min": "--from"}
#: A flag for one entry of a table, where the plural is a flag for something else.
FOR_EACH_ENTRY = {"columns": "column"}
CHECKPOINT_SUFFIX = ".partial"


def spelling(name: str) -> str:
    """The flag that a parser keeps under this ``name``."""
    return TYPED_AS.get(name, f"--{name.replace('_', '-')}")


def as_flags(message: str, arguments: Namespace) -> str:
    """The ``message`` for a user of the command whose parsed ``arguments`` these are.

    What that command has no flag for stays as it is, and so does all other text in backticks.
    """

    def translated(found: re.Match) -> str:
        try:
            given = _read_arguments(found[1])
        except (SyntaxError, ValueError):
            return found[0]
        if not all(name in arguments for name in given):
            return found[0]
        return " ".join(word for name, value in given.items() for word in _words(name, value))

    return IN_BACKTICKS.sub(translated, message)


def _read_arguments(code: str) -> dict[str, Any]:
    """The values in ``a=1, b="x"``, by their names in a parser. A bare name counts as true."""
    if code.isidentifier():
        return {STORED_AS.get(code, code): True}
    match ast.parse(f"f({code})", mode="eval").body:
        case ast.Call(ast.Name(), args=[], keywords=[_, *_] as keywords):
            given = {str(keyword.arg): ast.literal_eval(keyword.value) for keyword in keywords}
        case _:
            raise ValueError(code)
    return {
        (STORED_AS | FOR_EACH_ENTRY if isinstance(value, dict) else STORED_AS).get(
            name, name
        ): value
        for name, value in given.items()
    }


def _words(name: str, value: Any) -> list[str]:
    """A flag with its value, as one would type it in a shell."""
    if isinstance(value, bool):
        return [spelling(name if value else f"no_{name}")]
    if isinstance(value, dict):
        return [word for key, x in value.items() for word in (spelling(name), *_quoted(key, x))]
    # A sweep keeps its checkpoint beside its table, under a longer name.
    words = _quoted(value.removesuffix(CHECKPOINT_SUFFIX) if name == "out" else value)
    if len(words) == 1 and words[0].startswith("-"):  # apart, it could pass for another flag
        return [f"{spelling(name)}={words[0]}"]
    return [spelling(name), *words]


def _quoted(*values: Any) -> list[str]:
    lists = (value if isinstance(value, list) else [value] for value in values)
    return [shlex.quote(str(entry)) for entries in lists for entry in entries]
