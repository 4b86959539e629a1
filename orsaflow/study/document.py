"""Parse a study's YAML within limits, keeping each value as it was typed and the line on which it stands."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from orsaflow.core.errors import InputError
from orsaflow.inputs.reading.encodings import decoded, find_encoding

MOST_BYTES = 1_000_000
MOST_DEPTH = 20
MOST_VALUES = 100_000

Key = tuple[str | int, ...]
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_STANDARD_TAG = "tag:yaml.org,2002:"


@dataclass(frozen=True)
class Scalar:
    """A value as typed. It gets its type from the setting that it is for, so `no`, `010` and `1:30` can stay text."""

    text: str
    quoted: bool = False

    @property
    def is_null(self) -> bool:
        """Whether it is YAML's way to write nothing."""
        return not self.quoted and self.text in ("", "~", "null", "Null", "NULL")


@dataclass
class Document:
    """Nested dicts, lists and scalars, with the place of each key and the problems found so far."""

    tree: Any = field(default_factory=dict)
    places: dict[Key, str] = field(default_factory=dict)
    problems: list[tuple[Key, str]] = field(default_factory=list)

    def place(self, key: Key) -> str:
        """Where a key, or else the nearest block around it, was given."""
        return next((self.places[key[:n]] for n in range(len(key), 0, -1) if key[:n] in self.places), "")


def read_text(path: Path) -> str:
    """A study file's text, in whichever encoding it was saved."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name the study file in it, such as study.yaml.")
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"{path} is larger than a study file's limit of 1 MB. Name the study, not its data.")
        with decoded(path, find_encoding(path)) as file:
            text = file.read()
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"There is no study file {path}. `orsaflow init FOLDER` writes one to start from.") from None
    except PermissionError:
        raise InputError(f"{path} may not be read. Change its rights.") from None
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{path} is not text. A study is a YAML file; `orsaflow init FOLDER` writes one.")
    # Word processors and web pages leave no-break spaces, which YAML takes for letters.
    return re.sub("[\u00a0\u202f]", " ", re.sub("[\ufeff\u200b\x1a]", "", text))


def parse(text: str, name: str, document: Document, key: Key = (), place: str | None = None) -> Any:
    """The tree of some YAML, to stand at `key` in the document. Its places are its lines, unless one is given."""
    try:
        _check_events(text, name)
        node = yaml.compose(text, Loader=_Loader)
    except yaml.YAMLError as error:
        raise InputError(_syntax_message(error, text, name, lines=place is None)) from None
    return Scalar("") if node is None else _Builder(name, document, place).build(node, key)


def _check_events(text: str, name: str) -> None:
    """Refuse deep nesting before the parser recurses into it."""
    depth = 0
    for count, event in enumerate(yaml.parse(text, Loader=_Loader)):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        _check_size(depth, count // 3, f"{name}, line {event.start_mark.line + 1}" if event.start_mark else name)


def _check_size(depth: int, values: int, where: str) -> None:
    if depth > MOST_DEPTH:
        raise InputError(f"{where}: it nests deeper than the limit of {MOST_DEPTH} levels. Check brackets and aliases.")
    if values > MOST_VALUES:
        raise InputError(f"{where}: with its aliases it passes the limit of {MOST_VALUES:,} values. Put data in files.")


def _syntax_message(error: yaml.YAMLError, text: str, name: str, lines: bool) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return f"{name}: it holds a control character. Save it as plain text."
    first, last = (error.context_mark or error.problem_mark).line, error.problem_mark.line
    near = "\n".join(text.split("\n")[first : last + 1])
    if re.search(r"(?m)^ *\t", near):
        remedy = "Indent with spaces, not tabs."
    elif "escape" in f"{error.problem} {error.context}" or "hexdecimal" in str(error.problem):
        remedy = "Write a path with / or between single quotation marks."
    elif "single document" in str(error.context):
        remedy = "Remove the --- that starts a second document."
    else:
        remedy = "Check the indentation, the brackets and the space after each colon; quote text with : # * or {."
    begun = f" ({error.context} from line {first + 1})" if lines and first != last and error.context else ""
    return f"{name}{f', line {last + 1}' * lines}: this is not YAML: {error.problem}{begun}. {remedy}"


class _Builder:
    """Copies nodes into a tree. An alias is copied each time, so that overriding one copy leaves the others."""

    def __init__(self, name: str, document: Document, place: str | None) -> None:
        self.name, self.document, self.fixed_place = name, document, place
        self.values = 0

    def place(self, node: yaml.Node) -> str:
        return self.fixed_place or f"line {node.start_mark.line + 1}"

    def build(self, node: yaml.Node, key: Key, depth: int = 0) -> Any:
        self.values += 1
        _check_size(depth, self.values, f"{self.name}, {self.place(node)}")
        if not node.tag.startswith(_STANDARD_TAG) or "python" in node.tag:
            self.document.problems.append((key, "a study has no tags; remove the word that starts with !"))
        if isinstance(node, yaml.ScalarNode):
            return Scalar(node.value, quoted=bool(node.style))
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, key, depth)
        if _has_decimal_commas(node.value):
            self.document.problems.append((key, "write a decimal point in a list, and a space after each comma"))
        self.document.places |= {(*key, number): self.place(item) for number, item in enumerate(node.value)}
        return [self.build(item, (*key, number), depth + 1) for number, item in enumerate(node.value)]

    def _mapping(self, node: yaml.MappingNode, key: Key, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        before: yaml.Node | None = None
        for name, value in node.value:
            if not isinstance(name, yaml.ScalarNode):
                self.document.problems.append((key, "put quotation marks round a value that starts with {"))
            elif name.value == "<<":
                for block in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                    built = self.build(block, key, depth + 1)
                    merged = (built if isinstance(built, dict) else {}) | merged
            elif own and before and value.value == "" and _are_one_number(before, name):
                last = next(reversed(own))  # {rate: 0,03}
                own[last] = Scalar(f"{own[last].text},{name.value}")
                before = name
                continue
            else:
                self._add(own, name, value, key, depth)
            before = value
        return merged | own

    def _add(self, block: dict[str, Any], name: yaml.Node, value: yaml.Node, key: Key, depth: int) -> None:
        """Put an entry in its block. At the top, `inputs.claims.dates` stands for three blocks, one in another."""
        parts = name.value.strip().split(".") if not key else [name.value.strip()]
        path = _path_in(block, parts)
        earlier = dict(self.document.places) if path[0] in block else {}
        for length in range(1, len(path)):
            self.document.places.setdefault((*key, *path[:length]), self.place(name))
        self.document.places[(*key, *path)] = self.place(name)
        built = self.build(value, (*key, *path), depth + 1)
        for part in reversed(path[1:]):
            built = {part: built}
        first = parts[0]
        block[first] = self._joined(block[first], built, (*key, first), earlier) if first in block else built

    def _joined(self, old: Any, new: Any, key: Key, earlier: dict[Key, str]) -> Any:
        """Blocks of one name are one block, so that a remedy can be pasted. No setting may get two values."""
        if isinstance(new, dict) and isinstance(old, Scalar) and (old.is_null or _may_be_a_path(key)):
            old = {} if old.is_null else {"file": old}
        if isinstance(old, dict) and isinstance(new, dict):
            both = {name: self._joined(old[name], new[name], (*key, name), earlier) for name in new if name in old}
            return old | new | both
        if isinstance(old, list) and isinstance(new, dict) and all(part in range(len(old)) for part in new):
            return [
                self._joined(item, new[number], (*key, number), earlier) if number in new else item
                for number, item in enumerate(old)
            ]
        if isinstance(old, list) and isinstance(new, list) and key[-1] == "ignore":
            return old + new
        if isinstance(old, dict) and isinstance(new, Scalar) and new.is_null and not new.text:
            return old
        if not _are_equal(old, new):
            self.document.problems.append((key, f"it is also given on {Document(places=earlier).place(key)}; keep one"))
        return new


def _are_equal(old: Any, new: Any) -> bool:
    """Whether two values say the same, as `12` and `12.0` do."""
    if not (isinstance(old, Scalar) and isinstance(new, Scalar)):
        return False
    try:
        return float(old.text) == float(new.text)
    except ValueError:
        return old.text == new.text or (old.is_null and new.is_null)


def _path_in(tree: Any, parts: list[str]) -> Key:
    """The parts of a dotted key, with a number for each that is a place in a list."""
    path: list[str | int] = []
    for part in parts:
        if isinstance(tree, list) and part.isdecimal() and int(part) < len(tree):
            path.append(int(part))
            tree = tree[int(part)]
        else:
            path.append(part)
            tree = tree.get(part) if isinstance(tree, dict) else None
    return tuple(path)


def _may_be_a_path(key: Key) -> bool:
    """Whether a text under this key is short for a block with that `file`."""
    is_an_input = key[0] == "inputs" and (len(key) == 2 or (len(key) == 3 and isinstance(key[2], int)))
    return is_an_input or key in (("curve",), ("position",), ("ledger",))


def _are_one_number(left: yaml.Node, right: yaml.Node) -> bool:
    """Whether only a comma, without a space, stands between two runs of digits."""
    scalars = isinstance(left, yaml.ScalarNode) and isinstance(right, yaml.ScalarNode)
    touching = (right.start_mark.line, right.start_mark.column) == (left.end_mark.line, left.end_mark.column + 1)
    return scalars and touching and left.value[-1:].isdigit() and right.value[:1].isdigit()


def _has_decimal_commas(items: list[yaml.Node]) -> bool:
    """[0,5, 1,5] is surely two numbers, and [0,05] one; [16,70] is two."""
    pairs = [(right, _are_one_number(left, right)) for left, right in pairwise(items)]
    joined = [right for right, touching in pairs if touching]
    alternate = len(pairs) > 2 and all(touching == (number % 2 == 0) for number, (_, touching) in enumerate(pairs))
    return alternate or any(re.match(r"0\d", right.value) for right in joined)
