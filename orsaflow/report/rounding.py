"""Make the board's tables add up as they are printed, while each figure keeps its own rounded value."""

from collections.abc import Iterable, Sequence

from orsaflow.core.messages import say
from orsaflow.report.units import Unit

Sum = tuple[Sequence[float], float]
"""A column's signed parts, and their total."""


def rounding_rows(unit: Unit, columns: Iterable[Sum]) -> list[list[str]]:
    """The row that stands above a total where its printed parts miss it in some column; otherwise no row.

    It holds only what rounding loses, so parts that truly miss their total still show it.

    >>> rounding_rows(Unit(1e3), [([1400, 1400], 2800), ([1000, 1000], 2000)])
    [['Rounding', '1', '0']]
    """

    def error(value: float) -> float:
        return unit.as_printed(value) - value

    lost = [unit.as_printed(error(total) - sum(map(error, parts))) for parts, total in columns]
    # Translators: a row of a table, which makes its rounded figures add up to their total.
    return [[say("Rounding"), *map(unit, lost)]] if any(lost) else []
