"""The contracts that the simulated insurer sold, and their prices."""

import numpy as np
import pandas as pd

from orsaflow.sample import truth
from orsaflow.sample.days import age_on, anniversary, new_year, number, year_of

SEGMENTS = pd.DataFrame(
    [
        ("mortgage", 0.62, 60_000, 12, 25, 0.03, 0.0),
        ("consumer loan", 0.24, 16_000, 4, 10, 0.06, 0.0),
        ("protection", 0.10, 50_000, 10, 25, np.nan, 0.0),
        ("endowment", 0.04, 15_000, 10, 20, np.nan, 1.0),
    ],
    columns=["name", "share", "capital", "shortest", "longest", "loan_rate", "paid_on_survival"],
)
"""Loans amortise and insure their instalments. The others have a level death benefit, and a tenth of it in claim."""

FIRST_SALE = 1978
GROWTH = 0.02
LAST_AGE = 65
LOADING = 1.35
SAVINGS_RATE = 0.02


def sell(rng: np.random.Generator, count: int) -> pd.DataFrame:
    """Independent contracts, sold at a pace that grows each year. Dates are day numbers."""
    first, last = new_year(FIRST_SALE), number(truth.VALUATION_DATE)
    growth = GROWTH / truth.DAYS_A_YEAR
    start = first + (np.log1p(rng.random(count) * np.expm1(growth * (last + 1 - first))) / growth).astype(int)
    birth = start - ((18 + 44 * rng.beta(2, 2, count)) * truth.DAYS_A_YEAR).astype(int) - 1
    age = age_on(birth, start)

    segment = rng.choice(len(SEGMENTS), count, p=SEGMENTS.share)
    kind = {column: SEGMENTS[column].to_numpy()[segment] for column in SEGMENTS.columns.drop("name")}
    term = np.minimum(rng.integers(kind["shortest"], kind["longest"] + 1), LAST_AGE - age)
    capital = np.round(kind["capital"] * rng.lognormal(-0.125, 0.5, count), -2)
    loan_rate = np.round(kind["loan_rate"] * rng.uniform(0.6, 1.4, count), 4)
    is_loan = ~np.isnan(loan_rate)
    benefit = np.round(capital * np.where(is_loan, loan_rate / (1 - (1 + loan_rate) ** -term), 0.1))
    survival_benefit = capital * kind["paid_on_survival"]

    # A tariff, not a valuation: the cost of a year near mid-term, with a rough length of claim.
    middle, year = age + 0.45 * term, truth.VALUATION_DATE.year
    cost = truth.incidence(middle, year) * benefit * (0.65 + 0.06 * term)
    cost += 1.15 * truth.active_mortality(middle, year) * capital * np.where(is_loan, 0.62, 1)
    savings = survival_benefit * SAVINGS_RATE / ((1 + SAVINGS_RATE) ** term - 1)
    return pd.DataFrame(
        {
            "birth": birth,
            "start": start,
            "maturity": anniversary(start, year_of(start) + term) - 1,
            "female": rng.random(count) < 0.45,
            "segment": segment,
            "annual_premium": np.round(LOADING * cost + savings, 2),
            "disability_benefit": benefit.astype(int),
            "death_benefit": capital.astype(int),
            "survival_benefit": survival_benefit.astype(int),
            "loan_rate": loan_rate,
        }
    )
