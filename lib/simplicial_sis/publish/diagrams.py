"""Drawings of motifs, of a ledger's entries, and of the flows between its densities."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyBboxPatch, Polygon, Rectangle

from ..common.errors import InputError
from ..derivation.block_ledger import BlockLedger
from ..derivation.ledger import Entry, Ledger, Route
from ..derivation.symbols import density, susceptible_first
from ..derivation.typeset import latex
from .block_diagrams import block_flows
from .style import BY_LINK, BY_TRIANGLE, GREY, STATES

Point = tuple[float, float]
NODE_RADIUS = 0.22
RING_RADIUS = 0.26
BAND_RADIUS = 0.33
BAND_COLOUR = "#FBEFA0"
TRIANGLE_COLOUR = "#DDDDDD"
SIDES = (0, 1), (1, 2), (0, 2)


def motif(
    axes: Axes,
    states: Sequence[str],
    places: Sequence[Point],
    links: Sequence[Sequence[int]],
    triangle: Sequence[int] | Sequence[Sequence[int]] = (),
    shift: Point = (0, 0),
) -> None:
    """Draw lettered nodes with their links and triangles.

    Parameters
    ----------
    axes
        The panel.
    states, places
        Each node's state, and its x and y.
    links
        Pairs of nodes, numbered from 0.
    triangle
        The three nodes of a 2-simplex to shade, or a list of such.
    shift
        Moves the whole drawing.

    Examples
    --------
    >>> figure, axes = sis.plot.panels()
    >>> sis.plot.motif(axes, ["S", "I"], places=[(0, 0), (1, 0)], links=[(0, 1)])
    >>> [letter.get_text() for letter in axes.texts]
    ['S', 'I']
    """
    points = np.add(places, shift)
    for corners in np.array(triangle, int).reshape(-1, 3):
        axes.add_patch(Polygon(points[corners], color=TRIANGLE_COLOUR, linewidth=0))
    for link in links:
        axes.plot(*points[list(link)].T, color=GREY, linewidth=1.4, zorder=1)
    for state, (x, y) in zip(states, points):
        axes.add_patch(Circle((x, y), NODE_RADIUS, color=STATES.get(state, GREY), zorder=2))
        axes.text(x, y, state[:2], color="white", weight="bold", ha="center", va="center_baseline")
    axes.set(aspect="equal")
    axes.set_axis_off()


@dataclass(frozen=True)
class Sketch:
    """Places for the node or pair that we follow, and then for the further nodes of its motif."""

    places: tuple[Point, ...]
    links: tuple[tuple[int, int], ...] = ()
    triangle: tuple[int, ...] = ()


MIDDLE, RIGHT, LEFT = (0, 0), (0.85, 0), (-0.85, 0)
UPPER_LEFT, LOWER_LEFT = (-0.85, 0.36), (-0.85, -0.36)
PAIR = Sketch((MIDDLE, RIGHT), ((0, 1),))
#: By route, and by the number of nodes that we follow.
SKETCHES = {
    (Route.ALONE, 1): Sketch((MIDDLE,)),
    (Route.LINK, 1): Sketch((MIDDLE, LEFT), ((0, 1),)),
    (Route.TRIANGLE, 1): Sketch((MIDDLE, UPPER_LEFT, LOWER_LEFT), SIDES, (0, 1, 2)),
    (Route.ALONE, 2): PAIR,
    (Route.OWN_LINK, 2): PAIR,
    (Route.OTHER_LINK, 2): Sketch((MIDDLE, RIGHT, LEFT), ((0, 1), (0, 2))),
    (Route.HOLDING_TRIANGLE, 2): Sketch(((0, -0.3), (0.85, -0.3), (0.425, 0.4)), SIDES, (0, 1, 2)),
    (Route.TOUCHING_TRIANGLE, 2): Sketch(
        (MIDDLE, RIGHT, UPPER_LEFT, LOWER_LEFT), ((0, 1), (0, 2), (0, 3), (2, 3)), (0, 2, 3)
    ),
}


def entry(axes: Axes, change: Entry, shift: Point = (0, 0), *, after: bool = False) -> None:
    """Draw the motif of a ledger's entry.

    A band marks the node or pair that we follow, and a ring the node that changes.

    Parameters
    ----------
    axes
        The panel.
    change
        The entry.
    shift
        Moves the whole drawing.
    after
        Whether to show it after the change, and not before.

    Examples
    --------
    >>> figure, axes = sis.plot.panels()
    >>> recovery = sis.ledger(sis.SIS, of="nodes")[0]
    >>> sis.plot.entry(axes, recovery, after=True)
    >>> axes.texts[0].get_text()
    'S'
    """
    followed = change.after if after else change.before
    layout = SKETCHES[change.route, len(followed)]
    points = np.add(layout.places, shift)
    left, y = points[0]
    right, _ = points[len(followed) - 1]
    shape = f"round,pad={BAND_RADIUS}"
    band = FancyBboxPatch((left, y), right - left, 0, boxstyle=shape, color=BAND_COLOUR, zorder=0)
    axes.add_patch(band)
    states = (*followed, *change.outsiders)
    motif(axes, states, layout.places, layout.links, layout.triangle, shift)
    axes.add_patch(Circle((left, y), RING_RADIUS, fill=False, linewidth=1.6, zorder=3))


#: By a reaction's number of partners: alone, along a link, in a triangle.
ARROW_COLOURS = GREY, BY_LINK, BY_TRIANGLE
BOX_WIDTH = 0.26
#: Each arrow has a row of height 1. It lies this high in it, and its label a little above.
ARROW_LEVEL, LABEL_GAP = 0.2, 0.07


def flows(axes: Axes, entries: Ledger | BlockLedger) -> None:
    """Draw the ledger of a process with two states: a box for each share, an arrow for each entry.

    Arrows are grey for a node alone, green along a link, and purple in a triangle. The ledger of a
    block needs a tall panel, with a row of joint states for each number of cases. Its infections
    are red and its recoveries grey. They show their rates if a row has at most three states.

    Parameters
    ----------
    axes
        The panel.
    entries
        From :func:`simplicial_sis.ledger`.

    Examples
    --------
    >>> figure, axes = sis.plot.panels()
    >>> sis.plot.flows(axes, sis.ledger(sis.SIS))
    >>> len(axes.patches)  # the boxes of SS, SI and II
    3
    """
    states = {state for change in entries for state in change.before + change.after}
    if len(states) != 2:
        raise InputError(f"A flow diagram needs two states, not {len(states)}. Use plot.ledger.")
    if isinstance(entries, BlockLedger):
        return block_flows(axes, entries)
    first, last = sorted(states, key=susceptible_first)
    size = len(entries[0].before)
    # A box's position is how many of its nodes are in the second state.
    arrows: list[list[Entry]] = [[] for _ in range(size)]
    for change in entries:
        arrows[min(change.before.count(last), change.after.count(last))].append(change)
    height = max(map(len, arrows))
    for position in range(size + 1):
        members = [first] * (size - position) + [last] * position
        _box(axes, position, height, len(set(members)) * density(*members))
    for position, changes in enumerate(arrows):
        for row, change in enumerate(changes):
            # The boxes hold shares of all links, in which each pair is read in both directions.
            flow = size * change.flow
            forward = change.reaction.target == last
            _arrow(axes, position, height - 1 - row + ARROW_LEVEL, change, flow, forward)
    axes.set(xlim=(-0.6 * BOX_WIDTH, size + 0.6 * BOX_WIDTH), ylim=(-0.1, height + 0.1))
    axes.set_axis_off()


def _box(axes: Axes, x: int, height: int, share: sp.Expr) -> None:
    corner = x - BOX_WIDTH / 2, 0
    axes.add_patch(Rectangle(corner, BOX_WIDTH, height, facecolor=BAND_COLOUR, edgecolor=GREY))
    axes.text(x, height / 2, f"${latex(share)}$", ha="center", va="center", size="large")


def _arrow(axes: Axes, x: int, y: float, change: Entry, flow: sp.Expr, forward: bool) -> None:
    left, right = (x + BOX_WIDTH / 2, y), (x + 1 - BOX_WIDTH / 2, y)
    style = {
        "arrowstyle": "-|>" if forward else "<|-",
        "color": ARROW_COLOURS[len(change.reaction.partners)],
        "linewidth": 2,
    }
    axes.annotate("", xy=right, xytext=left, arrowprops=style)
    label = latex(flow).replace(r"\frac", r"\dfrac")
    axes.text(x + 0.5, y + LABEL_GAP, f"${label}$", ha="center", va="bottom", size="large")
