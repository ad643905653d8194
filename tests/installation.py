"""The package as others get it: the wheel, made from the sdist, in a new environment."""

import os
import shutil
import subprocess
import sys
import sysconfig
from functools import cache
from importlib.util import cache_from_source
from pathlib import Path

from numba.core.caching import UserProvidedCacheLocator
from support import ROOT

from simplicial_sis.simulation import kernel
from simplicial_sis.solve import loops


@cache
def uv_environment():
    """uv does not read pip's settings, which may name a mirror."""
    command = [sys.executable, "-m", "pip", "config", "get", "global.index-url"]
    if not (index := os.environ.get("PIP_INDEX_URL")):
        index = subprocess.run(command, capture_output=True, text=True).stdout.strip()
    return ({"UV_DEFAULT_INDEX": index} if index else {}) | dict(os.environ)


def borrow_bytecode(packages):
    """pip compiles what it installs, and uv does not. Our own equal files are compiled already."""
    own_packages = Path(sysconfig.get_path("purelib"))
    for source in packages.rglob("*.py"):
        own = own_packages / source.relative_to(packages)
        if "tests" in source.parts[len(packages.parts) :] or not own.exists():
            continue
        own_code, code = (Path(cache_from_source(path)) for path in (own, source))
        if own_code.exists() and own.read_bytes() == source.read_bytes():
            # Bytecode counts only if its source has the time that it records.
            source.unlink()
            link_or_copy(own, source)
            code.parent.mkdir(exist_ok=True)
            link_or_copy(own_code, code)


def link_or_copy(path, target):
    try:
        target.hardlink_to(path)
    except OSError:
        shutil.copy2(path, target)


class Installation:
    """It has no extras. ``files`` are those of the package before its first use."""

    def __init__(self, home):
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
        self.call(*uv, "pip", "install", "--python", "env", "--constraint", pins, wheel)
        (self.package,) = home.glob("env/lib/*/site-packages/simplicial_sis")
        self.files = self.list_files()
        borrow_bytecode(self.package.parent)
        self._borrow_compiled("simulation/kernel.py", kernel.advance)
        self._borrow_compiled("solve/loops.py", loops.relax)

    def _borrow_compiled(self, file, loop):
        """Our cache of the file that has this loop. Numba takes it only for the same source."""
        folder = UserProvidedCacheLocator.get_suitable_cache_subpath(self.package / file)
        shutil.copytree(
            loop.dispatcher.stats.cache_path,
            self.home / "compiled" / folder,
            ignore=shutil.ignore_patterns("*.pyc", "*.tmp.*"),
        )

    def list_files(self):
        """Those of the package, apart from Python's own bytecode."""
        paths = self.package.rglob("*")
        return sorted(x for x in paths if x.suffix != ".pyc" and x.name != "__pycache__")

    def call(self, *command, cwd=None):
        options = {"cwd": cwd or self.home, "env": self._environment, "encoding": "utf-8"}
        result = subprocess.run(command, capture_output=True, timeout=1500, **options)
        assert result.returncode == 0, result.stderr[-3000:]
