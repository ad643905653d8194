"""The wheel in a new environment with an awkward path."""

import json
import shutil
import tomllib

import pytest
from installation import Installation
from packaging.requirements import Requirement
from packaging.version import Version
from support import ROOT

import simplicial_sis as sis
from simplicial_sis.building.sources import copy_sources
from simplicial_sis.structure.synthetic import synthetic_contacts

pytestmark = pytest.mark.install
#: It shows that no chapter needs an extra. Kernels and pages would add nothing to that.
RUN_EVERY_NOTEBOOK = """
import matplotlib.pyplot as plt
from simplicial_sis.building.notebook import Notebook, tags
from simplicial_sis.building.sources import listed_notebooks, packaged_sources

plt.switch_backend("agg")
for notebook in map(Notebook, listed_notebooks(packaged_sources())):
    names = {}
    for cell in notebook.content().cells:
        if "parameters" in tags(cell):
            names |= notebook.values({}, quick=True)
        elif cell.cell_type == "code":
            exec(compile(cell.source, cell.id, "exec"), names)
    plt.close("all")
"""


def test_the_wheel_holds_its_types_and_no_results(installed):
    assert {installed.package / name for name in ("py.typed", "__init__.pyi")} <= {*installed.files}
    assert not any("downloads" in path.parts for path in installed.files)


def test_the_wheel_holds_the_library_and_the_book_of_the_checkout(installed, tmp_path):
    """So the quick book, which is built from the checkout, is also that of the wheel."""

    def contents(folder):
        paths = (x for x in folder.rglob("*") if x.is_file() and "__pycache__" not in x.parts)
        return {x.relative_to(folder): x.read_bytes() for x in paths if x.name[0] != "."}

    expected = shutil.copytree(ROOT / "lib" / "simplicial_sis", tmp_path / "package")
    copy_sources(ROOT, expected / "sources")
    there, here = contents(installed.package), contents(expected)
    assert [name for name in there | here if there.get(name) != here.get(name)] == []


def test_it_works_outside_the_checkout_and_leaves_no_files_in_the_package(installed):
    (installed.home / "réunion 1.txt").write_text(synthetic_contacts(0, 60, 500))
    installed.call("env/bin/simplicial-sis", "compare", "réunion 1.txt", "--quick")
    assert "réunion 1.txt" in (installed.home / "_compare/index.html").read_text("utf-8")
    installed.call("env/bin/python", "-X", "utf8", "-c", RUN_EVERY_NOTEBOOK)
    assert "passes" in (installed.home / "downloads" / "claims.csv").read_text("utf-8")
    assert installed.list_files() == installed.files


def test_the_lowest_versions_simulate_solve_and_build_a_chapter(tmp_path):
    lowest = Installation(tmp_path / "les plus âgées", lowest=True)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    bounds = {
        need.name: Version(bound.version)
        for need in map(Requirement, project["dependencies"])
        for bound in need.specifier
        if bound.operator == ">="
    }
    code = f"from importlib.metadata import version; print(*map(version, {list(bounds)}))"
    found = dict(zip(bounds, map(Version, lowest.call("env/bin/python", "-c", code).split())))
    assert found == bounds, "a bound that cannot be installed is not tested"

    def call(line):
        return json.loads(lowest.call("env/bin/simplicial-sis", *line.split(), "--json"))

    (point,) = call("simulate --n 200 --lam 2 --lam-delta 1 --runs 4 --t-max 20")["points"]
    assert point["rho"] == pytest.approx(sis.DegreeModel(sis.RSC()).stationary(2, 1), abs=0.05)
    for name, model in sis.models(sis.RSC(200)).items():
        found = call(f"solve --model {name} --n 200 --lam 2 --lam-delta 1")
        expected = model.stationary(2, 1), model.threshold(1)
        assert (found["rho"], found["threshold"]) == pytest.approx(expected, abs=1e-3)
    lowest.call("env/bin/simplicial-sis", "build", "--quick", "--only", "section_4b")
    chapter = lowest.home / "_build/html/notebooks/section_4b.html"
    assert "the contagion lasts" in chapter.read_text("utf-8")
    assert lowest.list_files() == lowest.files
