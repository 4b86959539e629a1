"""What happens to each contract, day by day, under the true rates.

Events are drawn by thinning: a candidate day comes at a rate that bounds the true ones, and is accepted with the ratio
of each true rate to the bound. This is exact, and costs a few draws a contract instead of one a day.

- An event happens at the close of its day, which still counts as exposed.
- Only spells that outlast the deferred period are drawn, so nothing ends a spell within it. One that begins under
  cover is paid for at least a day, even if the contract matures first.
- A contract in claim cannot lapse or claim again. A transfer to permanent disability ends the contract. A life whose
  claim reaches the limit on its months of benefit or of incapacity is active again, unless it is transferred then.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from orsaflow.sample import truth
from orsaflow.sample.amounts import Lives, columns
from orsaflow.sample.contracts import Cover
from orsaflow.sample.days import Days, age_on, number, year_of
from orsaflow.sample.luck import CommonLuck, Draw, FreshLuck
from orsaflow.sample.shapes import Shapes, shapes_of
from orsaflow.sample.truth import Floats

EXIT_REASONS = ["died", "lapsed", "matured", "other"]
OUTCOMES = ["recovered", "died", "transferred", "ongoing", "expired"]
IN_FORCE = NOTHING = -1
NO_SPELL = -(10**6)
PARTIAL_DEGREES = (0.25, 0.5, 0.75)
MEAN_PARTIAL_DEGREE = float(np.mean(PARTIAL_DEGREES))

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

    luck: FreshLuck | CommonLuck
    products: Sequence[Cover]
    lives: Lives
    today: int = number(truth.LAST_DATE)
    shocked: bool = False

    @property
    def shapes(self) -> Shapes:
        """The products' multiples of the rates."""
        return shapes_of(tuple(self.products))

    def year(self, who: Days, day: Days) -> Days:
        """The year whose rates apply."""
        return np.where(self.lives["trend"][who], year_of(np.minimum(day, self.today)), truth.VALUATION_DATE.year)

    def active_forces(self, who: Days, day: Days) -> list[Floats]:
        """The forces of onset, death and lapse on a day out of claim."""
        lives, shapes = self.lives, self.shapes
        age, year = age_on(lives["birth"][who], day), self.year(who, day)
        segment = lives["segment"][who]
        policy_year = age_on(lives["start"][who], day)
        selection = shapes.selection[segment, policy_year]
        onset = lives["incidence"][who] * truth.incidence(age, year) * selection * shapes.incidence[segment, day]
        if self.shocked:
            onset *= np.where(day <= self.today + 365, _STANDARD_SHOCK["first_year"], _STANDARD_SHOCK["later"])
        death = lives["mortality"][who] * truth.active_mortality(age, year) * selection * shapes.mortality[segment, day]
        return [onset, death, lives["lapse"][who] * shapes.lapse[segment, policy_year]]

    def disabled_mortality(self, who: Days, day: Days) -> Floats:
        """The force of death in claim, after the deferred period, and after a transfer."""
        return truth.disabled_mortality(age_on(self.lives["birth"][who], day), self.year(who, day))

    def while_active(self, who: Days, first: Days, last: Days) -> tuple[Days, Days]:
        """The day of each life's first onset (0), death (1) or lapse (2)."""
        lives, shapes = self.lives, self.shapes
        segment = lives["segment"][who]
        oldest = age_on(lives["birth"][who], last)
        days = slice(first.min(initial=self.today + 1), last.max(initial=self.today + 1) + 1)
        selection = shapes.selection.max(axis=1)
        most_onsets = (selection * shapes.incidence[:, days].max(axis=1))[segment]
        most_deaths = (selection * shapes.mortality[:, days].max(axis=1))[segment]
        most_lapses = lives["lapse"][who] * shapes.lapse.max(axis=1)[segment]
        bound = _STANDARD_SHOCK["first_year"] * lives["incidence"][who] * _MOST[truth.incidence][oldest] * most_onsets
        bound += lives["mortality"][who] * _MOST[truth.active_mortality][oldest] * most_deaths + most_lapses

        def forces(some: Days, day: Days) -> list[Floats]:
            return self.active_forces(who[some], day)

        return self._first_event(Draw.WHILE_ACTIVE, who, first, last, bound, forces)

    def while_in_claim(self, lives: Days, onset: Days, first: Days, last: Days) -> tuple[Days, Days]:
        """The day of each spell's recovery (0), death (1) or transfer (2)."""
        birth, speed = self.lives["birth"][lives], self.lives["recovery"][lives]
        onset_age = age_on(birth, onset)

        def forces(some: Days, day: Days) -> list[Floats]:
            duration, year = day - onset[some] + 1, self.year(lives[some], day)
            recovery = speed[some] * truth.recovery(onset_age[some], duration, year)
            if self.shocked:
                recovery = -12 * np.log1p(_STANDARD_SHOCK["recovery"] * np.expm1(-recovery / 12))
            return [recovery, self.disabled_mortality(lives[some], day), truth.transfer(duration)]

        bound = speed * _MOST_RECOVERY[onset_age] + _MOST[truth.disabled_mortality][-1] + truth.transfer(np.inf)
        return self._first_event(Draw.WHILE_IN_CLAIM, lives, first, last, bound, forces)

    def once_transferred(self, lives: Days, first: Days, last: Days) -> Days:
        """Each life's last day alive, up to `last`."""

        def forces(some: Days, day: Days) -> list[Floats]:
            return [self.disabled_mortality(lives[some], day)]

        bound = np.full(len(lives), _MOST[truth.disabled_mortality][-1])
        return self._first_event(Draw.ONCE_TRANSFERRED, lives, first, last, bound, forces)[0]

    def _first_event(
        self,
        draw: Draw,
        lives: Days,
        first: Days,
        last: Days,
        bound: Floats,
        forces: Callable[[Days, Days], Sequence[Floats]],
    ) -> tuple[Days, Days]:
        """The day of each life's first event from `first` to `last`, and which force caused it; else `last` and -1."""
        when, event = last.copy(), np.full(len(first), NOTHING)
        some, day = np.arange(len(first)), first - 1
        while some.size:
            day = day + self.luck.wait(draw, lives[some], day, bound[some] / truth.DAYS_A_YEAR)
            in_time = day <= last[some]
            some, day = some[in_time], day[in_time]
            competing = forces(some, day)
            cause = self.luck.cause(draw, lives[some], day, competing, bound[some])
            happened = cause < len(competing)
            when[some[happened]], event[some[happened]] = day[happened], cause[happened]
            some, day = some[~happened], day[~happened]
        return when, event

    def spells(self, who: Days, onset: Days, since: Days, until: Days | int) -> pd.DataFrame:
        """Follow a spell of each of some contracts from `since`, to its `end` and `outcome` or to the day `until`.

        Its `limit` is the last day that can be paid, after a transfer too.
        """
        lives = self.lives
        entry = onset + lives["deferred_days"][who]
        cover_end = np.maximum(lives["maturity"][who], entry)
        limit = np.minimum(cover_end, onset + lives["longest_claim"][who] - 1)
        incapacity_end = np.minimum(limit, onset + lives["longest_incapacity"][who] - 1)
        day, outcome = self.while_in_claim(who, onset, np.maximum(entry, since), np.minimum(incapacity_end, until))
        unfinished = np.where(incapacity_end <= until, OUTCOMES.index("expired"), OUTCOMES.index("ongoing"))
        outcome = np.where(outcome == NOTHING, unfinished, outcome)

        assessed = np.flatnonzero((outcome == OUTCOMES.index("expired")) & (incapacity_end < limit))
        assessment = self.luck.uniform(Draw.AT_THE_LIMIT, who[assessed], day[assessed])
        outcome[assessed[assessment < lives["transfer_at_limit"][who[assessed]]]] = OUTCOMES.index("transferred")
        found = {"contract": who, "onset": onset, "end": day, "outcome": outcome}
        return pd.DataFrame(found | {"cover_end": cover_end, "limit": limit})

    def live(self, who: Days, since: Days, onset: Days, until: Days) -> tuple[Days, Days, pd.DataFrame]:
        """Follow some contracts from `since`, each in the spell that began on its `onset` unless that is NO_SPELL.

        Gives every contract's last day of cover up to its day `until`, with its reason, and the spells. Reasons and
        outcomes are positions in EXIT_REASONS and OUTCOMES.
        """
        maturity = self.lives["maturity"]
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

            spells.append(self.spells(who, onset, since, until[who]))
            day, outcome = spells[-1].end.to_numpy(), spells[-1].outcome.to_numpy()
            for ending, why in (("died", "died"), ("transferred", "other")):
                end(who[outcome == OUTCOMES.index(ending)], day[outcome == OUTCOMES.index(ending)], why)
            back = np.isin(outcome, [OUTCOMES.index("recovered"), OUTCOMES.index("expired")]) & (day < horizon[who])
            who, since, onset = who[back], day[back] + 1, np.full(back.sum(), NO_SPELL)
        return last, reason, pd.concat(spells, ignore_index=True)


def live(
    rng: np.random.Generator, products: Sequence[Cover], contracts: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The contracts with their `last` day of cover up to LAST_DATE and its `reason`, and their spells of disability.

    Each spell has its day of `entry` and of `report`, and its `degree`: the share of the benefit that it pays. Its
    `contract` is a position in `contracts`.
    """
    lives = columns(contracts)
    world = World(FreshLuck(rng), products, lives)
    who = np.arange(len(contracts))
    last, reason, spells = world.live(who, lives["start"], np.full(len(who), NO_SPELL), np.full(len(who), world.today))
    entry = spells.onset + lives["deferred_days"][spells.contract]
    delay = rng.geometric(1 / (1 + lives["reporting_days"][spells.contract])) - 1
    degree = np.ones(len(spells))
    if lives["partial"].any():
        is_partial = rng.random(len(spells)) < lives["partial"][spells.contract]
        degree[is_partial] = rng.choice(PARTIAL_DEGREES, is_partial.sum())
    return contracts.assign(last=last, reason=reason), spells.assign(entry=entry, report=entry + delay, degree=degree)


def known_on(today: int, population: pd.DataFrame, spells: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The contracts sold and the spells begun by the close of a day, as they then stood."""
    population, spells = population[population.start <= today], spells[spells.onset <= today]
    reason = population.reason.where(population["last"] <= today, IN_FORCE)
    outcome = spells.outcome.where(spells.end <= today, OUTCOMES.index("ongoing"))
    last, end = population["last"].clip(upper=today), spells.end.clip(upper=today)
    return population.assign(last=last, reason=reason), spells.assign(end=end, outcome=outcome)
