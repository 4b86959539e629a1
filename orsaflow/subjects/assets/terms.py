"""The cash flows, spread and spread duration of debt, from whichever of its terms are known."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from orsaflow.core.curve import Array
from orsaflow.core.messages import BoardNote
from orsaflow.subjects.assets import notes
from orsaflow.subjects.assets.bonds import LONGEST, Flows, coupon_for, spot
from orsaflow.subjects.assets.doubts import Quotes, widest_spreads
from orsaflow.subjects.assets.lines import Lines, Mask
from orsaflow.subjects.assets.portfolio import at_own_spreads

UNKNOWN_DURATION = 10.0  # years, unless the list has a longer one of the same kind; 1 for a deposit
HIGHEST_COUPON = 0.15  # a bond that would need more to be as short as its duration is not fixed to its maturity
_A_DAY = 1 / 360
_CHARGE_A_YEAR = 0.02  # roughly what a year of duration adds to the charges, as a share of the value


class Gap(NamedTuple):
    """Holdings that lack something, the note on what was taken, and the rough share of their value at stake."""

    holdings: Mask
    note: Callable[[notes.Held], BoardNote]
    at_stake: float
    level: Literal["fallback", "warning"] = "fallback"


def years_between(start: pd.Series, end: pd.Series) -> Array:
    """Years of twelve equal months, so that an anniversary is a whole number of them (30E/360)."""
    first, last = (
        360.0 * day.dt.year + 30 * day.dt.month + day.dt.day.where(~day.dt.is_month_end, 30)
        for day in (pd.to_datetime(start), pd.to_datetime(end))
    )
    return (last - first).to_numpy(float, na_value=np.nan) / 360


@dataclass(frozen=True, eq=False)
class Terms:
    """Completes debt, given as `rows` of the input and as `lines` that have only their labels and values.

    A bond with its maturity and coupon takes the spread that reproduces its value. Any other takes the usual spread of
    its step, and the cash flows that then fit its value and duration. With no duration either it pays all at maturity,
    which is the longest that it can be.
    """

    rows: pd.DataFrame
    lines: Lines
    rates: Array
    spreads: Sequence[float]

    def _given(self, column: str) -> Array:
        return self.rows[column].to_numpy(float, na_value=np.nan)

    @cached_property
    def _floats(self) -> Mask:
        return (self.rows["rate_type"] == "floating").to_numpy(bool, na_value=False)

    @cached_property
    def _perpetual(self) -> Mask:
        """A deposit without an end is one at notice."""
        endless = (self.rows["perpetual"] == "yes") & self.rows["maturity_date"].isna()
        return endless.to_numpy(bool, na_value=False) & ~self.lines.are("deposit")

    @cached_property
    def _dated(self) -> Array:
        """Years to the maturity, where it is given."""
        years = np.clip(years_between(self.rows["priced_on"], self.rows["maturity_date"]), _A_DAY, LONGEST)
        return np.where(self._perpetual, LONGEST, years)

    @cached_property
    def _stated_duration(self) -> Array:
        """Exports write 0 for a duration that they do not have."""
        given = self._given("duration")
        return np.where((given > 0) | (self._dated < 1) | self._floats, np.maximum(given, _A_DAY), np.nan)

    @cached_property
    def _unknown(self) -> Mask:
        return np.isnan(self._dated) & (np.isnan(self._stated_duration) | self._floats)

    @cached_property
    def _duration(self) -> Array:
        known = pd.Series(np.where(np.isnan(self._stated_duration), self._dated, self._stated_duration))
        longest = known.groupby(self.lines.kind).transform("max").to_numpy()
        prudent = np.fmax(longest, np.where(self.lines.are("deposit"), 1.0, UNKNOWN_DURATION))
        return np.where(self._unknown, prudent, self._stated_duration)

    def completed(self) -> tuple[dict[str, Array], list[Gap]]:
        """The columns of the table `holdings` that only debt has, and what was lacking."""
        floats, duration, undated = self._floats, self._duration, np.isnan(self._dated)
        nominal, coupon, frequency = map(self._given, ("nominal", "coupon", "frequency"))
        usual = self.lines.at_step(self.spreads) * ~self.lines.exempt
        rate = usual + spot(self.rates, self.lines.currency, np.where(undated, duration, self._dated).clip(max=LONGEST))
        term = np.minimum(np.where(undated, duration * (1 + rate), self._dated), LONGEST)

        stated, has_nominal = ~undated & ~floats & ~np.isnan(coupon), nominal * self.lines.value > 0
        price = np.divide(self.lines.value, nominal, out=np.ones(len(term)), where=has_nominal)
        lines = replace(
            self.lines,
            maturity=term,
            frequency=np.where(np.isin(frequency, (2, 3, 4, 6, 12)) & (stated | floats), frequency, 1).astype(np.int64),
            face=self.lines.value / price * stated,
            coupon=np.where(stated, np.maximum(coupon, 0), 0),
        )
        lines = at_own_spreads(lines, self.rates)
        widest = widest_spreads(lines, self.spreads)
        lines, doubts = self._mended(lines, stated, price, usual, widest)
        overpaying = floats & (coupon - self.rates[lines.currency, 0] > widest)
        coupon = np.where(overpaying, np.nan, coupon)

        implied = np.zeros(len(term))
        implied[~stated] = coupon_for(np.nan_to_num(duration, nan=np.inf)[~stated], term[~stated], rate[~stated])[0]
        at_par = self._perpetual & ~stated & np.isnan(duration)  # with no coupon at all, it would be worth nothing
        implied[at_par] = np.maximum(rate, 0)[at_par]
        early = ~floats & (implied > HIGHEST_COUPON) & (term > duration + 1)
        resets = floats | early
        fitted = np.where(resets, np.where(coupon > 0, coupon, np.maximum(rate, 0)), implied.clip(max=HIGHEST_COUPON))
        margin = np.maximum(coupon - self.rates[lines.currency, 0], 0)  # what a floating rate is seen to pay
        spread = np.where(stated, lines.spread, np.where(floats, np.fmin(usual, margin), usual))
        flows = Flows.of(lines := replace(lines, coupon=np.where(stated, lines.coupon, fitted)))

        # Floating debt takes the duration of a fixed bond of its maturity (Art. 176(2)). S.06.02 does not say what
        # floats, but gives it the duration to its next reset.
        prices, own = flows.prices_and_durations(self.rates, spread)
        as_fixed = floats | (early & (duration <= 1) & self.rows["cic"].notna().to_numpy())
        taken = np.where(as_fixed | np.isnan(duration), np.fmax(own, duration), duration)
        reset = np.where(self._stated_duration <= term, self._stated_duration, np.minimum(1 / lines.frequency, term))
        columns = {
            "duration": taken,
            "term": term,
            "nominal": lines.value / np.where(resets, 1, prices),
            "coupon": lines.coupon,
            "frequency": lines.frequency.astype(float),
            "reset": np.where(resets, reset, np.nan),
            "spread": spread,
        }
        fits, short = ~stated & ~resets & ~self._unknown & ~at_par, own > 1.25 * np.maximum(taken, 1) + 0.5
        return columns, [
            Gap(self._unknown, partial(notes.no_term, least=UNKNOWN_DURATION), 0.1),
            *doubts,
            Gap(overpaying, notes.floating_coupon_impossible, 0.02, "warning"),
            Gap(self._perpetual, partial(notes.perpetuals, years=LONGEST), 0.01),
            Gap(at_par, notes.perpetuals_without_coupon, 0.01),
            Gap(stated & ~has_nominal, notes.no_nominal, 0.002),
            Gap(fits & np.isnan(duration), notes.no_coupon_or_duration, 0.01),
            Gap(fits & ~np.isnan(duration), notes.flows_from_duration, 0.001),
            Gap(early, notes.taken_to_float, 0.01),
            Gap(short, notes.duration_too_short, 0.03),
        ]

    def _mended(self, lines: Lines, stated: Mask, price: Array, usual: Array, widest: Array) -> tuple[Lines, list[Gap]]:
        """The lines, without the terms that give an impossible spread, and what was wrong with them."""
        if not stated.any():
            return lines, []
        origins = self.rows.reindex(columns=["fund", "file"]).groupby(["fund", "file"], dropna=False).ngroup()
        quotes = Quotes(lines[stated], price[stated], self.rates, usual[stated], widest[stated])
        found = quotes.mended(origins.to_numpy()[stated])
        coupon, spread = lines.coupon.copy(), lines.spread.copy()
        coupon[stated], spread[stated] = found.coupon, found.spread
        mended = replace(lines, coupon=coupon, spread=spread)

        def gap(among: Mask, note: Callable[..., BoardNote]) -> Gap:
            chosen = np.zeros(len(lines), bool)
            chosen[stated] = among
            given = lines.spread[chosen]
            before, after = (_mean_duration(each[chosen], self.rates) for each in (lines, mended))
            note_on = partial(note, spread=given[np.abs(given).argmax()], before=before, after=after)
            return Gap(chosen, note_on, _CHARGE_A_YEAR * max(abs(after - before), 1), "warning")

        causes = ((found.in_per_cent, notes.coupon_in_per_cent), (found.misfits, notes.nominal_misfits))
        return mended, [gap(among, note) for among, note in causes if among.any()]


def _mean_duration(lines: Lines, rates: Array) -> float:
    durations = Flows.of(lines).prices_and_durations(rates, lines.spread)[1]
    return float(np.average(durations, weights=np.abs(lines.value) + 1e-9))
