"""Finished runs kept on disk, so that an interrupted sweep can resume."""

import hashlib
import sqlite3
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..structure.complex import Complex
from .run import Plan

FORMAT_VERSION = 1


def _fingerprint(plan: Plan) -> str:
    s = plan.structure
    parts: list = [plan.lam, plan.lam_delta, plan.rho0, plan.times]
    parts += [s.links, s.triangles] if isinstance(s, Complex) else [[s.k, s.k_delta, s.hypergraph]]
    parts.append([s.n, plan.t_max, plan.discrete * plan.mu, plan.own_degrees])
    digests = [hashlib.sha256(np.asarray(part, "<f8").tobytes()).hexdigest() for part in parts]
    return hashlib.sha256(" ".join([str(plan.seed), *digests]).encode()).hexdigest()


class Checkpoint:
    """An SQLite file with the settings' fingerprint and a row for each finished run."""

    def __init__(self, path: Path, plan: Plan) -> None:
        expected = [(FORMAT_VERSION, _fingerprint(plan))]
        try:
            self._file = sqlite3.connect(path)
            self._file.execute("PRAGMA synchronous = NORMAL")
            with self._file:
                self._file.execute("BEGIN")
                if not self._file.execute("SELECT name FROM sqlite_master").fetchall():
                    self._file.execute("CREATE TABLE sweep (version, fingerprint)")
                    self._file.execute("CREATE TABLE runs (number INTEGER PRIMARY KEY, result)")
                    self._file.executemany("INSERT INTO sweep VALUES (?, ?)", expected)
            found = self._file.execute("SELECT version, fingerprint FROM sweep").fetchall()
        except sqlite3.Error as error:
            raise InputError(f"{path} cannot hold the sweep's progress: {error}.") from None
        if found != expected:
            self.close()
            raise InputError(
                f"{path} holds an unfinished sweep with other settings. Repeat its command to "
                "finish it, delete the file, or choose another name."
            )

    def finished(self, runs: int) -> Iterator[tuple[int, np.ndarray]]:
        for number, blob in self._file.execute("SELECT * FROM runs WHERE number < ?", [runs]):
            yield number, np.frombuffer(blob, "<f8")

    def save(self, number: int, result: np.ndarray) -> None:
        with self._file:
            blob = result.astype("<f8").tobytes()
            self._file.execute("INSERT OR REPLACE INTO runs VALUES (?, ?)", [number, blob])

    def close(self) -> None:
        self._file.close()
