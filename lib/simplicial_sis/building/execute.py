"""Running notebooks through Papermill, each in a kernel and a folder of its own."""

import json
import re
import subprocess
import time
from collections.abc import Generator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import nbformat

from ..errors import BuildError
from ..machine import cores
from ..process.built_in import BUILT_IN
from .jobs import LOG, OUTPUT, RESULT, SOURCE, STATUS, VALUES
from .notebook import Notebook, tags
from .processes import CAN_FORK, start_python, stop, tell

WORKER = "from simplicial_sis.building.worker import main; main(preload={}, sharers={})"
#: Each notebook has threads of its own, so more at once would mostly cost memory.
MAX_AT_ONCE = 4
#: Among fewer notebooks than this, a slow one may soon be alone, and so each may use every core.
MANY = 12
FILE_PARAMETERS = "file", "contact_file", "people_file"
POLL_SECONDS = 0.02
WARNING = re.compile(r"\b(?P<category>\w*Warning): (?P<text>.*)")


@dataclass
class Job:
    notebook: Notebook
    values: dict[str, Any]
    folder: Path


def execute(jobs: Sequence[Job]) -> Generator[Job, None, None]:
    """Yield each job once its folder holds RESULT. The first failure stops them all."""
    waiting = list(jobs)
    running: list[tuple[Job, subprocess.Popen]] = []
    # One more than the cores, since each notebook waits for its kernel now and then.
    at_once = min(cores() + 1, MAX_AT_ONCE, len(jobs))
    sharers = at_once if len(jobs) >= MANY else 1
    with ExitStack() as workers, TemporaryFile() as log:
        # A worker is listed once for each notebook that it can still take.
        idle: list[subprocess.Popen] = []
        while len(idle) < at_once:
            worker = start_python(WORKER.format(CAN_FORK and len(jobs) > at_once, sharers), log)
            workers.callback(stop, worker)
            idle += [worker] * (at_once if CAN_FORK else 1)
        while waiting or running:
            while waiting and idle:
                running.append((waiting.pop(0), idle.pop()))
                _hand_over(*running[-1])
            time.sleep(POLL_SECONDS)
            for job, worker in list(running):
                if (job.folder / STATUS).exists():
                    running.remove((job, worker))
                    idle.append(worker)
                    _finish(job)
                    yield job
                elif worker.poll() is not None:
                    log.seek(0)
                    raise _stopped(job, log.read(), worker.returncode)


def _stopped(job: Job, log: bytes, status: int) -> BuildError:
    lines = log.decode("utf-8", "replace").strip().splitlines()
    cause = lines[-1] if lines else f"status {status}"
    return BuildError(f"Notebook {job.notebook.name} stopped: {cause}")


def _hand_over(job: Job, worker: subprocess.Popen) -> None:
    job.folder.mkdir(parents=True, exist_ok=True)
    (job.folder / SOURCE).write_bytes(job.notebook.source)
    values = dict(job.values)
    # The notebook runs elsewhere, so it needs whole paths.
    for name in FILE_PARAMETERS:
        if values.get(name):
            values[name] = str(Path(values[name]).resolve())
    process = values.get("process")
    if isinstance(process, str) and process.lower() not in BUILT_IN:
        values["process"] = str(Path(process).resolve())
    (job.folder / VALUES).write_text(json.dumps(values))
    (job.folder / LOG).touch()
    tell(worker, json.dumps(str(job.folder.resolve())))


def _finish(job: Job) -> None:
    name, path = job.notebook.name, job.folder / OUTPUT
    content = nbformat.read(path, as_version=4) if path.exists() else nbformat.v4.new_notebook()
    code = [cell for cell in content.cells if cell.cell_type == "code"]
    written = [cell for cell in code if "injected-parameters" not in tags(cell)]
    for number, cell in enumerate(written, 1):
        _check_outputs(cell, where=f"Notebook {name}, code cell {number}")
    if status := int((job.folder / STATUS).read_text()):
        raise _stopped(job, (job.folder / LOG).read_bytes(), status)

    job.notebook.show_values(content, job.values)
    for part in content, *content.cells:
        # These hold times and paths, which would differ from one build to the next.
        part.metadata.pop("papermill", None)
        part.metadata.pop("execution", None)
    nbformat.write(content, job.folder / RESULT)
    for scratch in SOURCE, VALUES, OUTPUT, LOG, STATUS:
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
