"""Value the contracts and the claims of the lives that share one basis, policy by policy."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.day_count import DAYS_IN_YEAR
from orsaflow.core.numbering import numbered
from orsaflow.subjects.experience.bases import GroupBasis, days_to_file
from orsaflow.subjects.treaties import cessions
from orsaflow.subjects.valuation.bulk.batches import (
    Columns,
    claim_batches,
    columns_of,
    contract_batches,
    open_claims_of,
    parts_of,
)
from orsaflow.subjects.valuation.bulk.claims import value_claims
from orsaflow.subjects.valuation.bulk.contracts import value_contracts
from orsaflow.subjects.valuation.bulk.model_points import group_claims, group_contracts, joined, mean_of, summed
from orsaflow.subjects.valuation.bulk.shocked import ShockedBasis
from orsaflow.subjects.valuation.bulk.totals import GROSS, IN_FORCE, Totals
from orsaflow.subjects.valuation.model.arrays import Array, Integers
from orsaflow.subjects.valuation.model.basis import Waits
from orsaflow.subjects.valuation.model.open_claim import chance_of_benefit
from orsaflow.subjects.valuation.model.unreported import Unfiled, late_claims, unfiled, yearly_onsets

if TYPE_CHECKING:
    from orsaflow.subjects.solvency.settings import Treaty

Share = Callable[[pd.DataFrame, bool], pd.DataFrame]
"""Gives the part of some contracts, or of some claims if told so, that is to be valued, with its `treaty`."""
_ONSET_AGES_TOGETHER = 48  # months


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


@dataclass
class Results:
    """What some policies add to the book."""

    totals: list[Totals] = field(default_factory=list)
    volumes: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    """By treaty, business and measure."""
    contract_points: list[Columns] = field(default_factory=list)
    claim_points: list[Columns] = field(default_factory=list)
    onsets: list[Columns] = field(default_factory=list)
    """A year's new claims, from which those not yet on file are found."""
    values: Columns = field(default_factory=dict)
    """Each policy's best estimate. It is not carried into a sum."""

    @classmethod
    def sum(cls, parts: Iterable[Results]) -> Results:
        """The results of some parts together."""
        total = cls()
        for part in parts:
            total.totals += part.totals
            total.volumes.update(part.volumes)
            total.contract_points += part.contract_points
            total.claim_points += part.claim_points
            total.onsets += part.onsets
        total.totals = [Totals.sum(total.totals)]
        return total

    def measure(self, rows: Columns, **measures: Array) -> None:
        """Add to the volumes of the rows' treaties and businesses."""
        for (treaty, business), weights in parts_of(rows).items():
            self.volumes.update({(treaty, business, name): float(size @ weights) for name, size in measures.items()})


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
        duration = np.minimum(frame["duration"].to_numpy(), select_months)  # all later ones have the same rates
        frame = self.share(frame.assign(claimant=claimant, duration=duration), False)
        if frame.empty:
            return results

        rows = columns_of(frame)
        totals, each = value_contracts(contract_batches(rows, claims=claims), self.shocked, self.curve)
        results.totals.append(totals)
        results.contract_points.append(group_contracts(rows | each | _claims_of(rows["claimant"], claims)))
        premiums = rows["premium"] + rows["waived_premium"]
        results.measure(
            rows,
            count=rows["contracts"],
            annual_premium=premiums,
            annual_premium_life=premiums * each["life_share"],
            disability_one_year=rows["disability"],
            capital_at_risk=each["capital_at_risk"],
            disability_permanent=each["disability_permanent"],
        )
        values = {"row": rows["row"], "life": each["life"], "health": each["health"]}
        listed = np.asarray(rows["business"] == IN_FORCE)
        results.values = {name: column[listed] for name, column in values.items()}
        return results

    def claims(self, frame: pd.DataFrame) -> Results:
        """Value some claims on file."""
        if (frame := self.share(frame, True)).empty:
            return Results()
        rows = columns_of(frame)
        transfer_age = frame["transfer_age"].to_numpy(float, na_value=np.nan)
        chance = chance_of_benefit(self.shocked.basis.claims, open_claims_of(rows), rows["unsure_days"], transfer_age)
        rows |= {
            "business": label("claims", len(frame)),
            "claims": np.ones(len(frame)),
            "disability": rows["disability"] * chance,
            "arrears": np.zeros(len(frame)),
        }
        results, values = self._value_claims(rows)
        results.measure(rows, count=rows["claims"], annual_benefit=rows["disability"])
        results.values = {"row": rows["row"], "health": values}
        return results

    def recent_claims(self, frame: pd.DataFrame) -> Results:
        """The pace of onsets that the last years' claims show, where there is no contract to give it."""
        days = np.arange(frame["observed"].iloc[0])
        years_on_file = np.array([adopted.on_file(days).sum() for adopted in self.adopted]) / DAYS_IN_YEAR
        rows = columns_of(self.share(frame, True))
        pace = np.divide(1, years_on_file, out=np.zeros(len(self.adopted)), where=years_on_file > 0)[rows["risk_class"]]
        return Results(onsets=_summed_onsets(rows | {"claims": pace, "disability": rows["disability"] * pace}))

    def completed(self, parts: Iterable[Results]) -> Results:
        """The results of all its policies, with the claims that their onsets imply and that are not yet on file."""
        results = Results.sum(parts)
        if len(results.contract_points) > 1:
            results.contract_points = [group_contracts(joined(results.contract_points))]
        onsets = _summed_onsets(joined(results.onsets)) if len(results.onsets) > 1 else results.onsets
        results.onsets = []
        return Results.sum([results, *map(self._unreported, onsets)])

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
        return _summed_onsets(rows | {"claims": rate * rows["contracts"], "disability": rate * rows["disability"]})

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
        rows |= vars(late.state)
        rows["business"] = np.full(len(benefit), "unreported", object)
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
        results, _ = self._value_claims(rows)
        results.measure(rows, count=rows["claims"], annual_benefit=rows["disability"], arrears=rows["arrears"])
        return results

    def _value_claims(self, rows: dict[str, Any]) -> tuple[Results, Array]:
        totals, values = value_claims(claim_batches(rows), self.shocked, self.curve)
        return Results(totals=[totals], claim_points=[group_claims(rows | {"value": values})]), values


def _claims_of(claimant: Integers, claims: Columns | None) -> dict[str, Integers]:
    """What a model point keeps of the claim that each contract's life is in. It is zero for an active life."""
    in_claim = (claimant >= 0).astype(np.int64)
    kept = ("transferred", "days_open", "wait")
    if claims is None:
        return dict.fromkeys(("in_claim", *kept), in_claim)
    return {"in_claim": in_claim} | {name: claims[name][claimant] * in_claim for name in kept}


def _summed_onsets(rows: Columns) -> list[Columns]:
    """Yearly onsets (`claims` and `disability`) by treaty, segment, class, a few years of age and year of term."""
    benefit = rows["disability"]
    if not benefit.any():
        return []
    band = numbered(rows["risk_class"], rows["age"] // _ONSET_AGES_TOGETHER)
    group = numbered(rows["treaty"], rows["segment"], band, rows["claim_months"] // 12)
    rows = {**rows, "age": mean_of(band, rows["age"], benefit)[band], "claims": rows["claims"] * (benefit > 0)}
    sums = summed(
        rows, group, ("treaty", "segment", "risk_class", "age"), ("claims", "disability"), {"claim_months": benefit}
    )
    return [{name: column[sums["disability"] > 0] for name, column in sums.items()}]
