"""Look over a claims triangle once it is read: its amounts must be what the study takes them for."""

from typing import Any

import duckdb
import numpy as np
import pandas as pd

from orsaflow.core.messages import Note
from orsaflow.inputs.reading.increments import Cell, Measure, age_of, measure_shown
from orsaflow.inputs.reading.period_labels import read_period
from orsaflow.inputs.reading.sheet import Reading
from orsaflow.inputs.reading.triangles import IN_WORDS, MEASURES
from orsaflow.inputs.reading.words import listed

_FEWEST_CELLS = 15  # for a part of the book to be judged alone


def review_triangle(db: duckdb.DuckDBPyConnection, target: str, readings: list[Reading]) -> None:
    """Record the problems of one block's files, which may each hold some of the same triangle."""
    names = [reading.name for reading in readings]
    rows = db.execute(f"FROM {target} WHERE list_contains(?, file) AND unreadable IS NULL ORDER BY row", [names]).df()
    rows = rows.dropna(subset=["origin", "development"])
    if _are_sheets_parts(rows, readings):
        rows["business"] = _name_parts_by_sheet(db, target, rows, readings)
    measure = next((key for key in MEASURES if key in readings[0].fed and rows[key].notna().any()), None)
    if measure:
        _check_measure(rows.dropna(subset=measure), measure, readings)


def _are_sheets_parts(rows: pd.DataFrame, readings: list[Reading]) -> bool:
    """Whether the sheets of one workbook give the same cumulative cells, and nothing else tells them apart."""
    if len(readings) < 2 or len({reading.path for reading in readings}) > 1:
        return False
    is_unnamed = rows[["business", "segment"]].isna().all(axis=None)
    sheets_of_cell = rows.dropna(subset="paid").groupby(["origin", "development"])["file"].nunique()
    return bool(is_unnamed and (sheets_of_cell == len(readings)).any())


def _name_parts_by_sheet(
    db: duckdb.DuckDBPyConnection, target: str, rows: pd.DataFrame, readings: list[Reading]
) -> pd.Series:
    sheets = {reading.name: reading.sheets[reading.part] for reading in readings}
    cells = rows.pivot_table("paid", ["origin", "development"], "file", "sum", fill_value=0.0)
    for reading in readings:
        sheet = sheets[reading.name]
        db.execute(f"UPDATE {target} SET business = ? WHERE file = ?", [sheet, reading.name])
        reading.facts["from the sheet's name"] = f"business = {sheet}"
        own = cells.get(reading.name, 0.0)
        if len(readings) > 2 and np.allclose(own, cells.sum(axis=1) - own, rtol=0.005):
            others = [name for name in sheets.values() if name != sheet]
            reading.ask("it adds up the other sheets, and would count twice. Leave it out.", sheet=others)
    readings[0].warn(
        Note(
            "reading.sheets_added_up",
            "the sheets {sheets} have the same cells, so each is taken as a part of the book, and they are added up. "
            "If they are versions of one triangle, name only one in {setting}.sheet.",
            sheets=listed(sheets.values()),
            setting=readings[0].setting,
        )
    )
    return rows["file"].map(sheets)


def _check_measure(rows: pd.DataFrame, measure: Measure, readings: list[Reading]) -> None:
    by_part: dict[str, list[Cell]] = {}
    parts = (rows["segment"].fillna("") + " " + rows["business"].fillna("")).str.strip()
    for part, label, development, amount in zip(parts, rows["origin"], rows["development"], rows[measure], strict=True):
        if origin := read_period(label):
            by_part.setdefault(part, []).append(Cell(part, origin.first, age_of(origin, int(development)), amount))
    other = MEASURES[1 - MEASURES.index(measure)]
    shown = {part: measure_shown(cells) for part, cells in by_part.items() if len(cells) >= _FEWEST_CELLS}
    contrary = [part for part, found in shown.items() if found == other]
    reading = readings[0]
    if contrary and measure in shown.values():
        first = rows[parts == contrary[0]].iloc[0]
        reading = next(each for each in readings if each.name == first["file"])
        reading.ask(
            f"from line {first['line']:,}, the amounts of {listed(contrary)} are {IN_WORDS[other]}, unlike the other "
            f"parts' in column {_fed_by(measure, reading)}. Give all in one way, or choose one part with `where`."
        )
    elif measure_shown(cell for cells in by_part.values() for cell in cells) == other:
        reading.ask(
            f"column {_fed_by(measure, reading)} is read as {measure}, but from line {rows['line'].iloc[0]:,} its "
            f"amounts are {IN_WORDS[other]}. Read it as {other}."
            + " If they are each period's own after all, add the later periods, with 0."
            * (other == "paid"),
            **_read_as(other, measure, reading),
        )


def _fed_by(key: str, reading: Reading) -> str:
    """The file's name for one of our columns, once it has been read."""
    fed = (each.rpartition(" as ") for each in reading.facts.get("columns", "").split(", "))
    return reading.source.columns.get(key) or next((theirs for theirs, _, ours in fed if theirs and ours == key), key)


def _read_as(right: Measure, wrong: Measure, reading: Reading) -> dict[str, Any]:
    """The settings that move the amounts to our other column, with their factor."""
    source = reading.source
    if wrong in source.formulas:
        return {}
    settings: dict[str, Any] = {"scale": {right: source.scale[wrong]}} if wrong in source.scale else {}
    if "wide table" in reading.facts:
        return settings | {"wide": right}
    return settings | {"columns": {right: _fed_by(wrong, reading), wrong: None}}
