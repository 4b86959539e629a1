"""Future forces along a cohort's ages, from a fitted trend."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from orsaflow.actuarial.multistate.chain import Array
from orsaflow.actuarial.trend.book import MAX_FORCE

_SLOPE_AGES = 10


@dataclass(frozen=True)
class Projection:
    """A transition's `log_rates` in its `last_year` and its `loading`, at ascending `ages`, and its index's drift."""

    ages: Array
    log_rates: Array
    loading: Array
    drift: float
    last_year: int

    def along(self, ages: Array, day: date) -> tuple[Array, Array]:
        """Best-estimate forces and loadings at `ages` `(cohorts, years)`, in the years from the close of `day`.

        An age is the exact age at the start of the year. Between the fitted ages, log rates and loadings are
        interpolated. Beyond them log rates go on at the slope of the nearest ten years of age, and loadings stay level.
        """
        loadings = np.interp(ages, self.ages, self.loading)
        log_rates = np.interp(ages, self.ages, self.log_rates)
        if len(self.ages) > 1:
            log_rates += self._slope(0) * (ages - self.ages[0]).clip(max=0)
            log_rates += self._slope(-1) * (ages - self.ages[-1]).clip(min=0)
        steps = years_since(self.last_year, day) + 1 + np.arange(ages.shape[1])
        return np.exp(np.minimum(log_rates + loadings * self.drift * steps, np.log(MAX_FORCE))), loadings

    def _slope(self, end: int) -> float:
        distances = np.abs(self.ages - self.ages[end])
        near = distances <= max(_SLOPE_AGES, np.sort(distances)[1])
        return float(np.polyfit(self.ages[near], self.log_rates[near], 1)[0])


def years_since(year: int, day: date) -> float:
    """Years from the end of `year` to the close of `day`."""
    morrow = day + timedelta(days=1)
    opening, closing = date(morrow.year, 1, 1), date(morrow.year + 1, 1, 1)
    return morrow.year - year - 1 + (morrow - opening) / (closing - opening)
