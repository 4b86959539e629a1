"""Events and exposure of the four transitions, from the bases or from a file."""

import pandas as pd

from orsaflow.core.day_count import DAYS_IN_YEAR, OLDEST_AGE, exposure_by_age_and_year, sql_date
from orsaflow.core.messages import Note
from orsaflow.core.remarks import span
from orsaflow.engine.context import Context
from orsaflow.subjects.experience import periods
from orsaflow.subjects.experience.cells import active_cells
from orsaflow.subjects.experience.kaplan_meier import CAUSES
from orsaflow.subjects.experience.queries import spells
from orsaflow.subjects.experience.queries.delays import share_counted
from orsaflow.subjects.experience.queries.exposure import days_in_claim
from orsaflow.subjects.experience.queries.years import complete_years

TRANSFER = "disabled_transferred"
_EXITS = {"recovered": "disabled_active", "died": "disabled_dead", "transferred": TRANSFER}
_EVERY_AGE = (0, OLDEST_AGE)


def _from_file(ctx: Context) -> dict[str, pd.DataFrame]:
    rows = ctx.query("SELECT transition, age, age_to::DOUBLE AS age_to, year, events, exposure FROM transitions")
    last = periods.last_whole_year(ctx.study.valuation_date)
    used = rows.year.between(ctx.study.first_year or 0, last)
    if not used.all():
        ctx.note(
            "info",
            Note(
                "trend.rows_out_of_period",
                "{rows:count} rows of the transitions file are before first_year, or after {last}, the last whole "
                "year. The trends leave them out.",
                rows=(~used).sum(),
                last=last,
            ),
        )
    if lost := sorted(set(rows.transition) - set(rows.transition[used])):
        ctx.note(
            "warning",
            Note(
                "trend.file_has_no_usable_year",
                "The transitions file has no usable year for {transitions:and}, and does not replace it.",
                transitions=lost,
            ),
        )
    return {str(name): cells for name, cells in rows[used].groupby("transition")}


def _from_bases(ctx: Context, wanted: set[str]) -> dict[str, pd.DataFrame]:
    today, settings = ctx.study.valuation_date, ctx.study.experience
    complete = complete_years(ctx)
    years = periods.series_years(complete.get("claims", range(0)), today, settings.reporting_lag_months)
    counted = spells.counted(ctx.study)
    found = {}

    def tabulate(name: str, cover: pd.DataFrame, absent: pd.DataFrame, events: str, years: range) -> None:
        if name not in wanted:
            return
        ages = ctx.study.claim_ages if name == "active_disabled" else _EVERY_AGE
        cells, unmatched = active_cells(cover, absent, ctx.query(events), years, ages)
        if unmatched:
            ctx.note(
                "warning",
                Note(
                    "trend.events_without_exposure",
                    "The trend of {transition} leaves out events at ages without exposure: {events:count}.",
                    transition=name,
                    events=unmatched,
                ),
            )
        last_ages = cells.pop("last_age")
        found[name] = cells.rename(columns={"first_age": "age"}).assign(age_to=last_ages.where(last_ages < OLDEST_AGE))

    if ctx.has("classes") and (shared := periods.common(years, complete.get("classes", range(0)))):
        cover = ctx.query(spells.CLASS_EXPOSURE)
        in_claim = days_in_claim(ctx, "start_date")
        tabulate("active_disabled", cover, in_claim, spells.events_by_age(counted, "start_date"), shared)
        tabulate("active_dead", cover, in_claim, spells.active_death_claims(), shared)
        if (onsets := found.get("active_disabled")) is not None:  # the latest claims may not be on file yet
            onsets["exposure"] *= share_counted(ctx, onsets)
    if years and wanted & set(_EXITS.values()):
        days = ctx.query(
            exposure_by_age_and_year(counted, "(start_date + deferred::INTEGER)", "last_date", None, today)
        )
        cover = days.assign(first_age=days.age, last_age=days.age, exposure=days.days / DAYS_IN_YEAR)
        settled = _settled_years(ctx, counted, years)
        for cause, name in _EXITS.items():
            exits = spells.events_by_age(counted, "last_date", f"cause = {CAUSES.index(cause)}")
            tabulate(name, cover, days.iloc[:0], exits, settled)
    return found


def _settled_years(ctx: Context, counted: str, years: range) -> range:
    """The years in which the base can hold claims as old as nine in ten of those open at its end.

    A base that starts empty holds young claims alone at first. They recover fastest, so recovery would seem to fall.
    """
    today = sql_date(ctx.study.valuation_date)
    settled = ctx.value(
        f"""SELECT year(quantile_disc(start_date, 0.001))
            + round(quantile_cont({today} - start_date, 0.9) FILTER (last_date = {today}) / {DAYS_IN_YEAR})
        FROM {counted}"""
    )
    if settled is None or settled <= years.start:
        return years
    first = max(years.start, min(int(settled), years.stop - ctx.study.trend.min_years))
    if first > years.start:
        note = Note(
            "trend.early_years_left_out",
            "The trends in recovery and death in claim leave out {years}: the base then holds few long claims, so "
            "recovery looks too high.",
            years=span(range(years.start, first)),
        )
        ctx.note("info", note)
    if first < settled:
        note = Note(
            "trend.early_years_needed",
            "The trend in recovery needs {years}, though the base then holds few long claims, so recovery looks too "
            "high. It may show a fall that is not real.",
            years=span(range(first, min(int(settled), years.stop))),
        )
        ctx.note("warning", note)
    return range(first, years.stop)


def given_and_derived(ctx: Context) -> tuple[dict[str, pd.DataFrame], dict[str, pd.DataFrame]]:
    """The cells of the transitions that the file gives, and of the others from the bases."""
    given = _from_file(ctx) if ctx.has("transitions") else {}
    wanted = {"active_disabled", "active_dead", *_EXITS.values()} - given.keys()
    if "disabled_active" in given:  # the file's disabled lives include the permanently disabled
        wanted.remove(TRANSFER)
    derived = _from_bases(ctx, wanted) if ctx.has("claims") and ctx.has("observed_years") else {}
    return given, derived
