"""Yearly cover under a scenario and under treaties, by hand.

Each year has premiums of 1000, claims of 800, expenses of 150 of which 60 are fixed, and a claims provision of 200.
"""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from small_insurer import (
    A_YEAR_BOUND,
    ZERO,
    insurer,
    owed,
    planned,
    pmi,
    premium_and_reserve_risk,
    quota_share,
    reinsured,
    stressed_plan,
    struck,
    yearly_product,
)

from orsaflow.subjects.modules import PREMIUM_RESERVE
from orsaflow.subjects.nslt import NsltLine
from orsaflow.subjects.pmi.cover import Renewals
from orsaflow.subjects.pmi.products import PAST

LEVEL = yearly_product((1,), claims=800, expenses=150, fixed=0.4)


def company_of(*products, day=date(2025, 12, 31), **changes):
    products = [replace(product, **changes) for product in products or [LEVEL]]
    return insurer(ZERO, [pmi(products=products, day=day)], day=day, default=0)


GROSS = company_of()
BOUND = company_of(renewals=A_YEAR_BOUND)


def stop_loss(from_ratio=0.9, to_ratio=1.05, premium_rate=0.01, **terms):
    return {"kind": "stop_loss", "from_ratio": from_ratio, "to_ratio": to_ratio, "premium_rate": premium_rate} | terms


def costs(company, **changes):
    """What a stress takes from own funds today and in each later year, apart from the margins for risk and default."""

    def gains(years):
        sheets = [(year.solvency.assets, year.solvency.liabilities) for year in years]
        return np.diff(
            [assets - held.best_estimate + sum(c.owed for c in held.net.cessions.values()) for assets, held in sheets],
            prepend=0,
        )

    return (gains(planned(company, years=4)) - gains(stressed_plan(company, changes, years=4))).tolist()


def test_a_lasting_rise_in_inflation_costs_once_and_compounds_in_the_volumes():
    assert costs(GROSS, medical_inflation=0.1) == pytest.approx([20, 80, 0, 0, 0], abs=1e-9)
    charge = stressed_plan(GROSS, {"medical_inflation": 0.1}, years=2)[2].solvency.modules[PREMIUM_RESERVE]
    assert charge == pytest.approx(premium_and_reserve_risk(200 + 800 * 1.1**3, 200 * 1.1**2))


def test_a_later_rise_comes_off_that_years_profit_and_its_end_earns_nothing():
    assert costs(GROSS, medical_inflation=[0, 0, 0.1, 0]) == pytest.approx([0, 0, 0, 80, 0], abs=1e-9)


def test_general_inflation_reaches_the_expenses_too():
    assert costs(GROSS, inflation=0.1) == pytest.approx([20, 95, 0, 0, 0], abs=1e-9)


def test_prices_never_follow_claims_and_bound_cover_bears_them_at_once():
    assert costs(GROSS, medical_claims=[0.2, 0.05, 0]) == pytest.approx([0, 160, 40, 0, 0], abs=1e-9)
    assert costs(BOUND, medical_claims=[0.2, 0.05, 0]) == pytest.approx([160, 40, 0, 0, 0], abs=1e-9)


def test_a_mass_lapse_takes_the_margin_leaves_the_fixed_expenses_and_refunds_what_is_unearned():
    assert costs(GROSS, mass_lapse=0.5) == pytest.approx([0, 55, 55, 55, 55], abs=1e-9)
    prepaid = company_of(renewals=A_YEAR_BOUND, balances=LEVEL.balances._replace(unearned_premium=1000))
    assert costs(prepaid, mass_lapse=0.5) == pytest.approx([55] * 5)


def test_a_stress_strikes_the_product_that_it_names_and_each_line_has_its_own_risks():
    both = company_of(LEVEL, replace(LEVEL, segment="income", line=NsltLine.INCOME), replace(LEVEL, segment="dental"))
    assert costs(both, medical_claims={"pmi": 0.1, "dental": 0.3})[1] == pytest.approx(80 + 240)
    assert costs(both, incidence=0.25)[1] == pytest.approx(200)


def reinsurance_cash(years):
    return [year.cash["reinsurance"] for year in years[1:]]


@pytest.mark.parametrize("company", [GROSS, BOUND])
def test_a_quota_share_takes_its_share_of_stressed_claims_in_every_year(company):
    gross, net = (costs(each, medical_claims=0.1) for each in (company, reinsured(company, t=quota_share(0.4))))
    assert net == pytest.approx(0.6 * np.array(gross))
    assert gross[1:] == pytest.approx([80] * 4)


@pytest.mark.parametrize(("commission", "paid_back"), [(0.1, 0.3 * 50), (0.25, 0)])
def test_a_profit_commission_is_a_share_of_each_years_profit_and_of_no_loss(commission, paid_back):
    company = reinsured(GROSS, t=quota_share(0.5, commission=commission, profit_commission=0.3))
    expected = 400 - 500 * (1 - commission) + paid_back
    assert reinsurance_cash(planned(company, years=2)) == pytest.approx([expected] * 2)


@pytest.mark.parametrize(("rise", "commission_lost"), [(0.05, 0.3 * 20), (0.5, 0.3 * 50)])
def test_a_bad_year_takes_from_the_profit_commission_until_none_is_left(rise, commission_lost):
    company = reinsured(GROSS, t=quota_share(0.5, commission=0.1, profit_commission=0.3))
    assert sum(costs(company, medical_claims=[0, rise, 0])) == pytest.approx(0.5 * 800 * rise + commission_lost)


def test_a_treaty_takes_the_premiums_and_the_claims_of_its_own_years():
    """The provision at the end of 2027 is for that year's claims, so the reinsurer pays its half in 2028."""
    years = planned(reinsured(GROSS, t=quota_share(0.5, first_year=2027, last_year=2027)), years=4)
    assert [owed(year.solvency)["t"] for year in years] == pytest.approx([0, 0, 100, 0, 0])
    assert reinsurance_cash(years) == pytest.approx([0, 400 - 100 - 500, 100, 0])


def test_two_successive_quota_shares_cede_what_one_does():
    def figures(company):
        years = planned(company, years=3)
        return np.array([[sum(owed(y.solvency).values()), y.solvency.assets, y.solvency.scr] for y in years])

    successive = reinsured(BOUND, old=quota_share(0.6, last_year=2026), new=quota_share(0.6, first_year=2027))
    assert figures(successive) == pytest.approx(figures(reinsured(BOUND, t=quota_share(0.6))))


@pytest.mark.parametrize(
    ("terms", "today", "next_year"),
    [
        ({}, (500, 100), (500, 100)),
        ({"covers_incurred": False}, (500, 200), (500, 100)),
        ({"first_year": 2026}, (1000, 200), (500, 100)),
        ({"last_year": 2025}, (1000, 100), (1000, 200)),
    ],
)
def test_premium_and_reserve_risk_is_on_the_premiums_and_the_provision_that_are_kept(terms, today, next_year):
    years = planned(reinsured(GROSS, t=quota_share(0.5, **terms)), years=1)
    expected = [premium_and_reserve_risk(*volumes) for volumes in (today, next_year)]
    assert [year.solvency.modules[PREMIUM_RESERVE] for year in years] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("terms", "of_claims", "of_provision"),
    [
        ({}, 0.5, 0.5),
        ({"last_year": 2025}, 0, 0.5),
        ({"first_year": 2026}, 0.5, 0),
        ({"covers_incurred": False}, 0.5, 0),
    ],
)
def test_what_a_stress_adds_to_next_years_claims_goes_to_next_years_treaty(terms, of_claims, of_provision):
    company = reinsured(BOUND, t=quota_share(0.5, **terms))
    more = owed(struck(company, medical_inflation=0.1))["t"] - owed(company.today)["t"]
    assert more == pytest.approx(of_claims * 80 + of_provision * 20)


@pytest.mark.parametrize(("rise", "kept"), [(0.1, 80), (0.25, 100), (0.5, 400 - 150)])
def test_a_stop_loss_pays_its_layer_of_each_year(rise, kept):
    assert costs(reinsured(GROSS, t=stop_loss()), medical_claims=rise) == pytest.approx([0, *[kept] * 4], abs=1e-9)
    assert costs(reinsured(BOUND, t=stop_loss()), medical_claims=[rise, 0])[:2] == pytest.approx([kept, 0], abs=1e-9)


def test_a_stop_loss_costs_its_premium_and_earns_only_that_in_the_standard_formula():
    company = reinsured(BOUND, t=stop_loss(from_ratio=0.81, to_ratio=5))
    assert owed(company.today)["t"] == pytest.approx(-10)
    assert reinsurance_cash(planned(company, years=2)) == pytest.approx([-10, -10])
    assert company.today.modules[PREMIUM_RESERVE] == pytest.approx(premium_and_reserve_risk(990, 200))


def test_stop_losses_cover_what_a_quota_share_leaves_and_their_layers_add_up():
    layers = {"low": stop_loss(0.9, 1.0), "high": stop_loss(1.0, 1.1), "share": quota_share(0.4)}
    assert costs(reinsured(GROSS, **layers), medical_claims=0.5)[1] == pytest.approx(0.6 * (400 - 200))


def test_a_stop_loss_is_on_the_products_that_it_names_together():
    both = company_of(LEVEL, replace(LEVEL, segment="dental"))
    stress = {"medical_claims": {"dental": 0.375}}
    assert costs(reinsured(both, t=stop_loss()), **stress)[1] == pytest.approx(300 - 100)
    assert costs(reinsured(both, t=stop_loss(segments=["dental"])), **stress)[1] == pytest.approx(300 - 150)


def test_a_stop_loss_counts_the_year_to_date():
    """The half-year that has run cost 560, and the rest will cost 400, so 60 is due for the year."""
    claims = LEVEL.months.until(12).claims
    claims[PAST - 6 : PAST] *= 1.4
    months = LEVEL.months.until(12)._replace(claims=claims)
    company = company_of(day=date(2026, 6, 30), months=months, renewals=A_YEAR_BOUND)
    assert owed(reinsured(company, t=stop_loss()).today)["t"] == pytest.approx(60 - 5)


@pytest.mark.parametrize(
    ("terms", "paid_over"), [({}, 300), ({"covers_incurred": False}, 0), ({"first_year": 2026}, 0)]
)
def test_only_a_quota_share_that_was_in_force_has_had_its_share_of_the_unearned_premium(terms, paid_over):
    def owed_with(unearned):
        company = company_of(renewals=A_YEAR_BOUND, balances=LEVEL.balances._replace(unearned_premium=unearned))
        return owed(reinsured(company, t=quota_share(0.5, **terms)).today)["t"]

    assert owed_with(600) - owed_with(0) == pytest.approx(paid_over)


def test_a_bad_second_half_takes_back_the_first_halfs_profit_commission():
    """The reinsurer's profit for the year is 50, and 30% of it is paid back. The stress turns that into a loss."""
    company = company_of(day=date(2026, 6, 30), renewals=Renewals("01-01", notice_days=0))
    company = reinsured(company, t=quota_share(0.5, commission=0.1, profit_commission=0.3))
    more = owed(struck(company, medical_claims=0.5))["t"] - owed(company.today)["t"]
    assert more == pytest.approx(0.5 * 0.5 * 400 - 0.3 * 50)


def test_a_cession_under_a_stress_lowers_premium_risk_only_after_a_year():
    years = stressed_plan(GROSS, {"quota_share": 0.5}, years=1)
    expected = [premium_and_reserve_risk(1000, 100), premium_and_reserve_risk(500, 100)]
    assert [year.solvency.modules[PREMIUM_RESERVE] for year in years] == pytest.approx(expected)
