"""`init --from` drafts one study for the exports of several systems, whose answers run each quarter as they are."""

import re
import subprocess
import sys
from datetime import date

import pytest
import yaml
from typer.testing import CliRunner

from orsaflow.cli import app

from file_cases import answered_study, write_xlsx
from harness import outside, run_stages

ACCOUNTS = "Exercice;Branche;Cotisations acquises (k€);Charge de prestations (k€);Frais (k€);Personnes protégées\n"
MUTUAL = """
products:
  IND: {renewal_date: 01-01}
  COLL: {renewal_date: 01-01}
  PC-CAD: &collective {deferred_days: 90, cover_end_age: 62, boundary: renewal, renewal_date: 01-01, notice_days: 61}
  PC-NCA: {<<: *collective, deferred_days: 30}
  EMP: {deferred_days: 90, cover_end_age: 65, premium_waiver: false}
valuation: {incapacity_months: 36, benefit_after_transfer: 0.905}
position: {other_liabilities: 14000000, tier2: 5000000, deferred_tax_liability: 2500000}
"""


def drafted(folder, *files):
    done = CliRunner().invoke(app, ["init", str(folder), "--from", *map(str, files)])
    assert done.exception is None
    return folder / "study.yaml", done.stderr


def write_exports(folder, day, instalment):
    folder.mkdir()
    members = "".join(f"A{n};GROUP;13/01/198{n};14/02/2020;9000\n" for n in range(3))
    (folder / f"members_{day}.csv").write_text(f"contract_id;product;dob;date d'effet;rente annuelle\n{members}")
    loans = f"E1,1970-01-13,2021-02-14,200000,100,{instalment}\nE2,1971-01-13,2021-02-14,200000,50,{instalment}\n"
    (folder / f"loans_{day}.csv").write_text(f"contract_id,born,start,initial loan,Quotité (%),Mensualité\n{loans}")
    born, onset = date(1970, 1, 13), date(2024, 5, 14)
    sheets = {
        "Arrêts": [["born", "onset", "product", "status", "annual benefit"], [born, onset, "LOANS", "open", 9000]],
        "Invalidité": [["Date de naissance", "Date de survenance", "Rente annuelle"], [born, onset, 5000]],
    }
    write_xlsx(folder / f"sinistres_{day}.xlsx", sheets)
    (folder / "a.csv").write_text(f"{ACCOUNTS}2024;IND;100;80;10;900\n2025;IND;110;85;11;950\n")
    (folder / "b.csv").write_text(f"{ACCOUNTS}2098;IND;120;90;12;990\n2099;IND;130;95;13;999\n")


def test_one_draft_serves_both_quarters(tmp_path):
    write_exports(tmp_path / "2025Q4", "20251231", 1000)
    write_exports(tmp_path / "2026Q1", "20260331", 1100)
    study, said = drafted(tmp_path / "study", *(tmp_path / "2025Q4").iterdir())
    inputs = yaml.safe_load(study.read_text("utf-8"))["inputs"]
    assert "left out" not in said
    assert (inputs["pmi_accounts"]["file"], inputs["pmi_plan"]["file"]) == (
        "../{year}Q{quarter}/a.csv",
        "../{year}Q{quarter}/b.csv",
    )
    assert (inputs["claims"]["sheet"], inputs["annuities"]["sheet"]) == ("Arrêts", "Invalidité")
    assert run_stages(study, tmp_path / "orsa", "validate_individuals", may_fail=True).run.error
    answered_study(study)
    for day, benefit in {"2025-12-31": 6000, "2026-03-31": 6600}.items():
        ran = run_stages(study, tmp_path / "orsa", "validate_individuals", overrides=[f"valuation_date={day}"])
        contracts = ran.table("individuals").set_index("contract_id")
        assert contracts.loc["E2", ["disability_benefit", "death_benefit", "segment"]].tolist() == [
            benefit,
            1e5,
            "LOANS",
        ]
        assert contracts.loc["A1", ["disability_benefit", "line"]].tolist() == [9000, 3]


def test_two_quarters_are_not_added_together(tmp_path):
    write_exports(tmp_path / "2025Q4", "20251231", 1000)
    write_exports(tmp_path / "2026Q1", "20260331", 1100)
    study, said = drafted(tmp_path / "study", *tmp_path.glob("*/members*"))
    settings = yaml.safe_load(study.read_text("utf-8"))
    assert "members_20251231.csv is taken for an earlier extract" in said
    assert settings["valuation_date"] == date(2026, 3, 31)
    assert settings["inputs"]["individuals"] == {"file": "../{year}Q{quarter}/members_{valuation_date}.csv"}


def test_medical_costs_are_no_exposure(tmp_path):
    rows = "age_from,sex,insured_years,cost_eur,cost_per_year\n20,M,500000,700000000,1400\n25,M,520000,780000000,1500\n"
    (tmp_path / "kosten.csv").write_text(rows)
    study, _ = drafted(tmp_path / "study", tmp_path / "kosten.csv")
    answered_study(study)
    basis = run_stages(study, tmp_path / "orsa", "ingest_medical_basis").table("medical_basis_read")
    assert (basis.cost.tolist(), basis.exposure.tolist()) == ([1400, 1500], [500_000, 520_000])


@pytest.mark.real
@pytest.mark.integration
def test_a_simulated_mutual_runs_from_its_ten_exports(tmp_path):
    tool, curve = outside("tools/french_mutual"), outside("real/EIOPA_RFR_20251231_Term_Structures.xlsx")
    subprocess.run([sys.executable, "-B", tool / "exports.py", tmp_path], check=True)
    truth = subprocess.run([sys.executable, "-B", tool / "provisions.py", tmp_path], check=True, capture_output=True)
    study, said = drafted(tmp_path / "study", *(tmp_path / "2025T4").iterdir(), curve)
    assert "left out" not in said
    answered_study(study)
    text = study.read_text("utf-8").replace("RET: OUR CODE", "RET: expired").replace("DEM: OUR CODE", "DEM: lapsed")
    study.write_text(text + MUTUAL, "utf-8")

    ran = run_stages(study, tmp_path / "orsa", "position")
    best_estimate = ran.table("best_estimate").set_index(["business", "kind"]).amount
    true_value = float(re.search(rb"total (\d+)", truth.stdout)[1])
    assert best_estimate["claims", "disability"] == pytest.approx(true_value, rel=0.06)
    later = run_stages(study, tmp_path / "orsa", "position", overrides=["valuation_date=2026-03-31", "curve=0.025"])
    for each, assets in ((ran, 140_045_808), (later, 147_391_975)):
        assert each.table("input_rows").rows_quarantined.sum() == 0
        assert each.table("holdings").market_value.sum() == pytest.approx(assets, abs=1)
        assert each.table("position").ratio.notna().all()


def test_two_dates_of_holdings_in_one_folder_are_not_added_together(tmp_path):
    for day, value in {"2025-09-30": 90, "2025-12-31": 100}.items():
        (tmp_path / f"holdings_{day}.csv").write_text(f"asset_id,kind,market_value\nE,equity_type_1,{value}\n")
    study, _ = drafted(tmp_path / "study", *tmp_path.glob("*.csv"))
    assert run_stages(study, tmp_path / "orsa", "validate_assets").table("assets").market_value.tolist() == [100]
    earlier, _ = drafted(tmp_path / "earlier", tmp_path / "holdings_2025-09-30.csv", "--valuation-date", "2025-09-30")
    assert "valuation_date: 2025-09-30\n" in earlier.read_text()
