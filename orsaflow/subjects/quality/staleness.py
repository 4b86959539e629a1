"""Whether a base's events stop before the valuation date."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

GRACE_DAYS = 60
FEWEST_EVENTS = 20
YEAR = 365

# The number of events on each day, by days before the valuation date (0 is that day).
Events = Mapping[int, int]


@dataclass(frozen=True)
class Silence:
    """The days from a base's latest event to the valuation date, and the events that they should have held."""

    latest_event: date
    days: int
    expected: float


def _between(events: Events, near: float, far: float) -> int:
    return sum(count for day, count in events.items() if near < day <= far)


def silence(events: Events, valuation_date: date, lag: float = 0) -> Silence | None:
    """The silence that makes a base stale: over 60 days beyond the lag, in which its pace would have given 20 events.

    The pace is that of the year before the latest event, or of the base's life if that is shorter. It is never taken
    over fewer days than the silence, so that a few rows close together are not mistaken for a busy base.
    """
    if not events or (gap := min(events) - lag) <= GRACE_DAYS:
        return None
    latest = min(events)
    span = max(min(YEAR, max(events) - latest), gap)
    expected = _between(events, latest, latest + span) * gap / span
    day = date.fromordinal(valuation_date.toordinal() - latest)
    return Silence(day, latest, expected) if expected >= FEWEST_EVENTS else None


def thinning(events: Events, lag: float = 0) -> tuple[int, float] | None:
    """The events of the last 60 days before the lag and those expected, where they are under half of that.

    A few stray dates would otherwise hide an old extract. The expectation is the lower of the year before's pace and
    the same days a year earlier, so that a quiet season passes.
    """
    start = lag + GRACE_DAYS
    pace = _between(events, start, start + YEAR) / YEAR
    expected = min(pace * GRACE_DAYS, _between(events, lag + YEAR, start + YEAR))
    actual = _between(events, -1, start)
    return (actual, expected) if expected >= FEWEST_EVENTS and actual < expected / 2 else None
