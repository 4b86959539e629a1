"""Which valuations a scenario takes, and the interpolation between them."""

from dataclasses import replace

import numpy as np
import pytest
from small_insurer import FLAT

from orsaflow.subjects.business import Business, Scenario
from orsaflow.subjects.modules import INCOME
from orsaflow.subjects.outlook.revaluation import Revaluations, Task, borne, mixed, multiples, tasks, value
from orsaflow.subjects.outlook.scenarios import largest_multiple
from orsaflow.subjects.outlook.search import first_crossing


class Curved:
    """A business whose charge is a known function of the first year's change in one risk."""

    def __init__(self, risk, charge):
        self.risks = frozenset({risk})
        self.charge = lambda changed: charge(changed.size(risk))

    def in_force(self, changed, curve):
        return [Business("contracts", {INCOME: self.charge(changed)})]

    new_business = in_force


def revalued(model, changed):
    wanted = tasks([changed], model.risks) + multiples([changed], model.risks)
    return Revaluations(model.risks, {task.key: value([model], FLAT, task) for task in wanted})


@pytest.mark.parametrize(
    ("length", "years"), [(1, [0, 1]), (2, [0, 1, 2]), (4, [0, 1, 2, 3, 4]), (12, [0, 1, 2, 3, 5, 10, 12])]
)
def test_new_business_is_valued_for_the_first_three_years_every_fifth_and_the_last(length, years):
    changed = Scenario.of(incidence=np.arange(1, length + 1) / 100)
    assert tasks([changed, changed], {"incidence"}) == [Task(changed, 1, year) for year in years]


def test_the_years_between_are_interpolated():
    model = Curved("incidence", lambda change: 100 * change)
    changed = Scenario.of(incidence=np.arange(1, 13) / 100)
    cohorts = revalued(model, changed).new_business(changed, model.in_force(Scenario(), FLAT))
    assert [cohort.losses[INCOME] for (cohort,) in cohorts] == pytest.approx(range(1, 13))


def test_nothing_is_valued_for_a_risk_that_is_not_borne_or_a_later_change_in_rates():
    assert tasks([Scenario.of(equity=-0.3, rates=(0, 0.01))], {"rates", "incidence"}) == []
    (first, *_) = tasks([Scenario.of(equity=-0.3, rates=(0.01, 0.02))], {"rates"})
    assert first.scenario == Scenario.of(rates=0.01)


def test_inflation_is_borne_wherever_medical_inflation_is():
    assert borne([Curved("medical_inflation", abs)]) == {"medical_inflation", "inflation"}
    assert borne([Curved("lapse", abs), Curved("rates", abs)]) == {"lapse", "rates"}


@pytest.mark.parametrize(
    ("risk", "size", "charge"),
    [
        ("incidence", 0.25, lambda change: (1 + change) ** 3),
        ("lapse", -0.5, lambda change: 1 / (1 + 0.2 * change)),
        ("mortality", 0.2, lambda change: 1 - np.exp(-0.2 * (1 + change))),
        ("recovery", -0.2, lambda change: 1 / (1.3 + change)),
        ("rates", -0.01, lambda change: (1.02 + change) ** -20),
        ("inflation", 0.01, lambda change: (1 + change) ** 30),
    ],
)
def test_any_multiple_up_to_the_limit_is_found_from_a_few(risk, size, charge):
    """Each charge bends as a real one does under its risk. Reverse stresses need it to half a per cent."""
    model = Curved(risk, charge)
    changed = Scenario.of(**{risk: size})
    revaluations = revalued(model, changed)
    base = model.in_force(Scenario(), FLAT)
    assert revaluations.in_force(changed, 0, base) is base
    for multiple in [0.5, 1, 1.5, *np.linspace(0.1, 1, 10) * largest_multiple(changed)]:
        (found,) = revaluations.in_force(changed, multiple, base)
        assert found.losses[INCOME] == pytest.approx(charge(size * multiple), rel=5e-3), multiple


def test_a_mix_of_businesses_weighs_their_flows_on_all_their_dates_and_their_later_years():
    def business(size, times):
        flows = {"death": (np.array(times), np.full(len(times), size))}
        today = Business("pmi", {INCOME: size}, flows, {"provisions": 2 * size})
        return replace(today, later=(replace(today, losses={INCOME: 3 * size}), replace(today, losses={INCOME: 0})))

    (mix,) = mixed({0: 0.25, 1: 0.75}, {0: [business(100.0, [1.0, 2.0])], 1: [business(200.0, [2.0, 3.0])]})
    assert (mix.losses, mix.volumes) == ({INCOME: 175}, {"provisions": 350})
    assert [each.tolist() for each in mix.flows["death"]] == [[1, 2, 3], [25, 175, 150]]
    assert [year.losses[INCOME] for year in mix.later] == [525, 0]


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
