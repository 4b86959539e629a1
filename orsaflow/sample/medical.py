"""The sample's lifelong hospital cover. Every figure is invented, and every policy simulated."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from orsaflow.sample.truth import VALUATION_DATE
from orsaflow.subjects.medical.basis import TechnicalBasis, heligman_pollard
from orsaflow.subjects.medical.indices import IndexModel

POLICIES = 6000
"""Policies sold at the default size, before deaths and lapses."""
TRUE_INDICES = IndexModel(delta_c=0.03, sigma_c=0.03, delta_m=0.024, sigma_m=0.02, rho=0.6)
"""The law of the indices' yearly growth. The one history drawn from it is the same for every seed."""
_YEARS = np.arange(VALUATION_DATE.year - 30, VALUATION_DATE.year + 1)
_TECHNICAL_RATE, _LOADING = 0.01, 1.15
_ROOMS = {1.0: 0.6, 1.6: 0.4}


def write_inputs(folder: Path, seed: int, scale: float, day: date = VALUATION_DATE) -> dict[str, str]:
    """Write the files, and give each input's file name."""
    basis, indices = _basis(), _indices()
    policies = _policies(basis, indices, max(round(POLICIES * scale), 20), np.random.default_rng([seed, 4]), day)
    indices = indices[indices.year < (day + timedelta(1)).year]
    costs = basis.to_frame().drop(columns="relative_premium")
    frames = {"medical_basis": costs, "medical_indices": indices, "medical_policies": policies}
    for name, frame in frames.items():
        frame.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")
    return {name: f"{name}.csv" for name in frames}


def _basis() -> TechnicalBasis:
    ages = np.arange(18, 111)
    cost = 70 + 620 / (1 + np.exp(-(ages - 68) / 13))
    death_rate = np.append(heligman_pollard(ages[:-1], 0.0004, 0.02, 0.1, 0.0002, 10, 21, 1.2e-5, 1.11), 1.0)
    lapse_rate = 0.06 * np.exp(-(ages - 18) / 30)
    return TechnicalBasis(18, cost.round(2), death_rate.round(6), lapse_rate.round(4))


def _indices() -> pd.DataFrame:
    model = TRUE_INDICES
    market, own = np.random.default_rng(4).standard_normal((2, len(_YEARS) - 1))
    growth = {
        "company": model.delta_c + model.sigma_c * (model.rho * market + np.sqrt(1 - model.rho**2) * own),
        "market": model.delta_m + model.sigma_m * market,
    }
    levels = {name: np.cumprod(np.append(100, 1 + rates)).round(2) for name, rates in growth.items()}
    return pd.DataFrame({"year": _YEARS} | levels)


def _policies(
    basis: TechnicalBasis, indices: pd.DataFrame, sold: int, random: np.random.Generator, day: date
) -> pd.DataFrame:
    """The policies in force on a day: each was priced at its entry age, and indexed on the market ever since."""
    days_ago = random.integers(-365, 25 * 365, sold)  # before VALUATION_DATE
    entry_age = 18 + 47 * random.beta(1.8, 3.0, sold)
    cost_factor = random.choice(list(_ROOMS), sold, p=list(_ROOMS.values()))
    row, years = basis.rows(entry_age), np.maximum(days_ago, 0) // 365

    company, market = indices["company"].to_numpy(), indices["market"].to_numpy()
    indexed = np.cumprod(np.append(1, TRUE_INDICES.clause.revaluation(market[1:] / market[:-1] - 1)))
    at_entry = basis.level_premium(_TECHNICAL_RATE, paid_at=1)[row] * company[-1 - years] / company[-1]
    premium = _LOADING * cost_factor * at_entry * indexed[-1] / indexed[-1 - years]

    start = np.datetime64(VALUATION_DATE) - days_ago
    birth = start - np.ceil(entry_age * 365.25 + 1).astype(int)
    policies = pd.DataFrame(
        {"birth_date": birth, "start_date": start, "annual_premium": premium.round(2), "cost_factor": cost_factor}
    )
    policies.insert(0, "policy_id", [f"SIM-M{number:07d}" for number in range(sold)])
    lasted = (days_ago + (day - VALUATION_DATE).days) / 365
    whole, staying = lasted.clip(min=0).astype(int), basis.persistency()
    in_force = staying[row, whole] + (staying[row, whole + 1] - staying[row, whole]) * (lasted % 1)
    return policies[(random.random(sold) < in_force) & (lasted >= 0)]
