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
    """It has no extras. ``files`` are those of the package before its first use."""

    def __init__(self, home):
        self.home = home
        home.mkdir()
        self._environment = uv_environment() | {
            "NUMBA_CACHE_DIR": str(home / "compiled"),
            "PYTHONPYCACHEPREFIX": str(home / "bytecode"),
            "PYTHONDONTWRITEBYTECODE": "",
        }
        uv, pins = [sys.executable, "-m", "uv"], ROOT / "requirements.txt"
        self.call(*uv, "build", "--python", sys.executable, "--out-dir", home, ROOT)
        self.call(*uv, "venv", "--python", sys.executable, "env")
        (wheel,) = home.glob("*.whl")
        self.call(*uv, "pip", "install", "--python", "env", "--constraint", pins, wheel)
        (self.package,) = home.glob("env/lib/*/site-packages/simplicial_sis")
        self.files = sorted(self.package.rglob("*"))

    def call(self, *command):
        options = {"cwd": self.home, "env": self._environment, "encoding": "utf-8"}
        result = subprocess.run(command, capture_output=True, timeout=1500, **options)
        assert result.returncode == 0, result.stderr[-3000:]
