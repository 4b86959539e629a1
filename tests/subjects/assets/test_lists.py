"""A custodian's list: letter ratings, CICs, perpetuals, and terms that no bond of its step has."""

import numpy as np
import pandas as pd
import pytest

from orsaflow.core.curve import Curve
from orsaflow.inputs.reading.ratings import steps_in

from asset_cases import all_charges, answers, completed, duration_at_par, files, held, listing, stop
from file_cases import write_xlsx
from harness import run_stages, write_study

FLAT = Curve.flat(0.025)
BONDS = "asset_id,kind,market_value,currency,issuer,credit_step,nominal,coupon,maturity_date\n"


def rated(header, *cells):
    return f"ISIN,Asset class,Market value,{header}\n" + "".join(
        f"B{number},corporate bond,{100 + 7 * number},{cell}\n" for number, cell in enumerate(cells)
    )


@pytest.mark.parametrize(
    ("step", "ratings"),
    list(
        enumerate(
            [
                "AAA|Aaa|AAA (sf)|AAAsf",
                "AA+|AA|AA-|Aa1|Aa3|aa−|AA (high)|AAL|AA- *-|AA+u|AA /*-",
                "A+|A|A-|A1|A3|(P)A2|A (neg)",
                "BBB+|BBB-|Baa1|Baa3|BBB (low)",
                "BB+|BB|Ba1|Ba3",
                "B+|B|B-|B1|B3",
                "CCC+|CC|C|Caa1|Ca|D|SD|RD",
            ]
        )
    ),
)
def test_the_step_of_each_rating(step, ratings):
    assert {text: steps_in(text) for text in ratings.split("|")} == {text: [step] for text in ratings.split("|")}


@pytest.mark.parametrize("text", ["A-1+", "A-2", "P-1", "F1", "AAAA", "IG", "3", "A4"])
def test_a_short_term_or_unknown_rating_has_no_step(text):
    assert steps_in(text) is None


@pytest.mark.parametrize("header", ["Rating", "CQS", "S&P"])
def test_letters_give_steps(tmp_path, header):
    found = listing(files(tmp_path, rated(header, "AA-", "BBB+", "B", "NR", "")))
    assert found["credit_step"] == ["1", "3", "5", None, None]


def test_the_second_best_of_several_agencies_counts(tmp_path):
    rows = ["AA-,A1,A+", "B-,Caa1,CCC", "AAA,Aa1,BBB", "AA,,BBB", "NR,WR,A", "AA,Aa2,BB", "NR,,"]
    found = listing(files(tmp_path, rated("S&P,Moody's,Fitch", *rows)))
    assert found["credit_step"] == ["2", "6", "1", "3", "2", "1", None]
    assert listing(files(tmp_path, rated("Rating", "AAA / Aa1 / BBB", "AA/Baa1")))["credit_step"] == ["1", "3"]


def test_a_summary_rating_is_no_further_agency(tmp_path):
    assert listing(files(tmp_path, rated("Rating,S&P,Fitch", "AA,AA,A", "BBB,AA,A")))["credit_step"] == ["2", "3"]


def test_ratings_under_any_other_header_are_a_question(tmp_path):
    paths = files(tmp_path, rated("Luokitus", "AA-", "BBB+"))
    assert [listing(paths, **answer)["credit_step"] for answer in answers(paths)] == [["1", "3"], [None, None]]


def test_stated_steps_stand_and_an_ignored_rating_gives_none(tmp_path):
    paths = files(tmp_path, rated("CQS,Rating", "2,AAA", "9,BBB"))
    found = listing(paths)
    assert found["credit_step"] == ["2", None] and "no credit step, first on line 3" in found.notes
    assert listing(paths, columns={"credit_step": None})["credit_step"] == ["0", "3"]
    assert listing(files(tmp_path, rated("Rating", "AAA")), ignore=["Rating"])["credit_step"] == [None]


def test_what_is_no_long_term_rating_is_asked_about(tmp_path):
    paths = files(tmp_path, rated("Rating", "AA", "A-2"))
    assert "column Rating has what is no long-term rating, first on line 3" in stop(paths)
    assert listing(paths, values={"rating": {"A-2": "BBB"}})["credit_step"] == ["1", "3"]
    paths = files(tmp_path, rated("Rating", "1", "4"))
    assert [listing(paths, **answer)["credit_step"] for answer in answers(paths)] == [["1", "4"], [None, None]]


def test_a_cic_gives_the_kind_that_a_list_lacks(tmp_path):
    text = "ISIN,CIC,Country,Currency,Market value\nB1,FR11,France,EUR,1000\nB2,de21,,EUR,700\nE1,NL31,,EUR,40\n"
    kinds = ["government_bond", "corporate_bond", "equity_type_1"]
    assert listing(files(tmp_path, text + "Summa,,,,1740\n"))["kind"] == kinds
    assert "line 5, column ISIN: the asset has no CIC" in stop(files(tmp_path, text + "E2,,,EUR,5\n"))
    assert listing(files(tmp_path, "ISIN,CIC,Type,Market value\nE1,NL31,Aktie,40\n"))["kind"] == kinds[2:]
    mixed = "asset_id,kind,cic,market_value\nA,strategic_equity,FR31,1\nB,,FR31,2\n"
    assert listing(files(tmp_path, mixed))["kind"] == ["strategic_equity", "equity_type_1"]


def stored(tmp_path, text):
    ran = run_stages(write_study(tmp_path, {"assets": text}, curve=0.025), tmp_path / "orsa", "holdings")
    return ran.table("holdings"), ran.notes()


def test_a_duration_without_a_maturity_has_no_warning_about_it(tmp_path):
    table, said = stored(tmp_path, "asset_id,kind,market_value,duration\nB1,corporate_bond,1000,5\n")
    assert table["duration"].tolist() == [5] and "time to maturity" not in said


@pytest.mark.parametrize(
    "maturity", ["9999-12-31", "31/12/9999", "99991231", "2999-12-31", "Perpetual", "PERP", "perpétuelle"]
)
def test_a_perpetual_is_known_by_its_maturity(tmp_path, maturity):
    rows = [
        f"B1,corporate_bond,950,EUR,A,3,1000,0.04,{maturity}",
        "B2,loan,7,EUR,B,2,7,0.03,",
        "B3,loan,9,EUR,B,2,9,0,2032-05-15",
    ]
    found = listing(files(tmp_path, BONDS + "\n".join(rows)))
    assert (found["perpetual"], found["unreadable"]) == (["yes", None, None], [None] * 3)


def test_any_other_word_for_a_perpetual_can_be_mapped(tmp_path):
    paths = files(
        tmp_path, BONDS + "B1,corporate_bond,950,EUR,A,3,1000,0.04,ewig\nB2,loan,7,EUR,B,2,7,0.03,0000-00-00\n"
    )
    assert "for a perpetual as 9999-12-31" in listing(paths)["unreadable"][0]
    assert listing(paths, values={"maturity_date": {"ewig": "9999-12-31"}})["perpetual"] == ["yes", None]


def test_a_perpetual_is_charged_as_the_longest_bond(tmp_path):
    table, said = stored(tmp_path, BONDS + "B1,corporate_bond,1000000,EUR,Alpha,3,1000000,0.04,9999-12-31\n")
    assert table["duration"].tolist() == pytest.approx([duration_at_par(0.04, 100)])
    assert "are perpetual" in said and "Give their maturity_date" not in said


@pytest.mark.parametrize(
    ("terms", "duration", "reset"),
    [
        ({}, duration_at_par(0.039, 100), np.nan),
        ({"duration": 4}, 4, 4),
        ({"duration": 0.25, "cic": "FR25"}, duration_at_par(0.039, 100), 0.25),
        ({"kind": "deposit"}, 1, np.nan),
    ],
    ids=["no coupon", "to its call", "floating", "a deposit at notice"],
)
def test_a_perpetual_without_a_coupon(terms, duration, reset):
    row = {"asset_id": "B", "kind": "corporate_bond", "market_value": 100, "credit_step": 3, "perpetual": "yes"}
    found = completed(pd.DataFrame([row | terms]), FLAT)[0].iloc[0]
    assert (found["duration"], found["reset"]) == pytest.approx((duration, reset), nan_ok=True)


def doubts(remarks):
    return [remark for remark in remarks if "no bond of their credit step" in remark.message]


@pytest.mark.parametrize(
    ("currency", "rate"), [("DKK", 7.46), ("JPY", 184), ("AUD", 1.76), ("PLN", 4.2), ("KWD", 0.36)]
)
def test_a_nominal_in_its_own_currency_gives_the_charges_of_the_bond_at_par(currency, rate):
    row = BONDS + f"B1,corporate_bond,134000,{currency},Alpha,2,{{}},0.03,2035-12-31"
    table, remarks, found = completed(row.format(134000 * rate), FLAT)
    assert all_charges(found) == pytest.approx(all_charges(held(row.format(134000), FLAT)))
    assert all_charges(found)["spread"] == pytest.approx(12_691, abs=0.5)
    (remark,) = doubts(remarks)
    assert remark.level == "warning" and "Holdings worth 134,000 have a nominal" in remark.message
    assert f"to {table['duration'][0]:.1f} years" in remark.message


@pytest.mark.parametrize("step", ["0", ""])
def test_coupons_in_per_cent_are_known_by_the_prices(step):
    terms = [(900, 0.25, "2031-05-15"), (880, 0.1, "2031-07-25"), (850, 0, "2032-07-25"), (880, 0.01, "2030-12-31")]
    rows = "".join(f"B{n},government_bond,{v},EUR,State,{step},1000,{c},{day}\n" for n, (v, c, day) in enumerate(terms))
    table, remarks, _ = completed(BONDS + rows, FLAT)
    assert table["coupon"].tolist() == pytest.approx([0.0025, 0.001, 0, 0.0001])
    (remark,) = doubts(remarks)
    assert "Holdings worth 2,660" in remark.message and "inputs.assets.scale.coupon to 0.01" in remark.message


def test_one_wrong_coupon_leaves_the_others_alone():
    rows = [f"B{n},corporate_bond,900,EUR,Firm,1,1000,{c},2030-12-31" for n, c in enumerate([0.25, 0.01, 0.012])]
    assert completed(BONDS + "\n".join(rows), FLAT)[0]["coupon"].tolist() == pytest.approx([0.0025, 0.01, 0.012])


def test_a_floaters_impossible_coupon_does_not_shorten_it():
    row = BONDS.strip() + ",rate_type\nB,corporate_bond,1000,EUR,Firm,2,1000,0.25,2030-12-31,floating"
    table, remarks, _ = completed(row, FLAT)
    assert table["duration"][0] == pytest.approx(duration_at_par(0.034, 5)) and len(doubts(remarks)) == 1


@pytest.mark.parametrize(
    "row",
    [
        "corporate_bond,250,EUR,Firm,6,1000,0.08,2030-12-31",
        "corporate_bond,800,EUR,Firm,5,1000,0.1,2030-12-31",
        "government_bond,300,EUR,State,1,1000,0.0085,2120-06-30",
        "corporate_bond,990,EUR,Firm,1,1000,0.01,2026-01-15",
        "defaulted_loan,100,EUR,Firm,,1000,0.05,2028-12-31",
    ],
    ids=["in distress", "high yield", "a century bond", "nearly due", "defaulted"],
)
def test_a_bond_that_can_exist_keeps_its_terms(row):
    table, remarks, _ = completed(f"{BONDS}B,{row}", FLAT)
    assert doubts(remarks) == [] and table["nominal"][0] == pytest.approx(1000)


def test_which_sheet_of_a_list_is_meant_is_never_guessed(tmp_path):
    head = ["asset_id", "kind", "market_value"]
    write_xlsx(tmp_path / "book", {"Q3": [head, ["C1", "cash", 5]], "Q4": [head, ["C1", "cash", 7]]})
    paths = [tmp_path / "book"]
    assert [listing(paths, **answer)["market_value"] for answer in answers(paths)] == [[5], [7], [5, 7]]
