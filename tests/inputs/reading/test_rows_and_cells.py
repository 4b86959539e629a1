"""Which lines become rows, and what their cells become."""

import zipfile
from datetime import date

import duckdb
import pytest

from orsaflow.core.errors import InputError
from orsaflow.inputs.layouts import Column, Layout
from orsaflow.inputs.reading import quick
from orsaflow.inputs.reading.codes import read_age
from orsaflow.inputs.reading.read import read_frame

from file_cases import read, read_text, refusal, write_xlsx
from harness import outside, run_stages, write_study

HEADER = "birth_date,start_date,end_date,sex,annual_benefit,claim_id\n"
ROW = "1980-01-01,2020-01-01,,M,100.5,C1\n"
ODD = [
    *(f"1980-01-01,2020-01-01,{day},M,1,C\n" for day in ["9999-12-31", "20-01-13", "2020-02-30", "2020-1-1", "epoch",
      "1900-01-01", "5009-05-06", "infinity", "2020-01-01 (BC)", "43831", "NA", " 2020-03-01", "2999-12-31"]),
    *(f"1980-01-01,2020-01-01,,M,{amount},C\n" for amount in ["1_0", "inf", "NaN", "5%", "1e999", "0x10", " 7", "€3"]),
    *(f"1980-01-01,2020-01-01,,{sex},1,C\n" for sex in ["femme", "?", "Q", " F"]),
    *(f"1980-01-01,2020-01-01,,M,1,{name}\n"
      for name in ["NULL", " C ", '"=""007"""', '"a\nb"', "é\u00a0", "e\u0301", "C\t", 'a"b']),
    "\n", ",,,,,\n", HEADER, "1980-01-01,2020-01-01\n", ",2020-01-01,,M,1,C\n", "Total,,,,99,\n", "(12 rows affected)",
]  # fmt: skip


def test_the_quick_reading_gives_what_the_careful_one_does(monkeypatch):
    text = HEADER + ROW * 1500 + "".join(ODD)
    outcomes = []
    monkeypatch.setattr(quick, "facts", lambda *_: outcomes.append("quick") or {})
    fast = read_text("claims", text)
    monkeypatch.setattr(quick, "style_of", lambda *_: None)
    assert outcomes == ["quick"]
    assert fast.rows[1499:] == read_text("claims", text).rows[1499:]


def test_lines_stay_true_across_threads_and_blocks():
    lines = [f"1980-01-01,2020-01-01,,M,1,{line}\n" for line in range(2, 30_000)]
    lines[9000] = "\n"
    lines[20_000:20_002] = ['1980-01-01,2020-01-01,,M,"1\n",20002\n']
    rows = read_text("claims", HEADER + "".join(lines))
    assert list(map(str, rows["line"])) == rows["claim_id"]
    assert len(rows.rows) == 29_996


def test_a_shifted_row_is_unreadable_even_if_its_last_cell_is_empty():
    rows = read_text("claims", HEADER + ROW * 2 + "1980-01-01,2020-01-01,,M,100,5,\n" + ROW)
    assert rows["annual_benefit"] == [100.5, 100.5, None, 100.5]
    assert "7 cells instead of 6" in rows["unreadable"][2]


def test_stray_quotation_marks_swallow_no_row():
    rows = read_text("claims", HEADER + ROW.replace("C1", '"C1') + ROW + ROW.replace("C1", 'C1"') + ROW)
    assert rows["line"] == [2, 3, 4, 5]
    assert "quotation mark" in rows["unreadable"][0]


def test_a_file_cut_inside_a_row_is_flagged():
    rows = read_text("claims", HEADER + ROW + ROW[:14])
    assert rows["unreadable"][1]
    assert "cut short" in rows.notes


def test_a_separator_may_end_every_row():
    assert read_text("claims", HEADER + ROW.replace("\n", ",\n") * 2)["unreadable"] == [None, None]


def test_a_header_alone_is_an_input_without_rows():
    assert read_text("claims", HEADER).rows == read_text("claims", HEADER.strip()).rows == []


def test_a_person_of_the_firm_total_is_no_row_of_totals():
    rows = read_text("claims", "segment;birth_date;start_date\nTotal;;13/01/2020\nTotal;;\n")
    assert (rows["line"], rows.facts["labels without amounts skipped"]) == ([2], "line 3")


def test_both_sexes_together_are_not_counted_again():
    assert read_text("classes", "age,year,sex,exposure\n30,2020,M,1\n30,2020,F,2\n30,2020,Total,3\n")["exposure"] == [
        1,
        2,
    ]


def test_a_segment_named_like_a_total_is_kept_unless_it_could_be_one():
    text = "age,year,segment,exposure\n30,2020,A,5\n30,2020,Total,{}\n"
    assert read_text("classes", text.format(1), reviewed=True)["exposure"] == [5, 1]
    assert "line 3 may hold a total" in refusal("classes", text.format(5), reviewed=True)


def test_a_last_row_of_words_is_no_footnote():
    assert read_text("pmi_balance", "item,amount\nCash,1\nOther liabilities,2\nSource: us, 2025, p. 3")["amount"] == [
        1,
        2,
    ]
    assert read_text("claims", "birth_date;start_date\nMarch 3, 1980;May 4, 2020\n")["line"] == [2]


def test_a_segment_is_the_same_however_its_accents_and_spaces_are_stored():
    assert read_text("classes", "age,year,exposure,segment\n30,2020,1,pre\u0302t\u00a0A\n")["segment"] == ["prêt A"]


def test_two_digit_years_put_births_before_the_start_and_ends_after_it():
    rows = read_text(
        "individuals", "birth_date,start_date,maturity_date\n31/12/30,01/01/95,01/01/55\n01/01/02,01/01/24,\n"
    )
    assert rows["birth_date"] == [date(1930, 12, 31), date(2002, 1, 1)]
    assert rows["maturity_date"] == [date(2055, 1, 1), None]
    assert read_text("medical_policies", "birth_date,annual_premium\n31/12/26,1\n")["birth_date"] == [
        date(1926, 12, 31)
    ]


@pytest.mark.parametrize(
    ("text", "ages"),
    [("<20", (0, 19)), (">64", (65, None)), ("(19, 24]", (20, 24)), ("20 bis unter 25", (20, 24)), ("42.0", (42, 42)),
     ("42.5", None), ("24-20", None), ("01-Apr", None), ("1980", None), ("-1", None)],
)  # fmt: skip
def test_bands(text, ages):
    assert read_age(text) == ages


def test_a_wide_table_may_have_ages_across_and_an_unnamed_corner():
    rows = read_text("classes", "year \\ age;20-24;25+;Total\n2020;1;2;3\n2021;;4;4\nTotal;1;6;7\n")
    assert [(row["year"], row["age"], row["age_to"], row["exposure"]) for row in rows.rows] == [
        (2020, 20, 24, 1),
        (2020, 25, None, 2),
        (2021, 25, None, 4),
    ]


def test_an_error_in_a_workbook_is_unreadable_and_not_empty(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "book") as book:
        sheet = book.add_worksheet()
        sheet.write_row(1, 1, ["age", "year", "exposure"])
        sheet.write_row(2, 1, [30, 2020])
        sheet.write_formula(2, 3, "=1/0", None, "#DIV/0!")
    assert read("classes", tmp_path / "book")["unreadable"][0].startswith("exposure is not a number")


def test_serial_numbers_follow_the_workbook_s_calendar(tmp_path):
    write_xlsx(tmp_path / "book", {"A": [["birth_date", "start_date"], [date(1980, 1, 1), 42369]]}, date_1904=True)
    (row,) = read("claims", tmp_path / "book").rows
    assert (row["birth_date"], row["start_date"]) == (date(1980, 1, 1), date(2020, 1, 1))


def test_parquet_s_own_types(tmp_path):
    duckdb.execute(f"""COPY (SELECT TIMESTAMP '1980-01-01 23:00' AS birth_date, 20200101 AS start_date, 2.0 AS sex,
        DATE '9999-12-31' AS end_date, 0.1::FLOAT AS annual_benefit, 7 AS claim_id)
        TO '{tmp_path}/a' (FORMAT parquet)""")
    (row,) = read("claims", tmp_path / "a").rows
    expected = {"birth_date": date(1980, 1, 1), "start_date": date(2020, 1, 1), "sex": "female", "end_date": None}
    assert row == row | expected | {"annual_benefit": 0.1, "claim_id": "7", "unreadable": None}


def test_a_zipped_file_in_a_stated_encoding(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", "Âge,année,exposure,segment\n30,2020,1,prêt\n".encode("cp850"))
    assert read("classes", tmp_path / "a.zip", encoding="cp850")["segment"] == ["prêt"]


def test_headers_and_codes_stay_text_in_sql():
    name = "x'); DROP TABLE t; --"
    rows = read_text(
        "classes",
        f"age|year|{name}|sex\n30|2020|1,5|{name}\n",
        columns={"exposure": name},
        values={"sex": {name: "male"}},
    )
    assert (rows["exposure"], rows["sex"]) == ([1.5], ["male"])


def test_a_small_file_with_its_own_layout(tmp_path):
    layout = Layout("curve", "a maturity", {key: Column("number", key, required=True) for key in ("maturity", "rate")})
    (tmp_path / "a").write_text("Maturity;Rate\n1;2,5 %\n")
    assert read_frame(tmp_path / "a", layout).to_dict("records") == [{"line": 2, "maturity": 1, "rate": 0.025}]
    (tmp_path / "a").write_text("Maturity;Rate\n1;two\n")
    with pytest.raises(InputError, match="a, line 2: rate"):
        read_frame(tmp_path / "a", layout)


def test_the_stage_says_what_it_detected(tmp_path):
    study = write_study(tmp_path, {"classes": "Leeftijd;Jaar;Exposure;Regio\n20-24;2020;1,5;Noord\n"})
    ran = run_stages(study, tmp_path / "store", "ingest_classes", overrides=["inputs.classes.defaults.sex=V"])
    detected = ran.table("detected").set_index("what").value
    assert (detected["separator"], detected["ignored columns"]) == ("semicolon", "Regio")
    assert ran.table("classes_read").sex.tolist() == ["female"]
    assert ran.run.stages["ingest_classes"].tables["classes_read"] == 1
    assert "sex = female" in ran.notes()


@pytest.mark.real
def test_the_french_market_table_reads_wide():
    columns = {
        key: Column(kind, key, True) for key, kind in {"age": "age", "month": "integer", "left": "number"}.items()
    }
    layout = Layout("market", "a cell", columns, wide={"across": "month", "values": "left"})
    rows = read(layout, outside("real/bcac_T2T_2013.csv"), columns={"age": "EntryAge"})
    theirs = duckdb.execute(f"FROM '{outside('real/bcac_T2T_2013.csv')}'").fetchall()
    assert [(row["age"], row["month"], row["left"]) for row in rows.rows] == [
        (age, month, left) for age, *cells in theirs for month, left in enumerate(cells)
    ]


@pytest.mark.real
def test_the_french_claims_read_as_duckdb_reads_them(tmp_path):
    ran = run_stages(outside("real/fr_claims.yaml"), tmp_path, "ingest_claims")
    ours = ran.table("claims_read")
    theirs = duckdb.execute(f"FROM '{outside('real/fr_claims.csv.gz')}'").df()
    assert ours.unreadable.isna().all()
    assert (ours.line == theirs.index + 2).all()
    assert (ours.birth_date == theirs.BirthDate).all()
    assert (ours.end_date == theirs.ExitDate).all()
