"""The risk margin, the MCR and eligible own funds. Articles are those of Delegated Regulation (EU) 2015/35."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from orsaflow.core.aggregation import least, most
from orsaflow.core.curve import Array, Curve
from orsaflow.core.rules import RiskMargin, RuleSet


def cost_of_capital(scr: ArrayLike, basic_curve: Curve, rules: RiskMargin) -> Array:
    """The terms of the risk margin, CoC w(t) SCR(t) / (1 + r(t+1))^(t+1) for t = 0, 1, ... (Art. 37)."""
    capital = np.asarray(scr, dtype=float)
    years = np.arange(len(capital))
    weight = np.maximum(rules.decay**years, rules.least_weight)
    return rules.cost_of_capital * weight * capital * basic_curve.discount(years + 1)


def linear_life_mcr(
    rules: RuleSet,
    *,
    guaranteed: float = 0,
    discretionary: float = 0,
    unit_linked: float = 0,
    other_life: float = 0,
    capital_at_risk: float = 0,
) -> float:
    """Art. 251, from net best estimates. Life without profit sharing and SLT health are `other_life`."""
    factors = rules.mcr
    return (
        factors.guaranteed * max(guaranteed, 0)
        + factors.discretionary * max(discretionary, 0)
        + factors.unit_linked * max(unit_linked, 0)
        + factors.other_life * max(other_life, 0)
        + factors.capital_at_risk * max(capital_at_risk, 0)
    )


def linear_non_life_mcr(segments: Mapping[str, tuple[float, float]], rules: RuleSet) -> float:
    """Art. 250, from each segment's net best estimate and net written premiums."""
    return sum(
        rules.mcr.segments[name].provisions * max(provisions, 0) + rules.mcr.segments[name].premiums * max(premiums, 0)
        for name, (provisions, premiums) in segments.items()
    )


def minimum_capital(linear: float, scr: float, absolute_floor: float, rules: RuleSet) -> float:
    """The linear MCR, held between 25% and 45% of the SCR, and then above its absolute floor (Art. 248)."""
    return most(absolute_floor, least(most(linear, rules.mcr.floor * scr), rules.mcr.cap * scr))


class Tiers(NamedTuple):
    """Own funds by quality. `ancillary` funds are of tier 2, and off the balance sheet."""

    unrestricted_tier1: float
    restricted_tier1: float = 0.0
    tier2: float = 0.0
    ancillary: float = 0.0
    tier3: float = 0.0


def eligible_for_scr(funds: Tiers, scr: float, rules: RuleSet) -> Tiers:
    """The funds that may cover the SCR (Art. 82(1) and (3))."""
    restricted, tier2 = _relegated(funds, rules)
    room = rules.tiers.lower_tiers_of_scr * scr
    tier2 = least(tier2, room)
    ancillary = least(funds.ancillary, room - tier2)
    tier3 = least(funds.tier3, rules.tiers.tier3_of_scr * scr, room - tier2 - ancillary)
    return Tiers(funds.unrestricted_tier1, restricted, tier2, ancillary, tier3)


def eligible_for_mcr(funds: Tiers, mcr: float, rules: RuleSet) -> Tiers:
    """The funds that may cover the MCR (Art. 82(2) and (3))."""
    restricted, tier2 = _relegated(funds, rules)
    return Tiers(funds.unrestricted_tier1, restricted, least(tier2, rules.tiers.tier2_of_mcr * mcr))


def _relegated(funds: Tiers, rules: RuleSet) -> tuple[float, float]:
    """Restricted tier 1 within its limit, and basic tier 2 with the excess."""
    share = rules.tiers.restricted_of_tier1
    restricted = least(funds.restricted_tier1, share / (1 - share) * most(funds.unrestricted_tier1, 0))
    return restricted, funds.tier2 + funds.restricted_tier1 - restricted
