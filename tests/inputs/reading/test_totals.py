"""A row is a total only if it adds up other rows. Its label may raise a question, and never drops an amount."""

import re

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core.errors import InputError
from orsaflow.inputs.reading import totals

from file_cases import read, read_text, refusal, write_typed
from harness import run_stages, write_study

LABELS = ["Total", "Summe", "Yhteensä", "合計", "Whole book"]
HOLDINGS = "asset_id,name,kind,issuer,currency,sector,credit_step,maturity_date,market_value\n"
SHARES = "E1,A,equity_type_1,Alpha,EUR,K,2,,100\nE2,B,equity_type_1,Beta,EUR,C,2,,250\n"
CASH = "C1,C,cash,Bank,EUR,K,2,,70\nC2,D,cash,Other bank,EUR,K,2,,20\n"
S0602 = "C0040,C0170,C0190,C0200,C0270,C0280,C0290,C0340,C0360,C0390\n"
S0602 += "ISIN/DE01,1010,Bund,Bund,DE,EUR,DE11,0,6.1,2032-08-15\n"
S0602 += "ISIN/FR02,500,Total Energy shares,Total Energy,FR,EUR,FR31,,,\n"
S0602 += "ISIN/LU03,700,Total Return Fund,Gamma,LU,EUR,LU42,,,\n"
TPT = "1_Portfolio,4_Currency,6_Date,12_CIC,14_Code,17_Name,24_Value,26_Weight\n"
TPT += "F,EUR,2025-12-31,FR31,FR02,Total Energy,600,0.6\nF,EUR,2025-12-31,LU42,LU03,Total Return Fund,400,0.4\n"


def ingested(folder, name, text, **settings):
    study = write_study(folder, {name: text})
    stated = yaml.safe_load(study.read_text()) | {"inputs": {name: {"file": f"{name}.csv", **settings}}}
    study.write_text(yaml.safe_dump(stated))
    ran = run_stages(study, folder / "store", f"ingest_{name}", may_fail=True)
    if ran.run.error:
        raise InputError(ran.run.error)
    return ran.table(f"{name}_read")


def amounts(name, text, column, **settings):
    return read_text(name, text, reviewed=True, **settings)[column]


def remedies(message):
    """The settings that a question offers: to skip the rows, and to keep them."""
    return [yaml.safe_load(setting) for setting in re.findall(r"`(totals: .*?)`", message)]


@pytest.mark.parametrize(
    "rows",
    [
        "X1,Total Return Fund,fund,Gamma,EUR,,,,700\nX2,Shares,equity_type_1,Total Energy Group,EUR,,,,500\n",
        "T,Telephones,equity_type_1,Gamma,EUR,J,2,,700\nALL,Insurance,equity_type_1,Delta,EUR,K,2,,500\n",
    ],
    ids=["names", "tickers"],
)
def test_a_holding_named_like_a_total_is_kept(rows):
    assert amounts("assets", HOLDINGS + SHARES + rows, "market_value") == [100, 250, 700, 500]


def test_a_column_that_is_not_used_drops_no_row():
    text = "asset_id,Portfolio,kind,market_value,maturity_date\nE,Total company,fund,5,\nP,Total company,property,7,\n"
    assert amounts("assets", text, "market_value") == [5, 7]


@pytest.mark.parametrize("row", ["E3,C,equity_type_1,Gamma,EUR,K,2,,350", "X,Total Return Fund,fund,Gamma,EUR,,,,350"])
def test_a_holding_that_equals_those_above_it_by_chance_is_kept(row):
    assert amounts("assets", HOLDINGS + SHARES + row, "market_value") == [100, 250, 350]


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["", "Total Return", "Sum"]),
            st.sampled_from(["fund", "cash"]),
            st.sampled_from(["", "Total", "Bank"]),
            st.sampled_from(["", "EUR"]),
            st.sampled_from([0, 100, 200, 300, 600]),
        ),
        min_size=1,
        max_size=8,
    )
)
def test_no_holding_with_its_own_code_is_ever_dropped(holdings):
    rows = [",".join(map(str, [f"X{number}", *holding])) for number, holding in enumerate(holdings)]
    text = "\n".join(["asset_id,name,kind,issuer,currency,market_value", *rows])
    assert read_text("assets", text)["market_value"] == [holding[-1] for holding in holdings]


@pytest.mark.parametrize("label", LABELS)
@pytest.mark.parametrize(
    "form",
    [
        "{shares}{cash}{label},,,,,,,,440\n",
        "{label},,,,,,,,440\n{shares}{cash}",
        "{shares}{cash},{label},,,EUR,,,,440\n",
        "{shares}{cash},,{label},,,,,,440\n",
        "{shares}{label},,equity_type_1,,,,,,350\n{cash}{label},,cash,,,,,,90\n",
        "{shares}{label} shares,,,,,,,,350\n{cash}{label} cash,,,,,,,,90\n{label},,,,,,,,440\n",
        "{label} shares,,,,,,,,350\n{shares}{label} cash,,,,,,,,90\n{cash}",
        "{shares}{cash}{label},,equity_type_1,,,,,,350\n{label},,cash,,,,,,90\n{label},,,,,,,,440\n",
    ],
    ids=["last", "first", "as a name", "as a kind", "by kind", "nested", "above its parts", "in a summary"],
)
def test_a_total_of_holdings_is_skipped_whatever_its_label(form, label):
    found = read_text("assets", HOLDINGS + form.format(shares=SHARES, cash=CASH, label=label), reviewed=True)
    assert found["market_value"] == [100, 250, 70, 20]
    assert "rows of totals are skipped on line" in found.notes


@pytest.mark.parametrize("label", LABELS)
@pytest.mark.parametrize(
    ("name", "text", "column", "kept"),
    [
        ("classes", "age,year,exposure\n40,2025,1\n41,2025,2\n{0},2025,3\n", "exposure", [1, 2]),
        ("classes", "age,year,sex,exposure\n40,2025,M,1\n40,2025,F,2\n40,2025,{0},3\n", "exposure", [1, 2]),
        ("classes", "age,2024,2025\n40,1,2\n41,3,4\n{0},4,6\n", "exposure", [1, 2, 3, 4]),
        ("pmi_balance", "item,amount\ncash,5\nbonds,7\n{0},12\ncreditors,4\n", "amount", [5, 7, 4]),
        ("pmi_triangle", "origin,0,1,2\n2023,6,8,9\n2024,5,7,\n2025,4,,\n{0},15,15,9\n", "paid", [6, 8, 9, 5, 7, 4]),
        (
            "claims",
            "birth_date,start_date,annual_benefit\n1980-01-01,2020-01-01,5\n1981-01-01,2021-01-01,7\n{0},,12\n",
            "annual_benefit",
            [5, 7],
        ),
        ("medical_policies", "policy_id,age,annual_premium\nA,40,5\nB,41,7\n{0},,12\n", "annual_premium", [5, 7]),
    ],
    ids=["age", "sex", "wide", "balance", "triangle", "claims", "policies"],
)
def test_a_total_is_skipped_in_any_input(name, text, column, kept, label):
    assert amounts(name, text.format(label), column) == kept


def test_a_holding_that_is_not_in_the_table_of_assets_is_no_total_of_its_neighbours(tmp_path):
    with pytest.raises(InputError, match="line 5, column C0040: the asset has no CIC"):
        ingested(tmp_path, "assets", S0602 + "ISIN/LU04,1200,,,,,,,,")


def test_a_total_may_differ_from_its_parts_by_their_rounding_and_no_more():
    text = "age,year,exposure\n40,2025,1000.4\n41,2025,2000.4\nTotal,2025,{}\n"
    assert amounts("classes", text.format(3001), "exposure") == [1000.4, 2000.4]
    assert "line 4" in refusal("classes", text.format(3004), reviewed=True)


def test_subtotals_are_found_in_a_long_list_of_people():
    rows = [f"1980-01-01,2020-01-01,{segment},10.25\n" * 2000 + f"Razem,,{segment},20500\n" for segment in "ab"]
    text = "birth_date,start_date,segment,annual_premium\n" + "".join(rows) + ",,Razem,41000\n"
    found = read_text("individuals", text, reviewed=True)
    assert found["annual_premium"] == [10.25] * 4000
    assert found.facts["rows of totals skipped"] == "lines 2002, 4003, 4004"


def test_a_row_about_people_that_does_not_add_up_is_left_for_the_quarantine():
    text = "birth_date,start_date,annual_benefit\n1980-01-01,2020-01-01,5\n1981-01-01,2021-01-01,7\nTotal,,13\n"
    assert [bool(fault) for fault in amounts("claims", text, "unreadable")] == [False, False, True]


def test_a_total_is_found_in_a_typed_file(tmp_path):
    write_typed(
        tmp_path / "a", [["asset_id", "kind", "market_value"], ["A", "cash", 5], ["B", "fund", 7], ["Σ", "", 12]]
    )
    assert read("assets", tmp_path / "a", reviewed=True)["market_value"] == [5, 7]


@pytest.mark.parametrize(
    "row",
    [
        "Subtotal,,equity_type_1,,,,,,360",
        "Gamma,,equity_type_1,,EUR,,,,350",
        "TOTAL,Oil,equity_type_1,Oil,EUR,B,2,,350",
    ],
    ids=["named so, and does not add up", "adds up, perhaps by chance", "both, with details of its own"],
)
def test_a_doubt_is_a_question_and_either_answer_works(row):
    text = HOLDINGS + SHARES + row
    message = refusal("assets", text, reviewed=True)
    assert "file.csv: line 4" in message
    skip, keep = remedies(message)
    assert amounts("assets", text, "market_value", **skip) == [100, 250]
    assert amounts("assets", text, "market_value", **keep) == [100, 250, float(row.split(",")[-1])]


def test_an_answer_keeps_the_earlier_ones():
    text = HOLDINGS + SHARES + "Total A,,,,,,,,360\n" + CASH + '"Total, B",,,,,,,,99\n'
    skip, _ = remedies(refusal("assets", text, reviewed=True, totals={"Total A": "skip"}))
    assert amounts("assets", text, "market_value", **skip) == [100, 250, 70, 20]


def test_the_study_may_keep_a_row_that_adds_up():
    text = "age,year,segment,exposure\n40,2025,a,1\n40,2025,b,2\n40,2025,Total,3\n"
    assert amounts("classes", text, "exposure") == [1, 2]
    assert amounts("classes", text, "exposure", totals={"Total": "keep"}) == [1, 2, 3]


def test_a_table_of_rates_has_nothing_to_add_up_and_is_asked_about():
    text = "age,sex,death_rate\n40,M,0.002\n40,F,0.001\n40,Total,0.0015\n"
    skip, _ = remedies(refusal("mortality_table", text, reviewed=True))
    assert amounts("mortality_table", text, "death_rate", **skip) == [0.002, 0.001]


def test_a_table_too_long_to_search_in_full_says_so(monkeypatch):
    monkeypatch.setattr(totals, "MOST_ROWS", 2)
    found = read_text("classes", "age,year,exposure\n40,2025,1\n41,2025,2\nTotal,,3\n", reviewed=True)
    assert found["exposure"] == [1, 2]
    assert "only those without a date, age or year" in found.notes


@pytest.mark.parametrize("last", ["", "Summe,2210,,,,,,,,", ",2210,Yhteensä,,,,,,,"])
def test_the_list_of_assets_loses_its_total_and_no_holding(tmp_path, last):
    assert ingested(tmp_path, "assets", S0602 + last).market_value.tolist() == [1010, 500, 700]


def test_a_total_of_the_list_of_assets_that_does_not_add_up_is_a_question(tmp_path):
    text = S0602 + "Total,9999,,,,,,,,"
    with pytest.raises(InputError, match=r"assets\.csv: line 5") as question:
        ingested(tmp_path, "assets", text)
    skip, _ = remedies(str(question.value))
    assert ingested(tmp_path, "assets", text, **skip).market_value.tolist() == [1010, 500, 700]


@pytest.mark.parametrize("last", ["", ",,,,,Razem,1000,1", "Total,,,,,,1000,", "F,EUR,2025-12-31,,,,1000,1"])
def test_a_fund_loses_its_total_and_no_position(tmp_path, last):
    assert ingested(tmp_path, "funds", TPT + last).market_value.tolist() == [600, 400]
