"""Every model has one shape, and a new one needs only its file and a line in the catalogue."""

import inspect
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import COMMAND, ROOT

import simplicial_sis as sis
from simplicial_sis.solve.catalogue import MODELS
from simplicial_sis.solve.trajectory import Trajectory

RSC = sis.RSC(300, 12, 3)


@pytest.fixture(scope="module", params=MODELS)
def model(request):
    return sis.models(RSC, [request.param])[request.param]


@pytest.mark.parametrize("question", ["trajectory", "stationary", "threshold", "fold"])
def test_every_model_takes_the_same_arguments(model, question):
    def arguments(kind):
        parameters = inspect.signature(getattr(kind, question)).parameters.values()
        return [(parameter.name, parameter.default) for parameter in parameters]

    assert arguments(type(model)) == arguments(sis.Model)


@pytest.mark.slow
def test_every_model_gives_the_same_kinds_of_answer(model):
    course = model.trajectory(lam=1.5, lam_delta=3, rho0=0.3, times=[0, 1, 60])
    rho, threshold, fold = model.stationary(1.5, 3, 0.3), model.threshold(3), model.fold(3)
    assert type(course) is Trajectory
    assert course["I"][[0, -1]] == pytest.approx([0.3, rho], abs=1e-4)
    assert course["S"] + course["I"] == pytest.approx(np.ones(3))
    assert {type(rho), type(threshold), type(fold)} == {float}
    assert fold < threshold and model.fold(0) is None


@pytest.mark.parametrize(
    "ask",
    [
        lambda model: model.trajectory(1, 1, 0.5, [2, 1]),
        lambda model: model.trajectory(1, 1, 1.5, [1]),
        lambda model: model.stationary(-1, 1),
        lambda model: model.threshold(float("nan")),
        lambda model: model.fold(-1),
    ],
)
def test_every_model_refuses_the_same_bad_input(model, ask):
    with pytest.raises(sis.InputError):
        ask(model)


def test_options_reach_the_model_that_takes_them():
    pair = sis.models(RSC, motifs="binomial", phi=0.3)["pair"]
    assert (pair.k, pair.phi, pair.motifs) == (12, 0.3, "binomial")
    with pytest.raises(sis.InputError, match="`phi` is no option"):
        sis.models(RSC, ["group"], phi=0.3)
    with pytest.raises(sis.InputError, match="one of individual, pair"):
        sis.models(RSC, ["triple"])


def test_a_model_that_cannot_describe_the_structure_is_left_out_unless_it_is_named():
    sparse = sis.read([[0, 1], [1, 2]])
    with pytest.warns(sis.ModelWarning, match="pair model is left out"):
        assert "pair" not in sis.models(sparse)
    with pytest.raises(sis.InputError, match="mean degree"):
        sis.models(sparse, ["pair"])


@pytest.mark.site
def test_the_contributors_file_and_line_add_a_model_everywhere(tmp_path):
    page = (ROOT / "CONTRIBUTING.md").read_text("utf-8")
    file, line = re.findall(r"(?s)```py\n(.*?)```", page)
    room = shutil.copytree(Path(sis.__file__).parent, tmp_path / "lib/simplicial_sis") / "solve"
    (room / "closed" / "unclustered.py").write_text(file, "utf-8")
    catalogue = (room / "catalogue.py").read_text("utf-8")
    (room / "catalogue.py").write_text(catalogue.replace('",\n}', f'",\n    {line}}}'), "utf-8")
    (tmp_path / "groups.txt").write_text("a b c\nc d e\ne f a\nb d f\n")

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "lib")}
        return subprocess.check_output([*COMMAND, *arguments], cwd=ROOT, env=environment)

    found = run("solve", "--model", "unclustered", "--lam", "2", "--lam-delta", "0", "--json")
    assert json.loads(found)["threshold"] == pytest.approx(20 / 19)
    run("compare", tmp_path / "groups.txt", "--quick", "--out", tmp_path)
    assert "unclustered" in pd.read_csv(tmp_path / "prevalence.csv").columns
    assert "unclustered" in (tmp_path / "index.html").read_text("utf-8")
