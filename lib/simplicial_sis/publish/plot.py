"""One style for every figure, in the colour-blind-safe palette of Okabe and Ito.

``MODELS`` holds each model's line style, and ``STATES`` each state's colour. The colours are
``BLUE``, ``ORANGE``, ``GREEN``, ``RED``, ``PURPLE`` and ``GREY``. The labels of axes are ``LAM``,
``LAM_DELTA``, ``TIME``, ``RHO`` and ``RHO_STAR``.
"""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon
from matplotlib_inline.backend_inline import set_matplotlib_formats

from ..solve.mean_field import Branch
from .page import download_path

BLUE, ORANGE, GREEN, RED, PURPLE, GREY = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#555555",
)  # fmt: skip
MODELS: dict[str, dict[str, Any]] = {
    "individual": {"color": ORANGE, "linestyle": "--", "label": "individual"},
    "pair": {"color": BLUE, "linestyle": "-", "label": "pair"},
    "group": {"color": GREEN, "linestyle": "-.", "label": "group"},
    "simulation": {"color": "black", "marker": "o", "linestyle": "", "label": "simulation"},
}
STATES = {"S": BLUE, "I": RED, "R": GREEN}
LAM, LAM_DELTA = r"link infectivity $\lambda$", r"triangle infectivity $\lambda_\Delta$"
TIME, RHO, RHO_STAR = r"time $\mu t$", r"prevalence $\rho$", r"stationary prevalence $\rho^*$"
STYLE: Any = {
    "figure.dpi": 100,
    "figure.facecolor": "white",  # so that a figure can be read in the dark theme too
    "figure.constrained_layout.use": True,
    "font.size": 10.5,
    "axes.titlesize": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": plt.cycler(color=[BLUE, ORANGE, GREEN, PURPLE, RED, GREY]),
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "lines.markersize": 4,
    "pdf.fonttype": 42,
}


def panels(
    columns: int = 1, x: str = "", y: str = "", rows: int = 1, height: float = 3.4, **options: Any
) -> tuple[Figure, Any]:
    """A figure as wide as the page, with ``x`` and ``y`` as the outer panels' labels."""
    plt.rcParams.update(STYLE)
    set_matplotlib_formats("retina", bbox_inches=None)
    figure, axes = plt.subplots(rows, columns, figsize=(7.2, height), **options)
    for panel in np.reshape(axes, (rows, columns))[-1]:
        panel.set_xlabel(x)
    for panel in np.reshape(axes, (rows, columns))[:, 0]:
        panel.set_ylabel(y)
    return figure, axes


def legend(figure: Figure, axes: Axes, **options: Any) -> None:
    """The legend of one panel, in a row above them all."""
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=len(labels), **options)


def shades(count: int) -> np.ndarray:
    """Colours for an ordered set of curves, such as growing values of λΔ."""
    return plt.colormaps["magma"](np.linspace(0.72, 0.1, count))


def show(figure: Figure, *files: str) -> None:
    """Show a figure, and save it in ``downloads`` under each of these names, such as "a.pdf"."""
    for name in files:
        figure.savefig(download_path(name), dpi=200)
        figure.set_layout_engine("none")  # laid out once is enough
    plt.show()


def branch(axes: Axes, states: Branch, **style: Any) -> None:
    """An endemic branch: the stable part in ``style``, the unstable part dotted."""
    stable = states.stable | np.append(False, states.stable[:-1])
    axes.plot(states.lam, np.where(stable, states.rho, np.nan), **style)
    dotted: dict[str, Any] = style | {"linestyle": ":", "label": None, "linewidth": 1.2}
    axes.plot(states.lam, np.where(states.stable, np.nan, states.rho), **dotted)


def motif(
    axes: Axes,
    states: str,
    places: Sequence[tuple[float, float]],
    links: Sequence[Sequence[int]],
    triangle: Sequence[int] = (),
    shift: tuple[float, float] = (0, 0),
) -> None:
    """Draw lettered nodes with their links, and shade a 2-simplex."""
    points = np.add(places, shift)
    if triangle:
        axes.add_patch(Polygon(points[list(triangle)], color="#DDDDDD", linewidth=0))
    for link in links:
        axes.plot(*points[list(link)].T, color=GREY, linewidth=1.4, zorder=1)
    for state, (x, y) in zip(states, points):
        axes.add_patch(Circle((x, y), 0.22, color=STATES.get(state, GREY), zorder=2))
        axes.text(x, y, state, color="white", weight="bold", ha="center", va="center_baseline")
    axes.set(aspect="equal")
    axes.set_axis_off()
