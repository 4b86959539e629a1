"""Read dates, deciding from a whole file whether the day or the month comes first."""

import re
from calendar import isleap
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, lru_cache

from orsaflow.inputs.reading.words import SPACES, SPELLINGS, is_empty, unaccented

# A date, and then a time of day with its zone. Python and DuckDB both use this pattern.
_CLOCK = r",?[ t:]+\d{1,2}[:h]\d\d(?::\d\d(?:[.,:]\d+)?)?|[ t-]\d{1,2}\.\d\d\.\d\d(?:[.,]\d+)?|[ t]\d{6}(?:[.,]\d+)?"
_ZONE = r" ?[a-z]{0,5}(?:[+-]\d\d?(?::?\d\d)?)?(?: ?\[?[a-z]+/[a-z_/]+\]?| [a-z]{3,4})?"
TIME = rf"(?i)^(.{{5,}}?\d)((?:{_CLOCK}) ?(?:[ap]m)?{_ZONE})$"
DAY_ZEROS = {"excel": date(1899, 12, 30), "sas": date(1960, 1, 1), "unix": date(1970, 1, 1)}
ORDERS = {"day_first": (2, 1, 0), "month_first": (2, 0, 1), "year_first": (0, 1, 2)}
# A two-digit year is first put between 1950 and 2049.
PIVOT = 50
_NO_DATE = {date(1, 1, 1), date(1753, 1, 1), date(1899, 12, 30), date(1899, 12, 31), date(2999, 12, 31),
            date(4712, 12, 31)}  # fmt: skip
_ZEROS_OR_NINES = re.compile(r"[0/. -]+|9{2,4}[/. -]?99[/. -]?9{2,4}|00?[/.-]0?1[/.-]1900|0?1/00?/1900|1900-01-00")


@dataclass(frozen=True)
class Spelling:
    """What one text may mean: a date under each order that fits it, a day number, or no date at all.

    A text that reads only one way, such as 2025-12-31 or 31DEC2025, has its date under the order "any". `digits`
    is the text, if it is a bare whole number.
    """

    readings: dict[str, date]
    short_year: bool = False
    day_number: int | None = None
    empty: bool = False
    digits: str = ""

    def under(self, order: str | None) -> date | None:
        """Its date in a file of this order."""
        return self.readings.get("any") or self.readings.get(order or "")


@cache
def _months() -> dict[str, int]:
    """Each month's names, and their beginnings of three letters or more that fit no other month."""
    found: dict[str, set[int]] = {}
    for number, names in enumerate(SPELLINGS["months"], 1):
        for name in map(unaccented, names):
            for length in range(3, len(name) + 1):
                found.setdefault(name[:length], set()).add(number)
    return {name: min(numbers) for name, numbers in found.items() if len(numbers) == 1}


@cache
def _filler() -> frozenset[str]:
    days = [unaccented(day) for day in SPELLINGS["weekdays"]]
    return frozenset({*days, *(day[:3] for day in days), "st", "nd", "rd", "th", "er", "of", "le"} - set(_months()))


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < PIVOT else 1900
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def _in_each_order(parts: list[str]) -> dict[str, date | None]:
    return {order: _date(*(parts[place] for place in places)) for order, places in ORDERS.items()}


def _unseparated(digits: str) -> dict[str, date | None]:
    if len(digits) == 6:
        return _in_each_order([digits[:2], digits[2:4], digits[4:]])
    if len(digits) == 8 and (compact := _date(digits[:4], digits[4:6], digits[6:])) and _is_likely(compact):
        return {"any": compact}
    padded = digits.zfill(8)
    readings = _in_each_order([padded[:2], padded[2:4], padded[4:]])
    if len(digits) == 7 and 1 <= int(digits[4:]) <= 365 + isleap(int(digits[:4])) and digits[:2] in ("19", "20"):
        readings["year_first"] = date(int(digits[:4]), 1, 1) + timedelta(int(digits[4:]) - 1)  # SAS's Julian date
    return {order: day for order, day in readings.items() if day and _is_likely(day)}


def _is_likely(day: date) -> bool:
    return 1800 <= day.year <= 2200 or is_no_date(day)


def is_no_date(day: date) -> bool:
    """Whether this is one of the dates that systems write in place of none."""
    return day.year == 9999 or day in _NO_DATE


def may_stand_for_none(day: date) -> date | None:
    """The date written in place of none that would look like this one, if its century were left out."""
    alike = (each for each in [date(9999, 12, 31), date(1900, 1, 1), *sorted(_NO_DATE)])
    return next((each for each in alike if f"{each:%m%d%y}" == f"{day:%m%d%y}"), None)


@lru_cache(maxsize=10_000)
def read_date(text: str) -> Spelling:
    """Every way to read a text as a date."""
    text = re.sub(TIME, r"\1", unaccented(text.strip(SPACES)).removeprefix("'"))
    # SAS may write the hour alone, and Java writes the time before the year.
    text = re.sub(
        r"(?<=[a-z]{3}\d\d):\d\d$|(?<=[a-z]{3}\d{4}):\d\d$| \d\d:\d\d:\d\d( [a-z]{3,4})?(?= \d{4}$)", "", text
    )
    digits = ""
    if is_empty(text) or text in SPELLINGS["no_end"] or _ZEROS_OR_NINES.fullmatch(text):
        return Spelling({}, empty=True, digits=text * (text == "0"))
    readings: dict[str, date | None] = {}
    if number := re.fullmatch(r"(-?[0-9]{1,14})(?:[.,][0-9]+(?:e0)?)?", text):
        digits = number[1]
        if digits in ("2958465", "2936547", "2936549", "2932896"):  # 9999-12-31 as a day number
            return Spelling({}, empty=True)
        if len(digits.lstrip("-")) <= 5:
            return Spelling({}, day_number=int(digits), digits=digits)
        if digits.isdigit() and len(digits) in (6, 7, 8, 12, 14):
            readings = _unseparated(digits[:8])
        short = len(digits) == 6
    else:
        parts = [part for part in re.findall(r"[0-9]+|[a-z]+|[^-/.,: ]", text) if part not in _filler()]
        numbers = [part for part in parts if part.isascii() and part.isdigit()]
        short = all(len(part) < 4 for part in numbers)
        if len(parts) == len(numbers) == 3:
            readings = {"any": _date(*parts)} if len(parts[0]) == 4 else _in_each_order(parts)
        elif len(parts) == 3 and len(numbers) == 2 and (named := [p for p in parts if p in _months()]):
            month, (first, second) = str(_months()[named[0]]), numbers
            readings = {"any": _date(second, month, first) or (None if short else _date(first, month, second))}
    valid = {order: day for order, day in readings.items() if day}
    if valid and all(map(is_no_date, valid.values())):
        return Spelling({}, empty=True)
    return Spelling(valid, short_year=short, digits=digits)


def from_day_number(number: int, day_zero: date) -> date | None:
    """The date of a day number. Excel's numbers up to 2200 are refused, as they are likelier to be years or ages."""
    if day_zero.year < 1960 and number <= 2200:
        return None
    return date.fromordinal(min(day, date.max.toordinal())) if (day := day_zero.toordinal() + number) > 0 else None


def is_month_end(day: date) -> bool:
    """Whether a day is the last of its month. The last day of the calendar stands for no date, and is not."""
    return day < date.max and (day + timedelta(days=1)).day == 1
