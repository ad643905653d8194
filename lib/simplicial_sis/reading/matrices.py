"""Adjacency and incidence matrices, from a file or from memory."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..common.questions import Choice, Question
from ..structure.keys import MAX_NODES
from .assemble import Assembly
from .coded import Cells
from .listed_groups import ListedGroups
from .options import Options

MAX_COLUMNS = 30_000_000
#: From this size on, an incidence matrix is hardly ever symmetric by chance.
SYMMETRY_IS_TELLING = 6


def check_shape(rows: int, columns: int) -> None:
    if rows > MAX_NODES or columns > MAX_COLUMNS:
        raise InputError(
            f"It has {rows:,} rows and {columns:,} columns, and the limits are {MAX_NODES:,} and "
            f"{MAX_COLUMNS:,}."
        )


def add_matrix(
    values: Any,
    labels: Sequence[Hashable],
    options: Options,
    assembly: Assembly,
    *,
    columns_are_people: bool | None = None,
) -> str:
    """``labels`` name the rows. If the columns have names, say whether they are the same."""
    from scipy.sparse import csc_array

    if values.dtype.kind not in "biuf":
        raise InputError("A matrix must hold real numbers.")
    matrix = csc_array(values, dtype=float, copy=True)
    matrix.sum_duplicates()
    assembly.count("Missing entries taken as 0", int(np.isnan(matrix.data).sum()))
    matrix.data[np.isnan(matrix.data)] = 0
    matrix.eliminate_zeros()

    is_square = matrix.shape[0] == matrix.shape[1] and columns_are_people is not False
    is_symmetric = is_square and (matrix != matrix.T).nnz == 0
    if options.format == "incidence":
        format, reason = "incidence", "That format was asked for."
    elif columns_are_people:
        format, reason = "matrix", "Its rows and its columns name the same people."
    elif is_square and not matrix.diagonal().any():
        format, reason = "matrix", "It is a square of numbers with zeros on the diagonal."
    elif is_symmetric and (len(labels) >= SYMMETRY_IS_TELLING or (matrix.data != 1).any()):
        format, reason = "matrix", "It is a symmetric square of numbers."
    elif options.format == "matrix":
        format, reason = "matrix" if is_square else "incidence", "A matrix was asked for."
    elif not is_square and columns_are_people is None and _joins_pairs(matrix):
        format, reason = "incidence", "Each column joins two rows."
    else:
        adjacency = Choice({"format": "matrix"}, "its rows and columns are the same people")
        incidence = Choice({"format": "incidence"}, "its rows are people and its columns groups")
        raise Question(
            f"It is a matrix of {matrix.shape[0]:,} by {matrix.shape[1]:,} numbers, and nothing "
            "shows what they mean.",
            [adjacency, incidence] if is_square else [incidence],
        )
    assembly.reason = reason
    if format == "matrix":
        _add_links(matrix, is_symmetric, labels, assembly)
    else:
        _add_columns(matrix, labels, assembly)
    assembly.add_nodes(labels)
    return "matrix"


def _joins_pairs(matrix: Any) -> bool:
    """Whether it is a network's incidence matrix, and cannot be the transpose of one."""
    return bool((np.diff(matrix.indptr) == 2).all() and matrix.shape[0] < matrix.shape[1])


def _add_links(
    matrix: Any, is_symmetric: bool, labels: Sequence[Hashable], assembly: Assembly
) -> None:
    assembly.columns = [("(any)", "a person, as is each row")]
    entries = matrix.tocsr().tocoo()
    assembly.count("Entries on the diagonal dropped", int((entries.row == entries.col).sum()))
    if not is_symmetric:
        assembly.notes.append("The matrix is not symmetric. The links' direction was dropped.")
    kept = entries.row < entries.col if is_symmetric else entries.row != entries.col
    links = np.column_stack([entries.row[kept], entries.col[kept]])
    nodes, weights = _nodes(links.ravel(), labels, assembly), Cells.of(entries.data[kept])
    sizes = np.full(len(links), 2)
    assembly.add_groups(ListedGroups(lambda i: f"Row {links[i, 0] + 1}", sizes, nodes, weights))


def _add_columns(matrix: Any, labels: Sequence[Hashable], assembly: Assembly) -> None:
    assembly.columns = [("(any)", "a group, while each row is a person")]
    assembly.count("Entries other than 1 taken as 1", int((matrix.data != 1).sum()))
    sizes, nodes = np.diff(matrix.indptr), _nodes(matrix.indices, labels, assembly)
    assembly.add_groups(ListedGroups(lambda i: f"Column {i + 1}", sizes, nodes))


def _nodes(rows: np.ndarray, labels: Sequence[Hashable], assembly: Assembly) -> np.ndarray:
    return assembly.nodes_of(Cells.of(rows).map(labels.__getitem__))
