"""What happened to each contract, day by day, under the true rates.

Events are drawn by thinning: a candidate day comes at a rate that bounds the true ones, and is accepted with the ratio
of each true rate to the bound. This is exact, and costs a few draws a contract instead of one a day.

- An event happens at the close of its day, which still counts as exposed.
- Only spells that outlast the deferred period are drawn, so nothing ends a spell within it. One that begins under
  cover is paid for at least a day, even if the contract matures first.
- A contract in claim cannot lapse or claim again. A transfer to permanent disability ends the contract.
"""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from orsaflow.sample import truth
from orsaflow.sample.days import Days, age_on, number, year_of
from orsaflow.sample.truth import Floats

EXIT_REASONS = ["died", "lapsed", "matured", "other"]
OUTCOMES = ["recovered", "died", "transferred", "ongoing", "expired"]
IN_FORCE = -1

_TODAY = number(truth.VALUATION_DATE)
_NOTHING = -1
_AGES, _YEARS = np.arange(70)[:, None], truth.YEARS[None, :]
_ACTIVE_BOUND = np.maximum.accumulate(
    (truth.incidence(_AGES, _YEARS) + truth.active_mortality(_AGES, _YEARS)).max(axis=1) + truth.LAPSE
)
_CLAIM_BOUND = (
    truth.recovery(_AGES, truth.DEFERRED_DAYS, _YEARS).max(axis=1)
    + truth.disabled_mortality(_AGES, _YEARS).max()
    + truth.transfer(np.inf)
)


def live(rng: np.random.Generator, contracts: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The contracts with their `last` day of cover so far and its `reason`, and their spells of disability.

    Reasons and outcomes are positions in EXIT_REASONS and OUTCOMES. A spell's `contract` is a position in `contracts`.
    """
    birth, maturity = contracts.birth.to_numpy(), contracts.maturity.to_numpy()
    horizon = np.minimum(maturity, _TODAY)
    last = horizon.copy()
    reason = np.where(maturity <= _TODAY, EXIT_REASONS.index("matured"), IN_FORCE)
    spells = []

    def end(who: Days, day: Days, why: str) -> None:
        covered = day <= horizon[who]
        last[who[covered]], reason[who[covered]] = day[covered], EXIT_REASONS.index(why)

    who, since = np.arange(len(contracts)), contracts.start.to_numpy()
    while who.size:
        day, event = _while_active(rng, birth[who], since, horizon[who])
        end(who[event == 1], day[event == 1], "died")
        end(who[event == 2], day[event == 2], "lapsed")
        who, onset = who[event == 0], day[event == 0]

        cover_end = np.maximum(maturity[who], onset + truth.DEFERRED_DAYS)
        day, outcome = _while_in_claim(rng, birth[who], onset, np.minimum(cover_end, _TODAY))
        unfinished = np.where(cover_end <= _TODAY, OUTCOMES.index("expired"), OUTCOMES.index("ongoing"))
        outcome = np.where(outcome == _NOTHING, unfinished, outcome)
        spells.append(
            pd.DataFrame({"contract": who, "onset": onset, "end": day, "outcome": outcome, "cover_end": cover_end})
        )
        for ending, why in (("died", "died"), ("transferred", "other")):
            end(who[outcome == OUTCOMES.index(ending)], day[outcome == OUTCOMES.index(ending)], why)
        recovered = outcome == OUTCOMES.index("recovered")
        who, since = who[recovered], day[recovered] + 1
    return contracts.assign(last=last, reason=reason), pd.concat(spells, ignore_index=True)


def _while_active(rng: np.random.Generator, birth: Days, first: Days, last: Days) -> tuple[Days, Days]:
    def forces(who: Days, day: Days) -> list[Floats]:
        age, year = age_on(birth[who], day), year_of(day)
        return [truth.incidence(age, year), truth.active_mortality(age, year), np.full(who.size, truth.LAPSE)]

    return _first_event(rng, first, last, _ACTIVE_BOUND[age_on(birth, last)], forces)


def _while_in_claim(rng: np.random.Generator, birth: Days, onset: Days, last: Days) -> tuple[Days, Days]:
    onset_age = age_on(birth, onset)

    def forces(who: Days, day: Days) -> list[Floats]:
        duration, year = day - onset[who] + 1, year_of(day)
        deaths = truth.disabled_mortality(age_on(birth[who], day), year)
        return [truth.recovery(onset_age[who], duration, year), deaths, truth.transfer(duration)]

    return _first_event(rng, onset + truth.DEFERRED_DAYS, last, _CLAIM_BOUND[onset_age], forces)


def _first_event(
    rng: np.random.Generator, first: Days, last: Days, bound: Floats, forces: Callable[[Days, Days], Sequence[Floats]]
) -> tuple[Days, Days]:
    """The day of each life's first event from `first` to `last`, and which force caused it; else `last` and -1."""
    when, event = last.copy(), np.full(len(first), _NOTHING)
    who, day = np.arange(len(first)), first - 1
    while who.size:
        day = day + rng.geometric(bound[who] / truth.DAYS_A_YEAR)
        who, day = who[day <= last[who]], day[day <= last[who]]
        thresholds = np.cumsum(forces(who, day), axis=0)
        cause = (rng.random(who.size) * bound[who] >= thresholds).sum(axis=0)
        happened = cause < len(thresholds)
        when[who[happened]], event[who[happened]] = day[happened], cause[happened]
        who, day = who[~happened], day[~happened]
    return when, event
