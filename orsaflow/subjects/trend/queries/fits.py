"""Fit the transitions' trends."""

from typing import Any

import numpy as np
import pandas as pd

from orsaflow.core.errors import NotEnoughDataError
from orsaflow.core.messages import Aside, Note
from orsaflow.engine.context import Context, Level
from orsaflow.subjects.trend.fit import Fit, noise_dominates
from orsaflow.subjects.trend.hyndman_ullah import hyndman_ullah
from orsaflow.subjects.trend.lee_carter import lee_carter, poisson_lee_carter
from orsaflow.subjects.trend.multistate.chain import TRANSITIONS
from orsaflow.subjects.trend.panel import Panel
from orsaflow.subjects.trend.random_walk import random_walk
from orsaflow.subjects.trend.state_space import measurement

METHODS = {"hyndman_ullah": hyndman_ullah, "lee_carter": lee_carter, "poisson": poisson_lee_carter}
ADOPTED = "SEMI JOIN (FROM trend_fit WHERE adopted) USING (transition, method)"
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
            Note(
                "trend.ages_pooled",
                "The {ages} ages or bands of {transition} are pooled into {groups}, to average {events:significant} "
                "events a year in each (trend.min_events).",
                ages=len(panel.ages),
                transition=transition,
                groups=len(pooled.ages),
                events=ctx.study.trend.min_events,
            ),
        )
    if not pooled.observed.all():
        ctx.note(
            "fallback",
            Note(
                "trend.cells_without_exposure",
                "{transition} has no exposure at {missing}. Each fit fills these cells from the others.",
                transition=transition,
                missing=pooled.name_cells(~pooled.observed),
            ),
        )
    return pooled


def summary(ctx: Context, transition: str, method: str, fit: Fit) -> dict[str, Any]:
    """A fit's row of `trend_fit`."""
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
    for fallback in fit.fallbacks:
        note = Note(
            "trend.fit_fallback", "In the trend of {transition}, {fallback}.", transition=transition, fallback=fallback
        )
        ctx.note("fallback", note)
    if not fit.regular.all():
        note = Note(
            "trend.passing_shock",
            "The robust fit of {transition} takes {years:and} for a passing shock, which adds nothing to its "
            "volatility or to the VaR. The other two methods keep every year.",
            transition=transition,
            years=fit.panel.years[~fit.regular],
        )
        ctx.note("warning", note)
    if leaps := fit.leaps:
        ctx.note("warning", _rate_leaps(transition, leaps, int(fit.panel.years[-1])))
    if noise_dominates(fit.noise, volatility):
        setting = Aside("with {events:count} events a year", events=fit.panel.events.sum(axis=0).mean())
        note_noise(ctx, transition, volatility, fit.noise, setting)


def _rate_leaps(transition: str, leaps: dict[int, float], last_year: int) -> Note:
    in_last_year = Aside(
        " The projection starts from that last year. If its events are not all reported yet, set "
        "experience.reporting_lag_months, or take the year out of inputs.transitions."
    )
    return Note(
        "trend.rate_leaps",
        "The rate of {transition} moves by {moves:and}, far more than in other years. The trend takes this for real, "
        "in its drift and its volatility.{in_last_year}",
        transition=transition,
        moves=[Aside("{change:+percent.0} in {year}", change=change, year=year) for year, change in leaps.items()],
        in_last_year=in_last_year if last_year in leaps else "",
    )


def note_noise(ctx: Context, transition: str, volatility: float, noise: float, setting: Aside) -> None:
    """Warn that an index's volatility is mostly noise."""
    note = Note(
        "trend.noise_dominates",
        "Sampling noise is likely to dominate the volatility of {transition}: {setting}, the fit finds "
        "{volatility:significant.3}, and would find {noise:significant.3} in noise alone. What is left without the "
        "noise is a rough estimate, as are its VaR and correlations. Give a larger population's figures in "
        "inputs.transitions.",
        transition=transition,
        setting=setting,
        volatility=volatility,
        noise=noise,
    )
    ctx.note("warning", note)


def by_age(fit: Fit) -> pd.DataFrame:
    """A fit's rows of `trend_ages`."""
    bands = [fit.panel.label(group) for group in range(len(fit.level))]
    return pd.DataFrame({"band": bands, "age": fit.panel.ages, "level": fit.level, "loading": fit.loading})


def by_year(fit: Fit) -> pd.DataFrame:
    """A fit's rows of `trend_index`."""
    rates = dict(zip(("fitted_rate", "observed_rate"), fit.overall_rates, strict=True))
    return pd.DataFrame({"year": fit.panel.years, "index": fit.index, "outlying": ~fit.regular} | rates)


def fit_transitions(ctx: Context) -> tuple[dict[tuple[str, str], Fit], list[tuple[str, str, str]]]:
    """Each transition's fit by each method, and the rows of `trend_gaps` for those that have none."""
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
                why = f"{reason}; raise trend.min_events, or change trend.ages or the method"
                gaps.append((transition, method, why))
                level: Level = "warning" if method == ctx.study.trend.method else "info"
                ctx.note(
                    level,
                    Note(
                        "trend.no_fit",
                        "There is no {method} fit of {transition}: {why}.",
                        method=method,
                        transition=transition,
                        why=why,
                    ),
                )
    return fits, gaps


def write_measurements(ctx: Context, fits: dict[str, Fit]) -> None:
    """Write what the state-space walk observes of each transition's adopted fit."""
    years, ages = [], []
    for name, fit in fits.items():
        seen, panel = measurement(fit), fit.panel
        by_year = {
            "year": panel.years,
            "index": seen.index,
            "variance": seen.variance,
            "events": panel.events.sum(axis=0),
        }
        by_age = {"age": panel.ages, "loading": seen.loading, "mean_loading": seen.mean_loading, "by_age": seen.by_age}
        years.append(pd.DataFrame(by_year).assign(transition=name))
        ages.append(pd.DataFrame(by_age).assign(transition=name))
    ctx.write("trend_measured_index", pd.concat(years or [pd.DataFrame()]))
    ctx.write("trend_measured_loadings", pd.concat(ages or [pd.DataFrame()]))
