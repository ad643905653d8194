"""Matrix Market, as SciPy, Matlab and the Network Repository write it."""

import io
import re

from ..common.errors import InputError
from .assemble import Assembly
from .matrices import add_matrix, check_shape
from .source import Source

#: The Network Repository writes one % too few.
BANNER = re.compile(r"\s*%%?MatrixMarket", re.IGNORECASE)
#: Without a banner: the sizes of a square, and what follows the place of its first entry.
SIZES = re.compile(r"(?:\s*+%.*+)*+\s*+(\d+)[ \t]+\1[ \t]+\d+\s+\d+[ \t]+\d+(?P<value>.*)")


def evidence(source: Source) -> str | None:
    if BANNER.match(source.head):
        return "It begins with Matrix Market's banner."
    is_bare = source.suffix == ".mtx" and SIZES.match(source.head)
    return "Its name ends in .mtx, and its first row holds sizes." if is_bare else None


def read(source: Source, assembly: Assembly) -> str:
    from scipy.io import mminfo, mmread

    text = source.document()
    if not BANNER.match(text) and (sizes := SIZES.match(text)):
        field = "real" if sizes["value"].strip() else "pattern"
        text = f"%%MatrixMarket matrix coordinate {field} general\n{text.lstrip()}"
    content = (BANNER.sub("%%MatrixMarket", text, count=1) + "\n").encode()
    try:
        rows, columns, entries, *_ = mminfo(io.BytesIO(content))
        check_shape(rows, columns)
        # SciPy takes the memory for all that the header promises, before it reads on.
        if entries > 2 * len(content):
            raise ValueError(f"it is too short for {entries:,} entries")
        matrix = mmread(io.BytesIO(content))
    except InputError:
        raise
    except (ValueError, OverflowError, RuntimeError) as error:
        raise InputError(f"It is not valid Matrix Market: {error}") from None
    labels = [str(number) for number in range(1, rows + 1)]
    return add_matrix(matrix, labels, source.options, assembly)
