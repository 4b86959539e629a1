"""The sample's yearly medical cover: simulated accounts and claims, with the plan and provisions that follow."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from orsaflow.sample.truth import VALUATION_DATE

HISTORY, PLANNED = 14, 6
FIRST_BY_QUARTER = 2022  # the year from which the accounts and the triangle are by quarter
INFLATION, CLAIMS_VOLATILITY, GROWTH = 0.045, 0.022, 0.02
CEDED, COMMISSION, HANDLING, STRAIN = 0.10, 0.15, 0.04, 0.3
SEASONS = (0.262, 0.25, 0.226, 0.262)
"""Each quarter's share of a year's claims."""
PAID = (0.55, 0.33, 0.08, 0.028, 0.009, 0.003, 0.0)
"""The share of a quarter's claims that is paid in that quarter, and in each later one."""
_OF_CLAIMS = ["claims", "ceded_claims", "first_estimate"]
_OF_PREMIUMS = ["premium", "written_premium", "expenses", "ceded_premium", "reinsurance_commission"]


@dataclass(frozen=True)
class YearlyCover:
    """Today's lives and cost per life, and ratios to premiums. Expenses are before new-business strain.

    It renews in the month `renews_in`, with `notice_days`. Its premiums are paid monthly, or for a year `in_advance`.
    """

    business: str
    lives: int
    cost: float
    loss_ratio: float
    expenses: float
    new: float
    renews_in: int = 1
    notice_days: int = 1
    in_advance: bool = False

    def terms(self) -> dict[str, object]:
        """As the study states them."""
        return {"renewal_date": f'"{self.renews_in:02}-01"', "notice_days": self.notice_days}

    def years_unearned(self, day: date) -> float:
        """At the end of a month."""
        return (self.renews_in - 1 - day.month) % 12 / 12 * self.in_advance


PRODUCTS = {
    "company medical": YearlyCover("group", 17_000, 660, 0.80, 0.145, 0.12, notice_days=61),
    "family medical": YearlyCover("individual", 6_000, 1_200, 0.72, 0.225, 0.09),
    "dental": YearlyCover("individual", 2_000, 360, 0.70, 0.235, 0.09, renews_in=7, in_advance=True),
}


def write_inputs(folder: Path, seed: int, scale: float, day: date = VALUATION_DATE) -> dict[str, str]:
    """Write the files, and give each input's file name."""
    generator = np.random.default_rng([seed, 2004])
    surprise = generator.normal(0, CLAIMS_VOLATILITY, HISTORY + 1)
    years = pd.concat(_accounts(name, scale, surprise, generator) for name in PRODUCTS)
    quarters = _by_quarter(years[years.year >= FIRST_BY_QUARTER])
    payments = quarters.claims.to_numpy()[:, None] * generator.dirichlet(5000 * np.array(PAID) + 1e-9, len(quarters))
    quarters_ago = 4 * (day.year - quarters.year) + day.month // 3 - quarters.quarter
    has_ended = (quarters_ago >= 0).to_numpy()
    triangle = _triangle(quarters[has_ended], payments[has_ended], quarters_ago[has_ended])
    accounts = pd.concat([years[years.year < FIRST_BY_QUARTER], quarters[has_ended]]).astype({"quarter": "Int64"})
    frames = {
        "pmi_accounts": accounts.sort_values(["year", "quarter", "segment"]),
        "pmi_plan": pd.concat(_plan(name, scale) for name in PRODUCTS).sort_values(["year", "segment"]),
        "pmi_balance": _balance(quarters[has_ended], triangle, day),
        "pmi_triangle": triangle,
    }
    for name, frame in frames.items():
        frame.to_csv(folder / f"{name}.csv", index=False, float_format="%.2f", lineterminator="\n")
    return {name: f"{name}.csv" for name in frames}


def _by_quarter(years: pd.DataFrame) -> pd.DataFrame:
    rows = years.merge(pd.DataFrame({"quarter": [1, 2, 3, 4]}), how="cross")
    rows[_OF_PREMIUMS] /= 4
    rows[_OF_CLAIMS] = rows[_OF_CLAIMS].mul(np.take(SEASONS, rows.quarter - 1), axis=0)
    return rows


def _triangle(quarters: pd.DataFrame, payments: np.ndarray, quarters_ago: pd.Series) -> pd.DataFrame:
    """Cumulative payments by product and quarter."""
    cells = [
        (row.segment, f"{row.year}Q{row.quarter}", lag, paid)
        for row, own, ago in zip(quarters.itertuples(), payments, quarters_ago, strict=True)
        for lag, paid in enumerate(own.cumsum()[: ago + 1])
    ]
    return pd.DataFrame(cells, columns=["segment", "origin", "development", "paid"])


def _balance(quarters: pd.DataFrame, triangle: pd.DataFrame, day: date) -> pd.DataFrame:
    """What is truly left to pay, and the premiums received in advance. The assets are in the list of holdings."""
    paid = triangle.groupby(["segment", "origin"]).paid.last().groupby("segment").sum()
    rows = []
    for name, own in quarters.groupby("segment"):
        unearned = 4 * own.premium.iloc[-1] * PRODUCTS[str(name)].years_unearned(day)
        for item, amount in {"claims_provision": own.claims.sum() - paid[name], "unearned_premium": unearned}.items():
            rows += [(name, item, amount), (name, f"ceded_{item}", CEDED * amount)] * bool(amount)
    return pd.DataFrame(rows, columns=["segment", "item", "amount"])


def _years(name: str, scale: float, ahead: np.ndarray) -> pd.DataFrame:
    product = PRODUCTS[name]
    lives = np.ceil(product.lives * scale * (1 + GROWTH) ** ahead).astype(int)
    return pd.DataFrame(
        {"year": VALUATION_DATE.year + ahead, "segment": name, "business": product.business, "lives": lives}
    )


def _with_reinsurance(rows: pd.DataFrame) -> pd.DataFrame:
    commission = COMMISSION * CEDED * rows.premium
    return rows.assign(
        expenses=rows.expenses - commission,
        ceded_premium=CEDED * rows.premium,
        ceded_claims=CEDED * rows.claims,
        reinsurance_commission=commission,
    )


def _accounts(name: str, scale: float, surprise: np.ndarray, generator: np.random.Generator) -> pd.DataFrame:
    """Up to the year after the valuation date. Each year is priced on the last one's cost, so it misses that year's
    surprise, and has its own error too."""
    product = PRODUCTS[name]
    rows = _years(name, scale, np.arange(1 - HISTORY, 2))
    level = np.cumsum(np.log1p(INFLATION) + surprise)
    claims = rows.lives * product.cost * np.exp(level - level[-2])
    premium = claims * np.exp(generator.normal(0, 0.015, len(rows)) - surprise) / product.loss_ratio
    rows = rows.assign(
        premium=premium,
        written_premium=premium * 1.01,
        claims=claims,
        expenses=premium * (product.expenses + STRAIN * product.new),
        first_estimate=claims * (1 + HANDLING) * np.exp(generator.normal(0, 0.008, len(rows))),
    )
    return _with_reinsurance(rows)


def _plan(name: str, scale: float) -> pd.DataFrame:
    """From the budget of the year just ended, so that an earlier quarter can be valued too."""
    product = PRODUCTS[name]
    ahead = np.arange(PLANNED + 1)
    rows = _years(name, scale, ahead)
    claims = rows.lives * product.cost * (1 + INFLATION) ** ahead
    premium = claims / product.loss_ratio
    rows = rows.assign(
        premium=premium, new_premium=product.new * premium, claims=claims, expenses=premium * product.expenses
    )
    return _with_reinsurance(rows)
