"""A block: a small hypergraph, from copies of which a random structure is glued."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, permutations
from numbers import Integral

from ..common.checks import check_choice
from ..common.errors import InputError
from .block_drawing import as_html

Faces = tuple[tuple[int, ...], ...]
#: The symmetries are found by trying every order of the nodes, and eight nodes have 40,320.
MAX_SIZE = 8
#: A name stands in symbols and in LaTeX, so it holds nothing that has a meaning there.
NAME = re.compile(r"[^\W\d_][\w -]{0,29}")


def _all(size: int, nodes: int) -> Faces:
    """Every link or triangle among so many nodes."""
    return tuple(combinations(range(nodes), size))


SHARED_SIDE = (0, 1, 2), (0, 1, 3)
#: The links and triangles of the blocks that have a name already.
COMMON: dict[str, tuple[Faces, Faces]] = {
    "link": (_all(2, 2), ()),
    "simplex": (_all(2, 3), _all(3, 3)),
    "bare": ((), _all(3, 3)),
    "one-side": (_all(2, 2), _all(3, 3)),
    "closed-triple": (_all(2, 3), ()),
    "diamond": (((0, 1), (0, 2), (0, 3), (1, 2), (1, 3)), SHARED_SIDE),
    "bare-diamond": ((), SHARED_SIDE),
    "tetrahedron": (_all(2, 4), _all(3, 4)),
    "bare-tetrahedron": ((), _all(3, 4)),
    "five": (_all(2, 5), _all(3, 5)),
    "bare-five": ((), _all(3, 5)),
}


@dataclass(frozen=True, init=False)
class Block:
    """A small pattern of links and triangles. In a notebook it draws itself.

    A *symmetry* renumbers the nodes and leaves the pattern as it was. The nodes that symmetries
    exchange make up one *role*. :class:`Blocks` glues copies of blocks into a random structure.

    Parameters
    ----------
    links, triangles
        Pairs and triples of its nodes, which are numbered from 0. There may be up to 8 nodes.
        The sides of a triangle are links only if they are listed as links too.
    name
        What tables and equations call it. A common block knows its own name.

    Examples
    --------
    >>> kite = sis.Block(links=[(0, 1), (0, 2), (1, 2), (2, 3)], triangles=[(0, 1, 2)])
    >>> kite.roles
    ((0, 1), (2,), (3,))
    """

    links: Faces
    triangles: Faces
    name: str

    def __init__(
        self,
        links: Iterable[Iterable[int]] = (),
        triangles: Iterable[Iterable[int]] = (),
        name: str | None = None,
    ) -> None:
        faces = _check_faces("link", links, 2), _check_faces("triangle", triangles, 3)
        _check_nodes({node for face in faces[0] + faces[1] for node in face})
        if name is None:
            name = next((known for known in COMMON if COMMON[known] == faces), "block")
        if not (isinstance(name, str) and NAME.fullmatch(name)):
            raise InputError(
                f"The name {name!r} must begin with a letter, and have at most 30 letters, digits, "
                "spaces, hyphens and underscores."
            )
        vars(self).update(links=faces[0], triangles=faces[1], name=name)  # since it is frozen

    @classmethod
    def named(cls, name: str) -> "Block":
        """The common block with this ``name``.

        ``"link"`` has two nodes. ``"simplex"`` is a triangle whose sides are links, ``"one-side"``
        has one of those links, and ``"bare"`` none. ``"closed-triple"`` has the three links without
        the triangle. ``"diamond"`` is two simplices with a common side. ``"tetrahedron"`` and
        ``"five"`` have all links and triangles among four and five nodes. ``"bare-diamond"``,
        ``"bare-tetrahedron"`` and ``"bare-five"`` have the triangles of those alone.
        """
        return cls(*COMMON[check_choice("A common block's name", name, COMMON)])

    @cached_property
    def size(self) -> int:
        """The number of its nodes."""
        return 1 + max(face[-1] for face in self.links + self.triangles)

    @cached_property
    def symmetries(self) -> Faces:
        """Each renumbering that maps links to links and triangles to triangles."""
        faces = {frozenset(face) for face in self.links + self.triangles}
        return tuple(
            order
            for order in permutations(range(self.size))
            if all(frozenset(map(order.__getitem__, face)) in faces for face in faces)
        )

    @cached_property
    def roles(self) -> Faces:
        """The nodes of each role, in the order of their first nodes."""
        return tuple(sorted({tuple(sorted(set(images))) for images in zip(*self.symmetries)}))

    @property
    def role_names(self) -> tuple[str, ...]:
        """The block's name, followed by the role's first node if there are several roles."""
        if len(self.roles) == 1:
            return (self.name,)
        return tuple(f"{self.name} {role[0]}" for role in self.roles)

    @cached_property
    def sides(self) -> Faces:
        """The pairs of nodes that lie in one of its triangles."""
        return tuple(sorted({side for face in self.triangles for side in combinations(face, 2)}))

    @property
    def hypergraph(self) -> bool:
        """Whether a triangle has a side that is no link."""
        return not set(self.sides) <= set(self.links)

    def groups(self, hypergraph: bool) -> Faces:
        """Where a reaction in groups acts, as in any structure of links and triangles.

        In a ``hypergraph`` each link and triangle is a group. In a complex, the side of a triangle
        is no group of its own.
        """
        links = (link for link in self.links if hypergraph or link not in self.sides)
        return (*links, *self.triangles)

    @cached_property
    def places(self) -> list[tuple[float, float]]:
        """Where to draw each node, on a circle of radius 1, so that neighbours lie close."""
        step = 2 * math.pi / self.size
        # Clockwise from the upper left, and with a side at the bottom.
        first = self.size // 2 - 0.5
        angles = [-math.pi / 2 - step * (first + seat) for seat in range(self.size)]
        seats = [(math.cos(angle), math.sin(angle)) for angle in angles]

        def stretch(places: tuple) -> float:
            return round(
                sum(math.dist(places[a], places[b]) for a, b in self.links + self.sides), 9
            )

        return list(min(((seats[0], *rest) for rest in permutations(seats[1:])), key=stretch))

    def _repr_html_(self) -> str:
        return as_html([(self, "")])


def _check_faces(kind: str, given: Iterable[Iterable[int]], size: int) -> Faces:
    """The links or the triangles, ascending in both directions."""
    example = [list(range(size))]
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"Give a block's {kind}s as a list, such as {example}, not {given!r}.")
    faces: list[tuple[int, ...]] = []
    for face in given:
        nodes = list(face) if isinstance(face, Iterable) else []
        are_numbers = all(isinstance(x, Integral) and not isinstance(x, bool) for x in nodes)
        if not (are_numbers and len(set(nodes)) == len(nodes) == size):
            raise InputError(
                f"A {kind} is {size} different whole numbers, and {face!r} is not. Give a block's "
                f"{kind}s as a list, such as {example}."
            )
        if (ascending := tuple(sorted(map(int, nodes)))) in faces:
            raise InputError(f"The {kind} {list(ascending)} is listed twice. Keep one.")
        faces.append(ascending)
        if len(faces) > math.comb(MAX_SIZE, size):
            raise InputError(f"A block has at most {MAX_SIZE} nodes, and these {kind}s need more.")
    return tuple(sorted(faces))


def _check_nodes(nodes: set[int]) -> None:
    if not nodes:
        raise InputError("A block needs a link or a triangle.")
    if len(nodes) > MAX_SIZE:
        raise InputError(f"A block has at most {MAX_SIZE} nodes, and this one has {len(nodes)}.")
    if nodes != set(range(len(nodes))):
        raise InputError(
            f"Number a block's nodes from 0, without gaps. This one has {sorted(nodes)}."
        )
