"""Mortality of active and of disabled lives."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from orsaflow.actuarial.experience import mortality as laws
from orsaflow.actuarial.experience import periods, spells
from orsaflow.actuarial.experience.cells import AGES, active_cells
from orsaflow.actuarial.experience.day_count import DAYS_IN_YEAR, OLDEST_AGE
from orsaflow.actuarial.experience.kaplan_meier import CAUSES
from orsaflow.actuarial.experience.mortality import Floats
from orsaflow.actuarial.experience.remarks import span
from orsaflow.engine.context import Context, Level
from orsaflow.engine.stage import stage
from orsaflow.errors import InputError
from orsaflow.tasks.claim_exposure import days_in_claim
from orsaflow.tasks.experience import LEVEL, complete_years, level_base, level_years, years_of_cover

_EVERY_AGE = (0, OLDEST_AGE)
_NONE = pd.DataFrame({column: np.array([], dtype=int) for column in ("age", "year", "days", "events")})


@dataclass(frozen=True)
class _Deaths:
    source: str
    cells: pd.DataFrame
    unmatched: int = 0

    @property
    def count(self) -> int:
        return max(int(self.cells.events.sum()), 0)


@stage(*LEVEL, "experience.mortality", "experience.min_deaths", "experience.disabled_mortality_multiple")
def mortality(ctx: Context) -> None:
    """Estimate mortality from the death claims or exits, or take it from a table."""
    active_table, disabled_table = _table(ctx)
    active_deaths, disabled_deaths = _active_deaths(ctx), _deaths_in_claim(ctx)
    active, active_source = _active(ctx, active_deaths, active_table)
    disabled, disabled_source = _disabled(ctx, disabled_deaths, disabled_table, active)
    ctx.write("mortality_basis", pd.DataFrame({"age": AGES, "active": active, "disabled": disabled}))
    lives = [("active", active_deaths, active, active_source), ("disabled", disabled_deaths, disabled, disabled_source)]
    seen = [
        laws.deaths_by_age(deaths.cells, forces).assign(lives=name, source=source)
        for name, deaths, forces, source in lives
        if deaths
    ]
    ctx.write("mortality", pd.concat(seen) if seen else pd.DataFrame())


def _table(ctx: Context) -> tuple[pd.Series, pd.Series]:
    """The forces that the mortality table gives for active and for disabled lives, by age."""
    if not ctx.has("mortality_table"):
        if ctx.study.experience.mortality == "table":
            raise InputError("experience.mortality is table, but there is none. Add inputs.mortality_table.")
        return pd.Series(dtype=float), pd.Series(dtype=float)
    table = ctx.query(
        f"SELECT age, death_rate, survivors, disabled_death_rate FROM mortality_table WHERE age <= {OLDEST_AGE}"
    ).set_index("age")
    active = laws.forces_from_rates(table.death_rate).combine_first(laws.forces_from_survivors(table.survivors))
    if active.empty:
        raise InputError("inputs.mortality_table gives no rate. Give death_rate, or survivors at two ages or more.")
    return active, laws.forces_from_rates(table.disabled_death_rate)


def _in_claim(ctx: Context, since: Literal["start_date", "entry_date"]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The days in claim from the date `since`, and the deaths that ended a claim, by age and year."""
    if not ctx.has("claims"):
        return _NONE, _NONE
    known = spells.disability_spells(ctx.study.valuation_date)
    died = f"cause = {CAUSES.index('died')} AND {since} <= last_date"
    return days_in_claim(ctx, since), ctx.query(spells.events_by_age(known, "last_date", died))


def _active_deaths(ctx: Context) -> _Deaths | None:
    """Deaths out of claim in the individuals' exits or in the death claims: the higher rate, as each can only miss."""
    complete, found = complete_years(ctx), []
    days, died_in_claim = _in_claim(ctx, "start_date")
    death_claims = ctx.query(spells.active_death_claims()) if ctx.has("claims") else _NONE
    if len(death_claims) and (chosen := level_base(ctx)):
        base, years = chosen
        cells = active_cells(years_of_cover(ctx, base, "death"), days, death_claims, years, _EVERY_AGE)
        found.append(_Deaths(f"the death claims of {span(years)}", *cells))
    if "individuals" in complete:
        shared = periods.common(complete["individuals"], complete.get("claims", complete["individuals"]))
        if years := level_years(ctx, shared or complete["individuals"], "individuals"):
            exits = ctx.query("SELECT age, year, contracts AS events FROM exits WHERE reason = 'died'")
            deaths = pd.concat([exits, died_in_claim.assign(events=-died_in_claim.events)], ignore_index=True)
            cells = active_cells(years_of_cover(ctx, "individuals"), days, deaths, years, _EVERY_AGE)
            found.append(_Deaths(f"the individuals' deaths of {span(years)}", *cells))
    found = [deaths for deaths in found if deaths.count]
    least = ctx.study.experience.min_deaths
    return max(found, key=lambda d: (d.count >= least, d.count / d.cells.exposure.sum()), default=None)


def _deaths_in_claim(ctx: Context) -> _Deaths | None:
    if not (years := complete_years(ctx).get("claims")):
        return None
    days, deaths = _in_claim(ctx, "entry_date")
    cover = days.assign(first_age=days.age, last_age=days.age, exposure=days.days / DAYS_IN_YEAR)
    found = _Deaths(f"the deaths in claim of {span(years)}", *active_cells(cover, _NONE, deaths, years, _EVERY_AGE))
    return found if found.count else None


def _usable(ctx: Context, deaths: _Deaths | None) -> bool:
    settings = ctx.study.experience
    return deaths is not None and settings.mortality == "experience" and deaths.count >= settings.min_deaths


def _too_few(ctx: Context, deaths: _Deaths | None) -> str:
    if ctx.study.experience.mortality == "table":
        return "the study asks for the table"
    return (
        f"the bases give {deaths.count if deaths else 0} such deaths, and {ctx.study.experience.min_deaths} are needed"
    )


def _active(ctx: Context, deaths: _Deaths | None, table: pd.Series) -> tuple[Floats, str]:
    reference = laws.makeham() if table.empty else laws.at_every_age(table, laws.makeham())
    shape = "the built-in Makeham law" if table.empty else "the mortality table"
    if deaths and _usable(ctx, deaths):
        ctx.note(
            "info",
            f"Mortality of active lives is graduated from {deaths.source} ({deaths.count:,} out of claim). Beyond "
            f"their ages it follows the shape of {shape}.",
        )
        if deaths.unmatched > 0:
            ctx.note(
                "warning",
                f"Mortality leaves out deaths at ages and in years without active exposure: {deaths.unmatched:,}.",
            )
        forces = laws.graduated_mortality(deaths.cells, reference)
        if peak := laws.age_of_decline(forces):
            ctx.note(
                "warning",
                f"The observed mortality falls after age {peak}, which suggests that deaths or exits are missing at "
                "older ages. Check the bases, or set experience.mortality: table.",
            )
        return forces, deaths.source
    if table.empty:
        ctx.note(
            "fallback",
            f"Mortality of active lives is {shape}, {laws.MAKEHAM}, which is not the insurer's: "
            f"{_too_few(ctx, deaths)}. Add inputs.mortality_table before relying on a death or survival cover's value.",
        )
        return reference, shape
    level: Level = "info" if ctx.study.experience.mortality == "table" else "fallback"
    ctx.note(level, f"Mortality of active lives is the mortality table's: {_too_few(ctx, deaths)}.")
    if not pd.Index(range(18, 100)).isin(table.index).all():
        ctx.note(
            "fallback",
            f"The mortality table gives {len(table)} ages from {table.index.min()} to {table.index.max()}. The others "
            "follow the shape of the built-in Makeham law.",
        )
    return reference, shape


def _disabled(ctx: Context, deaths: _Deaths | None, table: pd.Series, active: Floats) -> tuple[Floats, str]:
    if not table.empty:
        ctx.note("info", "Mortality of disabled lives is the mortality table's.")
        return laws.at_every_age(table, active), "the mortality table"
    if deaths and _usable(ctx, deaths):
        ctx.note("info", f"Mortality of disabled lives is graduated from {deaths.source} ({deaths.count:,}).")
        return laws.graduated_mortality(deaths.cells, active), deaths.source
    multiple = ctx.study.experience.disabled_mortality_multiple
    ctx.note(
        "fallback",
        f"Mortality of disabled lives is {multiple:g} times that of active lives "
        f"(experience.disabled_mortality_multiple): {_too_few(ctx, deaths)}.",
    )
    return np.minimum(multiple * active, laws.GREATEST_FORCE), f"{multiple:g} times the active lives' mortality"
