"""The actuary's own tables, and the choice between them and the experience."""

import pandas as pd

from orsaflow.core.day_count import OLDEST_AGE
from orsaflow.core.errors import InputError
from orsaflow.core.messages import Aside, Note
from orsaflow.engine.context import Context
from orsaflow.subjects.experience.bases import ANY, NO_SEGMENT
from orsaflow.subjects.experience.tables import compounded

_LIKE_A_YEAR_S = 0.05  # a rate of exit that is usual for a year, and high for every month of one (ours)


def source_of(ctx: Context, risk: str) -> str:
    """Where the study wants a rate to come from: experience, table or blend."""
    chosen, given = getattr(ctx.study.experience, risk), ctx.has(f"{risk}_table")
    if chosen in ("table", "blend") and not given:
        raise InputError(f"experience.{risk} is {chosen}, but there is no table. Add inputs.{risk}_table.")
    if chosen == "experience" and given and not ctx.has("claims"):
        raise InputError(
            f"experience.{risk} is experience, but there are no claims. Add inputs.claims, or choose table."
        )
    return str(chosen or ("blend" if given else "experience"))


def table_rows(ctx: Context, risk: str) -> pd.DataFrame:
    """The rows of a table, with the `first_age` and `last_age` of each. Rates of exit are for a month or day."""
    rows = ctx.query(
        f"""SELECT * EXCLUDE (age, age_to), age AS first_age, least(age_to, {OLDEST_AGE}) AS last_age
        FROM {risk}_table WHERE age <= {OLDEST_AGE}"""
    )
    if rows.empty:
        raise InputError(f"inputs.{risk}_table has no row. Fill the table, or take it out of the study.")
    numbers = rows.columns.intersection(["month", "day"])
    rows = rows.astype(dict.fromkeys(numbers, float))
    return compounded(rows, "day" if rows.month.isna().all() else "month") if risk == "continuance" else rows


def check_tables(ctx: Context) -> None:
    """Refuse a choice that cannot be met, and tell what a table leaves open."""
    if (year := ctx.study.experience.continuance_from) and year > ctx.study.valuation_date.year:
        raise InputError(f"experience.continuance_from is {year}, after the valuation date. Give an earlier year.")
    for risk in ("incidence", "continuance"):
        source, rows = source_of(ctx, risk), table_rows(ctx, risk) if ctx.has(f"{risk}_table") else None
        if source == "experience" or rows is None:
            continue
        first, last = rows.first_age.min(), rows.last_age.max()
        if first > ctx.study.claim_ages[0] or last < ctx.study.claim_ages[1]:
            ctx.note("info", _ages_note(risk, first, last))
        if risk == "continuance":
            _note_yearly_rows(ctx, rows)
        if rows.sex.notna().all() and rows.sex.nunique() == 1:
            ctx.note("warning", _one_sex_note(risk, rows))


def _ages_note(risk: str, first: int, last: int) -> Note:
    return Note(
        "experience.table_ages",
        "The {risk} table gives ages {youngest} to {oldest}. Other ages take the nearest one's rates.",
        risk=risk,
        youngest=first,
        oldest=last,
    )


def _one_sex_note(risk: str, rows: pd.DataFrame) -> Note:
    return Note(
        "experience.table_of_one_sex",
        "The {risk} table is for {sex} lives alone, and is used for all. Add the other sex.",
        risk=risk,
        sex=rows.sex[0],
    )


def _note_yearly_rows(ctx: Context, rows: pd.DataFrame) -> None:
    """Rates of exit at months 0, 12 and 24, or 1, 13 and 25, may be yearly ones."""
    rates = rows.exit_rate.fillna(rows.recovery_rate)
    is_by_year = rows.month.nunique() > 1 and (rows.month % 12).nunique() == 1
    if not is_by_year or rates.isna().all() or rows.rate_period.notna().any():
        return
    highest = rates.max()
    note = Note(
        "experience.table_rows_by_year",
        "The continuance table has a row for each year, and its rates of exit are read as monthly ones: "
        "{monthly:percent} ends {yearly:percent.0} of the claims in a year. Say which they are beside its `file`, "
        "with `defaults: {{rate_period: month}}` or `defaults: {{rate_period: year}}`.",
        monthly=highest,
        yearly=1 - (1 - highest) ** 12,
    )
    ctx.note("warning" if highest >= _LIKE_A_YEAR_S else "info", note)


def note_missing_segments(ctx: Context, risk: str, sizes: pd.Series, unit: str) -> None:
    """Tell of the segments, each with its size, for which a table by segment has no row."""
    given = set(ctx.query(f"SELECT DISTINCT coalesce(segment, '{ANY}') AS segment FROM {risk}_table").segment)
    if ANY not in given and (missing := sizes[~sizes.index.isin(given)]).sum():
        note = Note(
            "experience.table_lacks_segments",
            "The {risk} table has no rates for {share:percent.0} of the {unit}, which take the mean of its segments' "
            "rates. Add rows for {segments:and}, or rows with no segment.",
            risk=risk,
            share=missing.sum() / sizes.sum(),
            unit=unit,
            segments=some(missing),
        )
        ctx.note("warning", note)


def some(sizes: pd.Series, most: int = 5) -> list[Aside]:
    """The largest segments by name, and the number of the others."""
    names = [
        Aside("rows with no segment") if name == NO_SEGMENT else Aside("“{segment}”", segment=name)
        for name in sizes.nlargest(most).index
    ]
    return [*names, Aside("{others:count} more", others=len(sizes) - most)] if len(sizes) > most else names
