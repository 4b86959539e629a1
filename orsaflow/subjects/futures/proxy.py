"""All the futures at once, from the responses of the full projection to single moves.

    figure(t) = planned(t) + the effects by year-end t of each factor, of each action, and of cash that was kept

Charges and the parts of the provisions take those effects as proportions, which compound: a rise in claims costs more
after a fall in rates. The position then follows from the figures year by year, by the rules of the projection: tax,
the dividend, the SCR, the tiers and management's triggers.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from orsaflow.core.aggregation import Amounts
from orsaflow.core.curve import Array
from orsaflow.subjects.futures.outcomes import Outcomes
from orsaflow.subjects.futures.paths import Driver, Paths
from orsaflow.subjects.futures.responses import (
    DEFAULT,
    FUNDS,
    LINEAR_MCR,
    PAID_OUT,
    PLANNED_PROFITS,
    PRICES,
    PROVISIONS,
    Move,
    Prober,
    Response,
)
from orsaflow.subjects.modules import MODULES
from orsaflow.subjects.outlook.projection import in_plan_year
from orsaflow.subjects.outlook.settings import Action
from orsaflow.subjects.solvency.capital import eligible_for_mcr, eligible_for_scr, minimum_capital
from orsaflow.subjects.solvency.position import in_tiers
from orsaflow.subjects.solvency.standard_formula import solvency_capital

# The two shocks to rates are not among these: each is a gap of either sign between assets and liabilities.
_COMPOUNDED_CHARGES = [*MODULES, "market.total"]
_LEAST_COMPOUNDED = 0.01  # of the SCR. A smaller charge says too little of its own proportions


@dataclass(frozen=True, eq=False)
class Proxy:
    """An insurer's `responses` to its risks, and the effects of cash and of each of its actions."""

    prober: Prober
    responses: Sequence[Response]
    of_cash: Array
    of_actions: Mapping[str, Array]

    def project(self, paths: Paths, actions: Mapping[str, Action] | None = None) -> Outcomes:
        """The plan in some futures, with any management actions."""
        books = _Books(_Figures(self, paths), actions or {})
        year_ends = [books.close(year) for year in range(paths.years + 1)]
        return Outcomes._make(np.stack(year_ends, axis=2))

    def first_year_gains(self, paths: Paths) -> dict[Driver, Array]:
        """What each driver alone adds to the funds of the first year-end."""
        gains: dict[Driver, Array] = {}
        for response in self.responses:
            gain = np.tensordot(response.moves(paths), response.effects[:, :, 1, self.prober.column(FUNDS)])
            gains[response.factor.driver] = gains.get(response.factor.driver, 0.0) + gain
        return gains


class _Figures:
    """The figures [future, figure] of the year-end that has been reached.

    By future and year, `taken` marks each action, and `kept` is the cash that stayed in the insurer beyond what the
    responses hold. `retained` is the share of the business that no action has ceded.
    """

    def __init__(self, proxy: Proxy, paths: Paths) -> None:
        self.proxy = proxy
        self.prober = proxy.prober
        self.count = paths.count
        self.taken = {name: np.zeros((paths.count, paths.years + 1)) for name in proxy.of_actions}
        self.kept = np.zeros((paths.count, paths.years + 1))
        self.retained = np.ones(paths.count)
        self._year = 0
        self._of_risks: list[Array] = []
        self._sizes = [response.factor.sizes(paths) for response in proxy.responses]
        # Each factor's moves, and the same as far as the insurer's funds then bear them
        self._moves = [response.moves(paths) for response in proxy.responses]
        self._borne = [moves.copy() for moves in self._moves]

    def reach(self, year: int) -> None:
        """Go on to the next year-end, and take its moves."""
        a_year_ago = self.now()
        self._of_risks = [self._effect(number, year, a_year_ago) for number in range(len(self.proxy.responses))]
        self._year = year

    def _effect(self, number: int, year: int, a_year_ago: Mapping[str, Array]) -> Array:
        """That of one factor's moves so far. The business's risks strike only what has been retained."""
        response = self.proxy.responses[number]
        effects = response.effects[:, :, year]
        effect = np.tensordot(self._moves[number], effects)
        driver, move = response.factor
        if driver.risk in self.prober.projector.valued_risks:
            self._borne[number][:, year] *= self.retained[:, None]
        elif move is Move.RETURN and year:
            # A price moves what was held a year ago, which its charge shows. Reinvestment then takes that holding back
            # towards its allocation, as it would after one move of the same size.
            charge = f"market.{PRICES[driver.risk]}"
            column = self.prober.column(charge)
            if (planned := self.prober.planned[year - 1, column]) > 0:
                self._borne[number][:, year] *= a_year_ago[charge][:, None] / planned
                held = (1 + self._of_risks[number][:, column] / planned) * (1 + self._sizes[number][:, year])
                effect[:, column] = response.weights(held - 1) @ effects[year, :, column]
        money = [self.prober.column(name) for name in (FUNDS, PAID_OUT, PLANNED_PROFITS)]
        effect[:, money] = np.tensordot(self._borne[number], effects[:, :, money])
        return effect

    def now(self) -> dict[str, Array]:
        """By name. What compounding adds to the provisions comes off the funds."""
        year = self._year
        planned = self.prober.planned[year]
        effects = [*self._of_risks, self.kept @ self.proxy.of_cash[:, year]]
        effects += [taken @ self.proxy.of_actions[name][:, year] for name, taken in self.taken.items()]
        added = planned + sum(effects, np.zeros((self.count, 1)))

        is_provision = np.char.startswith(self.prober.names, PROVISIONS)
        is_large = abs(planned) > _LEAST_COMPOUNDED * self.prober.plan[year].solvency.scr
        compounds = is_large & (is_provision | np.isin(self.prober.names, _COMPOUNDED_CHARGES))
        proportions = [np.maximum(1 + effect[:, compounds] / planned[compounds], 0) for effect in effects]
        figures = added.copy()
        figures[:, compounds] = planned[compounds] * np.prod(proportions, axis=0)
        figures[:, self.prober.column(FUNDS)] -= (figures - added)[:, is_provision].sum(axis=1)
        return dict(zip(self.prober.names, figures.T, strict=True))

    def after_paying(self, paid_out: Array) -> dict[str, Array]:
        """With so much paid in tax and dividends so far, in place of what the responses hold."""
        self.kept[:, self._year] = 0.0
        self.kept[:, self._year] = self.now()[PAID_OUT] - paid_out - self.kept.sum(axis=1)
        return self.now()

    @property
    def is_struck_today(self) -> Array:
        """Whether anything strikes each future on the valuation date."""
        return np.asarray(sum((abs(moves[:, 0]).sum(axis=1) for moves in self._moves), np.zeros(self.count)) > 0)


class _Books:
    """Closes each year of some futures in turn, as `outlook.projection` and `outlook.actions` do for one."""

    def __init__(self, figures: _Figures, actions: Mapping[str, Action]) -> None:
        self._figures = figures
        self._actions = actions
        self._prober = figures.prober
        self._plan = figures.prober.projector.plan
        self._insurer = figures.prober.projector.tester.insurer
        self._tax = self._insurer.tax_today
        self._funds: Amounts = self._prober.planned[0, self._prober.column(FUNDS)]
        self._paid_out = np.zeros(figures.count)
        self._due = {name: np.full(figures.count, np.inf) for name in actions}

    def close(self, year: int) -> Outcomes:
        """The outcomes of the next year-end, each with one figure for each future."""
        self._figures.reach(year)
        figures = self._figures.now()
        gain = figures[FUNDS] - self._funds
        profits = figures[PLANNED_PROFITS] if self._tax.relies_on_profits else None
        if year:
            dividend = self._dividend(year, self._after_tax(gain, profits))
        else:
            self._open(gain, profits)
            dividend = np.zeros(self._figures.count)
        position = self._position(year, dividend)
        for name, action in self._actions.items():
            triggered = position.own_funds < action.trigger * position.scr
            self._take(name, action, year, triggered)
            if action.pass_dividend:
                dividend = dividend * ~triggered
            position = self._position(year, dividend)
        self._paid_out = self._paid_out + dividend
        self._funds = position.funds
        return position

    def _open(self, gain: Amounts, profits: Amounts) -> None:
        """Where nothing strikes, the future profits stay as the study states them."""
        is_struck = self._figures.is_struck_today
        if is_struck.any():
            tested: Amounts = None if profits is None else np.where(is_struck, profits, np.inf)
            self._tax = self._tax.struck(gain, tested, self._insurer.settings.tax_balance_sheet is not None)

    def _after_tax(self, gain: Amounts, profits: Amounts) -> Amounts:
        """Pay the year's tax, and give its profit."""
        before = self._tax
        self._tax = before.after(gain).supported_by(profits)
        tax = self._plan.tax_rate * before.taxable(gain)
        self._paid_out = self._paid_out + tax
        more_deferred = (self._tax.liability - self._tax.asset) - (before.liability - before.asset)
        return gain - tax - more_deferred

    def _dividend(self, year: int, profit: Array) -> Array:
        """None is paid that would leave the SCR uncovered."""
        dividend = in_plan_year(self._plan.dividends, year) + self._plan.payout * np.maximum(profit, 0)
        if not dividend.any():
            return dividend
        position = self._position(year, dividend)
        return np.asarray(dividend * (position.own_funds >= position.scr))

    def _take(self, name: str, action: Action, year: int, triggered: Amounts) -> None:
        """An action falls due once, at its delay after it is first triggered."""
        self._due[name][triggered & np.isinf(self._due[name])] = year + action.delay
        is_due = self._due[name] == year
        self._figures.taken[name][:, year] = is_due
        self._figures.retained *= 1 - action.cede * is_due

    def _position(self, year: int, dividend: Array) -> Outcomes:
        paid_out = self._paid_out + dividend
        figures: dict[str, Amounts] = self._figures.after_paying(paid_out)
        planned = self._prober.plan[year].solvency
        rules = planned.rules
        settings = self._insurer.settings
        supplied = replace(
            planned.supplied,
            market={name: figures[f"market.{name}"] for name in planned.supplied.market},
            default=figures[DEFAULT],
            tax_limit=self._tax.limit(settings.adjustment),
        )
        scr = solvency_capital(figures, supplied, rules)["scr"]
        mcr: Amounts = minimum_capital(figures[LINEAR_MCR], scr, self._insurer.absolute_mcr(rules), rules)
        basic_own_funds = figures[FUNDS] - paid_out - self._tax.liability + self._tax.asset
        tiers = in_tiers(basic_own_funds, self._tax, settings)
        own_funds: Amounts = sum(eligible_for_scr(tiers, scr, rules))
        mcr_own_funds: Amounts = sum(eligible_for_mcr(tiers, mcr, rules))
        return Outcomes(own_funds, scr, mcr_own_funds, mcr, figures[FUNDS])
