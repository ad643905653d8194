"""Runs the commands and examples of the README and the manual, as they are written."""

import os
import re
import shlex
import signal
import subprocess
import sys
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path

import pytest
from support import ROOT, free_port, keep_chapters, run_here

from simplicial_sis.building.sources import copy_sources
from simplicial_sis.structure.synthetic import synthetic_contacts

pytestmark = pytest.mark.site
PAGES = [
    ROOT / "README.md",
    ROOT / "lib/README.md",
    *sorted((ROOT / "book" / "manual").glob("*.md")),
]
#: A call of our program that needs nothing of a shell but its quotes.
PLAIN_CALL = re.compile(r"(?m)^simplicial-sis ([^\n|&;<>$`*#]*)$")


def blocks(language, cluster=False):
    """Each page's blocks of a language. Those marked `console` install or build everything."""
    for page in PAGES:
        texts = re.findall(rf"(?s)```{language}\n(.*?)```", page.read_text("utf-8"))
        if texts := [text for text in texts if ("dask " in text) == cluster]:
            yield pytest.param("".join(texts), id=page.stem)


@pytest.fixture
def folder(tmp_path):
    """It holds the files that the manual takes for granted."""
    (tmp_path / "contacts.txt").write_text(synthetic_contacts(0, 60, 500))
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    for name, content in re.findall(
        r"(?s)Save this as `(.*?)`.*?```(?:toml|text)\n(.*?)```", manual
    ):
        (tmp_path / name).write_text(content)
    return tmp_path


def run_in_bash(script, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with (folder / "log").open("w") as log:
        shell = subprocess.Popen(
            ["bash", "-exc", script], cwd=folder, env=os.environ | {"PATH": path},
            stdout=log, stderr=log, start_new_session=True,
        )  # fmt: skip
    try:
        assert shell.wait(900) == 0, (folder / "log").read_text()
    finally:
        with suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGKILL)  # the cluster that the script left running


@pytest.mark.rerun
@pytest.mark.parametrize("script", list(blocks("bash")))
def test_commands(script, folder, one_kernel):
    """Plain calls run in this process, which has the libraries loaded. Bash runs all the rest."""
    if chapters := re.findall(r"simplicial-sis build .*--only (\w+)", script):
        copy_sources(ROOT, folder)
        keep_chapters(folder, *chapters, "section_1")  # and one that is not run
    parts = PLAIN_CALL.split(script.replace("\\\n", ""))
    for between, call in zip_longest(parts[::2], parts[1::2]):
        if between.strip():
            run_in_bash(between, folder)
        if call:
            result = run_here(*shlex.split(call), cwd=folder)
            assert result.returncode == 0, (call, result.stderr)


@pytest.mark.cluster
@pytest.mark.parametrize("script", list(blocks("bash", cluster=True)))
def test_commands_that_start_a_cluster(script, folder):
    run_in_bash(script.replace("8786", str(free_port())), folder)


@pytest.mark.parametrize("code", list(blocks("python")))
def test_examples_print_what_they_say(code, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^# (.*)", code)
