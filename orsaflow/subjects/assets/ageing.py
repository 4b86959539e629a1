"""A year in the life of the holdings, at the rates that today's curves imply."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.core.rules import rule_sets
from orsaflow.subjects.assets.bonds import DUE, Flows, forward, spot
from orsaflow.subjects.assets.lines import Lines, Mask
from orsaflow.subjects.assets.settings import Assets

LOSS_GIVEN_DEFAULT = 0.7  # of a bond, as in the fundamental spread (Art. 54(2))


def lost_spread(lines: Lines, borrowed: Mask, settings: Assets) -> Array:
    """The part of each line's spread that is not earned.

    It is the study's share, or the expected loss at the line's step, or all beyond the worst step's usual spread,
    whichever is most. Over another currency's curve a spread is mostly a gap in interest rates, and none is earned.
    """
    defaults = LOSS_GIVEN_DEFAULT * lines.at_step(rule_sets()["current"].default.probabilities)
    lost = np.maximum(settings.credit_losses * lines.spread, defaults * ~lines.exempt)
    lost = np.clip(np.maximum(lost, lines.spread - settings.spreads[-1]), 0, np.maximum(lines.spread, 0))
    return np.where(borrowed[lines.currency], lines.spread, lost) * lines.debt


def a_year_on(
    lines: Lines, rates: Array, borrowed: Mask, inflation: tuple[float, ...], settings: Assets, excess_return: float
) -> tuple[Lines, float, float]:
    """The holdings that are left after a year, and the income and the capital paid, as worth at its end.

    Exchange rates move as the gap in interest rates implies, so a foreign risk-free asset earns the home rate.
    Equities and property pay that rate as dividends and rent, and grow by the excess return.
    Receivables, derivatives and coin earn nothing.
    """
    home, own = rates[0, 0], rates[lines.currency, 0]
    held = np.minimum(lines.maturity, 1)
    earning = (1 - lost_spread(lines, borrowed, settings) / (1 + own + lines.spread)) ** held
    kept = np.where(lines.debt, earning * (1 + home) / (1 + own), 1.0)

    # Fixed rates: each payment earns the risk-free rate until the year's end, and the rest is priced again.
    flows = Flows.of(lines, inflation)
    prices, durations = flows.prices_and_durations(rates, lines.spread)
    units = kept * lines.value / prices
    carried = (1 + own.repeat(flows.counts)) / (1 + spot(rates, flows.currency, flows.times)) ** flows.times
    paid = units * flows.total(flows.amounts * carried * (flows.times <= 1 + DUE))
    due = lines.debt & (lines.maturity <= 1 + DUE)
    units = units * (1 + lines.linked * (inflation[0] if inflation else 0.0))
    later = replace(lines, maturity=np.where(due, 1.0, lines.maturity - lines.debt))
    left = Flows.of(later, inflation[1:] or inflation)
    later_prices, later_durations = left.prices_and_durations(forward(rates), lines.spread)
    value = np.where(lines.debt, units * later_prices, lines.value)
    shortening = later_durations / np.maximum(durations, DUE)

    # Floating rates and bank balances keep their value and pay their interest.
    floats, real = lines.reset > 0, lines.as_equity | lines.are("property")
    grown = kept * lines.value * (1 + own) * (1 + lines.spread / (1 + own)) ** held
    value = np.where(floats, kept * lines.value, value)
    paid = np.where(floats, grown - value * ~due, paid) + (real | lines.are("cash")) * lines.value * home
    shortening = np.where(floats, 1 - 1 / np.maximum(lines.maturity, 1), shortening)
    value = value * (1 + real * excess_return)

    redemptions = float(np.where(floats, value, units) @ due)
    later = replace(
        later, value=value, face=np.where(floats, value, units) * lines.debt, duration=lines.duration * shortening
    )
    return later[~due & (value != 0)], float(paid.sum()) - redemptions, redemptions
