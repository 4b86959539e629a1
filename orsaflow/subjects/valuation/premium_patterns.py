"""What the premiums of a segment's contracts follow, by a regression on one day's rows.

    ln(premium) = b × duration + c × ln(share of the loan still owed) + f(age at issue, term, sex, sums insured)

A level premium was set at issue, so b and c are zero. One that follows the attained age rises with the duration as fast
as it does with the age at issue, and one that follows the loan's balance has c = 1. Older tariffs that were dearer or
cheaper also give some b, so it must be near the slope by age, and not merely differ from zero.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.model.policy import annuity_certain

_FEWEST = 50  # contracts
_ERRORS = 5  # standard errors by which a coefficient must exceed zero
_NEAR = (0.6, 1.8)  # a coefficient against the one that the pattern implies
_LEAST_RISE = 0.01  # of the price with each year of age


class PremiumPattern(NamedTuple):
    """The yearly `rise_with_age` of premiums that follow the attained age, and whether they follow the balance."""

    rise_with_age: float | None
    on_balance: bool


def premium_pattern(rows: pd.DataFrame) -> PremiumPattern:
    """From contracts that pay a premium, with the columns of `in_force.contracts`."""
    if len(rows) < _FEWEST:
        return PremiumPattern(None, False)
    count = rows["contracts"].to_numpy(float)
    log_premium = np.log((rows["premium"] + rows["waived_premium"]).to_numpy(float) / count)
    duration = rows["duration"].to_numpy(float) / 12
    issue_age = rows["age"].to_numpy(float) / 12 - duration
    years_left = np.maximum(rows["claim_months"].to_numpy(float), 0.5) / 12
    term = duration + years_left

    loan_force = rows["loan_force"].to_numpy(float)
    initial_loan = rows["instalment"].to_numpy(float) * annuity_certain(term, loan_force)
    owed = annuity_certain(years_left, loan_force) / annuity_certain(term, loan_force)
    log_owed = np.log(owed) * rows["is_loan"].to_numpy(float)

    cover = [np.ones(len(rows)), (rows["sex"] == "female").fillna(False).to_numpy(float)]
    for insured in (rows["disability"], rows["death"], rows["survival"] + rows["forgone"], initial_loan):
        each = np.asarray(insured, float) / count
        cover += [1.0 * (each > 0), np.log1p(each)]
    at_issue = [*cover, issue_age, issue_age**2, term, np.log(term), issue_age * term]

    by_age = _coefficient(log_premium, issue_age, [*cover, duration, log_owed])
    by_duration = _coefficient(log_premium, duration, [*at_issue, log_owed])
    by_balance = _coefficient(log_premium, log_owed, [*at_issue, duration])
    follows_age = by_age.value > _LEAST_RISE and by_duration.is_near(by_age.value)
    return PremiumPattern(float(np.expm1(by_duration.value)) if follows_age else None, by_balance.is_near(1))


class _Coefficient(NamedTuple):
    value: float
    error: float

    def is_near(self, implied: float) -> bool:
        low, high = _NEAR
        return self.value > _ERRORS * self.error and low * implied < self.value < high * implied


def _coefficient(response: Array, variable: Array, others: list[Array]) -> _Coefficient:
    """One coefficient of a least-squares fit, from what the others leave unexplained (Frisch, Waugh and Lovell).

    The others may depend on one another. Where they fix the variable, to within the rounding of dates, it has none.
    """
    design = np.column_stack(others)
    both = np.column_stack([response, variable])
    own_response, own_variable = (both - design @ np.linalg.lstsq(design, both)[0]).T
    if own_variable.std() < 0.05:
        return _Coefficient(0.0, np.inf)
    squares = own_variable @ own_variable
    value = own_variable @ own_response / squares
    residuals = own_response - value * own_variable
    return _Coefficient(value, np.sqrt(residuals @ residuals / (len(design) - len(others) - 1) / squares))
