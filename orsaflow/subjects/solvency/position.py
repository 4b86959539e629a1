"""An insurer's solvency on one date: SCR, risk margin, MCR and own funds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from orsaflow.core.curve import Array, Curve
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.solvency.capital import (
    Tiers,
    cost_of_capital,
    eligible_for_mcr,
    eligible_for_scr,
    linear_life_mcr,
    linear_non_life_mcr,
    minimum_capital,
)
from orsaflow.subjects.solvency.net import Net
from orsaflow.subjects.solvency.standard_formula import Booked, Supplied, solvency_capital
from orsaflow.subjects.solvency.tax import TaxAccount

if TYPE_CHECKING:
    from orsaflow.subjects.assets.portfolio import Portfolio
    from orsaflow.subjects.solvency.book import Obligations
    from orsaflow.subjects.solvency.settings import Position, Treaty


class Cover(NamedTuple):
    """A quota share of the net business, fairly priced: on the assumptions before a stress, or on those after it.

    It is `bought` at a year-end, and costs at least `floor` times the risk margin that it releases. The reinsurer
    shares in whatever then departs from the obligations that it was `priced_on`.
    """

    terms: Treaty
    floor: float = 1.0
    before_stress: bool = False
    bought: int = 0
    priced_on: Obligations | None = None

    def of(self, share: float) -> Cover:
        """With another share."""
        return self._replace(terms=self.terms.model_copy(update={"share": share}))


@dataclass(frozen=True)
class State:
    """What has become of an insurer by an anniversary of the valuation date.

    `assets` is their total, of which the `portfolio` lists some or all. `written` is the share of each year's planned
    new business that was written. By treaty, `failed` is the share lost to the reinsurer's default and
    `downgrade_steps` the fall in its rating. `covers` have been bought since. `tax` has the deferred tax and the losses
    carried forward.
    """

    assets: float
    portfolio: Portfolio | None = None
    year: int = 0
    written: tuple[float, ...] = ()
    failed: Mapping[str, float] = field(default_factory=dict)
    downgrade_steps: Mapping[str, float] = field(default_factory=dict)
    covers: Mapping[str, Cover] = field(default_factory=dict)
    tax: TaxAccount = field(default_factory=TaxAccount)

    @property
    def unlisted(self) -> float:
        """The assets that are not in the portfolio."""
        return self.assets - (self.portfolio.value if self.portfolio else 0.0)

    def plus(self, cash: float) -> State:
        """With cash received and invested, or raised and paid."""
        return replace(self, assets=self.assets + cash, portfolio=self.portfolio and self.portfolio.invested(cash))


def reference_scr(net: Net, default: Array, booked: Mapping[str, Booked], rules: RuleSet) -> Array:
    """SCR(t) of the undertaking that takes the business and its treaties over, and runs them off (Art. 38).

    It has no market risk and no tax adjustment.
    """
    supplied = Supplied(default=default, booked=reference_adjustments(net, booked))
    return np.asarray(solvency_capital(net.figures, supplied, rules)["scr"])


def reference_adjustments(net: Net, booked: Mapping[str, Booked]) -> dict[str, Booked]:
    """Those that the reference undertaking bears. An amount that is booked on a charge of nil follows the others."""
    return {
        name: Booked(share, amount * net.losses_left)
        for name, (share, amount) in booked.items()
        if not name.startswith(("market", "non_life", "intangibles"))
    }


@dataclass(frozen=True)
class Liabilities:
    """The technical provisions and the recoverables on a date, and the figures on which the requirements rest."""

    net: Net
    reference_scr: Array
    cost_of_capital: Array

    @classmethod
    def of(cls, net: Net, default: Array, booked: Mapping[str, Booked], basic: Curve, rules: RuleSet) -> Liabilities:
        """From the run-off of the business in force."""
        scr = reference_scr(net, default, booked, rules)
        share, amount = booked.get("risk_margin", Booked())
        costs = (1 + share) * cost_of_capital(scr, basic, rules.risk_margin)
        costs[0] += amount
        return cls(net, scr, costs)

    @property
    def figures(self) -> Mapping[str, float]:
        """The losses and volumes of the date."""
        return self.net.first

    @property
    def best_estimate(self) -> float:
        """Of all business, gross of reinsurance."""
        return self.figures["best_estimate"] + self.figures["nslt_provisions"]

    @property
    def recoverables(self) -> float:
        """What the treaties are worth, after expected default."""
        return sum((cession.owed - cession.expected_default for cession in self.net.cessions.values()), 0.0)

    @property
    def risk_margin(self) -> float:
        """The cost of holding the reference undertaking's SCR until the business has run off."""
        return float(self.cost_of_capital.sum())

    def linear_mcr(self, rules: RuleSet) -> float:
        """All long-term business is life or SLT health without profit sharing."""
        figures = self.figures
        segments = {
            name: (figures.get(f"{name}_net_provisions", 0.0), figures.get(f"{name}_net_premium", 0.0))
            for name in rules.mcr.segments
        }
        life = linear_life_mcr(
            rules,
            other_life=figures.get("net_best_estimate", 0.0),
            capital_at_risk=figures.get("capital_at_risk", 0.0),
        )
        return life + linear_non_life_mcr(segments, rules)


@dataclass(frozen=True)
class Solvency:
    """The position on one date, in the standard view."""

    rules: RuleSet
    state: State
    liabilities: Liabilities
    modules: Mapping[str, float]
    mcr: float
    funds: Tiers
    supplied: Supplied

    @classmethod
    def of(
        cls,
        state: State,
        basic: float,
        liabilities: Liabilities,
        supplied: Supplied,
        settings: Position,
        absolute_mcr: float,
        rules: RuleSet,
    ) -> Solvency:
        """From `basic` own funds, and the figures on which the requirements rest."""
        modules = {name: float(size) for name, size in solvency_capital(liabilities.figures, supplied, rules).items()}
        mcr = minimum_capital(liabilities.linear_mcr(rules), modules["scr"], absolute_mcr, rules)
        return cls(rules, state, liabilities, modules, mcr, in_tiers(basic, state.tax, settings), supplied)

    @property
    def assets(self) -> float:
        """Their total, without the recoverables and any computed deferred tax asset."""
        return self.state.assets

    @property
    def portfolio(self) -> Portfolio | None:
        """The holdings, if the study lists them."""
        return self.state.portfolio

    @property
    def scr(self) -> float:
        """The solvency capital requirement."""
        return self.modules["scr"]

    @property
    def basic_own_funds(self) -> float:
        """Assets and recoverables, less technical provisions, other liabilities and foreseeable dividends."""
        return sum(self.funds) - self.funds.ancillary

    @property
    def own_funds(self) -> float:
        """Own funds eligible to cover the SCR."""
        return sum(eligible_for_scr(self.funds, self.scr, self.rules))

    @property
    def mcr_own_funds(self) -> float:
        """Own funds eligible to cover the MCR."""
        return sum(eligible_for_mcr(self.funds, self.mcr, self.rules))

    @property
    def ratio(self) -> float | None:
        """Eligible own funds over the SCR, if there is one."""
        return cover(self.own_funds, self.scr)

    @property
    def mcr_ratio(self) -> float | None:
        """Eligible own funds over the MCR, if there is one."""
        return cover(self.mcr_own_funds, self.mcr)


def in_tiers(basic: float, tax: TaxAccount, settings: Position) -> Tiers:
    """Unrestricted tier 1 is what the other tiers leave of `basic` own funds, so it takes every gain and loss.

    A net deferred tax asset is of tier 3 (Art. 76).
    """
    tier3 = settings.tier3 + tax.asset
    unrestricted = basic - settings.restricted_tier1 - settings.tier2 - tier3
    return Tiers(unrestricted, settings.restricted_tier1, settings.tier2, settings.ancillary, tier3)


def cover(own_funds: float, requirement: float) -> float | None:
    """A ratio of own funds to a requirement; none where nothing is required."""
    return own_funds / requirement if requirement > 0 else None
