"""Paths, holdings and management actions over the plan, on an insurer small enough to work by hand."""

from datetime import date

import numpy as np
import pytest
from pydantic import ValidationError
from small_insurer import ZERO, Claims, OnePayment, holdings, insurer, planned, stressed_plan, struck, wealth

from orsaflow.core.curve import MATURITIES, Curve
from orsaflow.subjects.cash_flows import CashFlowKind
from orsaflow.subjects.modules import INCOME
from orsaflow.subjects.outlook.scenarios import candidates, scenario
from orsaflow.subjects.outlook.settings import Action, Stress, Stresses
from orsaflow.subjects.outlook.words import describe


def figures(years, name):
    return [getattr(year.solvency, name) for year in years]


def acting(company, changes, years=3, plan=None, **action):
    return stressed_plan(company, changes, {"a": Action(**action)}, years=years, **plan or {})


def test_a_figure_a_level_list_and_a_list_for_all_are_one_scenario():
    assert len({scenario(Stress(incidence=x)) for x in (0.2, [0.2], [0.2, 0.2], {"all": 0.2})}) == 1
    assert scenario(Stress(incidence={"all": 0.2, "a": 0})).size("incidence", "a") == 0
    assert scenario(Stress(mass_lapse=[0.1, 0.1])).path("mass_lapse", 4).tolist() == [0.1, 0.1, 0, 0]


def test_a_stress_survives_its_own_json():
    stress = Stress(equity={"all": [-0.3, 0], "K": -0.4}, rates=[0, 0.01])
    assert Stress.model_validate_json(stress.model_dump_json()) == stress


@pytest.mark.parametrize(
    "changes", [{"equity": -30}, {"spread": [0.01, 100]}, {"lapse": []}, {"rates": {"a": 0.01}}, {"quota_share": [0.1]}]
)
def test_a_change_that_cannot_be_is_refused_in_one_message(changes):
    with pytest.raises(ValidationError, match="1 validation error"):
        Stress(**changes)


def test_the_recession_and_the_pandemic_strike_both_sides_with_or_without_holdings():
    for listed, market in ((True, "equity"), (False, "assets")):
        chosen = dict(candidates(Stresses(), {"incidence", "assets", "equity"}, listed))
        assert [chosen[name][0].risks for name in ("recession", "pandemic")] == [{"incidence", market}] * 2
    assert describe(scenario(Stress(incidence=np.linspace(0.1, 0.3, 9).tolist()))).endswith("to +30% by year 9")


def test_a_path_of_claims_is_provided_for_at_once_and_strikes_only_the_new_business_that_it_meets():
    company = insurer(ZERO, writes=True)
    base, hit = (stressed_plan(company, {"incidence": x}, years=8) for x in (0, [0.5, 0.4, 0.3, 0.2, 0.1, 0]))
    lost = np.diff([0, *(wealth(a) - wealth(b) for a, b in zip(base, hit, strict=True))])
    assert lost == pytest.approx([150, 150, 100, 60, 30, 10, 0, 0, 0], abs=1e-9)


def test_a_mass_lapse_takes_its_share_of_the_value_and_of_the_volumes():
    after = struck(insurer(ZERO), mass_lapse=0.25)
    assert after.liabilities.best_estimate == pytest.approx(-150)
    assert after.liabilities.net.book.gross.volumes.annual_premium[0] == pytest.approx(90)


def test_a_fall_in_markets_is_not_foreseen_and_can_be_undone():
    company = insurer(ZERO, [], portfolio=holdings(equity=400, cash=400, curve=ZERO))
    base, hit = (stressed_plan(company, {"equity": x}, years=3) for x in (0, [0, -0.5, -0.25, 0]))
    assert np.subtract(figures(base, "assets"), figures(hit, "assets")) == pytest.approx([0, 200, 100, 0], abs=0.5)
    assert struck(company, equity={"K": -0.5}).assets == pytest.approx(600)
    assert struck(company, equity={"C": -0.5}).assets == pytest.approx(800)


def test_a_later_rise_in_rates_revalues_both_sides_then():
    company = insurer(book=[Claims()], asset_duration=5)
    base, hit = (stressed_plan(company, {"rates": x}, years=2) for x in (0, [0, 0.01]))
    assert hit[0].solvency.ratio == base[0].solvency.ratio
    assert hit[1].solvency.liabilities.best_estimate == pytest.approx(50 * (1.03 ** -np.arange(1, 4)).sum())
    assert hit[1].solvency.modules[INCOME] == pytest.approx(5 * (1.03 ** -np.arange(1, 4)).sum())
    assert hit[1].solvency.assets == pytest.approx(base[1].solvency.assets * (1.02 / 1.03) ** 5)


def test_bonds_at_no_spread_earn_the_forward_rate_and_their_charge_falls_as_they_age():
    company = insurer(book=[Claims()], portfolio=holdings(bond=1000))
    years = planned(company, years=4)
    assert [wealth(year) for year in years] == pytest.approx(wealth(years[0]) * 1.02 ** np.arange(5), rel=1e-4)
    assert [year.solvency.portfolio.value for year in years] == pytest.approx(figures(years, "assets"))
    left = years[4].solvency
    assert left.modules["market.interest"] == pytest.approx(left.assets * (1 - (1.02 / 1.0304) ** 6), rel=0.002)


def test_from_2027_the_curve_takes_the_new_extrapolation():
    """Forward rates are 2% for 25 years and 4% after. Two years on, the new rule starts from 2% at year 20."""
    force = np.log(1.02) * np.minimum(MATURITIES, 25) + np.log(1.04) * np.maximum(MATURITIES - 25, 0)
    curve = Curve(MATURITIES, np.expm1(force / MATURITIES))
    book = [OnePayment(name="claims", kind=CashFlowKind.DISABILITY, due=42.0, amount=100.0)]
    years = planned(insurer(curve, book, rules="by_date"), years=3)
    speed = years[2].solvency.rules.interest.extrapolation.convergence
    forward = np.log(1.04) + np.log(1.02 / 1.04) * -np.expm1(-20 * speed) / (20 * speed)
    owed = [year.solvency.liabilities.best_estimate for year in years]
    assert owed[1] == pytest.approx(100 * 1.02**-24 * 1.04**-17)
    assert owed[2:] == pytest.approx(100 * 1.02**-20 * np.exp(-20 * forward) * np.array([1, 1.02]))
    later = planned(insurer(curve, book, rules="by_date", day=date(2027, 3, 31)), years=2)
    assert later[2].solvency.liabilities.best_estimate == pytest.approx(100 * 1.02**-23 * 1.04**-17)


def test_an_action_waits_for_its_trigger_and_its_delay():
    company = insurer(ZERO)
    assert not any(year.actions for year in acting(company, {"assets": -0.1}, trigger=1.5, raise_capital=100))
    unmanaged = stressed_plan(company, {"assets": -0.5}, years=3)
    managed = acting(company, {"assets": -0.5}, trigger=1.5, raise_capital=100, delay=1)
    assert np.subtract(figures(managed, "own_funds"), figures(unmanaged, "own_funds")) == pytest.approx(
        [0, 100, 100, 100]
    )
    assert [year.profit for year in managed] == pytest.approx([year.profit for year in unmanaged])
    (taken,) = managed[1].actions
    assert (taken.before, taken.after) == pytest.approx((unmanaged[1].solvency.ratio, managed[1].solvency.ratio))


def test_the_dividend_is_passed_only_in_the_years_that_need_it():
    years = acting(insurer(ZERO), {}, plan={"dividends": 100}, trigger=2.5, pass_dividend=True)
    assert [year.dividend for year in years] == [0, 0, 100, 100]


def test_a_cut_in_new_business_lasts():
    company = insurer(ZERO, writes=True)
    cut = acting(company, {}, trigger=9, cut_new_business=0.6)
    assert figures(cut, "ratio") == pytest.approx(figures(planned(company, years=3, new_business=0.4), "ratio"))


def test_equities_are_sold_at_their_fallen_price():
    company = insurer(portfolio=holdings(bond=500, equity=200))
    before, (after, *_) = struck(company, equity=-0.5), acting(company, {"equity": -0.5}, trigger=9, sell_equities=0.75)
    assert after.solvency.assets == pytest.approx(before.assets)
    assert after.solvency.modules["market.equity"] == pytest.approx(0.39 * 25)


def test_a_cession_after_a_stress_lowers_the_charges_and_takes_none_of_the_loss():
    company = insurer(ZERO, default=0)
    unmanaged = stressed_plan(company, {"incidence": 0.2}, years=3)
    managed = acting(company, {"incidence": 0.2}, trigger=9, cede=0.4)
    price = 0.06 * 0.4 * 36 * 55  # the risk margin on the ceded charges
    assert [wealth(year) for year in managed] == pytest.approx([wealth(year) - price for year in unmanaged])
    assert [year.solvency.modules[INCOME] for year in managed] == pytest.approx(0.6 * 36 * np.arange(10, 6, -1))


def test_an_action_must_do_something():
    with pytest.raises(ValidationError, match="give pass_dividend"):
        Action(trigger=1.2)


def test_a_product_or_a_sector_that_is_named_with_0_is_spared():
    changed = scenario(Stress(price={"pmi": 0.05, "dental": 0}, equity={"C": -0.3, "C19": 0}))
    assert [changed.path_of_yearly("price", 1, product)[0] for product in ("dental", "hospital")] == [0, 0.05]
    assert ("equity", (0.0,), "C19") in changed.changes
