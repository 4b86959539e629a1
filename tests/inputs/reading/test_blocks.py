"""An input may be a list of blocks, each read with its own settings."""

from datetime import date

import pytest

from orsaflow.core.errors import InputError
from orsaflow.study.load import load_study

from file_cases import write_xlsx
from harness import run_stages

MEMBERS = """\
NUM;NAIS;EFFET;SEXE;PAYS
A1;13/01/1980;01/02/2020;1;FR
A2;14/01/1981;01/02/2020;2;BE
A3;15/01/1982;01/02/2020;2;LU
"""
LOANS = "Extract\nbirth_date,start_date,sex,instalment\n1970-01-01,2021-03-04,k,100.5\n1971-01-01,2021-03-04,m,200\n"
STUDY = """\
valuation_date: 2025-12-31
inputs:
  individuals:
    - file: members.csv
      columns: {contract_id: NUM, birth_date: NAIS, start_date: EFFET}
      defaults: {segment: group, disability_benefit: 9000}
      where: {PAYS: [FR, BE]}
    - file: loans.csv
      values: {sex: {k: female}}
      formulas: {disability_benefit: instalment * 12}
      defaults: {segment: loans}
"""


def study_of(folder, text=STUDY, **files):
    for name, content in ({"members": MEMBERS, "loans": LOANS} | files).items():
        (folder / f"{name}.csv").write_text(content)
    (folder / "study.yaml").write_text(text)
    return folder / "study.yaml"


def validated(study, name="individuals", **options):
    return run_stages(study, study.parent / "orsa", f"validate_{name}", **options)


def test_each_block_has_its_own_mapping_codes_defaults_and_filter(tmp_path):
    ran = validated(study_of(tmp_path))
    assert ran.table("individuals")[["file", "line", "sex", "segment", "disability_benefit"]].to_numpy().tolist() == [
        ["members.csv", 2, "male", "group", 9000],
        ["members.csv", 3, "female", "group", 9000],
        ["loans.csv", 3, "female", "loans", 1206],
        ["loans.csv", 4, "male", "loans", 2400],
    ]
    assert [path.rpartition("/")[2] for path in ran.run.stages["ingest_individuals"].files] == [
        "members.csv",
        "loans.csv",
    ]


def test_a_changed_file_or_block_is_read_again(tmp_path):
    assert validated(study_of(tmp_path)).states()["ingest_individuals"] == "computed"
    assert validated(study_of(tmp_path)).states()["ingest_individuals"] == "reused"
    changed = validated(
        study_of(tmp_path, loans=LOANS.replace("200", "300")), overrides=["inputs.individuals.0.where.PAYS=LU"]
    )
    assert changed.table("individuals").disability_benefit.tolist() == [9000, 1206, 3600]


def test_a_bad_row_is_named_by_its_own_file_and_line(tmp_path):
    ran = validated(study_of(tmp_path, loans=LOANS.replace("1971", "2022")), may_fail=True)
    assert "loans.csv, line 4" in ran.run.error


def test_the_problems_of_all_blocks_come_at_once_and_their_remedies_can_be_appended(tmp_path):
    members = (
        MEMBERS.replace("PAYS", "PAYS;Capital décès (k€)")
        .replace("R\n", "R;5\n")
        .replace("E\n", "E;6\n")
        .replace("U\n", "U;7\n")
    )
    study = study_of(
        tmp_path,
        members=members,
        loans=LOANS.replace("instalment", "instalment,Taux du prêt (%)").replace(".5", ".5,2").replace("200", "200,3"),
    )
    error = validated(study, may_fail=True).run.error
    remedies = [line for line in error.splitlines() if line.startswith(("inputs.individuals.", "    "))]
    study.write_text(STUDY + "\n".join(remedies))
    rows = validated(study).table("individuals")
    assert rows.death_benefit[:2].tolist() + rows.loan_rate[2:].tolist() == [5000, 6000, 0.02, 0.03]


def test_sheets_of_one_workbook(tmp_path):
    spells = [
        ["birth_date", "start_date", "end_date", "outcome"],
        [date(1980, 1, 1), date(2020, 1, 1), date(2020, 5, 1), "recovered"],
    ]
    write_xlsx(
        tmp_path / "b.xlsx", {"Spells": spells, "Deaths": [["born", "Died on"], [date(1970, 1, 1), date(2021, 1, 1)]]}
    )
    text = """{valuation_date: 2025-12-31, inputs: {claims: [{file: b.xlsx, sheet: Spells},
        {file: b.xlsx, sheet: Deaths, columns: {start_date: Died on}, defaults: {cover: death}}]}}"""
    ran = validated(study_of(tmp_path, text), "claims")
    assert ran.table("claims")[["file", "cover"]].to_numpy().tolist() == [
        ["b.xlsx[Spells]", "disability"],
        ["b.xlsx[Deaths]", "death"],
    ]
    assert "not read" not in ran.notes()


def test_files_of_one_name_are_told_apart_and_a_line_is_not_read_twice(tmp_path):
    for folder, year in {"north": 2024, "south": 2025}.items():
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "a.csv").write_text(f"age,year,exposure\n40,{year},1\n")
    study = study_of(tmp_path, "valuation_date: 2025-12-31\ninputs: {classes: [north/a.csv, south/a.csv]}")
    assert validated(study, "classes").table("classes").file.tolist() == ["north/a.csv", "south/a.csv"]
    twice = validated(study, "classes", overrides=["inputs.classes.1=*/a.csv"], may_fail=True)
    assert "north/a.csv: line 2 is read by both inputs.classes.0 and inputs.classes.1" in twice.run.error


def test_a_block_without_a_segment_or_without_a_row_is_warned_of(tmp_path):
    text = STUDY.replace("      defaults: {segment: loans}\n", "").replace("[FR, BE]", "France")
    notes = validated(study_of(tmp_path, text)).notes()
    assert "loans.csv: it has no segment, unlike the input's other blocks" in notes
    assert "members.csv: no row has the values in inputs.individuals.0.where" in notes


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (
            "{disability_benefit: inst",
            "{disability_benfit: inst",
            "line 10: inputs.individuals.1.formulas.disability_benfit",
        ),
        ("      values:", "      value:", "line 9: inputs.individuals.1.value: unknown key; did you mean values?"),
        ("- file: loans.csv\n      values", "- values", "line 8: inputs.individuals.1.file: it is required"),
    ],
)
def test_a_fault_in_a_block_is_named_by_its_line(tmp_path, old, new, said):
    with pytest.raises(InputError) as caught:
        load_study(study_of(tmp_path, STUDY.replace(old, new)))
    assert said in str(caught.value)
    assert "problems" not in str(caught.value)


def test_blocks_of_one_name_join_unless_they_give_a_setting_two_values(tmp_path):
    start = "valuation_date: 2025-12-31\nvaluation: {indexation: 0.01}\ninputs:\n  claims: a.csv\n"
    pasted = "inputs.claims:\n    ignore: [A]\n    ignore: [B]\nvaluation:\n  cover_end_age: 62\npmi.horizon: 3\n"
    study = load_study(study_of(tmp_path, start + pasted))
    assert (study.inputs["claims"].file, study.inputs["claims"].ignore) == ("a.csv", ["A", "B"])
    assert (study.valuation.indexation, study.valuation.cover_end_age, study.pmi.horizon) == (0.01, 62, 3)
    with pytest.raises(InputError, match=r"line 5: valuation\.indexation: it is also given on line 2"):
        load_study(study_of(tmp_path, start + "valuation.indexation: 0.02\n"))


def test_filters_that_overlap_are_refused_whatever_their_defaults(tmp_path):
    block = "{{file: members.csv, columns: {{contract_id: NUM, birth_date: NAIS, start_date: EFFET}}, {}}}"
    first = block.format("where: {PAYS: [FR, BE]}, defaults: {segment: x}")
    second = block.format("where: {PAYS: [BE, LU]}, defaults: {segment: y}")
    study = study_of(tmp_path, f"valuation_date: 2025-12-31\ninputs: {{individuals: [{first}, {second}]}}")
    assert "members.csv: line 3 is read by both" in validated(study, may_fail=True).run.error


def test_a_block_whose_amounts_are_not_read_is_a_question(tmp_path):
    text = "valuation_date: 2025-12-31\ninputs: {claims: [a.csv, b.csv]}"
    rows = "birth_date,start_date,{}\n1980-01-01,2020-01-01,9000\n"
    study = study_of(tmp_path, text, a=rows.format("annual_benefit"), b=rows.format("Importe"))
    assert (
        "column Importe is not used, and nothing gives annual_benefit"
        in validated(study, "claims", may_fail=True).run.error
    )
