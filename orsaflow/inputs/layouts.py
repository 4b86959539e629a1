"""The columns of each input, as data/inputs/*.yaml declares them."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal

from orsaflow.core.resources import documents

Kind = Literal["date", "number", "integer", "text", "code", "age"]


@dataclass(frozen=True)
class Column:
    """One column of an input.

    A header that is the column's name or one of its `aliases` feeds it; one that resembles them, or one of its
    `hints`, makes the reader ask. A `code` holds one of `codes`, each listed with its usual other spellings, or one of
    the words that mean `empty`. An `age` is a whole age or a band, and is read into two columns: `<name>`, its first
    age, and `<name>_to`, its last, which is empty for an open band.

    `unit` is what our numbers are in: `fraction`, `count`, `years`, `months` or `days`, or money if empty. `a year`
    or `a month`, alone or after `fraction`, gives the period of a flow or a rate.

    A `unique` column has another value in each row. `remedy` ends the message about a cell that cannot be read.
    """

    type: Kind
    about: str
    required: bool = False
    aliases: list[str] = field(default_factory=list)
    hints: list[str] = field(default_factory=list)
    codes: dict[str, list[str]] = field(default_factory=dict)
    empty: list[str] = field(default_factory=list)
    unit: str = ""
    unique: bool = False
    remedy: str = ""


@dataclass(frozen=True)
class Layout:
    """One input: what a row is, whether it is about a person, and its columns.

    `wide`, as `{across: year, values: exposure}`, says that a file may instead have one column for each year. An
    input with a `year` may do so without it, for all its numbers. Each group of `one_of` needs one of its columns.
    `ignore` has patterns of the headers that are known to be unused.

    `amounts` are the columns that a row of totals adds up. `labels` are the columns of text in which a total may be
    named although it lacks nothing that a row of data needs. A `descriptive` input is printed, and moves no figure.
    """

    name: str
    row: str
    columns: dict[str, Column]
    personal: bool = False
    wide: dict[str, str] = field(default_factory=dict)
    one_of: list[list[str]] = field(default_factory=list)
    ignore: list[str] = field(default_factory=list)
    amounts: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    descriptive: bool = False

    def is_money(self, key: str) -> bool:
        """Whether a column holds amounts in the study's currency. A fund's are in its own, and a register's in any."""
        column = self.columns[key]
        in_own_currency = "fund_currency" in self.columns or self.descriptive
        return column.type == "number" and column.unit in ("", "a year") and not in_own_currency

    @property
    def wide_values(self) -> list[str]:
        """The columns that a wide file spreads across its header."""
        if self.wide:
            return [self.wide["values"]]
        by_year = "year" in self.columns and not self.personal
        return [key for key, column in self.columns.items() if by_year and column.type == "number"]


def _column(name: str, entry: dict[str, Any]) -> Column:
    """A column, with the spellings that every column of that name shares."""
    shared = documents("data")["spellings"]["columns"].get(name, {})
    lists = {key: [*entry.get(key, []), *shared.get(key, [])] for key in ("aliases", "hints", "empty")}
    codes = {code: [*own, *shared.get("codes", {}).get(code, [])] for code, own in entry.get("codes", {}).items()}
    return Column(**{"unit": shared.get("unit", ""), **entry, **lists, "codes": codes})


@cache
def layouts() -> dict[str, Layout]:
    """Every input that a study may name."""
    return {
        name: Layout(name=name, **{**entry, "columns": {key: _column(key, c) for key, c in entry["columns"].items()}})
        for name, entry in documents("data", "inputs").items()
    }
