"""The errors and the warning that the package raises."""


class PlainError(Exception):
    """An error whose message says all. A notebook shows that alone, without the traceback."""

    def _render_traceback_(self) -> list[str]:
        return [f"{type(self).__name__}: {self}"]


class InputError(PlainError, ValueError):
    """A value, file or request that cannot be used. The message names the way out."""


class ConvergenceError(PlainError, RuntimeError):
    """A solver stopped without an answer."""


class SweepError(PlainError, RuntimeError):
    """A simulation lost its cluster or its checkpoint. The message says where its runs are kept."""


class BuildError(PlainError, RuntimeError):
    """A notebook or the site failed to build."""


class ModelWarning(UserWarning):
    """The result is computed correctly, but may not mean what it seems to."""


class UnusedWarning(ModelWarning):
    """An option for reading found nothing to act on."""
