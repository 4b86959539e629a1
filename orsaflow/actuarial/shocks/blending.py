"""The insurer's own shocks: each specific shock blended with the standard one by its credibility."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from orsaflow.actuarial.experience.bands import ALL
from orsaflow.actuarial.shocks.calibration import SERIES

_RISKS = {"incidence": ["incidence_first_year", "incidence_later"], "recovery": ["recovery"]}


def blend(specific: float, standard: float, credibility: float) -> float:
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
