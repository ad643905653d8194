"""A process that runs notebooks through Papermill, one for each folder named on its standard input.

Loading the libraries takes longer than most notebooks do. So on Linux the worker loads them once,
and each notebook gets a kernel that is a fork of it. Elsewhere forks are not safe, and each kernel
starts afresh. Either way, no notebook can see what another has done.
"""

import gc
import json
import os
import signal
import sys
import traceback
from contextlib import chdir, redirect_stderr
from pathlib import Path

import papermill
from jupyter_client import AsyncKernelManager

from ..files import write_whole
from ..machine import share_cores
from .jobs import LOG, OUTPUT, SOURCE, STATUS, VALUES
from .processes import CAN_FORK


def main(preload: bool, sharers: int) -> None:
    """If asked to ``preload``, do once what most notebooks begin with.

    A forked kernel shares the cores with so many ``sharers``, itself included.
    """
    share_cores(sharers)
    if CAN_FORK:
        sys.modules["debugpy"] = None  # type: ignore[assignment]  # nobody debugs these kernels
        from . import forked
    if preload:
        forked.load_libraries()
    gc.freeze()  # or each fork would copy all objects, just to look for garbage among them
    for count, line in enumerate(sys.stdin):
        with chdir(json.loads(line)):
            if CAN_FORK:
                forked.fork(_watch_a_fork)  # which leaves us free for the next notebook
            else:
                _report(_run(manager=None))
        if preload and count == 0:  # only now, so that the other core has a notebook to run
            forked.warm_up()
            gc.freeze()
    if CAN_FORK:  # our input ends only if the build was killed, and its kernels should follow
        os.killpg(0, signal.SIGKILL)


def _watch_a_fork() -> None:
    """Papermill gets a process of its own, so that we can report even if that is killed."""
    from .forked import fork, forked_kernel

    child = fork(lambda: _run(forked_kernel()))
    _report(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


def _report(status: int) -> None:
    write_whole(Path(STATUS), str(status).encode())


def _run(manager: AsyncKernelManager | None) -> int:
    with open(LOG, "w", encoding="utf-8") as log, redirect_stderr(log):
        try:
            papermill.execute_notebook(
                SOURCE,
                OUTPUT,
                json.loads(Path(VALUES).read_bytes()),
                kernel_name="python3",
                language="python",
                progress_bar=False,
                request_save_on_cell_execute=False,
                shutdown_kernel="immediate",
                km=manager,
            )
        except Exception:
            traceback.print_exc()
            return 1
    return 0
