"""The standard formula's shocks to the risk-free curve (Delegated Regulation (EU) 2015/35, Art. 166 and 167)."""

from collections.abc import Mapping

import numpy as np

from orsaflow.core.curve import MATURITIES, Array, Curve
from orsaflow.core.market_rules import Extrapolation, Interest

# The law's last liquid forward rate needs market quotes. The curve's forward rate over its last years stands for it.
_LIQUID_YEARS = 5


def shocked_rates(basic: Curve, rules: Interest, up: bool, unsigned: bool = False) -> Array:
    """The basic curve's spot rates at MATURITIES after a shock. `unsigned` scales a rise by |r| instead of r."""
    rates = basic.spot(MATURITIES)
    shock = rules.up if up else rules.down
    relative, absolute = _by_maturity(shock.relative), _by_maturity(shock.absolute)
    if up:
        shocked = rates + np.maximum(relative * (abs(rates) if unsigned else rates) + absolute, rules.least_rise)
    else:
        shocked = rates * (1 - relative) - absolute
        if rules.floor:
            shocked = np.maximum(shocked, np.minimum(_by_maturity(rules.floor), rates))
        if not rules.shocks_negative_rates:
            shocked = np.where(rates < 0, rates, shocked)
    if rules.extrapolation is None:
        return shocked
    # Only the change in the extrapolation is applied, so that a curve built in another way does not jump.
    ultimate = _last_forward(basic)
    moved = ultimate + rules.extrapolation.ultimate_rate_shock * (1 if up else -1)
    return rates + extrapolate(shocked, moved, rules.extrapolation) - extrapolate(rates, ultimate, rules.extrapolation)


def extrapolate(rates: Array, ultimate_forward: float, rules: Extrapolation) -> Array:
    """Spot rates at MATURITIES, with those beyond the first smoothing point rebuilt as in Art. 46 from 2027.

    The forward rate over the next h years is ln(1 + UFR) + (LLFR - ln(1 + UFR)) (1 - exp(-a h)) / (a h).
    """
    point = rules.first_smoothing_point
    force = np.concatenate([[0.0], MATURITIES * np.log1p(rates)])
    span = min(_LIQUID_YEARS, point)
    last_liquid, ultimate = (force[point] - force[point - span]) / span, np.log1p(ultimate_forward)
    h = MATURITIES[point:] - point
    forward = ultimate - (last_liquid - ultimate) * np.expm1(-rules.convergence * h) / (rules.convergence * h)
    return np.concatenate([rates[:point], np.expm1((force[point] + h * forward) / (point + h))])


def extrapolated(basic: Curve, rules: Interest, ultimate: float | None = None) -> Curve:
    """A curve as these rules extrapolate it, towards its own last forward rate unless an `ultimate` one is given."""
    if rules.extrapolation is None:
        return basic
    ultimate = _last_forward(basic) if ultimate is None else ultimate
    return Curve(MATURITIES, extrapolate(basic.spot(MATURITIES), ultimate, rules.extrapolation))


def shocked_curve(curve: Curve, basic: Curve, rules: Interest, up: bool, unsigned: bool = False) -> Curve:
    """The curve in use after a shock to the basic curve; any volatility adjustment stays as it is."""
    change = shocked_rates(basic, rules, up, unsigned) - basic.spot(MATURITIES)
    return Curve(MATURITIES, curve.spot(MATURITIES) + change)


def _last_forward(curve: Curve) -> float:
    return float(curve.forward(MATURITIES[-2]).rates[0])


def _by_maturity(table: Mapping[int, float]) -> Array:
    return np.interp(MATURITIES, list(table), list(table.values()))
