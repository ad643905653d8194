"""What the closed SIS equations imply: steady states, fast variables, growth rate, Jacobian.

``S``, ``I``, ``SS``, ``SI`` and ``II`` are the five densities.
"""

from functools import cache

import sympy as sp

from ..process import SIS
from .closure import individual_closure, pair_closure
from .equations import Equations, derive
from .symbols import RESCALE, Pi, Psi, density, lam, lam_delta, mu, rho

S, I = density("S"), density("I")
SS, SI, II = density("S", "S"), density("S", "I"), density("I", "I")

#: A point at which both of the individual model's steady states are real.
BOTH_REAL = {lam: 2, lam_delta: 2}


@cache
def individual_branch() -> sp.Expr:
    """The λ at which the individual model has a steady state with prevalence ρ > 0.

    Setting dρ/dt = 0 and dividing by ρ gives λ = 1/(1 − ρ) − λΔ·ρ.

    Returns
    -------
    sympy.Expr
        λ, in terms of ρ and λΔ.

    References
    ----------
    Iacopini et al. (2019). It follows from equation (14) of Malizia et al. (2025).

    Examples
    --------
    >>> sis.analysis.individual_branch()
    -lambda_Delta*rho - 1/(rho - 1)
    """
    rate = derive(SIS, pairs=False).close(individual_closure)[I]
    rate = rate.subs(RESCALE).subs({S: 1 - rho, I: rho})
    per_infected = sp.expand(rate / (mu * rho))
    # It is linear in λ, so its zero is a quotient.
    constant, slope = per_infected.coeff(lam, 0), per_infected.coeff(lam, 1)
    return sp.apart(-constant / slope, rho)


def individual_steady_states() -> list[sp.Expr]:
    """The individual model's two steady states with ρ ≠ 0, the lower one first.

    They are the roots of λΔ·ρ² + (λ − λΔ)·ρ + 1 − λ = 0. Where both are positive, the lower one is
    unstable: it is the critical mass that a seed must pass.

    Returns
    -------
    list of sympy.Expr
        The two values of ρ, in terms of λ and λΔ. Below the fold they are not real.

    References
    ----------
    Iacopini et al. (2019), and Malizia et al. (2025), Section III.A.

    Examples
    --------
    >>> point = {sis.symbols.lam: 0, sis.symbols.lam_delta: 4.5}
    >>> [round(root.subs(point), 3) for root in sis.analysis.individual_steady_states()]
    [0.333, 0.667]
    """
    quadratic = sp.numer(sp.together(individual_branch() - lam))
    roots = sp.solve(quadratic, rho, check=False)
    return sorted(roots, key=lambda root: root.subs(BOTH_REAL))


def individual_fold() -> sp.Expr:
    """The fold of the individual model: the λ at which its two steady states with ρ ≠ 0 meet.

    There dλ/dρ = 0 along the branch, which gives λc = 2√λΔ − λΔ. The prevalence at that point is
    positive for λΔ > 1, and only then is the model bistable.

    Returns
    -------
    sympy.Expr
        λc, in terms of λΔ.

    References
    ----------
    Iacopini et al. (2019), and Malizia et al. (2025), Section III.A.

    Examples
    --------
    >>> sis.analysis.individual_fold()
    2*sqrt(lambda_Delta) - lambda_Delta
    """
    branch = individual_branch()
    turns = sp.solve(branch.diff(rho), rho, check=False)
    (turn_below_one,) = (turn for turn in turns if sp.expand(1 - turn).is_positive)
    return sp.expand(branch.subs(rho, turn_below_one))


def disease_free_limit(expression: sp.Expr) -> sp.Expr:
    """The limit of an expression as ⟨I⟩ → 0, at fixed Π = ⟨SI⟩/⟨I⟩ and Ψ = ⟨II⟩/⟨I⟩.

    It puts ⟨SI⟩ = Π⟨I⟩ and ⟨II⟩ = Ψ⟨I⟩, cancels, and then sets ⟨I⟩ = 0 and ⟨S⟩ = ⟨SS⟩ = 1.

    Parameters
    ----------
    expression
        In the densities ⟨S⟩, ⟨I⟩, ⟨SS⟩, ⟨SI⟩ and ⟨II⟩.

    Returns
    -------
    sympy.Expr
        Its limit, in terms of Π and Ψ.

    References
    ----------
    Malizia et al. (2025), equation (21) and Appendix A.

    Examples
    --------
    >>> sis.analysis.disease_free_limit(sis.density("S", "I") / sis.density("I"))
    Pi
    """
    near = sp.expand(expression.xreplace({SI: Pi * I, II: Psi * I}))
    return near.subs(I, 0).xreplace({S: 1, SS: 1})


@cache
def _truncated() -> Equations:
    """The pair equations of SIS, with the motif weights of the paper's appendices."""
    return derive(SIS).close(pair_closure("truncated"))


@cache
def growth_rate() -> sp.Expr:
    """The growth rate R in d⟨I⟩/dt = μ⟨I⟩R, for the pair model near the disease-free state.

    With Π = ⟨SI⟩/⟨I⟩ and Ψ = ⟨II⟩/⟨I⟩, it is R = λΠ + λΔΠ²Ψ − 1. The threshold is where R = 0.

    Returns
    -------
    sympy.Expr
        R, in terms of λ, λΔ, Π and Ψ.

    References
    ----------
    Malizia et al. (2025), equations (18) to (22).

    Examples
    --------
    >>> sis.analysis.growth_rate()
    Pi**2*Psi*lambda_Delta + Pi*lambda - 1
    """
    return disease_free_limit(_truncated()[I].subs(RESCALE) / (mu * I))


@cache
def fast_system() -> Equations:
    """The equations of the fast variables Π = ⟨SI⟩/⟨I⟩ and Ψ = ⟨II⟩/⟨I⟩, in the limit ⟨I⟩ → 0.

    They follow from the pair equations with truncated motif weights, by the quotient rule::

        dΠ/dt = (d⟨SI⟩/dt − Π·d⟨I⟩/dt) / ⟨I⟩
        dΨ/dt = (d⟨II⟩/dt − Ψ·d⟨I⟩/dt) / ⟨I⟩

    Returns
    -------
    Equations
        dΠ/dt and dΨ/dt, in terms of Π, Ψ, the rates, k, kΔ and φ.

    References
    ----------
    Malizia et al. (2025), Appendix A, equations (27) to (30).

    Examples
    --------
    >>> list(sis.analysis.fast_system().derivatives)
    [Pi, Psi]
    """
    rates = _truncated()
    derivatives = {}
    for ratio, pair in (Pi, SI), (Psi, II):
        quotient_rule = rates[pair] / I - pair * rates[I] / I**2
        derivatives[ratio] = disease_free_limit(quotient_rule)
    return Equations(derivatives)


@cache
def disease_free_jacobian() -> sp.Matrix:
    """The Jacobian of the pair equations with truncated motif weights, as ⟨I⟩ → 0.

    The sums ⟨I⟩ = 1 − ⟨S⟩ and ⟨II⟩ = 1 − 2⟨SI⟩ − ⟨SS⟩ leave three variables. The disease-free state
    loses its stability where the largest eigenvalue passes zero.

    Returns
    -------
    sympy.Matrix
        Three by three, in the order ⟨S⟩, ⟨SI⟩, ⟨SS⟩, and in terms of Π = ⟨SI⟩/⟨I⟩ and Ψ = ⟨II⟩/⟨I⟩.

    References
    ----------
    Malizia et al. (2025), Appendix B, equations (31) to (33).

    Examples
    --------
    >>> sis.analysis.disease_free_jacobian().shape
    (3, 3)
    """
    kept = [S, SI, SS]
    rates = sp.Matrix([_truncated()[variable] for variable in kept])
    # We differentiate by all five, and then apply the chain rule. To substitute I = 1 − S first
    # would hide the powers of I that must cancel in the limit.
    by_all_five = rates.jacobian([S, I, SS, SI, II])
    five_by_kept = sp.Matrix([S, 1 - S, SS, SI, 1 - 2 * SI - SS]).jacobian(kept)
    return (by_all_five * five_by_kept).applyfunc(disease_free_limit)
