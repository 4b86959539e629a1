"""The amounts of a contract or a claim, and how each moves over the term.

Each function gives an amount at a time, in months from today. It must be smooth in time: what changes on a birthday
or an anniversary belongs with the chances, in `payments`. So does a product's `cover_growth`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from orsaflow.subjects.valuation.model.arrays import Array, Integers


@dataclass(frozen=True, eq=False)
class Policy:
    """A contract or a claim. Each field is one number, or has an entry for each of several policies.

    Amounts are today's, and are for all the contracts that the policy stands for.
    """

    claim_months: Integers
    """The months to the end of cover."""
    contracts: Array
    """The number of contracts."""
    waived_premium: Array
    """A year's premium, if it stops in claim."""
    premium: Array
    """A year's premium, if it does not."""
    disability: Array
    """A year's benefit in claim."""
    death: Array
    """The level sum paid on death."""
    instalment: Array
    """A year's instalments of a loan whose balance is paid on death."""
    loan_force: Array
    """The loan's force of interest."""
    survival: Array
    """The sum paid on survival to the end of cover."""
    surrender: Array
    """The surrender value today."""
    surrender_share: Array
    """The share of the survival benefit that the surrender value reaches at the end of cover."""
    arrears: Array
    """The benefit that is already due on a claim."""
    on_balance: Array
    """1 if the premium follows the loan's balance, and otherwise 0."""
    annuity: Array
    """A year's annuity in payment to a survivor or a child."""


Amount = Callable[[Policy, Array], Array]


def annuity_certain(years: ArrayLike, force: ArrayLike) -> Array:
    """The value of 1 a year, paid continuously: ā(t) = (1 - exp(-δt)) / δ."""
    never_zero = np.where(np.abs(force) > 1e-12, force, 1e-12)
    return -np.expm1(-never_zero * years) / never_zero


def death_benefit(policy: Policy, month: Array) -> Array:
    """The level sum, and the loan's balance, which is the value of the instalments still to come."""
    if not policy.instalment.any():
        return policy.death
    years_left = (policy.claim_months - month) / 12
    return policy.death + policy.instalment * annuity_certain(years_left, policy.loan_force)


def surrender_value(policy: Policy, month: Array) -> Array:
    """It moves in a straight line, from today's value to its share of the survival benefit."""
    at_end = policy.surrender_share * policy.survival
    if not (policy.surrender.any() or at_end.any()):
        return policy.surrender
    return policy.surrender + (at_end - policy.surrender) * month / np.maximum(policy.claim_months, 1)


def survival_benefit(policy: Policy, _month: Array) -> Array:
    """The sum paid at the end of cover."""
    return policy.survival


def disability_benefit(policy: Policy, _month: Array) -> Array:
    """A year's benefit. Its indexation depends on the time in claim, and is in the years paid."""
    return policy.disability


def arrears(policy: Policy, _month: Array) -> Array:
    """The benefit that is already due."""
    return policy.arrears


def balance_level(policy: Policy, month: Array) -> Array:
    """What a premium is multiplied by if it follows the loan: the balance against today's, ā(T - t) / ā(T)."""
    if not policy.on_balance.any():
        return np.ones(1)
    term = np.maximum(policy.claim_months, 1)
    owed = annuity_certain((term - month) / 12, policy.loan_force) / annuity_certain(term / 12, policy.loan_force)
    return 1 - policy.on_balance * (1 - owed)


def premium_while_active(policy: Policy, month: Array) -> Array:
    """A year's premium that is waived in claim."""
    return policy.waived_premium * balance_level(policy, month)


def premium_while_in_force(policy: Policy, month: Array) -> Array:
    """A year's premium that goes on in claim."""
    return policy.premium * balance_level(policy, month)


def whole_premium(policy: Policy, month: Array) -> Array:
    """A year's premium of both kinds."""
    return (policy.waived_premium + policy.premium) * balance_level(policy, month)


def number_of_contracts(policy: Policy, _month: Array) -> Array:
    """The contracts that each bear the yearly expense."""
    return policy.contracts
