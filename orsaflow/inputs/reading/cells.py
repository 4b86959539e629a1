"""What the quick and the careful reading share: how typed cells become the rows of an input's table."""

from dataclasses import dataclass

from orsaflow.core.sql import identifier, literal
from orsaflow.inputs.layouts import Layout
from orsaflow.inputs.reading.codes import read_age
from orsaflow.inputs.reading.sheet import Reading

SQL_TYPES = {"date": "DATE", "number": "DOUBLE", "integer": "BIGINT", "age": "BIGINT"}
SQL_TYPES |= {"text": "VARCHAR", "code": "VARCHAR"}
# A row of data has a value in some column of these types, and a row of totals has none.
KEY_TYPES = ("date", "age", "integer")
# Text that means an empty cell. NA does so only in an identifier, as it could name a segment.
_NO_TEXT = ["NULL", "null", "(null)", "\\N", "#N/A", "N/A", "n/a", "<NA>", "nan", "NaN", "None"]
SPREADSHEET_ERRORS = "('#REF!', '#VALUE!', '#NAME?', '#DIV/0!', '#NUM!', '#NULL!')"


@dataclass(frozen=True)
class Typed:
    """SQL for a column's value (two for an age), and for whether its cell could not be read."""

    values: list[str]
    failed: str = "false"


def table_columns(layout: Layout) -> dict[str, str]:
    """The SQL type of each typed column, by quoted name."""
    ends = {"age": ("", "_to")}
    return {identifier(k + end): SQL_TYPES[c.type] for k, c in layout.columns.items() for end in ends.get(c.type, [""])}


def read_as(key: str, layout: Layout) -> str:
    """The type as which a column is read. A life table's whole ages may end in an open one, or be bands."""
    return "age" if key == "age" and "survivors" in layout.columns else layout.columns[key].type


def no_text(key: str) -> str:
    """SQL for the list of texts that mean an empty cell in this column of text."""
    return "(" + ", ".join(map(literal, [*_NO_TEXT, *(["NA", "-", "."] if key.endswith("_id") else [])])) + ")"


def may_need_trimming(cell: str) -> str:
    """SQL for a cheap test that every cell with a space at either end passes, and few others."""
    last = " OR ".join(f"suffix({cell}, {literal(space)})" for space in " \t\n")
    return f"{cell} < '!' OR prefix({cell}, '=') OR {last} OR strlen({cell}) > length({cell})"


def normalised(cell: str) -> str:
    """SQL for a text with each accent joined to its letter, and ordinary spaces for no-break ones."""
    return f"nfc_normalize(replace({cell}, chr(160), ' '))"


def quoted(value: object) -> str:
    """A value as SQL text, or NULL."""
    return "NULL" if value is None else literal(value)


def scaled(value: str, key: str, reading: Reading) -> str:
    """SQL for a number times the study's factor. Dividing by 100 rounds as a typed percentage does more often."""
    factor = reading.source.scale.get(key)
    if factor is None:
        return value
    divisor = round(1 / factor, 6)
    exact = divisor > 1 and (4 * divisor).is_integer()  # as 100 and 365.25 are
    return f"{value} / {divisor!r}::DOUBLE" if exact else f"{value} * {factor!r}::DOUBLE"


def default(key: str, reading: Reading) -> Typed:
    """The study's value for a column that the file lacks, or NULL."""
    column, value = reading.layout.columns[key], reading.defaults.get(key)
    values = (read_age(str(value)) or (None, None)) if column.type == "age" else (value,)
    return Typed([f"CAST({quoted(each)} AS {SQL_TYPES[column.type]})" for each in values])
