"""A Sphinx extension that gives equations and terms anchors, and links names to the API.

Notebooks can only link to headings. So on the site, a link whose words are "(16)" goes on to that
equation, and one whose words are a term goes on to the place where its page sets it in italics.
"""

import posixpath
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes

import simplicial_sis as sis

GLOSSARY, ENTRY = "book/notation.md", re.compile(r"\[([^\]]+)\]\(\.\./(notebooks/\w+)\.ipynb")
API_NAME = re.compile(r"(?P<prefix>sis\.)?(?P<name>(?P<first>\w+)(\.\w+)?)(\(\))?")
#: The ids of each page's equations and terms.
ANCHORS: dict[str, set[str]] = {}


def anchor_for(words: str) -> str:
    if number := re.fullmatch(r"\((\d+)\)", words):
        return f"equation-{number[1]}"
    return nodes.make_id(f"term {words}".replace("’", "'"))  # Sphinx curls apostrophes


def _add_anchors(app: Any, tree: Any) -> None:
    """Equations, and the glossary's terms, also enter the index, which the search looks in."""
    page, glossary = app.env.docname, Path(app.srcdir, GLOSSARY)
    text = (
        glossary.read_text("utf-8", "replace").partition("## Terms")[2] if glossary.exists() else ""
    )
    terms = {anchor_for(term): term for term, home in ENTRY.findall(text) if home == page}
    found: dict[str, tuple[str, Any]] = {}
    for node in tree.findall(nodes.Element):
        if isinstance(node, nodes.emphasis) and (anchor := anchor_for(node.astext())) in terms:
            found.setdefault(anchor, (terms[anchor], node))
        elif "equation-number" in node["classes"]:
            first, *last = map(int, re.findall(r"\d+", node.astext()) or [0])
            for number in range(first, max([first, *last]) + 1) if first else ():
                found.setdefault(f"equation-{number}", (f"Equation {number}", node.parent))
    for anchor, (words, node) in found.items():
        node["ids"].append(anchor)
        tree.append(addnodes.index(entries=[("single", words, anchor, "main", None)]))
    app.env.get_domain("index").clear_doc(page)
    app.env.get_domain("index").process_doc(app.env, page, tree)
    ANCHORS[page] = set(found)


def _aim_links(_: Any, tree: Any, page: str) -> None:
    for link in tree.findall(nodes.reference):
        file = link.get("refuri", "").partition("#")[0]
        target = posixpath.normpath(posixpath.join(posixpath.dirname(page), file))
        if (anchor := anchor_for(link.astext())) in ANCHORS.get(target.removesuffix(".html"), ()):
            link["refuri"] = f"{file}#{anchor}"


def _link_names(app: Any, tree: Any) -> None:
    """In the manual, a plain word such as `simulate` may be a command, so that needs its `sis.`."""
    for code in list(tree.findall(nodes.literal)):
        found = API_NAME.fullmatch(code.astext())
        if found and found["first"] in sis.__all__ and isinstance(code.parent, nodes.paragraph):
            name = found["name"]
            if (
                found["prefix"]
                or not name.isalpha()
                or not name.islower()
                or app.env.docname.startswith("notebooks/")
            ):
                room = "publish." if found["first"] in ("page", "plot") else ""
                link = addnodes.pending_xref("", code.deepcopy(), refdomain="py", reftype="obj")
                link["reftarget"] = f"simplicial_sis.{room}{name}"
                code.replace_self(link)


def setup(app: Any) -> dict[str, bool]:
    # After the equations have their numbers.
    app.connect("doctree-read", _add_anchors, priority=600)
    app.connect("doctree-read", _link_names)
    app.connect("doctree-resolved", _aim_links)
    return {"parallel_read_safe": False}
