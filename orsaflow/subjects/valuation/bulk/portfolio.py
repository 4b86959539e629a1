"""Value the contracts of the lives that share one basis, policy by policy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.subjects.experience.bases import GroupBasis, days_to_file
from orsaflow.subjects.valuation.bulk.batches import (
    Columns,
    columns_of,
    contract_batches,
)
from orsaflow.subjects.valuation.bulk.claims_portfolio import summed_onsets
from orsaflow.subjects.valuation.bulk.contracts import Figures, value_contracts
from orsaflow.subjects.valuation.bulk.future_premiums import risk_groups
from orsaflow.subjects.valuation.bulk.grid import nodes_of
from orsaflow.subjects.valuation.bulk.model_points import RENEWAL_VALUES, group_contracts
from orsaflow.subjects.valuation.bulk.results import Results, Share, gross
from orsaflow.subjects.valuation.bulk.shocked import ShockedBasis
from orsaflow.subjects.valuation.bulk.totals import IN_FORCE
from orsaflow.subjects.valuation.model.arrays import Array, Integers
from orsaflow.subjects.valuation.model.non_life import contract_volumes, is_non_life
from orsaflow.subjects.valuation.model.unreported import yearly_onsets


@dataclass(frozen=True, eq=False)
class InsuredPortfolio:
    """The lives that have one basis. `adopted` has the rates of each of its risk classes, by which rows are numbered.

    It changes nothing of its own, so threads may share it.
    """

    shocked: ShockedBasis
    adopted: Sequence[GroupBasis]
    curve: Curve
    share: Share = gross

    def contracts(self, frame: pd.DataFrame, in_claim: pd.DataFrame) -> Results:
        """Value some contracts. `in_claim` has the claims of the lives that are not active, by their contract's row."""
        in_force = (frame["business"] == IN_FORCE).to_numpy()
        claim = np.where(in_force, in_claim.index.get_indexer(frame["row"]), -1)
        is_claimant = claim >= 0
        results = Results(onsets=self._onsets_of_contracts(frame, in_force & ~is_claimant))

        claims = None
        if is_claimant.any():
            claims = columns_of(in_claim.iloc[claim[is_claimant]])
            claims["risk_class"] = frame["risk_class"].to_numpy()[is_claimant]
        claimant = np.where(is_claimant, is_claimant.cumsum() - 1, -1)
        select_months = 12 * self.shocked.basis.rates.select_years
        duration = frame["duration"] if select_months else 0  # which spares model points where no rate depends on it
        frame = self.share(frame.assign(claimant=claimant, duration=duration), False)
        if frame.empty:
            return results

        rows = columns_of(frame)
        batches = contract_batches(rows, claims=claims, nodes=nodes_of(rows, select_months))
        totals, each = value_contracts(batches, self.shocked, self.curve)
        terms = self.shocked.basis.terms
        results.totals.append(totals.as_non_life() if is_non_life(terms) else totals)
        renewals = self._next_renewal(rows, claims, each)
        results.contract_points.append(group_contracts(rows | each | renewals | _claims_of(rows["claimant"], claims)))
        premiums = rows["premium"] + rows["waived_premium"]
        results.measure(
            rows,
            count=rows["contracts"],
            annual_premium=premiums,
            annual_premium_life=premiums * each["life_share"],
            disability_one_year=rows["disability"],
            capital_at_risk=each["capital_at_risk"],
            capital_at_risk_life=each["capital_at_risk"] * (1.0 if is_non_life(terms) else each["life_share"]),
            disability_permanent=each["disability_permanent"],
        )
        if is_non_life(terms):
            of_health = premiums * (1 - each["life_share"])
            results.measure(rows, **contract_volumes(of_health, of_health, rows["months"], each["health"], terms))
        if each["unearned_premium"].any():
            results.measure(rows, unearned_premium=each["unearned_premium"])
        results.risk_groups = risk_groups(rows, each, terms)
        values = {"row": rows["row"], "life": each["life"], "health": each["health"]}
        listed = np.asarray(rows["business"] == IN_FORCE)
        results.values = {name: column[listed] for name, column in values.items()}
        return results

    def _next_renewal(self, rows: Columns, claims: Columns | None, each: Figures) -> Figures:
        """What one more year of cover would add to each contract's values. The plan's renewals are scaled to it."""
        if self.shocked.basis.terms.boundary != "renewal":
            return dict.fromkeys(RENEWAL_VALUES.values(), np.zeros(len(rows["months"])))
        longer = {**rows, "months": np.minimum(rows["months"] + 12, rows["claim_months"])}
        nodes = nodes_of(longer, 12 * self.shocked.basis.rates.select_years)
        batches = contract_batches(longer | {"life_share": each["life_share"]}, claims=claims, nodes=nodes)
        _, renewed = value_contracts(batches, self.shocked.unshocked(), self.curve)
        return {name: renewed[value] - each[value] for value, name in RENEWAL_VALUES.items()}

    def _onsets_of_contracts(self, frame: pd.DataFrame, active: Array) -> list[Columns]:
        exposed = frame[["segment", "risk_class", "age", "claim_months", "days_since_issue", "contracts"]]
        exposed = exposed.assign(disability=frame["disability"] * active)
        if not exposed["disability"].any() or (exposed := self.share(exposed, True)).empty:
            return []
        rows = columns_of(exposed)
        rates = self.shocked.basis.rates
        rate = np.zeros(len(exposed))
        for risk_class, adopted in enumerate(self.adopted):
            on_file = np.minimum(days_to_file(adopted.deferred, adopted.delay).cumsum(), 1)[:-1]
            own = rows["risk_class"] == risk_class
            rate[own] = yearly_onsets(rates, risk_class, on_file, rows["age"][own], rows["days_since_issue"][own])
        benefit = rows["disability"] * rates.degree_of_benefit[rows["risk_class"]]
        return summed_onsets(rows | {"claims": rate * rows["contracts"], "disability": rate * benefit})


def _claims_of(claimant: Integers, claims: Columns | None) -> dict[str, Integers]:
    """What a model point keeps of the claim that each contract's life is in. It is zero for an active life."""
    in_claim = (claimant >= 0).astype(np.int64)
    kept = ("transferred", "days_open", "wait")
    if claims is None:
        return dict.fromkeys(("in_claim", *kept), in_claim)
    return {"in_claim": in_claim} | {name: claims[name][claimant] * in_claim for name in kept}
