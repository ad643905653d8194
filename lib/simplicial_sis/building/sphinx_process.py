"""Jupyter Book's own command, in a process that ends when the build does."""

import os
import re
import subprocess
import sys
from pathlib import Path
from threading import Thread

from ..common.errors import BuildError

#: Any warning fails the build, but only after all have been listed.
STRICT_BUILD = "build", ".", "--warningiserror", "--keep-going", "--quiet"
COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
COMPLAINT = re.compile("WARNING|ERROR|CRITICAL")
#: The characters to show from the end of a log that holds no complaint.
LOG_TAIL = 2000


def run_jupyter_book(folder: Path) -> Path:
    """Build the book in ``folder``, and return where its site is."""
    with subprocess.Popen(
        [sys.executable, "-X", "utf8", "-P", "-m", __name__],
        cwd=folder,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        assert process.stdout
        # Without the scratch folder, a path is that of the user's own file.
        log = COLOUR_CODE.sub("", process.stdout.read().replace(f"{folder}{os.sep}", ""))
        if process.wait():
            causes = "\n".join(line for line in log.splitlines() if COMPLAINT.search(line))
            raise BuildError(f"The site failed to build:\n{causes or log[-LOG_TAIL:]}")
    return folder / "_build" / "html"


def _end_with_the_build() -> None:
    """However the build ends, the system then closes our input."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    from jupyter_book.cli.main import main

    Thread(target=_end_with_the_build, daemon=True).start()
    main(STRICT_BUILD)
