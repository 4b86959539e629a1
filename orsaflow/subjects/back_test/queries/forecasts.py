"""Fit the basis as at an earlier date, and write its forecasts beside their outcomes."""

from dataclasses import asdict
from datetime import date

import pandas as pd

from orsaflow.core.errors import NotEnoughDataError
from orsaflow.core.formats import plain
from orsaflow.engine.context import Context
from orsaflow.engine.rehearsal import Rehearsal
from orsaflow.subjects.back_test.queries.claims import claim_forecasts
from orsaflow.subjects.back_test.queries.events import event_forecasts
from orsaflow.subjects.back_test.queries.history import History
from orsaflow.subjects.back_test.queries.rewind import as_known_on
from orsaflow.subjects.back_test.window import Window, choose_window
from orsaflow.subjects.experience import periods
from orsaflow.subjects.experience.queries.bases import read_bases
from orsaflow.subjects.experience.queries.years import complete_years

FORECAST_SETTINGS = (
    "products",
    "experience.exclude_years",
    "valuation.lapse_rate",
    "valuation.benefit_months",
    "valuation.incapacity_months",
)


def write_forecasts(ctx: Context, estimators: Rehearsal) -> None:
    """Write `past_forecasts` and `claim_cohorts`. The `estimators` are the stages that fitted today's basis."""
    complete = complete_years(ctx)
    window = _window(ctx, complete)
    with estimators.tables(ctx, {"valuation_date": window.fitted_at}, as_known_on(window.fitted_at)) as fitted:
        earlier = read_bases(fitted)
    history = History(window, earlier, read_bases(ctx), complete)
    forecasts = []
    if earlier.rows["mortality"] and history.todays.rows["mortality"]:  # there is no basis without it
        forecasts = [*event_forecasts(ctx, history), *claim_forecasts(ctx, history)]
    ctx.notes.clear()  # the estimators' own stages have said the same of the bases
    if not forecasts:
        raise NotEnoughDataError(
            f"The bases record too few claims, lapses and deaths to test a basis fitted at {plain(window.fitted_at)}."
        )
    ctx.write("past_forecasts", pd.DataFrame(map(asdict, forecasts)).astype({"test": "str"}))


def _window(ctx: Context, complete: dict[str, range]) -> Window:
    """The window that the claims allow, or else the individuals. It ends where their events are still unreported."""
    settings, last_day = ctx.study.experience, ctx.study.valuation_date
    if lag := settings.reporting_lag_months:
        last_day = date(periods.last_whole_year(last_day, lag), 12, 31)
    refusal = NotEnoughDataError("Neither the claims nor the individuals have a complete year to back-test on.")
    for base in ("claims", "individuals"):
        if years := complete.get(base):
            first_year = max(years.start, settings.continuance_from or 0) if base == "claims" else years.start
            try:
                return choose_window(first_year, min(last_day, date(years[-1], 12, 31)), settings.exclude_years)
            except NotEnoughDataError as reason:
                refusal = reason
    raise refusal
