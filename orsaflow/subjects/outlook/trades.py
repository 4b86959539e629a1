"""A trade between kinds of holding, as a change of a scenario and as it is made."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from orsaflow.subjects.business import Change, Scenario
from orsaflow.subjects.outlook.settings import Trade
from orsaflow.subjects.solvency.position import State

BY_SHARE = "trade"
BY_AMOUNT = "trade_amount"
TRADES = frozenset({BY_SHARE, BY_AMOUNT})
_FOR = " for "


def as_change(trade: Trade) -> Change:
    """Its name is what is sold for what."""
    name = f"{trade.sell}{_FOR}{trade.buy}"
    return Change(BY_SHARE, (trade.share,), name) if trade.share else Change(BY_AMOUNT, (trade.amount or 0.0,), name)


def trades_of(changed: Scenario) -> Iterator[Trade]:
    """Those of a scenario, in order."""
    for risk, (size, *_), name in changed.only(TRADES).changes:
        sell, buy = str(name).split(_FOR)
        yield Trade(sell=sell, buy=buy, share=size) if risk == BY_SHARE else Trade(sell=sell, buy=buy, amount=size)


def after_trade(state: State, trade: Trade) -> State:
    """The state once a trade is made. It sells at most what is held."""
    if state.portfolio is None:
        return state
    held = state.portfolio.held(trade.sell)
    share = trade.share or (min((trade.amount or 0.0) / held, 1.0) if held else 0.0)
    return replace(state, portfolio=state.portfolio.traded(trade.sell, trade.buy, share))
