"""Treaties, on an insurer small enough to work by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError
from small_insurer import (
    DAY,
    FLAT,
    MASS_LAPSE,
    ZERO,
    Claims,
    Contracts,
    insurer,
    owed,
    planned,
    pmi,
    premium_and_reserve_risk,
    quota_share,
    reinsured,
    stressed_plan,
    struck,
    wealth,
)

from orsaflow.subjects.cessions import cessions
from orsaflow.subjects.modules import INCOME, PREMIUM_RESERVE
from orsaflow.subjects.outlook.settings import Action
from orsaflow.subjects.solvency.catastrophe import Catastrophes
from orsaflow.subjects.solvency.settings import Treaty
from orsaflow.subjects.treaties import Programme, by_row

ROWS = pd.DataFrame(
    {"segment": ["a", "a", "b"], "contracts": [1, 2, 1], "premium": [10, 60, 50], "disability": [100, 600, 500]}
)


def ceded(incurred=False, **treaties):
    found = cessions(Programme(DAY, {name: Treaty(**terms) for name, terms in treaties.items()}), ROWS, incurred)
    return {name: rows[["premium", "disability"]].to_numpy().tolist() for name, rows in found}


def test_a_surplus_shares_the_contract_and_an_excess_takes_only_the_benefit():
    layer = {"retention": 200, "limit": 250}
    assert ceded(t=layer | {"kind": "surplus"}) == {"t": [[20, 200], [25, 250]]}
    assert ceded(t=layer | {"kind": "excess", "segments": ["b"]}) == {"t": [[0, 250]]}
    assert ceded(t=layer | {"kind": "excess", "cover": "death"}) == {}
    assert ceded(True, t=layer | {"kind": "surplus", "covers_incurred": False}) == {}


def test_a_loan_is_measured_by_its_balance():
    loan = pd.DataFrame({"segment": ["a"], "death": 0, "instalment": 100, "loan_force": 0.05, "claim_months": 120})
    ((_, part),) = cessions(Programme(DAY, {"t": Treaty(kind="excess", cover="death", retention=500)}), loan)
    assert part.instalment[0] == pytest.approx(100 - 500 * 0.05 / (1 - np.exp(-0.5)))


def test_a_quota_share_takes_its_share_of_what_a_surplus_leaves():
    found = ceded(q=quota_share(0.5, segments=["b"]), s={"kind": "surplus", "retention": 400})
    assert found == {"s": [[10, 100]], "q": [[20, 200]]}


def test_only_a_treaty_that_tells_contracts_apart_needs_a_valuation():
    whole, some = (Treaty(**quota_share(0.3, segments=names)) for names in (["pmi"], ["a"]))
    assert (by_row({"t": whole}), by_row({"t": some})) == (False, True)


@pytest.mark.parametrize("terms", [{"kind": "quota_share"}, {"kind": "surplus", "retention": 5, "share": 0.5}])
def test_a_treaty_needs_the_terms_of_its_kind_and_no_others(terms):
    with pytest.raises(ValidationError, match="of the kind"):
        Treaty(**terms)


def test_a_quota_share_by_hand():
    gross = insurer(ZERO, [Contracts(), Claims()], default=0)
    company = reinsured(gross, t=quota_share(0.4, commission=0.1, margin=0.02))
    today = company.today
    assert owed(company.today)["t"] == pytest.approx(0.4 * (1000 + 200 - 0.92 * 1200))
    assert today.liabilities.best_estimate == gross.today.liabilities.best_estimate
    assert today.modules[INCOME] == pytest.approx(0.6 * 320)
    assert today.modules["operational"] == gross.today.modules["operational"]
    assert today.liabilities.net.cessions["t"].mitigation == pytest.approx(0.4 * 320)
    assert today.liabilities.risk_margin < 0.62 * gross.today.liabilities.risk_margin
    assert today.basic_own_funds == pytest.approx(600 + today.liabilities.recoverables - today.liabilities.risk_margin)


def test_the_mcr_is_on_the_net_best_estimate():
    gross = insurer(ZERO, [Claims()])
    linear = [c.today.liabilities.linear_mcr(c.rules(0)) for c in (gross, reinsured(gross, t=quota_share(0.4)))]
    assert linear == pytest.approx([0.021 * 200, 0.021 * 120])


def test_a_treaty_for_future_claims_leaves_those_in_payment():
    company = reinsured(insurer(ZERO, [Contracts(), Claims()]), t=quota_share(0.5, covers_incurred=False))
    assert owed(company.today)["t"] == pytest.approx(0.5 * (1000 - 1200))
    assert company.today.modules[INCOME] == pytest.approx(150 + 20)


def test_expected_default_is_the_mean_loss_of_a_simulated_reinsurer():
    company = reinsured(insurer(FLAT, [Claims()]), t=quota_share(1, credit_step=5))
    fails = np.random.default_rng(1).geometric(0.042, 2_000_000)
    unpaid = np.append(np.cumsum(50 * FLAT.discount([4, 3, 2, 1]))[::-1], 0)
    lost = 0.5 * unpaid[np.minimum(fails, 5) - 1].mean()
    assert unpaid[0] - company.today.liabilities.recoverables == pytest.approx(lost, rel=0.005)


def test_the_default_charge_of_one_reinsurer_has_a_closed_form():
    company = reinsured(insurer(ZERO, [Claims()]), t=quota_share(0.5, credit_step=3, collateral=30))
    exposure = 0.5 * (company.today.liabilities.recoverables + 0.5 * 10) - 0.5 * 30
    assert company.today.modules["default"] == pytest.approx(3 * exposure * np.sqrt(0.0024 * 0.9976))


def test_two_treaties_with_one_reinsurer_are_one_name():
    gross = insurer(ZERO, [Claims()])
    one = reinsured(gross, t=quota_share(0.5)).today
    same, apart = (
        reinsured(gross, a=quota_share(0.3, reinsurer="X"), b=quota_share(0.2, reinsurer=name)).today for name in "XY"
    )
    assert (same.scr, same.own_funds) == pytest.approx((one.scr, one.own_funds))
    assert apart.modules["default"] < same.modules["default"]


def test_an_excess_is_priced_at_its_expected_cost_and_takes_its_part_of_a_shock():
    company = reinsured(insurer(ZERO), x={"kind": "excess", "retention": 80, "margin": 0.1}, q=quota_share(0.5))
    assert owed(company.today) == pytest.approx({"x": -20, "q": 0.5 * (1000 - 200 - 1200)})
    assert company.today.modules[INCOME] == pytest.approx(0.5 * 240)
    assert company.obligations.by_business()["contracts"].net.losses[INCOME][0] == pytest.approx(120)


def test_a_quota_share_of_pmi_takes_its_share_of_provisions_charges_and_margin():
    gross = replace(insurer(ZERO, [pmi()]), catastrophes=Catastrophes(stated={"health.cat.pandemic": 10}))
    company = reinsured(gross, t=quota_share(0.2, commission=0.25, credit_step=0))
    assert owed(company.today)["t"] == pytest.approx(40)
    charges = company.today.modules[PREMIUM_RESERVE], company.today.modules["health.cat"]
    assert charges == pytest.approx((0.8 * premium_and_reserve_risk(1500, 200), 8))
    gain = np.diff([wealth(year) for year in planned(company, years=1)])
    assert gain == pytest.approx([30 - 0.2 * (0.75 * 1500 - 1.5 * 700)], abs=1e-3)


@settings(max_examples=10)
@given(st.floats(0, 1), st.floats(0, 0.3), st.floats(-0.01, 0.04))
def test_a_reinsured_closed_book_earns_only_interest_and_the_release_of_its_margins(share, commission, rate):
    curve = FLAT.shifted(rate - 0.02)
    company = reinsured(insurer(curve, [Contracts(), Claims()]), t=quota_share(share, commission=commission))
    years = planned(company, years=11)
    worth = [wealth(year) + year.solvency.liabilities.net.cessions["t"].expected_default for year in years]
    assert worth == pytest.approx(worth[0] / curve.discount(np.arange(12)))


def test_a_treaty_covers_new_business():
    company = reinsured(insurer(ZERO, writes=True), t=quota_share(0.25))
    gross, net = (planned(c, years=2)[2].solvency.modules[INCOME] for c in (reinsured(company), company))
    assert net == pytest.approx(0.75 * gross)


def test_a_reinsurer_that_fails_pays_half_and_covers_nothing_more():
    gross = insurer(ZERO, [Claims()])
    after = struck(reinsured(gross, t=quota_share(0.5, collateral=20)), reinsurer_default=1)
    assert (after.assets, after.liabilities.recoverables) == pytest.approx((600 + 20 + 40, 0))
    assert after.scr == pytest.approx(gross.today.scr)


def test_one_reinsurer_can_fail_in_a_later_year():
    company = reinsured(insurer(ZERO, [Claims()]), a=quota_share(0.5), b=quota_share(0.2))
    base, failed = (stressed_plan(company, {"reinsurer_default": x}, years=3) for x in (0, {"a": [0, 0, 1]}))
    lost = [before.solvency.assets - after.solvency.assets for before, after in zip(base, failed, strict=True)]
    assert lost == pytest.approx([0, 0, -25, 0])
    assert [cession.owed for cession in failed[2].solvency.liabilities.net.cessions.values()] == pytest.approx([0, 20])


def test_a_downgrade_reaches_the_reinsurers():
    gross = insurer(ZERO, [Claims()])
    lower = struck(reinsured(gross, t=quota_share(0.5)), downgrade=2)
    rated_so = reinsured(gross, t=quota_share(0.5, credit_step=4)).today
    assert (lower.scr, lower.own_funds) == pytest.approx((rated_so.scr, rated_so.own_funds))


# Commissions


@pytest.mark.parametrize(("commission", "net_profit"), [(0, 100), (0.1, 160), (0.3, 280)])
def test_a_mass_lapse_takes_its_share_of_the_net_profit_with_the_commission(commission, net_profit):
    """The gross profit is 20 a year. A commission above the reinsurer's margin makes the net charge the larger."""
    company = reinsured(insurer(ZERO, [Contracts(lapses=True)]), t=quota_share(0.5, commission=commission))
    assert company.net_today.figures[MASS_LAPSE][:11] == pytest.approx(0.4 * net_profit * np.linspace(1, 0, 11))
    lapsed = struck(company, mass_lapse=0.4).liabilities.figures["net_best_estimate"]
    assert company.today.modules[MASS_LAPSE] == pytest.approx(lapsed + net_profit)


def test_a_contract_that_only_the_commission_makes_profitable_bears_a_mass_lapse():
    gross = insurer(ZERO, [Contracts(premium=90, lapses=True)])
    company = reinsured(gross, t=quota_share(0.5, commission=0.3))
    assert gross.today.modules[MASS_LAPSE] == 0
    assert company.today.modules[MASS_LAPSE] == pytest.approx(0.4 * (450 + 135 - 500))


def sharing_profits(shock=0.3, commission=0.05, curve=ZERO, writes=False):
    """Without interest the reinsurer makes 570 - 500 on the contracts, and pays 40% of that back."""
    gross = insurer(curve, [Contracts(shock=shock, lapses=True, writes=writes), Claims(shock=0)])
    return reinsured(gross, t=quota_share(0.5, commission=commission, profit_commission=0.4))


def test_a_profit_commission_is_on_the_cover_to_come_and_is_paid_with_the_premiums():
    in_arrears = (1 - 1.02**-10) / 0.02
    profit = (57 * 1.02 - 50) * in_arrears
    assert owed(sharing_profits(curve=FLAT).today)["t"] == pytest.approx(25 * (1 - 1.02**-4) / 0.02 - 0.6 * profit)
    assert planned(sharing_profits(), years=1)[1].cash["reinsurance"] == pytest.approx(25 + 50 - 57 + 2.8)


def test_a_reinsurer_that_expects_a_loss_pays_no_profit_commission():
    today = sharing_profits(commission=0.2).today
    assert (owed(today)["t"], today.modules[INCOME]) == pytest.approx((100 + 500 - 480, 150))


@pytest.mark.parametrize(("shock", "commission_lost"), [(0.1, 0.4 * 50), (0.3, 0.4 * 70)])
def test_a_shock_takes_from_the_profit_commission_until_none_is_left(shock, commission_lost):
    company = sharing_profits(shock)
    charge = 500 * shock + commission_lost
    assert company.net_today.figures[INCOME][:11] == pytest.approx(charge * np.linspace(1, 0, 11))
    before = company.net_today.first["net_best_estimate"]
    assert struck(company, incidence=shock).liabilities.figures["net_best_estimate"] - before == pytest.approx(charge)
    assert company.today.modules[MASS_LAPSE] == pytest.approx(0.4 * (200 - 0.6 * 70))


def test_each_years_new_business_earns_its_own_profit_commission():
    closed, writing = (planned(sharing_profits(writes=writes), years=1)[1] for writes in (False, True))

    def worth(year):
        return year.solvency.assets - year.solvency.liabilities.figures["net_best_estimate"]

    assert worth(writing) - worth(closed) == pytest.approx(200 - 0.6 * 70)


# The price of a cession


def test_a_price_that_is_still_owed_comes_off_the_recoverable_and_is_paid_at_once():
    gross = insurer(FLAT, [Claims()], default=0)
    free, priced = (planned(reinsured(gross, t=quota_share(0.5, price=price)), years=2) for price in (None, 110))

    def gaps(figure):
        return [figure(a) - figure(b) for a, b in zip(free, priced, strict=True)]

    assert gaps(lambda year: owed(year.solvency)["t"]) == pytest.approx([110, 0, 0])
    assert gaps(lambda year: year.solvency.assets) == pytest.approx([0, 110 * 1.02, 110 * 1.02**2])
    assert gaps(lambda year: year.cash.get("reinsurance", 0)) == pytest.approx([0, 110, 0])
    assert gaps(lambda year: year.solvency.scr) == pytest.approx([0, 0, 0])


@pytest.mark.parametrize(
    ("floor", "margin", "cost"),
    [(0, 0, 0), (1, 0, 39.6), (1.5, 0, 59.4), (1, 0.02, 39.6), (1, 0.1, 48), (0, 0.02, 9.6)],
)
def test_a_cession_costs_its_margin_or_a_multiple_of_the_risk_margin_released_if_that_is_more(floor, margin, cost):
    """Ceding 40% releases 6% of 12 × 55, which is 39.6. The ceded premiums are 480."""
    company = insurer(ZERO, default=0)
    in_a_stress = struck(company, margin, floor, quota_share=0.4)
    (as_an_action, _) = stressed_plan(company, {}, {"a": Action(trigger=9, cede=0.4)}, margin, floor, years=1)
    expected = company.today.own_funds + 39.6 - cost
    assert (in_a_stress.own_funds, as_an_action.solvency.own_funds) == pytest.approx((expected, expected))


@settings(max_examples=15)
@given(st.floats(0.01, 1), st.floats(0, 0.1), st.integers(0, 2), st.sets(st.sampled_from([0, 1, 2]), min_size=1))
def test_no_cession_raises_own_funds(share, margin, delay, businesses):
    book = [(Contracts(lapses=True, writes=True), Claims(), pmi())[index] for index in sorted(businesses)]
    company = reinsured(insurer(FLAT, book), t=quota_share(0.2, commission=0.1))
    assert struck(company, margin, quota_share=share).basic_own_funds <= company.today.basic_own_funds + 1e-9

    actions = {"a": Action(trigger=10, cede=share, delay=delay)}
    changes = {"incidence": 0.2, "assets": -0.9}
    unmanaged, managed = (stressed_plan(company, changes, each, margin, years=2)[delay] for each in (None, actions))
    assert managed.actions
    assert managed.solvency.basic_own_funds <= unmanaged.solvency.basic_own_funds + 1e-9
