"""The rows of the accounts and of the plan, as products and periods.

A month is numbered as 12 × its year + the months of that year before it.
"""

import calendar
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from orsaflow.core.day_count import months_ended
from orsaflow.core.errors import InputError

BUSINESSES = ("group", "individual")
AMOUNTS = [
    "premium",
    "written_premium",
    "new_premium",
    "claims",
    "expenses",
    "ceded_premium",
    "ceded_claims",
    "reinsurance_commission",
]
FIGURES = [*AMOUNTS, "lives"]
"""Lives are an average over a period, and the amounts a sum."""
PART = ["segment", "business"]
_LIKE_RUNNING_TOTALS = 0.15  # how near each period's premiums must come to its number times the first's


class Part(NamedTuple):
    """A product's group or individual business."""

    segment: str
    business: str

    def __str__(self) -> str:
        return f"{self.business} business" if self.segment == self.business else f"{self.segment} ({self.business})"


def month_in_words(month: int) -> str:
    """
    >>> month_in_words(12 * 2026 + 2)
    'March 2026'
    """
    return f"{calendar.month_name[month % 12 + 1]} {month // 12}"


def as_periods(rows: pd.DataFrame) -> pd.DataFrame:
    """Each row with its `segment` and `business`, its `first` month and its length in `months`.

    A row without a segment is of the product that its business names. One without a business is group business, unless
    its segment is `individual`.
    """
    rows = rows.reindex(columns=rows.columns.union([*PART, *FIGURES, "quarter", "month"], sort=False))
    rows = rows.astype(dict.fromkeys([*FIGURES, "quarter", "month"], float) | dict.fromkeys(PART, object))
    segment = rows["segment"].fillna(rows["business"])
    business = rows["business"].fillna(segment.where(segment.isin(BUSINESSES), "group"))
    months_before = (rows["month"] - 1).fillna(3 * (rows["quarter"] - 1)).fillna(0)
    length = np.select([rows["month"].notna(), rows["quarter"].notna()], [1, 3], 12)
    first = (12 * rows["year"] + months_before).astype(int)
    rows = rows.assign(segment=segment, business=business, first=first, months=length)
    return rows.sort_values(["first", *PART], kind="stable").reset_index(drop=True)


def ended(periods: pd.DataFrame, day: date) -> pd.DataFrame:
    """The periods that have ended by a day."""
    return periods[periods["first"] + periods["months"] <= months_ended(day)]


def end_of(periods: pd.DataFrame) -> int:
    """The first month after them all."""
    return int((periods["first"] + periods["months"]).max())


def whole_years(periods: pd.DataFrame) -> pd.DataFrame:
    """The periods of the calendar years that they cover to the end."""
    return periods[periods["year"] < end_of(periods) // 12] if len(periods) else periods


def by_year(periods: pd.DataFrame, *others: str) -> pd.DataFrame:
    """A row for each calendar year and part of the book, with the sums of its figures and of some `others`."""
    weighted = periods.assign(lives=periods["lives"] * periods["months"] / 12)
    return weighted.groupby(["year", *PART])[[*FIGURES, *others]].sum(min_count=1).reset_index()


def require_every_period(periods: pd.DataFrame, name: str, end: int) -> None:
    """Refuse a month that an input gives twice, or that it leaves out of a year before the month `end`.

    A product may begin in any month. One that vanishes is more often a lost row than a closed book.
    """
    for part, own in periods.groupby(PART):
        given = np.concatenate([first + np.arange(months) for first, months in own[["first", "months"]].to_numpy()])
        months, counts = np.unique(given, return_counts=True)
        if len(twice := months[counts > 1]):
            raise InputError(
                f"{_place(own, twice[0])}: {month_in_words(twice[0])} is given twice for {Part(*part)}. Give a year "
                "either whole, or by quarter, or by month."
            )
        expected = np.arange(months[0], end)
        expected = expected[np.isin(expected // 12, periods["year"])]
        if len(lost := np.setdiff1d(expected, months)):
            is_whole_year = lost[0] // 12 not in set(own["year"])
            when = lost[0] // 12 if is_whole_year else month_in_words(lost[0])
            raise InputError(
                f"inputs.{name}: {when} has no row for {Part(*part)}, which an earlier period has. Add one, with that "
                "period's own amounts, or with zeros if the business has closed."
            )
    first = int(periods["first"].min())
    if first % 12:
        raise InputError(
            f"{_place(periods, first)}: the rows begin in {month_in_words(first)}. Give each period from January with "
            "its own amounts, and not a total for the year to date. Use zeros where there was no business."
        )


def _place(periods: pd.DataFrame, month: int) -> str:
    row = periods[(periods["first"] <= month) & (month < periods["first"] + periods["months"])].iloc[-1]
    column = {1: "month", 3: "quarter", 12: "year"}[row["months"]]
    return f"{row['file']}, line {row['line']}, column {column}"


def running_totals(periods: pd.DataFrame) -> list[int]:
    """The years whose premiums rise from period to period as totals for the year to date would."""
    years = []
    for year, own in periods[periods["months"] < 12].groupby("year"):
        premiums = own.groupby("first")["premium"].sum().to_numpy()
        as_totals = premiums[0] * np.arange(1, len(premiums) + 1)
        if len(premiums) > 1 and premiums[0] and np.allclose(premiums, as_totals, rtol=_LIKE_RUNNING_TOTALS):
            years.append(int(year))
    return years
