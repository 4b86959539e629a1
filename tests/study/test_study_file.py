"""The study file, as people type it."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core.errors import InputError
from orsaflow.study.load import load_study

DAY = "valuation_date: 2025-12-31\n"
FULL = (
    DAY + "curve: 0.02\nclaim_ages: [16, 70]\ninputs:\n  claims:\n    file: décès.csv\n    values: {sex: {1: male}}\n"
)


@pytest.fixture
def load(tmp_path):
    def load(content, *overrides):
        (tmp_path / "study.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_study(tmp_path / "study.yaml", overrides=overrides)

    return load


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_encodings_and_line_ends(load, encoding, end):
    assert load(FULL.replace("\n", end).replace("  ", "\u00a0 ").encode(encoding)) == load(FULL)


@pytest.mark.parametrize(
    "day",
    ["31/12/2025", "12/31/2025", "31.12.25", "20251231", "31 décembre 2025", "'2025-12-31'", "2025-12-31 23:59:59"],
)
def test_dates(load, day):
    assert load(f"valuation_date: {day}").valuation_date == date(2025, 12, 31)


@pytest.mark.parametrize("rate", ["0,0225", "2.25%", "2,25 %", "2,250 %", "225e-4"])
def test_numbers(load, rate):
    assert load(f"{DAY}curve: {rate}").curve.rate == 0.0225
    assert load(f"{DAY}medical: {{technical_rate: {rate}, entry_ages: [30,50]}}").medical.technical_rate == 0.0225


def test_what_yaml_would_take_for_something_else_stays_as_typed(load):
    source = load(
        DAY + "seed: 010\ninputs: {claims: {file: 2025, columns: {sex: NO},"
        " values: {outcome: {on: Ongoing, 01: died}},"
        " defaults: {segment: 007, annual_benefit: 6 000 €, cover_end_date: 31/12/2030}}}"
    ).inputs["claims"]
    assert (source.file, source.columns) == ("2025", {"sex": "NO"})
    assert source.values == {"outcome": {"on": "ongoing", "01": "died"}}
    assert source.defaults == {"segment": "007", "annual_benefit": 6000, "cover_end_date": date(2030, 12, 31)}
    assert load(DAY + "seed: 010").seed == 10


def test_an_empty_block_is_absent(load):
    assert load(DAY + "medical:\n  # technical_rate: 0.01\ninputs:\n") == load(DAY)


def test_all_problems_come_at_once_in_order_with_their_lines(load):
    with pytest.raises(InputError) as caught:
        load(
            "valuation_date: 01/02/2025\nfrist_year: 2010\nseed: 1\nseed: 2\nclaim_ages: [70, 16]\ninputs:\n"
            "  claim: a.csv\n  classes:\n    file: b.csv\n    columns: {exposre: E, Jaar: year}\n"
            "    values: {sex: {H: man}}\n    defaults: {year: soon}\n"
            "memory_limit: 1GB\nmedical: {technical_rate: high}\n"
        )
    assert str(caught.value).split("\n  ")[1:] == [
        "line 1: valuation_date: 01/02/2025 could be 2025-01-02 or 2025-02-01; write the one meant",
        "line 2: frist_year: unknown key; did you mean first_year?",
        "line 4: seed: it is also given on line 3; keep one",
        "line 5: claim_ages: give the lower age first",
        "line 7: inputs.claim: unknown input; did you mean claims?",
        "line 10: inputs.classes.columns.exposre: classes has no such column; did you mean exposure?",
        "line 10: inputs.classes.columns.Jaar: classes has no such column; ours comes first: year: Jaar",
        "line 11: inputs.classes.values.sex.H: man is not one of our codes; choose from male, female",
        "line 12: inputs.classes.defaults.year: soon does not suit this column; write it as 2025",
        "line 13: memory_limit: unknown key; check its indentation: it belongs at resources.memory_limit",
        "line 14: medical.technical_rate: should be a number",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "valuation_date: it is required"),
        ("valuation_date: 2025-02-30", "not a date"),
        ("valuation_date: 2025", "not a date"),
        ("age,year\n1,2\n", "is not a study"),
        (bytes(range(256)), "is not text"),
        (DAY + "inputs:\n\tclaims: a.csv", "line 3.*not tabs"),
        (DAY + 'curve: "C:\\users\\a.csv"', "single quotation marks"),
        (DAY + "seed: 1,000", "could be 1000 or 1.0"),
        (DAY + "inputs: {claims: {file: a, defaults: {annual_benefit: 12.000}}}", "could be 12000 or 12.0"),
        (DAY + "claim_ages: [16,5, 70,5]", "decimal point in a list"),
        (DAY + "curve: !!python/name:os.getcwd", "no tags"),
        (DAY + "a: " + "[" * 50_000, "deeper than the limit|nesting depth"),
        (DAY + "a: " + "[" * 30 + "]" * 30, "deeper than the limit"),
        (DAY + "a: &a [*a]", "deeper than the limit"),
        (
            DAY + "a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9)),
            "100,000 values",
        ),
        (DAY + "#" * 2_000_000, "limit of 1 MB"),
    ],
    ids=lambda value: repr(value[-20:]),
)
def test_the_message_names_the_cause(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


def test_a_missing_study(tmp_path):
    with pytest.raises(InputError, match="no study file"):
        load_study(tmp_path / "none.yaml")


def test_overrides(load):
    study = load(
        DAY
        + "claim_ages: [16, 70]\ninputs: {claims: &same {file: a}, individuals: *same, classes: c.csv, pmi_plan: p}",
        "inputs.classes.columns.age=Âge = x",
        "inputs.claims.file={year}/*.csv",
        "inputs.pmi_plan=null",
        "claim_ages.1=65",
        "medical.entry_ages=[30, 40]",
        "curve=2 %",
        "curve.rate=3 %",
    )
    assert {name: source.file for name, source in study.inputs.items()} == {
        "claims": "{year}/*.csv",
        "individuals": "a",
        "classes": "c.csv",
    }
    assert study.inputs["classes"].columns == {"age": "Âge = x"}
    assert (study.claim_ages, list(study.medical.entry_ages), study.curve.rate) == ((16, 65), [30, 40], 0.03)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("seed", "key.path=value"),
        ("sede=1", "--set: sede: unknown key; did you mean seed"),
        ("claim_ages.2=1", "a list of 2"),
        ("valuation_date.day=1", "a single value"),
        ("claim_ages=[1, [2]", "not YAML"),
    ],
)
def test_a_bad_override(load, override, message):
    with pytest.raises(InputError, match=message):
        load(FULL, override)


@settings(max_examples=150)
@given(
    at=st.integers(0, len(FULL)), cut=st.integers(0, 30), junk=st.text("[]{}:,&*!?<-|>%#'\"\t\n 01a.é\x07", max_size=6)
)
def test_a_mangled_study_is_read_or_refused(load, at, cut, junk):
    try:
        assert load(FULL[:at] + junk + FULL[at + cut :]).valuation_date
    except InputError as error:
        assert "study.yaml" in str(error)
