"""What the shutdowns of a schedule close: how it is measured, and how it is put into words.

A *closure* is here the plain record of one shutdown, ready for JSON, and has nothing to do with
the closure of equations. ``Ensemble.shutdowns`` describes its keys.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..common.errors import InputError
from ..process import Reaction
from ..structure.complex import Complex
from ..structure.faces import held_by_each
from ..structure.groups import kind_of_each
from ..structure.holding import held_by, holders_in
from ..structure.shutdowns import NO_SHUTDOWN, Shutdown, open_sites
from ..structure.sites import site_weights
from ..structure.timeline import Timeline
from .plan import Plan
from .schedule import Intervention

#: Below this share, a shutdown has closed almost nothing.
ALMOST_NOTHING = 0.05
#: Links or triangles that the process does not use are counted only if the groups hold so few.
MAX_UNUSED = 2**22
#: Random structures are drawn until they have so many nodes in all, or are so many.
ENOUGH_NODES, ENOUGH_DRAWS = 20_000, 20
MEMBERS = {"links": 2, "triangles": 3}
SITES = *MEMBERS, "groups"
#: The keys of the shares that do not count all sites alike, and how a sentence names them.
MEASURES = {"share_by_weight": "By weight", "share_by_time": "By the time for which they act"}


class Stretch(NamedTuple):
    """A ``shutdown`` that holds from ``time``. It has no ``until`` if it outlasts the runs."""

    shutdown: Shutdown
    time: float
    until: float | None


class Effect(NamedTuple):
    """What a shutdown does to each link, each triangle or each group of a structure."""

    #: Whether the site acts at all without the shutdown, and whether it still does with it.
    acted: np.ndarray
    acts: np.ndarray
    #: How much it acts, without and with: 1, its weight, or its seconds of contact.
    before: np.ndarray
    after: np.ndarray
    #: For links and triangles: how much of ``before`` lies in groups closed by size or kind.
    in_closed: np.ndarray = np.empty(0)
    #: For groups: the number of pairs in each, and each one's kind.
    pairs: np.ndarray = np.empty(0)
    kinds: np.ndarray = np.empty(0, str)


def measure_closures(plan: Plan, runs: int) -> list[dict[str, Any]]:
    """A record for each shutdown that comes into force."""
    if not (stretches := list(_stretches(plan))):
        return []
    structures, reactions = _structures(plan, runs), _acting_reactions(plan)
    closures = []
    for stretch in stretches:
        effects = {site: _pooled_effect(plan, structures, site, stretch) for site in SITES}
        closure: dict[str, Any] = plan.unit.columns(stretch.time)
        until = plan.unit.columns(stretch.until or 0, "until")
        closure |= dict.fromkeys(until) if stretch.until is None else until
        closure["close"] = _named(stretch.shutdown)
        closure |= {site: effect and _shares(plan, effect) for site, effect in effects.items()}
        if plan.structure.is_random:
            closure["drawn"] = len(structures)
        doubt = _doubt(effects, reactions)
        closure["warning"] = doubt and f"{in_words(closure)} {doubt}"
        closures.append(closure)
    return closures


def in_words(closure: dict[str, Any]) -> str:
    """A few sentences that say what a shutdown closes."""
    counted = {site: closure[site] for site in SITES if closure[site] and closure[site]["total"]}
    parts = [
        f"{_percent(count['share'])} of the {site} ({count['closed']:,} of {count['total']:,})"
        for site, count in counted.items()
    ]
    end = "on" if closure["until"] is None else f"to {_time(closure, 'until')}"
    text = f"From time {_time(closure, 'time')} {end}, the shutdown of {closure['close']} closes "
    text += f"{_listed(parts) or 'nothing that could be counted'}."
    for key, measure in MEASURES.items():
        shares = {site: count.get(key) for site, count in counted.items()}
        parts = [f"{_percent(x)} of the {site}" for site, x in shares.items() if x is not None]
        if parts:
            text += f" {measure}, it closes {_listed(parts)}."
    if uncounted := [site for site in SITES if closure[site] is None]:
        text += f" The {_listed(uncounted)} are too many to count."
    if drawn := closure.get("drawn"):
        several = f"structures of the first {drawn} runs"
        which = "structure of the first run" if drawn == 1 else several
        text += f" The counts are over the {which}."
    return text


def _stretches(plan: Plan) -> Iterator[Stretch]:
    """Each stretch of time in which one shutdown holds."""
    # Of several changes at one time, the last has all that is in force.
    in_force = {each.time: each.shutdown for each in plan.schedule if each.time <= plan.t_max}
    current = Stretch(NO_SHUTDOWN, 0, None)
    for time, shutdown in in_force.items():
        if shutdown != current.shutdown:
            if current.shutdown != NO_SHUTDOWN:
                yield current._replace(until=time)
            current = Stretch(shutdown, time, None)
    if current.shutdown != NO_SHUTDOWN:
        yield current


def _structures(plan: Plan, runs: int) -> list[Complex]:
    """The given structure, or those that the first runs draw for themselves."""
    enough = min(runs, ENOUGH_DRAWS, math.ceil(ENOUGH_NODES / plan.structure.n))
    draws = enough if plan.structure.is_random else 1
    with suppress(InputError):  # a cluster may draw one that this machine has no room for
        return [plan.structure.sample(plan.generator(number)) for number in range(draws)]
    return []


def _acting_reactions(plan: Plan) -> list[Reaction]:
    """The reactions between nodes that have a rate at some point of the grid, at some time."""
    process = plan.process
    sizes = plan.structure.group_sizes() if process.in_groups else {}
    peaks = [
        process.peak_rates(in_force.scaled(plan.values(plan.structure, point)), sizes)
        for point in range(plan.points)
        for in_force in (Intervention(), *plan.schedule)
    ]
    return [r for r, acts in zip(process.reactions, np.any(peaks, axis=0)) if acts and r.drivers]


def _pooled_effect(
    plan: Plan, structures: Sequence[Complex], site: str, stretch: Stretch
) -> Effect | None:
    """The effect on the sites of all these structures, or None if they are too many to list."""
    try:
        if site in MEMBERS and site not in plan.sites:
            held = (held_by_each(x.groups, MEMBERS[site]).sum() for x in structures)
            if sum(held) > MAX_UNUSED:
                return None
        effects = [_effect(plan, structure, site, stretch) for structure in structures]
    except InputError:  # they pass a limit. If the runs need them, the runs say so.
        return None
    return Effect(*map(np.concatenate, zip(*effects))) if effects else None


def _effect(plan: Plan, structure: Complex, site: str, stretch: Stretch) -> Effect:
    """What one shutdown does to the sites of one structure."""
    if plan.timeline:
        effect = _timed_effect(plan, plan.timeline, site, stretch)
    else:
        acts = open_sites(structure, site, stretch.shutdown)
        before = site_weights(structure, site) if plan.weights else np.ones(len(acts))
        effect = Effect(np.ones(len(acts), bool), acts, before, before * acts)
        if site in MEMBERS:
            is_holder = holders_in(structure, MEMBERS[site])
            closed = stretch.shutdown.closes(structure.groups) & is_holder
            effect = effect._replace(in_closed=before * held_by(structure, site, closed))
    if site in MEMBERS:
        return effect
    groups = structure.groups
    return effect._replace(pairs=held_by_each(groups, 2), kinds=kind_of_each(groups))


def _timed_effect(plan: Plan, timeline: Timeline, site: str, stretch: Stretch) -> Effect:
    """What one shutdown does to sites that count by their seconds of contact."""
    # With a random beginning, every part of the record is as likely as any other.
    start, end = 0.0, timeline.period
    if plan.begin is not None:
        until = plan.t_max if stretch.until is None else stretch.until
        start, end = (plan.unit.seconds * (plan.begin + x) for x in (stretch.time, until))
    both = timeline.spans(site), timeline.spans(site, stretch.shutdown)
    acted, acts = (timeline.seconds_within(site, x, 0, timeline.period) > 0 for x in both)
    before, after = (timeline.seconds_within(site, x, start, end) for x in both)
    if site not in MEMBERS:
        return Effect(acted, acts, before, after)
    in_closed = timeline.spans_in_closed(site, stretch.shutdown)
    return Effect(acted, acts, before, after, timeline.seconds_within(site, in_closed, start, end))


def _shares(plan: Plan, effect: Effect) -> dict[str, Any]:
    """How many sites stop, as the entry of a record."""
    closed, total = int((effect.acted & ~effect.acts).sum()), int(effect.acted.sum())
    shares = {"share": closed / total if total else None, "closed": closed, "total": total}
    if plan.timeline or plan.weights:
        shares["share_by_time" if plan.timeline else "share_by_weight"] = _lost(effect)
    return shares


def _lost(effect: Effect, importance: Any = 1) -> float | None:
    """The share of the sites' action that stops, or None if they have none."""
    before, after = (importance * effect.before).sum(), (importance * effect.after).sum()
    return max(float((before - after) / before), 0.0) if before else None


def _doubt(effects: dict[str, Effect | None], reactions: Sequence[Reaction]) -> str | None:
    """Why a shutdown will do less than it seems to, if it will."""
    lost = []
    for reaction in reactions:
        if (effect := effects[reaction.site]) is None:
            return None
        if reaction.site == "groups":
            # A few large groups can carry most of a contagion, so each counts as its pairs do.
            is_used = effect.kinds == reaction.kind if reaction.kind else True
            lost.append(_lost(effect, effect.pairs * is_used) or 0)
            continue
        share = _lost(effect) or 0
        lost.append(share)
        aimed_at = effect.in_closed.sum() / (effect.before.sum() or 1)
        if share < ALMOST_NOTHING <= aimed_at - share:
            return (
                f"That is almost nothing of the {reaction.site}. The closed groups hold "
                f"{_percent(aimed_at)} of them, but contacts or groups that stay open hold the "
                f"same {reaction.site}, and those go on. To stop people's contacts too, close "
                "their nodes, or use close.within, which stops all contact among classmates."
            )
    if max(lost, default=0) < ALMOST_NOTHING:
        return (
            f"That is almost nothing: under {ALMOST_NOTHING:.0%} of the contact through which "
            "this process acts in that time."
        )
    return None


def _named(shutdown: Shutdown) -> str:
    """What a shutdown closes, in words."""
    parts = [f"the kind {kind!r}" for kind in shutdown.kinds]
    if shutdown.larger_than < math.inf:
        parts.append(f"groups larger than {shutdown.larger_than}")
    parts += [f"all contact within each {column!r}" for column in shutdown.within]
    if count := len(shutdown.nodes):
        parts.append("one node" if count == 1 else f"{count:,} nodes")
    return _listed(parts)


def _time(closure: dict[str, Any], name: str) -> str:
    """A time of the record, in real units if it has them."""
    key = max((key for key in closure if key.startswith(name)), key=len)
    return f"{closure[key]:g}{key.partition('_')[2]}"


def _listed(parts: Sequence[str]) -> str:
    """The parts as in "a, b and c"."""
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else "".join(parts)


def _percent(share: float) -> str:
    """A share as a percentage. Rounding never turns some into none, or most into all."""
    if 0 < share < 0.001 or 0.999 < share < 1:
        return "under 0.1%" if share < 0.5 else "over 99.9%"
    return f"{round(100 * share, 1):g}%"
