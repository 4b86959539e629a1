"""The table of tax over the plan, and the notes on what the plan does not bear out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from orsaflow.core.formats import amount, counted, number
from orsaflow.engine.context import Context
from orsaflow.subjects.outlook.course import Course
from orsaflow.subjects.outlook.projection import PlanYear
from orsaflow.subjects.solvency.position import Solvency, State


def tax_rows(scenario: str, years: Sequence[PlanYear]) -> Iterator[tuple[Any, ...]]:
    """Rows of the table `projection_tax`."""
    for year in years:
        account = year.solvency.state.tax
        paid = 0.0 - year.cash.get("tax", 0.0)
        balances = (account.liability, account.asset, account.losses)
        profits = (account.planned_profits, account.future_profits)
        yield scenario, year.year, year.pre_tax_profit, paid, *balances, *profits, year.solvency.modules["adjustment"]


def write_tax_notes(ctx: Context, course: Course, years: Sequence[PlanYear]) -> None:
    """Set what the study states of tax and dividends against its plan without a stress."""
    _note_unplanned_profits(ctx, course, years[0].solvency)
    _note_lasting_liability(ctx, course, years[-1].solvency)
    _note_unforeseen_dividend(ctx, course, years)


def _note_unplanned_profits(ctx: Context, course: Course, today: Solvency) -> None:
    account = today.state.tax
    planned = course.profits_after(0)
    if planned is None or planned >= account.claimed_profits:
        return
    supported = _in_state(course, today, replace(today.state, tax=account.supported_by(planned)))
    stated = "position.future_profits is"
    if not course.insurer.settings.future_profits:
        stated = "position.adjustment needs future profits of"
    more_scr = supported.scr - today.scr
    less_funds = today.basic_own_funds - supported.basic_own_funds
    asset = f", the deferred tax asset {amount(less_funds)} lower" if less_funds > 0 else ""
    ctx.note(
        "warning",
        f"{stated} {amount(account.claimed_profits)}, which is {amount(account.claimed_profits - planned)} more than "
        f"the plan's profits before tax over {counted(ctx.study.plan.years, 'year')}. Today's position takes the "
        f"study's figure. With the plan's, the SCR would be {amount(more_scr)} higher{asset} and the ratio "
        f"{_points(today, supported)} lower. Every stress and later year takes the plan's, and so shows that fall "
        "too. Lower the figure, or correct the plan.",
        cost=more_scr + less_funds,
    )


def _note_lasting_liability(ctx: Context, course: Course, last: Solvency) -> None:
    account = last.state.tax
    if course.insurer.settings.tax_balance_sheet is None or not account.liability:
        return
    settled = replace(last.state, tax=replace(account, liability=0.0)).plus(-account.liability)
    paid = _in_state(course, last, settled)
    if paid.scr > last.scr:
        ctx.note(
            "fallback",
            f"The plan does not project the tax balance sheet, so a deferred tax liability of "
            f"{amount(account.liability)} still absorbs losses in year {last.state.year}. If all of it had been paid "
            f"by then, as in a book that runs off, that year's ratio would be {_points(last, paid)} lower.",
            cost=paid.scr - last.scr,
        )


def _note_unforeseen_dividend(ctx: Context, course: Course, years: Sequence[PlanYear]) -> None:
    today = years[0].solvency
    dividend = years[1].dividend
    if course.insurer.settings.foreseeable_dividends is not None or not dividend:
        return
    after = _in_state(course, today, replace(today.state, assets=today.assets - dividend))
    ctx.note(
        "fallback",
        f"The plan pays a dividend of {amount(dividend)} for its first year, but today's own funds deduct none for "
        f"the year just ended. One of that size would lower the ratio by about {_points(today, after)}. Give "
        "position.foreseeable_dividends, or set it to 0 if none is due.",
        cost=dividend,
    )


def _in_state(course: Course, position: Solvency, state: State) -> Solvency:
    """The position in another state, with the same liabilities."""
    return course.at(state.year).solvency(state, position.liabilities, position.rules)


def _points(before: Solvency, after: Solvency) -> str:
    return f"{number(100 * ((before.ratio or 0.0) - (after.ratio or 0.0)), 1)} points"
