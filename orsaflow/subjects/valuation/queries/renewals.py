"""What the report must say of the prices at which the plan renews contracts."""

from orsaflow.core.messages import BoardNote
from orsaflow.core.remarks import as_printed
from orsaflow.engine.context import Context
from orsaflow.subjects.valuation.bulk.totals import GROSS, IN_FORCE
from orsaflow.subjects.valuation.future.book import GroupedBook

_FLAT = 5e-4  # a mean change in price that is not worth a word
_A_YEAR_BEYOND = 13  # months
_MANY = 0.02  # of the renewable premiums


def note_renewal_prices(ctx: Context, book: GroupedBook, years: int) -> None:
    """Say what the tariffs that are read from the contracts add to the premiums, and who outgrows them in the plan."""
    points = book.contracts[(book.contracts["treaty"] == GROSS) & (book.contracts["business"] == IN_FORCE)]
    premiums = 0.0
    rise = 0.0
    outgrowing = 0.0
    for segment, tariff in book.tariffs.items():
        own = points[points["segment"] == segment]
        age = own["age"].to_numpy(float)
        paying = (own["premium"] + own["waived_premium"]).to_numpy()
        premiums += paying.sum()
        rise += paying @ (tariff.rise(age, 1) - 1)
        last_renewal = age + (own["claim_months"] - 1).clip(0, 12 * years).to_numpy() // 12 * 12
        outgrowing += paying @ (last_renewal > tariff.ages[-1] + _A_YEAR_BEYOND)
    if abs(rise) <= _FLAT * premiums:
        return
    ctx.note("fallback", _inferred_prices_note(rise, premiums), cost=rise)
    if outgrowing > _MANY * premiums:
        ctx.note("warning", _outgrown_prices_note(outgrowing), cost=outgrowing * abs(rise) / premiums * years / 2)


def _inferred_prices_note(rise: float, premiums: float) -> BoardNote:
    return BoardNote(
        "valuation.renewal_prices_inferred",
        "The plan renews contracts at the price that their new age pays today, as no tariff is stated, which changes "
        "their premiums by {change:+percent} at the first renewal.",
        "The plan renews each renewable contract at the price that the contracts of its new age pay today. That "
        "changes their premiums by {change:+percent} at the first renewal, or {premiums:amount}. To state the tariff, "
        "give premium_follows: age and premium_by_age.",
        change=rise / premiums,
        premiums=abs(rise),
    )


def _outgrown_prices_note(outgrowing: float) -> BoardNote:
    return BoardNote(
        "valuation.renewals_outgrow_prices",
        "Renewable contracts with premiums of {premiums:rounded} pass the oldest age that has a known price, so the "
        "plan holds their price level while their claims rise.",
        "Renewable contracts with premiums of {premiums:amount} pass the oldest age at which the book shows a price "
        "within the plan. Their price then stays level while their claims go on rising. To state the tariff, give "
        "premium_follows: age and premium_by_age.",
        premiums=as_printed(outgrowing),
    )
