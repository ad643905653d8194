"""A complex that is made by hand is checked, since the compiled loops trust it."""

import dataclasses
import pickle

import numpy as np
import pytest

import simplicial_sis as sis

NONE = np.empty((0, 3), int)


@pytest.mark.parametrize(
    ("links", "triangles", "cause"),
    [
        ([[1, 2], [2, 3]], NONE, "the node 3, but positions run from 0 to 2"),
        ([[0, -1]], NONE, "the node -1"),
        ([[0, 1]], [[0, 1, 5]], "triangles has the node 5"),
        ([[0, 1, 2]], NONE, "rows of 2"),
        ([[0.5, 1]], NONE, "whole numbers"),
        ([["a", "b"]], NONE, "takes labels"),
        ([[1, 1]], NONE, "a node twice"),
    ],
)
def test_unsound_rows_are_refused(links, triangles, cause):
    with pytest.raises(sis.InputError, match=cause):
        sis.Complex(range(3), np.array(links), np.array(triangles))


@pytest.mark.parametrize(
    ("links", "triangles", "cause"),
    [([[0, 1], [1, 0]], [], "1 of the links are repeats"), ([[0, 1]], [[0, 1, 2]], "2 side")],
)
def test_doubtful_rows_get_a_warning(links, triangles, cause):
    with pytest.warns(sis.ModelWarning, match=cause):
        sis.Complex(range(3), links, triangles)


@pytest.mark.filterwarnings("error")
def test_the_sides_of_a_hypergraph_need_not_be_links():
    assert sis.Complex(range(3), [], [[2, 0, 1]], hypergraph=True).k_delta == 1


def test_a_complex_makes_its_faces_late_and_survives_a_copy():
    found = sis.read([["a", "b", "c"], ["c", "d"]])
    assert found.k == 2 and not {"links", "triangles"} & set(vars(found))
    copied = pickle.loads(pickle.dumps(found))
    assert copied.triangles.tolist() == [[0, 1, 2]] and copied.faces_follow_listing
    heavier = dataclasses.replace(found, link_weights=[1, 1, 1, 5])
    assert heavier.weights()[0].tolist() == [0.5, 0.5, 0.5, 2.5]
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.links = heavier.links
