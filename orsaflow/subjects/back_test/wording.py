"""The back-test's warnings. The board reads the first sentence of each, which therefore names no setting."""

from datetime import timedelta

from orsaflow.core.formats import amount, percent, plain
from orsaflow.subjects.back_test.forecast import Forecast, Quantity

_UNITS = {
    Quantity.NEW_CLAIMS: "new claims",
    Quantity.CLAIM_DAYS: "days of the claims then open",
    Quantity.TRANSFERS: "transfers to permanent disability",
    Quantity.LAPSES: "lapses",
    Quantity.DEATHS: "deaths",
}
_IF_PASSING = "If a year will not recur, add it to experience.exclude_years."
_REMEDIES = {
    Quantity.NEW_CLAIMS: "If the change lasts, shorten experience.level_years or set experience.incidence_multiplier.",
    Quantity.CLAIM_DAYS: (
        "Check that ended claims are closed in the file. If the change lasts, shorten experience.level_years or set "
        "experience.continuance_multiplier."
    ),
    Quantity.TRANSFERS: "If the change lasts, shorten experience.level_years or review the continuance table.",
    Quantity.LAPSES: "If the change lasts, shorten experience.level_years or review valuation.lapse_rate.",
    Quantity.DEATHS: "If the change lasts, shorten experience.level_years or review the mortality table.",
}


def gap_warning(forecast: Forecast, cost: str) -> str:
    """For a significant gap. `cost` is a sentence, or empty."""
    if forecast.test is Quantity.LONG_CLAIMS:
        return (
            f"{_count_against_curve(forecast)} Claims have not ended alike in all years, or some are not closed in "
            "the file. The table claim_cohorts shows the years."
        )
    said = [_outcome(forecast), "Chance does not explain the gap."]
    if forecast.todays_forecast is not None:
        said.append(f"Today's basis expects {amount(forecast.todays_forecast)} in the same time.")
    return " ".join(filter(None, [*said, cost, _REMEDIES[forecast.test], _IF_PASSING]))


def entry_warning(long_claims: Forecast, days: Forecast | None, cost: str) -> str:
    """For claims whose entry depends on their exit."""
    said = [
        "Claims last much longer than is assumed, as the file dates their entry too late.",
        _outcome(days) if days else "",
        _count_against_curve(long_claims),
        "The claims' entry_date depends on when they end, as the start of a last payment would, so the days before it "
        "are wrongly left out of every rate of exit.",
        cost,
        "Under inputs.claims.columns, map entry_date to the first day of benefit. If the file has no such column, set "
        "entry_date: null, and state any deferred period in experience.deferred_days.",
    ]
    return " ".join(filter(None, said))


def valued_cost(cost: float) -> str:
    """The sentence on a cost that the valuation gives."""
    side = "low" if cost > 0 else "high"
    return f"If today's basis errs as much, the best estimate is about {amount(abs(cost))} too {side}."


def benefit_cost(forecast: Forecast, cost: float) -> str:
    """The sentence on a cost that only the claims' benefits give."""
    unit = "of benefits" if forecast.test is Quantity.CLAIM_DAYS else "of yearly benefit"
    return f"The gap is worth about {amount(abs(cost))} {unit}."


def _outcome(forecast: Forecast) -> str:
    size = ""
    if (gap := forecast.gap) is not None:
        size = (
            f", {gap + 1:,.1f} times as many"
            if gap > 1
            else f", {percent(abs(gap), 0)} {'more' if gap > 0 else 'fewer'}"
        )
    return (
        f"The assumptions as at {plain(forecast.first_day - timedelta(1))} forecast {amount(forecast.forecast)} "
        f"{_UNITS[forecast.test]} by {plain(forecast.last_day)}, and there were {amount(forecast.actual)}{size}."
    )


def _count_against_curve(forecast: Forecast) -> str:
    assert forecast.most
    counted, by_curve = (f"{100 * part / forecast.most:.3g}%" for part in (forecast.actual, forecast.forecast))
    return (
        f"Of the claims begun from {plain(forecast.first_day)} to {plain(forecast.last_day)}, {counted} lasted over a "
        f"year by plain count, where the observed continuance curve has {by_curve}."
    )
