"""Old paths of modules that have moved. Copies of the book, and pickles, still name them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

NEW_PATHS = {
    "simplicial_sis.commands": "simplicial_sis.cli.commands",
    "simplicial_sis.derivation.reactions": "simplicial_sis.process",
    "simplicial_sis.publish.book": "simplicial_sis.building.book",
    "simplicial_sis.publish.extension": "simplicial_sis.building.extension",
    "simplicial_sis.publish.report": "simplicial_sis.building.report",
    "simplicial_sis.reading.tables.judge": "simplicial_sis.reading.tables.infer_columns",
    "simplicial_sis.structure.hif": "simplicial_sis.reading.hif",
    "simplicial_sis.structure.read": "simplicial_sis.reading.read",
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
