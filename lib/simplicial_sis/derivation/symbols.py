"""The paper's notation, as SymPy symbols.

- ``mu``: the rate μ of recovery.
- ``beta``, ``beta_delta``: the rates β and βΔ of infection along a link and in a triangle.
- ``k``, ``k_delta``: the mean numbers k and kΔ of links and of triangles at a node.
- ``phi``: the clustering φ, which is the chance that two neighbours of a node are linked.
- ``lam``, ``lam_delta``: the infectivities λ = kβ/μ and λΔ = kΔβΔ/μ.
- ``rho``: the prevalence ρ = ⟨I⟩.
- ``Pi``, ``Psi``: the fast variables Π = ⟨SI⟩/⟨I⟩ and Ψ = ⟨II⟩/⟨I⟩.

Substituting ``RESCALE`` writes β and βΔ in terms of λ and λΔ.
"""

import re
from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import Any, Self

import sympy as sp

from ..process.notation import state_of
from ..process.rates import BETA, BETA_DELTA, MU, symbol

mu, beta, beta_delta = symbol(MU), symbol(BETA), symbol(BETA_DELTA)
k, k_delta, phi = sp.symbols("k k_Delta phi", positive=True)
lam, lam_delta = sp.symbols("lambda lambda_Delta", positive=True)
Pi, Psi, rho = sp.symbols("Pi Psi rho", positive=True)

#: The infection rates in terms of the rescaled ones.
RESCALE = {beta: lam * mu / k, beta_delta: lam_delta * mu / k_delta}


class Density(sp.Symbol):
    """The share of nodes, pairs or motifs that are in given states."""

    @property
    def states(self) -> list[str]:
        return self.name.partition(":")[0].split("-")

    def _latex(self, printer: Any) -> str:
        names, shape = self.states, self.name.partition(":")[2]
        if all(len(state_of(name)) == 1 for name in names):
            body = "".join(names)
        else:
            body = r"\,".join(rf"\mathit{{{name}}}" for name in names)
        subscript = r"_{\Delta}" if shape == "triangle" else ""
        return rf"\langle {_with_subscripts(body)}\rangle{subscript}"


class Labelled(sp.Symbol):
    """A letter that belongs to a block, a role or a class. It prints as ``f[diamond: SSSI]``."""

    @classmethod
    def of(cls, letter: str, owner: str, states: str = "") -> Self:
        return cls(f"{letter}[{owner}{': ' * bool(states)}{states}]", nonnegative=True)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        letter, _, label = self.name.removesuffix("]").partition("[")
        owner, _, states = label.partition(": ")
        owner = owner.replace("_", " ")
        states = _with_subscripts(states.replace(" ", r"\,").replace("→", r" \to "))
        if not states:
            text = rf"{letter}_{{\text{{{owner}}}}}" if owner else letter
        else:
            text = rf"{letter}^{{\text{{{owner}}}}}_{{\mathit{{{states}}}}}"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


class Share(Labelled):
    """The share of the blocks of one kind, or of the nodes of one class, that are in a state."""


@cache
def density(*states: str) -> Density:
    """The symbol for the density of nodes in one state, or of ordered pairs in two.

    ⟨I⟩ is the share of the nodes that are in I. ⟨SI⟩ is the share of the links, each taken in both
    directions, that lead from an S to an I. So for SIS, ⟨SS⟩ + 2⟨SI⟩ + ⟨II⟩ = 1.

    Parameters
    ----------
    *states
        One name or two. Their order does not matter: ⟨SI⟩ is ⟨IS⟩.

    Returns
    -------
    sympy.Symbol
        A positive symbol. It prints as ``S-I``, and is typeset as ⟨SI⟩.

    References
    ----------
    Malizia et al. (2025), Section II.

    Examples
    --------
    >>> sis.density("I", "S")
    S-I
    """
    return Density("-".join(sorted(states, key=susceptible_first)), positive=True)


def parts_of(variable: Density, stages: Sequence[str]) -> list[Density]:
    """The densities among these ``stages`` whose sum is that of a node's or a pair's states.

    Pairs are ordered, so ⟨I_1 I_2⟩ is listed twice for ⟨II⟩.
    """
    choices = ([x for x in stages if state in (x, state_of(x))] for state in variable.states)
    return [density(*choice) for choice in product(*choices)]


def _with_subscripts(latex: str) -> str:
    """Put the numbers of stages into braces."""
    return re.sub(r"_(\d+)", r"_{\1}", latex)


def susceptible_first(state: str) -> tuple[bool, str]:
    """The order in which the paper writes states: S, and then by the alphabet."""
    return state != "S", state
