"""Whether the day on which a claim enters the base says something about its end.

Kaplan-Meier, and every rate of exit, takes it that it does not. A claim that enters late then stands for others that
ended before they could enter, and a plain count rightly finds more long claims than the curve. So that excess alone
proves nothing. If the entry is in truth the start of a claim's last payment, there are no such others, and the curve is
far too short.

Claims are rows of `entry`, `last`, `cause` and number of `claims`, at risk on day d when entry < d <= last. Their
`period` is the deferred period inside their entry.
"""

import numpy as np
import pandas as pd

from orsaflow.subjects.back_test.forecast import Forecast
from orsaflow.subjects.experience.kaplan_meier import CENSORED, RiskSets

_NEW_FOR = 30
_LEAST_DIFFERENCE = 1.25
_STANDARD_ERRORS = 3.3
_MOST_UNSEEN = 10


def new_entrants_differ(claims: pd.DataFrame) -> bool:
    """Whether late entrants end at another rate in their first 30 days than other claims as old (log-rank test)."""
    settled = np.where(claims.entry > claims.period, claims.entry + _NEW_FOR, claims.entry)
    new = claims.assign(last=np.minimum(claims["last"], settled), group=0)
    new["cause"] = np.where(claims["last"] <= settled, claims.cause, CENSORED)
    rows = pd.concat([new, claims.assign(entry=settled, group=1)])
    sets = RiskSets.count(rows.group, rows.entry, rows["last"], rows.cause, 2, rows.claims)
    exits = sets.exits.sum(axis=0)
    share_new = sets.at_risk[0] / np.maximum(sets.at_risk.sum(axis=0), 1)
    excess = exits[0].sum() - exits.sum(axis=0) @ share_new
    variance = exits.sum(axis=0) @ (share_new * (1 - share_new))
    # Peto's estimate of the logarithm of the ratio of the two rates is excess / variance.
    return bool(abs(excess) > max(_STANDARD_ERRORS * np.sqrt(variance), np.log(_LEAST_DIFFERENCE) * variance))


def entry_depends_on_exit(claims: pd.DataFrame, plain: Forecast) -> bool:
    """Whether late entry fails to explain why a `plain` count, from the deferred periods, exceeds the curve.

    It fails if new entrants end unlike other claims, or if over nine claims in ten would have to be unseen.
    """
    if not plain.is_above or not plain.is_significant(tests=1) or (claims.entry <= claims.period).all():
        return False
    return plain.actual > _MOST_UNSEEN * plain.forecast or new_entrants_differ(claims)
