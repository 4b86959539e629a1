"""Each cash flow of a contract or a claim, as one of its amounts times what is expected for each 1 of that amount.

    cash flow(t) = amount(t) × per_unit(t)

Outgo is positive and income is negative, so the present value of all the payments is the best estimate.
"""

from __future__ import annotations

from enum import Enum, StrEnum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from orsaflow.core.curve import Curve
from orsaflow.subjects.cash_flows import CashFlowKind
from orsaflow.subjects.valuation.model import policy
from orsaflow.subjects.valuation.model.arrays import AGES, Array, Integers, accumulated, by_year
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.policy import Amount
from orsaflow.subjects.valuation.model.premiums import Instalments, PremiumSchedule, cover_level
from orsaflow.subjects.valuation.model.states import LifeProjection, Lives


class CoverModule(StrEnum):
    """Death and survival cover are life business, and disability cover is SLT health."""

    LIFE = "life"
    HEALTH = "health"


class Timing(Enum):
    """When a payment falls."""

    DURING_COVER = auto()
    """Evenly over each step, until the end of cover."""
    AT_MATURITY = auto()
    """At the end of cover. `per_unit` has a row for the opening of each step."""
    TODAY = auto()
    """On the valuation date."""
    OVERDUE = auto()
    """Evenly over the first step, however little cover is left."""


class Payment(NamedTuple):
    """One cash flow. One that has no `module` is shared between life and health, as `life_share` says."""

    kind: CashFlowKind
    amount: Amount
    per_unit: Array
    module: CoverModule | None = None
    timing: Timing = Timing.DURING_COVER
    in_advance: Instalments | None = None
    """If given, what is paid in a step is not the step's own amount, but all that is `unused` of its period."""


def contract_payments(projection: LifeProjection, basis: Basis, lives: Lives) -> list[Payment]:
    """The cash flows of a contract, apart from those of any claim that is open today."""
    schedule = PremiumSchedule.of(basis.terms, lives.dates, lives.months, len(projection.deaths), basis.step)
    return [*premium_payments(Paying.of(projection), schedule, basis), *cover_payments(projection, basis)]


class Paying(NamedTuple):
    """The part of a projection on which premiums depend."""

    in_force: Array
    years_active: Array
    years_in_force: Array

    @classmethod
    def of(cls, projection: LifeProjection, lives: Integers | slice = slice(None)) -> Paying:
        """That of some of a projection's lives."""
        return cls(
            projection.in_force[:, lives], projection.years_active[:, lives], projection.years_in_force[:, lives]
        )


def premium_payments(paying: Paying, schedule: PremiumSchedule, basis: Basis) -> list[Payment]:
    """The premiums, less their refunds, and the commission on both.

    Where premiums are paid in advance, every contract in force pays its instalment. One that leaves gets back what is
    unused, and one in claim gets back its waived premium day by day. So in each step

        outgo = (paid_up - staying) × unused + (staying × the step's years - years paying) × a year's premium

    where `paid_up` is the chance of being in force with this period already paid, and `staying` that of being in force
    as the step ends. The second term also charges a leaver for the days before leaving.
    """
    kept = 1 - basis.lapsed_today
    level = schedule.level * kept
    instalments = schedule.instalments
    staying = paying.in_force[1:]
    years_prepaid = staying * (basis.step / 12) if instalments else 0.0
    premiums = [
        Payment(CashFlowKind.PREMIUM, policy.premium_while_active, (years_prepaid - paying.years_active) * level),
        Payment(CashFlowKind.PREMIUM, policy.premium_while_in_force, (years_prepaid - paying.years_in_force) * level),
    ]
    if instalments:
        paid_up = paying.in_force[:-1] * ~instalments.due
        refund = unearned_premium(instalments)
        premiums.append(refund._replace(per_unit=(paid_up - staying) * kept + refund.per_unit * basis.lapsed_today))
    commission = basis.terms.expenses.of_premiums * (1 + basis.expense_rise)
    commissions = [each._replace(kind=CashFlowKind.EXPENSE, per_unit=-commission * each.per_unit) for each in premiums]
    return [*premiums, *commissions]


def unearned_premium(instalments: Instalments) -> Payment:
    """The refund to a contract that leaves today."""
    per_unit = np.zeros(instalments.due.shape)
    per_unit[0] = ~instalments.due[0]
    return Payment(CashFlowKind.PREMIUM, policy.whole_premium, per_unit, in_advance=instalments)


def cover_payments(projection: LifeProjection, basis: Basis) -> list[Payment]:
    """The benefits, the surrenders and the expenses other than commission."""
    steps = len(projection.deaths)
    overhead = basis.terms.expenses.per_contract * expense_level(basis, steps) * expense_shock(basis, steps)
    month = np.arange(steps + 1.0)[:, None] * basis.step
    cover = cover_level(basis.terms, month[:-1] + basis.step / 2)
    maturing = projection.in_force * cover_level(basis.terms, month)
    payments = [
        Payment(CashFlowKind.EXPENSE, policy.number_of_contracts, overhead * projection.years_in_force),
        Payment(CashFlowKind.SURRENDER, policy.surrender_value, projection.lapses * cover),
        Payment(CashFlowKind.DEATH, policy.death_benefit, projection.deaths * cover, CoverModule.LIFE),
        Payment(CashFlowKind.SURVIVAL, policy.survival_benefit, maturing, CoverModule.LIFE, Timing.AT_MATURITY),
        *benefit_and_handling(policy.disability_benefit, projection.years_paid, basis, Timing.DURING_COVER),
    ]

    # A mass lapse today pays the surrender value on the contracts that leave, and ends all their other payments.
    if basis.lapsed_today:
        payments = [each._replace(per_unit=each.per_unit * (1 - basis.lapsed_today)) for each in payments]
    lapsed_today = np.full_like(projection.lapses[:1], basis.lapsed_today)
    return [*payments, Payment(CashFlowKind.SURRENDER, policy.surrender_value, lapsed_today, timing=Timing.TODAY)]


def benefit_and_handling(amount: Amount, per_unit: Array, basis: Basis, timing: Timing) -> list[Payment]:
    """A disability benefit, and the expense of handling it."""
    benefit = per_unit * (1 + basis.revision)
    handling = benefit * (basis.terms.expenses.of_benefits * expense_shock(basis, len(benefit)))
    return [
        Payment(CashFlowKind.DISABILITY, amount, benefit, CoverModule.HEALTH, timing),
        Payment(CashFlowKind.EXPENSE, amount, handling, CoverModule.HEALTH, timing),
    ]


def _years_to_middle(steps: int, step: int) -> Array:
    return (np.arange(steps)[:, None] + 0.5) * step / 12


def expense_level(basis: Basis, steps: int) -> Array:
    """The level of the expense for each contract in the middle of each step, against today's."""
    years = np.arange(AGES + 2)
    growth = np.log1p(basis.terms.expenses.inflation + by_year(basis.inflation, years[:-1]))
    return np.exp(np.interp(_years_to_middle(steps, basis.step), years, accumulated(growth)))


def expense_shock(basis: Basis, steps: int) -> Array:
    """What the expense shock multiplies an inflating expense by: (1 + rise) ((1 + i + more) / (1 + i))^t."""
    faster = 1 + basis.expense_inflation / (1 + basis.terms.expenses.inflation)
    return (1 + basis.expense_rise) * faster ** _years_to_middle(steps, basis.step)


def life_share(life_benefits: Array, disability_benefits: Array, has_disability_cover: ArrayLike) -> Array:
    """Life's share of the premiums, expenses and surrenders: its share of the present value of the benefits.

    It is set on the best estimate, and no shock changes it.
    """
    benefits = life_benefits + disability_benefits
    without_benefits = np.where(has_disability_cover, 0.0, 1.0)
    return np.divide(life_benefits, benefits, out=without_benefits, where=benefits > 0)


def discount_factors(curve: Curve, timing: Timing, steps: int, step: int) -> Array:
    """The value today of 1 paid in each step. A payment that is spread over a month falls in the middle of it."""
    if timing in (Timing.AT_MATURITY, Timing.TODAY):
        return curve.discount(np.arange(steps) * step / 12)
    by_month = curve.discount((np.arange(steps * step) + 0.5) / 12)
    return by_month.reshape(steps, step).mean(axis=1)
