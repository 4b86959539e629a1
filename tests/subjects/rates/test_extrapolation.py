"""The 2027 extrapolation, its shocks and the volatility adjustment, against EIOPA's figures and by hand."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from orsaflow.core.curve import MATURITIES, Curve
from orsaflow.core.rules import chosen_rules, extrapolation_for
from orsaflow.core.settings import Rules
from orsaflow.subjects.rates.extrapolation import extrapolate, implied_last_liquid, last_liquid_forward, phased_in
from orsaflow.subjects.rates.interest import shocked_curve, shocked_rates
from orsaflow.subjects.rates.volatility import own_adjustment, with_adjustment

from harness import outside

DAY = date(2027, 3, 31)
INTEREST = chosen_rules(DAY, Rules()).interest
EURO = INTEREST.extrapolation
WEIGHTS = {25: 0.12, 30: 0.48, 40: 0.04, 50: 0.03}
BASIS_POINT = 1e-4


def by_the_law(market, ultimate, adjustment=0.0, speed=0.11):
    """Spot rates from the market's, a function of the maturity, year by year as EIOPA's documentation has it."""

    def force(years):
        return years * np.log(1 + market(years))

    more = np.log(1 + adjustment)
    last_liquid = 0.33 * ((force(20) - force(15)) / 5 + more)
    last_liquid += sum(weight * (force(years) - force(20)) / (years - 20) for years, weight in WEIGHTS.items())
    forces = [force(years) + years * more for years in range(1, 21)]
    for h in range(1, 131):
        left = (1 - np.exp(-speed * h)) / (speed * h)
        forces.append(forces[19] + h * (np.log(1 + ultimate) + (last_liquid - np.log(1 + ultimate)) * left))
    return np.exp(forces / MATURITIES) - 1


def market(years):
    """It rises to 20 years, and then falls far from the published curve."""
    return np.interp(years, [1, 20, 50], [0.01, 0.022, 0.016])


def shocked_market(up):
    shock = INTEREST.up if up else INTEREST.down
    sign = 1 if up else -1
    return lambda years: market(years) * (1 + sign * shock.relative[years]) + sign * shock.absolute[years]


BASIC = Curve(MATURITIES, by_the_law(market, 0.033))


def test_a_published_curve_gives_back_the_markets_last_liquid_forward_rate():
    expected = last_liquid_forward(market(MATURITIES), EURO)
    assert extrapolate(market(MATURITIES), expected, np.log(1.033), EURO) == pytest.approx(BASIC.rates, abs=1e-14)
    assert implied_last_liquid(BASIC.rates, EURO) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(("up", "ultimate"), [(True, 0.0345), (False, 0.0315)])
@pytest.mark.parametrize("adjustment", [0, 0.0034])
def test_the_shocks_to_a_published_curve_are_those_to_the_markets_rates(up, ultimate, adjustment):
    in_use = with_adjustment(BASIC, adjustment, EURO)
    assert in_use.rates == pytest.approx(by_the_law(market, 0.033, adjustment), abs=1e-14)
    expected = by_the_law(shocked_market(up), ultimate, adjustment)
    assert shocked_curve(in_use, BASIC, INTEREST, up).rates == pytest.approx(expected, abs=0.2 * BASIS_POINT)


def test_the_floor_comes_after_the_extrapolation_and_the_adjustment():
    basic = Curve(MATURITIES, by_the_law(lambda years: -0.012, 0.033))
    adjusted = shocked_curve(with_adjustment(basic, 0.003, EURO), basic, INTEREST, up=False).rates
    plain = shocked_rates(basic, INTEREST, up=False)
    assert plain[19] == plain[20] == -0.00893
    assert adjusted[19] == pytest.approx((1 - 0.012 * 0.5 - 0.005) * 1.003 - 1)


@pytest.mark.real
@pytest.mark.parametrize("direction", ["up", "down"])
def test_eiopas_example_of_the_shocks(direction):
    """The file has ten maturities, so the curve is rebuilt from them and from the workbook's rate at 15 years."""
    example = pd.read_csv(outside("real/shocks_2027_eiopa_example.csv")).set_index("maturity")
    liquid = Curve(np.array([1.0, 10, 15, 20]), np.array([*example.basic[[1, 10]], 0.03043, example.basic[20]]))
    ultimate = np.log(1.033)
    forward = (30 * np.log1p(example.basic[30]) - 20 * np.log1p(example.basic[20])) / 10
    last_liquid = ultimate + (forward - ultimate) * 1.1 / (1 - np.exp(-1.1))
    basic = Curve(MATURITIES, extrapolate(liquid.spot(MATURITIES), last_liquid, ultimate, EURO).round(5))
    assert basic.spot(example.index) == pytest.approx(example.basic, abs=0.11 * BASIS_POINT)
    shocked = Curve(MATURITIES, shocked_rates(basic, INTEREST, direction == "up"))
    assert shocked.spot(example.index) == pytest.approx(example[direction], abs=0.15 * BASIS_POINT)


def test_the_convergence_is_phased_in_by_calendar_year():
    days = [date(year, 12, 31) for year in range(2026, 2034)]
    speeds = [extrapolation_for(day, Rules(phasing_in=True)).convergence for day in days]
    assert speeds == pytest.approx([0.2, *np.linspace(0.2, 0.11, 6), 0.11])
    first = Curve(MATURITIES, by_the_law(market, 0.033, speed=0.2))
    later = phased_in(first, extrapolation_for(DAY, Rules(phasing_in=True)), EURO)
    assert later.rates == pytest.approx(BASIC.rates, abs=1e-9)


def test_another_currencys_smoothing_point_and_weights():
    assert extrapolation_for(DAY, Rules(first_smoothing_point=10)).weights == {10: 1}
    assert extrapolation_for(DAY, Rules(first_smoothing_point=20)) == EURO
    assert extrapolation_for(DAY, Rules(forward_weights={30: 0.6, 10: 0.4})).first_smoothing_point == 10
    for wrong in ({"forward_weights": {20: 0.5}}, {"forward_weights": {20: 1}, "first_smoothing_point": 10}):
        with pytest.raises(ValidationError, match="forward_weights must"):
            Rules(**wrong)


@pytest.mark.parametrize(
    ("bonds", "owed", "ratio", "adjustment"),
    [(50, 100, 0.5, 0.0043), (150, 100, 1, 0.0085), (0, 100, 0, 0), (50, -100, 1, 0.0085), (-50, 100, 0, 0)],
)
def test_the_insurers_own_adjustment_follows_its_matching(bonds, owed, ratio, adjustment):
    def value(amount):
        return lambda curve: amount * float(curve.discount(10))

    own = own_adjustment(0.01, Curve.flat(0.03), value(bonds), value(owed), EURO)
    assert own.best_estimate_fall == pytest.approx(owed * 1.03**-10 * (1 - 1.0085**-10))
    assert (own.notional, own.sensitivity_ratio, own.adjustment) == pytest.approx((0.0085, ratio, adjustment))
