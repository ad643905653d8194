"""Running notebooks through Papermill, each in a process and a folder of its own."""

import json
import re
import subprocess
import time
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat

from ..errors import BuildError
from ..machine import cores
from ..process.built_in import BUILT_IN
from .notebook import Notebook, tags
from .processes import start_python, stop

#: What a job leaves in its folder.
RESULT = "result.ipynb"
#: What it needs there while it runs.
SOURCE, VALUES, OUTPUT, LOG = "source.ipynb", "values.json", "run.ipynb", "log.txt"
PAPERMILL = f"""
import json, papermill

papermill.execute_notebook(
    {SOURCE!r},
    {OUTPUT!r},
    json.load(open({VALUES!r})),
    kernel_name="python3",
    language="python",
    progress_bar=False,
    request_save_on_cell_execute=False,
    shutdown_kernel="immediate",
)
"""
#: Each notebook has threads of its own, so more at once would mostly cost memory.
MAX_AT_ONCE = 4
POLL_SECONDS = 0.05
WARNING = re.compile(r"\b(?P<category>\w*Warning): (?P<text>.*)")


@dataclass
class Job:
    notebook: Notebook
    values: dict[str, Any]
    folder: Path


def execute(jobs: Sequence[Job]) -> Generator[Job, None, None]:
    """Yield each job once its folder holds RESULT. The first failure stops them all."""
    waiting = list(jobs)
    running: dict[subprocess.Popen, Job] = {}
    at_once = min(cores(), MAX_AT_ONCE)
    try:
        while waiting or running:
            while waiting and len(running) < at_once:
                job = waiting.pop(0)
                running[_start(job)] = job
            time.sleep(POLL_SECONDS)
            ended = [process for process in running if process.poll() is not None]
            for process in ended:
                job = running.pop(process)
                _finish(job, process.returncode)
                yield job
    finally:
        for process in running:
            stop(process)


def _start(job: Job) -> subprocess.Popen:
    job.folder.mkdir(parents=True, exist_ok=True)
    (job.folder / SOURCE).write_bytes(job.notebook.source)
    values = dict(job.values)
    # The notebook runs elsewhere, so it needs whole paths.
    if values.get("file"):
        values["file"] = str(Path(values["file"]).resolve())
    process = values.get("process")
    if isinstance(process, str) and process.lower() not in BUILT_IN:
        values["process"] = str(Path(process).resolve())
    (job.folder / VALUES).write_text(json.dumps(values))
    with (job.folder / LOG).open("wb") as log:
        return start_python(PAPERMILL, folder=job.folder, log=log)


def _finish(job: Job, status: int) -> None:
    name, path = job.notebook.name, job.folder / OUTPUT
    content = nbformat.read(path, as_version=4) if path.exists() else nbformat.v4.new_notebook()
    code = [cell for cell in content.cells if cell.cell_type == "code"]
    written = [cell for cell in code if "injected-parameters" not in tags(cell)]
    for number, cell in enumerate(written, 1):
        _check_outputs(cell, where=f"Notebook {name}, code cell {number}")
    if status:
        log = (job.folder / LOG).read_text("utf-8", "replace").strip().splitlines()
        cause = log[-1] if log else f"status {status}"
        raise BuildError(f"Notebook {name} stopped: {cause}")

    job.notebook.show_values(content, job.values)
    for part in content, *content.cells:
        # These hold times and paths, which would differ from one build to the next.
        part.metadata.pop("papermill", None)
        part.metadata.pop("execution", None)
    nbformat.write(content, job.folder / RESULT)
    for scratch in SOURCE, VALUES, OUTPUT, LOG:
        (job.folder / scratch).unlink()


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
        if category != "ModelWarning":
            raise BuildError(f"{where} warned, and warnings are errors: {category}: {text}")
        notes.append(f"Note: {text}\n")
    return "".join(notes)
