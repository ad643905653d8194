import csv
import json
import subprocess
import sys

import pytest
from support import run

import simplicial_sis as sis
from simplicial_sis.cli import main
from simplicial_sis.files import write_csv


@pytest.fixture
def call(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "groups.txt").write_text("a b c\nc d\nb c d\n")
    (tmp_path / "links.txt").write_text("ann bob\nbob cy\n")

    def call(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call


def test_solve_as_json():
    result = json.loads(run("solve", "--lam", 1.5, "--lam-delta", 3, "--json").stdout)
    found = result["rho"], result["threshold"], result["fold"]
    assert found == pytest.approx((0.7215, 0.911134, 0.54744), abs=1e-5)


def test_no_fold_is_null(call):
    result = json.loads(call("solve --lam 2 --lam-delta 0 --model individual --json")[1])
    assert result == {
        "model": "individual",
        "rho": pytest.approx(0.5),
        "threshold": 1,
        "fold": None,
    }


def test_inspect(call):
    result = json.loads(call("inspect groups.txt --json")[1])
    expected = {"nodes": 4, "links": 5, "triangles": 2, "k": 2.5, "k_delta": 1.5, "phi": 0.75}
    assert result.items() >= (expected | {"format": "groups"}).items()


def test_simulate_gives_what_the_library_gives(call):
    line = "simulate groups.txt --lam 1 2 --lam-delta 3 --rho0 0.5 1 --runs 9 --t-max 2 --json"
    expected = sis.simulate(sis.read("groups.txt"), [1, 2], 3, [0.5, 1], runs=9, t_max=2)
    assert json.loads(call(line)[1]) == {"points": expected.points()}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve --lam -1 --lam-delta 0", "lam must be"),
        ("solve --lam x --lam-delta 0", "invalid float"),
        ("solve --lam 1 --lam-delta 1 --k 4", "k_delta"),
        ("solve links.txt --lam 1 --lam-delta 1", "no triangles"),
        ("simulate --lam 1 --lam-delta 1 --rho0 2", "rho0"),
        ("simulate --lam 1 --lam-delta 1 --out nowhere/a.csv", "folder that exists"),
        ("simulate groups.txt --lam 1 --lam-delta 1 --out groups.txt", "overwrite"),
        ("inspect missing.txt", "No such file"),
        ("compare missing.txt", "No such file"),
        ("inspect groups.txt --window 5", "timed contacts"),
    ],
)
def test_bad_input_gets_one_message(call, line, cause):
    status, out, err = call(line)
    assert (status, out) == (2, "")
    assert cause in err.splitlines()[-1] and "Traceback" not in err


def test_labels_are_no_formulas_in_csv(tmp_path):
    write_csv(tmp_path / "a.csv", [{"node": x} for x in ("=1+1", 'a"; b', "-3", "@x")])
    with (tmp_path / "a.csv").open() as file:
        assert [row["node"] for row in csv.DictReader(file)] == ["'=1+1", 'a"; b', "-3", "'@x"]


def test_the_command_starts_without_the_heavy_libraries():
    code = "import sys, simplicial_sis.cli; print({'numpy', 'sympy', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_public_name_loads_and_is_documented():
    assert all(getattr(sis, name).__doc__ for name in sis.__all__)
