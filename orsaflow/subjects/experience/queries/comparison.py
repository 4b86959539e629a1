"""Actual against expected."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from orsaflow.core.messages import Aside, BoardNote
from orsaflow.core.remarks import span
from orsaflow.engine.context import Context
from orsaflow.subjects.experience.bases import Floats
from orsaflow.subjects.experience.cells import UNLABELLED
from orsaflow.subjects.experience.credibility import poisson_interval
from orsaflow.subjects.experience.queries.in_time import InTime, Observed
from orsaflow.subjects.experience.selection import SelectRates, ultimate_rates

_EVENTS = {"incidence": "New claims", "termination": "Exits from claim"}
YEARS_SHOWN = 10
_POLICY_YEARS = {"1": 1, "2": 2, "3": 3, "4": 4, "5": 5, "6-9": 6, "10-14": 10, "15+": 15}


def compare(
    ctx: Context, risk: str, cells: pd.DataFrame, expected: Mapping[str, Floats], years: range, *more: pd.DataFrame
) -> None:
    """Write `actual_expected`, with any `more` rows, and warn where the basis understates the cost of claims."""
    rows = ratios(risk, cells, expected, years)
    ctx.write("actual_expected", pd.concat([rows, *more], ignore_index=True))
    _note_understatement(ctx, risk, rows, years)


def ratios(
    risk: str, cells: pd.DataFrame, expected: Mapping[str, Floats], years: range, with_total: bool = True
) -> pd.DataFrame:
    """Rows of `actual_expected`, from cells of `actual` events. Each of their other columns is a dimension."""
    parts = []
    for against, events in expected.items():
        for dimension in [*["all"] * with_total, *cells.columns.drop("actual")]:
            sums = (
                cells.assign(all="all", expected=events).groupby(dimension, observed=True)[["actual", "expected"]].sum()
            )
            sums = sums[sums.expected > 1e-9].rename_axis("label").reset_index().astype({"label": "str"})
            if list(sums.label) != [UNLABELLED.get(dimension)]:
                parts.append(
                    sums.assign(against=against, dimension=dimension, label=sums.label.replace("*", "unknown"))
                )
    rows = pd.concat(parts, ignore_index=True).assign(risk=risk, first_year=years.start, last_year=years.stop - 1)
    rows["actual"] = rows.actual.clip(lower=0)
    low, high = poisson_interval(rows.actual)
    return rows.assign(ratio=rows.actual / rows.expected, low=low / rows.expected, high=high / rows.expected)


def ratios_in_time(cells: Observed, in_time: InTime, rates: SelectRates, with_total: bool) -> list[pd.DataFrame]:
    """The rows by calendar year and by policy year. The level's years have a total if asked."""
    found = []

    def add(rows: pd.DataFrame, expected: Floats, **dimensions: pd.Series | pd.Categorical) -> None:
        events = pd.DataFrame({"actual": rows.events, **dimensions})
        years = range(rows.year.min(), rows.year.max() + 1)
        found.append(ratios(cells.risk, events, {"basis": expected}, years, with_total=not dimensions))

    ultimate = ultimate_rates(rates)
    if with_total:
        add(cells.level, in_time.expected_by_age(cells.level, ultimate))
    if len(history := cells.history[cells.history.year > cells.history.year.max() - YEARS_SHOWN]):
        add(history, in_time.expected_by_age(history, ultimate), year=history.year)
    rows = cells.by_policy_year
    if len(rows) and len(rows := rows[rows.year.isin(cells.level.year.unique())]):
        place = np.searchsorted(list(_POLICY_YEARS.values()), rows.policy_year, side="right") - 1
        add(rows, in_time.expected(rows, rates), policy_year=labelled(place, list(_POLICY_YEARS)))
    return found


def _note_understatement(ctx: Context, risk: str, rows: pd.DataFrame, years: range) -> None:
    basis = rows[(rows.against == "basis") & rows.dimension.isin(["all", "duration"])]
    adverse = basis[basis.low > 1.1] if risk == "incidence" else basis[basis.high < 0.9]
    if len(adverse):
        worst, what = adverse.loc[(adverse.actual - adverse.expected).abs().idxmax()], _EVENTS[risk]
        where = "" if worst.dimension == "all" else Aside(" in {duration} of claim", duration=worst.label)
        warning = BoardNote(
            "experience.basis_understates_claims",
            "The valuation expects fewer new claims, or shorter ones, than recent years show, so it understates the "
            "cost of claims if that lasts.",
            "{events} of {years}{where} are {ratio:percent.0} of those that the valuation expects, so it understates "
            "the cost of claims if that lasts. Check the study's table and its multiplier, or value on the experience.",
            events=what,
            years=span(years),
            where=where,
            ratio=worst.ratio,
        )
        cost = benefits_in_payment(ctx) * (worst.actual - worst.expected) / basis.expected.iloc[0]
        ctx.note("warning", warning, cost=cost or None)


def benefits_in_payment(ctx: Context) -> float:
    """A year's benefits of the open claims, by which a warning is sized."""
    return float(ctx.value("SELECT coalesce(fsum(annual_benefit), 0) FROM claims WHERE outcome = 'ongoing'"))


def labelled(places: np.ndarray, labels: list[str]) -> pd.Categorical:
    """Labels by their places, which keep that order."""
    return pd.Categorical.from_codes(places, labels)
