"""Checks of arguments. Each returns the value in its plain type, or raises an InputError."""

import math
from collections.abc import Collection, Hashable, Iterable, Sequence
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from .errors import InputError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike


def named(name: str) -> str:
    """An argument's name goes in backticks, where a command looks for it. A phrase stays."""
    return f"`{name}`" if name.isidentifier() else name


def check_number(name: str, value: object, low: float = 0, high: float = math.inf) -> float:
    if isinstance(value, Real) and math.isfinite(value) and low <= float(value) <= high:
        return float(value)
    span = f" of at least {low:g}" if high == math.inf else f" from {low:g} to {high:g}"
    span = "" if (low, high) == (-math.inf, math.inf) else span
    shown = value if isinstance(value, Real | str) else repr(value)  # an array can look like one
    raise InputError(f"{named(name)} must be a finite number{span}, not {shown}.")


def check_share(name: str, value: object) -> float:
    return check_number(name, value, low=0, high=1)


def check_positive(name: str, value: object) -> float:
    if isinstance(value, Real) and 0 < float(value) < math.inf:
        return float(value)
    raise InputError(f"{named(name)} must be a finite number above 0, not {value}.")


def check_count(name: str, value: object, low: int = 1) -> int:
    if isinstance(value, Integral) and int(value) >= low:
        return int(value)
    raise InputError(f"{named(name)} must be a whole number of at least {low}, not {value}.")


def check_choice(name: str, value: str, choices: Collection[str]) -> str:
    if value in choices:
        return value
    raise InputError(f"{named(name)} must be one of {', '.join(choices)}, not {value!r}.")


def check_kind(name: str, kind: object, kinds: Iterable[str | None]) -> None:
    """``name`` says who asks for this kind of group. An empty one among ``kinds`` is none."""
    if kind not in (known := list(filter(None, kinds))):
        listed = ", ".join(known) or "none: only groups that are read have any, as with `groups_by`"
        raise InputError(f"No group is of the kind {kind!r}, as in {name}. The kinds are {listed}.")


def check_numbers(
    name: str, values: "ArrayLike", high: float = math.inf, low: float = 0
) -> "np.ndarray":
    """A number or a flat list of them, as an array with one axis."""
    import numpy as np  # here, because `--help` should not wait for it

    if np.size(values) == 0 or np.ndim(values) > 1:
        raise InputError(f"{named(name)} must be a number or a flat list of at least one.")
    return np.array([check_number(name, value, low, high) for value in np.atleast_1d(values)])


def check_times(times: "ArrayLike") -> "np.ndarray":
    import numpy as np  # here, because `--help` should not wait for it

    values = np.atleast_1d(np.asarray(times, float))
    is_list = values.ndim == 1 and values.size > 0 and np.isfinite(values).all()
    if is_list and values[0] >= 0 and (np.diff(values) > 0).all():
        return values
    raise InputError("`times` must be finite, ascending and at least 0.")


def positions_of(given: Any, labels: Sequence[Hashable]) -> list[int]:
    """The nodes with this label or these labels. Each may also be given as it prints."""
    nodes: dict[Hashable, int] = {str(label): node for node, label in enumerate(labels)}
    nodes |= {label: node for node, label in enumerate(labels)}
    positions = []
    for label in [given] if isinstance(given, str) or not isinstance(given, Iterable) else given:
        node = nodes.get(label, nodes.get(str(label))) if isinstance(label, Hashable) else None
        if node is None:
            examples = ", ".join(repr(str(example)) for example in labels[:3])
            raise InputError(f"No node has the label {label!r}. Some labels are {examples}.")
        positions.append(node)
    return positions
