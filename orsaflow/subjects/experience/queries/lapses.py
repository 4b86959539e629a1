"""Lapses."""

import pandas as pd

from orsaflow.core.day_count import OLDEST_AGE
from orsaflow.engine.context import Context
from orsaflow.subjects.experience.bases import stacked
from orsaflow.subjects.experience.by_age import rates_by_age
from orsaflow.subjects.experience.cells import group_cells, shared_keys
from orsaflow.subjects.experience.queries.exposure import days_in_claim, years_of_cover
from orsaflow.subjects.experience.queries.years import complete_years, level_years


def estimate_lapses(ctx: Context) -> None:
    """Estimate the force of lapse of lives that are not in claim, by segment and sex."""
    years = level_years(ctx, complete_years(ctx).get("individuals", range(0)), "individuals")
    exits = ctx.query("SELECT segment, sex, age, year, contracts AS events FROM exits WHERE reason = 'lapsed'")
    if not exits.year.isin(years).any():
        ctx.write("lapse_basis", pd.DataFrame())
        return
    cover = years_of_cover(ctx, "individuals")
    cells = group_cells(cover, days_in_claim(ctx, "start_date"), exits, years, (0, OLDEST_AGE))
    lapses, exposure = cells.events.sum(), cells.exposure.sum()
    ctx.write("lapse_basis", pd.DataFrame({"lapses": [lapses], "exposure": exposure, "rate": lapses / exposure}))
    rates = rates_by_age(cells.assign(first_age=0, last_age=0), shared_keys(cover, cover))
    ctx.write("lapse_bases", stacked({group: pd.DataFrame({"rate": rate[:1]}) for group, rate in rates.items()}))
