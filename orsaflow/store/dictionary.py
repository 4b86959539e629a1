"""The one description of every table and column, read from data/dictionary/*.yaml."""

from dataclasses import dataclass
from functools import cache

from orsaflow.core.resources import documents
from orsaflow.inputs.layouts import layouts

SQL_TYPES = {
    "text": "VARCHAR",
    "integer": "BIGINT",
    "number": "DOUBLE",
    "money": "DOUBLE",
    "rate": "DOUBLE",
    "date": "DATE",
    "boolean": "BOOLEAN",
    "numbers": "DOUBLE[]",
}


@dataclass(frozen=True)
class Column:
    """A column, written in the dictionary as `name: kind | description`; `kind?` may be empty."""

    kind: str
    nullable: bool
    about: str


@dataclass(frozen=True)
class Table:
    """A table. A `private` one stays in the stage files: its rows are about people, or are working material.

    The copies of the inputs have no `columns` here, as their layouts describe them.
    """

    name: str
    about: str
    subject: str
    keys: tuple[str, ...]
    columns: dict[str, Column]
    private: bool


def _column(text: str) -> Column:
    kind, _, about = (part.strip() for part in text.partition("|"))
    return Column(kind.rstrip("?"), kind.endswith("?"), about)


@cache
def tables() -> dict[str, Table]:
    """Every table that a stage may write."""
    found: dict[str, Table] = {}
    for name, layout in layouts().items():
        for table, state in ((f"{name}_read", "as read"), (name, "that passed validation")):
            found[table] = Table(table, f"The rows {state}; each is {layout.row}", "inputs", (), {}, private=True)
    for subject, entries in documents("data", "dictionary").items():
        for name, entry in entries.items():
            if name in found:
                raise ValueError(f"the dictionary describes {name} twice")
            columns = {key: _column(text) for key, text in entry["columns"].items()}
            keys = tuple(entry.get("keys", ()))
            found[name] = Table(name, entry["about"], subject, keys, columns, entry.get("private", False))
    return found
