"""Running notebooks through Papermill, several at once, each in its own kernel and folder."""

import logging
import os
import re
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed, wait
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from subprocess import DEVNULL, Popen
from tempfile import TemporaryFile
from typing import IO, Any

import nbformat
import papermill
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient.exceptions import DeadKernelError

from ..common.errors import BuildError
from ..common.machine import cores
from ..process.built_in import BUILT_IN
from .cache import RESULT
from .notebook import Notebook, tags

#: Each notebook has threads of its own, so more at once would mostly cost memory.
MAX_AT_ONCE = 4
#: Jupyter picks a kernel's ports before the kernel opens them. Now and then another program takes
#: one in between, and the kernel dies. A new start picks new ports.
MAX_STARTS = 3
FILE_PARAMETERS = "file", "contact_file", "people_file", "cases_file"
ENVIRONMENT = {
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",  # figures go into the notebook
    "OPENBLAS_NUM_THREADS": "1",  # keep sums independent of the number of cores
    "PYTHONUTF8": "1",
}
WARNING = re.compile(r"\b(?P<category>\w*Warning): (?P<text>.*)")


# Papermill would log each kernel that we stop, and each parameter whose type it cannot read.
logging.getLogger("papermill").addHandler(logging.NullHandler())


@dataclass
class Job:
    notebook: Notebook
    values: dict[str, Any]
    folder: Path
    #: The process of its kernel, once that has started.
    kernel: Popen | None = None
    is_stopped: bool = False

    def stop(self) -> None:
        """End its kernel, and let no other take its place."""
        self.is_stopped = True
        if self.kernel:
            self.kernel.kill()


def execute(jobs: Sequence[Job]) -> Generator[Job, None, None]:
    """Yield each job once its folder holds RESULT. The first failure stops them all.

    If the build is killed, the kernels notice that by themselves, and end.
    """
    # These classes look up the types of their parts on first use, which two threads must not do
    # at once.
    AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[])).client()
    # One more than the cores, since each notebook waits for its kernel now and then.
    with ThreadPoolExecutor(min(cores() + 1, MAX_AT_ONCE)) as pool:
        futures = [pool.submit(_run, job) for job in jobs]
        try:
            yield from (future.result() for future in as_completed(futures))
        finally:
            begun = [future for future in futures if not future.cancel()]
            while wait(begun, timeout=0.1).not_done:
                for job in jobs:
                    job.stop()


def _run(job: Job) -> Job:
    name, path = job.notebook.name, job.folder / RESULT
    job.folder.mkdir(parents=True, exist_ok=True)
    _run_in_a_kernel_that_starts(job)

    content = nbformat.read(path, as_version=4)
    code = [cell for cell in content.cells if cell.cell_type == "code"]
    written = [cell for cell in code if "injected-parameters" not in tags(cell)]
    for number, cell in enumerate(written, 1):
        _check_outputs(cell, where=f"Notebook {name}, code cell {number}")
    job.notebook.show_values(content, job.values)
    for part in content, *content.cells:
        # These hold times and paths, which would differ from one build to the next.
        part.metadata.pop("papermill", None)
        part.metadata.pop("execution", None)
    nbformat.write(content, path)
    return job


def _run_in_a_kernel_that_starts(job: Job) -> None:
    """Try again if the kernel fails to start, but never once the notebook's code has begun."""
    for start in range(1, MAX_STARTS + 1):
        with TemporaryFile("w+", encoding="utf-8", errors="replace") as kernel_log:
            try:
                return _run_in_a_new_kernel(job, kernel_log)
            except DeadKernelError as error:
                raise BuildError(f"Notebook {job.notebook.name} stopped: {error}") from None
            except RuntimeError as error:  # the kernel never answered
                if start == MAX_STARTS or job.is_stopped:
                    kernel_log.seek(0)
                    last_line = kernel_log.read().strip().rpartition("\n")[2]
                    raise BuildError(
                        f"Notebook {job.notebook.name} did not run, because its kernel failed to "
                        f"start {start} times: {error}\n{last_line}".rstrip()
                    ) from None


def _run_in_a_new_kernel(job: Job, kernel_log: IO[str]) -> None:
    class Kernel(AsyncKernelManager):
        """A kernel of this Python, whatever other kernels the user has installed."""

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            self.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
            place = {"cwd": str(job.folder), "env": os.environ | ENVIRONMENT}
            await super().start_kernel(**options | place, stdout=DEVNULL, stderr=kernel_log)
            job.kernel = self.provisioner.process  # type: ignore[union-attr]

    path = job.folder / RESULT
    path.write_bytes(job.notebook.source)
    with suppress(papermill.PapermillExecutionError):  # the cell's output holds the error
        papermill.execute_notebook(
            path,
            path,
            _with_whole_paths(job.values),
            kernel_name="python3",
            language="python",
            progress_bar=False,
            request_save_on_cell_execute=False,
            shutdown_kernel="immediate",
            kernel_manager_class=Kernel,
        )


def _with_whole_paths(values: dict[str, Any]) -> dict[str, Any]:
    """The notebook runs in another folder than the one to which the user's paths refer."""
    files = [name for name in FILE_PARAMETERS if values.get(name)]
    if isinstance(process := values.get("process"), str) and process.lower() not in BUILT_IN:
        files.append("process")
    return values | {name: str(Path(values[name]).resolve()) for name in files}


def _check_outputs(cell: nbformat.NotebookNode, where: str) -> None:
    """Fail on an error. Of standard error, keep only the notes that are meant for the reader."""
    for output in list(cell.outputs):
        if output.output_type == "error":
            raise BuildError(f"{where}: {output.ename}: {output.evalue}\n\n{cell.source}")
        if output.get("name") == "stderr":
            if notes := _notes(output.text, where):
                output.update(name="stdout", text=notes)
            else:
                cell.outputs.remove(output)


def _notes(stderr: str, where: str) -> str:
    """The models' own warnings, without the path that they came from. Any other is an error."""
    notes = []
    for category, text in WARNING.findall(stderr):
        if category not in ("ModelWarning", "UnusedWarning"):
            raise BuildError(f"{where} warned, and warnings are errors: {category}: {text}")
        notes.append(f"Note: {text}\n")
    return "".join(notes)
