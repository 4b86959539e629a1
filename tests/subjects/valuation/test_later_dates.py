"""The events from a later date, against the model itself, called for the life or the claim as it is on that date."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.subjects.business import Scenario
from orsaflow.subjects.valuation.model.arrays import accumulated
from orsaflow.subjects.valuation.model.claim_cohorts import NewClaimTables
from orsaflow.subjects.valuation.model.continuance import stay_between
from orsaflow.subjects.valuation.model.later_dates import Chain, Expected, LifeClaims, Timeline
from orsaflow.subjects.valuation.model.open_claim import OpenClaims, open_claim_flows
from orsaflow.subjects.valuation.model.payments import CoverModule
from orsaflow.subjects.valuation.model.shocks import Calibration, after_first_year, shocks
from orsaflow.subjects.valuation.model.states import Lives
from orsaflow.subjects.valuation.model.stresses import stressed
from orsaflow.subjects.valuation.model.value import project_life

from valuation_cases import CHANCES, INCIDENCE, MORTALITY, RULES, basis_of, rich_basis

EVENTS = ("years_active", "years_in_force", "onsets", "deaths", "lapses")
TERMS = st.fixed_dictionaries(
    {
        "benefit_months": st.none() | st.integers(6, 40),
        "after_benefit_months": st.sampled_from(["active", "ends"]),
        "indexation": st.sampled_from([0.0, 0.04]),
        "transfer_ends_contract": st.booleans(),
        "benefit_after_transfer": st.sampled_from([1.0, 0.6]),
    }
)


def life(age, months, duration=0, claim=None):
    return Lives(*(np.array([figure]) for figure in (0, age, duration, months, months)), claims=claim)


def open_claims(age, onset_age, days_open, transferred=0):
    columns = np.broadcast_arrays(0, age, onset_age, np.atleast_1d(days_open), 0, 0, 0, transferred, 0, 0)
    return OpenClaims(*(column.astype(np.int64) for column in columns))


def chain(basis, timeline):
    tables = NewClaimTables(basis.claims, range(20, 90), timeline.claim_steps, basis.step)
    return Chain(basis, LifeClaims.of(basis, tables, timeline), timeline)


def from_each_year(basis, lives, shock=None):
    timeline = Timeline(lives, 0, np.arange(0, lives.months[0], 12) // basis.step, basis.step)
    expected = Expected(chain(basis, timeline), timeline)
    if shock is None:
        return expected, expected.outlook(expected.chain), timeline
    rise = shock.sizes.first_year_rise if shock.sizes else None
    return expected, expected.outlook(chain(after_first_year(shock, basis), timeline), rise), timeline


def shock_named(basis, risk, scenario=None):
    found = (each for each in shocks(basis, Calibration(RULES)) if each.module is CoverModule.HEALTH)
    return next(each for each in found if each.risk == risk and scenario in (None, each.scenario))


@settings(max_examples=12)
@given(
    TERMS, st.integers(360, 660), st.integers(0, 30), st.sampled_from([None, 0, 1]), st.sampled_from([0.0, 0.3, 1.0])
)
def test_from_today_it_is_the_projection_itself(terms, age, duration, transferred, mass_lapse):
    scenario = Scenario.of(incidence=[0.5, 0.1, 0], recovery=[-0.2, 0], mass_lapse=[0.1, mass_lapse, 0])
    basis = stressed(rich_basis(selection=(0.4, 0.7, 1.0), **terms), scenario)
    claim = None if transferred is None else open_claims(age, age // 12 - 1, 100, transferred)
    lives = life(age, 72, duration, claim)
    projected = project_life(lives, basis)
    expected, outlook, timeline = from_each_year(basis, lives)
    for name in EVENTS:
        right = getattr(projected, name)[:, 0]
        in_both_states = getattr(outlook.contracts, name)[0, timeline.both_states == 0].sum(axis=0)
        assert getattr(expected.events, name)[0, 0] == pytest.approx(right, abs=1e-8)
        assert in_both_states == pytest.approx(right, abs=1e-8)


@settings(max_examples=8)
@given(TERMS, st.integers(360, 660), st.sampled_from([None, 0]))
def test_without_a_shock_the_states_of_a_date_lead_to_what_was_expected_from_it(terms, age, transferred):
    basis = rich_basis(**terms)
    lives = life(age, 96, claim=None if transferred is None else open_claims(age, age // 12 - 1, 100))
    projected = project_life(lives, basis)
    _, outlook, timeline = from_each_year(basis, lives)
    on_the_date = timeline.both_states == 36
    for name in EVENTS:
        in_both_states = getattr(outlook.contracts, name)[0, on_the_date].sum(axis=0)
        assert in_both_states[36:] == pytest.approx(getattr(projected, name)[36:, 0], abs=1e-8)
    benefit = np.ones((1, timeline.steps))
    paid = outlook.years_paid_after(benefit)[0, on_the_date].sum(axis=0)
    paid += outlook.years_paid_on_begun(benefit, timeline.ahead)[0, 3]
    assert paid[36:96] == pytest.approx(projected.years_paid[36:, 0], abs=1e-8)


@pytest.mark.parametrize(
    ("risk", "scenario", "tolerance"),
    [
        ("mortality", None, 1e-8),
        ("longevity", None, 1e-8),
        ("lapse", "up", 1e-8),
        ("lapse", "down", 1e-8),
        ("disability", None, 2e-4),  # the first year's further rise is taken to the first order
    ],
)
def test_a_shock_in_year_three_finds_an_active_life_three_years_older(risk, scenario, tolerance):
    basis = rich_basis(selection=(0.3, 0.4, 0.5, 0.6, 0.8, 1.0), indexation=0.03, transfer_ends_contract=True)
    shock = shock_named(basis, risk, scenario)
    _, outlook, _ = from_each_year(basis, life(500, 120, duration=5), shock)
    active_then = project_life(life(500, 120, duration=5), basis).active[36, 0]
    right = project_life(life(536, 84, duration=41), shock.basis)
    for name in EVENTS:
        found = getattr(outlook.contracts, name)[0, 3, 36:]
        assert found == pytest.approx(active_then * getattr(right, name)[:, 0], rel=tolerance)


@pytest.mark.parametrize("risk", ["mortality", "longevity", "disability"])
@pytest.mark.parametrize("terms", [{}, {"benefit_after_transfer": 0.5}, {"incapacity_months": 18}])
def test_it_finds_the_claims_that_have_begun_as_the_best_estimate_left_them(risk, terms):
    """Each month's onsets are valued again as open claims and as transferred lives, in the numbers then expected."""
    basis = basis_of(INCIDENCE, MORTALITY, 0.07, CHANCES, disabled=0.03 + 2 * MORTALITY, **terms)
    shock = shock_named(basis, risk)
    lives = life(510, 120)
    moments = (np.arange(48 * 6) + 0.5) / 6
    month = moments.astype(int)
    onset_age = (510 + month) // 12
    days_open = np.rint((48 - moments) * 30.4375).astype(int)
    onsets = project_life(lives, basis).onsets[month, 0] / 6

    continuance = basis.claims.today.continuance
    stay = stay_between(continuance, continuance.band_of(0, onset_age), np.stack([0 * days_open, days_open]))
    still_open = onsets * stay.survival[1]
    past = open_claim_flows(basis.claims, open_claims(510 + month, onset_age, 0), 49, step=1)
    by_month = accumulated(past.transfers - past.deaths_after_transfer).T
    by_the_date = [np.interp(48 - moment, np.arange(50), own) for moment, own in zip(moments, by_month, strict=True)]
    transferred = onsets @ by_the_date * basis.terms.benefit_after_transfer

    def right(on):
        of_open = open_claim_flows(on.claims, open_claims(558, onset_age, days_open), 72, step=1).years_paid
        of_transferred = open_claim_flows(on.claims, open_claims(558, 0, 0, transferred=1), 72, step=1).years_paid
        return of_open.sum(axis=0) @ still_open + of_transferred.sum() * transferred

    def found(struck):
        _, outlook, timeline = from_each_year(basis, lives, struck)
        return outlook.years_paid_on_begun(np.ones((1, 120)), timeline.ahead)[0, 4, :120].sum()

    assert found(None) == pytest.approx(right(basis), rel=0.005)
    # The claims of the last month are taken together, though nearly half of them recover within it.
    assert found(shock) - found(None) == pytest.approx(right(shock.basis) - right(basis), rel=0.02)


@pytest.mark.parametrize("wait", [0, 30, 90])
def test_steps_of_six_months_give_the_loss_on_those_claims_that_monthly_steps_do(wait):
    """Recoveries of 2% a day make the claims of one step very unlike."""

    def loss(step):
        basis = basis_of(INCIDENCE, MORTALITY, 0.07, CHANCES, {wait: 1.0}, 0.05, step, benefit_months=36)
        paid = []
        for shock in (None, shock_named(basis, "disability")):
            _, outlook, timeline = from_each_year(basis, life(510, 120), shock)
            paid.append(outlook.years_paid_on_begun(np.ones((1, timeline.steps)), timeline.ahead)[0, 4].sum())
        return paid[1] - paid[0]

    assert loss(6) == pytest.approx(loss(1), rel=0.02)


def test_a_life_that_starts_later_meets_the_scenarios_later_years():
    scenario = Scenario.of(incidence=[2.0, 0.5, 0.1], mortality=[1.0, 0.3, 0])
    timeline = replace(Timeline(life(500, 60), 0, np.arange(1), step=1), start=12)
    found = Expected(chain(stressed(rich_basis(), scenario), timeline), timeline).events
    right = project_life(life(500, 60), stressed(rich_basis(), scenario.from_year(1)))
    assert found.deaths[0, 0] == pytest.approx(right.deaths[:, 0], rel=1e-8)
