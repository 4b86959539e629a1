import pytest

from orsaflow.store.runs import open_tables
from orsaflow.subjects.quality import sections

from harness import run_stages, write_study

# A yearly amount of 36,525 accrues at 100 a day.
INPUTS = {
    "individuals": """birth_date,start_date,exit_date,exit_reason,maturity_date,\
annual_premium,death_benefit,survival_benefit,loan_rate
1980-01-01,2020-01-01,,,,36525,,,
1980-01-02,2025-12-22,,,,36525,,,
1980-01-03,2020-01-01,2025-01-20,died,,36525,5000,,
1980-01-04,2020-01-01,2024-12-31,died,,36525,7000,,
1980-01-05,2021-01-01,2025-01-01,died,2028-12-31,0,10000,,0.1
1980-01-06,2020-01-01,2025-12-30,matured,2025-12-30,0,,900,
""",
    "claims": """birth_date,start_date,entry_date,end_date,outcome,annual_benefit
1980-01-01,2023-01-01,2023-04-01,,,36525
1980-01-02,2025-01-01,2025-04-01,2025-04-30,recovered,36525
1980-01-03,2025-12-01,2026-03-01,,,36525
""",
    "medical_policies": "age,annual_premium,policies\n40,365.25,10\n",
}
LOAN = 10_000 * (1 - 1.1**-4) / (1 - 1.1**-8)  # half-way through eight years


def reconciled(folder, inputs=INPUTS, position=None, **ledger):
    study = write_study(folder, inputs, ledger=ledger, position=position or {})
    ran = run_stages(study, folder.parent / "ledger-store", "ledger")
    return ran, ran.table("ledger_reconciliation").set_index(["item", "part"])


def test_the_years_amounts_are_those_worked_by_hand(tmp_path):
    ran, rows = reconciled(tmp_path, position={"assets": 1e6}, premiums=43_000, claims_paid=51_000, assets=1e6)
    assert rows.inputs["premiums"].to_dict() == {"total": 43_150, "contracts": 100 * (365 + 10 + 20), "medical": 3650}
    paid = {"disability": 100 * (365 + 30), "death": 5000 + LOAN, "survival": 900}
    assert rows.inputs["claims_paid"].to_dict() == pytest.approx(paid | {"total": sum(paid.values())}, abs=0.01)
    assert rows.agrees.dropna().tolist() == [True] * 3
    assert "ledger" not in ran.notes()


def test_a_gap_is_a_warning_with_its_size_and_a_part_can_be_reconciled_alone(tmp_path):
    stated = {"premiums": {"pmi": 5}, "claims_paid": {"disability": 11_500}, "assets": 1_010_000}
    ran, rows = reconciled(tmp_path, position={"assets": 1e6}, months=3, **stated)
    assert rows.gap.dropna().to_dict() == {("claims_paid", "disability"): 9200 - 11_500, ("assets", "total"): -10_000}
    assert "of 9,200, which is 2,300 (20.0%) less than the ledger's 11,500" in ran.notes()
    assert "(private medical insurance) could not be reconciled" in ran.notes()
    assert sorted(ran.table("notes").query("stage == 'ledger'").cost.dropna()) == [2300, 10_000]
    with open_tables(ran.store, ran.run) as tables:
        assert sections.ledger.blocks(tables)[0].text == "The data do not support 3 of the ledger's 3 totals."


def test_a_total_that_no_input_gives_is_not_taken_as_zero(tmp_path):
    ran, rows = reconciled(tmp_path, {"claims": "birth_date,start_date\n1980-01-01,2025-01-01\n"}, claims_paid=0)
    assert rows.inputs.isna().all() and rows.agrees.isna().all()
    assert "could not be reconciled" in ran.notes()


def test_model_points_count_for_all_their_contracts_and_the_list_of_assets_is_summed(tmp_path):
    inputs = {
        "individuals": "birth_date,start_date,annual_premium,count\n1980-01-01,2020-01-01,365.25,7\n",
        "assets": "asset_id,kind,market_value\nA,cash,600\nB,cash,400\n",
    }
    _, rows = reconciled(tmp_path, inputs, position={"assets": 5}, premiums=7 * 365, assets=1000)
    assert rows.gap.dropna().tolist() == [0, 0]


def test_pmi_accounts_are_spread_over_their_years(tmp_path):
    accounts = "year,business,premium,claims,expenses,lives\n2024,group,999,999,1,1\n2025,group,3650,730,1,1\n"
    _, rows = reconciled(tmp_path, {"pmi_accounts": accounts}, months=3, premiums=3650 / 4, claims_paid=730 / 4)
    assert rows.gap.dropna().tolist() == pytest.approx([0, 0], abs=1e-9)
