"""Credibility, by four methods, and the blend that it makes of each specific shock with the standard one."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from orsaflow.core.bands import ALL
from orsaflow.core.curve import Array
from orsaflow.subjects.shocks.calibration import SERIES
from orsaflow.subjects.shocks.process_error import Figure

_RISKS = {"incidence": ["incidence_first_year", "incidence_later"], "recovery": ["recovery"]}


def full_credibility(probability: float, margin: float) -> float:
    """The claims needed for a Poisson count to lie within `margin` of its mean with `probability`: (z / r)²."""
    return float((scipy.special.ndtri((1 + probability) / 2) / margin) ** 2)


def limited_fluctuation(claims: ArrayLike, full: float) -> Array:
    """The square-root rule, min(1, sqrt(n / full))."""
    return np.minimum(1.0, np.sqrt(np.divide(claims, full)))


def standardised(factors: ArrayLike, exposure: ArrayLike) -> Figure:
    """The exposure-weighted mean of the bands' factors; 0 without exposure."""
    weights = np.asarray(exposure, dtype=float)
    return np.asarray(factors) @ weights / weights.sum() if weights.any() else 0.0


def history_factor(table: Mapping[int, float], years: int) -> float:
    """A history table's factor: 0 before its first row, and that of its last row ever after."""
    return table.get(min(years, max(table)), 0.0)


@dataclass(frozen=True)
class BuhlmannStraub:
    """The structure parameters, and each group's mean, credibility factor and premium."""

    collective: float
    between: float
    within: float
    means: Array
    factors: Array
    premiums: Array


def buhlmann_straub(ratios: Array, weights: Array) -> BuhlmannStraub | None:
    """The unbiased estimators, for a row per group and a column per period; a period not observed has weight 0.

    None without two groups and a group with two periods. A negative variance between groups counts as 0.
    """
    totals, freedom = weights.sum(axis=1), ((weights > 0).sum(axis=1) - 1).sum()
    if len(totals) < 2 or not totals.all() or freedom < 1:
        return None
    means = (weights * ratios).sum(axis=1) / totals
    overall = totals @ means / totals.sum()
    within = (weights * (ratios - means[:, None]) ** 2).sum() / freedom
    spread = totals @ (means - overall) ** 2 - (len(totals) - 1) * within
    between = max(spread / (totals.sum() - totals @ totals / totals.sum()), 0.0)
    factors = totals / (totals + within / between) if between else np.zeros(len(totals))
    collective = factors @ means / factors.sum() if between else overall
    return BuhlmannStraub(collective, between, within, means, factors, factors * means + (1 - factors) * collective)


def credibility_factors(
    bands: list[str], history: pd.DataFrame, full: float, table: dict[int, float], lost_years: int, base_years: int
) -> pd.DataFrame:
    """Every kind of factor for one risk's bands, from the rows of `rate_history` that are theirs.

    A band's years of history are those with a rate, plus the `lost_years` that pass before a claim can reach its year
    of claim, and at most the `base_years` of the base.
    """
    sizes = history.groupby("band").agg(years=("year", "size"), events=("events", "sum"), exposure=("exposure", "sum"))
    factors = sizes.reindex(bands, fill_value=0)
    factors["years"] = np.minimum(factors.years + lost_years * (factors.years > 0), base_years)
    factors["limited_fluctuation"] = limited_fluctuation(factors.events.to_numpy(float), full)
    parts = factors.drop(ALL)
    factors["standardised"] = standardised(parts.limited_fluctuation, parts.exposure)
    factors["history"] = [history_factor(table, years) for years in factors.years]

    cells = history[history.band != ALL]
    ratios, weights = (
        cells.pivot(index="band", columns="year", values=name).fillna(0) for name in ("rate", "exposure")
    )
    factors["buhlmann_straub"] = np.nan
    if fit := buhlmann_straub(ratios.to_numpy(float), weights.to_numpy(float)):
        factors["buhlmann_straub"] = pd.Series(fit.factors, ratios.index).reindex(bands, fill_value=0.0)
        factors.loc[ALL, "buhlmann_straub"] = standardised(fit.factors, weights.sum(axis=1))
    return factors.assign(full=full).rename_axis("band").reset_index()


def chosen_factor(factors: pd.DataFrame, method: str) -> pd.Series:
    """Z under the study's method. Where Bühlmann-Straub cannot be estimated, `lower` stands in."""
    lower = np.minimum(factors.standardised, factors.history)
    return {
        "lower": lower,
        "limited_fluctuation": factors.standardised,
        "history": factors.history,
        "buhlmann_straub": factors.buhlmann_straub.fillna(lower),
    }[method]


def blend(specific: Figure, standard: Figure, credibility: Figure) -> Figure:
    """Z × specific + (1 - Z) × standard."""
    return credibility * specific + (1 - credibility) * standard


def blended_shocks(fits: pd.DataFrame, standard: Mapping[str, float], student: bool) -> pd.DataFrame:
    """The shocks of every series and model, from the rows of `process_error` with their `credibility`.

    `standard` has the sizes for incidence_first_year, incidence_later, recovery and non_recovery. A model that could
    not be fitted takes the other's specific shock, or else the standard one with no credibility; `source` says which.
    """
    fits = fits.assign(specific=(fits.specific_student if student else fits.specific).astype(float))
    fits["source"] = fits.model.where(fits.specific.notna())
    series = fits.groupby(SERIES, dropna=False)
    for column in ("specific", "source"):
        fits[column] = fits[column].fillna(series[column].transform("first"))
    shocks = fits.assign(risk=fits.risk.map(_RISKS)).explode("risk", ignore_index=True)
    shocks["standard"] = shocks.risk.where(shocks.risk != "recovery", shocks.shocked).map(standard)
    shocks["credibility"] = shocks.credibility.where(shocks.source.notna(), 0.0)
    shocks = shocks.fillna({"specific": shocks.standard, "source": "standard"})
    shocks["shock"] = blend(shocks.specific, shocks.standard, shocks.credibility)
    return shocks.sort_values("risk", kind="stable")


def shocked_probability(shocks: pd.DataFrame) -> pd.Series:
    """Each rate after its shock, before it is clipped to [0, 1]."""
    return shocks.rate * (1 + np.where(shocks.shocked == "recovery", -shocks.shock, shocks.shock))


def adopted_shocks(shocks: pd.DataFrame, model: str) -> pd.DataFrame:
    """One model's shocks by range of age, where the data had a say."""
    rows = shocks[(shocks.model == model) & (shocks.band != ALL) & (shocks.credibility > 0)]
    return rows[["risk", "first_age", "last_age", "claim_year", "shock"]]
