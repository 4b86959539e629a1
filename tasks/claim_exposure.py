"""The days spent in claim, and the years for which the claims base is complete."""

from datetime import date
from typing import Literal

import pandas as pd

from orsaflow.actuarial.experience import periods, spells
from orsaflow.actuarial.experience.day_count import exposure_by_age_and_year, sql_date
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage

STATED, NO_CLAIM = "the study says so", "it holds no claim"


@stage("valuation_date", "first_year", "experience.complete_from.claims")
def claim_exposure(ctx: Context) -> None:
    """Count the days in claim by age and year, and decide for which years the claims are complete."""
    today = ctx.study.valuation_date
    known = spells.disability_spells(today)
    days = {
        since: ctx.query(exposure_by_age_and_year(known, since, "last_date", None, today))
        for since in ("start_date", "entry_date")
    }
    ctx.write("claim_days", pd.concat(cells.assign(since=since) for since, cells in days.items()))
    opened = _opening_year(ctx, known, days["entry_date"])
    years, why = _complete_years(ctx, opened)
    row = {"first_year": years.start, "last_year": years.stop - 1, "reason": why, "opened": opened}
    ctx.write("claim_years", pd.DataFrame([row]))


def _opening_year(ctx: Context, known: str, days: pd.DataFrame) -> int | None:
    ended = f"last_date < {sql_date(ctx.study.valuation_date)}"
    ends = ctx.query(spells.events_by_year(known, "last_date", ended)).set_index("year")
    year = periods.first_recorded_year(ends, days.groupby("year").days.sum())
    if not year:
        return None
    entries = ctx.query(spells.events_by_year(known, "entry_date")).set_index("year")["count"]
    strays = entries.loc[: year - 1].sum() < 0.01 * entries.get(year, 0)
    return None if strays else year


def _complete_years(ctx: Context, opened: int | None) -> tuple[range, str]:
    study, today = ctx.study, ctx.study.valuation_date
    if stated := study.experience.complete_from.claims:
        return range(max(stated, study.first_year or 0), today.year + 1), STATED
    # An extract by date of onset has its first entries a deferred period into its first year, and is still whole.
    usual = ctx.value("SELECT quantile_disc(greatest(entry_date, start_date) - start_date, 0.5) FROM claims") or 0
    day = "greatest(entry_date, start_date)"
    entries = ctx.query(spells.events_by_year("claims", day, f"{day} <= {sql_date(today)}")).set_index("year")
    entries["first_day"] = (entries.first_day - usual).clip(lower=1)
    if entries.empty:
        return range(0), NO_CLAIM
    since = study.first_year or int(entries.index[0])
    if since > today.year:
        return range(0), STATED
    years = periods.years_of_claims(entries, since, bool(study.first_year), today)
    if opened and opened > years.start:
        return range(opened, years.stop), "next to none of its claims ended earlier"
    if years.start > since:
        return years, "it holds few of the claims of earlier years"
    return years, STATED if study.first_year else "its first claim is of then"


def days_in_claim(ctx: Context, since: Literal["start_date", "entry_date"]) -> pd.DataFrame:
    """The `days` by `age` and `year`, from each claim's onset or from its entry into the base."""
    return ctx.query("SELECT age, year, days FROM claim_days WHERE since = ? ORDER BY ALL", [since])


def complete_claims(ctx: Context) -> tuple[range, str]:
    """The years for which the claims base is complete, and why."""
    ((first, last, why),) = ctx.db.execute("SELECT first_year, last_year, reason FROM claim_years").fetchall()
    return range(first, last + 1), why


def extract_opening(ctx: Context) -> date | None:
    """The day from which the claims base records ends, if it has claims open before then but next to no ends."""
    year = ctx.value("SELECT opened FROM claim_years")
    return date(year, 1, 1) if year else None
