"""Lapses by policy year, the trend of incidence and the degree of benefit, against closed forms."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from orsaflow.subjects.business import Scenario
from orsaflow.subjects.valuation.bulk.portfolio import InsuredPortfolio
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.states import Lives
from orsaflow.subjects.valuation.model.stresses import stressed
from orsaflow.subjects.valuation.model.value import project_life
from orsaflow.subjects.valuation.settings import Expenses, Valuation

from valuation_cases import CHANCES, DEFERRED, INCIDENCE, MORTALITY, adopted_rates, contracts, valuer

PERMANENT = adopted_rates(0.1, 0.0, 0.0, [(0, 120, 1, 0, 0, 0)])


def active_after(months, basis, duration=0):
    life = Lives(*np.array([[0], [480], [duration], [60], [60]]))
    return project_life(life, basis).active[months, 0]


def test_observed_lapses_follow_the_policy_year_unless_the_terms_state_a_rate():
    rates = replace(PERMANENT, lapse=0.05, lapse_by_policy_year=np.array([0.3, 0.2, 0.05]))
    observed = Basis.of([rates], Valuation(), 60)
    stated = Basis.of([rates], Valuation(lapse_rate=0.1), 60)
    assert active_after(36, observed, duration=6) == pytest.approx(np.exp(-0.3 - 0.3 / 2 - 0.2 - 0.05 * 1.5))
    assert active_after(36, stated, duration=6) == pytest.approx(np.exp(-0.3) * 0.9**3)


def test_incidence_takes_each_years_middle_level_and_a_stress_multiplies_it():
    basis = Basis.of([replace(PERMANENT, incidence_trend=(0.21, 0.44))], Valuation(), 60)
    levels = np.array([1.1, 1.21 * 1.2, 1.21 * 1.44 * 1.2])
    assert active_after(36, basis) == pytest.approx(np.exp(-0.1 * levels.sum()))
    worse = stressed(basis, Scenario.of(incidence=[0.5, 0]))
    assert active_after(36, worse) == pytest.approx(np.exp(-0.1 * levels @ [1.5, 1, 1]))


def test_the_degree_scales_new_and_unreported_benefits_alone_and_the_trend_leaves_past_onsets():
    full = adopted_rates(INCIDENCE, MORTALITY, 0.07, CHANCES, DEFERRED)
    row = {"age": 500, "months": 40, "disability": 6000, "waived_premium": 900}
    book = contracts(row | {"row": 0, "segment": "", "days_since_issue": 900})

    def valued(rates):
        bulk = valuer(Basis.of([rates], Valuation(expenses=Expenses(of_benefits=0.05)), 60))
        results = InsuredPortfolio(bulk.shocked(book), [rates], bulk.curve).contracts(book, pd.DataFrame())
        values = results.totals[0].best_estimate(bulk.curve).groupby("kind").amount.sum().to_dict()
        (onsets,) = results.onsets
        permanent = results.volumes["", "contracts", "disability_permanent"]
        return values | {"onsets": onsets["claims"].item(), "ibnr": onsets["disability"].item(), "cat": permanent}

    whole = valued(full)
    scaled = {name: 0.8 * whole[name] for name in ("disability", "expense", "ibnr")}
    assert valued(replace(full, degree_of_benefit=0.8)) == pytest.approx(whole | scaled)
    assert valued(replace(full, incidence_trend=(0.2,)))["ibnr"] == whole["ibnr"]
