"""The wheel in a new environment with an awkward path."""

import json
import tomllib

import pytest
from installation import Installation
from packaging.requirements import Requirement
from packaging.version import Version
from support import ROOT

import simplicial_sis as sis
from simplicial_sis.structure.synthetic import synthetic_contacts

pytestmark = pytest.mark.install


def test_the_wheel_holds_its_types_and_no_results(installed):
    assert {installed.package / name for name in ("py.typed", "__init__.pyi")} <= {*installed.files}
    assert not any("downloads" in path.parts for path in installed.files)


def test_it_works_outside_the_checkout_and_leaves_no_files_in_the_package(installed, site):
    (installed.home / "réunion 1.txt").write_text(synthetic_contacts(0, 60, 500))
    installed.call("env/bin/simplicial-sis", "compare", "réunion 1.txt", "--quick")
    assert "holds" in (site / "notebooks" / "claims.html").read_text("utf-8")
    assert "réunion 1.txt" in (installed.home / "_compare/index.html").read_text("utf-8")
    assert installed.list_files() == installed.files


def test_the_lowest_versions_simulate_solve_and_build_a_chapter(tmp_path):
    lowest = Installation(tmp_path / "lowest", lowest=True)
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
