"""From an insurer's businesses, treaties and assets to its position, today and in any later year."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from orsaflow.core.curve import Array, Curve
from orsaflow.core.errors import InputError
from orsaflow.core.rules import RuleSet, chosen_rules
from orsaflow.subjects.assets.default import default_charge, probability
from orsaflow.subjects.business import added
from orsaflow.subjects.cash_flows import CashFlowKind
from orsaflow.subjects.nslt import PremiumReserveRisk
from orsaflow.subjects.run_off import RunOff
from orsaflow.subjects.solvency import market, reinsurance
from orsaflow.subjects.solvency.adjustments import by_target, ceded_provisions, provisions
from orsaflow.subjects.solvency.authorisation import Authorisation, Written, possible_authorisations
from orsaflow.subjects.solvency.book import Book, Obligations
from orsaflow.subjects.solvency.catastrophe import Catastrophes
from orsaflow.subjects.solvency.figures import STEPS, TIMES
from orsaflow.subjects.solvency.net import Net, Reinsurer
from orsaflow.subjects.solvency.position import Cover, Liabilities, Solvency, State
from orsaflow.subjects.solvency.standard_formula import Booked, Supplied
from orsaflow.subjects.solvency.supplied import booked_shares, supplied_figures
from orsaflow.subjects.solvency.tax import NetAssets, TaxAccount
from orsaflow.subjects.treaties import Programme

if TYPE_CHECKING:
    from orsaflow.core.settings import Rules
    from orsaflow.subjects.assets.portfolio import Portfolio
    from orsaflow.subjects.solvency.settings import Adjustment, Position, Treaty

_LIFE_BENEFITS = (CashFlowKind.DEATH, CashFlowKind.SURVIVAL, CashFlowKind.ANNUITY)


class BaseCharges(NamedTuple):
    """The valuation date before any stress: what is computed, what stands, and the adjustments as proportions."""

    computed_market: dict[str, float]
    computed_default: float
    supplied: Supplied
    booked: dict[str, Booked]


@dataclass(frozen=True, eq=False)
class Insurer:
    """An insurer's obligations and settings, with its assets on the valuation date.

    `planned` has the renewals and the new business of each year of the plan. `unstressed` is the same insurer before
    any stress: supplied charges, adjustments and the MCR's floor are given for that one. `as_decided` is that one
    with the scenario's decisions, where a cover is priced on them.

    `own_medical_sigma` is its approved σ for the premium risk of medical expense. `reinsurance_debtors` has, by treaty,
    what the reinsurer owes beside the recoverables. `life_cover_premium` is the part of the contracts' annual premiums
    that pays for benefits on death or survival.
    """

    day: date
    in_force: Sequence[RunOff] = field(repr=False)
    planned: Sequence[RunOff] = field(repr=False)
    assets: float
    curve: Curve
    basic_curve: Curve
    settings: Position
    rule_choice: Rules
    portfolio: Portfolio | None = None
    treaties: Mapping[str, Treaty] = field(default_factory=dict)
    adjustments: Sequence[Adjustment] = ()
    tax_rate: float = 0.0
    unstressed: Insurer | None = None
    catastrophes: Catastrophes = field(default_factory=Catastrophes)
    own_medical_sigma: float | None = None
    reinsurance_debtors: Mapping[str, float] = field(default_factory=dict)
    as_decided: Insurer | None = None
    life_cover_premium: float = 0.0

    @property
    def base(self) -> Insurer:
        """Itself before any stress."""
        return self.unstressed or self

    @property
    def is_funded(self) -> bool:
        """Whether its assets are known, and so its own funds."""
        return self.settings.assets is not None or self.portfolio is not None

    @property
    def gross(self) -> list[RunOff]:
        """The businesses in force, without the treaties' parts of them."""
        return [part for part in self.in_force if part.treaty is None]

    @cached_property
    def booked(self) -> list[RunOff]:
        """The adjustments to the best estimate. No stress changes their cash flows."""
        if self.unstressed:
            return self.unstressed.booked
        return list(provisions(by_target(self.adjustments), self.gross, self.curve))

    @cached_property
    def obligations(self) -> Obligations:
        """The run-off of its business."""
        programme = Programme(self.day, self.treaties)
        parts = [*self.in_force, *self.booked, *ceded_provisions(self.booked, programme)]
        before = self.unstressed.obligations if self.unstressed else None
        return Obligations(parts, self.planned, programme, self.catastrophes, self.curve, before)

    @cached_property
    def _unstressed_business(self) -> Obligations:
        """As the business was before any stress, on this curve."""
        before = self.as_decided or self.base
        return replace(self.obligations, in_force=before.obligations.in_force, planned=before.planned)

    def on_curve(self, curve: Curve, basic_curve: Curve, year: int = 0) -> Insurer:
        """Itself with other rates from a year-end on.

        The charges are those of the one addition to all rates that changes the value of the benefits as much.
        """
        benefits = self.obligations.book(0, ()).gross.cash.benefits[STEPS * year + 1 :]
        benefits = np.abs(benefits) if benefits.any() else np.ones(STEPS)
        terms = TIMES[1 : len(benefits) + 1]
        before = self.curve.forward(year)
        weights = benefits * terms * before.discount(terms)
        shift = float(np.average(curve.forward(year).spot(terms) - before.spot(terms), weights=weights))
        return replace(
            self,
            in_force=[part.after_shift(shift) for part in self.in_force],
            planned=[part.after_shift(shift) for part in self.planned],
            curve=curve,
            basic_curve=basic_curve,
        )

    @cached_property
    def written(self) -> Written:
        """Its business on the valuation date, as an authorisation divides it."""
        long_term, nslt = self.obligations.premiums
        lasting = [part for part in self.gross if part.kind.line == "long_term"]
        medical = sum(float(part.volumes.annual_premium[0]) for part in lasting if not part.kind.disability)
        return Written(
            has_long_term=bool(lasting),
            has_life_cover=any(part.best_estimate(self.curve, _LIFE_BENEFITS) > 0 for part in lasting),
            life_cover=self.life_cover_premium,
            slt_disability=max(long_term - medical - self.life_cover_premium, 0.0),
            other_health=medical + nslt,
        )

    @cached_property
    def possible_authorisations(self) -> list[Authorisation]:
        """Those that the study leaves open. No stress and no later year changes them."""
        return possible_authorisations(self.settings, self.base.written)

    @cached_property
    def authorisation(self) -> Authorisation:
        """Of those, the one with the highest floor."""
        return max(self.possible_authorisations, key=lambda each: each.floor(self.rules(0)))

    def anniversary(self, year: int) -> date:
        """An anniversary of the valuation date."""
        leap_day = (self.day.month, self.day.day) == (2, 29) and year > 0
        return self.day.replace(year=self.day.year + year, day=self.day.day - leap_day)

    def rules(self, year: int, name: str | None = None) -> RuleSet:
        """The rules that apply on that anniversary, or a named set as it would."""
        return chosen_rules(self.anniversary(year), self.rule_choice, name)

    def absolute_mcr(self, rules: RuleSet) -> float:
        """The study's floor, or else the Directive's."""
        chosen = self.rule_choice.absolute_mcr
        return self.authorisation.floor(rules) if chosen is None else chosen

    def book(self, state: State) -> Book:
        """The gross figures and each treaty's, without what has failed and with the covers bought since."""

        def standing(obligations: Obligations) -> Book:
            book = obligations.book(state.year, state.written)
            if not any(state.failed.values()):
                return book
            return Book(book.gross, {name: part.times(1 - state.failed[name]) for name, part in book.ceded.items()})

        def with_covers(obligations: Obligations, covers: Sequence[tuple[str, Cover]]) -> Book:
            """Each takes its share of what those before it leave, and was priced on that."""
            if not covers:
                return standing(obligations)
            *earlier, (name, cover) = covers
            book = with_covers(obligations, earlier)
            priced_on = self._unstressed_business if cover.before_stress else cover.priced_on or obligations
            priced = book if priced_on is obligations else with_covers(priced_on, earlier)
            terms = cover.terms
            part = reinsurance.fair_share(book.net, priced.net, terms.share or 0.0, terms.margin, cover.bought)
            return Book(book.gross, {**book.ceded, name: part})

        return with_covers(self.obligations, list(state.covers.items()))

    def net(self, state: State, rules: RuleSet) -> Net:
        """The figures from a year on after reinsurance, with what each reinsurer owes."""
        terms = {**self.treaties, **{name: cover.terms for name, cover in state.covers.items()}}
        reinsurers = {
            name: Reinsurer(
                name=treaty.reinsurer or name,
                chance=probability(treaty.credit_step, rules, state.downgrade_steps.get(name, 0.0)),
                collateral=treaty.collateral * (1 - state.failed.get(name, 0.0)),
                debts=self.reinsurance_debtors.get(name, 0.0) * (1 - state.failed.get(name, 0.0)),
                encumbered=treaty.encumbered,
                segregated=treaty.collateral_segregated,
            )
            for name, treaty in terms.items()
        }
        nslt = PremiumReserveRisk(rules.health_nslt, self.own_medical_sigma)
        earned = self.settings.earned_premiums
        return Net(self.book(state), state.year, self.obligations, reinsurers, earned, rules, nslt)

    def interest_losses(self, payments: Array, year: int, rules: RuleSet) -> dict[str, float]:
        """The rise in the value of some payments from a year on, under each shock to the curve of that year."""
        curves = self.curve.forward(year), self.basic_curve.forward(year)
        return market.interest_losses(payments, *curves, rules)

    def interest_by_duration(self) -> float:
        """Today's interest charge if all assets were one payment, at the duration that the study supplies."""
        step = round(STEPS * (self.settings.asset_duration or 0.0))
        payments = self.net_today.payments
        payments[step] -= self.assets / float(self.curve.discount(step / STEPS))
        losses = self.interest_losses(payments, 0, self.rules(0))
        return max(0.0, *losses.values())

    def _computed_market(self, state: State, net: Net, rules: RuleSet) -> dict[str, float]:
        """The computed sub-modules. A gain counts as zero."""
        return _as_charges(self._market_losses(state, net, rules))

    def _market_losses(self, state: State, net: Net, rules: RuleSet) -> dict[str, float]:
        """Their signed losses. Interest risk is on assets less liabilities (Art. 165)."""
        if state.portfolio is None:
            return {}
        charges = state.portfolio.charges(rules, self.settings.symmetric_adjustment or 0.0)
        return added([charges, self.interest_losses(net.payments, state.year, rules)])

    @staticmethod
    def _computed_default(state: State, net: Net, rules: RuleSet) -> float:
        """The computed charge, on banks, debtors and reinsurers."""
        reinsurers = [cession.party for cession in net.cessions.values()]
        if state.portfolio is not None:
            return state.portfolio.default(rules, reinsurers)
        return default_charge(reinsurers, rules) if reinsurers else 0.0

    def default(self, state: State, net: Net, rules: RuleSet) -> float:
        """The default charge that stands. Without holdings, a supplied one only follows premiums."""
        supplied, size = self.settings.default, float(net.size[0])
        if supplied is not None and state.portfolio is None:
            return supplied * size
        computed = self._computed_default(state, net, rules)
        if supplied is None:
            return computed
        return market.carried(supplied, self.base_charges.computed_default, computed, size)

    def reference_default(self, state: State, net: Net, charge: float, rules: RuleSet) -> Array:
        """The default risk that the risk margin bears at each later year-end, where today's `charge` stands.

        Nothing says what a supplied charge is on. So what it adds to the computed one counts in full.
        """
        receivables = state.portfolio.receivable_losses(rules) if state.portfolio else {}
        computed = net.reference_default(sum(receivables.values()))
        if self.settings.default is None:
            return computed
        gap = charge - self._computed_default(state, net, rules)
        return np.maximum(computed + gap * net.losses_left, 0) if charge else np.zeros_like(computed)

    @cached_property
    def opening(self) -> State:
        """The state on the valuation date, before any stress. `today.state` adds any deferred tax that is computed."""
        return State(self.assets, self.portfolio, tax=TaxAccount.stated(self.settings, self.tax_rate))

    @cached_property
    def net_today(self) -> Net:
        """The figures after reinsurance in that state."""
        return self.net(self.opening, self.rules(0))

    @cached_property
    def base_charges(self) -> BaseCharges:
        """What the valuation date fixes for all later dates and for all stresses."""
        if self.unstressed:
            return self.unstressed.base_charges
        net = self.net_today
        rules = self.rules(0)
        computed_market = self._computed_market(self.opening, net, rules)
        computed_default = self._computed_default(self.opening, net, rules)
        amounts = by_target(self.adjustments)
        supplied = supplied_figures(
            self.settings, computed_market, computed_default, amounts, self.tax_rate, net.first, rules
        )
        booked = booked_shares(supplied, net.first, rules)
        if "risk_margin" in amounts:
            default = self.reference_default(self.opening, net, supplied.default, rules)
            margin = Liabilities.of(net, default, booked, self.basic_curve.forward(0), rules).risk_margin
            booked["risk_margin"] = Booked.share_of("risk_margin", margin, amounts["risk_margin"])
        return BaseCharges(computed_market, computed_default, supplied, booked)

    def liabilities(self, state: State, rules: RuleSet) -> Liabilities:
        """The technical provisions and the recoverables, on the curve that today's implies for the year."""
        net, basic = self.net(state, rules), self.basic_curve.forward(state.year)
        default = self.reference_default(state, net, self.default(state, net, rules), rules)
        return Liabilities.of(net, default, self.base_charges.booked, basic, rules)

    def price_of(self, covers: Mapping[str, Cover], state: State, rules: RuleSet) -> float:
        """What is paid at once for some new covers, beside the margin in their premiums.

        The reinsurer must hold the risk margin that the insurer releases, above all on the claims already incurred,
        which bring it no premium.
        """
        price = 0.0
        for name, cover in covers.items():
            before = self.liabilities(state, rules)
            state = replace(state, covers={**state.covers, name: cover})
            after = self.liabilities(state, rules)
            paid_in_premiums = before.recoverables - after.recoverables
            price += max(cover.floor * (before.risk_margin - after.risk_margin) - paid_in_premiums, 0.0)
        return price

    @cached_property
    def liabilities_today(self) -> Liabilities:
        """Those of the valuation date."""
        return self.liabilities(self.opening, self.rules(0))

    @property
    def net_assets_today(self) -> NetAssets:
        """The balance sheet of the valuation date, as it is set against that for tax."""
        owed = self.liabilities_today
        provisions = owed.best_estimate + owed.risk_margin - owed.recoverables
        return NetAssets(self.assets, provisions, self.settings.other_liabilities)

    @cached_property
    def tax_today(self) -> TaxAccount:
        """The deferred tax of the valuation date: from the gap to a tax balance sheet, or else as stated."""
        settings = self.settings
        sheet = settings.tax_balance_sheet
        if sheet is None:
            return self.opening.tax
        if settings.tax_rate is None and not self.tax_rate:
            raise InputError("position.tax_balance_sheet needs a rate of tax. Give position.tax_rate or plan.tax_rate.")
        if not self.is_funded:
            raise InputError(
                "position.tax_balance_sheet needs the assets' market value. Add inputs.assets, or give position.assets."
            )
        for_tax = NetAssets.for_tax(sheet, settings.other_liabilities)
        gap = self.net_assets_today.total - for_tax.total - sheet.losses
        return TaxAccount.from_gap(settings, self.tax_rate, gap)

    @property
    def supplied_today(self) -> Supplied:
        """The figures that do not come from the businesses, with the valuation date's limit on the tax adjustment."""
        return replace(self.base_charges.supplied, tax_limit=self.tax_today.limit(self.settings.adjustment))

    def other_liabilities(self, state: State) -> float:
        """All but the technical provisions, with the deferred tax liability as it stands in a state."""
        return self.settings.other_liabilities - self.settings.deferred_tax_liability + state.tax.liability

    def foreseeable_dividends(self, state: State) -> float:
        """Those still to be paid (Art. 70). The plan's first year pays them."""
        if state.year > 0:
            return 0.0
        return self.settings.foreseeable_dividends or 0.0

    def basic_own_funds(self, state: State, liabilities: Liabilities) -> float:
        """Assets and recoverables, less all liabilities and foreseeable dividends, with any adjustment."""
        other = self.other_liabilities(state) + self.foreseeable_dividends(state) - state.tax.asset
        other -= by_target(self.adjustments).get("own_funds", 0.0)
        return state.assets + liabilities.recoverables - liabilities.best_estimate - liabilities.risk_margin - other

    def solvency(self, state: State, liabilities: Liabilities, rules: RuleSet) -> Solvency:
        """The position in a state. Tax relief that a loss has already used can absorb no other."""
        base = self.base
        base_charges = self.base_charges
        net = liabilities.net
        scale = max(state.assets, 0) / base.assets if base.assets else 1.0
        market_losses = self._market_losses(state, net, rules)
        stated = market.supplied_market(self.settings)
        market_charges = market.with_supplied(
            computed=_as_charges(market_losses),
            today=base_charges.computed_market,
            supplied=stated,
            scale=scale,
            rules=(base.rules(0), rules),
        )
        supplied = replace(
            base_charges.supplied,
            market=market_charges | {name: loss for name, loss in market_losses.items() if name not in stated},
            default=self.default(state, net, rules),
            tax_limit=state.tax.limit(self.settings.adjustment),
            booked=base_charges.booked,
        )
        basic = self.basic_own_funds(state, liabilities)
        return Solvency.of(state, basic, liabilities, supplied, self.settings, base.absolute_mcr(rules), rules)

    @cached_property
    def today(self) -> Solvency:
        """The position on the valuation date."""
        return self.solvency(replace(self.opening, tax=self.tax_today), self.liabilities_today, self.rules(0))


def _as_charges(losses: Mapping[str, float]) -> dict[str, float]:
    return {name: max(loss, 0.0) for name, loss in losses.items()}
