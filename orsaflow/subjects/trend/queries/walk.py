"""The random walk of the fitted indices, its forecast and its tests."""

from itertools import product

import numpy as np
import pandas as pd

from orsaflow.core.errors import NotEnoughDataError
from orsaflow.core.messages import Aside, Note
from orsaflow.core.remarks import listed, span
from orsaflow.engine.context import Context
from orsaflow.subjects.trend.capital import correlations
from orsaflow.subjects.trend.fit import noise_dominates
from orsaflow.subjects.trend.queries.fits import ADOPTED, gaps_text, note_noise
from orsaflow.subjects.trend.random_walk import RandomWalk, diagnostics, fan, random_walk
from orsaflow.subjects.trend.state_space import RECOVERABLE_ABOVE, step_covariance

_FORECAST_YEARS = 20
_SIGNIFICANCE = 0.05


def write_walk(ctx: Context) -> RandomWalk:
    """Estimate the walk on the years that the adopted fits share, and write it with its forecast."""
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
    ctx.write("trend_covariance", _pairs(names, walk.covariance))
    summary = pd.DataFrame({"drift": fits.drift, "volatility": walk.volatility})
    noisy = noise_dominates(fits.noise, fits.volatility)
    for name in fits.index[noise_dominates(fits.noise, summary.volatility) & ~noisy]:
        noisy[name] = True
        setting = Aside("in the years that the transitions share")
        note_noise(ctx, name, summary.volatility[name], fits.noise[name], setting)
    ctx.write(
        "trend_walk",
        summary.join(summary.mul(fits.mean_loading, axis=0).add_prefix("rate_"))
        .assign(rate_volatility=lambda rows: rows.rate_volatility.abs())
        .assign(first_year=shared.index[0], last_year=shared.index[-1], noisy=noisy)
        .reset_index(),
    )
    summary["rate_volatility"] = summary.volatility * fits.mean_loading.abs()
    filtered = _write_state_space(ctx, regular.index, summary.rate_volatility)
    latest, used = history.groupby("transition").last(), summary if ctx.study.trend.walk == "paper" else filtered
    fans = [
        fan(latest.loc[name], fit.drift, fit.mean_loading, used.loc[name], _FORECAST_YEARS).assign(transition=name)
        for name, fit in fits.iterrows()
    ]
    ctx.write("trend_forecast", pd.concat(fans))
    return walk


def _pairs(names: list[str], covariance: np.ndarray) -> pd.DataFrame:
    pairs = pd.DataFrame(product(names, names), columns=["transition", "other"])
    return pairs.assign(covariance=covariance.ravel(), correlation=correlations(covariance).ravel())


def _write_state_space(ctx: Context, years: pd.Index, paper: pd.Series) -> pd.DataFrame:
    """Fit the walk without the noise to these years. `paper` is each rate's volatility with it."""
    names, measured = list(paper.index), ctx.frame("trend_measured_index").pivot(index="year", columns="transition")
    measured = measured.loc[years].reindex(range(years[0], years[-1] + 1))
    covariance = step_covariance(*(measured[part][names].to_numpy(float) for part in ("index", "variance")))
    loadings = ctx.frame("trend_measured_loadings").groupby("transition").first()
    rows = pd.DataFrame({"volatility": np.sqrt(np.diag(covariance))}, paper.index)
    rows = rows.assign(rate_volatility=rows.volatility * loadings.mean_loading.abs(), paper_rate_volatility=paper)
    rows = rows.assign(by_age=loadings.by_age, yearly_events=measured["events"].mean())
    rows["thin"] = measured["events"].quantile(0.25) <= RECOVERABLE_ABOVE
    ctx.write("trend_state_space", rows.assign(adopted=ctx.study.trend.walk == "state_space").reset_index())
    ctx.write("trend_state_space_covariance", _pairs(names, covariance))
    return rows


def write_tests(ctx: Context, residuals: np.ndarray) -> None:
    """Test the steps against a normal random walk."""
    try:
        tests = pd.DataFrame(diagnostics(residuals))
    except NotEnoughDataError as reason:
        ctx.note(
            "warning",
            Note(
                "trend.walk_not_tested",
                "The random walk of the trend indices cannot be tested: {reason}.",
                reason=str(reason),
            ),
        )
        return
    ctx.write("trend_tests", tests)
    if len(failed := tests[tests.p_value < _SIGNIFICANCE]):
        note = Note(
            "trend.walk_fails_test",
            "The trend indices' steps fail the {tests:and} test of a normal random walk at the 5% level. The VaR "
            "assumes that walk all the same.",
            tests=[
                Aside("{test} (p = {p:significant.2})", test=row.test, p=row.p_value) for row in failed.itertuples()
            ],
        )
        ctx.note("warning", note)
