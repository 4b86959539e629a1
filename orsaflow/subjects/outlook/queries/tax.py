"""The table of tax over the plan, and the notes on what the plan does not bear out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from orsaflow.core.messages import Aside, BoardNote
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
    stated = Aside("position.future_profits is")
    if not course.insurer.settings.future_profits:
        stated = Aside("position.adjustment needs future profits of")
    more_scr = supported.scr - today.scr
    less_funds = today.basic_own_funds - supported.basic_own_funds
    asset = Aside(", the deferred tax asset {fall:amount} lower", fall=less_funds) if less_funds > 0 else ""
    ctx.note(
        "warning",
        BoardNote(
            "tax.profits_beyond_the_plan",
            "Today's position counts on tax relief from {excess:rounded} more of future profits than the plan makes, "
            "and without that the ratio would be {points:number.1} points lower.",
            "{stated} {claimed:amount}, which is {excess:amount} more than the plan's profits before tax over "
            "{years:# year|# years}. Today's position takes the study's figure. With the plan's, the SCR would be "
            "{more_scr:amount} higher{asset} and the ratio {points:number.1} points lower. Every stress and later year "
            "takes the plan's, and so shows that fall too. Lower the figure, or correct the plan.",
            stated=stated,
            claimed=account.claimed_profits,
            excess=account.claimed_profits - planned,
            years=ctx.study.plan.years,
            more_scr=more_scr,
            asset=asset,
            points=_points(today, supported),
        ),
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
            BoardNote(
                "tax.lasting_liability",
                "The plan takes it that deferred tax still absorbs losses in year {year}, and if that tax had been "
                "paid by then the ratio would be {points:number.1} points lower.",
                "The plan does not project the tax balance sheet, so a deferred tax liability of {liability:amount} "
                "still absorbs losses in year {year}. If all of it had been paid by then, as in a book that runs off, "
                "that year's ratio would be {points:number.1} points lower.",
                liability=account.liability,
                year=last.state.year,
                points=_points(last, paid),
            ),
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
        BoardNote(
            "plan.dividend_not_foreseen",
            "Today's own funds deduct no dividend for the year just ended, and one like that of the plan's first year "
            "would lower the ratio by about {points:number.1} points.",
            "The plan pays a dividend of {dividend:amount} for its first year, but today's own funds deduct none for "
            "the year just ended. One of that size would lower the ratio by about {points:number.1} points. Give "
            "position.foreseeable_dividends, or set it to 0 if none is due.",
            dividend=dividend,
            points=_points(today, after),
        ),
        cost=dividend,
    )


def _in_state(course: Course, position: Solvency, state: State) -> Solvency:
    """The position in another state, with the same liabilities."""
    return course.at(state.year).solvency(state, position.liabilities, position.rules)


def _points(before: Solvency, after: Solvency) -> float:
    """The fall in the ratio, in points of percentage."""
    return 100 * ((before.ratio or 0.0) - (after.ratio or 0.0))
