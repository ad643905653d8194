"""What results share: each gives a pandas table, and shows the start of it in Jupyter."""

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

#: A longer table shows only its first and last rows.
MAX_ROWS = 10


def as_plain_html(table: str) -> str:
    """Keep MathJax out of a table, since a label may hold dollars, and let a wide one scroll."""
    classes = "results tex2jax_ignore mathjax_ignore"
    return f'<div class="{classes}" style="overflow-x: auto">{table}</div>'


def with_attributes(columns: dict[str, Any], attributes: Mapping | None) -> dict[str, Any]:
    """The columns of a table of nodes, and then the people's own, for each repeat of the nodes."""
    for name, values in (attributes or {}).items():
        repeats = len(columns["node"]) // len(values)
        columns[unused_title(name, columns)] = list(values) * repeats
    return columns


def plain_records(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A record for each row of these arrays, ready for JSON. None stands for NaN."""
    rows = zip(*(column.tolist() for column in columns.values()))
    return [{name: x if x == x else None for name, x in zip(columns, row)} for row in rows]


def unused_title(name: str, taken: Collection[str], suffix: str = " (attribute)") -> str:
    """The title for an attribute of this ``name``, beside the results that have ``taken`` some."""
    while name in taken:
        name += suffix
    return name


def natural_order(label: Hashable) -> tuple[str, str, str]:
    """A key that sorts p2 before p10."""
    text = str(label)
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), text), text, type(label).__name__


def node_table(
    labels: Sequence[Hashable],
    attributes: Mapping | None,
    points: Mapping[str, Any],
    chances: Mapping[str, Any],
) -> "pd.DataFrame":
    """A row for each point and node. Each state's ``chances`` have the nodes as their last axis."""
    import numpy as np
    import pandas as pd

    settings = {name: np.repeat(values, len(labels)) for name, values in points.items()}
    columns = settings | {state: np.ravel(x) for state, x in chances.items()}
    nodes = list(labels) * np.size(next(iter(points.values())))
    return pd.DataFrame(with_attributes({"node": nodes} | columns, attributes))


class Tabular(ABC):
    """A result that reads as a table."""

    @abstractmethod
    def _columns(self) -> Mapping[str, Any]:
        """The table's columns, by name."""

    @abstractmethod
    def _headline(self) -> str:
        """What the table holds, in a few words."""

    def to_pandas(self) -> "pd.DataFrame":
        """The result as a ``pandas.DataFrame``."""
        import pandas as pd  # here, because most commands never need it

        return pd.DataFrame(self._columns())

    def __repr__(self) -> str:
        table = self.to_pandas().to_string(
            index=False, max_rows=4, max_cols=8, max_colwidth=40, float_format="{:.4g}".format
        )
        return f"{type(self).__name__}: {self._headline()}\n{table}"

    def _repr_html_(self) -> str | None:
        table = self.to_pandas().to_html(
            index=False,
            border=0,
            justify="left",
            max_rows=MAX_ROWS,
            na_rep="–",
            float_format="{:.4g}".format,
        )
        return f"<p><strong>{escape(self._headline())}</strong></p>{as_plain_html(table)}"
