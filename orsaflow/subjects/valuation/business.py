"""Contracts and claims under a scenario: the exact figures, plus the change in those of the model points."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.business import Business, Scenario
from orsaflow.subjects.experience.bases import Bases
from orsaflow.subjects.modules import charge_name
from orsaflow.subjects.valuation.basis import Basis
from orsaflow.subjects.valuation.book import Valuer
from orsaflow.subjects.valuation.continuance import AGES, Array, Step
from orsaflow.subjects.valuation.grouped import VALUES, group_claims, group_contracts
from orsaflow.subjects.valuation.in_force import Terms
from orsaflow.subjects.valuation.policies import Claims, Contracts
from orsaflow.subjects.valuation.projection import Projection
from orsaflow.subjects.valuation.scenarios import Scenarios
from orsaflow.subjects.valuation.valued import Valued, payment_times

NEW = "new"  # as a business: the contracts of the last twelve months, as if all began today
_MONTHS_IN_STEP = 6
_APART = 0.1  # of the book's value. Smaller segments share the basis of the largest that has the same kind of terms
_RISKS = frozenset({"incidence", "recovery", "mortality", "lapse", "mass_lapse", "inflation"})


@dataclass(frozen=True, eq=False)
class Assumptions:
    """All that a valuation rests on. `own` has the insurer's own shocks for each view that takes them."""

    bases: Bases
    terms: Terms
    rules: RuleSet
    curve: Curve
    shock_step: Step = "month"
    own: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    def valuer(self, segment: str | None, sex: str | None, ages: range, months: float, step: int) -> Valuer:
        """For a group whose claims begin at these `ages`, and last up to so many `months`."""
        onset_ages = np.unique(np.clip(ages, 0, AGES - 1))
        basis = Basis.of(self.bases.of(segment, sex), self.terms.of(segment), onset_ages, int(months // 12) + 2, step)
        return Valuer(Scenarios(basis, self.rules, self.shock_step, self.own), self.curve, step)


def _ratio(exact: pd.Series, found: Array) -> Array:
    return np.divide(exact.to_numpy(), found, out=np.ones(len(found)), where=found > 0)


class Pool:
    """The model points of some segments, on the basis of the first over both sexes.

    Their amounts are scaled so that this basis gives each point the exact values of the policies that it stands for.
    """

    def __init__(
        self, assumptions: Assumptions, segment: str | None, contracts: pd.DataFrame, claims: pd.DataFrame
    ) -> None:
        open_ = claims[claims["moved"] == 0]
        ages = np.concatenate(
            [contracts["age"] // 12, (contracts["age"] + contracts["months"]) // 12, open_["onset_age"]]
        )
        ages = ages if len(ages) else np.zeros(1)
        months = max([*contracts["claim_months"], *(claims["months"] + (claims["days"] + claims["waiting"]) / 30)])
        self._reach = range(int(ages.min()), int(ages.max()) + 1), months, _MONTHS_IN_STEP
        self.segment, self.valuer = segment, self.on(assumptions, segment)
        self._contracts: Contracts | None = None
        self._claims: Claims | None = None
        self._projection: Projection | None = None
        if len(contracts):
            points, renewable = group_contracts(contracts), self.valuer.basis.terms.boundary == "renewal"
            self._projection = self.valuer.project(policies := Contracts(points, _MONTHS_IN_STEP, renewable))
            found = self.valuer.contracts(policies, self._projection)[1]
            for value, amounts in VALUES.items():
                points[list(amounts)] *= _ratio(points[value], found[value])[:, None]
            self._contracts = Contracts(points, _MONTHS_IN_STEP, renewable)
        if len(claims):
            points = group_claims(claims)
            scale = _ratio(points["value"], self.valuer.claims(Claims(points, _MONTHS_IN_STEP))[1])
            points[["disability", "arrears"]] *= scale[:, None]
            self._claims = Claims(points, _MONTHS_IN_STEP)
        self._unchanged = self._value(self.valuer).times(-1)

    def on(self, assumptions: Assumptions, segment: str | None) -> Valuer:
        """Its valuer on some assumptions."""
        return replace(assumptions.valuer(segment, None, *self._reach), repeats=True)

    def under(self, scenario: Scenario, curve: Curve) -> Valuer:
        """Its valuer under a scenario and a curve."""
        valuer, scenario = replace(self.valuer, curve=curve), scenario.for_segment(self.segment)
        if not scenario.risks & _RISKS:
            return valuer
        return replace(valuer, scenarios=replace(valuer.scenarios, basis=valuer.basis.under(scenario)))

    def change(self, valuer: Valuer) -> Valued:
        """How another valuer moves its figures."""
        return Valued.total([self._value(valuer), self._unchanged])

    def _value(self, valuer: Valuer) -> Valued:
        known = self._projection if valuer.scenarios is self.valuer.scenarios else None  # a curve changes no chance
        parts = [valuer.contracts(self._contracts, known)[0]] if self._contracts else []
        return Valued.total(parts + ([valuer.claims(self._claims)[0]] if self._claims else []))


@dataclass(frozen=True, eq=False)
class GroupedBook:
    """The model points of contracts, a year's new business and claims, by segment, with their exact figures.

    `volumes` are by treaty and business, and no scenario changes them.
    """

    assumptions: Assumptions
    exact: Valued
    contracts: pd.DataFrame
    claims: pd.DataFrame
    volumes: Mapping[tuple[str, str], Mapping[str, float]] = field(default_factory=dict)
    _pools: dict[tuple[str | None, ...], Pool] = field(default_factory=dict, init=False, repr=False)

    def revalue(self, scenario: Scenario, curve: Curve) -> Valued:
        """The book under a scenario and a curve."""
        struck = frozenset(
            change.segment for change in scenario.changes if change.segment and change.segment in self._sizes
        )
        return self._changed(struck, lambda pool: pool.under(scenario, curve))

    def on(self, assumptions: Assumptions) -> Valued:
        """The book on other assumptions."""
        return self._changed(frozenset(), lambda pool: pool.on(assumptions, pool.segment))

    def _changed(self, apart: frozenset[str], valuer_of: Callable[[Pool], Valuer]) -> Valued:
        pools = map(self._pool, self._members(apart))
        return Valued.total([self.exact, Valued.total(pool.change(valuer_of(pool)) for pool in pools)])

    @cached_property
    def _sizes(self) -> dict[str | None, float]:
        """Each segment's share of the book's values, the largest first."""
        sizes = [self.contracts[list(VALUES)].sum(axis=1), self.claims["value"]]
        names = [rows["segment"].fillna("") for rows in (self.contracts, self.claims)]
        totals = pd.concat(sizes, ignore_index=True).groupby(pd.concat(names, ignore_index=True)).sum()
        totals = totals.sort_values(ascending=False, kind="stable") / (totals.sum() or 1)
        return {name or None: share for name, share in totals.items()}

    @cached_property
    def _kinds(self) -> dict[str | None, object]:
        """What segments must have in common to share a basis."""
        kinds: dict[str | None, object] = {}
        for name in self._sizes:
            terms, waits = self.assumptions.terms.of(name), self.assumptions.bases.of(name, None).deferred
            long_wait = bool(waits["period_days"] @ waits["share"] > 120)
            kinds[name] = terms.boundary, bool(terms.benefit_months), bool(terms.indexation), long_wait
        return kinds

    def _members(self, apart: frozenset[str]) -> list[tuple[str | None, ...]]:
        """The segments of each pool."""
        members: dict[object, list[str | None]] = {}
        for name, size in self._sizes.items():
            kind = self._kinds[name]
            members.setdefault(name if name in apart or (size > _APART and kind in members) else kind, []).append(name)
        return list(map(tuple, members.values()))

    def _pool(self, names: tuple[str | None, ...]) -> Pool:
        if names not in self._pools:
            wanted = [name or "" for name in names]
            contracts, claims = (
                rows[rows["segment"].fillna("").isin(wanted)] for rows in (self.contracts, self.claims)
            )
            self._pools[names] = Pool(self.assumptions, names[0], contracts, claims)
        return self._pools[names]


@dataclass(frozen=True, eq=False)
class DisabilityModel:
    """Contracts and claims, gross and as each treaty takes them, through their model points."""

    book: GroupedBook
    _known: dict[tuple[Scenario, bytes], list[Business]] = field(default_factory=dict, init=False, repr=False)

    @property
    def risks(self) -> frozenset[str]:
        """Only contracts can lapse, and only disability cover bears incidence and recovery."""
        contracts, terms = self.book.contracts, self.book.assumptions.terms
        covered = bool(contracts["disability"].any() or contracts["waived_premium"].any())
        borne = {"incidence": covered, "recovery": covered or len(self.book.claims)}
        borne |= dict.fromkeys(["lapse", "mass_lapse"], len(contracts))
        borne["inflation"] = contracts["expense_value"].any() or any(
            terms.of(name).indexation for name in (None, *terms.products)
        )
        return frozenset({"mortality", "rates", *(risk for risk in borne if borne[risk])})

    def in_force(self, scenario: Scenario, curve: Curve) -> list[Business]:
        """The contracts in force, the claims in payment and those not yet on file."""
        return [part for part in self._businesses(scenario, curve) if part.name != NEW]

    def new_business(self, scenario: Scenario, curve: Curve) -> list[Business]:
        """A year's new contracts."""
        return [replace(part, name="contracts") for part in self._businesses(scenario, curve) if part.name == NEW]

    def _businesses(self, scenario: Scenario, curve: Curve) -> list[Business]:
        scenario = Scenario(tuple(change for change in scenario.changes if change.risk in _RISKS))
        key, own = (scenario, curve.maturities.tobytes() + curve.rates.tobytes()), self.book.assumptions.curve
        if key not in self._known:
            unchanged = not scenario.risks and key[1] == own.maturities.tobytes() + own.rates.tobytes()
            valued = self.book.exact if unchanged else self.book.revalue(scenario, curve)
            self._known[key] = [self._business(valued, *part) for part in sorted({key[:2] for key in valued.payments})]
        return self._known[key]

    def _business(self, valued: Valued, treaty: str, name: str) -> Business:
        losses = {
            charge_name(module, scenario): loss
            for (of, view, module, scenario, business), loss in valued.losses.items()
            if (of, view, business) == (treaty, "standard", name)
        }
        by_kind = Valued.total(
            Valued({}, {key[3:]: flow}) for key, flow in valued.payments.items() if key[:2] == (treaty, name)
        )
        flows = {
            kind: (payment_times(kind, len(flow))[flow != 0], flow[flow != 0])
            for (kind,), flow in by_kind.payments.items()
            if flow.any()
        }
        return Business(name, losses, flows, self.book.volumes.get((treaty, name), {}), treaty=treaty or None)
