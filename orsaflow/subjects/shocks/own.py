"""From one risk's yearly actual and expected events to its shock, its fan and its back-test."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from orsaflow.core.bands import COCHRAN
from orsaflow.core.curve import Array
from orsaflow.core.day_count import close_in_years
from orsaflow.core.rules import HealthSltShocks
from orsaflow.subjects.shocks.predictive import History, adverse_change, shock_to_step, surprises
from orsaflow.subjects.shocks.settings import Shocks

FAN = (0.005, 0.05, 0.5, 0.95, 0.995)
FAN_YEARS = 5
UNFORESEEN = 0.0002
"""A year is unforeseen where the years before gave a count so high, or so low, less than this chance."""
_FIRST_TESTED = 4


def coming_year(day: date) -> float:
    """The twelve months after `day`, on the scale of calendar years: 2026 at the close of 2025."""
    return close_in_years(day)


@dataclass(frozen=True)
class Experience:
    """Incidence, or recovery in one year of claim. `rows` are its own of the table `yearly_experience`."""

    risk: str
    claim_year: int | None
    rows: pd.DataFrame

    @cached_property
    def history(self) -> History:
        """Its years, as a stack of one history."""
        years, events, expected = (self.rows[name].to_numpy(float) for name in ("year", "actual", "expected"))
        return History(years, events[None], expected)

    @cached_property
    def level(self) -> Array:
        """L, the logarithm of the valuation's level on the history's scale. The events are expected at that level."""
        return -np.log(self.history.scale)

    def lacks(self, min_years: int) -> str | None:
        """Why the history cannot give a shock, if so."""
        if len(self.rows) < min_years:
            return f"the history has {len(self.rows)} of the {min_years} whole years needed"
        return f"the history has fewer than {COCHRAN} events a year" if self.rows.actual.mean() < COCHRAN else None

    def shocks(self, year: float, law: HealthSltShocks, settings: Shocks) -> list[dict[str, Any]]:
        """Its rows of `predictive_shocks`."""
        rising, lacks = self.risk == "incidence", self.lacks(settings.min_years)
        force = self.rows.expected.sum() / self.rows.exposure.sum() if len(self.rows) else 0.0
        staying = np.exp(-force / (12 if settings.step == "month" else 1))
        raised = staying <= law.recovery_threshold
        standards = {"recovery": law.persistency if raised else law.recovery}
        if rising:
            standards = {"incidence_first_year": law.incidence_first_year, "incidence_later": law.incidence_later}
        row: dict[str, Any] = {"claim_year": self.claim_year, "years": len(self.rows), "events": self.rows.actual.sum()}
        row |= {"shocked": "incidence" if rising else "non_recovery" if raised else "recovery", "reason": lacks}
        row |= dict.fromkeys(["estimate", "change", "trend", "noise"])
        if lacks:
            stands = row | {"source": "standard"}
            return [stands | {"risk": risk, "standard": size, "shock": size} for risk, size in standards.items()]
        forecast = self.history.forecast(year)
        change = adverse_change(forecast, self.level, rising).item()
        estimate = change if rising else shock_to_step(change, staying, law.recovery_threshold)
        coming = self.history.expected[0, -1] * np.exp(forecast.mean.item())
        row |= {"estimate": estimate, "change": change, "trend": np.expm1(forecast.mean - self.level).item()}
        return [
            row
            | {"risk": risk, "standard": size, "shock": max(estimate, settings.floor * size), "noise": coming**-0.5}
            | {"source": "estimate" if estimate >= settings.floor * size else "floor"}
            for risk, size in standards.items()
        ]

    def past(self) -> pd.DataFrame:
        """Its rows of `predictive_history`."""
        rows, chance = self.rows.rename(columns={"actual": "events"}), surprises(self.history, _FIRST_TESTED)
        rows = rows[["risk", "claim_year", "year", "events", "expected"]].assign(chance_lower=chance)
        return rows.assign(ratio=rows.events / rows.expected, unforeseen=np.minimum(chance, 1 - chance) < UNFORESEEN)

    def fan(self, year: float) -> pd.DataFrame:
        """Its rows of `predictive_fan`."""
        forecasts = {year + ahead: self.history.forecast(year + ahead) for ahead in range(FAN_YEARS)}
        points = [
            (self.risk, self.claim_year, later, probability, np.exp(forecast.quantile(probability) - self.level).item())
            for later, forecast in forecasts.items()
            for probability in FAN
        ]
        return pd.DataFrame(points, columns=["risk", "claim_year", "year", "probability", "ratio"])
