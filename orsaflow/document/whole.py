"""A whole document, and its blocks as JSON. HTML, Word and the page breaks are all made from it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from orsaflow.document import blocks
from orsaflow.document.blocks import Block
from orsaflow.document.labels import Labels


@dataclass(frozen=True)
class Chapter:
    """The blocks under one anchor, their headings among them."""

    key: str
    blocks: Sequence[Block]
    in_annex: bool = False


@dataclass(frozen=True)
class Document:
    """`footer` and `status` stand at the foot of every page.

    `language` is a locale's code, such as fr or nl_BE. It and the `labels` are those of the board's part: the annex is
    in English.
    """

    title: str
    footer: str
    status: str
    chapters: Sequence[Chapter]
    language: str = "en"
    labels: Labels = field(default_factory=Labels)
    translations: Sequence[tuple[str, str]] = ()  # of the entries that its approved copy adds


def to_json(value: Block | Document) -> str:
    """A block or a document, with the kind of each thing in it."""
    return json.dumps(value, default=lambda part: {"kind": type(part).__name__, **vars(part)})


def from_json(text: str) -> Any:
    """What `to_json` was given."""
    kinds = vars(blocks) | {"Chapter": Chapter, "Document": Document, "Labels": Labels}
    return json.loads(text, object_hook=lambda fields: kinds[fields.pop("kind")](**fields))
