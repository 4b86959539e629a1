"""Recognise the header of a wide table: one in which years, ages or durations run across."""

import re
from dataclasses import dataclass

from orsaflow.inputs.layouts import Column
from orsaflow.inputs.reading.codes import OLDEST, read_age
from orsaflow.inputs.reading.sheet import Reading
from orsaflow.inputs.reading.words import fold


@dataclass(frozen=True)
class Spread:
    """For each position across the header, the value of our column `across`, and the words around it.

    `corner` is the position and name of the other axis, where the header leaves it unnamed.
    """

    across: str
    labels: dict[int, tuple[str, str]]
    corner: tuple[int, str] | None = None


def find_spread(cells: list[str], positions: dict[str, int], reading: Reading) -> Spread | None:
    """How a header spreads the layout's values, given the `positions` of the columns that it names."""
    layout = reading.layout
    if not layout.wide_values or any(key in positions for key in layout.wide_values):
        return None
    axes = [key for key, column in layout.columns.items() if column.required and column.type in ("age", "integer")]
    axes = [key for key in dict.fromkeys([layout.wide.get("across", "year"), *axes]) if key not in layout.wide_values]
    axes = [key for key in axes if key not in positions and key not in reading.source.defaults]
    free = {position: cell for position, cell in enumerate(cells) if position not in positions.values()}
    for across in axes:
        labels = _labels(free, across, layout.columns[across])
        if not labels or (len(layout.wide_values) == 1 and len({fold(name) for _, name in labels.values()}) > 1):
            continue
        others, corner = [key for key in axes if key != across], min(labels) - 1
        # The corner cell is empty or names both axes, as in "age \ year".
        if len(others) == 1 and corner in free and re.fullmatch(r"\D*[/\\|]\D*|", cells[corner]) and len(labels) > 1:
            return Spread(across, labels, (corner, others[0]))
        if len(labels) > 1 or not others:
            return Spread(across, labels)
    return None


def _labels(cells: dict[int, str], key: str, column: Column) -> dict[int, tuple[str, str]]:
    """The value of `key` in each header, and its other words: (2020, X) for `X2020`, and (3, month) for `month 3`."""
    if column.type == "code":
        spellings = {fold(word) for code, others in column.codes.items() for word in [code, *map(str, others)]}
        return {position: (cell, "") for position, cell in cells.items() if fold(cell) in spellings}
    if column.type == "age" and (ages := {p: (cell, "") for p, cell in cells.items() if read_age(cell[:50])}):
        return ages
    low, high = (1800, 2200) if key == "year" else (0, OLDEST) if "age" in key else (0, 9999)
    found = {p: re.fullmatch(r"(\D*?)([0-9]{1,4})(?:[.,]0+)?(\D*)", cell[:200]) for p, cell in cells.items()}
    labels = {p: (m[2], (m[1] + m[3]).strip(" _-.")) for p, m in found.items() if m and low <= int(m[2]) <= high}
    # One header that merely holds a number does not make a table wide.
    return labels if len(labels) > 1 or (key == "year" and not any(name for _, name in labels.values())) else {}
