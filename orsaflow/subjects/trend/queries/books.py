"""The seven model products and the individual base, valued on the projected rates."""

from functools import partial

import numpy as np
import pandas as pd

from orsaflow.actuarial.multistate.chain import Array
from orsaflow.actuarial.multistate.products import PRODUCTS, TRANSITIONS
from orsaflow.actuarial.solvency.curve import Curve
from orsaflow.actuarial.trend.book import Book, Outlook, product_book
from orsaflow.actuarial.trend.panel import Panel
from orsaflow.actuarial.trend.portfolio import grouped_query, portfolio_book, yearly_cover
from orsaflow.actuarial.trend.projection import Projection, years_since
from orsaflow.actuarial.valuation import in_force
from orsaflow.actuarial.valuation.basis import Expenses
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.errors import NotEnoughDataError
from orsaflow.tasks.book import lapse_force
from orsaflow.tasks.transition_panels import TRANSFER
from orsaflow.tasks.trend import ADOPTED, cells_of, gaps_text

BOOK_SETTINGS = ("valuation_date", "trend.ages", "trend.entry_age", "trend.term", "trend.technical_rate")
_TRANSFERS_A_YEAR = 20  # ages are pooled until they average this many


@stage(*BOOK_SETTINGS, "trend.method", "valuation")
def trend_reserves(ctx: Context) -> None:
    """Price the seven model products, and value the individual base, in the Markov model."""
    _require_fits(ctx)
    settings = ctx.study.trend
    book, premiums = model_products(ctx)
    products = pd.DataFrame({"product": list(PRODUCTS), "title": [product.title for product in PRODUCTS.values()]})
    products = products.assign(entry_age=settings.entry_age, term=settings.term, technical_rate=settings.technical_rate)
    products = products.assign(premium=premiums, reserve=book.value().round(6) + 0.0)
    _write_reserves(ctx, book)
    _note_ages(ctx, "model products", settings.entry_age, settings.entry_age + settings.term - 1)
    if len(points := _contracts(ctx)):
        cover = _cover(ctx, points)
        ctx.write("trend_cover", cover)
        products = pd.concat([products, pd.DataFrame([_portfolio_row(ctx, points, portfolio(ctx, cover))])])
        _note_ages(ctx, "contracts", points.age.min() // 12, (points.age + points.months - 1).max() // 12)
    ctx.write("trend_products", products)


def _portfolio_row(ctx: Context, points: pd.DataFrame, book: Book) -> dict[str, object]:
    return {
        "product": "portfolio",
        "title": "Contracts in force",
        "term": book.years,
        "technical_rate": np.nan if ctx.has("curve") else ctx.study.trend.technical_rate,
        "premium": (points.premium + points.waived_premium).sum(),
        "reserve": book.value()[0],
    }


def model_products(ctx: Context) -> tuple[Book, Array]:
    """The seven products and their premiums, for a stage that declares BOOK_SETTINGS."""
    settings = ctx.study.trend
    return product_book(_outlook(ctx, np.array([settings.entry_age]), settings.term), settings.technical_rate)


def portfolio(ctx: Context, cover: pd.DataFrame) -> Book:
    """The contracts in force, from the table `trend_cover`."""
    return portfolio_book(cover, partial(_outlook, ctx))


def _outlook(ctx: Context, opening_ages: Array, years: int, lapse: float = 0.0) -> Outlook:
    ages = opening_ages[:, None] + np.arange(years, dtype=float)
    forces, loadings = np.zeros((2, *ages.shape, len(TRANSITIONS)))
    fitted = ctx.query(
        """SELECT transition, age, level + loading * index AS log_rate, loading, drift, year
        FROM trend_ages JOIN trend_index USING (transition, method) JOIN trend_fit USING (transition, method)
        WHERE adopted AND year = last_year ORDER BY age"""
    )
    for name, rows in fitted.groupby("transition"):
        fitted_ages, log_rates, loading = rows[["age", "log_rate", "loading"]].to_numpy().T
        trend = Projection(fitted_ages, log_rates, loading, rows.drift.iloc[0], int(rows.year.iloc[0]))
        number = TRANSITIONS.index(name)
        forces[..., number], loadings[..., number] = trend.along(ages, ctx.study.valuation_date)
    transfer: Array | float = 0.0
    if (cells := cells_of(ctx, TRANSFER)).events.sum():
        panel = Panel.from_cells(cells).pooled(_TRANSFERS_A_YEAR)
        transfer = np.interp(ages, panel.ages, panel.events.sum(axis=1) / panel.exposure.sum(axis=1))
    return Outlook(forces, loadings, transfer, lapse)


def _require_fits(ctx: Context) -> None:
    gaps = ctx.query("FROM trend_gaps WHERE method = ?", [ctx.study.trend.method])
    permanent = ctx.value("SELECT sum(events) = 0 FROM transition_panels WHERE transition = 'disabled_active'")
    if permanent:
        gaps = gaps[gaps.transition != "disabled_active"]
    if len(gaps):
        raise NotEnoughDataError(f"reserves need all four transitions. {gaps_text(gaps.values)}")
    if permanent:
        ctx.note("fallback", "The data hold no recovery, so the trend model takes disability to be permanent.")
    latest = ctx.query(f"SELECT transition, max(year) AS year FROM trend_index {ADOPTED} GROUP BY ALL ORDER BY ALL")
    for name, year in latest.values:
        if (gap := years_since(int(year), ctx.study.valuation_date)) >= 1:
            ctx.note(
                "warning",
                f"The data of {name} end with {year}. Its drift carries it over the {gap:.3g} years since, and the VaR "
                "leaves out their uncertainty.",
            )


def _write_reserves(ctx: Context, book: Book) -> None:
    model, chain, years = book.model(), book.chain, range(book.years + 1)
    reserves = model.reserves(book.payments)[:, 0]
    probabilities = np.broadcast_to(model.probabilities()[0, :, 0], reserves.shape)
    keys = pd.MultiIndex.from_product([book.products, years, chain.states], names=["product", "year", "state"])
    ctx.write(
        "trend_states", keys.to_frame(index=False).assign(probability=probabilities.ravel(), reserve=reserves.ravel())
    )
    transitions = ["_".join(transition) for transition in chain.transitions]
    keys = pd.MultiIndex.from_product([book.products, years[1:], transitions], names=["product", "year", "transition"])
    ctx.write("trend_sums_at_risk", keys.to_frame(index=False).assign(amount=model.sums_at_risk(book.payments).ravel()))


def _contracts(ctx: Context) -> pd.DataFrame:
    """The valuation's model points. Where it could not run, the contracts are grouped here."""
    if ctx.has("model_points"):
        points = ctx.query("FROM model_points WHERE business = 'contracts'")
    elif ctx.has("individuals"):
        settings = ctx.study.valuation
        rows = in_force.contracts(ctx.study.valuation_date, settings.cover_end_age, settings.premium_waiver)
        points = ctx.query(grouped_query(rows))
    else:
        ctx.note(
            "info", "Trend risk is measured for the model products alone. Add inputs.individuals for the portfolio."
        )
        return pd.DataFrame()
    points = points[points.months > 0]
    if not points[["disability", "death", "instalment", "survival"]].to_numpy().any():
        ctx.note(
            "warning", "No contract in force has a benefit, so trend risk is measured for the model products alone."
        )
        return pd.DataFrame()
    return points


def _cover(ctx: Context, points: pd.DataFrame) -> pd.DataFrame:
    settings, rate = ctx.study.valuation, ctx.study.trend.technical_rate
    if not ctx.has("curve"):
        ctx.note("fallback", f"There is no curve, so the portfolio's trend risk is discounted at {rate:.2%}.")
    if (lapse := lapse_force(ctx)) is None:
        ctx.note("fallback", "No lapse is recorded and valuation.lapse_rate is not set, so trend risk assumes none.")
    curve = Curve.from_frame(ctx.frame("curve")) if ctx.has("curve") else Curve.flat(rate)
    return yearly_cover(points, curve, Expenses(**settings.expenses.model_dump()), lapse or 0.0)


def _note_ages(ctx: Context, what: str, youngest: float, oldest: float) -> None:
    """Tell where ages pass those that every fit covers."""
    low, high = ctx.db.execute(
        """SELECT greatest(max(low), $1), least(min(high), $2) FROM (
            SELECT min(age) AS low, max(coalesce(age_to, 999)) AS high FROM transition_panels
            WHERE exposure > 0 AND transition IN (SELECT transition FROM trend_fit) GROUP BY transition)""",
        list(ctx.study.trend.ages),
    ).fetchall()[0]
    if youngest < low or oldest > high:
        ctx.note(
            "fallback",
            f"The {what} run from age {youngest:.0f} to {oldest:.0f}, and the trends are fitted from {low} to {high} "
            "(trend.ages). Beyond those ages, log rates go on at the slope of the nearest ten years of age.",
        )
