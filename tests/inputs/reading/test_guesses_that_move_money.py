"""Where the values cannot settle a figure, the draft lists the candidates, and the run stops until one is chosen."""

import pytest

from orsaflow.subjects.rates.queries import LAYOUT as CURVE

from file_cases import answered, pasted, questions, read_text, refusal
from harness import outside, run_stages, write_study

LIFE = "birth_date,start_date"
ROW = "1980-01-01,2020-01-01"
SHARES = "ISIN,Asset class,Currency,Issuer,{}\nE1,type 1 equity,JPY,Alpha,{}\nE2,type 1 equity,EUR,Beta,{}\n"
BONDS = "ISIN,Asset class,Currency,Issuer,Coupon,Maturity,{}\n" + "B{{}},corporate bond,EUR,A,5%,2032-02-05,{}\n" * 2


def lives(header, *cells):
    return f"{LIFE},{header}\n" + "".join(f"{ROW},{cell}\n" for cell in cells)


def outcomes(name, text, key, **stated):
    """Our column under each answer to the one question about it. With none chosen, the file must still be refused."""
    message = refusal(name, text, **stated)
    assert questions(refusal(name, text, **stated | (pasted(message) or {}))), "it was read without an answer"
    place, answers = next((n, each) for n, each in enumerate(questions(message)) if key in str(each))
    found = []
    for choice in range(len(answers)):
        settings = answered(message, *[0] * place, choice)
        settings |= {block: value | settings.get(block, {}) for block, value in stated.items()}
        try:
            found.append(read_text(name, text, **settings)[key])
        except ValueError:
            found.append("a further question")
    return found


@pytest.mark.parametrize(
    "headers", ["Market Value Local,Market Value Base", "Market Value,Base Market Value", "Market Value,Gegenwert"]
)
def test_a_local_and_a_base_value(headers):
    text = SHARES.format(headers, "180000000,1000000", "1000000,1000000")
    assert outcomes("assets", text, "market_value") == [[1e6, 1e6], [180e6, 1e6]]


def test_the_twin_of_a_value_is_asked_about_even_where_the_study_maps_it():
    text = SHARES.format("A,B", "180000000,1000000", "1000000,1000000")
    assert [1e6, 1e6] in outcomes("assets", text, "market_value", columns={"market_value": "A"})


def test_a_book_value_is_never_taken_for_the_market_value():
    text = SHARES.format("Book value,Valuation", "600000,1000000", "700000,1000000")
    assert sorted(outcomes("assets", text, "market_value")) == [[6e5, 7e5], [1e6, 1e6]]
    alone = SHARES.format("Book value", "600000", "700000")
    assert pasted(refusal("assets", alone)) is None
    beside = SHARES.format("Book value,Market value", "600000,1000000", "700000,1000000")
    assert read_text("assets", beside)["market_value"] == [1e6, 1e6]


def test_a_nominal_and_a_price():
    text = BONDS.format("Nominal value,Price", "1000000,92.5", "500000,101.5").format(1, 2)
    assert outcomes("assets", text, "market_value")[0] == [925_000, 507_500]


@pytest.mark.parametrize("header", ["Accrued Interest", "Stückzinsen"])
def test_accrued_interest_beside_a_value(header):
    text = BONDS.format(f"Clean price,Market Value,{header}", "100,1000000,45000", "99,500000,").format(1, 2)
    assert outcomes("assets", text, "market_value") == [[1_045_000, 500_000], [1_000_000, 500_000]]


@pytest.mark.parametrize(
    ("header", "cells", "said"),
    [
        ("Market Value (USD)", ("1170000", "5"), "is in USD, and the study in EUR"),
        ("Market Value", ("£1170000", "£5"), "is in GBP, and the study in EUR"),
        ("Market Value", ("USD 1170000", "EUR 5"), "in several currencies: EUR, USD"),
    ],
)
def test_another_currency_than_the_study_s(tmp_path, header, cells, said):
    study = write_study(tmp_path, {"assets": SHARES.format(header, *cells)})
    assert said in run_stages(study, tmp_path / "orsa", "ingest_assets", may_fail=True).run.error


def test_a_multiple_is_no_rate_of_exchange(tmp_path):
    study = write_study(tmp_path, {"assets": SHARES.format("Market value MSEK", 1250, 1)})

    def ingested(*overrides):
        return run_stages(study, tmp_path / "orsa", "ingest_assets", overrides=overrides, may_fail=True)

    assert pasted(ingested().run.error) == {"scale": {"market_value": 1_000_000}}
    assert "is in SEK" in ingested("inputs.assets.scale.market_value=1000000").run.error
    in_kronor = ingested("inputs.assets.scale.market_value=1000000", "report.currency=SEK")
    assert in_kronor.table("assets_read").market_value[0] == 1_250_000_000
    assert ingested("inputs.assets.scale.market_value=90000").table("assets_read").market_value[0] == 112_500_000


@pytest.mark.parametrize(
    ("title", "header"),
    [
        ("Valori in migliaia di euro\n", "market_value"),
        ("Dane w tys. EUR\n", "market_value"),
        ("", "Market value (milhares de euros)"),
        ("", "Market value (tuhatta euroa)"),
    ],
)
def test_a_multiple_in_any_language(title, header):
    text = title + SHARES.format(header, 1250, 2)
    assert outcomes("assets", text, "market_value") == [[1_250_000, 2_000], [1.25e9, 2e6], [1250, 2]]


@pytest.mark.parametrize("title", ["Amounts in EUR", "Euro holdings", "Portfolio (EUR)", "Reporting currency: EUR"])
def test_a_title_that_names_only_the_currency_asks_nothing(title):
    assert read_text("assets", f"{title}\n" + SHARES.format("market_value", 1250, 2))["market_value"] == [1250, 2]


def test_a_rate_above_1_may_be_per_cent_or_per_mille():
    text = "AGE_ATTAINED,GENDER,INCIDENCES\n30,M,1.2\n40,M,2.1\n50,M,4.8\n"
    assert [rates[1] for rates in outcomes("incidence_table", text, "rate")] == pytest.approx(
        [0.021, 0.0021, 2.1e-4, 2.1e-5]
    )


@pytest.mark.real
def test_the_2013_idi_table_is_per_mille():
    message = refusal("incidence_table", outside("real/files/idi_2013_incidence.csv").read_bytes())
    assert "rate" not in (pasted(message) or {}).get("scale", {})
    assert {"columns": {"rate": "INCIDENCES"}, "scale": {"rate": 0.001}} in questions(message)[0]


def test_a_benefit_too_small_for_a_year():
    found = outcomes("claims", lives("Benefit", 40, 55), "annual_benefit", columns={"annual_benefit": "Benefit"})
    assert [each[0] for each in found] == [40, 480, 2080, 14_610]
    assert read_text("claims", lives("Benefit", 14_600), columns={"annual_benefit": "Benefit"}).notes == ""


def test_a_daily_allowance_is_settled_only_where_its_size_agrees():
    mapped = {"columns": {"annual_benefit": "IJ"}}
    assert pasted(refusal("claims", lives("IJ", 40), **mapped))["scale"] == {"annual_benefit": 365.25}
    assert outcomes("claims", lives("IJ", 1200), "annual_benefit", **mapped) == [[438_300], [14_400], [1200]]


@pytest.mark.parametrize("codes", [("monthly", "annual"), ("Mensuel", "Annuel"), ("kuukausi", "vuosi"), ("12", "1")])
def test_a_premium_with_its_frequency(codes):
    text = lives("premium,mode", f"35,{codes[0]}", f"420,{codes[1]}")
    assert outcomes("individuals", text, "annual_premium")[0] == [420, 420]
    assert outcomes("individuals", text, "annual_premium", columns={"annual_premium": "premium"})[-1] == [35, 420]


def test_a_premium_that_is_called_yearly_needs_no_frequency():
    text = lives("annual_premium,mode", "420,monthly", "420,annual")
    assert read_text("individuals", text)["annual_premium"] == [420, 420]


@pytest.mark.parametrize("cells", [(100, 50), (1, 0.5), ("100%", "50%")])
def test_an_insured_share(cells):
    text = lives("death_benefit,Part", *(f"200000,{cell}" for cell in cells))
    assert outcomes("individuals", text, "death_benefit") == [[200_000, 100_000], [200_000, 200_000]]


def test_a_count_under_any_name():
    assert outcomes("individuals", lives("Stück", 86, 120), "count") == [[86, 120], [None, None]]
    assert "Stück" in read_text("individuals", lives("contract_id,Stück", "A,86", "B,120")).notes


def test_a_second_sex():
    assert outcomes("individuals", lives("sex,Partner", "M,F", "F,"), "sex") == [["female", None], ["male", "female"]]
    assert "Copy" in read_text("individuals", lives("sex,Copy", "M,male", "F,female")).notes


def test_a_second_date_of_birth():
    assert "may hold births" in refusal("individuals", lives("birth_date_spouse", "1982-03-04"))


@pytest.mark.parametrize("men", [1, 1500])
def test_h_and_m_are_not_both_men(men):
    text = lives("sex", *["H"] * men, "M", "M")
    assert [sexes[-3:] for sexes in outcomes("individuals", text, "sex")] == [
        ["male", "female", "female"],
        ["female", "male", "male"],
        ["male", "male", "male"],
    ]
    assert read_text("individuals", lives("sex", "H", "M", "F"))["sex"] == ["male", "male", "female"]


def test_an_abbreviated_code_is_only_suggested():
    message = refusal("claims", lives("end_date,outcome", "2021-01-01,REP", "2021-01-01,RET"))
    assert pasted(message) is None
    assert questions(message) == [[{"values": {"outcome": {"REP": "recovered", "RET": "OUR CODE"}}}]]


def test_deaths_without_a_cover_are_not_taken_for_open_spells():
    assert outcomes("claims", lives("Capital dû", 50_000), "cover") == [["death"], ["disability"]]


def test_a_curve_is_of_spot_rates():
    text = "Maturity,Forward rate,Spot curve\n1,0.02,0.02\n2,0.03,0.02499\n3,0.04,0.02997\n"
    assert read_text(CURVE, text)["rate"][-1] == 0.02997
    for header in ("Forward rate", "Par swap rate", "Spot rate (continuously compounded)"):
        message = refusal(CURVE, f"Maturity,{header}\n1,0.02\n")
        assert pasted(message) is None
        assert "not a forward, par, swap or continuous one" in message


def test_a_curve_in_dutch():
    text = "Looptijd in jaren;Rente (%)\n1 jaar;2,076\n2 jaar;2,163\n"
    assert read_text(CURVE, text, **pasted(refusal(CURVE, text)))["rate"] == pytest.approx([0.02076, 0.02163])


def test_a_total_cost_beside_the_cost_of_one():
    text = "age_from,sex,insured_years,cost_eur,cost_per_year\n20,M,500000,700000000,1400\n25,M,520000,780000000,1500\n"
    found = read_text("medical_basis", text, **answered(refusal("medical_basis", text)))
    assert (found["cost"], found["exposure"]) == ([1400, 1500], [500_000, 520_000])


def test_a_register_of_words_alone():
    text = "Risk event,Area,Responsible person\nClaims rise,Underwriting,CUO\n"
    assert read_text("risk_register", text)["risk"] == ["Claims rise"]


def test_a_register_s_rating_is_after_controls():
    text = "Risk,Score,Controls,{}\nClaims rise,20,Repricing,9\n"
    assert read_text("risk_register", text.format("Residual score"))["rating"] == ["9"]
    assert outcomes("risk_register", text.format("Net score"), "rating") == [["9"], ["20"]]


def test_a_register_s_identifiers_are_not_its_words():
    found = read_text("risk_register", "risk_id,risk_event,control_id,control_description\nR1,Outage,C1,Failover\n")
    assert (found["risk"], found["description"], found["controls"]) == (["Outage"], [None], ["Failover"])
    assert "in the column limit" in read_text("risk_register", "risk,minimum\nCash,>= 150%\n")["unreadable"][0]


def test_a_rate_of_exchange_beside_a_local_value():
    text = SHARES.format("Market value,FX", "180000000,180", "1000000,1")
    assert [1e6, 1e6] in outcomes("assets", text, "market_value")


def test_accrued_interest_in_a_list_without_terms():
    text = "asset_id,kind,Market value,Cupón corrido\nB,corporate_bond,1000000,12000\n"
    assert outcomes("assets", text, "market_value") == [[1_012_000], [1_000_000]]


@pytest.mark.parametrize("codes", [("1/2", "1/1"), ("Semestral", "Anual"), ("halbjährlich", "jährlich")])
def test_a_half_yearly_premium(codes):
    text = lives("Recibo,mode", f"210,{codes[0]}", f"420,{codes[1]}")
    assert outcomes("individuals", text, "annual_premium", columns={"annual_premium": "Recibo"})[0] == [420, 420]


def test_daily_and_yearly_benefits_in_one_column():
    text = lives("Benefit,Unit", "14000,J", "15000,J", "40,T")
    assert outcomes("claims", text, "annual_benefit", columns={"annual_benefit": "Benefit"})[0][2] == 14_610


@pytest.mark.parametrize("header", ["Renta/mes", "Rente p.m."])
def test_an_amount_for_an_unknown_period(header):
    assert [14_400] in outcomes("claims", lives(header, 1200), "annual_benefit", columns={"annual_benefit": header})


@pytest.mark.parametrize(("header", "factor"), [("Capital (miles)", 1000), ("Summe (Cent)", 0.01)])
def test_a_multiple_without_a_currency(header, factor):
    message = refusal("individuals", lives(header, 572), columns={"death_benefit": header})
    assert pasted(message)["scale"] == {"death_benefit": factor}


def test_a_currency_or_a_birth_for_each_row():
    assert "several currencies" in refusal("claims", lives("annual_benefit,Währung", "9000,EUR", "3600000,HUF"))
    assert "may hold births" in refusal("individuals", lives("Nacimiento 2", "", "1983-03-11"))


@pytest.mark.parametrize("rows", [2, 2000])
def test_v_and_m_may_be_spanish(rows):
    cells = ["V", "M"] * rows
    assert read_text("claims", lives("sex", *cells)).notes.count("as in Spanish") == 1
    assert read_text("claims", lives("Geslacht", *cells)).notes == ""


def test_a_term_in_months_is_no_date():
    assert "Term" in read_text("individuals", lives("contract_id,Term (months)", "A,240", "B,120")).notes
