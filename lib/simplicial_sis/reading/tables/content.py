"""What a table holds once its layout is known: each row's people, times and further cells."""

from typing import NamedTuple

import numpy as np

from ..assemble import Assembly
from ..coded import Cells
from ..options import Options
from .layout import Layout
from .members import Members, find_members, labels_in
from .row_times import row_times, time_columns
from .sample import Sample
from .table import Body


class Content(NamedTuple):
    sample: Sample
    layout: Layout
    options: Options
    body: Body
    members: Members
    #: Each row's ``starts`` and ``ends`` in seconds, as far as the table has them.
    times: dict[str, np.ndarray]

    def labels(self, position: int | None) -> Cells | None:
        """The names in the column of groups or of kinds, if there is one."""
        if position is None:
            return None
        labels = labels_in(self.body.columns[position], self.sample, self.body.place)
        return self.options.missing.blank(labels, self.sample.title(position), position)


def read_content(sample: Sample, layout: Layout, options: Options, assembly: Assembly) -> Content:
    others = (i for i in (layout.group, layout.weight, layout.kind) if i is not None)
    values = [*time_columns(sample, layout), *others]
    body = sample.table.body(layout.people, values, sample.left_out)
    members = find_members(body, sample, layout, options.missing)
    times = row_times(body, sample, layout, options, assembly)
    return Content(sample, layout, options, body, members, times)
