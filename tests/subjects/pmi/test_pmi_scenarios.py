"""PMI under a scenario, by hand: claims of 800 a year, a provision of 100, a profit of 50 and fixed expenses of 60."""

from dataclasses import replace

import pytest

from orsaflow.core.curve import Curve
from orsaflow.subjects.business import Business, Scenario
from orsaflow.subjects.modules import PREMIUM_RESERVE
from orsaflow.subjects.pmi.business import PmiModel

VOLUMES = {"annual_premium": 1000, "provisions": 100, "net_provisions": 100, "expected_claims": 800}
YEAR = Business("pmi", {PREMIUM_RESERVE: 150}, {}, VOLUMES | {"expected_profit": 50, "fixed_expenses": 60})


def by_year(name, **paths):
    (found,) = PmiModel(replace(YEAR, later=(YEAR,))).in_force(Scenario.of(**paths), Curve.flat(0.0))
    return [{**found.in_year(year).volumes, **found.in_year(year).losses}[name] for year in range(5)]


def test_a_lasting_rise_in_inflation_costs_once_and_compounds_in_the_charges():
    assert by_year("net_provisions", medical_inflation=0.1) == pytest.approx([190, 100, 100, 100, 100])
    assert by_year("expected_profit", medical_inflation=0.1) == pytest.approx([50] * 5)
    assert by_year(PREMIUM_RESERVE, medical_inflation=0.1)[:2] == pytest.approx([165, 181.5])


def test_a_later_rise_comes_off_that_years_profit_and_its_end_earns_nothing():
    assert by_year("net_provisions", medical_inflation=[0, 0, 0.1, 0]) == pytest.approx([100] * 5)
    assert by_year("expected_profit", medical_inflation=[0, 0, 0.1, 0]) == pytest.approx([50, 50, -40, 50, 50])


def test_prices_never_follow_a_pandemics_claims():
    assert by_year("net_provisions", medical_claims=[0.2, 0.05, 0])[0] == pytest.approx(260)
    assert by_year("expected_profit", medical_claims=[0.2, 0.05, 0]) == pytest.approx([50, 10, 50, 50, 50])


def test_a_mass_lapse_takes_the_margin_and_leaves_the_fixed_expenses():
    assert by_year("expected_profit", mass_lapse=[0.5, 0]) == pytest.approx([-5] * 5)
    assert by_year("annual_premium", mass_lapse=[0.5, 0]) == pytest.approx([1000, 500, 500, 500, 500])
    assert by_year(PREMIUM_RESERVE, mass_lapse=[0, 0.5, 0]) == pytest.approx([150, 150, 75, 75, 75])
