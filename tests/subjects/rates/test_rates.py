import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from orsaflow.core.curve import MATURITIES, Curve
from orsaflow.core.rules import rule_sets
from orsaflow.subjects.rates.extrapolation import extrapolate
from orsaflow.subjects.rates.interest import shocked_curve, shocked_rates

CURRENT, NEW = (rules.interest for rules in rule_sets().values())
SLOPED = Curve(np.array([1.0, 2.0, 10.0]), np.array([-0.005, 0.001, 0.02]))


def test_a_curve_returns_its_own_rates_negative_ones_too():
    assert SLOPED.spot([1, 2, 10]) == pytest.approx(SLOPED.rates)
    assert SLOPED.discount([0, 0.5, 1]) == pytest.approx([1, 0.995**-0.5, 1 / 0.995])


def test_the_forward_rate_is_constant_between_maturities_and_beyond_the_last():
    forward = (1.02**10 / 1.001**2) ** (1 / 8)
    assert SLOPED.discount([3, 9, 40]) / SLOPED.discount([4, 10, 41]) == pytest.approx(forward)


@given(st.floats(0, 30), st.integers(1, 150))
def test_discounting_in_two_steps_is_discounting_in_one(first, second):
    assert SLOPED.discount(first) * SLOPED.forward(first).discount(second) == pytest.approx(
        SLOPED.discount(first + second)
    )


@pytest.mark.parametrize(
    ("rules", "rate", "years", "up", "down"),
    [
        (CURRENT, 0.03, 1, 0.051, 0.0075),
        (CURRENT, 0.03, 15, 0.04, 0.0219),  # the rise is at least one point
        (CURRENT, 0.05, 55, 0.0615, 0.03775),  # halfway between 20 and 90 years
        (CURRENT, 0.06, 120, 0.072, 0.048),
        (CURRENT, -0.004, 5, 0.006, -0.004),  # a negative rate does not fall
        (NEW, 0.03, 1, 0.03 * 1.61 + 0.0214, 0.03 * 0.42 - 0.0116),
        (NEW, 0.03, 20, 0.03 * 1.25 + 0.0088, 0.03 * 0.5 - 0.005),
        (NEW, -0.004, 1, -0.004 * 1.61 + 0.0214, -0.0125),  # the floor
        (NEW, -0.01, 20, -0.01 * 1.25 + 0.0088, -0.00893),  # which is applied last, even to a lower rate
    ],
)
def test_shocks_worked_from_the_articles(rules, rate, years, up, down):
    shocked = [shocked_rates(Curve.flat(rate), rules, direction)[years - 1] for direction in (True, False)]
    assert shocked == pytest.approx([up, down])


def test_extrapolated_forward_rates_converge_exponentially_to_the_ultimate_rate():
    curve = Curve(MATURITIES, extrapolate(np.full(150, 0.02), np.log(1.02), np.log(1.033), NEW.extrapolation))
    h = np.array([0, 10, 100])
    gap = np.log(curve.discount(20 + h) / curve.discount(21 + h) / 1.033)
    assert gap == pytest.approx(np.log(1.02 / 1.033) * (np.exp(-0.11 * h) - np.exp(-0.11 * (h + 1))) / 0.11)


@pytest.mark.parametrize(("up", "ultimate"), [(True, 0.0315), (False, 0.0285)])
def test_the_2027_shock_moves_the_ultimate_rate_by_15_basis_points(up, ultimate):
    shocked = Curve(MATURITIES, shocked_rates(Curve.flat(0.03), NEW, up))
    assert shocked.forward(149).rates[0] == pytest.approx(ultimate, abs=1e-7)


def test_the_volatility_adjustment_is_not_shocked():
    shocked = shocked_curve(Curve.flat(0.032), Curve.flat(0.03), CURRENT, up=False)
    assert shocked.rates[0] == pytest.approx(0.0075 + 0.002)
