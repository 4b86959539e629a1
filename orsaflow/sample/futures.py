"""The true values of a simulated insurer: the mean of what its disability cover pays in simulated futures.

The futures come from the same process as the files. No reserve formula, and no code of the valuation, is involved.
"""

from collections import Counter
from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from orsaflow.sample import truth
from orsaflow.sample.bases import population
from orsaflow.sample.contracts import Cover
from orsaflow.sample.days import Days, anniversary, new_year, number, year_of
from orsaflow.sample.histories import IN_FORCE, NO_SPELL, OUTCOMES, World, known_on

_FOR_EVER = 10**6


def true_values(
    products: Sequence[Cover], contracts: int, seed: int, rate: float, futures: int, day: date = truth.VALUATION_DATE
) -> dict[str, float]:
    """At a flat rate, the value of the disability benefits of `contracts`, `claims` and `unreported` claims, and the
    `charge`: what the standard disability shock adds to them, once any deferred period is over."""
    today, totals, rng = number(day), Counter[str](), np.random.default_rng([seed, 13])
    for everyone, all_spells in population(products, contracts, seed):
        lives = {name: column.to_numpy() for name, column in everyone.items()}
        sold, spells = known_on(today, everyone, all_spells)
        spells = spells[spells.onset >= new_year(truth.FIRST_YEAR["claims"])]
        for _ in range(futures):
            base, shocked = (_future(World(rng, lives, today, shock), sold, spells, rate) for shock in (False, True))
            totals.update(base | {"charge": sum(shocked.values()) - sum(base.values())})
    return {name: total / futures for name, total in totals.items()}


def _future(world: World, sold: pd.DataFrame, past: pd.DataFrame, rate: float) -> dict[str, float]:
    today, lives = world.today, world.lives
    who, open_ = sold.index[sold.reason == IN_FORCE].to_numpy(), past.outcome == OUTCOMES.index("ongoing")
    onset = past[open_].set_index("contract").onset.reindex(who, fill_value=NO_SPELL).to_numpy()
    spells = world.live(who, np.full(len(who), today + 1), onset, _FOR_EVER)[2]
    spells = pd.concat(
        [spells.merge(past[["contract", "onset", "report"]], how="left"), past[~open_]], ignore_index=True
    )
    who, onset, last = (spells[name].to_numpy().copy() for name in ("contract", "onset", "end"))
    moved = (spells.outcome == OUTCOMES.index("transferred")).to_numpy()
    last[moved] = world.once_transferred(who[moved], last[moved] + 1, spells.limit.to_numpy()[moved])

    renewal = anniversary(lives["start"][who], year_of(np.array(today + 1)))
    renewal = np.where(renewal > today, renewal, anniversary(lives["start"][who], year_of(np.array(today + 1)) + 1))
    new, on_file = onset > today, (spells.report <= today).to_numpy()
    last = np.minimum(last, lives["maturity"][who])
    entry = onset + lives["deferred_days"][who]
    paid = _paid(entry - today, np.where(on_file, 1, entry - today), last - today, lives["indexation"][who], rate)
    paid *= lives["disability_benefit"][who] * ~(new & lives["renewable"][who] & (onset >= renewal))
    return {"contracts": paid[new].sum(), "claims": paid[on_file].sum(), "unreported": paid[~new & ~on_file].sum()}


def _paid(entry: Days, first: Days, last: Days, indexation: Days, rate: float) -> truth.Floats:
    """The value of 1 a year from day `first` to day `last`, rising on each anniversary of `entry`. Today is day 0, and
    what fell due by then is paid at once."""
    force, total = np.log1p(rate), np.zeros(len(entry))

    def annuity(days: truth.Floats) -> truth.Floats:
        years = days / truth.DAYS_A_YEAR
        return np.minimum(years, 0) - np.expm1(-force * np.maximum(years, 0)) / force

    for year in range(int((last - entry).max(initial=0) / truth.DAYS_A_YEAR) + 1):
        low, high = (
            np.clip(entry - 1 + k * truth.DAYS_A_YEAR, first - 1, np.maximum(last, first - 1)) for k in (year, year + 1)
        )
        total += (1 + indexation) ** year * (annuity(high) - annuity(low))
    return total
