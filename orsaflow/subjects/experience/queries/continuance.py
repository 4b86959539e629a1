"""Continuance in claim, the deferred period, and non-recovery rates."""

from datetime import date

import pandas as pd

from orsaflow.actuarial.experience import periods, spells
from orsaflow.actuarial.experience.bands import ALL, COCHRAN, Bands
from orsaflow.actuarial.experience.continuance import continuance_basis, continuance_curves
from orsaflow.actuarial.experience.deferred import deferred_distribution
from orsaflow.actuarial.experience.kaplan_meier import RiskSets
from orsaflow.actuarial.experience.non_recovery import RECENT_YEARS, days_of, non_recovery_rates, recent_drift
from orsaflow.actuarial.experience.remarks import listed, span
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.errors import InputError, NotEnoughDataError
from orsaflow.tasks.claim_exposure import complete_claims, extract_opening
from orsaflow.tasks.experience import LEVEL, level_years

_RISK_SETS = ("claim_ages", "experience.bands", "experience.continuance_from")
_LONG_DEFERRAL = 366


@stage(*LEVEL, *_RISK_SETS, "experience.deferred_days", "experience.min_at_risk")
def continuance(ctx: Context) -> None:
    """Estimate how long claims last, by Kaplan-Meier, and how long they are deferred."""
    bands = Bands.cut(ctx.study.claim_ages, ctx.study.experience.bands)
    if opened := extract_opening(ctx):
        ctx.note(
            "fallback",
            f"The claims base holds claims that were open before {opened.year} but next to none that ended before "
            f"then. Continuance counts them as observed from 1 January {opened.year} only.",
        )
    if year := ctx.study.experience.continuance_from:
        ctx.note("info", f"Continuance rests on the days in claim from 1 January {year} on.")
    sets = _level_risk_sets(ctx, opened, bands)
    curves, by_cause = continuance_curves(sets, bands, ctx.note)
    ctx.write("continuance", curves)
    ctx.write("continuance_by_cause", by_cause)
    ctx.write("continuance_basis", continuance_basis(sets, bands, ctx.study.experience.min_at_risk, ctx.note))
    ctx.write("deferred_basis", _deferred(ctx).rename_axis("days").rename("share").reset_index())


def _level_risk_sets(ctx: Context, opened: date | None, bands: Bands) -> RiskSets:
    """The days in claim that set the level. A claim open on the first of them is a late entrant."""
    today, year = ctx.study.valuation_date, ctx.study.experience.continuance_from
    if year and year > today.year:
        raise InputError(f"experience.continuance_from is {year}, after the valuation date. Give an earlier year.")
    since = max(opened or date.min, date(year or 1, 1, 1))
    return _risk_sets(ctx.query(spells.durations(spells.disability_spells(today, since))), bands)


def _risk_sets(rows: pd.DataFrame, bands: Bands) -> RiskSets:
    return RiskSets.count(bands.index(rows.age), rows.entry, rows["last"], rows.cause, len(bands), rows.claims)


def _deferred(ctx: Context) -> pd.Series:
    today, stated = ctx.study.valuation_date, ctx.study.experience.deferred_days
    complete, _ = complete_claims(ctx)
    years = level_years(ctx, complete, "claims") or complete
    claims = ctx.query(
        spells.deferred_periods(spells.outlasting(spells.disability_spells(today), stated), years, today)
    )
    shares = deferred_distribution(claims)
    if stated is None:
        if len(claims):
            ctx.note(
                "info",
                f"The study states no deferred period, so it is taken from the claims that began in {span(years)}: "
                f"{shares @ shares.index:.0f} days on average from onset to entry.",
            )
        if (late := shares[shares.index > _LONG_DEFERRAL].sum()) > 0.01:
            ctx.note(
                "warning",
                f"{late:.0%} of claims enter the base over a year after onset, and are taken to be deferred that long. "
                "The recovery shock compounds over a deferred period, so these few can multiply the disability charge. "
                "If they are late reports or claims taken over, lower valuation.shock_deferred_months.",
            )
        return shares
    if (later := shares[shares.index > stated].sum()) > 0.05:
        ctx.note(
            "warning",
            f"{later:.0%} of claims enter the base after the stated deferred period of {stated} days. Claims that "
            "ended in between are unseen, so the cost of new claims may be understated. Check "
            "experience.deferred_days.",
        )
    return pd.Series({stated: 1.0})


@stage("valuation_date", *_RISK_SETS, "experience.reporting_lag_months", "shocks.claim_years")
def recovery(ctx: Context) -> None:
    """Estimate non-recovery rates by band and year of claim, and build their history."""
    study, bands = ctx.study, Bands.cut(ctx.study.claim_ages, ctx.study.experience.bands)
    opened = extract_opening(ctx)
    known, overall = spells.disability_spells(study.valuation_date, opened), _level_risk_sets(ctx, opened, bands)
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
    if drift := recent_drift(levels[0], histories[0]):
        ctx.note(
            "warning",
            f"In the last {RECENT_YEARS} years, recoveries in the first year of claim were {abs(drift):.0%} "
            f"{'more' if drift > 0 else 'less'} frequent than over the years on which the valuation's continuance "
            f"rests. If that lasts, claims cost {'less' if drift > 0 else 'more'} than is reserved. To value them on "
            "recent years, set experience.continuance_from.",
        )
    used = {k: list(level.band[level.band != ALL].unique()) for k, level in zip(claim_years, levels, strict=True)}
    if merged := [f"year {k}: {listed(labels)}" for k, labels in used.items() if labels and labels != bands.labels]:
        ctx.note(
            "fallback",
            f"For the recovery shocks, bands with under {COCHRAN} recoveries a year were merged (Cochran's rule). "
            f"The bands by year of claim are {'; '.join(merged)}.",
        )
