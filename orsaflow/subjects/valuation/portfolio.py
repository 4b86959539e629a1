"""Value one group of a book, policy by policy, in chunks of bounded size."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from orsaflow.subjects.experience.bases import GroupBasis, days_to_file
from orsaflow.subjects.treaties import cessions
from orsaflow.subjects.valuation.book import Valuer
from orsaflow.subjects.valuation.continuance import AGES, Array, accumulated
from orsaflow.subjects.valuation.grouped import claimants, group_claims, group_contracts
from orsaflow.subjects.valuation.policies import Claims, Contracts, parts_of
from orsaflow.subjects.valuation.unreported import expected_claims, sum_onsets, yearly_onsets
from orsaflow.subjects.valuation.valued import GROSS, Valued

if TYPE_CHECKING:
    from orsaflow.subjects.solvency.settings import Treaty

Share = Callable[[pd.DataFrame, bool], pd.DataFrame]
"""Gives the part of some contracts, or of some claims if told so, that is to be valued, with its `treaty`."""
# An open claim has a projection of its own, so fewer fit in a chunk than contracts do.
CLAIMS_IN_CHUNK = 1_000


def label(name: str, size: int) -> pd.Categorical:
    """One name for so many rows."""
    return pd.Categorical.from_codes(np.zeros(size, np.int8), [name])


def gross(rows: pd.DataFrame, _incurred: bool) -> pd.DataFrame:
    """The whole of every row."""
    return rows.assign(treaty=label(GROSS, len(rows)))


def ceded(treaties: Mapping[str, Treaty]) -> Share:
    """The parts of the rows that some treaties take."""

    def share(rows: pd.DataFrame, incurred: bool) -> pd.DataFrame:
        parts = [part.assign(treaty=name) for name, part in cessions(treaties, rows, incurred)]
        return pd.concat(parts, ignore_index=True) if parts else rows.iloc[:0].assign(treaty=GROSS)

    return share


def survival_since_transfer(claims: pd.DataFrame, disabled_mortality: Array) -> Array:
    """The chance that each transferred life is still alive; 1 for an open claim."""
    months, forces = 12 * np.arange(AGES + 1), accumulated(disabled_mortality)
    now = claims["age"].to_numpy(float)
    then = np.fmin(claims["transfer_age"].to_numpy(float, na_value=np.nan), now)
    return np.exp(np.interp(then, months, forces) - np.interp(now, months, forces))


@dataclass
class Results:
    """What some policies add to the book: totals, model points, and `volumes` by treaty, business and measure.

    `onsets` are the new claims of a year, from which those not yet on file are found.
    """

    valued: list[Valued] = field(default_factory=list)
    points: list[pd.DataFrame] = field(default_factory=list)
    claim_points: list[pd.DataFrame] = field(default_factory=list)
    volumes: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    onsets: list[pd.DataFrame] = field(default_factory=list)

    def measure(self, rows: pd.DataFrame, **measures: Array) -> None:
        """Add to the volumes of the rows' treaties and businesses."""
        for treaty, business, weights in parts_of(rows):
            self.volumes.update({(treaty, business, name): float(size @ weights) for name, size in measures.items()})

    def add_onsets(self, onsets: pd.DataFrame) -> None:
        """Count a year's new `claims` and their `disability` benefit, by `treaty`, `age` and `months` of cover."""
        if onsets["disability"].any():
            self.onsets.append(sum_onsets(onsets))

    def add(self, other: Results) -> None:
        """Add the results of more contracts of the same group."""
        self.valued += other.valued
        self.points += other.points
        self.onsets += other.onsets
        self.volumes.update(other.volumes)

    def absorb(self, other: Results, segment: str | None) -> None:
        """Add a segment's results."""
        self.valued = [Valued.total(self.valued + other.valued)]
        if points := other.points:
            summed = group_contracts(pd.concat(points, ignore_index=True)) if len(points) > 1 else points[0]
            self.points.append(summed.assign(segment=segment))
        self.claim_points += [points.assign(segment=segment) for points in other.claim_points]
        self.volumes.update(other.volumes)


@dataclass
class Portfolio:
    """The lives of one segment and sex. Claims and contracts have their own results, so two threads can value them."""

    valuer: Valuer
    rates: GroupBasis
    share: Share = gross
    of_claims: Results = field(default_factory=Results)
    of_contracts: Results = field(default_factory=Results)

    def __post_init__(self) -> None:
        # Shocked bases are told apart by identity, so they must exist before two threads could each make their own.
        _ = self.valuer.scenarios.selective, self.valuer.scenarios.disability

    def value_contracts(self, frame: pd.DataFrame, in_claim: pd.DataFrame) -> tuple[Results, pd.DataFrame]:
        """The results of some contracts, and each one's best estimate in `life` and `health`. Threads may share it.

        `in_claim` has the claims of the lives that are not active, by their contract's `row`.
        """
        basis, results = self.valuer.basis, Results()
        in_force = (frame["business"] == "contracts").to_numpy()
        claim, states = np.where(in_force, in_claim.index.get_indexer(frame["row"]), -1), None
        if (sick := claim >= 0).any():
            states, claim[sick] = claimants(in_claim.iloc[claim[sick]])
        exposed = frame[["segment", "age", "claim_months", "elapsed", "contracts"]]
        exposed = exposed.assign(disability=frame["disability"] * (in_force & ~sick))
        if exposed["disability"].any() and len(exposed := self.share(exposed, True)):
            on_file = np.minimum(days_to_file(self.rates.deferred, self.rates.delay).cumsum(), 1)[:-1]
            rate = yearly_onsets(exposed, basis, on_file) * (exposed["disability"] > 0)
            amounts = {"disability": rate * exposed["disability"], "claims": rate * exposed["contracts"]}
            results.add_onsets(exposed.assign(months=exposed["claim_months"], **amounts))
        frame = self.share(frame.assign(claimant=claim), False)
        if frame.empty:
            return results, frame
        policies = Contracts(frame, self.valuer.step, basis.terms.boundary == "renewal", states)
        valued, each = self.valuer.contracts(policies, split=self.share is gross)
        results.valued.append(valued)
        results.points.append(group_contracts(frame, **each))
        premiums = policies.amount("premium") + policies.amount("waived_premium")
        results.measure(
            frame,
            count=policies.amount("contracts"),
            annual_premium=premiums,
            annual_premium_life=premiums * each["life_share"],
            disability_one_year=policies.amount("disability"),
            **self.valuer.sums_at_risk(policies, each["life"] + each["health"]),
        )
        values = frame[["row", "line"]].assign(life=each["life"], health=each["health"])
        return results, values[(frame["business"] == "contracts").to_numpy()]

    def add_claims(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Value some claims on file, and give each one's best estimate in `health`."""
        frame, claims = self.share(frame, True).reset_index(drop=True), self.valuer.basis.claims[0]
        if frame.empty:
            return frame
        due = (frame["days"] + frame["waiting"]).to_numpy()
        outlasts = claims.between(claims.row_of(frame["onset_age"].to_numpy()), np.stack([due - frame["unsure"], due]))
        weight = outlasts[0][1] * survival_since_transfer(frame, claims.disabled_mortality)
        frame = frame.assign(
            disability=frame["disability"] * weight, claims=1.0, arrears=0.0, business=label("claims", len(frame))
        )
        # Transferred claims share a few projections, so they make a single chunk. The others go in order of term, so
        # that a chunk is projected no further than it needs.
        order, moved = np.lexsort([frame["months"], -frame["moved"]]), int(frame["moved"].sum())
        cuts = range(moved, len(frame), CLAIMS_IN_CHUNK) if len(frame) > CLAIMS_IN_CHUNK else ()
        values = self._value_claims(frame, [part for part in np.split(order, cuts) if len(part)], self.of_claims)
        self.of_claims.measure(frame, count=np.ones(len(frame)), annual_benefit=frame["disability"].to_numpy())
        return frame[["row", "line"]].assign(health=values)

    def add_unreported(self) -> None:
        """Value the claims that the onsets so far imply, and that are not yet on file."""
        if not (parts := self.of_contracts.onsets):
            return
        onsets = sum_onsets(pd.concat(parts, ignore_index=True)) if len(parts) > 1 else parts[0]
        if len(frame := expected_claims(onsets, self.valuer.basis, self.rates.delay)):
            self._value_claims(frame, [np.arange(len(frame))], self.of_contracts)
            sizes = {
                "count": frame["claims"].to_numpy(),
                "annual_benefit": frame["disability"].to_numpy(),
                "arrears": frame["arrears"].to_numpy(),
            }
            self.of_contracts.measure(frame, **sizes)

    def _value_claims(self, frame: pd.DataFrame, chunks: list[np.ndarray], results: Results) -> Array:
        values = np.zeros(len(frame))
        for chunk in chunks:
            valued, values[chunk] = self.valuer.claims(Claims(frame.iloc[chunk], self.valuer.step))
            results.valued.append(valued)
        results.claim_points.append(group_claims(frame.assign(value=values)))
        return values
