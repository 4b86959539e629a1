"""Value the claims that share one basis: those on file one by one, and those not yet on file in groups."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.day_count import DAYS_IN_YEAR
from orsaflow.core.numbering import numbered
from orsaflow.subjects.experience.bases import GroupBasis
from orsaflow.subjects.valuation.bulk.batches import (
    Columns,
    claim_batches,
    columns_of,
    open_claims_of,
)
from orsaflow.subjects.valuation.bulk.claim_points import group_claims
from orsaflow.subjects.valuation.bulk.claims import best_estimates, value_claims
from orsaflow.subjects.valuation.bulk.model_points import group_contracts, joined, mean_of, summed
from orsaflow.subjects.valuation.bulk.results import Results, Share, gross, label
from orsaflow.subjects.valuation.bulk.shocked import ShockedBasis
from orsaflow.subjects.valuation.bulk.totals import UNREPORTED
from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.model.basis import Waits
from orsaflow.subjects.valuation.model.life_annuities import annuity_course
from orsaflow.subjects.valuation.model.non_life import is_non_life, unreported_volumes
from orsaflow.subjects.valuation.model.open_claim import chance_of_benefit
from orsaflow.subjects.valuation.model.payments import Timing, discount_factors
from orsaflow.subjects.valuation.model.unreported import Unfiled, late_claims, unfiled

_ONSET_AGES_TOGETHER = 48  # months
_ANNUITIES_TOGETHER = 500


@dataclass(frozen=True, eq=False)
class ClaimsPortfolio:
    """The claims that have one basis. `adopted` has the rates of each of its risk classes, by which rows are numbered.

    It changes nothing of its own, so threads may share it.
    """

    shocked: ShockedBasis
    adopted: Sequence[GroupBasis]
    curve: Curve
    share: Share = gross

    def claims(self, frame: pd.DataFrame) -> Results:
        """Value some claims on file, and some annuities."""
        if self.share is not gross and frame["annuity"].any():
            frame = frame.assign(capital=self._capital_per_unit(frame))
        if (frame := self.share(frame, True)).empty:
            return Results()
        rows = self._as_expected(frame)
        results, values = self._value_claims(rows)
        results.measure(rows, count=rows["claims"], annual_benefit=rows["disability"] + rows["annuity"])
        is_life = (rows["annuity"] > 0) | (rows["death"] > 0)
        results.values = {"row": rows["row"], "listed": rows["listed"]}
        results.values |= {"life": values * is_life, "health": values * ~is_life}
        return results

    def unshocked(self, frame: pd.DataFrame) -> Array:
        """The best estimate of each of some disability claims on file, before reinsurance."""
        batches = claim_batches(self._as_expected(gross(frame, True)))
        return best_estimates(batches, self.shocked.basis, self.curve)

    def _as_expected(self, frame: pd.DataFrame) -> dict[str, Any]:
        """The rows, with each benefit times the chance that the claim is as its row describes it."""
        rows = columns_of(frame)
        transfer_age = frame["transfer_age"].to_numpy(float, na_value=np.nan)
        chance = chance_of_benefit(self.shocked.basis.claims, open_claims_of(rows), rows["unsure_days"], transfer_age)
        return rows | {
            "business": label("claims", len(frame)),
            "claims": np.ones(len(frame)),
            "disability": rows["disability"] * chance,
            "arrears": np.zeros(len(frame)),
        }

    def _capital_per_unit(self, frame: pd.DataFrame) -> Array:
        """The value of 1 a year to each beneficiary, before expenses. A treaty on deaths sizes an annuity by it."""
        rows = columns_of(frame)
        months = np.maximum(rows["claim_months"], 1)
        capital = np.zeros(len(frame))
        for chosen in np.array_split(np.flatnonzero(rows["annuity"]), len(frame) // _ANNUITIES_TOGETHER + 1):
            steps = int(months[chosen].max(initial=1))
            paid = annuity_course(self.shocked.basis, open_claims_of(rows, chosen), steps).years_paid
            is_due = np.arange(steps)[:, None] < months[chosen]
            capital[chosen] = discount_factors(self.curve, Timing.DURING_COVER, steps, step=1) @ (paid * is_due)
        return capital

    def recent_claims(self, frame: pd.DataFrame) -> Results:
        """The pace of onsets that the last years' claims show, where there is no contract to give it."""
        days = np.arange(frame["observed"].iloc[0])
        years_on_file = np.array([adopted.on_file(days).sum() for adopted in self.adopted]) / DAYS_IN_YEAR
        rows = columns_of(self.share(frame, True))
        pace = np.divide(1, years_on_file, out=np.zeros(len(self.adopted)), where=years_on_file > 0)[rows["risk_class"]]
        return Results(onsets=summed_onsets(rows | {"claims": pace, "disability": rows["disability"] * pace}))

    def completed(self, parts: Iterable[Results]) -> Results:
        """The results of all its policies, with the claims that their onsets imply and that are not yet on file."""
        results = Results.sum(parts)
        if len(results.contract_points) > 1:
            results.contract_points = [group_contracts(joined(results.contract_points))]
        onsets = summed_onsets(joined(results.onsets)) if len(results.onsets) > 1 else results.onsets
        results.onsets = []
        return Results.sum([results, *map(self._unreported, onsets)])

    def _unreported(self, onsets: Columns) -> Results:
        # A row for each group of onsets and each typical claim of its risk class.
        typical = [unfiled(Waits.from_table(adopted.deferred), adopted.delay) for adopted in self.adopted]
        of_onsets = [typical[risk_class] for risk_class in onsets["risk_class"]]
        claims = Unfiled(*map(np.concatenate, zip(*of_onsets, strict=True)))
        if not len(claims.years):
            return Results()
        rows = {name: column.repeat([len(each.years) for each in of_onsets]) for name, column in onsets.items()}
        late = late_claims(self.shocked.basis.claims, rows["risk_class"], rows["age"], claims)
        benefit = rows["disability"] * claims.years
        none = np.zeros(len(benefit))
        rows |= vars(late.state) | {"annuity": none, "death": none}
        rows["business"] = np.full(len(benefit), UNREPORTED, object)
        rows["claim_months"] = np.rint(rows["claim_months"]).astype(np.int64)

        still_open = {
            "claims": rows["claims"] * claims.years,
            "disability": benefit * late.benefit_if_open,
            "arrears": benefit * late.arrears,
        }
        transferred = {
            "transferred": np.ones(len(benefit), np.int64),
            "claims": none,
            "disability": benefit * late.benefit_if_transferred,
            "arrears": none,
        }
        possible = late.benefit_if_transferred > 0
        rows = joined([rows | still_open, {name: column[possible] for name, column in (rows | transferred).items()}])
        results, values = self._value_claims(rows)
        if is_non_life(self.shocked.basis.terms):
            results.totals = [totals.as_non_life() for totals in results.totals]
            results.measure(rows, **unreported_volumes(values))
        results.measure(rows, count=rows["claims"], annual_benefit=rows["disability"], arrears=rows["arrears"])
        return results

    def _value_claims(self, rows: dict[str, Any]) -> tuple[Results, Array]:
        totals, values = value_claims(claim_batches(rows), self.shocked, self.curve)
        return Results(totals=[totals], claim_points=[group_claims(rows | {"value": values})]), values


def summed_onsets(rows: Columns) -> list[Columns]:
    """Yearly onsets (`claims` and `disability`) by treaty, segment, class, a few years of age and year of term."""
    benefit = rows["disability"]
    if not benefit.any():
        return []
    # The rows may be sums already. A mean of whole years must not fall into the year below by rounding.
    rows = {**rows, "age": np.round(rows["age"], 6), "claim_months": np.round(rows["claim_months"], 6)}
    band = numbered(rows["risk_class"], rows["age"] // _ONSET_AGES_TOGETHER)
    group = numbered(rows["treaty"], rows["segment"], band, rows["claim_months"] // 12)
    rows = {**rows, "age": mean_of(band, rows["age"], benefit)[band], "claims": rows["claims"] * (benefit > 0)}
    sums = summed(
        rows, group, ("treaty", "segment", "risk_class", "age"), ("claims", "disability"), {"claim_months": benefit}
    )
    return [{name: column[sums["disability"] > 0] for name, column in sums.items()}]
