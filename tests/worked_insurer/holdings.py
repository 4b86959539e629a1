"""The holdings: their market charges, a year in their life, and the investment of cash."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from worked_insurer.files import CURVE, OPENING_DAY, STUDY, Curve, rows_of
from worked_insurer.standard_formula import DEFAULT_PROBABILITY

SETTINGS = STUDY["assets"]
EQUITY_AND_PROPERTY = ("equity_type_1", "equity_type_2", "property")

# Art. 166 and 167, from one year on.
RISE = [70, 70, 64, 59, 55, 52, 49, 47, 44, 42, 39, 37, 35, 34, 33, 31, 30, 29]
FALL = [75, 65, 56, 50, 46, 42, 39, 36, 33, 31, 30, 29, 28, 28, 27, 28, 28, 28]
# Art. 176, by credit step: the loss for each of the first five years of duration, and for each of the next five.
SPREAD_LOSS = {2: (0.014, 0.007), 3: (0.025, 0.015)}
# Art. 185 and 186, by credit step: the threshold and the factor. Equities are unrated.
CONCENTRATION = {2: (0.03, 0.21), 3: (0.015, 0.27), None: (0.015, 0.73)}


@dataclass(frozen=True)
class Holding:
    """A bond has whole `years` to run, and pays its coupon as each ends."""

    kind: str
    value: float
    currency: str
    issuer: str
    step: int | None
    nominal: float = 0
    coupon: float = 0
    years: int = 0
    spread: float = 0

    def times(self, factor):
        return replace(self, value=self.value * factor, nominal=self.nominal * factor)

    def discounted_payments(self, curve):
        due = np.arange(1, self.years + 1)
        payments = self.nominal * (self.coupon + (due == self.years))
        return payments / (1 + curve.spot(due) + self.spread) ** due

    def value_on(self, curve):
        return self.discounted_payments(curve).sum() if self.years else self.value

    def modified_duration(self, curve):
        due = np.arange(1, self.years + 1)
        return self.discounted_payments(curve) @ (due / (1 + curve.spot(due) + self.spread)) / self.value


def holding_of(row):
    holding = Holding(row.kind, row.market_value, row.currency, row.issuer, row.credit_step)
    if row.maturity_date is None:
        return holding
    bond = replace(holding, nominal=row.nominal, coupon=row.coupon, years=row.maturity_date.year + 1 - OPENING_DAY.year)
    spread = brentq(lambda spread: replace(bond, spread=spread).value_on(CURVE) - bond.value, -0.1, 0.1, xtol=1e-14)
    return replace(bond, spread=spread)


TODAYS_HOLDINGS = [holding_of(row) for row in rows_of("assets")]


def held(holdings, *kinds):
    """The long positions of some kinds."""
    return sum(holding.value for holding in holdings if holding.kind in kinds and holding.value > 0)


def shocked_curves(curve):
    """The curve after the rise, which is at least a point, and after the fall."""
    terms = curve.maturities
    rise = np.maximum(curve.rates * np.array(RISE)[terms - 1] / 100, 0.01)
    fall = curve.rates * np.array(FALL)[terms - 1] / 100
    return {"up": Curve(terms, curve.rates + rise), "down": Curve(terms, curve.rates - fall)}


def equity_charge(holdings):
    """Art. 168 and 169."""
    adjustment = STUDY["position"]["symmetric_adjustment"]
    type_1 = (0.39 + adjustment) * held(holdings, "equity_type_1")
    type_2 = (0.49 + adjustment) * held(holdings, "equity_type_2")
    return np.sqrt(type_1**2 + 1.5 * type_1 * type_2 + type_2**2)


def spread_charge(holdings, curve):
    """Art. 176. The governments are in the EEA, and so exempt."""
    charge = 0
    for bond in holdings:
        if bond.kind == "corporate_bond":
            duration = max(bond.modified_duration(curve), 1)
            early, late = SPREAD_LOSS[bond.step]
            charge += bond.value * (early * min(duration, 5) + late * max(duration - 5, 0))
    return charge


def concentration_charge(holdings):
    """Art. 182 to 187. Cash and receivables are in the default module instead."""
    assets = held(holdings, "government_bond", "corporate_bond", *EQUITY_AND_PROPERTY)
    exposures = defaultdict(float)
    for holding in holdings:
        if holding.kind == "property":
            exposures[holding.issuer, 0.1, 0.12] += holding.value
        elif holding.kind in ("corporate_bond", *EQUITY_AND_PROPERTY):
            exposures[holding.issuer, *CONCENTRATION[holding.step]] += holding.value
    charges = [factor * max(exposure - threshold * assets, 0) for (_, threshold, factor), exposure in exposures.items()]
    return np.sqrt(np.sum(np.square(charges)))


def currency_charge(holdings):
    """Art. 188: each currency moves by 25% in the direction that hurts, so a short one offsets no long one."""
    positions = defaultdict(float)
    for holding in holdings:
        if holding.currency != "EUR":
            positions[holding.currency] += holding.value
    return sum(0.25 * abs(position) for position in positions.values())


def market_charges(holdings, curve, net_best_estimate_on):
    """Every sub-module. Interest risk is on the assets less the net best estimate, which is a function of the curve."""

    def surplus(on):
        return sum(holding.value_on(on) for holding in holdings) - net_best_estimate_on(on)

    shocked = shocked_curves(curve)
    return {
        "market.interest.up": max(surplus(curve) - surplus(shocked["up"]), 0),
        "market.interest.down": max(surplus(curve) - surplus(shocked["down"]), 0),
        "market.equity": equity_charge(holdings),
        "market.property": 0.25 * held(holdings, "property"),
        "market.spread": spread_charge(holdings, curve),
        "market.concentration": concentration_charge(holdings),
        "market.currency": currency_charge(holdings),
    }


def a_year_on(holdings, year):
    """From one year-end to the next: the holdings that are left, their income, and the capital that they repay."""
    rate = CURVE.seen_from(year).spot(1)
    left = []
    income = redemptions = 0
    for holding in holdings:
        if holding.years:
            expected_default = 0.7 * DEFAULT_PROBABILITY[holding.step] if holding.kind == "corporate_bond" else 0
            lost_spread = max(SETTINGS["credit_losses"] * holding.spread, expected_default)
            nominal = holding.nominal * (1 - lost_spread / (1 + rate + holding.spread))
            income += nominal * holding.coupon
            bond = replace(holding, nominal=nominal, years=holding.years - 1)
            if bond.years:
                left.append(replace(bond, value=bond.value_on(CURVE.seen_from(year + 1))))
            else:
                redemptions += nominal
        elif holding.kind in EQUITY_AND_PROPERTY:
            income += rate * holding.value
            left.append(holding.times(1 + STUDY["plan"]["excess_return"]))
        else:
            income += rate * holding.value if holding.kind == "cash" else 0
            left.append(holding)
    return left, income, redemptions


def new_bonds(kind, amount, curve):
    """From today's issuers in today's proportions, each paying the risk-free rate of the term and its own spread."""
    years = SETTINGS["reinvestment_years"]
    for todays in TODAYS_HOLDINGS:
        if todays.kind == kind:
            bond = replace(todays, nominal=1, years=years, coupon=curve.spot(years) + todays.spread)
            price = bond.value_on(curve)
            spent = amount * todays.value / held(TODAYS_HOLDINGS, kind)
            yield replace(bond, value=price).times(spent / price)


def invest(holdings, cash, curve):
    """Cash buys the kinds below their allocation, each in proportion to its gap. A deficit sells those above it.

    What the gaps cannot raise comes from all liquid kinds in proportion. This insurer never has to sell the others.
    """
    allocation = SETTINGS["allocation"]
    whole = held(holdings, *allocation) + cash
    gaps = {kind: share * whole - held(holdings, kind) for kind, share in allocation.items()}
    if cash > 0:
        below = {kind: gap for kind, gap in gaps.items() if gap > 0}
        trades = {kind: cash * gap / sum(below.values()) for kind, gap in below.items()}
    else:
        liquid = [kind for kind in allocation if kind not in ("property", "equity_type_2")]
        above = {kind: min(gaps[kind], 0) for kind in liquid}
        trades = {kind: gap * min(cash / sum(above.values()), 1) for kind, gap in above.items()}
        lacking = cash - sum(trades.values())
        left = {kind: held(holdings, kind) + trades[kind] for kind in liquid}
        trades = {kind: trades[kind] + lacking * left[kind] / sum(left.values()) for kind in liquid}

    after = []
    for holding in holdings:
        trade = trades.get(holding.kind, 0)
        is_scaled = holding.value > 0 and (trade < 0 or not holding.years)
        after.append(holding.times(1 + trade / held(holdings, holding.kind)) if is_scaled else holding)
    for kind in ("government_bond", "corporate_bond"):
        if trades.get(kind, 0) > 0:
            after += new_bonds(kind, trades[kind], curve)
    return after
