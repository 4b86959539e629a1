"""Emphasis within plain text. Each of three private characters switches one kind on or off."""

import re
from typing import NamedTuple

BOLD, ITALIC, CODE = "\ue000", "\ue001", "\ue002"
_SWITCH = re.compile(f"([{BOLD}{ITALIC}{CODE}])")
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


class Span(NamedTuple):
    """A stretch of text in one style."""

    text: str
    bold: bool
    italic: bool
    code: bool


def spans(text: str) -> list[Span]:
    """The text's stretches, without the characters that XML cannot hold.

    >>> [(span.text, span.bold) for span in spans(f"a {BOLD}b{BOLD}")]
    [('a ', False), ('b', True)]
    """
    found, on = [], set[str]()
    for part in _SWITCH.split(printable(text)):
        if part in (BOLD, ITALIC, CODE):
            on ^= {part}
        elif part:
            found.append(Span(part, BOLD in on, ITALIC in on, CODE in on))
    return found


def printable(text: str) -> str:
    """The text with a space for each control character."""
    return _UNPRINTABLE.sub(" ", text)


def unmarked(text: str) -> str:
    """The words alone."""
    return _SWITCH.sub("", printable(text))
