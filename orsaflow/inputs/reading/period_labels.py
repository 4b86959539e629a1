"""Read the label of a year, half-year, quarter or month, as a claims triangle has them."""

import re
from dataclasses import dataclass
from functools import lru_cache

from orsaflow.inputs.reading.dates import read_date
from orsaflow.inputs.reading.words import SPACES, unaccented, unmarked

_YEAR = r"(?P<year>(?:19|20|21)\d\d)"
_SHORT_YEAR = r"'?(?P<year>(?:19|20|21)?\d\d)"
_PART = r"(?P<part>\d\d?)"
_DIGIT = r"(?P<part>\d)"
# Unless its year comes first, a date must be a first day or a last one, which can be read in one order only.
_DAY = r"(?P<day>0?1|2[89]|3[01])"
_MIDNIGHT = r"(?:[ t](?:00:00|23:59)[:.\d]*)?"
_FORMS = (
    (12, rf"(?:[a-z]+ ?)?{_YEAR}(?:\.0)?"),
    (6, rf"{_YEAR}[ /-]?[hs]{_DIGIT}"),
    (6, rf"[hs]{_DIGIT}[ /-]?{_SHORT_YEAR}"),
    (3, rf"{_YEAR}[ /_-]?[qtk]{_PART}"),
    (3, rf"[qtk]{_PART}[ /_-]?{_YEAR}"),
    (3, rf"[qtk]{_DIGIT}[ /-]{_SHORT_YEAR}"),
    (3, rf"{_DIGIT}[qt][ /-]?{_SHORT_YEAR}"),
    (1, rf"{_YEAR}(?:[ /._-]|-?m)?{_PART}"),
    (1, rf"{_PART}[/.-]{_YEAR}"),
    (1, r"(?P<part>\d\d)/(?P<year>\d\d)"),
    (0, rf"{_YEAR}[/.-]{_PART}[/.-](?P<day>[0-2]?\d|3[01]){_MIDNIGHT}"),
    (0, rf"{_YEAR}(?P<part>\d\d)(?P<day>01|2[89]|3[01])"),
    (0, rf"{_DAY}[/.-]{_PART}[/.-]{_YEAR}{_MIDNIGHT}"),
    (0, rf"{_PART}[/.-]{_DAY}[/.-]{_YEAR}{_MIDNIGHT}"),
)


@dataclass(frozen=True)
class Period:
    """It begins in the month numbered `first`, counted from January of year 0, and lasts so many `months`.

    A date has 0 months, as only the spacing of the others tells its period's length. It may be a month's `last_day`.
    """

    first: int
    months: int
    last_day: bool = False

    @property
    def last(self) -> int:
        """The number of its last month, or of a date's own."""
        return self.first + max(self.months, 1) - 1


@lru_cache(maxsize=10_000)
def read_period(label: str) -> Period | None:
    """The period in `2025`, `AY 2025`, `2025Q3`, `202509`, `09/2025`, `Sep-25`, `juin 2025` or `2025-09-30`.

    >>> read_period("T3 2025") == Period(12 * 2025 + 6, months=3)
    True
    """
    text = _with_month_as_number(unaccented(unmarked(label.strip(SPACES)[:100])))
    for months, pattern in _FORMS:
        if found := re.fullmatch(pattern, text):
            parts = found.groupdict()
            into_year = (int(parts.get("part", 1)) - 1) * max(months, 1)
            year = int(parts["year"]) if len(parts["year"]) == 4 else 2000 + int(parts["year"])
            if 0 <= into_year < 12:
                return Period(12 * year + into_year, months, last_day=int(parts.get("day", 1)) >= 28)
    return None


def _with_month_as_number(text: str) -> str:
    """`juin 2025` as 2025-06, and `30 june 2025` as 2025-06-30. Any other text is left as it is."""
    name = r"(?P<name>[a-z]{3,})"
    forms = (rf"(?:{_DAY}[ -]?)?{name}[ ./-]*{_SHORT_YEAR}", rf"{_YEAR}[ /-]*{name}\.?")
    for found in filter(None, (re.fullmatch(form, text) for form in forms)):
        if first := read_date(f"1 {found['name']} {found['year']}").under(None):
            day = found.groupdict().get("day")
            return f"{first:%Y-%m}-{day}" if day else f"{first:%Y-%m}"
    return text
