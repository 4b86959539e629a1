"""Recognise the header of a wide table: one in which years, ages, durations or the sexes run across."""

import re
from dataclasses import dataclass

from orsaflow.inputs.reading.codes import OLDEST, read_age
from orsaflow.inputs.reading.sheet import Reading
from orsaflow.inputs.reading.units import YEARS_IN
from orsaflow.inputs.reading.words import fold, unmarked, words


@dataclass(frozen=True)
class Spread:
    """For each position across the header, the value of our column `across`, and the words around it.

    `values` are our columns that the cells may hold. `corner` is the position and name of the other axis, where the
    header leaves it unnamed.
    """

    across: str
    labels: dict[int, tuple[str, str]]
    values: list[str]
    corner: tuple[int, str] | None = None


def find_spread(cells: list[str], positions: dict[str, int], reading: Reading) -> Spread | None:
    """How a header spreads the layout's values, given the `positions` of the columns that it names."""
    layout = reading.layout
    numbers = [key for key, column in layout.columns.items() if column.type == "number" and column.unit not in YEARS_IN]
    values = [reading.source.wide] if reading.source.wide else layout.wide_values
    if layout.personal or any(key in positions for key in values or numbers):
        return None
    axes = [key for key, column in layout.columns.items() if column.required and column.type in ("age", "integer")]
    axes = [key for key in dict.fromkeys([layout.wide.get("across", "year"), *axes]) if key in layout.columns]
    axes = [key for key in axes if key not in {*values, *positions, *reading.defaults}]
    free = {position: cell for position, cell in enumerate(cells) if position not in positions.values()}
    for across in axes if layout.wide_values else ():
        labels = _labels(free, across, reading)
        if not labels or (len(values) == 1 and len({fold(name) for _, name in labels.values()}) > 1):
            continue
        others, corner = [key for key in axes if key != across], min(labels) - 1
        # The corner cell is empty or names both axes, as in "age \ year".
        if len(others) == 1 and corner in free and re.fullmatch(r"\D*[/\\|]\D*|", cells[corner]) and len(labels) > 1:
            return Spread(across, labels, values, (corner, others[0]))
        # A lone year among other numbers is a row of data, as is a lone age among unknown words.
        if len(labels) > 1 or (positions and not (others or sum(cell[:1].isdigit() for cell in cells) > 1)):
            return Spread(across, labels, values)
    if "sex" in layout.columns and "sex" not in positions and (labels := _sexes(free, reading)):
        return Spread("sex", labels, values or numbers)
    return None


def _sexes(cells: dict[int, str], reading: Reading) -> dict[int, tuple[str, str]]:
    """The sex in each header, and its other words, if both sexes are named: (male, qx) for `qx_M` and `Males qx`."""
    codes = reading.layout.columns["sex"].codes
    sexes = {fold(str(word)): code for code, others in codes.items() for word in [code, *others] if str(word).isalpha()}
    labels = {}
    for position, cell in cells.items():
        parts = re.findall(r"[^\s_,.:-]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unmarked(cell[:200])))
        if len(named := [part for part in parts if fold(part) in sexes and len(words(part)) == 1]) == 1:
            labels[position] = sexes[fold(named[0])], " ".join(part for part in parts if part != named[0])
    paired = len(labels) > len({name for _, name in labels.values()})
    return labels if paired and len({sex for sex, _ in labels.values()}) > 1 else {}


def _labels(cells: dict[int, str], key: str, reading: Reading) -> dict[int, tuple[str, str]]:
    """The value of `key` in each header, and its other words: (2020, X) for `X2020`, and (3, month) for `month 3`."""
    stated = reading.source.values.get(key, {})
    cells = {position: unmarked(stated.get(cell) or cell) for position, cell in cells.items()}
    if reading.layout.columns[key].type == "age" and (
        ages := {p: (c, "") for p, c in cells.items() if read_age(c[:50])}
    ):
        return ages
    low, high = (1800, 2200) if key == "year" else (0, OLDEST) if "age" in key else (0, 99_999)
    found = {p: re.fullmatch(r"(\D*?)([0-9]{1,5})(?:[.,]0+)?(\D*)", cell[:200]) for p, cell in cells.items()}
    labels = {p: (m[2], (m[1] + m[3]).strip(" _-.")) for p, m in found.items() if m and low <= int(m[2]) <= high}
    # One header that merely holds a number does not make a table wide.
    return labels if len(labels) > 1 or (key == "year" and not any(name for _, name in labels.values())) else {}
