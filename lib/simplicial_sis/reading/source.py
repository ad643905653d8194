"""A file that is being read, with the user's options: what every format is given."""

from collections.abc import Iterator
from contextlib import ExitStack
from io import TextIOWrapper
from pathlib import PurePosixPath

from ..common.errors import InputError
from .options import Options
from .text import as_text, blocks_of
from .unpack import Folder, unpack

#: How many characters a format may look at for its signature.
HEAD = 2**16
#: JSON, XML and the like are parsed whole, and take ten times their size in memory.
MAX_DOCUMENT = 200_000_000


class Source:
    """The file ``name`` of a folder. ``closing`` closes it, and ``notes`` takes remarks on it."""

    def __init__(
        self, folder: Folder, name: str, options: Options, notes: list[str], closing: ExitStack
    ) -> None:
        unpacked = unpack(folder, name, options, notes, closing)
        self.options = options
        #: The name of the innermost file, and its ending in lower case.
        self.name = unpacked.name
        self.suffix = PurePosixPath(self.name).suffix.lower()
        self.folder = unpacked.folder
        self._notes, self._closing = notes, closing
        self._text = as_text(unpacked.stream, notes)
        self.head = self._text.read(HEAD)

    def text(self) -> TextIOWrapper:
        """The text from its start."""
        self._text.seek(0)
        return self._text

    def blocks(self) -> Iterator[tuple[int, str]]:
        """Blocks of whole lines, each with the number of its first line."""
        return blocks_of(self.text())

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number."""
        for first, block in self.blocks():
            yield from enumerate(block.removesuffix("\n").split("\n"), first)

    def document(self) -> str:
        """The whole text, for formats that cannot be read line by line."""
        content = self.text().read(MAX_DOCUMENT + 1)
        if len(content) > MAX_DOCUMENT:
            raise InputError(f"It passes the limit of {MAX_DOCUMENT:,} characters for its format.")
        return content

    def neighbour(self, name: str) -> "Source":
        """Another file of the same folder or archive."""
        return Source(self.folder, name, Options(), self._notes, self._closing)
