"""The exits from claim that happened, against those that a basis expects."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from orsaflow.core.bands import Bands
from orsaflow.core.day_count import DAYS_IN_YEAR
from orsaflow.core.messages import BoardNote
from orsaflow.core.numbering import numbered, one_of_each
from orsaflow.engine.context import Context
from orsaflow.subjects.experience import periods
from orsaflow.subjects.experience.bases import GROUP
from orsaflow.subjects.experience.calendar_trend import CalendarTrend
from orsaflow.subjects.experience.exits import LONGEST, RECOVERED, Exits, piece_of, split
from orsaflow.subjects.experience.kaplan_meier import CENSORED
from orsaflow.subjects.experience.queries.comparison import YEARS_SHOWN, benefits_in_payment, compare, labelled, ratios
from orsaflow.subjects.experience.queries.tables import source_of
from orsaflow.subjects.experience.queries.years import complete_claims, recent_years
from orsaflow.subjects.experience.termination import age_bands

_CLAIM_YEARS = np.rint(np.arange(LONGEST / DAYS_IN_YEAR) * DAYS_IN_YEAR).astype(int)
_ROWS_AT_ONCE = 200_000
_DURATIONS = {
    "0-3 months": 0,
    "3-6 months": 91,
    "6-12 months": 183,
    "year 2": 365,
    "year 3": 730,
    "years 4-5": 1096,
    "years 6-10": 1826,
    "later": 3652,
}


def compare_exits(ctx: Context, rows: pd.DataFrame, bases: dict[str, Exits], trend: CalendarTrend) -> None:
    """Write actual against expected: recoveries by calendar year, and the recent exits by each dimension.

    The yearly recoveries are expected at the valuation date's level, and the exits at that of their own year.
    """
    study, starts = ctx.study, list(_DURATIONS.values())
    ages, edges = Bands.cut(study.claim_ages, age_bands(study.claim_ages).starts), np.union1d(starts, _CLAIM_YEARS)
    since, last_year = min(recent_years(ctx).start, rows.year.max()), int(rows.year.max())
    by_year = []
    by_cell = []
    exits_by_year = []
    for block in _blocks(rows):
        parts = split(block, edges)
        expected = {name: exits.expected(parts) for name, exits in bases.items()}
        recovered, hoped = parts.claims * (parts.cause == RECOVERED), expected["basis"][:, RECOVERED]
        sums = {"actual": recovered, "expected": hoped, "exposure": parts.claims * (parts["last"] - parts.entry)}
        by_year.append(_summed({"claim_year": piece_of(_CLAIM_YEARS, parts.entry) + 1, "year": parts.year}, sums))
        expected["basis"] = expected["basis"].copy()
        expected["basis"][:, RECOVERED] *= trend.factors(parts.year)
        counts = ~parts.excluded.to_numpy()
        ended = parts.claims * (parts.cause != CENSORED)
        sums = {"actual": ended * counts, "expected": expected["basis"].sum(axis=1) * counts}
        exits_by_year.append(_summed({"year": parts.year}, sums))
        if not (recent := (parts.year >= since).to_numpy() & counts).any():
            continue
        parts, known = parts[recent], (parts.benefit > 0).to_numpy()[recent]
        keys = {"age": ages.index(parts.age), "duration": piece_of(starts, parts.entry)}
        sums = {name: by_cause.sum(axis=1)[recent] for name, by_cause in expected.items()}
        sums |= {"actual": parts.claims * (parts.cause != CENSORED), "rows": np.ones(len(parts)), "known": known}
        benefit, recovered, hoped = parts.benefit.fillna(0), recovered[recent] * known, hoped[recent] * known
        sums |= {"recovered": recovered, "recovered_benefit": recovered * benefit, "hoped": hoped}
        sums |= {"hoped_benefit": hoped * benefit, "hoped_square": hoped * benefit**2}
        by_cell.append(_summed({key: parts[key] for key in GROUP} | keys, sums))

    whole = periods.series_years(complete_claims(ctx)[0], study.valuation_date, study.experience.reporting_lag_months)
    yearly = pd.concat(by_year).groupby(["claim_year", "year"], as_index=False).sum()
    yearly = yearly[yearly.year.isin(whole) & (yearly.expected > 0)]
    ctx.write("yearly_experience", yearly.assign(exposure=yearly.exposure / DAYS_IN_YEAR, risk="recovery"))
    if not by_cell:
        return
    shown = pd.concat(exits_by_year, ignore_index=True)
    shown = shown[shown.year >= min(max(last_year + 1 - YEARS_SHOWN, complete_claims(ctx)[0].start), since)]
    shown_years = range(int(shown.year.min()), last_year + 1)
    in_time = ratios("termination", shown[["year", "actual"]], {"basis": shown.expected.to_numpy()}, shown_years, False)
    cells = pd.concat(by_cell, ignore_index=True)
    cells = cells.assign(age=labelled(cells.age, ages.labels), duration=labelled(cells.duration, list(_DURATIONS)))
    totals = {name: cells[name].to_numpy() for name in bases}
    years = range(int(rows.year[rows.year >= since].min()), last_year + 1)
    compare(ctx, "termination", cells[[*GROUP, "age", "duration", "actual"]], totals, years, in_time)
    if source_of(ctx, "continuance") != "table":
        _note_amounts(ctx, cells.sum(numeric_only=True))


def _blocks(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """So many at a time that their pieces stay in the processor's cache."""
    return (rows.iloc[low : low + _ROWS_AT_ONCE] for low in range(0, len(rows), _ROWS_AT_ONCE))


def _summed(keys: dict[str, Any], amounts: dict[str, Any]) -> pd.DataFrame:
    """The amounts summed by keys, more quickly than pandas groups them."""
    columns = {name: key.array if name in GROUP else np.asarray(key) for name, key in keys.items()}
    first = one_of_each(cell := numbered(*columns.values()))
    labels = {name: column.take(first) for name, column in columns.items()}
    return pd.DataFrame(labels | {name: np.bincount(cell, amount) for name, amount in amounts.items()})


def _note_amounts(ctx: Context, sums: pd.Series) -> None:
    """Warn if large claims recover at another rate than small ones, beyond what their segments explain.

    `sums` has the recoveries, and those `hoped` for, of the rows whose benefit is `known`: plain, and times benefits.
    """
    if sums["known"] < 0.9 * sums["rows"] or not sums["recovered"] or not sums["hoped"]:
        return
    mean = sums["hoped_benefit"] / sums["hoped"]
    gap = sums["recovered_benefit"] / sums["recovered"] / mean - 1
    variance = max(sums["hoped_square"] / sums["hoped"] / mean**2 - 1, 0)
    if abs(gap) > max(0.05, 3 * np.sqrt(variance / sums["recovered"])):
        paid = benefits_in_payment(ctx)
        warning = BoardNote(
            "experience.recovery_by_size",
            "Large claims do not recover at the same rate as small ones, which misstates the cost of claims by about "
            "{cost:rounded} a year.",
            "Weighed by their benefits, claims recover {gap:percent.0} {more_or_less} often than by their number, so "
            "their cost is {side}stated by about that share, or {cost:amount} a year. Put large and small benefits in "
            "segments of their own.",
            gap=abs(gap),
            more_or_less="more" if gap > 0 else "less",
            side="over" if gap > 0 else "under",
            cost=abs(gap) * paid,
        )
        ctx.note("warning", warning, cost=gap * paid)
