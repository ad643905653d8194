"""The one place where Python's arguments become flags.

The library's messages name an argument in backticks, as Python spells it: `lam_delta`, or
`format="groups", header=False`. A command shows these as --lam-delta, and as
--format groups --no-header. What stands in quotes is the user's own text, and stays.
"""

import ast
import re
import shlex
from argparse import Namespace
from typing import Any

IN_QUOTES = r"""'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*" """
#: Quotes come first, so that what only looks like an argument inside them is passed over.
ARGUMENTS = re.compile(
    rf"""
    (?<!\w) (?:{IN_QUOTES}) (?=[\s,.;:)]|$)  # an apostrophe neither opens nor closes a quote
    | `(?P<code> \w+ (?: = (?:{IN_QUOTES}|[^`'"\n])+ )? )`  # a value may hold backticks
    """,
    re.VERBOSE,
)
#: The arguments that a parser keeps under another name, unless it has their own.
STORED_AS = {"source": "file", "shares": "share", "parameters": "set", "checkpoint": "out"}
#: Those that are not typed as their name.
TYPED_AS = {"file": "FILE", "t_min": "--from"}
#: A flag for one entry of a table, where the plural is a flag for something else.
FOR_EACH_ENTRY = {"columns": "column"}
#: A sweep's checkpoint is named after its table, with this at the end.
CHECKPOINT_SUFFIX = ".partial"


def spelling(name: str) -> str:
    """The flag that a parser keeps under this ``name``."""
    return TYPED_AS.get(name, f"--{name.replace('_', '-')}")


def as_flags(message: str, arguments: Namespace) -> str:
    """The ``message`` for a user of the command whose parsed ``arguments`` these are.

    What that command has no flag for stays as it is, and so does all other text in backticks.
    """

    def translated(found: re.Match) -> str:
        if not found["code"]:
            return found[0]
        try:
            given = _read_arguments(found["code"])
        except (SyntaxError, ValueError):
            return found[0]
        stored = {_stored_name(name, value, arguments): value for name, value in given.items()}
        if not all(name in arguments for name in stored):
            return found[0]
        return " ".join(word for name, value in stored.items() for word in _words(name, value))

    return ARGUMENTS.sub(translated, message)


def _read_arguments(code: str) -> dict[str, Any]:
    """The values in ``a=1, b="x"``, by their names. A bare name counts as true."""
    if code.isidentifier():
        return {code: True}
    match ast.parse(f"f({code})", mode="eval").body:
        case ast.Call(ast.Name(), args=[], keywords=[_, *_] as keywords):
            return {str(keyword.arg): ast.literal_eval(keyword.value) for keyword in keywords}
    raise ValueError(code)


def _stored_name(name: str, value: Any, arguments: Namespace) -> str:
    """The name under which a parser keeps this argument of Python's."""
    if isinstance(value, dict) and name in FOR_EACH_ENTRY:
        return FOR_EACH_ENTRY[name]
    return name if name in arguments else STORED_AS.get(name, name)


def _words(name: str, value: Any) -> list[str]:
    """A flag with its value, as one would type it in a shell."""
    if isinstance(value, bool):
        return [spelling(name if value else f"no_{name}")]
    flag = spelling(name)
    if isinstance(value, dict):
        return [word for key, x in value.items() for word in (flag, *_quoted(key), *_quoted(x))]
    if name == "out":  # a sweep keeps its checkpoint beside its table, under a longer name
        value = str(value).removesuffix(CHECKPOINT_SUFFIX)
    words = _quoted(value)
    # Apart from its flag, a word with a hyphen in front could pass for another flag. The one list
    # that can hold such words is that of --missing, whose repeats add up.
    if any(word.startswith(("-", "'-")) for word in words):
        return [f"{flag}={word}" for word in words]
    return [flag, *words]


def _quoted(value: Any) -> list[str]:
    """The words for a value or a list of them, each safe to paste into a shell."""
    return [shlex.quote(str(entry)) for entry in (value if isinstance(value, list) else [value])]
