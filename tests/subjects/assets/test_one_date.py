"""The assets are those of one date, in the study's currency, and each is counted once."""

from datetime import date

import pytest
import yaml

from asset_cases import files, listing, stop
from file_cases import answered, questions, read_text, refusal, write_xlsx
from harness import run_stages

FORM = "C0040,C0060,C0170,C0290\n"


def plain(first, count=4, value=1000, kind="corporate_bond"):
    return "asset_id,kind,market_value\n" + "".join(f"B{n},{kind},{value}\n" for n in range(first, first + count))


def form(first, count=4, value=1000):
    return FORM + "".join(f"ISIN/B{n},Life,{value},DE21\n" for n in range(first, first + count))


@pytest.mark.parametrize(
    "texts",
    [
        [plain(0), plain(1, value=1010)],
        [plain(0, 10), plain(0, value=1010)],
        [form(0, 10), form(0, value=1010)],
        [plain(0), form(0, value=1010)],
        [form(0), plain(0, value=1010)],
    ],
    ids=["plain", "one much longer", "forms", "a list and a form", "a form and a list"],
)
def test_files_with_mostly_the_same_assets_are_added_only_if_the_study_says_so(tmp_path, texts):
    paths = files(tmp_path, *texts)
    message = stop(paths)
    assert "two reporting dates" in message
    assert "two reporting dates" in stop(paths, defaults={"separate_portfolio": "no"})
    assert len(listing(paths, **answered(message)).rows) == sum(text.count("\n") - 1 for text in texts)


@pytest.mark.parametrize("other", [plain(2), plain(0, kind="property")], ids=["half", "numbered anew"])
def test_files_with_other_assets_are_added(tmp_path, other):
    assert sum(listing(files(tmp_path, plain(0), other))["market_value"]) == 8000


@pytest.mark.parametrize("table", [form(0), plain(0)], ids=["form", "plain"])
def test_the_sheets_of_a_pattern_are_compared_too(tmp_path, table):
    write_xlsx(tmp_path / "a.xlsx", {name: [row.split(",") for row in table.split()] for name in ("Q3", "Q4")})
    assert "two reporting dates" in stop([tmp_path / "a.xlsx"], sheet="Q*")


def test_two_blocks_with_the_same_assets_stop_until_the_answer_is_pasted(tmp_path):
    files(tmp_path, form(0), form(0, value=1010))
    study = tmp_path / "study.yaml"
    blocks = [{"file": "1.csv"}, {"file": "2.csv"}]
    study.write_text(yaml.safe_dump({"valuation_date": "2025-12-31", "inputs": {"assets": blocks}}))
    error = run_stages(study, tmp_path / "store", "ingest_assets", may_fail=True).run.error
    assert "two reporting dates" in error
    study.write_text(study.read_text() + error[error.rindex("inputs.assets.1:") :].replace("# defaults", "defaults"))
    assert run_stages(study, tmp_path / "store", "ingest_assets").table("assets_read").market_value.sum() == 8040


@pytest.mark.parametrize("table", [form(0), plain(0)], ids=["form", "plain"])
@pytest.mark.parametrize("title", ["Reporting reference date,2025-09-30", "Cartera a 30/09/2025", "At 30 Sep 2025"])
def test_a_title_with_another_reporting_date_is_warned_of(title, table):
    assert "2025-09-30, and the valuation date is 2025-12-31" in read_text("assets", f"{title}\n{table}").notes


@pytest.mark.parametrize("title", ["Printed,2026-01-14", "From 30.09.2025 to 31.12.2025", "S.06.02.01", "In EUR"])
def test_other_titles_draw_no_note(title):
    assert not read_text("assets", f"{title}\n{form(0)}").notes


def test_another_reporting_currency_stops_until_it_is_converted(tmp_path):
    def ingested(title, currency="EUR", **settings):
        files(tmp_path, f"{title}\n{form(0)}")
        study = {"valuation_date": "2025-12-31", "inputs": {"assets": {"file": "1.csv", **settings}}}
        (tmp_path / "study.yaml").write_text(yaml.safe_dump(study | {"report": {"currency": currency}}))
        return run_stages(tmp_path / "study.yaml", tmp_path / "store", "ingest_assets", may_fail=True)

    title = "Reporting currency,CHF"
    assert "report.currency: CHF" in ingested(title).run.error
    assert not ingested(title, "CHF").run.error
    assert ingested(title, scale={"market_value": 1.07}).table("assets_read").market_value[0] == pytest.approx(1070)
    assert "names CHF" in ingested(title, scale={"market_value": 1000}).notes()
    assert "names CHF" in ingested("Importes en CHF").notes()


def test_a_step_that_no_rating_beside_it_gives_is_warned_of():
    text = "asset_id,kind,market_value,credit_step,rating\nA,corporate_bond,5,2,AA/A1\nB,corporate_bond,7,3,NR\n"
    assert not read_text("assets", text).notes
    found = read_text("assets", text + "C,corporate_bond,9,1,B\n")
    assert "on line 4, where step 1 stands beside B, which is step 5" in found.notes


def test_a_maturity_of_31_12_99_is_a_perpetual_or_a_real_date():
    text = "asset_id,kind,market_value,maturity_date\nA,corporate_bond,5,31.12.99\nB,corporate_bond,7,15.06.35\n"
    (offered,) = questions(refusal("assets", text))
    rows = [read_text("assets", text, **answer).rows[0] for answer in offered]
    assert [(row["perpetual"], row["maturity_date"]) for row in rows] == [("yes", None), (None, date(2099, 12, 31))]


@pytest.mark.parametrize("amounts", [(1000123, 1500456, 700111, 300222), (100, 250, 70, 20)])
def test_subtotals_with_their_own_identifiers_are_a_question(amounts):
    a, b, c, d = amounts
    text = (
        f"asset_id,kind,market_value,issuer,name\nA,loan,{a},X,a\nB,loan,{b},Y,Total Return Note\n"
        f"ZS1,loan,{a + b},Diverse,Zwischensumme Darlehen\nC,fund,{c},Z,Total Return Fund\nD,fund,{d},W,d\n"
        f"ZS2,fund,{c + d},Diverse,Zwischensumme Fonds\nE,cash,33,V,e\nZS3,cash,33,Diverse,Zwischensumme Kasse\n"
        f"GS1,other,{sum(amounts) + 33},Diverse,Gesamtsumme\n"
    )
    assert "lines 4, 7, 9, 10 may hold a total" in refusal("assets", text, reviewed=True)
    for answer, count in [("skip", 5), ("keep", 9)]:
        totals = dict.fromkeys(["ZS1", "ZS2", "ZS3", "GS1"], answer)
        assert len(read_text("assets", text, reviewed=True, totals=totals).rows) == count
