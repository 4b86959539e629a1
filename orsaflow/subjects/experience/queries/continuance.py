"""Continuance in claim, and non-recovery rates."""

from datetime import date

import pandas as pd

from orsaflow.core.bands import ALL, COCHRAN, Bands
from orsaflow.core.day_count import OLDEST_AGE
from orsaflow.core.errors import NotEnoughDataError
from orsaflow.core.messages import Aside, Note
from orsaflow.engine.context import Context
from orsaflow.subjects.experience import periods
from orsaflow.subjects.experience.bases import GROUP
from orsaflow.subjects.experience.continuance import continuance_curves
from orsaflow.subjects.experience.kaplan_meier import RiskSets
from orsaflow.subjects.experience.non_recovery import RECENT_YEARS, days_of, non_recovery_rates, recent_drift
from orsaflow.subjects.experience.queries import spells
from orsaflow.subjects.experience.queries.tables import source_of
from orsaflow.subjects.experience.queries.termination import adopt_continuance
from orsaflow.subjects.experience.queries.years import complete_claims, extract_opening, refuse_open_claims_alone

_A_LIFE = 366 * OLDEST_AGE


def estimate_continuance(ctx: Context) -> None:
    """Estimate how long claims last: by Kaplan-Meier, and graduated or from a table for the valuation."""
    if not ctx.has("claims"):
        adopt_continuance(ctx, None)
        return
    if source_of(ctx, "continuance") == "experience":
        refuse_open_claims_alone(ctx, "continuance")
    bands = Bands.cut(ctx.study.claim_ages, ctx.study.experience.bands)
    if opened := extract_opening(ctx):
        ctx.note("fallback", _opening_note(opened))
    if year := ctx.study.experience.continuance_from:
        ctx.note("info", _first_year_note(year))
    rows = _yearly_rows(ctx, _level_spells(ctx, opened))
    curves, by_cause = continuance_curves(_risk_sets(rows, bands), bands, ctx.note)
    ctx.write("continuance", curves)
    ctx.write("continuance_by_cause", by_cause)
    adopt_continuance(ctx, rows)


def _opening_note(opened: date) -> Note:
    return Note(
        "experience.claims_observed_from",
        "The claims base holds claims that were open before {year} but next to none that ended before then. "
        "Continuance counts them as observed from 1 January {year} only.",
        year=opened.year,
    )


def _first_year_note(year: int) -> Note:
    return Note(
        "experience.continuance_from", "Continuance rests on the days in claim from 1 January {year} on.", year=year
    )


def _yearly_rows(ctx: Context, known: str) -> pd.DataFrame:
    """The rows that termination.py describes. There may be millions, so their types are narrow.

    A row is `excluded` if the study excludes its year, or that in which its claim began.
    """
    for label in GROUP:
        ctx.db.execute(f"CREATE TYPE {label}_label AS ENUM (SELECT DISTINCT {label} FROM {known} ORDER BY ALL)")
    labelled = f"""(
        SELECT * REPLACE (segment::segment_label AS segment, sex::sex_label AS sex),
            {spells.first_benefit(ctx.study)} AS benefit, year(start_date)::SMALLINT AS onset_year FROM {known}
    )"""
    years = range(1, ctx.study.valuation_date.year + 1)
    rows = ctx.query(spells.durations_by_year(labelled, years, _A_LIFE, "segment, sex, benefit, onset_year,"))
    excluded = ctx.study.experience.exclude_years
    rows["excluded"] = rows.pop("onset_year").isin(excluded) | rows.year.isin(excluded)
    return rows


def _level_spells(ctx: Context, opened: date | None) -> str:
    """The days in claim that set the level. A claim open on the first of them is a late entrant."""
    today, year = ctx.study.valuation_date, ctx.study.experience.continuance_from
    return spells.disability_spells(today, max(opened or date.min, date(year or 1, 1, 1)))


def _risk_sets(rows: pd.DataFrame, bands: Bands) -> RiskSets:
    return RiskSets.count(bands.index(rows.age), rows.entry, rows["last"], rows.cause, len(bands), rows.claims)


def estimate_recovery(ctx: Context) -> None:
    """Estimate non-recovery rates by band and year of claim, and build their history."""
    study, bands = ctx.study, Bands.cut(ctx.study.claim_ages, ctx.study.experience.bands)
    opened = extract_opening(ctx)
    known = spells.disability_spells(study.valuation_date, opened)
    overall = _risk_sets(ctx.query(spells.durations(_level_spells(ctx, opened))), bands)
    if not overall.at_risk.any():
        raise NotEnoughDataError("The claims base has no day of disability on which a recovery could be observed.")
    years = periods.series_years(complete_claims(ctx)[0], study.valuation_date, study.experience.reporting_lag_months)
    rows = ctx.query(spells.durations_by_year(known, years, days_of(study.shocks.claim_years).stop))
    group = bands.index(rows.age) * len(years) + rows.year - years.start
    yearly = RiskSets.count(group, rows.entry, rows["last"], rows.cause, len(bands) * len(years), rows.claims)

    claim_years = range(1, study.shocks.claim_years + 1)
    levels, histories = zip(*(non_recovery_rates(overall, yearly, bands, years, k) for k in claim_years), strict=True)
    ctx.write("band_rates", pd.concat(levels))
    ctx.write("rate_history", pd.concat(histories))
    if study.experience.continuance_level != "recent" and (drift := recent_drift(levels[0], histories[0])):
        ctx.note("warning", _drift_note(drift))
    used = {k: list(level.band[level.band != ALL].unique()) for k, level in zip(claim_years, levels, strict=True)}
    if merged := {k: labels for k, labels in used.items() if labels and labels != bands.labels}:
        ctx.note("fallback", _merged_bands_note(merged))


def _drift_note(drift: float) -> Note:
    return Note(
        "experience.recovery_drift",
        "In the last {years} years, recoveries in the first year of claim were {drift:percent.0} {more_or_less} "
        "frequent than over the years on which the valuation's continuance rests. If that lasts, claims cost "
        "{cost_side} than is reserved. To value them on recent years, set experience.continuance_level: recent.",
        years=RECENT_YEARS,
        drift=abs(drift),
        more_or_less="more" if drift > 0 else "less",
        cost_side="less" if drift > 0 else "more",
    )


def _merged_bands_note(merged: dict[int, list[str]]) -> Note:
    return Note(
        "experience.recovery_bands_merged",
        "For the recovery shocks, bands with under {fewest} recoveries a year were merged (Cochran's rule). The bands "
        "by year of claim are {bands:semicolons}.",
        fewest=COCHRAN,
        bands=[Aside("year {year}: {bands:and}", year=year, bands=labels) for year, labels in merged.items()],
    )
