"""What a scenario or a trade changes, as messages for the board."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce

from orsaflow.core.language import translatable
from orsaflow.core.messages import Message
from orsaflow.subjects.assets.kinds import GOVERNMENT
from orsaflow.subjects.assets.portfolio import RISKS
from orsaflow.subjects.assets.sectors import nace
from orsaflow.subjects.business import YEARLY, Scenario
from orsaflow.subjects.outlook.climate import sector_group
from orsaflow.subjects.outlook.settings import Trade
from orsaflow.subjects.outlook.trades import TRADES, trades_of

_LISTED_YEARS = 4  # a longer path is described by its ends


def _relative(size: float) -> Message:
    return Message("{size:+short_percent.1}", size=size)


def _share(size: float) -> Message:
    return Message("{size:short_percent.1}", size=size)


def _fine_share(size: float) -> Message:
    return Message("{size:short_percent.2}", size=size / 100)


def _points(size: float) -> Message:
    # Translators: points of percentage, added to a rate.
    return Message("{size:+significant} {size:point|points}", size=round(100 * size, 2))


def _steps(size: float) -> Message:
    # Translators: credit quality steps.
    return Message("{size:# step|# steps}", size=round(size, 1))


_PHRASES: dict[str, tuple[str, Callable[[float], Message]]] = {
    # Translators: in these phrases, {size} is such as "+25%", "+1 point" or "+10% then 0". Several make a list.
    "incidence": (translatable("incidence {size}"), _relative),
    # Translators: the rates at which disabled people recover.
    "recovery": (translatable("recovery rates {size}"), _relative),
    "mortality": (translatable("mortality {size}"), _relative),
    "lapse": (translatable("lapse rates {size}"), _relative),
    "mass_lapse": (translatable("a mass lapse of {size}"), _share),
    "medical_inflation": (translatable("medical inflation {size} a year"), _points),
    "medical_claims": (translatable("medical claims {size}"), _relative),
    "inflation": (translatable("inflation {size} a year"), _points),
    "rates": (translatable("risk-free rates {size}"), _points),
    "assets": (translatable("asset values {size}"), _relative),
    "equity": (translatable("equities {size}"), _relative),
    "property": (translatable("property {size}"), _relative),
    "spread": (translatable("spreads {size}"), _points),
    # Translators: {size} is such as "2 steps".
    "downgrade": (translatable("credit quality {size} lower"), _steps),
    "currency": (translatable("foreign currencies {size}"), _relative),
    "reinsurer_default": (translatable("default on {size} of the reinsurance"), _share),
    "quota_share": (translatable("a quota share of {size}"), _share),
    "price": (translatable("prices {size}"), _relative),
    "price_lapse": (translatable("{size} of the repriced policies lost for each 1% of rise"), _fine_share),
    "new_business": (translatable("new business {size}"), _relative),
    "renewals": (translatable("renewals {size} a year"), _relative),
}
_TRADED = {
    "equity": Message("equities"),
    "debt": Message("bonds and deposits"),
    "fund": Message("money market and bond funds"),
    "government_bond": Message("EEA government bonds"),
    "other_government_bond": Message("other states' bonds"),
    "regional_bond": Message("regional and local bonds"),
    "money_market_fund": Message("money market funds"),
    "bond_fund": Message("bond funds"),
    "public_bond": Message("other public debt"),
    "corporate_bond": Message("corporate bonds"),
    "covered_bond": Message("covered bonds"),
    "deposit": Message("term deposits"),
    "equity_type_1": Message("equities of type 1"),
    "equity_type_2": Message("equities of type 2"),
    "property": Message("property"),
    "cash": Message("cash at bank"),
}
_SEGMENTS = {YEARLY: Message("yearly health cover"), "medical": Message("lifelong medical cover")}


def describe(changed: Scenario) -> Message:
    """A scenario in words.

    >>> describe(Scenario.of(incidence=0.25, rates=-0.01))
    'Incidence +25%, risk-free rates −1 point'
    """
    return Message("{text:capital}", text=Message("{changes:commas}", changes=phrases(changed)))


def phrases(changed: Scenario) -> list[Message]:
    """Each change of a scenario, as it stands within a sentence."""
    found = [
        _of_parts(_phrase(risk, path), [_part(risk, name)]) for risk, path, name in changed.without(TRADES).changes
    ]
    return [*found, *_sales(changed)] or [Message("no change")]


def summary(changed: Scenario) -> Message:
    """A long scenario in words, by how far each of its paths goes.

    >>> from orsaflow.subjects.business import Change
    >>> oil = (Change("equity", (0, -0.5), name) for name in ("B", "C19"))
    >>> summary(Scenario((Change("equity", (-0.01, -0.05)), *oil)))
    'At their furthest: equities −5%, equities −50% (mining, oil and gas; refining)'
    """
    if changed.is_level:
        return describe(changed)
    parts: dict[tuple[str, float, bool], list[str]] = {}
    for risk, path, name in changed.without(TRADES).changes:
        parts.setdefault((risk, max(path, key=abs), name is None), []).append(_part(risk, name))
    furthest = [_of_parts(_phrase(risk, (size,)), names) for (risk, size, _), names in parts.items()]
    return Message("At their furthest: {changes:commas}", changes=[*furthest, *_sales(changed)])


def trade_words(trade: Trade) -> Message:
    """What is sold, and for what.

    >>> trade_words(Trade(sell="equity", buy="government_bond", share=0.5))
    '50% of the equities for EEA government bonds'
    """
    size = _share(trade.share) if trade.share else Message("{size:rounded}", size=trade.amount)
    # Translators: this follows "sell" or "a sale of". Both kinds of holding are named without an article.
    return Message("{size} of the {sold} for {bought}", size=size, sold=_TRADED[trade.sell], bought=_TRADED[trade.buy])


def _sales(changed: Scenario) -> list[Message]:
    return [Message("a sale of {trade}", trade=trade_words(trade)) for trade in trades_of(changed)]


def _phrase(risk: str, path: Sequence[float]) -> Message:
    entry, in_words = _PHRASES[risk]
    shown = path[:-1] if risk == "mass_lapse" and len(path) > 1 else path
    sizes = [in_words(size) if size else "0" for size in shown]
    if len(sizes) <= _LISTED_YEARS:
        return Message(entry, size=reduce(_then, sizes))
    ends = Message("{first} moving to {last}", first=sizes[0], last=sizes[-1])
    # Translators: {change} is such as "lapse rates +10% moving to +50%".
    return Message("{change} by year {year}", change=Message(entry, size=ends), year=len(sizes))


def _then(earlier: str, later: str) -> str:
    # Translators: the sizes of a change in one year and in the next.
    return Message("{earlier} then {later}", earlier=earlier, later=later)


def _of_parts(change: Message, parts: list[str]) -> Message:
    return Message("{change} ({parts:semicolons})", change=change, parts=parts) if any(parts) else change


def _part(risk: str, name: str | None) -> str:
    """The segment, sector or treaty that a change strikes; empty if it strikes all. The user's own names stay."""
    if name is None:
        return ""
    if risk not in RISKS or not (nace(name) or name == GOVERNMENT):
        return _SEGMENTS.get(name, name)
    code, label = sector_group(name)
    sector = Message("{label:within_sentence}", label=label)
    return sector if code.casefold() == name.casefold() else Message("{sector}, {code}", sector=sector, code=name)
