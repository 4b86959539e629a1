"""Judge the earlier forecasts, put a cost on each significant gap, and warn of it."""

import pandas as pd

from orsaflow.core.rules import rule_set
from orsaflow.document.rows import records
from orsaflow.engine.context import Context
from orsaflow.subjects.back_test import wording
from orsaflow.subjects.back_test.costs import Sensitivities, benefits_of_gap
from orsaflow.subjects.back_test.forecast import LARGE, Forecast, Quantity

_AS_FORECAST = (
    "test",
    "first_day",
    "last_day",
    "forecast",
    "actual",
    "gap",
    "todays_forecast",
    "entry_depends_on_exit",
)


def write_gaps(ctx: Context) -> None:
    """Write `back_test`, and its warnings."""
    found = {row.pop("test"): row for row in records(ctx, "past_forecasts")}
    forecasts = {test: Forecast(test, **found[test]) for test in Quantity if test in found}
    gaps = {test: each for test, each in forecasts.items() if each.is_significant(len(forecasts))}
    costs = _sensitivities(ctx).costs(gaps)
    scr = ctx.value("SELECT amount FROM scr WHERE view = 'standard' AND module = 'scr'") if ctx.has("scr") else None
    rows = []
    for test, each in forecasts.items():
        low, high = each.chance_range(len(forecasts))
        cost = costs.get(test)
        large = cost is not None and scr is not None and cost > LARGE * scr
        judged = {"low": low, "high": high, "significant": test in gaps, "cost": cost, "large": large}
        rows.append({key: getattr(each, key) for key in _AS_FORECAST} | judged)
    ctx.write("back_test", pd.DataFrame(rows).astype({"test": "str"}))
    _warn(ctx, forecasts.get(Quantity.LONG_CLAIMS), gaps, costs)


def _warn(
    ctx: Context, long_claims: Forecast | None, gaps: dict[Quantity, Forecast], costs: dict[Quantity, float | None]
) -> None:
    def sized(forecast: Forecast | None) -> tuple[float | None, str]:
        if forecast and (cost := costs[forecast.test]) is not None:
            return cost, wording.valued_cost(cost)
        if forecast and (cost := benefits_of_gap(forecast)) is not None:
            return cost, wording.benefit_cost(forecast, cost)
        return None, ""

    others = dict(gaps)
    if long_claims and long_claims.entry_depends_on_exit:  # one cause, and so one warning for both tests
        others.pop(Quantity.LONG_CLAIMS, None)
        days = others.pop(Quantity.CLAIM_DAYS, None)
        cost, sentence = sized(days)
        ctx.note("warning", wording.entry_warning(long_claims, days, sentence), cost=cost)
    for forecast in others.values():
        cost, sentence = sized(forecast)
        # Transfers are tested lest a rise pass for shorter claims. A fall hides no cost.
        harmless = forecast.test is Quantity.TRANSFERS and not forecast.is_above
        ctx.note("info" if harmless else "warning", wording.gap_warning(forecast, sentence), cost=cost)


def _sensitivities(ctx: Context) -> Sensitivities:
    """From the present values of the benefits and, for lapses and for survival, from the standard shocks.

    A shock is charged only on the contracts that lose by it, so the two directions together give the net effect.
    """
    if not ctx.has("best_estimate"):
        return Sensitivities()

    def total(table: str, where: str) -> float:
        return float(ctx.value(f"SELECT coalesce(fsum(amount), 0) FROM {table} WHERE {where}"))

    def charge(where: str) -> float:
        return total("charges", f"view = 'standard' AND business = 'contracts' AND {where}")

    law = rule_set(ctx.study.valuation_date, ctx.study.rules).life
    more_lapses = charge("module LIKE '%.lapse' AND scenario = 'up'") / law.lapse_up
    fewer_lapses = charge("module LIKE '%.lapse' AND scenario = 'down'") / law.lapse_down
    fewer_deaths = charge("module LIKE '%.longevity'") / law.longevity
    return Sensitivities(
        new_claims=total("best_estimate", "kind = 'disability' AND business IN ('contracts', 'unreported')"),
        claim_lengths=total("best_estimate", "kind = 'disability'"),
        deaths=total("best_estimate", "kind = 'death' AND business = 'contracts'") - fewer_deaths,
        lapses=more_lapses - fewer_lapses,
    )
