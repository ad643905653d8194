"""The layout of a table, from the names of its columns or from those that the user gives."""

import re
from functools import partial
from itertools import combinations
from typing import Any

from ...common.errors import InputError
from ..labels import plain
from .advice import NEIGHBOURS, Choice, as_contacts, as_memberships, choices_for, refusal
from .header import LISTS
from .layout import Layout
from .names import NAMED, PLACEHOLDER, are_twins, is_duration, role_of
from .people_columns import doubt_about_columns
from .sample import Sample
from .table import shown
from .timed import timed_layout

#: For each format: the numbers of columns that it takes, and those in words.
NEEDS = {
    "contacts": ((3, 4, 5), "TIME,A,B or START,END,A,B for contacts"),
    "memberships": ((2, 3), "GROUP,MEMBER or TIME,GROUP,MEMBER for memberships"),
}
JOIN = (
    "If several columns make up one person, such as a household and a member number, join them "
    "into one first."
)
HOME = re.compile(r"^(h|hh)(id)?\d$|house|family|home")
COLUMNS_PAIRED = 40
#: A header of ego, alter1 and alter2 has its people name others, who need not meet.
NOMINATION = re.compile(rf"({NAMED})s?\d+")
#: What a cell holds if it lists several members.
SEVERAL = re.compile(r"[,;|\[]|\d \d")
#: Columns of numbers that have this share of them in common hold the same people.
SAME_NUMBERS = 0.5


def position_of(column: str, sample: Sample) -> int:
    """The column that the user means by a name, or by a number from 1."""
    for spelling in str, plain:
        names = list(map(spelling, sample.header))
        if names.count(spelling(column)) == 1 and not column.isdecimal():
            return names.index(spelling(column))
    number = int(column) if column.isdecimal() and len(column) < 9 else 0
    # Without a header, a row beyond the first ones may still be that long.
    if 0 < number <= sample.width or (number and not sample.header and not sample.is_whole):
        return number - 1
    if sample.header.count(column) == 1:
        return sample.header.index(column)
    known = (
        f"The header has: {shown(sample.header)}." if sample.header else "It has no such header."
    )
    raise InputError(f"There is no single column {column!r}. {known} Numbers count from 1.")


def layout_as_given(sample: Sample, columns: list[str], format: str | None) -> Layout:
    chosen = tuple(position_of(column, sample) for column in columns)
    roles = [role_of(sample.header[i]) if sample.header else None for i in chosen]
    if format is None:
        is_triple = set(roles) == {"partner"} and not sample[chosen[0]].could_be_times
        if roles[0] in ("time", "day") or (len(chosen) == 3 and not is_triple):
            format = "contacts"
        elif sorted(map(str, roles)) == ["group", "person"]:
            format, chosen = "memberships", chosen if roles[0] == "group" else chosen[::-1]
        else:
            format = "groups"
    counts, words = NEEDS.get(format, ([max(len(chosen), 2)], "two or more columns for groups"))
    if len(set(chosen)) < len(chosen) or len(chosen) not in counts:
        raise InputError(f"`columns` takes different columns: {words}.")
    reason = "Its columns were given."
    if format == "contacts":
        return Layout(format, reason, chosen[-2:], **_times_as_given(sample, chosen[:-2]))
    if format == "memberships":
        return Layout(format, reason, chosen[-1:], time=chosen[:-2], group=chosen[-2])
    return Layout(format, reason, chosen)


def _times_as_given(sample: Sample, chosen: tuple[int, ...]) -> dict[str, Any]:
    """The start is one column, or a date and a time of day. An end or a duration may follow."""
    has_two = len(chosen) > 1 and sample.are_date_and_clock(*chosen[:2])
    has_two = has_two and not is_duration(sample.title(chosen[1]))
    start, rest = chosen[: 1 + has_two], chosen[1 + has_two :]
    if len(rest) > 1:
        raise InputError("`columns` takes five columns only as DATE,START,END,A,B.")
    if not rest:
        return {"time": start}
    # A plain number cannot be the end of what starts at a date.
    is_length = (
        sample[start[0]].holds_moments and sample[rest[0]].numbers and not sample[rest[0]].is_clock
    )
    return {
        "time": start,
        "duration" if is_length or is_duration(sample.title(rest[0])) else "end": rest[0],
    }


def layout_by_names(sample: Sample, format: str | None) -> Layout | None:
    roles, header = sample.roles, sample.header
    if all(PLACEHOLDER.fullmatch(x) or not x or i in sample.left_out for i, x in enumerate(header)):
        return None
    clocks = roles["time"] + roles["day"]
    nominations = [name for name in sample.header if NOMINATION.fullmatch(plain(name))]
    if not format and 1 < len(nominations) < len(sample.header) - len(clocks):
        raise refusal(f"Its columns {shown(nominations)} list those whom one names.", [NEIGHBOURS])
    if format in (None, "groups"):
        if layout := _packed(sample):
            return layout
        if list(map(plain, sample.header)) in LISTS:
            return Layout("groups", f"Its header is “{sample.header[0]}”.")
    may_be_memberships = format == "memberships" or (not format and len(roles["partner"]) < 2)
    if may_be_memberships and (layout := _memberships(sample, is_asked=bool(format))):
        return layout
    people = () if format == "memberships" else _people(sample, is_asked=bool(format))
    _require_whole_names(sample, people)
    if len(people) == 2 and clocks and format != "groups":
        reason = "Its header names a time and two people."
        return Layout("contacts", reason, people, **_times(sample, people))
    if people and format != "contacts":
        reason = f"Its header names {len(people)} columns of people."
        return Layout("groups", reason, people, **_times(sample, people) if people[2:] else {})
    # Names in another language say nothing, so the values may.
    is_foreign = not clocks and not roles["attribute"] and len(sample.positions) == 3
    if is_foreign and format in (None, "contacts") and (layout := timed_layout(sample)):
        return layout
    raise _unclear(sample, format)


def _packed(sample: Sample) -> Layout | None:
    """A column such as "members", whose cells list several each."""
    named, groups = sample.roles["person"], sample.roles["group"]
    if len(named) != 1 or not re.search("(s|people)$", plain(sample.header[named[0]])):
        return None
    if any(len(row) > len(sample.header) for row in sample.rows):
        return None
    if all(sample[i].is_key for i in groups) and any(map(SEVERAL.search, sample[named[0]].cells)):
        reason = f"Its column {sample.name(named[0])} lists the members of a group."
        return Layout("groups", reason, (named[0],), is_packed=True, **_times(sample, ()))
    return None


def _people(sample: Sample, is_asked: bool) -> tuple[int, ...]:
    """The columns that are named for people, or else the only two that could be."""
    roles = sample.roles
    people = roles["partner"]
    are_named = len(people) >= 2
    if not are_named:
        people = sorted(people + roles["person"] + roles[None])
        if len(people) == 1 and len(sample.header) == 2 and not roles["person"] + roles["partner"]:
            people = sorted(people + roles["group"])
        if len(people) != 2 or (roles["group"] and len(sample.header) > 2 and not is_asked):
            return ()
    if is_asked and len(people) == 2:
        return tuple(people)
    if len(people) == 2 and (are_named or are_twins(*(sample.header[i] for i in people))):
        doubtful = [i for i in people if sample[i].cells and not sample[i].could_be_people]
        return () if doubtful else tuple(people)
    doubt = doubt_about_columns(sample, people, strict=not are_named)
    if not (are_named or doubt or _are_numbered_alike(sample, *people)):
        doubt = f"The numbers in {sample.names(*people)} need not be those of the same people."
    if doubt and not is_asked:
        format = "contacts" if roles["time"] + roles["day"] else "groups"
        as_named = Choice(
            {"format": format}, f"columns {sample.names(*people)} hold people all the same"
        )
        raise refusal(doubt, choices_for(sample) or [as_named])
    return tuple(people)


def _are_numbered_alike(sample: Sample, first: int, second: int) -> bool:
    """Whether more than an overlap of numbers says that two columns hold the same people."""
    one, other = sample[first], sample[second]
    is_named = re.match(NAMED, plain(sample.header[second])) is not None
    if is_named or not (one.numbers and other.numbers):
        return True
    is_roster = one.is_key or other.is_key or sample.share_equal(first, second)
    return not is_roster and one.overlap(other) >= SAME_NUMBERS


def _times(sample: Sample, people: tuple[int, ...]) -> dict[str, Any]:
    """The columns of the time, and of the end or else the duration, for a layout."""
    clocks = sample.roles["time"] + sample.roles["day"]
    if not clocks:
        return {}
    months = [i for i, name in enumerate(sample.header) if plain(name) in ("month", "year")]
    days = [i for i in clocks if plain(sample.header[i]) == "day" and sample[i].numbers]
    if (
        days
        and any(len(sample[i].distinct) > 1 for i in months)
        and max(sample[days[0]].numbers) <= 31
    ):
        split = sample.names(*months, *days)
        raise InputError(f"Its dates are split over {split}. Join them into one column first.")
    endings = [(x, i) for x in ("end", "duration") for i in sample.roles[x] if sample[i].cells]
    return {"time": _time(sample, clocks, people), **dict(endings[:1])}


def _time(sample: Sample, clocks: list[int], people: tuple[int, ...]) -> tuple[int, ...]:
    """Of several clocks, the finest, which must say all that the others do."""
    clocks = [i for i in clocks if sample[i].could_be_times] or clocks[:1]
    of_day = [i for i in clocks if sample[i].holds_times_of_day]
    finest = max(clocks, key=lambda i: (i not in of_day, len(sample[i].distinct)))
    is_day = finest in sample.roles["day"] and not sample[finest].shows_hours
    if of_day and finest not in of_day and (is_day or not _determines(sample, finest, of_day[0])):
        return finest, of_day[0]
    if all(_determines(sample, finest, other) for other in clocks):
        return (finest,)
    choices = [as_contacts(sample.names(i, *people), "that is the whole time") for i in clocks]
    doubt = f"Its times ({sample.names(*clocks)}) differ. If each is a part, join them first."
    raise refusal(doubt, choices if len(people) == 2 else [])


def _memberships(sample: Sample, is_asked: bool) -> Layout | None:
    roles = sample.roles
    members = roles["person"] or roles["partner"]
    if is_asked and not members and len(sample.positions) == 2:
        members = [i for i in sample.positions if i not in roles["group"]]
    groups = roles["group"]
    if is_asked and not groups and len(sample.positions) == 2:
        groups = [i for i in sample.positions if i not in members]
    if len(members) != 1 or len(groups) != 1:
        return None
    group, member = groups[0], members[0]
    choice, clocks = as_memberships(sample, group, member), roles["time"] + roles["day"]
    if not is_asked and sample[member].is_key and roles["attribute"] + roles[None]:
        raise refusal("Each person has one row, as in a table of attributes.", [choice])
    reason = "Its header names a group and a member."
    if all(_determines(sample, group, clock) for clock in clocks):
        endings = [
            (x, i) for x in ("end", "duration") for i in roles[x] if clocks and sample[i].cells
        ]
        ending: dict[str, Any] = {x: i for x, i in endings[:1] if _determines(sample, group, i)}
        return Layout(
            "memberships", reason, (member,), time=tuple(clocks[:1]), group=group, **ending
        )
    if not is_asked:
        timed = as_memberships(sample, group, member, clocks[0])
        raise refusal("The members of a group have different times.", [timed, choice])
    return Layout("memberships", reason, (member,), group=group)


def _determines(sample: Sample, key: int, value: int) -> bool:
    """Whether rows that agree in one column agree in the other."""
    pairs = {(row[key], row[value]) for row in sample.rows if max(key, value) < len(row)}
    return len(pairs) == len(dict(pairs))


def _unclear(sample: Sample, format: str | None) -> InputError:
    needed = {"contacts": "a time and two people", "memberships": "a group and a member"}
    lack = needed.get(format or "", "two people, or a group and a member")
    doubt = f"The header ({shown(sample.header)}) does not name {lack}."
    if len(_twins(sample)) > 1:
        return InputError(f"{doubt} {JOIN} Otherwise, choose the columns with `columns`.")
    return refusal(doubt, choices_for(sample))


def _twins(sample: Sample) -> list[tuple[int, int]]:
    """The pairs of columns that say the same thing about the two ends of a contact."""
    pairs = combinations(enumerate(sample.header[:COLUMNS_PAIRED]), 2)
    return [(i, j) for (i, first), (j, second) in pairs if are_twins(first, second)]


def _require_whole_names(sample: Sample, people: tuple[int, ...]) -> None:
    """Refuse labels that tell people apart only within a household."""
    for homes in _twins(sample):
        is_home = HOME.search(plain(sample.header[homes[0]])) and homes != people
        if is_home and not all(map(partial(_determines, sample), people, homes)):
            doubt = f"One label in {sample.names(*people)} has several of {sample.names(*homes)}."
            raise InputError(f"{doubt} {JOIN}")
