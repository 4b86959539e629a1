"""The tables of the PMI book: by month, by period of 12 months, and against its budget."""

from datetime import date

import pandas as pd

from orsaflow.core.formats import amount, listing, percent, signed
from orsaflow.engine.context import Context
from orsaflow.store import dictionary
from orsaflow.subjects.pmi import periods
from orsaflow.subjects.pmi.book import rolling_years
from orsaflow.subjects.pmi.doubts import doubts_about_years
from orsaflow.subjects.pmi.months import monthly_book
from orsaflow.subjects.pmi.triangle import first_day

_MATERIAL = 0.01  # of the claims budgeted so far
_IMPLAUSIBLE = 0.25


def numbered_months(days: pd.Series) -> pd.Series:
    """The number of each day's month."""
    days = pd.to_datetime(days)
    return (12 * days.dt.year + days.dt.month - 1).astype(int)


def read_months(ctx: Context) -> pd.DataFrame:
    """The table `pmi_months`, as a `MonthlyBook` has it."""
    rows = ctx.frame("pmi_months")
    return rows.assign(month=numbered_months(rows["month"]))


def read_origins(ctx: Context) -> pd.DataFrame | None:
    """The triangle's periods of treatment, as `monthly_book` takes them."""
    if not ctx.has("pmi_origins"):
        return None
    rows = ctx.frame("pmi_origins").rename(columns={"ultimate": "claims"})
    return rows.assign(first=numbered_months(rows["origin"]), months=ctx.value("SELECT months FROM pmi_reserve"))


def closed_accounts(ctx: Context) -> pd.DataFrame:
    """The accounts of the years that have ended, by year and part of the book."""
    day: date = ctx.study.valuation_date
    rows = periods.whole_years(periods.ended(periods.as_periods(ctx.frame("pmi_accounts")), day))
    rows["catastrophe_claims"] = rows["catastrophe_claims"].fillna(0.0)
    rows["lacks_first_estimate"] = rows["first_estimate"].isna()
    rows["first_estimate"] = rows["first_estimate"].fillna(rows["claims"] - rows["catastrophe_claims"])
    return periods.by_year(rows, "catastrophe_claims", "first_estimate", "lacks_first_estimate")


def write_book(ctx: Context) -> None:
    """Lay the accounts and the plan out by month, and say what had to stand in."""
    day = ctx.study.valuation_date
    accounts = ctx.frame("pmi_accounts")
    plan = ctx.frame("pmi_plan") if ctx.has("pmi_plan") else None
    weight = ctx.study.pmi.year_to_date_weight
    sales = ctx.study.pmi.risks.new_business
    strain = sales.strain * (sales.enabled and not sales.in_plan)
    book = monthly_book(accounts, plan, day, ctx.study.pmi.horizon, read_origins(ctx), weight, strain)
    ctx.note("fallback", *book.notes)
    ctx.note("warning", *doubts_about_years(accounts, plan, day))
    ctx.write("pmi_months", book.months.assign(month=book.months["month"].map(first_day)))
    ctx.write("pmi_book", rolling_years(book.months, day)[list(dictionary.tables()["pmi_book"].columns)])
    ctx.write("pmi_budget", book.budget)
    _note_budget(ctx, book.budget)


def _note_budget(ctx: Context, budget: pd.DataFrame) -> None:
    gaps = budget["claims"] - budget["budget_claims"]
    moved = (budget["claims_factor"] - 1) * budget["budget_claims"] * (12 / budget["months"] - 1)
    if abs(gaps.sum()) > _MATERIAL * budget["budget_claims"].sum() > 0:
        ctx.note(
            "warning" if gaps.sum() > 0 else "info",
            f"PMI claims so far this year are {percent(abs(gaps.sum()) / budget['budget_claims'].sum())} "
            f"{'over' if gaps.sum() > 0 else 'under'} their budget. The claims expected in the rest of the year move "
            f"by about {signed(amount(moved.sum()))} (pmi.year_to_date_weight). Later years follow the plan.",
            cost=moved.sum(),
        )
    unseasoned = (budget["seasons"] == "none") & (gaps.abs() > _MATERIAL * budget["budget_claims"])
    if unseasoned.any():
        ctx.note(
            "warning",
            f"Nothing shows the seasons of {listing(budget['segment'][unseasoned].unique())}, so an even budget "
            f"stands in. The gap to it moves the rest of the year by {amount(moved[unseasoned].sum())}, which is wrong "
            "if it is seasonal. Give the plan, a past year's accounts or the triangle by quarter or by month.",
            cost=moved[unseasoned].sum(),
        )
    premium_gaps = budget["premium"] - budget["budget_premium"]
    if (far := (premium_gaps.abs() > _IMPLAUSIBLE * budget["budget_premium"])).any():
        ctx.note(
            "warning",
            f"This year's premiums of {listing(budget['segment'][far].unique())} are over {percent(_IMPLAUSIBLE, 0)} "
            "from their budget. Check that each row of inputs.pmi_accounts has the premiums earned in its own period.",
            cost=premium_gaps[far].sum(),
        )
