"""Lapses."""

import numpy as np
import pandas as pd

from orsaflow.core.day_count import OLDEST_AGE
from orsaflow.core.messages import Note
from orsaflow.engine.context import Context
from orsaflow.subjects.experience.bases import BOOK, stacked
from orsaflow.subjects.experience.by_age import rates_by_age
from orsaflow.subjects.experience.cells import group_cells, shared_keys
from orsaflow.subjects.experience.mortality import makeham
from orsaflow.subjects.experience.queries.choices import shifts_of
from orsaflow.subjects.experience.queries.comparison import ratios_in_time
from orsaflow.subjects.experience.queries.exposure import (
    days_in_claim,
    segments_in_force_only,
    unseen_departures,
    with_exits_recorded,
    years_of_cover,
)
from orsaflow.subjects.experience.queries.in_time import InTime, Observed, cells_by_policy_year
from orsaflow.subjects.experience.queries.policy_years import at_any_age
from orsaflow.subjects.experience.queries.shifts import Choice, Shifts
from orsaflow.subjects.experience.queries.tables import some
from orsaflow.subjects.experience.queries.years import (
    complete_years,
    counted_years,
    level_years,
    time_today,
)
from orsaflow.subjects.experience.selection import SelectRates, as_rows
from orsaflow.subjects.experience.uncertainty import Shift

_TELLING_SEASON = 0.02
_LEAST_SEASON = 0.05  # as a share of a year's lapses


def estimate_lapses(ctx: Context) -> None:
    """Estimate the force of lapse of lives that are not in claim, by segment, sex and policy year."""
    complete = complete_years(ctx).get("individuals", range(0))
    years = level_years(ctx, complete, "individuals")
    exits = ctx.query("SELECT segment, sex, age, year, contracts AS events FROM exits WHERE reason = 'lapsed'")
    if not exits.year.isin(counted_years(ctx, years)).any():
        ctx.write("lapse_basis", pd.DataFrame())
        _infer_from_claims(ctx)
        return

    known = range(complete.start, years.stop)
    _note_segments_in_force_only(ctx)
    cover = with_exits_recorded(ctx, years_of_cover(ctx, "individuals"))
    history = group_cells(cover, days_in_claim(ctx, "start_date"), exits, known, (0, OLDEST_AGE))
    seasons = lapse_seasons(ctx, known)
    history = in_season(ctx, at_any_age(history), seasons)
    level = history[history.year.isin(years)]
    lapses = level.events.sum()
    exposure = level.exposure.sum()
    ctx.write("lapse_basis", pd.DataFrame({"lapses": [lapses], "exposure": exposure, "rate": lapses / exposure}))

    by_policy_year = in_season(ctx, cells_by_policy_year(ctx, "lapse", "individuals", known), seasons)
    cells = Observed("lapse", "individuals", None, level, history, by_policy_year)
    in_time = InTime.fitted(ctx, cells)
    rates = in_time.by_policy_year(rates_by_age(in_time.at_valuation_date(level), shared_keys(cover, cover)))
    _write_rates(ctx, rates)
    _note_seasons(ctx, seasons, level)
    shifts_of(cells, in_time, rates).write(ctx)
    ctx.write("actual_expected", pd.concat(ratios_in_time(cells, in_time, rates, with_total=True)))


def lapse_seasons(ctx: Context, known: range) -> pd.Series:
    """By segment, the pace of lapses up to this day of the year over that of the whole year, where it clearly differs.

    A group contract may lapse only at its renewal. The year to date then has either none of the year's lapses or all.
    """
    elapsed = time_today(ctx) % 1
    if not elapsed:
        return pd.Series(dtype=float)
    past = ctx.query(
        f"""SELECT segment, sum(contracts) AS lapses, sum(by_this_season) AS so_far FROM exits_by_policy_year
        WHERE reason = 'lapsed' AND year > {known.start} AND year < {ctx.study.valuation_date.year} GROUP BY ALL"""
    ).set_index("segment")
    gap = past.so_far / past.lapses - elapsed
    is_clear = gap.abs() > np.maximum(3 * np.sqrt(elapsed * (1 - elapsed) / past.lapses), _LEAST_SEASON)
    return (past.so_far / past.lapses / elapsed)[is_clear]


def in_season(ctx: Context, cells: pd.DataFrame, seasons: pd.Series) -> pd.DataFrame:
    """The cells, with the exposure of the year to date weighted by its season."""
    if cells.empty or seasons.empty:
        return cells
    weight = cells.segment.map(seasons).astype(float).fillna(1).where(cells.year == ctx.study.valuation_date.year, 1)
    return cells.assign(exposure=cells.exposure * weight)[weight > _LEAST_SEASON]


def _note_seasons(ctx: Context, seasons: pd.Series, level: pd.DataFrame) -> None:
    """The valuation spreads lapses evenly. Against that, more or fewer of this year's are still to come."""
    sums = level.groupby("segment")[["events", "exposure"]].sum()
    still_to_come = (time_today(ctx) % 1 * (1 - seasons) * sums.events / sums.exposure).dropna()
    if len(still_to_come) and (error := still_to_come.abs().max()) > _TELLING_SEASON:
        note = Note(
            "experience.seasonal_lapses",
            "Lapses fall at certain times of the year in {segments:and}, and are valued as spread evenly. At this "
            "date that {side}states the premiums and benefits after the next renewal by up to {error:percent.0}.",
            segments=some(still_to_come.abs()),
            side="over" if still_to_come.max() == error else "under",
            error=error,
        )
        ctx.note("warning", note)


def _note_segments_in_force_only(ctx: Context) -> None:
    if len(days := segments_in_force_only(ctx)):
        share = days.sum() / ctx.value("SELECT sum(days) FROM exposure_by_cover")
        note = Note(
            "experience.segments_without_exits",
            "No contract has died or lapsed in {segments:and}, with {share:percent.0} of the cover, so the base seems "
            "to hold only the contracts in force there. They take the other segments' mortality and lapses, and their "
            "incidence is overstated. Give their ended contracts. If they cannot lapse, state lapse_rate: 0 for the "
            "product.",
            segments=some(days),
            share=share,
        )
        ctx.note("warning", note)


def _write_rates(ctx: Context, rates: SelectRates) -> None:
    ctx.write("lapse_bases", stacked({group: pd.DataFrame({"rate": own[-1, :1]}) for group, own in rates.items()}))
    by_policy_year = {group: as_rows(own, "rate").query("age == 0").drop(columns="age") for group, own in rates.items()}
    ctx.write("lapses_by_policy_year", stacked(by_policy_year))


def _infer_from_claims(ctx: Context) -> None:
    """Where no contract of the base has ended, the former claimants whose contracts are missing show the lapses."""
    if not (leaving := unseen_departures(ctx)):
        return
    former = ctx.frame("former_claimants")
    mortality = np.average(makeham()[former.age.clip(upper=OLDEST_AGE)], weights=former.in_base)
    if (force := leaving.force - mortality) <= 2 * leaving.error:
        return
    _write_rates(ctx, {BOOK: np.full((1, OLDEST_AGE + 1), force)})
    statement = (
        f"The individual base holds no ended contract. Lapses are inferred from {leaving.gone:,} former claimants "
        f"whose contracts have since left it: {force:.1%} a year, in every segment and policy year. Other lives may "
        "lapse at another rate. Give the contracts that have ended, or state valuation.lapse_rate."
    )
    inferred = Choice("inferred", statement, "At a rate that is higher by half", Shift.level(np.log(1.5)), "always")
    Shifts("lapse", [Shift.level(leaving.error / force)], [inferred]).write(ctx)
