"""Forces of mortality at every age: from deaths, from a table, or from a law."""

import numpy as np
import pandas as pd

from orsaflow.subjects.experience.bases import Floats
from orsaflow.subjects.experience.cells import AGES, by_class, exposure_by_age

MAKEHAM = "0.0005 + 0.00003 exp(0.095 x)"
GREATEST_FORCE = 10.0
"""What stands for certain death within the year."""
_LEAST_FORCE = 1e-7


def makeham() -> Floats:
    """The built-in law, in the middle of each year of age."""
    return 0.0005 + 0.00003 * np.exp(0.095 * (AGES + 0.5))


def forces_from_rates(death_rates: pd.Series) -> pd.Series:
    """The constant force -ln(1 - q) in each year of age that has a rate."""
    return -np.log1p(-death_rates.dropna().clip(upper=-np.expm1(-GREATEST_FORCE)))


def forces_from_survivors(survivors: pd.Series) -> pd.Series:
    """The constant force from each age with survivors to the next age given, at every age between them."""
    survivors = survivors.dropna().sort_index()
    ages, lives = survivors.index.to_numpy(int), survivors.to_numpy(float)
    forces: dict[int, float] = {}
    for age, following, before, after in zip(ages, ages[1:], lives, lives[1:], strict=False):
        if before > 0:
            force = np.log(before / after) / (following - age) if after > 0 else GREATEST_FORCE
            forces |= dict.fromkeys(range(age, following), force)
    return pd.Series(forces, dtype=float)


def at_every_age(forces: pd.Series, shape: Floats) -> Floats:
    """A table's forces, completed between and beyond its ages in proportion to `shape`."""
    forces = forces.sort_index()
    known = forces.index.to_numpy(int)
    shape = np.maximum(shape, _LEAST_FORCE)
    return np.minimum(shape * np.interp(AGES, known, forces.to_numpy() / shape[known]), GREATEST_FORCE)


def select_at_every_age(policy_years: list[pd.Series]) -> Floats:
    """The forces by policy year and age. The ultimate follows the built-in law, and each select year the ultimate."""
    ultimate = at_every_age(policy_years[-1], makeham())
    return np.array([*(at_every_age(forces, ultimate) for forces in policy_years[:-1]), ultimate])


def age_of_decline(forces: Floats) -> int | None:
    """The age, from 30 on, after which mortality falls by over 30%. Lives do not do that; missing deaths do."""
    adult = forces[30:]
    fallen = np.flatnonzero(adult < 0.7 * np.maximum.accumulate(adult))
    return 30 + int(adult[: fallen[0]].argmax()) if fallen.size else None


def deaths_by_age(cells: pd.DataFrame, forces: Floats) -> pd.DataFrame:
    """Each class's deaths and exposure, beside the deaths that the forces expect."""
    classes = by_class(cells).rename(columns={"events": "deaths"})
    return classes.assign(expected=exposure_by_age(classes) @ forces)
