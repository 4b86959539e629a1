"""Write the paths of a drafted study so that they follow its valuation date."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, timedelta
from pathlib import Path

_DAY = re.compile(r"(?<!\d)(20\d\d)(-?)(0[1-9]|1[0-2])\2(2[89]|3[01])(?!\d)")
_QUARTER = re.compile(r"(?<!\d)(?P<year>20\d\d)[-_ ]?[QTK](?P<quarter>[1-4])(?!\d)", re.IGNORECASE)


def quarter_end(day: date) -> date:
    """The last day of a day's quarter."""
    month = (day.month + 2) // 3 * 3
    return date(day.year + month // 12, month % 12 + 1, 1) - timedelta(1)


def day_named(paths: Iterable[Path]) -> date | None:
    """The end of a quarter that the most files have in their names; of several, the latest."""
    days: Counter[date] = Counter()
    for path in paths:
        for year, _, month, day in _DAY.findall(path.name):
            end = quarter_end(date(int(year), int(month), 1))
            days[end] += (end.month, end.day) == (int(month), int(day))
    return max((day for day in days if days[day]), key=lambda day: (days[day], day), default=None)


def following(path: str, day: date) -> str:
    """The path with placeholders where it names this day or its quarter.

    >>> following("2025T4/claims_20251231.csv", date(2025, 12, 31))
    '{year}T{quarter}/claims_{valuation_date}.csv'
    """

    def quarter(found: re.Match[str]) -> str:
        is_this = (int(found["year"]), int(found["quarter"])) == (day.year, (day.month + 2) // 3)
        return "{year}" + found[0][4:-1] + "{quarter}" if is_this else found[0]

    for written in (f"{day:%Y-%m-%d}", f"{day:%Y%m%d}"):
        path = re.sub(rf"(?<!\d){written}(?!\d)", "{valuation_date}", path)
    return _QUARTER.sub(quarter, path)


def undated(path: Path) -> str:
    """What the same export has in common from one quarter to the next."""
    return _QUARTER.sub("", _DAY.sub("", str(path)))
