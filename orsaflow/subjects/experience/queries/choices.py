"""What an estimated rate assumes, in words, each with its alternative; and the rate's errors."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from orsaflow.core.bands import COCHRAN
from orsaflow.core.remarks import span
from orsaflow.engine.context import Context
from orsaflow.subjects.experience.bases import BOOK, Floats
from orsaflow.subjects.experience.calendar_trend import CalendarTrend, Direction, calendar_trend, outlying_years
from orsaflow.subjects.experience.cells import AGES
from orsaflow.subjects.experience.queries.in_time import InTime, Observed
from orsaflow.subjects.experience.queries.policy_years import cover_by_age
from orsaflow.subjects.experience.queries.shifts import Choice, Shifts
from orsaflow.subjects.experience.select_pattern import SelectPattern
from orsaflow.subjects.experience.selection import SelectRates, ultimate_rates
from orsaflow.subjects.experience.uncertainty import Shift, rate_errors, trend_error
from orsaflow.subjects.experience.wearing_off import ULTIMATE_YEAR, USUAL_YEARS, WearingOff

_ODD_PART_OF_A_YEAR = 0.25  # more than the seasons usually explain
_NAMES = {"incidence": "Incidence", "mortality": "Mortality", "lapse": "The rate of lapse", "recovery": "Recovery"}
_EVENTS = {"incidence": "New claims", "mortality": "Deaths", "lapse": "Lapses", "recovery": "Recoveries"}


def shifts_of(cells: Observed, in_time: InTime, rates: SelectRates, table_weight: float | None = None) -> Shifts:
    """For the fitted `rates`. Given a `table_weight`, their shape by age is a table's."""
    risk = cells.risk
    level = cells.level.assign(expected=in_time.expected_by_age(cells.level, ultimate_rates(rates)))
    by_age = risk != "lapse" and table_weight is None
    shifts = Shifts(
        risk, rate_errors(_error_cells(cells, level, in_time, rates), in_time.pattern, by_age, table_weight or 0)
    )
    by_year = level.groupby("year").expected.sum()
    shifts.errors.append(trend_error(in_time.yearly, in_time.trend, by_year.to_dict()))
    shifts.choices += calendar_choices(risk, in_time.yearly, in_time.trend, level)
    if by_age:
        shifts.choices += _beyond_the_ages(risk, level, rates[BOOK][-1])
    if pattern := in_time.pattern:
        if not pattern.is_flat:
            shifts.choices.append(_selection(cells, pattern, in_time.expected(cells.by_policy_year, rates)))
        shifts.choices += _beyond_the_policy_years(risk, pattern)
        latest = level[level.year == level.year.max()].groupby("segment").expected.sum()
        for segment, own in pattern.segments.items():
            if own.last_observed < pattern.last_observed and not own.is_flat:
                young = list(_beyond_the_policy_years(risk, own, segment, latest.get(segment, 0) / latest.sum()))
                shifts.choices += young
                # The book's errors lack a young segment's extrapolation, which is taken to be unsure by half of itself.
                shifts.errors += [Shift(by_policy_year=choice.shift.by_policy_year / 2) for choice in young]
    return shifts


def _error_cells(cells: Observed, level: pd.DataFrame, in_time: InTime, rates: SelectRates) -> pd.DataFrame:
    """The events of the level's years, by age and policy year."""
    if in_time.pattern:
        rows = cells.by_policy_year[cells.by_policy_year.year.isin(level.year.unique())]
        expected = in_time.expected(rows, rates)
        scale = level.expected.sum() / max(expected.sum(), 1e-12)
        rows = rows.assign(
            expected=expected * scale, events=rows.events * level.events.sum() / max(rows.events.sum(), 1)
        )
    else:
        rows = level.assign(policy_year=ULTIMATE_YEAR)
    age = (rows.first_age + rows.last_age.clip(upper=rows.first_age + 9)) // 2
    return rows.assign(age=age).groupby(["age", "policy_year"], as_index=False)[["events", "expected"]].sum()


def unmeasured_selection(ctx: Context, level: pd.DataFrame) -> Choice:
    """What a usual selection would do to incidence, where the claims cannot be given their policy years."""
    cover = cover_by_age(ctx, ULTIMATE_YEAR, "disability")
    days = cover[cover.year.isin(level.year.unique())].groupby("policy_year").days.sum()
    log_factors = WearingOff(0.5, USUAL_YEARS).log_factors
    log_mean = np.log(np.average(np.exp(log_factors[days.index - 1]), weights=days))
    statement = (
        "Incidence is not told apart by policy year, as too few claims name a contract of the individual base. "
        f"{days[days.index <= 3].sum() / days.sum():.0%} of the cover observed was in its first three years, in which "
        "lives that were underwritten claim less. Give the claims a contract_id, or give a select table."
    )
    alternative = "If incidence were halved at issue, and that wore off in about six years"
    return Choice(
        "unmeasured selection", statement, alternative, Shift(by_policy_year=log_factors - log_mean), "if large"
    )


def calendar_choices(
    risk: str, yearly: pd.DataFrame, trend: CalendarTrend, level: pd.DataFrame, doubted: Direction = "fall"
) -> Iterator[Choice]:
    """The trend, and each outlying year. `level` has the `events` and those `expected` with the trend, by `year`."""
    sums = level.groupby("year")[["events", "expected"]].sum()
    at_todays_level = sums.expected / trend.factors(sums.index)

    def log_level(trend: CalendarTrend, without: int | None = None) -> float:
        kept = sums.index != without
        expected = (at_todays_level * trend.factors(sums.index))[kept].sum()
        return float(np.log((sums.events[kept].sum() + 0.5) / (expected + 0.5)))

    if not trend.is_flat:
        lag = log_level(CalendarTrend(trend.today)) - log_level(trend)
        years = span(range(sums.index.min(), sums.index.max() + 1))
        statement = (
            f"{_NAMES[risk]} has moved over the calendar years, and is brought to the valuation date: "
            f"{abs(np.expm1(-lag)):.1%} {'above' if lag < 0 else 'below'} its mean level of {years}."
        )
        yield Choice("trend", statement, "At that mean level", Shift.level(lag), "never")
    this_year = int(trend.today)
    if this_year in sums.index and len(sums) > 1:
        actual = sums.events[this_year]
        expected = sums.expected[this_year] * np.exp(log_level(trend, this_year))
        error = np.sqrt(expected * (1 + expected / max(sums.events.sum() - actual, 1)))
        if abs(actual - expected) > max(4 * error, _ODD_PART_OF_A_YEAR * expected) > 0:
            statement = (
                f"{_EVENTS[risk]} in {this_year} so far were {abs(actual / expected - 1):.0%} "
                f"{'more' if actual > expected else 'fewer'} than the earlier years lead one to expect. They count in "
                "the level only as a part of its years. The cause may be the seasons, late records or a change."
            )
            lasting = Shift.level(np.log((actual + 0.5) / (sums.expected[this_year] + 0.5)) - log_level(trend))
            yield Choice("year to date", statement, "If the change lasted", lasting, "always")
    for year, ratio in outlying_years(yearly).items():
        if year in sums.index and len(sums) > 1:
            others = calendar_trend(yearly[yearly.year != year], trend.today, doubted)
            statement = (
                f"{_EVENTS[risk]} in {year} were {abs(ratio - 1):.0%} {'more' if ratio > 1 else 'fewer'} than the "
                "other years lead one to expect, and count in the level. If that year will not recur, or its records "
                "are faulty, add it to experience.exclude_years."
            )
            shift = Shift.level(log_level(others, year) - log_level(trend))
            yield Choice(f"year {year}", statement, f"Without {year}", shift, "always")


def _beyond_the_ages(risk: str, level: pd.DataFrame, ultimate: Floats) -> Iterator[Choice]:
    by_age = level.groupby("last_age").events.sum()
    enough = by_age.index[by_age[::-1].cumsum()[::-1] >= COCHRAN]
    if enough.empty or not ultimate[oldest := int(enough[-1])]:
        return
    shift = np.log(ultimate[oldest] / np.maximum(ultimate, 1e-12)) * (oldest < AGES)
    how = "follows the shape of its table or law"
    if risk == "incidence":
        rise = np.expm1(-shift[min(oldest + 1, AGES[-1])])
        how = f"goes on rising by {rise:.1%} a year of age, as before it" if rise > 0.0005 else "is held flat"
    statement = f"Next to no {_EVENTS[risk].lower()} are observed beyond age {oldest}. There, {risk} {how}."
    if shift.any():
        yield Choice("beyond the ages", statement, "If it stayed at the rate of that age", Shift(shift), "if large")
    else:
        usual = Shift(0.05 * np.maximum(AGES - oldest, 0))
        yield Choice("beyond the ages", statement, "If it rose by 5% a year of age", usual, "if large")


def _selection(cells: Observed, pattern: SelectPattern, expected: Floats) -> Choice:
    """The book's pattern, against the mean rate of the events `expected` in the cells by policy year."""
    log_factors = _log_factors(pattern)
    observed = log_factors[cells.by_policy_year.policy_year - 1]
    log_mean = np.log(expected.sum() / (expected @ np.exp(-observed)))
    statement = (
        f"{_NAMES[cells.risk]} depends on the policy year. In the first it is {np.exp(log_factors[0]):.0%} of the "
        f"ultimate rate, which holds from year {len(pattern.factors[BOOK])} on."
    )
    if len(pattern.factors) > 1:
        statement += " That is the whole book's pattern, and the larger segments have their own."
    flat = Shift(by_policy_year=log_mean - log_factors)
    return Choice("policy years", statement, "At the mean rate of all policy years", flat, "never")


def _beyond_the_policy_years(
    risk: str, pattern: SelectPattern, segment: str = "", share: float = 1.0
) -> Iterator[Choice]:
    """Of the book, or of a segment that has this share of its events."""
    if pattern.last_observed >= ULTIMATE_YEAR - 1:
        return
    log_factors = _log_factors(pattern)
    last = log_factors[pattern.last_observed - 1]
    is_later = np.arange(ULTIMATE_YEAR) >= pattern.last_observed
    statement = f"Few {_EVENTS[risk].lower()} are observed after policy year {pattern.last_observed}"
    statement += f" in “{segment}”" * bool(segment) + f". From then on, {_NAMES[risk].lower()} at a given age "
    if last:
        statement += f"is taken to move by another {np.expm1(-last):+.0%}, as the effect of the early years wears off."
        alternative = "If it stayed level"
        shift = (last - log_factors) * is_later
    else:
        statement += "is held level."
        alternative = "If it were a tenth higher there"
        shift = np.log(1.1) * is_later
    name = f"beyond the policy years of {segment or 'the book'}"
    yield Choice(name, statement, alternative, Shift(by_policy_year=share * shift), "if large")


def _log_factors(pattern: SelectPattern) -> Floats:
    return np.log(pattern.factors[BOOK].take(range(ULTIMATE_YEAR), mode="clip"))
