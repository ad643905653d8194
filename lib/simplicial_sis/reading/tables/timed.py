"""The evidence, in a table without names, that its rows are timed contacts."""

from .cells import are_hashes
from .layout import Layout
from .people_columns import ROWS_THAT_SHARE, are_of_two_kinds
from .sample import Sample

#: With this many rows, two columns that share half their labels are the people.
MANY_ROWS, SHARED = 20, 0.5
#: At most this share of the times may equal someone's label.
TIMES_LIKE_LABELS = 0.1
#: Two columns that are equal more often than this are no contacts.
SELF_CONTACTS = 0.34


def timed_layout(sample: Sample) -> Layout | None:
    """The columns of the time and the two people, if the values show them."""
    if len(sample.positions) < 3 or not (sample.is_regular or len(sample.rows) >= MANY_ROWS):
        return None
    layout = by_clock(sample) or _time_first(sample)
    return layout if layout and _meet(sample, layout) else None


def by_clock(sample: Sample) -> Layout | None:
    """A column of dates or Unix times is the time, wherever a known format has it."""
    first, second, third, *more = sample.positions
    clocks = [i for i in sample.positions[:4] if sample[i].is_clock]
    if not clocks:
        return None
    kind = "dates or times" if sample[clocks[0]].holds_moments else "Unix times"
    reason = f"Column {clocks[0] + 1} holds {kind}, beside two columns of people."
    if clocks == [first, second] and more and sample[second].holds_times_of_day:
        return Layout("contacts", reason, (third, more[0]), time=(first, second))
    if clocks[0] == first and {second, third}.isdisjoint(clocks):
        return Layout("contacts", reason, (second, third), time=(first,))
    if clocks[0] == third:
        return Layout("contacts", reason, (first, second), time=(third,))
    if clocks == more[:1] and _is_weight(sample, third, first, second):
        return Layout("contacts", reason, (first, second), time=(more[0],), weight=third)
    return None


def time_is_last(sample: Sample) -> bool:
    """For a table that is said to be contacts: whether it is ``i j t`` rather than ``t i j``."""
    positions = sample.positions[:3]
    first, second, third = (sample[i] for i in positions)
    if not third.numbers or sample.share_equal(*positions[:2]) > SELF_CONTACTS:
        return False
    if not first.could_be_times or not third.could_be_people:
        return True
    if first.overlap(second) <= 2 * second.overlap(third):
        return False
    is_beyond = max(third.numbers) > 2 * max(first.numbers + second.numbers)
    return is_beyond or (third.ascends and not first.ascends and len(third.cells) >= MANY_ROWS)


def _time_first(sample: Sample) -> Layout | None:
    first, second, third = sample.positions[:3]
    times, left, right = sample[first], sample[second], sample[third]
    like_labels = len(times.distinct & (left.distinct | right.distinct))
    if not times.numbers or like_labels > TIMES_LIKE_LABELS * len(times.distinct):
        return None
    if are_hashes(times.distinct | left.distinct | right.distinct):
        return None
    overlap = left.overlap(right)
    if len(sample.rows) < MANY_ROWS or overlap < SHARED:
        are_numbered = bool(left.numbers and right.numbers)
        # Sorted triangles, and the sources of weighted links, also ascend in the first column.
        is_lowest = are_numbered and all(t < i for t, i in zip(times.numbers, left.numbers))
        if not times.ascends or is_lowest or (are_numbered and not overlap):
            return None
    reason = "Column 1 holds numbers that are nobody's label, before two columns of people."
    return Layout("contacts", reason, (second, third), time=(first,))


def _meet(sample: Sample, layout: Layout) -> bool:
    """Whether the two columns hold people who meet, rather than someone's attributes."""
    left, right = (sample[i] for i in layout.people)
    times = sample[layout.time[-1]]
    if not (left.could_be_people and right.could_be_people):
        return False
    if sample.share_equal(*layout.people) > max(SELF_CONTACTS, 1 / len(sample.rows)):
        return False
    if _has_more_people(sample, layout):
        return False
    if left.overlap(right):
        return True
    # Nurses may meet only patients. But each row of attributes starts with a key of its own.
    if left.series and right.series and bool(left.series[0]) == bool(right.series[0]):
        is_one_series = left.series[0] == right.series[0] != ""
        return is_one_series or times.is_clock or not times.is_key or len(sample.rows) < 3
    if are_of_two_kinds(left, right):
        return False
    is_star = 1 in (len(left.distinct), len(right.distinct)) and not times.is_key
    return is_star or (len(sample.rows) < ROWS_THAT_SHARE and not times.is_counter)


def _has_more_people(sample: Sample, layout: Layout) -> bool:
    """Whether the next column holds a third member, or the partner of the second."""
    first, second = layout.people
    extra = sample[second + 1]
    if second + 1 in (*layout.time, layout.weight) or not extra.cells:
        return False
    if sample.share_equal(first, second + 1) or sample.share_equal(second, second + 1):
        return False
    people = sample.together(layout.people)
    known = len(extra.distinct & people.distinct) / len(extra.distinct)
    if not people.numbers or not sample.is_regular:
        return known >= SHARED
    # Small weights can equal people's numbers, but then they sometimes do so in the same row.
    has_other_partner = sample[second].overlap(extra) > 2 * sample[second].overlap(sample[first])
    return has_other_partner or (len(sample.rows) >= MANY_ROWS and extra.overlap(people) >= SHARED)


def _is_weight(sample: Sample, position: int, first: int, second: int) -> bool:
    """Whether a column of numbers is shown to be no third person."""
    column, people = sample[position], sample.together([first, second])
    if not column.numbers:
        return False
    repeats_a_member = sample.share_equal(position, first) or sample.share_equal(position, second)
    return bool(repeats_a_member or not column.could_be_people or not people.numbers)
