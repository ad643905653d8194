"""Interventions at set times, read from a TOML file or from a list of dictionaries."""

import math
import os
import re
import warnings
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from functools import reduce
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..common.checks import (
    check_choice,
    check_count,
    check_kind,
    check_number,
    check_share,
    positions_of,
)
from ..common.errors import InputError, ModelWarning
from ..common.files import load_toml
from ..common.times.calendar import DATES, READ_AGAIN, Calendar
from ..common.units import DURATION, Unit
from ..process import Process
from ..process.setup import Setup
from ..process.start import state_number
from ..structure.attributes import column_named, nodes_where
from ..structure.protocol import Structure
from ..structure.shutdowns import NO_SHUTDOWN, Shutdown

ScheduleLike: TypeAlias = str | os.PathLike | Sequence[Mapping[str, Any]]
MAY_BE_A_DATE = re.compile(r"\d{4}|\d\D+\d+\D+\d|\d\W?[A-Za-z]{3,}\W?\d")


class Move(NamedTuple):
    """Of those in the ``source`` state, a ``share`` go to the ``target``, but ``at_most`` so many.

    If it has ``nodes``, it chooses among those alone.
    """

    source: int
    target: int
    share: float
    by_degree: bool
    nodes: tuple[int, ...] | None
    at_most: int | None = None

    def __repr__(self) -> str:
        """Checkpoints hold this text, and the older ones have no word of ``at_most``."""
        source, target, share, by_degree, nodes, at_most = self
        limit = "" if at_most is None else f", {at_most=}"
        return f"Move({source=}, {target=}, {share=}, {by_degree=}, {nodes=}{limit})"


class Intervention(NamedTuple):
    """From this ``time`` on, these ``factors`` and this ``shutdown`` hold, and no others."""

    time: float = 0
    factors: Mapping[str, float] = {}
    shutdown: Shutdown = NO_SHUTDOWN
    move: Move | None = None
    #: What it changes besides states, for the log.
    words: str = ""

    def scaled(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The ``values`` that the names in the rates had at the start, times its factors."""
        return {name: value * self.factors.get(name, 1) for name, value in values.items()}


def read_schedule(
    source: ScheduleLike, structure: Structure, setup: Setup, begin: float | None = 0
) -> tuple[Intervention, ...]:
    """The interventions, in the order of their times.

    The runs ``begin`` so far into a record of contacts, or at random places if that is None.
    """
    place, found = "The schedule", [Intervention()]
    try:
        if isinstance(source, str | os.PathLike):
            place = str(source)
            if not os.path.isfile(source):
                raise InputError("There is no such file.")
            source = _table("A schedule", load_toml(Path(source)), ["at"], needs=1)["at"]
        if not isinstance(source, Sequence) or not source:
            raise InputError("It must be a list of changes. In a file, each begins with [[at]].")
        name = place
        timed: list[tuple[float, int, Any]] = []
        entry: Any
        for number, entry in enumerate(source, 1):
            place = f"{name}, change {number}"
            if len(_table("A change", entry, ["time", "scale", "close", "move"], needs=1)) == 1:
                raise InputError("It has a time, but none of scale, close and move.")
            time = _time(entry["time"], structure, setup.unit, begin)
            # One time, written as a duration and as a number, may differ by rounding.
            time = next((t for t, *_ in timed if math.isclose(t, time, rel_tol=1e-14)), time)
            timed.append((time, number, entry))
        for time, changes in groupby(sorted(timed), key=itemgetter(0)):
            closed, scaled = NO_SHUTDOWN, set[str]()
            for _, number, entry in changes:
                place = f"{name}, change {number}"
                change = _intervention(found[-1], time, entry, structure, setup.process)
                if "close" in entry:
                    closed = _together(closed, change.shutdown, entry["close"], place)
                    change = change._replace(shutdown=closed)
                if again := scaled.intersection(entry.get("scale", ())):
                    _warn_of_undoing(place, f"the scale of {min(again)}")
                scaled.update(entry.get("scale", ()))
                found.append(change)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return tuple(found[1:])


def _time(given: Any, structure: Structure, unit: Unit, begin: float | None) -> float:
    """A number, a duration, or a date within the structure's record of contacts."""
    if isinstance(given, timedelta):
        given = f"{given.total_seconds()}s"
    looks_dated = (
        isinstance(given, str) and MAY_BE_A_DATE.search(given) and not DURATION.fullmatch(given)
    )
    if not (looks_dated or isinstance(given, date | np.datetime64)):
        return _number("Its time", unit.time("Its time", given))
    listing = getattr(structure, "listing", None)
    calendar = listing.calendar if listing else Calendar()
    calendar.require_dates(READ_AGAIN)
    if not (listing and listing.is_timed and calendar.kind == DATES):
        raise InputError(f"Its time is {given}, but the contacts have no dates. Give a duration.")
    if unit.text is None or begin is None:
        raise InputError("A date needs `unit`, and runs that do not begin at random.")
    from ..common.times.read import read_date  # late, since it loads pandas

    moment, start = read_date("time", given, calendar), listing.first_time + begin * unit.seconds
    # The first day counts from its midnight, although its first contact comes later.
    if moment < calendar.start_of_day(start):
        raise InputError(f"Its time is {given}, and the runs begin at {calendar.in_words(start)}.")
    return max(moment - start, 0) / unit.seconds


def _together(closed: Shutdown, more: Shutdown, close: Mapping, place: str) -> Shutdown:
    """Shutdowns at one time act together, but an empty ``close`` ends those before it."""
    if close:
        return closed.together_with(more)
    if closed != NO_SHUTDOWN:
        _warn_of_undoing(place, "the shutdown")
    return NO_SHUTDOWN


def _warn_of_undoing(place: str, what: str) -> None:
    message = f"{place} undoes {what} that is set for the same time, so that one has no effect."
    warnings.warn(message, ModelWarning, stacklevel=2)


def _intervention(
    last: Intervention, time: float, entry: Any, structure: Structure, process: Process
) -> Intervention:
    """What is in force after the change in this ``entry``, which follows the ``last`` one."""
    scale = _table("scale", entry.get("scale", {}), sorted(process.names))
    factors = {name: _number(f"scale.{name}", factor) for name, factor in scale.items()}
    return Intervention(
        time,
        factors={**last.factors, **factors},
        shutdown=_shutdown(entry["close"], structure) if "close" in entry else last.shutdown,
        move=_move(entry["move"], structure, process) if "move" in entry else None,
        words="; ".join(f"{key} {dict(entry[key])}" for key in ("scale", "close") if key in entry),
    )


def _shutdown(close: Any, structure: Structure) -> Shutdown:
    """What a ``close`` names. It closes all that any one of its keys does."""
    _table("close", close, ["larger_than", "kind", "within", "nodes", "where"])
    parts = []
    if "larger_than" in close:
        check_count("close.larger_than", close["larger_than"])
        parts.append(Shutdown(larger_than=close["larger_than"]))
    for kind in _one_or_more(close, "kind"):
        check_kind("close.kind", kind, structure.group_sizes())
        parts.append(Shutdown(kind=kind))
    for name in _one_or_more(close, "within"):
        parts.append(Shutdown(within=(column_named(structure, name, "close.within"),)))
    for key in close.keys() & {"nodes", "where"}:
        parts.append(Shutdown(nodes=_people("close", key, close[key], structure)))
    named = {str(x).casefold() for key in ("kind", "within") for x in _one_or_more(close, key)}
    if both := named.intersection(map(str.casefold, close.get("where", ()))):
        message = (
            f"The keys of a close add up, so this one closes every {min(both)!r}, and not only "
            "those that where names. To close just those, give where alone."
        )
        warnings.warn(message, ModelWarning, stacklevel=2)
    return reduce(Shutdown.together_with, parts, NO_SHUTDOWN)


def _one_or_more(close: Mapping, key: str) -> list:
    """The name or the list of names under a ``key``, or none if it is left out."""
    if key not in close:
        return []
    names = list(close[key]) if isinstance(close[key], list | tuple) else [close[key]]
    if not names:
        raise InputError(f"close.{key} is an empty list. To open everything, write close = {{}}.")
    return names


def _move(move: Any, structure: Structure, process: Process) -> Move:
    keys = ["from", "to", "share", "count", "choose", "nodes", "where"]
    _table("move", move, keys, needs=2)
    source, target = (state_number(process, move[key], f"move.{key}") for key in ("from", "to"))
    if source == target:
        raise InputError("move.from and move.to are the same state.")
    if "nodes" in move:
        _table("A move of nodes", move, ["from", "to", "nodes", "count", "choose"])
    if "share" in move and "count" in move:
        raise InputError("move takes a share or a count, but not both.")
    among = [_people("move", key, move[key], structure) for key in move.keys() & {"nodes", "where"}]
    if not move.keys() & {"share", "count"}:
        if not among:
            raise InputError("move needs a share, a count, nodes or where.")
        if "choose" in move:
            raise InputError("move.choose needs a share or a count. Without one, all are moved.")
    choice = check_choice("move.choose", move.get("choose", "random"), ["random", "degree"])
    share: float = 1
    count = None
    if "share" in move:
        share = check_share("move.share", _number("move.share", move["share"]))
    if "count" in move:
        count = _count(move["count"], len(among[0]) if among else structure.n)
    return Move(source, target, share, choice == "degree", among[0] if among else None, count)


def _count(given: Any, people: int) -> int:
    """A move's count, with a warning if there are not so many ``people`` to choose from."""
    count = check_count("move.count", str(given) if isinstance(given, bool) else given, low=0)
    if count > people:
        message = f"move.count is {count:,}, but there are only {people:,} people to choose from."
        warnings.warn(message, ModelWarning, stacklevel=2)
    return count


def _table(name: str, table: Any, keys: Sequence[str], needs: int = 0) -> Mapping:
    """Check that a ``table`` has no other ``keys`` than these, and the first ``needs`` of them."""
    if not isinstance(table, Mapping):
        raise InputError(f"{name} must be a table, with keys among {', '.join(keys)}.")
    for key in table:
        if key not in keys:
            raise InputError(f"{name} has no key {key!r}. Its keys are {', '.join(keys)}.")
    for key in keys[:needs]:
        if key not in table:
            raise InputError(f"{name} needs the key {key!r}.")
    return table


def _number(key: str, value: Any) -> float:
    return check_number(key, str(value) if isinstance(value, bool) else value)


def _people(change: str, key: str, given: Any, structure: Structure) -> tuple[int, ...]:
    """The nodes that a ``change`` names, under the ``key`` "nodes" or "where"."""
    if key == "where":
        return tuple(nodes_where(structure, given, f"{change}.where").tolist())
    try:
        return tuple(sorted(set(positions_of(given, structure.labels))))
    except InputError as error:
        raise InputError(f"{change}.nodes: {error}") from None
