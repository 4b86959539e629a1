"""The cash flows of some contracts' model points, and their losses and volumes at each later year-end."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from orsaflow.subjects.cash_flows import CashFlowKind, Payments, merged
from orsaflow.subjects.run_off import Cohort, RunOff, Volumes, by_year_end
from orsaflow.subjects.treaties import gross_and_ceded_losses
from orsaflow.subjects.valuation.bulk.totals import IN_FORCE
from orsaflow.subjects.valuation.future.costs import Cost, Event
from orsaflow.subjects.valuation.future.sides import Side, by_month
from orsaflow.subjects.valuation.future.values import ContractValues, Values
from orsaflow.subjects.valuation.model import non_life, sums_at_risk
from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.model.payments import CoverModule, expense_shock
from orsaflow.subjects.valuation.model.premiums import cover_level
from orsaflow.subjects.valuation.model.shocks import Shock


def contract_run_offs(values: ContractValues, cohort: Cohort) -> Iterator[RunOff]:
    """Gross, and as each treaty takes them. Without shocks there are only the cash flows."""

    def by_year(figures: Array) -> Array:
        """Nothing is on the balance sheet before it is bound."""
        spread = by_year_end(figures, values.start // 12)
        spread[: cohort.bound] = 0.0
        return spread

    losses = _Losses(values).by_shock()
    sizes = _Sizes(values)
    for side in values.sides:
        own_losses = {name: by_year(by_side[side.name]) for name, by_side in losses.items()}
        volumes = Volumes(**{name: by_year(size) for name, size in sizes.of(side).items()}) if losses else Volumes()
        yield RunOff(IN_FORCE, _cash_flows(values, side, cohort), own_losses, volumes, side.name, cohort)


def _cash_flows(values: ContractValues, side: Side, cohort: Cohort) -> dict[CashFlowKind, Payments]:
    """Those of the contracts in force only serve to show a change, so their premiums need no dates."""
    flows = []
    for cost in values.costs:
        paid = values.paid(cost, side)
        is_in_advance = cohort.bound and cost.value == "premium_value" and values.batch.basis.terms.premium_frequency
        for kind, weight in side.takes(cost.kind, cost.value).items():
            if is_in_advance:
                flows.append({kind: _instalments(values, paid * weight)})
            else:
                flows.append(
                    {kind: by_month((paid * weight).sum(axis=1), cost.timing, values.start, values.batch.step)}
                )
    return merged(flows)


def _instalments(values: ContractValues, earned: Array) -> Payments:
    """The premiums that are `earned` [step, point], paid as each of their periods opens and with the same value.

    The periods count from the true month in which the cover opens. Refunds and waivers come off the instalment.
    """
    batch = values.batch
    period = 12 // (batch.basis.terms.premium_frequency or 12)
    month = np.arange(len(earned) * batch.step)[:, None]
    periods_gone = np.maximum(month - batch.first_covered[batch.life], 0) // period
    due = np.maximum(np.rint(batch.opens).astype(np.int64) + period * periods_gone, 0)
    times = (values.start + np.arange(max(due.max(), month.max()) + 1) + 0.5) / 12
    discount = values.curve.discount(times)
    by_due_month = earned.repeat(batch.step, axis=0) / batch.step * discount[month] / discount[due]
    return Payments(times, np.bincount(due.ravel(), by_due_month.ravel(), len(times)).astype(float))


class _Losses:
    """What each shock adds to the values, if it strikes on each date."""

    def __init__(self, values: ContractValues) -> None:
        self._values = values
        self._shocked = values.projected.shocked
        self._rises: dict[object, Values] = {}

    def by_shock(self) -> dict[str, dict[str | None, Array]]:
        """At each date, by side. There is none in a module in which the points have nothing."""
        modules = self._values.batch.modules
        losses = {}
        for name, shock in self._shocked.shocks.items():
            if shock.module in modules:
                borne = non_life.in_place_of(name) if non_life.is_non_life(shock.basis.terms) else name
                losses[borne or name] = self._of(name, shock, on_contracts=borne is not None)
        return losses

    def _of(self, name: str, shock: Shock, on_contracts: bool) -> dict[str | None, Array]:
        """The claims that have begun by a date bear a shock even where their contracts do not."""
        values = self._values

        def rise_of(side: Side) -> Array:
            rise = self._rise(name, shock, side)
            return values.in_module(rise if on_contracts else rise - values.of_contracts(rise), shock.module)

        whole, *treaties = values.sides
        ceded = {str(side.name): rise_of(side) for side in treaties}
        return gross_and_ceded_losses(rise_of(whole), ceded, lambda rise: values.by_date(shock.loss(rise).sum(axis=1)))

    def _rise(self, name: str, shock: Shock, side: Side) -> Values:
        """Life and health often have the same shock, which is then valued once."""
        basis = shock.basis
        place = self._shocked.rates_of[name]
        sizes = basis.lapsed_today, basis.expense_rise, basis.expense_inflation, basis.revision, basis.catastrophe
        if (place, sizes, side.name) not in self._rises:
            self._rises[place, sizes, side.name] = self._new_rise(place, shock, side)
        return self._rises[place, sizes, side.name]

    def _new_rise(self, place: int, shock: Shock, side: Side) -> Values:
        values = self._values
        basis = shock.basis
        if basis.lapsed_today:
            surrenders = values.of_costs(side, lambda cost: cost.event is Event.LAPSED_AT_ONCE)
            return basis.lapsed_today * (surrenders - values.of_contracts(values.best_estimate(side)))
        if basis.expense_rise or basis.expense_inflation:
            more = expense_shock(basis, values.timeline.claim_steps)[:, 0] - 1
            commissions = values.of_costs(side, lambda cost: cost.is_commission)
            return values.of_costs(side, _inflates, more) + basis.expense_rise * commissions
        if basis.revision:
            return basis.revision * values.of_costs(side, lambda cost: cost.event is Event.YEARS_PAID)
        if basis.catastrophe:
            return values.after_catastrophe(basis, side) - values.best_estimate(side)
        return values.on_rates(place, side) - values.best_estimate(side)


def _inflates(cost: Cost) -> bool:
    return cost.kind is CashFlowKind.EXPENSE and not cost.is_commission


class _Sizes:
    """The volumes on each of the contracts' dates."""

    def __init__(self, values: ContractValues) -> None:
        self._values = values
        self._batch = values.batch
        self._dates = values.timeline.contract_dates
        self._month = (self._dates[:, None] * values.batch.step).astype(float)
        self._cover = cover_level(values.batch.basis.terms, self._month)
        self._is_non_life = non_life.is_non_life(values.batch.basis.terms)

    def of(self, side: Side) -> dict[str, Array]:
        """By the names of `Volumes`."""
        insured = self._batch.insured
        in_force = self._in_force * self._values.covered(side, self._dates[-1] + 1)[self._dates, None]
        benefits = in_force * insured.disability * self._cover * side.share("health_value")
        share_at_risk = np.where(insured.disability > 0, side.share("health_value"), side.share("life_value"))
        volumes = {
            "disability_one_year": benefits,
            "disability_permanent": benefits * self._if_disabled_for_good,
            "capital_at_risk": in_force * self._capital_at_risk * share_at_risk,
        }
        if side.name is None:
            volumes["annual_premium"] = in_force * self._annual_premium
        if self._is_non_life:
            volumes["capital_at_risk"] = in_force * self._capital_at_risk * side.share("life_value")
            volumes |= self._non_life(side)
        return {name: size.sum(axis=1) for name, size in volumes.items()}

    def _non_life(self, side: Side) -> dict[str, Array]:
        batch = self._batch
        of_health = self._in_force * self._annual_premium * (1 - batch.life_share)
        premium = of_health * side.share("premium_value")
        last_year = premium * self._values.covered_in_year(side, self._month - 12)
        next_year = premium * self._values.covered_in_year(side, self._month)
        months_left = batch.closes - self._month
        best_estimate = self._of_module(side, CoverModule.HEALTH)
        volumes = non_life.contract_volumes(last_year, next_year, months_left, best_estimate, batch.basis.terms)
        return {name: np.asarray(size) for name, size in volumes.items()}

    def _of_module(self, side: Side, module: CoverModule) -> Array:
        """[date, point]: the best estimate of the contracts' part in a module."""
        values = self._values
        of_contracts = values.in_module(values.of_contracts(values.best_estimate(side)), module)
        return np.asarray(values.by_date(of_contracts)[: len(self._dates)] * (module in self._batch.modules))

    @cached_property
    def _in_force(self) -> Array:
        """[date, point], after any mass lapse of the scenario on that date."""
        events = self._values.projected.expected.events
        in_force = events.in_force[:, 0].copy()
        if events.mass_lapses.ndim:
            in_force[:, :-1] -= events.mass_lapses[:, 0]
        return np.asarray(in_force[self._batch.life][:, self._dates].T * self._batch.is_in_force(self._dates))

    @cached_property
    def _annual_premium(self) -> Array:
        return self._batch.annual_premium(self._dates) * self._values.price

    @cached_property
    def _if_disabled_for_good(self) -> Array:
        return self._batch.value_if_disabled_for_good(self._values.start, self._dates, self._values.curve)

    @cached_property
    def _capital_at_risk(self) -> Array:
        """[date, point], for one contract."""
        values = self._values
        of_contracts = values.of_contracts(values.best_estimate(values.sides[0])).sum(axis=0)
        of_all = values.by_date(of_contracts)[: len(self._dates)]
        new_claim = values.of_new_claim() * self._cover
        if self._is_non_life:  # only its life cover has capital at risk
            of_all = self._of_module(values.sides[0], CoverModule.LIFE)
            new_claim = np.zeros_like(new_claim)
        best_estimate = np.divide(of_all, self._in_force, out=np.zeros_like(of_all), where=self._in_force > 1e-6)
        return sums_at_risk.capital_at_risk(self._batch.insured, new_claim, best_estimate, self._month, self._cover)
