"""From the rows of a claims triangle, in any of their usual forms, to the cumulative array at the valuation date.

Months are numbered from January of year 0. A cell's `age` is the months from its origin's `start` to the `end` of its
period of development, and that end is the number of the month after.
"""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from orsaflow.core.curve import Array
from orsaflow.core.day_count import months_ended
from orsaflow.core.errors import InputError

_FIRST_YEAR = 1900  # a development from here on is a year of payment
_FIRST_MONTH = 100 * _FIRST_YEAR  # and from here on a month, as 202509
_BY_CHANCE = 0.01  # that origins wait so long for a first payment, going by the later ones (ours)
_PART = ["part", "business"]


@dataclass(frozen=True)
class Corner:
    """A `part` has no payment before the day on which it `opens`, although so many of its `origins` began earlier.

    They are `left_out` unless their cells are truly cumulative. `unseen` is then what they show that the other origins
    will pay beyond their own last period.
    """

    part: str
    opens: date
    origins: int
    left_out: bool
    unseen: float


@dataclass(frozen=True)
class Triangle:
    """`paid` is `(origins, periods)`, and NaN where unknown. An origin lasts `months`, and the `first` is a month.

    The first column is at `first_age` months, which is less than an origin's length if the diagonals fall within the
    origins, as those of accident years do at 30 June. `parts` has the same array for each `segment`, or each
    `business`, that the rows name. `later` counts the rows that were left out, as their period ends after the valuation
    date.
    """

    paid: Array
    parts: dict[str, Array]
    months: int
    first: int
    first_age: int
    later: int
    corners: list[Corner]

    @property
    def starts(self) -> list[date]:
        """Each origin's first day."""
        return [first_day(self.first + self.months * origin) for origin in range(len(self.paid))]

    @property
    def _last_diagonal(self) -> int:
        return int(np.add(*np.nonzero(~np.isnan(self.paid))).max())

    @property
    def closed(self) -> date:
        """The last day of the latest diagonal."""
        return first_day(self.first + self.months * self._last_diagonal + self.first_age) - timedelta(days=1)

    @property
    def elapsed(self) -> float:
        """The share of the newest origin that had run by then."""
        return self.first_age / self.months if self._last_diagonal < len(self.paid) else 1.0


def first_day(month: int) -> date:
    """Of a month, by its number."""
    return date(month // 12, month % 12 + 1, 1)


def _refuse(rows: pd.DataFrame, column: str, problem: str) -> None:
    """Stop at the first of some rows, if there is one."""
    if len(rows):
        raise InputError(f"{rows.file.iloc[0]}, line {rows.line.iloc[0]}, column {column}: {problem}")


def triangle(rows: pd.DataFrame, valuation_date: date) -> Triangle:
    """The triangle of all the businesses together, up to the last diagonal that has ended by the valuation date.

    Beside the input's columns, the rows have what each origin's label says: its month, `origin_first`; its length,
    `origin_months`, which is 0 for a date; and `origin_last_day`. The first is NaN if the label names no period.
    """
    if (rows := _with_amounts(rows)).empty:
        raise InputError("inputs.pmi_triangle has no amount. Give cumulative claims as paid, or else payments.")
    today = months_ended(valuation_date)
    starts, months = _origins(rows)
    rows = _counted_alike(rows.assign(start=starts), months, today)
    ages, step = _ages(rows, months, today)
    rows = rows.assign(age=ages, end=rows.start + ages)
    _refuse(
        _beyond(rows, months, today),
        "development",
        "this is after the valuation date and the newest origin. Give actual payments alone, and count development "
        "in periods as long as the origins, or in months.",
    )
    rows, corners = _without_false_corners(rows, months, step)

    first = int(rows.start.min())
    first_age = _first_age(rows, months, today)
    lags = np.maximum(-((first_age - rows.age) // months), 0)
    rows = rows.assign(place=(rows.start - first) // months, lag=lags)
    rows = rows.assign(period=rows.place + rows.lag)
    filled = rows[rows.amount != 0]
    ended = (today - first - first_age) // months
    # A diagonal is whole only if the development runs up to its end.
    last_end = max(filled.end.to_numpy().max(initial=0), rows.start.max() + min(step, first_age))
    latest = min(ended, (last_end - first - first_age) // months)
    if (kept := rows[rows.period <= latest]).empty:
        raise InputError(f"{rows.file.iloc[0]}: no period has ended by the valuation date. Give the earlier ones.")
    twice = kept[kept.cumulative & kept.duplicated([*_PART, "start", "age"])]
    _refuse(twice, "development", "this cell is given twice. Remove one, or name each in the column segment.")
    kept = kept[~kept.cumulative | ((kept.age - first_age) % months == 0) | (kept.age == rows.age.max())]

    known = np.add.outer(np.arange(kept.place.max() + 1), np.arange(kept.lag.max() + 1)) <= latest
    parts: dict[str, Array] = {}
    for (name, _), own in kept.groupby(_PART):
        cells = _from_cumulative(own, known) if own.cumulative.any() else _from_payments(own, known)
        parts[name] = parts.get(name, 0.0) + np.where(known, cells, np.nan)
    whole = np.sum(list(parts.values()), axis=0)
    return Triangle(whole, parts, months, first, first_age, int((filled.period > latest).sum()), corners)


def _with_amounts(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that have an `amount`, with their `part`. The amounts of one part are all `cumulative`, or none is."""
    rows = rows[rows.paid.notna() | rows.payments.notna()]
    rows = rows.assign(
        part=rows.segment.fillna(rows.business).fillna(""),
        business=rows.business.fillna(""),
        cumulative=rows.paid.notna(),
        amount=rows.paid.astype(float).fillna(rows.payments.astype(float)),
    )
    _refuse(
        rows[~rows.cumulative & rows.groupby(_PART).cumulative.transform("any")],
        "paid",
        "it is empty, and other rows of the same part of the book have it. Give paid in all of them, or payments in "
        "all. If this file is another part, name it in its block of inputs.pmi_triangle, as with "
        "`defaults: {business: second}`.",
    )
    return rows


def _counted_alike(rows: pd.DataFrame, months: int, today: int) -> pd.DataFrame:
    """Beside a file that counts development from 0, that of another part may count from 1.

    It does if it has no 0, and its last diagonal would otherwise be the one after the valuation date.
    """
    if rows.development.min() != 0:
        return rows
    is_whole_parts = rows.groupby(_PART).file.transform("nunique") == 1
    development = rows.development.astype(int)
    for _, own in rows.assign(end=rows.start + months * development).groupby("file"):
        ends_today = own.end[own.amount != 0].max() == today
        if own.development.min() == 1 and ends_today and is_whole_parts[own.index].all():
            development = development - rows.index.isin(own.index)
    return rows.assign(development=development)


def _origins(rows: pd.DataFrame) -> tuple[pd.Series, int]:
    """Each row's first month of treatment, and the months that an origin lasts."""
    unread = rows[rows.origin_first.isna()]
    _refuse(unread, "origin", "this is no year, quarter or month. Write it as 2025, 2025Q3 or 2025-09.")
    unlike = rows[rows.origin_months != rows.origin_months.iloc[0]]
    _refuse(unlike, "origin", "the periods differ in kind. Write them all in one way.")
    labels = rows.origin_first.astype(int)
    months = int(rows.origin_months.iloc[0])
    spacing = int(np.gcd.reduce([12, *(labels - labels.min())]))
    if months == 0:
        return labels - (spacing - 1) * rows.origin_last_day.astype(int), spacing
    if months == 1 and spacing >= 3 and labels.nunique() > 2:  # a quarter or year, named by its first or last month
        is_last = (labels.min() + 1) % 3 == 0
        return labels - (spacing - 1) * is_last, spacing
    return labels, months


def _beyond(rows: pd.DataFrame, months: int, today: int) -> pd.DataFrame:
    """The rows with an amount that ends after both the valuation date and the newest origin."""
    return rows[(rows.amount != 0) & (rows.end > max(today, rows.start.max() + months))]


def _ages(rows: pd.DataFrame, months: int, today: int) -> tuple[pd.Series, int]:
    """Each row's age, and the months that a period of development lasts."""
    given = rows.development.astype(int)
    is_dated = given >= _FIRST_YEAR
    if not is_dated.any():
        return _ages_from_counts(rows, given, months, today)
    unlike = rows[~is_dated | ((given >= _FIRST_MONTH) != (given.iloc[0] >= _FIRST_MONTH))]
    _refuse(unlike, "development", "the periods differ in kind. Write them all in one way.")
    if given.iloc[0] >= _FIRST_MONTH:
        ages, step = _ages_from_months(rows, given, months, today)
    else:
        if months != 12:
            _refuse(rows, "development", "a year of payment is longer than an origin. Give the origins by year too.")
        ages, step = 12 * (given - (rows.start + 11) // 12 + 1), 12
    early = rows[(ages <= 0) & (rows.amount != 0)]
    _refuse(early, "development", "the period of payment is before the origin. Correct one of them.")
    return ages, step


def _ages_from_months(rows: pd.DataFrame, given: pd.Series, months: int, today: int) -> tuple[pd.Series, int]:
    """Months that are further apart than one name the last of their period, unless all are the first of one."""
    _refuse(rows[~(given % 100).between(1, 12)], "development", "this is no month. Write it as 2025-09.")
    ends = 12 * (given // 100) + given % 100
    step = int(np.gcd.reduce([12, *(ends - ends.min())]))
    if step > months and ends.nunique() > 1:
        _refuse(rows, "development", "the periods of payment are longer than the origins. Give both in one length.")
    step = int(np.gcd(step, months))
    ages = ends - rows.start
    are_first_months = ((ages - 1) % step == 0).all() and ends.max() != today
    return ages + (step - 1) * are_first_months, step


def _ages_from_counts(rows: pd.DataFrame, given: pd.Series, months: int, today: int) -> tuple[pd.Series, int]:
    """Counts are of periods as long as the origins, or of months.

    Any other unit, and any period shorter than an origin, must show itself by ending on a diagonal.
    """
    gap = int(np.gcd.reduce((given - given.min()).to_numpy())) or int(given.min()) or 1
    counts = given + gap * (given.min() == 0)
    units = [unit for unit in (12, 6, 3, 1) if months % (gap * unit) == 0 and given.min() <= gap]
    usual = next((unit for unit in units if gap * unit == months and unit in (1, months)), None)
    for unit in units:
        trial = rows.assign(end=rows.start + counts * unit)
        if (unit == usual or _ends_on_a_diagonal(trial, today)) and _beyond(trial, months, today).empty:
            return counts * unit, gap * unit
    if usual is None:
        raise InputError(
            f"{rows.file.iloc[0]}, column development: it starts at {given.min()} and moves by {gap}, while an origin "
            f"lasts {months} month(s). Count it from 0 or 1, in periods as long as the origins; or give the months "
            "from the origin's start, or the period of payment."
        )
    return counts * usual, months


def _ends_on_a_diagonal(rows: pd.DataFrame, today: int) -> bool:
    """Whether the newest origin has fewer periods than the one before, and ends with it or on the valuation date."""
    last_ends = rows[rows.amount != 0].groupby("start").end.max().tail(2)
    if len(last_ends) < 2:
        return False
    older_age, newer_age = last_ends - last_ends.index
    return bool(older_age > newer_age and last_ends.iloc[1] in (last_ends.iloc[0], today))


def _first_age(rows: pd.DataFrame, months: int, today: int) -> int:
    """That which puts a diagonal on the valuation date, if the rows have such diagonals; else on the origins' ends."""
    ages = rows.age[rows.age > 0]
    offsets = (ages - 1) % months + 1
    at_valuation = (today - int(rows.start.min()) - 1) % months + 1
    diagonals = rows.end[offsets.index[offsets == at_valuation]]
    if diagonals.nunique() > 1 and diagonals.max() >= today:
        return at_valuation
    return int(offsets.max())


def _without_false_corners(rows: pd.DataFrame, months: int, step: int) -> tuple[pd.DataFrame, list[Corner]]:
    """Where a part's payments were extracted from some date on, its older origins lack their first cells.

    Each row gets that month as `opens`. Rows before their own origin have no amount, and are dropped.
    """
    rows = rows[rows.age > 0]
    kept = []
    corners = []
    for (name, _), own in rows.groupby(_PART):
        opens = _opening(own, months, step, is_oldest=own.start.min() == rows.start.min())
        if opens is None:
            kept.append(own.assign(opens=0))
            continue
        cut = own[(own.start < opens) & (own.end > opens)]
        whole = own[own.start >= opens]
        left_out = not own.cumulative.any() or _is_summed_from_the_opening(cut, whole)
        unseen = _unseen(cut, months, int(whole.age.max())) if left_out else 0.0
        corners.append(Corner(name, first_day(opens), cut.start.nunique(), left_out, unseen))
        kept.append((whole if left_out else pd.concat([cut, whole])).assign(opens=0 if left_out else opens))
    return pd.concat(kept).sort_index() if kept else rows.assign(opens=0), corners


def _opening(rows: pd.DataFrame, months: int, step: int, is_oldest: bool) -> int | None:
    """The month of a part's first payment, if the origins before it waited too long for that to be chance.

    One period without payments may be a slow start. It counts only in the oldest part, and only if it has no row.
    """
    filled = rows[rows.amount != 0]
    if filled.empty:
        return None
    opens = int(filled.end.min()) - step
    periods_missed = -((int(rows.start.min()) - opens) // step)
    if periods_missed < 1 or (periods_missed == 1 and (not is_oldest or rows.end.min() <= opens)):
        return None
    first_ages = filled[filled.start >= opens].groupby("start").age.min()
    if first_ages.empty:
        return None
    waits = opens - np.arange(rows.start.min(), opens, months)
    chance = np.prod([((first_ages > wait).sum() + 1) / (len(first_ages) + 1) for wait in waits])
    always_pays_at_once = (first_ages <= step).all()
    return opens if always_pays_at_once or chance < _BY_CHANCE else None


def _is_summed_from_the_opening(cut: pd.DataFrame, whole: pd.DataFrame) -> bool:
    """Whether each cut origin's first cell is under half of what the next whole one had paid at that age."""
    next_whole = whole[whole.start == whole.start.min()].sort_values("age")
    firsts = cut.sort_values("age").groupby("start").first()
    return bool((firsts.amount < 0.5 * np.interp(firsts.age, next_whole.age, next_whole.amount)).all())


def _unseen(cut: pd.DataFrame, months: int, last_age: int) -> float:
    """The cut origins' mean payment at each age beyond `last_age`, times the origins that have still to reach it."""
    cut = cut.sort_values("age")
    if cut.cumulative.any():
        cut = cut.assign(amount=cut.groupby("start").amount.diff())
    late = cut[cut.age > last_age].dropna(subset="amount")
    by_origin = late.groupby(["age", "start"]).amount.sum()
    usual = by_origin.groupby("age").mean()
    return float((usual * ((usual.index - 1) // months)).sum())


def _summed(rows: pd.DataFrame, known: np.ndarray) -> Array:
    cells = np.zeros(known.shape)
    np.add.at(cells, (rows.place.to_numpy(), rows.lag.to_numpy()), rows.amount.to_numpy())
    return cells


def _from_payments(rows: pd.DataFrame, known: np.ndarray) -> Array:
    cells = _summed(rows, known).cumsum(axis=1)
    _refuse(rows[cells[rows.place, rows.lag] < 0], "payments", "refunds pass all that was paid. Check the signs.")
    return cells


def _from_cumulative(rows: pd.DataFrame, known: np.ndarray) -> Array:
    """NaN in a missing corner: before the first diagonal of the origins that began before the part `opens`."""
    cells = _summed(rows, known)
    cut = rows[rows.start < rows.opens]
    places, lags = np.indices(known.shape)
    is_in_corner = np.isin(places, cut.place) & (places + lags < cut.period.min())
    expected = (known & ~is_in_corner).sum(axis=1)
    short = rows.groupby("place").lag.transform("size") < expected[rows.place]
    _refuse(rows[short], "paid", "this origin lacks a period. Give each up to the latest, even if nothing was paid.")
    lost = rows[(rows.place > rows.place.min()) & ~(rows.place - 1).isin(rows.place)]
    _refuse(lost, "origin", "the period before this one is missing. Add it, with zeros if it had no claims.")
    falling = rows[(rows.lag > 0) & (cells[rows.place, rows.lag] < 0.5 * cells[rows.place, rows.lag - 1])]
    remedy = "Correct the cell. If these are each period's own amounts, read them as payments, in `columns` or `wide`."
    _refuse(falling, "paid", f"cumulative claims fall by over half. {remedy}")
    return np.where(is_in_corner, np.nan, cells)
