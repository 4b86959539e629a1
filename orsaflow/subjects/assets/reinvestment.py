"""How the plan puts a year's cash to work, or raises it: towards an allocation, with no other trading."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.subjects.assets.bonds import Flows, spot
from orsaflow.subjects.assets.kinds import KINDS
from orsaflow.subjects.assets.lines import CODE, NAMELESS, Lines
from orsaflow.subjects.assets.settings import Assets

TRADED = np.array([kind.traded for kind in KINDS.values()])
_LIQUID = TRADED & np.array([kind.haircut < 1 for kind in KINDS.values()])
# What is bought of a kind that the insurer does not hold today.
_NEW_STEP, _NEW_DURATION = 2, 5.0
_LONGEST_TERM = 30.0


@dataclass(frozen=True, eq=False)
class Mandate:
    """The shares by kind to move towards, and the `pattern` of what 1 spent on each kind buys.

    The pattern has today's issuers, credit steps, sectors, currencies and spreads. New bonds have the stated
    `term`, or else that which brings their kind back to today's `durations`.
    """

    shares: Array
    pattern: Lines
    durations: Array
    term: float | None

    @classmethod
    def of(cls, lines: Lines, settings: Assets, government: int) -> Mandate:
        """From today's holdings. `government` numbers that sector."""
        held = lines[TRADED[lines.kind] & (lines.value > 0)]
        shares = (
            np.array([settings.allocation.get(kind, 0.0) for kind in KINDS]) if settings.allocation else held.by_kind()
        )
        if not shares.any():
            shares[CODE["government_bond"]] = 1.0
        lacking = np.flatnonzero(TRADED & (held.by_kind() == 0))
        pattern = Lines.joined([held, _usual(lacking, settings, government)])
        pattern = replace(pattern, frequency=np.ones_like(pattern.frequency)).without_small_names().merged()
        pattern = pattern.scaled(1 / pattern.by_kind()[pattern.kind])
        # A distressed bond's spread is not what new money earns.
        pattern = replace(pattern, spread=np.clip(pattern.spread, -0.02, settings.spreads[-1]))
        return cls(
            shares / shares.sum(),
            pattern,
            pattern.by_kind(pattern.value * pattern.duration),
            settings.reinvestment_years,
        )

    def trade(self, lines: Lines, cash: float, rates: Array, inflation: tuple[float, ...]) -> tuple[Lines, float]:
        """The holdings after spending `cash` on the kinds below their share, or raising it from those above.

        Property, deposits and the like are sold last. What cannot be raised even so is returned as an overdraft.
        """
        for kinds in (TRADED,) if cash > 0 else (_LIQUID, TRADED):
            chosen = kinds[lines.kind] & (lines.value > 0)
            held, whole = lines.by_kind(lines.value * chosen), lines.long @ TRADED[lines.kind]
            spent = max(cash, -held.sum())
            gaps = np.maximum(np.sign(spent) * (self.shares * (whole + spent) - held), 0) * kinds
            if not spent or (spent > 0 and not gaps.any()):
                continue
            if spent > 0:
                return self.buy(lines, spent * gaps / gaps.sum(), rates, inflation), 0.0
            # Each kind is sold down to its share, and then all in proportion.
            sold = gaps * -spent / max(gaps.sum(), -spent)
            sold += (held - sold) * (-spent - sold.sum()) / max((held - sold).sum(), 1e-9)
            kept = np.maximum(1 - sold / np.where(held > 0, held, 1), 0)
            lines, cash = lines.scaled(np.where(chosen, kept[lines.kind], 1)), cash - spent
        return lines, cash

    def buy(self, lines: Lines, amounts: Array, rates: Array, inflation: tuple[float, ...]) -> Lines:
        """With these amounts by kind added. New bonds pay the risk-free rate of their term and their spread."""
        held = lines.by_kind(lines.long * ~lines.debt)
        lines = lines.scaled(1 + (lines.value > 0) * (amounts / np.where(held > 0, held, np.inf))[lines.kind])
        new = self.pattern[((amounts > 0) & (held == 0))[self.pattern.kind]]
        new = new.scaled(amounts[new.kind])
        shortening = self.durations * lines.by_kind() - lines.by_kind(lines.value * lines.duration)
        restoring = self.durations + shortening / np.maximum(amounts, 1e-9)
        # The top of an even ladder is twice its average; any longer would make a barbell.
        restoring = np.maximum(np.clip(restoring, self.durations, 2 * self.durations), 0.5)[new.kind]
        # At a yield y, a bond at par has the modified duration (1 - (1 + y)^-term) / y.
        y = np.maximum(spot(rates, new.currency, np.minimum(restoring, _LONGEST_TERM)) + new.spread, 1e-4)
        term = np.clip(-np.log(np.maximum(1 - restoring * y, 1e-9)) / np.log1p(y), 1, _LONGEST_TERM)
        if self.term:
            term = np.where(new.are("deposit"), term, self.term)
        coupon = np.maximum(spot(rates, new.currency, term) + new.spread, 0) * new.debt
        new = replace(new, maturity=term * new.debt, coupon=coupon)
        as_fixed = Flows.of(replace(new, reset=np.zeros(len(new))), inflation)
        prices, durations = as_fixed.prices_and_durations(rates, new.spread)
        face = np.where(new.reset > 0, new.value, new.value / prices) * new.debt
        return Lines.joined([lines, replace(new, face=face, duration=durations)])

    def moved(self, share: float, sources: list[int], mix: Array) -> Mandate:
        """With a share of some kinds' allocation given to others, in a `mix` that adds up to 1."""
        shares = self.shares.copy()
        shares += mix * share * shares[sources].sum()
        shares[sources] *= 1 - share
        return replace(self, shares=shares)


def _usual(kinds: np.ndarray, settings: Assets, government: int) -> Lines:
    """1 of each of these kinds, in the insurer's currency and spread over many issuers."""
    ones, zeros = np.ones(len(kinds)), np.zeros(len(kinds))
    whole = zeros.astype(np.int64)
    state = kinds == CODE["government_bond"]
    public = state | (kinds == CODE["regional_bond"])
    lines = Lines(
        kind=kinds.astype(np.int64), value=ones, currency=whole, sector=public * government, name=whole + NAMELESS,
        step=whole + _NEW_STEP, downgrade_steps=zeros, duration=zeros, face=zeros, coupon=zeros, frequency=whole + 1,
        maturity=zeros, reset=zeros, spread=zeros, linked=zeros > 0,
    )  # fmt: skip
    bond = lines.debt & ~lines.are("deposit")
    return replace(
        lines,
        duration=np.where(bond, _NEW_DURATION, 0.5 * lines.debt),
        spread=(bond & ~state) * settings.spreads[_NEW_STEP],
    )
