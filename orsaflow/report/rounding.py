"""Make the board's tables add up as they are printed, while each figure keeps its own rounded value.

A row above the total holds what rounding loses, and nothing else: parts that truly miss their total still show it.
"""

from collections.abc import Iterable, Sequence

from orsaflow.core.messages import say
from orsaflow.document.rows import Row
from orsaflow.report.units import Unit

Sum = tuple[Sequence[float], float]
"""A column's signed parts, and their total."""


def rounding_rows(unit: Unit, columns: Iterable[Sum]) -> list[list[str]]:
    """That row as printed cells, if the parts of any column need it; otherwise no row.

    >>> rounding_rows(Unit(1e3), [([1400, 1400], 2800), ([1000, 1000], 2000)])
    [['Rounding', '1', '0']]
    """
    lost = [_lost(unit, parts, total) for parts, total in columns]
    return [[_label(), *map(unit, lost)]] if any(lost) else []


def rounding_records(unit: Unit, rows: Sequence[Row], total: Row) -> list[Row]:
    """The same as a record, which has a `name` and each key of the total."""
    lost = {key: _lost(unit, [row[key] or 0.0 for row in rows], amount) for key, amount in total.items()}
    return [{"name": _label(), **lost}] if any(lost.values()) else []


def _label() -> str:
    # Translators: a row of a table, which makes its rounded figures add up to their total.
    return say("Rounding")


def _lost(unit: Unit, parts: Sequence[float], total: float) -> float:
    def error(value: float) -> float:
        return unit.as_printed(value) - value

    return unit.as_printed(error(total) - sum(map(error, parts)))
