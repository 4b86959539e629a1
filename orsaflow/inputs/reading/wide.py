"""Turn a wide table into a long one, which is then read like any other."""

import re
from collections import Counter
from dataclasses import replace

import duckdb

from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.duration_units import ask_for_unit, span_in_titles
from orsaflow.inputs.reading.durations import find_select_header
from orsaflow.inputs.reading.exit_rates import by_step, span_of_unit
from orsaflow.inputs.reading.headers import name_columns, spread_of
from orsaflow.inputs.reading.long_form import Line, check_labels, long_sheet, text_lines
from orsaflow.inputs.reading.orientation import oriented, unit_of_rows
from orsaflow.inputs.reading.paired_sexes import ask_about_pair, warn_of_v_and_m
from orsaflow.inputs.reading.select import by_policy_year
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.spread import Spread, duration_columns
from orsaflow.inputs.reading.triangles import as_triangle
from orsaflow.inputs.reading.units import YEARS_IN, span_named
from orsaflow.inputs.reading.words import is_empty, is_total, listed


def lengthened(db: duckdb.DuckDBPyConnection, sheet: Sheet, reading: Reading) -> Sheet:
    """A wide sheet with a row for each filled cell, and a select table by attained age; any other sheet as it is."""
    if not find_select_header(sheet.header, name_columns(sheet.header, reading).positions, reading):
        sheet = _cell_by_cell(db, sheet, reading)
    if "development" in reading.layout.columns:
        return as_triangle(db, sheet, reading)
    if duration_columns(reading):
        # Each sex may have its own durations across.
        return by_step(db, _cell_by_cell(db, sheet, reading) if sheet.lengthened else sheet, reading)
    return by_policy_year(db, sheet, reading)


def _cell_by_cell(db: duckdb.DuckDBPyConnection, sheet: Sheet, reading: Reading) -> Sheet:
    """A sheet whose years, ages, durations of claim or sexes run across, with a row for each filled cell.

    Where the layout has several values, such as events and exposure, each is named in the header (`events 2020`) or
    in a column of its own. They become the columns of one row, which has the line of the first.
    """
    positions = name_columns(sheet.header, reading).positions
    spread = spread_of(sheet.header, positions, reading)
    if spread is None:
        supposed = ask_about_pair(sheet, reading)
        return _cell_by_cell(db, sheet, supposed) if supposed else sheet
    spread = _in_its_unit(oriented(spread, sheet, positions, reading), sheet, reading)
    lines = _lines(db, sheet, spread, reading)
    header = dict(enumerate(sheet.header)) | dict([spread.corner] if spread.corner else [])
    keys = {*positions.values(), *(spread.corner[:1] if spread.corner else ())}
    others = [position for position in header if position not in spread.labels and position not in keys]
    only = _only_measure(spread, sheet, reading)
    is_named_by_line = not only and spread.across != "sex" and len(spread.names) == 1
    naming = _naming_column(lines, others, reading) if is_named_by_line else None
    totals = [position for position in others if position != naming and is_total(header[position])]
    kept = [position for position in header if position not in {*spread.labels, naming, *totals}]
    if spread.across != "sex":
        check_labels(sheet, spread.across, [position for position in others if position in kept], reading)

    rows: dict[object, tuple[Line, dict[str, str]]] = {}
    repeats: Counter[object] = Counter()
    for line, flaw, cells in lines:
        identity = tuple(cells[position] for position in sorted(keys))
        filled = False
        for position, (label, own_name) in spread.labels.items():
            name = only or (own_name if naming is None else cells[naming])
            repeats[identity, label, name] += 1
            if not flaw and not is_empty(cells[position]):
                first: Line = (line, flaw, [*(cells[p] for p in kept), label])
                _, found = rows.setdefault((identity, label, repeats[identity, label, name]), (first, {}))
                found[name] = cells[position]
                filled = True
        if not filled and (flaw or not any(cell[:1].isdigit() for cell in identity)):
            rows[line] = ((line, flaw, [*(cells[p] for p in kept), ""]), {})  # ragged, empty or a remark

    measures = list(dict.fromkeys(name for _, found in rows.values() for name in found)) or spread.values[:1]
    if len(measures) > limits.COLUMNS:
        values = ", ".join(spread.values)
        raise reading.refusal(f"it is wide, but no column says which of {values} each line holds. Add one.")
    long = [
        (line, flaw, [*cells, *(found.get(name, "") for name in measures)])
        for (line, flaw, cells), found in rows.values()
    ]
    names_now = [*(header[p] for p in kept), reading.source.columns.get(spread.across) or spread.across, *measures]
    units = [*(sheet.units.get(p, "") for p in kept), ""]
    units += [_unit_of_measure(measure, bool(only), spread, sheet) for measure in measures]
    reading.facts["wide table"] = f"{len(spread.labels)} columns, by {spread.across}; an empty cell gives no row"
    if totals:
        reading.facts["columns of totals skipped"] = listed(header[position] for position in totals)
    if spread.across == "sex":
        reading.facts["sexes"] = listed(f"{sheet.label(p)} as {sex}" for p, (sex, _) in spread.labels.items())
        warn_of_v_and_m(spread, sheet, reading)
        _ask_about_versions(measures, reading)
    return long_sheet(sheet, names_now, long, dict(enumerate(units)), reading)


def _only_measure(spread: Spread, sheet: Sheet, reading: Reading) -> str | None:
    """The header that all the cells are to have, unless their own header or their line names several."""
    source, key = reading.source, spread.values[0]
    if key == "paid" and not source.wide and "payments" in source.scale:
        key = "payments"
    if len(spread.names) > 1 or (spread.across == "sex" and name_columns(list(spread.names), reading).positions):
        return None
    if len(spread.values) > 1:
        if spread.across != "sex" or spread.names != {""}:
            return None
        reading.ask(
            f"it has a column for each sex, and does not say whether they hold {' or '.join(spread.values[:2])}. Say "
            f"which, or read one alone with `columns: {{{key}: {sheet.header[min(spread.labels)]}}}`.",
            wide=key,
        )
    return source.columns.get(key) or key


def _unit_of_measure(measure: str, is_only: bool, spread: Spread, sheet: Sheet) -> str:
    """What the row of units says of its cells, and the words of the headers that it replaces."""
    own = [position for position, (_, name) in spread.labels.items() if name == measure] or list(spread.labels)
    stated = [sheet.units.get(position, "") for position in own]
    # `12 months` is the age of a triangle's cell, and no unit of its amount.
    span = span_named(spread.across)
    names = [name for name in spread.names if not (span and span_named(name) == span)]
    stated += [name for name in names if is_only and not (spread.across == "development" and span_named(name))]
    return " ".join(dict.fromkeys(stated))


def _ask_about_versions(measures: list[str], reading: Reading) -> None:
    """A published table may give a rate crude, smoothed and loaded, under one letter: `q_x`, `q_x^a`, `qbar_x^a`."""
    positions = name_columns(measures, reading).positions
    for key, position in positions.items():
        symbol = re.fullmatch(r"([a-z])[ _]?x", measures[position])
        if not symbol or key in reading.source.columns or reading.layout.columns[key].unit != "fraction":
            continue
        unused = [name for p, name in enumerate(measures) if p not in positions.values() and not reading.ignores(name)]
        if versions := [name for name in unused if re.fullmatch(rf"{symbol[1]}\w*[ _]x\W.*", name)]:
            names = [measures[position], *versions]
            reading.choose(
                f"each sex has several versions of {key}: {listed(names)}. Choose one.",
                *({"columns": {key: name}} for name in names),
            )


def _in_its_unit(spread: Spread, sheet: Sheet, reading: Reading) -> Spread:
    """Durations feed our column in the unit that they, the corner or a title name."""
    of_rates = reading.layout.columns[spread.values[0]].unit == "fraction"
    if spread.across == "age" and duration_columns(reading):
        if spread.corner is None:
            return spread
        down, key = spread.corner
        span = unit_of_rows(sheet, down)
        if not (span or span_in_titles(sheet)):
            word = re.split(r"[/\\|]", sheet.header[down])[0]
            ask_for_unit(key, sheet.column(down), word, of_rates, sheet, reading)
        return replace(spread, corner=(down, _column_for(key, span, sheet, reading)))
    if reading.layout.columns[spread.across].unit not in YEARS_IN:
        return spread
    first = min(spread.labels)
    label, word = spread.labels[first]
    corner = re.split(r"[/\\|]", sheet.header[max(first - 1, 0)])[1:]
    if spread.across != "age" and span_named(label):  # each label has its own unit
        return spread
    span = next(filter(None, map(span_named, [word, sheet.units.get(first, ""), *corner])), None)
    span = span or (span_in_titles(sheet) if spread.across != "age" else None)
    if span is None and spread.across in duration_columns(reading):
        span = span_of_unit(word)
        if span is None:
            labels = [label for label, _ in spread.labels.values()]
            ask_for_unit(spread.across, labels, word or "".join(corner[:1]), of_rates, sheet, reading)
    return replace(spread, across=_column_for(spread.across, span, sheet, reading))


def _column_for(key: str, span: str | None, sheet: Sheet, reading: Reading) -> str:
    """Our column for durations in this unit. Where there is none, they need a factor."""
    columns = reading.layout.columns
    if not span or span == columns[key].unit or key in reading.source.scale:
        return key
    if alike := [other for other, column in columns.items() if column.unit == span and column.type == "number"]:
        return alike[0]
    cause = f"the header on line {sheet.header_line} is in {span}, and {key} in {columns[key].unit}."
    if columns[key].type != "number":
        raise reading.refusal(f"{cause} Convert it.")
    reading.ask(f"{cause} Give the factor.", scale={key: round(YEARS_IN[span] / YEARS_IN[columns[key].unit], 12)})
    return key


def _lines(db: duckdb.DuckDBPyConnection, sheet: Sheet, spread: Spread, reading: Reading) -> list[Line]:
    if len(set(spread.labels.values())) < len(spread.labels):
        raise reading.refusal(f"line {sheet.header_line} has the same {spread.across} twice. Keep one column for each.")
    lines = text_lines(db, sheet, spread.labels, reading)
    # The Society of Actuaries' export has a table for each unit of duration, one below the other.
    if starts := [line for line, _, cells in lines if re.fullmatch(r"Table #|Row\\Column", cells[0])]:
        raise reading.refusal(
            f"another table starts on line {starts[0]:,}, and may be in another unit. Give each table a "
            f"file of its own, and each file a block in {reading.setting}."
        )
    return lines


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
