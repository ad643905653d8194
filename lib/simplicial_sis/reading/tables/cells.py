"""What a cell looks like: a number, a date, or something that could name a person."""

import re

#: What anonymised people are called. Some hold only digits, and some look like 1234e567.
HASH = re.compile(r"[0-9a-f]{6,}|[0-9A-F]{6,}")
NUMBER = re.compile(r"(?!\d{3,}[eE]\d|\d+[eE]\d{3})[-+]?(\d++[.,]?\d*+|\.\d++)([eE][-+]?\d++)?")
WHOLE = re.compile(r"-?\d+")
TIME_OF_DAY = re.compile(r"\d{1,3}:\d\d(:\d\d([.,]\d+)?)?( ?[ap]m)?", re.IGNORECASE)
MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
DATES = [
    r"\d{4}-\d\d-\d\d|\d{4}[/.]\d\d?[/.]\d\d?",
    r"\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d|[0-3]\d\.[01]\d\.\d\d",
    rf"(\w+,? )?(\d\d?[-. ]+{MONTH}|{MONTH} \d\d?)[-, ]+(\d\d){{1,2}}",
]
DATE = re.compile(rf"({'|'.join(DATES)})([T ,:].*)?", re.IGNORECASE)
#: Seconds, and their thousandths, millionths and billionths.
UNIX_UNITS = 1, 1e3, 1e6, 1e9

#: What a spreadsheet calls the row below a table.
TOTAL = re.compile(r"((grand |sub)?totals?|sum|summe|gesamt):?", re.IGNORECASE)


def number_in(cell: str) -> float:
    return float(cell.replace(",", "."))


def is_moment(cell: str) -> bool:
    return bool(DATE.fullmatch(cell) or TIME_OF_DAY.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Whether it is a number or a moment."""
    return bool(NUMBER.fullmatch(cell)) or is_moment(cell)


def could_be_name(cell: str) -> bool:
    """Whether a column could be called so."""
    return not is_value(cell) and not (HASH.fullmatch(cell) and not cell.isalpha())


def are_hashes(labels: set[str]) -> bool:
    has_letters = not all(map(str.isdecimal, labels))
    return has_letters and len(set(map(len, labels))) == 1 and all(map(HASH.fullmatch, labels))


def is_measure(cell: str) -> bool:
    """Whether it is a value that nobody uses to name a person: a fraction or a moment."""
    return is_value(cell) and not WHOLE.fullmatch(cell.removeprefix("+"))


def is_total(cells: list) -> bool:
    """Whether the row sums up the others."""
    if not isinstance(cells[0], str) or not TOTAL.fullmatch(cells[0]):
        return False
    return all(cell is None or cell == "" or is_value(str(cell)) for cell in cells[1:])


def shape_of(label: str) -> str:
    """The kinds of its characters, with runs joined: "Aa" for Ana, and "0A" for 12B."""
    kinds = (
        "0" if x.isdigit() else "A" if x.isupper() else "a" if x.isalpha() else x for x in label
    )
    return re.sub(r"(.)\1+", r"\1", "".join(kinds))
