"""The position at a year-end: recoverables, the SCR, the risk margin, the MCR and own funds."""

from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace

import numpy as np

from worked_insurer import standard_formula
from worked_insurer.files import CURVE, STUDY, TREATY, YEARS
from worked_insurer.holdings import held, market_charges
from worked_insurer.run_off import total
from worked_insurer.standard_formula import DEFAULT_PROBABILITY, all_at_a_quarter
from worked_insurer.valuation import NET, catastrophe_charges, times_of

POSITION = SimpleNamespace(**STUDY["position"])


def value_at(flows, year, curve=None):
    """The value at a year-end of the flows after it, on the curve that today's implies or on another."""
    curve = curve or CURVE.seen_from(year)
    return sum(flow[12 * year :] @ curve.discount(times_of(kind)[12 * year :] - year) for kind, flow in flows.items())


class Book:
    """The run-off of some businesses together, gross and net of the quota share."""

    def __init__(self, run_offs):
        self.run_off = total(run_offs)
        self.gross_flows = self.run_off.flows
        self.ceded_flows = {kind: self.gross_flows[kind] - net for kind, net in NET.of(self.gross_flows).items()}

    def size(self, year):
        """The annual premiums in force, as a share of today's."""
        volumes = self.run_off.volumes
        return volumes[year]["annual_premium"] / volumes[0]["annual_premium"]

    def earned_premiums(self, year):
        last_year, year_before = POSITION.earned_premiums
        return last_year * self.size(year) if year >= 0 else year_before

    def catastrophes(self, year):
        return catastrophe_charges(self.run_off.volumes[year], self.size(year))

    def gross_losses(self, year):
        return self.run_off.gross_losses[year] | self.catastrophes(year)

    def net_losses(self, year):
        kept = {name: NET.benefits * loss for name, loss in self.catastrophes(year).items()}
        return self.run_off.net_losses[year] | kept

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

    def reinsurers_loss_given_default(self, year, owed=None):
        """Art. 192(2), on the recoverables or on another amount that is `owed`."""
        owed = self.recoverables(year) if owed is None else owed
        return max(0.5 * (owed + 0.5 * self.mitigation(year)) - 0.5 * TREATY.collateral, 0)

    def default_charge(self, year, holdings):
        """On the reinsurer, the banks that owe the insurer money, and the debtors."""
        names = [(self.reinsurers_loss_given_default(year), DEFAULT_PROBABILITY[TREATY.credit_step])]
        for holding in holdings:
            if holding.kind == "cash" and holding.value > 0:
                names.append((holding.value, DEFAULT_PROBABILITY[holding.step]))
        return standard_formula.default(names, held(holdings, "receivable"))

    def reference_default(self, year, then, holdings):
        """Art. 38(1)(i): on the reinsurer, and on debtors, who follow the premiums. There is no money at a bank.

        After the first year-end, the expected default is not deducted from what the reinsurer owes.
        """
        owed = self.recoverables(year) if then == year else value_at(self.ceded_flows, then)
        reinsurer = self.reinsurers_loss_given_default(then, owed), DEFAULT_PROBABILITY[TREATY.credit_step]
        return standard_formula.default([reinsurer], held(holdings, "receivable") * self.size(then) / self.size(year))

    def operational(self, year, basic_scr):
        premiums = self.earned_premiums(year), self.earned_premiums(year - 1)
        return standard_formula.operational(basic_scr, *premiums, self.best_estimate(year))

    def reference_scrs(self, year, holdings):
        """Art. 38: each later SCR, without market risk or tax."""
        scrs = []
        for then in range(year, YEARS):
            modules = standard_formula.underwriting(self.net_losses(then))
            default = self.reference_default(year, then, holdings)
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
        capital_at_risk = (1 - TREATY.share) * self.book.run_off.volumes[self.year]["capital_at_risk"]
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
