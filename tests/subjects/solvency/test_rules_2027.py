"""The study's choices for the 2027 rules, from its file to the position."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from small_insurer import OnePayment, insurer, quota_share, reinsured

from orsaflow.core.curve import MATURITIES, Curve
from orsaflow.core.settings import Rules
from orsaflow.store.runs import open_tables
from orsaflow.subjects.cash_flows import CashFlowKind
from orsaflow.subjects.outlook.course import Course
from orsaflow.subjects.solvency.sections.volatility import adjustment

from harness import run_stages, write_study

DAY = date(2027, 3, 31)
CLAIM = OnePayment(name="claims", kind=CashFlowKind.DISABILITY, due=30.0, amount=100.0)


def extrapolated_force(point, years, last_liquid, ultimate, speed):
    """The force of interest from the smoothing `point` to so many `years`."""
    gap = np.log((1 + last_liquid) / (1 + ultimate))
    return (years - point) * np.log(1 + ultimate) + gap * (1 - np.exp(-speed * (years - point))) / speed


@pytest.mark.parametrize(("phasing_in", "speed"), [(False, 0.11), (True, 0.2)])
def test_the_interest_charge_follows_the_smoothing_point_and_the_convergence(phasing_in, speed):
    company = insurer(Curve.flat(0.03), [CLAIM], day=DAY)
    company = replace(company, rule_choice=Rules(first_smoothing_point=10, phasing_in=phasing_in))
    at_5, at_10 = 0.03 * 0.6 - 0.0071, 0.03 * 0.6 - 0.0061
    last_liquid = ((1 + at_10) ** 10 / (1 + at_5) ** 5) ** 0.2 - 1
    shocked = 100 * (1 + at_10) ** -10 * np.exp(-extrapolated_force(10, 30, last_liquid, 0.0285, speed))
    losses = company.interest_losses(company.net_today.payments, 0, company.rules(0))
    assert losses["interest_down"] == pytest.approx(shocked - 100 * 1.03**-30)


def test_the_plan_phases_the_convergence_in():
    beyond = extrapolated_force(20, np.maximum(MATURITIES, 20), 0.01, 0.033, 0.2)
    curve = Curve(MATURITIES, np.expm1((np.minimum(MATURITIES, 20) * np.log(1.01) + beyond) / MATURITIES))
    course = Course(replace(insurer(curve, [CLAIM], day=DAY), rule_choice=Rules(phasing_in=True)))
    for year, speed in {0: 0.2, 1: 0.182, 5: 0.11}.items():
        owed = course.solvency(replace(course.insurer.opening, year=year)).liabilities.best_estimate
        assert owed == pytest.approx(
            100 * 1.01 ** (year - 20) * np.exp(-extrapolated_force(20, 30, 0.01, 0.033, speed))
        )


@pytest.mark.parametrize(
    ("rules", "terms", "lost", "collateral"),
    [
        ("current", {}, 0.5, 0.5),
        ("current", {"encumbered": True}, 0.9, 0.18),
        ("2027", {"encumbered": True}, 0.9, 0.9),
        ("current", {"encumbered": True, "collateral_segregated": True}, 0.9, 1),
    ],
)
def test_a_treatys_loss_given_default_follows_what_is_pledged(rules, terms, lost, collateral):
    company = reinsured(insurer(book=[CLAIM], rules=rules), main=quota_share(0.5, collateral=5, **terms))
    cession = company.net_today.cessions["main"]
    exposure = cession.owed - cession.expected_default + 0.5 * cession.mitigation
    assert cession.party.loss_given_default == pytest.approx(lost * exposure - collateral * 5)


CLAIMS = """birth_date,start_date,end_date,outcome,annual_benefit,cover_end_date
1980-01-01,2023-01-01,2025-01-10,recovered,12000,
1980-01-01,2023-05-01,2023-09-01,recovered,12000,
1980-12-31,2024-06-30,,ongoing,300000,2040-12-31
"""
ASSETS = """asset_id,kind,market_value,currency,issuer,credit_step,nominal,coupon,maturity_date
B,government_bond,100000,EUR,State,0,110408.08,0,2032-03-31
F,corporate_bond,500000,USD,Firm,2,500000,0.03,2032-03-31
D,deposit,500000,EUR,Bank,2,500000,0.02,2029-03-31
"""


@pytest.mark.integration
def test_a_run_computes_its_own_volatility_adjustment_and_checks_the_stated_one(tmp_path):
    def run(stated, inputs=("claims", "assets"), adjustments=None, **curve):
        files = {name: {"claims": CLAIMS, "assets": ASSETS}[name] for name in inputs}
        curve |= {"rate": 0.02, "volatility_adjustment": stated}
        study = write_study(tmp_path, files, valuation_date=DAY, curve=curve, adjustments=adjustments or {})
        ran = run_stages(study, tmp_path / "orsa", "position")
        (row,) = ran.table("volatility_adjustment").itertuples()
        return ran, row

    first, found = run(0, risk_corrected_spread=0.01)
    flows = first.table("cash_flows")
    owed_falls = flows.amount @ (1.02**-flows.time * (1 - 1.0085**-flows.time))
    bond_falls = 100_000 * (1 - 1.0085**-5)
    assert (found.assets_fall, found.best_estimate_fall) == pytest.approx((bond_falls, owed_falls), rel=1e-3)
    assert 0 < found.own == round(0.0085 * bond_falls / owed_falls, 4) < 0.008
    assert (found.source, found.effect) == ("none", 0)
    assert "the insurer's own volatility adjustment is" in first.notes()

    second, used = run(float(found.own), risk_corrected_spread=0.01)
    change = second.table("best_estimate").amount.sum() - first.table("best_estimate").amount.sum()
    assert (used.source, used.effect, used.own_effect) == ("stated", pytest.approx(change), pytest.approx(change))
    assert "volatility adjustment in use" not in second.notes()
    with open_tables(second.store, second.run, "volatility_adjustment") as tables:
        text, steps = adjustment.blocks(tables)
    assert "basis points, as the study states it" in text.text
    assert "Credit spread sensitivity ratio" in str(steps)

    booked = {"target": "best_estimate", "amount": 5e5, "reason": "Late", "owner": "Actuary", "expiry": "2030-01-01"}
    assert run(float(found.own), adjustments={"late": booked})[1].effect == pytest.approx(change)
    assert f"Set curve.volatility_adjustment to {found.own:.4f}" in run(0.0085, risk_corrected_spread=0.01)[0].notes()
    assert "the run has not checked it" in run(0.0085, inputs=["claims"])[0].notes()
