"""Read a risk-free curve from a table of maturities and rates, or from EIOPA's workbook."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np

from orsaflow.actuarial.solvency.curve import Curve
from orsaflow.errors import InputError
from orsaflow.inputs.layouts import Column, Layout
from orsaflow.inputs.reading.read import read_frame
from orsaflow.inputs.reading.words import fold
from orsaflow.inputs.reading.workbooks import is_workbook, sheet_cells, sheet_names
from orsaflow.study.solvency import LARGEST_RATE, RiskFreeCurve
from orsaflow.study.sources import Source

LAYOUT = Layout(
    "curve",
    "a maturity",
    {
        "maturity": Column(
            "number", "Years", True, ["term", "tenor", "years", "maturity years", "maturité", "Laufzeit"]
        ),
        "rate": Column("number", "Annual spot rate", True, ["spot", "spot rate", "zero rate", "taux", "Zins"]),
    },
)
LONGEST_MATURITY = 200

# The workbook's other sheets, of shocked curves, hold formulas whose stored values are stale.
BASIC_SHEET, ADJUSTED_SHEET = "RFR_spot_no_VA", "RFR_spot_with_VA"
_IDENTIFIER = re.compile(r"([A-Z]{2,3})_(\d{1,2})_(\d{1,2})_(\d{4})(?:_|$)")  # as in EUR_31_12_2025_SWP_LLP_20
_FRESH_COPY = "Use the workbook as EIOPA publishes it."


@dataclass(frozen=True)
class Published:
    """One curve of EIOPA's workbook."""

    curve: Curve
    country: str
    day: date


def is_eiopa_workbook(path: Path) -> bool:
    """Whether the file is EIOPA's workbook of term structures."""
    return is_workbook(path) and fold(BASIC_SHEET) in map(fold, sheet_names(path))


def read_eiopa(path: Path, country: str, volatility_adjustment: bool = False) -> Published:
    """A country's spot rates. Its name stands above its identifier, and maturities are in column B."""
    sheet = ADJUSTED_SHEET if volatility_adjustment else BASIC_SHEET
    cells, place = sheet_cells(path, sheet), f"{path.name}, sheet {sheet}"
    top = next((n for n, row in enumerate(cells) if n and any(_IDENTIFIER.match(str(cell)) for cell in row)), None)
    if top is None:
        raise InputError(f"{place}: no row has identifiers such as EUR_31_12_2025_SWP. {_FRESH_COPY}")
    curves = {n: found for n, cell in enumerate(cells[top]) if (found := _IDENTIFIER.match(str(cell)))}
    names = {column: str(cells[top - 1][column]).strip() for column in curves}
    column = next((n for n in curves if fold(country) in (fold(names[n]), fold(curves[n][1]))), None)
    if column is None:
        choices = get_close_matches(country.title(), names.values(), n=1) or names.values()
        raise InputError(f"curve.country: {path.name} has no curve for {country}. Try: {', '.join(choices)}.")
    try:
        day = date(*map(int, curves[column].group(4, 3, 2)))
    except ValueError:
        raise InputError(f"{place}, row {top + 1}: the identifier has no valid date. {_FRESH_COPY}") from None

    rows = [(line, row[1], row[column]) for line, row in enumerate(cells, 1) if line > top and _is_number(row[1])]
    if not rows or [maturity for _, maturity, _ in rows] != list(range(1, len(rows) + 1)):
        raise InputError(f"{place}: column B does not hold the maturities 1, 2, 3 and so on. {_FRESH_COPY}")
    for line, _, rate in rows:
        if not _is_number(rate) or not -1 < rate < 1:
            raise InputError(f"{place}, row {line}, column {names[column]}: the cell is not a rate. {_FRESH_COPY}")
    _, maturities, rates = np.array(rows, dtype=float).T
    return Published(Curve(maturities, rates), names[column], day)


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def read_table(path: Path, setting: RiskFreeCurve) -> Curve:
    """A curve from a table in any format that the inputs may have."""
    options = setting.model_dump(include={"sheet", "columns", "scale", "decimal", "encoding"})
    rows = read_frame(path, LAYOUT, Source(file=str(path), **options), "curve")
    if rows.empty:
        raise InputError(f"{path.name}: it has no rows. Give a maturity and a rate on each line.")
    faults = [
        ("maturity", rows["maturity"].isna(), "it is empty. Fill it in, or delete the line."),
        ("rate", rows["rate"].isna(), "it is empty. Fill it in, or delete the line."),
        ("maturity", rows["maturity"] <= 0, "it must be above 0. Correct it, or delete the line."),
        (
            "maturity",
            rows["maturity"] > LONGEST_MATURITY,
            f"it is over {LONGEST_MATURITY} years. For months, set curve.scale.maturity to 0.08333333333.",
        ),
        ("maturity", rows["maturity"].duplicated(), "an earlier line has the same one. Keep one curve in the file."),
        (
            "rate",
            rows["rate"].abs() > LARGEST_RATE,
            f"it is beyond {LARGEST_RATE:.0%}. For percentages without a % sign, set curve.scale.rate to 0.01.",
        ),
    ]
    problems = [
        f"{path.name}, line {rows['line'][wrong].iloc[0]}"
        + (f" and {wrong.sum() - 1} more" if wrong.sum() > 1 else "")
        + f", column {column}: {remedy}"
        for column, wrong, remedy in faults
        if wrong.any()
    ]
    if problems:
        raise InputError("\n".join(problems))
    return Curve.from_frame(rows)
