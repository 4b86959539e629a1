"""Actual against expected."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from orsaflow.core.remarks import span
from orsaflow.engine.context import Context
from orsaflow.subjects.experience.bases import Floats
from orsaflow.subjects.experience.cells import UNLABELLED
from orsaflow.subjects.experience.credibility import poisson_interval

_EVENTS = {"incidence": "New claims", "termination": "Exits from claim"}


def compare(ctx: Context, risk: str, cells: pd.DataFrame, expected: Mapping[str, Floats], years: range) -> None:
    """Write `actual_expected`, from cells of `actual` events. Each of their other columns is a dimension."""
    parts = []
    for against, events in expected.items():
        for dimension in ["all", *cells.columns.drop("actual")]:
            sums = (
                cells.assign(all="all", expected=events).groupby(dimension, observed=True)[["actual", "expected"]].sum()
            )
            sums = sums[sums.expected > 1e-9].rename_axis("label").reset_index().astype({"label": "str"})
            if list(sums.label) != [UNLABELLED.get(dimension)]:
                parts.append(
                    sums.assign(against=against, dimension=dimension, label=sums.label.replace("*", "unknown"))
                )
    rows = pd.concat(parts, ignore_index=True).assign(risk=risk, first_year=years.start, last_year=years.stop - 1)
    low, high = poisson_interval(rows.actual)
    rows = rows.assign(ratio=rows.actual / rows.expected, low=low / rows.expected, high=high / rows.expected)
    ctx.write("actual_expected", rows)
    basis = rows[(rows.against == "basis") & rows.dimension.isin(["all", "duration"])]
    adverse = basis[basis.low > 1.1] if risk == "incidence" else basis[basis.high < 0.9]
    if len(adverse):
        worst, what = adverse.loc[(adverse.actual - adverse.expected).abs().idxmax()], _EVENTS[risk]
        where = "" if worst.dimension == "all" else f" in {worst.label} of claim"
        ctx.note(
            "warning",
            f"{what} of {span(years)}{where} are {worst.ratio:.0%} of those that the valuation expects, so it "
            "understates the cost of claims if that lasts. Check the study's table and its multiplier, or value on "
            "the experience.",
            cost=benefits_in_payment(ctx) * (worst.actual - worst.expected) / basis.expected.iloc[0] or None,
        )


def benefits_in_payment(ctx: Context) -> float:
    """A year's benefits of the open claims, by which a warning is sized."""
    return float(ctx.value("SELECT coalesce(fsum(annual_benefit), 0) FROM claims WHERE outcome = 'ongoing'"))


def labelled(places: np.ndarray, labels: list[str]) -> pd.Categorical:
    """Labels by their places, which keep that order."""
    return pd.Categorical.from_codes(places, labels)
