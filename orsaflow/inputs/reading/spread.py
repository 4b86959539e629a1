"""Recognise the header of a wide table: one in which years, ages, durations or the sexes run across."""

import re
from dataclasses import dataclass
from itertools import pairwise

from orsaflow.inputs.reading.codes import OLDEST, read_age
from orsaflow.inputs.reading.period_labels import read_period
from orsaflow.inputs.reading.sheet import Reading
from orsaflow.inputs.reading.units import YEARS_IN, span_named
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

    @property
    def names(self) -> set[str]:
        """The different words around the labels."""
        return {name for _, name in self.labels.values()}


def duration_columns(reading: Reading) -> list[str]:
    """In a table of claims by age at onset, our columns for the time since. The first is the one that runs across."""
    columns = reading.layout.columns
    is_by_duration = "age" in columns and "rate_period" in columns
    return [key for key, column in columns.items() if is_by_duration and key != "age" and column.unit in YEARS_IN]


def find_spread(cells: list[str], positions: dict[str, int], reading: Reading) -> Spread | None:
    """How a header spreads the layout's values, given the `positions` of the columns that it names."""
    layout = reading.layout
    numbers = [key for key, column in layout.columns.items() if column.type == "number" and column.unit not in YEARS_IN]
    values = [reading.source.wide] if reading.source.wide else layout.wide_values
    if layout.personal:
        return None
    if by_letter := _by_x_and_y(cells, positions, values or numbers, reading):
        return by_letter
    if any(key in positions for key in values or numbers):
        return None
    if "development" in layout.columns:
        return _of_triangle(cells, positions, values, reading)
    axes = [key for key, column in layout.columns.items() if column.required and column.type in ("age", "integer")]
    axes = [key for key in dict.fromkeys([layout.wide.get("across", "year"), *axes]) if key in layout.columns]
    axes = [key for key in axes if key not in {*values, *positions, *reading.defaults}]
    free = {position: cell for position, cell in enumerate(cells) if position not in positions.values()}
    for across in axes if layout.wide_values else ():
        labels = _labels(free, across, reading)
        if across in duration_columns(reading):
            labels = _with_their_units(labels)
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


def _with_their_units(labels: dict[int, tuple[str, str]]) -> dict[int, tuple[str, str]]:
    """The last duration may be open, as `5+`. Those that change their unit, as `Week 13` and `Month 4`, keep it."""
    labels = {position: (label, name.rstrip("+ ")) for position, (label, name) in labels.items()}
    spans = {position: span_named(name) for position, (_, name) in labels.items()}
    if all(spans.values()) and len(set(spans.values())) > 1:
        return {position: (f"{label} {spans[position]}", "") for position, (label, _) in labels.items()}
    return labels


def _of_triangle(cells: list[str], positions: dict[str, int], values: list[str], reading: Reading) -> Spread | None:
    """Periods or their count run across. The column before them holds the origins, unless the header names another."""
    free = {position: cell for position, cell in enumerate(cells) if position not in positions.values()}
    periods = {position: (cell, "") for position, cell in free.items() if read_period(cell)}
    if "development" in {*positions, *reading.defaults}:
        return Spread("origin", periods, values) if len(periods) > 1 and "origin" not in positions else None
    labels = _labels(free, "development", reading)
    if len(periods) >= max(len(labels), 2):
        labels = periods
    elif labels:
        last = max(labels)
        if "+" in labels[last][1]:  # and later
            labels[last] = labels[last][0], labels[min(labels)][1]
        first, (number, name) = min(labels.items())
        if number == "1" and first - 1 in free and f"{cells[first - 1]}+" == name.replace(" ", ""):  # N, N+1, N+2
            labels = {first - 1: ("0", name)} | labels
    if not labels or len({fold(name) for _, name in labels.values()}) > 1:
        return None
    corner = min(labels) - 1
    if "origin" in {*positions, *reading.source.columns, *reading.defaults}:
        return Spread("development", labels, values)
    # A row of data has a period and numbers too, but they are not evenly spaced.
    numbers = [] if labels is periods else [int(label) for label, _ in labels.values()]
    is_regular = all(0 < later - number <= 12 for number, later in pairwise(numbers))
    if corner in free and is_regular and not read_period(cells[corner]):
        return Spread("development", labels, values, (corner, "origin"))
    return None


def _as_a_man_s(name: str) -> str:
    """Actuaries write x for a man's age and y for a woman's: `qy` and `q_y` are a woman's `qx` and `q_x`."""
    return re.sub(r"(?<![a-zA-Z]{2})(?<!b)y(?![a-zA-Z])", "x", name)


def _by_x_and_y(cells: list[str], positions: dict[str, int], values: list[str], reading: Reading) -> Spread | None:
    """Both sexes, where a column of ours is headed with an x, and another in the same way with a y."""
    if "sex" not in reading.layout.columns or "sex" in {*positions, *reading.defaults, *reading.source.columns}:
        return None
    labels = {}
    for position, cell in enumerate(cells):
        men = _as_a_man_s(cell[:200])
        if men != cell[:200] and men in cells and position not in positions.values() and not reading.ignores(cell):
            labels[cells.index(men)] = "male", men
            labels[position] = "female", men
    paired = [key for key, position in positions.items() if position in labels]
    is_numbers = any(reading.layout.columns[key].type == "number" for key in paired)
    if not is_numbers or any(reading.source.columns.get(key) for key in paired):
        return None
    return Spread("sex", dict(sorted(labels.items())), values)


def parts_of(header: str) -> list[str]:
    """A header's words as they are written: `qx` and `M` for `qx_M` or `qxM`."""
    return re.findall(r"[^\s_,.:-]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unmarked(header[:200])))


def _sexes(cells: dict[int, str], reading: Reading) -> dict[int, tuple[str, str]]:
    """The sex in each header, and its other words, if both sexes are named: (male, qx) for `qx_M` and `Males qx`."""
    codes = reading.layout.columns["sex"].codes
    sexes = {fold(str(word)): code for code, others in codes.items() for word in [code, *others] if str(word).isalpha()}
    sexes |= {fold(word): code for word, code in reading.source.values.get("sex", {}).items() if code in codes}
    labels = {}
    for position, cell in cells.items():
        parts = parts_of(cell)
        if len(named := [part for part in parts if fold(part) in sexes and len(words(part)) == 1]) == 1:
            sex = sexes[fold(named[0])]
            name = " ".join(part for part in parts if part != named[0])
            labels[position] = sex, _as_a_man_s(name) if sex == "female" else name
    # Each sex's table may have a title of its own before the names.
    paired = len(labels) > len({name.rpartition(" ")[2] for _, name in labels.values()})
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
