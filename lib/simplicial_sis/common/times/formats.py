"""The one format in which a file writes its days, as for ``strptime``."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime

from ..errors import InputError
from ..questions import Choice, Question
from .calendar import EPOCH

#: As a format, it says that the times are plain numbers.
NO_DATES = "none"
#: The orders that three fields can have: years of four digits (Y), months' names (b), others (n).
ORDERS = {
    "Ynn": ["Ymd"],
    "nnY": ["dmY", "mdY"],
    "nnn": ["dmy", "mdy"],
    "nbY": ["dbY"],
    "nbn": ["dby"],
    "bnY": ["bdY"],
    "bnn": ["bdy"],
    "Ybn": ["Ybd"],
}
FIELD = re.compile(r"(?P<Y>\d{4}(?!\d))|(?P<n>\d\d?(?!\d))|(?P<b>[^\W\d]+)|(?P<other>\d+)")
ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b")
#: The forms of ISO 8601 besides its usual one.
ISO_FORMATS = "%G-W%V", "%G-W%V-%u", "%GW%V", "%GW%V%u", "%Y%m%d"
#: Dates that pass for numbers, each with what it holds.
PACKED = {
    "%Y%m%d": "a year, a month and a day",
    "%d%m%Y": "a day, a month and a year",
    "%m%d%Y": "a month, a day and a year",
    "%G%V": "a year and a week",
    "%y%m%d": "a short year, a month and a day",
    "%d%m%y": "a day, a month and a short year",
    "%m%d%y": "a month, a day and a short year",
    "%Y%m%d%H": "a date and an hour",
    "%Y%m": "a year and a month",
    "%Y%m%d%H%M": "a date and a time of day",
    "%Y%m%d%H%M%S": "a date and a time with seconds",
}
#: Numbers may be dates if this share of them fit one format, with a year in this range.
MOST, YEARS = 0.75, range(1600, 2100)
WEEKDAY = re.compile(r"^(?!mar)[a-z]{2,10}[.,]* (?=\d+\W*[a-z]|[a-z]|\d+([-/.])\d+\1)", re.I)
MONTH = re.compile(r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?", re.I)
DIGITS = re.compile(r"\d+")


def check_date_format(format: object) -> str | None:
    if format is None or format == NO_DATES:
        return format
    example = datetime(2024, 3, 25, 9, 30).astimezone()
    if isinstance(format, str) and re.search("%[YyG]", format):
        try:
            if parse(example.strftime(format), format):
                return format
        except (ValueError, re.error):  # a directive that is unknown, or stands twice
            pass
    raise InputError(
        "`date_format` takes the codes of strptime, with one for the year, as in %d/%m/%Y, "
        f"%Y%m%d or %G%V. It cannot use {format!r}."
    )


def has_clock(format: str) -> bool:
    return re.search("%[HI]", format) is not None


def counts_weeks(format: str) -> bool:
    """Whether it names a week, and no day of it."""
    return re.search("%[VUW]", format) is not None and not re.search("%[uwaAdj]", format)


def parse(text: str, format: str) -> datetime | None:
    """The date, or None unless the text is one of that format. A week gives its Monday."""
    monday = " 1" * counts_weeks(format)
    if text.isdecimal() and format.startswith(("%d", "%m")):  # a number has lost its first zero
        text = text.zfill(len(EPOCH.strftime(format)))
    try:
        date = datetime.strptime(text + monday, f"{format} %u" if monday else format)
    except ValueError:
        return None
    if has_clock(format) and not text.isdecimal():
        return date
    # strptime would take 2024111 for a date, and let a 53rd week run into the next year.
    written, rewritten = (list(map(int, DIGITS.findall(x))) for x in (text, date.strftime(format)))
    return date if written == rewritten else None


def fits_most(numbers: Sequence[str], format: str, share: float = MOST) -> bool:
    """Whether these numbers could be dates of that format, apart from a few codes or slips."""
    numbers = [x for x in numbers if len(x) > 4]
    dates = [date for x in numbers if (date := parse(x, format)) and date.year in YEARS]
    return bool(dates) and len(dates) >= share * len(numbers)


def question_about_numbers(numbers: Sequence[str]) -> str:
    """Times such as 20240225 may be dates. It is empty if these cannot be."""
    # Excel counts its days with five digits, and Unix times until 2030 have ten, up to 19.
    if any(
        len(x) > 4 and (not x.isdecimal() or re.fullmatch(r"\d{5}|1[0-8]\d{8}", x)) for x in numbers
    ):
        return ""
    choices = [
        Choice({"date_format": format}, f"each is {meaning}")
        for format, meaning in PACKED.items()
        if fits_most(numbers, format)
    ]
    if not choices:
        return ""
    doubt = f"Times such as {max(numbers, key=len)} may be dates, and the result depends on it."
    return str(Question(doubt, [*choices, Choice({"date_format": NO_DATES}, "they are numbers")]))


def read_days(
    texts: Sequence[str], given: str | None, place: Callable[[int], str]
) -> dict[str, list[float]]:
    """For each format that fits all the dates among these ``texts``, their seconds since 1970.

    A text that is no date gives NaN. The ``given`` format is the only one, if any text has it.
    ``place`` names the row and the cell that hold a text.
    """
    readings = list(map(_readings, texts))
    possible, witness = None, ""
    if given and any(dates := [parse(x, given) or parse(_plain(x), given) for x in texts]):
        readings = [{given: date} if date else own for date, own in zip(dates, readings)]
        possible, witness = [given], f"`date_format` is {given}"
    for index, reading in enumerate(readings):
        left = [x for x in possible or reading if x in reading]
        if reading and not left:
            raise InputError(
                f"{witness}, but {place(index)}, which fits only {' or '.join(reading)}. All the "
                "dates of a file must be written in one way."
            )
        if reading and left != possible:
            possible, witness = left, f"{place(index)}, which fits {' or '.join(left)}"
    # No country puts the month first in 01.02.2024.
    if possible and "." in possible[0]:
        possible = possible[:1]
    return {
        format: [(x[format] - EPOCH).total_seconds() if x else float("nan") for x in readings]
        for format in possible or ()
    }


def question_about_order(example: str, formats: Sequence[str]) -> str:
    names = {"d": "the day", "m": "the month", "y": "the year"}
    firsts = " or ".join(names[format.split("%")[1][0]] for format in formats)
    doubt = (
        f"In dates such as {example}, nothing shows whether {firsts} comes first, and the result "
        "depends on it."
    )
    dates = [(format, parse(_plain(example), format)) for format in formats]
    choices = [Choice({"date_format": x}, f"that is {y.day} {y:%B %Y}") for x, y in dates if y]
    return str(Question(doubt, choices))


def _plain(text: str) -> str:
    """Without a weekday in front or the "st" of 1st, and with the month in three letters."""
    text = ORDINAL.sub("", text)
    return MONTH.sub(r"\1", text if MONTH.match(text) else WEEKDAY.sub("", text))


def _readings(text: str) -> dict[str, datetime]:
    """The date that a text gives in each of the usual formats that it fits."""
    text = _plain(text)
    fields = "".join(str(field.lastgroup) for field in FIELD.finditer(text))
    orders = ORDERS.get(fields, []) if "b" in fields or "," not in text else []
    if fields == "nnn" and "-" in text:  # as ISO has it, cut short
        orders = [*orders, "ymd"]
    template = FIELD.sub("%%%s", re.sub(r"[^\w\s./,-]", "", text))
    formats = [template % tuple(order) for order in orders]
    for candidates in formats, ISO_FORMATS:
        if dates := {x: date for x in candidates if (date := parse(text, x))}:
            return dates
    return {}
