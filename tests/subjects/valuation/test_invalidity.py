"""Incapacity, then invalidity: closed forms, and a day-by-day simulation that shares no code with the model."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.subjects.valuation.bulk.batches import columns_of, open_claims_of
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.new_claim import new_claims
from orsaflow.subjects.valuation.model.open_claim import chance_of_benefit, open_claim_flows
from orsaflow.subjects.valuation.model.unreported import Unfiled, late_claims
from orsaflow.subjects.valuation.settings import Valuation

from valuation_cases import AGES, CHANCES, YEAR, adopted_rates, charge, claims, valuer

FORCE = np.log(1.03)
THREE_YEARS = 1096


def basis_with(rows, disabled=0.0, invalidity=None, deferred=None, **terms):
    rates = replace(adopted_rates(0.0, 0.0, 0.0, rows, deferred, disabled), invalidity=invalidity)
    return Basis.of([rates], Valuation(**terms), 240)


def value_of(basis, **claim):
    return valuer(basis).claims(claims({"months": 120} | claim))[1].item()


def annuity(force, years):
    return (1 - np.exp(-force * years)) / force


def select_table(first_years=0.15, later=0.04):
    """Forces of exit that are high for two years and rise with the age at entry. The table ends at age 65."""
    forces = np.where(AGES < 2, first_years, later) * (1 + (AGES[:, None] - 50) / 100)
    return np.where(AGES[:, None] + AGES < 65, forces, np.nan)


def test_the_limit_ends_incapacity_and_leaves_the_annuity_at_its_share():
    recovered, transferred, mortality = 0.002, 0.001, 0.05
    basis = basis_with(
        [(0, 120, 1, recovered, 0, transferred)], mortality, incapacity_months=36, benefit_after_transfer=0.6
    )
    leaving = -YEAR * np.log(1 - recovered - transferred)
    transferring = leaving * transferred / (recovered + transferred)
    years_left = (THREE_YEARS - 200) / YEAR
    incapacity = annuity(leaving + FORCE, years_left) * leaving / (YEAR * (recovered + transferred))
    to_the_end = np.exp(-(mortality + FORCE) * 10) * annuity(leaving - mortality, years_left)
    invalidity = transferring / (mortality + FORCE) * (annuity(leaving + FORCE, years_left) - to_the_end)
    assert value_of(basis) == pytest.approx(1000 * (incapacity + 0.6 * invalidity), rel=5e-4)


@pytest.mark.parametrize("day", [1094, 1095, 1096, 1097, 1120])
def test_transfers_by_rule_near_the_limit_happen_on_its_last_day(day):
    rows = [(0, 120, 1, 0, 0, 0), (0, 120, day, 0.05, 0, 0.8), (0, 120, day + 1, 0, 0, 0)]
    basis = basis_with(rows, incapacity_months=36)
    flows = new_claims(basis.claims, range(45, 46), 120, 1)[0].flows
    assert [flows.transfers.sum(), flows.recoveries.sum(), flows.expiries.sum()] == pytest.approx([0.8, 0.05, 0.15])
    on_its_last_day = open_claims_of(columns_of(claims({"days_open": THREE_YEARS - 1, "months": 120})))
    assert open_claim_flows(basis.claims, on_its_last_day, 12, 1).transfers.sum() == pytest.approx(0.8)


def test_a_past_transfer_is_paid_its_own_benefit_and_only_benefit_months_ends_it():
    rows = [(0, 120, 1, 0.002, 0, 0.001)]
    invalid = {"transferred": 1, "days_open": 365}
    terms = {"incapacity_months": 12, "benefit_after_transfer": 0.6}
    for_ten_years = pytest.approx(1000 * annuity(0.05 + FORCE, 10), rel=1e-4)
    assert value_of(basis_with(rows, 0.05, **terms), **invalid) == for_ten_years
    capped = basis_with(rows, 0.05, benefit_months=36, **terms)
    assert value_of(capped, **invalid) == pytest.approx(1000 * annuity(0.05 + FORCE, 731 / YEAR), rel=1e-3)
    unpaid = basis_with(rows, 0.05, benefit_months=36, paid_after_transfer=False)
    assert value_of(unpaid, uncapped=1, **invalid) == for_ten_years


def test_an_invalid_follows_the_table_from_its_own_entry_and_then_disabled_mortality():
    basis = basis_with(CHANCES, 0.02, select_table())
    invalid = {"transferred": 1, "age": 12 * 60 + 6, "months_transferred": 6}
    early, later = 0.15 * 1.1 + FORCE, 0.04 * 1.1 + FORCE
    after_table = np.exp(-3 * later) * annuity(0.02 + FORCE, 5.5)
    expected = annuity(early, 1.5) + np.exp(-1.5 * early) * (annuity(later, 3) + after_table)
    assert value_of(basis, **invalid) == pytest.approx(1000 * expected, rel=1e-4)

    state = open_claims_of(columns_of(claims(invalid)))
    still_paid = chance_of_benefit(basis.claims, state, np.zeros(1, int), np.array([720.0]))
    assert still_paid.item() == pytest.approx(np.exp(-0.165 / 2))


def test_longevity_shocks_the_tables_deaths_and_the_recovery_shock_its_other_exits():
    basis = basis_with(CHANCES, 0.02, np.full((121, 121), 0.07))
    totals, _ = valuer(basis).claims(claims({"transferred": 1, "months": 120}))

    def rise(deaths, recoveries):
        return pytest.approx(1000 * (annuity(deaths + recoveries + FORCE, 10) - annuity(0.07 + FORCE, 10)), rel=1e-3)

    fewer_deaths = -np.log(1 - 0.8 * (1 - np.exp(-0.02)))
    fewer_recoveries = -12 * np.log(1 - 0.8 * (1 - np.exp(-0.05 / 12)))
    assert charge(totals, "health.slt.longevity") == rise(fewer_deaths, 0.05)
    assert charge(totals, "health.slt.disability") == rise(0.02, fewer_recoveries)
    assert charge(totals, "health.slt.mortality") == 0


RULE = [(first, last, 730, 0.0, 0.0, 0.7) for first, last in ((0, 44), (45, 120))]
RULE += [(first, last, 731, 0.001, 0.0, 0.001) for first, last in ((0, 44), (45, 120))]
TERMS = {"incapacity_months": 24, "benefit_after_transfer": 0.6, "indexation": 0.04}


def simulated(days_open, lives=40_000):
    """Over eight years, the years paid and the returns of claims that began at 50½, waited 30 days and last so long."""
    rng = np.random.default_rng(5)
    table = select_table()
    daily = np.zeros((732, 3))
    for first, _, day, *chances in sorted(CHANCES + RULE):
        if first == 45:
            daily[day:] = chances
    is_open, is_invalid = np.ones(lives, bool), np.zeros(lives, bool)
    transfer_day, paid, returned = np.zeros((3, lives))
    for day in range(days_open + 1, days_open + 2922):
        paid += 1.04 ** ((day - 31) // YEAR) * (is_open + 0.6 * is_invalid) / YEAR
        draw = rng.random(lives)
        who = np.flatnonzero(is_invalid & (draw < 0.2 / YEAR))
        force = table[(50.5 + transfer_day[who] / YEAR).astype(int), ((day - transfer_day[who]) / YEAR).astype(int)]
        is_invalid[who[draw[who] < force / YEAR]] = False
        returned[who[(draw[who] < force / YEAR) & (draw[who] > 0.02 / YEAR)]] = 1
        if day <= 730:
            way = np.where(is_open, np.searchsorted(daily[day].cumsum(), draw), -1)
            is_invalid |= way == 2
            transfer_day[way == 2] = day
            is_open = (way == 3) & (day < 730)
            returned[(way == 0) | (way == 3) & (day == 730)] = 1
    return paid, returned


@pytest.mark.parametrize("days_open", [30, 300])
def test_new_and_open_claims_match_a_simulation_with_a_limit_a_rule_and_a_table(days_open):
    basis = basis_with(sorted(CHANCES + RULE), 0.02, select_table(), {30: 1.0}, **TERMS)
    if days_open == 30:
        # An onset is in the middle of its month on average, so 97½ months run to eight years after the wait.
        whole = new_claims(basis.claims, range(50, 51), 98, 1)[0].flows
        flows = type(whole)(*(flow * np.append(np.ones(97), 0.5)[:, None] for flow in whole))
    else:
        claim = claims({"age": 616, "onset_age": 50, "days_open": days_open, "wait": 30, "months": 96})
        flows = open_claim_flows(basis.claims, open_claims_of(columns_of(claim)), 96, 1)
    for ours, theirs in zip((flows.years_paid, flows.returns(basis.terms)), simulated(days_open), strict=True):
        assert ours.sum() == pytest.approx(theirs.mean(), abs=3 * theirs.std() / len(theirs) ** 0.5)


@settings(max_examples=15)
@given(
    limit=st.integers(2, 60),
    cap=st.none() | st.integers(1, 60),
    days_open=st.integers(30, 60),
    step=st.sampled_from([1, 6]),
)
def test_every_claim_ends_once_by_the_limit_and_a_flat_table_is_flat_mortality(limit, cap, days_open, step):
    terms = {"incapacity_months": limit, "benefit_months": cap, "benefit_after_transfer": 0.7}
    state = open_claims_of(columns_of(claims({"days_open": days_open, "wait": 30, "months": 120})))
    found = []
    for table in (None, np.full((121, 121), 0.05)):
        basis = basis_with(CHANCES, 0.05, table, {30: 0.5, 45: 0.5}, **terms)
        new = new_claims(basis.claims, range(40, 41), 120 // step, step)[0].flows
        found.append([new, open_claim_flows(basis.claims, state, 120 // step, step)])
        for flows in found[-1]:
            ends = flows.recoveries + flows.deaths_in_claim + flows.transfers + flows.expiries
            assert ends[: limit // step + 2].sum() == pytest.approx(1)
    for without, with_table in zip(*found, strict=True):
        assert np.array(with_table) == pytest.approx(np.array(without), abs=1e-10)


def test_a_late_report_past_the_limit_is_owed_its_incapacity_and_its_share_of_the_annuity():
    basis = basis_with([(0, 120, 1, 0, 0, 0.001)], incapacity_months=12, benefit_after_transfer=0.5)
    late = Unfiled(*(np.array([each]) for each in (500, 0, 0, 1.0)))
    found = late_claims(basis.claims, np.zeros(1, int), np.array([600.0]), late)
    transferred = 1 - 0.999**365
    days_open = transferred / 0.001
    assert found.benefit_if_transferred.item() == pytest.approx(0.5 * transferred)
    days_of_annuity = 365 - days_open + transferred * 135
    assert found.arrears.item() == pytest.approx((days_open + 0.5 * days_of_annuity) / YEAR, rel=0.01)
