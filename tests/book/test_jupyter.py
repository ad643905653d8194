"""Downloaded notebooks in a real JupyterLab, each alone in its folder."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time

import pytest
from support import ELSEWHERE

from simplicial_sis.building.processes import PRELUDE

pytestmark = pytest.mark.site
SETTINGS = {"notebook-extension/tracker": {"windowingMode": "none"}}
PROSE = """() => {
  const notebook = document.querySelector(".jp-Notebook").cloneNode(true);
  notebook.querySelectorAll(".jp-Editor, .jp-InputPlaceholder, pre, code, mjx-container")
    .forEach((x) => x.remove());
  return notebook.textContent;
}"""


@pytest.fixture
def lab(tmp_path, browser):
    """A function that opens a notebook, and returns its tab."""
    for name, values in SETTINGS.items():
        path = tmp_path / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values))
    folders = {
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
        "JUPYTER_RUNTIME_DIR": "runtime",
    }
    token = secrets.token_hex()
    environment = os.environ | {name: str(tmp_path / x) for name, x in folders.items()}
    flags = [
        "--ip=127.0.0.1",
        "--no-browser",
        "--allow-root",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LanguageServerManager.autodetect=False",  # it would ask npm
    ]
    command = [sys.executable, "-c", PRELUDE + "from jupyterlab.labapp import main; main()", *flags]
    server = subprocess.Popen(command, cwd=tmp_path, env=environment | {"JUPYTER_TOKEN": token})
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    context.route(ELSEWHERE, lambda route: route.abort())

    def open_notebook(path):
        shutil.copy(path, tmp_path)
        while not (found := [*tmp_path.glob("runtime/jpserver-*-open.html")]):
            assert server.poll() is None
            time.sleep(0.2)
        port = json.loads(next(found[0].parent.glob("jpserver-*.json")).read_text())["port"]
        tab = context.new_page()
        tab.set_default_timeout(90_000)
        tab.goto(f"http://127.0.0.1:{port}/doc/tree/{path.name}?token={token}")
        tab.wait_for_selector(".jp-Notebook h2:has-text('The rest of the book')")
        return tab

    yield open_notebook
    context.close()
    server.terminate()
    server.wait(60)


def test_the_central_chapter_reads_as_it_does_on_the_site(site, lab):
    from playwright.sync_api import expect

    tab = lab(site / "_sources" / "notebooks" / "section_3b.ipynb")
    notebook = tab.locator(".jp-Notebook")
    shown = notebook.locator(".jp-RenderedMarkdown")  # and not the editors behind them
    for words in "pip install", "All flows between the states of a link", "climbs to 0.64":
        expect(shown.get_by_text(words).first).to_be_visible(timeout=60_000)
    tab.wait_for_function(f"!/[$]/.test(({PROSE})())")
    assert re.findall(r"\\[a-zA-Z]+|\{\w+:?\w*\}|\*\*", tab.evaluate(PROSE)) == []
    assert notebook.locator("mjx-merror").count() == 0
    assert notebook.locator("mjx-labels").count() == 1  # the number (16)
    drawings = notebook.locator(".jp-OutputArea table img")
    assert drawings.evaluate_all("(all) => all.map((x) => x.naturalWidth > 0)") == [True] * 3

    words = shown.get_by_text("An I–I pair is lost when either end recovers")
    code = notebook.locator(".jp-CodeCell", has_text="ledger.total(II)")
    expect(words).to_be_hidden()
    expect(code).to_be_hidden()
    notebook.locator("summary", has_text="Solution").first.click()
    expect(words).to_be_visible()
    notebook.get_by_text("1 cell hidden").first.click()
    expect(code).to_be_visible()

    notebook.get_by_role("link", name="Section II.B").first.click()
    expect(shown.get_by_text("simplicial-sis init my-book")).to_be_in_viewport()
