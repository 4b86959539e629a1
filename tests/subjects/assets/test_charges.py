"""The market and default charges, against a worked portfolio, QuantLib and the solvency2 package."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core.curve import MATURITIES, Curve
from orsaflow.subjects.assets import market
from orsaflow.subjects.assets.default import Counterparty, default_charge, reinsurer
from orsaflow.subjects.rates.interest import shocked_rates

from asset_cases import (
    CURRENT,
    EXPECTED,
    FROM_2027,
    REFERENCE,
    RISING,
    all_charges,
    completed,
    held,
    random_holdings,
)

BOND = "asset_id,kind,market_value,currency,issuer,credit_step,duration,nominal,coupon,maturity_date\n"


@pytest.mark.parametrize("rules", [CURRENT, FROM_2027], ids=["current", "2027"])
def test_the_reference_portfolio_has_its_charges_to_the_cent(rules):
    found = all_charges(held(REFERENCE), rules)
    assert {name: round(found[name], 2) for name in EXPECTED} == EXPECTED
    assert market.concentrations(held(REFERENCE).lines, rules).base == 204_705_468


@pytest.mark.parametrize(("step", "charge"), [(2, 67_065.27), (4, 544_426.30), (5, 1_000_000)])
def test_cash_at_one_bank_takes_three_deviations_five_or_the_whole(step, charge):
    assert held(f"{BOND}C,cash,1000000,EUR,Bank,{step}").default(CURRENT) == pytest.approx(charge, abs=0.005)


def test_a_reinsurer_loses_half_of_its_recoverables_and_of_half_its_relief_less_half_its_collateral():
    party = reinsurer("Re", 2, recoverables=1000, mitigation=600, rules=CURRENT, collateral=100)
    assert party == ("Re", 0.5 * (1000 + 300) - 50, 0.0005)
    assert default_charge([party], CURRENT) == pytest.approx(3 * 600 * np.sqrt(0.0005 * 0.9995))
    assert reinsurer("Re", None, -1000, 600, CURRENT) == ("Re", 0, 0.042)


def test_a_reinsurer_that_is_also_the_bank_is_one_name():
    bank = held(f"{BOND}C,cash,400,EUR,Group,2")
    assert bank.default(CURRENT, [Counterparty("Group", 600, 0.0005)]) == pytest.approx(67.06527)
    assert bank.default(CURRENT, [Counterparty("Another", 600, 0.0005)]) < 60


def test_the_symmetric_adjustment_is_held_within_each_rule_sets_limits():
    shares = held(f"{BOND}E,equity_type_1,100,EUR,Firm")
    falls = [shares.charges(rules, size)["equity"] for rules in (CURRENT, FROM_2027) for size in (0.13, -0.13)]
    assert falls == pytest.approx([49, 29, 52, 26])


def test_a_defaulted_loan_moves_from_spread_to_default_risk_in_2027():
    loan = held(f"{BOND}L,defaulted_loan,100,EUR,Firm,6,2")
    assert [all_charges(loan)[name] for name in ("spread", "default")] == pytest.approx([15, 0])
    assert [all_charges(loan, FROM_2027)[name] for name in ("spread", "default")] == pytest.approx([0, 100])


def test_an_unrated_bank_is_charged_less_only_if_the_study_says_that_it_is_compliant():
    rows = f"{BOND}C,cash,1000,EUR,Bank,\nD,deposit,1000,EUR,Bank,,1"
    assert [all_charges(held(rows))[name] for name in ("spread", "default")] == pytest.approx([30, 1000])
    compliant = all_charges(held(rows, unrated_banks="compliant"))
    assert compliant["spread"] == pytest.approx(25 + 20 * 22 / 27)
    assert compliant["default"] == pytest.approx(5000 * np.sqrt(0.005 * 0.995))


def test_an_average_step_of_exactly_two_is_not_rounded_up():
    rows = BOND + "".join(f"B{n},corporate_bond,{value},EUR,Firm,2,3\n" for n, value in enumerate((0.1, 0.2, 0.7, 0.3)))
    assert all_charges(held(rows))["concentration"] == pytest.approx(0.21 * 0.97 * 1.3)


def test_a_short_position_earns_no_credit_but_an_overdraft_is_netted_in_its_currency():
    rows = f"{BOND}A,equity_type_1,100,EUR,A\nB,equity_type_1,-60,EUR,B\nC,cash,-80,USD,Bank,1\nD,receivable,20,USD,D"
    found = all_charges(held(rows), adjustment=0)
    assert [found[name] for name in ("equity", "currency", "default")] == pytest.approx([39, 15, 3])


def test_a_zero_coupon_bond_keeps_its_spread_under_each_shock():
    value = 1000 / 1.04**10
    found = held(f"{BOND}Z,corporate_bond,{value},EUR,Firm,2,,1000,0,2035-12-31", Curve.flat(0.03)).charges(CURRENT)
    assert found["interest_up"] == pytest.approx(value - 1000 / (1.01 + 0.03 * 1.42) ** 10)
    assert found["interest_down"] == pytest.approx(value - 1000 / (1.01 + 0.03 * 0.69) ** 10)
    assert found["spread"] == pytest.approx(value * (0.07 + 0.007 * (10 / 1.04 - 5)))


def test_each_currency_is_shocked_on_its_own_curve():
    value = 1000 / 1.05**10
    rows = f"{BOND}Z,other_government_bond,{value},USD,State,0,,1000,0,2035-12-31"
    own = held(rows, Curve.flat(0.03), {"USD": Curve.flat(0.05)})
    assert own.charges(CURRENT)["interest_up"] == pytest.approx(value - 1000 / (1 + 0.05 * 1.42) ** 10)


def test_a_coupon_due_on_the_valuation_date_has_been_paid():
    table = completed(f"{BOND}B,government_bond,100,EUR,State,,,100,0.03,2028-12-31", Curve.flat(0.03))[0]
    assert table["spread"][0] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("rules", [CURRENT, FROM_2027], ids=["current", "2027"])
def test_prices_spreads_and_durations_are_quantlibs(rules):
    ql = pytest.importorskip("QuantLib")
    rows = random_holdings(150).query("coupon >= 0").reset_index(drop=True)
    # QuantLib counts February's last day as its 28th, and its coupon periods then differ in length.
    rows = rows[rows["maturity_date"].dt.day < 28].reset_index(drop=True).assign(currency="EUR")
    rows["frequency"] = np.resize([1, 2, 4], len(rows))
    table, _, ours = completed(rows)
    today = ql.Settings.instance().evaluationDate = ql.Date(31, 12, 2025)
    days = ql.Thirty360(ql.Thirty360.European)

    def curve(rates):
        dates = [today + ql.Period(int(years), ql.Years) for years in range(41)]
        return ql.DiscountCurve(dates, [1.0, *(1 + rates[:40]) ** -MATURITIES[:40]], days)

    shocked = [shocked_rates(RISING, rules.interest, up) for up in (True, False)]
    base, up, down = map(curve, [RISING.rates, *shocked])
    losses = np.column_stack([ours.interest_losses(rules, True), ours.interest_losses(rules, False)])
    for row, spread, loss in zip(rows.itertuples(), table["spread"], losses, strict=True):
        end = ql.Date(row.maturity_date.day, row.maturity_date.month, row.maturity_date.year)
        start, period = end - ql.Period(35, ql.Years), ql.Period(12 // row.frequency, ql.Months)
        dates = ql.MakeSchedule(start, end, period, backwards=True, calendar=ql.NullCalendar())
        flows = ql.FixedRateBond(0, row.nominal, dates, [row.coupon], days).cashflows()

        def price(on, flows=flows, spread=spread):
            quote = ql.QuoteHandle(ql.SimpleQuote(spread))
            at_spread = ql.ZeroSpreadedTermStructure(ql.YieldTermStructureHandle(on), quote, ql.Compounded, ql.Annual)
            return ql.CashFlows.npv(flows, at_spread, False)

        assert price(base) == pytest.approx(row.market_value, rel=1e-10)
        assert [price(base) - price(up), price(base) - price(down)] == pytest.approx(loss, rel=1e-7)


@settings(max_examples=6)
@given(st.integers(0, 1000), st.floats(0.01, 1000))
def test_charges_scale_with_the_book_and_ignore_its_order_and_splits(seed, times):
    rows = random_holdings(40, seed)
    whole = all_charges(held(rows))
    halves = pd.concat([rows, rows]).sample(frac=1, random_state=seed)
    halves[["market_value", "nominal"]] *= times / 2
    assert all_charges(held(halves)) == pytest.approx({name: times * charge for name, charge in whole.items()})
