"""The chances of leaving a claim, by segment and sex: graduated from the claims, or a table brought to their level.

Claims come as rows of `segment`, `sex`, `age` at onset, calendar `year`, `cause` and number of `claims`, each at risk
on day d of claim when `entry` < d <= `last`. For each cause the daily chance is

    base(age, duration) x exp(terms of the book + terms of the segment)

as in credibility.py. One term sets the earlier years apart, and the chances adopted are those of the recent ones.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from orsaflow.core.bands import Bands
from orsaflow.core.day_count import DAYS_IN_YEAR, OLDEST_AGE
from orsaflow.subjects.experience.bases import ANY, BOOK, GROUP, SEXES, Floats, Group, crossed, femaleness, nearest
from orsaflow.subjects.experience.credibility import CredibilityFit, credible_ratio, fit_with_base, hats
from orsaflow.subjects.experience.exits import DIED, LONGEST, TRANSFERRED, Exits, Integers, piece_of, possible
from orsaflow.subjects.experience.kaplan_meier import CAUSES, CENSORED
from orsaflow.subjects.experience.surface import Surface

_OFFSET, _STEP = 30, 0.125
_SCALE = np.arange(np.log(_OFFSET), np.log(LONGEST), _STEP)
EDGES = np.rint(np.exp(_SCALE) - _OFFSET).astype(np.int64)
"""Durations are evenly spaced in ln(days + 30): 4 days at first, and 7 weeks at one year."""
_TIMES = np.log(np.exp(_SCALE + _STEP / 2) - _OFFSET + np.array([[3], [30], [100], [300]])) / _STEP
"""The scales ln(days + c) that the graduation chooses from. On each, a straight line is a power law."""
_KNOTS = np.log(_OFFSET + np.array([0, 90, 365, 1095, 3650]))
_WIDTH = 5
_SLOPES = (0.15, 1.0 * _STEP)
"""Prior deviations of the slopes of ln chance: 3% for a year of age, and 1 for the power of duration."""
_OF_BOOK = ("sex", "sex by duration", "earlier", "earlier by duration")
_OF_SEGMENTS = ("level", "age", "duration", "sex", "earlier")


@dataclass(frozen=True, eq=False)
class _Cells:
    """Events with their `exposure`, in order of `segment`, which is a place in `segments`."""

    segments: list[str]
    segment: Integers
    female: Floats
    earlier: Floats
    band: Integers
    piece: Integers
    events: Floats
    exposure: Floats

    def terms(self, female: Floats | float, earlier: Floats | float, age: Floats, piece: Integers) -> dict[str, Floats]:
        """The covariates. Sex and period are centred, so that they hardly move the base."""
        one, duration = np.ones((len(piece), 1)), hats(_SCALE + _STEP / 2, _KNOTS)[piece]
        sex = one * np.nan_to_num(np.reshape(female, (-1, 1)) - self.centre[0])
        period = one * np.nan_to_num(np.reshape(earlier, (-1, 1)) - self.centre[1])
        return {
            "level": one,
            "age": (np.clip(age, 25, 65)[:, None] - 45) / 20,
            "duration": duration,
            "sex": sex,
            "sex by duration": sex * duration,
            "earlier": period,
            "earlier by duration": period * duration,
        }

    @cached_property
    def centre(self) -> tuple[float, float]:
        """The shares of the events that are of women, and of the earlier years."""
        return self.mean(self.female), self.mean(self.earlier)

    def mean(self, values: Floats, where: slice = slice(None)) -> float:
        """The mean over the events, or NaN."""
        known = np.isfinite(values[where]) * self.events[where]
        return float(np.nan_to_num(values[where]) @ known / known.sum()) if known.any() else np.nan

    def groups(self, fit: CredibilityFit[Any]) -> dict[Group, tuple[int, float]]:
        """The segments and sexes that a fit tells apart, each with its place and its share of women."""
        found = {}
        for place, name in enumerate(self.segments if fit.own else ()):
            own = slice(*np.searchsorted(self.segment, [place, place + 1]))
            found[name, ANY] = place, self.mean(self.female, own)
            found |= {(name, sex): (place, float(k)) for k, sex in enumerate(SEXES) if fit.has(*_OF_BOOK[:2])}
        return found


def _keys(rows: pd.DataFrame, recent_from: int) -> tuple[pd.DataFrame, Integers]:
    """The distinct segments, sexes and periods, in order, and the place of each row among them."""
    (segment, segments), (sex, sexes) = (pd.factorize(rows[key], sort=True) for key in GROUP)
    key = (segment * len(sexes) + sex) * 2 + (rows.year < recent_from).to_numpy()
    every = pd.MultiIndex.from_product([segments, sexes, [False, True]], names=[*GROUP, "earlier"])
    present = np.bincount(key, minlength=len(every)) > 0
    return every[present].to_frame(index=False), (present.cumsum() - 1).take(key)


def _cells(keys: pd.DataFrame, events: Floats, exposure: Floats) -> _Cells:
    """The occupied cells of arrays by key, band and piece."""
    key, band, piece = where = np.nonzero(exposure)
    segment, names = pd.factorize(keys.segment)
    female, earlier = femaleness(keys.sex), keys.earlier.to_numpy(float)
    return _Cells(list(names), segment[key], female[key], earlier[key], band, piece, events[where], exposure[where])


def age_bands(ages: tuple[int, int]) -> Bands:
    """Bands of five ages at onset, of which the first and the last reach to the ends of life."""
    return Bands.cut((0, OLDEST_AGE), (age for age in range(0, ages[1] - 1, _WIDTH) if age > ages[0] + 1))


def graduated_exits(rows: pd.DataFrame, bands: Bands, recent_from: int, tail: int) -> tuple[Exits, Exits]:
    """The chances of the years from `recent_from` on, and those of all years together.

    Before the first day observed they are flat. After day `tail`, recovery and transfer do not rise.
    """
    keys, key = _keys(rows, recent_from)
    shape = (len(keys), len(bands), len(EDGES))
    line, widths = (key * shape[1] + bands.index(rows.age)) * shape[2], np.diff(EDGES, append=EDGES[-1])

    def summed(days: pd.Series, weights: Floats | pd.Series) -> Floats:
        return np.bincount(line + piece_of(EDGES, days), weights, np.prod(shape)).reshape(shape).astype(float)

    def days_up_to(days: pd.Series) -> Floats:
        """Days in each piece, for claims followed from onset: all of those before their last, and part of that."""
        ending = summed(days, rows.claims)
        later = ending[..., ::-1].cumsum(axis=-1)[..., ::-1] - ending
        return later * widths + summed(days, rows.claims * days) - ending * EDGES

    exposure = days_up_to(rows["last"]) - days_up_to(rows.entry)
    found = []
    for cause in range(len(CAUSES)):
        cells = _cells(keys, summed(rows["last"] - 1, rows.claims * (rows.cause == cause)), exposure)
        found.append(_graduated(cells, bands, None if cause == DIED else tail) if cells.events.any() else None)
    none = {BOOK: np.zeros(shape[1:])}
    recent, pooled = (_joined([both[k] if both else none for both in found], bands) for k in range(2))
    return recent, pooled


def _joined(causes: Sequence[dict[Group, Floats]], bands: Bands) -> Exits:
    """The causes together, for each group that any of them tells apart."""
    apart = [Exits(bands, EDGES, cause) for cause in causes]
    groups = {group: None for cause in causes for group in cause}
    chances = {group: np.stack([cause.of(*group) for cause in apart], axis=-1) for group in crossed(groups)}
    return Exits(bands, EDGES, {g: possible(c) for g, c in chances.items()})


def _graduated(cells: _Cells, bands: Bands, tail: int | None) -> list[dict[Group, Floats]]:
    """One cause's chances by band and piece, for each group: in the recent years, and in all."""
    youngest, oldest, first = cells.band.min(), cells.band.max(), cells.piece.min()
    shape = (oldest - youngest + 1, len(EDGES) - first)
    place = np.ravel_multi_index((cells.band - youngest, cells.piece - first), shape)
    surface = Surface(_TIMES[:, first:], _SLOPES)

    def base(factor: Floats) -> tuple[Floats, Floats]:
        sums = (
            np.bincount(place, part, np.prod(shape)).reshape(shape).astype(float)
            for part in (cells.events, cells.exposure * factor)
        )
        rates = surface.graduate(*sums)
        return rates, rates.ravel()[place] * cells.exposure

    ages = np.array([*bands.starts[1:], bands.starts[-1] + _WIDTH]) - _WIDTH / 2
    terms = cells.terms(cells.female, cells.earlier, ages[cells.band], cells.piece)
    book = fit_with_base(cells.events, base, cells.segment, terms, _OF_BOOK, ())
    apart = (
        fit_with_base(cells.events, base, cells.segment, terms, _OF_BOOK, _OF_SEGMENTS) if cells.segment.any() else book
    )

    band, piece = np.indices((len(bands), len(EDGES))).reshape(2, -1)
    band, piece = band.clip(youngest, oldest), piece.clip(first)
    last_sure = len(EDGES) if tail is None else max(int(np.searchsorted(EDGES, tail)) - 1, 0)

    def chances(fit: CredibilityFit[Floats], segment: int | None, female: float, earlier: float) -> Floats:
        factor = fit.factor(cells.terms(female, earlier, ages[band], piece), segment)
        rates = (fit.base[band - youngest, piece - first] * factor).reshape(len(bands), -1)
        rates[:, last_sure:] = np.minimum.accumulate(rates[:, last_sure:], axis=1)
        return np.minimum(rates, 1)

    sexes = {(ANY, sex): float(k) for k, sex in enumerate(SEXES) if book.has(*_OF_BOOK[:2])}
    return [
        {group: chances(book, None, female, earlier) for group, female in ({BOOK: np.nan} | sexes).items()}
        | {group: chances(apart, *who, earlier) for group, who in cells.groups(apart).items()}
        for earlier in (0.0, np.nan)
    ]


def with_least_deaths(exits: Exits, forces: Floats, after: int) -> Exits:
    """Where claims die at all, they die after this day at least at these yearly forces, by attained age."""
    youngest = np.maximum(exits.bands.starts, np.array([last for _, last in exits.bands.ranges]) - _WIDTH)
    youngest[-1] = exits.bands.starts[-1]
    attained = np.minimum(youngest[:, None] + _WIDTH // 2 + exits.edges // 365, OLDEST_AGE)
    least = forces[attained] / DAYS_IN_YEAR * (exits.edges >= after)
    floor = np.eye(len(CAUSES))[DIED] * least[..., None]
    raised = {g: np.maximum(c, floor * (c.sum(axis=-1, keepdims=True) < 0.9)) for g, c in exits.chances.items()}
    return replace(exits, chances=raised) if exits.chances[BOOK][..., DIED].any() else exits


def blended_exits(
    table: Exits, rows: pd.DataFrame, together: Sequence[Sequence[int]], recent_from: int, weight: float
) -> tuple[Exits, Exits]:
    """The table times actual over expected, weighted by credibility: in the recent years, and in all.

    Each set of causes in `together` has one ratio for each segment and sex.
    """
    keys, key = _keys(rows, recent_from)
    expected = table.expected(rows)
    factors: list[dict[Group, Floats]] = [{}, {}]
    fits = []
    for causes in together:
        sums = (
            np.bincount(key, part).astype(float)[:, None, None]
            for part in (rows.claims * rows.cause.isin(causes), expected[:, causes].sum(axis=1))
        )
        cells = _cells(keys, *sums)
        fits.append((list(causes), _ratios(cells, weight) if cells.exposure.any() else [{BOOK: 1.0}] * 2))
    groups = crossed({*table.chances, *(group for _, ratios in fits for group in ratios[0])})
    for k, found in enumerate(factors):
        for group in groups:
            found[group] = np.ones(len(CAUSES))
            for causes, ratios in fits:
                found[group][causes] = ratios[k][nearest(ratios[k], *group)]
    recent, pooled = (
        replace(table, chances={g: possible(table.of(*g) * f) for g, f in found.items()}) for found in factors
    )
    return recent, pooled


def _ratios(cells: _Cells, weight: float) -> list[dict[Group, float]]:
    def base(factor: Floats) -> tuple[float, Floats]:
        ratio = credible_ratio(cells.events.sum(), float(cells.exposure @ factor), weight)
        return ratio, ratio * cells.exposure

    def terms(female: Floats | float, earlier: Floats | float) -> dict[str, Floats]:
        return cells.terms(female, earlier, np.zeros(np.size(female)), np.zeros(np.size(female), np.int64))

    def fitted(*of_segments: str) -> CredibilityFit[float]:
        covariates = terms(cells.female, cells.earlier)
        return fit_with_base(cells.events, base, cells.segment, covariates, ("sex", "earlier"), of_segments)

    book, apart = fitted(), fitted("level", "sex", "earlier")
    sexes = {(ANY, sex): float(k) for k, sex in enumerate(SEXES) if book.has("sex")}
    return [
        {
            group: book.base * book.factor(terms(female, earlier))[0]
            for group, female in ({BOOK: np.nan} | sexes).items()
        }
        | {g: apart.base * apart.factor(terms(female, earlier), s)[0] for g, (s, female) in cells.groups(apart).items()}
        for earlier in (0.0, np.nan)
    ]


def with_transfers(exits: Exits, rows: pd.DataFrame, among_exits: bool) -> Exits:
    """Chances without transfers, given as many for each recovery as the claims show in each year of claim.

    If they are `among_exits` they are taken out of the recoveries, and otherwise added.
    """
    years = np.rint(np.arange(5) * DAYS_IN_YEAR).astype(np.int64)
    exits, ended = exits.cut(years), rows[(rows.cause != DIED) & (rows.cause != CENSORED)]
    year = piece_of(years, ended["last"] - 1)
    moved, both = (np.bincount(year, ended.claims * part, len(years)) for part in (ended.cause == TRANSFERRED, 1))
    share = ((moved + moved.sum() / (both.sum() + 1)) / (both + 1))[piece_of(years, exits.edges)]
    change = np.outer(share, [-1, 0, 1]) if among_exits else np.outer(share / (1 - share), [0, 0, 1])
    return replace(exits, chances={group: possible(c + c[..., :1] * change) for group, c in exits.chances.items()})
