"""Runs the commands and examples of the README and the manual, as they are written."""

import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from support import ROOT

from simplicial_sis.structure.synthetic import synthetic_contacts

pytestmark = pytest.mark.site
PAGES = [ROOT / "README.md", *sorted((ROOT / "book" / "manual").glob("*.md"))]


def blocks(language):
    """Each page's blocks of a language. Those marked `console` install or build everything."""
    found = {
        p.stem: re.findall(rf"(?s)```{language}\n(.*?)```", p.read_text("utf-8")) for p in PAGES
    }
    return [pytest.param("".join(texts), id=name) for name, texts in found.items() if texts]


@pytest.mark.parametrize("script", blocks("bash"))
def test_commands(script, tmp_path):
    (tmp_path / "contacts.txt").write_text(synthetic_contacts(0, 60, 500))
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    for name, content in re.findall(
        r"(?s)Save this as `(.*?)`.*?```(?:toml|text)\n(.*?)```", manual
    ):
        (tmp_path / name).write_text(content)
    with socket.create_server(("127.0.0.1", 0)) as free:
        script = script.replace("8786", str(free.getsockname()[1]))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with (tmp_path / "log").open("w") as log:
        shell = subprocess.Popen(
            ["bash", "-exc", script], cwd=tmp_path, env=os.environ | {"PATH": path},
            stdout=log, stderr=log, start_new_session=True,
        )  # fmt: skip
    try:
        assert shell.wait(900) == 0, (tmp_path / "log").read_text()
    finally:
        with suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGKILL)  # the cluster that the script left running


@pytest.mark.parametrize("code", blocks("python"))
def test_examples_print_what_they_say(code, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^# (.*)", code)
