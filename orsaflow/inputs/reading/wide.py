"""Turn a wide table into a long one, which is then read like any other."""

import re
from collections import Counter
from dataclasses import replace

import duckdb

from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.durations import find_select_header
from orsaflow.inputs.reading.headers import name_columns
from orsaflow.inputs.reading.long_form import Line, check_labels, long_sheet, text_lines
from orsaflow.inputs.reading.select import by_policy_year
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.spread import Spread, find_spread
from orsaflow.inputs.reading.units import YEARS_IN, span_named
from orsaflow.inputs.reading.words import is_empty, is_total, listed


def lengthened(db: duckdb.DuckDBPyConnection, sheet: Sheet, reading: Reading) -> Sheet:
    """A wide sheet with a row for each filled cell, and a select table by attained age; any other sheet as it is."""
    if not find_select_header(sheet.header, name_columns(sheet.header, reading).positions, reading):
        sheet = _cell_by_cell(db, sheet, reading)
    return by_policy_year(db, sheet, reading)


def _cell_by_cell(db: duckdb.DuckDBPyConnection, sheet: Sheet, reading: Reading) -> Sheet:
    """A sheet whose years, ages, durations of claim or sexes run across, with a row for each filled cell.

    Where the layout has several values, such as events and exposure, each is named in the header (`events 2020`) or
    in a column of its own. They become the columns of one row, which has the line of the first.
    """
    positions = name_columns(sheet.header, reading).positions
    spread = find_spread(sheet.header, positions, reading)
    if spread is None:
        return sheet
    spread, values = _in_its_unit(spread, sheet, reading), spread.values
    lines = _lines(db, sheet, spread, reading)
    header = dict(enumerate(sheet.header)) | dict([spread.corner] if spread.corner else [])
    keys = {*positions.values(), *(spread.corner[:1] if spread.corner else ())}
    names = {name for _, name in spread.labels.values()}
    others = [position for position in header if position not in spread.labels and position not in keys]
    by_sex, single = spread.across == "sex", len(values) == 1 and len(names) == 1
    if by_sex and names == {""} and not single:
        reading.ask(
            f"it has a column for each sex, and does not say whether they hold {' or '.join(values[:2])}. Say which, "
            f"or read one alone with `columns: {{{values[0]}: {header[min(spread.labels)]}}}`.",
            wide=values[0],
        )
        single = True
    naming = _naming_column(lines, others, reading) if not (single or by_sex) and len(names) == 1 else None
    totals = [position for position in others if position != naming and is_total(header[position])]
    kept = [position for position in header if position not in {*spread.labels, naming, *totals}]
    if not by_sex:
        check_labels(sheet, spread.across, [position for position in others if position in kept], reading)

    rows: dict[object, tuple[Line, dict[str, str]]] = {}
    repeats: Counter[object] = Counter()
    for line, flaw, cells in lines:
        identity, filled = tuple(cells[position] for position in sorted(keys)), False
        for position, (label, name) in spread.labels.items():
            if single:
                name = reading.source.columns.get(values[0]) or values[0]
            elif naming is not None:
                name = cells[naming]
            repeats[identity, label, name] += 1
            if not flaw and not is_empty(cells[position]):
                first: Line = (line, flaw, [*(cells[p] for p in kept), label])
                _, found = rows.setdefault((identity, label, repeats[identity, label, name]), (first, {}))
                found[name] = cells[position]
                filled = True
        if not filled and (flaw or not any(cell[:1].isdigit() for cell in identity)):
            rows[line] = ((line, flaw, [*(cells[p] for p in kept), ""]), {})  # ragged, empty or a remark

    measures = list(dict.fromkeys(name for _, found in rows.values() for name in found)) or values[:1]
    if len(measures) > limits.COLUMNS:
        raise reading.refusal(f"it is wide, but no column says which of {', '.join(values)} each line holds. Add one.")
    stated = [sheet.units.get(position, "") for position in spread.labels]
    stated += [
        name
        for name in names
        if single and not (span_named(spread.across) and span_named(name) == span_named(spread.across))
    ]
    units = dict.fromkeys(range(len(kept) + 1, len(kept) + 1 + len(measures)), " ".join(dict.fromkeys(stated)))
    long = [
        (line, flaw, [*cells, *(found.get(name, "") for name in measures)])
        for (line, flaw, cells), found in rows.values()
    ]
    names_now = [*(header[p] for p in kept), reading.source.columns.get(spread.across) or spread.across, *measures]
    reading.facts["wide table"] = f"{len(spread.labels)} columns, by {spread.across}; an empty cell gives no row"
    if totals:
        reading.facts["columns of totals skipped"] = listed(header[position] for position in totals)
    return long_sheet(sheet, names_now, long, units, reading)


def _in_its_unit(spread: Spread, sheet: Sheet, reading: Reading) -> Spread:
    """Durations across the header feed our column in the unit that they, the corner or a title name."""
    columns, first = reading.layout.columns, min(spread.labels)
    if columns[spread.across].unit not in YEARS_IN:
        return spread
    corner = re.split(r"[/\\|]", sheet.header[max(first - 1, 0)])[1:]
    titles = (
        re.findall(r"(?i)\b(?:in|en|by|par) (\w+)(?! of age)", " ".join(sheet.titles)) if spread.across != "age" else []
    )
    named = map(span_named, [spread.labels[first][1], sheet.units.get(first, ""), *corner, *titles])
    span = next(filter(None, named), columns[spread.across].unit)
    if span == columns[spread.across].unit or spread.across in reading.source.scale:
        return spread
    if alike := [key for key, column in columns.items() if column.unit == span and column.type == "number"]:
        return replace(spread, across=alike[0])
    factor = round(YEARS_IN[span] / YEARS_IN[columns[spread.across].unit], 12)
    cause = (
        f"the header on line {sheet.header_line} is in {span}, and {spread.across} in {columns[spread.across].unit}."
    )
    if columns[spread.across].type != "number":
        raise reading.refusal(f"{cause} Convert it.")
    reading.ask(f"{cause} Give the factor.", scale={spread.across: factor})
    return spread


def _lines(db: duckdb.DuckDBPyConnection, sheet: Sheet, spread: Spread, reading: Reading) -> list[Line]:
    if len(set(spread.labels.values())) < len(spread.labels):
        raise reading.refusal(f"line {sheet.header_line} has the same {spread.across} twice. Keep one column for each.")
    return text_lines(db, sheet, spread.labels, reading)


def _naming_column(lines: list[Line], candidates: list[int], reading: Reading) -> int | None:
    """The column that says which value a line holds: that which names the most of ours, else the first with words."""

    def rank(position: int) -> tuple[int, bool]:
        texts = list({cells[position]: None for _, _, cells in lines})[:100]
        return len(name_columns(texts, reading).positions), any(text[:1].isalpha() for text in texts)

    best = max(candidates, key=rank, default=None)
    if best is None or not any(rank(best)):
        values = " or ".join(reading.layout.wide_values[:3])
        raise reading.refusal(f"it is wide, but does not say what each line holds. Add a column that says {values}.")
    return best
