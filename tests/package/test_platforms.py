"""What the pins and the workflow ask of the tools that use them."""

import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor

import pytest
import yaml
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


def test_the_workflow_deploys_the_site_and_pushes_only_the_branch_that_its_buttons_name():
    jobs = yaml.safe_load((ROOT / ".github/workflows/book.yml").read_text("utf-8"))["jobs"]

    def steps(job, key):
        return " ".join(step.get(key, "") for step in jobs[job]["steps"])

    assert "actions/upload-pages-artifact@" in steps("build", "uses")
    assert "actions/deploy-pages@" in steps("deploy", "uses")
    assert jobs["deploy"]["permissions"] == {"pages": "write", "id-token": "write"}
    writers = [job for job in jobs if jobs[job].get("permissions", {}).get("contents") == "write"]
    assert writers == ["notebooks"]
    assert "--branch notebooks" in steps("build", "run")
    assert "--branch notebooks" in steps("notebooks", "run")
