"""One style for every figure, in the colour-blind-safe palette of Okabe and Ito."""

from itertools import cycle
from typing import Any

import matplotlib.pyplot as plt

from ..solve import catalogue

BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
INDIGO = "#5B2C9F"
GREY = "#555555"

#: The models take these in their order. Each has its own dashes, for print without colour.
LINES = [
    (ORANGE, "--"),
    (BLUE, "-"),
    (GREEN, "-."),
    (INDIGO, (0, (8, 2))),
    (RED, (0, (4, 1, 1, 1, 1, 1))),
]
MODELS: dict[str, dict[str, Any]] = {
    name: {"color": colour, "linestyle": dashes, "label": name}
    for name, (colour, dashes) in zip(catalogue.MODELS, cycle(LINES))
}
#: Variants of those models, which the chapters set beside them.
MODELS["conserving"] = {"color": SKY, "linestyle": "--", "label": "conserving"}
MODELS["triadic"] = {"color": GREY, "linestyle": "--", "label": "triadic"}
MODELS["chain"] = {"color": GREEN, "linestyle": "-", "label": "chain"}
MODELS["simulation"] = {"color": "black", "marker": "o", "linestyle": "", "label": "simulation"}
#: States and routes of infection keep away from the models' colours.
STATES = {"S": "#7D8896", "I": "#A50F3C", "R": "#6B4C2A", "E": "#2F6F6F", "V": "#222222"}
BY_LINK, BY_TRIANGLE = "#8A8A1F", PURPLE

LAM = r"link infectivity $\lambda$"
LAM_DELTA = r"triangle infectivity $\lambda_\Delta$"
TIME = r"time $\mu t$"
RHO = r"prevalence $\rho$"
RHO_STAR = r"stationary prevalence $\rho^*$"

#: The width of the page's text, in inches at the figures' resolution.
PAGE_WIDTH = 7.2
STYLE: Any = {
    "figure.dpi": 100,
    "figure.facecolor": "white",  # so that a figure can be read in the dark theme too
    "figure.constrained_layout.use": True,
    "font.size": 12,
    "axes.titlesize": 12,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": plt.cycler(color=["black", "0.6", "0.35", "0.8"]),
    "legend.frameon": False,
    "legend.fontsize": 11,
    "lines.markersize": 4,
    "pdf.fonttype": 42,
}
