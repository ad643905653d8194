"""Running notebooks through Papermill, each in a process and a folder of its own."""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
import psutil

from ..errors import BuildError
from ..machine import cores
from .notebook import Notebook, tags

RESULT = "result.ipynb"
#: Prefer this environment's kernel, and keep sums independent of the number of cores.
ENVIRONMENT = {"JUPYTER_PREFER_ENV_PATH": "1", "OPENBLAS_NUM_THREADS": "1", "PYTHONUTF8": "1"}
#: With JupyterLab comes an optional checker of URLs, whose import costs each process seconds.
PRELUDE = "import sys; sys.modules['rfc3987_syntax'] = None; "


@dataclass
class Job:
    notebook: Notebook
    values: dict[str, Any]
    folder: Path


def execute(jobs: Sequence[Job]) -> Generator[Job, None, None]:
    """Yield each job once its folder holds RESULT. The first failure stops them all."""
    waiting = list(jobs)
    running: dict[subprocess.Popen, Job] = {}
    try:
        while waiting or running:
            while waiting and len(running) < min(cores(), 4):
                running[_start(waiting[0])] = waiting[0]
                del waiting[0]
            time.sleep(0.05)
            for process in [process for process in running if process.poll() is not None]:
                yield _finish(running.pop(process), process.returncode)
    finally:
        for process in running:
            stop(process)


def stop(process: subprocess.Popen) -> None:
    """End a process and those that it started, such as a kernel."""
    with suppress(psutil.Error):
        parent = psutil.Process(process.pid)
        parent.suspend()
        for child in parent.children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
    process.kill()
    process.wait()


def _start(job: Job) -> subprocess.Popen:
    job.folder.mkdir(parents=True, exist_ok=True)
    (job.folder / "source.ipynb").write_bytes(job.notebook.source)
    values = dict(job.values)
    if values.get("file"):
        values["file"] = str(Path(values["file"]).resolve())
    (job.folder / "values.json").write_text(json.dumps(values))
    run = (
        "import json, papermill; papermill.execute_notebook('source.ipynb', 'run.ipynb', "
        "json.load(open('values.json')), kernel_name='python3', language='python', "
        "progress_bar=False, request_save_on_cell_execute=False, shutdown_kernel='immediate')"
    )
    with (job.folder / "log.txt").open("wb") as log:
        return subprocess.Popen(
            [sys.executable, "-c", PRELUDE + run], cwd=job.folder, env=os.environ | ENVIRONMENT,
            stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True,
        )  # fmt: skip


def _finish(job: Job, status: int) -> Job:
    name, path = job.notebook.name, job.folder / "run.ipynb"
    content = nbformat.read(path, 4) if path.exists() else nbformat.v4.new_notebook()
    code = [cell for cell in content.cells if cell.cell_type == "code"]
    for number, cell in enumerate((c for c in code if "injected-parameters" not in tags(c)), 1):
        where = f"Notebook {name}, code cell {number}"
        for output in list(cell.outputs):
            if output.output_type == "error":
                raise BuildError(f"{where}: {output.ename}: {output.evalue}\n\n{cell.source}")
            if output.get("name") == "stderr":
                found = re.findall(r"\b(\w*Warning): (.*)", output.text)
                if others := [": ".join(w) for w in found if w[0] != "ModelWarning"]:
                    raise BuildError(f"{where} warned, and warnings are errors: {others[0]}")
                # The model's own warnings are for the reader, without the path that they came from.
                output.update(name="stdout", text="".join(f"Note: {text}\n" for _, text in found))
                if not found:
                    cell.outputs.remove(output)
    if status:
        log = (job.folder / "log.txt").read_text("utf-8", "replace").strip().splitlines()
        raise BuildError(f"Notebook {name} stopped: {log[-1] if log else f'status {status}'}")
    job.notebook.show_values(content, job.values)
    for part in content, *content.cells:
        part.metadata.pop("papermill", None)
        part.metadata.pop("execution", None)
    nbformat.write(content, job.folder / RESULT)
    for scratch in "source.ipynb", "run.ipynb", "values.json", "log.txt":
        (job.folder / scratch).unlink()
    return job
