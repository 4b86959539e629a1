"""Exposure and lapses, and the years that each base covers."""

from datetime import date
from typing import Literal

import pandas as pd

from orsaflow.actuarial.experience import periods, spells
from orsaflow.actuarial.experience.day_count import (
    DAYS_IN_YEAR,
    age_last_birthday,
    exposure_by_age_and_year,
    sql_date,
)
from orsaflow.actuarial.experience.remarks import span
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.tasks.claim_exposure import NO_CLAIM, STATED, complete_claims

LEVEL = ("valuation_date", "experience.level_years", "experience.reporting_lag_months")
_TELLING_EXPOSURE = 500
"""Years of cover in which some contract would have ended."""


@stage("valuation_date", "first_year")
def exposure(ctx: Context) -> None:
    """Count the individuals' days of cover, and their exits, by age and year."""
    today, first_year, last = ctx.study.valuation_date, ctx.study.first_year, spells.LAST_DAY_OF_COVER
    since = date(first_year, 1, 1) if first_year else None
    days = exposure_by_age_and_year(spells.CONTRACTS, "start_date", last, since, today, by=("disability", "death"))
    ctx.write("exposure_by_cover", days)
    ctx.write("exposure", "SELECT age, year, sum(days) AS days FROM output.exposure_by_cover GROUP BY ALL ORDER BY ALL")
    ctx.write(
        "exits",
        f"""SELECT {age_last_birthday("birth_date", last)} AS age, year({last}) AS year,
            if(exit_date IS NULL, 'matured', coalesce(exit_reason, 'other')) AS reason, count(*) AS contracts,
            min(dayofyear({last})) AS first_day
        FROM individuals WHERE {last} BETWEEN {sql_date(since or date.min)} AND {sql_date(today)}
        GROUP BY ALL ORDER BY ALL""",
    )


@stage("valuation_date", "first_year", "experience.complete_from")
def observed_years(ctx: Context) -> None:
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
    for name, (years, why) in found.items():
        if not years:
            ctx.note("warning", f"The {name} base has no complete year, so no rate is counted against it.")
        elif why != STATED:
            ctx.note(
                "info",
                f"The {name} base is taken as complete for {span(years)}: {why}. If it is complete from another "
                f"year, set experience.complete_from.{name}.",
            )
        if years and years[-1] < periods.last_whole_year(ctx.study.valuation_date):
            ctx.note("warning", f"The {name} base stops in {years[-1]}, before the valuation date. Check the extract.")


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
        ctx.note(
            "warning",
            "No contract of the individual base has ended. If it holds only those still in force, it understates past "
            "exposure, and rates counted against it are too high, the more so the earlier the year.",
        )
        if not trusted:
            return range(latest, stop), "it holds only contracts still in force"
    if recorded := periods.first_recorded_year(exits.set_index("year"), cover):
        return range(recorded, stop), "next to none of its contracts ended earlier"
    return range(first, stop), STATED if study.first_year == first else "its first contract is of then"


def complete_years(ctx: Context) -> dict[str, range]:
    """The table `observed_years`, by base."""
    rows = ctx.frame("observed_years").itertuples()
    return {row.input: range(row.first_year, row.last_year + 1) for row in rows}


def level_years(ctx: Context, complete: range, base: str) -> range:
    """The years that set a level. The classes cannot be cut at the valuation date, so they give whole years only."""
    settings = ctx.study.experience
    today, lag = ctx.study.valuation_date, settings.reporting_lag_months
    return periods.level_years(complete, today, lag, settings.level_years, to_date=base != "classes")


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


def years_of_cover(ctx: Context, base: str, cover: Literal["disability", "death"] | None = None) -> pd.DataFrame:
    """A base's exposure by class of age and year. Given a `cover`, contracts known to lack it are left out."""
    if base == "classes":
        return ctx.query(spells.CLASS_EXPOSURE)
    held = 1.0
    if cover:
        held = ctx.value(f"SELECT coalesce(sum(days) FILTER ({cover}), 0) / sum(days) FROM exposure_by_cover")
    if 0 < held < 1:
        ctx.note(
            "info",
            f"Contracts that state other benefits but none on {cover} make up {1 - held:.1%} of the individuals' "
            f"exposure. The {cover} claims are counted against the rest.",
        )
    return ctx.query(spells.individual_exposure(cover if cover and held else "true"))


@stage(*LEVEL)
def lapses(ctx: Context) -> None:
    """Estimate the force of lapse from the individuals' exits."""
    years = level_years(ctx, complete_years(ctx).get("individuals", range(0)), "individuals")
    within = f"year BETWEEN {years.start} AND {years.stop - 1}"
    ctx.write(
        "lapse_basis",
        f"""SELECT lapses, exposure, lapses / exposure AS rate
        FROM (SELECT sum(contracts) AS lapses FROM exits WHERE reason = 'lapsed' AND {within}),
            (SELECT sum(days) / {DAYS_IN_YEAR} AS exposure FROM exposure WHERE {within})
        WHERE lapses > 0""",
    )
