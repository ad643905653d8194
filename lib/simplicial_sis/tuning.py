"""Settings that spare a Python process seconds. They are for processes that are wholly ours."""

import atexit
import gc
import os
import sys

#: The new objects after which Python looks for garbage. Its own number is 700.
GARBAGE_THRESHOLD = 50_000


def tune_process() -> None:
    # With JupyterLab comes an optional checker of URLs, which takes a second to import.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    # Our matrices are small, and threads that wait for them take the cores from other work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # SymPy, Numba and Sphinx make so many objects that looking for garbage is a tenth of the time.
    gc.set_threshold(GARBAGE_THRESHOLD)
    atexit.register(gc.freeze)  # and a last look, just before the end, is of no use
