"""A product's cash flows, provisions, volumes and lapse loss, cohort by cohort (Art. 36, 147 and 150).

    claims provision  = the value of what the claims already incurred have still to pay
    premium provision = the value of the bound cover's claims and expenses, less that of its future premiums

The cohort of a year is the cover that becomes bound in it, and that of year 0 is bound today. Everything is paid in
the middle of a month: premiums and expenses as the cover runs, and claims on their pattern.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from orsaflow.core.curve import Array, Curve
from orsaflow.core.day_count import months_ended
from orsaflow.subjects.cash_flows import CashFlowKind, Payments
from orsaflow.subjects.modules import NSLT_LAPSE
from orsaflow.subjects.nslt import LineVolumes, NsltLine, years_bound_in_advance
from orsaflow.subjects.pmi import payments
from orsaflow.subjects.pmi.decisions import DecidedCover, Shares
from orsaflow.subjects.pmi.products import PAST, PMI, Account, YearlyProduct
from orsaflow.subjects.run_off import YEARS, Cohort, RunOff, Volumes, by_year_end
from orsaflow.subjects.treaties import IN_THE_ACCOUNTS, gross_and_ceded_losses

PMI_CLAIMS = "pmi_claims"
_YEARS_PAST = PAST // 12
_BENEFITS = {NsltLine.MEDICAL: CashFlowKind.MEDICAL, NsltLine.INCOME: CashFlowKind.DISABILITY}


@dataclass(frozen=True, eq=False)
class ValuedProduct:
    """A product with its `accounts`: the gross one by None, and then each treaty's.

    A `mass_lapse` is the law's share of policies. With `premium_capped`, the last 12 months are no premium volume.
    The `stop_losses` among the treaties settle each calendar year as it ends. `decided` tells the cohorts apart where
    decisions give them prices and sizes of their own.
    """

    product: YearlyProduct
    accounts: Mapping[str | None, Account]
    day: date
    curve: Curve
    mass_lapse: float
    premium_capped: bool = False
    stop_losses: Collection[str] = ()
    decided: DecidedCover | None = None

    @cached_property
    def _months_ahead(self) -> int:
        return len(self.accounts[None].premium) - PAST

    @cached_property
    def _discount(self) -> Array:
        """To today, from the middle of each month to come."""
        return self.curve.discount((np.arange(self._months_ahead + payments.LONGEST) + 0.5) / 12)

    @cached_property
    def _from_year_ends(self) -> Array:
        return self.curve.discount(YEARS)

    @cached_property
    def _schedules(self) -> dict[str | None, payments.Schedule]:
        on_pattern = payments.Schedule.on_pattern(self.product.pattern, self._months_ahead)
        in_december = payments.Schedule.in_december(months_ended(self.day) % 12, self._months_ahead)
        return {treaty: in_december if treaty in self.stop_losses else on_pattern for treaty in self.accounts}

    def bound_by(self, year: int) -> Array:
        """The share of each month's cover that is past or bound at a year-end."""
        if year < 0:
            return np.zeros(PAST + self._months_ahead)
        return self.product.bound_by(self.day, 12 * year, self._months_ahead)

    def _shares_by(self, year: int) -> Shares:
        if self.decided:
            return self.decided.bound_by(year)
        bound = self.bound_by(year)
        return Shares(bound, bound, bound, bound)

    def _part(self, treaty: str | None, shares: Shares) -> Account:
        """A cohort's premiums, claims and running expenses. A treaty's commission goes with its premiums."""
        account = self.accounts[treaty]
        return account._replace(
            premium=account.premium * shares.premiums,
            claims=account.claims * shares.claims,
            expenses=account.expenses * (shares.premiums if treaty else shares.expenses),
        )

    def margins(self, treaty: str | None) -> Array:
        """Today's value of each coming month's premiums, less its claims and its running expenses."""
        return self._margins(treaty, self.accounts[treaty])

    def _margins(self, treaty: str | None, account: Account) -> Array:
        received = (account.premium - account.expenses)[PAST:] * self._discount[: self._months_ahead]
        return np.asarray(received - account.claims[PAST:] * self._schedules[treaty].values(self._discount))

    def claims_outstanding(self) -> list[RunOff]:
        """The claims incurred by the valuation date."""
        parts = []
        for treaty, account in self.accounts.items():
            value = self._values(account.outstanding)
            volumes = Volumes.by_name(LineVolumes(claims_provision=value, best_estimate=value).named(self.product.line))
            flows = {_BENEFITS[self.product.line]: _monthly(account.outstanding)}
            parts.append(RunOff(PMI_CLAIMS, flows, volumes=volumes, treaty=treaty))
        return parts

    def cohort(self, year: int) -> list[RunOff]:
        """The cover that becomes bound in a year."""
        earlier = self._shares_by(year - 1)
        shares = self._shares_by(year).less(earlier)
        accounts = {treaty: self._part(treaty, shares) for treaty in self.accounts}
        lapse = self._lapse_losses(accounts, year)
        parts = []
        for treaty, account in accounts.items():
            flows = {
                CashFlowKind.PREMIUM: -self._premiums_received(treaty, account, year),
                _BENEFITS[self.product.line]: self._schedules[treaty].payments(account.claims[PAST:]),
                CashFlowKind.COMMISSION if treaty else CashFlowKind.EXPENSE: self._expenses(account, year),
            }
            best_estimate = np.sum([self._values(amounts) for amounts in flows.values()], axis=0)
            volumes = self._volumes(treaty, shares, earlier, year, best_estimate)
            paid = {kind: _monthly(amounts) for kind, amounts in flows.items()}
            parts.append(RunOff(PMI, paid, {NSLT_LAPSE: lapse[treaty]}, volumes, treaty, Cohort(bound=year)))
        return parts

    def _premiums_received(self, treaty: str | None, account: Account, year: int) -> Array:
        """By month from today. Every year-end has today's share of its bound premiums in advance, received evenly
        over the year before it."""
        earned = account.premium[PAST:]
        if not year:
            return np.asarray(earned - account.prepaid[PAST:])
        in_advance = self._prepaid_share(treaty) * earned[12 * year :]
        received = earned.copy()
        received[12 * year :] -= in_advance
        received[12 * (year - 1) : 12 * year] += in_advance.sum() / 12
        return np.asarray(received)

    def _prepaid_share(self, treaty: str | None) -> float:
        """A quota share is paid as the insurer is, and a stop loss as its cover runs."""
        if treaty in self.stop_losses:
            return 0.0
        planned = self.product.months.until(self._months_ahead)
        balances = self.product.balances
        premiums, unearned = planned.premium, balances.unearned_premium
        if treaty == IN_THE_ACCOUNTS:
            premiums, unearned = planned.ceded_premium, balances.ceded_unearned_premium
        bound = float((premiums * self.bound_by(0))[PAST:].sum())
        return min(unearned / bound, 1.0) if bound else 0.0

    def _expenses(self, account: Account, year: int) -> Array:
        """The strain of a year's sales is all paid in that year."""
        is_in_year = np.arange(self._months_ahead) // 12 == year - 1
        return np.asarray(account.expenses[PAST:] + account.strain[PAST:] * is_in_year)

    def _values(self, by_month: Array) -> Array:
        """At each of YEARS, the value of the payments after it."""
        return self._at_year_ends(by_month * self._discount[: len(by_month)])

    def _at_year_ends(self, values_today: Array) -> Array:
        return by_year_end(np.cumsum(values_today[::-1])[::-1][::12]) / self._from_year_ends

    def _lapse_losses(self, accounts: Mapping[str | None, Account], year: int) -> dict[str | None, Array]:
        """The law's share of the profit in the cover that has still to run, where there is a profit."""
        is_bound = year <= YEARS
        profits = {
            treaty: self._at_year_ends(self._margins(treaty, account)) * is_bound
            for treaty, account in accounts.items()
        }
        ceded = {treaty: profit for treaty, profit in profits.items() if treaty}
        return gross_and_ceded_losses(profits[None], ceded, lambda profit: self.mass_lapse * np.maximum(profit, 0))

    def _volumes(self, treaty: str | None, shares: Shares, earlier: Shares, year: int, best_estimate: Array) -> Volumes:
        """At its own year-end a cohort brings the volumes up to those of a going concern. After that it runs off, as
        the risk margin needs it to, and bears premium risk only on the cover that it has left."""
        account = self.accounts[treaty]
        is_bound = year <= YEARS
        is_own_year_end = year == YEARS
        share = shares.premiums

        def in_year_before(amounts: Array, years_back: int = 1) -> Array:
            return by_year_end(amounts.reshape(-1, 12).sum(axis=1)[_YEARS_PAST - years_back :])

        def in_year_after(amounts: Array, its_own: Array, bound_earlier: Array) -> Array:
            own = in_year_before(amounts * its_own, 0) * is_bound
            return np.where(is_own_year_end, in_year_before(amounts * (1 - bound_earlier), 0), own)

        next_year = in_year_before(account.premium, 0) * is_own_year_end
        if self.product.later_premiums is None:
            of_renewals = years_bound_in_advance(self.product.renewals.notice_days) * next_year
            bound = account.premium * (share + earlier.premiums)
            added_to_last = self._beyond_a_year(bound) * is_own_year_end + of_renewals
            added_to_next = self._beyond_a_year(account.premium * share) * is_bound + of_renewals
        else:
            added_to_last = added_to_next = self.product.later_premiums * next_year

        last_year = in_year_before(account.premium) * is_own_year_end + added_to_last
        unpaid = self._schedules[treaty].provisions((account.claims * shares.claims)[PAST:], self._discount)
        claims_provision = by_year_end(unpaid) / self._from_year_ends
        line = LineVolumes(
            past_premiums=0.0 if self.premium_capped else last_year,
            coming_premiums=in_year_after(account.premium, share, earlier.premiums) + added_to_next,
            claims_provision=claims_provision,
            best_estimate=best_estimate * is_bound,
            written_premium=in_year_before(account.written_premium * share),
        )
        earned = in_year_before(account.premium * share)
        return Volumes.by_name(line.named(self.product.line))._replace(
            annual_premium=earned,
            nslt_premium=earned,
            nslt_prior_premium=in_year_before(account.premium * share, 2),
            unearned_premium=by_year_end(0.0 if year else account.prepaid.sum()),
            medical_lives=in_year_after(account.medical_lives, shares.planned, earlier.planned) / 12,
        )

    def _beyond_a_year(self, premiums: Array) -> Array:
        """At each of YEARS, the value of the premiums that are earned over 12 months later."""
        values_today = premiums[PAST:] * self._discount[: self._months_ahead]
        return self._at_year_ends(values_today[12:])


def _monthly(amounts: Array) -> Payments:
    """Those that are not nil, in the middle of each month from today."""
    months = np.flatnonzero(amounts)
    return Payments((months + 0.5) / 12, amounts[months])
