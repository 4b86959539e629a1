"""What single moves do to the full projection: a risk's step, a year's surprise, an action, or some more cash.

A response is measured on the figures from which the position follows: funds, each loss and volume, and each market
charge. They are close to linear in the moves. The SCR, tax, the tiers and the dividend are not, and the proxy computes
those by their own rules.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from orsaflow.core.curve import Array
from orsaflow.subjects.futures.in_full import RATES, Future, Projector
from orsaflow.subjects.futures.outcomes import Outcomes, funds_before_payouts, paid_out
from orsaflow.subjects.futures.paths import EVENTS, Changes, Driver, Paths, far_out
from orsaflow.subjects.outlook.projection import PlanYear
from orsaflow.subjects.outlook.settings import Action
from orsaflow.subjects.solvency.figures import Cash
from orsaflow.subjects.solvency.position import Solvency

FUNDS = "funds"
PAID_OUT = "paid_out"
PLANNED_PROFITS = "planned_profits"
LINEAR_MCR = "linear_mcr"
DEFAULT = "default"
PROVISIONS = "provisions."
"""How the name of each part of the provisions starts."""
PRICES = {"equity": "equity", "property": "property", "currency": "currency", "assets": "total"}
"""The scenario keys that multiply the value of holdings, each with the market charge that shows how much is held."""
_FAR = 0.97  # the quantile of a risk's moves in one direction at which it is tried
_SLIGHT = 0.03  # of the SCR. A risk that does less when it is far out is taken to be linear and steady
_MOST_SIZES = 4
_MOST_YEARS = 7  # in which a market is tried
_CASH = 0.02  # of the assets


class Move(Enum):
    """How a driver's changes come about."""

    LEVEL = "a lasting change from one level to another"
    RETURN = "a lasting change in a price, as a share of the last one"
    SURPRISE = "what a year had beyond what was expected of it"
    EVENT = "something that strikes once, as a year starts"


class Factor(NamedTuple):
    """One kind of move of one driver."""

    driver: Driver
    move: Move

    def sizes(self, paths: Paths) -> Array:
        """[future, year-end]. For a level, the level itself."""
        changes = paths.changes[self.driver]
        if self.move is Move.SURPRISE:
            return changes.surprises
        if self.move is Move.RETURN:
            before = 1 + np.pad(changes.expected[:, :-1], ((0, 0), (1, 0)))
            return np.asarray(np.divide(1 + changes.expected, before, out=np.ones_like(before), where=before > 0) - 1)
        return changes.expected

    def alone(self, year: int, size: float, years: int) -> Paths:
        """The future that has this one move, known at a year-end, and is otherwise the plan."""
        year_ends = np.arange(years + 1)[None]
        once = np.where(year_ends == year, size, 0.0)
        if self.move is Move.SURPRISE:
            changes = Changes(expected=np.zeros_like(once), experienced=once[:, 1:])
        else:
            changes = Changes.at_year_ends(once if self.move is Move.EVENT else once.cumsum(axis=1))
        return Paths(1, years, {self.driver: changes})


def factors_of(paths: Paths) -> Iterator[Factor]:
    """The moves that some futures have."""
    for driver, changes in paths.changes.items():
        if driver.risk in EVENTS:
            yield Factor(driver, Move.EVENT)
        elif changes.expected.any():
            yield Factor(driver, Move.RETURN if driver.risk in PRICES else Move.LEVEL)
        if changes.surprises.any():
            yield Factor(driver, Move.SURPRISE)


class Response(NamedTuple):
    """The `effects` [year of the move, size, year-end, figure] of a factor's move from nothing to each of `sizes`."""

    factor: Factor
    sizes: Array
    effects: Array

    def moves(self, paths: Paths) -> Array:
        """[future, year, size]: each year's move in some futures, as weights on the sizes that were tried."""
        sizes = self.factor.sizes(paths)
        weights = self.weights(sizes)
        if self.factor.move is Move.EVENT:  # a mass lapse takes its share of those that earlier ones have left
            weights[:, 1:] *= np.cumprod(1 - sizes, axis=1)[:, :-1, None]
        return np.diff(weights, axis=1, prepend=0) if self.factor.move is Move.LEVEL else weights

    def weights(self, sizes: Array) -> Array:
        """[..., size]: what each size that was tried counts for in others, on a smooth curve through them and 0.

        Beyond them the curve goes on straight. A price's is straight between them too, as reinvestment bends it at 0.
        """
        known = np.sort(np.append(self.sizes, 0.0))
        degree = 1 if self.factor.move is Move.RETURN else min(len(known) - 1, 2)
        curve = scipy.interpolate.make_interp_spline(known, np.eye(len(known))[:, known != 0], degree)
        within = sizes.clip(known[0], known[-1])
        return np.asarray((curve(within) + curve(within, 1) * (sizes - within)[..., None]) * (sizes != 0)[..., None])


@dataclass(frozen=True, eq=False)
class Prober:
    """Tries moves on an insurer's plan, one at a time."""

    projector: Projector

    @cached_property
    def _unmoved(self) -> Future:
        return self.projector.future()

    @cached_property
    def plan(self) -> list[PlanYear]:
        """Without any move."""
        return self._unmoved.project()

    @property
    def years(self) -> int:
        """Those of the plan."""
        return self.projector.plan.years

    @cached_property
    def names(self) -> list[str]:
        """Those of the figures, in their order."""
        return sorted({*_figures(self.plan), *(f"market.{name}" for name in PRICES.values())})

    def column(self, name: str) -> int:
        """A figure's place among them."""
        return self.names.index(name)

    @cached_property
    def planned(self) -> Array:
        """[year-end, figure]"""
        return self._figures_in(self._unmoved)

    def of_factor(self, factor: Factor, paths: Paths) -> Response:
        """A market is tried at each size in each year. A risk for which the business must be valued is tried less."""
        sizes = factor.sizes(paths)
        moves = np.diff(sizes, prepend=0) if factor.move is Move.LEVEL else sizes
        years = np.flatnonzero(moves.any(axis=0)).tolist()
        tried_sizes = self._sizes_to_try(factor, sizes)
        if self._needs_valuing(factor):
            return self._of_business_risk(factor, tried_sizes, years)
        tried_years = {*years[:: len(years) // _MOST_YEARS + 1], years[-1]}
        by_size = [{year: self._effect(factor, year, size) for year in tried_years} for size in tried_sizes]
        return Response(factor, tried_sizes, np.stack([_in_every_year(each, self.years) for each in by_size], axis=1))

    def _of_business_risk(self, factor: Factor, sizes: Array, years: Sequence[int]) -> Response:
        """Each size is tried in the first year in which it moves, and the largest in the last before the plan's end."""
        largest = sizes[np.argmax(abs(sizes))]
        first = years[0]
        moved = self.projector.future(factor.alone(first, largest, self.years))
        tried = {first: self._figures_in(moved) - self.planned}
        if self._is_slight(moved):
            return Response(factor, np.array([largest]), _in_every_year(tried, self.years)[:, None])
        if later := [year for year in years[1:] if year < self.years] or years[1:]:
            tried[later[-1]] = self._effect(factor, later[-1], largest)
        of_largest = _in_every_year(tried, self.years)
        by_size = []
        for size in sizes:
            # What is not in proportion to the largest size is taken to be the same in every year.
            own = tried[first] if size == largest else self._effect(factor, first, size)
            rest = own - tried[first] * size / largest
            by_size.append(of_largest * size / largest + _in_every_year({first: rest}, self.years))
        return Response(factor, sizes, np.stack(by_size, axis=1))

    def _effect(self, factor: Factor, year: int, size: float) -> Array:
        return self._figures_in(self.projector.future(factor.alone(year, size, self.years))) - self.planned

    def of_action(self, action: Action) -> Array:
        """[year in which it is taken, year-end, figure]: what its lasting steps do."""
        tried = {}
        for year in sorted({0, 1, max(self.years - 1, 1)}):
            certain = action.model_copy(update={"trigger": math.inf, "delay": year, "pass_dividend": False})
            tried[year] = self._figures_in(self._unmoved, {"": certain}) - self.planned
        return _in_every_year(tried, self.years)

    def of_cash(self) -> Array:
        """The same for each 1 that is kept in place of being paid out: what it earns, and what it adds to charges."""
        amount = _CASH * max(self.plan[0].solvency.assets, 0.0) or 1.0
        effects = self.of_action(Action(trigger=1, raise_capital=amount)) / amount
        effects[:, :, self.column(FUNDS)] -= np.triu(np.ones((self.years + 1, self.years + 1)))
        return effects

    def _sizes_to_try(self, factor: Factor, sizes: Array) -> Array:
        """All that it has, if they are few. Otherwise a far one each way, and for a market a near one too."""
        if len(distinct := np.unique(sizes[sizes != 0].round(12))) <= _MOST_SIZES:
            return distinct
        if factor.driver == RATES:
            return np.array(self.projector.rate_levels)
        shares = (1,) if self._needs_valuing(factor) else (0.5, 1)
        return np.array(sorted(share * size for size in far_out(sizes, _FAR) for share in shares))

    def _needs_valuing(self, factor: Factor) -> bool:
        return factor.driver.risk in self.projector.valued_risks

    def _is_slight(self, future: Future) -> bool:
        planned = Outcomes.of(self.plan)
        outcomes = Outcomes.of(future.project())
        change = abs(outcomes.own_funds - planned.own_funds) + abs(outcomes.scr - planned.scr)
        return bool((change < _SLIGHT * planned.scr).all())

    def _figures_in(self, future: Future, actions: Mapping[str, Action] | None = None) -> Array:
        """[year-end, figure]"""
        figures = _figures(future.project(actions))
        figures[PLANNED_PROFITS][0] = future.opening_profits
        return np.column_stack([figures.get(name, np.zeros(self.years + 1)) for name in self.names])


def _figures(years: Sequence[PlanYear]) -> dict[str, Array]:
    by_year = [
        {
            **position.liabilities.figures,
            **_provisions(position),
            **{f"market.{name}": charge for name, charge in position.supplied.market.items()},
            DEFAULT: position.supplied.default,
            LINEAR_MCR: position.liabilities.linear_mcr(position.rules),
            PLANNED_PROFITS: position.state.tax.planned_profits or 0.0,
        }
        for position in (year.solvency for year in years)
    ]
    figures = {name: np.array([each.get(name, 0.0) for each in by_year]) for name in set[str]().union(*by_year)}
    return figures | {FUNDS: funds_before_payouts(years), PAID_OUT: paid_out(years)}


def _provisions(position: Solvency) -> dict[str, float]:
    """The net technical provisions in their parts. Premiums are negative."""
    net = position.liabilities.net
    parts = {"risk_margin": position.liabilities.risk_margin}
    for heading, payments in net.book.net.cash._asdict().items():
        parts[heading] = float(Cash(**{heading: payments}).values(net.obligations.discount)[net.year])
    return {PROVISIONS + name: value for name, value in parts.items()}


def _in_every_year(tried: Mapping[int, Array], years: int) -> Array:
    """[year of the move, year-end, figure], from the effects of the same move in some years.

    At each time since the move, the effect is on the line between the years that were tried. Where a later trial
    reaches the plan's end, it goes on as the one before it does.
    """
    since_move: list[Array] = []
    for year, effect in sorted(tried.items()):
        own = np.pad(effect[year:], ((0, year), (0, 0)), mode="edge")
        if since_move:
            reach = years - year
            own[reach:] += since_move[-1][reach:] - since_move[-1][reach]
        since_move.append(own)
    line = scipy.interpolate.make_interp_spline(sorted(tried), since_move, min(len(tried) - 1, 1))
    effects = np.zeros((years + 1, *since_move[0].shape))
    for year in range(years + 1):
        effects[year, year:] = line(year)[: years + 1 - year]
    return effects
