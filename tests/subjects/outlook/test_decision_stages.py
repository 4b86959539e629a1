"""Decisions on contracts and medical policies, from the study file to the tables, against studies that state them."""

from dataclasses import replace

import aged_book
import numpy as np
import pytest
from aged_book import CLAIMS, CONTRACTS, MEDICAL, NEW_BUSINESS, OPENING_ASSETS
from pytest import approx

from orsaflow.report.sections.alternatives import side_by_side
from orsaflow.store.runs import open_tables

from harness import run_stages, write_study

pytestmark = pytest.mark.integration
STRESS = {"incidence": 0.2, "lapse": -0.1, "medical_claims": 0.05}
SALES = {"all": -0.5, "loans": [1, -1]}
FIGURES = ["assets", "best_estimate", "risk_margin", "own_funds", "scr"]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("decisions")

    def run(*stages, price=1.0, stresses=None, plan=None, may_fail=False, **settings):
        contracts = [replace(each, premium=price * each.premium) for each in CONTRACTS]
        medical = [replace(each, premium=price * each.premium) for each in MEDICAL]
        stated = aged_book.settings(0) | settings
        stated["stresses"] = {"defaults": False, "reverse": False, "scenarios": stresses or {}}
        stated["plan"] |= plan or {}
        study = write_study(folder / "study", aged_book.inputs(0, contracts, CLAIMS, medical, OPENING_ASSETS), **stated)
        aged_book.curve(0).to_csv(study.parent / "curve.csv", index=False)
        return run_stages(study, folder / "store", *stages, may_fail=may_fail)

    return run


@pytest.fixture(scope="module")
def decided(run):
    stresses = {
        "bad": STRESS,
        "repriced": STRESS | {"price": 0.05},
        "later": STRESS | {"price": [0, 0.05]},
        "sales": STRESS | {"new_business": SALES},
        "leaving": {"renewals": {"group": [-0.2, -0.5], "income": -1}, "new_business": -1},
    }
    actions = {"reprice": {"trigger": 10, "delay": 1, "price": 0.05}}
    alternatives = {"higher_prices": {"price": 0.05}}
    return run("alternatives", "position", stresses=stresses, actions=actions, alternatives=alternatives)


def years(ran, scenario, table="projection"):
    return ran.table(table).query("scenario == @scenario").sort_values("year")[FIGURES].to_numpy()


def run_offs(ran, *risks, without=()):
    """The planned cohorts under the one scenario that has these words in its changes."""
    rows = ran.table("run_offs").query("bound > 0 and shift == 0")
    (name,) = (
        name
        for name in rows.changes.unique()
        if all(risk in name for risk in risks) and not any(risk in name for risk in without)
    )
    keys = ["business", "treaty", "written", "bound", "item", "name"]
    return rows[rows.changes == name].fillna({"treaty": ""}).set_index(keys).amounts.sort_index()


def test_a_rise_gives_the_renewals_and_sales_of_a_book_whose_premiums_are_all_higher(run, decided):
    """Every cash flow, loss and volume, gross and ceded, under a stress."""
    expected = run_offs(run("revaluations", price=1.05, stresses={"bad": STRESS}), "incidence")
    found = run_offs(decided, '"price", [0.05]')
    assert list(found.index) == list(expected.index)
    assert {(business, bool(written)) for business, _, written, *_ in found.index} == {
        ("contracts", False),
        ("contracts", True),
        ("medical", True),
    }
    for key, amounts in expected.items():
        assert found[key] == approx(amounts, rel=1e-6, abs=1e-3), key
    assert years(decided, "repriced")[0] == approx(years(decided, "bad")[0])


@pytest.mark.integration
def test_new_business_by_segment_is_the_plan_with_those_multiples(run, decided):
    multiples = {"all": [0.5 * each for each in NEW_BUSINESS], "loans": [2 * NEW_BUSINESS[0], 0]}
    stated = run("stressed_plans", stresses={"bad": STRESS}, plan={"new_business": multiples})
    assert years(decided, "sales") == approx(years(stated, "bad"))


def test_each_renewal_of_the_contracts_in_force_has_what_the_earlier_ones_left(decided):
    planned = run_offs(decided, "[]")
    found = run_offs(decided, "renewals")
    for year, left in enumerate([0.8, 0.4, 0.2], 1):
        key = ("contracts", "", 0, year, "flow", "premium")
        assert found[key] == approx(left * np.asarray(planned[key]))
    assert not np.any(found["medical", "", 1, 1, "flow", "premium"])


def test_an_action_that_reprices_after_a_year_is_the_scenario_that_does(decided):
    assert years(decided, "bad", "managed_projection") == approx(years(decided, "later"))
    assert years(decided, "later")[:2] == approx(years(decided, "bad")[:2])
    assert years(decided, "later")[3, 3] > years(decided, "bad")[3, 3] + 1e5


def test_the_run_says_what_a_decision_cannot_reach(decided):
    guaranteed = sum(
        each.count * each.premium for each in (*CONTRACTS, *MEDICAL) if getattr(each, "segment", "") != "group"
    )
    row = decided.table("alternatives").set_index("alternative").loc["higher_prices"]
    assert row.guaranteed_premiums == approx(guaranteed)
    assert "In the action reprice, the change in prices does not reach" in decided.notes()
    assert "In the stress leaving, renewals has no effect on income" in decided.notes()
    assert decided.table("scenarios").set_index("scenario").kind["leaving"] == "decision"


def test_the_alternatives_stand_beside_the_plan_and_the_stress_that_is_worst_for_each(decided):
    rows = decided.table("alternatives").set_index("alternative")
    lowest = decided.table("projection").groupby("scenario").ratio.min()
    assert years(decided, "base", "alternative_projection") == approx(years(decided, "base"))
    assert rows.stressed_ratio["base"] == lowest.drop(["base", "leaving"]).min()
    assert rows.profit["higher_prices"] > rows.profit["base"]
    assert rows.stressed_ratio["higher_prices"] >= rows.stressed_ratio["base"] - 1e-9

    with open_tables(decided.store, decided.run, "alternatives", "alternative_projection", "position", "scr") as tables:
        words, table, _ = side_by_side.blocks(tables)
    assert "guaranteed premiums" in words.text
    assert [row[0] for row in table.rows] == ["The plan", "Higher prices"]
    assert table.headings[-1] == "Worst stress"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"actions": {"a": {"trigger": 1, "price": {"grop": 0.1}}}}, "actions.a.price: nothing here is named 'grop'"),
        ({"stresses": {"a": {"trade": {"sell": "equity", "buy": "cash", "share": 1}}}}, "holds no equity. Choose"),
        ({"stresses": {"a": {"trade": {"sell": "cash", "buy": "equity", "amount": 6e7}}}}, "holds only 50.0 million"),
    ],
)
def test_a_name_or_a_trade_that_the_inputs_do_not_allow_is_refused(run, settings, message):
    ran = run("scenario_names", may_fail=True, **settings)
    assert ran.run.bad_input
    assert message in ran.run.error


def test_so_is_an_alternative(run):
    ran = run("alternatives", alternatives={"a": {"renewals": {"grop": -1}}}, may_fail=True)
    assert ran.run.bad_input
    assert "alternatives.a.renewals: nothing here is named 'grop'. Choose among group" in ran.run.error
