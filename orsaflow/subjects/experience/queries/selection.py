"""A select table beside the insurer's own experience: what the report is told."""

from collections.abc import Iterator

import pandas as pd

from orsaflow.core.errors import InputError
from orsaflow.core.messages import Aside, Note
from orsaflow.engine.context import Context
from orsaflow.subjects.experience.bases import ANY, by_group
from orsaflow.subjects.experience.by_age import expected_events
from orsaflow.subjects.experience.selection import (
    ObservedSelection,
    SelectRates,
    has_selection,
    policy_years,
    ultimate_rates,
)


def note_select_periods(ctx: Context, risk: str, rows: pd.DataFrame) -> None:
    """Tell how long each group's select period is, and at which ages it is filled in."""
    periods: dict[int, list[str]] = {}
    holes: list[Aside] = []
    short = False
    for group, own in by_group(rows).items():
        *select_years, ultimate = policy_years(own)
        name = " ".join(label for label in group if label != ANY) or "other lives"
        periods.setdefault(len(select_years) + 1, []).append(name)
        for policy_year, year in enumerate([*select_years, ultimate], 1):
            holes += [Aside("age {age} in policy year {year}", age=age, year=policy_year) for age in _holes(year)]
        short |= any(
            year.first_age.min() > ultimate.first_age.min() or year.last_age.max() < ultimate.last_age.max()
            for year in select_years
        )
    note = Note(
        "experience.select_period",
        "The {risk} table is a select table. Its ultimate rates apply {starts:semicolons}.",
        risk=risk,
        starts=list(_ultimate_from(periods)),
    )
    ctx.note("info", note)
    if holes:
        places = list(dict.fromkeys(holes))
        note = Note(
            "experience.select_table_has_holes",
            "The {risk} table has no rate at attained {places:and}{others}. Such rates are interpolated between the "
            "neighbouring ages of the same policy year.",
            risk=risk,
            places=places[:3],
            others=Aside(", among others") if len(places) > 3 else "",
        )
        ctx.note("fallback", note)
    if short:
        note = Note(
            "experience.select_rates_stop_short",
            "The {risk} table's select rates stop short of the ages of its ultimate rates. Beyond its own ages, each "
            "policy year keeps its ratio to the ultimate rate at the nearest of them.",
            risk=risk,
        )
        ctx.note("info", note)


def _ultimate_from(periods: dict[int, list[str]]) -> Iterator[Aside]:
    """The first policy year of the ultimate rates; with the groups that have each, if they differ."""
    for year, names in sorted(periods.items()):
        if len(periods) == 1:
            yield Aside("from policy year {year}", year=year)
        elif len(names) > 5:
            yield Aside("from policy year {year} for {groups:and} and others", year=year, groups=names[:5])
        else:
            yield Aside("from policy year {year} for {groups:and}", year=year, groups=names)


def _holes(rows: pd.DataFrame) -> list[int]:
    """The first age of each gap in one policy year's ages that is wider than its narrowest."""
    rows = rows.sort_values("first_age")
    gaps = rows.first_age.shift(-1) - rows.last_age
    narrowest = gaps.dropna().min()
    return [int(age + narrowest) for age in rows.last_age[(gaps > narrowest).fillna(False).to_numpy(bool)]]


def note_selection(
    ctx: Context, risk: str, table: SelectRates, selection: ObservedSelection, base: str, cells: pd.DataFrame
) -> None:
    """Tell what becomes of a table's selection when the insurer's own events, in these cells, set the level."""
    if not has_selection(table):
        return
    at_ultimate = expected_events(cells, ultimate_rates(table)).sum()
    if not at_ultimate or (selection.is_known and any((own[:, own[-1] == 0] > 0).any() for own in table.values())):
        raise InputError(
            f"inputs.{risk}_table has an ultimate rate of zero where it has select rates or the insurer has cover, so "
            f"its selection cannot be brought to the insurer's level. Correct it, or set experience.{risk}: table."
        )
    if selection.is_known:
        observed = expected_events(selection.as_ultimate(cells), ultimate_rates(table)).sum() / at_ultimate
        note = Note(
            "experience.selection_applied",
            "The {risk} table's selection applies to the insurer's own level. In the policy years observed its rates "
            "are {share:percent.0} of the ultimate ones, which the level allows for, so selection counts once.",
            risk=risk,
            share=observed,
        )
        ctx.note("info", note)
        return
    first_year = {group: own[0] for group, own in table.items()}
    _note_unused_selection(ctx, risk, base, expected_events(cells, first_year).sum() / at_ultimate)


def _note_unused_selection(ctx: Context, risk: str, base: str, factor: float) -> None:
    """The table's rates of the first year are this `factor` times its ultimate ones."""
    if base == "individuals":
        why = Aside("experience.{risk} is experience", risk=risk)
        remedy = Aside("Set experience.{risk} to blend or table", risk=risk)
    else:
        why = Aside("the {base} that set the level have no policy years", base=base)
        remedy = Aside("Give the individuals with their ended contracts, or set experience.{risk}: table", risk=risk)
    size = Aside("{change:+percent.0}", change=1 / factor - 1) if factor else Aside("without bound")
    note = Note(
        "experience.selection_not_used",
        "The {risk} table's selection is not used, as {why}. Every policy year takes the mean level observed. The "
        "table's first year is {first_year:percent.0} of its ultimate rates, so if the cover observed was all in its "
        "first year, {risk} after the select period would differ from that valued by {size}. {remedy}.",
        risk=risk,
        why=why,
        first_year=factor,
        size=size,
        remedy=remedy,
    )
    ctx.note("warning", note)
