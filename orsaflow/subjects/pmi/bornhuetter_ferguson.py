"""The method of Bornhuetter and Ferguson, "The actuary and IBNR" (1972), and the expected claims that it needs.

The chain ladder multiplies up what an origin has paid, so it multiplies a slow month too. This method takes what is
still to pay from the claims that were expected:

    reserve(i) = prior(i) × (1 - share paid(i))
"""

from typing import NamedTuple

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.subjects.pmi.chain_ladder import ChainLadder, periods_run, steps

_YEARS_OF_STEPS = 3  # that show the usual step into a season


class Estimate(NamedTuple):
    """By origin: the claims `paid`, the `share_paid` of the ultimate that they should be, and the `prior` ultimate."""

    paid: Array
    share_paid: Array
    prior: Array

    @property
    def reserves(self) -> Array:
        """
        >>> Estimate(paid=np.array([50.0]), share_paid=np.array([0.75]), prior=np.array([80.0])).reserves.tolist()
        [20.0]
        """
        return self.prior * (1 - self.share_paid)

    @property
    def ultimate(self) -> Array:
        """What each origin costs in the end."""
        return self.paid + self.reserves

    @property
    def developed(self) -> Array:
        """The reserves that the payments alone would give, on the same shares."""
        return self.paid * (1 / self.share_paid - 1)

    def incurred(self, elapsed: float) -> "Estimate":
        """Without the claims that the newest origin has still to incur, as only the share `elapsed` of it has run.

        >>> Estimate(np.array([400.0]), np.array([0.4]), np.array([1000.0])).incurred(0.5).reserves.round(9).tolist()
        [100.0]
        """
        shares = np.append(np.ones(len(self.paid) - 1), elapsed)
        return Estimate(self.paid, self.share_paid / shares, self.prior * shares)


def bornhuetter_ferguson(
    paid: Array, ladder: ChainLadder, tail: float, periods_a_year: int, mature_share: float, exposure: Array
) -> Estimate:
    """On a cumulative triangle and its chain ladder. An origin that has paid the `mature_share` keeps its own pace.

    The prior of a later one starts from the loss ratio of the origins just before it, and takes the step that earlier
    years took into the same season. That step holds the trend too:

        prior(i) = exposure(i) × before(i) × Σ ratio(i - k years) / Σ before(i - k years),   k = 1, 2, 3

    where ratio is the ultimate over the exposure, and before is its mean over the three months before an origin, or
    over one origin if that is longer. Nothing that the origin itself has paid enters its prior.
    """
    share_paid = shares_paid(paid, ladder, tail, periods_a_year)
    estimate = Estimate(ladder.latest, share_paid, ladder.latest / share_paid)
    for origin in np.flatnonzero(share_paid < mature_share):
        ratios = (estimate.ultimate / exposure)[:origin]
        if expected := _expected_ratio(ratios, periods_a_year):
            estimate.prior[origin] = expected * exposure[origin]
    return estimate


def shares_paid(paid: Array, ladder: ChainLadder, tail: float, periods_a_year: int) -> Array:
    """Each origin's, by the chain ladder's factors. The newest takes its first factor from its own season.

    A quarter whose claims come late in it has paid less of them by its end, and does so every year.
    """
    to_ultimate = tail * np.append(np.cumprod(ladder.factors[::-1])[::-1], 1.0)
    periods = periods_run(paid)
    factors = to_ultimate[periods - 1]
    before, after = steps(paid[::-1][periods_a_year::periods_a_year])  # of the same season
    if periods[-1] == 1 and before[:, 0].sum() > 0:
        factors[-1] = after[:, 0].sum() / before[:, 0].sum() * to_ultimate[1]
    return np.asarray(1 / factors)


def _expected_ratio(ratios: Array, periods_a_year: int) -> float:
    """That of the origin after these; 0 if they show none."""
    span = max(periods_a_year // 4, 1)

    def before(origin: int) -> float:
        return float(ratios[max(origin - span, 0) : origin].mean()) if origin > 0 else 0.0

    same_season = range(len(ratios) - periods_a_year, span - 1, -periods_a_year)[:_YEARS_OF_STEPS]
    known = [origin for origin in same_season if before(origin) > 0]
    step = ratios[known].sum() / sum(map(before, known)) if known else 1.0
    return float(before(len(ratios)) * step)
