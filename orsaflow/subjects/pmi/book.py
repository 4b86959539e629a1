"""The PMI book as the five-year model takes it: in years around the valuation date, with its balance sheet."""

from dataclasses import dataclass, fields
from datetime import date

import numpy as np
import pandas as pd

from orsaflow.core.curve import Array
from orsaflow.core.day_count import months_ended
from orsaflow.subjects.pmi.periods import AMOUNTS, BUSINESSES

YEARS_BACK = 2
DIGITS = 6
"""Those that a sum of months keeps, so that a year is again what its row said."""


@dataclass(frozen=True)
class BalanceSheet:
    """The business's assets and liabilities at the valuation date."""

    equities: float = 0
    bonds: float = 0
    corporate_bonds: float = 0
    secured_loans: float = 0
    property_held: float = 0
    cash: float = 0
    debtors: float = 0
    reinsurance_debtors: float = 0
    ceded_claims_provision: float = 0
    ceded_unearned_premium: float = 0
    claims_provision: float = 0
    unearned_premium: float = 0
    other_liabilities: float = 0

    @classmethod
    def from_frame(cls, rows: pd.DataFrame) -> "BalanceSheet":
        """From rows of `item` and `amount`; rows of the same item add up."""
        return cls(**rows.groupby("item").amount.sum().rename({"property": "property_held"}).to_dict())

    @property
    def reinsurance_balance(self) -> float:
        """All that the reinsurers owe."""
        return self.reinsurance_debtors + self.ceded_claims_provision + self.ceded_unearned_premium

    @property
    def net_claims_provision(self) -> float:
        """The claims provision less the reinsurers' share."""
        return self.claims_provision - self.ceded_claims_provision

    @property
    def net_provisions(self) -> float:
        """Technical provisions less the reinsurers' share."""
        return self.net_claims_provision + self.unearned_premium - self.ceded_unearned_premium

    @property
    def own_assets(self) -> float:
        """Assets other than what reinsurers owe."""
        invested = self.equities + self.bonds + self.corporate_bonds + self.secured_loans + self.property_held
        return invested + self.cash + self.debtors

    @property
    def listed_assets(self) -> float:
        """All but the reinsurers' share of the provisions."""
        return self.own_assets + self.reinsurance_debtors

    @property
    def surplus(self) -> float:
        """Assets less liabilities."""
        return self.listed_assets - self.net_provisions - self.other_liabilities


@dataclass(frozen=True)
class Book:
    """Gross figures as arrays of year by business. Year 0 is the last 12 months, and the plan follows."""

    premium: Array
    new_premium: Array
    claims: Array
    expenses: Array
    ceded_premium: Array
    ceded_claims: Array
    lives: Array
    commission: Array | float = 0.0
    """What the study's quota shares pay back. The commission of the accounts' reinsurers has lowered `expenses`."""

    @classmethod
    def from_frame(cls, rows: pd.DataFrame, years: int) -> "Book":
        """Years 0 to `years` of what `rolling_years` gives."""
        wide = rows.pivot(index="year", columns="business").loc[0:years]
        names = (field.name for field in fields(cls) if field.name != "commission")
        arrays = (wide[name].reindex(columns=BUSINESSES, fill_value=0) for name in names)
        return cls(*(array.to_numpy(float) for array in arrays))

    @property
    def years(self) -> int:
        """The number of years planned."""
        return len(self.premium) - 1

    @property
    def net_premium(self) -> Array:
        """Earned premiums after reinsurance."""
        return self.premium - self.ceded_premium

    @property
    def net_claims(self) -> Array:
        """Incurred claims after reinsurance."""
        return self.claims - self.ceded_claims

    def growth(self, figure: Array) -> Array:
        """Each year's total of a figure against year 0's; 1 throughout if year 0 had none."""
        total = figure.sum(axis=1)
        return total / total[0] if total[0] else np.ones(len(total))


def rolling_years(months: pd.DataFrame, valuation_date: date) -> pd.DataFrame:
    """The rows of a `MonthlyBook` by business and period of 12 months, where year 0 ends on the valuation date."""
    rows = months.assign(year=(months["month"] - months_ended(valuation_date)) // 12 + 1, lives=months["lives"] / 12)
    is_whole = rows.groupby("year")["month"].transform("nunique") == 12
    rows = rows[is_whole & (rows["year"] >= -YEARS_BACK)]
    return rows.groupby(["year", "business"])[[*AMOUNTS, "lives"]].sum().round(DIGITS).reset_index()
