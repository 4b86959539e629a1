"""The insurer's own models, as the laws of its underwriting risks."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from orsaflow.core.curve import Array, Curve
from orsaflow.subjects.futures.paths import Changes
from orsaflow.subjects.medical.indices import IndexModel, PremiumOutlook, premium_outlook
from orsaflow.subjects.medical.standard_formula import Book
from orsaflow.subjects.pmi.model import EVENTS, Draws, Model
from orsaflow.subjects.pmi.products import ratio
from orsaflow.subjects.shocks.predictive import Forecast, History


@dataclass(frozen=True, eq=False)
class Predictive:
    """Incidence or recovery, as the predictive model forecasts it from a `history` of actual and expected events.

    A year's true rate is drawn from the forecast, and its events from that rate. They join the history, and the new
    forecast for the next year is then taken to last. `planned` has the valuation's own rate in each year from the
    `coming_year`, on the scale of the expected events. A trend that is favourable today earns nothing.
    """

    history: History
    coming_year: float
    planned: Array
    rise_is_adverse: bool

    def draw(self, scores: Array, generator: np.random.Generator) -> Changes:
        """The events of a year hold its sampling noise."""
        count, years = scores.shape
        exposed = self.history.basis[-2:].max()  # the last year may not all be on file
        history = replace(self.history, events=self.history.events.repeat(count, axis=0))
        forecast = self.history.forecast(self.coming_year)
        expected = np.zeros((count, years + 1))
        experienced = np.zeros((count, years))
        for year in range(years):
            true_rate = history.scale * np.exp(_drawn(forecast, scores[:, year], generator))
            events = generator.poisson(exposed * true_rate)
            experienced[:, year] = events / exposed / self._measured_from(year) - 1

            history = History(
                np.append(history.years, self.coming_year + year),
                np.column_stack([history.events, events]),
                np.append(history.basis, exposed),
            )
            forecast = history.forecast(self.coming_year + year + 1)
            expected[:, year + 1] = history.scale * np.exp(forecast.mean) / self._measured_from(year + 1) - 1
        return Changes(expected, experienced)

    def _measured_from(self, year: int) -> float:
        """The valuation's rate, or today's forecast for that year if it is more favourable."""
        forecast = (self.history.scale * np.exp(self.history.forecast(self.coming_year + year).mean)).item()
        return float(min(forecast, self.planned[year]) if self.rise_is_adverse else max(forecast, self.planned[year]))


def _drawn(forecast: Forecast, scores: Array, generator: np.random.Generator) -> Array:
    """A log rate for each score, from one of the mixture's normals. One forecast may stand for all the futures."""
    below = forecast.weights.cumsum(axis=1) < generator.random((len(scores), 1))
    component = np.minimum(below.sum(axis=1), below.shape[1] - 1)
    future = np.arange(len(scores)) % len(forecast.weights)
    return np.asarray(forecast.means[future, component] + forecast.deviations[future, component] * scores)


@dataclass(frozen=True, eq=False)
class MedicalIndex:
    """Lifelong medical cover: costs follow the company's index, and premiums the clause on the market's.

    The change is that in the claims alone which costs the `book` as much as both indices' departures together.
    """

    model: IndexModel
    book: Book
    curve: Curve

    def draw(self, scores: Array, generator: np.random.Generator) -> Changes:
        """The scores drive the gap between the indices. A year's claims are at the level of its end."""
        tried = np.vstack([np.eye(2), -np.eye(2)])[:, None]
        slopes = np.subtract(*self._changes(tried)[:, 1].reshape(2, 2))
        expected = self._changes(_steered(generator.standard_normal((*scores.shape, 2)), slopes, scores))
        return Changes(expected, expected[:, 1:])

    def _changes(self, normals: Array) -> Array:
        """[future, year-end], from two independent normals for each future and year."""
        model = self.model
        count, years, _ = normals.shape
        of_company = normals[..., 0]
        of_market = model.rho * of_company + np.sqrt(1 - model.rho**2) * normals[..., 1]
        costs = np.ones(count)
        market = np.ones(count)
        premiums = np.ones(count)
        expected = np.zeros((count, years + 1))
        for year in range(1, years + 1):
            growth = model.delta_c + model.sigma_c * of_company[:, year - 1]
            costs = costs + growth if model.form == "additive" else costs * (1 + growth)
            start = market if model.form == "additive" else np.ones(count)
            market = model.next_level(start, of_market[:, year - 1])
            premiums = premiums * model.clause.revaluation(market / start - 1)
            expected[:, year] = self._mismatch(year, costs, market, premiums)
        return expected

    @cached_property
    def _outlook(self) -> PremiumOutlook:
        return premium_outlook(self.model, self.book.basis.years)

    def _mismatch(self, year: int, costs: Array, market: Array, premiums: Array) -> Array:
        """(the rise in the value of claims - that in the value of premiums) / the value of claims, from a year-end."""
        book = self.book
        flows = book.cash_flows()
        discount = self.curve.discount(np.arange(book.basis.years + 1.0))
        claims_due = (flows["medical"] * discount)[year:]
        premiums_due = (-flows["premium"] * discount * (1 - book.terms.expense_share))[year:]
        if not claims_due.sum():
            return np.zeros(len(costs))
        per_unit_of_index = claims_due @ (self.model.cost_response(len(claims_due)) / book.cost_index[year:])
        more_claims = per_unit_of_index * (costs - book.cost_index[year])

        at_todays_prices = ratio(premiums_due, book.premium_index[year:])
        by_level = self._outlook.on_grid[:, : len(premiums_due)] @ at_todays_prices
        more_premiums = premiums * np.interp(market, self._outlook.levels, by_level) - premiums_due.sum()
        return np.asarray(np.maximum((more_claims - more_premiums) / claims_due.sum(), -1.0))


@dataclass(frozen=True, eq=False)
class PmiResults:
    """Yearly medical cover: each year's shortfall of the PMI `model`'s result from its plan, as a share of claims.

    So all of that model's risks strike as claims. Any stop loss is left to the projection.
    """

    model: Model

    def draw(self, scores: Array, generator: np.random.Generator) -> Changes:
        """The scores drive the model's normal risks, but not its cycle or its events. Years beyond its horizon start
        it afresh."""
        count, years = scores.shape
        horizon = self.model.book.years
        shortfalls = []
        for first in range(0, years, horizon):
            draws = Draws.of(generator, horizon, count)
            given = scores[:, first : first + horizon]
            normals = draws.normal[: given.shape[1]].transpose(2, 0, 1)
            normals[:] = _steered(normals, self._slopes(draws.normal.shape[1]), given)
            shortfalls.append(self._shortfalls(draws))
        return Changes(np.zeros((count, years + 1)), np.maximum(np.concatenate(shortfalls)[:years].T, -1.0))

    def _shortfalls(self, draws: Draws) -> Array:
        """[year, future]"""
        model = replace(self.model, stop_losses=())
        as_planned = model.with_risks(model.settings.risks.only(["new_business"]))
        return ratio(as_planned.results(draws) - model.results(draws), model.book.net_claims[1:].sum(axis=1)[:, None])

    def _slopes(self, normals: int) -> Array:
        """What each of the normals adds to the first year's shortfall, without any event."""
        horizon = self.model.book.years
        one_at_a_time = np.tile(np.eye(normals, normals + 1), (horizon, 1, 1))
        tried = Draws(one_at_a_time, np.ones((horizon, len(EVENTS), normals + 1)), np.zeros(normals + 1))
        *moved, unmoved = self._shortfalls(tried)[0]
        return np.array(moved) - float(unmoved)


def _steered(normals: Array, slopes: Array, scores: Array) -> Array:
    """Independent normals [future, year, normal], whose part along the `slopes` of a loss is replaced by the scores.

    They stay independent and standard, and the loss then moves with the scores.
    """
    if not slopes.any():
        return normals
    direction = slopes / np.linalg.norm(slopes)
    return np.asarray(normals + (scores - normals @ direction)[..., None] * direction)
