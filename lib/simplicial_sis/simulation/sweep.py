"""Collecting the runs of a plan, so that a failure loses none that have finished."""

import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
from tqdm import tqdm

from ..common.errors import InputError, SweepError
from ..common.questions import in_code
from .checkpoint import Checkpoint
from .plan import Plan
from .threads import Finished

#: Seconds between updates of the progress bar. In a log file, each update takes a line.
ON_TERMINAL, IN_LOG = 0.1, 2


def progress_bar(total: int, unit: str, shown: bool, initial: int = 0) -> tqdm:
    """A bar that counts to ``total`` in this ``unit``, if it is to be ``shown``."""
    pause = ON_TERMINAL if sys.stderr.isatty() else IN_LOG
    return tqdm(total=total, initial=initial, unit=unit, disable=not shown, mininterval=pause)


class Sweep:
    """The ``results`` of so many ``runs`` of a ``plan``, which :meth:`collect` fills."""

    def __init__(self, plan: Plan, runs: int) -> None:
        self.results = np.empty(runs, plan.result_type)
        self._plan = plan
        self._done = np.zeros(runs, bool)
        self._saved = 0

    def collect(
        self, start: Callable[[list[int]], Finished], path: Path | None, progress: bool
    ) -> None:
        """Fill ``results`` from the checkpoint at ``path``, and ``start`` the missing runs."""
        with ExitStack() as stack:
            checkpoint = None
            if path:
                checkpoint = Checkpoint(path, self._plan, len(self.results))
                stack.callback(checkpoint.close)
                for number, result in checkpoint.finished():
                    self._add(number, result)
                    self._saved += 1

            bar = stack.enter_context(self._progress_bar(progress))
            left = np.flatnonzero(~self._done).tolist()
            try:
                for number, result in stack.enter_context(closing(start(left))):
                    self._add(number, result)
                    if checkpoint:
                        checkpoint.save(number, result)
                        self._saved += 1
                    bar.update()
            except (SweepError, InputError) as error:
                if self._done.any():
                    error.args = (f"{error} {self._secure(path)}",)
                raise

    def _add(self, number: int, result: np.ndarray) -> None:
        self.results[number] = result
        self._done[number] = True

    def _progress_bar(self, shown: bool) -> tqdm:
        return progress_bar(len(self._done), "run", shown, initial=int(self._done.sum()))

    def _secure(self, path: Path | None) -> str:
        """Make sure that the finished runs are on disk, and say how to resume from them."""
        done = int(self._done.sum())
        in_checkpoint = f"{self._saved} finished run(s) are kept in {path}. Repeat to resume."
        if self._saved == done:
            return in_checkpoint
        try:
            rescued = self._rescue()
        except (OSError, InputError, SweepError) as error:
            return in_checkpoint if path else f"The finished runs could not be saved: {error}"
        return (
            f"{done} finished run(s) are kept in {rescued}. To resume, repeat with "
            f"{in_code(checkpoint=str(rescued))}"
        )

    def _rescue(self) -> Path:
        """Save the finished runs to a new checkpoint in a temporary folder, and give its path."""
        path = Path(tempfile.mkdtemp(prefix="simplicial-sis-"), "sweep.csv.partial")
        try:
            with closing(Checkpoint(path, self._plan, len(self.results))) as checkpoint:
                for number in np.flatnonzero(self._done).tolist():
                    checkpoint.save(number, self.results[number])
        except BaseException:
            shutil.rmtree(path.parent, ignore_errors=True)
            raise
        return path
