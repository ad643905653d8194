"""The flags that would read a table. Only those that fit what it holds are offered."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from ...errors import InputError
from .names import are_twins, role_of
from .population import are_of_two_kinds, are_related
from .sample import Columns, Sample

COLUMNS_EXAMINED = 12
#: People meet themselves in at most this share of the rows.
SELF_CONTACTS = 0.2
#: A second pair of columns is offered if it overlaps this much, relative to the best.
RIVAL = 0.5


class Choice(NamedTuple):
    flags: str
    condition: str


EVERY_CELL = Choice("--format groups", "each row is a group, and every cell a person")


def refusal(doubt: str, choices: Sequence[Choice]) -> InputError:
    """What was seen, and on a line each, what to type."""
    if not choices:
        return InputError(f"{doubt} No --format fits it as it stands.")
    lines = [f"\n  {flags}  (if {condition})" for flags, condition in dict.fromkeys(choices)]
    return InputError(f"{doubt} Give{''.join(lines)}")


def choices_for(sample: Sample) -> list[Choice]:
    """The likeliest first."""
    positions = sample.positions[:COLUMNS_EXAMINED]
    pairs = _pairs_of_people(sample, positions)
    choices = [choice for pair in pairs for choice in _as_links(sample, pair, positions)]
    if len(positions) == 2 or not pairs:
        choices += _as_memberships(sample, positions)
    members = _members_like(sample, pairs[0], positions) if pairs else []
    if len(members) > 2 and (sample.header or len(members) < len(positions)):
        flags = f"--format groups --columns {sample.names(*members)}"
        return [*choices, Choice(flags, "those columns are the members of a group")]
    if len(members) > 2:
        return [EVERY_CELL, *choices]
    is_loose = not sample.header and (len(positions) == 2 or not sample.is_regular)
    if is_loose and all(sample[i].could_be_people and not sample[i].is_clock for i in positions):
        choices.append(EVERY_CELL)
    return choices


def _members_like(sample: Sample, pair: tuple[int, int], positions: list[int]) -> list[int]:
    """The pair, and the other columns that could hold people of the same groups."""
    people = Columns(sample[i] for i in pair)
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
    usable = [i for i in usable if sample[i].could_be_people]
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
    for i in sorted(times, key=lambda i: not sample[i].ascends)[:2]:
        time = sample.name(i)
        yield Choice(f"--format contacts --columns {time},{people}", f"column {time} is the time")
    if any(sample[i].is_clock for i in times):
        return
    links = f"--format groups --columns {people}"
    weights = [i for i in values if i > pair[1] and min(sample[i].numbers) >= 0]
    for weight in map(sample.name, weights[:1]):
        yield Choice(f"{links} --weight-column {weight}", f"column {weight} is a link's weight")
    if len(positions) > 3 or not values:
        yield Choice(links, "each row links those two people")


def _as_memberships(sample: Sample, positions: list[int]) -> Iterator[Choice]:
    labels = [i for i in positions if sample[i].could_be_people and not sample[i].is_clock]
    pairs = [(a, b) for a in labels[:2] for b in labels[:2] if a != b and not sample[a].is_key]
    if sample.is_regular or sample.header:
        for group, member in sorted(pairs, key=lambda pair: len(sample[pair[0]].distinct)):
            yield Choice(
                f"--format memberships --columns {sample.names(group, member)}",
                f"all who share a label in column {sample.name(group)} meet as a group",
            )
