"""S.06.02 and TPT files meet the guards of any input, and take the study's settings on their own headers."""

import gzip
import json
from datetime import date

import duckdb
import pytest
import xlsxwriter

from orsaflow.engine.code import covered
from orsaflow.inputs.layouts import layouts
from orsaflow.inputs.reading.form import forms
from orsaflow.inputs.reading.forms import form_of

from asset_cases import answers, files, listing, stop
from harness import outside, run_stages, write_study

HEAD = "C0040,C0090,C0140,C0170,C0200,C0270,C0280,C0290,C0310,C0340,C0360,C0390\n"
BUND = "ISIN/DE01,2,1000,1010,Bund,DE,EUR,DE11,,0,6.1,2032-08-15\n"
SHARE = "ISIN/FR02,2,,500,Alpha,FR,EUR,FR31,1,,,\n"
LIST = HEAD + BUND + SHARE
EARLIER = LIST.replace("1010", "1003").replace(",500,", ",493,")
POSITIONS = "C0040,C0060,C0170,C0180\nISIN/DE01,Life,1010,10\nISIN/FR02,Life,500,0\n"
ASSETS = "C0040,C0270,C0280,C0290,C0360\nISIN/FR02,FR,EUR,FR31,\nISIN/DE01,DE,EUR,DE11,6.1\n"
FIELDS = "1_Fund,4_Currency,5_NAV,6_Date,12_CIC,14_Code,24_Value,33_Coupon,46_Issuer,55_Covered,59_Step\n"
TPT = FIELDS + "F1,EUR,2000,2025-12-31,DE21,B1,1200,4,Alpha,NC,2\nF1,EUR,2000,2025-12-31,FR31,E1,800,,Beta,,\n"


def workbook(path, merged=None, **sheets):
    """Sheets from CSV text. `merged` is a range and its number on the first."""
    with xlsxwriter.Workbook(path, {"strings_to_numbers": True}) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(text.splitlines()):
                sheet.write_row(number, 0, line.split(","))
        if merged:
            book.worksheets()[0].merge_range(*merged)
    return [path]


def dated(*lists):
    """Lists as one table, each with its value in a first column."""
    head = lists[0][1].splitlines()[0]
    return f"period,{head}\n" + "".join(f"{day},{line}\n" for day, text in lists for line in text.splitlines()[1:])


def test_each_form_maps_to_columns_and_codes_that_its_input_has():
    for name, form in forms().items():
        columns = layouts()[name].columns
        used = [field for field in form.fields.values() if field.column]
        assert len({field.column for field in used}) == len(used)
        assert all(field.codes.keys() <= columns[field.column].codes.keys() for field in used)


@pytest.mark.parametrize(
    ("name", "text", "cells"),
    [
        ("assets", LIST.replace("1010", "1,010,000"), 14),
        ("assets", LIST.replace("1000,1010", "1010"), 11),
        ("assets", HEAD + SHARE.replace("500", "1,500") + BUND, 13),
        ("funds", TPT.replace("Alpha", "Germany, Federal Republic"), 12),
        ("funds", TPT.replace("NC,", ""), 10),
    ],
    ids=["thousands", "a cell lost", "into empty cells", "a comma in a name", "a short position"],
)
def test_a_ragged_line_is_an_unreadable_row(tmp_path, name, text, cells):
    found = listing(files(tmp_path, text), name)
    assert found["unreadable"][0].startswith(f"the line has {cells} cells instead of")
    assert (found["line"], found["market_value"][0], found["unreadable"][1]) == ([2, 3], None, None)


@pytest.mark.parametrize(
    ("spoilt", "words"),
    [("DE11,6,1", "its asset is on 2.csv, line 3, where the line has 6 cells"), ("DE11,long", "are on 2.csv, line 3")],
)
def test_a_fault_in_the_table_of_assets_names_its_own_file_and_line(tmp_path, spoilt, words):
    found = listing(files(tmp_path, POSITIONS, ASSETS.replace("DE11,6.1", spoilt)))
    assert (found["file"], found["line"]) == (["1.csv"] * 2, [2, 3])
    assert words in found["unreadable"][0] and found["unreadable"][1] is None


def test_lines_that_all_end_early_are_read_with_a_warning(tmp_path):
    found = listing(files(tmp_path, "C0040,C0170,C0290,C0360\nA1,100,FR31\nA2,200,FR31\n"))
    assert found["market_value"] == [100, 200] and "every line ends before column C0360" in found.notes


def test_a_merged_amount_stops(tmp_path):
    paths = workbook(
        tmp_path / "s.xlsx", ("C2:C3", 500), P="C0040,C0060,C0170\nISIN/DE01,Life\nISIN/FR02,Life", A=ASSETS
    )
    assert "column C0170 has merged cells, first on line 2" in stop(paths)


@pytest.mark.parametrize(
    "texts",
    [
        ["Amounts in EUR thousands\n" + POSITIONS, ASSETS],
        [POSITIONS + "Note: all amounts in EUR thousands\n", ASSETS],
        [POSITIONS.replace("C0170", "C0170 (k€)"), ASSETS],
        [POSITIONS.replace("C0170", "C0170 thousands"), ASSETS],
        ["Code,Portefeuille,Montant en k€,Intérêts\n" + POSITIONS, ASSETS],
        [POSITIONS.replace("C0180\n", "C0180\n,,kEUR,kEUR\n"), ASSETS],
        ["Amounts in EUR thousands\n" + ASSETS + "\n" + POSITIONS],
    ],
    ids=["title", "footnote", "header", "after the code", "label", "row of units", "above both tables"],
)
def test_a_stated_unit_is_asked_about(tmp_path, texts):
    paths = files(tmp_path, *texts)
    assert "market_value: 1000" in stop(paths)
    assert listing(paths, scale={"market_value": 1000})["market_value"] == [1_010_000, 500_000]


@pytest.mark.parametrize(("then", "now"), [("2025-09-30", "2025-12-31"), ("30/09/25", "31/12/25"), ("T3", "T4")])
@pytest.mark.parametrize("shape", ["one table", "two tables", "a file for each date", "no form"])
def test_two_reporting_dates_are_a_question_whose_answers_work(tmp_path, shape, then, now):
    plain = "asset_id,kind,market_value\nB1,loan,{}\nE1,equity_type_1,{}\n"
    texts = {
        "one table": [dated((then, EARLIER), (now, LIST))],
        "two tables": [
            dated((then, POSITIONS.replace("1010", "1003").replace("500", "493")), (now, POSITIONS)),
            dated((then, ASSETS), (now, ASSETS)),
        ],
        "a file for each date": [dated((then, EARLIER)), dated((now, LIST))],
        "no form": [dated((then, plain.format(1003, 493)), (now, plain.format(1010, 500)))],
    }
    paths = files(tmp_path, *texts[shape])
    assert f"column period has the values {then}, {now}" in stop(paths)
    assert [sum(listing(paths, **answer)["market_value"]) for answer in answers(paths)] == [1496, 1510, 3006]


def test_the_chosen_date_chooses_the_assets_too(tmp_path):
    positions = dated(("T3", POSITIONS), ("T4", POSITIONS))
    paths = files(tmp_path, positions, dated(("T3", ASSETS.replace("6.1", "6.35")), ("T4", ASSETS)))
    assert "twice" not in stop(paths)
    assert listing(paths, where={"period": "T4"})["duration"] == [6.1, None]
    assert listing(paths, where={"period": ["T4", "T5"]})["duration"] == [6.1, None]


@pytest.mark.parametrize("is_a_form", [True, False])
def test_two_dates_are_asked_about_among_the_rows_that_a_list_of_values_keeps(tmp_path, is_a_form):
    plain = "asset_id,kind,market_value\nBUND34,government_bond,1010\nSHARES,equity_type_1,500\n"
    text, column, kept = (LIST, "C0290", ["DE11", "FR31"]) if is_a_form else (plain, "asset_id", ["BUND34", "SHARES"])
    paths = files(tmp_path, dated(("T3", text), ("T4", text)))
    assert "column period has the values T3, T4" in stop(paths, where={column: kept})


@pytest.mark.parametrize(
    "texts",
    [[EARLIER, LIST], [EARLIER + LIST], [(POSITIONS + ASSETS) * 2]],
    ids=["two files", "the header again", "both tables again"],
)
def test_a_list_that_comes_twice_without_its_dates_stops(tmp_path, texts):
    assert "are mostly of the same assets" in stop(files(tmp_path, *texts))


def test_two_portfolios_may_hold_the_same_assets(tmp_path):
    paths = files(tmp_path, POSITIONS, POSITIONS.replace("Life", "Non-life"), ASSETS)
    assert sum(listing(paths)["market_value"]) == 3020


def test_sheets_with_one_header_are_a_question_whose_answers_work(tmp_path):
    paths = workbook(tmp_path / "s.xlsx", Q3=EARLIER, Q4=LIST)
    assert "the sheets Q3, Q4 could each be meant" in stop(paths)
    assert [sum(listing(paths, **answer)["market_value"]) for answer in answers(paths)] == [1496, 1510, 3006]
    assert listing(paths, sheet=["Q3", "Q4"])["file"] == ["s.xlsx[Q3]"] * 2 + ["s.xlsx[Q4]"] * 2
    assert "choose from: Q3, Q4" in stop(paths, sheet="Q1")


def test_the_sheets_of_one_date_may_be_named_among_those_of_two(tmp_path):
    paths = workbook(tmp_path / "s.xlsx", P3=POSITIONS, A3=ASSETS.replace("6.1", "6.35"), P4=POSITIONS, A4=ASSETS)
    assert "name the sheets of one date in inputs.assets.sheet" in stop(paths, sheet="P4")
    assert listing(paths, sheet=["P4", "A4"])["duration"] == [6.1, None]


def test_a_sheet_that_continues_the_list_without_a_header_stops(tmp_path):
    paths = workbook(tmp_path / "s.xlsx", One=LIST, Two=BUND.replace("DE01", "DE03"))
    assert "sheet Two seems to continue sheet One" in stop(paths)


def test_a_sheet_for_each_fund_is_drafted_as_all(tmp_path):
    paths = workbook(tmp_path / "f.xlsx", F1=TPT, F2=TPT.replace("F1", "F2"))
    assert "[F1, F2]" in stop(paths, "funds")
    assert listing(paths, "funds", sheet=["F1", "F2"])["fund_id"] == ["F1", "F1", "F2", "F2"]


def linked(no, yes, unrelated):
    rows = [f"A1,{no},500,FR31,{unrelated}", f"A2,{yes},700,FR31,{unrelated}"]
    return "\n".join(["C0040,C0090,C0170,C0290,C0310", *rows])


@pytest.mark.parametrize(
    "words",
    [
        ("Non", "Oui", "Non"),
        ("FALSE", "TRUE", "FALSE"),
        ("Nein", "Ja", "N"),
        ("2", "1", "1"),
        ("s2c_LB:x91", "s2c_LB:x119", "s2c_PU:x16"),
        ("2 - Né unit-linked né index-linked", "1 - Collegato", "1 - Non è una partecipazione"),
        ("Neither unit-linked nor index-linked", "Unit-linked or index-linked", "Not a participation"),
    ],
    ids=lambda words: words[0],
)
def test_yes_and_no_are_understood(tmp_path, words):
    found = listing(files(tmp_path, linked(*words)))
    assert (found["unit_linked"], found["participation"]) == (["no", "yes"], ["no", "no"])


@pytest.mark.parametrize(
    ("no", "yes"), [("Weder fonds- noch indexgebunden", "Fonds- oder indexgebunden"), ("0", "1"), ("1 - No", "2 - Yes")]
)
def test_other_codes_are_asked_about(tmp_path, no, yes):
    paths = files(tmp_path, linked(no, yes, ""))
    assert "column C0090 has unknown codes for unit_linked" in stop(paths)
    assert listing(paths, values={"unit_linked": {no: "no", yes: "yes"}})["unit_linked"] == ["no", "yes"]


@pytest.mark.parametrize(
    "country",
    ["DEU", "276", "Deutschland", "Allemagne", "The Netherlands", "Italia", "ESPAÑA", "Federal Republic of Germany"],
)
def test_a_state_is_known_by_any_code_or_name(tmp_path, country):
    assert listing(files(tmp_path, LIST.replace(",DE,", f",{country},")))["kind"][0] == "government_bond"


@pytest.mark.parametrize("currency", ["eur", "s2c_CU:EUR", "EUR - Euro", "EUR (euro)", "EUR Euro"])
def test_a_code_may_have_its_label(tmp_path, currency):
    found = listing(files(tmp_path, LIST.replace("EUR,DE11", f"{currency},de11 - Central government bonds")))
    assert (found["currency"][0], found["cic"][0], found["kind"][0]) == ("EUR", "DE11", "government_bond")


def test_the_mappings_are_in_the_readers_fingerprint():
    assert {"data/forms/s0602.yaml", "data/forms/tpt.yaml"} <= covered(
        ("orsaflow.inputs.reading.files",), ("orsaflow.core",)
    )


def test_a_country_that_is_not_understood_is_asked_about_where_it_decides_the_charge(tmp_path):
    paths = files(tmp_path, LIST.replace(",DE,", ",BRD,").replace(",FR,", ",Gaul,"))
    message = stop(paths)
    assert "column C0270 has countries that are not understood, first on line 2" in message and "Gaul" not in message
    assert listing(paths, values={"country": {"BRD": "DE"}})["kind"] == ["government_bond", "equity_type_1"]


def test_a_fund_is_not_stopped_by_a_country(tmp_path):
    text = "1_Fund,6_Date,12_CIC,21_Currency,24_Value,52_Country\nF1,2025-12-31,DE11,EUR,100,BRD\n"
    study = write_study(tmp_path, {"assets": "asset_id,kind,market_value\nF1,fund,100\n", "funds": text}, curve=0.02)
    said = run_stages(study, tmp_path / "orsa", "holdings").notes()
    assert "the country BRD, first on line 2, is not understood" in said and "not a state's" not in said


def test_the_studys_settings_work_on_the_forms_own_headers(tmp_path):
    paths = files(tmp_path, "Code,Portefeuille,Montant,Intérêts courus\n" + POSITIONS, ASSETS)
    assert listing(paths, columns={"market_value": "C0180"})["market_value"] == [10, 0]
    assert listing(paths, columns={"duration": None})["duration"] == [None, None]
    assert listing(paths, where={"C0290": "FR31"})["market_value"] == [500]
    assert listing(paths, values={"cic": {"FR31": "XL31"}})["kind"] == ["government_bond", "equity_type_2"]
    assert listing(paths, formulas={"currency": "'USD'"})["kind"] == ["public_bond", "equity_type_1"]
    for formula in ('"C0170" - "C0180"', '"Montant" - "Intérêts courus"'):
        assert listing(paths, formulas={"market_value": formula})["market_value"] == [1000, 500]


def test_unused_fields_pass_in_silence_and_other_columns_do_not(tmp_path):
    assert listing(files(tmp_path, POSITIONS, ASSETS)).notes == ""
    labels = (
        "Asset ID Code,Portfolio,Quantity,Total Solvency II amount,CIC,External rating\nA1,Life,3,100,FR21,Multiple\n"
    )
    assert listing(files(tmp_path, labels)).notes == ""
    found = listing(files(tmp_path, "C0040,C0170,C0290,Coupon,Desk\nA1,100,FR21,0.03,North\n"))
    assert found["coupon"] == [0.03] and "are not used: Desk" in found.notes


def test_two_columns_for_one_field_are_a_question(tmp_path):
    paths = files(tmp_path, "C0040,C0290,C0170 before,C0170 now\nA1,FR31,90,100\n")
    assert [listing(paths, **answer)["market_value"] for answer in answers(paths)] == [[90], [100]]


@pytest.mark.parametrize("total", ["Summe,,1510,10", "Yhteensä,,1510"])
def test_the_total_of_the_positions_is_known_by_its_sum(tmp_path, total):
    assert listing(files(tmp_path, POSITIONS + total, ASSETS))["market_value"] == [1010, 500]


def test_a_position_without_its_asset_names_its_line(tmp_path):
    message = stop(files(tmp_path, POSITIONS + "ISIN/IT03,Life,77,0\n", ASSETS))
    assert "1.csv: line 4, column C0040: the asset is not in the table of assets" in message


@pytest.mark.parametrize("order", [1, -1], ids=["numbers above names", "names above numbers"])
def test_a_templates_header_may_take_two_lines(tmp_path, order):
    parts = [name.split("_") for name in FIELDS.strip().split(",")]
    lines = [",".join(line) + "\n" for line in zip(*parts, strict=True)][::order]
    found = listing(files(tmp_path, TPT.replace(FIELDS, "".join(lines))), "funds")
    assert (found["line"], found["market_value"], found["credit_step"]) == ([3, 4], [1200, 800], ["2", None])
    assert found.notes == ""


def test_a_coupon_in_per_cent_may_say_so(tmp_path):
    for text in (TPT.replace(",4,", ",4%,"), TPT.replace("33_Coupon", "33_Coupon (%)")):
        assert listing(files(tmp_path, text), "funds")["coupon_points"] == [4, None]
    with xlsxwriter.Workbook(tmp_path / "f.xlsx") as book:
        sheet = book.add_worksheet()
        for number, line in enumerate(TPT.splitlines()):
            sheet.write_row(number, 0, line.split(","))
        sheet.write_number("H2", 0.04, book.add_format({"num_format": "0.00%"}))
    assert listing([tmp_path / "f.xlsx"], "funds")["coupon_points"] == [4, None]


def test_a_template_in_xml_says_whom_to_ask(tmp_path):
    paths = files(tmp_path, '<?xml version="1.0"?>\n<FundsXML4><RegulatoryReportings/></FundsXML4>')
    assert "ask the fund's manager for the same template as CSV or Excel" in stop(paths, "funds")


def test_a_form_may_be_typed_or_packed(tmp_path):
    _, assets = files(tmp_path, POSITIONS, ASSETS)
    duckdb.execute(f"COPY (FROM '{tmp_path / '1.csv'}') TO '{tmp_path / 'p.parquet'}'")
    (tmp_path / "a.gz").write_bytes(gzip.compress(assets.read_text().encode("utf-16")))
    paths = [tmp_path / "a.gz", tmp_path / "p.parquet"]
    found = listing(paths)
    assert (found["market_value"], found["duration"], found["line"]) == ([1010, 500], [6.1, None], [1, 2])
    assert [form_of(path, tmp_path) for path in paths] == ["assets", "assets"]


def matrix(header):
    return ",".join(header) + "\n" + "".join(",".join([str(2020 + n)] * len(header)) + "\n" for n in range(3))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (LIST, "assets"),
        (POSITIONS, "assets"),
        (ASSETS, "assets"),
        (TPT, "funds"),
        (json.dumps([{"12_CIC": "FR31", "24_Value": 1}]), "funds"),
        ("asset_id,kind,market_value,CIC\nA,cash,1,XT72\n", None),
        (matrix(["age", *map(str, range(37))]), None),
        (matrix(["year", *(f"C0{n:02}0" for n in range(1, 19))]), None),
        ('{"a": 1}', None),
        ("\0\1\2", None),
        ("", None),
    ],
    ids=["joined", "positions", "assets", "tpt", "json", "list", "months", "triangle", "other json", "binary", "empty"],
)
def test_a_form_is_recognised(tmp_path, text, name):
    assert form_of(files(tmp_path, text)[0], tmp_path) == name


def holdings_of(tmp_path, funds, held):
    assets = "asset_id,kind,market_value\n" + "".join(f"{fund},fund,1000000\n" for fund in held)
    study = write_study(tmp_path, {"assets": assets}, curve=0.025)
    ran = run_stages(study, tmp_path / "orsa", "holdings", overrides=[f"inputs.funds={funds}"])
    return ran.table("holdings"), ran.notes()


def test_a_position_without_a_cic_takes_the_prudent_class_with_a_note(tmp_path):
    table, said = holdings_of(tmp_path, files(tmp_path, TPT.replace("FR31", ""))[0], ["F1"])
    assert table.set_index("kind")["market_value"].to_dict() == {"corporate_bond": 600_000, "other": 400_000}
    assert "1 position without a CIC (field 12), first on line 3 of 1.csv: E1" in said and "worth 400,000" in said


@pytest.mark.parametrize(
    ("coupon", "value", "taken"), [(0.015, 940, 0.015), (0.01, 870, 0.0001), (0.125, 880, 0.00125)]
)
def test_the_price_tells_a_small_coupon_from_a_fraction(tmp_path, coupon, value, taken):
    text = "1_Fund,4_Currency,6_Date,12_CIC,19_Nominal,24_Value,33_Coupon,39_Maturity,59_Step\n"
    text += f"F1,EUR,2025-12-31,DE27,1000,{value},{coupon},{date(2030, 12, 31)},0\n"
    table, said = holdings_of(tmp_path, files(tmp_path, text)[0], ["F1"])
    assert table["coupon"].tolist() == pytest.approx([taken])
    assert ("as fractions" in said) == (taken == coupon)


@pytest.mark.real
def test_a_managers_templates_are_read_although_a_position_has_no_cic(tmp_path):
    folder = outside("real/more_tpt")
    held = [path.name.split("_")[2] for path in folder.glob("*.json")]
    table, said = holdings_of(tmp_path, folder / "*.json", held)
    assert len(table) == 404
    assert table.groupby("fund")["market_value"].sum().tolist() == pytest.approx([1e6] * 4)
    assert table["asset_id"][table["kind"] == "other"].tolist() == ["EQ_SWAP_GBP_2025-03-05_2025-09-05"]
    assert "1 position without a CIC (field 12), first on line 93" in said and "no bond of their" not in said


@pytest.mark.real
@pytest.mark.parametrize("name", ["clean", "three_funds"])
def test_a_validators_samples_have_their_coupon_as_a_fraction(tmp_path, name):
    table, said = holdings_of(tmp_path, outside(f"real/files/tpt_v7_{name}.xlsx"), ["FR0010000001"])
    assert table["coupon"].dropna().tolist() == [0.015]
    assert "0.015 is read as 1.5%, for bonds worth 500,000" in said
