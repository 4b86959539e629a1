"""What is ambiguous gets a message, and the setting that it names settles the matter."""

from datetime import date

import pytest

from orsaflow.core.errors import InputError

from file_cases import answered, pasted, questions, read, read_text, refusal, write_xlsx

CLAIMS = "birth_date,start_date"
ROW = "1980-01-01,2020-01-01"


def test_dates_that_fit_either_order():
    text = f"{CLAIMS}\n01/02/1980,03/04/2020\n"
    assert "birth_date on line 2 could be either" in refusal("claims", text)
    assert questions(refusal("claims", text)) == [[{"dates": "day_first"}, {"dates": "month_first"}]]
    assert read_text("claims", text, dates="day_first")["start_date"] == [date(2020, 4, 3)]
    assert read_text("claims", text, dates="month_first")["start_date"] == [date(2020, 3, 4)]


def test_one_late_cell_of_another_column_decides_the_order():
    rows = read_text("claims", f"{CLAIMS}\n" + "01/02/1980,03/04/2020\n" * 3000 + "01/02/1980,03/14/2020\n")
    assert set(rows["birth_date"]) == {date(1980, 1, 2)}
    assert rows.facts["dates"] == "month first"


def test_dates_in_two_orders():
    message = refusal("claims", f"{CLAIMS}\n13/02/1980,03/04/2020\n01/02/1980,03/14/2020\n")
    assert "birth_date on line 2 can only be day first, and start_date on line 3 only month first" in message


def test_a_stray_date_of_the_other_order_is_unreadable_and_not_swapped():
    rows = read_text("claims", f"{CLAIMS}\n" + "13/02/1980,03/04/2020\n" * 99 + "01/02/1980,03/14/2020\n")
    assert rows["start_date"][-1] is None
    assert rows["unreadable"][-1].startswith("start_date is not a date")


def test_a_file_follows_the_date_order_of_the_others(tmp_path):
    (tmp_path / "a").write_text(f"{CLAIMS}\n01/02/1980,03/04/2020\n")
    (tmp_path / "b").write_text(f"{CLAIMS}\n01/22/1980,03/04/2020\n")
    assert read("claims", tmp_path / "a", tmp_path / "b")["start_date"] == [date(2020, 3, 4)] * 2


def test_day_numbers_that_could_be_sas_or_excel():
    text = f"{CLAIMS}\n7305,21915\n"
    assert questions(refusal("claims", text)) == [[{"dates": "sas"}, {"dates": "excel"}]]
    assert read_text("claims", text, dates="sas")["start_date"] == [date(2020, 1, 1)]


def test_dates_that_excel_half_converted(tmp_path):
    days = [date(2020, 5, 3), date(2020, 7, 11), date(2021, 1, 2), "13/01/2020", "25/06/2020", "30/11/2021"]
    write_xlsx(tmp_path / "book", {"A": [CLAIMS.split(",")] + [[date(1980, 1, 20), day] for day in days]})
    with pytest.raises(InputError, match="swapped the days and months"):
        read("claims", tmp_path / "book")


@pytest.mark.parametrize("cell", ["1.234", "1,234"])
def test_a_mark_that_could_separate_thousands(cell):
    text = f"age;year;exposure\n30;2020;{cell}\n"
    assert f"exposure on line 2 is written like {cell}" in refusal("classes", text)
    assert {read_text("classes", text, decimal=mark)["exposure"][0] for mark in ("point", "comma")} == {1.234, 1234}


def test_a_late_decimal_comma_changes_how_the_plain_rows_are_read():
    rows = read_text("classes", "age,year,exposure\n" + "30,2020,1.234\n" * 2000 + '31,2020,"2.000,5"\n')
    assert set(rows["exposure"]) == {1234, 2000.5}


def test_two_decimal_marks():
    message = refusal("classes", "age;year;exposure\n30;2020;1.5\n31;2020;1,5\n32;2020;1,500\n")
    assert "exposure on line 4 could have either" in message


def test_a_stored_number_says_nothing_of_a_typed_one(tmp_path):
    write_xlsx(tmp_path / "book", {"A": [["age", "year", "exposure"], [30, 2020, 1.5], [31, 2020, "1,234"]]})
    with pytest.raises(InputError, match="line 3 is written like 1,234"):
        read("classes", tmp_path / "book")


@pytest.mark.parametrize(("header", "factor"), [("loan_rate (%)", 0.01), ("Capital décès en k€", 1000)])
def test_a_header_that_states_a_unit(header, factor):
    text = f"{CLAIMS},{header}\n{ROW},3.5\n"
    (key,) = (settings := pasted(refusal("individuals", text)))["scale"]
    assert read_text("individuals", text, **settings)[key] == [pytest.approx(3.5 * factor)]


def test_a_row_of_units_is_skipped_and_heeded():
    assert read_text("mortality_table", "age,qx\n(years),-\n30,0.5\n")["line"] == [3]
    assert "not in our units" in refusal("mortality_table", "age,qx\nyears,%\n" + "30,0.5\n" * 100)


def test_all_problems_come_at_once_with_the_mapping_to_paste():
    text = "DT_NAISSANC;Survenance;Statut;Rente mensuelle\n01/02/1980;03/04/2020;recoverd;500\n"
    message = refusal("claims", text)
    assert answered(message) == {
        "columns": {"birth_date": "DT_NAISSANC", "annual_benefit": "Rente mensuelle"},
        "values": {"outcome": {"recoverd": "recovered"}},
        "dates": "day_first",
        "scale": {"annual_benefit": 12},
    }
    assert read_text("claims", text, **answered(message))["annual_benefit"] == [6000]


def test_a_column_that_is_evidently_ours_is_not_ignored_until_the_study_says_so():
    text = f"{CLAIMS},Date de fin\n{ROW},2021-01-01\n"
    assert "column Date de fin may be exit_date" in refusal("individuals", text)
    rows = read_text("individuals", text, columns={"exit_date": None, "maturity_date": "date de fin"})
    assert (rows["exit_date"], rows["maturity_date"]) == ([None], [date(2021, 1, 1)])


def test_a_default_does_not_hide_such_a_column():
    assert "may be annual_benefit" in refusal(
        "claims", f"{CLAIMS},anual_benefit\n{ROW},9\n", defaults={"annual_benefit": 1}
    )


def test_ignored_dates_are_a_warning():
    assert "the dates in DTX are ignored" in read_text("claims", f"{CLAIMS},DTX\n{ROW},2021-01-01\n").notes


def test_two_columns_for_one_of_ours():
    assert "several columns for sex" in refusal("claims", f"{CLAIMS},sex,sex\n{ROW},M,F\n")
    assert "several columns for sex" in refusal("claims", f"{CLAIMS},sexe,gender\n{ROW},M,F\n")


def test_a_mapped_column_that_the_file_lacks():
    message = refusal("claims", f"{CLAIMS},Gendre\n{ROW},M\n", columns={"sex": "Gender"})
    assert pasted(message) == {"columns": {"sex": "Gendre"}}


def test_a_sex_coded_0_and_1_needs_both_codes():
    text = f"{CLAIMS},sex\n{ROW},0\n{ROW},1\n"
    assert set(answered(refusal("claims", text))["values"]["sex"]) == {"0", "1"}
    assert "unknown codes" in refusal("claims", text, values={"sex": {"0": "male"}})


def test_a_stray_code_is_unreadable_but_a_rare_one_in_steady_use_is_refused():
    text = f"{CLAIMS},outcome\n" + f"{ROW},recovered\n" * 2000
    assert "outcome has an unknown code" in read_text("claims", text + f"{ROW},ZZ\n")["unreadable"][-1]
    assert "in 6 of its rows, first on line 2,002" in refusal("claims", text + f"{ROW},ZZ\n" * 6)


def test_no_message_quotes_a_person():
    names = "".join(f"{ROW},Dupont {chr(65 + n % 26) * (1 + n // 26)}\n" for n in range(40))
    assert "Dupont" not in refusal("claims", f"{CLAIMS},outcome\n{names}")
    message = refusal("claims", names)
    assert "there is no header" in message
    assert "Dupont" not in message
    assert "Dupont" not in read_text("claims", f"{CLAIMS}\nDupont,2020-01-01\n")["unreadable"][0]


def test_several_sheets_that_could_be_meant(tmp_path):
    grid = [["age", "year", "exposure"], [30, 2020, 1]]
    write_xlsx(tmp_path / "book", {"Old": grid, "New": [grid[0], [30, 2020, 2]]})
    with pytest.raises(InputError, match="the sheets Old, New could each be meant"):
        read("classes", tmp_path / "book")
    with pytest.raises(InputError, match=r"no sheet Nwe\. Choose from: Old, New"):
        read("classes", tmp_path / "book", sheet="Nwe")
    assert read("classes", tmp_path / "book", sheet="new")["exposure"] == [2]
