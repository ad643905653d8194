"""One kernel for many notebooks. A new one would spend seconds on loading the libraries."""

import os

from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager

from simplicial_sis.building.execute import ENVIRONMENT, MAX_STARTS

START_ANEW = """
import os, warnings
os.chdir({folder!r})
with warnings.catch_warnings():  # which makes Python forget the warnings that it has shown
    get_ipython().run_line_magic("reset", "-f")
"""


class KeptKernel(KernelManager):
    def __init__(self):
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        self._clients = []
        self.start_kernel(env=os.environ | ENVIRONMENT)

    @classmethod
    def started(cls):
        """One that answers. As in a build, another program may take a port of the first."""
        for start in range(1, MAX_STARTS + 1):
            kernel = cls()
            try:
                kernel._ready_client()
                return kernel
            except RuntimeError:
                kernel.shutdown_kernel(now=True)
                if start == MAX_STARTS:
                    raise
            finally:
                kernel._close_clients()

    def client(self, **options):
        self._clients.append(super().client(**options))
        return self._clients[-1]

    def run(self, execute_notebook, path, *arguments, **options):
        """Papermill's ``execute_notebook``, in the notebook's folder and with no names defined."""
        try:
            client = self._ready_client()
            code = START_ANEW.format(folder=str(path.parent))
            reply = client.execute_interactive(code, timeout=120)["content"]
            assert reply["status"] == "ok", reply
            self._close_clients()
            return execute_notebook(path, *arguments, **options, km=self)
        finally:
            self._close_clients()

    def _ready_client(self):
        client = self.client()
        client.start_channels()
        client.wait_for_ready(120)
        return client

    def _close_clients(self):
        """Papermill leaves its own open, if it has not started the kernel."""
        while self._clients:
            self._clients.pop().stop_channels()
