"""Check a study's `inputs` against the inputs' layouts."""

from collections.abc import Iterable
from difflib import get_close_matches
from functools import reduce
from operator import getitem
from typing import Any

from orsaflow.inputs.formulas import tokens_of
from orsaflow.inputs.layouts import Column, Layout, layouts
from orsaflow.inputs.reading.codes import read_age
from orsaflow.inputs.reading.words import fold, listed
from orsaflow.study.document import Document, Key, Scalar
from orsaflow.study.typed import typed_date, typed_number


def nearest(word: str, options: Iterable[str]) -> str:
    """A remedy for an unknown word: the option that is most like it, or else all of them."""
    folded = {fold(option): option for option in options}
    close = get_close_matches(fold(word), folded, 1, 0.7) or [name for name in folded if fold(word) in name]
    return f"did you mean {folded[close[0]]}?" if close else f"choose from {listed(folded.values())}"


def check_inputs(inputs: Any, document: Document) -> None:
    """Record unknown inputs, columns and codes, and give each default its column's type, in place."""
    for name, source in inputs.items() if isinstance(inputs, dict) else ():
        if name not in layouts():
            document.problems.append((("inputs", name), f"unknown input; {nearest(name, layouts())}"))
        elif isinstance(source, list):
            for number, block in enumerate(source):
                _check_source(block, layouts()[name], ("inputs", name, number), document)
        else:
            _check_source(source, layouts()[name], ("inputs", name), document)


def _check_source(source: Any, layout: Layout, key: Key, document: Document) -> None:
    if not isinstance(source, dict):
        return
    numbers = [name for name, column in layout.columns.items() if column.type == "number"]
    if isinstance(source.get("wide"), str) and source["wide"] not in numbers:
        document.problems.append(((*key, "wide"), f"not a column of numbers; {nearest(source['wide'], numbers)}"))
    for block in ("columns", "values", "formulas", "defaults", "scale"):
        if isinstance(source.get(block), dict):
            _check_block(source[block], layout, (*key, block), document)


def _check_block(entries: dict[str, Any], layout: Layout, key: Key, document: Document) -> None:
    for name, value in entries.items():
        column, here = layout.columns.get(name), (*key, name)
        try:
            if column is None:
                reversed_pair = key[-1] == "columns" and isinstance(value, str) and value in layout.columns
                remedy = f"ours comes first: {value}: {name}" if reversed_pair else nearest(name, layout.columns)
                raise ValueError(f"{layout.name} has no such column; {remedy}")
            if key[-1] == "scale" and column.type != "number":
                raise ValueError("only a column of numbers has a scale; remove it")
            if key[-1] == "formulas" and isinstance(value, str):
                tokens_of(value)
            if key[-1] == "defaults":
                typed = reduce(getitem, here, document.tree)
                entries[name] = _default(typed.text.strip(), column) if isinstance(typed, Scalar) else value
        except ValueError as error:
            document.problems.append((here, str(error)))
        if key[-1] == "values" and column and column.codes and isinstance(value, dict):
            for theirs, ours in value.items():
                try:
                    value[theirs] = _code(ours, column) if isinstance(ours, str) else ours
                except ValueError as error:
                    reversed_pair = theirs in column.codes
                    remedy = f"the file's code comes first: {ours}: {theirs}" if reversed_pair else str(error)
                    document.problems.append(((*here, theirs), remedy))


def _code(text: str, column: Column, spellings: bool = False) -> str:
    for code, others in column.codes.items():
        if fold(text) in [fold(str(word)) for word in [code, *(others if spellings else ())]]:
            return code
    raise ValueError(f"{text} is not one of our codes; choose from {listed(column.codes)}")


def _default(text: str, column: Column) -> Any:
    if column.type == "code":
        return _code(text, column, spellings=True)
    if column.type == "text" or (column.type == "age" and read_age(text)):
        return text
    value = typed_date(text) if column.type == "date" else typed_number(text)
    if value is None or column.type == "age" or (column.type == "integer" and not isinstance(value, int)):
        example = {"date": "2025-12-31", "number": "1234.56", "integer": "2025", "age": "42 or 20-24"}[column.type]
        raise ValueError(f"{text or 'an empty value'} does not suit this column; write it as {example}")
    return value
