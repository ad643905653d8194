"""The body of a table of groups: a group in each row, a member in each, or lists of neighbours."""

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ..assemble import Assembly
from ..coded import Cells, as_list, side_by_side
from ..group_codes import ask_about_codes
from ..listed_groups import ListedGroups
from .content import Content


def add_groups(content: Content, assembly: Assembly) -> None:
    body, layout = content.body, content.layout
    sizes, labels = _filled(content, assembly)
    weights = None if layout.weight is None else body.columns[layout.weight]
    nodes, kinds = assembly.nodes_of(labels), content.labels(layout.kind)
    times = _sound_times(content, assembly)
    assembly.add_groups(ListedGroups(body.place, sizes, nodes, weights, kinds, **times))


def add_neighbours(content: Content, assembly: Assembly) -> None:
    """A link that is listed from both of its ends is one link."""
    body, members = content.body, content.members
    if content.layout.people[:1] > tuple(sorted(content.layout.people))[:1]:
        raise InputError("In an adjacency list, the node must stand to the left of its neighbours.")
    has_braces = members.labels.each(lambda label: str(label).startswith("{"), bool, False)
    if has_braces.any():
        place = body.place(members.rows[has_braces.argmax()])
        raise InputError(f"{place} holds attributes. Save the network as GraphML.")
    is_filled = np.append(members.labels.is_filled, False)
    has_node = (members.sizes > 0) & is_filled[np.cumsum(members.sizes) - members.sizes]
    if not has_node.all():
        raise InputError(f"{body.place(int(has_node.argmin()))} lacks its node.")

    sizes, labels = _filled(content, assembly)
    is_head = np.zeros(len(labels.codes), bool)
    is_head[np.cumsum(sizes) - sizes] = True
    heads = labels.take(is_head).map(lambda x: x.removesuffix(":") if isinstance(x, str) else x)
    ends = heads.take(np.repeat(np.arange(len(sizes)), sizes - 1)), labels.take(~is_head)
    links = assembly.nodes_of(side_by_side(ends)).reshape(-1, 2)
    links = links[~pd.DataFrame(np.sort(links)).duplicated()]
    assembly.add_groups(ListedGroups(lambda _: "A link", np.full(len(links), 2), links.ravel()))
    assembly.add_nodes(as_list(heads.distinct))


def add_memberships(content: Content, assembly: Assembly) -> None:
    """With times, a group is those who are in one place at one time, or in one window."""
    body, layout, window = content.body, content.layout, content.options.window
    names, kinds = content.labels(layout.group), content.labels(layout.kind)
    assert names is not None and layout.group is not None
    if content.sample[layout.people[0]].is_key:  # a roster, in which everyone needs some value
        column = content.sample.title(layout.group), layout.group, names
        ask_about_codes([column], content.options.missing, assembly.notes)
    sizes, labels = _filled(content, assembly)
    weights = np.full(len(sizes), np.nan)
    if layout.weight is not None:
        weights = assembly.weights.of_cells(body.columns[layout.weight], body.place)
    kept = names.is_filled & (weights != 0)
    assembly.count("Memberships without a group, or of weight 0, dropped", int((~kept).sum()))

    times = _sound_times(content, assembly)
    if window and np.isfinite(starts := times["starts"][kept]).any():
        times = {"starts": times["starts"] - (times["starts"] - np.nanmin(starts)) % window}
    keys = {"name": names.codes} | times | ({} if kinds is None else {"kind": kinds.codes})
    rows = pd.DataFrame(keys | {"weight": weights, "size": sizes, "row": range(len(sizes))})[kept]
    by_group = rows.groupby(list(keys), sort=False, dropna=False)
    firsts = by_group["row"].first().to_numpy()
    # A weight is the group's own if all its rows agree on it.
    own_weights = Cells.of(by_group["weight"].min().to_numpy())
    if differ := (by_group["weight"].nunique() > 1).any():
        assembly.notes.append("The weights differ within a group, so they were ignored.")

    is_kept = np.repeat(kept, sizes)
    order = np.argsort(np.repeat(by_group.ngroup().to_numpy(), sizes[kept]), kind="stable")
    groups = ListedGroups(
        lambda group: f"The group {str(names.at(firsts[group]))[:40]!r}",
        by_group["size"].sum().to_numpy(),
        assembly.nodes_of(labels.take(is_kept))[order],
        None if differ else own_weights,
        None if kinds is None else kinds.take(firsts),
        **{name: values[firsts] for name, values in times.items()},
    )
    assembly.add_groups(groups)
    assembly.add_nodes(as_list(labels.take(~is_kept).distinct))


def _filled(content: Content, assembly: Assembly) -> tuple[np.ndarray, Cells]:
    sizes, labels = content.members.filled()
    dropped = len(content.members.labels.codes) - len(labels.codes)
    assembly.count("Empty or missing members (such as NA) dropped", dropped)
    return sizes, labels


def _sound_times(content: Content, assembly: Assembly) -> dict[str, np.ndarray]:
    """A row whose time is missing, or that ends before it starts, has no times."""
    if not (times := content.times):
        return {}
    is_sound = times["starts"] <= times.get("ends", times["starts"])
    what = "Rows kept without their times, which are missing or unsound"
    assembly.count(what, int((~is_sound).sum()))
    return {name: np.where(is_sound, values, np.nan) for name, values in times.items()}
