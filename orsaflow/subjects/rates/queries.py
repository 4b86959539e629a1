"""Read a risk-free curve from a table of maturities and rates, or from EIOPA's workbook."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np

from orsaflow.core.curve import MATURITIES, Curve
from orsaflow.core.errors import InputError
from orsaflow.core.messages import Aside, Note
from orsaflow.core.rules import extrapolation_for, rule_set, rule_sets
from orsaflow.core.settings import LARGEST_RATE, Rules
from orsaflow.engine.context import Context
from orsaflow.inputs.layouts import Column, Layout
from orsaflow.inputs.reading.files import unpacked
from orsaflow.inputs.reading.read import read_frame
from orsaflow.inputs.reading.sheet import Reading
from orsaflow.inputs.reading.words import fold
from orsaflow.inputs.reading.workbooks import is_workbook, opened
from orsaflow.inputs.sources import Source
from orsaflow.subjects.rates.settings import RiskFreeCurve
from orsaflow.subjects.rates.volatility import BASIS_POINT, with_adjustment

LAYOUT = Layout(
    "curve",
    "a maturity",
    {
        "maturity": Column(
            "number",
            "Years",
            True,
            ["term", "tenor", "years", "maturity years", "maturité", "Laufzeit", "looptijd"],
            unit="years",
        ),
        "rate": Column(
            "number",
            "The spot rate, compounded yearly; not a forward, par, swap or continuous one",
            True,
            ["spot", "spot rate", "spot curve", "zero rate", "zero curve", "taux", "Zins", "rente"],
            ["yield"],
            unit="fraction",
        ),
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


def read_curves(ctx: Context) -> tuple[Curve, Curve]:
    """The curve to use, and the same without a volatility adjustment."""
    setting, today = ctx.study.curve, ctx.study.valuation_date
    assert setting is not None
    if setting.volatility_adjustment is True and today >= rule_sets()["2027"].applies_from:
        raise InputError(
            "curve.volatility_adjustment: from 30 January 2027 each insurer has its own, and EIOPA publishes none. "
            "State it, as in volatility_adjustment: 0.0021. To find it, set it to 0 and give EIOPA's "
            "curve.risk_corrected_spread: the run then computes it from the holdings and the best estimate."
        )
    used, basic = _read(ctx, setting)
    if setting.volatility_adjustment is True or not setting.volatility_adjustment:
        return used, basic
    return _with_stated_adjustment(ctx, basic, setting.volatility_adjustment), basic


def _with_stated_adjustment(ctx: Context, basic: Curve, adjustment: float) -> Curve:
    today, choice = ctx.study.valuation_date, ctx.study.rules
    rules = extrapolation_for(today, choice)
    ctx.note(
        "info",
        Note(
            "rates.stated_volatility_adjustment",
            "The study states a volatility adjustment of {size:count} basis points. It is added to the curve in full "
            "up to {point} years, and fades beyond.",
            size=adjustment / BASIS_POINT,
            point=rules.first_smoothing_point,
        ),
    )
    if rule_set(today, choice).interest.extrapolation is None:
        # Smith and Wilson's method starts from the last liquid point, with the whole adjustment in its forward rate.
        # Nothing is phased in yet.
        rules = extrapolation_for(today, Rules(first_smoothing_point=rules.first_smoothing_point))
        rules = rules.model_copy(update={"weights": {rules.first_smoothing_point: 1.0}})
    return with_adjustment(basic, adjustment, rules)


def _read(ctx: Context, setting: RiskFreeCurve) -> tuple[Curve, Curve]:
    """The curve with any adjustment that EIOPA publishes, and the basic one."""
    if setting.rate is not None:
        return Curve.flat(setting.rate), Curve.flat(setting.rate)
    (path,) = ctx.files
    if workbook := eiopa_workbook(path, ctx.scratch):
        return _read_published(ctx, workbook, path.name, setting)
    if setting.volatility_adjustment is True or setting.country:
        raise InputError(
            f"{path.name} is not EIOPA's workbook of term structures. Name that workbook in curve.file, or remove "
            "curve.country, and remove curve.volatility_adjustment or state it, as 0.0021."
        )
    table = read_table(ctx, path, setting)
    if (last := table.maturities[-1]) < MATURITIES[-1]:
        ctx.note(
            "fallback",
            Note(
                "rates.short_curve",
                "The curve ends at {years} years. Its last forward rate, {forward:percent.2}, holds after.",
                years=f"{last:g}",
                forward=table.forward(last).rates[0],
            ),
        )
    return table, table


def _read_published(ctx: Context, workbook: Path, name: str, setting: RiskFreeCurve) -> tuple[Curve, Curve]:
    today = ctx.study.valuation_date
    is_adjusted = setting.volatility_adjustment is True
    basic = read_eiopa(workbook, setting.country or "Euro")
    used = read_eiopa(workbook, basic.country, volatility_adjustment=True) if is_adjusted else basic
    for day in sorted({basic.day, used.day} - {today}):
        problem = Aside(
            "{file} holds the curves of {day:iso}, and the valuation date is {today:iso}.",
            file=name,
            day=day,
            today=today,
        )
        if not setting.allow_other_date:
            raise InputError(f"{problem} Use that date's workbook, or set curve.allow_other_date to true.")
        ctx.note("warning", Note("rates.other_date", "{problem} The study allows that.", problem=problem))
    ctx.note(
        "info",
        Note(
            "rates.published_curve",
            "The curve is EIOPA's for {country} at {day:iso}, {adjusted} the volatility adjustment.",
            country=basic.country,
            day=basic.day,
            adjusted=Aside("with") if is_adjusted else Aside("without"),
        ),
    )
    return used.curve, basic.curve


def eiopa_workbook(path: Path, scratch: Path) -> Path | None:
    """EIOPA's workbook of term structures, if the file is that or a zip that holds it."""
    for member in unpacked(Reading(path, LAYOUT, Source(file=str(path)), scratch, "curve"), several=True):
        if is_workbook(member):
            with opened(member, path.name) as book:
                if fold(BASIC_SHEET) in map(fold, book.sheet_names):
                    return path if member == path else member.replace(scratch / path.name)
    return None


def read_eiopa(path: Path, country: str, volatility_adjustment: bool = False) -> Published:
    """A country's spot rates. Its name stands above its identifier, and maturities are in column B."""
    sheet = ADJUSTED_SHEET if volatility_adjustment else BASIC_SHEET
    with opened(path, path.name) as book:
        cells, place = list(book.rows(book.named(sheet))), f"{path.name}, sheet {sheet}"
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


def read_table(ctx: Context, path: Path, setting: RiskFreeCurve) -> Curve:
    """A curve from a table in any format that the inputs may have."""
    options = setting.model_dump(include=set(Source.model_fields) - {"file"})
    rows = read_frame(path, LAYOUT, Source(file=str(path), **options), "curve")
    for level, message in rows.attrs["notes"]:
        ctx.note(level, message)
    if (today := rows["maturity"] == 0).any() and not today.all():
        ctx.note(
            "info",
            Note(
                "rates.maturity_zero",
                "{file}: line {line} is skipped, as maturity 0 needs no rate.",
                file=path.name,
                line=rows["line"][today].iloc[0],
            ),
        )
        rows = rows[~today]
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
