"""Results as a researcher uses them."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from IPython.core.interactiveshell import InteractiveShell
from support import run_here

import simplicial_sis as sis

STRAINS = sis.Process(
    "SAB",
    [sis.Reaction(f"{x} -> S", "mu") for x in "AB"]
    + [sis.Reaction(f"S + {x} -> 2{x}", "beta") for x in "AB"],
    infected=["A", "B"],
)


@pytest.fixture(scope="module")
def outbreaks():
    structure = sis.read([["Ana", "Bo", "Cy"], ["Cy", "Dí", 7]])
    options = {"process": "seir", "parameters": {"sigma": [1, 2]}, "times": ["1d", 3], "unit": "2d"}
    return sis.simulate(structure, [1, 2, 3], 2, 0.2, runs=6, nodes=True, seed=2**40, **options)


def test_a_dataset_explains_itself_and_goes_to_netcdf_and_back(outbreaks, tmp_path):
    data = outbreaks.to_xarray()
    sizes = {
        "run": 6,
        "lam": 3,
        "lam_delta": 1,
        "rho0": 1,
        "sigma": 2,
        "state": 4,
        "time": 2,
        "node": 5,
    }
    assert dict(data.sizes) == sizes and data.time_d.values.tolist() == [1, 6]
    assert data.shares.sel(state="R").mean("run").values == pytest.approx(outbreaks.shares["R"])
    assert data.course.sel(state=["E", "I"]).sum("state").values == pytest.approx(
        outbreaks.trajectories
    )
    assert data.nodes.mean("node").values == pytest.approx(data.shares.mean("run").values)
    assert int(data.seed) == 2**40 and data.version == sis.__version__ and "E -> I" in data.process
    assert "5 nodes" in data.structure and json.loads(data.settings)["unit"] == "2d"
    data.to_netcdf(tmp_path / "runs.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "runs.nc"), data)


def test_the_tables_of_an_outbreak_lead_with_its_size(outbreaks):
    points, runs = outbreaks.to_pandas(), outbreaks.run_table()
    assert list(points)[4:7] == ["final_size", "final_size_stderr", "final_S"]
    by_point = runs.groupby(["lam", "sigma"]).final_size
    assert by_point.mean().values == pytest.approx(points.final_size)
    assert by_point.sem().values == pytest.approx(points.final_size_stderr)
    assert runs.final_size.values == pytest.approx(1 - runs.final_S)
    course = outbreaks.course_table().query("lam == 2 and sigma == 2")
    assert course.I.tolist() == outbreaks.course["I"][1, 0, 0, 1].tolist()


def test_every_result_prints_in_a_few_lines():
    model = sis.PairModel(20, 0.04)
    runs = sis.simulate(sis.RSC(100), np.arange(40), [0, 1], runs=2, t_max=1, times=[0, 1])
    for result in (
        runs,
        model.branch(3),
        model.trajectory(1, 1, 0.1, range(99)),
        sis.ledger(sis.SIS),
    ):
        assert 2 < len(str(result).splitlines()) < 9


def test_the_command_writes_each_run_and_the_course(tmp_path):
    line = "simulate --n 100 --process sir --lam 2 3 --lam-delta 1 --share I 0.1 --share R 0.2"
    result = run_here(
        *line.split(),
        *["--runs", "5", "--times", "0", "1", "--each-run", "a.csv", "--course", "b.csv"],
        cwd=tmp_path,
    )
    assert result.stdout.split()[3] == "final_size" and "bit kernel" in result.stderr
    runs, course = (pd.read_csv(tmp_path / name) for name in ("a.csv", "b.csv"))
    assert len(runs) == 10 and runs.final_size.values == pytest.approx(runs.final_R - 0.2)
    assert course.query("time == 0")[["S", "I", "R"]].values.tolist() == [[0.7, 0.1, 0.2]] * 2
    assert sis.__version__ in run_here("--version", cwd=tmp_path).stdout


def test_every_tool_seeds_two_strains_alike():
    structure = sis.RSC(1000).sample(seed=0)
    options = {"process": STRAINS, "shares": {"A": 0.01, "B": 0.03}}
    first = sis.snapshots(structure, 2, 0, 0, [0], **options)[0].tolist()
    assert (first.count("A"), first.count("B")) == (10, 30)
    for simulator in "grid", "events":
        runs = sis.simulate(structure, 2, runs=2, t_max=0, simulator=simulator, **options)
        assert (runs.shares["A"].item(), runs.shares["B"].item()) == (0.01, 0.03)
    # Equal strains keep their ratio.
    for model in sis.models(structure, ["individual", "pair", "degree"], **options).values():
        final = model.final(2)
        assert final["B"] / final["A"] == pytest.approx(3, rel=1e-3)


def test_models_take_arrays(tmp_path):
    model, lam = sis.IndividualModel(), np.array([[0.5], [2], [4]])
    assert model.stationary(lam, 0, [0.1, 0.8]) == pytest.approx(
        np.tile([[0], [0.5], [0.75]], 2), abs=1e-6
    )
    assert model.final([2, 4], 0)["S"] == pytest.approx([0.5, 0.25], abs=1e-6)
    assert model.fold([0, 2.25]) == pytest.approx([np.nan, 0.75], nan_ok=True)
    with pytest.raises(sis.InputError, match="broadcast"):
        model.stationary([1, 2], [1, 2, 3])
    with pytest.raises(sis.InputError, match="give the model `k`"):
        model.stationary(beta=0.1, lam_delta=0)
    (tmp_path / "a.txt").write_text("a b c\nc d\n")
    result = run_here(
        *[
            "solve",
            "--model",
            "individual",
            "--json",
            "--lam",
            "2",
            "4",
            "--lam-delta",
            "0",
            "a.txt",
        ],
        cwd=tmp_path,
    )
    points = json.loads(result.stdout)["points"]
    assert [(x["lam"], round(x["rho"], 4)) for x in points] == [(2, 0.5), (4, 0.75)]
    assert "4 nodes" in result.stderr


def test_equations_give_their_latex():
    assert (
        r"\begin{aligned}" in (latex := sis.derive(sis.SIS).to_latex())
        and r"\beta_{\Delta}" in latex
    )


def test_a_notebook_shows_a_mistake_without_the_traceback(capsys, tmp_path):
    InteractiveShell(ipython_dir=str(tmp_path)).run_cell(
        "import simplicial_sis as sis; sis.RSC(k=-1)"
    )
    (line,) = capsys.readouterr().out.strip().splitlines()
    assert line.startswith("InputError: `k` must be")
