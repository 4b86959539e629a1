"""The position at a year-end: recoverables, the SCR, the risk margin, the MCR and own funds."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace

import numpy as np

from worked_insurer import standard_formula
from worked_insurer.files import CURVE, MONTHS, STUDY, YEARS
from worked_insurer.holdings import held, market_charges
from worked_insurer.run_off import Cohort
from worked_insurer.standard_formula import DEFAULT_PROBABILITY, all_at_a_quarter
from worked_insurer.valuation import catastrophe_charges, times_of

POSITION = SimpleNamespace(**STUDY["position"])
TREATY = SimpleNamespace(**STUDY["reinsurance"]["quota"])


def value_at(flows, year, curve=None):
    """The value at a year-end of the flows after it, on the curve that today's implies or on another."""
    curve = curve or CURVE.seen_from(year)
    return sum(flow[12 * year :] @ curve.discount(times_of(kind)[12 * year :] - year) for kind, flow in flows.items())


class Book:
    """The business in force and some cohorts of new business, gross and net of the quota share."""

    def __init__(self, in_force, new_cohorts=()):
        self.in_force = in_force
        self.new_cohorts = new_cohorts
        self.cohorts = [Cohort(business, is_incurred=name != "contracts") for name, business in in_force.items()]
        self.cohorts += new_cohorts

        self.gross_flows = defaultdict(lambda: np.zeros(MONTHS))
        for cohort in self.cohorts:
            for kind, flow in cohort.flows().items():
                self.gross_flows[kind] += flow
        # The reinsurer takes its share of the benefits, and of the premiums with its margin and less its commission.
        self.ceded_flows = {kind: TREATY.share * flow for kind, flow in self.gross_flows.items() if kind != "expense"}
        self.ceded_flows["premium"] *= 1 + TREATY.margin - TREATY.commission

    @cached_property
    def figures(self):
        """For each year-end, the gross charges and volumes of all cohorts."""
        totals = [defaultdict(float) for _ in range(YEARS)]
        for year, total in enumerate(totals):
            for cohort in self.cohorts:
                for name, amount in cohort.figures(year, self.in_force["claims"]).items():
                    total[name] += amount
        return totals

    def size(self, year):
        """The annual premiums in force, as a share of today's."""
        return self.figures[year]["annual_premium"] / self.figures[0]["annual_premium"]

    def earned_premiums(self, year):
        last_year, year_before = POSITION.earned_premiums
        return last_year * self.size(year) if year >= 0 else year_before

    def gross_losses(self, year):
        losses = {name: loss for name, loss in self.figures[year].items() if name.startswith(("life.", "health."))}
        catastrophes = catastrophe_charges(self.in_force["contracts"].volumes)
        return losses | {name: loss * self.size(year) for name, loss in catastrophes.items()}

    def net_losses(self, year):
        """The reinsurer bears no expenses, and so none of their shock."""
        losses = self.gross_losses(year)
        return {name: loss if name.endswith(".expense") else (1 - TREATY.share) * loss for name, loss in losses.items()}

    def best_estimate(self, year):
        return value_at(self.gross_flows, year)

    def net_best_estimate(self, year, curve=None):
        return value_at(self.gross_flows, year, curve) - value_at(self.ceded_flows, year, curve)

    def expected_default(self, year):
        """Art. 42: half of what the reinsurer owes beyond its collateral, in the year in which it fails."""
        probability = DEFAULT_PROBABILITY[TREATY.credit_step]
        expected = 0
        for ahead in range(YEARS - year):
            unsecured = max(value_at(self.ceded_flows, year + ahead) - TREATY.collateral, 0)
            fails_then = probability * (1 - probability) ** ahead
            expected += fails_then * 0.5 * unsecured * CURVE.seen_from(year).discount(ahead)
        return expected

    def recoverables(self, year):
        return value_at(self.ceded_flows, year) - self.expected_default(year)

    def mitigation(self, year):
        """Art. 196."""
        without_treaty = standard_formula.underwriting_capital(self.gross_losses(year))
        return without_treaty - standard_formula.underwriting_capital(self.net_losses(year))

    def reinsurers_loss_given_default(self, year):
        """Art. 192(2)."""
        return max(0.5 * (self.recoverables(year) + 0.5 * self.mitigation(year)) - 0.5 * TREATY.collateral, 0)

    def default_charge(self, year, holdings):
        """On the reinsurer, the banks that owe the insurer money, and the debtors."""
        names = [(self.reinsurers_loss_given_default(year), DEFAULT_PROBABILITY[TREATY.credit_step])]
        for holding in holdings:
            if holding.kind == "cash" and holding.value > 0:
                names.append((holding.value, DEFAULT_PROBABILITY[holding.step]))
        return standard_formula.default(names, held(holdings, "receivable"))

    def operational(self, year, basic_scr):
        premiums = self.earned_premiums(year), self.earned_premiums(year - 1)
        return standard_formula.operational(basic_scr, *premiums, self.best_estimate(year))

    def reference_scrs(self, year, holdings):
        """Art. 38: each later SCR, without market risk or tax. Default risk runs off with the underwriting losses."""

        def all_losses(then):
            return sum(map(abs, self.net_losses(then).values()))

        default_now = self.default_charge(year, holdings)
        scrs = []
        for then in range(year, YEARS):
            modules = standard_formula.underwriting(self.net_losses(then))
            default = default_now * all_losses(then) / all_losses(year)
            basic_scr = all_at_a_quarter(modules["life"], modules["health"], default)
            scrs.append(basic_scr + self.operational(then, basic_scr))
        return np.array(scrs)

    def risk_margin(self, year, holdings):
        """Art. 37 and 39."""
        scrs = self.reference_scrs(year, holdings)
        return 0.06 * scrs @ CURVE.seen_from(year).discount(np.arange(len(scrs)) + 1)


@dataclass(frozen=True)
class Position:
    """`unlisted` assets are those beyond the holdings. `tax_released` is the deferred tax that losses have used.

    `losses` are carried forward. `future_profits` are those that count in the tax adjustment.
    """

    year: int
    book: Book
    holdings: list
    unlisted: float
    risk_margin: float
    tax_released: float = 0.0
    losses: float = 0.0
    future_profits: float = POSITION.future_profits

    @property
    def assets(self):
        return sum(holding.value for holding in self.holdings) + self.unlisted

    @property
    def other_liabilities(self):
        return POSITION.other_liabilities - self.tax_released

    @property
    def foreseeable_dividends(self):
        """Art. 70. They are paid in the first year."""
        return POSITION.foreseeable_dividends if self.year == 0 else 0

    @cached_property
    def basic_own_funds(self):
        provisions = self.book.best_estimate(self.year) + self.risk_margin
        excess_of_assets = self.assets + self.book.recoverables(self.year) - provisions - self.other_liabilities
        return excess_of_assets - self.foreseeable_dividends

    @cached_property
    def modules(self):
        """Every module up to the SCR."""
        book, year = self.book, self.year
        on_assets = market_charges(self.holdings, CURVE.seen_from(year), lambda on: book.net_best_estimate(year, on))
        modules = standard_formula.underwriting(book.net_losses(year)) | standard_formula.market(on_assets)
        modules["default"] = book.default_charge(year, self.holdings)
        modules["intangibles"] = 0.8 * POSITION.intangible_assets  # Art. 203
        diversified = all_at_a_quarter(*(modules[name] for name in ("market", "default", "life", "health")))
        modules["bscr"] = diversified + modules["intangibles"]
        modules["operational"] = book.operational(year, modules["bscr"])

        # Art. 207: the tax on the loss, as far as deferred tax and demonstrated profits can take it.
        loss = modules["bscr"] + modules["operational"]
        capacity = POSITION.deferred_tax_liability - self.tax_released + POSITION.tax_rate * self.future_profits
        modules["adjustment"] = -min(POSITION.tax_rate * loss, capacity)
        modules["scr"] = loss + modules["adjustment"]
        return modules

    @property
    def scr(self):
        return self.modules["scr"]

    @property
    def linear_mcr(self):
        """Art. 251, net of reinsurance."""
        capital_at_risk = (1 - TREATY.share) * self.book.figures[self.year]["capital_at_risk"]
        return 0.021 * max(self.book.net_best_estimate(self.year), 0) + 0.0007 * capital_at_risk

    @property
    def mcr(self):
        """Art. 248."""
        within_corridor = min(max(self.linear_mcr, 0.25 * self.scr), 0.45 * self.scr)
        return max(within_corridor, STUDY["rules"]["absolute_mcr"])

    @property
    def tier_1(self):
        """Art. 82(3): restricted items are at most a fifth of it."""
        unrestricted = self.basic_own_funds - POSITION.restricted_tier1 - POSITION.tier2 - POSITION.tier3
        return unrestricted + min(POSITION.restricted_tier1, unrestricted / 4)

    @property
    def basic_tier_2(self):
        """With the restricted items that tier 1 cannot hold."""
        return self.basic_own_funds - self.tier_1 - POSITION.tier3

    @property
    def own_funds(self):
        """Art. 82(1): tiers 2 and 3 cover at most half of the SCR, and tier 3 at most 15%."""
        lower_tiers = self.basic_tier_2 + POSITION.ancillary + min(POSITION.tier3, 0.15 * self.scr)
        return self.tier_1 + min(lower_tiers, 0.5 * self.scr)

    @property
    def ratio(self):
        return self.own_funds / self.scr

    @property
    def mcr_ratio(self):
        """Art. 82(2): basic tier 2 covers at most a fifth of the MCR."""
        return (self.tier_1 + min(self.basic_tier_2, 0.2 * self.mcr)) / self.mcr
