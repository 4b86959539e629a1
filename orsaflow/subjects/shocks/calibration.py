"""Fit both models to every band's history, and back-test them one year ahead."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from orsaflow.subjects.shocks.process_error import MODELS, CannotFitError, Fit, diagnostics, specific_shock

SERIES = ["risk", "step", "claim_year", "band"]
"""What identifies a series."""
BACKTEST_YEARS = 10
STABLE_WITHIN = 0.05
"""The most that a stable specific shock moves when the last year is added."""

Row = dict[str, Any]
_FIGURES = [
    *("intercept", "slope", "volatility", "forecast", "cv", "trend", "sigma_process", "sigma_global", "specific"),
    *("specific_student", "specific_year_before", "stable", "ljung_box_p", "shapiro_p", "failure"),
]


@dataclass(frozen=True)
class Series:
    """A band's history and level, as the rate that is shocked: incidence, non_recovery (p) or recovery (1 - p)."""

    key: Row
    shocked: str
    rates: pd.Series
    rate: float
    std_error: float

    @property
    def rising(self) -> bool:
        """Whether a rise is adverse."""
        return self.shocked != "recovery"

    def shock(self, fit: Fit, confidence: float, student: bool = False) -> float:
        """The specific shock under a fit."""
        return specific_shock(fit, self.rate, self.std_error, confidence, self.rising, student)


def shocked_series(levels: pd.DataFrame, history: pd.DataFrame, threshold: float) -> Iterator[Series]:
    """Each level with its history, up to its risk's last year. Where p is above `threshold`, 1 - p is shocked."""
    last_years = history.groupby("risk").year.max()
    pasts = dict(iter(history.fillna({"claim_year": 0}).groupby(SERIES)))
    for level in levels.fillna({"claim_year": 0}).itertuples():
        key = (level.risk, level.step, level.claim_year, level.band)
        rates = pd.Series(dtype=float)
        if key in pasts:
            years = range(pasts[key].year.min(), last_years[level.risk] + 1)
            rates = pasts[key].set_index("year").rate.reindex(years)
        named = dict(zip(SERIES, key, strict=True)) | {"claim_year": level.claim_year or None}
        if level.risk == "recovery" and level.rate > threshold:
            yield Series(named, "recovery", 1 - rates, 1 - level.rate, level.std_error)
        else:
            shocked = "non_recovery" if level.risk == "recovery" else "incidence"
            yield Series(named, shocked, rates, level.rate, level.std_error)


def calibrate(series: Series, model: str, confidence: float) -> tuple[Row, list[Row]]:
    """A series' row of the table `process_error` under a model, and its rows of `backtest`."""
    key, rates = series.key | {"model": model}, series.rates.to_numpy()
    row: Row = key | dict.fromkeys(_FIGURES)
    row |= {"shocked": series.shocked, "years": series.rates.count(), "rate": series.rate}
    row |= {"sigma_estimation": series.std_error}
    try:
        if not series.rate:
            raise CannotFitError("the rate is zero")
        fit = MODELS[model](rates)
    except CannotFitError as reason:
        return row | {"failure": str(reason)}, []

    row |= {name: getattr(fit, name) for name in ("intercept", "slope", "volatility", "forecast", "cv", "trend")}
    row |= diagnostics(fit) | {
        "sigma_process": fit.cv * series.rate,
        "sigma_global": np.hypot(series.std_error, fit.cv * series.rate),
        "specific": series.shock(fit, confidence),
        "specific_student": series.shock(fit, confidence, student=True),
    }
    earlier = {}
    for known in range(max(len(rates) - BACKTEST_YEARS, 1), len(rates)):
        with suppress(CannotFitError):
            earlier[known] = MODELS[model](rates[:known])
    if before := earlier.get(len(rates) - 1):
        row["specific_year_before"] = series.shock(before, confidence)
        row["stable"] = bool(abs(row["specific"] - row["specific_year_before"]) <= STABLE_WITHIN)
    tests = [
        key | {"year": series.rates.index[known]} | _backtest(fit, rates[known], series.rising, confidence)
        for known, fit in earlier.items()
        if not np.isnan(rates[known])
    ]
    return row, tests


def _backtest(fit: Fit, observed: float, rising: bool, confidence: float) -> Row:
    row: Row = {"forecast": fit.forecast, "observed": observed}
    sign = 1 if rising else -1
    for suffix, student in (("", False), ("_student", True)):
        bound = fit.forecast * (1 + sign * fit.margin(confidence, student))
        row |= {f"bound{suffix}": bound, f"passed{suffix}": bool(sign * (observed - bound) > 1e-9 * observed)}
    return row
