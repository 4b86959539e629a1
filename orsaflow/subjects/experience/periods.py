"""The years for which a base is complete, and those that set a level or make a time series.

An extract of contracts holds those in force at some time in its last few years. Their start dates go back much
further, but the contracts that ended earlier are missing, so exposure counted there is too low. What shows the true
beginning is that the base's exits begin. A claims base shows it likewise, by its claims.
"""

import calendar
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orsaflow.core.day_count import DAYS_IN_YEAR

_TELLING = 20
"""Events expected before their absence is taken to mean that they were not recorded."""


def silent_years(events: NDArray[np.float64], exposure: NDArray[np.float64]) -> int:
    """How many leading years have next to none of the events that the three years after them would lead one to expect.

    The last of them has at most 15% of its share and together they have at most 5%, so that strays are passed over
    and a drifting rate is not mistaken for a gap.
    """
    for year in range(len(events) - 1, 0, -1):
        if events[year] and exposure[year : year + 3].sum():
            expected = exposure[:year] * events[year : year + 3].sum() / exposure[year : year + 3].sum()
            few = events[year - 1] <= 0.15 * expected[-1] and events[:year].sum() <= 0.05 * expected.sum()
            if few and expected.sum() >= _TELLING:
                return year
    return 0


def opens_late(events: pd.DataFrame, year: int) -> bool:
    """Whether a year's events begin well into it, unlike the next year's. `events` has `count` and `first_day`."""
    if year not in events.index or year + 1 not in events.index:
        return False
    gap = events.first_day[year]
    missed = events["count"][year + 1] * gap / DAYS_IN_YEAR
    return bool(gap > 31 and gap > 2 * events.first_day[year + 1] and missed >= _TELLING)


def first_recorded_year(events: pd.DataFrame, exposure: pd.Series) -> int | None:
    """The first year whose events are all there, if some years of `exposure` before it lack theirs."""
    counts = events["count"].reindex(exposure.index, fill_value=0)
    silent = silent_years(counts.to_numpy(float), exposure.to_numpy(float))
    return int(exposure.index[silent]) + opens_late(events, exposure.index[silent]) if silent else None


def only_the_latest(events: pd.DataFrame, valuation_date: date) -> bool:
    """Whether the events of the valuation's year begin well into it, as in an extract of a quarter's exits."""
    if valuation_date.year not in events.index:
        return False
    gap = events.first_day[valuation_date.year] - 1
    days_seen = valuation_date.timetuple().tm_yday - gap
    return bool(gap > 45 and events["count"][valuation_date.year] * gap / days_seen >= _TELLING)


def years_of_claims(entries: pd.DataFrame, since: int, stated: bool, valuation_date: date) -> range:
    """The years from `since` in which claims enter the base throughout. `stated` says that the study gave `since`."""
    elapsed = pd.Series(1.0, index=range(since, valuation_date.year + 1))
    elapsed.iloc[-1] = valuation_date.timetuple().tm_yday / DAYS_IN_YEAR
    first = first_recorded_year(entries, elapsed) or since + (not stated and opens_late(entries, since))
    counts = entries["count"].reindex(elapsed.index, fill_value=0).loc[first:]
    stale = silent_years(counts.to_numpy(float)[::-1], elapsed.loc[first:].to_numpy()[::-1])
    return range(first, valuation_date.year + 1 - stale)


def last_whole_year(valuation_date: date, lag_months: int = 0) -> int:
    """The last calendar year that had ended at least `lag_months` before the valuation date."""
    month_end = valuation_date.day == calendar.monthrange(valuation_date.year, valuation_date.month)[1]
    return (12 * valuation_date.year + valuation_date.month - 1 + month_end - lag_months) // 12 - 1


def common(*periods: range) -> range:
    """The years that all the periods share."""
    return range(max(period.start for period in periods), min(period.stop for period in periods))


def series_years(complete: range, valuation_date: date, lag_months: int) -> range:
    """The whole years of a time series."""
    return common(complete, range(last_whole_year(valuation_date, lag_months) + 1))
