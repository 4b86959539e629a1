"""Gather the English entries that a catalogue must translate, from the installed source."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from orsaflow.engine.code import sources
from orsaflow.inputs.layouts import layouts
from orsaflow.inputs.validation.suites import suite

# The functions that take an entry, with its place among their arguments.
_TAKING_AN_ENTRY = {"say": 0, "Message": 0, "translated": 0, "translatable": 0, "BoardNote": 1}
_FOR_TRANSLATORS = "# Translators:"
_NOT_FOR_THE_BOARD = "cli/"  # the command line has a `say` of its own


@dataclass
class Entry:
    """The files that use an entry, and what they tell its translator."""

    files: list[str] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)


@cache
def entries() -> dict[str, Entry]:
    """Every entry, in the order of the files."""
    found: dict[str, Entry] = {}
    for file, text, comment in [*_in_the_code(), *_in_the_suites()]:
        entry = found.setdefault(text, Entry())
        if file not in entry.files:
            entry.files.append(file)
        if comment and comment not in entry.comments:
            entry.comments.append(comment)
    return found


def _in_the_code() -> Iterator[tuple[str, str, str]]:
    for name, path in sorted(sources().items()):
        if name.endswith(".py") and not name.startswith(_NOT_FOR_THE_BOARD):
            for text, comment in _literals(path):
                yield name, text, comment


def _in_the_suites() -> Iterator[tuple[str, str, str]]:
    for name in layouts():
        for rule in suite(name).rules:
            if rule.headline:
                yield f"expectations/{name}.yaml", rule.headline, ""


def _literals(path: Path) -> Iterator[tuple[str, str]]:
    """A file's entries, each with its comment. Babel's own extractor would also take the key of `row["label"]`."""
    source = path.read_text(encoding="utf-8")
    if not any(f"{function}(" in source for function in _TAKING_AN_ENTRY):
        return
    lines = source.split("\n")
    calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        if isinstance(call.func, ast.Name) and call.func.id in _TAKING_AN_ENTRY:
            literal = call.args[_TAKING_AN_ENTRY[call.func.id]]
            if isinstance(literal, ast.Constant) and isinstance(literal.value, str) and literal.value:
                yield literal.value, _comment_above(lines, literal.lineno) or _comment_above(lines, call.lineno)


def _comment_above(lines: list[str], line_number: int) -> str:
    words: list[str] = []
    for line in reversed(lines[: line_number - 1]):
        comment = line.strip()
        if comment.startswith(_FOR_TRANSLATORS):
            return " ".join([comment.removeprefix(_FOR_TRANSLATORS).strip(), *words])
        if not comment.startswith("#"):
            break
        words.insert(0, comment.removeprefix("#").strip())
    return ""
