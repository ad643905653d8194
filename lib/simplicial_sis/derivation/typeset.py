"""LaTeX for equations, in the paper's order and broken into lines that fit a page."""

import re
from collections.abc import Sequence

import sympy as sp
from sympy.printing.latex import LatexPrinter

from .symbols import Density, Pi, Psi

LINE_WIDTH = 56


class RatesFirst(LatexPrinter):
    """Writes βk⟨SI⟩, where SymPy would write ⟨SI⟩βk."""

    def _print_Mul(self, term: sp.Expr) -> str:
        rate, state = term.as_independent(*term.atoms(Density), Pi, Psi, as_Add=False)
        if state == 1 or rate.is_Integer:
            return super()._print_Mul(term)
        if rate.could_extract_minus_sign() and not rate.is_Add:
            return f"- {self._print(-term)}"
        texts = ((self._print(part), part.is_Add) for part in (rate, state))
        return " ".join(rf"\left({text}\right)" if is_sum else text for text, is_sum in texts)


def aligned(rows: Sequence[tuple[str, sp.Expr]]) -> str:
    """Display maths for ``left = right`` in each row."""
    blocks = []
    for left, right in rows:
        terms = right.as_ordered_terms() if isinstance(right, sp.Add) else [right]
        texts = (RatesFirst().doprint(term) for term in terms)
        lines = [""]
        for text in sorted(texts, key=lambda text: (_width(text) // 12, text.startswith("-"))):
            if lines[0] and not text.startswith("-"):
                text = f"+ {text}"
            if lines[-1] and _width(left + lines[-1] + text) > LINE_WIDTH:
                lines.append("")
            lines[-1] += f" {text}"
        blocks.append(f"{left} &={lines[0]}" + "".join(rf" \\ &\quad{{}}{x}" for x in lines[1:]))
    return "$$\n\\begin{aligned}\n" + " \\\\[1ex]\n".join(blocks) + "\n\\end{aligned}\n$$"


def _width(latex: str) -> int:
    """Roughly how many characters wide a term prints."""
    printed = re.sub(r"\\[A-Za-z]+", "x", re.sub(r"\\(left|right|frac|mathit|text)\b", "", latex))
    # A fraction is as wide as one of its two parts: leave out the second.
    return len(re.sub(r"[{}^_ ]", "", re.sub(r"\}\{([^{}]|\{[^{}]*\})*\}", "", printed)))
