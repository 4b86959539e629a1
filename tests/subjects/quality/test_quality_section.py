from orsaflow.document.blocks import Chart, Finding, Limit, Table
from orsaflow.store.runs import open_tables
from orsaflow.subjects.quality import sections as quality

from harness import run_stages, write_study


def blocks(ran, section):
    with open_tables(ran.store, ran.run) as tables:
        written = section.blocks(tables)
    return {kind: [block for block in written if type(block) is kind] for kind in (Chart, Finding, Limit, Table)}


def test_the_sample_shows_its_planted_rows_and_bases_that_agree(run_sample):
    ran = run_sample("reconcile")
    inputs, across = blocks(ran, quality.inputs), blocks(ran, quality.reconciliation)
    assert "10 were quarantined. The largest share of any input was 0.01% (Claims)." in inputs[Finding][0].text
    assert [row[-1] for row in inputs[Table][1].rows] == ["Quarantined"] * 10 + ["Left out"]
    assert (len(inputs[Limit]), len(across[Finding]), len(across[Chart])) == (1, 0, 1)


def test_an_empty_base_and_a_disagreement_are_findings(tmp_path):
    bases = {"claims": "birth_date,start_date\n", "classes": "age,year,exposure\n40,2024,5000\n40,2025,5000\n"}
    ran = run_stages(write_study(tmp_path, bases), tmp_path / "store", "reconcile")
    inputs, across = blocks(ran, quality.inputs), blocks(ran, quality.reconciliation)
    assert "none was quarantined. No row is left in the claims." in inputs[Finding][0].text
    assert "do not fully agree" in across[Finding][0].text
    assert "Warning for 2024, 2025" in [row[-1] for row in across[Table][0].rows]
    assert not inputs[Limit] and not across[Chart]
