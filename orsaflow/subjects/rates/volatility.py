"""The volatility adjustment (VA), which each insurer computes for itself from 2027 (Directive, Art. 77d as amended)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from orsaflow.core.curve import MATURITIES, Curve
from orsaflow.core.market_rules import Extrapolation
from orsaflow.subjects.rates.extrapolation import extrapolate

SHARE_OF_SPREAD = 0.85
BASIS_POINT = 1e-4


def with_adjustment(basic: Curve, adjustment: float, rules: Extrapolation) -> Curve:
    """The curve with a VA in each forward rate up to the first smoothing point.

    Beyond it the VA fades. The last liquid forward rate has it only by the weight of the forward rate into that point.
    """
    addition = float(np.log1p(adjustment))
    in_last_liquid = rules.weights[rules.first_smoothing_point] * addition
    by_maturity = extrapolate(np.full(len(MATURITIES), adjustment), in_last_liquid, 0.0, rules)
    return Curve(MATURITIES, (1 + basic.spot(MATURITIES)) * (1 + by_maturity) - 1)


class OwnAdjustment(NamedTuple):
    """An insurer's VA, with the steps to it."""

    notional: float
    """85% of the risk-corrected spread."""
    assets_fall: float
    """What the fixed income assets lose on the curve with that VA."""
    best_estimate_fall: float
    sensitivity_ratio: float
    """The credit spread sensitivity ratio (CSSR): the one fall over the other, between 0 and 1."""
    adjustment: float


def own_adjustment(
    spread: float,
    basic: Curve,
    assets: Callable[[Curve], float],
    best_estimate: Callable[[Curve], float],
    rules: Extrapolation,
) -> OwnAdjustment:
    """85% × CSSR × the risk-corrected `spread`, in whole basis points. The two functions give values on a curve.

    As in EIOPA's workbook, the ratio is 1 for a best estimate that does not fall as rates rise.
    """
    notional = _in_basis_points(SHARE_OF_SPREAD * spread)
    curve = with_adjustment(basic, notional, rules)
    assets_fall = assets(basic) - assets(curve)
    best_estimate_fall = best_estimate(basic) - best_estimate(curve)
    ratio = min(max(assets_fall / best_estimate_fall, 0.0), 1.0) if best_estimate_fall * notional > 0 else 1.0
    adjustment = _in_basis_points(SHARE_OF_SPREAD * ratio * spread)
    return OwnAdjustment(notional, assets_fall, best_estimate_fall, ratio, adjustment)


def _in_basis_points(rate: float) -> float:
    """A half rounds away from zero."""
    return round(rate * (1 + 1e-12), 4)
