"""The pins and the bounds, on the platforms that we cannot run."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from installation import uv_environment
from support import ROOT

PLATFORMS = [
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
    "x86_64-pc-windows-msvc",
]
#: Versions that Colab's own package, google-colab, requires.
COLAB = "ipykernel==6.17.1", "ipython==7.34.0", "pandas==2.2.2"


def resolve(platform, python, *sources):
    """uv's attempt to find a wheel of everything that the ``sources`` need."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "--no-python-downloads", *sources]
    command += ["--python-platform", platform, "--python-version", python]
    command += ["--only-binary", ":all:", "--no-binary", "eon"]  # pure Python, without a wheel
    return subprocess.run(command, cwd=ROOT, env=uv_environment(), capture_output=True, text=True)


@pytest.mark.install
@pytest.mark.parametrize("python", ["3.11", "3.13"])
def test_the_pins_need_no_compiler(python):
    with ThreadPoolExecutor(len(PLATFORMS)) as pool:  # each mostly waits for the index
        results = pool.map(lambda x: resolve(x, python, "requirements.txt"), PLATFORMS)
        for platform, result in zip(PLATFORMS, results):
            assert result.returncode == 0, (platform, result.stderr)
            assert "numba==" in result.stdout


@pytest.mark.install
@pytest.mark.parametrize(
    ("platform", "python", "flags", "without_wheel"),
    [
        ("x86_64-apple-darwin", "3.14", "", "numba"),
        ("aarch64-pc-windows-msvc", "3.11", "-c requirements.txt", "numba"),
        ("aarch64-pc-windows-msvc", "3.12", "-c requirements.txt", None),
        ("aarch64-pc-windows-msvc", "3.12", "-c requirements.txt --extra lab", "turbohtml"),
    ],
)
def test_wheels_are_missing_where_the_manual_says(platform, python, flags, without_wheel):
    result = resolve(platform, python, "pyproject.toml", *flags.split())
    assert bool(result.returncode) == bool(without_wheel), result.stderr
    if without_wheel:
        assert f"Wheels are required for `{without_wheel}`" in result.stderr


@pytest.mark.install
def test_installing_leaves_colabs_running_kernel_alone(tmp_path):
    """Neither our bounds nor those of what we need may make pip replace what it has loaded."""
    (tmp_path / "colab.txt").write_text("\n".join(COLAB))
    result = resolve(PLATFORMS[0], "3.12", "pyproject.toml", "-c", tmp_path / "colab.txt")
    assert result.returncode == 0, result.stderr
    assert set(COLAB) <= set(result.stdout.split())
