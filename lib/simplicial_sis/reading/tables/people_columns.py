"""Whether cells are the labels of one population. Each test gives its doubt in words, or None."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

from .cells import NUMBER, are_hashes, could_be_name, is_measure
from .prose import KINDS_OF_LABEL, common_words, is_odd
from .sample import NOBODY, Column, Sample

#: From this many rows on, the columns of a network are expected to share some people.
ROWS_THAT_SHARE = 8
#: From this many rows on, a few values against a key are an attribute, even if they are numbers.
ROWS_OF_ATTRIBUTES, ROWS_PER_VALUE = 20, 5
#: Columns that have this share of their labels in common hold the same people.
SURE_OVERLAP = 0.3
#: A large file may have odd labels in this share of its rows.
ODD_ROWS = 0.02
#: Labels show that they are one population if this share of them look alike...
ALIKE = 0.9
#: ...or if this share of the cells hold a label that also turns up in another column.
WANDERING = 0.3


def doubt_about_labels(sample: Sample) -> str | None:
    """Whether every cell could name a person."""
    groups = sample.groups
    labels = {label for group in groups for label in group}
    if measures := set(filter(is_measure, labels)):
        return _first_with(sample, measures, "which is a time or a measurement, not a person")
    negative = {label for label in labels if label.startswith("-") and NUMBER.fullmatch(label)}
    if (
        negative
        and negative <= NOBODY
        and not any(group[:1] in [[x] for x in negative] for group in groups)
    ):
        return _first_with(sample, negative, "which may stand for nobody")
    if _is_surely_a_network(sample):
        return _words_among_numbers(sample)
    odd = set(filter(is_odd, labels))
    if sum(not odd.isdisjoint(group) for group in groups) > ODD_ROWS * len(groups):
        return _first_with(sample, odd, "which looks like prose or code, not like a person")
    if words := common_words(label for group in groups for label in group):
        return f"It reads like prose or code, with words such as {', '.join(map(repr, words[:3]))}."
    if sample.distinct_rows >= ROWS_THAT_SHARE and not (_look_alike(labels) or _wander(groups)):
        return "Its cells are not labels of one kind, and few turn up in more than one column."
    return _words_among_numbers(sample)


def doubt_about_columns(sample: Sample, positions: Sequence[int], *, strict: bool) -> str | None:
    """Whether these columns hold the same kind of label. If ``strict``, they must show it."""
    for position in positions[:ROWS_THAT_SHARE]:
        column = sample[position]
        others = sample.together(i for i in positions if i != position)
        if not column.cells or not others.cells:
            continue
        name = f"Column {sample.name(position)}"
        rest = (
            "the others"
            if len(positions) > 2
            else f"column {sample.name(sum(positions) - position)}"
        )
        if not column.could_be_people:
            return f"{name} holds values such as {column.cells[0]!r}, which are not people."
        if are_of_two_kinds(column, others):
            examples = f"{column.cells[0][:40]!r} and {others.cells[0][:40]!r}"
            return f"{name} and {rest} hold different kinds of label, such as {examples}."
        expected = strict or (sample.distinct_rows >= ROWS_THAT_SHARE and sample.is_regular)
        # Among sparse groups, a column may be all newcomers while the others have met before.
        if len(positions) > 2 and not column.numbers and len(others.distinct) < len(others.cells):
            expected &= not (column.is_key and _any_two_overlap(sample, positions))
        if expected and not are_related(column, others):
            return f"{name} has no label in common with {rest}, as in a table of attributes."
        if len(positions) == 2 and _describes(others, column):
            return f"{name} names each one once, and {rest} has a few values, like an attribute."
    return None


def are_of_two_kinds(first: Column, second: Column) -> bool:
    """Whether one holds numbers and the other words, or each has a pattern of its own."""
    if first.distinct & second.distinct:
        return False
    if are_hashes(first.distinct | second.distinct):
        return False
    for numbers, words in (first, second), (second, first):
        if numbers.numbers and not any(map(NUMBER.fullmatch, words.distinct)):
            return True
    if first.is_clock != second.is_clock:
        return True
    if min(len(first.distinct), len(second.distinct)) < 2:
        return False
    if first.series and second.series:
        return first.series[0] != second.series[0]
    return bool(first.shape and second.shape and first.shape != second.shape)


def are_related(first: Column, second: Column) -> bool:
    """Whether they share a label, are the middle and rim of a star, or come from one series."""
    if first.distinct & second.distinct:
        return True
    if first.series and second.series:
        (_, low, high), (_, other_low, other_high) = first.series, second.series
        if low <= other_high + 1 and other_low <= high + 1:
            return True
    return any(len(a.distinct) == 1 and b.is_key for a, b in [(first, second), (second, first)])


def _any_two_overlap(sample: Sample, positions: Sequence[int]) -> bool:
    return any(
        sample[i].overlap(sample[j]) for i, j in combinations(positions[:ROWS_THAT_SHARE], 2)
    )


def _describes(attribute: Column, key: Column) -> bool:
    rows = len(key.cells)
    few = 2 <= len(attribute.distinct) <= rows / ROWS_PER_VALUE
    # In a tree, the few in one column are linked to others, and never to themselves.
    is_own = any(a == b for a, b in zip(key.cells, attribute.cells))
    is_apart = not attribute.distinct <= key.distinct | {attribute.cells[0]}
    return rows >= ROWS_OF_ATTRIBUTES and key.is_key and few and (is_own or is_apart)


def _is_surely_a_network(sample: Sample) -> bool:
    if not sample.is_regular or len(sample.positions) != 2:
        return False
    first, second = (sample[i] for i in sample.positions)
    return first.overlap(second) >= SURE_OVERLAP


def _look_alike(labels: set[str]) -> bool:
    counts = (sum(map(bool, map(kind.fullmatch, labels))) for kind in KINDS_OF_LABEL)
    return any(count >= ALIKE * len(labels) for count in counts)


def _wander(groups: list[list[str]]) -> bool:
    places = Counter(label for _, label in {cell for group in groups for cell in enumerate(group)})
    wandering = sum(places[label] > 1 for group in groups for label in group)
    return wandering >= WANDERING * sum(map(len, groups))


def _words_among_numbers(sample: Sample) -> str | None:
    numbers = set(filter(NUMBER.fullmatch, set().union(*sample.groups)))
    mixed = [i for i, group in enumerate(sample.groups) if not numbers.issuperset(group)]
    if 2 * len(mixed) >= len(sample.groups):
        return None
    words = [x for i in mixed for x in sample.groups[i] if x not in numbers and could_be_name(x)]
    if words and len(set(words)) == len(words):
        return f"{sample.place(mixed[0])} has words, while most rows hold only numbers."
    return None


def _first_with(sample: Sample, labels: set[str], remark: str) -> str:
    index = next(i for i, group in enumerate(sample.groups) if not labels.isdisjoint(group))
    label = next(label for label in sample.groups[index] if label in labels)
    return f"{sample.place(index)} has {label[:40]!r}, {remark}."
