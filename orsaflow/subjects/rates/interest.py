"""The standard formula's shocks to the risk-free curve (Delegated Regulation (EU) 2015/35, Art. 166 and 167)."""

from collections.abc import Mapping

import numpy as np

from orsaflow.core.curve import MATURITIES, Array, Curve
from orsaflow.core.market_rules import Extrapolation, Interest
from orsaflow.subjects.rates.extrapolation import extrapolate, implied_market, last_liquid_forward, ultimate_forward


def shocked_rates(basic: Curve, rules: Interest, up: bool) -> Array:
    """The basic curve's spot rates at MATURITIES after a shock."""
    return _floored(_before_floor(basic.spot(MATURITIES), rules, up), rules, up)


def shocked_curve(curve: Curve, basic: Curve, rules: Interest, up: bool) -> Curve:
    """The curve in use after a shock to the basic curve. Any volatility adjustment stays as it is.

    It is an addition to the spot rates until 2027, and from then on to the continuous forward rates.
    """
    in_use = curve.spot(MATURITIES)
    rates = basic.spot(MATURITIES)
    shocked = _before_floor(rates, rules, up)
    adjustment = in_use - rates
    if rules.extrapolation:
        adjustment *= (1 + shocked) / (1 + rates)
    return Curve(MATURITIES, _floored(shocked + adjustment, rules, up))


def _before_floor(rates: Array, rules: Interest, up: bool) -> Array:
    if rules.extrapolation is None:
        return _shocked(rates, rules, up)
    return _extrapolated_again(rates, rules, rules.extrapolation, up)


def _shocked(rates: Array, rules: Interest, up: bool) -> Array:
    shock = rules.up if up else rules.down
    change = _by_maturity(shock.relative) * rates + _by_maturity(shock.absolute)
    if up:
        return rates + (np.maximum(change, rules.least_rise) if rules.least_rise else change)
    return rates - (change if rules.shocks_negative_rates else np.where(rates < 0, 0.0, change))


def _extrapolated_again(rates: Array, rules: Interest, extrapolation: Extrapolation, up: bool) -> Array:
    """The market's rates take the shock, and give a new last liquid forward rate. The ultimate one moves too.

    Only the change in the extrapolation is applied, so that a curve built in another way does not jump.
    """
    market = implied_market(rates, extrapolation)
    shocked = _shocked(market, rules, up)
    ultimate = ultimate_forward(rates)
    shocked_ultimate = float(np.log(np.exp(ultimate) + extrapolation.ultimate_rate_shock * (1 if up else -1)))
    before = extrapolate(market, last_liquid_forward(market, extrapolation), ultimate, extrapolation)
    after = extrapolate(shocked, last_liquid_forward(shocked, extrapolation), shocked_ultimate, extrapolation)
    return rates + after - before


def _floored(rates: Array, rules: Interest, up: bool) -> Array:
    return rates if up or rules.floor is None else np.maximum(rates, _by_maturity(rules.floor))


def _by_maturity(table: Mapping[int, float]) -> Array:
    return np.interp(MATURITIES, list(table), list(table.values()))
