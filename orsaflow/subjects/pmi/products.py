"""A product's account by month of cover, and what a scenario does to it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from orsaflow.core.curve import Array
from orsaflow.subjects.business import YEARLY, Scenario
from orsaflow.subjects.nslt import NsltLine
from orsaflow.subjects.pmi import payments
from orsaflow.subjects.pmi.cover import Renewals, sold_later

PMI = YEARLY
PAST = 24  # months before the valuation date at which every array by month of cover starts


class Months(NamedTuple):
    """A product's accounts and plan by month of cover. `expenses` are the running ones, before any commission."""

    premium: Array
    written_premium: Array
    new_premium: Array
    claims: Array
    expenses: Array
    strain: Array
    lives: Array
    ceded_premium: Array
    ceded_claims: Array
    reinsurance_commission: Array

    def until(self, months_ahead: int) -> Months:
        """Up to so many months after the valuation date. The last year that is given is repeated."""
        month = np.arange(PAST + months_ahead)
        given = len(self.premium)
        month = np.where(month < given, month, given - 12 + (month - given) % 12)
        return Months._make(amounts[month] for amounts in self)


class Balances(NamedTuple):
    """A product's undiscounted amounts on the valuation date, gross, and the shares of its accounts' reinsurers."""

    claims_provision: float = 0.0
    ceded_claims_provision: float = 0.0
    unearned_premium: float = 0.0
    ceded_unearned_premium: float = 0.0


class Account(NamedTuple):
    """What the insurer, or one treaty, has of a product by month of cover. A treaty's `expenses` are commission."""

    premium: Array
    written_premium: Array
    prepaid: Array
    """The part of the premium that has changed hands by the valuation date."""
    claims: Array
    expenses: Array
    strain: Array
    medical_lives: Array
    """Those whom a catastrophe would strike: the mean of the year of the plan before."""
    outstanding: Array
    """What the claims incurred by the valuation date will pay. It is by month of payment, from that date."""

    def less(self, other: Account) -> Account:
        """What is left of it."""
        return Account._make(map(np.subtract, self, other))

    def nil(self) -> Account:
        """None of it."""
        return Account._make(map(np.zeros_like, self))


@dataclass(frozen=True, eq=False)
class YearlyProduct:
    """A product of the accounts.

    Its claims are paid on the `pattern`, and `past_claims` are those of earlier months, the latest first. The `fixed`
    share of its expenses stays when policies leave. `later_premiums` is any addition to its premium volume that the
    study states, as a share of next year's premiums.
    """

    segment: str
    line: NsltLine
    months: Months
    balances: Balances
    renewals: Renewals
    pattern: Array
    past_claims: Array
    fixed: float = 0.0
    later_premiums: float | None = None

    def bound_by(self, day: date, month: int, months_ahead: int) -> Array:
        """The share of each month's cover that is past or bound, so many months after the valuation date, a `day`."""
        planned = self.months.until(months_ahead)
        bound = self.renewals.bound(day, months_ahead - month)
        if self.renewals.renewal_date:  # otherwise the sales to come are in the share that is not unexpired
            bound = bound * (1 - sold_later(ratio(planned.new_premium, planned.premium)[PAST + month :]))
        return np.append(np.ones(PAST + month), bound)

    def unpaid_by_month(self) -> Array:
        """Each past month's share of the claims provision, the latest first."""
        unpaid = self.past_claims[: len(self.pattern)] * self.pattern
        return unpaid / unpaid.sum() if unpaid.sum() else np.ones(1)

    def outstanding(self) -> Array:
        """The payments of the claims provision, by month from the valuation date."""
        shape = payments.outstanding(self.past_claims, self.pattern)
        shape = shape / shape.sum() if shape.sum() else np.ones(1)
        return self.balances.claims_provision * np.pad(shape, (0, payments.LONGEST - len(shape)))

    def gross(self, day: date, months_ahead: int) -> Account:
        """As planned. An unearned premium beyond the bound cover's is owed back."""
        planned = self.months.until(months_ahead)
        to_earn = planned.premium * self.bound_by(day, 0, months_ahead)
        to_earn[:PAST] = 0.0
        if not to_earn.any():
            to_earn[PAST] = 1.0
        yearly_lives = planned.lives.reshape(-1, 12).mean(axis=1)
        return Account(
            premium=planned.premium,
            written_premium=planned.written_premium,
            prepaid=self.balances.unearned_premium * to_earn / to_earn.sum(),
            claims=planned.claims,
            expenses=planned.expenses,
            strain=planned.strain,
            medical_lives=np.append(0.0, yearly_lives[:-1]).repeat(12) * (self.line is NsltLine.MEDICAL),
            outstanding=self.outstanding(),
        )

    def under(self, scenario: Scenario, day: date, months_ahead: int) -> Account:
        """Its gross account under a scenario.

        Prices meet a rise in inflation a year late, and only for cover that is not yet bound. They never meet a rise
        in claims. Policies that lapse are refunded, take their margin with them, and leave the fixed expenses.
        """
        account = self.gross(day, months_ahead)
        if not scenario.changes:
            return account
        years = months_ahead // 12
        is_medical = self.line is NsltLine.MEDICAL
        claims_inflation = self._path(scenario, "medical_inflation", years) * is_medical
        more_claims = self._path(scenario, "medical_claims" if is_medical else "incidence", years)
        cost_level, priced_cost_level = _levels(claims_inflation)
        expense_level, priced_expense_level = _levels(self._path(scenario, "inflation", years))
        staying = _by_month(np.cumprod(1 - self._path(scenario, "mass_lapse", years)))

        passed_on = account.claims * (priced_cost_level - 1) + account.expenses * (priced_expense_level - 1)
        premium = staying * (account.premium + passed_on * (1 - self.bound_by(day, 0, months_ahead)))
        return account._replace(
            premium=premium,
            written_premium=account.written_premium * ratio(premium, account.premium),
            claims=account.claims * staying * cost_level * _by_month(1 + more_claims),
            expenses=account.expenses * (self.fixed + (1 - self.fixed) * staying) * expense_level,
            strain=account.strain * staying,
            medical_lives=account.medical_lives * staying,
            outstanding=account.outstanding * (1 + max(claims_inflation[0], 0.0)),
        )

    def _path(self, scenario: Scenario, risk: str, years: int) -> Array:
        return scenario.path_of_yearly(risk, years, self.segment)

    def later(self, months: int) -> YearlyProduct:
        """As it is expected to stand so many months on. Its unearned premium stays as it is."""
        planned = self.months.until(len(self.months.premium) + months)
        since = slice(PAST, PAST + months)
        unpaid = np.pad(self.pattern, (0, months))[:months][::-1]
        still_owed = float(self.outstanding()[months:].sum()) / (self.balances.claims_provision or 1.0)
        balances = self.balances._replace(
            claims_provision=still_owed * self.balances.claims_provision + float(planned.claims[since] @ unpaid),
            ceded_claims_provision=still_owed * self.balances.ceded_claims_provision
            + float(planned.ceded_claims[since] @ unpaid),
        )
        past_claims = np.append(planned.claims[since][::-1], self.past_claims)[: payments.LONGEST]
        moved = Months._make(amounts[months:] for amounts in planned)
        return replace(self, months=moved, balances=balances, past_claims=past_claims)


def ratio(part: Array, whole: Array) -> Array:
    """`part / whole`, and 0 where there is no whole."""
    return np.divide(part, whole, out=np.zeros(np.broadcast(part, whole).shape), where=whole != 0)


def _by_month(factors: ArrayLike) -> Array:
    """Factors by year of the plan, for each month of cover. Nothing changes the past."""
    return np.append(np.ones(PAST), np.repeat(factors, 12))


def _levels(inflation: Array) -> tuple[Array, Array]:
    """By month, the level of some costs, and the level that prices allow for.

    Prices allow for last year's inflation again. Where it falls back, they earn nothing from having allowed too much.
    """
    level = np.cumprod(1 + inflation)
    unpriced = np.append(inflation[0], np.diff(inflation).clip(min=0))
    return _by_month(level), _by_month(level / (1 + unpriced))
