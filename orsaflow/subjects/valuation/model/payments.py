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
from orsaflow.subjects.valuation.model import policy
from orsaflow.subjects.valuation.model.arrays import AGES, Array, accumulated, by_year
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.policy import Amount
from orsaflow.subjects.valuation.model.states import LifeProjection


class CashFlowKind(StrEnum):
    """The kinds of cash flow."""

    PREMIUM = "premium"
    DEATH = "death"
    SURVIVAL = "survival"
    DISABILITY = "disability"
    SURRENDER = "surrender"
    EXPENSE = "expense"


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


def contract_payments(projection: LifeProjection, basis: Basis) -> list[Payment]:
    """The cash flows of a contract, apart from those of any claim that is open today."""
    expenses = basis.terms.expenses
    steps = len(projection.deaths)
    commission = expenses.of_premiums * (1 + basis.expense_rise)
    overhead = expenses.per_contract * _price_level(basis, steps) * _expense_shock(basis, steps)
    payments = [
        Payment(CashFlowKind.PREMIUM, policy.premium_while_active, -projection.years_active),
        Payment(CashFlowKind.PREMIUM, policy.premium_while_in_force, -projection.years_in_force),
        Payment(CashFlowKind.EXPENSE, policy.premium_while_active, commission * projection.years_active),
        Payment(CashFlowKind.EXPENSE, policy.premium_while_in_force, commission * projection.years_in_force),
        Payment(CashFlowKind.EXPENSE, policy.number_of_contracts, overhead * projection.years_in_force),
        Payment(CashFlowKind.SURRENDER, policy.surrender_value, projection.lapses),
        Payment(CashFlowKind.DEATH, policy.death_benefit, projection.deaths, CoverModule.LIFE),
        Payment(
            CashFlowKind.SURVIVAL, policy.survival_benefit, projection.in_force, CoverModule.LIFE, Timing.AT_MATURITY
        ),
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
    handling = benefit * (basis.terms.expenses.of_benefits * _expense_shock(basis, len(benefit)))
    return [
        Payment(CashFlowKind.DISABILITY, amount, benefit, CoverModule.HEALTH, timing),
        Payment(CashFlowKind.EXPENSE, amount, handling, CoverModule.HEALTH, timing),
    ]


def _years_to_middle(steps: int, step: int) -> Array:
    return (np.arange(steps)[:, None] + 0.5) * step / 12


def _price_level(basis: Basis, steps: int) -> Array:
    """The level of the expense for each contract in the middle of each step, against today's."""
    years = np.arange(AGES + 2)
    growth = np.log1p(basis.terms.expenses.inflation + by_year(basis.inflation, years[:-1]))
    return np.exp(np.interp(_years_to_middle(steps, basis.step), years, accumulated(growth)))


def _expense_shock(basis: Basis, steps: int) -> Array:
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
