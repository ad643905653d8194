"""Finished runs kept on disk, so that an interrupted sweep can resume.

The file is SQLite. Its table ``sweep`` holds the format's version and the plan's fingerprint.
``runs`` holds each run's number and result, and from format 2 on its random stream and a checksum.
A result is the bytes of one record of the plan's ``result_type``.
"""

import sqlite3
import warnings
import zlib
from collections.abc import Iterator
from contextlib import closing
from itertools import count
from pathlib import Path

import numpy as np

from ..common.errors import InputError, ModelWarning, SweepError
from .plan import Plan
from .version import EVENTS_VERSION, stream_version

FORMAT_VERSION = 2
#: Format 1 recorded no stream. This is the one of the release that wrote it.
FORMAT_1_STREAM = b"1-a3a02270"
INSERT = "INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?)"
# Damage can change the type of a value, or remove it.
SELECT = """SELECT number, CAST(ifnull(result, '') AS BLOB), CAST(ifnull(stream, '') AS BLOB),
    CAST(checksum AS INTEGER) FROM runs"""
START_AGAIN = "It is left as it is. To start again, move it away or choose another name."


class Checkpoint:
    """The saved runs of a ``plan``. The file is made, replaced or brought up to date as needed."""

    def __init__(self, path: Path, plan: Plan, runs: int) -> None:
        self.path = path
        self._plan = plan
        self._runs = runs
        of_events = f"-events-{EVENTS_VERSION}" if plan.by_events else ""
        self._stream = f"{stream_version()}{of_events}".encode()
        try:
            if _is_damaged(path):
                _set_aside(path)
            self._file = _open(path, plan)
        except sqlite3.Error as error:
            advice = f" {START_AGAIN}" if path.is_file() else ""
            raise InputError(f"{path} cannot hold the sweep's progress: {error}.{advice}") from None

    def finished(self) -> Iterator[tuple[int, np.ndarray]]:
        """The number and result of each sound run in the file.

        It warns of damaged runs, and of those from another version of the random stream.
        """
        damaged = foreign = 0
        rows = self._file.execute(f"{SELECT} WHERE number BETWEEN 0 AND ?", [self._runs - 1])
        for number, blob, stream, checksum in rows:
            if checksum == _checksum(number, blob, stream) and self._is_result(blob):
                if stream != self._stream:
                    foreign += 1
                yield number, np.frombuffer(blob, self._plan.result_type)[0]
            else:
                damaged += 1
        if damaged:
            _warn(f"{self.path} holds {damaged} damaged run(s), which are simulated again.")
        if foreign:
            _warn(
                f"{self.path} holds {foreign} run(s) from another version of the random stream. "
                "They are valid and are kept, but a new sweep with this seed would differ."
            )

    def _is_result(self, blob: bytes) -> bool:
        """Whether these bytes have the size of a result, and all its shares lie from 0 to 1."""
        if len(blob) != self._plan.result_type.itemsize:
            return False
        result = np.frombuffer(blob, self._plan.result_type)
        parts = result["stationary"], result["shares"], result["square"]
        return all(((shares >= 0) & (shares <= 1)).all() for shares in parts)

    def save(self, number: int, result: np.ndarray) -> None:
        """Write the ``result`` of run ``number`` to the file at once."""
        row = number, result.tobytes(), self._stream
        try:
            with self._file:
                self._file.execute(INSERT, [*row, _checksum(*row)])
        except sqlite3.Error as error:
            raise SweepError(f"{self.path} can no longer be written: {error}.") from None

    def close(self) -> None:
        self._file.close()


def runs_beyond(path: Path, runs: int) -> int:
    """How many finished runs the checkpoint at ``path`` holds besides the first ``runs``."""
    with closing(sqlite3.connect(path)) as file:
        return file.execute("SELECT count(*) FROM runs WHERE number >= ?", [runs]).fetchone()[0]


def _warn(message: str) -> None:
    warnings.warn(message, ModelWarning, stacklevel=2)


def _checksum(number: int, blob: bytes, stream: bytes) -> int:
    return zlib.crc32(b"%d %b %b" % (number, stream, blob))


def _open(path: Path, plan: Plan) -> sqlite3.Connection:
    file = sqlite3.connect(path)
    try:
        file.execute("PRAGMA synchronous = NORMAL")
        with file:
            file.execute("BEGIN")  # so that a file is made or migrated whole, or not at all
            if not file.execute("SELECT name FROM sqlite_master").fetchall():
                _create(file, plan)
            if _format_of(file, path, plan) == 1:
                _migrate_from_1(file)
            file.execute(f"{SELECT} LIMIT 1")  # fails now if the table is not ours
    except BaseException:
        file.close()
        raise
    return file


def _create(file: sqlite3.Connection, plan: Plan) -> None:
    file.execute("CREATE TABLE sweep (version, fingerprint)")
    file.execute("CREATE TABLE runs (number INTEGER PRIMARY KEY, result, stream, checksum)")
    file.execute("INSERT INTO sweep VALUES (?, ?)", [FORMAT_VERSION, plan.fingerprint()])


def _format_of(file: sqlite3.Connection, path: Path, plan: Plan) -> int:
    """The version of the file's format, once it is clear that the file belongs to this plan."""
    row = file.execute("SELECT version, fingerprint FROM sweep").fetchone()
    version, fingerprint = row or (None, None)
    if version not in (1, FORMAT_VERSION):
        raise InputError(
            f"{path} is damaged, or from a later simplicial-sis: its format is {version}. "
            f"{START_AGAIN}"
        )
    if fingerprint != plan.fingerprint():
        raise InputError(
            f"{path} holds an unfinished sweep with other settings. Repeat its command to "
            "finish it, delete the file, or choose another name."
        )
    return version


def _migrate_from_1(file: sqlite3.Connection) -> None:
    file.create_function("checksum_of", 3, _checksum)
    file.execute("ALTER TABLE runs ADD COLUMN stream")
    file.execute("ALTER TABLE runs ADD COLUMN checksum")
    file.execute("UPDATE runs SET stream = ?", [FORMAT_1_STREAM])
    file.execute(
        "UPDATE runs SET checksum = checksum_of(number, CAST(result AS BLOB), stream) "
        "WHERE length(result) > 0"
    )
    file.execute("UPDATE sweep SET version = ?", [FORMAT_VERSION])


def _is_damaged(path: Path) -> bool:
    """Whether the file's own structure is broken, as when a copy was cut short."""
    if not path.is_file():
        return False
    with closing(sqlite3.connect(path)) as file:
        try:
            (verdict,) = file.execute("PRAGMA quick_check").fetchone()
        except sqlite3.DatabaseError as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_CORRUPT:
                return True
            raise
        (page_size,) = file.execute("PRAGMA page_size").fetchone()
    return verdict != "ok" or path.stat().st_size % page_size != 0


def _set_aside(path: Path) -> None:
    """Give a damaged file a name that is still free, and warn of it."""
    names = (path.with_name(f"{path.name}.damaged-{attempt}") for attempt in count(1))
    kept = path.rename(next(name for name in names if not name.exists()))
    _warn(f"{path} was damaged. It is kept as {kept.name}, and its runs are simulated again.")
