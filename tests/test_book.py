"""The real book: its sources, and the results of its quick build."""

import ast
import re
import shutil
import subprocess
import sys

import nbformat
import pandas as pd
import pytest
from support import ROOT, run

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def quoted(site, name):
    cells = nbformat.read(site / "_sources" / "notebooks" / f"{name}.ipynb", 4).cells
    outputs = (output for cell in cells for output in cell.get("outputs", []))
    records = (output for output in outputs if "scrapbook" in output.get("metadata", {}))
    return {r.metadata.scrapbook.name: ast.literal_eval(*r.data.values()) for r in records}


def tables(site):
    return {path.name: path for path in site.glob("_downloads/*/*.csv")}


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_chapter_has_its_parts(path):
    cells = nbformat.read(path, 4).cells
    assert f"notebooks/{path.stem}\n" in (ROOT / "_toc.yml").read_text()
    assert not any(cell.get("outputs") for cell in cells)
    (parameters,) = (cell for cell in cells if "parameters" in cell.metadata.get("tags", []))
    assert all(re.fullmatch(r"\w+: .+ = .+  # .+", x) for x in parameters.source.splitlines())
    start = next(i for i, cell in enumerate(cells) if "## Exercises" in cell.source)
    solutions = [cell for cell in cells[start:] if cell.cell_type == "code"]
    assert len(solutions) in (2, 3)
    assert all("hide-cell" in cell.metadata.tags for cell in solutions)
    for cell in cells[:start]:
        if "plot.show(" in cell.source:
            assert cell.metadata.mystnb.figure.caption and cell.metadata.mystnb.image.alt


@pytest.mark.site
def test_figures_and_their_numbers_can_be_downloaded(site):
    figures = {path.stem for path in site.glob("_downloads/*/*.pdf")}
    assert figures == {f"figure_{x}" for x in ["1", "2", "3a", "3b", "4", "5", "6"]}
    for name in "3a", "3b", "4a", "4b", "4c", "5", "6":
        assert len(pd.read_csv(tables(site)[f"figure_{name}.csv"])) > 10


@pytest.mark.site
def test_results_on_the_pages(site):
    assert quoted(site, "section_4a")["example"] == pytest.approx(0.911134, abs=1e-5)
    assert quoted(site, "figure_6")["gap"] < 1e-8
    assert quoted(site, "extend")["worst"] < 0.05
    exactness = quoted(site, "simulator")
    assert max(exactness["continuous"], exactness["discrete"]) < exactness["bound"]
    claims = pd.read_csv(tables(site)["claims.csv"]).set_index(["time", "check"]).outcome
    assert claims["continuous", "2a"] == claims["discrete", "2a"] == "passes"
    assert claims["continuous", "6b"] == "fails"


@pytest.mark.site
def test_no_page_names_a_local_path_or_a_repository(site):
    for path in [*site.rglob("*.html"), *site.rglob("*.ipynb")]:
        if "_static" not in path.parts:
            text = path.read_text("utf-8")
            assert not any(x in text for x in (str(ROOT), str(site.parent), "mybinder.org")), path


@pytest.mark.site
def test_a_downloaded_notebook_runs_alone_and_gives_the_same_tables(site, tmp_path):
    shutil.copy(site / "_sources" / "notebooks" / "figure_3.ipynb", tmp_path)
    command = [sys.executable, "-m", "papermill", "figure_3.ipynb", "result.ipynb"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    again = sorted(tmp_path.glob("downloads/*.csv"))
    assert len(again) == 5
    assert all(path.read_bytes() == tables(site)[path.name].read_bytes() for path in again)


@pytest.mark.site
def test_the_tutorials_steps_add_a_chapter(tmp_path):
    assert run("init", "my-book", cwd=tmp_path).returncode == 0
    book = tmp_path / "my-book"
    shutil.copy(book / "notebooks/section_3a.ipynb", book / "notebooks/my_model.ipynb")
    toc, line = (book / "_toc.yml").read_text(), "      - file: notebooks/{}\n".format
    (book / "_toc.yml").write_text(toc.replace(line("extend"), line("extend") + line("my_model")))
    result = run("build", "--only", "my_model", cwd=book)
    assert result.returncode == 0, result.stderr
    assert quoted(book / "_build" / "html", "my_model")["mass"] == pytest.approx(0.2)
    assert run("init", "my-book", cwd=tmp_path).returncode == 2
    assert "my_model" in (book / "_toc.yml").read_text()
