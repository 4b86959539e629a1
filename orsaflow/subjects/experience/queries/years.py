"""The years for which each base is complete, and those that set a level."""

from datetime import date

import pandas as pd

from orsaflow.core.day_count import DAYS_IN_YEAR, close_in_years, sql_date
from orsaflow.core.errors import NotEnoughDataError
from orsaflow.core.messages import Aside, Note
from orsaflow.core.remarks import span
from orsaflow.engine.context import Context
from orsaflow.subjects.experience import periods
from orsaflow.subjects.experience.bases import NO_SEGMENT
from orsaflow.subjects.experience.calendar_trend import LONGEST_HISTORY
from orsaflow.subjects.experience.queries import spells
from orsaflow.subjects.experience.queries.tables import some

LEVEL = ("valuation_date", "experience.level_years", "experience.reporting_lag_months", "experience.exclude_years")
STATED, NO_CLAIM = "the study says so", "it holds no claim"
_TELLING_CLAIMS = 10
_TELLING_IN_A_SEGMENT = 30
_WHY_NONE = {
    "next to none of its contracts ended earlier": Aside(" Give the contracts that ended in at least one whole year."),
    "next to none of its claims ended earlier": Aside(" Give the claims that ended in at least one whole year."),
}
_TELLING_EXPOSURE = 500
"""Years of cover in which some contract would have ended."""


def decide_years(ctx: Context) -> None:
    """Decide for which years each base is complete."""
    found = {}
    if ctx.has("claim_years"):
        found["claims"] = complete_claims(ctx)
    if ctx.has("classes"):
        found["classes"] = _complete_classes(ctx)
    if ctx.has("exposure"):
        found["individuals"] = _complete_individuals(ctx)
    if "claims" in found and found["claims"][1] == NO_CLAIM:
        others = [years.start for name, (years, _) in found.items() if years and name != "claims"]
        year = ctx.study.valuation_date.year
        found["claims"] = range(min(others, default=year), year + 1), NO_CLAIM
    rows = [(name, years[0], years[-1], why) for name, (years, why) in found.items() if years]
    ctx.write("observed_years", pd.DataFrame(rows, columns=["input", "first_year", "last_year", "reason"]))
    if excluded := sorted(set(ctx.study.experience.exclude_years)):
        ctx.note("info", _exclusion_note(excluded))
    _note_complete_years(ctx, found)


def _exclusion_note(excluded: list[int]) -> Note:
    return Note(
        "experience.years_excluded",
        "No rate of the valuation rests on {years:and} (experience.exclude_years), nor continuance on the claims that "
        "began then. The history on which the own shocks are calibrated keeps those years.",
        years=excluded,
    )


def _note_complete_years(ctx: Context, found: dict[str, tuple[range, str]]) -> None:
    for name, (years, why) in found.items():
        if not years:
            note = Note(
                "experience.no_complete_year",
                "The {base} base has no complete year, so no rate is counted against it.{remedy}",
                base=name,
                remedy=_WHY_NONE.get(why, ""),
            )
            ctx.note("warning", note)
        elif why != STATED:
            note = Note(
                "experience.complete_years",
                "The {base} base is taken as complete for {years}: {why}. If it is complete from another year, set "
                "experience.complete_from.{base}.",
                base=name,
                years=span(years),
                why=why,
            )
            ctx.note("info", note)
        if years and years[-1] < periods.last_whole_year(ctx.study.valuation_date):
            note = Note(
                "experience.base_stops_early",
                "The {base} base stops in {year}, before the valuation date. Check the extract.",
                base=name,
                year=years[-1],
            )
            ctx.note("warning", note)


def _complete_classes(ctx: Context) -> tuple[range, str]:
    first, last = ctx.db.execute("SELECT min(year), max(year) FROM classes WHERE exposure > 0").fetchall()[0]
    if first is None:
        return range(0), STATED
    stated = max(ctx.study.experience.complete_from.classes or 0, ctx.study.first_year or 0)
    years = range(max(first, stated), min(last, ctx.study.valuation_date.year) + 1)
    return years, STATED if stated >= first else "it has no earlier year"


def _complete_individuals(ctx: Context) -> tuple[range, str]:
    study, today = ctx.study, ctx.study.valuation_date
    cover = ctx.query("SELECT year, sum(days) AS days FROM exposure GROUP BY year ORDER BY year").set_index("year").days
    if cover.empty:
        return range(0), STATED
    first, stop = int(cover.index[0]), int(cover.index[-1]) + 1
    if stated := study.experience.complete_from.individuals:
        return range(max(first, stated), stop), STATED
    exits = ctx.query("SELECT year, sum(contracts) AS count, min(first_day) AS first_day FROM exits GROUP BY year")
    latest = max(first, periods.last_whole_year(today))
    if exits.empty and cover.loc[: latest - 1].sum() / DAYS_IN_YEAR > _TELLING_EXPOSURE:
        trusted = study.first_year and not ctx.has("classes")
        ctx.note("warning", _in_force_only_note())
        if not trusted:
            return range(latest, stop), "it holds only contracts still in force"
    if recorded := periods.first_recorded_year(exits.set_index("year"), cover):
        recorded += recorded == today.year and periods.only_the_latest(exits.set_index("year"), today)
        return range(recorded, stop), "next to none of its contracts ended earlier"
    return range(first, stop), STATED if study.first_year == first else "its first contract is of then"


def _in_force_only_note() -> Note:
    return Note(
        "experience.no_contract_has_ended",
        "No contract of the individual base has ended. If it holds only those still in force, it understates past "
        "exposure, and rates counted against it are too high, the more so the earlier the year.",
    )


def opening_year(ctx: Context, known: str, days: pd.DataFrame) -> int | None:
    """The year from which the spells `known`, with their `days` under observation, have their ends recorded."""
    ended = f"last_date < {sql_date(ctx.study.valuation_date)}"
    ends = ctx.query(spells.events_by_year(known, "last_date", ended)).set_index("year")
    year = periods.first_recorded_year(ends, days.groupby("year").days.sum())
    if not year:
        return None
    entries = ctx.query(spells.events_by_year(known, "entry_date")).set_index("year")["count"]
    strays = entries.loc[: year - 1].sum() < 0.01 * entries.get(year, 0)
    if strays:
        return None
    return year + (year == ctx.study.valuation_date.year and periods.only_the_latest(ends, ctx.study.valuation_date))


def claim_years(ctx: Context, opened: int | None) -> tuple[range, str]:
    """The years for which the claims base, seen alone, is complete, and why."""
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


def complete_claims(ctx: Context) -> tuple[range, str]:
    """The years for which the claims base is complete, and why."""
    ((first, last, why),) = ctx.db.execute("SELECT first_year, last_year, reason FROM claim_years").fetchall()
    return range(first, last + 1), why


def extract_of_open_claims(ctx: Context) -> Aside | None:
    """Why the claims base is taken for an extract of the claims in payment, if it is."""
    counts = ctx.query(
        f"""SELECT coalesce(segment, '{NO_SEGMENT}') AS segment, count(*) FILTER (outcome = 'ongoing') AS still_open,
            count(*) FILTER (outcome IN ('recovered', 'died', 'expired')) AS ended
        FROM claims WHERE cover = 'disability' GROUP BY ALL ORDER BY ALL"""
    ).set_index("segment")
    if counts.still_open.sum() >= _TELLING_CLAIMS * (counts.ended.sum() + 0.5):
        return Aside("Next to no claim of the base has ended")
    if len(never := counts.still_open[(counts.still_open >= _TELLING_IN_A_SEGMENT) & (counts.ended == 0)]):
        return Aside("No claim has ended in {segments:and}", segments=some(never))
    opened = extract_opening(ctx) if ctx.has("claim_years") else None
    if opened and opened > ctx.study.valuation_date:
        return Aside("The base holds only the claims that were open in the last few months")
    return None


def refuse_open_claims_alone(ctx: Context, rate: str) -> None:
    """Such an extract shows neither how many claims begin nor how long they last."""
    if why := extract_of_open_claims(ctx):
        raise NotEnoughDataError(
            f"{why}, so it is an extract of open claims, from which {rate} cannot be estimated. Give the claims that "
            f"have ended too, or inputs.{rate}_table."
        )


def extract_opening(ctx: Context) -> date | None:
    """The day from which the claims base records ends, if it has claims open before then but next to no ends."""
    year = ctx.value("SELECT opened FROM claim_years")
    return date(year, 1, 1) if year else None


def complete_years(ctx: Context) -> dict[str, range]:
    """The table `observed_years`, by base."""
    rows = ctx.frame("observed_years").itertuples()
    return {row.input: range(row.first_year, row.last_year + 1) for row in rows}


def level_years(ctx: Context, complete: range, base: str) -> range:
    """The latest whole years, and the year to date unless a lag hides its claims or the base has only whole years.

    They reach back one year further for each that the study excludes.
    """
    lag, count = ctx.study.experience.reporting_lag_months, ctx.study.experience.level_years
    whole = periods.series_years(complete, ctx.study.valuation_date, lag)
    first = counted_years(ctx, whole)[-count:][:1] or [max(whole.start, whole.stop)]
    years = range(first[0], whole.stop if lag or base == "classes" else complete.stop)
    return years if counted_years(ctx, years) else range(0)


def counted_years(ctx: Context, years: range) -> list[int]:
    """Those that the study does not exclude."""
    return [year for year in years if year not in ctx.study.experience.exclude_years]


def without_excluded_years(ctx: Context, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows whose `year` the study does not exclude."""
    return rows[~rows.year.isin(ctx.study.experience.exclude_years)]


def whole_years(ctx: Context) -> list[int]:
    """The calendar years that may show a trend. A part of a year would show the seasons."""
    last = periods.last_whole_year(ctx.study.valuation_date, ctx.study.experience.reporting_lag_months)
    return counted_years(ctx, range(last + 1 - LONGEST_HISTORY, last + 1))


def time_today(ctx: Context) -> float:
    """The close of the valuation date, in calendar years."""
    return close_in_years(ctx.study.valuation_date)


def level_base(ctx: Context) -> tuple[str, range] | None:
    """The base against whose exposure claims are counted, and the years; None if no base shares a year with them.

    It is the individuals, unless they hold no ended contract and so understate the past.
    """
    complete = complete_years(ctx)
    whole = "individuals" in complete and ctx.value("SELECT count(*) FROM exits")
    for base in ("individuals", "classes") if whole else ("classes", "individuals"):
        shared = periods.common(complete.get(base, range(0)), complete.get("claims", range(0)))
        if years := level_years(ctx, shared, base):
            return base, years
    return None


def recent_years(ctx: Context) -> range:
    """The years to whose level continuance is brought."""
    years = level_years(ctx, complete_claims(ctx)[0], "claims")
    return range(years.start if years else 0, ctx.study.valuation_date.year + 1)
