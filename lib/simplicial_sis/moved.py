"""Old paths of modules that have moved. Copies of the book, and pickles, still name them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

NEW_PATHS = {
    f"simplicial_sis.{old}": f"simplicial_sis.{new}"
    for old, new in {
        "commands": "cli.commands",
        "derivation.reactions": "process",
        "errors": "common.errors",
        "publish.book": "building.book",
        "publish.extension": "building.extension",
        "publish.report": "building.report",
        "reading.tables.judge": "reading.tables.infer_columns",
        "solve.chance": "solve.coupled.survival",
        "solve.degree": "solve.coupled.degree",
        "solve.group": "solve.coupled.group",
        "solve.integrate": "solve.closed.integrate",
        "solve.mean_field": "solve.closed.mean_field",
        "structure.hif": "reading.hif",
        "structure.read": "reading.read",
    }.items()
}


class OldPaths:
    """Python asks this finder for a module that it finds nowhere else."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in NEW_PATHS else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Let Python make its usual empty module."""

    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever stands in sys.modules afterwards.
        sys.modules[module.__name__] = import_module(NEW_PATHS[module.__name__])


def keep_old_paths() -> None:
    sys.meta_path.append(OldPaths())
