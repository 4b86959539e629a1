"""Solvency over the business plan."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from orsaflow.actuarial.solvency.business import CATASTROPHE, PMI, Business, added, pmi_volumes
from orsaflow.actuarial.solvency.capital import kind_of_insurer
from orsaflow.actuarial.solvency.curve import Array, Curve
from orsaflow.actuarial.solvency.position import Figures, Liabilities, Solvency, supplied_figures
from orsaflow.actuarial.solvency.run_off import HORIZON, run_off
from orsaflow.actuarial.solvency.standard_formula import Supplied
from orsaflow.rules import RuleSet, rule_set

if TYPE_CHECKING:
    from orsaflow.study.solvency import Plan, Position, Rules


@dataclass(frozen=True, eq=False)
class Insurer:
    """An insurer on its valuation date, before or after a stress.

    `new_business` is a year's contracts on the day they are written. `unstressed` is the same insurer before any
    stress: the supplied charges, the tax adjustment and the MCR's floor are given for that one.
    """

    day: date
    in_force: Sequence[Business]
    new_business: Sequence[Business]
    assets: float
    curve: Curve
    basic_curve: Curve
    settings: Position
    rule_choice: Rules
    unstressed: Insurer | None = None

    @cached_property
    def pmi(self) -> Business | None:
        """The PMI business, if there is any."""
        return next((business for business in self.in_force if business.name == PMI), None)

    @cached_property
    def long_term(self) -> dict[str, Array]:
        """The run-off of the life and SLT health business in force."""
        return self.run_off([part for part in self.in_force if part.is_long_term])

    def run_off(self, parts: Sequence[Business], written: float = 0.0) -> dict[str, Array]:
        """The run-off of some businesses together."""
        claims = next((part for part in self.in_force if part.name == "claims"), None)
        return added(run_off(part, self.curve, self.rules(0), written, claims) for part in parts or [Business("none")])

    @cached_property
    def supplied(self) -> Supplied:
        """The figures that the study supplies for the valuation date."""
        if self.unstressed:
            return self.unstressed.supplied
        today = {name: float(amounts[0]) for name, amounts in self.figures(0, self.long_term).items()}
        return supplied_figures(self.settings, today, self.rules(0))

    @cached_property
    def kind(self) -> str:
        """Life, non-life or composite, for the MCR's absolute floor."""
        if self.unstressed:
            return self.unstressed.kind
        life = float(self.long_term["premium"][0]) if any(part.is_long_term for part in self.in_force) else None
        return kind_of_insurer(life, self.pmi.volumes.get("annual_premium", 0.0) if self.pmi else None)

    def anniversary(self, year: int) -> date:
        """An anniversary of the valuation date."""
        leap_day = (self.day.month, self.day.day) == (2, 29) and year > 0
        return self.day.replace(year=self.day.year + year, day=self.day.day - leap_day)

    def rules(self, year: int) -> RuleSet:
        """The rules that apply on that anniversary."""
        return rule_set(self.anniversary(year), self.rule_choice)

    def absolute_mcr(self, rules: RuleSet) -> float:
        """The study's floor, or else the Directive's."""
        chosen = self.rule_choice.absolute_mcr
        return rules.mcr.absolute_floors[self.kind] if chosen is None else chosen

    def figures(self, year: int, long_term: Figures) -> Figures:
        """The run-off from a year on of the long-term business written by then, with that year's PMI.

        `size` is premiums as a share of today's. Health catastrophe risk follows it.
        """
        premium, in_force = long_term["premium"], float(self.long_term["premium"][0])
        last, before = self.settings.earned_premiums or (in_force, in_force)
        earned = np.concatenate([[last], premium[1:] * (last / in_force if in_force else 1.0)])
        paths = {**long_term, "earned_premium": earned, "prior_earned_premium": np.append(before, earned[:-1])}
        parts = [{name: path[year:] for name, path in paths.items()}]
        this_year = 1.0 * (np.arange(HORIZON + 1 - year) == 0)
        if self.pmi:
            pmi = self.pmi.in_year(year)
            parts.append({name: amount * this_year for name, amount in {**pmi.losses, **pmi_volumes(pmi)}.items()})
            in_force += self.pmi.volumes.get("annual_premium", 0.0)
        figures = added(parts)
        size = (figures["premium"] + figures.get("pmi_annual_premium", 0.0)) / in_force if in_force else this_year
        catastrophe = added(part.losses for part in self.in_force if part.name == CATASTROPHE)
        return figures | {"size": size} | {name: loss * size for name, loss in catastrophe.items()}

    def liabilities(self, year: int, figures: Figures, rules: RuleSet) -> Liabilities:
        """The technical provisions of a year, on the curve that today's implies for it."""
        return Liabilities.of(
            figures, self.supplied.default * figures["size"][0], self.basic_curve.forward(year), rules
        )

    def solvency(self, assets: float, liabilities: Liabilities, rules: RuleSet) -> Solvency:
        """The position with these assets. The market charge follows them, and the default charge follows premiums."""
        invested = max(assets, 0) / self.settings.assets if self.settings.assets else 1.0
        market = {name: charge * invested for name, charge in self.supplied.market.items()}
        supplied = replace(self.supplied, market=market, default=self.supplied.default * liabilities.figures["size"])
        return Solvency.of(assets, liabilities, supplied, self.settings, self.absolute_mcr(rules), rules)

    @cached_property
    def today(self) -> Solvency:
        """The position on the valuation date."""
        rules = self.rules(0)
        return self.solvency(self.assets, self.liabilities(0, self.figures(0, self.long_term), rules), rules)


class PlanYear(NamedTuple):
    """The position at the end of a year, after its dividend, and the run-off from then on."""

    year: int
    day: date
    solvency: Solvency
    figures: Figures
    profit: float = 0.0
    dividend: float = 0.0


def project(insurer: Insurer, plan: Plan) -> Iterator[PlanYear]:
    """Today's position, and that at the end of each year of the plan.

    Cash flows turn out as expected, and rates as today's curve implies. New contracts are written in mid-year. No
    dividend is paid that would leave the SCR uncovered.
    """
    long_term, last = insurer.long_term, PlanYear(0, insurer.day, insurer.today, insurer.figures(0, insurer.long_term))
    yield last
    cohort = [_with_acquisition_cost(business, plan.acquisition_cost) for business in insurer.new_business]
    for year in range(1, plan.years + 1):
        volume, rules = _in_year(plan.new_business, year), insurer.rules(year)
        written = insurer.run_off(cohort, written=year - 0.5)
        long_term = added([long_term, {name: volume * path for name, path in written.items()}])
        figures = insurer.figures(year, long_term)
        liabilities = insurer.liabilities(year, figures, rules)

        opening, closing = last.solvency.liabilities.figures, liabilities.figures
        assets = last.solvency.assets
        assets += (assets - insurer.settings.other_liabilities) * insurer.curve.forward(year - 1).rates[0]
        assets += max(last.solvency.assets, 0) * plan.excess_return
        assets += _in_year(plan.other_profit, year) - long_term["outgo"][year - 1]
        assets += opening.get("pmi_expected_profit", 0.0)
        # PMI's provisions are funded as they grow and paid as they fall, so only its profit moves own funds.
        assets += closing.get("pmi_net_provisions", 0.0) - opening.get("pmi_net_provisions", 0.0)

        before_tax = insurer.solvency(assets, liabilities, rules)
        gain = before_tax.basic_own_funds - last.solvency.basic_own_funds
        tax = plan.tax_rate * max(gain, 0)
        dividend = _in_year(plan.dividends, year) + plan.payout * max(gain - tax, 0)
        solvency = insurer.solvency(assets - tax - dividend, liabilities, rules)
        if dividend and solvency.own_funds < solvency.scr:
            dividend, solvency = 0.0, insurer.solvency(assets - tax, liabilities, rules)
        last = PlanYear(year, insurer.anniversary(year), solvency, figures, gain - tax, dividend)
        yield last


def under_rules(insurer: Insurer, year: PlanYear, rules: RuleSet) -> Solvency:
    """A year of the plan with the same assets and business, under some rule set."""
    liabilities = insurer.liabilities(year.year, year.figures, rules)
    return insurer.solvency(year.solvency.assets, liabilities, rules)


def _in_year(figures: Sequence[float], year: int) -> float:
    return figures[min(year, len(figures)) - 1]


def _with_acquisition_cost(business: Business, multiple: float) -> Business:
    cost = multiple * business.volumes.get("annual_premium", 0.0)
    return replace(business, flows={**business.flows, "acquisition": (np.zeros(1), np.array([cost]))})
