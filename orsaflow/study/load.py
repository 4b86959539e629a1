"""Read a study file, apply the command line's overrides, and say plainly all that is wrong with it."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import filterfalse
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from orsaflow.core.errors import InputError
from orsaflow.inputs.reading.words import listed
from orsaflow.study.dated import include_dated_files, names_a_file
from orsaflow.study.document import Document, Key, Scalar, parse, read_text
from orsaflow.study.input_checks import check_inputs, nearest
from orsaflow.study.model import Study
from orsaflow.study.typed import choices, inner, keys_of, typed

_MOST_PROBLEMS = 50


def load_study(path: str | Path, valuation_date: date | None = None, overrides: Iterable[str] = ()) -> Study:
    """The study at `path`. Each override is `key.path=value`, with the value in YAML."""
    path, document = Path(path).absolute(), Document()
    document.tree = parse(read_text(path), str(path), document)
    if isinstance(document.tree, Scalar) and document.tree.is_null:
        document.tree = {}
    if not isinstance(document.tree, dict):
        raise InputError(f"{path} is not a study: that is a YAML file of lines such as `valuation_date: 2025-12-31`.")
    overrides = tuple(overrides)
    for override in filter(names_a_file, overrides):
        _override(document, override)
    if valuation_date:
        _override(document, f"valuation_date={valuation_date}")
    include_dated_files(document, path.parent)
    for override in filterfalse(names_a_file, overrides):
        _override(document, override)
    settings = typed(document.tree, [Study], (), document)
    check_inputs(settings.get("inputs"), document)
    try:
        study = Study.model_validate(settings)
    except ValidationError as error:
        document.problems += _explained(error.errors(), settings, {key for key, _ in document.problems})
    if document.problems:
        raise InputError(_message(path, document))
    study._path, study._overrides = path, overrides
    return study


def _override(document: Document, override: str) -> None:
    dotted, equals, value = override.partition("=")
    parts, place = dotted.strip().split("."), f"--set {dotted.strip()}"
    if not equals or not all(parts):
        raise InputError(f"--set {override}: write it as key.path=value, such as trend.method=poisson.")
    block = document.tree
    kinds: list[Any] = [Study]
    key: Key = ()
    for depth, name in enumerate(parts, 1):
        part: Any = name
        if isinstance(block, list):
            if not name.isdecimal() or int(name) >= len(block):
                raise InputError(f"{place}: {_dotted(key)} is a list of {len(block)}. Count from 0, or set it whole.")
            part = int(name)
        key, kinds = (*key, part), inner(kinds, part)
        if depth == len(parts):
            document.places = {old: where for old, where in document.places.items() if old[: len(key)] != key}
            document.places[key] = "--set"
            block[part] = _value(value, document, key, place)
            return
        child = block[part] if isinstance(block, list) else block.get(part, Scalar(""))
        if isinstance(child, Scalar):
            if not child.is_null and "file" not in keys_of(kinds):
                raise InputError(f"{place}: {_dotted(key)} is a single value in the study. Set it whole.")
            is_rate = "rate" in keys_of(kinds) and re.fullmatch(r"[-+\d.,eE %]+", child.text)
            block[part] = {} if child.is_null else {"rate" if is_rate else "file": child}
            document.places.setdefault(key, "--set")
        block = block[part]


def _value(text: str, document: Document, key: Key, place: str) -> Any:
    """Only a list, a block or a quoted value is parsed, so that `*.csv` and `{year}.csv` need no quotation marks."""
    text = text.strip()
    if re.fullmatch(r"(?s)\[.*\]|\{.*\}|\".*\"|'.*'", text):
        return parse(text, place, document, key, "--set")
    return Scalar(text)


def _explained(errors: list[ErrorDetails], settings: Any, known: set[Key]) -> list[tuple[Key, str]]:
    """One problem for each key. A setting with several forms fails once for each; the form that was meant is kept."""
    found: dict[Key, list[str]] = {}
    for error in errors:
        key = _key(error, settings)
        if key not in known and key[:2] not in known:
            found.setdefault(key, []).append(_sentence(error, key))
    problems = []
    for key, sentences in found.items():
        forms = [sentence for sentence in sentences if sentence.startswith("should be a")]
        deeper = any(other != key and other[: len(key)] == key for other in [*found, *known])
        if others := [sentence for sentence in sentences if sentence not in forms]:
            problems.append((key, others[0]))
        elif not deeper:
            problems.append((key, "should be " + " or ".join(dict.fromkeys(s[len("should be ") :] for s in forms))))
    return problems


def _key(error: ErrorDetails, settings: Any) -> Key:
    """An error's location, without the names that pydantic gives to the members of a union."""
    key: list[str | int] = []
    for number, part in enumerate(error["loc"], 1):
        parts = settings if isinstance(settings, dict) else range(len(settings)) if isinstance(settings, list) else ()
        if part in parts:
            settings = settings[part]
            key.append(part)
        elif error["type"] == "missing" and number == len(error["loc"]):
            key.append(part)
    return tuple(key)


def _sentence(error: ErrorDetails, key: Key) -> str:
    if error["type"] == "extra_forbidden" and key:
        kinds: list[Any] = [Study]
        for part in key[:-1]:
            kinds = inner(kinds, part)
        remedy = nearest(str(key[-1]), keys_of(kinds))
        homes = [home for home in _all_keys([Study], ()) if home[-1] == key[-1]]
        if homes and remedy.startswith("choose"):
            remedy = f"check its indentation: it belongs at {listed(map(_dotted, homes), 3)}"
        return f"unknown key; {remedy}"
    plain = {
        "missing": "it is required; add it",
        "model_type": "should be a block of keys",
        "dict_type": "should be a block of keys",
        "tuple_type": "should be a list, between [ and ]",
        "list_type": "should be a list, between [ and ]",
        "string_type": "should be a text",
        **dict.fromkeys(["float_type", "float_parsing"], "should be a number"),
        **dict.fromkeys(["int_type", "int_parsing", "int_from_float"], "should be a whole number"),
        **dict.fromkeys(["bool_type", "bool_parsing"], "should be true or false"),
    }
    return plain.get(error["type"]) or error["msg"].removeprefix("Input ").removeprefix("Value error, ")


def _all_keys(kinds: list[Any], key: Key) -> Iterator[Key]:
    for name, annotation in keys_of(kinds).items():
        yield (*key, name)
        if len(key) < 4:
            yield from _all_keys(choices(annotation), (*key, name))
    if key == ("inputs",):
        yield from _all_keys(inner(kinds, ""), (*key, "<input>"))


def _dotted(key: Key) -> str:
    return ".".join(map(str, key))


def _message(path: Path, document: Document) -> str:
    def line(problem: tuple[Key, str]) -> int:
        place = document.place(problem[0])
        return int(place.removeprefix("line ")) if place.startswith("line ") else 0

    problems = sorted(dict.fromkeys(document.problems), key=line)
    lines = [": ".join(filter(None, [document.place(key), _dotted(key)[:200], text])) for key, text in problems]
    if len(lines) == 1:
        return f"{path}: {lines[0]}"
    return f"{path} has {len(lines)} problems:" + "".join(f"\n  {text}" for text in lines[:_MOST_PROBLEMS])
