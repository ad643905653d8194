"""The first chapter's live picture: the exact process on a small complex, on a canvas."""

import json
from itertools import combinations
from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ...process import SIS
from ...simulation.snapshots import snapshots
from ...structure.complex import Complex
from ...structure.graph import unique_groups, with_sides
from ...structure.recipe import generator
from .. import plot
from ..live import embed, process_script, still_picture

PEOPLE, TRIANGLES, FURTHER_LINKS = 150, 150, 150
#: People meet within this many times the distance between neighbours, which keeps a drawing clear.
REACH = 2.2
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
#: The presets' setting. A few cases die out there, and many last.
PRESETS = {"lam": 0.2, "lamDelta": 5, "few": 3, "many": 90, "highLam": 1.6}


def outbreak_html(seed: int = 0) -> str:
    """The canvas, its plot and its controls. The ``seed`` decides the complex and the events."""
    structure, places = village(seed)
    drawn = {
        "n": structure.n,
        "links": structure.links.tolist(),
        "triangles": structure.triangles.tolist(),
        "places": places.round(3).tolist(),
    }
    constants = {
        "SEED": str(int(seed)),
        "COMPLEX": json.dumps(drawn),
        "PROCESS": process_script(SIS),
        "PRESETS": json.dumps(PRESETS),
    }
    still = _still(structure, places, seed)
    return embed("outbreak", Path(__file__).parent, ["drawing.js", "view.js"], constants, still)


def village(seed: int) -> tuple[Complex, np.ndarray]:
    """People on a disc, spaced like a sunflower's seeds, in random groups with those nearby."""
    rng, order = generator(seed), np.arange(PEOPLE) + 0.5
    angles = GOLDEN_ANGLE * order
    places = np.sqrt(order / PEOPLE)[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    later_and_near = np.triu(distances < REACH * np.sqrt(np.pi / PEOPLE), 1)
    trios = [
        (first, *others)
        for first, row in enumerate(later_and_near)
        for others in combinations(np.flatnonzero(row), 2)
        if later_and_near[others]
    ]
    triangles = unique_groups(rng.permutation(np.array(trios))[:TRIANGLES], PEOPLE)
    links = rng.permutation(np.argwhere(later_and_near))[:FURTHER_LINKS]
    links = _joined(with_sides(links, triangles, PEOPLE), distances)
    return Complex(range(PEOPLE), unique_groups(links, PEOPLE), triangles), places


def _joined(links: np.ndarray, distances: np.ndarray) -> np.ndarray:
    """The links, and the shortest further ones with which everybody can reach everybody."""
    while True:
        network = coo_array((np.ones(len(links)), tuple(links.T)), shape=distances.shape)
        pieces, piece_of = connected_components(network, directed=False)
        if pieces == 1:
            return links
        gaps = np.where(piece_of[:, None] != piece_of, distances, np.inf)
        links = np.vstack([links, np.unravel_index(gaps.argmin(), gaps.shape)])


def _still(structure: Complex, places: np.ndarray, seed: int) -> str:
    figure, (drawing, course) = plot.panels(2, height=3.4)
    times, point = np.linspace(0, 15, 151), (PRESETS["lam"], PRESETS["lamDelta"])
    for start in "few", "many":
        states = snapshots(structure, *point, PRESETS[start] / PEOPLE, times, seed=seed)
        course.plot(times, np.mean(states == "I", axis=1), color=plot.STATES["I"])
    course.set(xlabel=plot.TIME, ylabel=plot.RHO, ylim=(-0.02, 1))
    drawing.add_collection(PolyCollection(places[structure.triangles], color="0.4", alpha=0.15))
    drawing.add_collection(LineCollection(places[structure.links], color="0.6", linewidth=0.5))
    drawing.scatter(
        *places.T, s=22, c=np.where(states[-1] == "I", plot.STATES["I"], plot.STATES["S"]), zorder=2
    )
    drawing.set(aspect="equal")
    drawing.axis("off")
    alt = (
        f"{PEOPLE} people with their links and triangles, and the prevalence over time from "
        f"{PRESETS['few']} and from {PRESETS['many']} first cases."
    )
    return still_picture(figure, alt)
