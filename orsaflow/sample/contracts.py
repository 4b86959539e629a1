"""The products that a simulated insurer sells, the contracts that it sold, and their prices."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from orsaflow.sample import truth
from orsaflow.sample.days import age_on, anniversary, new_year, number, year_of

FIRST_SALE = 1978
GROWTH = 0.02
LAST_AGE = 65
SAVINGS_RATE = 0.02


class Cover(NamedTuple):
    """A product: its share of sales, what it insures, its terms, and its true rates as multiples of those in `truth`.

    A loan amortises and insures its instalments. Any other has a level death benefit, and `income` times it in claim.
    """

    name: str
    share: float = 1.0
    capital: float = 50_000
    shortest: int = 45
    longest: int = 45
    loan_rate: float = np.nan
    income: float = 0.1
    paid_on_survival: float = 0.0
    loading: float = 1.35
    deferred_days: int = 90
    benefit_months: int = 0  # no limit
    indexation: float = 0.0
    renewable: bool = False
    incidence: float = 1.0
    recovery: float = 1.0
    lapse: float = 0.05  # a force, of contracts that are not in claim
    reporting_days: float = 10  # the mean, from the first day of benefit
    trend: bool = True  # without, every year has the rates of the valuation's

    def terms(self) -> dict[str, Any]:
        """What a study states of it under `products`."""
        stated = {key: getattr(self, key) for key in ("deferred_days", "benefit_months", "indexation")}
        return {key: value for key, value in (stated | {"boundary": "renewal" * self.renewable}).items() if value}


SAMPLE = (
    Cover("mortgage", 0.59, 60_000, 12, 25, loan_rate=0.03),
    Cover(
        "consumer loan",
        0.23,
        16_000,
        4,
        10,
        loan_rate=0.06,
        deferred_days=30,
        benefit_months=24,
        incidence=1.5,
        lapse=0.09,
    ),
    Cover(
        "protection",
        0.10,
        50_000,
        10,
        25,
        deferred_days=180,
        indexation=0.02,
        incidence=0.6,
        recovery=0.85,
        loading=1.8,
    ),
    Cover("endowment", 0.04, 15_000, 10, 20, paid_on_survival=1.0, incidence=0.8, lapse=0.03),
    Cover(
        "group income",
        0.04,
        40_000,
        income=0.3,
        loading=0.6,
        deferred_days=30,
        benefit_months=36,
        renewable=True,
        incidence=1.3,
        recovery=1.15,
        lapse=0.07,
        reporting_days=45,
    ),
)


def sell(rng: np.random.Generator, count: int, products: Sequence[Cover]) -> pd.DataFrame:
    """Independent contracts, sold at a pace that grows each year, with their terms and rates. Dates are day numbers."""
    first, last = new_year(FIRST_SALE), number(truth.LAST_DATE)
    growth = GROWTH / truth.DAYS_A_YEAR
    start = first + (np.log1p(rng.random(count) * np.expm1(growth * (last + 1 - first))) / growth).astype(int)
    birth = start - ((18 + 44 * rng.beta(2, 2, count)) * truth.DAYS_A_YEAR).astype(int) - 1
    age, female = age_on(birth, start), rng.random(count) < truth.WOMEN

    table = pd.DataFrame(products)
    segment = rng.choice(len(table), count, p=table.share / table.share.sum())
    kind = {column: table[column].to_numpy()[segment] for column in table.columns.drop("name")}
    term = np.minimum(rng.integers(kind["shortest"], kind["longest"] + 1), LAST_AGE - age)
    capital = np.round(kind["capital"] * rng.lognormal(-0.125, 0.5, count), -2)
    loan_rate = np.round(kind["loan_rate"] * rng.uniform(0.6, 1.4, count), 4)
    is_loan = ~np.isnan(loan_rate)
    benefit = np.round(capital * np.where(is_loan, loan_rate / (1 - (1 + loan_rate) ** -term), kind["income"]))
    survival_benefit = capital * kind["paid_on_survival"]

    # A tariff, not a valuation: the cost of a year near mid-term, with a rough length of claim. It is unisex.
    middle, year = age + 0.45 * term, truth.VALUATION_DATE.year
    cost = kind["incidence"] * truth.incidence(middle, year) * benefit * (0.65 + 0.06 * np.minimum(term, 25))
    cost += 1.15 * truth.active_mortality(middle, year) * capital * np.where(is_loan, 0.62, 1)
    savings = survival_benefit * SAVINGS_RATE / ((1 + SAVINGS_RATE) ** term - 1)
    limit = np.rint(kind["benefit_months"] * truth.DAYS_A_YEAR / 12).astype(int)
    return pd.DataFrame(
        {
            "birth": birth,
            "start": start,
            "maturity": anniversary(start, year_of(start) + term) - 1,
            "female": female,
            "segment": segment,
            "annual_premium": np.round(kind["loading"] * cost + savings, 2),
            "disability_benefit": benefit.astype(int),
            "death_benefit": capital.astype(int),
            "survival_benefit": survival_benefit.astype(int),
            "loan_rate": loan_rate,
            "longest_claim": kind["deferred_days"] + np.where(limit > 0, limit, 100_000),
            "incidence": kind["incidence"] * np.take(truth.BY_SEX["incidence"], female),
            "mortality": np.take(truth.BY_SEX["mortality"], female),
        }
        | {
            key: kind[key]
            for key in ("deferred_days", "indexation", "renewable", "recovery", "lapse", "reporting_days", "trend")
        }
    )
