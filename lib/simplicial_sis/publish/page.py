"""What a notebook uses to put results on its page, and into the folder ``downloads``."""

from pathlib import Path
from typing import Any

import pandas as pd
import sympy as sp
from IPython.display import HTML, Latex, display

from ..derivation.typeset import aligned
from ..files import write_csv

__all__ = ["download_path", "formulas", "quote", "save", "table"]

GLUE_PREFIX = "application/papermill.record/"
#: Passes through pandas, which would print a newline as a backslash and an n.
LINE_BREAK = "\u2028"


def quote(**values: Any) -> None:
    """Offer numbers and words to the prose, as ``{glue:text}`name:.3f```, and list them."""
    for name, value in values.items():
        value = value if isinstance(value, str) else float("nan" if value is None else value)
        # What myst_nb.glue records, without the seconds that importing it takes.
        scrapbook = {"name": name, "mime_prefix": GLUE_PREFIX}
        display(
            {f"{GLUE_PREFIX}text/plain": repr(value)}, raw=True, metadata={"scrapbook": scrapbook}
        )
        print(f"{name} = {value}" if isinstance(value, str) else f"{name} = {value:.4g}")


def formulas(rows: dict[Any, sp.Expr]) -> None:
    """Typeset ``left = right``, where the left is LaTeX or a SymPy expression."""
    pairs = [(x if isinstance(x, str) else sp.latex(x), right) for x, right in rows.items()]
    display(Latex(aligned(pairs)))


def table(rows: Any, digits: int = 3) -> None:
    """Show anything that ``pandas.DataFrame`` accepts. Text in it is never markup or maths."""

    def text(value: Any) -> str:
        if value is None or value != value:
            return "–"
        if isinstance(value, float):
            return f"{value:z.{digits}f}".replace("-", "−")
        return str(value).replace("\n", LINE_BREAK)

    with pd.option_context("display.max_colwidth", None):
        markup = pd.DataFrame(rows).map(text).to_html(index=False, border=0, justify="left")
    markup = markup.replace(LINE_BREAK, "<br>")
    classes = "results tex2jax_ignore mathjax_ignore"
    display(HTML(f'<div class="{classes}" style="overflow-x: auto">{markup}</div>'))


def download_path(name: str) -> Path:
    """The path of a file in ``downloads``, which is made if needed."""
    Path("downloads").mkdir(exist_ok=True)
    return Path("downloads", name)


def save(rows: Any, name: str) -> None:
    """Write anything that ``pandas.DataFrame`` accepts to ``downloads/name.csv``."""
    write_csv(download_path(f"{name}.csv"), pd.DataFrame(rows).to_dict("records"))
