"""A process that runs notebooks through Papermill, one for each folder named on its standard input.

Loading the libraries takes longer than most notebooks do. So on Linux the worker loads them once,
and each notebook gets a kernel that is a fork of it. Elsewhere forks are not safe, and each kernel
starts afresh. Either way, no notebook can see what another has done.
"""

import gc
import json
import os
import sys
import traceback
from contextlib import chdir, redirect_stderr
from pathlib import Path

import papermill
from jupyter_client import AsyncKernelManager

from ..files import write_whole
from .jobs import LOG, OUTPUT, SOURCE, STATUS, VALUES

CAN_FORK = sys.platform == "linux"


def main(many: bool) -> None:
    """If there are ``many`` notebooks, what most of them begin with is done once beforehand."""
    if CAN_FORK:
        from . import forked

        forked.load_libraries()
        if many:
            forked.warm_up()
        gc.freeze()  # or each fork would copy all objects, just to look for garbage among them
    for line in sys.stdin:
        with chdir(json.loads(line)):
            status = _run_in_fork() if CAN_FORK else _run(manager=None)
            write_whole(Path(STATUS), str(status).encode())


def _run_in_fork() -> int:
    from .forked import fork, forked_kernel

    child = fork(lambda: _run(forked_kernel()))
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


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
