"""The portfolio under scenarios, over the years and in trades."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core.curve import MATURITIES, Curve
from orsaflow.subjects.assets.lines import CODE
from orsaflow.subjects.business import Change, Scenario
from orsaflow.subjects.rates.extrapolation import extrapolated

from asset_cases import CURRENT, FROM_2027, REFERENCE, RISING, all_charges, duration_at_par, held, random_holdings

HEAD = "asset_id,kind,market_value,currency,issuer,sector,credit_step,nominal,coupon,maturity_date,rate_type\n"
FLAT = Curve.flat(0.03)
ZERO = f"Z,corporate_bond,{1000 / 1.04**10},EUR,Firm,C19.2,2,1000,0,2035-12-31\n"
STATE = "G,government_bond,1000,EUR,State,,1,1000,0.03,2027-12-31\n"
SHARES = "E,equity_type_1,100,USD,Oil,B06\nF,equity_type_2,100,EUR,Tech,J62\n"


def amount(assets, kind):
    return assets.lines.by_kind()[CODE[kind]]


@pytest.mark.parametrize(
    ("changes", "loss"),
    [
        ({"equity": -0.3}, 60),
        ({"currency": -0.2}, 20),
        ({"equity": -0.5, "currency": -0.2}, 110),
        ({"property": -0.1}, 5),
        ({"spread": 0.01}, 1000 / 1.04**10 - 1000 / 1.05**10),
        ({"downgrade": 1}, 1000 / 1.04**10 - 1000 / 1.045**10),
        ({"rates": 0.01}, 1000 / 1.04**10 - 1000 / 1.05**10 + 1000 - 30 / 1.04 - 1030 / 1.04**2),
        ({"assets": -0.1}, 125 + 100 / 1.04**10),
        ({"inflation": 0.02, "incidence": 0.5}, 0),
    ],
)
def test_each_shock_strikes_what_it_should(changes, loss):
    assets = held(HEAD + ZERO + STATE + SHARES + "P,property,50,EUR", FLAT)
    assert assets.value - assets.shocked(Scenario.of(**changes)).value == pytest.approx(loss, abs=1e-9)


def test_a_sectors_own_change_replaces_the_general_one_and_reaches_governments():
    assets = held(HEAD + STATE + SHARES, FLAT)
    changes = Change("equity", (-0.1,)), Change("equity", (-0.6,), "B"), Change("spread", (0.01,), "government")
    assert assets.shocked(Scenario(changes)).lines.value == pytest.approx([30 / 1.04 + 1030 / 1.04**2, 40, 90])
    assert assets.matches("b") and not assets.matches("C")


def test_a_path_is_a_level_against_the_plan():
    scenario, assets = Scenario.of(equity=(-0.4, -0.2, 0)), held(HEAD + SHARES, FLAT)
    values = [
        (assets := (assets.aged().invested() if year else assets).shocked(scenario, year)).value for year in range(4)
    ]
    assert values == pytest.approx([120, 160 * 1.03, 200 * 1.03**2, 200 * 1.03**3])


def test_a_downgrade_is_charged_as_the_lower_step_and_half_a_step_lies_between():
    rows = HEAD + ZERO.replace("2035", "2029") + "C,cash,500,EUR,Bank,,2\n"
    assets, lower = (
        held(rows, spreads=[0.01] * 7),
        all_charges(held(rows.replace(",2", ",3").replace(",3029", ",2029"))),
    )
    half, whole = (all_charges(assets.shocked(Scenario.of(downgrade=steps))) for steps in (0.5, 1))
    assert whole == pytest.approx(lower)
    assert half["spread"] == pytest.approx((all_charges(assets)["spread"] + lower["spread"]) / 2)


def test_linked_bonds_gain_from_inflation_for_as_long_as_it_lasts():
    linked = held(HEAD + ZERO.strip() + ",linked", FLAT, credit_losses=0)
    assert linked.shocked(Scenario.of(inflation=0.01)).value == pytest.approx(linked.value * 1.01**10)
    brief = Scenario.of(inflation=(0.05, 0.02, 0))
    assert linked.shocked(brief).aged().shocked(brief, 1).value == pytest.approx(linked.aged().value * 1.05 * 1.02)


def test_a_floating_rate_bears_spread_risk_to_maturity_and_interest_risk_to_its_reset():
    floater = held(HEAD + "F,corporate_bond,100,EUR,Firm,,2,100,0.039,2030-12-31,floating", FLAT)
    duration = (1 - 1.039**-5) / 0.039
    assert floater.charges(CURRENT)["spread"] == pytest.approx(1.4 * duration)
    assert floater.charges(CURRENT)["interest_up"] == pytest.approx(100 - 103.9 / (1.009 + 0.051))
    assert floater.shocked(Scenario.of(spread=0.01)).value == pytest.approx(100 * np.exp(-0.01 * duration))
    assert floater.aged().value == pytest.approx(100 * (1.03 + 0.65 * 0.009))


def test_a_bond_ages_pays_its_coupons_and_is_repaid():
    first = held(HEAD + STATE, FLAT).aged()
    assert (first.income, first.redemptions, first.value) == pytest.approx((30, 0, 1030))
    assert first.lines.duration == pytest.approx([1 / 1.03])
    second = first.aged()
    assert (second.income, second.redemptions, second.cash, len(second.lines)) == pytest.approx((30, 1000, 1060.9, 0))


def test_risk_free_assets_earn_the_forward_rates_whatever_their_term_and_currency():
    dollar = Curve(RISING.maturities, RISING.rates[::-1] + 0.01)
    rows = HEAD + "C,cash,50,USD,Bank,,1\n"
    for currency, curve, years in (("EUR", RISING, 0.5), ("EUR", RISING, 7.5), ("USD", dollar, 3.5)):
        value = 100 * curve.discount(years) + 4 * curve.discount(np.arange(years, 0, -1)).sum()
        rows += f"{currency}{years},government_bond,{value},{currency},State,,0,100,0.04,{int(2026 + years)}-06-30\n"
    assets = start = held(rows, RISING, {"USD": dollar})
    for _ in range(12):
        assets = assets.aged().invested()
    assert assets.value == pytest.approx(start.value / RISING.discount(12), rel=1e-9)


def test_part_of_a_spread_is_lost_and_none_is_earned_over_another_currencys_curve():
    assert held(HEAD + ZERO, FLAT).aged().value == pytest.approx(1000 / 1.04**10 * 1.0365)
    assert held(HEAD + ZERO.replace("EUR", "MXN"), FLAT).aged().value == pytest.approx(1000 / 1.04**10 * 1.03)


def test_reinvestment_keeps_the_mix_and_so_the_charges():
    assets = start = held(random_holdings(300, longest=15))
    for _ in range(10):
        aged = assets.aged()
        assets = aged.invested(start.value - aged.value)
    now, then = all_charges(start), all_charges(assets)
    assert amount(assets, "corporate_bond") == pytest.approx(amount(start, "corporate_bond"), rel=0.06)
    for name in ("spread", "interest_up", "equity"):
        assert then[name] == pytest.approx(now[name], rel=0.15), name


def test_cash_goes_to_the_stated_allocation_at_the_stated_term():
    shares = {"government_bond": 0.5, "corporate_bond": 0.3, "equity_type_1": 0.2}
    assets = held(HEAD + STATE, FLAT, allocation=shares, reinvestment_years=8).invested(3000)
    assert {kind: amount(assets, kind) / 4000 for kind in shares} == pytest.approx(shares)
    assert assets.charges(CURRENT)["spread"] == pytest.approx(1200 * (0.07 + 0.007 * ((1 - 1.039**-8) / 0.039 - 5)))


def test_what_cannot_be_raised_is_an_overdraft_that_costs_interest():
    assets = held(HEAD + STATE + "S,strategic_equity,100,EUR,Own", FLAT).invested(-1500)
    assert (assets.value, assets.cash, assets.liquid({})) == pytest.approx((-400, -500, -500))
    assert assets.aged().invested(1000).value == pytest.approx(1000 - 400 * 1.03)


def test_property_is_sold_only_when_nothing_else_is_left():
    assets = held(HEAD + STATE + "P,property,1000", FLAT)
    assert [amount(assets.invested(cash), "property") for cash in (-900, -1300)] == pytest.approx([1000, 700])


def test_equities_that_were_sold_are_not_bought_back():
    assets = held(REFERENCE)
    sold = assets.traded("equity", "government_bond", 1)
    assert sold.value == pytest.approx(assets.value)
    assert sold.charges(CURRENT)["equity"] == pytest.approx(0.22 * 4e6)
    assert amount(sold.aged().invested(50e6), "equity_type_1") == 0


def test_liquid_assets_are_after_haircuts_that_grow_as_credit_worsens():
    assets = held(HEAD + STATE + SHARES + "B,corporate_bond,100,EUR,Firm,,1\nP,property,50\nC,cash,10", FLAT)
    assert assets.liquid({}) == pytest.approx(1000 + 50 + 85 + 10)
    assert assets.liquid({"government_bond": 0.1, "property": 0.4}) == pytest.approx(900 + 50 + 85 + 10 + 30)
    lower = assets.shocked(Scenario.of(downgrade=3))
    assert lower.liquid({}) == pytest.approx(1060)


def test_a_long_list_is_pooled_once_it_moves_and_keeps_its_figures():
    assets = held(random_holdings(20_000).assign(sector="", currency="EUR"))
    pooled = assets.shocked(Scenario.of(equity=1e-12))
    assert len(pooled.lines) < len(assets.lines) / 2
    assert pooled.value == pytest.approx(assets.value, rel=1e-9)
    exact, near = all_charges(assets), all_charges(pooled)
    for name, charge in exact.items():
        assert near[name] == pytest.approx(charge, rel=2e-3 if name.startswith("interest") else 1e-6), name


@settings(max_examples=20)
@given(st.integers(0, 99), st.floats(-2, 2), st.floats(-1, 0.5), st.floats(-0.02, 0.05), st.floats(0, 6))
def test_a_trade_adds_exactly_its_cash_after_any_scenario(seed, share, equity, spread, steps):
    scenario = Scenario.of(equity=(equity, 0), spread=spread, rates=(0, -spread), downgrade=(steps, 0))
    assets = held(random_holdings(25, seed)).shocked(scenario).aged(0.02).shocked(scenario, 1)
    after = assets.invested(share * assets.value)
    assert after.value == pytest.approx((1 + share) * assets.value, abs=1e-3)
    assert np.isfinite(list(all_charges(after.aged(), FROM_2027).values())).all()


def test_the_2027_extrapolation_moves_only_what_lies_beyond_twenty_years():
    assert extrapolated(RISING, CURRENT.interest) is RISING
    force = np.log(1.03) * np.minimum(MATURITIES, 20) + np.log(1.04) * np.maximum(MATURITIES - 20, 0)
    new = extrapolated(Curve(MATURITIES, np.expm1(force / MATURITIES)), FROM_2027.interest)
    forward = np.log(1.04) + np.log(1.03 / 1.04) * (1 - np.exp(-1.1)) / 1.1
    assert new.rates[:20] == pytest.approx(0.03)
    assert new.rates[29] == pytest.approx(np.exp((20 * np.log(1.03) + 10 * forward) / 30) - 1)


@pytest.mark.parametrize(
    ("row", "risks"),
    [
        (STATE, {"rates"}),
        (ZERO, {"rates", "spread", "downgrade"}),
        (ZERO.replace(",2,", ",6,").strip() + ",linked", {"rates", "spread", "inflation"}),
        (SHARES, {"equity", "currency"}),
        ("P,property,50,EUR", {"property"}),
        ("C,cash,50,EUR,Bank,,2", {"downgrade"}),
        ("D,derivative,50,USD", set()),
    ],
)
def test_holdings_bear_only_their_own_risks(row, risks):
    assert held(HEAD + row, FLAT).risks == {"assets", *risks}


@pytest.mark.parametrize(
    ("step", "spread", "lost"),
    [(4, 0.01, 0.7 * 0.012), (5, 0.02, 0.02), (6, 0.3, 0.3 - 0.09), (2, -0.005, 0)],
    ids=["its expected default", "at most all", "all beyond the worst step's", "none of a negative one"],
)
def test_how_much_of_its_spread_a_bond_loses(step, spread, lost):
    value = 1000 / (1.03 + spread) ** 10
    assets = held(HEAD + f"Z,corporate_bond,{value},EUR,Firm,,{step},1000,0,2035-12-31", FLAT)
    assert assets.aged().value == pytest.approx(value * (1.03 + spread - lost))


def test_debt_that_matures_within_the_year_earns_its_spread_until_then_and_the_risk_free_rate_after():
    for rate_type in ("fixed", "floating"):
        row = f"B,corporate_bond,100,EUR,Firm,,2,{100 * 1.039**0.5 / 1.039},0.039,2026-06-30,{rate_type}"
        aged = held(HEAD + row, FLAT, credit_losses=0.5).aged()
        assert len(aged.lines) == 0
        assert aged.cash == pytest.approx(100 * (1.03 + 0.0045) ** 0.5 * 1.03**0.5, rel=1e-4)


def test_a_floating_rate_pays_its_interest_and_its_spread_duration_shortens_with_its_term():
    floater = held(HEAD + "F,corporate_bond,100,EUR,Firm,,2,100,0.039,2030-12-31,floating", FLAT, credit_losses=0.5)
    aged = floater.aged()
    kept = 100 * (1 - 0.0045 / 1.039)
    assert (aged.lines.value.sum(), aged.income, aged.redemptions) == pytest.approx((kept, 0.039 * kept, 0))
    assert aged.lines.duration == pytest.approx(0.8 * floater.lines.duration)


def test_a_kind_that_is_not_held_is_bought_at_step_2_with_a_duration_of_five_years():
    shares = {"corporate_bond": 0.4, "government_bond": 0.3, "deposit": 0.2, "equity_type_1": 0.1}
    assets = held(HEAD + "S,strategic_equity,100,EUR,Own", FLAT, allocation=shares).invested(1000)
    for kind, coupon in {"corporate_bond": 0.039, "government_bond": 0.03}.items():
        bought = assets.lines[assets.lines.are(kind)]
        assert (*bought.value, *bought.coupon, *bought.step) == pytest.approx((1000 * shares[kind], coupon, 2))
        assert duration_at_par(coupon, bought.maturity) == pytest.approx([5])
    deposit = assets.lines[assets.lines.are("deposit")]
    assert (*deposit.maturity, *deposit.coupon, *deposit.face) == pytest.approx((1, 0.03, 200))
    assert assets.charges(CURRENT)["concentration"] == pytest.approx(0.73 * (100 - 0.015 * 1100))
    assert assets.charges(CURRENT)["currency"] == 0
    assert assets.matches("government")


def test_with_nothing_tradable_cash_buys_government_bonds():
    assert amount(held(HEAD + "R,receivable,100,EUR", FLAT).invested(50), "government_bond") == pytest.approx(50)


@pytest.mark.parametrize("cash", [1000, 1])
def test_new_bonds_restore_their_kinds_duration_but_are_at_most_twice_as_long(cash):
    start = held(HEAD + STATE.replace("2027", "2030"), FLAT)
    aged = start.aged()
    (old,) = aged.lines.duration
    _, new_term = aged.invested(cash - aged.cash).lines.maturity
    (target,) = start.lines.duration
    restoring = target + (target - old) * 1000 / cash
    assert duration_at_par(0.03, new_term) == pytest.approx(min(restoring, 2 * target))


def test_a_deficit_sells_the_kinds_above_their_share_first():
    rows = HEAD + STATE + "E,equity_type_1,1000,EUR,Firm\nC,cash,500,EUR,Bank,,1"
    assets = held(rows, FLAT, allocation={"government_bond": 0.6, "equity_type_1": 0.2, "cash": 0.2}).invested(-350)
    # Of the 2,150 that are left, equities are 570 above their share and cash 70.
    expected = [1000, 1000 - 350 * 570 / 640, 500 - 350 * 70 / 640]
    assert assets.lines.value == pytest.approx(expected)


def test_new_money_earns_no_distressed_spread():
    distressed = held(HEAD + f"Z,corporate_bond,{1000 / 1.33**10},EUR,Firm,,6,1000,0,2035-12-31", FLAT)
    assert distressed.invested(100).lines.spread == pytest.approx([0.3, 0.09])


def test_selling_half_of_the_equities_moves_half_of_their_allocation():
    assets = held(HEAD + STATE + SHARES, FLAT).traded("equity", "government_bond", 0.5).invested(1200)
    kinds = ("government_bond", "equity_type_1", "equity_type_2")
    assert [amount(assets, kind) for kind in kinds] == pytest.approx([2200, 100, 100])


def test_what_was_wiped_out_does_not_come_back_and_debts_do_not_fall_with_the_assets():
    path = Scenario.of(equity=(-1, 0))
    bought_since = held(HEAD + SHARES, FLAT)
    assert bought_since.shocked(path, 0).value == 0
    assert bought_since.shocked(path, 1).value == pytest.approx(200)
    overdrawn = held(HEAD + SHARES + "C,cash,-50,EUR,Bank,,1\nS,equity_type_1,-30,EUR,Short", FLAT)
    assert overdrawn.shocked(Scenario.of(assets=-0.5, equity=-0.2)).value == pytest.approx(200 * 0.4 - 80)


def test_cash_that_waits_falls_with_all_assets():
    aged = held(HEAD + STATE, FLAT).aged()
    assert aged.shocked(Scenario.of(assets=(0, -0.2)), 1).cash == pytest.approx(24)


@pytest.mark.parametrize(
    ("row", "liquid"),
    [
        *((f"{kind},100,EUR,Name,,1", 85) for kind in ("other_government_bond", "public_bond", "covered_bond")),
        *((f"corporate_bond,100,EUR,Name,,{step}", liquid) for step, liquid in ((0, 85), (2, 50), (3, 50), (4, 0))),
        ("government_bond,100,EUR,Name,,5", 100),
        ("notes_and_coin,100,EUR", 100),
        ("deposit,100,EUR,Name,,1", 0),
    ],
)
def test_the_haircut_of_each_kind_and_step(row, liquid):
    assert held(f"{HEAD}H,{row}", FLAT).liquid({}) == pytest.approx(liquid)


@pytest.mark.parametrize("kind", ["other_government_bond", "public_bond", "covered_bond", "deposit", "equity_type_2"])
def test_the_plan_buys_more_of_each_traded_kind(kind):
    assert amount(held(f"{HEAD}H,{kind},100,EUR,Name,,1", FLAT).invested(50), kind) == pytest.approx(150)
