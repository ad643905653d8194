"""Keys stand for links and triangles: one for each, in the order of their rows."""

import numpy as np
import pytest

import simplicial_sis as sis
from simplicial_sis.structure.graph import unique_groups
from simplicial_sis.structure.keys import MAX_NODES, keys_of, rows_of


@pytest.mark.parametrize(("size", "n"), [(2, 9), (3, 9), (3, MAX_NODES), (2, 2**31 - 1)])
def test_keys_give_back_their_rows_and_sort_as_those_do(size, n):
    rows = np.random.default_rng(0).integers(n, size=(500, size), dtype=np.int32)
    rows[0] = n - 1 - np.arange(size)
    ascending = sorted(map(sorted, rows.tolist()))
    assert rows_of(np.sort(keys_of(rows)), size).tolist() == ascending
    distinct = sorted({tuple(row) for row in ascending if len(set(row)) == size})
    assert unique_groups(rows, n).tolist() == [list(row) for row in distinct]


def test_triangles_among_too_many_nodes_get_no_key_that_another_has():
    rows = np.array([[0, 1, 2**21 + 2], [0, 2, 2**21 + 2]])
    with pytest.raises(sis.InputError, match="at most 2,097,152 nodes"):
        keys_of(rows)
    assert unique_groups(rows, 2**22).tolist() == rows.tolist()
