"""The insurer's Markdown as blocks. Raw HTML stays text, and a link or an image becomes its words and its address."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from orsaflow.core.formats import rounded
from orsaflow.document.blocks import Block, Heading, Items, Remark, Table, Text
from orsaflow.document.emphasis import BOLD, CODE, ITALIC, unmarked

_PARSER = MarkdownIt("commonmark", {"html": False}).enable("table")
_PLACEHOLDER = re.compile(r"\{\{\s*([^\W\d][\w.-]*)\s*\}\}|\{([^\W\d][\w.-]*)\}")
_FIGURE = re.compile(r"[-+−(]?[\d.,\s]+(?P<unit>[^\W\d]*|%|‰)\)?|[-–]?")
Fill = Callable[[str], str]


class Placeholder(NamedTuple):
    """A name in braces, and the first line that has it."""

    name: str
    line: int


def blocks_of(source: str, fill: Fill) -> list[Block]:
    """`fill` gives each placeholder's words. They are put in after parsing, so they are never read as Markdown."""
    return [block for node in SyntaxTreeNode(_PARSER.parse(source)).children for block in _blocks(node, fill)]


def placeholders(source: str) -> list[Placeholder]:
    """The placeholders of a text. Braces within backticks are none."""
    names: list[str] = []

    def note(name: str) -> str:
        names.append(name)
        return name

    blocks_of(source, note)
    lines = {found[1] or found[2]: found.start() for found in reversed(list(_PLACEHOLDER.finditer(source)))}
    return [Placeholder(name, source.count("\n", 0, lines.get(name, 0)) + 1) for name in dict.fromkeys(names)]


def _blocks(node: SyntaxTreeNode, fill: Fill) -> Iterator[Block]:
    if node.type == "heading":
        yield Heading(unmarked(_words(node, fill)), level=4 if node.tag in ("h1", "h2") else 5)
    elif node.type.endswith("_list"):
        yield _list(node, fill)
    elif node.type == "table":
        yield _table(node, fill)
    elif node.type == "blockquote":
        yield from (Remark(_words(child, fill), "") for child in node.children)
    elif node.type != "hr":
        yield Text(_words(node, fill))


def _list(node: SyntaxTreeNode, fill: Fill) -> Items:
    items: list[str | Items] = []
    for item in node.children:
        items.append("\n".join(_words(part, fill) for part in item.children if not part.type.endswith("_list")))
        items += [_list(part, fill) for part in item.children if part.type.endswith("_list")]
    return Items(items, int(node.attrs.get("start", 1)) if node.type == "ordered_list" else None)


def _table(node: SyntaxTreeNode, fill: Fill) -> Table | Text:
    lines = [row.children for part in node.children for row in part.children]
    headings, *rows = ([_words(cell, fill) for cell in line] for line in lines)
    if not rows:
        return Text(" | ".join(headings))
    numeric = [
        cell.attrs["style"] == "text-align:right"
        if "style" in cell.attrs
        else all(_is_figure(unmarked(row[place])) for row in rows)
        for place, cell in enumerate(lines[0])
    ]
    return Table("", headings, rows, numeric)


def _is_figure(text: str) -> bool:
    """Whether it is a number, a percentage or an amount, as the current language writes them, or a blank."""
    found = _FIGURE.fullmatch(text)
    if not found:
        return False
    amounts = [rounded(size) for size in (1e3, 2e3, 1e6, 2e6, 1e9, 2e9)]  # in the singular and the plural
    return not found["unit"] or found["unit"] in {"%", "‰", *" ".join(amounts).split()}


def _words(node: SyntaxTreeNode, fill: Fill) -> str:
    inner = ("" if node.type in ("inline", "strong", "em", "link", "image") else "\n").join(
        _words(part, fill) for part in node.children
    )
    match node.type:
        case "text" | "text_special":
            return _PLACEHOLDER.sub(lambda found: fill(found[1] or found[2]), node.content)
        case "softbreak" | "hardbreak":
            return " " if node.type == "softbreak" else "\n"
        case "code_inline" | "code_block" | "fence":
            return CODE + node.content.rstrip("\n") + CODE
        case "strong" | "em":
            mark = BOLD if node.type == "strong" else ITALIC
            return mark + inner + mark
        case "link" | "image":
            address = _PARSER.normalizeLinkText(str(node.attrs.get("href") or node.attrs.get("src") or ""))
            return inner if address.removeprefix("mailto:") in (inner, "") else f"{inner} ({address})".lstrip()
    return inner
