"""Settle the period of a table's rates of exit, and the duration at which each begins to hold.

A rate compounds, so no factor converts it. Its period is kept in the column `rate_period`, and the experience converts
it. Here each duration becomes the first month, day or year of its step: `Year 2` is month 13.
"""

import math
import re
from dataclasses import dataclass
from typing import Any

import duckdb

from orsaflow.inputs.reading.duration_units import ask_for_unit, span_in_titles, stated_period
from orsaflow.inputs.reading.headers import name_columns
from orsaflow.inputs.reading.long_form import Line, distinct_cells, long_sheet, text_lines
from orsaflow.inputs.reading.numbers import read_shape
from orsaflow.inputs.reading.sheet import STORED_NUMBER, Reading, Sheet
from orsaflow.inputs.reading.spread import duration_columns
from orsaflow.inputs.reading.units import SPAN_NOUNS, YEARS_IN, heading, span_named
from orsaflow.inputs.reading.words import SPELLINGS, unaccented

# The study maps `rate_period` to this, where each rate is for the week, month or year that its own duration counts.
OWN_UNIT = "unit of the duration"
_ADJECTIVES = "|".join(adjectives for _, adjectives in SPELLINGS["spans"].values())
_PERIOD_IN_A_TITLE = re.compile(rf"\b(per|par|pro) ({SPAN_NOUNS})\b(?! of age)|\b({_ADJECTIVES})\b")
_CLOSE = 0.01  # between a factor as it was typed and the ratio of two units


@dataclass(frozen=True)
class _Duration:
    """A `count` of steps, each of which is `length` of our column's units. Its cell may name its `span`."""

    count: float
    length: float
    span: str | None

    @property
    def time(self) -> float:
        """In our column's unit."""
        return self.count * self.length


def by_step(db: duckdb.DuckDBPyConnection, sheet: Sheet, reading: Reading) -> Sheet:
    """A long sheet whose durations are cells with their units, or the starts of its rates' steps."""
    positions = name_columns(sheet.header, reading).positions
    key = next((key for key in duration_columns(reading) if key in positions), None)
    if key is None:
        return sheet
    rates = [rate for rate, column in reading.layout.columns.items() if column.unit == "fraction" and rate in positions]
    ours = reading.layout.columns[key].unit
    texts = distinct_cells(db, sheet, positions[key], reading)
    durations = {text: found for text in texts if (found := read_time(text, key, reading))}
    if not durations:
        return sheet

    name = heading(positions[key], sheet)
    if name != key and not (span_named(name) or span_in_titles(sheet)):
        ask_for_unit(key, durations, "", bool(rates), sheet, reading)
    period = stated_period(reading)
    is_answered = "rate_period" in {*positions, *reading.defaults} or reading.source.columns.get("rate_period")
    if rates:
        suggested = _periods_suggested(list(durations.values()), ours, [positions[rate] for rate in rates], sheet)
        _ask_for_period(rates, ours, [] if is_answered else suggested, durations, sheet, reading)
    times = {text: duration.time for text, duration in durations.items()}
    if rates and is_answered:
        times = _starts(durations, YEARS_IN[period] / YEARS_IN[ours] if period else None)
    wants_units = reading.source.columns.get("rate_period") == OWN_UNIT
    if not wants_units and all(not each.span and times[text] == each.time for text, each in durations.items()):
        return sheet

    rows: list[Line] = []
    for line, flaw, cells in text_lines(db, sheet, [], reading):
        duration = durations.get(cells[positions[key]])
        if duration:
            cells[positions[key]] = _as_cell(times[cells[positions[key]]], duration, ours)
        unit = _span_of(duration.length, ours) if duration else None
        rows.append((line, flaw, [*cells, _code(unit or "")] if wants_units else cells))
    return long_sheet(sheet, [*sheet.header, OWN_UNIT] if wants_units else sheet.header, rows, sheet.units, reading)


def _code(span: str) -> str:
    return span.removesuffix("s")


def span_of_unit(word: str) -> str | None:
    """The unit of time that a word or its letter names."""
    return "quarters" if word.upper() == "Q" else read_shape(f"9 {word}", timed=True).span


def read_time(text: str, key: str, reading: Reading) -> _Duration | None:
    """`3`, which is in the column's unit, or `3 weeks`, `Week 3` or `3W`."""
    text = reading.source.values.get(key, {}).get(text, text) or ""
    found = re.fullmatch(r"(\D*?) ?(\d+(?:[.,]\d+)?)(\D*?)\+?", text.removesuffix(STORED_NUMBER)[:50])
    if not found or re.fullmatch(r"[1-9]\d*[.,]\d{3}", found[2]):  # that mark may separate thousands
        return None
    count = float(found[2].replace(",", "."))
    word = (found[1] + found[3]).strip()
    if not word:
        return _Duration(count, reading.source.scale.get(key, 1.0), None)
    span = span_of_unit(word)
    return _Duration(count, YEARS_IN[span] / YEARS_IN[reading.layout.columns[key].unit], span) if span else None


def _as_cell(time: float, duration: _Duration, ours: str) -> str:
    """What the reader will take for this time, whether it scales the cell or goes by the cell's unit."""
    if duration.span:
        return f"{time:.12f}{STORED_NUMBER} {ours}"
    return f"{time / duration.length:.15f}{STORED_NUMBER}"


def _span_of(length: float, ours: str) -> str | None:
    spans = (span for span, years in YEARS_IN.items() if math.isclose(length, years / YEARS_IN[ours], rel_tol=_CLOSE))
    return next(spans, None)


def _is_whole(number: float) -> bool:
    return math.isclose(number, round(number), abs_tol=1e-6)


def _starts(durations: dict[str, _Duration], period: float | None) -> dict[str, float]:
    """A table with a 0 gives the start of each step. Any other numbers its steps from 1, as we do our own.

    A step is one of the duration's units, or the rates' `period` if the durations are all multiples of that.
    """
    if any(duration.count == 0 for duration in durations.values()):
        return {text: duration.time for text, duration in durations.items()}
    is_by_period = period and all(_is_whole(duration.time / period) for duration in durations.values())
    least_step = period if period and is_by_period else 0.0
    return {text: each.time - max(each.length, least_step) + 1 for text, each in durations.items()}


def _periods_suggested(durations: list[_Duration], ours: str, rates: list[int], sheet: Sheet) -> list[str]:
    """The periods other than ours that the durations' unit, the rates' headers or a title bring to mind."""
    is_in_ours = all(duration.length <= 1 and _is_whole(duration.time) for duration in durations)
    steps = [] if is_in_ours else [_span_of(duration.length, ours) for duration in durations]
    headings = [f"{sheet.header[position]} {sheet.units.get(position, '')}" for position in rates]
    titles = [found[0] for title in sheet.titles if (found := _PERIOD_IN_A_TITLE.search(unaccented(title[:1000])))]
    named = {*steps, *map(span_named, [*headings, *titles])}
    return [span for span in YEARS_IN if span in named and span != ours]


def _divided(scale: float, ours: str) -> tuple[str, float] | None:
    """The period from which a scale would convert a rate in proportion, and the power of ten that is left."""
    for span, years in YEARS_IN.items():
        for power in (1, 0.01, 0.001, 0.0001, 0.00001):
            if span != ours and math.isclose(scale, power * YEARS_IN[ours] / years, rel_tol=_CLOSE):
                return span, power
    return None


def _ask_for_period(
    rates: list[str], ours: str, suggested: list[str], durations: dict[str, _Duration], sheet: Sheet, reading: Reading
) -> None:
    divided = {rate: found for rate in rates if (found := _divided(reading.source.scale.get(rate, 1), ours))}
    if divided:
        rate, (span, _) = next(iter(divided.items()))
        reading.ask(
            f"{reading.setting}.scale.{rate} converts rates by {_code(span)} in proportion, but a rate of exit "
            "compounds. Give its period instead.",
            scale={key: power for key, (_, power) in divided.items()},
            defaults={"rate_period": _code(span)},
        )
    elif suggested:
        answers: list[dict[str, Any]] = [{"defaults": {"rate_period": _code(span)}} for span in [*suggested, ours]]
        if len({duration.length for duration in durations.values()}) > 1:
            answers.insert(0, {"columns": {"rate_period": OWN_UNIT}})
        periods = " or ".join(f"a {_code(span)}" for span in [*suggested, ours])
        reading.choose(
            f"below line {sheet.header_line}, each {rates[0]} may be the chance of exit in {periods}. Say which.",
            *answers,
        )
