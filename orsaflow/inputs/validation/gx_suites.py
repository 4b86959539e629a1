"""Suites in Great Expectations' own format: the JSON that its version 1 saves, or the same as YAML."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, get_args

import yaml

from orsaflow.core.errors import InputError
from orsaflow.inputs.validation.suites import DIMENSIONS, Dimension

GxSeverity = Literal["critical", "warning", "info"]

_KEYS = ("type", "kwargs", "meta", "notes", "id", "description", "severity", "rendered_content")
# How a result is laid out is ours to say, and so is the batch.
_NOT_THE_SUITES = ("result_format", "catch_exceptions", "batch_id")
_OF_EXHAUSTIVENESS = ("null", "row_count", "to_exist", "table_column")
# Arguments that can be shown. The others may list identifiers or dates of birth.
_SHOWN = ("min_value", "max_value", "value", "threshold", "sum_total", "regex", "like_pattern", "type_", "mostly")


@dataclass(frozen=True)
class Expectation:
    """One expectation of a suite. `number` counts from 1, and `line` is where the file states it."""

    number: int
    line: int
    type: str
    kwargs: dict[str, Any]
    severity: GxSeverity
    description: str
    meta: dict[str, Any]

    @property
    def columns(self) -> list[str]:
        """The columns whose values it tests."""
        named = [self.kwargs[key] for key in ("column", "column_A", "column_B") if key in self.kwargs]
        if isinstance(self.kwargs.get("column_list"), list) and not self.is_about_the_header:
            named += self.kwargs["column_list"]
        return [str(name) for name in named]

    @property
    def is_about_the_header(self) -> bool:
        """Whether it asks which columns there are."""
        return self.type == "expect_column_to_exist" or self.type.startswith("expect_table_column")

    @property
    def dimension(self) -> Dimension:
        """The one in its `meta`, or else the one that its type suggests."""
        stated = [dimension for dimension in DIMENSIONS if dimension == self.meta.get("dimension")]
        if stated:
            return stated[0]
        return "exhaustiveness" if any(words in self.type for words in _OF_EXHAUSTIVENESS) else "accuracy"

    @property
    def in_words(self) -> str:
        """Its description, or else its type and main arguments."""
        if self.description:
            return self.description
        details = [*self.columns]
        for key in _SHOWN:
            value = self.kwargs.get(key)
            if value is not None:
                details.append(f"{key} {value.get('$PARAMETER') if isinstance(value, dict) else value}")
        if self.kwargs.get("row_condition"):
            details.append("on some rows")
        words = self.type.replace("_", " ").capitalize()
        return f"{words}: {', '.join(details)}." if details else f"{words}."


@dataclass(frozen=True)
class GxSuite:
    """A suite's expectations, and the values that it gives to their `$PARAMETER`s."""

    path: Path
    expectations: list[Expectation]
    parameters: dict[str, Any]

    def place(self, expectation: Expectation) -> str:
        """Where an expectation is stated."""
        return f"{self.path.name}, line {expectation.line}"


def read_suite(path: Path) -> GxSuite:
    """The suite in a file. Only its form is checked here: Great Expectations checks each expectation's arguments."""
    text = _text(path)
    document = _document(text, path)
    if isinstance(document, dict) and "expectation_suite_name" in document:
        raise InputError(f"{path} is in the format of Great Expectations 0.18 or earlier. Save it with version 1.")
    stated = document.get("expectations") if isinstance(document, dict) else None
    if not isinstance(stated, list) or not stated:
        raise InputError(f"{path} has no list of `expectations`, so it would check nothing. Add some to it.")
    parameters = document.get("suite_parameters") or {}
    if not isinstance(parameters, dict):
        raise InputError(f"{path}: suite_parameters should give a value for each name.")
    lines = _lines(text, len(stated))
    expectations = [_expectation(entry, number, lines[number - 1], path) for number, entry in enumerate(stated, 1)]
    return GxSuite(path, expectations, parameters)


def _text(path: Path) -> str:
    content = path.read_bytes()
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        raise InputError(f"{path} is not in Unicode. Save it as UTF-8.") from None


def _document(text: str, path: Path) -> Any:
    """YAML would read JSON too, but would take 1e6 for a text."""
    try:
        return json.loads(text) if path.suffix.lower() == ".json" else yaml.safe_load(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}, column {error.colno}: this is not JSON. Correct it.") from None
    except (yaml.YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        raise InputError(f"{path}{place}: this is not YAML. Correct it.") from None


def _lines(text: str, count: int) -> list[int]:
    """The line on which each expectation starts. The rare JSON that is not YAML as well gives the first line."""
    try:
        tree = yaml.compose(text.replace("\t", " "), yaml.SafeLoader)
    except yaml.YAMLError:
        return [1] * count
    listed = [value for key, value in (tree.value if tree else ()) if key.value == "expectations"]
    return [node.start_mark.line + 1 for node in listed[-1].value] if listed else [1] * count


def _expectation(entry: Any, number: int, line: int, path: Path) -> Expectation:
    place = f"{path}, line {line}"
    if not (isinstance(entry, dict) and isinstance(entry.get("type"), str) and isinstance(entry.get("kwargs"), dict)):
        raise InputError(f"{place}: an expectation needs a `type` and its `kwargs`. Add them.")
    if unknown := [key for key in entry if key not in _KEYS]:
        raise InputError(f"{place}: an expectation has no key {unknown[0]}. Its arguments go under `kwargs`.")
    kwargs = {key: value for key, value in entry["kwargs"].items() if key not in _NOT_THE_SUITES}
    # Great Expectations takes these two among the arguments as well, and its own default is critical.
    inner_severity = kwargs.pop("severity", None)
    inner_description = kwargs.pop("description", None)
    stated = str(entry.get("severity") or inner_severity or "critical").lower()
    known = [severity for severity in get_args(GxSeverity) if severity == stated]
    if not known:
        raise InputError(f"{place}: the severity is {stated}. Choose from critical, warning and info.")
    description = " ".join(str(entry.get("description") or inner_description or "").split())
    meta = entry["meta"] if isinstance(entry.get("meta"), dict) else {}
    return Expectation(number, line, entry["type"], kwargs, known[0], description, meta)
