"""The study's settings, its rows and its curve."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import yaml

STUDY_FILE = Path(__file__).parent / "study" / "study.yaml"
STUDY = yaml.safe_load(STUDY_FILE.read_text())
TREATY = SimpleNamespace(**STUDY["reinsurance"]["quota"])
OPENING_DAY = pd.Timestamp(STUDY["valuation_date"]) + pd.Timedelta(days=1)

DAYS_IN_YEAR = 365.25
DAYS_IN_MONTH = DAYS_IN_YEAR / 12
YEARS = 18  # by when every contract has ended, those of the plan included
MONTHS = 12 * YEARS
MID_MONTHS = (np.arange(MONTHS) + 0.5) / 12
MONTH_ENDS = (np.arange(MONTHS) + 1) / 12


def table(name):
    rows = pd.read_csv(STUDY_FILE.parent / f"{name}.csv")
    return rows.assign(**{column: pd.to_datetime(rows[column]) for column in rows if column.endswith("_date")})


def rows_of(name):
    """Each row, with None in its empty cells."""
    rows = table(name).astype(object)
    return [SimpleNamespace(**row) for row in rows.where(rows.notna(), None).to_dict("records")]


def months_between(first, last):
    return round((last - first).days / DAYS_IN_MONTH)


def day_after(day):
    return day + pd.Timedelta(days=1)


@cache
def terms_of(segment):
    """A product's terms, with the study's and then the documented defaults where it states none."""
    defaults = {"boundary": "maturity", "benefit_months": None, "indexation": 0, "premium_waiver": True}
    product = STUDY["products"][segment]
    terms = defaults | STUDY["experience"] | STUDY["valuation"] | product
    terms["expenses"] = SimpleNamespace(**STUDY["valuation"]["expenses"] | product.get("expenses", {}))
    return SimpleNamespace(**terms)


@dataclass(frozen=True)
class Curve:
    """Annual spot rates, with a constant forward rate between maturities."""

    maturities: np.ndarray
    rates: np.ndarray

    def discount(self, years):
        log_discounts = -self.maturities * np.log(1 + self.rates)
        return np.exp(np.interp(years, [0, *self.maturities], [0, *log_discounts]))

    def spot(self, years):
        return self.discount(years) ** (-1 / years) - 1

    def seen_from(self, year):
        """The curve that this one implies for a later year-end."""
        terms = np.arange(1, YEARS - year + 1)
        return Curve(terms, (self.discount(year) / self.discount(year + terms)) ** (1 / terms) - 1)


CURVE = Curve(table("curve").maturity.to_numpy(), table("curve").rate.to_numpy())
