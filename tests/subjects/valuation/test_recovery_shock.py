from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from orsaflow.subjects.valuation.model.arrays import month_ends
from orsaflow.subjects.valuation.model.continuance import Exit, stay_between
from orsaflow.subjects.valuation.model.new_claim import new_claims
from orsaflow.subjects.valuation.model.recovery_shock import RecoveryShock
from orsaflow.subjects.valuation.model.shocks import DisabilitySizes

from harness import outside
from valuation_cases import RULES, basis_of, charge, contracts, rich_basis, valuer

STANDARD = np.full((121, 1), 0.2)


def continuance(rows):
    return basis_of(0, 0, 0, rows).claims.today.continuance


def outlasting(claims):
    """The claims that begin under the standard shock, for each one that incidence counts."""
    shocked = RecoveryShock(STANDARD, "month", 0.5).from_onset(claims.today.continuance, claims)
    claims = replace(claims, periods=(replace(claims.today, continuance=shocked),))
    return new_claims(claims, range(40, 41), 12, 1)[0].begin


def monthly(recovery):
    """Continuance with these chances of recovery in successive months."""
    ends = month_ends(len(recovery))
    daily = 1 - (1 - np.array(recovery)) ** (1 / np.diff(ends))
    return [(0, 120, day + 1, chance, 0, 0) for day, chance in zip(ends, daily, strict=False)]


def recovery_by_month(claims, months, band=0):
    staying = (1 - claims.chances[Exit.RECOVERY][:, band]) ** np.diff(claims.days)
    return 1 - np.multiply.reduceat(staying, np.searchsorted(claims.days, month_ends(months)))[:-1]


@pytest.mark.parametrize(("threshold", "expected"), [(0.5, [0.24, 0.40, 0.64, 0]), (None, [0.24, 0.40, 0.56, 0])])
def test_article_156_has_two_limbs_and_article_139_one(threshold, expected):
    shocked = RecoveryShock(STANDARD, "month", threshold).in_payment(continuance(monthly([0.3, 0.5, 0.7, 0])))
    assert recovery_by_month(shocked, 4) == pytest.approx(expected)


def test_a_shock_too_large_is_clipped_to_no_recovery():
    shocked = RecoveryShock(STANDARD * 20, "month", 0.5).in_payment(continuance(monthly([0.3, 0.7])))
    assert recovery_by_month(shocked, 2).tolist() == [0, 0]


def deferred_two_months(**terms):
    return basis_of(0, 0, 0, monthly([0.3, 0.3, 0.3]), {61: 1.0}, **terms).claims


def test_the_shock_compounds_through_the_deferred_period():
    assert outlasting(deferred_two_months()) == pytest.approx((0.76 / 0.7) ** 2)
    assert outlasting(deferred_two_months(shock_deferred_months=1)) == pytest.approx(0.76 / 0.7)
    assert outlasting(deferred_two_months(shock_deferred_months=0)) == pytest.approx(1)
    assert outlasting(deferred_two_months(deferred_recovery=0.1)) == pytest.approx((0.92 / 0.9) ** 2, rel=1e-3)


def test_a_late_entry_is_no_deferred_period():
    claims = deferred_two_months()
    assert outlasting(replace(claims, waits=replace(claims.waits, period_days=np.array([0])))) == pytest.approx(1)


def adopted(*rows):
    return pd.DataFrame(rows, columns=["risk", "first_age", "last_age", "claim_year", "shock"])


def test_own_shocks_apply_by_age_and_year_of_claim_and_the_standard_one_elsewhere():
    table = adopted(
        ("recovery", 30, 49, 2, 0.05), ("recovery", 40, 49, None, 0.1), ("incidence_later", 0, 29, None, 0.6)
    )
    sizes = DisabilitySizes.own(RULES.health_slt, table)
    assert (sizes.later[[29, 30]].tolist(), set(sizes.first_year)) == ([0.6, 0.25], {0.35})
    shocked = RecoveryShock(sizes.recovery, "month", 0.5).in_payment(continuance(monthly([0.1] * 48)))
    for age, expected in {25: [0.08] * 4, 35: [0.08, 0.095, 0.08, 0.08], 45: [0.09, 0.095, 0.09, 0.09]}.items():
        assert recovery_by_month(shocked, 48, shocked.band_of(0, age)) == pytest.approx(np.repeat(expected, 12))


@pytest.mark.parametrize("step", ["month", "year"])
def test_own_shocks_equal_to_the_standard_give_the_standard_charge(step):
    same = adopted(("recovery", 20, 39, 1, 0.2), ("incidence_first_year", 0, 120, None, 0.35))
    book = contracts({"age": 400, "months": 200, "disability": 5000, "death": 9000, "waived_premium": 900})
    valued = valuer(rich_basis(), step=step, own={"usp": same}).contracts(book)[0]
    for module in ("health.slt.disability", "life.disability"):
        assert charge(valued, module, view="usp") == pytest.approx(charge(valued, module), rel=1e-12)
        assert charge(valued, module) > 0


@pytest.mark.real
@pytest.mark.parametrize(("step", "months"), [("month", 1), ("year", 12)])
def test_the_shock_on_the_french_market_table_matches_a_calculation_on_the_table_itself(step, months):
    survivors = pd.read_csv(outside("real/bcac_T2T_2013.csv"), index_col=0).loc[45].to_numpy() / 10_000
    p = survivors[months::months] / survivors[:-1:months]
    expected = np.cumprod(np.where(p <= 0.5, 1.2 * p, 1 - 0.8 * (1 - p)))
    shocked = RecoveryShock(STANDARD, step, 0.5).in_payment(continuance(monthly(1 - survivors[1:] / survivors[:-1])))
    assert np.cumprod(1 - recovery_by_month(shocked, 36))[months - 1 :: months] == pytest.approx(expected)


@pytest.mark.real
@pytest.mark.parametrize(("step", "by_month", "by_day"), [("month", 0.43, 0.50), ("year", 0.13, 0.15)])
def test_what_the_shock_adds_to_a_new_claim_at_40_on_the_french_market_table(step, by_month, by_day):
    survivors = pd.read_csv(outside("real/bcac_T2T_2013.csv"), index_col=0).loc[40].to_numpy() / 10_000
    base = continuance(monthly(1 - survivors[1:] / survivors[:-1]))

    def costs(claims):
        """Paying in full each month that a claim opens, and paying by the day."""
        paid = stay_between(claims, np.array([0]), month_ends(36)[:, None]).open_days
        return np.array([1 + np.cumprod(1 - recovery_by_month(claims, 36)).sum(), paid.sum()])

    added = costs(RecoveryShock(STANDARD, step, 0.5).in_payment(base)) / costs(base) - 1
    assert added == pytest.approx([by_month, by_day], abs=0.005)
