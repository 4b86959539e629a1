"""The individuals' cover and events, by policy year.

These tables count age as the calendar year less the year of birth, for events and for exposure alike.
"""

from typing import Literal

import numpy as np
import pandas as pd

from orsaflow.core.day_count import DAYS_IN_YEAR, OLDEST_AGE
from orsaflow.engine.context import Context
from orsaflow.subjects.experience.cells import CLASS
from orsaflow.subjects.experience.wearing_off import ULTIMATE_YEAR

Risk = Literal["incidence", "mortality", "lapse"]
Cover = Literal["disability", "death"] | None
_LEAST_LINKED = 0.8


def holding(ctx: Context, cover: str | None) -> str:
    """As SQL, the contracts that have a cover, or all if none is known to have it."""
    return cover if cover and ctx.value(f"SELECT count(*) FROM exposure_by_cover WHERE {cover}") else "true"


def cover_by_age(ctx: Context, last_policy_year: int, cover: Cover) -> pd.DataFrame:
    """The `days` by group, `age` last birthday, `year` and `policy_year`, of which the last holds all later ones.

    Half of a year's days are taken to fall before the birthday.
    """
    return ctx.query(
        f"""SELECT segment, sex, age, year, least(policy_year, {last_policy_year}) AS policy_year, sum(days) / 2 AS days
        FROM (SELECT *, unnest([age_in_year - 1, age_in_year]) AS age FROM exposure_by_policy_year)
        WHERE {holding(ctx, cover)} AND age BETWEEN 0 AND {OLDEST_AGE} GROUP BY ALL ORDER BY ALL"""
    )


def claims_are_linked(ctx: Context, years: list[int]) -> bool:
    """Whether enough of these years' claims name their contract for their policy years to speak for all."""
    if not ctx.has("claims_linked"):
        return False
    claims = ctx.frame("claims_linked").query("year in @years")
    return bool(claims.linked.sum() > _LEAST_LINKED * claims.claims.sum())


def policy_year_cells(ctx: Context, risk: Risk, years: list[int]) -> pd.DataFrame:
    """The cells of select_pattern.py: active exposure, and the events of a risk in it."""
    keys = f"segment, sex, age_in_year, least(policy_year, {ULTIMATE_YEAR}) AS policy_year, year"
    parts = [f"SELECT {keys}, disability, days, 0 AS events FROM exposure_by_policy_year"]
    if risk != "incidence":
        reason = "died" if risk == "mortality" else "lapsed"
        parts.append(f"SELECT {keys}, true, 0, contracts FROM exits_by_policy_year WHERE reason = '{reason}'")
    if ctx.has("claims_by_policy_year"):
        events = {"incidence": "(kind = 'onsets')::INTEGER", "mortality": "-(kind = 'deaths')::INTEGER", "lapse": "0"}
        absent = "kind IN ('days', 'recent')" if risk == "incidence" else "kind = 'days'"
        parts.append(
            f"""SELECT {keys}, disability, -amount * ({absent})::INTEGER, amount * {events[risk]}
            FROM claims_by_policy_year"""
        )
    cells = ctx.query(
        f"""SELECT segment, sex, age_in_year AS first_age, age_in_year AS last_age, policy_year, year,
            sum(days) / {DAYS_IN_YEAR} AS exposure, sum(events)::DOUBLE AS events
        FROM ({" UNION ALL ".join(parts)})
        WHERE {holding(ctx, "disability" if risk == "incidence" else None)} AND age_in_year <= {OLDEST_AGE}
        GROUP BY ALL HAVING sum(days) > 0 ORDER BY ALL"""
    )
    cells = cells[np.isin(cells.year, years)].reset_index(drop=True)
    return at_any_age(cells) if risk == "lapse" else cells


def at_any_age(cells: pd.DataFrame) -> pd.DataFrame:
    """The cells summed over their ages, for a rate that does not depend on age."""
    keys = list(cells.columns.drop([*CLASS, "events", "exposure"]))
    return cells.groupby(keys, as_index=False)[["events", "exposure"]].sum().assign(first_age=0, last_age=0)
