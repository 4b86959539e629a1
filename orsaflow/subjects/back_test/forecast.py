"""A forecast beside its outcome, and whether the gap between them is more than chance."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from orsaflow.core.language import translatable

FALSE_ALARMS = 0.01
"""The chance that a sound basis fails any of a run's tests."""
MATERIAL = 0.05
"""The least gap, as a share of the forecast, that is worth a warning."""
LARGE = 0.10
"""The share of the SCR beyond which the cost of a gap turns the verdict amber."""
_LEVEL_AT_END = 4
"""The variance of a fitted line's value at the end of its data, over that of the data's mean."""
_ORDINARY_SWING = 0.05
"""The greatest standard deviation of a rate from year to year that is put down to chance."""


class Quantity(StrEnum):
    """What is forecast."""

    NEW_CLAIMS = "new_claims"
    CLAIM_DAYS = "claim_days"
    TRANSFERS = "transfers"
    LAPSES = "lapses"
    DEATHS = "deaths"
    LONG_CLAIMS = "long_claims"


LABELS = {
    Quantity.NEW_CLAIMS: translatable("New claims"),
    Quantity.CLAIM_DAYS: translatable("Days of the claims then open"),
    Quantity.TRANSFERS: translatable("Transfers to permanent disability"),
    Quantity.LAPSES: translatable("Lapses"),
    Quantity.DEATHS: translatable("Deaths"),
    Quantity.LONG_CLAIMS: translatable("Claims that lasted over a year"),
}


def level_variance(events: float) -> float:
    """The variance of the logarithm of a rate that is fitted on so many events, and brought to their last date."""
    return _LEVEL_AT_END / max(events, _LEVEL_AT_END)


def yearly_variance(actual: ArrayLike, expected: ArrayLike) -> float:
    """The variance of a year's own effect on ln(rate), from some years' events; 0 with under four years.

    It is half the variance of the yearly changes in ln(actual / expected), which a steady trend leaves alone, less
    the Poisson variance 1 / actual.
    """
    actual, expected = np.asarray(actual, float), np.asarray(expected, float)
    if len(actual) < 4 or min(actual.min(), expected.min()) <= 0:
        return 0.0
    variance = np.diff(np.log(actual / expected)).var(ddof=1) / 2 - np.mean(1 / actual)
    return float(np.clip(variance, 0, _ORDINARY_SWING**2))


@dataclass(frozen=True)
class Forecast:
    """A row of the table past_forecasts, which describes the fields."""

    test: Quantity
    first_day: date
    last_day: date
    forecast: float
    actual: float
    todays_forecast: float | None
    outcome_variance: float
    fit_variance: float
    most: float | None = None
    step: float = 1.0
    unit_cost: float | None = None
    entry_depends_on_exit: bool = False

    @property
    def gap(self) -> float | None:
        """Actual over forecast, less 1."""
        return self.actual / self.forecast - 1 if self.forecast else None

    @property
    def is_above(self) -> bool:
        """Whether the outcome is above the forecast."""
        return self.actual > self.forecast

    def chance_range(self, tests: int) -> tuple[float, float]:
        """The outcomes that chance and the error of the fit explain, where this is one of so many tests (Bonferroni).

        A count of events is Poisson about a mean that is gamma distributed, and so negative binomial. A sum over
        claims lies between 0 and `most`, and is skewed towards the farther end. It takes the beta distribution on that
        range that has its mean and variance, widened by half the `step` that one claim can make.
        """
        from scipy import stats

        tail = FALSE_ALARMS / tests / 2
        mean, variance = self.forecast, self.outcome_variance + self.fit_variance
        if not mean or not variance:
            return mean, mean
        if self.most is not None:
            share = min(mean / self.most, 1 - 1e-9)
            size = max(share * (1 - share) * self.most**2 / variance - 1, 0.01)
            low, high = self.most * stats.beta.ppf([tail, 1 - tail], share * size, (1 - share) * size)
            return max(float(low) - self.step / 2, 0), min(float(high) + self.step / 2, self.most)
        if self.fit_variance:
            low, high = stats.nbinom.ppf([tail, 1 - tail], mean**2 / self.fit_variance, mean / variance)
        else:
            low, high = stats.poisson.ppf([tail, 1 - tail], mean)
        return float(low), float(high)

    def is_significant(self, tests: int) -> bool:
        """Whether the outcome is beyond chance, and materially far from the forecast."""
        low, high = self.chance_range(tests)
        return not low <= self.actual <= high and abs(self.actual - self.forecast) > MATERIAL * self.forecast
