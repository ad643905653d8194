"""Compiling with Numba, and going on without its cache where that cannot be used."""

import inspect
import logging
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit
from numba.extending import is_jitted

#: What a full disk or a damaged file raises. Our loops themselves can raise none of these.
CACHE_FAILURES = OSError, EOFError, pickle.UnpicklingError
#: A check for division by zero would keep a loop from being vectorised.
OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class Compiled:
    """A decorator. The function is compiled at its first call, and runs without Python's lock.

    It may use compiled parts of other files, if it imports them by name. A change to such a file
    then has it compiled anew.
    """

    def __init__(self, function: Callable) -> None:
        self._uncached = njit(function, **OPTIONS)
        try:
            _name_after_its_parts(function)
            self.dispatcher = njit(function, cache=True, **OPTIONS)
        except (RuntimeError, OSError):  # there is no folder to write to, or no source to read
            self._do_without_cache()

    def __call__(self, *arguments: Any) -> Any:
        try:
            return self.dispatcher(*arguments)
        except CACHE_FAILURES:
            self._drop_index()
            self._do_without_cache()
            return self.dispatcher(*arguments)

    def _drop_index(self) -> None:
        """Numba writes its index first, which then may point at the code of an older version."""
        name, folder = self.dispatcher.py_func.__name__, self.dispatcher.stats.cache_path
        with suppress(OSError):
            for index in Path(folder).glob(f"*.{name}-*.nbi") if folder else ():
                index.unlink()

    def _do_without_cache(self) -> None:
        self.dispatcher = self._uncached
        _explain_once()


def _name_after_its_parts(function: Callable) -> None:
    """Put a digest of the other files that a function has parts from into its qualified name.

    Numba notices a change only in the function's own file, but it names its cache after this.
    """
    modules, waiting = {inspect.getmodule(function)}, [function.__globals__]
    sources = []
    while waiting:
        for part in filter(is_jitted, waiting.pop().values()):
            module = inspect.getmodule(part.py_func)
            if module and module not in modules:
                modules.add(module)
                waiting.append(vars(module))
                sources.append(inspect.getsource(module))
    if sources:
        digest = zlib.crc32("".join(sources).encode())
        function.__qualname__ = f"parts_{digest:08x}.{function.__qualname__}"


@cache
def _explain_once() -> None:
    # Logged, because a warning would fail a build of the book, and no result is affected.
    logging.getLogger(__name__).warning(
        "Numba's cache is damaged or cannot be written, so our loops are compiled anew. "
        "To save those seconds, set NUMBA_CACHE_DIR to a new folder that you can write to."
    )
