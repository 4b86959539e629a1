"""The interval for estimation error, on a book whose value is a known function of its rates."""

import numpy as np
import pandas as pd
import pytest

from orsaflow.core.curve import Curve
from orsaflow.subjects.cash_flows import CashFlowKind, Payments
from orsaflow.subjects.outlook.estimation_error import EstimationError
from orsaflow.subjects.run_off import RunOff
from orsaflow.subjects.valuation.future_events import future_events

from valuation_cases import flat_basis


class Proportional:
    """Benefits of 100 × incidence / recovery, for premiums of 120. A treaty takes half."""

    def in_force(self, scenario, _curve):
        benefits = 100 * (1 + scenario.size("incidence")) / (1 + scenario.size("recovery"))
        flows = {
            CashFlowKind.DISABILITY: Payments(np.ones(1), np.array([benefits])),
            CashFlowKind.PREMIUM: Payments(np.ones(1), np.array([-120.0])),
        }
        return [RunOff("contracts", flows=flows), RunOff("contracts", flows=flows, treaty="half")]


ERROR = EstimationError(Proportional(), Curve.flat(0), {"incidence": 0.12, "recovery": 0.16, "lapse": 0.3})


def test_the_interval_is_that_of_the_log_normal_benefits():
    ends = 100 * np.exp(1.96 * 0.2 * np.array([0, -1, 1]))
    assert ERROR.intervals()["benefits"] == pytest.approx(ends, rel=0.005)
    assert np.add(ERROR.intervals()["best_estimate"], 120) == pytest.approx(ends, rel=0.002)


def test_a_shift_is_worth_what_it_does_to_the_benefits():
    assert ERROR.worth("incidence", np.log(1.5)) == pytest.approx(50, rel=0.03)
    assert ERROR.worth("recovery", np.log(2)) == pytest.approx(-50, rel=0.03)
    assert ERROR.worth("lapse", 0.5) == 0


def test_a_change_at_later_ages_counts_as_far_as_the_contracts_will_reach_them():
    contracts = pd.DataFrame({"age": [40], "policy_year": 3, "years": 20, "claim_years": 20})
    rates = flat_basis(incidence=0.01, mortality=0.002, lapse=0.05).rates
    deaths = future_events(contracts.assign(disability=0.0, death=1.0, premium=1.0), rates)["mortality"]
    from_50 = np.log(2) * (np.arange(121) >= 50)
    later = np.exp(-0.72) / (1 + np.exp(-0.72))  # of 20 years that fade by 7.2% each, the share in the last ten
    assert deaths.mean(from_50, np.zeros(15)) == pytest.approx(np.log1p(later))
    assert deaths.path(np.zeros(121), np.log(2) * (np.arange(15) >= 5))[:4] == pytest.approx([0, 0, 1, 1])
