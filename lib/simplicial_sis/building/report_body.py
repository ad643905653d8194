"""The cells of a finished notebook that are tagged ``report``, as HTML."""

import ast
import html
import re
from collections.abc import Callable, Iterator
from itertools import pairwise

from markdown_it import MarkdownIt
from nbformat import NotebookNode

from ..publish.markup import alt_of, prose_of
from .notebook import tags

MARKDOWN = MarkdownIt("commonmark", {"html": False})
GLUE_ROLE = re.compile(r"\{glue:text\}`(?P<name>\w+):?(?P<format>[^`]*)`")
#: The rows of a table that hold a message. All its other cells may be the user's own text.
MESSAGE_IN_TABLE = re.compile(r"<td>(counts|times|note)</td>\s*<td>.*</td>")

#: From a message that names Python's arguments to the one that the reader sees.
Respell = Callable[[str], str]


def unchanged(message: str) -> str:
    return message


def report_body(content: NotebookNode, respell: Respell) -> str:
    quoted = _quoted_values(content)
    parts = []
    # The reader of a report wants its verdict first.
    for cell in sorted(content.cells, key=lambda cell: "verdict" not in tags(cell)):
        if "report" not in tags(cell):
            continue
        if cell.cell_type == "markdown":
            parts.append(MARKDOWN.render(_fill_in(cell.source, quoted)))
        else:
            parts.extend(_outputs(cell, respell))
    return "\n".join(parts)


def _quoted_values(content: NotebookNode) -> dict[str, str]:
    """What the notebook gave to ``page.quote``, each as its ``repr``."""
    outputs = [output for cell in content.cells for output in cell.get("outputs", [])]
    return {
        output.metadata.scrapbook.name: next(iter(output.data.values()))
        for output in outputs
        if "scrapbook" in output.get("metadata", {})
    }


def _fill_in(text: str, quoted: dict[str, str]) -> str:
    def value(role: re.Match) -> str:
        literal = quoted[role["name"]]
        if role["format"]:
            return format(float(literal), role["format"])
        return str(ast.literal_eval(literal))

    return GLUE_ROLE.sub(value, text)


def _outputs(cell: NotebookNode, respell: Respell) -> Iterator[str]:
    nothing = NotebookNode()
    for output, following in pairwise([*cell.get("outputs", []), nothing]):
        data, prose = output.get("data", {}), prose_of(output)
        is_caption = alt_of(output) is not None
        if "image/png" in data:
            yield _figure(data["image/png"], *_description(cell, following))
        elif prose and not is_caption:
            yield _prose(prose, respell)
        elif "text/html" in data:
            yield MESSAGE_IN_TABLE.sub(lambda row: respell(row[0]), data["text/html"])
        elif "text" in output:
            yield f"<pre>{html.escape(respell(output['text']))}</pre>"


def _prose(markdown: str, respell: Respell) -> str:
    """As HTML. An argument stays code when it is respelled, and a block of code is left alone."""
    blocks = MARKDOWN.parse(markdown)
    for block in blocks:
        for part in block.children or []:
            if part.type == "code_inline":
                part.content = respell(f"`{part.content}`").removeprefix("`").removesuffix("`")
    return MARKDOWN.renderer.render(blocks, MARKDOWN.options, {})


def _description(cell: NotebookNode, following: NotebookNode) -> tuple[str, str]:
    """A figure's alternative text and caption: the next output, or else its cell's metadata."""
    if (alt := alt_of(following)) is not None:
        return alt, prose_of(following) or ""
    metadata = cell.metadata.get("mystnb", {})
    return metadata.get("image", {}).get("alt", ""), metadata.get("figure", {}).get("caption", "")


def _figure(png: str, alt: str, caption: str) -> str:
    image = f'<img alt="{html.escape(alt)}" src="data:image/png;base64,{png}">'
    return f"<figure>{image}<figcaption>{MARKDOWN.renderInline(caption)}</figcaption></figure>"
