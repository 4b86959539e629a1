"""The sum of a flow over all the claims that have begun. This is arithmetic alone."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from orsaflow.subjects.valuation.model.arrays import Array, Integers


def summed_over_onsets(onsets: Array, flow: Array, column: Integers, age: Integers, steps: int, step: int) -> Array:
    """For each life, and each step t up to `steps`:

        Σ over s <= t of onsets[s, life] × flow[t - s, column[s, life]]

    A life's column changes only on its birthday, and its `age` today is in months. So the onsets of one year of age
    have the same flow, and the sum over the years of age is a product of matrices.
    """
    lives = np.arange(len(age))
    if not (onsets.any() and flow.any()):
        return np.zeros((steps, len(lives)))

    # Time is counted from each life's last birthday, in years of age and steps within them.
    steps_in_year = 12 // step
    today = age % 12 // step
    years = (len(onsets) + today.max() - 1) // steps_in_year + 1
    horizon = steps + steps_in_year
    birthdays = np.arange(years) * steps_in_year
    begun = np.zeros((len(lives), years * steps_in_year))
    begun[lives, today + np.arange(len(onsets))[:, None]] = onsets
    column_in_year = column[np.clip(birthdays - today[:, None], 0, len(column) - 1), lives[:, None]]

    # [life, year of age, time]: the flow of a claim that begins on that birthday.
    columns, position = np.unique(column_in_year, return_inverse=True)
    padded = np.zeros((len(columns), birthdays[-1] + horizon))
    padded[:, birthdays[-1] : birthdays[-1] + min(len(flow), steps)] = flow[:steps, columns].T
    from_birthday = sliding_window_view(padded, horizon, axis=1)[position, birthdays[-1] - birthdays]

    # A claim that begins some steps after the birthday has that flow as many steps later.
    by_delay = begun.reshape(len(lives), years, steps_in_year).swapaxes(1, 2) @ from_birthday
    total = np.zeros((len(lives), horizon))
    for delay in range(steps_in_year):
        total[:, delay:] += by_delay[:, delay, : horizon - delay]
    return sliding_window_view(total, steps, axis=1)[lives, today].T
