"""Looks, which say where a person was, put together with the changes of the same outbreaks."""

import numpy as np

from ...common.errors import InputError
from .observations import Observations

ARRAYS = "rows", "outbreaks", "times", "local", "nodes", "states", "is_opening", "is_look"


def with_looks(events: Observations, looks: Observations) -> Observations:
    """Both tables as one, on the clock of the ``events``."""
    if events.calendar.kind != looks.calendar.kind:
        raise InputError(
            f"The times of the events are {events.calendar.kind}, and those of the looks are "
            f"{looks.calendar.kind}. Write both in the same way."
        )
    events.calendar.require_dates("The events: ")
    looks.calendar.require_dates("The looks: ")
    names, numbers = _outbreaks_of_both(events, looks)
    times = looks.times + events.calendar.from_other(0, looks.calendar)
    looks = looks._replace(outbreaks=numbers[looks.outbreaks], times=times)
    both: dict = {name: np.append(getattr(events, name), getattr(looks, name)) for name in ARRAYS}
    return events._replace(
        **both,
        names=names,
        begins=events.begins + [None] * (len(names) - len(events.names)),
        place_of_look=looks.place_of_look,
        notes=events.notes + looks.notes,
    )


def _outbreaks_of_both(events: Observations, looks: Observations) -> tuple[list, np.ndarray]:
    """The names of all outbreaks, and the place among them of each one of the ``looks``."""
    if not (events.has_runs and looks.has_runs):
        if len(events.names) == len(looks.names) == 1:
            return events.names, np.zeros(1, int)
        raise InputError(
            "The events or the looks are of several outbreaks, so both need a column run."
        )
    number = {str(name): place for place, name in enumerate(events.names)}
    if len(number) < len(events.names):
        raise InputError("Several outbreaks of the events have one name, so no look can be placed.")
    new = [name for name in looks.names if str(name) not in number]
    number |= {str(name): len(events.names) + place for place, name in enumerate(new)}
    if new:
        looks.notes.append(
            f"{len(new):,} of the looks' runs have no row among the events, such as {new[0]!r}. "
            "They count as outbreaks in which no change was listed."
        )
    return events.names + new, np.array([number[str(name)] for name in looks.names])
