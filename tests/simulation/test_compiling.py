"""Where Numba's cache cannot be used, the simulator is compiled and goes on."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import COMMAND

import simplicial_sis as sis

SWEEP = "simulate --n 100 --lam 2 --lam-delta 1 --runs 2 --t-max 2 --json"


def simulate(**environment):
    """What the command said, once its result has proved right."""
    command, env = [*COMMAND, *SWEEP.split()], os.environ | environment
    result = subprocess.run(command, env=env, capture_output=True, encoding="utf-8")
    assert result.returncode == 0 and "Traceback" not in result.stderr, result.stderr
    expected = sis.simulate(sis.RSC(100), 2, 1, runs=2, t_max=2).points(nested=True)
    assert json.loads(result.stdout)["points"] == expected
    return result.stderr


def copy_package(folder, *left_out):
    ignore = shutil.ignore_patterns(*left_out, "*.tmp.*")
    return shutil.copytree(Path(sis.__file__).parent, folder / "simplicial_sis", ignore=ignore)


@pytest.mark.slow
def test_without_any_folder_to_write_to(tmp_path):
    # A file stands where each folder would be, since permissions do not hold root back.
    package = copy_package(tmp_path, "__pycache__")
    for blocked in (
        *(package / "simulation" / x / "__pycache__" for x in ("grid", "events")),
        tmp_path / "file",
    ):
        blocked.touch()
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(tmp_path / "file"))
    assert simulate(PYTHONPATH=str(tmp_path), **nowhere).count("NUMBA_CACHE_DIR") == 1


@pytest.mark.slow
def test_with_a_damaged_cache(tmp_path):
    copy_package(tmp_path)  # with whatever is compiled already
    in_the_copy = {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": ""}
    assert "NUMBA_CACHE_DIR" not in simulate(**in_the_copy)
    for path in tmp_path.rglob("*.nb[ic]"):
        path.write_bytes(path.read_bytes()[:50])
    assert simulate(**in_the_copy).count("NUMBA_CACHE_DIR") == 1


@pytest.mark.slow
def test_a_failed_write_after_an_update_leaves_no_way_to_the_old_code(tmp_path):
    def answer(version, before=""):
        (tmp_path / "loop.py").write_text(
            "from simplicial_sis.common.compiling import Compiled\n"
            f"@Compiled\ndef fill(x):\n    x[0] = {version}\n"
        )
        os.utime(tmp_path / "loop.py", (version, version))
        code = f"import numpy, loop\n{before}\nx = numpy.zeros(1); loop.fill(x); print(x[0])"
        return float(subprocess.check_output([sys.executable, "-B", "-c", code], cwd=tmp_path))

    # The index fits within this limit on a file's size, and the machine code does not.
    full_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))"
    assert [answer(1), answer(2, full_disk), answer(2)] == [1, 2, 2]


@pytest.mark.slow
def test_a_change_to_a_part_in_another_file_renews_the_cache(tmp_path):
    (tmp_path / "loop.py").write_text(
        "from part import version\nfrom simplicial_sis.common.compiling import Compiled\n"
        "@Compiled\ndef answer():\n    return version()\n"
    )

    def answer_and_cache_hits(version):
        (tmp_path / "part.py").write_text(
            f"from numba import njit\n@njit\ndef version():\n    return {version}\n"
        )
        code = "from loop import answer; print(answer(), len(answer.dispatcher.stats.cache_hits))"
        return subprocess.check_output([sys.executable, "-B", "-c", code], cwd=tmp_path).split()

    found = [answer_and_cache_hits(version) for version in (1, 2, 2)]
    assert found == [[b"1", b"0"], [b"2", b"0"], [b"2", b"1"]]
