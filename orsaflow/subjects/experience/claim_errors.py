"""The errors in continuance, each as the change in the force of recovery that would cost the same.

They are weighed on a typical claim, which begins at 50 and is paid for at most 15 years. A force that is higher by a
share δ in one piece of time takes δ × that piece's hazard off all that is paid after it.
"""

import numpy as np
import pandas as pd

from orsaflow.core.day_count import DAYS_IN_YEAR
from orsaflow.subjects.experience.bases import BOOK, Floats
from orsaflow.subjects.experience.credibility import hats
from orsaflow.subjects.experience.exits import RECOVERED, TRANSFERRED, Exits, piece_of
from orsaflow.subjects.experience.kaplan_meier import CENSORED
from orsaflow.subjects.experience.regression import WIDE_PRIOR, posterior_covariance
from orsaflow.subjects.experience.termination import EDGES
from orsaflow.subjects.experience.uncertainty import AGE_TERMS, AGE_VARIANCES, Shift, independent_parts

_ONSET_AGE = 50
_LONGEST_PAID = round(15 * DAYS_IN_YEAR)
_YEARS_OF_ONSETS = 5  # the new claims that are valued, beside those open today
_DISCOUNT = 0.02
_LOG_DAYS = np.log(EDGES + 30.0)
_KNOTS = np.log([30, 120, 400, 1100, 3700]).tolist()
_DURATION_TERMS = np.column_stack([_LOG_DAYS - _LOG_DAYS.mean(), hats(_LOG_DAYS, _KNOTS)])
_DURATION_VARIANCES = np.array([1.0, *[0.1] * 5]) ** 2
"""The prior of the power of duration, and of the departures from it."""


def continuance_errors(rows: pd.DataFrame, exits: Exits, wait: int, cap: int | None, weight: float) -> list[Shift]:
    """From the rows that set the chances. Where those lean on a table, it is worth `weight` exits and has no error in
    its shape."""
    day = np.arange(wait, wait + min(cap or _LONGEST_PAID, _LONGEST_PAID))
    chances = exits.chances[BOOK][exits.bands.index(_ONSET_AGE), piece_of(exits.edges, day)]
    still_open = np.cumprod(np.append(1.0, 1 - chances.sum(axis=1).clip(max=1)))[:-1]
    years = (day - wait) / DAYS_IN_YEAR
    worth = (_YEARS_OF_ONSETS + years) * np.exp(-_DISCOUNT * years)

    def from_then_on(by_day: Floats) -> Floats:
        return by_day[::-1].cumsum()[::-1]

    transferred = still_open * chances[:, TRANSFERRED] * from_then_on(worth)
    paid_later = from_then_on(still_open * worth + transferred)
    saved_by_recovery = chances[:, RECOVERED] @ paid_later
    if saved_by_recovery <= 0:
        return []

    ended = rows[rows.cause != CENSORED]
    ends_payment = ended[ended.cause != TRANSFERRED]
    saved = (chances.sum(axis=1) - chances[:, TRANSFERRED]) * paid_later / saved_by_recovery
    saved_by_piece = np.bincount(piece_of(EDGES, day), saved, len(EDGES)).astype(float)
    errors = _errors_of_exits(ends_payment, saved_by_piece, weight)
    if transfers := ended.claims[ended.cause == TRANSFERRED].sum():
        added = transferred.sum() - chances[:, TRANSFERRED] @ paid_later
        errors.append(Shift.level(added / saved_by_recovery / np.sqrt(transfers + weight)))
    return errors


def _errors_of_exits(ended: pd.DataFrame, saved_by_piece: Floats, weight: float) -> list[Shift]:
    exits = ended.claims.groupby([ended.age.to_numpy(), piece_of(EDGES, ended["last"] - 1)]).sum()
    age, piece = (exits.index.get_level_values(level).to_numpy(int) for level in (0, 1))
    if weight:
        return [Shift.level(saved_by_piece.sum() / np.sqrt(exits.sum() + weight))]
    by_age = np.column_stack([np.ones(len(AGE_TERMS)), AGE_TERMS[:, 0]])
    x = np.hstack([by_age[age], _DURATION_TERMS[piece]])
    variances = np.array([WIDE_PRIOR, AGE_VARIANCES[0], *_DURATION_VARIANCES])
    parts = independent_parts(posterior_covariance(x, exits.to_numpy(float), variances))
    return [
        Shift(by_age @ part[:2] * saved_by_piece.sum() + saved_by_piece @ _DURATION_TERMS @ part[2:]) for part in parts
    ]
