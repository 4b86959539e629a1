"""From the loss under each shock to the SCR. Articles are those of Delegated Regulation (EU) 2015/35."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from orsaflow.actuarial.solvency.aggregation import Amounts, aggregate, euler_shares, square_root
from orsaflow.actuarial.solvency.modules import INCOME, MEDICAL, MODULES, parts
from orsaflow.rules import Correlation, RuleSet

AGGREGATED = ("life", "health.slt", "health.nslt", "health.cat", "health")


@dataclass(frozen=True)
class Supplied:
    """The figures that come from outside. `market` has its `total`, or its sub-modules.

    The tax adjustment absorbs `tax_share` of the loss, up to `tax_limit`.
    """

    market: Mapping[str, float] = field(default_factory=dict)
    default: Amounts = 0.0
    non_life: float = 0.0
    intangible_assets: float = 0.0
    tax_share: float = 0.0
    tax_limit: float = 0.0


@dataclass(frozen=True)
class OperationalVolumes:
    """Gross premiums earned in the last 12 months and in the 12 before, and gross best estimates.

    SLT health counts as life, and NSLT health as non-life. There is no unit-linked business.
    """

    life_premium: Amounts = 0.0
    prior_life_premium: Amounts = 0.0
    non_life_premium: Amounts = 0.0
    prior_non_life_premium: Amounts = 0.0
    life_provisions: Amounts = 0.0
    non_life_provisions: Amounts = 0.0


def operational_on_premiums(volumes: OperationalVolumes, rules: RuleSet) -> Amounts:
    """Op_premiums of Art. 204(3): a share of premiums, and as much again of their growth beyond 20%."""

    def with_growth(premium: Amounts, prior: Amounts) -> Amounts:
        return premium + np.maximum(premium - rules.operational.growth_threshold * prior, 0)

    life = with_growth(volumes.life_premium, volumes.prior_life_premium)
    non_life = with_growth(volumes.non_life_premium, volumes.prior_non_life_premium)
    return rules.operational.life_premium * life + rules.operational.non_life_premium * non_life


def operational_on_provisions(volumes: OperationalVolumes, rules: RuleSet) -> Amounts:
    """Op_provisions of Art. 204(4)."""
    life, non_life = np.maximum(volumes.life_provisions, 0), np.maximum(volumes.non_life_provisions, 0)
    return rules.operational.life_provisions * life + rules.operational.non_life_provisions * non_life


def operational_risk(bscr: Amounts, volumes: OperationalVolumes, rules: RuleSet) -> Amounts:
    """The larger of the charges on premiums and on provisions, capped at a share of the basic SCR (Art. 204)."""
    basic = np.maximum(operational_on_premiums(volumes, rules), operational_on_provisions(volumes, rules))
    return np.minimum(rules.operational.cap * bscr, basic)


def market_risk(charges: Mapping[str, float], rules: RuleSet) -> float:
    """The market module, under the matrix of the shock to rates that costs more (Art. 164 and 165)."""
    others = dict(charges)
    if "total" in others:
        return others["total"]
    up, down = others.pop("interest_up", 0.0), others.pop("interest_down", 0.0)
    matrix = rules.correlations.market_up if up > down else rules.correlations.market_down
    return aggregate(others | {"interest": max(up, down)}, matrix)


def charge_name(module: str, scenario: str) -> str:
    """The name in the module tree of a shock's loss."""
    name = module if scenario == "shock" or module == "health.nslt.lapse" else f"{module}.{scenario}"
    if name not in MODULES or parts(name) or name in ("life.lapse", "health.slt.lapse", "health.slt.disability"):
        raise ValueError(f"the standard formula has no scenario {scenario} in {module}")
    return name


def underwriting(losses: Mapping[str, Amounts], rules: RuleSet) -> dict[str, Amounts]:
    """Every life and health module, from the whole insurer's loss under each shock.

    A gain counts as zero (Art. 83). Lapse is its worst scenario (Art. 142 and 159). Health disability is income
    protection plus the worse medical scenario (Art. 154 and 155), unless `losses` has a figure for medical expense.
    """
    amounts = {
        name: np.maximum(losses.get(name, 0.0), 0.0) for name in MODULES if name.startswith(("life.", "health."))
    }
    for lapse in ("life.lapse", "health.slt.lapse"):
        amounts[lapse] = reduce(np.maximum, (amounts[f"{lapse}.{scenario}"] for scenario in ("up", "down", "mass")))
    if MEDICAL not in losses:
        amounts[MEDICAL] = np.maximum(amounts[f"{MEDICAL}_up"], amounts[f"{MEDICAL}_down"])
    amounts["health.slt.disability"] = amounts[INCOME] + amounts[MEDICAL]
    for module in AGGREGATED:
        amounts[module] = aggregate(*_correlated_parts(module, amounts, rules))
    return amounts


def solvency_capital(
    losses: Mapping[str, Amounts], supplied: Supplied, volumes: OperationalVolumes, rules: RuleSet
) -> dict[str, Amounts]:
    """Every module up to the SCR (Directive 2009/138/EC, Art. 103). A `dependence` in `losses` joins the basic SCR."""
    amounts = underwriting(losses, rules) | {
        "market": market_risk(supplied.market, rules),
        "default": supplied.default,
        "non_life": supplied.non_life,
        "intangibles": rules.intangibles.factor * supplied.intangible_assets,
    }
    diversified = aggregate(*_correlated_parts("bscr", amounts, rules))
    amounts["dependence"] = np.maximum(losses.get("dependence", 0.0), -diversified)
    amounts["bscr"] = diversified + amounts["intangibles"] + amounts["dependence"]
    amounts["operational"] = operational_risk(amounts["bscr"], volumes, rules)
    before_tax = amounts["bscr"] + amounts["operational"]
    amounts["adjustment"] = 0.0 - np.minimum(supplied.tax_share * before_tax, supplied.tax_limit)
    amounts["scr"] = before_tax + amounts["adjustment"]
    return amounts


def mortality_with_disability(mortality: float, disability: float, correlation: float) -> float:
    """sqrt(m² + d² + 2 ρ m d)."""
    return square_root([mortality, disability], [[1, correlation], [correlation, 1]])


def euler_allocation(amounts: Mapping[str, float], rules: RuleSet) -> dict[str, float]:
    """Each module's contribution to the SCR: its charge times the basic SCR's derivative with respect to it.

    What is added outside the square root, such as operational risk and the tax adjustment, keeps its own amount.
    """
    allocated = {name: amounts[name] for name in ("intangibles", "dependence", "operational", "adjustment")}

    def divide(module: str, total: float) -> None:
        for risk, share in euler_shares(*_correlated_parts(module, amounts, rules)).items():
            part = risk if module == "bscr" else f"{module}.{risk}"
            allocated[part] = share * total
            if part in AGGREGATED:
                divide(part, allocated[part])

    divide("bscr", amounts["bscr"] - amounts["intangibles"] - amounts["dependence"])
    return allocated


def _correlated_parts(
    module: str, amounts: Mapping[str, Amounts], rules: RuleSet
) -> tuple[dict[str, Amounts], Correlation]:
    correlation: Correlation = getattr(rules.correlations, module.replace(".", "_"))
    prefix = "" if module == "bscr" else f"{module}."
    return {risk: amounts[prefix + risk] for risk in correlation.names}, correlation
