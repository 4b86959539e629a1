"""A survivor's or a child's annuity in payment.

It is paid while the beneficiary lives, at the ultimate mortality μ of active lives of that sex and age:

    years paid in step t = level(t) × exp(-∫ μ to the middle of t) × the step's length
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from orsaflow.subjects.valuation.model.arrays import AGES, Array, accumulated, month_ends
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.open_claim import OpenClaims, benefit_level


class AnnuityCourse(NamedTuple):
    """An annuity's course in each step."""

    mortality: Array
    """The yearly force."""
    alive: Array
    """The chance that the beneficiary is alive as the step opens."""
    level: Array
    """The annuity's mean level after indexation, against today's."""
    years_paid: Array


def annuity_course(basis: Basis, annuitants: OpenClaims, steps: int) -> AnnuityCourse:
    """Follow some beneficiaries. `days_open` is the time for which each has been paid."""
    step = basis.step
    month = np.arange(steps)[:, None] * step
    age = (annuitants.age + month + step // 2) // 12
    ultimate = np.full_like(age, AGES)
    mortality = basis.rates.mortality.at(annuitants.risk_class, month // 12, ultimate, age)
    hazard = np.broadcast_to(mortality, age.shape) * (step / 12)
    alive = np.exp(-accumulated(hazard)[:-1])
    level = benefit_level(basis.claims, annuitants, annuitants.days_open + month_ends(steps * step)[::step, None])
    return AnnuityCourse(hazard * (12 / step), alive, level, level * alive * np.exp(-hazard / 2) * (step / 12))
