"""The date as at which the basis is fitted, and the time over which it is tested."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from orsaflow.core.errors import NotEnoughDataError

_AIM = 730
_SHORTEST = 180
_YEARS_WANTED = 2


@dataclass(frozen=True)
class Window:
    """The days after `fitted_at`, which ends a calendar year, up to `last_day`."""

    fitted_at: date
    last_day: date

    @property
    def first_day(self) -> date:
        """The first day forecast."""
        return date(self.fitted_at.year + 1, 1, 1)

    @property
    def days(self) -> int:
        """Its length."""
        return (self.last_day - self.fitted_at).days

    @property
    def years(self) -> range:
        """The calendar years that it reaches into."""
        return range(self.fitted_at.year + 1, self.last_day.year + 1)


def choose_window(first_year: int, last_day: date, excluded: Collection[int]) -> Window:
    """The latest window without an excluded year, for a history from `first_year` to `last_day`.

    It is as near to two years as leaves two years to fit on, or else one. It is at least half a year.
    """
    for end in [last_day, *(date(year, 12, 31) for year in range(last_day.year - 1, first_year, -1))]:
        windows = [Window(date(year, 12, 31), end) for year in range(max(first_year, end.year - 3), end.year)]
        windows = [each for each in windows if each.days >= _SHORTEST and not set(each.years) & set(excluded)]
        history = {each: len(set(range(first_year, each.years.start)) - set(excluded)) for each in windows}
        if possible := [each for each in windows if history[each]]:
            return min(possible, key=lambda each: (history[each] < _YEARS_WANTED, abs(each.days - _AIM)))
    raise NotEnoughDataError(
        "The history is too short for a back-test, which takes a whole calendar year to fit the basis on and half a "
        "year after it, outside experience.exclude_years."
    )
