"""Solvency over the business plan."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from orsaflow.subjects.business import Scenario
from orsaflow.subjects.outlook.actions import Management, Taken
from orsaflow.subjects.outlook.course import Course
from orsaflow.subjects.outlook.scenarios import kind_of
from orsaflow.subjects.solvency.position import Solvency, State

if TYPE_CHECKING:
    from orsaflow.subjects.outlook.settings import Plan

KnownAt = Callable[[int, Scenario], Course]
"""The insurer as it is known at a year-end, with what management has decided by then. Under a stress every year-end
knows the same. In a simulated future, each knows only the past."""


class PlanYear(NamedTuple):
    """The position at the end of a year, after its dividend and any action.

    `cash` is what the year brought in, or if negative paid out, apart from what the investments paid. Its dividends
    include the foreseeable ones of the valuation date, and `dividend` does not.
    """

    year: int
    day: date
    solvency: Solvency
    profit: float
    dividend: float
    cash: Mapping[str, float]
    actions: Sequence[Taken]
    pre_tax_profit: float = 0.0


def planned_profits(course: Course, plan: Plan) -> tuple[float, ...]:
    """Each year's gain in own funds before tax, without management actions and without the scenario's first day."""
    years = unfold(_foreseen(course.with_profits(())), plan, Management({}))
    return tuple(year.pre_tax_profit for year in years if year.year)


def with_planned_profits(course: Course, plan: Plan, horizon: int | None = None) -> Course:
    """The course with its plan's profits, so that its `opening` is year 0 of `project`.

    They cost a projection, which is spared if the course has them already, or if the study takes no credit for them.
    Decisions alone are no stress: today they take from the stated profits only what they take from the plan's.
    """
    base = course.insurer.base
    if course.profits or not base.tax_today.relies_on_profits:
        return course
    if kind_of(course.scenario) == "decision":
        undecided = with_planned_profits(Course(base), plan, horizon).profits_after(0) or 0.0
        course = replace(course, unsupported=max(base.tax_today.claimed_profits - undecided, 0.0))
    return course.with_profits(planned_profits(course, plan), horizon)


def project(
    course: Course, plan: Plan, management: Management | None = None, after: Callable[[Scenario], Course] | None = None
) -> Iterator[PlanYear]:
    """The position just after a scenario strikes, and that at the end of each year of the plan.

    Cash flows turn out as the scenario expects, and rates as its curve implies. New contracts are written in mid-year.
    No dividend is paid that would leave the SCR uncovered. Future profits count for tax as far as the plan shows them.
    `after` gives the course once management has decided something, and is needed if an action can.
    """
    return unfold(_foreseen(with_planned_profits(course, plan), after), plan, management or Management({}))


def _foreseen(course: Course, after: Callable[[Scenario], Course] | None = None) -> KnownAt:
    """The profits that support the credit for tax stay those without management actions."""
    courses = {Scenario(): course}

    def known_at(year: int, decided: Scenario) -> Course:
        if decided not in courses:
            assert after is not None, "an action changes the plan, and nothing can value it"
            courses[decided] = after(decided).with_profits(course.profits, course.horizon)
        return courses[decided]

    return known_at


def unfold(known_at: KnownAt, plan: Plan, management: Management) -> Iterator[PlanYear]:
    """The plan, where a year's cash flows and its closing position are both those that are known at its end."""
    course = known_at(0, management.decided)
    last, done = management.act(course, course.opening(), 0.0, known_at)
    yield PlanYear(0, course.insurer.day, last, 0.0, 0.0, {"capital": done.capital}, done.actions)
    for year in range(1, plan.years + 1):
        course = known_at(year, management.decided)
        written = (*last.state.written, 1.0)
        state, cash = _a_year_on(course, replace(last.state, written=written), plan)
        state = course.struck(state)

        # The year's cash is invested once tax and the dividends are known. Foreseeable ones had left own funds already.
        (insurer, liabilities), rules = course.valued(state), course.insurer.rules(year)
        foreseen = insurer.foreseeable_dividends(last.state)
        gain = insurer.basic_own_funds(state, liabilities) - foreseen - last.basic_own_funds
        tax = plan.tax_rate * state.tax.taxable(gain)
        state = replace(state, tax=state.tax.after(gain).supported_by(course.profits_after(year)))
        after_tax = insurer.basic_own_funds(state, liabilities) - foreseen - tax - last.basic_own_funds
        dividend = in_plan_year(plan.dividends, year) + plan.payout * max(after_tax, 0)
        now = insurer.solvency(state.plus(-tax - foreseen - dividend), liabilities, rules)
        if dividend and now.own_funds < now.scr:
            dividend, now = 0.0, insurer.solvency(state.plus(-tax - foreseen), liabilities, rules)

        now, done = management.act(course, now, dividend, known_at)
        profit = now.basic_own_funds - last.basic_own_funds + done.dividend - done.capital
        cash["reinsurance"] -= done.price
        cash |= {"tax": -tax, "dividends": -done.dividend - foreseen, "capital": done.capital}
        yield PlanYear(year, insurer.anniversary(year), now, profit, done.dividend, cash, done.actions, gain)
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
    other = in_plan_year(plan.other_profit, year + 1) - rate * insurer.other_liabilities(state)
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


def in_plan_year(figures: Sequence[float], year: int) -> float:
    """A yearly setting's figure for a year, from 1. Its last applies from then on."""
    return figures[min(year, len(figures)) - 1]
