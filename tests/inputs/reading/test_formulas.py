"""A formula gives one of our columns from the file's own, with the guards of any column, and can do nothing else."""

from datetime import date

import duckdb
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core.errors import InputError
from orsaflow.inputs.formulas import tokens_of
from orsaflow.study.load import load_study

from file_cases import read, read_text, refusal, write_xlsx
from harness import run_stages, write_study

LIFE = "birth_date;start_date"
ROW = "13/01/1980;31/01/2020"
LOANS = f"{LIFE};Mensualité;Quotité (%)\n{ROW};1 081,79;100\n{ROW};900,50;70\n"
BENEFIT = '"Mensualité" * 12 * "Quotité (%)" / 100'


def computed(key, formula, header, *cells, name="individuals"):
    text = f"{LIFE};{header}\n" + "".join(f"{ROW};{cell}\n" for cell in cells)
    return read_text(name, text, formulas={key: formula})


def test_a_loan_s_insured_instalments():
    found = read_text("individuals", LOANS, formulas={"disability_benefit": BENEFIT})
    assert found["disability_benefit"] == pytest.approx([12_981.48, 7_564.2])
    assert (found["line"], found["unreadable"], found.notes) == ([2, 3], [None, None], "")
    assert found.facts["formula of disability_benefit"] == BENEFIT


def test_a_workbook_and_parquet_give_the_same(tmp_path):
    header = ["birth_date", "start_date", "Mensualité", "Quotité (%)"]
    write_xlsx(tmp_path / "book", {"A": [header, [date(1980, 1, 13), date(2020, 1, 31), 900.5, 70]]})
    columns = "DATE '1980-01-13' birth_date, DATE '2020-01-31' start_date, 900.5 \"Mensualité\", 70 \"Quotité (%)\""
    duckdb.execute(f"COPY (SELECT {columns}) TO '{tmp_path}/table' (FORMAT parquet)")
    found = read("individuals", tmp_path / "book", tmp_path / "table", formulas={"disability_benefit": BENEFIT})
    assert found["disability_benefit"] == pytest.approx([7_564.2] * 2)


@pytest.mark.parametrize(
    ("key", "formula", "header", "cells", "expected"),
    [
        ("annual_premium", "P * CASE F WHEN 'M' THEN 12 ELSE 1 END", "P;F", ["35;M", "420;A"], [420, 420]),
        ("annual_premium", "if(F IN ('M', 'm'), P * 12, P)", "P;F", ["35;m", "420;A"], [420, 420]),
        ("annual_premium", "CASE WHEN F = 12 THEN 12 * P ELSE P END", "P;F", ["35;12", "420;1"], [420, 420]),
        ("annual_premium", "coalesce(A, 0) + coalesce(B, 0)", "A;B", ["1,5;", "2;3"], [1.5, 5]),
        ("annual_premium", '"annual_premium" / 1.09', "annual_premium", ["109"], [pytest.approx(100)]),
        ("annual_premium", '"#3" + "#4"', "A;A", ["1;2"], [3]),
        ("death_benefit", "least(3 * Salary, 400000)", "Salary", ["150120", "50000"], [400_000, 150_000]),
        ("loan_rate", "CASE WHEN T = 'loan' THEN R / 100 ELSE NULL END", "T;R", ["loan;2", "term;2"], [0.02, None]),
        ("maturity_date", "start_date + INTERVAL N MONTH - INTERVAL 1 DAY", "N", ["13"], [date(2021, 2, 27)]),
        ("maturity_date", "start_date + N", "N", ["30"], [date(2020, 3, 1)]),
        ("maturity_date", "birth_date + INTERVAL 62 YEAR", "X", [""], [date(2042, 1, 13)]),
        ("maturity_date", "make_date(Y, 12, 31)", "Y", ["2040"], [date(2040, 12, 31)]),
        ("exit_date", "least(A, B)", "A;B", ["01/02/2024;03/01/2024", ";"], [date(2024, 1, 3), None]),
        ("exit_date", "CASE WHEN A < DATE '2024-06-30' THEN A END", "A", ["01/07/2024"], [None]),
        ("maturity_date", "A + INTERVAL 1 YEAR", "A", ["45657"], [date(2025, 12, 31)]),
        ("sex", "left(NIR, 1)", "NIR", ["1800175000001", "2800175000001"], ["male", "female"]),
        ("contract_id", "A || '-' || B", "A;B", ["007;01"], ["007-01"]),
        ("segment", "CASE WHEN S > 45000 THEN 'high' ELSE 'low' END", "S", ["50 000,5", "9"], ["high", "low"]),
    ],
)
def test_arithmetic_conditions_and_dates(key, formula, header, cells, expected):
    found = computed(key, formula, header, *cells)
    assert (found[key], set(found["unreadable"])) == (expected, {None})


def test_a_required_column_and_an_age():
    found = read_text(
        "classes", "year,born,days\n2025,1985,730.5\n", formulas={"age": '"year" - born', "exposure": '"days" / 365.25'}
    )
    assert (found["age"], found["age_to"], found["exposure"]) == ([40], [40], [2])


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(1, 10**7), st.integers(1, 99)), min_size=1, max_size=5))
def test_it_agrees_with_python(rows):
    cells = [f"{cents // 100},{cents % 100:02};{share}" for cents, share in rows]
    found = computed("death_benefit", "(A - 1) * B / 100 + 2 ^ 3", "A;B", *cells)
    assert found["death_benefit"] == pytest.approx([(cents / 100 - 1) * share / 100 + 8 for cents, share in rows])


@pytest.mark.parametrize(
    ("key", "formula", "cell", "fault"),
    [
        ("annual_premium", "A * B", "Dupont;2", "the number in column A is not a number"),
        ("annual_premium", "A / B", "1;0", "formulas.annual_premium does not give a valid number"),
        ("annual_premium", "A * CASE B WHEN 2 THEN 6 END", "1;5", "a CASE that lacks an ELSE"),
        ("maturity_date", "make_date(2030 + A, B, 1)", "1;13", "does not give a valid date"),
        ("maturity_date", "start_date + A", "1,5;1", "does not give a valid date"),
        ("sex", "A + 0", "3;1", "does not give one of male, female"),
    ],
)
def test_a_row_without_a_result_is_unreadable(key, formula, cell, fault):
    found = computed(key, formula, "A;B", "1;2", cell, "2;2")
    assert [bool(each) for each in found["unreadable"]] == [False, True, False]
    assert fault in found["unreadable"][1]
    assert "Dupont" not in found["unreadable"][1]


def test_an_amount_that_an_empty_cell_loses_is_warned_of():
    found = computed("annual_premium", "A + B", "A;B", "1;2", "5;", ";")
    assert "annual_premium is left empty in 1 of its rows, first on line 3" in found.notes


def test_its_columns_have_the_guards_of_any_other():
    formulas = {"disability_benefit": BENEFIT}
    assert "is written like 1,234" in refusal(
        "individuals", f"{LIFE};Mensualité;Quotité (%)\n{ROW};1,081;70\n", formulas=formulas
    )
    assert "Take the division by 100 out" in refusal("individuals", LOANS.replace(";70", ";70%"), formulas=formulas)
    forgotten = {"disability_benefit": BENEFIT.removesuffix(" / 100")}
    assert "Multiply it there by 0.01" in refusal("individuals", LOANS, formulas=forgotten)
    assert "no column Mensualités" in refusal("individuals", LOANS, formulas={"annual_premium": '"Mensualités"'})
    assert "cannot be worked out" in refusal("individuals", LOANS, formulas={"exit_date": '"Mensualité" * 2'})
    assert "cannot be worked out" in refusal("individuals", LOANS, formulas={"annual_premium": '"Mensualité" *'})


def test_a_row_of_totals_is_still_told_by_its_sum():
    text = f"{LIFE};A\n{ROW};10,5\n{ROW};20\nTotal;;30,5\n"
    assert read_text("individuals", text, formulas={"annual_premium": "A * 12"})["annual_premium"] == [126, 240]


@pytest.mark.parametrize(
    "formula",
    [
        "(SELECT 1)",
        "(FROM 'other.csv')",
        "read_text('other.csv')",
        "\"read_text\"('other.csv')",
        "main.read_csv('other.csv')",
        "getenv('HOME')",
        "current_setting('threads')",
        "random()",
        "sum(A)",
        "lag(A) OVER ()",
        "1; DROP TABLE t",
        "1) AS x, (2",
        "1 -- remark",
        "1 /* remark */",
        "1, 2",
        "least(A, 400,000)",
        "least(A, 400.000)",
        "[1, 2]",
        "$1",
        "'open",
        "",
    ],
)
def test_anything_else_is_refused_when_the_study_is_loaded(tmp_path, formula):
    study = write_study(tmp_path, inputs=None)
    study.write_text(study.read_text().replace("inputs: {}", ""))
    block = {"file": "a.csv", "formulas": {"annual_premium": formula}}
    study.write_text(f"{study.read_text()}\n{yaml.safe_dump({'inputs': {'individuals': block}})}")
    with pytest.raises(InputError, match=r"line \d+: inputs.individuals.formulas.annual_premium: (a|the) formula"):
        load_study(study)


def test_text_in_a_formula_stays_text():
    assert [token.kind for token in tokens_of("'a''; SELECT 1 --' || \"b\"\" FROM\"")] == ["text", "sign", "column"]
    assert computed("segment", "'it''s; --' || A", "A", "x")["segment"] == ["it's; --x"]


def test_a_factor_cannot_be_in_both_the_formula_and_the_scale(tmp_path):
    block = "{file: individuals.csv, formulas: {annual_premium: A * 12}, scale: {annual_premium: 12}}"
    with pytest.raises(InputError, match="keep the factor in the formula alone"):
        load_study(write_study(tmp_path), overrides=[f"inputs.individuals={block}"])


def test_a_curve_of_continuous_rates(tmp_path):
    (tmp_path / "c.csv").write_text("maturity,Continuous\n1,0.02\n2,0.03\n")
    study = write_study(tmp_path, curve={"file": "c.csv", "formulas": {"rate": "exp(Continuous) - 1"}})
    curve = run_stages(study, tmp_path / "orsa", "curve").table("curve").set_index("maturity")
    assert curve.loc[2, "rate"] == pytest.approx(0.030454534)


def test_a_two_digit_year_has_its_century_from_our_column_or_is_refused():
    text = "birth_date;start_date;Other\n25.10.64;13.01.20;13.01.45\n25.10.45;13.01.20;13.01.45\n"
    found = read_text("claims", text, formulas={"cover_end_date": "birth_date + INTERVAL 62 YEAR"}, ignore=["Other"])
    assert found["cover_end_date"] == [date(2026, 10, 25), date(2007, 10, 25)]
    assert "years of two digits" in refusal("claims", text, formulas={"cover_end_date": "Other + INTERVAL 62 YEAR"})


def test_an_empty_amount_does_not_take_the_cap():
    found = computed("death_benefit", "greatest(least(3 * A, 400000), 1000)", "A", "50000", "", "200000", "1")
    assert found["death_benefit"] == [150_000, None, 400_000, 1_000]


def test_a_condition_on_an_empty_cell_is_warned_of():
    cells = "01/01/2030", "31/12/9999"
    assert "first on line 3" in computed("death_benefit", "if(A > DATE '2026-01-01', 5, 0)", "A", *cells).notes
    heeded = computed("death_benefit", "if(A IS NULL OR A > DATE '2026-01-01', 5, 0)", "A", *cells)
    assert (heeded["death_benefit"], heeded.notes) == ([5, 5], "")


def test_a_fraction_of_a_year_is_not_dropped():
    found = computed("maturity_date", "start_date + INTERVAL A YEAR", "A", "20", "20,5")
    assert [bool(fault) for fault in found["unreadable"]] == [False, True]


@pytest.mark.parametrize(
    ("key", "header", "wrong", "right", "value"),
    [
        ("disability_benefit", "Monthly benefit;B (%)", '"#3" * "#4" / 100', '"#3" * "#4" * 0.12', 1_200),
        ("disability_benefit", "Tagessatz;B (%)", '"#3" * "#4" / 100', '"#3" * 360 * "#4" / 100', 36_000),
        ("death_benefit", "A (k€);B (%)", '"#3" * "#4" / 100', '1000 * "#3" * "#4" / 100', 100_000),
        ("death_benefit", "A;B (‰)", '"#3" * "#4" / 100', '"#3" * "#4" / 1000', 10),
        ("death_benefit", "A (k€);B", 'least("#3", 9999)', 'least("#3" * 1, 9999)', 200),
    ],
)
def test_each_stated_unit_needs_its_own_number(key, header, wrong, right, value):
    with pytest.raises(InputError, match="does not convert it"):
        computed(key, wrong, header, "200;50")
    found = read_text("individuals", f"{LIFE};{header}\n{ROW};200;50\n", formulas={key: right}, ignore=["B"])
    assert found[key] == [pytest.approx(value)]


@pytest.mark.parametrize(("cells", "said"), [(("CHF 5", "€ 5"), "several currencies"), (("50%", "50"), "only some")])
def test_a_column_in_two_units_is_refused(cells, said):
    with pytest.raises(InputError, match=said):
        computed("death_benefit", "A * 2", "A", *cells)
