"""The PMI book: its accounts and plan as years around the valuation date, and its balance sheet."""

from dataclasses import dataclass, fields
from datetime import date

import numpy as np
import pandas as pd

from orsaflow.core.curve import Array
from orsaflow.core.errors import InputError, NotEnoughDataError

BUSINESSES = ("group", "individual")
FIGURES = ["premium", "written_premium", "new_premium", "claims", "expenses", "ceded_premium", "ceded_claims", "lives"]
YEARS_BACK = 2
_LEAP = 10  # premiums that change by this multiple in a year are more likely in another unit
_LEAST_YEARS_OF_CLAIMS, _MOST_YEARS_OF_CLAIMS = 0.005, 5.0  # the range of a plausible claims provision


def ratio(part: Array, whole: Array) -> Array:
    """`part / whole`, and 0 where there is no whole."""
    return np.divide(part, whole, out=np.zeros(np.broadcast(part, whole).shape), where=whole != 0)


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
    def surplus(self) -> float:
        """Assets less liabilities."""
        return self.own_assets + self.reinsurance_debtors - self.net_provisions - self.other_liabilities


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

    @classmethod
    def from_frame(cls, rows: pd.DataFrame, years: int) -> "Book":
        """Years 0 to `years` of what `rolling_years` gives."""
        wide = rows.pivot(index="year", columns="business").loc[0:years]
        arrays = (wide[field.name].reindex(columns=BUSINESSES, fill_value=0) for field in fields(cls))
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


def last_complete_year(day: date) -> tuple[int, float]:
    """The last calendar year that has ended by the close of `day`, and the part of the next that has run."""
    year = day.year if (day.month, day.day) == (12, 31) else day.year - 1
    end = date(year, 12, 31)
    return year, (day - end).days / (date(year + 1, 12, 31) - end).days


def rolling_years(
    accounts: pd.DataFrame, plan: pd.DataFrame | None, valuation_date: date, years: int
) -> tuple[pd.DataFrame, list[str]]:
    """The book in 12-month periods, where year 0 ends on the valuation date; and what had to stand in.

    Calendar years that have ended come from the accounts, and later ones from the plan. Within a year, a period takes
    from the two calendar years that it straddles, in proportion to time. There are at least `years`
    periods ahead, and more if the plan has them.
    """
    last, elapsed = last_complete_year(valuation_date)
    known, notes = _calendar_years(accounts, plan, last)
    first, final = int(known.index.min()), last + years + (elapsed > 0)
    start = max(first, last - YEARS_BACK)
    missing = [year for year in range(start, final + 1) if year not in known.index]
    if gaps := [year for year in missing if year < known.index.max()]:
        notes.append(f"Neither the PMI accounts nor the plan give {_listed(gaps)}: the figures are interpolated.")
    if beyond := [year for year in missing if year > known.index.max()]:
        notes.append(f"There is no PMI plan for {_listed(beyond)}: the figures of {known.index.max()} are repeated.")
    if elapsed:
        notes.append(
            f"The valuation date is not a year-end, so each 12 months of PMI business take {1 - elapsed:.0%} of one "
            f"calendar year and {elapsed:.0%} of the next. The plan stands in for the part of {last + 1} that has run."
        )
    periods = np.arange(start - last, max(years, known.index.max() - last - (elapsed > 0)) + 1)
    blended = known.apply(lambda column: np.interp(last + elapsed + periods, known.index, column))
    rows = blended.set_axis(pd.Index(periods, name="year")).stack("business").reset_index()
    return rows[["year", "business", *FIGURES]], notes


def _calendar_years(accounts: pd.DataFrame, plan: pd.DataFrame | None, last: int) -> tuple[pd.DataFrame, list[str]]:
    """A row for each calendar year given, and a column for each figure and business."""
    notes = []
    if late := sorted(set(accounts.year[accounts.year > last])):
        notes.append(f"The PMI accounts of {_listed(late)} are not used: they end after the valuation date.")
    rows = accounts[accounts.year <= last].assign(input="pmi_accounts", new_premium=0.0)
    if rows.empty:
        raise NotEnoughDataError(f"inputs.pmi_accounts has no year up to {last}, the last that has ended")
    latest = rows.year.max()
    if rows.written_premium[rows.year == latest].isna().any():
        notes.append("The PMI accounts give no written_premium: earned premiums stand in.")
    if plan is not None:
        plan = plan[plan.year > latest].assign(input="pmi_plan")
        if stale := sorted(set(plan.year[plan.year <= last])):
            notes.append(f"The PMI accounts end in {latest}: the plan stands in for {_listed(stale)}.")
        if plan.lives.isna().any():
            notes.append("Where the PMI plan gives no lives, those of the year before stand in.")
        if plan.new_premium.isna().any():
            notes.append("Where the PMI plan gives no new_premium, there are no sales and no new-business strain.")
        if rows.ceded_premium[rows.year == latest].sum() and plan.ceded_premium.isna().any():
            notes.append("The PMI accounts show reinsurance. Where the plan gives no ceded_premium, it has none.")
        rows = pd.concat([rows, plan])
    rows = rows.sort_values(["year", "business"]).reset_index(drop=True)
    _require_every_business(rows)
    rows["written_premium"] = rows.written_premium.fillna(rows.premium)
    rows["lives"] = rows.groupby("business").lives.ffill().where(rows.premium > 0, rows.lives)
    wide = rows.astype(dict.fromkeys(FIGURES, float)).pivot(index="year", columns="business", values=FIGURES)
    return wide.fillna(0.0), notes


def _require_every_business(rows: pd.DataFrame) -> None:
    """A business that vanishes from the files is more often a lost row than a closed book."""
    seen: set[str] = set()
    for (year, name), part in rows.groupby(["year", "input"]):
        if lost := sorted(seen - set(part.business)):
            raise InputError(
                f"inputs.{name}: {year} has no row for {lost[0]} business, which an earlier year has. "
                "Add one, with zeros if the business has closed."
            )
        seen.update(part.business)


def doubts_about_size(years: pd.DataFrame, balance: BalanceSheet) -> list[str]:
    """Where the balance sheet does not fit the book. `years` has the totals of `rolling_years`."""
    claims, provision = years.claims[0], balance.claims_provision
    if claims and provision and not _LEAST_YEARS_OF_CLAIMS < provision / claims < _MOST_YEARS_OF_CLAIMS:
        return [
            f"The PMI claims provision is {provision:,.0f}, against claims of {claims:,.0f} a year. Check that "
            "inputs.pmi_balance and inputs.pmi_accounts are in the same unit."
        ]
    if not provision and years.claims.any():
        return ["The PMI claims provision is 0, and stays so over the plan: the NSLT charge holds no reserve risk."]
    return []


def doubts_about_years(accounts: pd.DataFrame, plan: pd.DataFrame | None, valuation_date: date) -> list[str]:
    """Where the accounts are out of date, or the plan does not follow on from them."""
    last, _ = last_complete_year(valuation_date)
    earned = accounts[accounts.year <= last].groupby("year").premium.sum()
    latest, doubts = earned.index[-1], []
    if latest < last:
        doubts.append(f"The PMI accounts end in {latest}, though {last} has ended. Add the later years' accounts.")
    if plan is not None and len(planned := plan[plan.year > latest].groupby("year").premium.sum()):
        before, after = earned.iloc[-1], planned.iloc[0]
        if max(before, after) > _LEAP * min(before, after) > 0:
            doubts.append(
                f"PMI premiums go from {before:,.0f} in the accounts of {latest} to {after:,.0f} in the plan for "
                f"{planned.index[0]}. Check that inputs.pmi_plan and inputs.pmi_accounts are in the same unit."
            )
    return doubts


def _listed(years: list[int]) -> str:
    consecutive = len(years) > 2 and years[-1] - years[0] == len(years) - 1
    return f"{years[0]} to {years[-1]}" if consecutive else " and ".join(map(str, years))
