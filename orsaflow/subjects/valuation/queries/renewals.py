"""What the report must say of the prices at which the plan renews contracts."""

from orsaflow.core.formats import amount, percent, signed
from orsaflow.engine.context import Context
from orsaflow.subjects.valuation.bulk.totals import GROSS, IN_FORCE
from orsaflow.subjects.valuation.future.book import GroupedBook

_FLAT = 5e-4  # a mean change in price that is not worth a word
_A_YEAR_BEYOND = 13  # months
_MANY = 0.02  # of the renewable premiums
_REMEDY = "To state the tariff, give premium_follows: age and premium_by_age."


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
    ctx.note(
        "fallback",
        "The plan renews each renewable contract at the price that the contracts of its new age pay today. That "
        f"changes their premiums by {signed(percent(rise / premiums))} at the first renewal, or {amount(abs(rise))}. "
        + _REMEDY,
        cost=rise,
    )
    if outgrowing > _MANY * premiums:
        ctx.note(
            "warning",
            f"Renewable contracts with premiums of {amount(outgrowing)} pass the oldest age at which the book shows a "
            f"price within the plan. Their price then stays level while their claims go on rising. {_REMEDY}",
            cost=outgrowing * abs(rise) / premiums * years / 2,
        )
