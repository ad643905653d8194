"""Formats that pass for one group on each line. Each test gives its doubt with advice, or None."""

import re
from collections import Counter

from .advice import EVERY_CELL, NEIGHBOURS, Choice
from .people_columns import are_of_two_kinds
from .sample import Column, Sample

#: In a shorter edge list, the first link may equal the numbers of nodes and links by chance.
LINKS_TO_TELL_SIZES = 5
#: Among this many rows, a first one that is linked to no other stands out.
ROWS_TO_TELL_A_HEADER = 12

Doubt = tuple[str, list[Choice]]


def find_lookalike(sample: Sample) -> Doubt | None:
    for test in _sizes_first, _neighbours, _named_groups, _lone_first_row:
        if doubt := test(sample):
            return doubt
    return None


def _sizes_first(sample: Sample) -> Doubt | None:
    first, *rest = sample.groups
    people = Column(label for group in rest for label in group)
    if len(first) not in (2, 3) or not all(re.fullmatch(r"[1-9]\d{0,8}", x) for x in first):
        return None
    if not people.series or people.series[0] or first[2:] not in ([], ["1"], ["10"], ["11"]):
        return None
    is_short = len(rest) < LINKS_TO_TELL_SIZES
    if is_short and all(len(group) <= 2 for group in rest):
        return None
    _, lowest, highest = people.series
    for rows, nodes in (int(first[0]), int(first[1])), (int(first[1]), int(first[0])):
        if (
            nodes < highest + (lowest == 0)
            or rows < len(rest)
            or (is_short and nodes > highest + 1)
        ):
            continue
        if rows == (len(rest) if sample.is_whole else sum(1 for _ in sample.table.rows()) - 1):
            is_hmetis = rows == int(first[0]) and lowest > 0
            hmetis = [Choice({"format": "hmetis"}, "they are the numbers of groups and of nodes")]
            doubt = f"{sample.place(0)} may hold sizes, not people. If so, it can be removed."
            return doubt, hmetis * is_hmetis + [EVERY_CELL]
    return None


def _neighbours(sample: Sample) -> Doubt | None:
    """In an adjacency list everyone starts a line, and links are listed once or from both ends."""
    lists = {group[0]: set(group[1:]) for group in sample.groups if group}
    if len(lists) < len(sample.groups) or all(len(others) < 2 for others in lists.values()):
        return None
    links = [(node, other) for node, others in lists.items() for other in others]
    if sample.is_whole and any(other not in lists for _, other in links):
        return None
    returned = [node in lists[other] for node, other in links if other in lists]
    has_loners = not all(lists.values())
    if returned and (all(returned) or (not any(returned) and (has_loners or not sample.is_whole))):
        doubt = "Each line starts with another person, as in an adjacency list."
        return doubt, [NEIGHBOURS, EVERY_CELL]
    return None


def _named_groups(sample: Sample) -> Doubt | None:
    groups = [group for group in sample.groups if len(group) > 1]
    for end, which, rest in (0, "starts", slice(1, None)), (-1, "ends", slice(-1)):
        ends, others = Column(g[end] for g in groups), Column(x for g in groups for x in g[rest])
        if len(groups) > 1 and are_of_two_kinds(ends, others):
            members = ",".join(str(i + 1) for i in range(1, sample.width))
            without = [Choice({"format": "groups", "columns": members}, "the rest are its members")]
            doubt = f"Each row {which} with a label such as {ends.cells[0]!r}, unlike the others."
            return doubt, without if end == 0 and sample.width > 2 else []
    return None


def _lone_first_row(sample: Sample) -> Doubt | None:
    times_seen = Counter(label for group in sample.groups for label in group)
    alone = [i for i, g in enumerate(sample.groups) if all(times_seen[x] == 1 for x in g)]
    first = sample.groups[0]
    if alone != [0] or len(sample.groups) < ROWS_TO_TELL_A_HEADER or sample.header:
        return None
    if any(letter.isdigit() for label in first for letter in label):
        return None
    doubt = f"{sample.place(0)} alone shares no label with another row. A title can be removed."
    return doubt, [EVERY_CELL]
