"""Days of cover and days in claim, and lapses."""

from datetime import date
from typing import Literal

import numpy as np
import pandas as pd

from orsaflow.core.day_count import DAYS_IN_YEAR, age_last_birthday, exposure_by_age_and_year, sql_date
from orsaflow.core.messages import Note
from orsaflow.engine.context import Context
from orsaflow.subjects.experience.bases import GROUP
from orsaflow.subjects.experience.cells import NO_ROWS
from orsaflow.subjects.experience.departures import Departures, departures
from orsaflow.subjects.experience.queries import spells
from orsaflow.subjects.experience.queries.years import claim_years, opening_year, time_today, without_excluded_years

_TELLING_EXITS = 100


def count_cover(ctx: Context) -> None:
    """Count the individuals' days of cover, and their exits, by age, policy year and year."""
    today, first_year, last = ctx.study.valuation_date, ctx.study.first_year, spells.LAST_DAY_OF_COVER
    since = date(first_year, 1, 1) if first_year else None
    by = (*GROUP, "disability", "death")
    ctx.write(
        "exposure_by_cover", exposure_by_age_and_year(spells.CONTRACTS, "start_date", last, since, today, by, "weight")
    )
    ctx.write("exposure", "SELECT age, year, sum(days) AS days FROM output.exposure_by_cover GROUP BY ALL ORDER BY ALL")
    ctx.write("exposure_by_policy_year", spells.days_by_policy_year(spells.COVER, since, today))
    ctx.write(
        "exits_by_policy_year",
        f"""SELECT segment, sex, year(exit_date) - year(birth_date) AS age_in_year,
            {age_last_birthday("start_date", "exit_date")} + 1 AS policy_year, year(exit_date) AS year,
            exit_reason AS reason, sum(weight) AS contracts,
            coalesce(sum(weight) FILTER (100 * month(exit_date) + day(exit_date) <= {today:%m%d}), 0) AS by_this_season
        FROM {spells.CONTRACTS} WHERE exit_reason IN ('died', 'lapsed') AND exit_date >= {sql_date(since or date.min)}
        GROUP BY ALL ORDER BY ALL""",
    )
    ctx.db.execute(  # one scan serves the contracts that have ended and those in force
        f"""CREATE TEMP TABLE standing AS
        SELECT segment, sex, {age_last_birthday("birth_date", "day")} AS age, year(day) AS year,
            CASE WHEN ended THEN if(exit_date IS NULL, 'matured', coalesce(exit_reason, 'other')) END AS reason,
            sum(weight) AS contracts, min(dayofyear(day)) AS first_day,
            sum(weight) FILTER (disability_benefit > 0) AS insured, fsum(weight * disability_benefit) AS benefits
        FROM (
            SELECT *, coalesce({last} <= {sql_date(today)}, false) AS ended, if(ended, {last}, {sql_date(today)}) AS day
            FROM {spells.CONTRACTS}
        ) WHERE day >= {sql_date(since or date.min)} GROUP BY ALL"""
    )
    ctx.write("exits", "SELECT * EXCLUDE (insured, benefits) FROM standing WHERE reason IS NOT NULL ORDER BY ALL")
    ctx.write(
        "insured_benefits",
        """SELECT segment, sex, age, insured AS contracts, benefits FROM standing
        WHERE reason IS NULL AND insured > 0 ORDER BY ALL""",
    )


def count_claim_days(ctx: Context) -> None:
    """Count the days in claim by age and year, and decide for which years the claims are complete."""
    today = ctx.study.valuation_date
    known = spells.disability_spells(today)
    days = {
        since: ctx.query(exposure_by_age_and_year(known, since, "last_date", None, today, GROUP))
        for since in ("start_date", "entry_date")
    }
    ctx.write("claim_days", pd.concat(cells.assign(since=since) for since, cells in days.items()))
    years, why = claim_years(ctx, opened := opening_year(ctx, known, days["entry_date"]))
    row = {"first_year": years.start, "last_year": years.stop - 1, "reason": why, "opened": opened}
    ctx.write("claim_years", pd.DataFrame([row]))


def days_in_claim(ctx: Context, since: Literal["start_date", "entry_date"]) -> pd.DataFrame:
    """The `days` by group, `age` and `year`, from each claim's onset or from its entry into the base."""
    if not ctx.has("claim_days"):
        return NO_ROWS
    return ctx.query("SELECT segment, sex, age, year, days FROM claim_days WHERE since = ? ORDER BY ALL", [since])


def segments_in_force_only(ctx: Context) -> pd.Series:
    """The days of cover of each segment in which no contract has left, though the others show that many would."""
    sizes = ctx.query(
        """SELECT segment, days, coalesce(ended, 0) AS ended
        FROM (SELECT segment, sum(days) AS days FROM exposure_by_cover GROUP BY ALL)
        LEFT JOIN (SELECT segment, sum(contracts) AS ended FROM exits WHERE reason <> 'matured' GROUP BY ALL)
        USING (segment) ORDER BY segment"""
    ).set_index("segment")
    recorded = sizes[sizes.ended > 0]
    if recorded.empty:
        return sizes.days[:0]
    expected = sizes.days * recorded.ended.sum() / recorded.days.sum()
    return sizes.days[(sizes.ended == 0) & (expected >= _TELLING_EXITS)]


def with_exits_recorded(ctx: Context, cells: pd.DataFrame) -> pd.DataFrame:
    """The cells that may set a rate of death or lapse: not those of excluded years, nor of such segments."""
    return without_excluded_years(ctx, cells[~cells.segment.isin(segments_in_force_only(ctx).index)])


def unseen_departures(ctx: Context) -> Departures | None:
    """The force at which contracts have left an individual base that holds none that died or lapsed, if it shows."""
    if not ctx.has("former_claimants") or ctx.value("SELECT count(*) FROM exits WHERE reason <> 'matured'"):
        return None
    return departures(ctx.frame("former_claimants"))


def with_those_gone(ctx: Context, cells: pd.DataFrame, leaving: Departures | None) -> pd.DataFrame:
    """The cells, with the exposure of the contracts that have left since each `year`."""
    if leaving is None:
        return cells
    today = time_today(ctx)
    years_ago = today - (cells.year + np.minimum(cells.year + 1, today)) / 2
    return cells.assign(exposure=cells.exposure * np.exp(leaving.force * years_ago))


def years_of_cover(ctx: Context, base: str, cover: Literal["disability", "death"] | None = None) -> pd.DataFrame:
    """A base's exposure by group, class of age and year. Given a `cover`, contracts known to lack it are left out."""
    if base == "classes":
        return ctx.query(spells.CLASSES_BY_GROUP)
    held = 1.0
    if cover:
        held = ctx.value(f"SELECT coalesce(sum(days) FILTER ({cover}), 0) / sum(days) FROM exposure_by_cover")
    if 0 < held < 1:
        note = Note(
            "experience.contracts_without_cover",
            "Contracts that state other benefits but none on {cover} make up {share:percent} of the individuals' "
            "exposure. The {cover} claims are counted against the rest.",
            cover=cover,
            share=1 - held,
        )
        ctx.note("info", note)
    return ctx.query(f"""SELECT segment, sex, age AS first_age, age AS last_age, year,
        sum(days) / {DAYS_IN_YEAR} AS exposure
        FROM exposure_by_cover WHERE {cover if cover and held else "true"} GROUP BY ALL ORDER BY ALL""")
