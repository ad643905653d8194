"""A notebook's source and its parameters: their names, types and values."""

import ast
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
import yaml

from ..common.errors import InputError
from .convert import convert


@dataclass(frozen=True)
class Parameter:
    """One line of the form ``name: type = default  # meaning``."""

    name: str
    type: str
    default: Any
    #: Where the default stands in the cell.
    place: ast.expr


class Notebook:
    """The file at ``path``. Its cell tagged ``parameters`` holds one line for each parameter."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = path.stem
        try:
            self.source = path.read_bytes()
            content = self.content()
            cell = parameters_cell(content)
            lines = [_parameter(line) for line in ast.parse(cell.source if cell else "").body]
        except (OSError, ValueError, SyntaxError, nbformat.ValidationError) as error:
            raise InputError(f"Notebook {self.name} cannot be read: {error}.") from None
        self.parameters = {line.name: line for line in lines}
        self.defaults = {line.name: line.default for line in lines}
        #: The values of a quick build, from the notebook's metadata.
        self.quick = dict(content.metadata.get("simplicial_sis", {}).get("quick", {}))

    def content(self) -> nbformat.NotebookNode:
        return nbformat.reads(self.source.decode("utf-8"), as_version=4)

    def values(self, parameters: Mapping[str, Any], quick: bool) -> dict[str, Any]:
        """Every parameter's value, with those of ``parameters`` that this notebook has."""
        changes = {**self.quick, **parameters} if quick else parameters
        values = dict(self.defaults)
        for name, given in changes.items():
            if name in values:
                values[name] = self._converted(self.parameters[name], given)
        return values

    def _converted(self, parameter: Parameter, given: Any) -> Any:
        try:
            return convert(given, parameter.type)
        except (ValueError, yaml.YAMLError):
            raise InputError(
                f"Notebook {self.name}: {parameter.name} must be of type {parameter.type}, "
                f"such as {parameter.default!r}, not {given!r}."
            ) from None

    def show_values(self, content: nbformat.NotebookNode, values: Mapping[str, Any]) -> None:
        """Leave one parameters cell, which holds the values used, with its comments."""
        content.cells = [cell for cell in content.cells if "injected-parameters" not in tags(cell)]
        if cell := parameters_cell(content):
            # From the end, so that a change moves none of the places that are still to come.
            for name, parameter in reversed(self.parameters.items()):
                if values[name] != parameter.default:
                    cell.source = _replace(cell.source, parameter.place, repr(values[name]))


def tags(cell: nbformat.NotebookNode) -> list[str]:
    return cell.metadata.get("tags", [])


def parameters_cell(content: nbformat.NotebookNode) -> nbformat.NotebookNode | None:
    return next((cell for cell in content.cells if "parameters" in tags(cell)), None)


def _parameter(line: ast.stmt) -> Parameter:
    match line:
        case ast.AnnAssign(target=target, annotation=annotation, value=ast.expr() as value):
            default, kind = ast.literal_eval(value), ast.unparse(annotation)
        case ast.Assign(targets=[target, *_], value=value):
            default = ast.literal_eval(value)
            kind = type(default).__name__
        case _:
            raise ValueError(f"line {line.lineno} of the parameters cell sets no value")
    return Parameter(ast.unparse(target), kind, default, place=value)


def _replace(code: str, place: ast.expr, text: str) -> str:
    lines = code.encode().split(b"\n")  # Python counts columns in bytes
    first, last = place.lineno - 1, (place.end_lineno or place.lineno) - 1
    before, after = lines[first][: place.col_offset], lines[last][place.end_col_offset :]
    lines[first : last + 1] = [before + text.encode() + after]
    return b"\n".join(lines).decode()
