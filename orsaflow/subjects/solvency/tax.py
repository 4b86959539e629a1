"""Deferred tax (Art. 15), losses carried forward, and the capacity of both to absorb a loss (LAC DT, Art. 207)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from orsaflow.core.aggregation import least, most

if TYPE_CHECKING:
    from orsaflow.subjects.solvency.settings import Position, TaxBalanceSheet


class NetAssets(NamedTuple):
    """A balance sheet before deferred tax. Its technical provisions are net of reinsurance."""

    assets: float
    technical_provisions: float
    other_liabilities: float

    @classmethod
    def for_tax(cls, sheet: TaxBalanceSheet, other_liabilities: float) -> NetAssets:
        """The study's tax values. Other liabilities that have none keep their value for solvency."""
        if sheet.other_liabilities is not None:
            other_liabilities = sheet.other_liabilities
        return cls(sheet.assets, sheet.technical_provisions, other_liabilities)

    @property
    def total(self) -> float:
        """Assets less liabilities."""
        return self.assets - self.technical_provisions - self.other_liabilities


@dataclass(frozen=True)
class TaxAccount:
    """An insurer's standing for tax on one date. Losses and profits are amounts before tax.

    `liability` is the net deferred tax liability, and `released` what losses have taken from it since the valuation
    date. `losses` have had no relief yet, and are carried forward. `claimed_profits` are the future profits that the
    study relies on, and `planned_profits` those that the plan shows, where it has been asked. At most `recognisable`
    of the losses may be an asset.
    """

    rate: float = 0.0
    liability: float = 0.0
    released: float = 0.0
    losses: float = 0.0
    claimed_profits: float = 0.0
    planned_profits: float | None = None
    recognisable: float = 0.0

    @classmethod
    def stated(cls, settings: Position, rate: float) -> TaxAccount:
        """From the study's figures. A supplied adjustment without `future_profits` claims the profits that it needs."""
        claimed = settings.future_profits
        if settings.adjustment and rate and not claimed:
            claimed = max(-settings.adjustment - settings.deferred_tax_liability, 0.0) / rate
        return cls(rate, settings.deferred_tax_liability, claimed_profits=claimed)

    @classmethod
    def from_gap(cls, settings: Position, rate: float, gap: float) -> TaxAccount:
        """From the gap: net assets for solvency, less those for tax and the losses brought forward."""
        liability = rate * max(gap, 0.0)
        account = cls.stated(settings.model_copy(update={"deferred_tax_liability": liability}), rate)
        return replace(account, losses=max(-gap, 0.0), recognisable=settings.future_profits)

    @property
    def relies_on_profits(self) -> bool:
        """Whether any credit is claimed for future profits."""
        return self.rate > 0 and self.claimed_profits > 0

    @property
    def recognised_losses(self) -> float:
        """The losses that probable profits will absorb."""
        recognised = least(self.losses, self.recognisable)
        if self.planned_profits is None:
            return recognised
        return least(recognised, most(self.planned_profits, 0.0))

    @property
    def asset(self) -> float:
        """The net deferred tax asset."""
        return self.rate * self.recognised_losses

    @property
    def future_profits(self) -> float:
        """The profits that are left for a further loss: min(claimed - recognised losses, planned - losses), or 0."""
        profits = self.claimed_profits - self.recognised_losses
        if self.planned_profits is not None:
            profits = least(profits, self.planned_profits - self.losses)
        return most(profits, 0.0)

    @property
    def capacity(self) -> float:
        """The most tax that a further loss can save."""
        return self.liability + self.rate * self.future_profits

    def limit(self, supplied_adjustment: float | None) -> float:
        """The most that tax takes off the SCR. A supplied adjustment stands until it is tested against the plan."""
        if supplied_adjustment is None:
            return self.capacity
        left = most(-supplied_adjustment - self.released, 0.0)
        if self.rate and self.planned_profits is not None:
            return least(left, self.capacity)
        return left

    def taxable(self, gain: float) -> float:
        """The part of a gain that the losses carried forward do not shelter."""
        return most(gain - self.losses, 0.0)

    def relievable(self, loss: float) -> float:
        """The part of a loss that is relieved at once, by releasing the liability."""
        return least(loss, self.liability / self.rate) if self.rate else 0.0

    def after(self, gain: float) -> TaxAccount:
        """After a gain whose tax is paid. A loss, which is negative, releases the liability and is then carried."""
        loss = most(-gain, 0.0)
        release = least(self.rate * loss, self.liability)
        losses = most(self.losses - most(gain, 0.0), 0.0) + (loss - self.relievable(loss))
        return replace(self, liability=self.liability - release, released=self.released + release, losses=losses)

    def after_revaluation(self, gain: float) -> TaxAccount:
        """After a gain or loss that leaves the tax balance sheet as it is, so that the tax on a gain is deferred."""
        account = self.after(gain)
        return replace(account, liability=account.liability + self.rate * self.taxable(gain))

    def struck(self, gain: float, planned_profits: float | None, is_computed: bool) -> TaxAccount:
        """After a stress on the valuation date. The profits that count are at most the plan's, less its whole loss.

        Tax on a gain is deferred only where deferred tax `is_computed` from a tax balance sheet.
        """
        account = self.after_revaluation(gain) if is_computed else self.after(gain)
        if planned_profits is None:
            return account
        # The account itself deducts the part of the loss that it carries forward.
        return account.supported_by(planned_profits - self.relievable(most(-gain, 0.0)))

    def supported_by(self, planned_profits: float | None) -> TaxAccount:
        """With the profits that the plan shows from this date on."""
        return replace(self, planned_profits=planned_profits)
