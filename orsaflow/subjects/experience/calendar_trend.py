"""How a rate has moved over the calendar years, and so how far its recent years are from the valuation date.

    ln E[events] = ln(expected) + trend × time + Σ of the drift up to that year + that year's own effect

Each of the three terms is kept only if the data support it. The trend and the drift last, and a year's own effect does
not. Nothing is carried beyond the valuation date.

Cells have a `stratum`, such as a band of age, a whole calendar `year`, `events`, and the events `expected` at any one
level. Time is in years, so that the close of 2025 is 2026.0.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from orsaflow.subjects.experience.bases import Floats
from orsaflow.subjects.experience.credibility import Effects, fit_terms
from orsaflow.subjects.experience.select_pattern import EVIDENCE_IN_TIME, USUAL_TREND

Direction = Literal["fall", "rise"]
LONGEST_HISTORY = 15
_FEWEST_YEARS = 3
_USUAL_DRIFT = 0.05
_OUTLYING_ERRORS = 4.0
_OUTLYING_SIZE = 0.1


@dataclass(frozen=True, eq=False)
class CalendarTrend:
    """A fit at the time `today`. `steps` are the years at whose opening the rate may have drifted."""

    today: float
    steps: Floats = field(default_factory=lambda: np.zeros(0))
    effects: Effects = field(default_factory=lambda: Effects({}, {}))

    def terms(self, years: ArrayLike) -> dict[str, Floats]:
        """The covariates of the terms that last, in the middle of what has passed of each year. Today's are zero."""
        year = np.asarray(years, dtype=float)[:, None]
        middle = (year + np.minimum(year + 1, self.today)) / 2
        return {"trend": (middle - self.today) * USUAL_TREND, "drift": -_USUAL_DRIFT * (year < self.steps)}

    @property
    def is_flat(self) -> bool:
        """Whether no lasting change is credible."""
        return not self.effects.coefficients.keys() & {"trend", "drift"}

    def factors(self, years: ArrayLike) -> Floats:
        """Each year's rate over that at the valuation date."""
        distinct, place = np.unique(np.asarray(years), return_inverse=True)
        log_factors = np.zeros(len(distinct))
        for name, x in self.terms(distinct).items():
            if name in self.effects.coefficients:
                log_factors += x @ self.effects.coefficients[name][0]
        return np.exp(log_factors)[place]


def by_stratum_and_year(cells: pd.DataFrame) -> pd.DataFrame:
    """The cells summed, with each stratum's expected events scaled to its actual ones."""
    sums = cells.groupby(["stratum", "year"], as_index=False)[["events", "expected"]].sum().query("expected > 0")
    sums = sums.assign(events=sums.events.clip(lower=0).astype(float))
    totals = sums.groupby("stratum")[["events", "expected"]].transform("sum")
    return sums.assign(expected=sums.expected * totals.events / totals.expected)[totals.events > 0]


def other_terms(cells: pd.DataFrame) -> dict[str, Floats]:
    """The covariates of the strata, and of each year's own effect."""
    columns = {"strata": cells.stratum.to_numpy(), "years": cells.year.to_numpy()}
    return {name: 1.0 * (labels[:, None] == np.unique(labels)) for name, labels in columns.items()}


def calendar_trend(cells: pd.DataFrame, today: float, doubted: Direction = "fall") -> CalendarTrend:
    """Fit it. A drift in the `doubted` direction is not believed from the last year alone.

    Events that are recorded late make the last year look like a fall, and a rise in recoveries flatters the valuation.
    """
    cells = by_stratum_and_year(cells[~cells.year.isin(_passing_years(cells))])
    years = np.unique(cells.year).astype(float)
    if len(years) < _FEWEST_YEARS:
        return CalendarTrend(today)

    def fitted(cells: pd.DataFrame, steps: Floats) -> CalendarTrend:
        terms = CalendarTrend(today, steps).terms(cells.year) | other_terms(cells)
        one_group = np.zeros(len(cells), np.intp)
        events = cells.events.to_numpy()
        effects = fit_terms(events, cells.expected.to_numpy(), one_group, terms, ["strata"], EVIDENCE_IN_TIME)
        return CalendarTrend(today, steps, effects)

    trend = fitted(cells, years[1:])
    last_drift = trend.effects.coefficients.get("drift", np.zeros((1, 1)))[0, -1]
    if last_drift and (last_drift < 0) == (doubted == "fall"):
        return fitted(cells, years[1:-1])
    return trend


def _passing_years(cells: pd.DataFrame) -> list[int]:
    """The outlying years that an ordinary one has followed. They say nothing of the trend."""
    outlying = outlying_years(cells)
    return [year for year in outlying if year < cells.year.max() and not outlying.keys() & {year - 1, year + 1}]


def outlying_years(cells: pd.DataFrame) -> dict[int, float]:
    """The years that neither chance nor the others' scatter explains, each with its events over those of the line.

    The line is Theil and Sen's through the years' ln(A/E), and the scatter is the median distance from it. One odd
    year moves neither.
    """
    from scipy.stats import theilslopes

    years = by_stratum_and_year(cells).groupby("year")[["events", "expected"]].sum()
    if len(years) <= _FEWEST_YEARS:
        return {}
    time = years.index.to_numpy(float)
    log_ratio = np.log((years.events + 0.5) / (years.expected + 0.5)).to_numpy()
    weighty = years.expected.to_numpy() >= years.expected.max() / 10  # a new book's first years show little
    if weighty.sum() <= _FEWEST_YEARS:
        return {}
    line = theilslopes(log_ratio[weighty], time[weighty], method="joint")
    fitted = line.intercept + line.slope * time
    distance = log_ratio - fitted
    scatter = 1.4826 * np.median(np.abs(distance[weighty]))
    by_chance = 1 / np.minimum(years.events + 0.5, years.expected * np.exp(fitted)).to_numpy()
    error = np.sqrt(np.maximum(by_chance, scatter**2) + np.median(by_chance[weighty]) * 4 / weighty.sum())
    outlying = np.abs(distance) > np.maximum(_OUTLYING_ERRORS * error, _OUTLYING_SIZE)
    return {int(year): float(ratio) for year, ratio in zip(time[outlying], np.exp(distance[outlying]), strict=True)}
