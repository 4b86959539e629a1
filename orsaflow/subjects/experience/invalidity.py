"""The actuary's table of continuance in invalidity, as yearly forces of exit at every age of entry."""

import numpy as np
import pandas as pd

from orsaflow.subjects.experience.bases import Floats, Group, by_group, completed
from orsaflow.subjects.experience.cells import AGES

_NEARLY_CERTAIN = 1 - 1e-12


def invalidity_forces(table: pd.DataFrame) -> dict[Group, Floats]:
    """The force by age at entry and whole years since, which is NaN where the table has ended.

    Rows have `segment`, `sex`, `first_age`, `last_age`, `duration`, and `survivors` or an `exit_rate`. An age that the
    table lacks takes the nearest one's forces.
    """
    has_rates = table.exit_rate.notna().any()
    first_year = int(table.duration.min() > 0)
    given = {}
    for group, part in by_group(table.sort_values(["first_age", "duration"])).items():
        by_class = [rows for _, rows in part.groupby("first_age")]
        forces = [_from_rates(rows, first_year) if has_rates else _from_survivors(rows) for rows in by_class]
        distance = [np.abs(AGES - AGES.clip(rows.first_age.min(), rows.last_age.max())) for rows in by_class]
        given[group] = np.array(forces)[np.argmin(distance, axis=0)]
    return completed(given)


def _from_survivors(rows: pd.DataFrame) -> Floats:
    """λ(k) = ln l(k) - ln l(k + 1). Zeros only fill a table's rows to one length, and are no exit."""
    rows = rows[rows.survivors > 0]
    log_survivors = np.interp(np.arange(len(AGES) + 1), rows.duration, np.log(rows.survivors), right=np.nan)
    return np.maximum(-np.diff(log_survivors), 0)


def _from_rates(rows: pd.DataFrame, first_year: int) -> Floats:
    """λ(k) = -ln(1 - q(k)). A rate holds until the next row, and the last for its own year."""
    years = rows.duration.to_numpy() - first_year
    row = np.maximum(np.searchsorted(years, AGES, side="right") - 1, 0)
    forces = -np.log1p(-np.minimum(rows.exit_rate.to_numpy(float), _NEARLY_CERTAIN))
    return np.where(years[-1] >= AGES, forces[row], np.nan)
