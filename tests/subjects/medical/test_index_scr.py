from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr, ndtri

from orsaflow.subjects.medical.index_scr import (
    OneYearLoss,
    portfolio_scr,
    scr_by_entry_age,
    shock_grid,
    unit_values,
    value_at_risk,
)
from orsaflow.subjects.medical.indices import IndexationClause, IndexModel, premium_outlook

MODEL = IndexModel(delta_c=0.02, sigma_c=0.04, delta_m=0.02, sigma_m=0.04, rho=0.5)
DISCOUNT = 1.005 ** -np.arange(95.0)
Z = ndtri(0.995)


def figures(basis, model, age, option, discount=DISCOUNT):
    return scr_by_entry_age(basis, discount[: basis.years + 1], model, 0.01, [age]).iloc[option - 1]


def test_option_1_gives_the_exact_figures_of_the_papers_own_cells(reference):
    cells = reference("medical_index_exact")
    assert len(cells) == 81
    for cell in cells.itertuples():
        model = replace(MODEL, delta_m=cell.delta_m, sigma_m=cell.sigma_m, rho=cell.rho)
        z = shock_grid(model.kinks(np.ones(1))[0])
        given_market = cell.A * 1.02 - cell.P * model.clause.revaluation(model.next_level(1.0, z) - 1) - cell.C
        loss = OneYearLoss(np.zeros(1), np.zeros(1), np.array([cell.A]), given_market[None], z)
        assert loss.scr(model)[0] == pytest.approx(cell.scr, rel=1e-3)


def nested_simulation(basis, model, age, premium, discount):
    """The paper's option 2 by brute force, with none of the product's code. Gives BE0, mean BE1 and the SCR."""
    random, cost = np.random.default_rng(0), basis.cost[age - 20 :]
    stay = ((1 - basis.death_rate) * (1 - basis.lapse_rate))[age - 20 :]
    geometric = model.form == "geometric"

    def step(level, shock):
        moved = level * (1 + model.delta_m + shock) if geometric else np.maximum(level + model.delta_m + shock, 0.25)
        growth = moved / level - 1
        return moved, np.maximum(1 + np.minimum(1.5 * growth, growth + 0.02), 0 if model.clause.may_fall else 1)

    market = ndtri((np.arange(1500) + 0.5) / 1500)[:, None]
    own = ndtri((np.arange(1500) + 0.5) / 1500)
    company = 1 + model.delta_c + model.sigma_c * (model.rho * market + np.sqrt(1 - model.rho**2) * own)
    level, paid = step(1.0, model.sigma_m * market)
    slope = constant = premiums = 0.0
    in_force = 1.0
    for k in range(1, len(cost)):
        claim = in_force * cost[k] * discount[k + 1]
        slope += claim * ((1 + model.delta_c) ** k if geometric else 1)
        constant += 0 if geometric else claim * k * model.delta_c
        premiums = premiums + in_force * discount[k] * premium * paid.mean(axis=1, keepdims=True)
        level, rise = step(level, model.sigma_m * random.permutation(ndtri((np.arange(600) + 0.5) / 600)))
        paid, in_force = paid * rise, in_force * stay[k]
    later, first_year = slope * company + constant - premiums, cost[0] * company * discount[1] - premium
    be0 = first_year.mean() + stay[0] * later.mean()
    return be0, later.mean() / discount[1], np.quantile(later + first_year - be0, 0.995)


@pytest.mark.parametrize(
    ("age", "changes"),
    [
        (70, {}),
        (50, {"delta_m": 0.01, "sigma_m": 0.08, "rho": 0.0}),
        (70, {"rho": -0.7, "clause": IndexationClause(may_fall=False)}),
        (70, {"form": "geometric", "delta_c": 0.03}),
    ],
)
def test_option_2_agrees_with_a_nested_simulation_on_a_sloping_curve(lapsing_basis, age, changes):
    model, years = replace(MODEL, **changes), np.arange(95.0)
    discount = (1 - 0.004 + 0.03 * (1 - np.exp(-years / 10))) ** -years
    ours = figures(lapsing_basis, model, age, 2, discount)
    be0, be1, scr = nested_simulation(lapsing_basis, model, age, ours.premium, discount)
    assert ours.scr == pytest.approx(scr, rel=0.005)
    assert (ours.be0, ours.be1) == pytest.approx((be0, be1), abs=0.005 * scr)


@given(st.floats(-1, 1) | st.sampled_from([-1.0, 0.0, 1.0]), st.floats(0, 0.08), st.floats(0, 0.08), st.floats(-50, 50))
def test_a_normal_loss_has_the_normal_quantile(rho, sigma_c, sigma_m, mean):
    z, a, p = shock_grid(np.array([])), 700 * sigma_c, 650 * sigma_m
    (found,) = value_at_risk(z, (mean + (a * rho - p) * z)[None], np.array([a * np.sqrt(1 - rho**2)]))
    deviation = np.hypot(a * rho - p, a * np.sqrt(1 - rho**2))
    assert found == pytest.approx(mean + Z * deviation, abs=3e-4 * deviation + 1e-7)


def test_a_loss_in_both_tails_counts_both():
    z = shock_grid(np.zeros(1))
    assert value_at_risk(z, np.abs(z)[None], np.zeros(1))[0] == pytest.approx(ndtri(0.9975), rel=1e-4)


@pytest.mark.parametrize("delta", [-0.02, 0.0, 0.02, 0.07])
def test_without_volatility_premiums_follow_the_one_path(delta):
    level = np.maximum(1 + delta * np.arange(61), 0.25)
    growth = level[1:] / level[:-1] - 1
    path = np.cumprod(np.append(1, 1 + np.minimum(1.5 * growth, growth + 0.02)))
    outlook = premium_outlook(replace(MODEL, delta_m=delta, sigma_m=0.0), 60)
    assert outlook.expected == pytest.approx(path, abs=2e-3 if delta < 0 else 0, rel=1e-4)


@pytest.mark.parametrize("rho", [-1.0, 0.0, 1.0])
def test_without_volatility_option_2_loses_only_the_reserve_that_exits_would_release(basis, rho):
    ours = figures(basis, replace(MODEL, sigma_c=0.0, sigma_m=0.0, rho=rho), 50, 2)
    assert ours.scr == pytest.approx(basis.death_rate[30] * ours.be1 * DISCOUNT[1], abs=1e-3)


@pytest.mark.parametrize("rho", [-1.0, 0.0, 1.0])
def test_at_the_last_age_only_one_years_claims_are_at_risk(basis, rho):
    first, second = (figures(basis, replace(MODEL, rho=rho), 113, option) for option in (1, 2))
    claims = basis.cost[-1] * DISCOUNT[1]
    assert (first.be1, second.be1, first.premium) == pytest.approx((0, 0, basis.cost[-1] / 1.01))
    assert (first.scr, second.scr) == pytest.approx((claims * (0.02 + Z * 0.04), claims * Z * 0.04), rel=1e-4)


@settings(max_examples=15)
@given(st.integers(20, 113), st.floats(0, 0.06), st.floats(0, 0.1))
def test_the_scr_falls_as_the_correlation_rises(basis, age, delta_m, sigma_m):
    model = replace(MODEL, delta_m=delta_m, sigma_m=sigma_m)
    scr = np.array([figures(basis, replace(model, rho=rho), age, 2).scr for rho in (-1.0, 0.0, 1.0)])
    assert np.all(np.diff(scr) <= 2e-4 * scr[0])


@settings(max_examples=15)
@given(st.integers(20, 110), st.floats(-0.01, 0.06))
def test_the_reserve_at_issue_is_zero_at_the_technical_rate(lapsing_basis, age, rate):
    discount = (1 + rate) ** -np.arange(lapsing_basis.years + 1.0)
    assert scr_by_entry_age(lapsing_basis, discount, MODEL, rate, [age]).be0[0] == pytest.approx(0, abs=1e-9)


def test_premiums_that_follow_the_index_exactly_have_its_expected_level():
    model = replace(MODEL, clause=IndexationClause(factor=1, margin=0), sigma_m=0.02)
    assert premium_outlook(model, 90).expected == pytest.approx(1 + 0.02 * np.arange(91), rel=1e-5)
    geometric = replace(model, form="geometric")
    assert premium_outlook(geometric, 90).expected == pytest.approx(1.02 ** np.arange(91), rel=1e-8)


def test_a_finer_grid_changes_nothing_that_matters():
    model = replace(MODEL, delta_m=0.01, sigma_m=0.08)
    assert premium_outlook(model, 94).expected == pytest.approx(premium_outlook(model, 94, 960).expected, rel=2e-5)


def test_the_chance_of_reaching_the_floor_is_that_of_a_simulated_walk():
    model = replace(MODEL, delta_m=0.01, sigma_m=0.08, floor=0.7)
    walks = 1 + np.cumsum(np.random.default_rng(0).normal(0.01, 0.08, (100_000, 40)), axis=1)
    chance = premium_outlook(model, 40).floor_chance
    assert chance[1] == pytest.approx(ndtr(-0.31 / 0.08), rel=1e-3)
    assert chance[40] == pytest.approx((walks.min(axis=1) <= 0.7).mean(), abs=0.005)


def test_a_portfolio_of_one_new_policy_has_that_policys_figures(basis):
    policy = scr_by_entry_age(basis, DISCOUNT, MODEL, 0.01, [50])
    whole = portfolio_scr(
        basis, DISCOUNT, MODEL, pd.DataFrame({"age": [50], "cover": 3, "premium": 3 * policy.premium[0]})
    )
    for ours, theirs in (("be0", "be0"), ("be1", "be1"), ("scr", "scr"), ("scr_pooled", "scr")):
        assert whole[ours].tolist() == pytest.approx((3 * policy[theirs]).tolist())


def test_with_exits_and_no_volatility_a_portfolio_has_no_loss(lapsing_basis):
    groups = pd.DataFrame({"age": [25, 60], "cover": [1.0, 2.0], "premium": [0.2, 1.0]})
    whole = portfolio_scr(lapsing_basis, DISCOUNT[:92], replace(MODEL, sigma_c=0.0, sigma_m=0.0), groups).iloc[1]
    assert whole.scr_pooled > 1
    assert whole.scr_pooled_with_exits == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize(("rho", "tolerance"), [(0.5, 1e-4), (1.0, 1e-3)])
def test_the_sum_over_policies_is_that_of_valuing_each_one(basis, rho, tolerance):
    random, model = np.random.default_rng(0), replace(MODEL, rho=rho)
    groups = pd.DataFrame(
        {"age": random.choice([30, 55, 80], 400), "cover": 1, "premium": random.uniform(60, 400, 400)}
    )
    groups.loc[0, "premium"] = 0
    units = unit_values(basis, DISCOUNT, model, premium_outlook(model, basis.years), 2)
    each = units.policies(basis.rows(groups.age), groups.premium.to_numpy()).scr(model)
    whole = portfolio_scr(basis, DISCOUNT, model, groups).iloc[1]
    assert whole.scr == pytest.approx(each.sum(), rel=tolerance)
    assert whole.scr_pooled < whole.scr
