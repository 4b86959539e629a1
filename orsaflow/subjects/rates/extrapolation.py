"""The curve beyond its first smoothing point (FSP) from 2027: Delegated Regulation (EU) 2015/35, Art. 46 as amended.

The forward rate over the h years after the FSP is UFR + (LLFR - UFR) (1 - exp(-a h)) / (a h). It starts at the last
liquid forward rate, and tends to the ultimate one at the speed a. Here all three are compounded continuously, and
arrays hold annual spot rates at MATURITIES.
"""

import numpy as np

from orsaflow.core.curve import MATURITIES, Array, Curve
from orsaflow.core.market_rules import Extrapolation, Interest

# The euro has no liquid maturity between 15 and 20 years, so its forward rate into the FSP is that of five years.
_LAST_LIQUID_YEARS = 5
_FITTED_YEARS = 10
# EIOPA rounds its rates to five decimals, which can move the last year's forward rate by 15 basis points.
_ULTIMATE_YEARS = 30


def extrapolate(rates: Array, last_liquid: float, ultimate: float, rules: Extrapolation) -> Array:
    """The same rates up to the FSP, and those of the formula beyond it."""
    point = rules.first_smoothing_point
    years_beyond = MATURITIES[point:] - point
    forward = ultimate + (last_liquid - ultimate) * _gap_left(years_beyond, rules)
    force = _force(rates, point) + years_beyond * forward
    return np.concatenate([rates[:point], np.expm1(force / MATURITIES[point:])])


def last_liquid_forward(market: Array, rules: Extrapolation) -> float:
    """The LLFR: the weighted mean of the market's forward rate into the FSP, and of those from it to later years."""
    point = rules.first_smoothing_point
    return sum(
        weight * (_forward_into(market, point) if maturity == point else _forward(market, point, maturity))
        for maturity, weight in rules.weights.items()
    )


def ultimate_forward(rates: Array) -> float:
    """The UFR of a curve, which is its forward rate at the end."""
    return _forward(rates, len(rates) - _ULTIMATE_YEARS, len(rates))


def implied_last_liquid(rates: Array, rules: Extrapolation) -> float:
    """The LLFR from which a curve was extrapolated: the one that gives its rate ten years beyond the FSP."""
    point = rules.first_smoothing_point
    ultimate = ultimate_forward(rates)
    forward = _forward(rates, point, point + _FITTED_YEARS)
    return ultimate + (forward - ultimate) / float(_gap_left(_FITTED_YEARS, rules))


def implied_market(rates: Array, rules: Extrapolation) -> Array:
    """The market's rates, of which a published curve has only those up to the FSP.

    Beyond it they are the curve's, with the one addition to their forward rates that gives the curve's own LLFR.
    """
    point = rules.first_smoothing_point
    weight_beyond = sum(weight for maturity, weight in rules.weights.items() if maturity > point)
    if not weight_beyond:
        return rates
    addition = (implied_last_liquid(rates, rules) - last_liquid_forward(rates, rules)) / weight_beyond
    return np.expm1(np.log1p(rates) + addition * np.maximum(MATURITIES - point, 0) / MATURITIES)


def extrapolated(basic: Curve, rules: Interest) -> Curve:
    """A curve of the earlier method as these rules would extrapolate it.

    It holds no market rate beyond the FSP, so every forward rate of the LLFR is taken to be that into the FSP.
    """
    if rules.extrapolation is None:
        return basic
    rates = basic.spot(MATURITIES)
    last_liquid = _forward_into(rates, rules.extrapolation.first_smoothing_point)
    return Curve(MATURITIES, extrapolate(rates, last_liquid, ultimate_forward(rates), rules.extrapolation))


def phased_in(curve: Curve, today: Extrapolation | None, later: Extrapolation | None) -> Curve:
    """A curve that was extrapolated at `today`'s speed of convergence, at a `later` year's."""
    if today is None or later is None or today == later:
        return curve
    rates = curve.spot(MATURITIES)
    ends = implied_last_liquid(rates, today), ultimate_forward(rates)
    return Curve(MATURITIES, rates + extrapolate(rates, *ends, later) - extrapolate(rates, *ends, today))


def _gap_left(years: Array | float, rules: Extrapolation) -> Array:
    """The mean share of the gap between the LLFR and the UFR that is left over so many years."""
    return np.asarray(-np.expm1(-rules.convergence * years) / (rules.convergence * years))


def _forward_into(rates: Array, point: int) -> float:
    return _forward(rates, max(point - _LAST_LIQUID_YEARS, 0), point)


def _forward(rates: Array, start: int, end: int) -> float:
    return (_force(rates, end) - _force(rates, start)) / (end - start)


def _force(rates: Array, maturity: int) -> float:
    """The force of interest, accumulated to a maturity."""
    return maturity * float(np.log1p(rates[maturity - 1])) if maturity else 0.0
