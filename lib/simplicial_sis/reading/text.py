"""From bytes to text, whatever the encoding."""

import codecs
import io
from collections.abc import Iterator
from typing import Any

from ..common.errors import InputError
from . import unpack

MAX_LINES = 30_000_000
MAX_LINE = 2**20
#: How much is held at once.
BLOCK = 2**21
#: UTF-32 comes first, since its mark begins like that of UTF-16.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
#: Decodes a byte that does not fit the encoding on its own, as Windows-1252.
STRAY_BYTES = "simplicial_sis.stray_bytes"
#: With this many stray bytes for each sound letter, it is the sound ones that are an accident.
STRAYS_OF_A_CODE_PAGE = 3


def _decode_strays(error: Any) -> tuple[str, int]:
    # Bytes that the code page lacks stay distinct, so that no two labels merge.
    return error.object[error.start : error.end].decode("cp1252", "backslashreplace"), error.end


codecs.register_error(STRAY_BYTES, _decode_strays)


def as_text(stream: Any, notes: list[str]) -> io.TextIOWrapper:
    """The text, after one pass that holds none of it but checks the limits."""
    wide = _wide_encoding(stream.read(MAX_LINE))
    stream.seek(0)
    if wide:
        for _ in _blocks_within_limits(stream):
            pass
    encoding = wide or _narrow_encoding(stream, notes)
    stream.seek(0)
    return io.TextIOWrapper(stream, encoding, "strict" if wide else STRAY_BYTES)


def blocks_of(text: io.TextIOWrapper) -> Iterator[tuple[int, str]]:
    """Blocks of whole lines, each with the number of its first line."""
    number = 1
    while block := text.read(BLOCK):
        rest = text.readline(MAX_LINE)
        if "\0" in block or "\0" in rest:
            raise InputError("It is not a text file. Save the table as CSV.")
        block += rest
        stretches = range(0, len(block) - MAX_LINE + 1, MAX_LINE // 2)
        lacks_a_break = any(block.find("\n", start, start + MAX_LINE) < 0 for start in stretches)
        if lacks_a_break or len(rest) == MAX_LINE:
            raise InputError(f"A line passes the limit of {MAX_LINE:,} characters.")
        yield number, block.rstrip("\x1a")  # DOS ended its files so
        number += block.count("\n")


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in its zeros: every other byte, for plain letters.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _narrow_encoding(stream: Any, notes: list[str]) -> str:
    """UTF-8, perhaps with a few stray bytes, or else Windows-1252."""
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    sound = stray = first_line = 0
    for line, block in _blocks_within_limits(stream):
        text = decoder.decode(block, final=not block)
        if text.isascii():
            continue
        strays = len(text) - len(text.encode("utf-8", "ignore").decode())
        if strays and not stray:
            place = next(i for i, letter in enumerate(text) if "\udc80" <= letter <= "\udcff")
            first_line = line + text.count("\n", 0, place)
        stray += strays
        sound += len(text) - len(text.encode("ascii", "ignore")) - strays
    if stray > STRAYS_OF_A_CODE_PAGE * sound:
        notes.append(f"Line {first_line} is not UTF-8, so the text was read as Windows-1252.")
        return "cp1252"
    if stray:
        notes.append(
            f"Line {first_line} has a byte that is not UTF-8, so check its labels. "
            f"Such bytes read as Windows-1252: {stray:,}."
        )
    return "utf-8-sig"


def _blocks_within_limits(stream: Any) -> Iterator[tuple[int, bytes]]:
    """Each block with the number of its first line. An empty block marks the end."""
    size = lines = 0
    while block := stream.read(BLOCK):
        yield lines + 1, block
        size += len(block)
        lines += block.count(b"\n") or block.count(b"\r")
        if size > unpack.MAX_BYTES:
            raise unpack.too_large()
        if lines > MAX_LINES:
            raise InputError(f"It passes the limit of {MAX_LINES:,} lines. Use a part of the data.")
    yield lines + 1, b""
