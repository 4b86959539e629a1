"""A select table beside the insurer's own experience: what the report is told."""

import pandas as pd

from orsaflow.core.errors import InputError
from orsaflow.core.remarks import listed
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
    holes: list[str] = []
    short = False
    for group, own in by_group(rows).items():
        *select_years, ultimate = policy_years(own)
        name = " ".join(label for label in group if label != ANY) or "other lives"
        periods.setdefault(len(select_years) + 1, []).append(name)
        for policy_year, year in enumerate([*select_years, ultimate], 1):
            holes += [f"age {age} in policy year {policy_year}" for age in _holes(year)]
        short |= any(
            year.first_age.min() > ultimate.first_age.min() or year.last_age.max() < ultimate.last_age.max()
            for year in select_years
        )
    starts = [
        f"policy year {year}" + (f" for {listed(names[:5])}{' and others' * (len(names) > 5)}" * (len(periods) > 1))
        for year, names in sorted(periods.items())
    ]
    ctx.note("info", f"The {risk} table is a select table. Its ultimate rates apply from {'; from '.join(starts)}.")
    if holes:
        places = list(dict.fromkeys(holes))
        ctx.note(
            "fallback",
            f"The {risk} table has no rate at attained {listed(places[:3])}{', among others' * (len(places) > 3)}. "
            "Such rates are interpolated between the neighbouring ages of the same policy year.",
        )
    if short:
        ctx.note(
            "info",
            f"The {risk} table's select rates stop short of the ages of its ultimate rates. Beyond its own ages, each "
            "policy year keeps its ratio to the ultimate rate at the nearest of them.",
        )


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
        ctx.note(
            "info",
            f"The {risk} table's selection applies to the insurer's own level. In the policy years observed its rates "
            f"are {observed:.0%} of the ultimate ones, which the level allows for, so selection counts once.",
        )
        return
    first_year = {group: own[0] for group, own in table.items()}
    factor = expected_events(cells, first_year).sum() / at_ultimate
    if base == "individuals":
        why, remedy = f"experience.{risk} is experience", f"Set experience.{risk} to blend or table"
    else:
        why = f"the {base} that set the level have no policy years"
        remedy = f"Give the individuals with their ended contracts, or set experience.{risk}: table"
    size = f"{1 / factor - 1:+.0%}" if factor else "without bound"
    ctx.note(
        "warning",
        f"The {risk} table's selection is not used, as {why}. Every policy year takes the mean level observed. The "
        f"table's first year is {factor:.0%} of its ultimate rates, so if the cover observed was all in its first "
        f"year, {risk} after the select period would differ from that valued by {size}. {remedy}.",
    )
