"""What the closed SIS equations imply: steady states, fast variables, growth rate, Jacobian.

``S``, ``I``, ``SS``, ``SI`` and ``II`` are the five densities.
"""

from functools import cache

import sympy as sp

from .closure import individual_closure, pair_closure
from .equations import Equations, derive
from .reactions import SIS
from .symbols import RESCALE, Pi, Psi, density, lam, mu, rho

S, I = density("S"), density("I")
SS, SI, II = density("S", "S"), density("S", "I"), density("I", "I")


@cache
def individual_branch() -> sp.Expr:
    """The λ at which the individual model has a steady state with prevalence ρ > 0."""
    rate = derive(SIS, pairs=False).close(individual_closure)[I]
    per_infected = sp.expand(rate.subs(RESCALE).subs({S: 1 - rho, I: rho}) / (mu * rho))
    return sp.apart(-per_infected.coeff(lam, 0) / per_infected.coeff(lam, 1), rho)


def individual_steady_states() -> list[sp.Expr]:
    """The individual model's two steady states with ρ ≠ 0, the lower one first."""
    roots = sp.solve(sp.numer(sp.together(individual_branch() - lam)), rho, check=False)
    return sorted(roots, key=lambda root: root.subs(dict.fromkeys(root.free_symbols, 2)))


def individual_fold() -> sp.Expr:
    """The λ at which those two meet. Their prevalence there is positive for λΔ > 1."""
    branch = individual_branch()
    turns = sp.solve(branch.diff(rho), rho, check=False)
    (turn,) = (root for root in turns if sp.expand(1 - root).is_positive)
    return sp.expand(branch.subs(rho, turn))


def disease_free_limit(expression: sp.Expr) -> sp.Expr:
    """The limit I → 0 at fixed Π = ⟨SI⟩/⟨I⟩ and Ψ = ⟨II⟩/⟨I⟩."""
    near = sp.expand(expression.xreplace({SI: Pi * I, II: Psi * I}))
    return near.subs(I, 0).xreplace({S: 1, SS: 1})


@cache
def _truncated() -> Equations:
    return derive(SIS).close(pair_closure("truncated"))


@cache
def growth_rate() -> sp.Expr:
    """R in d⟨I⟩/dt = μ⟨I⟩R near the disease-free state, in terms of λ, λΔ, Π and Ψ."""
    return disease_free_limit(_truncated()[I].subs(RESCALE) / (mu * I))


@cache
def fast_system() -> Equations:
    """The equations of Π and Ψ in the limit I → 0, from the truncated pair equations."""
    rates = _truncated()
    return Equations(
        {
            ratio: disease_free_limit(rates[pair] / I - pair * rates[I] / I**2)
            for ratio, pair in ((Pi, SI), (Psi, II))
        }
    )


@cache
def disease_free_jacobian() -> sp.Matrix:
    """The Jacobian of the truncated equations for (S, SI, SS) as I → 0, in terms of Π and Ψ."""
    rates = sp.Matrix([_truncated()[x] for x in (S, SI, SS)])
    # The chain rule for I = 1 − S and II = 1 − 2·SI − SS keeps every term a monomial.
    eliminated = sp.Matrix([S, 1 - S, SS, SI, 1 - 2 * SI - SS]).jacobian([S, SI, SS])
    return (rates.jacobian([S, I, SS, SI, II]) * eliminated).applyfunc(disease_free_limit)
