"""Turn a wide table into a long one, which is then read like any other."""

import csv
from collections import Counter
from dataclasses import replace

import duckdb

from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.headers import name_columns
from orsaflow.inputs.reading.rows import numbered, stored_as_text
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.spread import Spread, find_spread
from orsaflow.inputs.reading.text import scan_csv
from orsaflow.inputs.reading.words import SPACES, is_empty

Line = tuple[int, str | None, list[str]]


def lengthened(db: duckdb.DuckDBPyConnection, sheet: Sheet, reading: Reading) -> Sheet:
    """A wide sheet with a row for each filled cell; any other sheet as it is.

    Where the layout has several values, such as events and exposure, each is named in the header (`events 2020`) or
    in a column of its own. They become the columns of one row, which has the line of the first.
    """
    positions = name_columns(sheet.header, reading).positions
    spread = find_spread(sheet.header, positions, reading)
    if spread is None:
        return sheet
    lines = _lines(db, sheet, spread, reading)
    header = dict(enumerate(sheet.header)) | dict([spread.corner] if spread.corner else [])
    keys = {*positions.values(), *(spread.corner[:1] if spread.corner else ())}
    values, names = reading.layout.wide_values, {name for _, name in spread.labels.values()}
    others = [position for position in header if position not in spread.labels and position not in keys]
    naming = _naming_column(lines, others, reading) if len(values) > 1 and len(names) == 1 else None
    kept = [position for position in header if position not in spread.labels and position != naming]

    rows: dict[object, tuple[Line, dict[str, str]]] = {}
    repeats: Counter[object] = Counter()
    for line, flaw, cells in lines:
        identity, filled = tuple(cells[position] for position in sorted(keys)), False
        for position, (label, name) in spread.labels.items():
            if len(values) == 1:
                name = reading.source.columns.get(values[0]) or values[0]
            elif naming is not None:
                name = cells[naming]
            repeats[identity, label, name] += 1
            if not flaw and not is_empty(cells[position]):
                first: Line = (line, flaw, [*(cells[p] for p in kept), label])
                rows.setdefault((identity, label, repeats[identity, label, name]), (first, {}))[1][name] = cells[
                    position
                ]
                filled = True
        if not filled and (flaw or not any(cell[:1].isdigit() for cell in identity)):
            rows[line] = ((line, flaw, [*(cells[p] for p in kept), ""]), {})  # ragged, empty or a remark

    measures = list(dict.fromkeys(name for _, found in rows.values() for name in found)) or values[:1]
    if len(measures) > limits.COLUMNS:
        raise reading.refusal(f"it is wide, but no column says which of {', '.join(values)} each line holds. Add one.")
    long = [
        [*cells, *(found.get(name, "") for name in measures), line, flaw]
        for (line, flaw, cells), found in rows.values()
    ]
    with (reading.scratch / "long.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(long)
    names_now = [*(header[p] for p in kept), reading.source.columns.get(spread.across) or spread.across, *measures]
    scan = scan_csv(reading.scratch / "long.csv", ",", len(names_now) + 1)
    reading.facts["wide table"] = f"{len(spread.labels)} columns, by {spread.across}; an empty cell gives no row"
    return replace(
        sheet,
        header=names_now,
        scan=f"SELECT *, c{len(names_now)}::BIGINT AS line FROM ({scan})"
        if long
        else f"SELECT 0 AS line, * FROM ({scan})",
        head=[],
        types=[],
        numbered=True,
        lengthened=True,
    )


def _lines(db: duckdb.DuckDBPyConnection, sheet: Sheet, spread: Spread, reading: Reading) -> list[Line]:
    if sheet.lines * len(sheet.header) > limits.WIDE_CELLS:
        raise reading.refusal(
            f"it passes a wide table's limit of {limits.WIDE_CELLS:,} cells. Give a row to each value."
        )
    if len(set(spread.labels.values())) < len(spread.labels):
        raise reading.refusal(f"line {sheet.header_line} has the same {spread.across} twice. Keep one column for each.")
    cells = [stored_as_text(f"c{p}", sheet.types[p]) if sheet.types else f"c{p}" for p in range(len(sheet.header))]
    found = db.execute(f"SELECT line, flaw, {', '.join(cells)} FROM ({numbered(sheet)})").fetchall()
    return [(line, flaw, [(cell or "").strip(SPACES) for cell in row]) for line, flaw, *row in found]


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
