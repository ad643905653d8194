"""What the formats that are written in JSON share."""

import json
import re
from typing import Any

from ..common.errors import InputError
from .source import Source

#: JSON below a comment or a code fence is not valid, but is no table either.
START = re.compile(r'(?:\s*+[#/`].*+)*+\s*+(\{\s*["}]|\[\s*[\[{\]]|\[\s*("[^"]*"|[\d.]+)\s*[,\]])')
FILLED = re.compile(r"\S")


def begins_like_json(source: Source) -> bool:
    return START.match(source.head) is not None


def load_json(source: Source) -> Any:
    """The document. One value on each line, as in JSON Lines, gives the list of them."""
    text, decoder = source.document().strip(), json.JSONDecoder()
    values: list = []
    try:
        position = 0
        while position < len(text) or not values:
            value, position = decoder.raw_decode(text, position)
            values.append(value)
            position = found.start() if (found := FILLED.search(text, position)) else len(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"It is not valid JSON: {error}.") from None
    return values[0] if len(values) == 1 else values
