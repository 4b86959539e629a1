"""Give each value of a study the type of its setting, reading dates and numbers as people type them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from orsaflow.inputs.reading.dates import read_date
from orsaflow.inputs.reading.numbers import read_shape
from orsaflow.inputs.reading.words import fold
from orsaflow.study.document import Document, Key, Scalar

_YAML_NUMBER = re.compile(r"[-+]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
# 250.000 and 5.000 are thousands to a German, whereas 1.025 and 1.500 are ordinary factors.
_MAYBE_THOUSANDS = re.compile(r"-?([1-9]\d\d?\.\d\d0|[2-9]\.000)")


def typed_number(text: str) -> int | float | None:
    """The number in `0.03`, `3 %`, `0,03` or `€ 1 200`; None if there is none. Raises ValueError if it is ambiguous."""
    if len(text) > 50:
        return None
    if _YAML_NUMBER.fullmatch(text) and not _MAYBE_THOUSANDS.fullmatch(text):
        return int(text) if text.lstrip("+-").replace("_", "").isdigit() else float(text)
    shape = read_shape("0" * text.lstrip("+-(€£$ ").startswith("0") + re.sub("[0-9]", "9", text))
    if not shape.marks or shape.scientific:
        return None
    digits = re.sub(r"^[^0-9.,]*|\D*$", "", text)
    if shape.ambiguous and not shape.exponent:
        whole, fraction = re.split("[.,]", digits)
        raise ValueError(f"{text} could be {whole}{fraction} or {float(f'{whole}.{fraction}')}; write the one meant")
    mark = ("," if "," in digits else ".") if shape.ambiguous else max(shape.marks)
    number = Decimal("-" * shape.negative + re.sub(f"[^0-9{mark}]", "", digits).replace(",", ".") + shape.exponent)
    return float(number) if mark in digits or shape.exponent else int(number)


def typed_date(text: str) -> date | None:
    """The date in `2025-12-31`, `31/12/2025` or `31 Dec 2025`; None if it is none. Raises ValueError if ambiguous."""
    readings = read_date(text).readings
    days = {day for order, day in readings.items() if order != "year_first"} or set(readings.values())
    if len(days) > 1:
        raise ValueError(f"{text} could be {' or '.join(map(str, sorted(days)))}; write the one meant")
    return min(days, default=None)


def choices(annotation: Any) -> list[Any]:
    """The types that a setting may take."""
    origin = get_origin(annotation)
    if origin is Annotated:
        return choices(get_args(annotation)[0])
    if origin in (Union, UnionType):
        return [choice for member in get_args(annotation) for choice in choices(member)]
    return [annotation]


def _is_a(choice: Any, kind: type) -> bool:
    base = get_origin(choice) or choice
    return isinstance(base, type) and issubclass(base, kind)


def keys_of(kinds: Iterable[Any]) -> dict[str, Any]:
    """The keys of the blocks among these types, each with its own type."""
    models = [kind for kind in kinds if _is_a(kind, BaseModel)]
    return {info.alias or name: info.annotation for model in models for name, info in model.model_fields.items()}


def inner(kinds: list[Any], part: str | int) -> list[Any]:
    """The types that may stand under a key or at a place in a list."""
    found = [keys[part] for kind in kinds if part in (keys := keys_of([kind]))]
    for kind, arguments in ((kind, get_args(kind)) for kind in kinds if get_args(kind)):
        if isinstance(part, str) and _is_a(kind, Mapping):
            found.append(arguments[1])
        elif isinstance(part, int) and _is_a(kind, Sequence):
            found.append(arguments[0] if ... in arguments or part >= len(arguments) else arguments[part])
    return [choice for annotation in found for choice in choices(annotation)]


def typed(tree: Any, kinds: list[Any], key: Key, document: Document) -> Any:
    """The tree with plain values. What cannot be read is left as text, for the study's model to refuse."""
    if isinstance(tree, list):
        return [typed(item, inner(kinds, number), (*key, number), document) for number, item in enumerate(tree)]
    if isinstance(tree, dict):
        return {
            name: typed(value, inner(kinds, name), (*key, name), document)
            for name, value in tree.items()
            if not _is_empty_block(value, inner(kinds, name))
        }
    try:
        return _scalar(tree, kinds)
    except ValueError as error:
        document.problems.append((key, str(error)))
        return tree.text


def _is_empty_block(value: Any, kinds: list[Any]) -> bool:
    """A block whose lines are all commented out is as good as absent."""
    block = any(_is_a(kind, BaseModel) or _is_a(kind, Mapping) for kind in kinds)
    return isinstance(value, Scalar) and value.is_null and block and NoneType not in kinds


def _scalar(scalar: Scalar, kinds: list[Any]) -> Any:
    if scalar.is_null:
        return None
    text = scalar.text.strip()
    text = text if scalar.quoted else re.sub("^[“„‘«] ?(.*?) ?[”“’»]$", r"\1", text)
    for option in (option for kind in kinds if get_origin(kind) is Literal for option in get_args(kind)):
        if str(option) == text or (isinstance(option, str) and fold(option) == fold(text)):
            return option
    simple = {kind for kind in kinds if kind in (bool, int, float, date, str)}
    if str in simple and (scalar.quoted or len(simple) == 1):
        return text
    # A block or list given as one value is its model's own shorthand: that gets what YAML would give.
    if (bool in simple or not simple) and text.lower() in ("true", "false"):
        return text.lower() == "true"
    if (not simple or simple & {int, float}) and (number := typed_number(text)) is not None:
        return number
    if date in simple or (not simple and re.fullmatch(r"\d{4}-\d\d-\d\d", text)):
        if day := typed_date(text):
            return day
        if simple == {date}:
            raise ValueError(f"{text or 'this'} is not a date; write it as 2025-12-31")
    return text
