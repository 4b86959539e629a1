"""Every sheet, column and unit of a file is used, or the user is told."""

import subprocess
import zipfile
from datetime import date
from shutil import which

import duckdb
import pytest
import xlsxwriter
import xlwt

from orsaflow.core.errors import InputError

from file_cases import pasted, read, read_text, refusal, write_xlsb, write_xlsx

HEADER = ["birth_date", "start_date", "annual_benefit"]
CLAIM = [date(1980, 1, 13), date(2020, 5, 14), 6000]
LIFE = "birth_date,start_date"
ROW = "1980-01-01,2020-01-01"


def test_a_hidden_sheet_is_never_chosen_over_a_visible_one(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book", {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in {"Q4": 4, "claims": 1}.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate([HEADER, *[CLAIM] * rows]):
                sheet.write_row(number, 0, row)
        sheet.hide()
    found = read("claims", tmp_path / "book")
    assert len(found.rows) == 4
    assert "not read for claims: claims (hidden)" in found.notes
    assert read("claims", tmp_path / "book", ignore=["cla*"]).notes == ""


@pytest.mark.parametrize("second", [[HEADER, CLAIM], [CLAIM]], ids=["with its header", "without"])
def test_sheets_that_continue_each_other_stop_the_run_until_all_are_named(tmp_path, second):
    write_xlsx(tmp_path / "book", {"claims": [HEADER, CLAIM, CLAIM], "claims 2": second, "Notes": [["By Ann"]]})
    with pytest.raises(InputError, match="claims, claims 2 could each be meant") as caught:
        read("claims", tmp_path / "book")
    for settings in (pasted(str(caught.value)), {"sheet": "claims*"}):
        found = read("claims", tmp_path / "book", **settings)
        assert found["file"] == ["book[claims]", "book[claims]", "book[claims 2]"]
        assert found["line"] == [2, 3, len(second)]
        assert "not read for claims: Notes" in found.notes


def test_a_sheet_s_name_gives_its_year_or_sex(tmp_path):
    write_xlsx(tmp_path / "a", {str(year): [["age", "exposure"], [40, year - 2000]] for year in (2024, 2025)})
    found = read("classes", tmp_path / "a", sheet="20*")
    assert (found["year"], found["exposure"]) == ([2024, 2025], [24, 25])
    write_xlsx(tmp_path / "b", {sex: [["age", "qx"], [40, 0.5]] for sex in ("Hommes", "Femmes")})
    assert read("mortality_table", tmp_path / "b", sheet="*")["sex"] == ["male", "female"]


def test_an_unused_column_with_data_is_named_in_a_warning():
    text = f",{LIFE},agency,blank,\n0,{ROW},A1,,x\n1,{ROW},A2,,y\n"
    assert "are not used: agency, #6." in read_text("claims", text).notes
    assert read_text("claims", text, ignore=["Agency", "#6"]).notes == ""


@pytest.mark.parametrize("label", ["55-retirement", "Oct-14", "unknown"])
def test_a_wide_column_whose_label_is_not_understood_stops_the_run(label):
    text = f"year,Less than 25,25-54,{label},Total\n2025,800,3000,700,4500\n"
    assert f"cannot be read as age: {label}." in refusal("classes", text)
    assert sum(read_text("classes", text, values={"age": {label: "55-64"}})["exposure"]) == 4500


@pytest.mark.parametrize("name", ["policy_count", "NB_CONTRATS", "Number of policies", "n", "Aantal"])
def test_a_column_of_counts_is_not_ignored(name):
    text = f"{LIFE},{name}\n{ROW},86\n{ROW},120\n"
    try:
        found = read_text("individuals", text)
    except InputError as error:
        found = read_text("individuals", text, **pasted(str(error)))
    assert found["count"] == [86, 120]


def test_a_count_of_claims_stops_the_run_and_a_count_of_days_does_not():
    assert "seems to count" in refusal("claims", f"{LIFE},claim_count\n{ROW},3\n")
    assert len(read_text("claims", f"{LIFE},NB_JOURS\n{ROW},3\n").rows) == 1


@pytest.mark.parametrize(
    ("name", "text", "key", "value"),
    [
        ("classes", "age,year,exposure\n(years),,(days)\n40,2025,36525\n", "exposure", 100),
        ("classes", "age,year,exposure (days)\n40,2025,36525\n", "exposure", 100),
        ("classes", "age,year,exposure_months\n40,2025,1200\n", "exposure", 100),
        ("classes", "Exposure by age and year (in thousands)\n\nage,2024,2025\n40,8.1,8.2\n", "exposure", 8100),
        ("classes", "age,2024,2025\n,'000,'000\n40,8.1,8.2\n", "exposure", 8100),
        ("classes", "age,year,exposure\n40,2025,8.1\nNote: figures in thousands\n", "exposure", 8100),
        ("classes", "unit,age,year,exposure\nTHS,40,2025,8.1\n", "exposure", 8100),
        ("mortality_table", "age,qx (per 1000)\n40,2.5\n", "death_rate", 0.0025),
        ("mortality_table", "age,1000qx\n40,2.5\n", "death_rate", 0.0025),
        ("mortality_table", "Deaths per 100,000\nage,qx\n40,250\n", "death_rate", 0.0025),
        ("claims", f"Montants en k€\n{LIFE},annual_benefit\n{ROW},6\n", "annual_benefit", 6000),
        ("claims", f"Monthly amounts\n{LIFE},annual_benefit\n{ROW},500\n", "annual_benefit", 6000),
        ("individuals", f"{LIFE},loan_rate (bp)\n{ROW},210\n", "loan_rate", 0.021),
        ("continuance_table", "age,week 0,week 1\n40,10,9\n", "month", 0),
    ],
)
def test_a_stated_unit_stops_the_run_with_its_scale(name, text, key, value):
    settings = pasted(refusal(name, text))
    assert key in settings["scale"]
    assert read_text(name, text, **settings)[key][0] == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize("title", ["Monthly extract of 12 000 claims", "Q4, 2 million lives, 3% sample", "Days 1 to 9"])
def test_a_title_that_states_no_unit_asks_nothing(title):
    assert read_text("claims", f"{title}\n{LIFE},annual_benefit\n{ROW},6\n")["annual_benefit"] == [6]


def test_durations_across_a_table_feed_the_column_of_their_unit():
    found = read_text("continuance_table", "age,day 0,day 30\n40,10,9\n")
    assert (found["day"], found["month"]) == ([0, 30], [None, None])
    assert "not in years" in refusal("mortality_table", "age (months),qx\n480,0.1\n")


def awkward_workbook(path):
    """Per cent cells, a merged code and an error, as xlsx."""
    with xlsxwriter.Workbook(path) as book:
        sheet, share = book.add_worksheet(), book.add_format({"num_format": "0.00%"})
        sheet.write_row(0, 0, ["birth_date", "start_date", "Loan rate (%)", "sex", "annual_premium"])
        for row, rate in enumerate([0.021, 0.045], 1):
            sheet.write_row(row, 0, ["1980-01-13", "2020-01-13"])
            sheet.write(row, 2, rate, share)
        sheet.merge_range("D2:D3", "F")
        sheet.write_formula("E2", "=1/0", None, "#DIV/0!")


@pytest.mark.parametrize("form", ["xlsx", *(pytest.param(f, marks=pytest.mark.integration) for f in ("xls", "ods"))])
def test_a_workbook_s_cells_are_read_as_they_are_shown(tmp_path, form):
    awkward_workbook(tmp_path / "a.xlsx")
    if form != "xlsx":
        if not which("soffice"):
            pytest.skip("LibreOffice is not on PATH")
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        subprocess.run(["soffice", profile, "--convert-to", form, "a.xlsx"], cwd=tmp_path, check=True)
    found = read("individuals", tmp_path / f"a.{form}")
    assert (found["loan_rate"], found["sex"]) == ([0.021, 0.045], ["female", "female"])
    assert [bool(fault) for fault in found["unreadable"]] == [True, False]
    with pytest.raises(InputError, match="already scales them"):
        read("individuals", tmp_path / f"a.{form}", scale={"loan_rate": 0.01})


def test_the_same_in_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for row, cells in enumerate(
        [["birth_date", "start_date", "loan_rate %", "sex", "exit_date"], *[ROW.split(",")] * 2]
    ):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    sheet.write(1, 2, 0.021, xlwt.easyxf(num_format_str="0.0%"))
    sheet.write_merge(1, 2, 3, 3, "F")
    sheet.row(2).set_cell_error(4, "#REF!")
    book.save(str(tmp_path / "a"))
    found = read("individuals", tmp_path / "a")
    assert (found["loan_rate"][0], found["sex"]) == (0.021, ["female", "female"])
    assert found["unreadable"][1].startswith("exit_date is not a date")
    sheet.write(0, 5, "annual_premium")
    sheet.write(1, 5, xlwt.Formula("12*5"))
    book.save(str(tmp_path / "a"))
    with pytest.raises(InputError, match="never calculated"):
        read("individuals", tmp_path / "a")


def test_an_error_in_xlsb_or_in_a_column_of_text_is_unreadable(tmp_path):
    write_xlsb(tmp_path / "a", [[*HEADER, "segment"], [*CLAIM[:2], b"\x17", "A"], [*CLAIM, b"\x17"], [*CLAIM, "A"]])
    assert [(fault or "")[:7] for fault in read("claims", tmp_path / "a")["unreadable"]] == ["annual_", "segment", ""]


@pytest.mark.parametrize(("results", "benefits"), [([0, 0], None), ([0, 6000], [0, 6000])])
def test_formulas_that_were_never_calculated_stop_the_run(tmp_path, results, benefits):
    with xlsxwriter.Workbook(tmp_path / "a") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        for row, result in enumerate(results, 1):
            sheet.write_row(row, 0, ROW.split(","))
            sheet.write_formula(row, 2, "=12*500", None, result)
    if benefits:
        assert read("claims", tmp_path / "a")["annual_benefit"] == benefits
    else:
        with pytest.raises(InputError, match="annual_benefit were never calculated, first on line 2"):
            read("claims", tmp_path / "a")


def test_a_merged_amount_is_not_counted_twice(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([["age", "year", "exposure"], [40, 2025], [41, 2025]]):
            sheet.write_row(row, 0, cells)
        sheet.merge_range("C2:C3", 100)
    with pytest.raises(InputError, match="exposure has merged cells, first on line 2"):
        read("classes", tmp_path / "a")


@pytest.mark.parametrize(
    ("word", "encoding"), [("Заеми", "cp1251"), ("Δάνεια", "cp1253"), ("Pożyczki", "cp1250"), ("prêts", "cp850")]
)
def test_a_legacy_code_page_gets_a_warning(word, encoding):
    content = f"age,year,exposure,segment\n40,2025,100,{word}\n".encode(encoding)
    assert "inputs.classes.encoding" in read_text("classes", content).notes
    assert read_text("classes", content, encoding=encoding)["segment"] == [word]


def test_western_accents_get_none():
    assert (
        read_text("classes", "age,year,exposure,segment\n40,2025,1,l’été à Größe créée\n".encode("cp1252")).notes == ""
    )


def test_a_folder_s_name_is_a_column_of_its_parquet(tmp_path):
    rows = "SELECT 40 AS age, 1 AS exposure, unnest([2024, 2025]) AS year"
    duckdb.execute(
        f"COPY ({rows}) TO '{tmp_path}/a' (FORMAT parquet, PARTITION_BY year, WRITE_PARTITION_COLUMNS false)"
    )
    found = read("classes", *sorted((tmp_path / "a").rglob("*.parquet")))
    assert (found["year"], found["file"][0]) == ([2024, 2025], "year=2024/data_0.parquet")


def test_an_archive_of_several_files_is_not_read_in_part(tmp_path):
    with zipfile.ZipFile(tmp_path / "a", "w") as archive:
        for name in "ab":
            archive.writestr(name, f"{LIFE}\n{ROW}\n")
    with pytest.raises(InputError, match="holds 2 files"):
        read("claims", tmp_path / "a")
