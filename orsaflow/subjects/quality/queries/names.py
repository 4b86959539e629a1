"""Check the inputs and columns that a setting names."""

from collections.abc import Iterable
from difflib import get_close_matches

from orsaflow.core.errors import InputError
from orsaflow.core.formats import listing
from orsaflow.engine.context import Context
from orsaflow.inputs.layouts import Layout, layouts


def choices(word: str, options: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest, or else all of them."""
    names = list(options)
    near = get_close_matches(word.lower(), names, 1, 0.7)
    return f"Did you mean {near[0]}?" if near else f"Choose from {listing(names, 'or')}."


def layout_read(ctx: Context, name: str, setting: str) -> Layout:
    """The layout of an input that a setting names, which the study must have."""
    if name not in layouts():
        raise InputError(f"{setting}: there is no such input. {choices(name, layouts())}")
    if not ctx.has(f"{name}_read"):
        raise InputError(f"{setting}: the study has no inputs.{name}. Add that, or remove this.")
    return layouts()[name]
