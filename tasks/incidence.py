"""Incidence of disability."""

import pandas as pd

from orsaflow.actuarial.experience import periods, spells
from orsaflow.actuarial.experience.bands import COCHRAN, Bands
from orsaflow.actuarial.experience.cells import AGES, active_cells
from orsaflow.actuarial.experience.deferred import deferred_distribution, share_seen
from orsaflow.actuarial.experience.incidence import band_rates, incidence_by_age, series_bands
from orsaflow.actuarial.experience.remarks import listed, span
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.errors import NotEnoughDataError
from orsaflow.tasks.claim_exposure import days_in_claim
from orsaflow.tasks.experience import LEVEL, complete_years, level_base, years_of_cover


@stage(*LEVEL, "claim_ages", "experience.bands", "experience.estimator", "experience.deferred_days")
def incidence(ctx: Context) -> None:
    """Estimate and graduate incidence by age, and build each band's history."""
    settings, today, ages = ctx.study.experience, ctx.study.valuation_date, ctx.study.claim_ages
    if not (chosen := level_base(ctx)):
        raise NotEnoughDataError(
            "The claims share no complete year with the classes or the individuals (see the table observed_years). "
            "Check first_year, experience.complete_from and experience.reporting_lag_months."
        )
    base, years = chosen
    counted = spells.outlasting(spells.disability_spells(today), settings.deferred_days)
    onsets = ctx.query(spells.events_by_age(counted, "start_date"))
    in_claim = days_in_claim(ctx, "start_date")
    deferred = deferred_distribution(ctx.query(spells.deferred_periods(counted, years, today)))

    def cells_of(base: str, years: range) -> pd.DataFrame:
        cells, unmatched = active_cells(years_of_cover(ctx, base, "disability"), in_claim, onsets, years, ages)
        if unmatched:
            ctx.note(
                "warning",
                f"Claims of {span(years)} at ages and in years for which the {base} have no active exposure: "
                f"{unmatched:,}. Incidence leaves them out. Check that the bases cover the same business.",
            )
        cells["exposure"] *= share_seen(deferred, cells.year, today)
        return cells[cells.exposure > 0]

    level = cells_of(base, years)
    if level.empty:
        raise NotEnoughDataError(f"The {base} have no active exposure at ages {ages[0]} to {ages[1]} in {span(years)}.")
    history_base, history_years = _history_base(ctx)
    history = cells_of(history_base, history_years) if history_years else level.iloc[:0]
    by_age, force = incidence_by_age(level)
    asked = Bands.cut(ages, settings.bands)
    bands = series_bands(asked, level, history)

    ctx.write("incidence", by_age)
    ctx.write("incidence_basis", pd.DataFrame({"age": AGES, "rate": force}))
    ctx.write("band_rates", band_rates(level, bands, settings.estimator))
    ctx.write("rate_history", band_rates(history, bands, settings.estimator, by_year=True))

    past = f"its history from the {history_base} in {span(history_years)}" if history_years else "it has no whole year"
    ctx.note("info", f"The level of incidence comes from the {base} in {span(years)}, and {past}.")
    _note_claims(ctx, int(level.events.sum()), years)
    if hidden := 1 - share_seen(deferred, pd.Series([today.year]), today)[0] if deferred.index.any() else 0:
        ctx.note(
            "info",
            f"At the valuation date {hidden:.0%} of the claims of {today.year} are still within their deferred period. "
            "Incidence counts none of them, and reduces that year's exposure to match.",
        )
    if bands != asked and level.events.any():
        ctx.note(
            "fallback",
            f"The incidence shocks use the bands {listed(bands.labels)}. The study's were merged where they had under "
            f"{COCHRAN} claims a year (Cochran's rule) or would have split a class.",
        )


def _history_base(ctx: Context) -> tuple[str, range]:
    """The classes, unless the individuals share more whole years with the claims."""
    complete, study = complete_years(ctx), ctx.study
    settled = periods.series_years(complete["claims"], study.valuation_date, study.experience.reporting_lag_months)
    shared = {base: periods.common(complete.get(base, range(0)), settled) for base in ("classes", "individuals")}
    return max(shared.items(), key=lambda item: len(item[1]))


def _note_claims(ctx: Context, claims: int, years: range) -> None:
    if not claims:
        ctx.note(
            "warning",
            f"No disability claim began in {span(years)}, so incidence is zero and the disability cover is valued at "
            "no cost. If claims are missing from the base, so is their risk from every figure.",
        )
    elif claims < 100:
        ctx.note(
            "warning",
            f"Incidence rests on few claims ({claims}): its level has a standard error of {claims**-0.5:.0%}.",
        )
