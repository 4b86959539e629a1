"""What management does when the ratio falls below a trigger."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from orsaflow.core.formats import amount, counted, listing, percent
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.solvency.position import Cover, Solvency
from orsaflow.subjects.solvency.settings import Treaty

if TYPE_CHECKING:
    from orsaflow.subjects.outlook.course import Course
    from orsaflow.subjects.outlook.settings import Action

_LASTING = ("cut_new_business", "sell_equities", "cede", "raise_capital")


class Taken(NamedTuple):
    """An action that was taken, with the ratio just before and just after."""

    name: str
    description: str
    before: float | None
    after: float | None


class Done(NamedTuple):
    """The dividend that is left, the capital raised, the price of cessions and the actions taken at one year-end."""

    dividend: float
    capital: float
    price: float
    actions: list[Taken]


def levers(action: Action) -> list[str]:
    """What an action does, in words."""
    words = {
        "pass the dividend": action.pass_dividend,
        f"cut new business by {percent(action.cut_new_business, 0)}": action.cut_new_business,
        f"sell {percent(action.sell_equities, 0)} of the equities": action.sell_equities,
        f"cede {percent(action.cede, 0)} of the business": action.cede,
        f"raise {amount(action.raise_capital)} of capital": action.raise_capital,
    }
    return [phrase for phrase, used in words.items() if used]


def is_triggered(action: Action, position: Solvency) -> bool:
    """Whether the ratio is below the action's trigger."""
    return position.own_funds < action.trigger * position.scr


@dataclass
class Management:
    """The actions over one projection. Each is taken once and lasts, but a dividend is passed whenever it must be.

    `quota_share` has the terms on which business can be ceded.
    """

    actions: Mapping[str, Action]
    quota_share: Cover = field(default_factory=lambda: Cover(Treaty(kind="quota_share", share=0)))
    still_writing: float = 1.0
    decided: Scenario = field(default_factory=Scenario)
    _due: dict[str, int] = field(default_factory=dict, init=False)

    def act(self, course: Course, position: Solvency, dividend: float) -> tuple[Solvency, Done]:
        """Test each action in turn, on the position that those before it leave, and take those that are due."""
        year = position.state.year
        raised = 0.0
        paid = 0.0
        taken = []
        for name, action in self.actions.items():
            triggered = is_triggered(action, position)
            if triggered:
                self._due.setdefault(name, year + action.delay)
            # What is done this year: the lasting steps when they fall due, and the dividend whenever it must go.
            passing, due = bool(action.pass_dividend and dividend and triggered), self._due.get(name) == year
            steps = {lever: getattr(action, lever) * due for lever in _LASTING} | {"pass_dividend": passing}
            now = action.model_copy(update=steps | ({} if position.portfolio else {"sell_equities": 0.0}))
            if not levers(now):
                continue
            state = position.state
            if now.sell_equities and state.portfolio:
                state = replace(state, portfolio=state.portfolio.without_equities(now.sell_equities))
            if now.cede:
                cover = self.quota_share.of(now.cede)._replace(bought=year, priced_on=course.at(year).obligations)
                bought = {f"the action {name}": cover}
                price = course.at(year).price_of(bought, state, position.rules)
                state = replace(state, covers={**state.covers, **bought}).plus(-price)
                paid += price
            state = state.plus(now.raise_capital + dividend * passing)
            self.still_writing *= 1 - now.cut_new_business
            insurer, liabilities = course.at(year), position.liabilities
            after = course.solvency(state) if now.cede else insurer.solvency(state, liabilities, position.rules)
            delay = f", {counted(action.delay, 'year')} later" if due and action.delay else ""
            words = f"Below {100 * action.trigger:g}%: {listing(levers(now))}{delay}"
            taken.append(Taken(name, words, position.ratio, after.ratio))
            position, dividend, raised = after, dividend * (not passing), raised + now.raise_capital
        return position, Done(dividend, raised, paid, taken)
