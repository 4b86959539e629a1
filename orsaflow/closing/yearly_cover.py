"""What an earlier plan expected of the yearly products at a later date.

They are known month by month, so they need no line between two year-ends. They are valued on that date itself, with the
unearned premium that it turned out to have: that is cash received, whatever its size.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from orsaflow.closing.roll_forward import Gap, Season
from orsaflow.core.curve import Curve
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.pmi.business import PmiModel
from orsaflow.subjects.pmi.products import PAST, YearlyProduct
from orsaflow.subjects.pmi.provisions import ValuedProduct
from orsaflow.subjects.run_off import RunOff


@dataclass(frozen=True, eq=False)
class YearlyCover:
    """The `earlier` run's products on its `curve`, and the products of the `later` run, which is of a `day`."""

    earlier: PmiModel
    curve: Curve
    later: Sequence[YearlyProduct]
    day: date
    gap: Gap

    def added_to(self, season: Season) -> Season:
        """With the products as expected, and with the profit that they have by then beyond that line."""
        products = list(map(self._expected, self.earlier.products))
        model = replace(self.earlier, products=products, programme=replace(self.earlier.programme, day=self.day))
        parts: list[RunOff] = model.in_force(Scenario(), self.curve.forward(self.gap.years))
        valued = self.earlier.valued(Scenario(), self.curve, self.gap.next_year_end)
        gain = sum(self._beyond_the_line(*pair) for pair in zip(valued, products, strict=True))
        return replace(season, yearly=parts, yearly_gain=gain / float(self.curve.discount(self.gap.years)))

    def _expected(self, product: YearlyProduct) -> YearlyProduct:
        expected = product.later(self.gap.months)
        actual = next((each for each in self.later if each.segment == product.segment), product)
        balances = expected.balances._replace(
            unearned_premium=actual.balances.unearned_premium,
            ceded_unearned_premium=actual.balances.ceded_unearned_premium,
        )
        renewals = replace(expected.renewals, unexpired=actual.renewals.unexpired)
        return replace(expected, balances=balances, renewals=renewals)

    def _beyond_the_line(self, valued: ValuedProduct, expected: YearlyProduct) -> float:
        """Today's value of the net margin in the cover that is bound by then, less that on the line."""
        gross, *ceded = map(valued.margins, valued.accounts)
        margins = gross - sum(ceded)
        months = self.gap.months
        bound = expected.bound_by(self.day, 0, len(margins) - months)[PAST:]
        by_then = margins[:months].sum() + margins[months:] @ bound
        on_the_line = sum(weight * margins @ valued.bound_by(year)[PAST:] for year, weight in self.gap.weights.items())
        return float(by_then - on_the_line)
