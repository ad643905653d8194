"""The log of events: a row for each change, written while the runs go on."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..common.errors import InputError
from ..common.files import as_cell, open_csv
from ..common.machine import require_memory
from .events.population import Rows
from .plan import Plan

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

MAX_ROWS = 50_000_000
#: In memory, while the rows become a table.
BYTES_PER_ROW = 500


class EventLog:
    """The rows of so many ``runs``. They go to a CSV ``writer``, or else stay in memory."""

    def __init__(self, plan: Plan, runs: int, writer: Any = None) -> None:
        self._plan, self._runs, self._count, self._writer = plan, runs, 0, writer
        self._points = np.column_stack(list(plan.grid.values())).tolist()
        # The last entries stand for no node and no state.
        self._labels, self._states = [*plan.structure.labels, None], [*plan.process.states, None]
        self._kept: list[tuple] = []
        self._latest: tuple[int, int] | None = None
        if writer:
            self._in_json = [
                json.dumps(label, default=str, ensure_ascii=False) for label in self._labels
            ]
            self._labels = [
                as_cell(label) if isinstance(label, str) else label for label in self._labels
            ]

    def write(self, run: int, point: int, begin: float, rows: Rows) -> None:
        """Add ``rows`` of one run at one point. Its time 0 lies ``begin`` into timed contacts."""
        if self._latest != (run, point) and not len(rows.times):
            # A run without seeds opens with a row too, or a quiet one would leave no trace.
            rows = Rows(times=[0.0], nodes=[0], states=[0], reactions=["start"], by=[[]])
        self._latest = run, point
        self._count += len(rows.times)
        self._check_size(runs_begun=run + 1)
        head = run, *self._points[point]
        if self._plan.timeline:
            head += (begin,)
        by: list
        if self._writer:
            by = [f"[{', '.join(self._in_json[node] for node in nodes)}]" for nodes in rows.by]
        else:
            by = [[self._labels[node] for node in nodes] for nodes in rows.by]
        time_columns = self._plan.unit.columns(np.array(rows.times))
        columns = (
            *(times.tolist() for times in time_columns.values()),
            [self._labels[node] for node in rows.nodes],
            [self._states[state] for state in rows.states],
            rows.reactions,
            by,
        )
        add = self._writer.writerows if self._writer else self._kept.extend
        add(head + row for row in zip(*columns))

    def table(self) -> "pd.DataFrame | None":
        """The log as a table, or None if it went to a file."""
        if self._writer:
            return None
        import pandas as pd

        table = pd.DataFrame(self._kept, columns=_header(self._plan))
        if table["node"].hasnans:  # or numbered people would become floats
            column = _header(self._plan).index("node")
            table["node"] = pd.Series([row[column] for row in self._kept], dtype=object)
        return table

    def _check_size(self, runs_begun: int) -> None:
        """Refuse a log that will be too long. Judging by the runs so far spares a long wait."""
        expected = self._count * self._runs / runs_begun
        advice = "Lower `runs`, `t_max` or the number of points."
        if expected > MAX_ROWS:
            raise InputError(f"At this pace the log would pass {MAX_ROWS:,} rows. {advice}")
        if not self._writer:
            needed = BYTES_PER_ROW * (expected - self._count / 2)
            require_memory(needed, "The log", f"{advice} Or give `events` the name of a file.")


@contextmanager
def open_log(plan: Plan, runs: int, events: bool | str | Path) -> Iterator[EventLog | None]:
    """The log that ``events`` asks for, if any. A file appears only once it is whole."""
    if isinstance(events, bool):
        yield EventLog(plan, runs) if events else None
        return
    with open_csv(Path(events), _header(plan)) as writer:
        yield EventLog(plan, runs, writer)


def _header(plan: Plan) -> list[str]:
    """The names of the log's columns."""
    settings = list(plan.grid)
    if plan.timeline:  # this column also tells a fit that the contacts were played as they happened
        settings.append("begin")
    return ["run", *settings, *plan.unit.columns(0), "node", "state", "reaction", "by"]


def transmission_graph(events: "pd.DataFrame") -> "nx.MultiDiGraph":
    """Who changed whom in one run: an edge from each cause of an event to the node that changed.

    An edge has the event's ``time`` and ``reaction``, and a ``weight``: those who caused an event
    share its credit equally. Its ``delay`` is the time since the cause was last changed by others,
    or since the start. So in an outbreak it is a generation time, and a node's weighted out-degree
    is its number of offspring.

    Parameters
    ----------
    events
        The rows of one run at one point, from ``Ensemble.events`` or from the file of a log.

    Examples
    --------
    >>> trio = sis.read([["Ana", "Bo", "Cy"]])
    >>> start = {"I": ["Ana", "Bo"]}
    >>> run = sis.simulate(trio, 0, 1000, process="sir", start=start, runs=1, events=True)
    >>> list(sis.transmission_graph(run.events).edges(data="weight"))
    [('Ana', 'Cy', 0.5), ('Bo', 'Cy', 0.5)]
    """
    import networkx as nx

    needed = ["time", "node", "reaction", "by"]
    if not set(needed) <= set(getattr(events, "columns", ())):
        raise InputError(f"A log has the columns {', '.join(needed)}. Simulate with `events=True`.")
    which_run = events.iloc[:, : events.columns.get_loc("time")]
    if (which_run.nunique() > 1).any() or not events["time"].is_monotonic_increasing:
        raise InputError("Give the rows of one run at one point, as in events.query('run == 0').")
    rows = list(events[needed].dropna().itertuples(index=False))
    causes = [json.loads(row.by) if isinstance(row.by, str) else row.by for row in rows]
    # A file has a node as text or as a number, whichever its label was.
    labels = {str(as_cell(label)): label for by in causes for label in by}
    graph = nx.MultiDiGraph()
    caught: dict[Any, float] = {}
    for (time, node, reaction, _), by in zip(rows, causes):
        node = labels.get(str(as_cell(node)), node)
        graph.add_node(node)
        for cause in by:
            delay = time - caught.get(cause, 0)
            credit = 1 / len(by)
            graph.add_edge(cause, node, time=time, reaction=reaction, weight=credit, delay=delay)
        if by or reaction == "schedule" or node not in caught:
            caught[node] = time
    return graph
