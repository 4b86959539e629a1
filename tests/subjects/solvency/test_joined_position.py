"""Holdings, deferred tax and adjustments in the position, on an insurer small enough to work by hand."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pydantic import ValidationError
from small_insurer import (
    FLAT,
    SLOPED,
    ZERO,
    Claims,
    OnePayment,
    holdings,
    insurer,
    planned,
    pmi,
    quota_share,
    reinsured,
    struck,
)

from orsaflow.core.curve import Curve
from orsaflow.core.errors import InputError
from orsaflow.core.settings import Rules
from orsaflow.subjects.cash_flows import CashFlowKind
from orsaflow.subjects.modules import INCOME
from orsaflow.subjects.solvency.judgements import alternatives, changed
from orsaflow.subjects.solvency.settings import Adjustment


def adjusted(company, **amounts):
    terms = {"reason": "A test", "owner": "A", "expiry": date(2030, 1, 1)}
    booked = [Adjustment(target=name.replace("__", "."), amount=size, **terms) for name, size in amounts.items()]
    return replace(company, adjustments=booked)


def test_interest_risk_is_on_assets_less_liabilities():
    """At 2%, the law's rise to years 1 to 4 is 70%, 70%, 64% and 59% of the rate, and to year 10 one point."""
    bond = 1000 * (1.02**-10 - 1.03**-10)
    owed = 50 * (FLAT.discount([1, 2, 3, 4]) - (1.02 + 0.02 * np.array([0.7, 0.7, 0.64, 0.59])) ** -np.arange(1.0, 5))
    company = insurer(book=[Claims()], portfolio=holdings(bond=1000))
    assert company.today.modules["market.interest"] == pytest.approx(bond - owed.sum(), rel=1e-3)
    assert company.today.modules["market.interest.down"] == 0
    halved = reinsured(company, t=quota_share(0.5)).today.modules["market.interest"]
    assert halved - company.today.modules["market.interest"] == pytest.approx(owed.sum() / 2)
    typed = insurer(book=[Claims()], assets=1000 * 1.02**-10, asset_duration=10)
    assert typed.interest_by_duration() == pytest.approx(bond - owed.sum())


def test_long_liabilities_against_cash_lose_when_rates_fall():
    modules = insurer(book=[Claims()], portfolio=holdings(cash=500)).today.modules
    assert modules["market.interest.up"] == 0 < modules["market.interest.down"] == modules["market.interest"]


def test_a_supplied_charge_wins_and_the_others_stay_computed():
    held = holdings(bond=500, equity=100, cash=50)
    computed = insurer(portfolio=held).today.modules
    supplied = insurer(portfolio=held, market={"equity": 10, "interest_down": 3}, default=0).today.modules
    assert [supplied[name] for name in ("market.equity", "market.interest", "default")] == [10, 3, 0]
    assert supplied["market.concentration"] == computed["market.concentration"] > 0
    assert insurer(portfolio=held, market=77).today.modules["market"] == 77


def test_supplying_the_computed_charges_changes_nothing_over_the_plan():
    company = insurer(portfolio=holdings(bond=500, equity=100, cash=50))
    same = insurer(portfolio=company.portfolio, **{name: company.today.modules[name] for name in ("market", "default")})
    ratios = [[year.solvency.ratio for year in planned(c, years=3)] for c in (company, same)]
    assert ratios[1] == pytest.approx(ratios[0], rel=1e-12)


@pytest.mark.parametrize(("liability", "profits", "saved"), [(0, 0, 0), (20, 40, 30), (50, 400, 0.25 * 304.8)])
def test_the_tax_adjustment_is_the_lesser_of_the_tax_on_the_loss_and_the_capacity(liability, profits, saved):
    company = insurer(ZERO, other_liabilities=50, deferred_tax_liability=liability, future_profits=profits)
    assert replace(company, tax_rate=0.25).today.scr == pytest.approx(304.8 - saved)


def test_deferred_tax_that_softens_a_stress_cannot_absorb_the_next_loss_too():
    company = replace(insurer(ZERO, other_liabilities=50, deferred_tax_liability=20), tax_rate=0.25)
    for fall, relief in ((0.1, 15), (0.5, 20)):
        after = struck(company, assets=-fall)
        assert after.own_funds == pytest.approx(company.today.own_funds - 600 * fall + relief)
        assert after.modules["adjustment"] == pytest.approx(relief - 20)


def test_an_adjustment_to_a_provision_is_paid_as_its_benefits_are():
    company = insurer(ZERO, [Claims()])
    base, more = (planned(c, years=4) for c in (company, adjusted(company, claims=40)))
    pairs = [(a.solvency, b.solvency) for a, b in zip(base, more, strict=True)]
    assert [b.liabilities.best_estimate - a.liabilities.best_estimate for a, b in pairs] == pytest.approx(
        [40, 30, 20, 10, 0]
    )
    assert [a.assets - b.assets for a, b in pairs] == pytest.approx([0, 10, 20, 30, 40])
    assert (
        adjusted(reinsured(company, t=quota_share(0.5)), unreported=40).today.liabilities.net.cessions["t"].owed == 120
    )


@pytest.mark.parametrize("target", ["best_estimate", "pmi"])
def test_an_adjustment_to_pmis_provision_is_paid_with_its_claims(target):
    company = insurer(ZERO, [pmi()])
    base, more = (planned(c, years=2) for c in (company, adjusted(company, **{target: 40})))
    assert more[0].solvency.liabilities.figures["nslt_provisions"] == pytest.approx(240)
    assert base[1].solvency.assets - more[1].solvency.assets == pytest.approx(40)
    assert [a.solvency.own_funds - b.solvency.own_funds for a, b in zip(base, more, strict=True)] == pytest.approx(
        [40] * 3
    )


def test_an_adjustment_to_a_charge_runs_off_with_it_through_the_risk_margin_and_the_plan():
    company = adjusted(insurer(ZERO), health__slt__disability__income=60)
    assert company.today.liabilities.risk_margin == pytest.approx(0.06 * sum(36 * left + 4.8 for left in range(1, 11)))
    assert [year.solvency.modules[INCOME] for year in planned(company, years=2)] == pytest.approx([360, 324, 288])


@pytest.mark.parametrize("target", ["life", "health", "market", "market__equity", "default", "operational"])
def test_an_adjustment_adds_its_amount_to_any_charge(target):
    company, module = insurer(portfolio=holdings(bond=500, equity=100, cash=50)), target.replace("__", ".")
    modules = adjusted(company, **{target: 7}).today.modules
    assert modules[module] - company.today.modules[module] == pytest.approx(7)


@pytest.mark.parametrize("curve", [FLAT, SLOPED])
def test_adjustments_to_the_risk_margin_and_to_own_funds(curve):
    company = insurer(curve)
    today = adjusted(company, risk_margin=10, own_funds=-25).today
    assert today.liabilities.risk_margin == pytest.approx(company.today.liabilities.risk_margin + 10)
    assert (today.own_funds, today.scr) == pytest.approx((company.today.own_funds - 35, company.today.scr))


def test_an_adjustment_that_makes_no_sense_is_refused():
    with pytest.raises(InputError, match="cannot be negative"):
        _ = adjusted(insurer(), health=-1000).today
    with pytest.raises(ValidationError, match=r"market\.equity"):
        adjusted(insurer(), market__equities=1)


def test_each_alternative_undoes_one_choice():
    plain = insurer(portfolio=holdings(bond=500, equity=100), symmetric_adjustment=0)
    typed = adjusted(insurer(portfolio=plain.portfolio, market=5, symmetric_adjustment=0), own_funds=9)
    found = {each.name: each.insurer.today for each in alternatives(typed, {"gift": typed.adjustments[0]})}
    assert found.keys() == {"adjustment gift", "supplied_market"}
    assert (found["adjustment gift"].own_funds, found["supplied_market"].scr) == (
        plain.today.own_funds,
        plain.today.scr,
    )


def test_another_subjects_judgement_flows_through_the_risk_margin():
    today = changed(insurer(ZERO), 15, {INCOME: 60}).today
    assert today.scr == pytest.approx(364.8)
    assert today.own_funds == pytest.approx(800 - 15 - 0.06 * sum(36 * left + 4.8 for left in range(1, 11)))


@pytest.mark.parametrize("form", ["signed", "unsigned"])
def test_the_2027_rise_in_negative_rates_reaches_both_bonds_and_premiums(form):
    """At one year the rise is 61% of the rate and 2.14 points. The setting for its form is accepted, and ignored."""
    curve = Curve.flat(-0.01)
    premium = OnePayment(name="contracts", kind=CashFlowKind.PREMIUM, due=1.0, amount=-300.0)
    company = insurer(curve, [premium], portfolio=holdings(bond=1000, curve=curve, years=1))
    company = replace(company, rule_choice=Rules(set="2027", interest_rise_2027=form))
    loss = 1300 * (1 / 0.99 - 1 / (0.99 - 0.0061 + 0.0214))
    assert company.today.modules["market.interest.up"] == pytest.approx(loss)
