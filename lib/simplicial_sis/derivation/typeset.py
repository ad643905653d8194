"""LaTeX for equations, broken into lines that fit a page."""

import re
from collections.abc import Sequence

import sympy as sp

LINE_WIDTH = 50


def aligned(rows: Sequence[tuple[str, sp.Expr]]) -> str:
    """Display maths for ``left = right`` in each row."""
    blocks = []
    for left, right in rows:
        lines, used = [""], 0
        terms = [(False, right)]
        if isinstance(right, sp.Add):
            terms = [(bool(t.could_extract_minus_sign()), t) for t in right.as_ordered_terms()]
        for negative, term in sorted(terms, key=_short_and_positive_first):
            text = sp.latex(-term if negative else term)
            if used and used + _width(text) > LINE_WIDTH:
                lines.append("")
                used = 0
            sign = "-" if negative else "+" if lines[0] else ""
            lines[-1] += f" {sign} {text}"
            used += _width(text) + 2
        blocks.append(f"{left} &={lines[0]}" + "".join(rf" \\ &\quad{x}" for x in lines[1:]))
    return "$$\n\\begin{aligned}\n" + " \\\\[1ex]\n".join(blocks) + "\n\\end{aligned}\n$$"


def _short_and_positive_first(signed: tuple[bool, sp.Expr]) -> tuple[int, bool]:
    return _width(sp.latex(signed[1])) // 8, signed[0]


def _width(latex: str) -> int:
    """Roughly how many characters wide a term prints."""
    printed = re.sub(r"\\(left|right|frac|mathit)|[{}^_ ]", "", latex)
    return len(re.sub(r"\\[A-Za-z]+", "x", printed))
