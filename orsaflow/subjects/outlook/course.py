"""An insurer under a scenario: what strikes its curve, its assets and its reinsurers on each anniversary."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from orsaflow.core.curve import MATURITIES, Curve
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.outlook.trades import after_trade, trades_of
from orsaflow.subjects.rates.extrapolation import extrapolated, phased_in
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.position import Cover, Liabilities, Solvency, State
from orsaflow.subjects.solvency.reinsurance import settlement


@dataclass(frozen=True, eq=False)
class Course:
    """An `insurer` whose businesses and curve are as a scenario leaves them on the valuation date.

    A market's path is a level against the plan, which nobody foresees. `covers` are bought before the scenario strikes.
    `profits` are the plan's under the scenario, before tax and by year, and the credit for future profits counts
    `horizon` years of them. Without them that credit stays as the study states it. `unsupported` is the part of the
    stated profits that even the plan without the scenario lacks, where today's position is to keep it.
    """

    insurer: Insurer
    scenario: Scenario = field(default_factory=Scenario)
    covers: dict[str, Cover] = field(default_factory=dict)
    profits: tuple[float, ...] = ()
    horizon: int = 0
    unsupported: float = 0.0
    _on_curves: dict[tuple[float | None, ...], Insurer] = field(default_factory=dict, init=False, repr=False)

    def with_profits(self, profits: Sequence[float], horizon: int | None = None) -> Course:
        """With the plan's profits. The horizon is all their years, unless another is given."""
        course = replace(self, profits=tuple(profits), horizon=horizon or len(profits))
        course._on_curves.update(self._on_curves)
        return course

    def profits_after(self, year: int) -> float | None:
        """The profits over the horizon from an anniversary on, if they are known. The last year's is repeated."""
        if not self.profits:
            return None
        horizon = self.horizon or len(self.profits)
        planned = self.profits[year : year + horizon]
        return sum(planned) + (horizon - len(planned)) * self.profits[-1]

    def level(self, risk: str, year: int, name: str | None = None) -> float:
        """A risk's change on an anniversary; none before the valuation date."""
        return float(self.scenario.path(risk, year + 1, name)[year]) if year >= 0 else 0.0

    def at(self, year: int, rules: RuleSet | None = None) -> Insurer:
        """The insurer on a curve whose forward rates are the market's from that anniversary on."""
        insurer, rules = self.insurer, rules or self.insurer.rules(year)
        shift, since = self.level("rates", year) - self.level("rates", 0), self._extrapolated_since(year, rules)
        today, then = insurer.rules(0).interest.extrapolation, rules.interest.extrapolation
        key = shift, since, then.convergence if then and insurer.rule_choice.phasing_in else None
        if key not in self._on_curves:
            curve, basic = insurer.curve.shifted(shift), insurer.basic_curve.shifted(shift)
            if since is not None:
                curve, basic = _extrapolated_from(since, curve, basic, rules)
            else:
                curve, basic = phased_in(curve, today, then), phased_in(basic, today, then)
            same = np.allclose(basic.spot(MATURITIES), insurer.basic_curve.spot(MATURITIES), rtol=0, atol=1e-13)
            moved = insurer if same else replace(insurer.on_curve(curve, basic, year), unstressed=insurer.base)
            self._on_curves[key] = moved
        return self._on_curves[key]

    def _extrapolated_since(self, year: int, rules: RuleSet) -> int | None:
        """When the curve took these rules' extrapolation, if the study's curve is from before they applied."""
        applies = [bool(self.insurer.rules(each).interest.extrapolation) for each in range(year + 1)]
        if not rules.interest.extrapolation or self.insurer.day >= rules.applies_from or (applies[0] and not year):
            return None
        return next((each for each in range(1, year) if applies[each]), year)

    def opening(self) -> Solvency:
        """The position just after the scenario strikes. Its trades and its covers come first.

        Its loss releases deferred tax while there is any, and the rest is carried forward. The future profits that
        count are at most the plan's, less that whole loss. Without a stress they are as the study states them.
        """
        insurer, base, rules = self.insurer, self.insurer.base, self.insurer.rules(0)
        state = base.today.state
        for trade in trades_of(self.scenario):
            state = after_trade(state, trade)
        if self.covers:
            state = replace(state, covers=self.covers).plus(-base.price_of(self.covers, state, rules))
        state = self.struck(state)
        liabilities = insurer.liabilities(state, rules)
        gain = insurer.basic_own_funds(state, liabilities) - base.today.basic_own_funds
        profits = self.profits_after(0) if self.scenario.risks or self.covers else None
        if profits is not None:
            profits += self.unsupported
        tax = state.tax.struck(gain, profits, is_computed=insurer.settings.tax_balance_sheet is not None)
        return insurer.solvency(replace(state, tax=tax), liabilities, rules)

    def under_rules(self, position: Solvency, rules: RuleSet) -> Solvency:
        """A position under other rules. Deferred tax that is computed takes its share of the difference."""
        state = position.state
        insurer, liabilities = self.valued(state, rules)
        if insurer.settings.tax_balance_sheet:
            gain = insurer.basic_own_funds(state, liabilities) - position.basic_own_funds
            state = replace(state, tax=state.tax.after_revaluation(gain))
        return insurer.solvency(state, liabilities, rules)

    def struck(self, state: State) -> State:
        """After what changes on the state's anniversary."""
        year, portfolio, unlisted = state.year, state.portfolio, state.unlisted
        insurer, before = self.at(year), self.at(year - 1) if year else self.insurer.base
        if portfolio is None:
            term = [year, year + (insurer.settings.asset_duration or 0.0)]
            (start, end), (old_start, old_end) = insurer.curve.discount(term), before.curve.discount(term)
            unlisted *= float(end / start / (old_end / old_start))
        else:
            portfolio = portfolio.shocked(self.scenario, year, insurer.basic_curve.forward(year))
        now, then = (1 + self.level("assets", each) for each in (year, year - 1))
        assets = unlisted * (now / then if then else 1.0) + (portfolio.value if portfolio else 0.0)
        steps = {name: self.level("downgrade", year, name) for name in insurer.treaties}
        return self._after_defaults(replace(state, assets=assets, portfolio=portfolio, downgrade_steps=steps))

    def _after_defaults(self, state: State) -> State:
        """A treaty whose reinsurer fails is settled for cash, and covers nothing more."""
        insurer, year = self.at(state.year), state.year
        failed = {
            name: max(self.level("reinsurer_default", year, name), state.failed.get(name, 0.0))
            for name in insurer.treaties
        }
        newly = {name: lost - state.failed.get(name, 0.0) for name, lost in failed.items()}
        if not any(newly.values()):
            return state
        whole = insurer.net(replace(state, failed={}), insurer.rules(year)).cessions
        cash = sum(lost * settlement(whole[name].owed, whole[name].collateral) for name, lost in newly.items())
        debts = sum(lost * insurer.reinsurance_debtors.get(name, 0.0) for name, lost in newly.items())
        return replace(state, failed=failed).plus(cash + settlement(debts, 0.0) - debts)

    def valued(self, state: State, rules: RuleSet | None = None) -> tuple[Insurer, Liabilities]:
        """The insurer and its liabilities in a state, under the rules of its date or others."""
        insurer = self.at(state.year, rules)
        return insurer, insurer.liabilities(state, rules or insurer.rules(state.year))

    def solvency(self, state: State, rules: RuleSet | None = None) -> Solvency:
        """The position in a state."""
        insurer, liabilities = self.valued(state, rules)
        return insurer.solvency(state, liabilities, rules or insurer.rules(state.year))


def _extrapolated_from(year: int, curve: Curve, basic: Curve, rules: RuleSet) -> tuple[Curve, Curve]:
    """Both curves, with the rates that they imply for a later year extrapolated anew. Their gap stays."""
    implied = basic.forward(year)
    change = extrapolated(implied, rules.interest).spot(MATURITIES) - implied.rates
    terms = np.arange(1.0, year + len(MATURITIES) + 1)

    def joined(old: Curve) -> Curve:
        later = old.discount(year) * old.forward(year).shifted(change).discount(MATURITIES)
        return Curve(terms, np.append(old.discount(terms[:year]), later) ** (-1 / terms) - 1)

    return joined(curve), joined(basic)
