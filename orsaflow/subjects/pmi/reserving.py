"""The claims outstanding of a triangle's parts, their back-test, and how far they may move the booked provision.

The back-test and the rule are ours. Each earlier diagonal is estimated from what was known then, and set against what
has been paid since, with today's estimate of the rest.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.subjects.pmi.bornhuetter_ferguson import Estimate, bornhuetter_ferguson
from orsaflow.subjects.pmi.chain_ladder import FEWEST_PERIODS, ChainLadder, chain_ladder, steps
from orsaflow.subjects.pmi.settings.book import Triangle

FEWEST_TESTS = 4
_YEARS_TESTED = 2  # of a triangle by month or by quarter
_FEWEST_DIAGONALS_TRIED = 6


def can_develop(paid: Array) -> bool:
    """Whether a cumulative triangle is large enough, and every period of development has claims before and after it."""
    before, after = steps(paid)
    is_large = min(paid.shape) >= FEWEST_PERIODS and not np.isnan(paid).all(axis=1).any()
    return is_large and bool(before.sum(axis=0).all() and after.sum(axis=0).all())


@dataclass(frozen=True, eq=False)
class Reserving:
    """Cumulative triangles of one shape, by the name of their part of the book, with each origin's `exposure`.

    `elapsed` is the share of the newest origin that has run.
    """

    paid: Mapping[str, Array]
    exposure: Mapping[str, Array]
    periods_a_year: int
    settings: Triangle
    elapsed: float = 1.0

    @cached_property
    def ladders(self) -> dict[str, ChainLadder]:
        """Each part's chain ladder."""
        return {name: chain_ladder(paid, self.settings.tail, self.elapsed) for name, paid in self.paid.items()}

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        """Each part's, with Bornhuetter-Ferguson for the latest origins."""
        terms = self.settings.tail, self.periods_a_year, self.settings.mature_share
        of_whole_origins = {
            name: bornhuetter_ferguson(paid, self.ladders[name], *terms, self.exposure[name][: len(paid)])
            for name, paid in self.paid.items()
        }
        return {name: estimate.incurred(self.elapsed) for name, estimate in of_whole_origins.items()}

    @property
    def reserve(self) -> float:
        """Their total."""
        return sum(float(estimate.reserves.sum()) for estimate in self.estimates.values())

    def part(self, name: str) -> "Reserving":
        """One part alone."""
        return replace(self, paid={name: self.paid[name]})

    def earlier(self, diagonals: int) -> "Reserving | None":
        """As it stood so many periods ago; None if it could not have been estimated then."""
        cut = {name: _without_last(paid, diagonals) for name, paid in self.paid.items()}
        return replace(self, paid=cut) if all(map(can_develop, cut.values())) else None


def _without_last(paid: Array, diagonals: int) -> Array:
    diagonal = np.add.outer(np.arange(paid.shape[0]), np.arange(paid.shape[1]))
    last = max(int(diagonal[~np.isnan(paid)].max()) - diagonals, 0)
    return np.where(diagonal <= last, paid, np.nan)[: last + 1, : last + 1]


class Trial(NamedTuple):
    """The reserve of so many `periods_ago`: by the chain ladder, by our `estimate`, and as it has turned out."""

    periods_ago: int
    chain_ladder: float
    estimate: float
    outcome: float

    @property
    def error(self) -> float:
        """How much more it took than the estimate, as a share of that."""
        return self.outcome / self.estimate - 1


def back_test(today: Reserving) -> list[Trial]:
    """On the latest earlier diagonals. Where origins are shorter than a year, each has a whole year behind it."""
    trials = []
    for periods_ago in range(1, max(_YEARS_TESTED * today.periods_a_year, _FEWEST_DIAGONALS_TRIED) + 1):
        then = today.earlier(periods_ago)
        if then is None or then.reserve <= 0 or _origins(then) <= today.periods_a_year:
            break
        ultimate = sum(float(estimate.ultimate[: _origins(then)].sum()) for estimate in today.estimates.values())
        paid = sum(float(ladder.latest.sum()) for ladder in then.ladders.values())
        by_ladder = sum(float(ladder.reserves.sum()) for ladder in then.ladders.values())
        trials.append(Trial(periods_ago, by_ladder, then.reserve, ultimate - paid))
    return trials


def _origins(reserving: Reserving) -> int:
    return len(next(iter(reserving.paid.values())))


def backlog(today: Reserving) -> float:
    """What the last period paid less than expected. Lower claims and slower payment look alike, so it may be owed.

    Its own origin was expected to pay its share of the prior, and the earlier ones what their reserves then implied.
    """
    today = replace(today, elapsed=1.0)  # payments are of the whole origin
    then = today.earlier(1)
    if then is None:
        return 0.0
    shortfall = 0.0
    for name, before in then.estimates.items():
        now = today.estimates[name]
        known = len(before.paid)
        expected = (
            before.prior @ (now.share_paid[:known] - before.share_paid) + now.prior[known:] @ now.share_paid[known:]
        )
        shortfall += expected - (now.paid.sum() - before.paid.sum())
    return max(float(shortfall), 0.0)


class Verdict(NamedTuple):
    """The `provision` that stands, and why, as a code of the table `pmi_reserve`."""

    provision: float
    reason: str


def tested_provision(today: Reserving, trials: list[Trial], booked: float | None) -> Verdict:
    """The booked provision, unless the triangle has shown that it can tell better.

    A booked figure is raised to the estimate if it is further below it than the tolerance, or than any trial was. It is
    lowered only if no trial erred by more than the tolerance, and only to what the worst trial, a backlog or a surge in
    the latest claims could still make it.
    """
    with_handling = 1 + today.settings.handling
    estimate = max(today.reserve, 0.0) * with_handling
    if booked is None:
        return Verdict(estimate, "none_booked")
    if len(trials) < FEWEST_TESTS:
        return Verdict(estimate, "raised") if estimate > booked else Verdict(booked, "untested")

    errors = [trial.error for trial in trials]
    on_payments_alone = sum(float(part.developed.sum()) for part in today.estimates.values())
    least = min(today.reserve, on_payments_alone) * with_handling * (1 + min(*errors, 0.0))
    if booked < max(least, estimate * (1 - today.settings.tolerance)):
        return Verdict(estimate, "raised")
    if max(map(abs, errors)) > today.settings.tolerance:
        return Verdict(booked, "unreliable")
    most = max(today.reserve + 2 * backlog(today), on_payments_alone) * with_handling * (1 + max(*errors, 0.0))
    return Verdict(booked, "confirmed") if booked <= most else Verdict(most, "lowered")
