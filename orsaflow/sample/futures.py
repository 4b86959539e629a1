"""The true values of a simulated insurer: the mean of what it pays and receives in simulated futures.

The futures come from the same process as the files. No reserve formula, and no code of the valuation, is involved.

Claims and deaths are too rare to count with precision. So each future of a contract, with n days of cover in it, is
looked at on one of those days, drawn at random:

    E[sum over the days of cover of f(day)] = E[n f(the day drawn)]

Here f is the day's premium or expense, its chance of death times the sum insured, or its chance of an onset times the
cost of a claim that is simulated from that day. The shocked future has the same random numbers as the base.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from orsaflow.sample import amounts, truth
from orsaflow.sample.amounts import TODAY, Lives, take
from orsaflow.sample.bases import SAMPLE_EXTRACT, Extract, population
from orsaflow.sample.contracts import Cover
from orsaflow.sample.days import Days, new_year
from orsaflow.sample.histories import EXIT_REASONS, IN_FORCE, MEAN_PARTIAL_DEGREE, NO_SPELL, OUTCOMES, World, known_on
from orsaflow.sample.luck import CommonLuck, Draw
from orsaflow.sample.truth import Floats

RATE = 0.02
"""The flat rate of interest."""
EXPENSES = {"per_contract": 12, "inflation": 0.025, "of_premiums": 0.07, "of_benefits": 0.05}
PATHS = 400_000
"""Futures of one contract each, in all. The claims that have begun get a quarter as many."""
_BATCH = 50_000
_FOR_EVER = 10**6
_FORCE = np.log1p(RATE)


def true_values(
    products: Sequence[Cover], contracts: int, seed: int, extract: Extract = SAMPLE_EXTRACT, paths: int = PATHS
) -> dict[str, float]:
    """The present values of the book that `write_bases` writes with these arguments."""
    sold, spells = _known_today(products, contracts, seed, extract)
    return expected_values(products, sold, spells, np.random.default_rng([seed, 13]), paths)


def expected_values(
    products: Sequence[Cover], sold: pd.DataFrame, spells: pd.DataFrame, rng: np.random.Generator, paths: int
) -> dict[str, float]:
    """The present values of contracts and their spells, as `known_on` gives them. All but `net` count as positive.

    The contracts give `disability`, `death`, `survival` and `premiums`. Spells that have begun give `claims` on file
    and `unreported` ones. `expenses` are those of both, `net` is the best estimate, and `charge` is what the standard
    disability shock adds to it, once any deferred period is over.
    """
    lives = amounts.columns(sold)
    is_open = spells.outcome == OUTCOMES.index("ongoing")
    onset = spells[is_open].set_index("contract").onset.reindex(sold.index, fill_value=NO_SPELL).to_numpy()
    in_force = np.flatnonzero(lives["reason"] == IN_FORCE)
    has_annuity = (spells.outcome == OUTCOMES.index("transferred")) & (spells.limit > TODAY)
    unpaid = spells[is_open | has_annuity | (spells.report > TODAY)]

    values = {False: Counter[str](), True: Counter[str]()}
    for rows, weight in _batches(len(in_force), paths):
        who = in_force[rows]
        luck_of_claims = _luck(rng)
        for world in _base_and_shocked(products, take(lives, who), _luck(rng)):
            found = _contract_values(world, onset[who], luck_of_claims)
            values[world.shocked].update({kind: weight * value for kind, value in found.items()})
    for rows, weight in _batches(len(unpaid), paths // 4):
        begun = unpaid.iloc[rows]
        for world in _base_and_shocked(products, take(lives, begun.contract.to_numpy()), _luck(rng)):
            found = _claim_values(world, begun)
            values[world.shocked].update({kind: weight * value for kind, value in found.items()})
    base, shocked = _with_totals(values[False]), _with_totals(values[True])
    return base | {"charge": shocked["net"] - base["net"]}


def _known_today(
    products: Sequence[Cover], contracts: int, seed: int, extract: Extract
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The contracts and the spells of the claims base's years. A spell's `contract` is a position in the contracts."""
    all_lives, all_spells, earlier = [], [], 0
    for lives, spells in population(products, contracts, seed, extract):
        all_lives.append(lives)
        all_spells.append(spells.assign(contract=spells.contract + earlier))
        earlier += len(lives)
    sold, spells = known_on(TODAY, pd.concat(all_lives, ignore_index=True), pd.concat(all_spells, ignore_index=True))
    spells = spells[spells.onset >= new_year(truth.FIRST_YEAR["claims"])]
    return sold.reset_index(drop=True), spells.assign(contract=sold.index.get_indexer(pd.Index(spells.contract)))


def _batches(rows: int, paths: int) -> Iterator[tuple[Days, float]]:
    """At least `paths` positions, a batch at a time and each equally often, with the weight of one."""
    futures = ceil(paths / max(rows, 1))
    for first in range(0, rows * futures, _BATCH):
        yield np.arange(first, min(first + _BATCH, rows * futures)) % rows, 1 / futures


def _luck(rng: np.random.Generator) -> CommonLuck:
    return CommonLuck(int(rng.integers(2**62)))


def _base_and_shocked(products: Sequence[Cover], lives: Lives, luck: CommonLuck) -> list[World]:
    return [World(luck, products, lives, TODAY, shocked) for shocked in (False, True)]


def _with_totals(values: Counter[str]) -> dict[str, float]:
    paid = {kind: float(values[kind]) for kind in ("disability", "death", "survival", "claims", "unreported")}
    handling = EXPENSES["of_benefits"] * (paid["disability"] + paid["claims"] + paid["unreported"])
    premiums = float(values["premiums"])
    expenses = float(values["upkeep"]) + EXPENSES["of_premiums"] * premiums + handling
    return paid | {"premiums": premiums, "expenses": expenses, "net": sum(paid.values()) + expenses - premiums}


def _discount(day: Days) -> Floats:
    """The value today of 1 paid in the middle of a day."""
    return np.exp(-_FORCE * (day - TODAY - 0.5) / truth.DAYS_A_YEAR)


def _contract_values(world: World, open_onset: Days, luck_of_claims: CommonLuck) -> dict[str, float]:
    """One future of each contract in force, apart from the benefits of a spell that has already begun."""
    lives = world.lives
    who = np.arange(len(open_onset))
    tomorrow = np.full(len(who), TODAY + 1)
    boundary = amounts.last_bound_day(lives)
    last, reason, spells = world.live(who, tomorrow, open_onset, boundary)

    days = last - TODAY
    share = world.luck.uniform(Draw.DAY_OF_COVER, who, tomorrow)
    day = tomorrow + (share * days).astype(int)
    years = days / truth.DAYS_A_YEAR
    drawn = day[spells.contract]
    current = spells[(spells.onset < drawn) & (drawn <= spells.end)]
    onset = np.full(len(who), NO_SPELL)
    onset[current.contract] = current.onset
    active = onset == NO_SPELL
    past_deferred = ~active & (day >= onset + lives["deferred_days"])

    incidence, active_mortality, _ = world.active_forces(who, day)
    mortality = active * active_mortality + past_deferred * world.disabled_mortality(who, day)
    upkeep = EXPENSES["per_contract"] * (1 + EXPENSES["inflation"]) ** ((day - TODAY) / truth.DAYS_A_YEAR)
    matured = reason == EXIT_REASONS.index("matured")
    return {
        "disability": (years * active * incidence) @ _new_claims(replace(world, luck=luck_of_claims), day),
        "death": (years * mortality) @ (amounts.death_benefit(lives, day) * _discount(day)),
        "survival": (matured * lives["survival_benefit"]) @ (amounts.growth(lives, last) * _discount(last)),
        "premiums": years @ _premiums(lives, day, active) + _after_exit(lives, last, boundary).sum(),
        "upkeep": years @ (upkeep * _discount(day)),
    }


def _received(due: Days) -> Floats:
    """The value of 1 of a premium that falls due on a day. One that is already paid is worth nothing more."""
    return _discount(due) * (due > TODAY)


def _premiums(lives: Lives, day: Days, active: NDArray[np.bool_]) -> Floats:
    """The value of a day's premium, as a yearly rate. That of a day in claim is given back on the day."""
    due, _ = amounts.instalment(lives, day)
    return amounts.premium(lives, day) * (_received(due) - ~active * _discount(day))


def _after_exit(lives: Lives, last: Days, boundary: Days) -> Floats:
    """The value of the premium for the days after an exit, which is received in advance and refunded on the exit."""
    due, paid_until = amounts.instalment(lives, last)
    unused_days = np.minimum(paid_until, boundary) - last
    unused = amounts.premium(lives, last + (unused_days + 1) // 2) * unused_days / truth.DAYS_A_YEAR
    return unused * (_received(due) - _discount(last))


def _new_claims(world: World, onset: Days) -> Floats:
    """The value today of a claim that each contract begins on a day."""
    lives = world.lives
    spells = world.spells(np.arange(len(onset)), onset, onset, _FOR_EVER)
    degree = 1 - lives["partial"] * (1 - MEAN_PARTIAL_DEGREE)
    return degree * _benefits(world, spells, onset + lives["deferred_days"])


def _claim_values(world: World, begun: pd.DataFrame) -> dict[str, float]:
    """One future of each spell that has begun. One that is not yet on file is owed its benefit from the first day."""
    spells = begun[["onset", "end", "outcome", "limit"]].reset_index(drop=True)
    who = np.flatnonzero(spells.outcome == OUTCOMES.index("ongoing"))
    rest = world.spells(who, spells.onset.to_numpy()[who], np.full(len(who), TODAY + 1), _FOR_EVER)
    spells.loc[who, ["end", "outcome"]] = rest[["end", "outcome"]].to_numpy()
    on_file = (begun.report <= TODAY).to_numpy()
    values = begun.degree.to_numpy() * _benefits(world, spells, np.where(on_file, TODAY + 1, begun.entry))
    return {"claims": values[on_file].sum(), "unreported": values[~on_file].sum()}


def _benefits(world: World, spells: pd.DataFrame, first: Days) -> Floats:
    """The value of each contract's one spell in full from the day `first`, with any annuity that follows a transfer."""
    lives = world.lives
    onset, end, limit = (spells[name].to_numpy() for name in ("onset", "end", "limit"))
    entry = onset + lives["deferred_days"]
    value = _paid(entry, first, np.minimum(end, lives["maturity"]), lives["indexation"])

    who = np.flatnonzero(spells.outcome == OUTCOMES.index("transferred"))
    last_alive = np.minimum(world.once_transferred(who, end[who] + 1, limit[who]), lives["maturity"][who])
    annuity = _paid(entry[who], np.maximum(first[who], end[who] + 1), last_alive, lives["indexation"][who])
    value[who] += lives["benefit_after_transfer"][who] * annuity
    return value * lives["disability_benefit"] * amounts.growth(lives, onset)


def _paid(entry: Days, first: Days, last: Days, indexation: Floats) -> Floats:
    """The value of 1 a year from day `first` to day `last`, rising on each anniversary of `entry`. What fell due by
    today is paid at once."""

    def annuity(day: Floats) -> Floats:
        years = (day - TODAY) / truth.DAYS_A_YEAR
        return np.minimum(years, 0) - np.expm1(-_FORCE * np.maximum(years, 0)) / _FORCE

    def from_day(who: Days, day: ArrayLike) -> Floats:
        return annuity(last[who].astype(float)) - annuity(np.maximum(day, first[who] - 1))

    total = np.zeros(len(entry))
    who = np.flatnonzero(last >= first)
    total[who] = from_day(who, entry[who] - 1.0)
    who, rises = who[indexation[who] != 0], 1
    while who.size:
        who = who[entry[who] - 1 + rises * truth.DAYS_A_YEAR < last[who]]
        rise = indexation[who] * (1 + indexation[who]) ** (rises - 1)
        total[who] += rise * from_day(who, entry[who] - 1 + rises * truth.DAYS_A_YEAR)
        rises += 1
    return total
