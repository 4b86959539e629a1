"""Bonds whose terms, as given, imply a spread that no bond of their credit step has.

The usual causes are a nominal in another currency, a coupon in per cent, and a step that is out of date. Each shortens
the bond's duration, and so lowers its charges. The bounds are ours, and are meant to hold in a crisis too.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from orsaflow.core.curve import Array
from orsaflow.subjects.assets.bonds import Flows
from orsaflow.subjects.assets.kinds import UNRATED
from orsaflow.subjects.assets.lines import Lines, Mask

WIDEST_MARGIN, WIDEST_MULTIPLE = 0.04, 4  # the widest spread is this margin above this multiple of the step's usual one
NARROWEST = -0.03
NARROWEST_IF_LINKED = -0.06  # a linked bond's nominal may be given without its indexation
LEAST_PRICE, MOST_PRICE = 0.02, 3.0
# A bond that is nearly due has a wild spread for a small gap in its price. Such a gap hardly moves its charges.
_CHEAP, _DEAR = 0.95, 1.1
_DISTRESSED_STEP = 6
_UNRATED_STATE_STEP = 2  # lists often give no step for an EEA state, whose charges need none


def widest_spreads(lines: Lines, usual: Sequence[float]) -> Array:
    """The widest spread that each line can have. Debt in distress can have any.

    The margin is halved in a foreign currency, where a wrong nominal is far likelier than such a spread.
    """
    is_unrated_state = lines.exempt & (lines.step >= UNRATED)
    usual_spread = np.where(is_unrated_state, usual[_UNRATED_STATE_STEP], lines.at_step(usual))
    margin = np.where(lines.currency > 0, WIDEST_MARGIN / 2, WIDEST_MARGIN)
    distressed = (lines.step == _DISTRESSED_STEP) | lines.are("defaulted_loan")
    return np.where(distressed, np.inf, margin + WIDEST_MULTIPLE * usual_spread)


@dataclass(frozen=True, eq=False)
class Mended:
    """Each bond's coupon and spread. They differ from those given where it is `in_per_cent` or `misfits`."""

    coupon: Array
    spread: Array
    in_per_cent: Mask
    misfits: Mask


@dataclass(frozen=True, eq=False)
class Quotes:
    """Fixed-rate bonds with their `price` for 1 of nominal, and the `usual` and `widest` spread of each."""

    lines: Lines
    price: Array
    rates: Array
    usual: Array
    widest: Array

    def _spreads(self, coupon: Array, price: Array) -> Array:
        return Flows.of(replace(self.lines, coupon=coupon)).spreads(self.rates, price)

    def _is_possible(self, coupon: Array, price: Array, spread: Array) -> Mask:
        usual_price = Flows.of(replace(self.lines, coupon=coupon)).prices(self.rates, self.usual)
        too_wide = (spread > self.widest) & (price < _CHEAP * usual_price)
        too_narrow = (spread < np.where(self.lines.linked, NARROWEST_IF_LINKED, NARROWEST)) & (price > _DEAR)
        return ~too_wide & ~too_narrow & (price >= LEAST_PRICE) & (price <= MOST_PRICE)

    def mended(self, files: Array) -> Mended:
        """Take each impossible bond as the longer bond that it may be. `files` labels the bonds that came together.

        Its coupon is in per cent if a hundredth of it fits the price, unless a nominal in its own currency explains
        that as well. If most coupons of a file are so, all that fit are. Any other bond is priced at par, but at no
        more than its step's usual spread, and loses a coupon that no bond at par has.
        """
        coupon, spread = self.lines.coupon, self.lines.spread
        impossible = ~self._is_possible(coupon, self.price, spread)
        if not impossible.any():
            return Mended(coupon, spread, impossible, impossible)
        small_spread = self._spreads(coupon / 100, self.price)
        small_fits = (coupon > 0) & self._is_possible(coupon / 100, self.price, small_spread)
        par = np.ones(len(coupon))
        par_spread = self._spreads(coupon, par)
        par_fits = self._is_possible(coupon, par, par_spread)
        is_foreign = self.lines.currency > 0
        in_per_cent = impossible & small_fits & ~(is_foreign & par_fits)
        share = pd.Series(np.where(coupon > 0, in_per_cent, np.nan)).groupby(files).transform("mean").to_numpy()
        in_per_cent |= small_fits & (share > 0.5)
        misfits = impossible & ~in_per_cent
        return Mended(
            coupon=np.select([in_per_cent, misfits & ~par_fits], [coupon / 100, 0.0], coupon),
            spread=np.select([in_per_cent, misfits], [small_spread, np.clip(par_spread, 0, self.usual)], spread),
            in_per_cent=in_per_cent,
            misfits=misfits,
        )
