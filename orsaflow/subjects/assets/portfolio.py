"""The insurer's assets: their charges, and themselves after a scenario's shocks, a year or a trade."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from orsaflow.core.curve import MATURITIES, Array, Curve
from orsaflow.core.market_rules import Interest
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.assets import market
from orsaflow.subjects.assets.ageing import a_year_on
from orsaflow.subjects.assets.bonds import DUE, Flows, forward
from orsaflow.subjects.assets.default import Counterparty, default_charge, probability
from orsaflow.subjects.assets.kinds import GOVERNMENT, KINDS, traded_kinds
from orsaflow.subjects.assets.lines import CODE, NAMELESS, Lines
from orsaflow.subjects.assets.reinvestment import Mandate
from orsaflow.subjects.assets.sectors import in_sector
from orsaflow.subjects.assets.settings import Assets
from orsaflow.subjects.assets.shocks import Moves
from orsaflow.subjects.rates.interest import shocked_rates

if TYPE_CHECKING:
    from orsaflow.subjects.business import Scenario

RISKS = frozenset({"assets", "rates", "equity", "property", "spread", "downgrade", "currency", "inflation"})
POOLED_ABOVE = 1000  # lines


@dataclass(frozen=True, eq=False)
class Portfolio:
    """Holdings on one date, with the basic curve of each currency as a row of `rates`.

    The first currency is the insurer's, and `borrowed` marks those that use its curve for want of their own. `cash`
    waits to be invested; `income` and `redemptions` are what the last year paid.
    """

    lines: Lines
    rates: Array
    currencies: tuple[str, ...]
    borrowed: tuple[bool, ...]
    sectors: tuple[str, ...]
    names: tuple[str, ...]
    settings: Assets = field(default_factory=Assets)
    mandate: Mandate | None = None
    inflation: tuple[float, ...] = ()
    cash: float = 0.0
    income: float = 0.0
    redemptions: float = 0.0

    @cached_property
    def value(self) -> float:
        """Of all holdings, with any cash that waits."""
        return float(self.lines.value.sum()) + self.cash

    @cached_property
    def _flows(self) -> Flows:
        return Flows.of(self.lines, self.inflation)

    @cached_property
    def _prices(self) -> Array:
        return self._flows.prices(self.rates, self.lines.spread)

    def values_on(self, rates: Array) -> Array:
        """Each line's value on other curves, at its own spread."""
        return self.lines.value * self._flows.prices(rates, self.lines.spread) / self._prices

    def interest_losses(self, rules: RuleSet, up: bool) -> Array:
        """Each line's loss when every currency's curve takes a shock of the standard formula."""
        law = rules.interest.model_dump_json()
        shocked = [_shocked(row.tobytes(), law, up) for row in self.rates]
        return self.lines.value - self.values_on(np.array(shocked))

    def charges(self, rules: RuleSet, symmetric_adjustment: float = 0.0) -> dict[str, float]:
        """The market sub-modules. `interest_up` and `interest_down` are signed losses on the assets alone."""
        lines = self.lines
        return {
            "interest_up": float(self.interest_losses(rules, True).sum()),
            "interest_down": float(self.interest_losses(rules, False).sum()),
            "equity": market.equity(lines, rules.equity, symmetric_adjustment),
            "property": rules.property.fall * float(lines.long @ lines.are("property")),
            "spread": float(market.spread_losses(lines, rules).sum()),
            "concentration": market.concentration(lines, rules),
            "currency": float(np.abs(market.currency_losses(lines, self.currencies, rules.currency)).sum()),
        }

    def banks(self, rules: RuleSet) -> list[Counterparty]:
        """Each balance at a bank."""
        held = self.lines[self.lines.are("cash")]
        return [
            Counterparty(self.names[name] if name != NAMELESS else "", value, probability(step, rules, downgrade_steps))
            for name, value, step, downgrade_steps in zip(
                held.name, held.value.tolist(), held.step, held.downgrade_steps, strict=True
            )
        ]

    def receivable_losses(self, rules: RuleSet) -> dict[str, float]:
        """The type 2 loss on each kind of debtor."""
        held = self.lines.by_kind(self.lines.long)
        return {kind: factor * float(held[CODE[kind]]) for kind, factor in rules.default.type_2.items()}

    def default(self, rules: RuleSet, reinsurers: Iterable[Counterparty] = ()) -> float:
        """The counterparty default charge."""
        return default_charge([*self.banks(rules), *reinsurers], rules, sum(self.receivable_losses(rules).values()))

    @property
    def risks(self) -> frozenset[str]:
        """The risks of a scenario to which it responds."""
        lines = self.lines
        credit = lines.debt & ~lines.exempt
        exposed = {
            "rates": lines.debt,
            "equity": lines.as_equity,
            "property": lines.are("property"),
            "spread": credit,
            "downgrade": (credit | lines.are("cash")) & (lines.step < market.WORST),
            "currency": market.exposed_to_currency(lines) != 0,
            "inflation": lines.linked,
        }
        return frozenset({"assets", *(risk for risk, held in exposed.items() if held.any())})

    def matches(self, sector: str) -> bool:
        """Whether any holding is in a sector."""
        return any(in_sector(self.sectors[code], sector) for code in np.unique(self.lines.sector))

    @cached_property
    def _moving(self) -> tuple[Portfolio, Mandate]:
        """Itself ready to be shocked, aged or traded, which pools a long list, and its mandate."""
        if self.mandate:
            return self, self.mandate
        lines = self.lines
        if len(lines) > POOLED_ABOVE:
            lines = at_own_spreads(lines.pooled(), self.rates)
        mandate = Mandate.of(lines, self.settings, self.sectors.index(GOVERNMENT))
        return replace(self, lines=lines, mandate=mandate), mandate

    def shocked(self, scenario: Scenario, year: int = 0, basic: Curve | None = None) -> Portfolio:
        """After what a scenario changes on an anniversary. Its paths are levels against the plan without it.

        `basic` is the insurer's curve from then on, with the scenario's change in rates.
        """
        before, now = np.append(0, scenario.path("rates", year + 1))[-2:]
        rates = self.rates + (now - before)
        if basic is not None:
            rates[[True, *self.borrowed[1:]]] = basic.spot(MATURITIES)
        if not scenario.risks & RISKS and np.abs(rates - self.rates).max() < 1e-13:
            return self
        this, mandate = self._moving
        moves, old = Moves(scenario, year, this.sectors), this.lines
        lines = moves.downgraded(moves.widened(old), this.settings.spreads)
        inflation = tuple(scenario.path("inflation", year + 100)[year:].tolist()) if old.linked.any() else ()
        # Floating debt loses its spread duration times the widening.
        floats = lines.reset > 0
        prices = Flows.of(lines, inflation).prices(rates, np.where(floats, old.spread, lines.spread))
        value = old.value * prices / this._prices * np.exp((old.spread - lines.spread) * lines.duration * floats)
        return replace(
            this,
            lines=replace(lines, value=value).scaled(moves.prices(lines)),
            rates=rates,
            mandate=replace(mandate, pattern=moves.widened(mandate.pattern)),
            inflation=inflation,
            cash=this.cash * (moves.of_all_assets() if this.cash > 0 else 1),
        )

    def aged(self, excess_return: float = 0.0) -> Portfolio:
        """A year on, at the rates that its curves imply, with what it was paid waiting as `cash`."""
        this = self._moving[0]
        lines, income, redemptions = a_year_on(
            this.lines, this.rates, np.array(this.borrowed), this.inflation, this.settings, excess_return
        )
        return replace(
            this,
            lines=lines,
            rates=forward(this.rates),
            inflation=this.inflation[1:] or this.inflation,
            cash=this.cash * (1 + float(this.rates[0, 0])) + income + redemptions,
            income=income,
            redemptions=redemptions,
        )

    def invested(self, amount: float = 0.0) -> Portfolio:
        """With an amount added to the cash that waits, and that cash spent or raised towards the allocation."""
        if not self.cash + amount:
            return replace(self, cash=0.0) if amount else self
        this, mandate = self._moving
        lines, cash = mandate.trade(this.lines, this.cash + amount, this.rates, this.inflation)
        return replace(this, lines=lines, cash=cash)

    def held(self, name: str) -> float:
        """What it could sell of a kind or a family."""
        return float(self.lines.long @ self.lines.are(*traded_kinds(name)))

    def traded(self, sell: str, buy: str, share: float) -> Portfolio:
        """With a share of one kind or family sold for another, at market value. The allocation moves by that share too.

        The kinds of a family are bought in the proportions in which they are held, or else its first is.
        """
        this, mandate = self._moving
        sources = traded_kinds(sell)
        targets = [CODE[kind] for kind in traded_kinds(buy) if kind not in sources]
        mix = np.zeros(len(KINDS))
        mix[targets] = this.lines.by_kind(this.lines.long)[targets]
        if not mix.any():
            mix[targets[0]] = 1.0
        mix /= mix.sum()

        sold = share * (this.lines.are(*sources) & (this.lines.value > 0))
        proceeds = float(this.lines.value @ sold)
        lines = mandate.buy(this.lines.scaled(1 - sold), proceeds * mix, this.rates, this.inflation)
        return replace(this, lines=lines, mandate=mandate.moved(share, [CODE[kind] for kind in sources], mix))

    def haircuts(self, chosen: Mapping[str, float]) -> Array:
        """What a quick sale loses of each line: the study's share for its kind, or else ours.

        Ours is at least half for debt at steps 2 and 3, and all for worse or unrated debt, EEA governments' apart.
        """
        lines = self.lines
        by_step = np.interp(lines.step + lines.downgrade_steps, [1, 2, 3, 4], [0, 0.5, 0.5, 1])
        ours = np.array([kind.haircut for kind in KINDS.values()])[lines.kind]
        ours = np.maximum(ours, by_step * (lines.debt & ~lines.exempt))
        stated = np.array([chosen.get(kind, np.nan) for kind in KINDS])[lines.kind]
        return np.where(np.isnan(stated), ours, stated)

    def liquid(self, haircuts: Mapping[str, float], beyond: float = 0.0) -> float:
        """What it could raise at short notice, less any overdraft, without the debt that matures by `beyond` years."""
        lines = self.lines
        held = np.where(lines.are("cash"), lines.value, lines.long) * ~(lines.debt & (lines.maturity <= beyond + DUE))
        return float(held @ (1 - self.haircuts(haircuts))) + self.cash


def at_own_spreads(lines: Lines, rates: Array) -> Lines:
    """With each fixed-rate line's spread such that its cash flows are worth its value."""
    flows, fixed = Flows.of(lines), lines.fixed & (lines.value != 0)
    prices = np.divide(lines.value, lines.face, out=np.ones(len(lines)), where=fixed)
    return replace(lines, spread=np.where(fixed, flows.spreads(rates, prices), lines.spread))


@lru_cache(maxsize=4096)
def _shocked(rates: bytes, rules: str, up: bool) -> Array:
    """A curve after a shock. Most scenarios leave rates alone, so the same curves come again and again."""
    return shocked_rates(Curve(MATURITIES, np.frombuffer(rates)), Interest.model_validate_json(rules), up)
