"""The products that a simulated insurer sells, the contracts that it sold, and their prices."""

from collections.abc import Sequence
from datetime import date
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from orsaflow.sample import amounts, truth
from orsaflow.sample.days import Days, age_on, anniversary, new_year, number, year_of

LAST_AGE = 65
SAVINGS_RATE = 0.02
PANDEMIC_YEAR = 2022
_NO_LIMIT = 100_000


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

    # Its sales.
    first_sale: int = 1978
    sales_growth: float = 0.02  # a force

    # More terms, under the study's names.
    premium_follows: Literal["level", "age", "loan_balance"] = "level"
    premium_frequency: int = 0  # day by day
    cover_growth: float = 0.0
    renewal_date: str = ""  # each contract's own anniversary
    notice_days: int = 1
    incapacity_months: int = 0  # no limit
    benefit_after_transfer: float = 1.0

    # What only the files show. A multiple by policy year starts with the first, and is 1 after the last.
    selection: tuple[float, ...] = ()  # of incidence and of active lives' mortality
    early_lapses: tuple[float, ...] = ()
    partial: float = 0.0  # the share of claims that pay a part of the benefit
    transfer_at_limit: float = 0.0  # the share transferred, of the claims that reach `incapacity_months`
    past_rise: float = 0.0  # of incidence, in each year up to the valuation date

    # What the study states under `experience`.
    future_rises: tuple[float, ...] = ()  # of incidence, by year
    pandemic: float = 1.0  # the multiple of incidence and of active lives' mortality in PANDEMIC_YEAR

    def terms(self) -> dict[str, Any]:
        """What a study states of it under `products`."""
        stated = {key: getattr(self, key) for key in ("deferred_days", "benefit_months", "indexation")}
        stated = {key: value for key, value in (stated | {"boundary": "renewal" * self.renewable}).items() if value}
        stated |= {key: getattr(self, key) for key in _MORE_TERMS if getattr(self, key) != self._field_defaults[key]}
        if self.premium_follows == "age":
            stated["premium_by_age"] = dict(amounts.PRICES)
        return stated


_MORE_TERMS = (
    "premium_follows",
    "premium_frequency",
    "cover_growth",
    "renewal_date",
    "notice_days",
    "incapacity_months",
    "benefit_after_transfer",
)
_KEPT_WITH_EACH_CONTRACT = (
    "deferred_days",
    "indexation",
    "renewable",
    "recovery",
    "lapse",
    "reporting_days",
    "trend",
    "premium_frequency",
    "cover_growth",
    "notice_days",
    "benefit_after_transfer",
    "partial",
    "transfer_at_limit",
)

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
    place_in_sales = rng.random(count)
    days_old = ((18 + 44 * rng.beta(2, 2, count)) * truth.DAYS_A_YEAR).astype(int) + 1
    female = rng.random(count) < truth.WOMEN
    table = pd.DataFrame(products)
    segment = rng.choice(len(table), count, p=table.share / table.share.sum())

    start, anniversary_of = np.zeros(count, int), np.zeros(count, int)
    for position, product in enumerate(products):
        own = segment == position
        start[own] = _day_of_sale(product, place_in_sales[own])
        common = product.renewal_date and number(date.fromisoformat(f"2000-{product.renewal_date}"))
        anniversary_of[own] = common or start[own]
    birth = start - days_old
    age = age_on(birth, start)

    kind = {column: table[column].to_numpy()[segment] for column in table.select_dtypes(["number", "bool"])}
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
    lives = {
        "birth": birth,
        "start": start,
        "maturity": anniversary(start, year_of(start) + term) - 1,
        "anniversary_of": anniversary_of,
        "female": female,
        "segment": segment,
        "disability_benefit": benefit.astype(int),
        "death_benefit": capital.astype(int),
        "survival_benefit": survival_benefit.astype(int),
        "loan_rate": loan_rate,
        "premium_by_age": (table.premium_follows == "age").to_numpy()[segment],
        "premium_on_balance": (table.premium_follows == "loan_balance").to_numpy()[segment],
        "longest_claim": kind["deferred_days"] + _days(kind["benefit_months"]),
        "longest_incapacity": _days(kind["incapacity_months"]),
        "incidence": kind["incidence"] * np.take(truth.BY_SEX["incidence"], female),
        "mortality": np.take(truth.BY_SEX["mortality"], female),
    } | {key: kind[key] for key in _KEPT_WITH_EACH_CONTRACT}

    # A premium that moves equals the level one near mid-term. The row holds today's, or the last before maturity.
    mid_term = start + (0.45 * term * truth.DAYS_A_YEAR).astype(int)
    today = np.clip(amounts.TODAY, start, lives["maturity"])
    moved = amounts.tariff(lives, today) / amounts.tariff(lives, mid_term)
    return pd.DataFrame(lives | {"annual_premium": np.round((kind["loading"] * cost + savings) * moved, 2)})


def _day_of_sale(product: Cover, place: truth.Floats) -> Days:
    """The day by which a share of all the product's sales is made."""
    first, last = new_year(product.first_sale), number(truth.LAST_DATE)
    growth = product.sales_growth / truth.DAYS_A_YEAR
    return first + (np.log1p(place * np.expm1(growth * (last + 1 - first))) / growth).astype(int)


def _days(months: Days) -> Days:
    """A limit in days. No months is no limit."""
    return np.where(months > 0, np.rint(months * truth.DAYS_A_YEAR / 12).astype(int), _NO_LIMIT)
