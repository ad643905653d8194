"""The errors and the warning that the package raises."""


class InputError(ValueError):
    """A value, file or request that cannot be used. The message names the way out."""


class ConvergenceError(RuntimeError):
    """A solver stopped without an answer."""


class SweepError(RuntimeError):
    """A simulation lost its cluster or its checkpoint. The message says where its runs are kept."""


class BuildError(RuntimeError):
    """A notebook or the site failed to build."""


class ModelWarning(UserWarning):
    """The result is computed correctly, but may not mean what it seems to."""
