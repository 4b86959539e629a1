"""Bring recoveries to the valuation date, and hand on the errors of continuance."""

from dataclasses import replace

import numpy as np
import pandas as pd

from orsaflow.engine.context import Context
from orsaflow.subjects.experience.calendar_trend import CalendarTrend, calendar_trend
from orsaflow.subjects.experience.exits import RECOVERED, Exits, piece_of, possible
from orsaflow.subjects.experience.kaplan_meier import CAUSES
from orsaflow.subjects.experience.queries.choices import calendar_choices
from orsaflow.subjects.experience.queries.shifts import Shifts
from orsaflow.subjects.experience.queries.years import complete_claims, recent_years, time_today, whole_years
from orsaflow.subjects.experience.uncertainty import trend_error

_STAGES = (0, 183, 548, 1461)  # days of claim already passed as a claim enters a calendar year


def at_valuation_date(ctx: Context, rows: pd.DataFrame, exits: Exits, shifts: Shifts) -> tuple[Exits, CalendarTrend]:
    """The chances with the recoveries of the valuation date, where they have credibly moved over the years.

    The trend's error and its effect are added to the `shifts`.
    """
    cells = pd.DataFrame(
        {
            "stratum": piece_of(_STAGES, rows.entry),
            "year": rows.year.to_numpy(int),
            "events": rows.claims.to_numpy() * (rows.cause == RECOVERED).to_numpy(),
            "expected": exits.expected(rows)[:, RECOVERED],
        }
    )
    cells = cells.groupby(["stratum", "year"], as_index=False).sum()
    yearly = cells[cells.year.isin(whole_years(ctx)) & cells.year.isin(complete_claims(ctx)[0])]
    trend = calendar_trend(yearly, time_today(ctx), doubted="rise")
    level = cells[cells.year.isin(recent_years(ctx))]
    if not (level.events.sum() and level.expected.sum()):
        return exits, CalendarTrend(trend.today)

    level = level.assign(expected=level.expected * trend.factors(level.year))
    shifts.errors.append(trend_error(yearly, trend, level.groupby("year").expected.sum().to_dict()))
    shifts.choices += calendar_choices("recovery", yearly, trend, level, doubted="rise")
    if trend.is_flat:
        return exits, trend
    factors = np.ones(len(CAUSES))
    factors[RECOVERED] = level.events.sum() / level.expected.sum()
    return replace(exits, chances={group: possible(own * factors) for group, own in exits.chances.items()}), trend
