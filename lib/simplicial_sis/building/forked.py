"""A Jupyter kernel that is a fork of this process, and so has its libraries loaded."""

import os
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from io import BytesIO
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any

import nbformat
import psutil
from ipykernel.kernelapp import IPKernelApp
from jupyter_client import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner

import simplicial_sis as sis

#: What kernels and chapters would otherwise each load for themselves.
LIBRARIES = [
    "ipykernel.debugger",
    "IPython.core.completerlib",
    "IPython.core.debugger",
    "IPython.core.magics.execution",
    "IPython.core.oinspect",
    "fontTools.subset",
    "matplotlib.backends.backend_pdf",
    "pandas",
    "scipy.stats",
    "sympy.physics.units",
    "tornado.platform.asyncio",
]


def load_libraries() -> None:
    for library in LIBRARIES:
        import_module(library)
    for name in "plot", "page", "simulate", "PairModel", "GroupModel", "DegreeModel", "read":
        getattr(sis, name)


def warm_up() -> None:
    """Derive the paper's models, load the compiled loops and notebooks' schema, and find fonts."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    from ..publish.style import STYLE

    nbformat.validate(nbformat.v4.new_notebook())
    rsc = sis.RSC(n=100)
    for name, model in sis.models(rsc, ["individual", "pair", "degree", "group"]).items():
        for lam_delta in 0, 1:  # without one of its reactions, a process has equations of its own
            model.stationary(lam=2, lam_delta=lam_delta)
            model.threshold(lam_delta)
            if name in ("individual", "pair"):
                model.stationary(lam=0, lam_delta=lam_delta)
                model.fold(lam_delta)
    sis.simulate(rsc, lam=2, lam_delta=1, runs=1, t_max=1)
    sis.analysis.fast_system()
    sis.analysis.disease_free_jacobian()
    with rc_context(STYLE):
        figure = Figure()
        figure.subplots().plot([], label=sis.plot.LAM_DELTA)
        figure.legend(title=sis.plot.LAM)
        figure.savefig(BytesIO())


def fork(work: Callable[[], int | None]) -> int:
    """Do the ``work`` in a copy of this process, which then ends. Return the copy's number."""
    if child := os.fork():
        return child
    status = 1
    try:
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # the worker's orders are not for it
        status = work() or 0
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(status)


def forked_kernel() -> AsyncKernelManager:
    """Call this before any thread or event loop starts, since those do not survive a fork."""
    ours, theirs = Pipe()

    def be_a_kernel() -> None:
        ours.close()
        # Matplotlib finds its kernel when it is loaded. If that was before, it must be told.
        backend = "inline" if "matplotlib" in sys.modules else None
        app = IPKernelApp.instance(matplotlib=backend, parent_handle=os.getppid())
        app.initialize(theirs.recv())
        app.start()

    manager = AsyncKernelManager(kernel_name="python3")
    manager.provisioner = Provisioner(Kernel(fork(be_a_kernel)), ours, manager)
    return manager


class Kernel(psutil.Process):
    """As much of ``subprocess.Popen`` as Jupyter uses."""

    stdin = stdout = stderr = None

    def poll(self) -> int | None:
        with suppress(psutil.TimeoutExpired):
            return self.wait(timeout=0)
        return None


class Provisioner(LocalProvisioner):
    """In place of starting a process, it sends its arguments to the ``kernel`` that waits."""

    def __init__(self, kernel: Kernel, pipe: Connection, manager: AsyncKernelManager) -> None:
        super().__init__(kernel_id="forked", kernel_spec=manager.kernel_spec, parent=manager)
        self._kernel, self._pipe = kernel, pipe

    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        self._pipe.send(cmd[cmd.index("-f") :])
        self.process, self.pid = self._kernel, self._kernel.pid
        return self.connection_info
