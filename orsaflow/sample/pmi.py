"""The sample's private medical insurance: simulated accounts, with a plan and a balance sheet that follow from them."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from orsaflow.sample.truth import VALUATION_DATE

HISTORY, PLANNED = 14, 6
INFLATION, CLAIMS_VOLATILITY, GROWTH = 0.045, 0.022, 0.02
CEDED, HANDLING = 0.10, 0.04
PAID = (0.55, 0.33, 0.08, 0.028, 0.009, 0.003, 0.0)
"""The share of a quarter's claims that is paid in that quarter, and in each later one."""


@dataclass(frozen=True)
class Business:
    """Today's lives and cost per life, and ratios to premiums. Expenses are before new-business strain."""

    lives: int
    cost: float
    loss_ratio: float
    expenses: float
    new: float


BUSINESSES = {"group": Business(17_000, 660, 0.80, 0.145, 0.12), "individual": Business(8_000, 990, 0.72, 0.225, 0.09)}
BALANCE = {  # as shares of a year's premiums
    "equities": 0.03,
    "bonds": 0.19,
    "corporate_bonds": 0.09,
    "secured_loans": 0.01,
    "cash": 0.09,
    "debtors": 0.06,
    "reinsurance_debtors": 0.005,
    "ceded_unearned_premium": 0.014,
    "unearned_premium": 0.14,
    "other_liabilities": 0.021,
}


def write_inputs(folder: Path, seed: int, scale: float, day: date = VALUATION_DATE) -> dict[str, str]:
    """Write the files, and give each input's file name."""
    generator = np.random.default_rng([seed, 2004])
    surprise = generator.normal(0, CLAIMS_VOLATILITY, HISTORY)
    accounts = pd.concat(_accounts(name, book, scale, surprise, generator) for name, book in BUSINESSES.items())
    plan = pd.concat(_plan(name, book, scale) for name, book in BUSINESSES.items())
    premium = accounts.premium[accounts.year == VALUATION_DATE.year].sum()
    triangle, unpaid = _triangle(pd.concat([accounts, plan[plan.year > VALUATION_DATE.year]]), day, generator)
    balance = {item: premium * share for item, share in BALANCE.items()}
    balance |= {"claims_provision": unpaid, "ceded_claims_provision": CEDED * unpaid}
    frames = {
        "pmi_accounts": accounts.sort_values(["year", "business"]),
        "pmi_plan": plan.sort_values(["year", "business"]),
        "pmi_balance": pd.DataFrame(balance.items(), columns=["item", "amount"]),
        "pmi_triangle": triangle,
    }
    for name, frame in frames.items():
        frame.to_csv(folder / f"{name}.csv", index=False, float_format="%.2f", lineterminator="\n")
    return {name: f"{name}.csv" for name in frames}


def _triangle(years: pd.DataFrame, day: date, generator: np.random.Generator) -> tuple[pd.DataFrame, float]:
    """Cumulative payments by quarter from 2022 to `day`, and what is truly left to pay. Claims grow evenly."""
    claims, growth = years.groupby("year").claims.sum(), (1 + INFLATION + GROWTH) ** (np.arange(4) / 4)
    ultimate = np.outer(claims.loc[2022 : VALUATION_DATE.year + 1], growth / growth.sum()).ravel()
    paid = (ultimate[:, None] * generator.dirichlet(5000 * np.array(PAID) + 1e-9, len(ultimate))).cumsum(axis=1)
    quarters, last = pd.period_range("2022Q1", periods=len(ultimate), freq="Q"), pd.Period(day, "Q")
    rows = [(quarters[at], lag, amount) for (at, lag), amount in np.ndenumerate(paid) if quarters[at] + lag <= last]
    cells = pd.DataFrame(rows, columns=["origin", "development", "paid"])
    return cells, ultimate[quarters <= last].sum() - cells.groupby("origin").paid.last().sum()


def _years(name: str, book: Business, scale: float, ahead: np.ndarray) -> pd.DataFrame:
    lives = np.ceil(book.lives * scale * (1 + GROWTH) ** ahead).astype(int)
    return pd.DataFrame({"year": VALUATION_DATE.year + ahead, "business": name, "lives": lives})


def _accounts(
    name: str, book: Business, scale: float, surprise: np.ndarray, generator: np.random.Generator
) -> pd.DataFrame:
    """Each year is priced on the last one's cost, so it misses that year's surprise, and has its own error too."""
    rows = _years(name, book, scale, np.arange(1 - HISTORY, 1))
    level = np.cumsum(np.log1p(INFLATION) + surprise)
    claims = rows.lives * book.cost * np.exp(level - level[-1])
    premium = claims * np.exp(generator.normal(0, 0.015, HISTORY) - surprise) / book.loss_ratio
    return rows.assign(
        premium=premium,
        written_premium=premium * 1.01,
        claims=claims,
        expenses=premium * (book.expenses + 0.3 * book.new - CEDED * 0.15),
        ceded_premium=CEDED * premium,
        ceded_claims=CEDED * claims,
        first_estimate=claims * (1 + HANDLING) * np.exp(generator.normal(0, 0.008, HISTORY)),
    )


def _plan(name: str, book: Business, scale: float) -> pd.DataFrame:
    """From the budget of the year just ended, so that an earlier quarter can be valued too."""
    ahead = np.arange(PLANNED + 1)
    rows = _years(name, book, scale, ahead)
    claims = rows.lives * book.cost * (1 + INFLATION) ** ahead
    premium = claims / book.loss_ratio
    return rows.assign(
        premium=premium,
        new_premium=book.new * premium,
        claims=claims,
        expenses=premium * (book.expenses - CEDED * 0.15),
        ceded_premium=CEDED * premium,
        ceded_claims=CEDED * claims,
    )
