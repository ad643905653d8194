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


#: The arguments of each question that may be given by position, and those that need their names.
QUESTIONS = {
    "trajectory": ("lam lam_delta rho0 times", "beta beta_delta"),
    "final": ("lam lam_delta rho0", "beta beta_delta"),
    "stationary": ("lam lam_delta rho0", "beta beta_delta"),
    "threshold": ("lam_delta", "beta_delta"),
    "fold": ("lam_delta", "beta_delta"),
    "branch": ("lam_delta lam_max rho_min", "beta_delta"),
}
DEFAULTS = {"rho0": 0.8, "lam_max": 2, "rho_min": 1e-3}


@pytest.mark.parametrize("question", QUESTIONS)
def test_every_model_takes_the_same_arguments(model, question):
    found = inspect.signature(getattr(model, question)).parameters.values()
    by_position, by_name = map(str.split, QUESTIONS[question])
    assert [x.name for x in found if x.kind == x.POSITIONAL_OR_KEYWORD] == by_position
    assert {x.name: x.default for x in found} == {x: DEFAULTS.get(x) for x in by_position + by_name}


@pytest.mark.parametrize("name", MODELS)
def test_every_model_follows_the_options_that_all_take(name):
    options = {"parameters": {"omega": "1/d"}, "shares": {"R": 0.3}, "unit": "2d"}
    model = sis.models(RSC, [name], process="sirs", **options)[name]
    course = model.trajectory(lam=0, lam_delta=0, rho0=0.2, times=["1d", "4d"])
    # Without infection, dI/dt = −I and dR/dt = I − 2R, in units of two days.
    fading = np.exp(-np.array([0.5, 2]))
    assert course["I"] == pytest.approx(0.2 * fading, abs=1e-4)
    assert course["R"] == pytest.approx(0.2 * fading + 0.1 * fading**2, abs=1e-4)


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
    ("ask", "words"),
    [
        (lambda model: model.trajectory(1, 1, 0.5, [2, 1]), "ascending"),
        (lambda model: model.trajectory(1, 1, 1.5, [1]), "rho0.* from 0 to 1, not 1.5"),
        (lambda model: model.stationary(-1, 1), r"lam\b.* at least 0, not -1"),
        (lambda model: model.threshold(float("nan")), "lam_delta.* not nan"),
        (lambda model: model.fold(-1), "lam_delta.* at least 0, not -1"),
    ],
)
def test_every_model_refuses_the_same_bad_input(model, ask, words):
    with pytest.raises(sis.InputError, match=words):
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


@pytest.mark.rerun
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
