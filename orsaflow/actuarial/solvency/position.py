"""An insurer's solvency on one date: SCR, risk margin, MCR and own funds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from orsaflow.actuarial.solvency.aggregation import Amounts
from orsaflow.actuarial.solvency.capital import (
    Tiers,
    cost_of_capital,
    eligible_for_mcr,
    eligible_for_scr,
    linear_life_mcr,
    linear_non_life_mcr,
    minimum_capital,
)
from orsaflow.actuarial.solvency.curve import Array, Curve
from orsaflow.actuarial.solvency.modules import MODULES
from orsaflow.actuarial.solvency.standard_formula import OperationalVolumes, Supplied, solvency_capital
from orsaflow.errors import InputError
from orsaflow.rules import RuleSet

if TYPE_CHECKING:
    from orsaflow.study.solvency import Position

Figures = Mapping[str, Array]
"""The insurer's losses under each shock and its volumes, from one date on, if it writes no more business."""


def operational_volumes(figures: Mapping[str, Amounts]) -> OperationalVolumes:
    """The volumes for operational risk among some figures."""
    return OperationalVolumes(
        life_premium=figures.get("earned_premium", 0.0),
        prior_life_premium=figures.get("prior_earned_premium", 0.0),
        life_provisions=figures.get("best_estimate", 0.0),
        non_life_premium=figures.get("pmi_annual_premium", 0.0),
        prior_non_life_premium=figures.get("pmi_prior_premium", 0.0),
        non_life_provisions=figures.get("pmi_provisions", 0.0),
    )


def supplied_figures(settings: Position, today: Mapping[str, float], rules: RuleSet) -> Supplied:
    """The study's charges, with its tax adjustment as a share of today's standard loss before tax."""
    market = {} if settings.market is None else settings.market.model_dump(exclude_none=True)
    supplied = Supplied(market, settings.default or 0.0, settings.non_life or 0.0, settings.intangible_assets)
    if not settings.adjustment:
        return supplied
    before_tax = solvency_capital(today, supplied, operational_volumes(today), rules)["scr"]
    if -settings.adjustment >= before_tax:
        raise InputError(
            f"position.adjustment: {settings.adjustment:,.0f} would absorb the whole loss, as the basic SCR and "
            f"operational risk come to {before_tax:,.0f}. Give it in the same unit of money as the inputs."
        )
    return replace(supplied, tax_share=-settings.adjustment / before_tax, tax_limit=-settings.adjustment)


def reference_scr(figures: Figures, default: float, rules: RuleSet) -> Array:
    """SCR(t) of the undertaking that takes the business over and runs it off (Art. 38).

    It has no market risk and no tax adjustment. Default risk runs off with the underwriting losses.
    """
    losses = sum((abs(figures[name]) for name in figures if name in MODULES), np.zeros_like(figures["best_estimate"]))
    remaining = losses / losses[0] if losses[0] else losses
    supplied = Supplied(default=default * remaining)
    return np.asarray(solvency_capital(figures, supplied, operational_volumes(figures), rules)["scr"])


@dataclass(frozen=True)
class Liabilities:
    """The technical provisions on a date, and the figures of that date on which the requirements rest."""

    figures: Mapping[str, float]
    reference_scr: Array
    cost_of_capital: Array

    @classmethod
    def of(cls, figures: Figures, default: float, basic_curve: Curve, rules: RuleSet) -> Liabilities:
        """From the run-off of the business in force."""
        scr = reference_scr(figures, default, rules)
        first = {name: float(amounts[0]) for name, amounts in figures.items()}
        return cls(first, scr, cost_of_capital(scr, basic_curve, rules.risk_margin))

    @property
    def best_estimate(self) -> float:
        """Of all business, with PMI's net of reinsurance."""
        return self.figures["best_estimate"] + self.figures.get("pmi_net_provisions", 0.0)

    @property
    def risk_margin(self) -> float:
        """The cost of holding the reference undertaking's SCR until the business has run off."""
        return float(self.cost_of_capital.sum())

    def linear_mcr(self, rules: RuleSet) -> float:
        """PMI is NSLT medical expense business. All else is life or SLT health without profit sharing."""
        figures = self.figures
        retained = 1 - figures.get("pmi_ceded", 0.0)
        pmi = (retained * figures.get("pmi_net_provisions", 0.0), retained * figures.get("pmi_net_premium", 0.0))
        life = linear_life_mcr(
            rules,
            other_life=figures.get("net_best_estimate", 0.0),
            capital_at_risk=figures.get("capital_at_risk", 0.0),
        )
        return life + linear_non_life_mcr({"medical_expense": pmi}, rules)


@dataclass(frozen=True)
class Solvency:
    """The position on one date, in the standard view."""

    rules: RuleSet
    assets: float
    liabilities: Liabilities
    modules: Mapping[str, float]
    mcr: float
    funds: Tiers

    @classmethod
    def of(
        cls,
        assets: float,
        liabilities: Liabilities,
        supplied: Supplied,
        settings: Position,
        absolute_mcr: float,
        rules: RuleSet,
    ) -> Solvency:
        """Unrestricted tier 1 is what the other tiers leave of basic own funds, and so takes every gain and loss."""
        figures = liabilities.figures
        amounts = solvency_capital(figures, supplied, operational_volumes(figures), rules)
        modules = {name: float(amount) for name, amount in amounts.items()}
        mcr = minimum_capital(liabilities.linear_mcr(rules), modules["scr"], absolute_mcr, rules)
        basic = assets - liabilities.best_estimate - liabilities.risk_margin - settings.other_liabilities
        unrestricted = basic - settings.restricted_tier1 - settings.tier2 - settings.tier3
        funds = Tiers(unrestricted, settings.restricted_tier1, settings.tier2, settings.ancillary, settings.tier3)
        return cls(rules, assets, liabilities, modules, mcr, funds)

    @property
    def scr(self) -> float:
        """The solvency capital requirement."""
        return self.modules["scr"]

    @property
    def basic_own_funds(self) -> float:
        """Assets less technical provisions and other liabilities."""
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


def cover(own_funds: float, requirement: float) -> float | None:
    """A ratio of own funds to a requirement; none where nothing is required."""
    return own_funds / requirement if requirement > 0 else None
