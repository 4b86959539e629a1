"""What management does when the ratio falls below a trigger."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from orsaflow.core.messages import Message
from orsaflow.subjects.business import DECISIONS, YEARLY, Change, Scenario
from orsaflow.subjects.outlook.scenarios import scenario
from orsaflow.subjects.outlook.settings import Action, Stress, Trade
from orsaflow.subjects.outlook.trades import after_trade
from orsaflow.subjects.outlook.words import phrases, trade_words
from orsaflow.subjects.solvency.position import Cover, Solvency, State
from orsaflow.subjects.solvency.settings import Treaty

if TYPE_CHECKING:
    from orsaflow.subjects.outlook.course import Course
    from orsaflow.subjects.outlook.projection import KnownAt


class Taken(NamedTuple):
    """An action that was taken, with the ratio just before and just after."""

    name: str
    description: Message
    before: float | None
    after: float | None


class Done(NamedTuple):
    """The dividend that is left, the capital raised, the price of cessions and the actions taken at one year-end."""

    dividend: float
    capital: float
    price: float
    actions: list[Taken]


def levers(action: Action) -> list[Message]:
    """What an action does, in words."""
    found = []
    if action.pass_dividend:
        # Translators: to pass a dividend is to pay none. This and the following are listed after a colon.
        found.append(Message("pass the dividend"))
    if action.cut_new_business:
        found.append(Message("cut new business by {share:short_percent}", share=action.cut_new_business))
    if action.sell_equities:
        found.append(Message("sell {share:short_percent} of the equities", share=action.sell_equities))
    if action.cede:
        found.append(Message("cede {share:short_percent} of the business", share=action.cede))
    if action.raise_capital:
        found.append(Message("raise {capital:rounded} of capital", capital=action.raise_capital))
    if (stated := stated_decisions(action)).changes:
        found.append(Message("change the plan ({changes:commas})", changes=phrases(stated)))
    if action.trade:
        found.append(Message("sell {trade}", trade=trade_words(action.trade)))
    return found


def _described(trigger: float, steps: list[Message], delay: int) -> Message:
    if not delay:
        # Translators: below this solvency ratio, management takes these steps.
        return Message("Below {trigger:short_percent}: {steps:and}", trigger=trigger, steps=steps)
    return Message(
        "Below {trigger:short_percent}: {steps:and}, {delay:# year|# years} later",
        trigger=trigger,
        steps=steps,
        delay=delay,
    )


def stated_decisions(action: Action) -> Scenario:
    """The keys that it shares with a stress, but for its trade."""
    return scenario(Stress(**{key: getattr(action, key) for key in DECISIONS}))


def decisions_of(action: Action) -> Scenario:
    """What it changes in the valuation, from the year in which it is taken. `cut_new_business` spares PMI."""
    if not action.cut_new_business:
        return stated_decisions(action)
    cut = Change("new_business", (-action.cut_new_business,)), Change("new_business", (0.0,), YEARLY)
    return stated_decisions(action).with_decisions(Scenario(cut))


def trades_in(action: Action) -> list[Trade]:
    """Its trades, of which `sell_equities` is one."""
    trades = [Trade(sell="equity", buy="government_bond", share=action.sell_equities)] if action.sell_equities else []
    return [*trades, action.trade] if action.trade else trades


def is_triggered(action: Action, position: Solvency) -> bool:
    """Whether the ratio is below the action's trigger."""
    return position.own_funds < action.trigger * position.scr


@dataclass
class Management:
    """The actions over one projection. Each is taken once and lasts, but a dividend is passed whenever it must be.

    `quota_share` has the terms on which business can be ceded. `decided` is what the actions taken so far change in
    the valuation, as paths that are 0 before the year in which each was taken.
    """

    actions: Mapping[str, Action]
    quota_share: Cover = field(default_factory=lambda: Cover(Treaty(kind="quota_share", share=0)))
    decided: Scenario = field(default_factory=Scenario)
    _due: dict[str, int] = field(default_factory=dict, init=False)

    def act(self, course: Course, position: Solvency, dividend: float, known_at: KnownAt) -> tuple[Solvency, Done]:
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
            passing = bool(action.pass_dividend and dividend and triggered)
            due = self._due.get(name) == year
            if not (passing or due):
                continue
            steps = action if due else Action(trigger=1, pass_dividend=True)
            unlisted = {} if position.portfolio else {"sell_equities": 0.0, "trade": None}
            now = steps.model_copy(update={"pass_dividend": passing, **unlisted})
            if not levers(now):
                continue

            state = position.state
            for trade in trades_in(now):
                state = after_trade(state, trade)
            if (decisions := decisions_of(now)).changes:
                self.decided = self.decided.with_decisions(decisions.delayed(year))
                course = known_at(year, self.decided)
                state = self._with_covers_repriced(state, known_at)
            if now.cede:
                cover = self.quota_share.of(now.cede)._replace(bought=year, priced_on=course.at(year).obligations)
                bought = {f"the action {name}": cover}
                price = course.at(year).price_of(bought, state, position.rules)
                state = replace(state, covers={**state.covers, **bought}).plus(-price)
                paid += price
            state = state.plus(now.raise_capital + dividend * passing)

            if now.cede or decisions.changes:
                after = course.solvency(state)
            else:
                after = course.at(year).solvency(state, position.liabilities, position.rules)
            words = _described(action.trigger, levers(now), action.delay if due else 0)
            taken.append(Taken(name, words, position.ratio, after.ratio))
            position, dividend, raised = after, dividend * (not passing), raised + now.raise_capital
        return position, Done(dividend, raised, paid, taken)

    def _with_covers_repriced(self, state: State, known_at: KnownAt) -> State:
        """An earlier cession keeps the assumptions of its own date, on the business that will now be written."""

        def repriced(cover: Cover) -> Cover:
            if cover.priced_on is None:
                return cover
            return cover._replace(priced_on=known_at(cover.bought, self.decided).at(cover.bought).obligations)

        return replace(state, covers={name: repriced(cover) for name, cover in state.covers.items()})
