"""The insurer's own suites, on ten claims whose faults are known. Claim n is on line n + 2."""

import json
import logging

import pytest
import yaml
from typer.testing import CliRunner

from orsaflow.cli import app
from orsaflow.core.errors import InputError
from orsaflow.inputs.validation import gx
from orsaflow.store.runs import open_tables
from orsaflow.subjects.quality import sections

from harness import run_stages, write_study

CLAIMS = "claim_id,cover,birth_date,start_date,annual_benefit,sex\n" + "".join(
    f"{'ZWICKY' if n in (3, 8) else f'FR-{n}'},disability,19{61 + n}-03-17,2025-0{1 + n % 9}-15,{7321 + 1000 * n},"
    f"{'male' if n % 2 else 'female'}\n"
    for n in range(10)
)
CELLS = ("ZWICKY", "1961", "7321", "7,321", "16321", "16,321")
MEN = {"type": "comparison", "column": {"name": "sex"}, "operator": "==", "parameter": "male"}


def expect(kind, severity="warning", **kwargs):
    return {"type": f"expect_{kind}", "kwargs": kwargs, "severity": severity}


def query(sql):
    return {"type": "unexpected_rows_expectation", "kwargs": {"unexpected_rows_query": sql}, "severity": "warning"}


def study_with(folder, expectations, file="suite.json", **settings):
    quality = {"suites": {"claims": file}, "tolerance": 1}
    study = write_study(folder, {"claims": CLAIMS}, quality=quality, **settings)
    suite = {"name": "ours", "expectations": expectations}
    (folder / file).write_text(json.dumps(suite, indent=2) if file.endswith(".json") else yaml.safe_dump(suite))
    return study


def checked(folder, *expectations, file="suite.json"):
    return run_stages(study_with(folder, list(expectations), file), folder / "store", "own_suites", may_fail=True)


# An expectation, whether it passes, and the lines of its unexpected rows.
CASES = [
    (expect("column_values_to_match_regex", column="claim_id", regex=r"-\d"), False, [5, 10]),  # anywhere in the text
    (expect("column_values_to_not_match_regex", column="claim_id", regex="WICK"), False, [5, 10]),
    (expect("column_values_to_match_regex_list", column="claim_id", regex_list=["^F", "^Z"]), True, []),
    (expect("column_values_to_match_like_pattern", column="claim_id", like_pattern="FR-%"), False, [5, 10]),
    (expect("column_values_to_match_regex", column="claim_id", regex="^FR", mostly=0.8), True, [5, 10]),
    (expect("column_values_to_match_regex", column="claim_id", regex="^FR", mostly=0.81), False, [5, 10]),
    (expect("column_values_to_be_unique", column="claim_id"), False, [5, 10]),
    (expect("compound_columns_to_be_unique", column_list=["claim_id", "cover"]), False, [5, 10]),
    (expect("compound_columns_to_be_unique", column_list=["claim_id", "sex"]), True, []),
    (expect("column_values_to_be_between", column="annual_benefit", min_value=10_000), False, [2, 3, 4]),
    (expect("column_values_to_be_between", column="annual_benefit", min_value=10_000, row_condition=MEN), False, [3]),
    (
        expect(
            "column_values_to_be_between",
            column="annual_benefit",
            min_value=10_000,
            row_condition='col("sex") == "female"',
            condition_parser="great_expectations",
        ),
        False,
        [2, 4],
    ),
    (expect("column_values_to_be_between", column="birth_date", min_value="1962-03-17"), False, [2]),
    (expect("column_values_to_be_between", column="start_date", max_value={"$PARAMETER": "valuation_date"}), True, []),
    (expect("column_values_to_be_in_set", column="sex", value_set=["male", "other"]), False, [2, 4, 6, 8, 10]),
    (expect("column_values_to_not_be_in_set", column="claim_id", value_set=["ZWICKY"]), False, [5, 10]),
    (expect("column_values_to_not_be_null", column="sex"), True, []),
    (expect("column_value_lengths_to_equal", column="claim_id", value=4), False, [5, 10]),
    (expect("column_pair_values_a_to_be_greater_than_b", column_A="start_date", column_B="birth_date"), True, []),
    (expect("column_values_to_be_of_type", column="birth_date", type_="DATE"), True, []),
    (expect("column_values_to_be_in_type_list", column="annual_benefit", type_list=["VARCHAR"]), False, []),
    (expect("column_min_to_be_between", column="annual_benefit", min_value=8000), False, []),
    (expect("column_max_to_be_between", column="annual_benefit", max_value=8000), False, []),
    (expect("column_min_to_be_between", column="birth_date", min_value="1970-01-01"), False, []),
    (expect("column_sum_to_be_between", column="annual_benefit", min_value=118_210, max_value=118_210), True, []),
    (expect("column_median_to_be_between", column="annual_benefit", min_value=11_821, max_value=11_821), True, []),
    (expect("column_most_common_value_to_be_in_set", column="claim_id", value_set=["FR-1"]), False, []),
    (expect("column_distinct_values_to_be_in_set", column="claim_id", value_set=["FR-1"]), False, []),
    (expect("table_row_count_to_equal", value=11), False, []),
    (expect("column_to_exist", column="sex"), True, []),
    (expect("column_to_exist", column="end_date"), False, []),
    (expect("table_column_count_to_equal", value=6), True, []),
    (query("SELECT * FROM {batch} WHERE annual_benefit > 15000 ORDER BY annual_benefit DESC"), False, [10, 11]),
    (query("SELECT * FROM {batch} WHERE regexp_matches(claim_id, '[0-9]{{2}}')"), True, []),
]


@pytest.mark.parametrize("file", ["suite.json", "suite.yaml"])
def test_the_usual_expectations_find_their_rows_and_show_no_cell(tmp_path, file, caplog, capfd):
    caplog.set_level(logging.DEBUG)
    ran = checked(tmp_path, *(case[0] for case in CASES), file=file)
    assert not ran.run.error
    quality = ran.table("quality")
    for (stated, passes, lines), row in zip(CASES, quality.itertuples(), strict=True):
        places = f"claims.csv, line{'s' * (len(lines) > 1)} {', '.join(map(str, lines))}" if lines else None
        found = row.passed, row.rows_failed, row.first_lines if isinstance(row.first_lines, str) else None
        assert found == (passes, len(lines), places), stated
    assert len(ran.table("notes")) == sum(not passes for _, passes, _ in CASES)
    assert "it finds 10." in ran.notes()
    said = quality.to_csv() + ran.notes() + caplog.text + "".join(capfd.readouterr())
    assert [cell for cell in CELLS if cell in said] == []


def test_a_suite_that_great_expectations_saved_is_gated_by_its_severities(tmp_path):
    types = gx.load().expectations
    gx._context()
    suite = gx.load().ExpectationSuite(
        name="ours",
        expectations=[
            types.ExpectColumnValuesToBeUnique(column="claim_id", description="A claim appears once."),
            types.ExpectTableRowCountToEqual(value=11, severity="warning"),
            types.ExpectTableRowCountToEqual(value=12, severity="info"),
        ],
    )
    study = study_with(tmp_path, [])
    (tmp_path / "suite.json").write_text(json.dumps(suite.to_json_dict(), indent=2))
    ran = run_stages(study, tmp_path / "store", "own_suites", "claim_exposure", may_fail=True)
    assert ran.run.bad_input
    assert '"A claim appears once" (suite.json, line 5) is not met by 2 rows of the 10 tested' in ran.run.error
    assert "(claims.csv, lines 5, 10)" in ran.run.error
    assert ran.states()["claim_exposure"] == "blocked"
    assert ran.table("notes").query("stage == 'own_suites'").level.tolist() == ["warning", "info"]
    with pytest.raises(InputError, match="A claim appears once"):  # which the command gives as status 2
        CliRunner().invoke(app, ["check", str(study), "--quick", "--home", str(ran.store.home)], catch_exceptions=False)


def test_a_changed_suite_runs_again_and_nothing_else_does(tmp_path):
    stages = ("own_suites", "claim_exposure")
    run_stages(study_with(tmp_path, [expect("table_row_count_to_equal", value=10)]), tmp_path / "store", *stages)
    study = study_with(tmp_path, [expect("table_row_count_to_equal", value=11)])
    ran = run_stages(study, tmp_path / "store", *stages)
    assert [name for name, state in ran.states().items() if state == "computed"] == ["own_suites"]
    assert list(ran.run.stages["own_suites"].files) == [str(tmp_path / "suite.json")]
    with open_tables(ran.store, ran.run) as tables:
        finding, listed = sections.own_suites.blocks(tables)
    assert "from suite.json. Of these, 1 did not pass." in finding.text
    assert listed.rows == [["Claims", "Expect table row count to equal: value 11.", "0", "Warning"]]


def test_an_expectation_that_had_nothing_to_test_is_not_a_silent_pass(tmp_path):
    nobody = MEN | {"parameter": "M"}
    ran = checked(
        tmp_path,
        expect("column_values_to_be_between", "critical", column="amount_due", min_value=0),
        expect("column_values_to_not_be_null", "critical", column="sex", row_condition=nobody),
    )
    assert ran.table("notes").level.tolist() == ["warning"] * 2
    assert ran.notes().count("had no value to test") == 2
    assert ran.table("quality")[["severity", "passed"]].to_numpy().tolist() == [["warning", False]] * 2


def test_every_expectation_that_cannot_run_is_an_error_whatever_its_severity(tmp_path):
    broken = [
        (expect("column_values_to_not_be_null", column="anual_benefit"), "Did you mean annual_benefit?"),
        (expect("column_values_to_be_null", column="sex", row_condition=MEN | {"column": {"name": "genre"}}), "genre"),
        (expect("table_columns_to_match_set", column_set=["Sexe"]), "Did you mean sex?"),
        (expect("column_values_to_be_pretty", column="sex"), "no expectation of this type"),
        (expect("column_values_to_be_null", column="sex", mostli=0.5), "mostli"),
        (expect("column_mean_to_be_between", column="annual_benefit"), "could never fail"),
        (expect("column_values_to_be_increasing", column="annual_benefit"), "cannot evaluate this type"),
        (expect("column_values_to_be_in_set", column="claim_id", value_set=[1]), "may not suit the column"),
        (expect("column_values_to_match_regex", column="claim_id", regex="(?!F)"), "may not suit the column"),
        (expect("column_max_to_be_between", column="start_date", max_value={"$PARAMETER": "x"}), "$PARAMETER"),
        (expect("column_values_to_be_null", column="sex", row_condition="a>1", condition_parser="pandas"), "pandas"),
        (query("SELECT * FROM {batch} WHERE prime > 0"), "prime"),
        (query("SELECT * FROM {batch} WHERE error('Binder Error: ' || claim_id || birth_date)"), "may not suit"),
    ]
    ran = checked(tmp_path, *(stated | {"severity": "info"} for stated, _ in broken))
    assert ran.run.bad_input
    _, *lines, _ = ran.run.error.splitlines()
    for (stated, words), line in zip(broken, lines, strict=True):
        assert words in line and stated["type"] in line and "suite.json, line " in line
    assert [cell for cell in (*CELLS, "FR-") if cell in ran.run.error] == []


def test_a_query_reaches_no_file_and_changes_no_setting(tmp_path):
    ours, written = tmp_path / "claims.csv", tmp_path / "written.csv"
    ran = checked(
        tmp_path,
        query(f"SELECT * FROM {{batch}} WHERE EXISTS (FROM read_csv('{ours}'))"),
        query(f"SELECT * FROM {{batch}} WHERE EXISTS (FROM glob('{tmp_path}/*'))"),
        query(f"COPY (SELECT * FROM {{batch}}) TO '{written}'"),
        query("SET enable_external_access = true; SELECT * FROM {batch}"),
    )
    assert ran.run.error.count("Permission Error") == 2
    assert ran.run.error.count("must be one SELECT") == 2
    assert not written.exists()
    sealed = "current_setting('enable_external_access') OR current_setting('autoload_known_extensions')"
    unsealed = query(f"SELECT * FROM {{batch}} WHERE {sealed} OR NOT current_setting('lock_configuration')")
    assert checked(tmp_path, unsealed).table("quality").passed.tolist() == [True]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('{"expectations": [\n{]}', "line 2, column 2: this is not JSON"),
        ('{"name": "ours", "expectations": []}', "would check nothing"),
        ('{"expectation_suite_name": "ours", "expectations": []}', "Save it with version 1"),
        ('{"expectations": [\n{"type": "x", "kwargs": {}, "severity": "fatal"}]}', "line 2: the severity is fatal"),
        ('{"expectations": [{"type": "x", "kwargs": {}, "mostly": 0.9}]}', "go under `kwargs`"),
    ],
)
def test_a_malformed_suite_is_refused(tmp_path, text, complaint):
    study = study_with(tmp_path, [])
    (tmp_path / "suite.json").write_text(text)
    ran = run_stages(study, tmp_path / "store", "own_suites", may_fail=True)
    assert ran.run.bad_input
    assert complaint in ran.run.error


@pytest.mark.parametrize(("name", "complaint"), [("claim", "Did you mean claims?"), ("assets", "no inputs.assets")])
def test_a_suite_of_an_input_that_the_study_lacks_is_refused(tmp_path, name, complaint):
    study = study_with(tmp_path, [expect("table_row_count_to_equal", value=10)])
    overrides = [f"quality.suites.{name}=suite.json"]
    assert (
        complaint in run_stages(study, tmp_path / "store", "own_suites", overrides=overrides, may_fail=True).run.error
    )
