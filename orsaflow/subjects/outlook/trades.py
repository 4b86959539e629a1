"""A trade between kinds of holding, as a change of a scenario and as it is made."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from orsaflow.core.formats import amount, percent
from orsaflow.subjects.assets.kinds import KINDS
from orsaflow.subjects.business import Change, Scenario
from orsaflow.subjects.outlook.settings import Trade
from orsaflow.subjects.solvency.position import State

BY_SHARE = "trade"
BY_AMOUNT = "trade_amount"
TRADES = frozenset({BY_SHARE, BY_AMOUNT})
_FOR = " for "
_FAMILIES = {"equity": "equities", "debt": "bonds and deposits"}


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


def trade_words(trade: Trade) -> str:
    """What is sold, and for what.

    >>> trade_words(Trade(sell="equity", buy="government_bond", share=0.5))
    '50% of the equities for EEA government bonds'
    """
    size = (
        percent(trade.share, 0 if round(100 * trade.share, 6) % 1 == 0 else 1) if trade.share else amount(trade.amount)
    )
    return f"{size} of the {_label(trade.sell)} for {_label(trade.buy)}"


def _label(name: str) -> str:
    label = _FAMILIES.get(name) or KINDS[name].label.replace(", type", " of type")
    return label if label[1].isupper() else label[0].lower() + label[1:]
