"""The tables of the PMI book: by month, by period of 12 months, and against its budget."""

from datetime import date

import pandas as pd

from orsaflow.core.messages import Aside, BoardNote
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
        _note_claims_gap(ctx, gaps.sum() / budget["budget_claims"].sum(), moved.sum())
    unseasoned = (budget["seasons"] == "none") & (gaps.abs() > _MATERIAL * budget["budget_claims"])
    if unseasoned.any():
        note = BoardNote(
            "pmi.no_seasons",
            "The budget of yearly health cover is spread evenly over the year, so a seasonal swing in claims may have "
            "been taken for a lasting one.",
            "Nothing shows the seasons of {products:and}, so an even budget stands in. The gap to it moves the rest of "
            "the year by {moved:amount}, which is wrong if it is seasonal. Give the plan, a past year's accounts or "
            "the triangle by quarter or by month.",
            products=budget["segment"][unseasoned].unique(),
            moved=moved[unseasoned].sum(),
        )
        ctx.note("warning", note, cost=moved[unseasoned].sum())
    premium_gaps = budget["premium"] - budget["budget_premium"]
    if (far := (premium_gaps.abs() > _IMPLAUSIBLE * budget["budget_premium"])).any():
        note = BoardNote(
            "pmi.premiums_far_from_budget",
            "Some of this year's premiums for yearly health cover are over {limit:percent.0} from their budget, so the "
            "data may be wrong.",
            "This year's premiums of {products:and} are over {limit:percent.0} from their budget. Check that each row "
            "of inputs.pmi_accounts has the premiums earned in its own period.",
            products=budget["segment"][far].unique(),
            limit=_IMPLAUSIBLE,
        )
        ctx.note("warning", note, cost=premium_gaps[far].sum())


def _note_claims_gap(ctx: Context, excess: float, moved: float) -> None:
    """The claims so far exceed their budget by a share, `excess`, by which those still to come are `moved`."""
    effect = Aside(
        "The claims expected in the rest of the year move by about {moved:+amount} (pmi.year_to_date_weight). Later "
        "years follow the plan.",
        moved=moved,
    )
    if excess > 0:
        note = BoardNote(
            "pmi.claims_over_budget",
            "So far this year, the claims of yearly health cover are {share:percent} over their budget.",
            "PMI claims so far this year are {share:percent} over their budget. {effect}",
            share=excess,
            effect=effect,
        )
        ctx.note("warning", note, cost=moved)
    else:
        note = BoardNote(
            "pmi.claims_under_budget",
            "So far this year, the claims of yearly health cover are {share:percent} under their budget.",
            "PMI claims so far this year are {share:percent} under their budget. {effect}",
            share=-excess,
            effect=effect,
        )
        ctx.note("info", note, cost=moved)
