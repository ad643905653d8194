"""The arguments that would read a table. Only those that fit what it holds are offered."""

from collections.abc import Iterator, Sequence
from itertools import combinations, permutations

from ...common.questions import Choice, Question
from .names import are_twins, role_of
from .people_columns import are_of_two_kinds, are_related
from .sample import Sample

COLUMNS_EXAMINED = 12
#: People meet themselves in at most this share of the rows.
SELF_CONTACTS = 0.2
#: A second pair of columns is offered if it overlaps this much, relative to the best.
RIVAL = 0.5


NEIGHBOURS = Choice({"format": "adjlist"}, "each row is a person and then the neighbours")
EVERY_CELL = Choice({"format": "groups"}, "each row is a group, and every cell a person")


def refusal(doubt: str, choices: Sequence[Choice]) -> Question:
    """What was seen, and on a line each, what to type."""
    if not choices:
        doubt += " If it does hold contacts, give `format` and `columns`."
    return Question(doubt, choices)


def choices_for(sample: Sample) -> list[Choice]:
    """The likeliest first."""
    named = [i for i in range(len(sample.header)) if i not in sample.left_out and sample[i].cells]
    positions = (named or sample.positions)[:COLUMNS_EXAMINED]
    pairs = _pairs_of_people(sample, positions)
    choices = [choice for pair in pairs for choice in _as_links(sample, pair, positions)]
    if len(positions) == 2 or not pairs:
        choices += _as_memberships(sample, positions)
    members = _members_like(sample, pairs[0], positions) if pairs else []
    if len(members) > 2 and (sample.header or len(members) < len(positions)):
        as_groups = {"format": "groups", "columns": sample.names(*members)}
        return [*choices, Choice(as_groups, "those columns are the members of a group")]
    if len(members) > 2:
        return [EVERY_CELL, *choices]
    is_loose = not sample.header and (len(positions) == 2 or not sample.is_regular)
    if is_loose and all(sample[i].could_be_people and not sample[i].is_clock for i in positions):
        choices.append(EVERY_CELL)
    return choices


def _members_like(sample: Sample, pair: tuple[int, int], positions: list[int]) -> list[int]:
    """The pair, and the other columns that could hold people of the same groups."""
    people = sample.together(pair)
    others = [i for i in positions if i not in pair and are_related(sample[i], people)]
    return sorted([*pair, *(i for i in others if not any(sample.share_equal(i, j) for j in pair))])


def _are_alike(sample: Sample, first: int, second: int) -> bool:
    if not sample[second].could_be_people or are_of_two_kinds(sample[first], sample[second]):
        return False
    return sample.share_equal(first, second) <= max(SELF_CONTACTS, 1 / len(sample.rows))


def _pairs_of_people(sample: Sample, positions: list[int]) -> list[tuple[int, int]]:
    """The pairs of columns that may hold the two ends of links."""
    if not sample.is_regular and not sample.header:
        return []
    roles = dict(enumerate(map(role_of, sample.header)))
    usable = [i for i in positions if roles.get(i) in (None, "partner", "person", "group")]
    usable = [i for i in usable if sample[i].could_be_people and not sample[i].is_clock]
    pairs = [(a, b) for a, b in combinations(usable, 2) if _are_alike(sample, a, b)]
    if sample.header:
        named = [(a, b) for a, b in pairs if roles.get(a) == roles.get(b) == "partner"]
        twins = [(a, b) for a, b in pairs if are_twins(sample.name(a), sample.name(b))]
        pairs = named or twins or pairs
    else:
        pairs = [(a, b) for a, b in pairs if b == a + 1]
    overlap = {(a, b): sample[a].overlap(sample[b]) for a, b in pairs}
    best = sorted(pairs, key=overlap.__getitem__, reverse=True)[:2]
    if len(positions) > 3 and not any(overlap.values()):
        return []
    return [pair for pair in best if overlap[pair] >= RIVAL * overlap[best[0]]]


def _as_links(sample: Sample, pair: tuple[int, int], positions: list[int]) -> Iterator[Choice]:
    people = sample.names(*pair)
    values = [i for i in positions if i not in pair and sample[i].could_be_times]
    # A clock is surely the time, and a column that ascends is more likely to be than others.
    times = [i for i in values if sample[i].is_clock]
    times = times or [i for i in values if not sample[i].is_counter] or values
    # A contact needs both of its people, and a time.
    times = [i for i in times if all(len(sample[j].cells) == len(sample.rows) for j in (i, *pair))]
    for day, clock in permutations(times, 2):
        if sample.are_date_and_clock(day, clock):
            time = sample.names(day, clock)
            yield as_contacts(f"{time},{people}", f"{time} make up the time")
            break
    for i in sorted(times, key=lambda i: not sample[i].ascends)[:2]:
        time = sample.name(i)
        yield as_contacts(f"{time},{people}", f"column {time} is the time")
    if any(sample[i].is_clock for i in times):
        return
    links = {"format": "groups", "columns": people}
    weights = [i for i in values if i > pair[1] and min(sample[i].numbers, default=-1) >= 0]
    for weight in map(sample.name, weights[:1]):
        yield Choice(links | {"weight_column": weight}, f"column {weight} is a link's weight")
    if len(positions) > 3 or not values:
        yield Choice(links, "each row links those two people")


def as_contacts(columns: str, condition: str) -> Choice:
    return Choice({"format": "contacts", "columns": columns}, condition)


def as_memberships(sample: Sample, group: int, member: int, *time: int) -> Choice:
    when = " at one time" if time else ""
    return Choice(
        {"format": "memberships", "columns": sample.names(*time, group, member)},
        f"all who share a label in column {sample.name(group)}{when} meet as a group",
    )


def _as_memberships(sample: Sample, positions: list[int]) -> Iterator[Choice]:
    times = (sample.roles["time"] + sample.roles["day"])[:1]
    labels = [i for i in positions if sample[i].could_be_people and not sample[i].is_clock]
    labels = [i for i in labels if i not in times]
    members = sample.roles["person"][:1] or labels[:2]
    if len(labels) > 2 and sample[labels[0]].is_key:  # a roster
        members = labels[:1]
    pairs = [(a, b) for a in labels[:4] for b in members if a != b and not sample[a].is_key]
    if sample.is_regular or sample.header:
        for group, member in sorted(pairs, key=lambda pair: len(sample[pair[0]].distinct)):
            yield as_memberships(sample, group, member, *times)
