"""Claims volatility from the insurer's own accounts, and its back-test. The method is ours.

The business is repriced each year, so a year's surprise is its claims against last year's cost per life, raised by the
usual inflation. Cost per life does not depend on the price charged, which keeps pricing errors out of the measure.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from orsaflow.core.rules import Usp
from orsaflow.subjects.pmi.model import PAPER_CLAIMS_DEVIATION, Z_995
from orsaflow.subjects.pmi.periods import PART

PAPER_VOLATILITY = PAPER_CLAIMS_DEVIATION / Z_995
BAND = 0.90
FEWEST_CHANGES = 4


def cost_growth(accounts: pd.DataFrame, excluded: Collection[int] = ()) -> pd.Series:
    """The log growth of claims per life by year, at a constant mix of the parts of the book.

    Catastrophe claims are left out. A year counts only if it and the one before are both there.
    """
    rows = accounts.assign(claims=accounts.claims - accounts.catastrophe_claims.fillna(0))
    rows = rows[~rows.year.isin(excluded) & (rows.lives > 0) & (rows.claims > 0)]
    before = rows.assign(year=rows.year + 1, cost=rows.claims / rows.lives)[["year", *PART, "cost"]]
    pairs = rows.merge(before, on=["year", *PART])
    totals = pairs.assign(unchanged=pairs.cost * pairs.lives).groupby("year")[["claims", "unchanged"]].sum()
    return np.log((totals.claims / totals.unchanged).astype(float))


def loss_ratio_volatility(accounts: pd.DataFrame, excluded: Collection[int] = ()) -> float:
    """The standard deviation of the yearly loss ratios about their trend, as a share of their mean.

    It holds the errors of pricing as well as the surprises in claims. Catastrophe claims are left out.
    """
    years = accounts[~accounts.year.isin(excluded)].groupby("year")[["premium", "claims", "catastrophe_claims"]].sum()
    ratios = ((years.claims - years.catastrophe_claims) / years.premium)[years.premium > 0]
    if len(ratios) <= FEWEST_CHANGES or not ratios.mean():
        return 0.0
    residuals = ratios - np.polynomial.Polynomial.fit(ratios.index, ratios, 1)(ratios.index.to_numpy())
    return float(residuals.std(ddof=2) / ratios.mean())


@dataclass(frozen=True)
class Volatility:
    """The yearly standard deviation of claims: as observed, with its 95% interval, and as used."""

    changes: int
    observed: float | None
    lower: float | None
    upper: float | None
    credibility: float
    used: float


def claims_volatility(growth: pd.Series, usp: Usp) -> Volatility:
    """The observed volatility, blended with the paper's by the law's credibility for so many years of accounts."""
    from scipy.special import chdtri

    changes = len(growth)
    if changes < FEWEST_CHANGES:
        return Volatility(changes, None, None, None, 0.0, PAPER_VOLATILITY)
    observed, credibility = float(growth.std(ddof=1)), usp.credibility_for(changes + 1)
    lower, upper = observed * np.sqrt((changes - 1) / chdtri(changes - 1, [0.025, 0.975]))
    used = credibility * observed + (1 - credibility) * PAPER_VOLATILITY
    return Volatility(changes, observed, float(lower), float(upper), credibility, used)


def back_test(growth: pd.Series, usp: Usp, fixed: float | None = None) -> pd.DataFrame:
    """Each year against the 90% band that the years before it would have given; `fixed` replaces the calibration."""
    rows = []
    for count in range(FEWEST_CHANGES, len(growth)):
        past, actual = growth.iloc[:count], growth.iloc[count]
        sigma = claims_volatility(past, usp).used if fixed is None else fixed
        spread = sigma * math.sqrt(1 + 1 / count)  # the usual inflation is an estimate too
        half, error = NormalDist().inv_cdf(0.5 + BAND / 2) * spread, actual - past.mean()
        rates = np.expm1([actual, past.mean(), past.mean() - half, past.mean() + half])
        rows.append((growth.index[count], *rates, abs(error) > half + 1e-12, error > Z_995 * spread + 1e-12))
    return pd.DataFrame(rows, columns=["year", "actual", "expected", "lower", "upper", "outside", "beyond_995"])


def back_test_p_value(outside: int, years: int) -> float:
    """The binomial chance of so many years outside the band, or more, if the volatility were right."""
    return sum(math.comb(years, k) * (1 - BAND) ** k * BAND ** (years - k) for k in range(outside, years + 1))
