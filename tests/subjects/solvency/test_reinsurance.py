"""Treaties, on an insurer small enough to work by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError
from small_insurer import (
    FLAT,
    YEARS,
    ZERO,
    claims,
    contracts,
    insurer,
    planned,
    pmi,
    quota_share,
    reinsured,
    stressed_plan,
    struck,
    wealth,
)

from orsaflow.subjects.business import CATASTROPHE, Business
from orsaflow.subjects.modules import INCOME, PREMIUM_RESERVE
from orsaflow.subjects.solvency.reinsurance import net_losses
from orsaflow.subjects.solvency.settings import Treaty
from orsaflow.subjects.treaties import by_row, cessions

ROWS = pd.DataFrame(
    {"segment": ["a", "a", "b"], "contracts": [1, 2, 1], "premium": [10, 60, 50], "disability": [100, 600, 500]}
)


def owed(company):
    return {name: cession.owed for name, cession in company.today.liabilities.net.cessions.items()}


def ceded(incurred=False, **treaties):
    found = cessions({name: Treaty(**terms) for name, terms in treaties.items()}, ROWS, incurred)
    return {name: rows[["premium", "disability"]].to_numpy().tolist() for name, rows in found}


def test_a_surplus_shares_the_contract_and_an_excess_takes_only_the_benefit():
    layer = {"retention": 200, "limit": 250}
    assert ceded(t=layer | {"kind": "surplus"}) == {"t": [[20, 200], [25, 250]]}
    assert ceded(t=layer | {"kind": "excess", "segments": ["b"]}) == {"t": [[0, 250]]}
    assert ceded(t=layer | {"kind": "excess", "cover": "death"}) == {}
    assert ceded(True, t=layer | {"kind": "surplus", "covers_incurred": False}) == {}


def test_a_loan_is_measured_by_its_balance():
    loan = pd.DataFrame({"segment": ["a"], "death": 0, "instalment": 100, "loan_force": 0.05, "claim_months": 120})
    ((_, part),) = cessions({"t": Treaty(kind="excess", cover="death", retention=500)}, loan)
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
    gross = insurer(ZERO, [contracts(ZERO), claims(ZERO)], default=0)
    company = reinsured(gross, t=quota_share(0.4, commission=0.1, margin=0.02))
    today = company.today
    assert owed(company)["t"] == pytest.approx(0.4 * (1000 + 200 - 0.92 * 1200))
    assert today.liabilities.best_estimate == gross.today.liabilities.best_estimate
    assert today.modules[INCOME] == pytest.approx(0.6 * 320)
    assert today.modules["operational"] == gross.today.modules["operational"]
    assert today.liabilities.net.cessions["t"].mitigation == pytest.approx(0.4 * 320)
    assert today.liabilities.risk_margin < 0.62 * gross.today.liabilities.risk_margin
    assert today.basic_own_funds == pytest.approx(600 + today.liabilities.recoverables - today.liabilities.risk_margin)


def test_the_mcr_is_on_the_net_best_estimate():
    gross = insurer(ZERO, [claims(ZERO)])
    linear = [c.today.liabilities.linear_mcr(c.rules(0)) for c in (gross, reinsured(gross, t=quota_share(0.4)))]
    assert linear == pytest.approx([0.021 * 200, 0.021 * 120])


def test_a_treaty_for_future_claims_leaves_those_in_payment():
    company = reinsured(insurer(ZERO, [contracts(ZERO), claims(ZERO)]), t=quota_share(0.5, covers_incurred=False))
    assert owed(company)["t"] == pytest.approx(0.5 * (1000 - 1200))
    assert company.today.modules[INCOME] == pytest.approx(150 + 20)


def test_expected_default_is_the_mean_loss_of_a_simulated_reinsurer():
    company = reinsured(insurer(FLAT, [claims(FLAT)]), t=quota_share(1, credit_step=5))
    fails = np.random.default_rng(1).geometric(0.042, 2_000_000)
    unpaid = np.append(np.cumsum(50 * FLAT.discount([4, 3, 2, 1]))[::-1], 0)
    lost = 0.5 * unpaid[np.minimum(fails, 5) - 1].mean()
    assert claims(FLAT).best_estimate(FLAT) - company.today.liabilities.recoverables == pytest.approx(lost, rel=0.005)


def test_the_default_charge_of_one_reinsurer_has_a_closed_form():
    company = reinsured(insurer(ZERO, [claims(ZERO)]), t=quota_share(0.5, credit_step=3, collateral=30))
    exposure = 0.5 * (company.today.liabilities.recoverables + 0.5 * 10) - 0.5 * 30
    assert company.today.modules["default"] == pytest.approx(3 * exposure * np.sqrt(0.0024 * 0.9976))


def test_two_treaties_with_one_reinsurer_are_one_name():
    gross = insurer(ZERO, [claims(ZERO)])
    one = reinsured(gross, t=quota_share(0.5)).today
    same, apart = (
        reinsured(gross, a=quota_share(0.3, reinsurer="X"), b=quota_share(0.2, reinsurer=name)).today for name in "XY"
    )
    assert (same.scr, same.own_funds) == pytest.approx((one.scr, one.own_funds))
    assert apart.modules["default"] < same.modules["default"]


def test_an_excess_is_priced_at_its_expected_cost_and_takes_its_part_of_a_shock():
    part = Business("contracts", {INCOME: 60.0}, {"disability": (YEARS + 1, np.full(10, 20.0))}, treaty="x")
    gross = insurer(ZERO, [contracts(ZERO), part])
    company = reinsured(gross, x={"kind": "excess", "retention": 1, "margin": 0.1}, q=quota_share(0.5))
    assert owed(company) == pytest.approx({"x": -20, "q": 0.5 * (1000 - 200 - 1200)})
    assert company.today.modules[INCOME] == pytest.approx(0.5 * 240)
    assert net_losses(company.in_force, company.treaties)[0].losses == pytest.approx({INCOME: 120})


def test_a_quota_share_of_pmi_takes_its_share_of_provisions_charges_and_margin():
    book = [pmi(), Business(CATASTROPHE, {"health.cat.pandemic": 10})]
    company = reinsured(insurer(ZERO, book), t=quota_share(0.2, commission=0.25, credit_step=0))
    assert owed(company)["t"] == pytest.approx(40)
    assert (company.today.modules[PREMIUM_RESERVE], company.today.modules["health.cat"]) == pytest.approx((120, 8))
    gain = np.diff([wealth(year) for year in planned(company, years=1)])
    assert gain == pytest.approx([30 - 0.2 * (0.75 * 1500 - 700)], abs=1e-3)


@settings(max_examples=10)
@given(st.floats(0, 1), st.floats(0, 0.3), st.floats(-0.01, 0.04))
def test_a_reinsured_closed_book_earns_only_interest_and_the_release_of_its_margins(share, commission, rate):
    curve = FLAT.shifted(rate - 0.02)
    company = reinsured(insurer(curve, [contracts(curve), claims(curve)]), t=quota_share(share, commission=commission))
    years = planned(company, years=11)
    worth = [wealth(year) + year.solvency.liabilities.net.cessions["t"].expected_default for year in years]
    assert worth == pytest.approx(worth[0] / curve.discount(np.arange(12)))


def test_a_treaty_covers_new_business():
    company = reinsured(insurer(ZERO, writes=True), t=quota_share(0.25))
    gross, net = (planned(c, years=2)[2].solvency.modules[INCOME] for c in (replace(company, treaties={}), company))
    assert net == pytest.approx(0.75 * gross)


def test_a_reinsurer_that_fails_pays_half_and_covers_nothing_more():
    gross = insurer(ZERO, [claims(ZERO)])
    after = struck(reinsured(gross, t=quota_share(0.5, collateral=20)), reinsurer_default=1)
    assert (after.assets, after.liabilities.recoverables) == pytest.approx((600 + 20 + 40, 0))
    assert after.scr == pytest.approx(gross.today.scr)


def test_one_reinsurer_can_fail_in_a_later_year():
    company = reinsured(insurer(ZERO, [claims(ZERO)]), a=quota_share(0.5), b=quota_share(0.2))
    base, failed = (stressed_plan(company, {"reinsurer_default": x}, years=3) for x in (0, {"a": [0, 0, 1]}))
    lost = [before.solvency.assets - after.solvency.assets for before, after in zip(base, failed, strict=True)]
    assert lost == pytest.approx([0, 0, -25, 0])
    assert [cession.owed for cession in failed[2].solvency.liabilities.net.cessions.values()] == pytest.approx([0, 20])


def test_a_downgrade_reaches_the_reinsurers():
    gross = insurer(ZERO, [claims(ZERO)])
    lower = struck(reinsured(gross, t=quota_share(0.5)), downgrade=2)
    rated_so = reinsured(gross, t=quota_share(0.5, credit_step=4)).today
    assert (lower.scr, lower.own_funds) == pytest.approx((rated_so.scr, rated_so.own_funds))
