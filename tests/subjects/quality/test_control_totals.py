import pytest
import yaml

from orsaflow.store.runs import open_tables
from orsaflow.subjects.quality import sections

from harness import run_stages, write_study

HEADER = "cover,birth_date,start_date,annual_benefit\n"
# The second is quarantined, and the third is after the valuation date. They were read all the same.
CLAIMS = HEADER + "disability,1980-01-01,2025-01-01,1000.10\ndisability,1981-01-01,2025-01-01,-200\n"
CLAIMS += "disability,1982-01-01,2026-01-01,4000.25\n"


def checked(folder, totals, claims=CLAIMS, overrides=()):
    study = write_study(folder, {"claims": claims}, ledger={"inputs": {"claims": totals}}, quality={"tolerance": 1})
    return run_stages(study, folder / "store", "control_totals", "claim_exposure", overrides=overrides, may_fail=True)


@pytest.mark.parametrize("total", [4800.35, 4800, 4800.36])
def test_totals_of_all_the_rows_read_agree_within_rounding(tmp_path, total):
    ran = checked(tmp_path, {"rows": 3, "annual_benefit": total})
    assert not ran.run.error
    assert ran.table("control_totals").set_index("item").found.to_dict() == {"rows": 3, "annual_benefit": 4800.35}
    with open_tables(ran.store, ran.run, "control_totals") as tables:
        assert "agrees with 2 of the 2 control totals" in sections.control_totals.blocks(tables)[0].text


@pytest.mark.parametrize(
    ("totals", "said"),
    [
        ({"rows": 4}, "claims.rows is 4, but 3 was read from claims.csv: 1 less. Look for a file or sheet that is"),
        ({"rows": 2}, "1 more. Look for a row of totals"),
        ({"annual_benefit": 4801}, "is 4,801.00, but 4,800.35 was read from claims.csv: 0.65 less"),
        ({"annual_benefit": 4800.45}, "0.10 less"),
        ({"amount_due": 50}, "No cell of amount_due was read"),
        ({"benefit": 50}, "ledger.inputs.claims.benefit: this is not one of our columns of amounts"),
        ({"birth_date": 50}, "Choose from rows, annual_benefit"),
        ({"rows": 1.234}, "not a number of rows"),
    ],
)
def test_a_gap_or_an_unknown_name_stops_the_run_before_any_figure(tmp_path, totals, said):
    ran = checked(tmp_path, totals)
    assert ran.run.bad_input
    assert said in ran.run.error
    assert ran.states()["claim_exposure"] == "blocked"


def test_the_remedy_for_another_unit_works(tmp_path):
    totals = {"annual_benefit": 57_604.2}
    assert "`scale.annual_benefit` in the file's block of inputs.claims by 12;" in checked(tmp_path, totals).run.error
    assert not checked(tmp_path, totals, overrides=["inputs.claims.scale.annual_benefit=12"]).run.error


def test_one_persons_amount_is_not_shown(tmp_path):
    error = checked(tmp_path, {"annual_benefit": 5}, HEADER + "disability,1980-01-01,2025-01-01,7321\n").run.error
    assert "the only such amount in claims.csv is another" in error
    assert "321" not in error and "316" not in error


def test_the_totals_of_several_blocks_come_from_the_quarters_file_and_recompute_nothing_else(tmp_path):
    study = write_study(tmp_path, {"claims": CLAIMS}, ledger="ledger-{year}Q{quarter}.yaml", quality={"tolerance": 1})
    (tmp_path / "more.csv").write_text(HEADER + "disability,1983-01-01,2025-01-01,1\n")
    settings = yaml.safe_load(study.read_text())
    study.write_text(yaml.safe_dump(settings | {"inputs": {"claims": [{"file": "claims.csv"}, {"file": "more.csv"}]}}))

    def run_with(rows):
        (tmp_path / "ledger-2025Q4.yaml").write_text(f"inputs:\n  claims:\n    rows: {rows}\n")
        return run_stages(study, tmp_path / "store", "control_totals", "claim_exposure", may_fail=True)

    assert not run_with(4).run.error
    assert "4 was read from claims.csv (3 rows) and more.csv (1 row)" in run_with(3).run.error
    assert "computed" not in run_with(4).states().values()
