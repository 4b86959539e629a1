"""Which valuations a scenario takes, and the charges after a later change in rates."""

import numpy as np
import pytest
from small_insurer import FLAT, SLOPED, Claims, Contracts, insurer, planned, quota_share, reinsured, stressed_plan

from orsaflow.core.curve import Curve
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.modules import INCOME
from orsaflow.subjects.outlook.revaluation import Revaluations, borne, on_obligations
from orsaflow.subjects.outlook.scenarios import scenario
from orsaflow.subjects.outlook.search import first_crossing
from orsaflow.subjects.outlook.settings import Stress
from orsaflow.subjects.run_off import RunOff, Sales
from orsaflow.subjects.solvency.valuer import Valuer


class Spy:
    """A model that notes the scenario and the one-year rate of each valuation."""

    def __init__(self, *risks):
        self.risks = frozenset(risks)
        self.scenarios = []
        self.rates = []

    def in_force(self, changed, curve):
        self.scenarios.append(changed)
        self.rates.append(float(curve.spot(1)))
        return [RunOff("contracts")]


def test_nothing_is_valued_for_a_risk_that_is_not_borne():
    assert on_obligations(Scenario.of(equity=-0.3, incidence=0.1), {"incidence"}) == Scenario.of(incidence=0.1)
    assert Revaluations(frozenset({"incidence"}), {}).of(Scenario.of(equity=-0.3)) == ()
    assert Valuer([Spy("mass_lapse")], FLAT).in_force(Scenario.of(incidence=0.1)) == []


def test_inflation_is_borne_wherever_medical_inflation_is():
    assert borne([Spy("medical_inflation")]) == {"medical_inflation", "inflation"}
    assert borne([Spy("lapse"), Spy("rates")]) == {"lapse", "rates"}


def test_inflation_reaches_medical_costs():
    spy = Spy("medical_inflation")
    Valuer([spy], FLAT).in_force(scenario(Stress(inflation=[0.02, 0], medical_inflation={"pmi": 0.01})))
    (seen,) = spy.scenarios
    assert seen.path("medical_inflation", 2, "pmi") == pytest.approx([0.03, 0.01])
    assert seen.path("medical_inflation", 2, "medical") == pytest.approx([0.02, 0])


@pytest.mark.parametrize(
    ("path", "rates"),
    [
        (0.01, [0.03]),
        ((0.01, 0.02, 0), [0.02, 0.03, 0.04]),
        (np.linspace(0, 0.03, 6), [0.02, 0.03, 0.04, 0.05]),
        ((0, 0, 0, 0, 0, 0, 0.01), [0.02]),
    ],
)
def test_a_business_is_valued_at_a_few_of_the_rates_that_the_plan_meets(path, rates):
    spy = Spy("rates")
    Valuer([spy], FLAT, Sales(5, {})).in_force(Scenario.of(rates=path))
    assert sorted(spy.rates) == pytest.approx(rates)


@pytest.mark.parametrize("curve", [FLAT, SLOPED], ids=["flat", "sloped"])
def test_a_later_fall_in_rates_gives_the_charges_and_the_provisions_of_a_valuation_on_that_curve(curve):
    def company(curve):
        return reinsured(insurer(curve, [Contracts(writes=True, lapses=True), Claims()]), t=quota_share(0.3))

    def figures(year):
        owed = year.solvency.liabilities
        return {**year.solvency.modules, "best_estimate": owed.best_estimate, "risk_margin": owed.risk_margin}

    base = planned(company(curve), years=2)
    fallen = stressed_plan(company(curve), {"rates": [0, -0.01]}, years=2)
    rerun = planned(company(curve.shifted(-0.01)), years=2)
    assert figures(fallen[0]) == pytest.approx(figures(base[0]))
    assert fallen[1].solvency.scr > 1.04 * base[1].solvency.scr
    for year in (1, 2):
        # On a sloped curve a point off the spot rates is not quite a point off the forward rates.
        assert figures(fallen[year]) == pytest.approx(figures(rerun[year]), rel=1e-6 if curve is FLAT else 1e-3)


def test_the_charges_between_the_rates_that_were_valued_are_interpolated():
    path = np.linspace(0, -0.02, 6)
    years = stressed_plan(insurer(), {"rates": path.tolist()})
    exact = [30 * Curve.flat(0.02 + shift).discount(np.arange(1, 11 - t)).sum() for t, shift in enumerate(path)]
    assert [year.solvency.modules[INCOME] for year in years] == pytest.approx(exact, rel=5e-4)


@pytest.mark.parametrize(("function", "root", "most"), [(lambda x: 30 - x, 30, 4), (lambda x: 2 - x**0.5, 4, 6)])
def test_the_search_takes_few_valuations_where_the_inverse_is_a_polynomial(function, root, most):
    tried = []
    found = first_crossing(lambda x: tried.append(x) or function(x), largest=100, tolerance=1e-9)
    assert found == pytest.approx(root)
    assert len(tried) <= most


def test_the_search_finds_a_jump_and_never_passes_its_limit():
    assert first_crossing(lambda x: 1.0 if x < 2.5 else -1.0, largest=100) == pytest.approx(2.5, rel=1e-9)
    tried = []
    assert first_crossing(lambda x: tried.append(x) or 200 - x, largest=100) is None
    assert max(tried) == 100


@pytest.mark.parametrize("slope", [0, 0.01, 0.3])
def test_a_quick_search_does_not_stop_short_of_a_jump(slope):
    found = first_crossing(lambda x: (1.0 if x < 2.5 else -1.0) - slope * x, largest=100, quick=True)
    assert 2.5 <= found <= 2.5 * (1 + 1e-7)
