"""Trends in the transitions, their random walk, and the capital that they call for."""

import pandas as pd

from orsaflow.core.errors import NotEnoughDataError
from orsaflow.core.messages import Note
from orsaflow.core.rules import rule_set
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.subjects.trend.queries import books, capital, fits, walk
from orsaflow.subjects.trend.queries.panels import given_and_derived

_OBSERVED = ("valuation_date", "first_year", "claim_ages")


@stage(*_OBSERVED, "experience.reporting_lag_months", "experience.deferred_days", "products", "trend.min_years")
def transition_panels(ctx: Context) -> None:
    """Count each transition's events and exposure by age and year."""
    given, derived = given_and_derived(ctx)
    panels = [
        cells.assign(transition=name, source=source)
        for source, found in (("file", given), ("bases", derived))
        for name, cells in found.items()
        if len(cells)
    ]
    if not panels:
        raise NotEnoughDataError("no transition has exposure in a whole calendar year up to the valuation date")
    ctx.write("transition_panels", pd.concat(panels).sort_values(["transition", "age", "year"]))
    if given and derived:
        ctx.note(
            "info",
            Note(
                "trend.file_replaces_bases",
                "The transitions file replaces the bases for {transitions:and}.",
                transitions=list(given),
            ),
        )


@stage("trend.method", "trend.ages", "trend.min_events")
def trend_fit(ctx: Context) -> None:
    """Fit each transition's trend by Hyndman-Ullah, classic Lee-Carter and Poisson Lee-Carter."""
    fitted, gaps = fits.fit_transitions(ctx)
    ctx.write("trend_gaps", pd.DataFrame(gaps, columns=["transition", "method", "reason"]))
    if not fitted:
        raise NotEnoughDataError(fits.gaps_text(gaps))
    ctx.write("trend_fit", pd.DataFrame([fits.summary(ctx, *key, fit) for key, fit in fitted.items()]))
    for table, rows in (("trend_ages", fits.by_age), ("trend_index", fits.by_year)):
        ctx.write(table, pd.concat(rows(fit).assign(transition=t, method=m) for (t, m), fit in fitted.items()))
    fits.write_measurements(ctx, {t: fit for (t, m), fit in fitted.items() if m == ctx.study.trend.method})


@stage("trend.method", "trend.min_years", "trend.walk")
def trend_dynamics(ctx: Context) -> None:
    """Estimate the indices' random walk with drift, with and without sampling noise; test and forecast it."""
    walk.write_tests(ctx, walk.write_walk(ctx).residuals)


@stage(*books.BOOK_SETTINGS, "trend.method", "valuation", "products", "experience.deferred_days")
def trend_reserves(ctx: Context) -> None:
    """Price the seven model products, and value the individual base, in the Markov model."""
    books.require_fits(ctx)
    books.write_products(ctx)


@stage(*books.BOOK_SETTINGS, "trend.paths", "seed", "rules.set")
def trend_capital(ctx: Context) -> None:
    """Compute the VaR of trend risk by four methods, and the correlations that it implies."""
    valued = [books.model_products(ctx)[0]]
    if ctx.has("trend_cover"):
        valued.append(books.portfolio(ctx, ctx.frame("trend_cover")))
    linear = capital.write_var(ctx, valued)
    capital.write_parts(ctx, linear)
    capital.write_dependence(ctx, rule_set(ctx.study.valuation_date, ctx.study.rules))
    ctx.write("trend_qis5", pd.concat(capital.qis5(book, linear) for book in valued))
