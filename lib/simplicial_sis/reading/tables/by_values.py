"""The layout of a table whose columns have no names, from what they hold."""

import re

from ..assemble import check_group_size
from .advice import EVERY_CELL, Choice, choices_for, refusal
from .cells import are_hashes
from .layout import Layout
from .lookalikes import find_lookalike
from .people_columns import are_of_two_kinds, doubt_about_columns, doubt_about_labels
from .sample import Sample
from .timed import MANY_ROWS, by_clock, time_is_last, timed_layout

KONECT = re.compile(r"%\s*(?P<kind>sym|asym|bip)\b")
#: Rows of this many numbers are groups, if each number comes back this often and never in a row.
WIDE, TIMES_SEEN = 5, 3
#: In a list, a column that repeats a member in this share of the rows is no member.
REPEATS = 0.25


def konect(sample: Sample, format: str | None) -> Layout | None:
    """KONECT's first comment says what its columns are: two nodes, a weight, and a time."""
    mark = KONECT.match(sample.table.comments[0]) if sample.table.comments else None
    if not mark or not sample.is_regular or not 2 <= sample.width <= 4:
        return None
    reason = f"It begins with KONECT's “% {mark['kind']}”."
    weight = 2 if sample.width > 2 else None
    if mark["kind"] == "bip" and format in (None, "memberships"):
        return Layout("memberships", f"{reason} Members stand on the left.", (0,), group=1)
    if sample.width == 4 and format in (None, "contacts"):
        return Layout("contacts", reason, (0, 1), time=(3,), weight=weight)
    return Layout("groups", reason, (0, 1), weight=weight) if format in (None, "groups") else None


def as_asked(sample: Sample, format: str | None) -> Layout | None:
    if not format:
        return None
    reason = "That format was asked for."
    if format == "groups":
        return Layout(format, reason)
    if format == "memberships":
        choices = [
            Choice({"format": format, "columns": "1,2"}, "the group comes first"),
            Choice({"format": format, "columns": "2,1"}, "the member comes first"),
        ]
        raise refusal("No header says which column is the group.", choices)
    if len(sample.positions) < 3:
        return Layout(format, reason, (1, 2), time=(0,))  # the first short row is then named
    if layout := by_clock(sample):
        return layout
    first, second, third = sample.positions[:3]
    if time_is_last(sample):
        if len(sample.positions) > 3:
            raise refusal("Its first column does not look like the time.", choices_for(sample))
        reason += " The first two columns hold the same people."
        return Layout(format, reason, (first, second), time=(third,))
    return Layout(format, reason, (second, third), time=(first,))


def one_population(sample: Sample, format: None) -> Layout:
    """One group on each line, if the cells are labels of one population and nothing else fits."""
    positions = sample.positions
    if doubt := doubt_about_labels(sample):
        raise refusal(doubt, choices_for(sample))
    largest = max(range(len(sample.groups)), key=lambda i: len(sample.groups[i]))
    check_group_size(sample.place(largest), len(set(sample.groups[largest])))
    doubt = doubt_about_columns(sample, positions, strict=False)
    if not (doubt and sample.is_regular) and (lookalike := find_lookalike(sample)):
        raise refusal(*lookalike)
    if doubt:
        raise refusal(doubt, choices_for(sample))
    if sample.is_regular and len(positions) > 2 and not _are_wide_groups(sample):
        columns = [sample[i] for i in positions]
        if any(x.numbers for x in columns) and not are_hashes(
            {y for x in columns for y in x.distinct}
        ):
            doubt = f"It has {len(positions)} columns of numbers, and nothing shows what they mean."
            raise refusal(doubt, choices_for(sample))
        if _repeats_members(sample):
            raise refusal("Many rows hold a label twice, unlike groups.", [EVERY_CELL])
    return Layout("groups", "Its cells are labels of one kind, and nothing marks another format.")


def list_of_groups(sample: Sample, format: None) -> Layout | None:
    """The rows of a list or an array are groups, unless a column shows that it is no member."""
    if not sample.table.lists_groups:
        return None
    groups = Layout("groups", "It lists groups.")
    positions = sample.positions
    if not sample.is_regular or len(positions) < 3:
        return groups
    if layout := timed_layout(sample):
        times, people = sample[layout.time[0]], sample[layout.people[0]]
        is_apart = not people.numbers or min(times.numbers, default=0) > 2 * max(people.numbers)
        is_long = len(sample.rows) >= MANY_ROWS
        is_likely = sample.distinct_rows > 2 and (is_long or is_apart and not times.is_key)
        if times.is_clock or is_likely and (sample.table.holds_records or not people.numbers):
            return layout
        if is_long:
            raise refusal("Its first column may be a time.", [*choices_for(sample), EVERY_CELL])
    first, second, last = sample[positions[0]], sample[positions[1]], sample[positions[-1]]
    has_values = any(not sample[i].could_be_people for i in positions) and second.could_be_people
    ends_in_numbers = last.numbers and are_of_two_kinds(first, last) and not second.numbers
    if has_values or (len(sample.rows) > 1 and ends_in_numbers) or _repeats_members(sample):
        choices = [*choices_for(sample), EVERY_CELL]
        raise refusal("One of its columns does not look like the members of groups.", choices)
    return groups


def _repeats_members(sample: Sample) -> bool:
    repeats = sum(len(set(group)) < len(group) for group in sample.groups)
    return repeats > max(REPEATS * len(sample.groups), 1)


def _are_wide_groups(sample: Sample) -> bool:
    groups = sample.groups
    if not all(sample[i].numbers for i in sample.positions):
        return False
    if len(sample.positions) < WIDE or any(len(set(group)) < len(group) for group in groups):
        return False
    return len({x for group in groups for x in group}) * TIMES_SEEN <= sum(map(len, groups))
