"""The seven model products and the individual base, valued on the projected rates."""

from functools import partial

import numpy as np
import pandas as pd

from orsaflow.core.curve import Array, Curve
from orsaflow.core.errors import NotEnoughDataError
from orsaflow.core.messages import Note
from orsaflow.engine.context import Context
from orsaflow.subjects.trend.book import Book, Outlook, product_book
from orsaflow.subjects.trend.multistate.chain import PRODUCTS, TRANSITIONS
from orsaflow.subjects.trend.panel import Panel
from orsaflow.subjects.trend.portfolio import crossed, grouped_query, portfolio_book, yearly_cover
from orsaflow.subjects.trend.queries.fits import ADOPTED, cells_of, gaps_text
from orsaflow.subjects.trend.queries.panels import TRANSFER
from orsaflow.subjects.trend.random_walk import Projection, years_since
from orsaflow.subjects.valuation.queries import in_force
from orsaflow.subjects.valuation.queries.terms import lapse_force, terms_of

BOOK_SETTINGS = ("valuation_date", "trend.ages", "trend.entry_age", "trend.term", "trend.technical_rate", "trend.walk")
_TRANSFERS_A_YEAR = 20  # ages are pooled until they average this many


def write_products(ctx: Context) -> None:
    """Write the model products with their reserves, and the portfolio with its cover."""
    settings, (book, premiums) = ctx.study.trend, model_products(ctx)
    terms = {"entry_age": settings.entry_age, "term": settings.term, "technical_rate": settings.technical_rate}
    rows = [
        terms | {"product": name, "title": PRODUCTS[name].title, "premium": premium, "reserve": reserve}
        for name, premium, reserve in zip(PRODUCTS, premiums, book.value.round(6) + 0.0, strict=True)
    ]
    write_reserves(ctx, book)
    note_ages(ctx, "model products", settings.entry_age, settings.entry_age + settings.term - 1)
    if len(points := contracts(ctx)):
        ctx.write("trend_cover", cover := cover_of(ctx, points))
        book, rate = portfolio(ctx, cover), np.nan if ctx.has("curve") else settings.technical_rate
        row = {"product": "portfolio", "title": "Contracts in force", "term": book.years, "technical_rate": rate}
        rows.append(row | {"premium": (points.premium + points.waived_premium).sum(), "reserve": book.value[0]})
        note_ages(ctx, "contracts", points.age.min() // 12, (points.age + points.months - 1).max() // 12)
    ctx.write("trend_products", pd.DataFrame(rows))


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
        if ctx.study.trend.walk == "state_space":
            steps = ctx.query("FROM trend_measured_loadings WHERE transition = ? ORDER BY age", [name])
            loadings[..., number] = np.interp(ages, steps.age, steps.loading)
    transfer: Array | float = 0.0
    if (cells := cells_of(ctx, TRANSFER)).events.sum():
        panel = Panel.from_cells(cells).pooled(_TRANSFERS_A_YEAR)
        transfer = np.interp(ages, panel.ages, panel.events.sum(axis=1) / panel.exposure.sum(axis=1))
    return Outlook(forces, loadings, transfer, lapse)


def require_fits(ctx: Context) -> None:
    """Skip the stage unless all four transitions have a trend."""
    gaps = ctx.query("FROM trend_gaps WHERE method = ?", [ctx.study.trend.method])
    permanent = ctx.value("SELECT sum(events) = 0 FROM transition_panels WHERE transition = 'disabled_active'")
    if permanent:
        gaps = gaps[gaps.transition != "disabled_active"]
    if len(gaps):
        raise NotEnoughDataError(f"reserves need all four transitions. {gaps_text(gaps.values)}")
    if permanent:
        ctx.note(
            "fallback",
            Note(
                "trend.no_recovery", "The data hold no recovery, so the trend model takes disability to be permanent."
            ),
        )
    latest = ctx.query(f"SELECT transition, max(year) AS year FROM trend_index {ADOPTED} GROUP BY ALL ORDER BY ALL")
    for name, year in latest.values:
        if (gap := years_since(int(year), ctx.study.valuation_date)) >= 1:
            ctx.note(
                "warning",
                Note(
                    "trend.data_end_early",
                    "The data of {transition} end with {year}. Its drift carries it over the {gap:significant.3} years "
                    "since, and the VaR leaves out their uncertainty.",
                    transition=name,
                    year=year,
                    gap=gap,
                ),
            )


def write_reserves(ctx: Context, book: Book) -> None:
    """Write the products' reserves, probabilities and sums at risk."""
    model, chain, years = book.model(), book.chain, range(book.years + 1)
    reserves = model.reserves(book.payments)[:, 0]
    probabilities = np.broadcast_to(model.probabilities()[0, :, 0], reserves.shape)
    transitions, at_risk = ["_".join(pair) for pair in chain.transitions], model.sums_at_risk(book.payments)
    states = crossed(product=book.products, year=years, state=chain.states)
    moves = crossed(product=book.products, year=years[1:], transition=transitions)
    ctx.write("trend_states", states.assign(probability=probabilities.ravel(), reserve=reserves.ravel()))
    ctx.write("trend_sums_at_risk", moves.assign(amount=at_risk.ravel()))


def contracts(ctx: Context) -> pd.DataFrame:
    """The valuation's model points. Where it could not run, the contracts are grouped here."""
    if ctx.has("model_points"):
        points = ctx.query("FROM model_points WHERE business = 'contracts'")
    elif ctx.has("individuals"):
        rows = in_force.contracts(ctx.study.valuation_date, terms_of(ctx.study))
        points = ctx.query(grouped_query(rows))
    else:
        ctx.note(
            "info",
            Note(
                "trend.no_portfolio",
                "Trend risk is measured for the model products alone. Add inputs.individuals for the portfolio.",
            ),
        )
        return pd.DataFrame()
    points = points[points.months > 0]
    if not points[["disability", "death", "instalment", "survival"]].to_numpy().any():
        ctx.note(
            "warning",
            Note(
                "trend.no_benefits",
                "No contract in force has a benefit, so trend risk is measured for the model products alone.",
            ),
        )
        return pd.DataFrame()
    return points


def cover_of(ctx: Context, points: pd.DataFrame) -> pd.DataFrame:
    """The table `trend_cover` of some model points."""
    settings, rate = ctx.study.valuation, ctx.study.trend.technical_rate
    if not ctx.has("curve"):
        ctx.note(
            "fallback",
            Note(
                "trend.no_curve",
                "There is no curve, so the portfolio's trend risk is discounted at {rate:percent.2}.",
                rate=rate,
            ),
        )
    if (lapse := lapse_force(ctx)) is None:
        ctx.note(
            "fallback",
            Note(
                "trend.no_lapses",
                "No lapse is recorded and valuation.lapse_rate is not set, so trend risk assumes none.",
            ),
        )
    if terms := _terms_left_out(ctx):
        ctx.note(
            "fallback",
            Note(
                "trend.terms_left_out",
                "Trend risk leaves out {terms:and}, so the portfolio's VaR is a rough guide. Of its figures, only the "
                "correlation reaches the own view.",
                terms=terms,
            ),
        )
    curve = Curve.from_frame(ctx.frame("curve")) if ctx.has("curve") else Curve.flat(rate)
    return yearly_cover(points, curve, settings.expenses, lapse or 0.0)


def _terms_left_out(ctx: Context) -> list[str]:
    """The products' terms that a Markov model with one basis for all cannot hold."""
    block = ctx.study.valuation
    found = []
    for terms in [block, *map(block.of, ctx.study.products.values())]:
        found += ["the limit on a claim's length"] * bool(terms.benefit_months)
        found += ["the indexation of benefits"] * bool(terms.indexation)
        found += ["benefits paid after a contract's renewal date"] * (terms.boundary == "renewal")
        found += ["the rise of premiums with age"] * (terms.premium_follows == "age")
        found += ["the payment of premiums in advance"] * bool(terms.premium_frequency)
        found += ["the growth of cover"] * bool(terms.cover_growth)
        differs = (terms.expenses, terms.lapse_rate) != (block.expenses, block.lapse_rate)
        found += ["the lapses of the early policy years"] * (np.size(terms.lapse_rate or 0.0) > 1)
        found += ["each product's own expenses and lapses"] * differs
    return list(dict.fromkeys(found))


def note_ages(ctx: Context, what: str, youngest: float, oldest: float) -> None:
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
            Note(
                "trend.ages_beyond_fit",
                "The {what} run from age {youngest:count} to {oldest:count}, and the trends are fitted from {low} to "
                "{high} (trend.ages). Beyond those ages, log rates go on at the slope of the nearest ten years of age.",
                what=what,
                youngest=youngest,
                oldest=oldest,
                low=low,
                high=high,
            ),
        )
