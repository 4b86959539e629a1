"""From a French export to a study that runs: `check` drafts the mapping in one round, and `init --from` writes it."""

import random
from datetime import date, timedelta

import pytest
import yaml
from typer.testing import CliRunner

from orsaflow.cli import app
from orsaflow.core.errors import InputError
from orsaflow.core.resources import documents
from orsaflow.flows.dag import checking_dag, quarterly_dag
from orsaflow.study.load import load_study

from file_cases import answered, answered_study, pasted
from harness import run_stages, write_study

MAPPING = {
    "columns": {
        "birth_date": "DT_NAIS", "exit_date": "DT_RESIL", "exit_reason": "CD_MOTIF", "maturity_date": "DT_ECH",
        "annual_premium": "COT_MENS_TTC", "disability_benefit": "MT_IJ", "death_benefit": "CAP_DC",
        "loan_rate": "TX_PRET", "contract_id": "NUM_CTR",
    },
    "values": {"exit_reason": {"RES": "lapsed", "V0": "active"}},
    "scale": {"annual_premium": 12, "disability_benefit": 365.25, "loan_rate": 0.01},
}  # fmt: skip


def french_contracts():
    chance, lines = (
        random.Random(1),
        ["NUM_CTR;DT_NAIS;DT_EFFET;DT_ECH;DT_RESIL;CD_MOTIF;COT_MENS_TTC;MT_IJ;CAP_DC;TX_PRET"],
    )
    for number in range(40):
        birth, start = date(1970, 1, 13) + timedelta(chance.randrange(5000)), date(2025, 11, 1) - timedelta(50 * number)
        ending = f"{start + timedelta(40):%d/%m/%Y};RES" if number % 4 else ";V0"
        lines.append(f"C{number};{birth:%d/%m/%Y};{start:%d/%m/%Y};31/12/2040;{ending};25,50;40,00;100000;2,1")
    return "\n".join(lines) + "\n"


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def verdicts(output):
    return {
        label: line[len(label) :].split(None, 1)
        for label in documents("data")["results"]
        for line in output.splitlines()
        if line.startswith(f"{label}  ")
    }


def test_one_round_of_check_drafts_the_whole_mapping(tmp_path):
    study = write_study(tmp_path, {"individuals": french_contracts()}, curve=0.02)
    done = invoke("check", study, "--home", tmp_path / "orsa")
    assert isinstance(done.exception, InputError)
    assert answered(done.exception.aside) == MAPPING
    assert "disability_benefit" not in pasted(done.exception.aside)["columns"]
    assert verdicts(done.stdout)["Premiums of contracts"] == ["yes"]
    assert verdicts(done.stdout)["Claims in payment"] == ["no", "needs inputs.claims"]


def test_init_writes_that_draft_as_a_study(tmp_path):
    (tmp_path / "a.csv").write_text(french_contracts())
    for year in (2024, 2025):
        rows = f"13/01/1970;14/05/{year};;EC;40,5\n13/01/1971;14/05/{year};20/06/{year};REP;40,5\n"
        (tmp_path / f"b{year}.csv").write_text(f"DT_NAIS;DT_SURV;DT_FIN;ETAT;MT_IJ\n{rows}")
    (tmp_path / "c.csv").write_text("Tenor,Rate\n1Y,2%\n")
    (tmp_path / "d.csv").write_text("colour,size\nred,3\n")
    done = invoke("init", tmp_path / "q", "--from", *sorted(tmp_path.glob("*.csv")))
    assert "d.csv is left out" in done.stderr
    study = yaml.safe_load((tmp_path / "q" / "study.yaml").read_text("utf-8"))
    assert (study["valuation_date"], study["curve"]) == (date(2025, 12, 31), {"file": "../c.csv"})
    unanswered = run_stages(tmp_path / "q" / "study.yaml", tmp_path / "orsa", "ingest_individuals", may_fail=True)
    assert "column MT_IJ may be disability_benefit" in unanswered.run.error
    answered_study(tmp_path / "q" / "study.yaml")
    source = load_study(tmp_path / "q" / "study.yaml").inputs["individuals"]
    assert source.model_dump(exclude_defaults=True) == {"file": "../a.csv"} | MAPPING
    ran = run_stages(tmp_path / "q" / "study.yaml", tmp_path / "orsa", "ingest_claims", "validate_individuals")
    assert ran.table("claims_read").annual_benefit.tolist() == [40.5 * 365.25] * 4
    assert ran.table("individuals").exit_reason.isna().sum() == 10
    assert isinstance(invoke("init", tmp_path / "q", "--from", tmp_path / "a.csv").exception, InputError)


@pytest.mark.parametrize("options", [[], ["--quick"]])
def test_check_says_when_there_will_be_no_scr_and_why(tmp_path, options):
    study = write_study(tmp_path, {"individuals": "birth_date,start_date,XK7\n1975-12-31,2020-01-01,5\n"}, curve=0.02)
    done = invoke("check", study, "--home", tmp_path / "orsa", *options)
    assert done.stdout.endswith("and no SCR.\n")
    assert "no column gives annual_premium" in verdicts(done.stdout)["Premiums of contracts"][1]
    assert verdicts(done.stdout)["SCR"][0] == "no"


def test_check_leaves_out_nothing_but_the_report():
    stages = quarterly_dag().nodes
    assert {stages[name].stage.subject for name in stages.keys() - checking_dag().nodes.keys()} == {"report"}
    assert {name for result in documents("data")["results"].values() for name in result["stages"]} <= stages.keys()


def test_active_contracts_that_exit_on_the_extract_s_date_are_in_force(tmp_path):
    rows = "birth_date,start_date,exit_date,status\n1975-12-31,2020-01-01,2025-12-31,Active\n"
    study = write_study(tmp_path, {"individuals": rows + "1970-02-14,2020-03-01,2024-05-31,Lapsed\n"})
    kept = run_stages(study, tmp_path / "orsa", "validate_individuals").table("individuals")
    assert kept.exit_date.isna().tolist() == kept.exit_reason.isna().tolist() == [True, False]
