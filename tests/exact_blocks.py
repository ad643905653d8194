"""Blocks with every joint state kept apart. It takes plain lists, and no code of the library."""

from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
from scipy.integrate import solve_ivp


def random_faces(rng, size):
    """The links and triangles of a block of this size, in which no node is left out."""
    while True:
        links = [x for x in combinations(range(size), 2) if rng.random() < 0.5]
        triangles = [x for x in combinations(range(size), 3) if rng.random() < 0.5]
        if len({node for face in links + triangles for node in face}) == size:
            return links, triangles


def roles_of(links, triangles):
    """By NetworkX's automorphisms of the graph that joins each face to its nodes."""
    graph = nx.Graph((face, node) for face in [*links, *triangles] for node in face)
    nodes = sorted(x for x in graph if isinstance(x, int))
    nx.set_node_attributes(graph, {x: x in nodes for x in graph}, "is_node")
    maps = list(nx.isomorphism.GraphMatcher(graph, graph, dict.__eq__).isomorphisms_iter())
    return sorted({tuple(sorted({each[node] for each in maps})) for node in nodes})


def changes(faces, states, rules):
    """Each change of a block: before, after, node, arrow, the rate alone, and that from others."""
    links, triangles = faces
    size = 1 + max(map(max, [*links, *triangles]))
    joints = list(product(states, repeat=size))
    for (before, joint), node in product(enumerate(joints), range(size)):
        fellows = [
            [joint[x] for x in face if x != node] for face in links + triangles if node in face
        ]
        for target in set(states) - {joint[node]}:
            alone = own = 0
            for old, partners, new, rate in rules:
                if (old, new) == (joint[node], target):
                    alone += rate * (not partners)
                    own += rate * sum(tuple(x) in set(permutations(partners)) for x in fellows)
            after = joints.index((*joint[:node], target, *joint[node + 1 :]))
            yield before, after, node, (states.index(joint[node]), states.index(target)), alone, own


def trajectory(blocks, classes, states, rules, start, times):
    """Each state's share of the nodes. Every position in a block feels a force of its own."""
    count, m, p = len(states), np.array(list(classes)), np.array(list(classes.values()))
    rows, first, role_of, share_of_role = [], [np.tile(start, len(p))], [], []
    for faces in blocks:
        roles, offset, position = roles_of(*faces), sum(map(len, first)), len(role_of)
        for before, after, node, arrow, alone, own in changes(faces, states, rules):
            rows.append((offset + before, offset + after, position + node, *arrow, alone, own))
        size, earlier = sum(map(len, roles)), len(set(role_of))
        for node in range(size):
            role = next(role for role in roles if node in role)
            role_of.append(earlier + roles.index(role))
            share_of_role.append(1 / len(role))
        first.append(np.prod(list(product(start, repeat=size)), axis=1))
    *indices, alone, own = np.transpose(rows)
    before, after, *place = np.array(indices, int)
    places = m[:, role_of] * share_of_role
    by_itself = np.zeros((count, count))
    by_itself[place[1], place[2]] = alone

    def derivative(time, y):
        x = y[: count * len(p)].reshape(-1, count)
        total, movers = np.zeros((2, len(role_of), count, count))
        np.add.at(total, tuple(place), own * y[before])
        np.add.at(movers, tuple(place), y[before])
        r = total / np.maximum(movers, 1e-300)
        force = np.einsum("cg,gst->cst", places, r)
        met = np.einsum("c,cg,cs->cgs", p, places, x)
        e = np.einsum("cgs,cst->gst", met, force) / met.sum(axis=0)[..., None] - r
        flow = (alone + own + e[tuple(place)]) * y[before]
        change = np.bincount(after, flow, len(y)) - np.bincount(before, flow, len(y))
        moved = x[..., None] * (by_itself + force)
        change[: x.size] = (moved.sum(axis=1) - moved.sum(axis=2)).ravel()
        return change

    span, y0 = (0, times[-1]), np.concatenate(first)
    path = solve_ivp(derivative, span, y0, t_eval=times, rtol=1e-10, atol=1e-12).y
    return np.einsum("c,cst->st", p, path[: count * len(p)].reshape(len(p), count, -1))


def outbreak_sizes(faces, states, rules, first_state):
    """The mean numbers of infections in each role, after a first case in each."""
    roles = roles_of(*faces)
    size = sum(map(len, roles))
    joints = list(product(states, repeat=size))
    # A small leak makes the states in which nothing happens regular too.
    leaving, gains = 1e-12 * np.eye(len(joints)), np.zeros((len(joints), size))
    for before, after, node, (source, _), alone, own in changes(faces, states, rules):
        leaving[before, before] += alone + own
        leaving[before, after] -= alone + own
        gains[before, node] += own * (source == 0)
    to_come = np.linalg.solve(leaving, gains)
    seeded = [[first_state if x == role[0] else states[0] for x in range(size)] for role in roles]
    return np.array([[to_come[joints.index(tuple(x)), h].sum() for h in roles] for x in seeded])
