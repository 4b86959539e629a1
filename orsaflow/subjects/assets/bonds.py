"""Bonds' prices from their cash flows, each at its own spread over the risk-free curve of its currency.

    price = sum_t amount_t (1 + r_t + spread)^-t

r is the annual spot rate and t is in years. `rates` has a row for each currency and a column for each of MATURITIES.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from orsaflow.core.curve import MATURITIES, Array
from orsaflow.subjects.assets.lines import Codes, Lines

LONGEST = 100.0  # years; a perpetual bond is taken to mature then
DUE = 1e-9  # a payment this near in time has been made
_LEAST_BASE = 0.05  # of 1 + r + spread
_NEWTON_STEPS = 50


def spot(rates: Array, currency: Codes, times: Array) -> Array:
    """The spot rate of each currency at each positive time, with constant forward rates within a year."""
    # Year by year, the accumulated force of interest is level + slope * time.
    force = MATURITIES * np.log1p(rates)
    slope = np.diff(force, prepend=0)
    level, at = force - slope * MATURITIES, currency * len(MATURITIES) + times.astype(np.int64)
    return np.expm1(level.take(at) / times + slope.take(at))


def forward(rates: Array) -> Array:
    """The curves that these imply for a year later. The last forward rate holds for ever."""
    force = MATURITIES * np.log1p(rates)
    later = np.column_stack([force[:, 1:], 2 * force[:, -1] - force[:, -2]])
    return np.expm1((later - force[:, :1]) / MATURITIES)


@dataclass(frozen=True, eq=False)
class Flows:
    """Every payment of some lines, for 1 of face value, line after line. `counts` says how many each has."""

    counts: Codes
    currency: Codes
    times: Array
    amounts: Array

    @classmethod
    def of(cls, lines: Lines, inflation: tuple[float, ...] = ()) -> Flows:
        """Coupons fall back from maturity. A floating rate is worth its face at the next reset, whatever rates do.

        `inflation` is each year's above what the market expects, and raises the payments of linked debt.
        """
        floats = lines.reset > 0
        last = np.where(floats, np.minimum(lines.reset, lines.maturity), lines.maturity)
        coupon = np.where(floats, 0.0, lines.coupon / lines.frequency)
        counts = np.where(coupon > 0, np.maximum(np.ceil(last * lines.frequency - DUE), 1), 1).astype(np.int64)
        counts *= lines.debt
        starts = np.cumsum(counts) - counts
        back = np.arange(counts.sum()) - starts.repeat(counts)
        times, amounts = last.repeat(counts) - back * (1 / lines.frequency).repeat(counts), coupon.repeat(counts)
        amounts[starts[lines.debt]] += 1
        if any(inflation):
            yearly = np.array(inflation)[np.minimum(np.arange(len(MATURITIES)), len(inflation) - 1)]
            growth = np.interp(times, np.append(0, MATURITIES), np.append(0, np.cumsum(np.log1p(yearly))))
            amounts *= np.exp(growth * lines.linked.repeat(counts))
        return cls(counts, lines.currency.repeat(counts), times, amounts)

    def total(self, amounts: Array, empty: float = 0.0) -> Array:
        """The sum for each line, or `empty` for one with no payment."""
        sums, paying = np.full(len(self.counts), empty), self.counts > 0
        sums[paying] = np.add.reduceat(amounts, (np.cumsum(self.counts) - self.counts)[paying])
        return sums

    def _discounted(self, spots: Array, spread: Array) -> tuple[Array, Array]:
        base = np.maximum(spots + (1 + spread).repeat(self.counts), _LEAST_BASE)
        return self.amounts * base**-self.times, base

    def prices(self, rates: Array, spread: Array) -> Array:
        """The price of each line for 1 of face value; 1 for what is not debt."""
        return self.total(self._discounted(spot(rates, self.currency, self.times), spread)[0], empty=1.0)

    def prices_and_durations(self, rates: Array, spread: Array) -> tuple[Array, Array]:
        """The prices, and the modified durations, which are 0 for what is not debt."""
        return self._with_durations(spot(rates, self.currency, self.times), spread)

    def _with_durations(self, spots: Array, spread: Array) -> tuple[Array, Array]:
        values, base = self._discounted(spots, spread)
        prices = self.total(values, empty=1.0)
        return prices, self.total(values * self.times / base) / prices

    def spreads(self, rates: Array, prices: Array) -> Array:
        """The spread at which each line has its price, by Newton's method on the price's logarithm.

        It is kept from -50% to 500%, which only a price far from a payment that is nearly due can reach.
        """
        spots, spread = spot(rates, self.currency, self.times), np.zeros(len(self.counts))
        for _ in range(_NEWTON_STEPS):
            found, duration = self._with_durations(spots, spread)
            step = np.log(found / prices) / np.where(duration > 0, duration, np.inf)
            before, spread = spread, np.clip(spread + step, -0.5, 5.0)
            if np.abs(spread - before).max(initial=0) < 1e-6:  # the error is then about its square
                break
        return spread


def coupon_for(duration: Array, maturity: Array, rate: Array) -> tuple[Array, Array]:
    """The yearly coupon that gives a bond a modified duration at a yield, and its price for 1 of face value.

    With v = 1 / (1 + yield), A = sum v^t and B = sum t v^t over the coupon dates, and D = duration / v:

        coupon = v^T (T - D) / (D A - B)

    It is 0 where no bond is so long, and infinite where none is so short.
    """
    v, count = 1 / (1 + rate), np.ceil(maturity - DUE)
    a, b = np.zeros_like(v), np.zeros_like(v)
    for back in range(int(count.max(initial=0))):
        paid = (back < count) * v ** (maturity - back)
        a, b = a + paid, b + (maturity - back) * paid
    mean, last = np.minimum(duration / v, maturity), v**maturity
    room = mean * a - b
    coupon = np.where(
        mean >= maturity, 0.0, np.where(room > 0, last * (maturity - mean) / np.maximum(room, DUE), np.inf)
    )
    return coupon, np.where(np.isfinite(coupon), coupon, 0.0) * a + last
