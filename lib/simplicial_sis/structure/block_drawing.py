"""How a block shows itself in a notebook: as SVG, which needs no plotting library."""

from base64 import b64encode
from collections.abc import Iterable
from html import escape
from typing import Any

#: The colours of the roles, which are Okabe and Ito's darker ones.
ROLE_COLOURS = "#0072B2", "#B34700", "#007A59", "#A8508A", "#555555", "#8A6D00", "#5B2C9F", "#222"
#: In pixels: the circle on which the nodes lie, a node, and half the picture.
RING, NODE, HALF = 48, 12, 66


def as_html(blocks: Iterable[tuple[Any, str]], headline: str = "") -> str:
    """Blocks side by side, each above its name, its roles and a remark."""
    cards = []
    for block, remark in blocks:
        roles = ", ".join(
            "{" + ",\N{NO-BREAK SPACE}".join(map(str, role)) + "}" for role in block.roles
        )
        label = "one role" if len(block.roles) == 1 else f"roles {roles}"
        words = [f"<strong>{escape(block.name)}</strong>", label, escape(remark)]
        cards.append(
            f'<div style="width: {2 * HALF}px; text-align: center; font-size: 0.85em">'
            f"{_image(block)}<br>{'<br>'.join(filter(None, words))}</div>"
        )
    above = f"<p><strong>{escape(headline)}</strong></p>" if headline else ""
    return f'{above}<div style="display: flex; flex-wrap: wrap; gap: 12px">{"".join(cards)}</div>'


def _image(block: Any) -> str:
    """As an image, since Jupyter strips bare SVG from a notebook that it does not trust yet."""
    source = "data:image/svg+xml;base64," + b64encode(_svg(block).encode()).decode()
    counts = f"nodes: {block.size}, links: {len(block.links)}, triangles: {len(block.triangles)}"
    size = f'width="{2 * HALF}" height="{2 * HALF}"'
    return f'<img src="{source}" alt="{escape(block.name)} ({counts})" {size}>'


def _svg(block: Any) -> str:
    """Triangles are shaded, and darker where they overlap. Nodes have the colour of their role."""
    points = [(round(RING * x, 1), round(-RING * y, 1)) for x, y in block.places]

    def through(nodes: tuple[int, ...]) -> str:
        return " ".join("{},{}".format(*points[node]) for node in nodes)

    shapes = [
        f'<polygon points="{through(face)}" fill-opacity="0.13"/>' for face in block.triangles
    ]
    dashes = 'stroke="#999" stroke-dasharray="2 3"'
    shapes += [f'<polyline points="{through(side)}" {dashes}/>' for side in block.sides]
    solid = 'stroke="#333" stroke-width="2.5"'
    shapes += [f'<polyline points="{through(link)}" {solid}/>' for link in block.links]
    for role, colour in zip(block.roles, ROLE_COLOURS):
        for node in role:
            x, y = points[node]
            shapes.append(f'<circle cx="{x}" cy="{y}" r="{NODE}" fill="{colour}"/>')
            shapes.append(f'<text x="{x}" y="{y}" dy="0.35em" fill="white">{node}</text>')
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{-HALF} {-HALF} {2 * HALF} {2 * HALF}" '
        'text-anchor="middle" font-family="sans-serif" font-size="14">'
        f'<rect x="{-HALF}" y="{-HALF}" width="100%" height="100%" rx="6" fill="white"/>'
        f"{''.join(shapes)}</svg>"
    )
