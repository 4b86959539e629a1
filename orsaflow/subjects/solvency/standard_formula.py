"""From the loss under each shock to the SCR. Articles are those of Delegated Regulation (EU) 2015/35."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

import numpy as np

from orsaflow.core.aggregation import Amounts, aggregate, euler_shares, most, square_root
from orsaflow.core.errors import InputError
from orsaflow.core.rules import Correlation, RuleSet
from orsaflow.subjects.modules import INCOME, MEDICAL, MODULES, OWN_RISKS, parts
from orsaflow.subjects.solvency.own_risks import OwnRisk, with_own_risks

AGGREGATED = ("life", "health.slt", "health.nslt", "health.cat", "health")
_MARKET = parts("market")
INTEREST = ("interest_up", "interest_down")


class Booked(NamedTuple):
    """An adjustment: a share of the figure adjusted, and an amount."""

    share: float = 0.0
    amount: Amounts = 0.0

    @classmethod
    def share_of(cls, target: str, figure: float, amount: float) -> Booked:
        """An amount as a share of a figure, unless that is nil."""
        if figure + amount < -1e-9 * figure:
            raise InputError(
                f"adjustments: {amount:,.0f} is booked on {target}, which is only {figure:,.0f} and cannot be "
                "negative. Correct the amount or the target."
            )
        return cls(share=amount / figure) if figure > 0 else cls(amount=amount)


@dataclass(frozen=True)
class Supplied:
    """The figures that do not come from the businesses. `market` has its sub-modules, or a `total` that overrides them.

    The tax adjustment absorbs `tax_share` of the loss, up to `tax_limit`. `booked` has the adjustments, by module.
    """

    market: Mapping[str, float] = field(default_factory=dict)
    default: Amounts = 0.0
    non_life: float = 0.0
    intangible_assets: float = 0.0
    tax_share: float = 0.0
    tax_limit: float = 0.0
    booked: Mapping[str, Booked] = field(default_factory=dict)

    def adjusted(self, module: str, charge: Amounts) -> Amounts:
        """A charge with any adjustment to it. A gain counts as zero (Art. 83)."""
        charge = np.maximum(charge, 0.0)
        if module not in self.booked:
            return charge
        share, amount = self.booked[module]
        return np.maximum(charge * (1 + share) + amount, 0.0)


_NOTHING = Supplied()


def operational_on_premiums(volumes: Mapping[str, Amounts], rules: RuleSet) -> Amounts:
    """Op_premiums of Art. 204(3): a share of gross premiums, and as much again of their growth beyond 20%.

    SLT health counts as life, and NSLT health as non-life. There is no unit-linked business.
    """

    def with_growth(last_year: str, year_before: str) -> Amounts:
        premium, prior = volumes.get(last_year, 0.0), volumes.get(year_before, 0.0)
        return premium + np.maximum(premium - rules.operational.growth_threshold * prior, 0)

    life = with_growth("earned_premium", "prior_earned_premium")
    non_life = with_growth("nslt_annual_premium", "nslt_prior_premium")
    return rules.operational.life_premium * life + rules.operational.non_life_premium * non_life


def operational_on_provisions(volumes: Mapping[str, Amounts], rules: RuleSet) -> Amounts:
    """Op_provisions of Art. 204(4), on gross best estimates."""
    life, non_life = (np.maximum(volumes.get(name, 0.0), 0) for name in ("best_estimate", "nslt_provisions"))
    return rules.operational.life_provisions * life + rules.operational.non_life_provisions * non_life


def operational_risk(bscr: Amounts, volumes: Mapping[str, Amounts], rules: RuleSet) -> Amounts:
    """The larger of the charges on premiums and on provisions, capped at a share of the basic SCR (Art. 204)."""
    basic = np.maximum(operational_on_premiums(volumes, rules), operational_on_provisions(volumes, rules))
    return np.minimum(rules.operational.cap * bscr, basic)


def market_modules(supplied: Supplied, rules: RuleSet) -> dict[str, Amounts]:
    """The market module and its parts. Interest risk is the worse of its two shocks (Art. 164 and 165)."""
    charges = supplied.market
    amounts = {f"market.{name.replace('_', '.')}": most(charges.get(name, 0.0), 0.0) for name in INTEREST}
    worse = most(*amounts.values())
    for name in _MARKET:
        charge = worse if name == "market.interest" else charges.get(name.partition(".")[2], 0.0)
        amounts[name] = supplied.adjusted(name, charge)
    return amounts | {"market": supplied.adjusted("market", charges.get("total", _market_total(amounts, rules)))}


def _market_total(amounts: Mapping[str, Amounts], rules: RuleSet) -> Amounts:
    """The correlations are those of the worse shock to rates."""
    matrices = rules.correlations.market_up, rules.correlations.market_down
    if_up, if_down = (aggregate({risk: amounts[f"market.{risk}"] for risk in each.names}, each) for each in matrices)
    return np.where(amounts["market.interest.up"] > amounts["market.interest.down"], if_up, if_down)


def market_risk(charges: Mapping[str, float], rules: RuleSet) -> float:
    """The market module alone."""
    return float(market_modules(Supplied(charges), rules)["market"])


def underwriting(losses: Mapping[str, Amounts], rules: RuleSet, supplied: Supplied = _NOTHING) -> dict[str, Amounts]:
    """Every life and health module, from the whole insurer's loss under each shock.

    Lapse is its worst scenario (Art. 142 and 159). Health disability is income protection plus the worse medical
    scenario (Art. 154 and 155), unless `losses` has a figure for medical expense.
    """
    adjusted = supplied.adjusted
    amounts = {name: adjusted(name, losses.get(name, 0.0)) for name in MODULES if name.startswith(("life.", "health."))}
    for lapse in ("life.lapse", "health.slt.lapse"):
        worst = reduce(np.maximum, (amounts[f"{lapse}.{scenario}"] for scenario in ("up", "down", "mass")))
        amounts[lapse] = adjusted(lapse, worst)
    if MEDICAL not in losses:
        amounts[MEDICAL] = adjusted(MEDICAL, np.maximum(amounts[f"{MEDICAL}_up"], amounts[f"{MEDICAL}_down"]))
    amounts["health.slt.disability"] = adjusted("health.slt.disability", amounts[INCOME] + amounts[MEDICAL])
    for module in AGGREGATED:
        amounts[module] = adjusted(module, aggregate(*_correlated_parts(module, amounts, rules)))
    return amounts


def underwriting_capital(losses: Mapping[str, Amounts], rules: RuleSet) -> Amounts:
    """Life and health underwriting risk together."""
    amounts = underwriting(losses, rules)
    return aggregate({name: amounts[name] for name in ("life", "health")}, rules.correlations.bscr)


def solvency_capital(
    figures: Mapping[str, Amounts], supplied: Supplied, rules: RuleSet, own_risks: Sequence[OwnRisk] = ()
) -> dict[str, Amounts]:
    """Every module up to the SCR (Directive, Art. 103), from losses and volumes.

    The own view adds to the basic SCR any `dependence` among the figures, and then its `own_risks`.
    """
    intangibles = rules.intangibles.factor * supplied.intangible_assets
    others = {"default": supplied.default, "non_life": supplied.non_life, "intangibles": intangibles}
    amounts = underwriting(figures, rules, supplied) | market_modules(supplied, rules)
    amounts |= {name: supplied.adjusted(name, charge) for name, charge in others.items()}
    diversified = aggregate(*_correlated_parts("bscr", amounts, rules))
    amounts["dependence"] = np.maximum(figures.get("dependence", 0.0), -diversified)
    amounts[OWN_RISKS] = with_own_risks(0.0, own_risks)
    amounts["bscr"] = with_own_risks(diversified + amounts["intangibles"] + amounts["dependence"], own_risks)
    amounts["operational"] = supplied.adjusted("operational", operational_risk(amounts["bscr"], figures, rules))
    before_tax = amounts["bscr"] + amounts["operational"]
    amounts["adjustment"] = 0.0 - np.minimum(supplied.tax_share * before_tax, supplied.tax_limit)
    amounts["scr"] = before_tax + amounts["adjustment"]
    return amounts


def mortality_with_disability(mortality: float, disability: float, correlation: float) -> float:
    """sqrt(m² + d² + 2 ρ m d)."""
    return square_root([mortality, disability], [[1, correlation], [correlation, 1]])


def formula_risks(amounts: Mapping[str, float], rules: RuleSet) -> float:
    """The basic SCR before the insurer's own risks."""
    if not amounts.get(OWN_RISKS):
        return amounts["bscr"]
    diversified = aggregate(*_correlated_parts("bscr", amounts, rules))
    return float(diversified + amounts["intangibles"] + amounts["dependence"])


def euler_allocation(amounts: Mapping[str, float], rules: RuleSet) -> dict[str, float]:
    """Each module's contribution to the SCR: its charge times the basic SCR's derivative with respect to it.

    What is added outside the square root, such as operational risk and the tax adjustment, keeps its own amount.
    Own risks of A together, and the formula's of B, make a basic SCR of T. Whatever their correlation, B's contribution
    is then (T² + B² - A²) / 2T, and all that is in B bears the same proportion.
    """
    allocated = {name: amounts[name] for name in ("operational", "adjustment")}
    bscr = of_formula = amounts["bscr"]
    kept = 1.0
    if own_risks := amounts.get(OWN_RISKS):
        alone = formula_risks(amounts, rules)
        of_formula = (bscr**2 + alone**2 - own_risks**2) / (2 * bscr)
        kept = of_formula / alone if alone else 0.0
    allocated[OWN_RISKS] = bscr - of_formula
    allocated |= {name: kept * amounts[name] for name in ("intangibles", "dependence")}

    def divide(module: str, total: float) -> None:
        for risk, share in euler_shares(*_correlated_parts(module, amounts, rules)).items():
            part = risk if module == "bscr" else f"{module}.{risk}"
            allocated[part] = share * total
            if part in (*AGGREGATED, "market"):
                divide(part, allocated[part])

    divide("bscr", of_formula - allocated["intangibles"] - allocated["dependence"])
    return allocated


def _correlated_parts(
    module: str, amounts: Mapping[str, Amounts], rules: RuleSet
) -> tuple[dict[str, Amounts], Correlation]:
    matrix = module.replace(".", "_")
    if module == "market":
        matrix += "_up" if amounts["market.interest.up"] > amounts["market.interest.down"] else "_down"
    correlation: Correlation = getattr(rules.correlations, matrix)
    prefix = "" if module == "bscr" else f"{module}."
    return {risk: amounts[prefix + risk] for risk in correlation.names}, correlation
