"""Flatten a form that comes as JSON into a table."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from orsaflow.inputs.reading.form import Form
from orsaflow.inputs.reading.form_tables import Row, Table
from orsaflow.inputs.reading.sheet import Reading

# By its field, or by its name if it is none: a value's name in the file, and its text.
Values = dict[str, tuple[str, str]]


def table_in_json(path: Path, form: Form, reading: Reading) -> Table:
    """A row for each position. Its line is its number plus one, as if a header stood above."""
    try:
        positions = list(_positions(json.loads(path.read_bytes()), {}, form))
    except json.JSONDecodeError as error:
        raise reading.refusal(f"line {error.lineno}: the JSON is damaged or cut short. Copy it again.") from None
    except (ValueError, RecursionError):
        raise reading.refusal("the JSON is damaged, or is not in UTF-8. Copy it again.") from None
    if not positions:
        raise reading.refusal(
            f"it is JSON with no {form.name} positions, whose keys start with their field, as in {form.cic}_CIC."
        )
    names = {key: name for values in positions for key, (name, _) in values.items()}
    rows = [
        Row(line, [values[key][1] if key in values else "" for key in names])
        for line, values in enumerate(positions, 2)
    ]
    codes = [form.code_in(name) for name in names.values()]
    return Table([*names.values()], codes, 1, rows=rows, separator=",", place=reading.name, facts={"format": "JSON"})


def _is_position(values: Values, form: Form) -> bool:
    return not values.keys().isdisjoint([form.cic, *form.amounts])


def _positions(node: Any, above: Values, form: Form) -> Iterator[Values]:
    """Every object that has a CIC or an amount, with the values of the objects around it."""
    if isinstance(node, list):
        for item in node:
            yield from _positions(item, above, form)
    elif isinstance(node, dict):
        values = above | _values(node, form)
        if _is_position(values, form):
            yield values
        else:
            yield from _positions([value for value in node.values() if isinstance(value, list | dict)], values, form)


def _values(node: dict[str, Any], form: Form) -> Values:
    """An object's own values, and those of the objects that only group them."""
    found: Values = {}
    for name, value in node.items():
        if isinstance(value, dict):
            inner = _values(value, form)
            found |= {} if _is_position(inner, form) else inner
        elif not isinstance(value, list):
            found[form.code_in(name) or name] = name, "" if value is None else str(value)
    return found
