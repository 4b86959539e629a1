"""Write blocks as HTML."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from orsaflow.report.blocks import Block


@cache
def _templates() -> Environment:
    return Environment(
        loader=PackageLoader("orsaflow.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def fill(template: str, **values: Any) -> str:
    """A template, with every value escaped."""
    return _templates().get_template(template).render(**values)


def as_html(blocks: Iterable[Block]) -> str:
    """The blocks, one after another."""
    return fill("blocks.html", blocks=[(type(block).__name__, block) for block in blocks])
