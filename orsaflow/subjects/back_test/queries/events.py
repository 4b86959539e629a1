"""New claims, lapses and deaths, against those that the earlier basis expects of the cover that was then given.

The cover is that observed, so that a gap is one of rates and not of volume. It is counted as the estimators count it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from orsaflow.core.day_count import DAYS_IN_YEAR, OLDEST_AGE
from orsaflow.engine.context import Context
from orsaflow.subjects.back_test.forecast import Forecast, Quantity, level_variance, yearly_variance
from orsaflow.subjects.back_test.queries.history import History
from orsaflow.subjects.experience import periods
from orsaflow.subjects.experience.bases import GROUP, Bases, Floats, Group
from orsaflow.subjects.experience.by_age import expected_events
from orsaflow.subjects.experience.cells import NO_ROWS, group_cells, shared_keys
from orsaflow.subjects.experience.kaplan_meier import CAUSES
from orsaflow.subjects.experience.queries import spells
from orsaflow.subjects.experience.queries.delays import share_counted
from orsaflow.subjects.experience.queries.exposure import days_in_claim, with_exits_recorded, years_of_cover
from orsaflow.subjects.experience.queries.groups import without_last_ages, without_silent_segments
from orsaflow.subjects.experience.queries.lapses import in_season, lapse_seasons
from orsaflow.subjects.experience.queries.policy_years import holding
from orsaflow.subjects.experience.queries.years import level_base

_EVERY_AGE = (0, OLDEST_AGE)
RatesOf = Callable[[Bases, Group], Floats | None]
"""A group's yearly forces on a basis, by policy year and attained age; None where the basis has none."""


@dataclass(frozen=True)
class _Observed:
    """Cells of events and active exposure, in the years `fitted` on and those `tested`, of a `base` and its `cover`."""

    fitted: pd.DataFrame
    tested: pd.DataFrame
    base: str
    cover: str | None


def event_forecasts(ctx: Context, history: History) -> Iterator[Forecast]:
    """Those of the three that the bases record."""
    return filter(None, [_new_claims(ctx, history), _lapses(ctx, history), _deaths(ctx, history)])


def _new_claims(ctx: Context, history: History) -> Forecast | None:
    if not ctx.has("claims") or not (chosen := level_base(ctx)):
        return None
    base, onsets = chosen[0], ctx.query(spells.onsets(ctx.study))
    cover = years_of_cover(ctx, base, "disability")
    years = _shared_years(history, base, "claims")
    cells = _cells(ctx, history, cover, onsets, years, ctx.study.claim_ages)
    if cells is None:
        return None
    cells = cells.assign(exposure=cells.exposure * share_counted(ctx, cells)).query("exposure > 0")
    cells = without_last_ages(ctx, cells) if base == "individuals" else cells
    observed = _observed(ctx, history, cells, base, "disability")
    stated = ctx.study.experience.incidence == "table"
    forecast = _forecast(
        ctx,
        history,
        Quantity.NEW_CLAIMS,
        observed,
        lambda bases, group: bases.of(*group).incidence_by_policy_year,
        stated,
    )
    recent = onsets[onsets.year.isin(history.window.years)]
    if forecast and recent.with_benefit.any():
        return replace(forecast, unit_cost=recent.benefits.sum() / recent.with_benefit.sum())
    return forecast


def _lapses(ctx: Context, history: History) -> Forecast | None:
    if not ctx.has("exits"):
        return None
    years = _shared_years(history, "individuals")
    cover = with_exits_recorded(ctx, years_of_cover(ctx, "individuals"))
    cells = _cells(ctx, history, cover, _exits(ctx, "lapsed"), years, silent_too=True)
    if cells is None:
        return None
    cells = in_season(ctx, cells, lapse_seasons(ctx, years))

    def stated_rate(segment: str) -> float | tuple[float, ...] | None:
        own = ctx.study.products[segment].lapse_rate if segment in ctx.study.products else None
        return ctx.study.valuation.lapse_rate if own is None else own

    def rates_of(bases: Bases, group: Group) -> Floats | None:
        basis, rate = bases.of(*group), stated_rate(group[0])
        if rate is not None:
            forces = -np.log1p(-np.minimum(rate, 1 - 1e-12))
        elif basis.lapse_by_policy_year is not None:
            forces = basis.lapse_by_policy_year
        elif basis.lapse is not None:
            forces = basis.lapse
        else:
            return None
        return np.outer(forces, np.ones(OLDEST_AGE + 1))

    stated = all(stated_rate(segment) is not None for segment in cells.segment.unique())
    return _forecast(
        ctx, history, Quantity.LAPSES, _observed(ctx, history, cells, "individuals", None), rates_of, stated
    )


def _deaths(ctx: Context, history: History) -> Forecast | None:
    """Deaths out of claim, in the death claims or in the exits: the higher rate, as each can only miss."""
    settings, sources = ctx.study.experience, list(_sources_of_deaths(ctx, history))
    if not sources:
        return None

    def fullness(source: _Observed) -> tuple[bool, float]:
        cells = source.fitted if len(source.fitted) else source.tested
        return cells.events.sum() >= settings.min_deaths, cells.events.sum() / max(cells.exposure.sum(), 1e-9)

    observed = max(sources, key=fullness)
    stated = settings.mortality == "table" or observed.fitted.events.sum() < settings.min_deaths
    if stated and not ctx.has("mortality_table"):  # the built-in law stood in, which is no forecast of the insurer's
        return None
    return _forecast(
        ctx, history, Quantity.DEATHS, observed, lambda bases, group: bases.of(*group).active_by_policy_year, stated
    )


def _sources_of_deaths(ctx: Context, history: History) -> Iterator[_Observed]:
    in_claim = NO_ROWS
    if ctx.has("claims"):
        known = spells.disability_spells(ctx.study.valuation_date)
        in_claim = ctx.query(spells.events_by_age(known, "last_date", f"cause = {CAUSES.index('died')}"))
        if chosen := level_base(ctx):
            base, claimed = chosen[0], ctx.query(spells.active_death_claims())
            years = _shared_years(history, base, "claims")
            if (cells := _cells(ctx, history, years_of_cover(ctx, base, "death"), claimed, years)) is not None:
                yield _observed(ctx, history, cells, base, "death")
    if ctx.has("exits") and len(exits := _exits(ctx, "died")):
        deaths = pd.concat([exits, in_claim.assign(events=-in_claim.events)], ignore_index=True)
        years = _shared_years(history, "individuals", *["claims"] * ("claims" in history.complete))
        if (cells := _cells(ctx, history, years_of_cover(ctx, "individuals"), deaths, years)) is not None:
            yield _observed(ctx, history, cells, "individuals", None)


def _exits(ctx: Context, reason: str) -> pd.DataFrame:
    return ctx.query("SELECT segment, sex, age, year, contracts AS events FROM exits WHERE reason = ?", [reason])


def _shared_years(history: History, *bases: str) -> range:
    """The years up to the window's end for which all these bases are complete. The classes have only whole years."""
    last = periods.last_whole_year(history.window.last_day) if "classes" in bases else history.window.last_day.year
    return periods.common(range(last + 1), *(history.complete.get(base, range(0)) for base in bases))


def _cells(
    ctx: Context,
    history: History,
    cover: pd.DataFrame,
    events: pd.DataFrame,
    years: range,
    ages: tuple[int, int] = _EVERY_AGE,
    silent_too: bool = False,
) -> pd.DataFrame | None:
    """The cells of the years fitted on and tested; None where they lack either, or record no such event at all.

    A segment that has no event is taken to be missing from the events' base, unless `silent_too`.
    """
    fitted = history.fitted_years(ctx, years)
    if not fitted or history.window.years.start not in years:
        return None
    years = range(fitted[0], years.stop)
    if events.events[events.year.isin(years)].sum() <= 0 or not cover.exposure[cover.year.isin(years)].any():
        return None
    cells = group_cells(cover, days_in_claim(ctx, "start_date"), events, years, ages)
    if not silent_too and "segment" in shared_keys(cover, events):
        cells = without_silent_segments(cells, events)
    return cells if len(cells) else None


def _observed(ctx: Context, history: History, cells: pd.DataFrame, base: str, cover: str | None) -> _Observed:
    fitted = cells.year.isin(history.fitted_years(ctx, range(history.window.years.start)))
    return _Observed(cells[fitted], cells[cells.year.isin(history.window.years)], base, cover)


def _forecast(
    ctx: Context, history: History, test: Quantity, observed: _Observed, rates_of: RatesOf, stated: bool
) -> Forecast | None:
    """`stated` says that the rates are the study's and not fitted, so that they have no sampling error."""
    earlier, todays = (_rates(observed, bases, rates_of) for bases in (history.earlier, history.todays))
    if observed.tested.empty or not earlier or (not stated and observed.fitted.events.sum() <= 0):
        return None
    forecast = _expected(ctx, history, observed, earlier)
    first_day = history.window.first_day
    last_day = min(history.window.last_day, date(observed.tested.year.max(), 12, 31))
    swing = _swing(observed.fitted, earlier)
    variance = swing / max((last_day - first_day).days / DAYS_IN_YEAR, 1)
    if not stated:
        variance += level_variance(observed.fitted.events.sum()) + swing / observed.fitted.year.nunique()
    return Forecast(
        test,
        first_day,
        last_day,
        forecast,
        actual=max(round(observed.tested.events.sum()), 0),
        todays_forecast=_expected(ctx, history, observed, todays) if todays else None,
        outcome_variance=forecast,
        fit_variance=forecast**2 * variance,
    )


def _rates(observed: _Observed, bases: Bases, rates_of: RatesOf) -> dict[Group, Floats]:
    """The forces of every group observed; none at all if the basis lacks any."""
    groups = pd.concat([observed.fitted, observed.tested])[GROUP].drop_duplicates()
    found = {group: rates_of(bases, group) for group in zip(groups.segment, groups.sex, strict=True)}
    rates = {group: forces for group, forces in found.items() if forces is not None}
    return rates if len(rates) == len(found) else {}


def _at_ultimate_rates(cells: pd.DataFrame, rates: dict[Group, Floats]) -> Floats:
    return expected_events(cells, {group: forces[-1] for group, forces in rates.items()})


def _swing(cells: pd.DataFrame, rates: dict[Group, Floats]) -> float:
    """The variance of a year's own effect on the rate, in the years of these cells."""
    if cells.empty:
        return 0.0
    yearly = cells.assign(expected=_at_ultimate_rates(cells, rates)).groupby("year")[["events", "expected"]].sum()
    return yearly_variance(yearly.events, yearly.expected)


def _expected(ctx: Context, history: History, observed: _Observed, rates: dict[Group, Floats]) -> float:
    """The events at the ultimate rates, times each group's and year's ratio of the select rates to those."""
    cells = observed.tested
    expected = _at_ultimate_rates(cells, rates)
    if observed.base != "individuals" or all(len(forces) == 1 for forces in rates.values()):
        return float(expected.sum())
    cover = _cover_by_policy_year(ctx, history, observed.cover)
    select, ultimate = np.zeros(len(cover)), np.zeros(len(cover))
    for group, where in cover.groupby(GROUP).indices.items():
        if (forces := rates.get(group)) is not None:
            rows = cover.iloc[where]
            policy_year = rows.policy_year.clip(upper=len(forces)) - 1
            for age in (rows.age_in_year - 1, rows.age_in_year):  # before the birthday, and after it
                select[where] += rows.days * forces[policy_year, age.clip(0, OLDEST_AGE)]
                ultimate[where] += rows.days * forces[-1, age.clip(0, OLDEST_AGE)]
    sums = cover.assign(select=select, ultimate=ultimate).groupby([*GROUP, "year"])[["select", "ultimate"]].sum()
    ratios = (sums["select"] / sums.ultimate.where(sums.ultimate > 0)).rename("ratio")
    return float(expected @ cells.join(ratios, on=[*GROUP, "year"]).ratio.fillna(1))


def _cover_by_policy_year(ctx: Context, history: History, cover: str | None) -> pd.DataFrame:
    """The window's `days` by group, `year`, `policy_year` and `age_in_year`, which is the year less that of birth."""
    return ctx.query(
        f"""SELECT segment, sex, year, policy_year, age_in_year, sum(days)::DOUBLE AS days FROM exposure_by_policy_year
        WHERE {holding(ctx, cover)} AND year BETWEEN ? AND ? GROUP BY ALL ORDER BY ALL""",
        [history.window.first_day.year, history.window.last_day.year],
    )
