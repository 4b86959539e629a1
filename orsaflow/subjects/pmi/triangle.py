"""From the rows of a claims triangle, in any of their usual forms, to the cumulative array at the valuation date."""

import calendar
import re
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from orsaflow.core.curve import Array
from orsaflow.core.errors import InputError

_MONTHS = {name.lower(): number for number, name in enumerate(calendar.month_abbr) if name}
_YEAR, _PART = r"(?P<year>(?:19|20|21)\d\d)", r"(?P<part>\d\d?)"
# A period is named by its first day or its last, so a date can be read in one order only.
_DAY, _MIDNIGHT = r"(?P<day>0?1|2[89]|3[01])", r"(?:[ t]00:00(?::00)?)?"
_ORIGINS = (  # the months that such a label spans; a day's are told by the spacing
    (12, rf"(?:[a-z]+ ?)?{_YEAR}(?:\.0)?"),
    (3, rf"{_YEAR}[ /-]?[qt]{_PART}"),
    (3, rf"[qt]{_PART}[ /-]?{_YEAR}"),
    (1, rf"{_YEAR}[ /.m-]?{_PART}"),
    (1, rf"{_PART}[/.-]{_YEAR}"),
    (0, rf"{_YEAR}[/.-]{_PART}[/.-]{_DAY}{_MIDNIGHT}"),
    (0, rf"{_DAY}[/.-]{_PART}[/.-]{_YEAR}{_MIDNIGHT}"),
    (0, rf"{_PART}[/.-]{_DAY}[/.-]{_YEAR}{_MIDNIGHT}"),
)


@dataclass(frozen=True)
class Triangle:
    """`paid` is `(origins, periods)`. A period lasts `months`, and the first starts `first` months after year 0.

    `parts` has the same for each `segment`, or each `business`, that the rows name. `later` counts the rows that were
    left out, as their period ends after the valuation date.
    """

    paid: Array
    parts: dict[str, Array]
    months: int
    first: int
    later: int

    @property
    def starts(self) -> list[date]:
        """Each origin's first day."""
        return [first_day(self.first + self.months * origin) for origin in range(len(self.paid))]

    @property
    def closed(self) -> date:
        """The last day of the latest diagonal."""
        last = np.add(*np.nonzero(~np.isnan(self.paid))).max()
        return first_day(self.first + self.months * int(last + 1)) - timedelta(days=1)


def first_day(month: int) -> date:
    """Of a month, by its number."""
    return date(month // 12, month % 12 + 1, 1)


def _refuse(rows: pd.DataFrame, column: str, problem: str) -> None:
    """Stop at the first of some rows, if there is one."""
    if len(rows):
        raise InputError(f"{rows.file.iloc[0]}, line {rows.line.iloc[0]}, column {column}: {problem}")


def _origin(label: str) -> tuple[float, float, bool]:
    """A label's month and its period's length, or NaN if it names none; and whether it is a month's last day."""
    text = label.strip().lower()
    named = re.fullmatch(rf"(?:{_DAY}[ -]?)?(?P<name>[a-z]{{3}})[a-z]*[ .-]*{_YEAR}", text)
    if named and named["name"] in _MONTHS:
        text = "-".join(filter(None, [named["year"], str(_MONTHS[named["name"]]), named["day"]]))
    for months, pattern in _ORIGINS:
        if found := re.fullmatch(pattern, text):
            into = (int(found.groupdict().get("part", 1)) - 1) * (months or 1)
            if 0 <= into < 12:
                return 12 * int(found["year"]) + into, months, int(found.groupdict().get("day", 1)) > 1
    return np.nan, np.nan, False


def _origins(rows: pd.DataFrame) -> tuple[pd.Series, int]:
    starts, lengths, last_days = (pd.Series(part, rows.index) for part in zip(*map(_origin, rows.origin), strict=True))
    _refuse(rows[starts.isna()], "origin", "this is no year, quarter or month. Write it as 2025, 2025Q3 or 2025-09.")
    _refuse(rows[lengths != lengths.iloc[0]], "origin", "the periods differ in kind. Write them all in one way.")
    starts, months = starts.astype(int), int(lengths.iloc[0])
    if not months:  # days, which may be their periods' first or last
        months = int(np.gcd.reduce([12, *(starts - starts.min())]))
        starts -= (months - 1) * last_days
    return starts, months


def _lags(rows: pd.DataFrame, starts: pd.Series, months: int) -> pd.Series:
    """Periods since the origin, from 0."""
    given = rows.development.astype(int)
    if months == 12 and given.min() >= 1900:
        lags = given - (starts + 11) // 12
        _refuse(rows[lags < 0], "development", "the year of payment is before the origin. Correct one of them.")
        return lags
    step = int(np.gcd.reduce(given.to_numpy())) or 1
    if step not in (1, months) or given.min() > step:
        raise InputError(
            f"{rows.file.iloc[0]}, column development: it starts at {given.min()} and moves by {step}, while an origin "
            f"lasts {months} month(s). Count it from 0 or 1, in periods as long as the origins."
        )
    return (given - given.min()) // step


def triangle(rows: pd.DataFrame, valuation_date: date) -> Triangle:
    """The triangle of all the businesses together, up to the last period that has ended by the valuation date."""
    column = "paid" if rows.paid.notna().any() else "payments"
    if column == "paid":
        mixed = rows[rows.paid.isna() & rows.payments.notna()]
        _refuse(mixed, "paid", "it is empty, and other rows have it. Give paid in all rows, or payments in all.")
    if (rows := rows[rows[column].notna()]).empty:
        raise InputError("inputs.pmi_triangle has no amount. Give cumulative claims as paid, or else payments.")
    starts, months = _origins(rows)
    first, morrow = int(starts.min()), valuation_date + timedelta(days=1)
    rows = rows.assign(place=(starts - first) // months, lag=_lags(rows, starts, months))
    rows = rows.assign(period=rows.place + rows.lag, part=rows.segment.fillna(rows.business).fillna(""))
    rows = rows.assign(business=rows.business.fillna(""))
    ended, filled = (12 * morrow.year + morrow.month - 1 - first) // months - 1, rows[rows[column] != 0]
    _refuse(
        filled[filled.period > max(ended, rows.place.max())],
        "development",
        "this is after the valuation date and the newest origin. Give actual payments alone, and count development "
        "in periods as long as the origins.",
    )
    latest = min(ended, max(filled.period.to_numpy().max(initial=0), rows.place.max()))
    if (kept := rows[rows.period <= latest]).empty:
        raise InputError(f"{rows.file.iloc[0]}: no period has ended by the valuation date. Give the earlier ones.")
    if column == "paid":
        twice = kept[kept.duplicated(["part", "business", "place", "lag"])]
        _refuse(twice, "development", "this cell is given twice. Remove one, or name each in the column segment.")
    known = np.add.outer(np.arange(kept.place.max() + 1), np.arange(kept.lag.max() + 1)) <= latest
    parts: dict[str, Array] = {}
    for (name, _), own in kept.groupby(["part", "business"]):
        parts[name] = parts.get(name, 0.0) + np.where(known, _cumulative(own, column, known), np.nan)
    return Triangle(np.sum(list(parts.values()), axis=0), parts, months, first, int((filled.period > latest).sum()))


def _cumulative(rows: pd.DataFrame, column: str, known: np.ndarray) -> Array:
    cells = np.zeros(known.shape)
    np.add.at(cells, (rows.place.to_numpy(), rows.lag.to_numpy()), rows[column].to_numpy(float))
    if column == "payments":
        cells = cells.cumsum(axis=1)
        _refuse(rows[cells[rows.place, rows.lag] < 0], column, "refunds pass all that was paid. Check the signs.")
        return cells
    short = rows.groupby("place").lag.transform("size") < known.sum(axis=1)[rows.place]
    _refuse(rows[short], column, "this origin lacks a period. Give each up to the latest, even if nothing was paid.")
    lost = rows[(rows.place > rows.place.min()) & ~(rows.place - 1).isin(rows.place)]
    _refuse(lost, "origin", "the period before this one is missing. Add it, with zeros if it had no claims.")
    if len(falling := rows[(rows.lag > 0) & (cells[rows.place, rows.lag] < 0.5 * cells[rows.place, rows.lag - 1])]):
        remedy = "Head each period's own amounts payments; for a table with a column for each period, add them up."
        _refuse(falling, column, f"cumulative claims fall by over half. {remedy}")
    return cells
