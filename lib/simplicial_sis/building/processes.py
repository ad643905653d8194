"""Starting and ending the Python processes of a build."""

import os
import subprocess
import sys
from contextlib import suppress
from typing import IO

import psutil

ENVIRONMENT = {
    "JUPYTER_PREFER_ENV_PATH": "1",  # use this environment's kernel, and not the user's
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",  # figures go into the notebook
    "OPENBLAS_NUM_THREADS": "1",  # keep sums independent of the number of cores
    "PYTHONUTF8": "1",
}
PRELUDE = "from simplicial_sis.tuning import tune_process; tune_process(); "
#: Elsewhere it is not safe to fork a process that has loaded our libraries.
CAN_FORK = sys.platform == "linux"


def start_python(code: str, log: IO) -> subprocess.Popen:
    return subprocess.Popen(
        [sys.executable, "-P", "-c", PRELUDE + code],
        env=os.environ | ENVIRONMENT,
        stdin=subprocess.PIPE,
        stdout=log,
        stderr=subprocess.STDOUT,
        start_new_session=True,  # so that Ctrl-C reaches us alone, and we end it in order
    )


def tell(process: subprocess.Popen, line: str) -> None:
    """Write to its standard input. If it has ended, its status says so."""
    with suppress(OSError):
        os.write(process.stdin.fileno(), f"{line}\n".encode())  # type: ignore[union-attr]


def stop(process: subprocess.Popen) -> None:
    """End a process and those that it started, such as a kernel."""
    with suppress(psutil.Error):
        parent = psutil.Process(process.pid)
        parent.suspend()  # or it might start another meanwhile
        for child in parent.children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
    process.kill()
    process.communicate()
