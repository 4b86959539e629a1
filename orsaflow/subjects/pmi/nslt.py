"""Solvency II's USP for NSLT premium risk, and the health catastrophe losses before reinsurance.

Articles are those of Delegated Regulation (EU) 2015/35.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from orsaflow.core.rules import HealthCat

Benefits = Mapping[str, float]
"""By event: death, permanent_disability, disability_12_months and medical_treatment."""


@dataclass(frozen=True)
class PremiumRiskFit:
    """The fitted mixing parameter δ and log variation coefficient γ, the criterion there, and σ(δ, γ)."""

    delta: float
    gamma: float
    criterion: float
    sigma: float


def premium_risk_at(premiums: ArrayLike, losses: ArrayLike, delta: float, gamma: float) -> PremiumRiskFit:
    """Annex XVII, section B: log-normal losses, with a mean linear and a variance quadratic in premiums."""
    x = np.asarray(premiums, float)
    log_ratio = np.log(np.asarray(losses, float) / x)
    precision = 1 / np.log1p(((1 - delta) * x.mean() / x + delta) * math.exp(2 * gamma))
    log_mean = (len(x) / 2 + precision @ log_ratio) / precision.sum()
    criterion = precision @ (log_ratio + 1 / (2 * precision) - log_mean) ** 2 - np.log(precision).sum()
    return PremiumRiskFit(float(delta), float(gamma), float(criterion), math.exp(gamma + log_mean))


def fit_premium_risk(premiums: ArrayLike, losses: ArrayLike) -> PremiumRiskFit:
    """Minimise the criterion. It can have a minimum at each end of δ's range, so a grid comes first."""
    from scipy.optimize import minimize_scalar

    def best_at(delta: float) -> PremiumRiskFit:
        found = minimize_scalar(
            lambda gamma: premium_risk_at(premiums, losses, delta, gamma).criterion,
            bounds=(-20, 5),
            options={"xatol": 1e-9},
        )
        return premium_risk_at(premiums, losses, delta, found.x)

    coarse = min(map(best_at, np.linspace(0, 1, 11).tolist()), key=lambda fit: fit.criterion)
    around = (max(coarse.delta - 0.1, 0), min(coarse.delta + 0.1, 1))
    fine = best_at(minimize_scalar(lambda delta: best_at(delta).criterion, bounds=around).x)
    return min(coarse, fine, key=lambda fit: fit.criterion)


def usp_sigma(fitted: float, years: int, credibility: float, standard: float) -> float:
    """c × σ × √((T + 1) / (T − 1)) + (1 − c) × the standard σ."""
    return credibility * fitted * math.sqrt((years + 1) / (years - 1)) + (1 - credibility) * standard


def _accident(benefits: Benefits, rules: HealthCat) -> float:
    return sum(rules.event_shares[event] * amount for event, amount in benefits.items())


def mass_accident(countries: Iterable[tuple[float, Benefits]], rules: HealthCat) -> float:
    """Article 161: r × Σ x E for each country's ratio r and total benefits E, and the root of the sum of squares."""
    return math.hypot(*(ratio * _accident(benefits, rules) for ratio, benefits in countries))


def accident_concentration(buildings: Iterable[tuple[float, Benefits]], rules: HealthCat) -> float:
    """Article 162: C × Σ x CE for the C people of each country's building, and the root of the sum of squares."""
    return math.hypot(*(people * _accident(benefits, rules) for people, benefits in buildings))


def pandemic(permanent_disability: float, lives: float, costs: Mapping[str, float], rules: HealthCat) -> float:
    """Article 163: 0.000075 E + 0.4 N Σ H CH, with `costs` by kind of care."""
    per_life = sum(rules.care_shares[care] * cost for care, cost in costs.items())
    return rules.pandemic_income * permanent_disability + rules.pandemic_medical * lives * per_life
