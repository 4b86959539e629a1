"""`bulk` against `model`, which values each policy alone, on the rates of its own risk class alone."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core.curve import MATURITIES, Curve
from orsaflow.subjects.valuation.bulk import batches, grid
from orsaflow.subjects.valuation.bulk.batches import columns_of, life_of, open_claims_of, policy_of
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.payments import CoverModule
from orsaflow.subjects.valuation.model.shocks import shocks
from orsaflow.subjects.valuation.model.value import best_estimate, by_module, claim_cash_flows, contract_cash_flows
from orsaflow.subjects.valuation.settings import Expenses, Valuation

import valuation_cases
from valuation_cases import CHANCES, DEFERRED, INCIDENCE, MORTALITY, adopted_rates, claims, contracts, valuer

TOLERANCE = 1e-4  # of the value of the policy's benefits, or of the figure itself where that is larger
CURVE = Curve(MATURITIES, 0.035 - 0.04 * np.exp(-MATURITIES / 6))
CLASSES = [
    adopted_rates(INCIDENCE, MORTALITY, 0.07, CHANCES, DEFERRED, 0.03 + 2 * MORTALITY),
    adopted_rates(
        np.outer([0.2, 0.5, 0.4], INCIDENCE),
        np.outer([0.5, 0.8], MORTALITY),
        0.02,
        [(0, 29, 1, 0.03, 0.0001, 0.0002), (30, 120, 1, 0.008, 0.0001, 0.0), (30, 120, 400, 0.001, 0.0002, 0.001)],
        {180: 1.0},
        3 * MORTALITY,
    ),
]
CLASSES[1] = replace(CLASSES[1], degree_of_benefit=0.8, incidence_trend=(0.05, 0.01))
TERMS = st.builds(
    Valuation,
    benefit_months=st.none() | st.integers(1, 40),
    after_benefit_months=st.sampled_from(["active", "ends"]),
    indexation=st.sampled_from([0.0, 0.04]),
    lapse_rate=st.none() | st.lists(st.floats(0, 0.6), min_size=1, max_size=5),
    transfer_ends_contract=st.booleans(),
    paid_after_transfer=st.booleans(),
    premium_follows=st.sampled_from(["level", "age"]),
    premium_by_age=st.just({18: 1.0, 45: 2.0, 100: 40.0}),
    premium_frequency=st.sampled_from([None, 1, 4, 12]),
    cover_growth=st.sampled_from([0.0, 0.03]),
    revisable=st.booleans(),
    expenses=st.just(Expenses(per_contract=30, inflation=0.03, of_premiums=0.1, of_benefits=0.04)),
)
AMOUNT = st.sampled_from([0.0, 750.0, 40_000.0])
CONTRACT = st.fixed_dictionaries(
    {
        "risk_class": st.integers(0, 1),
        "age": st.sampled_from([353, 535]) | st.integers(240, 780),
        "duration": st.integers(0, 70),
        "claim_months": st.integers(0, 14) | st.integers(0, 360),
        "boundary": st.none() | st.integers(0, 12),
        "anniversary": st.integers(0, 12),
        "months_paid": st.integers(0, 3),
        "on_balance": st.sampled_from([0.0, 1.0]),
        "in_claim": st.booleans(),
        "contracts": st.sampled_from([1.0, 3.0]),
        "loan_force": st.floats(-0.05, 0.2) | st.just(np.log(2)),
        "surrender_share": st.floats(0, 1),
        "death": st.sampled_from([750.0, 40_000.0]),
    }
    | dict.fromkeys(["waived_premium", "premium", "disability", "instalment", "survival", "surrender"], AMOUNT)
)
CLAIM = st.fixed_dictionaries(
    {
        "days_open": st.integers(1, 3000),
        "wait": st.sampled_from([0, 30, 180]),
        "transferred": st.integers(0, 1),
        "arrears": AMOUNT,
    }
)


def as_contract(row, number):
    months = row["claim_months"] if row["boundary"] is None else min(row["boundary"], row["claim_months"])
    survival = row["survival"] * (months == row["claim_months"])
    row = row | {"price_age": (row["age"] + row["anniversary"]) // 12 - 1}
    return row | {"months": months, "survival": survival, "claimant": number if row["in_claim"] else -1}


def as_claim(claim, contract):
    waiting = max(claim["wait"] - claim["days_open"], 0) * (not claim["transferred"])
    life = {name: contract[name] for name in ("risk_class", "age", "claim_months")}
    onset_age = (contract["age"] - claim["days_open"] // 30) // 12
    return (
        claim | life | {"onset_age": onset_age, "days_to_wait": waiting, "period_days": claim["wait"] * (waiting > 0)}
    )


def alone(frame, number, terms):
    """One row as the model takes it, and its basis."""
    row = frame.iloc[[number]]
    basis = Basis.of([CLASSES[row.risk_class.item()]], terms, max(row.claim_months.item(), 1))
    return columns_of(row.assign(risk_class=0)), basis


def assert_same_totals(totals, charges, flows, size):
    found = totals.charges.query("business != 'split'").set_index(["module", "scenario"]).amount.to_dict()
    assert found == pytest.approx(dict(charges), rel=TOLERANCE, abs=TOLERANCE * size + 1e-6)
    for kind, expected in flows.items():
        paid = np.zeros(362)
        for key, amounts in totals.payments.items():
            paid[: len(amounts)] += amounts * (key[-1] == kind)
        assert paid == pytest.approx(expected, abs=TOLERANCE * np.abs(expected).max() + 1e-6), kind


def add_flows(totals, cash_flows):
    for flow in cash_flows:
        totals[flow.payment.kind][: len(flow.expected)] += flow.expected


SELECTION = np.append(1 - 0.5 * np.exp(-np.arange(0.5, 15) / 3), 1)
SELECT = replace(
    adopted_rates(np.outer(SELECTION, INCIDENCE / 7), np.outer(SELECTION, MORTALITY / 8), 0.03, CHANCES, DEFERRED),
    lapse_by_policy_year=0.03 + 0.24 * (1 - SELECTION),
)


@pytest.mark.parametrize(("renewable", "most_error"), [(False, 0.01), (True, 0.02)])
def test_the_grid_of_a_select_period_is_as_near_the_model_as_the_manual_says(renewable, most_error, monkeypatch):
    random = np.random.default_rng(5)
    age = random.integers(400, 700, 60)
    duration = random.integers(0, 14, 60) ** 2 + random.integers(0, 12, 60)
    term = np.minimum(random.integers(24, 200, 60), 780 - age)
    anniversary = 12 - duration % 12
    row = {"disability": 12_000.0, "death": 30_000.0, "waived_premium": 600.0}
    book = contracts(*[row] * 60).assign(age=age, duration=duration, months=anniversary if renewable else term)
    book = book.assign(claim_months=780 - age if renewable else term, anniversary=anniversary, months_paid=anniversary)
    book["price_age"] = (age - duration % 12) // 12
    terms = Valuation(premium_follows="age", premium_by_age={20: 1, 70: 7}, premium_frequency=1, cover_growth=0.02)
    bulk = valuer(Basis.of([SELECT], terms, 380), CURVE)

    exact, _ = bulk.contracts(book)
    monkeypatch.setattr(valuation_cases, "nodes_of", grid.grid_nodes)
    totals, each = bulk.contracts(book)
    errors, benefits = np.zeros((2, len(book)))
    for number in range(len(book)):
        columns = columns_of(book.iloc[[number]])
        flows = contract_cash_flows(policy_of(columns), life_of(columns, None), bulk.basis, CURVE)
        errors[number] = each.value[number] - best_estimate(flows)
        benefits[number] = best_estimate([flow for flow in flows if flow.payment.module])
    assert 1e-5 < np.abs(errors / benefits).max() < most_error
    assert abs(errors.sum()) < 0.001 * benefits.sum()
    assert totals.best_estimate(CURVE).amount.sum() == pytest.approx(each.value.sum())
    assert totals.losses == pytest.approx(exact.losses, rel=0.01, abs=0.001 * benefits.sum())


def test_the_grid_serves_only_where_it_spares_states():
    age, duration = np.divmod(np.arange(40 * 180), 180)
    book = (
        contracts({"months": 120, "disability": 1000.0})
        .iloc[np.zeros(len(age), int)]
        .assign(age=400 + age, duration=duration)
    )
    nodes = grid.nodes_of(columns_of(book), 180)
    assert len(set(zip(nodes.age, nodes.duration, strict=True))) == 5 * 16
    assert np.bincount(nodes.contract, nodes.weight * nodes.age) == pytest.approx(book.age)
    assert np.bincount(nodes.contract, nodes.weight * nodes.duration) == pytest.approx(book.duration)
    assert (grid.nodes_of(columns_of(book[:900]), 180).weight == 1).all()
    assert (grid.nodes_of(columns_of(book), 24).weight == 1).all()
    assert (grid.nodes_of(columns_of(book.assign(disability=0.0)), 180).weight == 1).all()


@settings(max_examples=20)
@given(TERMS, st.lists(st.tuples(CONTRACT, CLAIM), min_size=1, max_size=2), st.sampled_from([1, 60_000]))
def test_contracts_in_bulk_have_the_models_values_cash_flows_and_charges(terms, rows, batch_size):
    rows = [*rows, (rows[0][0] | {"anniversary": 7, "months_paid": 1}, rows[0][1])]  # one life with two calendars
    book = contracts(*(as_contract(contract, number) for number, (contract, _) in enumerate(rows)))
    in_claim = claims(*(as_claim(claim, contract) for contract, claim in rows))
    bulk = valuer(Basis.of(CLASSES, terms, 360), CURVE)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batches, "_MOST_CELLS", batch_size)
        totals, each = bulk.contracts(book, in_claim)

    charges, flows, all_sizes = defaultdict(float), defaultdict(lambda: np.zeros(362)), 0.0
    for number in range(len(book)):
        row, basis = alone(book, number, terms)
        life = life_of(row, alone(in_claim, number, terms)[0] if row["in_claim"] else None)
        best = contract_cash_flows(policy_of(row), life, basis, CURVE)
        before = by_module(best, best, row["disability"].any())
        benefits = best_estimate([flow for flow in best if flow.payment.module])
        assert each.value[number] == pytest.approx(best_estimate(best), abs=TOLERANCE * benefits + 1e-6)
        # The benefits' values divide the other payments between the modules, so their error reaches those too.
        size = benefits + abs(best_estimate([flow for flow in best if not flow.payment.module]))
        for module in CoverModule:
            assert each[module.value][number] == pytest.approx(before[module], abs=TOLERANCE * size + 1e-6)
        for shock in shocks(basis, bulk.calibration):
            after = by_module(
                contract_cash_flows(policy_of(row), life, shock.basis, CURVE), best, row["disability"].any()
            )
            charges[shock.sub_module, shock.scenario] += shock.loss(after[shock.module] - before[shock.module])
        add_flows(flows, best)
        all_sizes += size
    assert_same_totals(totals, charges, flows, all_sizes)


@settings(max_examples=20)
@given(TERMS, st.lists(st.tuples(CONTRACT, CLAIM), min_size=2, max_size=4), st.sampled_from([1, 60_000]))
def test_claims_in_bulk_have_the_models_values_cash_flows_and_charges(terms, rows, batch_size):
    book = claims(*(as_claim(claim, contract) for contract, claim in rows))
    bulk = valuer(Basis.of(CLASSES, terms, 360), CURVE)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batches, "_MOST_CELLS", batch_size)
        totals, values = bulk.claims(book)

    charges, flows = defaultdict(float), defaultdict(lambda: np.zeros(362))
    for number, value in enumerate(values):
        row, basis = alone(book, number, terms)
        best = claim_cash_flows(policy_of(row), open_claims_of(row), basis, CURVE)
        assert value == pytest.approx(best_estimate(best), rel=TOLERANCE, abs=1e-6)
        for shock in (shock for shock in shocks(basis, bulk.calibration) if shock.strikes_claims):
            after = best_estimate(claim_cash_flows(policy_of(row), open_claims_of(row), shock.basis, CURVE))
            charges[shock.sub_module, shock.scenario] += shock.loss(after - best_estimate(best))
        add_flows(flows, best)
    assert_same_totals(totals, charges, flows, values.sum())
