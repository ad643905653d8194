"""Settings that spare a Python process seconds. They are for processes that are wholly ours."""

import atexit
import gc
import os
import sys

#: The new objects after which Python looks for garbage. Its own number is 700.
GARBAGE_THRESHOLD = 50_000
#: They come with JupyterLab. jsonschema would take a second to import them, and can do without.
FORMAT_CHECKERS = "rfc3987_syntax", "rfc3986_validator", "isoduration"


def tune_process() -> None:
    for name in FORMAT_CHECKERS:
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]
    # Our matrices are small, and threads that wait for them take the cores from other work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # SymPy, Numba and Sphinx make so many objects that looking for garbage is a tenth of the time.
    gc.set_threshold(GARBAGE_THRESHOLD)
    atexit.register(gc.freeze)  # and a last look, just before the end, is of no use
