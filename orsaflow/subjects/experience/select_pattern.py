"""How a rate moves with the policy year, as far as the insurer's own events show it.

    ln E[events] = ln(expected by age, segment and sex) + ln s(policy year) + effects of the calendar year

No one shape is assumed. ln s is the sum of three terms, each of which is kept only if the data support it:

    wearing off    an effect at issue that fades, at a pace that is fitted too (wearing_off.py)
    steps          a change from one policy year to the next, as at the end of a waiting period
    single years   one policy year alone, as when a penalty on surrender ends

Beyond the policy years observed, the first goes on fading and the others add nothing.

Cells have a `segment`, `sex`, `first_age`, `last_age`, `policy_year` from 1, `year`, `events` and `exposure`.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orsaflow.subjects.experience.bases import ANY, BOOK, Floats, Group
from orsaflow.subjects.experience.by_age import standardised
from orsaflow.subjects.experience.credibility import Covariates, Effects, fit_terms, hats
from orsaflow.subjects.experience.regression import WIDE_PRIOR, poisson_coefficients, posterior_covariance
from orsaflow.subjects.experience.selection import to_one_period
from orsaflow.subjects.experience.wearing_off import ULTIMATE_YEAR, USUAL_YEARS, WearingOff, likeliest

EVIDENCE_IN_TIME = {"wearing off": 1.5, "trend": 1.5, "drift": 1.5, "years": 1.5, "steps": 3.5, "single years": 3.5}
"""What keeps each term in time. 1.5 is the evidence of one coefficient 2.4 standard errors from zero. An abrupt shape
must clearly beat a smooth one."""
USUAL_TREND = 0.02
"""The yearly change for which the coefficient of a trend is 1. A much larger one needs more evidence."""
_LATER_YEARS = 0.8  # a step is expected to be smaller by this factor for each later year
_MOST_SEGMENTS = 8  # that may have a pattern of their own
_ENOUGH_ALONE = 1000  # events
_NEGLIGIBLE = 0.01
_AGE_KNOTS = (25, 35, 45, 55, 65)
_FEWEST_EVENTS = 30


def shapes_of(wearing_off: WearingOff | None) -> dict[str, Floats]:
    """Each term's covariates, with a row for each policy year. All are zero in the ultimate year.

    Until an effect has been seen to wear off, that term has the usual pace.
    """
    year = np.arange(ULTIMATE_YEAR)[:, None]
    since = np.arange(ULTIMATE_YEAR - 1)
    curve = (wearing_off or WearingOff(1.5, USUAL_YEARS)).log_factors
    return {
        "wearing off": curve[:, None] / (curve[0] or 1),
        "steps": (year <= since) * _LATER_YEARS**since,
        "single years": 1.0 * (year == since),
    }


@dataclass(frozen=True, eq=False)
class SelectPattern:
    """The `factors` by policy year, over the ultimate rate, of the book and of each segment that has its own.

    `effects` and `wearing_off` are the book's.
    `last_observed` is the last policy year from which on there are enough events to count.
    """

    factors: dict[Group, Floats]
    effects: Effects
    last_observed: int
    wearing_off: WearingOff | None = None
    segments: dict[str, SelectPattern] = field(default_factory=dict)
    """The patterns of the segments that were fitted alone."""

    @property
    def is_flat(self) -> bool:
        """Whether the policy year makes no difference."""
        return len(self.factors[BOOK]) == 1


FLAT_PATTERN = SelectPattern({BOOK: np.ones(1)}, Effects({}, {}), ULTIMATE_YEAR)


def select_pattern(cells: pd.DataFrame) -> SelectPattern:
    """Fit the book's pattern, and then how each of its larger segments departs from that.

    Where the segments differ, one that has events enough is fitted alone, as its shape and its pace may be its own.
    """
    pattern = _leaning_on_the_book(cells)
    if len(pattern.factors) == 1:
        return pattern
    by_segment = {str(name): own for name, own in cells.groupby("segment") if (name, ANY) in pattern.factors}
    alone = {name: _leaning_on_the_book(own) for name, own in by_segment.items() if own.events.sum() >= _ENOUGH_ALONE}
    factors = pattern.factors | {(name, ANY): own.factors[BOOK] for name, own in alone.items()}
    return replace(pattern, factors=to_one_period(factors), segments=alone)


def _leaning_on_the_book(cells: pd.DataFrame) -> SelectPattern:
    cells = cells.assign(policy_year=cells.policy_year.clip(upper=ULTIMATE_YEAR))
    from_then_on = np.bincount(cells.policy_year - 1, cells.events, ULTIMATE_YEAR)[::-1].cumsum()[::-1]
    last_observed = max(int((from_then_on >= _FEWEST_EVENTS).sum()), 1)
    if last_observed == 1:
        return replace(FLAT_PATTERN, last_observed=last_observed)

    segments = cells.groupby("segment").events.sum().nlargest(_MOST_SEGMENTS).index
    cells = _coarse(cells, segments)
    events = cells.events.to_numpy()
    expected = cells.expected.to_numpy()
    place = cells.place.to_numpy()
    year = cells.year.to_numpy()
    policy_year = cells.policy_year.to_numpy() - 1
    by_age = {"age": hats(cells.age, _AGE_KNOTS)}
    calendar = {"trend": (year[:, None] - year.mean()) * USUAL_TREND, "years": 1.0 * (year[:, None] == np.unique(year))}

    # The crude rates by age and segment have taken up part of the pattern. Free terms give it back.
    free = by_age | {"segments": 1.0 * (place[:, None] == np.unique(place)[1:])}
    shapes = shapes_of(None)

    def fitted(expected: Floats, group: NDArray[np.intp], free: Covariates) -> Effects:
        in_cells = {name: x[policy_year] for name, x in shapes.items()}
        return fit_terms(events, expected, group, {**free, **calendar, **in_cells}, free, EVIDENCE_IN_TIME)

    book = fitted(expected, 0 * place, free)
    wearing_off = None
    if book.coefficients.keys() & {"wearing off", "steps"}:
        single_years = _log_factors({"single years": shapes["single years"]}, book, 0)
        others = free | {name: x for name, x in calendar.items() if name in book.coefficients}
        wearing_off = _wearing_off(events, expected * np.exp(single_years[policy_year]), policy_year, others)
        shapes = shapes_of(wearing_off)
        book = fitted(expected, 0 * place, free)

    log_factors = {BOOK: _log_factors(shapes, book, 0)}
    if place.any():
        expected = expected * np.exp(log_factors[BOOK][policy_year])
        expected *= (np.bincount(place, events).clip(1e-6) / np.bincount(place, expected).clip(1e-12))[place]
        own = fitted(expected, place, by_age)
        for number, name in enumerate(segments if own.coefficients.keys() & shapes.keys() else ()):
            log_factors[str(name), ANY] = log_factors[BOOK] + _log_factors(shapes, own, number)

    matters = np.any([np.abs(each) > _NEGLIGIBLE for each in log_factors.values()], axis=0)
    select_years = np.flatnonzero(matters).max(initial=-1) + 1
    factors = {group: np.append(np.exp(each[:select_years]), 1.0) for group, each in log_factors.items()}
    return SelectPattern(factors if select_years else FLAT_PATTERN.factors, book, last_observed, wearing_off)


def _wearing_off(events: Floats, expected: Floats, policy_year: NDArray[np.intp], others: Covariates) -> WearingOff:
    """The curve that is closest to a free factor for each policy year, fitted beside the `others`."""
    x = np.hstack([np.eye(ULTIMATE_YEAR)[policy_year, :-1], *others.values()])
    variances = np.full(x.shape[1], 25 * WIDE_PRIOR)
    coefficients = poisson_coefficients(events, expected, x, variances, np.zeros(len(variances)))
    covariance = posterior_covariance(x, expected * np.exp(x @ coefficients), variances)
    select = slice(ULTIMATE_YEAR - 1)
    precision = np.pad(np.linalg.inv(covariance[select, select]), (0, 1))
    return likeliest(np.append(coefficients[select], 0), precision)


def _coarse(cells: pd.DataFrame, segments: pd.Index) -> pd.DataFrame:
    """The cells by `place` among the segments, the others coming last, by five ages, policy year and year."""
    place = segments.get_indexer(cells.segment)
    expected = standardised(cells)
    cells = cells.assign(place=np.where(place < 0, len(segments), place), band=cells.first_age // 5, expected=expected)
    cells["ages"] = expected * cells.first_age
    sums = cells.groupby(["place", "band", "policy_year", "year"], as_index=False)[["events", "expected", "ages"]].sum()
    return sums.assign(age=sums.ages / sums.expected, events=sums.events.clip(lower=0).astype(float))


def _log_factors(shapes: Covariates, effects: Effects, group: int) -> Floats:
    kept = (shapes[name] @ rows[group] for name, rows in effects.coefficients.items() if name in shapes)
    return sum(kept, np.zeros(ULTIMATE_YEAR))
