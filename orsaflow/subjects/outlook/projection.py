"""Solvency over the business plan."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from orsaflow.subjects.outlook.actions import Management, Taken
from orsaflow.subjects.outlook.course import Course
from orsaflow.subjects.solvency.position import Solvency, State

if TYPE_CHECKING:
    from orsaflow.subjects.outlook.settings import Plan


class PlanYear(NamedTuple):
    """The position at the end of a year, after its dividend and any action.

    `cash` is what the year brought in, or if negative paid out, apart from what the investments paid.
    """

    year: int
    day: date
    solvency: Solvency
    profit: float
    dividend: float
    cash: Mapping[str, float]
    actions: Sequence[Taken]


def project(course: Course, plan: Plan, management: Management | None = None) -> Iterator[PlanYear]:
    """The position just after a scenario strikes, and that at the end of each year of the plan.

    Cash flows turn out as the scenario expects, and rates as its curve implies. New contracts are written in mid-year.
    No dividend is paid that would leave the SCR uncovered.
    """
    management = management or Management({})
    last, done = management.act(course, course.opening(), 0.0)
    yield PlanYear(0, course.insurer.day, last, 0.0, 0.0, {"capital": done.capital}, done.actions)
    for year in range(1, plan.years + 1):
        written = (*last.state.written, management.still_writing)
        state, cash = _a_year_on(course, replace(last.state, written=written), plan)
        state = course.struck(state)

        # The year's cash is invested once tax and the dividend are known.
        (insurer, liabilities), rules = course.valued(state), course.insurer.rules(year)
        gain = insurer.basic_own_funds(state, liabilities) - last.basic_own_funds
        state, tax = course.relieved(state, gain), plan.tax_rate * max(gain, 0)
        dividend = _in_year(plan.dividends, year) + plan.payout * max(gain - tax, 0)
        now = insurer.solvency(state.plus(-tax - dividend), liabilities, rules)
        if dividend and now.own_funds < now.scr:
            dividend, now = 0.0, insurer.solvency(state.plus(-tax), liabilities, rules)

        now, done = management.act(course, now, dividend)
        profit = now.basic_own_funds - last.basic_own_funds + done.dividend - done.capital
        cash |= {"tax": -tax, "dividends": -done.dividend, "capital": done.capital}
        yield PlanYear(year, insurer.anniversary(year), now, profit, done.dividend, cash, done.actions)
        last = now


def _a_year_on(course: Course, state: State, plan: Plan) -> tuple[State, dict[str, float]]:
    """The state with its assets a year older and the business's cash waiting among them, and that cash by kind."""
    year = state.year
    insurer = course.at(year)
    book = insurer.book(state)
    discount = insurer.obligations.discount
    start, middle, end = insurer.curve.discount([year, year + 0.5, year + 1]).tolist()
    rate = start / end - 1

    acquisition = plan.acquisition_cost * state.written[-1] * insurer.obligations.premiums_sold(year + 1)
    other = _in_year(plan.other_profit, year + 1) - rate * (insurer.settings.other_liabilities - state.relief)
    received = other - book.net.paid_with_interest(year, discount) - acquisition * middle / end

    cash = {heading.value: -paid for heading, paid in book.gross.paid_in(year).items()}
    cash["expenses"] -= acquisition
    cash["reinsurance"] = sum((sum(part.paid_in(year).values()) for part in book.ceded.values()), 0.0)
    cash["other"] = float(received - sum(cash.values()))

    assets = state.unlisted * (1 + rate)
    if portfolio := state.portfolio and state.portfolio.aged(plan.excess_return):
        portfolio = replace(portfolio, cash=portfolio.cash + float(received))
        assets += portfolio.value
    else:
        assets += max(state.assets, 0) * plan.excess_return + float(received)
    return replace(state, year=year + 1, assets=assets, portfolio=portfolio), cash


def _in_year(figures: Sequence[float], year: int) -> float:
    return figures[min(year, len(figures)) - 1]
