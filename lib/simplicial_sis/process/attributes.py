"""Rates that differ from person to person, since they name a column of the table of people."""

import math
import re
import warnings
from collections.abc import Collection, Hashable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from ..common.errors import InputError, ModelWarning
from ..common.questions import verbatim
from ..common.units import NUMBER
from .people import People
from .rates import KNOWN, names_in
from .reactions import Process

#: For each column of a table of people, a value for each node.
Columns = Mapping[str, Sequence]
SIGNED_NUMBER = re.compile(rf"[+-]?(?:{NUMBER})")
#: With three digits after it, a comma could also part thousands.
DECIMAL_COMMA = re.compile(r"[+-]?[0-9]+,([0-9]{1,2}|[0-9]{4,})")
#: Surveys write these for "not known".
USUAL_CODES = -9, -99, -999, -9999, 999, 9999


def with_people(
    process: Process, columns: Columns, labels: Sequence[Hashable], held: Collection[str] = ()
) -> Process:
    """The process, with each name that is a column and no parameter taken for that attribute.

    The names in ``held`` count as parameters, although the process has no value for them.
    """
    reactions = [reaction.among(None) for reaction in process.reactions]
    # A rate that is just named after its kind of group does not mean the groups' numbers.
    named_after_kinds = {
        name
        for r in reactions
        for name in r.names
        if len(r.names) == 1 and name.casefold() == (r.kind or "").casefold()
    }
    parameters = {*KNOWN, *process.parameters, *held, *named_after_kinds}
    names = {name for reaction in reactions for name in reaction.names} - parameters
    attributes = {name: column for name in sorted(names) if (column := find_column(name, columns))}
    for name in sorted({name for r in reactions for name in names_in(r._rate)} - set(attributes)):
        if name in columns:
            _warn(
                f"{name} is both a parameter and a column of the table of people. The rates use "
                "the parameter. To use the column, rename one of the two."
            )
    if not (attributes or process.attributes):
        return process
    numbers = {name: _as_numbers(x, columns[x], labels) for name, x in attributes.items()}
    for place, reaction in enumerate(reactions):
        if own := {name: values for name, values in numbers.items() if name in reaction.names}:
            reactions[place] = reaction.among(People.of(own))
    return Process(process.states, reactions, process.infected, process.parameters)


def find_column(name: str, columns: Columns) -> str | None:
    """The column of this ``name``, or else the only one that differs from it in capitals alone."""
    found = [name] if name in columns else [x for x in columns if x.casefold() == name.casefold()]
    return found[0] if len(found) == 1 else None


def require_values(
    process: Process, columns: Columns | None = None, held: Collection[str] = ()
) -> None:
    """Refuse a name that has no value. Without ``columns``, the process is on no structure."""
    for reaction in process.reactions:
        if not (unknown := reaction.names - {*KNOWN, *process.parameters, *held}):
            continue
        if columns is None:
            otherwise = (
                "If it is an attribute of people, use the group model, or simulate: only those "
                "tell people apart."
            )
        elif columns:
            listed = ", ".join(map(verbatim, list(columns)[:20]))
            otherwise = f"Nor is it a column of the table of people, which has {listed}."
        else:
            otherwise = "If it is an attribute of people, read a table of them with `people`."
        raise InputError(
            f"No value is given for the parameter {min(unknown)}. The rate of {reaction.text!r} "
            f"names {min(unknown)}, but the parameters are "
            f"{', '.join([*KNOWN, *process.parameters])}. Give it a value under [parameters], or "
            f"with `parameters`. {otherwise}"
        )


def attribute_ranges(process: Process) -> dict[str, list[float]]:
    """The lowest and the highest value of each attribute in the rates."""
    people = (reaction.people for reaction in process.reactions if reaction.people)
    used = {name: values for each in people for name, values in each.values.items()}
    return {name: [float(used[name].min()), float(used[name].max())] for name in sorted(used)}


def attributes_in_words(ranges: Mapping[str, Sequence[float]]) -> list[str]:
    """A sentence that says which names were taken for attributes, if any were."""
    parts = [f"{name} (from {low:g} to {high:g})" for name, (low, high) in ranges.items()]
    return [f"The rates use each person's own {' and '.join(parts)}."] if parts else []


def _as_numbers(name: str, cells: Sequence, labels: Sequence[Hashable]) -> np.ndarray:
    """A column as numbers. A blank or a text is refused, with the person who has it."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    has_commas = any(map(DECIMAL_COMMA.fullmatch, texts)) and not any("." in x for x in texts)
    numbers = np.array([_as_number(cell, "," if has_commas else ".") for cell in cells])
    if len(wrong := np.flatnonzero(~np.isfinite(numbers))):
        cell, others = cells[wrong[0]], len(wrong) - 1
        if cell is None or cell != cell or cell == "":
            fault = "has none, or is not in the table of people. Fill it in, or leave them out"
        else:
            fault = f"has {str(cell)[:40]!r}. Write it as a number, with 1 and 0 for yes and no"
        more = f" {others:,} more {'has' if others == 1 else 'have'} no number there." * (
            others > 0
        )
        raise InputError(
            f"A rate needs a number in the column {name} for each person, but "
            f"{labels[wrong[0]]!r} {fault}.{more}"
        )
    _warn_of_codes(name, numbers, labels)
    return numbers


def _as_number(cell: Any, decimal_mark: str) -> float:
    if isinstance(cell, Real | np.bool_):
        return float(cell)
    text = str(cell).replace(decimal_mark, ".")
    return float(text) if SIGNED_NUMBER.fullmatch(text) else math.nan


def _warn_of_codes(name: str, numbers: np.ndarray, labels: Sequence[Hashable]) -> None:
    """Warn of a value such as −99 that lies far outside all others."""
    others = numbers[~np.isin(numbers, USUAL_CODES)]
    for code in np.intersect1d(numbers, USUAL_CODES) if len(others) else ():
        if code < 0 <= others.min() or abs(code) > 3 * np.abs(others).max():
            _warn(
                f"The {name} of {labels[int(np.argmax(numbers == code))]!r} is {code:g}, and the "
                "rates take that as a number. If it is a code for a blank, put a value there."
            )


def _warn(message: str) -> None:
    warnings.warn(message, ModelWarning, stacklevel=1)  # one place, so that it shows once
