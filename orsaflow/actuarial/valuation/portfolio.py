"""Value a whole portfolio, policy by policy, in chunks of bounded size."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from orsaflow.actuarial.valuation.book import Valuer
from orsaflow.actuarial.valuation.continuance import AGES, Array
from orsaflow.actuarial.valuation.grouped import group_contracts
from orsaflow.actuarial.valuation.valued import Valued

# A claim has a projection of its own, so fewer fit in a chunk than contracts do.
CLAIMS_IN_CHUNK = 1_000


def survival_since_transfer(claims: pd.DataFrame, disabled_mortality: Array) -> Array:
    """The chance that each transferred life is still alive; 1 for an open claim."""
    months, accumulated = 12 * np.arange(AGES + 1), np.concatenate([[0.0], disabled_mortality.cumsum()])
    now = claims["age"].to_numpy(float)
    then = np.fmin(claims["transfer_age"].to_numpy(float, na_value=np.nan), now)
    return np.exp(np.interp(then, months, accumulated) - np.interp(now, months, accumulated))


@dataclass
class Portfolio:
    """Running totals over the chunks valued so far."""

    valuer: Valuer
    parts: list[Valued] = field(default_factory=list)
    points: list[pd.DataFrame] = field(default_factory=list)
    volumes: dict[str, Counter[str]] = field(default_factory=dict)

    def add_contracts(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Value some contracts, and give each one's best estimate in `life` and `health`."""
        valued, each = self.valuer.contracts(frame)
        self.parts.append(valued)
        self.points.append(group_contracts(frame.assign(life_share=each["life_share"], response=each["response"])))
        premiums = frame["premium"] + frame["waived_premium"]
        self.volumes.setdefault("contracts", Counter()).update(
            {
                "count": len(frame),
                "annual_premium": premiums.sum(),
                "annual_premium_life": (premiums * each["life_share"]).sum(),
                "disability_one_year": frame["disability"].sum(),
            }
            | self.valuer.sums_at_risk(frame, (each["life"] + each["health"]).to_numpy())
        )
        return each[["life", "health"]]

    def add_claims(self, frame: pd.DataFrame) -> Array:
        """Value some claims, and give each one's best estimate."""
        # Transferred claims share one projection for each age, so they make a single chunk. The others go in order of
        # term, so that a chunk is projected no further than it needs.
        by_state = frame.iloc[np.lexsort([frame["months"], frame["days"] >= 0])]
        chunk = np.maximum(np.arange(len(frame)) - (frame["days"] < 0).sum(), -1) // CLAIMS_IN_CHUNK
        values = pd.Series(0.0, frame.index)
        for _, claims in by_state.groupby(chunk):
            valued, values.loc[claims.index] = self.valuer.claims(claims)
            self.parts.append(valued)
        self.volumes.setdefault("claims", Counter()).update(
            {"count": len(frame), "annual_benefit": frame["disability"].sum()}
        )
        return values.to_numpy()


def volume_table(volumes: dict[str, Counter[str]]) -> pd.DataFrame:
    """The table `volumes`."""
    rows = [(business, *entry) for business, measures in volumes.items() for entry in measures.items()]
    return pd.DataFrame(rows, columns=["business", "measure", "amount"])
