"""The equations of nodes and pairs, or of blocks: the sums of a process's ledger."""

from dataclasses import dataclass, field
from itertools import product
from typing import Any

import sympy as sp

from ..common.errors import InputError
from ..common.tables import Tabular
from ..process import ProcessLike
from .block_equations import Definitions, block_equations
from .ledger import Ledger, ledger
from .motifs import Closure, Motif
from .patterns import as_glued, as_process
from .symbols import Density, density, parts_of
from .typeset import aligned, time_derivative


@dataclass(frozen=True, repr=False)
class Equations(Tabular):
    """Time derivatives by variable, as ``equations[variable]``. A notebook typesets them.

    A state with stages has a variable for each, such as ``density("I_1")``. Asked for the state
    itself, it gives their sum.
    """

    derivatives: dict[sp.Symbol, sp.Expr]
    #: The motifs on the right-hand sides that have no equation of their own.
    motifs: frozenset[Motif] = field(default_factory=frozenset)

    def __getitem__(self, variable: sp.Symbol) -> sp.Expr:
        if variable in self.derivatives or not isinstance(variable, Density):
            return self.derivatives[variable]
        stages = [x.name for x in self.derivatives if isinstance(x, Density) and "-" not in x.name]
        if not (parts := [self.derivatives[x] for x in parts_of(variable, stages)]):
            raise KeyError(variable)
        return sp.Add(*parts)

    def subs(self, *replacements: Any) -> "Equations":
        """Substitute ``replacements`` in every right-hand side, as SymPy's ``subs`` does.

        Returns
        -------
        Equations
            New ones, which list only the motifs that are left.
        """
        changed = {x: rate.subs(*replacements) for x, rate in self.derivatives.items()}

        def remains(motif: Motif) -> bool:
            return any(rate.has(motif.symbol) for rate in changed.values())

        return Equations(changed, motifs=frozenset(filter(remains, self.motifs)))

    def close(self, closure: Closure) -> "Equations":
        """Replace each motif by ``closure(motif)``, an expression in the variables.

        The equations of pairs hold triples, whose equations would hold larger motifs still. A
        closure ends that chain, with an estimate such as ⟨ABC⟩ ≈ ⟨AB⟩⟨BC⟩/⟨B⟩.

        Returns
        -------
        Equations
            The same equations, with no motifs left.

        References
        ----------
        Malizia et al. (2025) close (12) by (13), and (16) by (9), (15) and (17).
        """
        values = {}
        for motif in self.motifs:
            value = closure(motif)
            if not isinstance(value, sp.Expr) or value.atoms(Density) - set(self.derivatives):
                raise InputError(
                    f"For {motif} the closure gave {value!r}. It must give a SymPy expression "
                    f"whose densities are among {list(self.derivatives)}."
                )
            values[motif.symbol] = value
        return Equations({x: rate.xreplace(values) for x, rate in self.derivatives.items()})

    def _headline(self) -> str:
        return f"{len(self.derivatives)} equations"

    def _columns(self) -> dict[str, list]:
        return {"variable": list(self.derivatives), "derivative": list(self.derivatives.values())}

    def _repr_html_(self) -> None:
        """None, so that Jupyter typesets the equations rather than showing their table."""

    def rows(self) -> list[tuple[str, sp.Expr]]:
        """The LaTeX of each left-hand side, with its right-hand side."""
        return [(time_derivative(x), rate) for x, rate in self.derivatives.items()]

    def to_latex(self) -> str:
        """The equations as LaTeX that is ready to paste: an ``aligned`` block in display maths."""
        return aligned(self.rows())

    _repr_latex_ = to_latex


@dataclass(frozen=True, repr=False)
class BlockEquations(Equations):
    """The closed equations of a structure of blocks, as :func:`derive` gives them.

    ``equations[variable]`` holds only variables and rates. For a reader, ``in_forces`` has the same
    derivatives in terms of the mean forces r and e, and ``forces`` defines those. That is the form
    which a notebook typesets.
    """

    in_forces: Definitions = field(default_factory=dict)
    forces: Definitions = field(default_factory=dict)

    @classmethod
    def of(cls, in_forces: Definitions, forces: Definitions) -> "BlockEquations":
        """From the derivatives ``in_forces``. Each of the ``forces`` may use those before it."""
        values: Definitions = {}
        for force, definition in forces.items():
            values[force] = definition.xreplace(values)
        closed = {x: rate.xreplace(values) for x, rate in in_forces.items()}
        return cls(closed, in_forces=in_forces, forces=forces)

    def subs(self, *replacements: Any) -> "BlockEquations":
        """Substitute ``replacements`` in every right-hand side, those of the forces included."""
        in_forces = {x: rate.subs(*replacements) for x, rate in self.in_forces.items()}
        forces = {x: rate.subs(*replacements) for x, rate in self.forces.items()}
        return self.of(in_forces, forces)

    def close(self, closure: Closure) -> "Equations":
        """These equations are closed already, so any ``closure`` is refused."""
        raise InputError("The equations of blocks are closed already, and take no other closure.")

    def rows(self) -> list[tuple[str, sp.Expr]]:
        """The derivatives in terms of the forces, and then the forces."""
        definitions = [(sp.latex(force), rate) for force, rate in self.forces.items()]
        return Equations(self.in_forces).rows() + definitions


def derive(process: ProcessLike, *, pairs: bool = True, on: Any = None) -> Equations:
    """The equations of a process. Each is the sum of its terms in the :func:`ledger`.

    Let ⟨ISI⟩Δ be the chance that a triangle's nodes, taken in a random order, are I, S and I. For
    the nodes of SIS, it then gives::

        d⟨I⟩/dt = −μ⟨I⟩ + βk⟨SI⟩ + βΔkΔ⟨ISI⟩Δ

    On blocks, the variables are each class's share x in each state, and each block's share f in
    each joint state. A block in role g changes a member at the mean rate r_g, so with fixed
    memberships m_g the nodes of SIS have::

        d⟨I⟩/dt = −μ⟨I⟩ + ⟨S⟩·Σ m_g·r_g

    Parameters
    ----------
    process
        Its states and reactions, such as :data:`SIS`.
    pairs
        If false, only the nodes get equations.
    on
        :class:`Blocks` or :class:`Memberships`, to get the equations of the degree model. The
        memberships must be fixed, in which case they may be symbols, or a table of a few classes.

    Returns
    -------
    Equations
        The time derivative of each node's and pair's density. They hold the densities of larger
        motifs too, until ``close`` replaces those. The equations of blocks are closed already.

    References
    ----------
    Malizia et al. (2025), equation (12) for the nodes and (16) for the pairs. For blocks,
    St-Onge et al. (2021) and Ritchie et al. (2016).

    Examples
    --------
    >>> equations = sis.derive(sis.SIS, pairs=False).close(sis.individual_closure)
    >>> equations[sis.density("I")]
    I**2*S*beta_Delta*k_Delta + I*S*beta*k - I*mu
    >>> equations = sis.derive(sis.SIS, on=sis.Blocks({"simplex": 3}, memberships="fixed"))
    >>> equations.in_forces[sis.density("I")]
    -I*mu + 3*S*r[simplex]
    """
    process = as_process(process)
    if on is not None:
        if not pairs:
            raise InputError("The equations of blocks have no pairs to leave out. Drop `pairs`.")
        return BlockEquations.of(*block_equations(process, as_glued(on)))
    entries = ledger(process, of="nodes").entries
    variables = [density(state) for state in process.states]
    if pairs:
        entries += ledger(process, of="pairs").entries
        variables += [density(*pair) for pair in product(process.states, repeat=2)]
    derivatives = {variable: Ledger(entries).total(variable) for variable in variables}
    motifs = (entry.motif for entry in entries if entry.motif)
    unknown = (motif for motif in motifs if motif.symbol not in derivatives)
    return Equations(derivatives, frozenset(unknown))
