"""The pins and the bounds, on the platforms that we cannot run."""

import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor

import pytest
from installation import uv_environment
from packaging.requirements import Requirement
from support import ROOT

PLATFORMS = [
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
    "x86_64-pc-windows-msvc",
]


@pytest.mark.install
@pytest.mark.parametrize("python", ["3.11", "3.13"])
def test_the_pins_need_no_compiler(python):
    environment = uv_environment()

    def resolve(platform):
        command = [sys.executable, "-m", "uv", "pip", "compile", ROOT / "requirements.txt"]
        command += ["--python-platform", platform, "--python-version", python]
        command += ["--only-binary", ":all:", "--no-binary", "eon"]  # pure Python, without a wheel
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    with ThreadPoolExecutor(len(PLATFORMS)) as pool:  # each mostly waits for the index
        for platform, result in zip(PLATFORMS, pool.map(resolve, PLATFORMS)):
            assert result.returncode == 0, (platform, result.stderr)
            assert "numba==" in result.stdout


def test_installing_leaves_colabs_running_kernel_alone():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    bounds = {need.name: need.specifier for need in map(Requirement, project["dependencies"])}
    assert "6.17.1" in bounds["ipykernel"]
