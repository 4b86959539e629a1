"""What the report must say of the prices at which the plan renews contracts."""

import numpy as np

from orsaflow.core.formats import amount, percent, signed
from orsaflow.engine.context import Context
from orsaflow.subjects.valuation.bulk.totals import GROSS, IN_FORCE
from orsaflow.subjects.valuation.future.book import GroupedBook


def note_renewal_prices(ctx: Context, book: GroupedBook) -> None:
    """Say what the tariffs that are read from the contracts add to the first renewal's premiums."""
    points = book.contracts[(book.contracts["treaty"] == GROSS) & (book.contracts["business"] == IN_FORCE)]
    premiums = 0.0
    rise = 0.0
    for segment, tariff in book.tariffs.items():
        own = points[points["segment"] == segment]
        paying = (own["premium"] + own["waived_premium"]).to_numpy()
        premiums += paying.sum()
        rise += float(paying @ (tariff.rise(own["age"].to_numpy(float), 1) - 1))
    if premiums and not np.isclose(rise / premiums, 0, atol=5e-4):
        ctx.note(
            "fallback",
            "The plan renews each renewable contract at the price that the contracts of its new age pay today. That "
            f"changes their premiums by {signed(percent(rise / premiums))} at the first renewal, or "
            f"{amount(abs(rise))}. To state the tariff, give premium_follows: age and premium_by_age.",
            cost=rise,
        )
