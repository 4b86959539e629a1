"""Lapses."""

import numpy as np
import pandas as pd

from orsaflow.core.day_count import OLDEST_AGE
from orsaflow.engine.context import Context
from orsaflow.subjects.experience.bases import BOOK, stacked
from orsaflow.subjects.experience.by_age import rates_by_age
from orsaflow.subjects.experience.cells import group_cells, shared_keys
from orsaflow.subjects.experience.mortality import makeham
from orsaflow.subjects.experience.queries.choices import shifts_of
from orsaflow.subjects.experience.queries.comparison import ratios_in_time
from orsaflow.subjects.experience.queries.exposure import days_in_claim, unseen_departures, years_of_cover
from orsaflow.subjects.experience.queries.in_time import InTime, Observed, cells_by_policy_year
from orsaflow.subjects.experience.queries.policy_years import at_any_age
from orsaflow.subjects.experience.queries.shifts import Choice, Shifts
from orsaflow.subjects.experience.queries.years import (
    complete_years,
    counted_years,
    level_years,
    without_excluded_years,
)
from orsaflow.subjects.experience.selection import SelectRates, as_rows
from orsaflow.subjects.experience.uncertainty import Shift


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
    cover = without_excluded_years(ctx, years_of_cover(ctx, "individuals"))
    history = at_any_age(group_cells(cover, days_in_claim(ctx, "start_date"), exits, known, (0, OLDEST_AGE)))
    level = history[history.year.isin(years)]
    lapses = level.events.sum()
    exposure = level.exposure.sum()
    ctx.write("lapse_basis", pd.DataFrame({"lapses": [lapses], "exposure": exposure, "rate": lapses / exposure}))

    cells = Observed(
        "lapse", "individuals", None, level, history, cells_by_policy_year(ctx, "lapse", "individuals", known)
    )
    in_time = InTime.fitted(ctx, cells)
    rates = in_time.by_policy_year(rates_by_age(in_time.at_valuation_date(level), shared_keys(cover, cover)))
    _write_rates(ctx, rates)
    shifts_of(cells, in_time, rates).write(ctx)
    ctx.write("actual_expected", pd.concat(ratios_in_time(cells, in_time, rates, with_total=True)))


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
