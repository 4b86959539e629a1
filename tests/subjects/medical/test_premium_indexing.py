import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.subjects.medical.basis import TechnicalBasis, heligman_pollard
from orsaflow.subjects.medical.indexing import Contracts, fixed_reserve_increase, proportional_increase

ages, rates = st.integers(20, 110), st.floats(-0.01, 0.06)
paths = st.lists(st.floats(-0.03, 0.1), min_size=1, max_size=12)
rules = st.builds(proportional_increase, st.floats(-1, 1)) | st.builds(fixed_reserve_increase, st.floats(0, 0.02))
quick = settings(max_examples=40)


def test_the_papers_law_gives_the_reference_mortality(lapsing_basis):
    rates = heligman_pollard(np.arange(20, 110), 0.00054, 0.017, 0.101, 0.00013, 10.72, 18.67, 1.464e-5, 1.11)
    assert rates == pytest.approx(lapsing_basis.death_rate[:-1], rel=1e-7)


def test_a_contract_of_two_years_in_round_figures():
    # Half survive. π = (10 + 40 / 2) / 1.5 = 20 and V(1) = 20, so 10% inflation costs 4.
    contracts = Contracts.priced(TechnicalBasis(60, np.array([10.0, 40]), np.array([0.5, 1]), np.zeros(2)), 0.0, 0.1)
    alone = contracts.reserves(60, fixed_reserve_increase(0)).iloc[1]
    assert (alone.retrospective, alone.prospective, alone.premium, alone.reserve) == pytest.approx((20, 20, 24, 20))
    shared = contracts.reserves(60, fixed_reserve_increase(0.05)).iloc[1]
    assert (shared.premium_increase, shared.reserve) == pytest.approx((0.15, 21))
    assert contracts.fairness({60: 1}) == pytest.approx({"apv_at_alpha_0": 1, "alpha": 1})


@quick
@given(ages, rates, paths, rules)
def test_the_reserve_starts_at_zero_and_both_reserves_agree(lapsing_basis, age, rate, path, rule):
    years = Contracts.priced(lapsing_basis, rate, path).reserves(age, rule)
    assert years.reserve[0] == pytest.approx(0, abs=1e-10)
    assert years.retrospective.tolist() == pytest.approx(years.prospective.tolist(), rel=1e-9, abs=1e-8)


@quick
@given(ages, rates, paths, rules)
def test_premiums_and_the_insurers_additions_pay_for_all_claims(lapsing_basis, age, rate, path, rule):
    years = Contracts.priced(lapsing_basis, rate, path).reserves(age, rule)
    stay = ((1 - lapsing_basis.death_rate) * (1 - lapsing_basis.lapse_rate))[age - 20 : -1]
    weight = np.cumprod(np.append(1, stay / (1 + rate)))
    assert weight @ (years.premium + years.reserve - years.prospective) == pytest.approx(weight @ years.cost)


@quick
@given(ages, rates, paths, rules)
def test_inflation_is_the_weighted_mean_of_the_two_increases(lapsing_basis, age, rate, path, rule):
    years = Contracts.priced(lapsing_basis, rate, path).reserves(age, rule).dropna()
    mean = years.reserve_weight * years.reserve_increase + (1 - years.reserve_weight) * years.premium_increase
    assert mean.tolist() == pytest.approx(years.inflation.tolist(), abs=1e-9)


@quick
@given(st.integers(20, 109), rates, paths)
def test_at_alpha_0_the_three_increases_are_equal(lapsing_basis, age, rate, path):
    years = Contracts.priced(lapsing_basis, rate, path).reserves(age, proportional_increase(0))[1:]
    inflation = (path + path[-1:] * 90)[: len(years)]
    assert years.premium_increase.tolist() == inflation
    assert years.reserve_increase.tolist() == pytest.approx(inflation, abs=1e-9)


@quick
@given(st.integers(20, 109), st.lists(st.floats(0.001, 0.1), min_size=1, max_size=12))
def test_at_the_fair_alpha_premiums_alone_pay_for_all_claims(lapsing_basis, age, path):
    contracts = Contracts.priced(lapsing_basis, 0.02, path)
    years = contracts.reserves(age, proportional_increase(contracts.fair_alpha({age: 1})))
    weight = contracts.weight[age - 20, : len(years)]
    assert weight @ years.premium == pytest.approx(weight @ years.cost, rel=1e-9)


def test_a_fixed_increase_is_what_the_reserve_gets(lapsing_basis):
    years = Contracts.priced(lapsing_basis, 0.02, [0.05, -0.01, 0.03]).under_each_rule(25, 0.01, 0.5).query("year > 0")
    assert years.query("rule == 'fixed_reserve'").reserve_increase.tolist() == pytest.approx([0.01] * 85)
    assert years.query("rule == 'premium_only'").reserve_increase.tolist() == pytest.approx([0] * 85)


def test_no_alpha_is_fair_without_inflation_or_at_the_last_age(lapsing_basis):
    assert Contracts.priced(lapsing_basis, 0.02, 0.0).fair_alpha({30: 1}) is None
    assert Contracts.priced(lapsing_basis, 0.02, 0.025).fairness({110: 1}) == {"apv_at_alpha_0": 0, "alpha": None}


def test_costs_that_fall_with_age_need_a_negative_alpha_and_flat_ones_none():
    death_rate, none = np.array([0.1, 0.2, 1]), np.zeros(3)
    falling, flat = (TechnicalBasis(0, np.array(cost), death_rate, none) for cost in ([9.0, 5, 2], [5.0, 5, 5]))
    assert Contracts.priced(falling, 0.02, 0.03).fair_alpha({0: 1}) < 0
    assert Contracts.priced(flat, 0.02, 0.03).fair_alpha({0: 1}) == pytest.approx(0, abs=1e-9)
