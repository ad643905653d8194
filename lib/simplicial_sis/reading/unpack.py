"""Getting at the bytes inside compressed files and archives. Nothing is written to disk."""

import bz2
import gzip
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from ..common.errors import InputError
from ..common.questions import verbatim
from .options import Options
from .workbook import WORKBOOK, sheet_as_text

MAX_BYTES = 2**30
MAX_ARCHIVE_FILES = 10_000
#: Enough for a compressed table in a compressed tar in a zip.
MAX_LAYERS = 4
NAMES_SHOWN = 20

#: The first bytes of each kind of compression, and what undoes it.
COMPRESSIONS: dict[bytes, Callable] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d(1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
COMPRESSED_NAME = re.compile(r"\.(gz|bz2|xz)$", re.IGNORECASE)
ZIP = b"PK\x03\x04", b"PK\x05\x06"
TAR = re.compile(rb".{257}ustar( +\0|\0)", re.DOTALL)
OTHER_ARCHIVES = b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!\x1a"
DAMAGED = OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError

#: What operating systems add to an archive, and what people add to describe its data.
LITTER = re.compile(r"(^|/)(__MACOSX/|\._|\.DS_Store$|Thumbs\.db$)")
DOCUMENTATION = re.compile(r"(^|/)(readme|licen[cs]e|citation|meta\.)[^/]*$|\.(md|pdf)$", re.I)
#: Benson's format spreads one complex over several files.
BENSON_PART = re.compile(r"(?P<stem>.*)-(?P<part>nverts|simplices|times)(?P<ending>\..*)?")


@dataclass
class Folder:
    """The files of a folder or an archive."""

    has: Callable[[str], bool]
    open: Callable[[str], Any]


@dataclass
class Unpacked:
    """A file's plain bytes, with its name and the folder in which it was found."""

    name: str
    stream: Any
    folder: Folder


def folder_of(path: Path) -> Folder:
    return Folder(
        has=lambda name: (path.parent / name).is_file(),
        open=lambda name: (path.parent / name).open("rb"),
    )


def unpack(
    folder: Folder, name: str, options: Options, notes: list[str], closing: ExitStack
) -> Unpacked:
    """Peel off one layer after another. Each is known by its first bytes, not by its name."""
    stream = closing.enter_context(folder.open(name))
    for _ in range(MAX_LAYERS + 1):
        start = stream.read(tarfile.BLOCKSIZE)
        stream.seek(0)
        if undo := next(
            (undo for mark, undo in COMPRESSIONS.items() if re.match(mark, start)), None
        ):
            stream = closing.enter_context(undo(stream))
            name = COMPRESSED_NAME.sub("", name)
        elif start.startswith(ZIP) or TAR.match(start):
            list_files = _zip_files if start.startswith(ZIP) else _tar_files
            files, open_file = list_files(stream, closing)
            if WORKBOOK in files:
                choose = partial(
                    _choose, options=options, notes=notes, whole="workbook", part="sheet"
                )
                return Unpacked("sheet.csv", sheet_as_text(stream, choose, notes), folder)
            chosen = _choose(files, options, notes)
            # Benson's two files may each be alone in an archive, side by side.
            if len(files) > 1:
                folder = _folder_around(chosen, files, open_file)
            if len(files) > 1 or not BENSON_PART.fullmatch(name):
                name = PurePosixPath(chosen).name
            stream = closing.enter_context(open_file(chosen))
        elif start.startswith(OTHER_ARCHIVES):
            raise InputError("It is packed with Zstandard, 7-Zip or RAR. Unpack it first.")
        else:
            return Unpacked(name, stream, folder)
    raise InputError(f"It passes the limit of {MAX_LAYERS} layers of packing. Unpack it first.")


def too_large() -> InputError:
    return InputError(
        f"It passes the limit of {MAX_BYTES / 2**30:g} GiB, once unpacked. Use a part of the data."
    )


def _zip_files(stream: Any, closing: ExitStack) -> tuple[list[str], Callable]:
    def open_file(name: str) -> Any:
        if archive.getinfo(name).file_size > MAX_BYTES:
            raise too_large()
        try:
            return archive.open(name)
        except (RuntimeError, ValueError) as error:  # a password, or an unknown compression
            raise zipfile.BadZipFile(error) from None

    try:
        archive = closing.enter_context(zipfile.ZipFile(stream))
    except (RuntimeError, ValueError) as error:
        raise zipfile.BadZipFile(error) from None
    names = [name for name in archive.namelist() if not name.endswith("/")]
    if WORKBOOK in names:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise too_large()
    elif "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError("It is a spreadsheet or a document. Save the table as CSV or .xlsx.")
    return [name for name in names if not LITTER.search(name)], open_file


def _tar_files(stream: Any, closing: ExitStack) -> tuple[list[str], Callable]:
    # A tar has no index, so listing it means unpacking all of it.
    while stream.read(2**20):
        if stream.tell() > MAX_BYTES:
            raise too_large()
    stream.seek(0)
    archive = closing.enter_context(tarfile.TarFile(fileobj=stream))
    names = []
    for count, entry in enumerate(archive, 1):
        if count > MAX_ARCHIVE_FILES:
            raise InputError(f"It passes the limit of {MAX_ARCHIVE_FILES:,} files. Unpack it.")
        if entry.isfile() and not LITTER.search(entry.name):
            names.append(entry.name)
    return names, archive.extractfile


def _choose(
    files: list[str], options: Options, notes: list[str], whole: str = "archive", part: str = "file"
) -> str:
    """The file that was asked for, or else the only one that can hold data."""
    if not files:
        raise InputError(f"The {whole} is empty, so it holds no contacts.")
    tables = [name for name in files if not DOCUMENTATION.search(name)] or files
    wanted = None if "member" in options.used else options.member
    if wanted:
        exact = [name for name in files if PurePosixPath(name) == PurePosixPath(wanted)]
        matches = exact or [name for name in files if PurePosixPath(name).name == wanted]
        if len(matches) == 1:
            options.used.add("member")
            return matches[0]
    tables = _one_for_bensons_files(tables)
    # A number may still pick a complex inside the only table.
    if len(tables) == 1 and (not wanted or wanted.isdecimal()):
        if len(files) > 1:
            name = verbatim(tables[0])
            notes.append(f"Of the {whole}'s {len(files):,} {part}s, {name} holds the data.")
        return tables[0]
    problem = f"The {whole} holds {len(tables):,} {part}s that could be read."
    if wanted:
        problem = f"The {whole} has no single {part} called {wanted!r}."
    choices = [f"\n  {options.to_pick(name)}" for name in tables[:NAMES_SHOWN]]
    more = "\n  …" if len(tables) > NAMES_SHOWN else ""
    raise InputError(f"{problem} Pick one:{''.join(choices)}{more}")


def _one_for_bensons_files(names: list[str]) -> list[str]:
    """The names, without those that only go with a -simplices file."""
    parts = [part for part in map(BENSON_PART.fullmatch, names) if part]
    main = [part for part in parts if part["part"] == "simplices"]
    stems = tuple(f"{part['stem']}-" for part in main)
    return [part[0] for part in main] + [name for name in names if not name.startswith(stems)]


def _folder_around(chosen: str, files: list[str], open_file: Callable) -> Folder:
    parent = chosen.removesuffix(PurePosixPath(chosen).name)
    return Folder(
        has=lambda name: parent + name in files, open=lambda name: open_file(parent + name)
    )
