"""Incidence of disability."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from orsaflow.core.bands import COCHRAN, Bands
from orsaflow.core.errors import NotEnoughDataError
from orsaflow.core.messages import Aside, Note
from orsaflow.core.remarks import span
from orsaflow.engine.context import Context
from orsaflow.subjects.experience import periods
from orsaflow.subjects.experience.bases import BOOK, stacked
from orsaflow.subjects.experience.by_age import Rates, expected_events, rates_by_age
from orsaflow.subjects.experience.cells import AGES, active_cells, group_cells, shared_keys
from orsaflow.subjects.experience.departures import Departures
from orsaflow.subjects.experience.incidence import band_rates, incidence_by_age, series_bands
from orsaflow.subjects.experience.queries import spells
from orsaflow.subjects.experience.queries.choices import shifts_of, unmeasured_selection
from orsaflow.subjects.experience.queries.comparison import compare, labelled, ratios_in_time
from orsaflow.subjects.experience.queries.degree import as_if_in_full, estimate_degrees, growth_since
from orsaflow.subjects.experience.queries.delays import share_counted
from orsaflow.subjects.experience.queries.exposure import (
    days_in_claim,
    unseen_departures,
    with_those_gone,
    years_of_cover,
)
from orsaflow.subjects.experience.queries.groups import (
    note_amounts,
    note_segments,
    without_last_ages,
    without_silent_segments,
)
from orsaflow.subjects.experience.queries.in_time import InTime, Observed, cells_by_policy_year
from orsaflow.subjects.experience.queries.linked import note_relapses
from orsaflow.subjects.experience.queries.selection import note_select_periods, note_selection
from orsaflow.subjects.experience.queries.shifts import Shifts
from orsaflow.subjects.experience.queries.tables import note_missing_segments, source_of, table_rows
from orsaflow.subjects.experience.queries.years import (
    complete_years,
    level_base,
    refuse_open_claims_alone,
    without_excluded_years,
)
from orsaflow.subjects.experience.selection import (
    SelectRates,
    as_rows,
    has_selection,
    ultimate_rates,
)
from orsaflow.subjects.experience.tables import incidence_rates
from orsaflow.subjects.experience.termination import age_bands


@dataclass(frozen=True)
class _Counts:
    """A base's `cover` in some years, and the claims in it: for the whole `book`, and in `cells` by group.

    Exposure is reduced by the share of claims that are not yet on file. The cells leave out `silent` segments.
    """

    base: str
    years: range
    cover: pd.DataFrame
    keys: list[str]
    book: pd.DataFrame
    cells: pd.DataFrame
    silent: pd.Series


def estimate_incidence(ctx: Context) -> None:
    """Estimate and graduate incidence by age, segment and sex, or take it from a table; and build its history."""
    source = source_of(ctx, "incidence")
    select = incidence_rates(table_rows(ctx, "incidence")) if ctx.has("incidence_table") else {}
    table = ultimate_rates(select)
    if has_selection(select) and source != "experience":
        note_select_periods(ctx, "incidence", table_rows(ctx, "incidence"))
    if table and source != "experience" and ctx.has("exposure"):
        sizes = ctx.query(
            "SELECT segment, sum(days) AS days FROM exposure_by_cover WHERE disability GROUP BY ALL ORDER BY ALL"
        )
        note_missing_segments(ctx, "incidence", sizes.set_index("segment").days, "cover")
    try:
        onsets, level, history = _observed(ctx, needs_ends=source != "experience")
    except NotEnoughDataError as reason:
        if not table or source == "experience":
            raise
        ctx.note("info", _no_history_note(reason))
        _adopt(ctx, select)
        return
    _write_series(ctx, level, history, source)
    cells = _observed_in_time(ctx, level, history)
    against_table = InTime.of_table(ctx, select, level.base, "disability")
    if source != "experience":
        how = Aside("times actual over expected, weighted by credibility") if source == "blend" else Aside("as it is")
        note = Note("experience.incidence_from_table", "Incidence is that of the study's table, {how}.", how=how)
        ctx.note("info", note)
    rates: SelectRates
    if source == "table":
        in_time = against_table
        rates = select
        shifts = Shifts("incidence")
    else:
        in_time = InTime.fitted(ctx, cells, select if source == "blend" else None)
        rates, shifts = _estimated(ctx, level, cells, in_time, select if source == "blend" else None)
        if in_time.pattern is None:
            note_selection(ctx, "incidence", select, in_time.observed, level.base, level.cells)
    degrees = estimate_degrees(ctx, level.years, shifts)
    shifts.write(ctx)
    note_relapses(ctx, level.cells)
    if source != "table":
        onsets = as_if_in_full(onsets[onsets.year.isin(level.cells.year.unique())], degrees)
        if "segment" in level.keys:
            note_segments(ctx, level.base, level.cells, level.silent, onsets)
        today = in_time.at_valuation_date(level.cells)
        note_amounts(
            ctx,
            level.base,
            level.cover,
            today,
            onsets,
            level.keys,
            ultimate_rates(rates),
            growth_since(ctx, onsets, degrees),
        )

    adopted = _adopt(ctx, rates)
    compared = {"basis": (ultimate_rates(adopted), in_time)}
    if table and source != "table":
        compared["table"] = (table, against_table)
    _compare(ctx, level, history, compared, ratios_in_time(cells, in_time, adopted, with_total=False))
    ctx.write("incidence", incidence_by_age(level.book, adopted[BOOK][-1]))


def _no_history_note(reason: NotEnoughDataError) -> Note:
    return Note(
        "experience.incidence_without_history", "Incidence is that of the study's table alone. {why}", why=str(reason)
    )


def _observed_in_time(ctx: Context, level: _Counts, history: _Counts | None) -> Observed:
    years = complete_years(ctx)
    shared = periods.common(years.get(level.base, range(0)), years["claims"], range(level.years.stop))
    by_policy_year = cells_by_policy_year(ctx, "incidence", level.base, shared)
    if len(by_policy_year):
        by_policy_year = without_last_ages(ctx, by_policy_year)
        by_policy_year = by_policy_year[by_policy_year.first_age.between(*ctx.study.claim_ages)]
    past = without_excluded_years(ctx, history.cells if history and len(history.cells) else level.cells)
    return Observed("incidence", level.base, "disability", level.cells, past, by_policy_year)


def _estimated(
    ctx: Context, level: _Counts, cells: Observed, in_time: InTime, table: SelectRates | None
) -> tuple[SelectRates, Shifts]:
    """The rates from the claims alone, or a table brought to their level; with their errors and choices."""
    today = in_time.at_valuation_date(level.cells)
    weight = ctx.study.experience.table_weight if table else None
    if table:
        ultimate = rates_by_age(today, level.keys, ultimate_rates(table), weight)
    else:
        ultimate = rates_by_age(today, level.keys, rising_until=ctx.study.claim_ages[1])
    rates = in_time.by_policy_year(ultimate)

    shifts = shifts_of(cells, in_time, rates, weight)
    if level.base == "individuals" and not in_time.observed.is_known and in_time.pattern is None:
        shifts.choices.append(unmeasured_selection(ctx, level.cells))
    return rates, shifts


def _adopt(ctx: Context, rates: SelectRates) -> SelectRates:
    """Write and return the rates of every policy year, times the study's multiplier; and write their future trend."""
    if (multiple := ctx.study.experience.incidence_multiplier) != 1:
        ctx.note("info", _multiplier_note(multiple))
    adopted = {group: multiple * rate for group, rate in rates.items()}
    ultimate = ultimate_rates(adopted)
    rows = {group: pd.DataFrame({"age": AGES, "rate": rate}) for group, rate in ultimate.items()}
    ctx.write("incidence_basis", rows[BOOK])
    ctx.write("incidence_bases", stacked(rows))
    ctx.write("incidence_by_policy_year", stacked({group: as_rows(rate, "rate") for group, rate in adopted.items()}))
    if rises := ctx.study.experience.incidence_trend:
        ctx.write("incidence_trend", pd.DataFrame({"year": range(1, len(rises) + 1), "rise": rises}))
        ctx.note("info", _trend_note(rises))
    return adopted


def _multiplier_note(multiple: float) -> Note:
    return Note(
        "experience.incidence_multiplied",
        "Incidence is multiplied by {multiple:significant}, as the study asks.",
        multiple=multiple,
    )


def _trend_note(rises: Sequence[float]) -> Note:
    lasting = Aside(" Its last figure, {rise:+percent} a year, goes on for as long as the cover does.", rise=rises[-1])
    return Note(
        "experience.incidence_trend",
        "Incidence changes by {change:+percent.0} over the next ten years, as experience.incidence_trend asks."
        "{lasting}",
        change=np.prod(1 + np.array(rises).take(range(10), mode="clip")) - 1,
        lasting=lasting if rises[-1] else "",
    )


def _observed(ctx: Context, needs_ends: bool) -> tuple[pd.DataFrame, _Counts, _Counts | None]:
    """The claims that outlasted their deferred period, and their counts for the level and for the history."""
    study, ages = ctx.study, ctx.study.claim_ages
    if not ctx.has("claims") or not (ctx.has("exposure") or ctx.has("classes")):
        raise NotEnoughDataError("It takes claims, and individuals or classes, to measure it.")
    if needs_ends and not ctx.value("SELECT count(end_date) FROM claims"):
        raise NotEnoughDataError("No claim of the base has ended, so it is no history.")
    refuse_open_claims_alone(ctx, "incidence")
    if not (chosen := level_base(ctx)):
        raise NotEnoughDataError(
            "The claims share no complete year with the classes or the individuals (see the table observed_years). "
            "Check first_year, and complete_from, exclude_years and reporting_lag_months under experience."
        )
    onsets, in_claim = ctx.query(spells.onsets(study)), days_in_claim(ctx, "start_date")
    leaving = unseen_departures(ctx)

    def counts(base: str, years: range) -> _Counts:
        cover = years_of_cover(ctx, base, "disability")
        claimed = onsets
        if base == "individuals" and leaving:
            cover = with_those_gone(ctx, cover, leaving)
            if not ctx.value("SELECT count(*) FROM exits"):  # the contracts that have matured are missing too
                claimed = ctx.query(spells.onsets(study, still_covered=True))
            ctx.note("info", _departures_note(leaving))
        book, unmatched = active_cells(cover, in_claim, claimed, years, ages)
        if unmatched:
            ctx.note("warning", _unmatched_note(base, years, unmatched))
        book["exposure"] *= share_counted(ctx, book)
        cells = group_cells(cover, in_claim, claimed, years, ages)
        covered = cells.groupby("segment").exposure.sum()
        cells = cells.assign(exposure=cells.exposure * share_counted(ctx, cells)).query("exposure > 0")
        cells = without_last_ages(ctx, cells) if base == "individuals" else cells
        keys = shared_keys(cover, onsets)
        if "segment" in keys:
            cells = without_silent_segments(cells, onsets)
        silent = covered[~covered.index.isin(cells.segment.unique())]
        return _Counts(base, years, cover, keys, book[book.exposure > 0], cells, silent)

    level, (base, years) = counts(*chosen), _history_base(ctx)
    level = replace(level, book=without_excluded_years(ctx, level.book), cells=without_excluded_years(ctx, level.cells))
    if level.book.empty or level.cells.empty:
        raise NotEnoughDataError(
            f"The {level.base} have no active exposure at ages {ages[0]} to {ages[1]} in {span(level.years)}."
        )
    return onsets, level, counts(base, years) if years else None


def _departures_note(leaving: Departures) -> Note:
    return Note(
        "experience.exposure_raised",
        "The claims show that contracts have left the individual base at {rate:percent} a year. For incidence, its "
        "past exposure is raised to match.",
        rate=leaving.force,
    )


def _unmatched_note(base: str, years: range, unmatched: int) -> Note:
    return Note(
        "experience.claims_without_exposure",
        "Claims of {years} at ages and in years for which the {base} have no active exposure: {claims:count}. "
        "Incidence leaves them out. Check that the bases cover the same business.",
        years=span(years),
        base=base,
        claims=unmatched,
    )


def _history_base(ctx: Context) -> tuple[str, range]:
    """The classes, unless the individuals share more whole years with the claims."""
    complete, study = complete_years(ctx), ctx.study
    settled = periods.series_years(complete["claims"], study.valuation_date, study.experience.reporting_lag_months)
    shared = {base: periods.common(complete.get(base, range(0)), settled) for base in ("classes", "individuals")}
    return max(shared.items(), key=lambda item: len(item[1]))


def _write_series(ctx: Context, level: _Counts, history: _Counts | None, source: str) -> None:
    """The whole book's rates by band, on which the slides' shocks are calibrated."""
    settings, today = ctx.study.experience, ctx.study.valuation_date
    past = history.book if history else level.book.iloc[:0]
    asked = Bands.cut(ctx.study.claim_ages, settings.bands)
    bands = series_bands(asked, level.book, past)
    ctx.write("band_rates", band_rates(level.book, bands, settings.estimator))
    ctx.write("rate_history", band_rates(past, bands, settings.estimator, by_year=True))

    ctx.note("info", _years_note(level, history))
    if source == "experience":
        _note_claims(ctx, int(level.book.events.sum()), level.years)
    if (hidden := 1 - share_counted(ctx, pd.DataFrame({"year": [today.year]}))[0]) > 1e-9:
        ctx.note("info", _hidden_note(hidden, today))
    if bands != asked and level.book.events.any():
        ctx.note("fallback", _merged_bands_note(bands))


def _years_note(level: _Counts, history: _Counts | None) -> Note:
    whence = Aside("it has no whole year")
    if history:
        whence = Aside("its history from the {base} in {years}", base=history.base, years=span(history.years))
    return Note(
        "experience.incidence_years",
        "The level of incidence comes from the {base} in {years}, and {history}.",
        base=level.base,
        years=span(level.years),
        history=whence,
    )


def _hidden_note(hidden: float, today: date) -> Note:
    return Note(
        "experience.claims_not_yet_counted",
        "At the valuation date {share:percent.0} of the claims of {year} are still within their deferred period or "
        "not yet reported. Incidence counts none of them, and reduces that year's exposure to match.",
        share=hidden,
        year=today.year,
    )


def _merged_bands_note(bands: Bands) -> Note:
    return Note(
        "experience.incidence_bands_merged",
        "The incidence shocks use the bands {bands:and}. The study's were merged where they had under {fewest} claims "
        "a year (Cochran's rule) or would have split a class.",
        bands=bands.labels,
        fewest=COCHRAN,
    )


def _compare(
    ctx: Context,
    level: _Counts,
    history: _Counts | None,
    bases: Mapping[str, tuple[Rates, InTime]],
    in_time: list[pd.DataFrame],
) -> None:
    """Set the claims against each basis, which is its ultimate rates and how they move in time."""
    ages = Bands.cut(ctx.study.claim_ages, age_bands(ctx.study.claim_ages).starts)
    cells = level.cells[level.keys].assign(age=labelled(ages.index(level.cells.first_age), ages.labels))
    expected = {name: moving.expected_by_age(level.cells, ultimate) for name, (ultimate, moving) in bases.items()}
    compare(ctx, "incidence", cells.assign(actual=level.cells.events), expected, level.years, *in_time)
    if history and len(cells := history.cells):
        ultimate, moving = bases["basis"]
        at_todays_level = expected_events(moving.observed.as_ultimate(cells), ultimate)
        cells = cells.assign(actual=cells.events, expected=at_todays_level)
        yearly = cells.groupby("year", as_index=False)[["actual", "expected", "exposure"]].sum()
        ctx.write("yearly_experience", yearly[yearly.expected > 0].assign(risk="incidence", claim_year=np.nan))


def _note_claims(ctx: Context, claims: int, years: range) -> None:
    if not claims:
        note = Note(
            "experience.no_claim_began",
            "No disability claim began in {years}, so incidence is zero and the disability cover is valued at no "
            "cost. If claims are missing from the base, so is their risk from every figure.",
            years=span(years),
        )
        ctx.note("warning", note)
    elif claims < 100:
        note = Note(
            "experience.few_claims",
            "Incidence rests on few claims ({claims}): its level alone has a standard error of {error:percent.0}. The "
            "table estimation_error gives the interval of the best estimate.",
            claims=claims,
            error=claims**-0.5,
        )
        ctx.note("warning", note)
