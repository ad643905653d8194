"""Simplicial contagion: derive its equations, solve them, and simulate it exactly."""

from importlib.metadata import version as _version

import lazy_loader

from .moved import keep_old_paths

# The public names are listed in __init__.pyi, where editors read them. Each loads on first use,
# so that a command pays only for the libraries that it needs.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

__version__ = _version("simplicial-sis")

keep_old_paths()
