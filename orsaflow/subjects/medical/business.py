"""Lifelong medical policies at every later year-end, under a scenario."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from orsaflow.core.curve import Array, Curve
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.business import Change, Scenario
from orsaflow.subjects.cash_flows import CashFlowKind, Payments, merged
from orsaflow.subjects.medical.later_dates import Part, later_figures
from orsaflow.subjects.medical.standard_formula import Book
from orsaflow.subjects.run_off import Cohort, Decisions, RunOff, Sales, Volumes, by_year_end
from orsaflow.subjects.treaties import Programme, ceded

MEDICAL = "medical"
_RISKS = frozenset({"medical_inflation", "medical_claims", "inflation", "mortality", "lapse", "mass_lapse", "rates"})


@dataclass(frozen=True, eq=False)
class MedicalModel:
    """The policies of the last twelve months, `recent`, stand for a year's new business, written in mid-year.

    Decisions reach new policies alone. One in force cannot be ended, and its premiums follow its indexing clause.
    """

    book: Book
    recent: Book
    rules: RuleSet
    programme: Programme
    risks = _RISKS | {"price", "new_business"}
    looks_ahead = False

    def in_force(self, scenario: Scenario, curve: Curve) -> list[RunOff]:
        """The policies in force."""
        return self._run_offs(self.book.under(scenario), curve, Cohort())

    def planned(self, scenario: Scenario, curve: Curve, sales: Sales) -> list[RunOff]:
        """Each year's new policies. They miss any mass lapse at the start of their year."""
        decisions = Decisions.for_segment(scenario, MEDICAL)
        parts: list[RunOff] = []
        for year in range(1, sales.years + 1):
            multiple = sales.multiple(MEDICAL, year)
            if not multiple * self.recent.policies.sum():
                continue
            later = Scenario(tuple(map(_without_first_lapse, scenario.from_year(year - 1).changes)))
            book = self._sold_in(year, multiple, scenario).under(later)
            book = replace(book, premium=book.premium * decisions.price_level(year))
            gross, *treaties = self._run_offs(book, curve, Cohort(year, year))
            gross = replace(gross, premiums_sold=float(book.premium.sum()))
            parts += [part.times(decisions.sales(year)) for part in (gross, *treaties)]
        return parts

    def _sold_in(self, year: int, multiple: float, scenario: Scenario) -> Book:
        """They have the costs and the expenses of their own date, and a tariff that has risen with those costs."""
        recent = self.recent
        stressed = recent.under(scenario)
        years = np.arange(len(recent.cost_index))
        costs = np.interp(year - 0.5, years, stressed.cost_index) / recent.cost_index[0]
        expenses = np.interp(year - 0.5, years, stressed.expense_index)
        return replace(
            recent,
            policies=multiple * recent.policies,
            cover=multiple * costs * recent.cover,
            premium=multiple * costs * recent.premium,
            expense_index=expenses * recent.expense_index,
        )

    def _run_offs(self, book: Book, curve: Curve, cohort: Cohort) -> list[RunOff]:
        start = cohort.written - 0.5 if cohort.written else 0.0
        anniversaries = start + np.arange(book.basis.years + 1).astype(float)
        shares = self.programme.shares(MEDICAL)
        treaties = {name: self._part(name, share, anniversaries[:-1]) for name, share in shares.items()}
        figures = later_figures(book, curve.discount(anniversaries), self.rules, treaties)
        flows = {CashFlowKind(kind): Payments(anniversaries, paid) for kind, paid in book.cash_flows().items()}

        def at_year_ends(on_anniversaries: Array) -> Array:
            """A year-end of new policies lies midway between two anniversaries."""
            midway = (on_anniversaries + np.append(on_anniversaries[1:], 0)) / 2
            return by_year_end(midway if cohort.written else on_anniversaries, cohort.bound)

        # Nothing is paid on death, so the capital at risk of Art. 251 is the negative best estimates.
        volumes = Volumes(
            annual_premium=at_year_ends(-flows[CashFlowKind.PREMIUM].amounts[:-1]),
            capital_at_risk=at_year_ends(figures.future_profit),
            medical_lives=at_year_ends(book.policies_in_force()),
        )

        def losses(treaty: str | None) -> dict[str, Array]:
            return {shock: at_year_ends(by_side[treaty]) for shock, by_side in figures.losses.items()}

        parts = [RunOff(MEDICAL, flows, losses(None), volumes, cohort=cohort)]
        for name, share in shares.items():
            covered = treaties[name].covered
            # A year's premium is paid as it opens, and its claims as it ends.
            in_its_years = {
                CashFlowKind.PREMIUM: flows[CashFlowKind.PREMIUM].scaled(np.append(covered, 0)),
                CashFlowKind.MEDICAL: flows[CashFlowKind.MEDICAL].scaled(np.append(0, covered)),
            }
            ceded_flows = merged(
                {ceded_kind: paid.scaled(weight)}
                for kind, paid in in_its_years.items()
                for ceded_kind, weight in ceded(self.programme.treaties[name], kind, share).items()
            )
            its_volumes = volumes.times(share * by_year_end(covered, cohort.bound))
            parts.append(RunOff(MEDICAL, ceded_flows, losses(name), its_volumes, name, cohort))
        return parts

    def _part(self, name: str, share: float, anniversaries: Array) -> Part:
        treaty = self.programme.treaties[name]
        weights = {kind: float(sum(ceded(treaty, kind, share).values())) for kind in CashFlowKind}
        return Part(weights, self.programme.covered(name, anniversaries, 1))


def _without_first_lapse(change: Change) -> Change:
    return change._replace(path=(0.0, *change.path[1:])) if change.risk == "mass_lapse" else change
