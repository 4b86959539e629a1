"""The market risks, calibrated to the standard formula on the valuation date.

In one year out of 200, each passes the change that would cost the insurer its standard charge.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy

from orsaflow.core.curve import MATURITIES, Curve
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.assets import market
from orsaflow.subjects.assets.portfolio import Portfolio
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.outlook.settings import BOUNDS
from orsaflow.subjects.rates.interest import shocked_rates
from orsaflow.subjects.solvency.insurer import Insurer

RATES_TERM = 10
"""The maturity, in years, whose shock the whole curve follows."""
_LARGEST_FALL = 0.95


class Shock(NamedTuple):
    """A scenario key's adverse `change`, with its sign. The key stays above `lowest`."""

    risk: str
    change: float
    lowest: float = -1.0


def market_shocks(insurer: Insurer) -> list[Shock]:
    """Those to which it responds. Without holdings, its whole market charge is a fall in total assets.

    The shock to rates is given as a rise, whichever way harms the insurer.
    """
    today = insurer.today
    portfolio = today.portfolio
    if portfolio is None:
        fall = min(today.modules["market"] / today.assets, _LARGEST_FALL) if today.assets > 0 else 0.0
        return [Shock("assets", -fall)]
    rules = today.rules
    shocks = [Shock("rates", rates_shock(insurer.basic_curve, rules))]
    if "equity" in portfolio.risks:
        shocks.append(Shock("equity", -_equity_fall(portfolio, rules, insurer.settings.symmetric_adjustment or 0.0)))
    if "property" in portfolio.risks:
        shocks.append(Shock("property", -rules.property.fall))
    if "spread" in portfolio.risks:
        shocks.append(Shock("spread", _widening(portfolio, rules), -_mean_spread(portfolio)))
    if "currency" in portfolio.risks:
        shocks.append(Shock("currency", _currency_change(portfolio, rules)))
    return shocks


def rates_shock(basic_curve: Curve, rules: RuleSet) -> float:
    """The larger of the formula's two changes in the rate at RATES_TERM."""
    rates = basic_curve.spot(MATURITIES)
    changes = (shocked_rates(basic_curve, rules.interest, up) - rates for up in (True, False))
    return max(abs(float(np.interp(RATES_TERM, MATURITIES, change))) for change in changes)


def _equity_fall(portfolio: Portfolio, rules: RuleSet, symmetric_adjustment: float) -> float:
    """The charge, as a share of the equities."""
    held = float(portfolio.lines.long @ portfolio.lines.as_equity)
    charge = market.equity(portfolio.lines, rules.equity, symmetric_adjustment)
    return min(charge / held, _LARGEST_FALL) if held else 0.0


def _widening(portfolio: Portfolio, rules: RuleSet) -> float:
    """The one addition to all spreads that costs the spread charge."""
    charge = float(market.spread_losses(portfolio.lines, rules).sum())

    def loss_beyond_charge(widening: float) -> float:
        return portfolio.value - portfolio.shocked(Scenario.of(spread=widening)).value - charge

    widest = BOUNDS["spread"][1]
    if loss_beyond_charge(0.0) >= 0:
        return 0.0
    if loss_beyond_charge(widest) <= 0:
        return widest
    return float(scipy.optimize.brentq(loss_beyond_charge, 0.0, widest, xtol=1e-7))


def _mean_spread(portfolio: Portfolio) -> float:
    """Of the debt that spreads move. They cannot narrow by more."""
    lines = portfolio.lines
    held = lines.long * (lines.debt & ~lines.exempt)
    return max(float(held @ lines.spread / held.sum()), 0.0) if held.any() else 0.0


def _currency_change(portfolio: Portfolio, rules: RuleSet) -> float:
    """All foreign currencies move together, by the mean of their shocks."""
    exposed = market.exposed_to_currency(portfolio.lines)
    by_currency = np.bincount(portfolio.lines.currency, exposed, len(portfolio.currencies))
    losses = market.currency_losses(portfolio.lines, portfolio.currencies, rules.currency)
    if not by_currency.any():
        return 0.0
    shock = float(np.abs(losses).sum() / np.abs(by_currency).sum())
    return -shock if by_currency.sum() >= 0 else shock
