"""Fit the transitions' trends, and the random walk of their indices."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from orsaflow.actuarial.experience.remarks import listed, span
from orsaflow.actuarial.multistate.products import TRANSITIONS
from orsaflow.actuarial.trend.capital import correlations
from orsaflow.actuarial.trend.fit import Fit, noise_dominates
from orsaflow.actuarial.trend.hyndman_ullah import hyndman_ullah
from orsaflow.actuarial.trend.lee_carter import lee_carter, poisson_lee_carter
from orsaflow.actuarial.trend.panel import Panel
from orsaflow.actuarial.trend.random_walk import diagnostics, fan, random_walk
from orsaflow.engine.context import Context, Level
from orsaflow.engine.stage import stage
from orsaflow.errors import NotEnoughDataError

METHODS = {"hyndman_ullah": hyndman_ullah, "lee_carter": lee_carter, "poisson": poisson_lee_carter}
ADOPTED = "SEMI JOIN (FROM trend_fit WHERE adopted) USING (transition, method)"
_FORECAST_YEARS = 20
_SIGNIFICANCE = 0.05
_NO_DATA = {
    "active_disabled": "inputs.claims with inputs.classes",
    "active_dead": "death claims in inputs.claims, with inputs.classes",
    "disabled_active": "claims with the outcome recovered",
    "disabled_dead": "claims with the outcome died",
}


def cells_of(ctx: Context, transition: str) -> pd.DataFrame:
    """A transition's cells at the ages to fit. The stage must declare trend.ages."""
    youngest, oldest = ctx.study.trend.ages
    return ctx.query(
        "FROM transition_panels WHERE transition = ? AND age <= ? AND coalesce(age_to >= ?, true) ORDER BY age, year",
        [transition, oldest, youngest],
    )


@stage("trend.method", "trend.ages", "trend.min_events")
def trend_fit(ctx: Context) -> None:
    """Fit each transition's trend by Hyndman-Ullah, classic Lee-Carter and Poisson Lee-Carter."""
    fits, gaps = {}, []
    for transition in TRANSITIONS:
        try:
            panel = _panel(ctx, transition)
        except NotEnoughDataError as reason:
            gaps += [(transition, method, str(reason)) for method in METHODS]
            continue
        for method, fit in METHODS.items():
            try:
                fits[transition, method] = fit(panel)
            except NotEnoughDataError as reason:
                gaps.append(
                    (transition, method, f"{reason}; raise trend.min_events, or change trend.ages or the method")
                )
                level: Level = "warning" if method == ctx.study.trend.method else "info"
                ctx.note(level, f"There is no {method} fit of {transition}: {gaps[-1][2]}.")
    ctx.write("trend_gaps", pd.DataFrame(gaps, columns=["transition", "method", "reason"]))
    if not fits:
        raise NotEnoughDataError(gaps_text(gaps))
    ctx.write("trend_fit", pd.DataFrame([_summary(ctx, *key, fit) for key, fit in fits.items()]))
    for table, rows in (("trend_ages", _ages), ("trend_index", _years)):
        ctx.write(table, pd.concat(rows(fit).assign(transition=t, method=m) for (t, m), fit in fits.items()))


def gaps_text(gaps: Any) -> str:
    """Rows of `trend_gaps`, as one reason for each transition."""
    reasons = {transition: reason for transition, _, reason in gaps}
    return ". ".join(f"No trend is fitted for {transition}: {reason}" for transition, reason in reasons.items())


def _panel(ctx: Context, transition: str) -> Panel:
    cells, (youngest, oldest) = cells_of(ctx, transition), ctx.study.trend.ages
    if not cells.events.sum():
        if ctx.value("SELECT sum(events) FROM transition_panels WHERE transition = ?", [transition]):
            raise NotEnoughDataError(f"it has no event at ages {youngest} to {oldest}; change trend.ages")
        raise NotEnoughDataError(f"it has no events, which need {_NO_DATA[transition]}, or rows in inputs.transitions")
    panel = Panel.from_cells(cells)
    if (yearly := panel.events.sum(axis=0).mean()) < ctx.study.trend.min_events:
        raise NotEnoughDataError(
            f"ages {youngest} to {oldest} together have {yearly:.2g} events a year from {panel.years[0]} to "
            f"{panel.years[-1]}, fewer than trend.min_events; give a larger population's in inputs.transitions"
        )
    pooled = panel.pooled(ctx.study.trend.min_events)
    if len(pooled.ages) < len(panel.ages):
        ctx.note(
            "info",
            f"The {len(panel.ages)} ages or bands of {transition} are pooled into {len(pooled.ages)}, to average "
            f"{ctx.study.trend.min_events:g} events a year in each (trend.min_events).",
        )
    if not pooled.observed.all():
        missing = pooled.name_cells(~pooled.observed)
        ctx.note("fallback", f"{transition} has no exposure at {missing}. Each fit fills these cells from the others.")
    return pooled


def _summary(ctx: Context, transition: str, method: str, fit: Fit) -> dict[str, Any]:
    years, adopted = fit.panel.years, method == ctx.study.trend.method
    walk = random_walk(years[fit.regular], fit.index[fit.regular, None])
    if adopted:
        _note_fit(ctx, transition, fit, walk.volatility[0])
    explained = [np.nan] * 3 if fit.explained is None else fit.explained
    return dict(zip(("explained", "explained_by_two", "explained_by_three"), explained, strict=True)) | {
        "transition": transition,
        "method": method,
        "adopted": adopted,
        "deviance": fit.deviance,
        "drift": walk.drift[0],
        "volatility": walk.volatility[0],
        "noise": fit.noise,
        "mean_loading": fit.mean_loading,
        "first_year": years[0],
        "last_year": years[-1],
        "age_groups": len(fit.level),
        "events": fit.panel.events.sum(),
    }


def _note_fit(ctx: Context, transition: str, fit: Fit, volatility: float) -> None:
    ctx.note("fallback", *(f"In the trend of {transition}, {fallback}." for fallback in fit.fallbacks))
    if not fit.regular.all():
        ctx.note(
            "warning",
            f"The robust fit of {transition} takes {listed(fit.panel.years[~fit.regular])} for a passing shock, which "
            "adds nothing to its volatility or to the VaR. The other two methods keep every year.",
        )
    if leaps := fit.leaps:
        moves = listed(f"{change:+.0%} in {year}" for year, change in leaps.items())
        last = (
            " The projection starts from that last year. If its events are not all reported yet, set "
            "experience.reporting_lag_months, or take the year out of inputs.transitions."
        )
        ctx.note(
            "warning",
            f"The rate of {transition} moves by {moves}, far more than in other years. The trend takes this for real, "
            f"in its drift and its volatility.{last * (int(fit.panel.years[-1]) in leaps)}",
        )
    if noise_dominates(fit.noise, volatility):
        _note_noise(
            ctx, transition, volatility, fit.noise, f"with {fit.panel.events.sum(axis=0).mean():,.0f} events a year"
        )


def _note_noise(ctx: Context, transition: str, volatility: float, noise: float, setting: str) -> None:
    ctx.note(
        "warning",
        f"Sampling noise is likely to dominate the volatility of {transition}: {setting}, the fit finds "
        f"{volatility:.3g}, and would find {noise:.3g} in noise alone. Its VaR and its correlations are then "
        "unreliable. Give a larger population's figures in inputs.transitions.",
    )


def _ages(fit: Fit) -> pd.DataFrame:
    bands = [fit.panel.label(group) for group in range(len(fit.level))]
    return pd.DataFrame({"band": bands, "age": fit.panel.ages, "level": fit.level, "loading": fit.loading})


def _years(fit: Fit) -> pd.DataFrame:
    rates = dict(zip(("fitted_rate", "observed_rate"), fit.overall_rates, strict=True))
    return pd.DataFrame({"year": fit.panel.years, "index": fit.index, "outlying": ~fit.regular} | rates)


@stage("trend.method", "trend.min_years")
def trend_dynamics(ctx: Context) -> None:
    """Estimate the indices' random walk with drift, test it, and forecast it."""
    fits = ctx.query("FROM trend_fit WHERE adopted").set_index("transition")
    if fits.empty:
        raise NotEnoughDataError(
            gaps_text(ctx.query("FROM trend_gaps WHERE method = ?", [ctx.study.trend.method]).values)
        )
    history = ctx.query(f"FROM trend_index {ADOPTED} ORDER BY year")
    names = list(fits.index)
    shared = history.pivot(index="year", columns="transition", values="index")[names].dropna()
    if len(shared) < ctx.study.trend.min_years:
        periods = listed(f"{name} {span(range(fit.first_year, fit.last_year + 1))}" for name, fit in fits.iterrows())
        raise NotEnoughDataError(
            f"the transitions share {len(shared)} years ({periods}), and their covariance needs "
            f"{ctx.study.trend.min_years} (trend.min_years). Give a longer history in inputs.transitions"
        )
    regular = shared.drop(history.year[history.outlying], errors="ignore")
    walk = random_walk(regular.index.to_numpy(), regular.to_numpy())
    pairs = pd.DataFrame(product(names, names), columns=["transition", "other"])
    ctx.write(
        "trend_covariance",
        pairs.assign(covariance=walk.covariance.ravel(), correlation=correlations(walk.covariance).ravel()),
    )
    summary = pd.DataFrame({"drift": fits.drift, "volatility": walk.volatility})
    noisy = noise_dominates(fits.noise, fits.volatility)
    for name in fits.index[noise_dominates(fits.noise, summary.volatility) & ~noisy]:
        noisy[name] = True
        _note_noise(ctx, name, summary.volatility[name], fits.noise[name], "in the years that the transitions share")
    ctx.write(
        "trend_walk",
        summary.join(summary.mul(fits.mean_loading, axis=0).add_prefix("rate_"))
        .assign(rate_volatility=lambda rows: rows.rate_volatility.abs())
        .assign(first_year=shared.index[0], last_year=shared.index[-1], noisy=noisy)
        .reset_index(),
    )
    latest = history.groupby("transition").last()
    fans = [
        fan(latest.loc[name], row.drift, row.volatility, fits.mean_loading[name], _FORECAST_YEARS).assign(
            transition=name
        )
        for name, row in summary.iterrows()
    ]
    ctx.write("trend_forecast", pd.concat(fans))
    _test_walk(ctx, walk.residuals)


def _test_walk(ctx: Context, residuals: np.ndarray) -> None:
    try:
        tests = pd.DataFrame(diagnostics(residuals))
    except NotEnoughDataError as reason:
        ctx.note("warning", f"The random walk of the trend indices cannot be tested: {reason}.")
        return
    ctx.write("trend_tests", tests)
    if len(failed := tests[tests.p_value < _SIGNIFICANCE]):
        results = listed(f"{row.test} (p = {row.p_value:.2g})" for row in failed.itertuples())
        ctx.note(
            "warning",
            f"The trend indices' steps fail the {results} test of a normal random walk at the 5% level. The VaR "
            "assumes that walk all the same.",
        )
