"""Calendar quarters."""

import re
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from orsaflow.core.errors import InputError


def previous_quarter_end(day: date) -> date:
    """The last quarter-end strictly before a day."""
    return date(day.year, (day.month - 1) // 3 * 3 + 1, 1) - timedelta(days=1)


def quarter_valued(scheduled: datetime, timezone: str) -> date:
    """The last quarter-end that was over, in this zone, at the time for which a run was scheduled."""
    return previous_quarter_end(scheduled.astimezone(ZoneInfo(timezone)).date())


def quarter_ends(first: str, last: str) -> list[date]:
    """The ends of the quarters from one to another, each written as 2025Q4."""
    numbers = []
    for text in (first, last):
        if not (match := re.fullmatch(r"([12]\d{3})-?Q([1-4])", text.strip(), re.IGNORECASE)):
            raise InputError(f"{text!r} is not a quarter. Write it as 2025Q4.")
        numbers.append(4 * int(match[1]) + int(match[2]))
    if numbers[0] > numbers[1]:
        raise InputError(f"{first} is after {last}. Give the earlier quarter first.")
    return [previous_quarter_end(date(n // 4, n % 4 * 3 + 1, 1)) for n in range(numbers[0], numbers[1] + 1)]
