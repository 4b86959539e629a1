"""Mortality of active and of disabled lives."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
import pandas as pd

from orsaflow.core.day_count import DAYS_IN_YEAR, OLDEST_AGE
from orsaflow.core.errors import InputError
from orsaflow.core.messages import Aside, Note
from orsaflow.core.remarks import span
from orsaflow.engine.context import Context
from orsaflow.subjects.experience import mortality as laws
from orsaflow.subjects.experience import periods
from orsaflow.subjects.experience.bases import (
    ANY,
    BOOK,
    GROUP,
    Floats,
    Group,
    by_group,
    completed,
    crossed,
    nearest,
    stacked,
)
from orsaflow.subjects.experience.by_age import Rates, expected_events, rates_by_age
from orsaflow.subjects.experience.cells import AGES, CLASS, NO_ROWS, active_cells, group_cells, shared_keys
from orsaflow.subjects.experience.credibility import credible_ratio, poisson_interval
from orsaflow.subjects.experience.kaplan_meier import CAUSES
from orsaflow.subjects.experience.queries import spells
from orsaflow.subjects.experience.queries.choices import shifts_of
from orsaflow.subjects.experience.queries.comparison import ratios_in_time
from orsaflow.subjects.experience.queries.exposure import days_in_claim, with_exits_recorded, years_of_cover
from orsaflow.subjects.experience.queries.groups import without_silent_segments
from orsaflow.subjects.experience.queries.in_time import InTime, Observed, cells_by_policy_year
from orsaflow.subjects.experience.queries.selection import note_select_periods, note_selection
from orsaflow.subjects.experience.queries.shifts import Shifts
from orsaflow.subjects.experience.queries.years import complete_years, level_base, level_years, without_excluded_years
from orsaflow.subjects.experience.selection import (
    SelectRates,
    as_rows,
    has_selection,
    policy_years,
    to_one_period,
    ultimate_rates,
    without_selection,
)
from orsaflow.subjects.experience.uncertainty import error_of_a_stand_in

_EVERY_AGE = (0, OLDEST_AGE)
_USUAL_MULTIPLE = 3.0
_WEIGHT_OF_THE_MULTIPLE = 2.0  # in deaths


@dataclass(frozen=True)
class _Deaths:
    """Deaths in the whole book's `cells`, and in those `by_group`, which they tell apart by these `keys`.

    They are counted against the exposure of this `base`, or of those of its contracts that have this `cover`.
    `history` has the cells by group of all the years known.
    """

    source: str
    cells: pd.DataFrame
    unmatched: int
    by_group: pd.DataFrame
    keys: list[str]
    history: pd.DataFrame
    base: str = "individuals"
    cover: Literal["death"] | None = None

    @classmethod
    def among(
        cls, source: str, cover: pd.DataFrame, absent: pd.DataFrame, deaths: pd.DataFrame, years: range, since: int
    ) -> Self:
        keys = shared_keys(cover, deaths)
        history = group_cells(cover, absent, deaths, range(min(since, years.start), years.stop), _EVERY_AGE)
        cells = history[history.year.isin(years)]
        cells = without_silent_segments(cells, deaths) if "segment" in keys else cells
        history = history[history.segment.isin(cells.segment.unique())]
        whole_book, unmatched = active_cells(cover, absent, deaths, years, _EVERY_AGE)
        return cls(f"{source} of {span(years)}", whole_book, unmatched, cells, keys, history)

    def observed(self, ctx: Context) -> Observed:
        """By calendar year and by policy year."""
        years = range(self.history.year.min(), self.history.year.max() + 1)
        by_policy_year = cells_by_policy_year(ctx, "mortality", self.base, years)
        return Observed("mortality", self.base, self.cover, self.by_group, self.history, by_policy_year)

    def graduated(self, reference: Rates, in_time: InTime | None = None) -> Rates:
        """The reference times a smooth ratio of actual to expected deaths, which is flat beyond the data."""
        cells = in_time.at_valuation_date(self.by_group) if in_time else self.by_group
        cells = cells.groupby([*GROUP, *CLASS], as_index=False)[["events", "exposure"]].sum()
        deaths = cells.events.clip(lower=0)
        rates = rates_by_age(
            cells.assign(events=deaths * max(cells.events.sum(), 0) / max(deaths.sum(), 1)), self.keys, reference
        )
        return {group: np.minimum(forces, laws.GREATEST_FORCE) for group, forces in rates.items()}

    @property
    def count(self) -> int:
        return max(round(self.cells.events.sum()), 0)


def estimate_mortality(ctx: Context) -> None:
    """Estimate mortality from the death claims or exits, or take it from a table."""
    active_table, disabled_table = _table(ctx)
    active_deaths, disabled_deaths = _active_deaths(ctx), _deaths_in_claim(ctx)
    by_policy_year, in_time, active_source = _active(ctx, active_deaths, active_table)
    active = ultimate_rates(by_policy_year)
    disabled, disabled_source = _disabled(ctx, disabled_deaths, disabled_table, active)
    _write_bases(ctx, by_policy_year, disabled)
    seen = []
    if active_deaths and in_time:
        classes = laws.deaths_by_age(active_deaths.cells, active[BOOK])
        classes["expected"] *= in_time.by_class(active_deaths.by_group, classes)
        seen.append(classes.assign(lives="active", source=active_source))
    if disabled_deaths:
        classes = laws.deaths_by_age(disabled_deaths.cells, disabled[BOOK])
        seen.append(classes.assign(lives="disabled", source=disabled_source))
    ctx.write("mortality", pd.concat(seen) if seen else pd.DataFrame())


def _write_bases(ctx: Context, active: SelectRates, disabled: Rates) -> None:
    ultimate, by_policy_year = {}, {}
    for group in crossed([*active, *disabled]):
        forces, of_disabled = _of(active, group), _of(disabled, group)
        ultimate[group] = pd.DataFrame({"age": AGES, "active": forces[-1], "disabled": of_disabled})
        rows = as_rows(forces, "active")
        by_policy_year[group] = rows.assign(disabled=of_disabled[rows.age])
    ctx.write("mortality_basis", ultimate[BOOK])
    for name, parts in (("mortality_bases", ultimate), ("mortality_by_policy_year", by_policy_year)):
        bases = stacked(parts)
        bases["death_rate"] = -np.expm1(-bases.pop("active"))
        bases["disabled_death_rate"] = -np.expm1(-bases.pop("disabled"))
        ctx.write(name, bases)


def _of(rates: Rates, group: Group) -> Floats:
    return rates[nearest(rates, *group)]


def _table(ctx: Context) -> tuple[dict[Group, list[pd.Series]], dict[Group, pd.Series]]:
    """The mortality table's forces by group and age: of active lives in each policy year, and of disabled lives."""
    if not ctx.has("mortality_table"):
        if ctx.study.experience.mortality == "table":
            raise InputError("experience.mortality is table, but there is none. Add inputs.mortality_table.")
        return {}, {}
    table = ctx.query(f"FROM mortality_table WHERE age <= {OLDEST_AGE}").set_index("age")
    active, disabled = {}, {}
    for group, rows in by_group(table).items():
        active[group] = [
            laws.forces_from_rates(year.death_rate).combine_first(laws.forces_from_survivors(year.survivors))
            for year in policy_years(rows)
        ]
        disabled[group] = laws.forces_from_rates(rows.disabled_death_rate.groupby("age").first())
    if not active or any(len(years) == 1 and years[0].empty for years in active.values()):
        raise InputError("inputs.mortality_table gives no rate. Give death_rate, or survivors at two ages or more.")
    if empty := [number for years in active.values() for number, forces in enumerate(years, 1) if forces.empty]:
        raise InputError(f"inputs.mortality_table has no usable death_rate in policy year {empty[0]}. Give its rates.")
    if any(len(years) > 1 for years in active.values()):
        given = table.dropna(subset=["death_rate", "survivors"], how="all")
        note_select_periods(ctx, "mortality", given.assign(first_age=given.index, last_age=given.index))
    return active, {group: forces for group, forces in disabled.items() if len(forces)}


def _in_claim(ctx: Context, since: Literal["start_date", "entry_date"]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The days in claim from the date `since`, and the deaths that ended a claim, by age and year."""
    if not ctx.has("claims"):
        return NO_ROWS, NO_ROWS
    known = spells.disability_spells(ctx.study.valuation_date)
    died = f"cause = {CAUSES.index('died')} AND {since} <= last_date"
    return days_in_claim(ctx, since), ctx.query(spells.events_by_age(known, "last_date", died))


def _active_deaths(ctx: Context) -> _Deaths | None:
    """Deaths out of claim in the individuals' exits or in the death claims: the higher rate, as each can only miss."""
    complete, found = complete_years(ctx), []
    least = ctx.study.experience.min_deaths
    days, died_in_claim = _in_claim(ctx, "start_date")
    death_claims = ctx.query(spells.active_death_claims()) if ctx.has("claims") else NO_ROWS
    if len(death_claims) and (chosen := level_base(ctx)):
        base, years = chosen
        cover = without_excluded_years(ctx, years_of_cover(ctx, base, "death"))
        since = periods.common(complete[base], complete["claims"]).start
        claimed = _Deaths.among(
            "the death claims", cover, days, without_excluded_years(ctx, death_claims), years, since
        )
        found.append(replace(claimed, base=base, cover="death"))
    if individuals := complete.get("individuals"):
        exits = ctx.query("SELECT segment, sex, age, year, contracts AS events FROM exits WHERE reason = 'died'")
        shared = periods.common(individuals, complete.get("claims", individuals))
        deaths = with_exits_recorded(ctx, _out_of_claim(exits, died_in_claim, shared or individuals))
        cover = with_exits_recorded(ctx, years_of_cover(ctx, "individuals"))
        for known in (shared, individuals):  # the years before the claims' count only where there are too few deaths
            if years := level_years(ctx, known, "individuals"):
                counted = _Deaths.among("the individuals' deaths", cover, days, deaths, years, known.start)
                if counted.count >= least or known == individuals:
                    found.append(counted)
                    break
    found = [deaths for deaths in found if deaths.count]
    return max(found, key=lambda d: (d.count >= least, d.count / d.cells.exposure.sum()), default=None)


def _out_of_claim(exits: pd.DataFrame, died_in_claim: pd.DataFrame, years: range) -> pd.DataFrame:
    """The deaths less those in claim, which are known in these years and are taken to be the same share in others."""
    in_claim = died_in_claim[died_in_claim.year.isin(years)]
    is_known = exits.year.isin(years)
    share = min(in_claim.events.sum() / max(exits.events[is_known].sum(), 1), 1)
    exits = exits.assign(events=exits.events * np.where(is_known, 1, 1 - share))
    return pd.concat([exits, in_claim.assign(events=-in_claim.events)], ignore_index=True)


def _deaths_in_claim(ctx: Context) -> _Deaths | None:
    if not (years := complete_years(ctx).get("claims")):
        return None
    days, deaths = _in_claim(ctx, "entry_date")
    cover = days.assign(first_age=days.age, last_age=days.age, exposure=days.days / DAYS_IN_YEAR)
    found = _Deaths.among(
        "the deaths in claim", without_excluded_years(ctx, cover), NO_ROWS, deaths, years, years.start
    )
    return found if found.count else None


def _objection(ctx: Context, deaths: _Deaths | None) -> Aside | None:
    """Why these deaths do not set the mortality, if they do not."""
    settings, count = ctx.study.experience, deaths.count if deaths else 0
    if settings.mortality == "table":
        return Aside("the study asks for the table")
    if count < settings.min_deaths:
        return Aside(
            "the bases give {deaths} such deaths, and {least} are needed", deaths=count, least=settings.min_deaths
        )
    return None


def _active(
    ctx: Context, deaths: _Deaths | None, given: dict[Group, list[pd.Series]]
) -> tuple[SelectRates, InTime | None, str]:
    """The forces by policy year, how they moved in the cover in which deaths were observed, and their source."""
    table = {group: years[-1] for group, years in given.items()}
    at_every_age = {group: laws.select_at_every_age(years) for group, years in given.items()}
    reference = completed(to_one_period(at_every_age or without_selection({BOOK: laws.makeham()})))
    shape = "the mortality table" if table else "the built-in Makeham law"
    why = _objection(ctx, deaths)
    if deaths and not why:
        ctx.note("info", _graduated_note(deaths, shape))
        if deaths.unmatched > 0:
            ctx.note("warning", _unmatched_note(deaths))
        cells = deaths.observed(ctx)
        fitted = InTime.fitted(ctx, cells, reference)
        forces = deaths.graduated(ultimate_rates(reference), fitted)
        note_selection(ctx, "mortality", reference, fitted.observed, deaths.base, deaths.by_group)
        if peak := laws.age_of_decline(forces[BOOK]):
            ctx.note("warning", _decline_note(peak))
        select = {group: np.minimum(own, laws.GREATEST_FORCE) for group, own in fitted.by_policy_year(forces).items()}
        shifts_of(cells, fitted, select).write(ctx)
        ctx.write("actual_expected", pd.concat(ratios_in_time(cells, fitted, select, with_total=True)))
        return select, fitted, deaths.source

    in_time = None
    if deaths:
        in_time = InTime.of_table(ctx, reference, deaths.base, deaths.cover)
        ctx.write(
            "actual_expected", pd.concat(ratios_in_time(deaths.observed(ctx), in_time, reference, with_total=True))
        )
    if not table:
        ctx.note("fallback", _built_in_note(shape, why))
        actual = deaths.count if deaths else 0
        expected = expected_events(deaths.by_group, ultimate_rates(reference)).sum() if deaths else 0.0
        Shifts("mortality", [error_of_a_stand_in(actual, expected)]).write(ctx)
        return reference, in_time, shape
    asked = ctx.study.experience.mortality == "table"
    note = Note(
        "experience.mortality_from_table", "Mortality of active lives is the mortality table's: {why}.", why=why
    )
    ctx.note("info" if asked else "fallback", note)
    if BOOK not in table and ctx.has("exposure_by_cover"):
        _note_unplaced(ctx, table)
    if not pd.Index(range(18, 100)).isin(ages := min(table.values(), key=len).index).all():
        ctx.note("fallback", _lacking_ages_note(reference, ages))
    return reference, in_time, shape


def _graduated_note(deaths: _Deaths, shape: str) -> Note:
    return Note(
        "experience.mortality_graduated",
        "Mortality of active lives is graduated from {source} ({deaths:count} out of claim). Beyond their ages it "
        "follows the shape of {shape}.",
        source=deaths.source,
        deaths=deaths.count,
        shape=shape,
    )


def _unmatched_note(deaths: _Deaths) -> Note:
    return Note(
        "experience.deaths_without_exposure",
        "Mortality leaves out deaths at ages and in years without active exposure: {deaths:count}.",
        deaths=deaths.unmatched,
    )


def _decline_note(peak: int) -> Note:
    return Note(
        "experience.mortality_falls_with_age",
        "The observed mortality falls after age {age}, which suggests that deaths or exits are missing at older ages. "
        "Check the bases, or set experience.mortality: table.",
        age=peak,
    )


def _built_in_note(shape: str, why: Aside | None) -> Note:
    return Note(
        "experience.mortality_built_in",
        "Mortality of active lives is {shape}, {law}, which is not the insurer's: {why}. Add inputs.mortality_table "
        "before relying on a death or survival cover's value.",
        shape=shape,
        law=laws.MAKEHAM,
        why=why,
    )


def _lacking_ages_note(reference: SelectRates, ages: pd.Index) -> Note:
    return Note(
        "experience.mortality_table_lacks_ages",
        "The mortality table gives {ultimate}{ages} ages from {youngest} to {oldest}. The others follow the shape of "
        "the built-in Makeham law.",
        ultimate=Aside("ultimate rates at ") if has_selection(reference) else "",
        ages=len(ages),
        youngest=ages.min(),
        oldest=ages.max(),
    )


def _note_unplaced(ctx: Context, table: dict[Group, pd.Series]) -> None:
    sizes = ctx.query("SELECT segment, sex, sum(days) AS days FROM exposure_by_cover GROUP BY ALL")
    lacking = [nearest(table, *group) == BOOK for group in zip(sizes.segment, sizes.sex, strict=True)]
    if share := sizes.days[lacking].sum() / max(sizes.days.sum(), 1):
        at_50 = [laws.at_every_age(forces, laws.makeham())[50] for forces in table.values()]
        note = Note(
            "experience.mortality_table_lacks_groups",
            "For {share:percent.0} of the cover the mortality table has no rates of the contract's own sex or "
            "segment, so the mean of its rates stands in. At age 50 they differ from that by up to "
            "{spread:percent.0}. Give the individuals' sex, or add rows to the table.",
            share=share,
            spread=np.abs(at_50 / np.mean(at_50) - 1).max(),
        )
        ctx.note("warning", note)


def _disabled(ctx: Context, deaths: _Deaths | None, table: dict[Group, pd.Series], active: Rates) -> tuple[Rates, str]:
    if table:
        note = Note("experience.disabled_mortality_from_table", "Mortality of disabled lives is the mortality table's.")
        ctx.note("info", note)
        given = {group: laws.at_every_age(forces, _of(active, group)) for group, forces in table.items()}
        return completed(given), "the mortality table"
    if deaths and not _objection(ctx, deaths):
        note = Note(
            "experience.disabled_mortality_graduated",
            "Mortality of disabled lives is graduated from {source} ({deaths:count}).",
            source=deaths.source,
            deaths=deaths.count,
        )
        ctx.note("info", note)
        return deaths.graduated({group: forces for group, forces in active.items() if group[0] == ANY}), deaths.source
    multiple = ctx.study.experience.disabled_mortality_multiple or _credible_multiple(ctx, deaths, active)
    note = Note(
        "experience.disabled_mortality_multiple",
        "Mortality of disabled lives is {multiple:significant} times that of active lives "
        "(experience.disabled_mortality_multiple): {why}.",
        multiple=multiple,
        why=_objection(ctx, deaths),
    )
    ctx.note("fallback", note)
    forces = {group: np.minimum(multiple * own, laws.GREATEST_FORCE) for group, own in active.items()}
    return forces, f"{multiple:g} times the active lives' mortality"


def _credible_multiple(ctx: Context, deaths: _Deaths | None, active: Rates) -> float:
    """The usual multiple, unless the deaths that it expects in claim are outside the 95% interval of those observed."""
    if not deaths or ctx.study.experience.mortality == "table":
        return _USUAL_MULTIPLE
    expected = _USUAL_MULTIPLE * expected_events(deaths.by_group, active).sum()
    low, high = poisson_interval(deaths.count)
    if low <= expected <= high:
        return _USUAL_MULTIPLE
    return round(_USUAL_MULTIPLE * credible_ratio(deaths.count, expected, _WEIGHT_OF_THE_MULTIPLE), 1)
