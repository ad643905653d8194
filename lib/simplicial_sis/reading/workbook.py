"""One sheet of an Excel workbook, as the same table in text."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable
from datetime import datetime, time
from typing import Any

import pandas as pd

from ..common.errors import InputError, ModelWarning

WORKBOOK = "xl/workbook.xml"
#: Only the strict form of Open XML names this host.
STRICT = b"purl.oclc.org/ooxml"
#: A program that writes a workbook leaves its formulas to the spreadsheet.
FORMULA_WITHOUT_VALUE = re.compile(rb'<c (?![^>]*t="str")[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def sheet_as_text(stream: Any, choose: Callable[[list[str]], str], notes: list[str]) -> io.BytesIO:
    """``choose`` picks one among the names of the sheets that hold anything."""
    archive = zipfile.ZipFile(stream)
    if STRICT in archive.read(WORKBOOK):
        raise InputError(
            "It is saved as Strict Open XML. Save it as an ordinary .xlsx workbook, or as CSV."
        )
    has_merged, without_value = False, 0
    for part in (archive.read(x) for x in archive.namelist() if x.startswith("xl/worksheets/")):
        has_merged |= b"mergeCell " in part
        without_value += len(FORMULA_WITHOUT_VALUE.findall(part))
    try:
        # The warnings concern styles. Merged cells show only in the slower way to open a workbook.
        with warnings.catch_warnings(action="ignore"):
            book = pd.ExcelFile(stream, "openpyxl", engine_kwargs={"read_only": not has_merged})
            sheets = book.parse(None, header=None, dtype=object, na_filter=False)
    except Exception as error:  # a damaged workbook fails in many ways
        raise InputError(f"It is not a valid workbook: {str(error)[:200]}") from None
    name = choose([str(name) for name, sheet in sheets.items() if sheet.size])
    sheet = sheets[name].fillna("#VALUE!")  # pandas has made NaN of every error
    if without_value:
        message = (
            f"The workbook has formulas without a stored value ({without_value:,}), which are read "
            "as blank. Open it in a spreadsheet and save it, to have them worked out."
        )
        warnings.warn(message, ModelWarning, stacklevel=2)
    if has_merged:
        _fill_merged(sheet, book.book[name].merged_cells.ranges, notes)
    # Excel keeps any empty columns to the left of a table.
    sheet = sheet.loc[:, (sheet != "").any().cummax()].map(_as_text)
    return io.BytesIO(sheet.to_csv(sep="\t", header=False, index=False).encode())


def _fill_merged(sheet: pd.DataFrame, ranges: Any, notes: list[str]) -> None:
    """A cell that is merged down several rows, as a household's may be, holds for each of them."""
    tall = [
        x for x in ranges if x.min_row < min(x.max_row, len(sheet)) and x.min_col <= sheet.shape[1]
    ]
    for cells in tall:
        top, column = cells.min_row - 1, cells.min_col - 1
        sheet.iloc[top : cells.max_row, column] = sheet.iat[top, column]
    if tall:
        notes.append(f"Merged cells that count for each of their rows: {len(tall):,}.")


def _as_text(cell: Any) -> str:
    """Excel keeps a date as its midnight."""
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    return " ".join(str(cell).splitlines())
