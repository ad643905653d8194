"""The package as others get it: the wheel, made from the sdist, in a new environment."""

import os
import subprocess
import sys
from functools import cache

from support import ROOT


@cache
def uv_environment():
    """uv does not read pip's settings, which may name a mirror."""
    command = [sys.executable, "-m", "pip", "config", "get", "global.index-url"]
    if not (index := os.environ.get("PIP_INDEX_URL")):
        index = subprocess.run(command, capture_output=True, text=True).stdout.strip()
    return ({"UV_DEFAULT_INDEX": index} if index else {}) | dict(os.environ)


class Installation:
    """It has no extras, and nothing compiled. ``files`` are the package's before its first use.

    Its dependencies are the pinned ones, or else the ``lowest`` that pyproject.toml allows.
    """

    def __init__(self, home, lowest=False):
        self.home = home
        home.mkdir()
        self._environment = uv_environment() | {
            "NUMBA_CACHE_DIR": str(home / "compiled"),
            "PYTHONDONTWRITEBYTECODE": "",
        }
        uv, pins = [sys.executable, "-m", "uv"], ROOT / "requirements.txt"
        self.call(*uv, "build", "--python", sys.executable, "--out-dir", home, ROOT)
        self.call(*uv, "venv", "--python", sys.executable, "env")
        (wheel,) = home.glob("*.whl")
        versions = ["--resolution", "lowest-direct", "-r", ROOT / "pyproject.toml"]
        versions = versions if lowest else ["--constraint", pins]
        self.call(*uv, "pip", "install", "--python", "env", *versions, wheel)
        (self.package,) = home.glob("env/lib/*/site-packages/simplicial_sis")
        self.files = self.list_files()

    def list_files(self):
        """Those of the package, apart from Python's own bytecode."""
        paths = self.package.rglob("*")
        return sorted(x for x in paths if x.suffix != ".pyc" and x.name != "__pycache__")

    def call(self, *command, cwd=None):
        options = {"cwd": cwd or self.home, "env": self._environment, "encoding": "utf-8"}
        result = subprocess.run(command, capture_output=True, timeout=1500, **options)
        assert result.returncode == 0, result.stderr[-3000:]
        return result.stdout
