"""Whether the premiums of a book follow attained age, as its policies show it."""

import numpy as np
import pandas as pd

_FEWEST_SPARE_CELLS = 3
_STANDARD_ERRORS = 3.0
_SMALLEST_RISE = 0.002
_MOST_LEFT_OVER = 0.25
"""The share of the rise with duration that may remain among policies of one attained age."""


def observed_prices(cells: pd.DataFrame) -> dict[int, float] | None:
    """The mean premium at each attained age, if premiums follow that age and not the age at issue.

    A cell has an `entry_age`, whole `years` in force, its `policies`, and their mean `log_premium` for a unit of cover.
    Premiums follow attained age if they rise with the years in force among policies of one entry age, and hardly move
    with them among policies of one attained age. Level premiums do the opposite.
    """
    attained_age = cells["entry_age"] + cells["years"]
    rise, error = _slope_within(cells, cells["entry_age"])
    left_over, _ = _slope_within(cells, attained_age)
    rises = rise > max(_STANDARD_ERRORS * error, _SMALLEST_RISE)
    if not (rises and abs(left_over) < _MOST_LEFT_OVER * rise):
        return None
    prices = np.exp(_mean_within(cells, "log_premium", attained_age))
    return dict(zip(attained_age.tolist(), prices.tolist(), strict=True))


def _mean_within(cells: pd.DataFrame, column: str, group: pd.Series) -> pd.Series:
    """For each cell, the mean over the policies of its group."""
    total = (cells[column] * cells["policies"]).groupby(group).transform("sum")
    return total / cells["policies"].groupby(group).transform("sum")


def _slope_within(cells: pd.DataFrame, group: pd.Series) -> tuple[float, float]:
    """b and its standard error, in log premium = a(group) + b × years. Both are infinite if the cells cannot tell."""
    years = cells["years"] - _mean_within(cells, "years", group)
    log_premium = cells["log_premium"] - _mean_within(cells, "log_premium", group)
    spare_cells = len(cells) - group.nunique() - 1
    if spare_cells < _FEWEST_SPARE_CELLS:
        return np.inf, np.inf
    spread = cells["policies"] @ years**2
    slope = cells["policies"] @ (years * log_premium) / spread
    variance = cells["policies"] @ (log_premium - slope * years) ** 2 / spare_cells
    return float(slope), float(np.sqrt(variance / spread))
