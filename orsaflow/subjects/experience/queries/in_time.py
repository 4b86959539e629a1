"""A rate of active lives in time: by policy year and by calendar year. Incidence, mortality and lapses share this.

    rate = ultimate rate(group, age) × s(policy year) × t(calendar year),    t = 1 at the valuation date

s and t are fitted first. The exposure is then weighted by them, so that what is fitted to it is the ultimate rate at
the valuation date.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from orsaflow.engine.context import Context
from orsaflow.subjects.experience.bases import GROUP, Floats, Group, crossed, nearest
from orsaflow.subjects.experience.by_age import Rates, expected_events, standardised
from orsaflow.subjects.experience.calendar_trend import CalendarTrend, calendar_trend
from orsaflow.subjects.experience.cells import AGES, CLASS
from orsaflow.subjects.experience.queries.exposure import with_exits_recorded
from orsaflow.subjects.experience.queries.policy_years import (
    Cover,
    Risk,
    claims_are_linked,
    cover_by_age,
    policy_year_cells,
)
from orsaflow.subjects.experience.queries.years import counted_years, time_today, whole_years
from orsaflow.subjects.experience.select_pattern import SelectPattern, select_pattern
from orsaflow.subjects.experience.selection import (
    NO_SELECTION,
    ObservedSelection,
    SelectRates,
    has_selection,
    with_selection,
)

_PATTERN_YEARS = 10


@dataclass(frozen=True, eq=False)
class Observed:
    """The cells of a `risk` against a `base`, or against its contracts that have a `cover`.

    `level` are those of the years that set the level, and `history` those of all the years known. `by_policy_year` are
    as in select_pattern.py, and are empty where the events have no policy year.
    """

    risk: Risk
    base: str
    cover: Cover
    level: pd.DataFrame
    history: pd.DataFrame
    by_policy_year: pd.DataFrame


def cells_by_policy_year(ctx: Context, risk: Risk, base: str, years: range) -> pd.DataFrame:
    """The cells of the latest of these years, if the base has policy years and the events can be given theirs."""
    latest = counted_years(ctx, years)[-_PATTERN_YEARS:]
    if base != "individuals" or (risk == "incidence" and not claims_are_linked(ctx, latest)):
        return pd.DataFrame()
    cells = policy_year_cells(ctx, risk, latest)
    if risk != "incidence":
        cells = with_exits_recorded(ctx, cells)
    return cells if cells.events.sum() > 0 else pd.DataFrame()


@dataclass(frozen=True, eq=False)
class InTime:
    """The `select` rates that give s, the mean s in the cover `observed`, and t.

    `pattern` is None unless s was estimated. `yearly` has the cells to which t was fitted.
    """

    select: SelectRates
    observed: ObservedSelection
    pattern: SelectPattern | None
    trend: CalendarTrend
    yearly: pd.DataFrame

    @classmethod
    def of_table(cls, ctx: Context, table: SelectRates, base: str, cover: Cover, by_age: bool = True) -> InTime:
        """A table's own selection, and no trend."""
        observed = NO_SELECTION
        if base == "individuals" and has_selection(table):
            days = cover_by_age(ctx, max(map(len, table.values())), cover)
            observed = ObservedSelection.of(table, days if by_age else days.assign(age=0))
        return cls(table, observed, None, CalendarTrend(time_today(ctx)), pd.DataFrame())

    @classmethod
    def fitted(cls, ctx: Context, cells: Observed, table: SelectRates | None = None) -> InTime:
        """Estimate s, unless the `table` is a select one, and then t."""
        pattern = None
        select = table or {}
        if not has_selection(select) and len(cells.by_policy_year):
            pattern = select_pattern(cells.by_policy_year)
            select = {group: np.outer(factors, np.ones(len(AGES))) for group, factors in pattern.factors.items()}
        found = cls.of_table(ctx, select, cells.base, cells.cover, by_age=cells.risk != "lapse")
        history = found.observed.as_ultimate(cells.history[cells.history.year.isin(whole_years(ctx))])
        yearly = history.assign(stratum=history.first_age // 10, expected=standardised(history))
        yearly = yearly[["stratum", "year", "events", "expected"]]
        return replace(found, pattern=pattern, trend=calendar_trend(yearly, time_today(ctx)), yearly=yearly)

    def at_valuation_date(self, cells: pd.DataFrame) -> pd.DataFrame:
        """The cells, each with the exposure that would give as many events at today's ultimate rates."""
        return cells.assign(exposure=cells.exposure * self.observed.factors(cells) * self.trend.factors(cells.year))

    def by_class(self, cells: pd.DataFrame, classes: pd.DataFrame) -> Floats:
        """The mean of s × t over these cells in each of the `classes` of age; 1 in a class that has none of them."""
        weighted = cells.assign(weighted=self.at_valuation_date(cells).exposure)
        sums = weighted.groupby(CLASS)[["weighted", "exposure"]].sum()
        mean = (sums.weighted / sums.exposure).rename("factor")
        return np.asarray(classes.join(mean, on=CLASS).factor.fillna(1.0))

    def by_policy_year(self, ultimate: Rates) -> dict[Group, Floats]:
        """The rates in each policy year, of the groups that differ in either."""
        if not self.observed.is_known:
            return {group: own[np.newaxis] for group, own in ultimate.items()}
        groups = crossed([*ultimate, *self.select])
        return with_selection({group: ultimate[nearest(ultimate, *group)] for group in groups}, self.select)

    def expected(self, cells: pd.DataFrame, rates: SelectRates) -> Floats:
        """The events that some rates expect in cells by policy year, at the level of each calendar year."""
        force = np.zeros(len(cells))
        for group, where in cells.groupby(GROUP).indices.items():
            own = rates[nearest(rates, *group)]
            policy_year = cells.policy_year.to_numpy()[where].clip(max=len(own)) - 1
            age = cells.first_age.to_numpy()[where]
            force[where] = (own[policy_year, age] + own[policy_year, np.maximum(age - 1, 0)]) / 2
        return force * cells.exposure.to_numpy() * self.trend.factors(cells.year)

    def expected_by_age(self, cells: pd.DataFrame, ultimate: Rates) -> Floats:
        """The same in cells by age."""
        return expected_events(self.at_valuation_date(cells), ultimate)
