"""The market charges other than interest. Articles are those of Delegated Regulation (EU) 2015/35."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orsaflow.core.aggregation import square_root
from orsaflow.core.curve import Array
from orsaflow.core.market_rules import Concentration, Currency, Equity
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.assets.kinds import KINDS, UNRATED, UNRATED_BANK, of_family
from orsaflow.subjects.assets.lines import NAMELESS, Codes, Lines

WORST = 6
STEPS = np.arange(WORST + 1)
_NOISE = 1e-9  # an average step of 2 must not be rounded up to 3


def equity_falls(rules: Equity, symmetric_adjustment: float) -> tuple[Array, Array]:
    """The fall of each kind of holding, as type 1 and as type 2 (Art. 169 and 172)."""
    adjustment = np.clip(symmetric_adjustment, -rules.adjustment_limit, rules.adjustment_limit)
    first, second = (np.array([falls.get(kind, (0, 0)) for kind in KINDS]) for falls in (rules.type_1, rules.type_2))
    return first @ [1, adjustment], second @ [1, adjustment]


def equity(lines: Lines, rules: Equity, symmetric_adjustment: float) -> float:
    """sqrt(T1² + 1.5 T1 T2 + T2²), from the losses on the two types (Art. 168)."""
    held = lines.by_kind(lines.long)
    losses = [held @ falls for falls in equity_falls(rules, symmetric_adjustment)]
    return square_root(losses, [[1, rules.correlation], [rules.correlation, 1]])


def bears_spread(lines: Lines, rules: RuleSet) -> Array:
    """The value of each line that is in the spread module and not exempt from it."""
    return lines.long * (lines.debt & ~lines.exempt & ~lines.are(*rules.default.type_2))


def spread_losses(lines: Lines, rules: RuleSet) -> Array:
    """Each line's loss, value min(a + b (duration - start), 1), with a duration of at least 1 (Art. 176 and 180).

    A step that is not whole, after a downgrade, lies between its neighbours. An unlisted region has one step of the
    other states' rows, whatever its rating (Art. 180(3a)).
    """
    spread = rules.spread
    # table: (ordinary, covered or another state's; step, then unrated; band; a or b)
    table = np.array([(*own, *spread.bonds[len(own) :]) for own in ((), spread.covered, spread.other_states)])
    sort = lines.are("covered_bond") + 2 * lines.are("other_government_bond", "regional_bond")
    duration = np.maximum(lines.duration, 1)
    band = np.searchsorted(spread.starts, duration) - 1
    step = np.where(lines.step == UNRATED_BANK, spread.unrated_bank_step, lines.step)
    step = np.where(lines.step == UNRATED, UNRATED, np.minimum(step + lines.downgrade_steps, WORST))
    step = np.where(lines.are("regional_bond"), spread.unlisted_region_step, step)

    def fall(whole: Array) -> Array:
        a, b = table[sort, whole.astype(np.int64), band].T
        return np.minimum(a + b * (duration - np.array(spread.starts)[band]), 1)

    return bears_spread(lines, rules) * (fall(np.floor(step)) * (1 - step % 1) + fall(np.ceil(step)) * (step % 1))


def exposed_to_currency(lines: Lines) -> Array:
    """The value of each line in a foreign currency. A derivative is not modelled, and so hedges nothing."""
    return lines.value * ((lines.currency > 0) & ~lines.are("derivative"))


def currency_losses(lines: Lines, currencies: Sequence[str], rules: Currency) -> Array:
    """The loss on a fall in each currency, of which the first is the insurer's (Art. 188). A gain is negative."""
    home, pegs = currencies[0], rules.pegged_to_euro
    shocks = [pegs.get(home if name == "EUR" else name if home == "EUR" else "", rules.shock) for name in currencies]
    return np.bincount(lines.currency, exposed_to_currency(lines), len(currencies)) * np.array(shocks)


class Names(NamedTuple):
    """The single names of the concentration charge, and the assets of which their thresholds are a share."""

    name: Codes
    exposure: Array
    step: Array
    threshold: Array
    charge: Array
    base: float


def concentrations(lines: Lines, rules: RuleSet) -> Names:
    """Each name's charge, g max(0, exposure - threshold base), at its average step rounded up (Art. 182 to 187).

    An unlisted region has the threshold of its own step, and the g of another state at one fixed step.
    """
    law: Concentration = rules.concentration
    counted = ~lines.are("cash", *of_family("derivative"), *rules.default.type_2)
    base = float(lines.long @ counted)
    held = lines[counted & (lines.value > 0) & (lines.name != NAMELESS) & ~lines.exempt & ~lines.are("notes_and_coin")]
    rated = held.debt & (held.step != UNRATED)
    steps = np.where(rated, np.where(held.step == UNRATED_BANK, law.unrated_bank_step, held.step), law.unrated_step)
    apart = [
        held.are("covered_bond"),
        held.are("other_government_bond") & rated,
        held.are("property"),
        held.are("regional_bond"),
    ]
    sorts = np.select(apart, range(1, len(apart) + 1))  # 0 for any other holding
    keys, group = np.unique((len(apart) + 1) * held.name + sorts, return_inverse=True)
    name, sort = np.divmod(keys, len(apart) + 1)
    exposure = np.bincount(group, held.value).astype(float)
    step = np.ceil(np.bincount(group, held.value * steps) / exposure - _NOISE)
    step = np.minimum(step + np.bincount(group, held.value * held.downgrade_steps * rated) / exposure, WORST)

    def by_sort(*rows: Sequence[float]) -> Array:
        return np.choose(sort, [np.interp(step, STEPS, row) for row in rows])

    usual, region_factor = law.thresholds, law.other_state_factors[law.unlisted_region_step]
    threshold = base * by_sort(usual, law.covered_thresholds, usual, [law.property_threshold] * 7, usual)
    factor = by_sort(law.factors, law.factors, law.other_state_factors, [law.property_factor] * 7, [region_factor] * 7)
    return Names(name, exposure, np.abs(step), threshold, factor * np.maximum(exposure - threshold, 0), base)


def concentration(lines: Lines, rules: RuleSet) -> float:
    """The root of the sum of the squares of the names' charges (Art. 183)."""
    return float(np.linalg.norm(concentrations(lines, rules).charge))
