"""Calendar arithmetic on arrays of days since 1 January 1970, by table look-up."""

from datetime import date

import numpy as np
from numpy.typing import ArrayLike, NDArray

Days = NDArray[np.int64]

_FIRST_YEAR, _END_YEAR = 1900, 2081
_MONTH_STARTS = np.arange(f"{_FIRST_YEAR}", f"{_END_YEAR}", dtype="datetime64[M]").astype("datetime64[D]").astype(int)
_MONTH_OF_DAY = np.repeat(np.arange(len(_MONTH_STARTS) - 1), np.diff(_MONTH_STARTS))


def number(day: date) -> int:
    """A date as a day number."""
    return (day - date(1970, 1, 1)).days


def new_year(year: int) -> int:
    """The first day of a year."""
    return number(date(year, 1, 1))


def year_of(day: Days) -> Days:
    """The calendar year of each day."""
    return _FIRST_YEAR + _MONTH_OF_DAY[day - _MONTH_STARTS[0]] // 12


def anniversary(day: Days, year: ArrayLike) -> Days:
    """The same day and month in another year; 29 February falls on 1 March in a common year."""
    month = _MONTH_OF_DAY[day - _MONTH_STARTS[0]]
    return _MONTH_STARTS[(np.asarray(year) - _FIRST_YEAR) * 12 + month % 12] + day - _MONTH_STARTS[month]


def age_on(birth: Days, day: Days) -> Days:
    """Age last birthday."""
    year = year_of(day)
    return year - year_of(birth) - (day < anniversary(birth, year))
