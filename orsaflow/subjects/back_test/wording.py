"""The back-test's gaps in words, and its warnings."""

from datetime import timedelta

from orsaflow.core.messages import Aside, BoardNote, Message
from orsaflow.subjects.back_test.forecast import Forecast, Quantity

_UNITS = {
    Quantity.NEW_CLAIMS: "new claims",
    Quantity.CLAIM_DAYS: "days of the claims then open",
    Quantity.TRANSFERS: "transfers to permanent disability",
    Quantity.LAPSES: "lapses",
    Quantity.DEATHS: "deaths",
}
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


def gap_in_words(test: Quantity, gap: float | None) -> Message:
    """Such as `new claims were 30% above the forecast`."""
    size = _against_forecast(gap)
    clauses = {
        # Translators: this and the next five follow a colon or a comma. {size} is such as "30% above the forecast".
        Quantity.NEW_CLAIMS: Message("new claims were {size}", size=size),
        Quantity.CLAIM_DAYS: Message("the days of the claims then open were {size}", size=size),
        Quantity.TRANSFERS: Message("transfers to permanent disability were {size}", size=size),
        Quantity.LAPSES: Message("lapses were {size}", size=size),
        Quantity.DEATHS: Message("deaths were {size}", size=size),
        Quantity.LONG_CLAIMS: Message("claims that lasted over a year were {size}", size=size),
    }
    return clauses[test]


def _against_forecast(gap: float | None) -> Message:
    if gap is None:
        # Translators: this and the next three complete "new claims were", "lapses were" and the like.
        return Message("above a forecast of none")
    if gap > 1:
        return Message("{multiple:number.1} times the forecast", multiple=gap + 1)
    if gap > 0:
        return Message("{gap:percent.0} above the forecast", gap=gap)
    return Message("{gap:percent.0} below the forecast", gap=abs(gap))


def gap_warning(forecast: Forecast, cost: str) -> BoardNote:
    """For a significant gap. `cost` is a sentence, or empty."""
    if forecast.test is Quantity.LONG_CLAIMS:
        return BoardNote(
            "back_test.long_claims",
            "The number of claims that lasted over a year does not agree with the rates at which claims are seen to "
            "end.",
            "{comparison} Claims have not ended alike in all years, or some are not closed in the file. The table "
            "claim_cohorts shows the years.",
            comparison=_count_against_curve(forecast),
        )
    today = ""
    if forecast.todays_forecast is not None:
        today = Aside("Today's basis expects {events:amount} in the same time.", events=forecast.todays_forecast)
    return BoardNote(
        "back_test.gap",
        "A test of the assumptions on the insurer's own history shows a gap that chance does not explain: {gap}.",
        "{outcome} Chance does not explain the gap. {advice:sentences} If a year will not recur, add it to "
        "experience.exclude_years.",
        gap=gap_in_words(forecast.test, forecast.gap),
        outcome=_outcome(forecast),
        advice=[today, cost, _REMEDIES[forecast.test]],
    )


def entry_warning(long_claims: Forecast, days: Forecast | None, cost: str) -> BoardNote:
    """For claims whose entry depends on their exit."""
    cause = Aside(
        "The claims' entry_date depends on when they end, as the start of a last payment would, so the days before it "
        "are wrongly left out of every rate of exit."
    )
    return BoardNote(
        "back_test.entry_depends_on_exit",
        "Claims last much longer than is assumed, as the file dates their entry too late.",
        "Claims last much longer than is assumed, as the file dates their entry too late. {evidence:sentences} Under "
        "inputs.claims.columns, map entry_date to the first day of benefit. If the file has no such column, set "
        "entry_date: null, and state any deferred period in experience.deferred_days.",
        evidence=[_outcome(days) if days else "", _count_against_curve(long_claims), cause, cost],
    )


def valued_cost(cost: float) -> Aside:
    """The sentence on a cost that the valuation gives."""
    return Aside(
        "If today's basis errs as much, the best estimate is about {cost:amount} too {side}.",
        cost=abs(cost),
        side="low" if cost > 0 else "high",
    )


def benefit_cost(forecast: Forecast, cost: float) -> Aside:
    """The sentence on a cost that only the claims' benefits give."""
    unit = "benefits" if forecast.test is Quantity.CLAIM_DAYS else "yearly benefit"
    return Aside("The gap is worth about {cost:amount} of {unit}.", cost=abs(cost), unit=unit)


def _outcome(forecast: Forecast) -> Aside:
    return Aside(
        "The assumptions as at {fitted_at} forecast {forecast:amount} {unit} by {last_day}, and there were "
        "{actual:amount}{size}.",
        fitted_at=forecast.first_day - timedelta(1),
        forecast=forecast.forecast,
        unit=_UNITS[forecast.test],
        last_day=forecast.last_day,
        actual=forecast.actual,
        size="" if forecast.gap is None else _size(forecast.gap),
    )


def _size(gap: float) -> Aside:
    if gap > 1:
        return Aside(", {multiple:number.1} times as many", multiple=gap + 1)
    return Aside(", {gap:percent.0} {side}", gap=abs(gap), side="more" if gap > 0 else "fewer")


def _count_against_curve(forecast: Forecast) -> Aside:
    assert forecast.most
    return Aside(
        "Of the claims begun from {first_day} to {last_day}, {counted:significant.3}% lasted over a year by plain "
        "count, where the observed continuance curve has {by_curve:significant.3}%.",
        first_day=forecast.first_day,
        last_day=forecast.last_day,
        counted=100 * forecast.actual / forecast.most,
        by_curve=100 * forecast.forecast / forecast.most,
    )
