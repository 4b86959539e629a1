"""Solvency II's health catastrophe losses, before reinsurance: Articles 161 to 163 of Regulation (EU) 2015/35.

Benefits are given by event: death, permanent_disability, disability_12_months and medical_treatment.
"""

import math
from collections.abc import Iterable, Mapping

from orsaflow.rules import HealthCat

Benefits = Mapping[str, float]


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
