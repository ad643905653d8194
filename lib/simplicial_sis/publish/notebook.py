"""A notebook's source and its parameters: their names, types and values."""

import ast
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
import yaml

from ..errors import InputError


class Notebook:
    """Its cell tagged ``parameters`` holds lines of the form ``name: type = value  # meaning``."""

    def __init__(self, path: Path) -> None:
        self.path, self.name = path, path.stem
        self.types: dict[str, str] = {}
        self.defaults: dict[str, Any] = {}
        self._lines: dict[str, ast.expr] = {}
        try:
            self.source = path.read_bytes()
            content = self.content()
            cell = parameters_cell(content)
            for line in ast.parse(cell.source if cell else "").body:
                if not isinstance(line, ast.AnnAssign | ast.Assign) or line.value is None:
                    raise ValueError(f"line {line.lineno} of the parameters cell sets no value")
                name = ast.unparse(line).split("=")[0].split(":")[0].strip()
                value = self.defaults[name] = ast.literal_eval(line.value)
                annotation = line.annotation if isinstance(line, ast.AnnAssign) else None
                self.types[name] = ast.unparse(annotation) if annotation else type(value).__name__
                self._lines[name] = line.value
        except (OSError, ValueError, SyntaxError, nbformat.ValidationError) as error:
            raise InputError(f"Notebook {self.name} cannot be read: {error}.") from None
        #: The values of a quick build, from the notebook's metadata.
        self.quick = dict(content.metadata.get("simplicial_sis", {}).get("quick", {}))

    def content(self) -> nbformat.NotebookNode:
        return nbformat.reads(self.source.decode("utf-8"), as_version=4)

    def values(self, parameters: Mapping[str, Any], quick: bool) -> dict[str, Any]:
        """Every parameter's value, with those of ``parameters`` that this notebook has."""
        values = dict(self.defaults)
        for name, given in ((self.quick if quick else {}) | dict(parameters)).items():
            if name in values:
                try:
                    values[name] = _convert(given, self.types[name])
                except (ValueError, yaml.YAMLError):
                    raise InputError(
                        f"Notebook {self.name}: {name} must be of type {self.types[name]}, such as "
                        f"{self.defaults[name]!r}, not {given!r}."
                    ) from None
        return values

    def show_values(self, content: nbformat.NotebookNode, values: Mapping[str, Any]) -> None:
        """Leave one parameters cell, which holds the values used, with its comments."""
        content.cells = [c for c in content.cells if "injected-parameters" not in tags(c)]
        if cell := parameters_cell(content):
            lines = cell.source.encode().split(b"\n")
            for name, node in reversed(self._lines.items()):
                if values[name] != self.defaults[name]:
                    first, last = node.lineno - 1, (node.end_lineno or 0) - 1
                    before = lines[first][: node.col_offset]
                    after = lines[last][node.end_col_offset :]
                    lines[first : last + 1] = [before + repr(values[name]).encode() + after]
            cell.source = b"\n".join(lines).decode()


def tags(cell: nbformat.NotebookNode) -> list[str]:
    return cell.metadata.get("tags", [])


def parameters_cell(content: nbformat.NotebookNode) -> nbformat.NotebookNode | None:
    return next((cell for cell in content.cells if "parameters" in tags(cell)), None)


def _convert(value: Any, kind: str) -> Any:
    """``value`` as the annotated type. Text from the command line is parsed to suit it."""
    if kind.endswith(" | None"):
        absent = value is None or (isinstance(value, str) and value in ("None", "null"))
        return None if absent else _convert(value, kind.removesuffix(" | None"))
    value = value.tolist() if hasattr(value, "tolist") else value
    if kind == "str" and isinstance(value, str | Path):
        return str(value)
    if kind.startswith("list"):
        if isinstance(value, str):
            value = yaml.safe_load(value if value.lstrip().startswith("[") else f"[{value}]")
        if isinstance(value, list | tuple) and value:
            return [_convert(item, kind[5:-1]) if kind[5:] else item for item in value]
    elif kind == "bool" and str(value).lower() in ("true", "false"):
        return str(value).lower() == "true"
    elif kind == "int" and type(value) in (int, str):
        return int(value)
    elif kind == "float" and type(value) in (int, float, str) and math.isfinite(float(value)):
        return float(value)
    raise ValueError(value)
