"""What happens to each contract, day by day, under the true rates.

Events are drawn by thinning: a candidate day comes at a rate that bounds the true ones, and is accepted with the ratio
of each true rate to the bound. This is exact, and costs a few draws a contract instead of one a day.

- An event happens at the close of its day, which still counts as exposed.
- Only spells that outlast the deferred period are drawn, so nothing ends a spell within it. One that begins under
  cover is paid for at least a day, even if the contract matures first.
- A contract in claim cannot lapse or claim again. A transfer to permanent disability ends the contract. A life whose
  claim reaches the limit on its months of benefit is active again.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from orsaflow.sample import truth
from orsaflow.sample.days import Days, age_on, number, year_of
from orsaflow.sample.truth import Floats

EXIT_REASONS = ["died", "lapsed", "matured", "other"]
OUTCOMES = ["recovered", "died", "transferred", "ongoing", "expired"]
IN_FORCE = NOTHING = -1
NO_SPELL = -(10**6)

_AGES, _YEARS = np.arange(72)[:, None], truth.YEARS[None, :]
_MOST = {
    rate: np.maximum.accumulate(rate(_AGES, _YEARS).max(axis=1))
    for rate in (truth.incidence, truth.active_mortality, truth.disabled_mortality)
}
_MOST_RECOVERY = truth.recovery(_AGES, 0, _YEARS).max(axis=1)
_STANDARD_SHOCK = {"first_year": 1.35, "later": 1.25, "recovery": 0.8}


@dataclass(frozen=True)
class World:
    """The true rates of some contracts. After `today` they stay those of its year, under the standard disability
    shock if `shocked`."""

    rng: np.random.Generator
    lives: dict[str, Days]
    today: int = number(truth.LAST_DATE)
    shocked: bool = False

    def year(self, who: Days, day: Days) -> Days:
        """The year whose rates apply."""
        return np.where(self.lives["trend"][who], year_of(np.minimum(day, self.today)), truth.VALUATION_DATE.year)

    def while_active(self, lives: Days, first: Days, last: Days) -> tuple[Days, Days]:
        """The day of each life's first onset (0), death (1) or lapse (2)."""
        birth, incidence, mortality, lapse = (self.lives[key] for key in ("birth", "incidence", "mortality", "lapse"))
        early, later = (_STANDARD_SHOCK[key] if self.shocked else 1 for key in ("first_year", "later"))

        def forces(some: Days, day: Days) -> list[Floats]:
            who = lives[some]
            age, year = age_on(birth[who], day), self.year(who, day)
            onsets = incidence[who] * truth.incidence(age, year) * np.where(day <= self.today + 365, early, later)
            return [onsets, mortality[who] * truth.active_mortality(age, year), lapse[who].astype(float)]

        oldest = age_on(birth[lives], last)
        bound = _STANDARD_SHOCK["first_year"] * incidence[lives] * _MOST[truth.incidence][oldest]
        bound += mortality[lives] * _MOST[truth.active_mortality][oldest] + lapse[lives]
        return self._first_event(first, last, bound, forces)

    def while_in_claim(self, lives: Days, onset: Days, first: Days, last: Days) -> tuple[Days, Days]:
        """The day of each spell's recovery (0), death (1) or transfer (2)."""
        birth, speed = self.lives["birth"][lives], self.lives["recovery"][lives]
        onset_age = age_on(birth, onset)

        def forces(some: Days, day: Days) -> list[Floats]:
            duration, year = day - onset[some] + 1, self.year(lives[some], day)
            recovery = speed[some] * truth.recovery(onset_age[some], duration, year)
            if self.shocked:
                recovery = -12 * np.log1p(_STANDARD_SHOCK["recovery"] * np.expm1(-recovery / 12))
            return [recovery, truth.disabled_mortality(age_on(birth[some], day), year), truth.transfer(duration)]

        bound = speed * _MOST_RECOVERY[onset_age] + _MOST[truth.disabled_mortality][-1] + truth.transfer(np.inf)
        return self._first_event(first, last, bound, forces)

    def once_transferred(self, lives: Days, first: Days, last: Days) -> Days:
        """Each life's last day alive, up to `last`."""

        def forces(some: Days, day: Days) -> list[Floats]:
            who = lives[some]
            return [truth.disabled_mortality(age_on(self.lives["birth"][who], day), self.year(who, day))]

        return self._first_event(first, last, np.full(len(lives), _MOST[truth.disabled_mortality][-1]), forces)[0]

    def _first_event(
        self, first: Days, last: Days, bound: Floats, forces: Callable[[Days, Days], Sequence[Floats]]
    ) -> tuple[Days, Days]:
        """The day of each life's first event from `first` to `last`, and which force caused it; else `last` and -1."""
        when, event = last.copy(), np.full(len(first), NOTHING)
        who, day = np.arange(len(first)), first - 1
        while who.size:
            day = day + self.rng.geometric(bound[who] / truth.DAYS_A_YEAR)
            who, day = who[day <= last[who]], day[day <= last[who]]
            thresholds = np.cumsum(forces(who, day), axis=0)
            cause = (self.rng.random(who.size) * bound[who] >= thresholds).sum(axis=0)
            happened = cause < len(thresholds)
            when[who[happened]], event[who[happened]] = day[happened], cause[happened]
            who, day = who[~happened], day[~happened]
        return when, event

    def live(self, who: Days, since: Days, onset: Days, until: int) -> tuple[Days, Days, pd.DataFrame]:
        """Follow some contracts from `since`, each in the spell that began on its `onset` unless that is NO_SPELL.

        Gives every contract's last day of cover and its reason, and the spells. Reasons and outcomes are positions in
        EXIT_REASONS and OUTCOMES.
        """
        maturity, deferred = self.lives["maturity"], self.lives["deferred_days"]
        horizon = np.minimum(maturity, until)
        last, reason = horizon.copy(), np.where(maturity <= until, EXIT_REASONS.index("matured"), IN_FORCE)
        spells: list[pd.DataFrame] = []

        def end(who: Days, day: Days, why: str) -> None:
            covered = day <= horizon[who]
            last[who[covered]], reason[who[covered]] = day[covered], EXIT_REASONS.index(why)

        while who.size or not spells:
            well = onset == NO_SPELL
            day, event = self.while_active(who[well], since[well], horizon[who[well]])
            end(who[well][event == 1], day[event == 1], "died")
            end(who[well][event == 2], day[event == 2], "lapsed")
            onset = onset.copy()
            onset[well] = np.where(event == 0, day, NO_SPELL)
            who, since, onset = (column[onset != NO_SPELL] for column in (who, since, onset))

            cover_end = np.maximum(maturity[who], onset + deferred[who])
            limit = np.minimum(cover_end, onset + self.lives["longest_claim"][who] - 1)
            first = np.maximum(onset + deferred[who], since)
            day, outcome = self.while_in_claim(who, onset, first, np.minimum(limit, until))
            unfinished = np.where(limit <= until, OUTCOMES.index("expired"), OUTCOMES.index("ongoing"))
            outcome = np.where(outcome == NOTHING, unfinished, outcome)
            found = {"contract": who, "onset": onset, "end": day, "outcome": outcome}
            spells.append(pd.DataFrame(found | {"cover_end": cover_end, "limit": limit}))
            for ending, why in (("died", "died"), ("transferred", "other")):
                end(who[outcome == OUTCOMES.index(ending)], day[outcome == OUTCOMES.index(ending)], why)
            back = np.isin(outcome, [OUTCOMES.index("recovered"), OUTCOMES.index("expired")]) & (day < horizon[who])
            who, since, onset = who[back], day[back] + 1, np.full(back.sum(), NO_SPELL)
        return last, reason, pd.concat(spells, ignore_index=True)


def live(rng: np.random.Generator, contracts: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The contracts with their `last` day of cover up to LAST_DATE and its `reason`, and their spells of disability,
    each with its day of `entry` and of `report`. A spell's `contract` is a position in `contracts`."""
    world, who = World(rng, {name: column.to_numpy() for name, column in contracts.items()}), np.arange(len(contracts))
    last, reason, spells = world.live(who, world.lives["start"], np.full(len(who), NO_SPELL), world.today)
    entry = spells.onset + world.lives["deferred_days"][spells.contract]
    delay = rng.geometric(1 / (1 + world.lives["reporting_days"][spells.contract])) - 1
    return contracts.assign(last=last, reason=reason), spells.assign(entry=entry, report=entry + delay)


def known_on(today: int, population: pd.DataFrame, spells: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The contracts sold and the spells begun by the close of a day, as they then stood."""
    population, spells = population[population.start <= today], spells[spells.onset <= today]
    reason = population.reason.where(population["last"] <= today, IN_FORCE)
    outcome = spells.outcome.where(spells.end <= today, OUTCOMES.index("ongoing"))
    last, end = population["last"].clip(upper=today), spells.end.clip(upper=today)
    return population.assign(last=last, reason=reason), spells.assign(end=end, outcome=outcome)
