"""NSLT health and health catastrophe, against cases that other implementations of the law agree on."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core.rules import rule_sets
from orsaflow.subjects.business import added
from orsaflow.subjects.nslt import LineVolumes, NsltLine, PremiumReserveRisk
from orsaflow.subjects.pmi import nslt

RULES = rule_sets()["current"]
SIGMAS = RULES.health_nslt.segments
PREMIUMS, LOSSES = [100, 115, 135, 160, 190, 230, 280], [88, 80, 118, 122, 158, 181, 228]


def test_s2_premium_and_reserve_risk_of_two_segments():
    risk = PremiumReserveRisk(RULES.health_nslt)
    lines = {NsltLine.MEDICAL: LineVolumes(1000, 900, 200), NsltLine.INCOME: LineVolumes(400, 500, 800)}
    assert [risk.described(*line)["sigma"] for line in lines.items()] == pytest.approx([0.047140, 0.106338], abs=5e-7)
    assert risk.charge(added(sizes.named(line) for line, sizes in lines.items())) == pytest.approx(520.741472, abs=5e-7)


def test_s4_premium_risk_usp():
    fit = nslt.fit_premium_risk(PREMIUMS, LOSSES)
    assert (fit.delta, fit.gamma, fit.criterion) == pytest.approx((0, -2.744938, -31.022791), abs=5e-7)
    assert fit.sigma == pytest.approx(0.051775, abs=5e-7)
    sigma = nslt.usp_sigma(fit.sigma, 7, RULES.usp.credibility_for(7), SIGMAS["income_protection"].premium)
    assert sigma == pytest.approx(0.068106, abs=5e-7)
    assert nslt.premium_risk_at(PREMIUMS, LOSSES, 0.5, -2.5).sigma == pytest.approx(0.066220, abs=5e-7)


def test_s6_mass_accident_in_belgium():
    benefits = dict(zip(RULES.health_cat.event_shares, [100e6, 200e6, 50e6, 10e6], strict=True))
    belgium = (RULES.health_cat.mass_accident_ratios["BE"], benefits)
    assert nslt.mass_accident([belgium], RULES.health_cat) == pytest.approx(70625)
    assert nslt.mass_accident([belgium, belgium], RULES.health_cat) == pytest.approx(70625 * 2**0.5)


def test_s7_pandemic():
    costs = {"hospital": 100, "consultation": 10, "no_formal_care": 0}
    assert nslt.pandemic(1_000_000, 10, costs, RULES.health_cat) == pytest.approx(87)


def test_accident_concentration_by_hand():
    buildings = [(300, {"death": 1000}), (100, {"death": 1000, "medical_treatment": 1000})]
    assert nslt.accident_concentration(buildings, RULES.health_cat) == pytest.approx(50_000)


def test_with_equal_premiums_the_usp_is_the_log_normal_maximum_likelihood_estimate():
    logs = np.log(np.array(LOSSES) / 150)
    exact = np.exp(logs.mean() + logs.var() / 2) * np.sqrt(np.expm1(logs.var()))
    assert nslt.fit_premium_risk([150] * 7, LOSSES).sigma == pytest.approx(exact, rel=1e-6)


def test_a_constant_loss_ratio_has_no_volatility():
    assert nslt.fit_premium_risk(PREMIUMS, 0.8 * np.array(PREMIUMS)).sigma < 1e-7


@settings(max_examples=10)
@given(st.integers(0, 10_000))
def test_no_point_of_a_grid_beats_the_usp_fit(seed):
    generator = np.random.default_rng(seed)
    premiums = generator.uniform(10, 500, 8)
    losses = premiums * generator.lognormal(-0.2, 0.1, 8)
    grid = [(delta, gamma) for delta in np.linspace(0, 1, 14) for gamma in np.linspace(-4, -1, 40)]
    best = min(nslt.premium_risk_at(premiums, losses, *point).criterion for point in grid)
    assert nslt.fit_premium_risk(premiums, losses).criterion <= best + 1e-9
