"""A given value as a parameter's type. Text from the command line is parsed to suit it."""

import math
from pathlib import Path
from typing import Any

import yaml

OR_NONE = " | None"


def convert(value: Any, kind: str) -> Any:
    """``kind`` is an annotation, such as "list[float]". A value that does not suit it raises."""
    if kind.endswith(OR_NONE):
        is_none = value is None or (isinstance(value, str) and value in ("None", "null"))
        return None if is_none else convert(value, kind.removesuffix(OR_NONE))
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        value = value.tolist()
    if kind.startswith("list"):
        return _list(value, item_kind=kind.removeprefix("list")[1:-1])
    if kind.startswith("dict[str, "):
        return _dict(value, item_kind=kind.removeprefix("dict[str, ")[:-1])
    if kind == "str" and isinstance(value, str | Path):
        return str(value)
    if kind == "bool" and str(value).lower() in ("true", "false"):
        return str(value).lower() == "true"
    # These ask for the exact type, since isinstance would take True for a number.
    if kind == "int" and type(value) in (int, str):
        return int(value)
    if kind == "float" and type(value) in (int, float, str) and math.isfinite(float(value)):
        return float(value)
    raise ValueError(value)


def _parse(text: str, item_kind: str) -> Any:
    """Where the items are to be text, 0 and "no" stay text."""
    return yaml.load(text, yaml.BaseLoader if item_kind == "str" else yaml.SafeLoader)


def _dict(value: Any, item_kind: str) -> dict:
    if isinstance(value, str):
        value = _parse(value if value.lstrip().startswith("{") else f"{{{value}}}", item_kind)
    if not isinstance(value, dict):
        raise ValueError(value)
    return {str(name): convert(item, item_kind) for name, item in value.items()}


def _list(value: Any, item_kind: str) -> list:
    if isinstance(value, str):
        has_brackets = value.lstrip().startswith("[")
        value = _parse(value if has_brackets else f"[{value}]", item_kind)
    if isinstance(value, int | float):
        value = [value]
    # A list of lists may be empty, as a block's links can be.
    if not isinstance(value, list | tuple) or not (value or item_kind.startswith("list")):
        raise ValueError(value)
    return [convert(item, item_kind) if item_kind else item for item in value]
