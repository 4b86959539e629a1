"""The table of the plan's results, and the warning of premiums that fall or jump unasked."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from orsaflow.core.messages import Aside, BoardNote
from orsaflow.engine.context import Context
from orsaflow.subjects.cash_flows import Heading
from orsaflow.subjects.outlook.premium_changes import MOST_FALL, MOST_RISE, Direction, PremiumChange, unasked_changes
from orsaflow.subjects.outlook.projection import PlanYear
from orsaflow.subjects.outlook.results import result_of
from orsaflow.subjects.solvency.figures import Cash
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.queries.insurer import write_rows

_MOST_NAMED = 5  # years in one warning


def write_plan_results(ctx: Context, insurer: Insurer, years: Sequence[PlanYear]) -> None:
    """Write each year's account, and warn of its premiums. PMI's follow its own plan, so they are not tested."""
    results = [result_of(before, year) for before, year in pairwise(years)]
    earned = ctx.study.position.earned_premiums
    today = earned[0] + _sum_of(ctx, "nslt_premium") if earned else _annual_premiums(ctx)
    premiums = [today, *(round(result.premiums - _pmi_premiums(insurer, result.year), 2) for result in results)]
    changes = list(unasked_changes(premiums, ctx.study.plan))

    unasked = {change.year: change.direction.value for change in changes}
    write_rows(ctx, "plan_results", ((*result, unasked.get(result.year)) for result in results))
    for direction in Direction:
        if found := [change for change in changes if change.direction is direction]:
            _warn(ctx, found)


def _annual_premiums(ctx: Context) -> float:
    """Those of the contracts and the medical policies in force."""
    return _sum_of(ctx, "annual_premium")


def _sum_of(ctx: Context, measure: str) -> float:
    if not ctx.has("volumes"):
        return 0.0
    return ctx.value("SELECT coalesce(fsum(amount), 0) FROM volumes WHERE measure = ? AND business <> 'pmi'", [measure])


def _new_premiums(ctx: Context) -> float:
    """The annual premiums of the contracts and medical policies that began in the last 12 months."""
    sums = {
        "book_volumes": "fsum(amount) FILTER (business = 'new' AND treaty = '' AND measure = 'annual_premium')",
        "medical_book": "fsum(premium) FILTER (new)",
    }
    return sum(ctx.value(f"SELECT coalesce({total}, 0) FROM {name}") for name, total in sums.items() if ctx.has(name))


def _pmi_premiums(insurer: Insurer, year: int) -> float:
    """PMI's part of the gross premiums that are received in a year."""
    parts = (part for part in (*insurer.in_force, *insurer.planned) if part.kind.line == "nslt" and not part.treaty)
    return -Cash.of(part.flows for part in parts).in_year(year - 1)[Heading.PREMIUMS]


def _warn(ctx: Context, changes: Sequence[PremiumChange]) -> None:
    """One warning for the changes in one direction. Its cost is their sum."""
    named = [
        Aside(
            "from {before:amount} to {after:amount} in year {year}",
            before=each.before,
            after=each.after,
            year=each.year,
        )
        for each in changes
    ]
    if len(named) > _MOST_NAMED + 1:
        later = len(changes) - _MOST_NAMED
        named[_MOST_NAMED:] = [Aside("in {years} later years, to {last:amount}", years=later, last=changes[-1].after)]
    causes = _likely_causes(ctx, changes)
    if changes[0].direction is Direction.JUMP:
        note = BoardNote(
            "plan.premiums_jump",
            "The plan's premiums for life and long-term health cover jump by more than the planned sales explain.",
            "The plan's premiums for life and long-term health cover jump by more than it asks for: {changes:and}. "
            "{causes:sentences}",
            changes=named,
            causes=causes,
        )
    else:
        note = BoardNote(
            "plan.premiums_fall",
            "The plan's premiums for life and long-term health cover fall by more than the planned sales explain.",
            "The plan's premiums for life and long-term health cover fall by more than it asks for: {changes:and}. "
            "{causes:sentences}",
            changes=named,
            causes=causes,
        )
    ctx.note("warning", note, cost=sum(change.after - change.before for change in changes))


def _likely_causes(ctx: Context, changes: Sequence[PremiumChange]) -> list[Aside]:
    """Sentences that each name a cause and its setting."""
    causes = []
    first = changes[0]
    annual = _annual_premiums(ctx)
    follows_the_book = (1 - MOST_FALL) * annual <= first.after <= (1 + MOST_RISE) * annual
    if first.year == 1 and ctx.study.position.earned_premiums and follows_the_book:
        causes.append(
            Aside(
                "The business in force has annual premiums of {annual:amount}, far from position.earned_premiums. "
                "Check that setting, and whether the inputs lack some policies or their annual_premium.",
                annual=annual,
            )
        )
        if len(changes) == 1:
            return causes
    return [*causes, _cause_in_sales(first.direction, _new_premiums(ctx))]


def _cause_in_sales(direction: Direction, new: float) -> Aside:
    if direction is Direction.JUMP:
        return Aside(
            "New business repeats that of the last 12 months, which has annual premiums of {new:amount}. If that year "
            "was unusual, or start_date holds the latest renewal, lower plan.new_business or correct the dates. "
            "Otherwise check the products' cover_growth and premium_by_age.",
            new=new,
        )
    if new:
        return Aside(
            "New business repeats that of the last 12 months, which has annual premiums of {new:amount}, and does not "
            "replace the contracts that end. Check the products' boundary and lapse_rate, or state the sales that are "
            "planned as plan.new_business.",
            new=new,
        )
    return Aside(
        "No premium began in the last 12 months, so nothing replaces the contracts that end. Check start_date and "
        "the products' boundary, or set plan.new_business to 0 if the book is closed."
    )
