import zipfile

import pytest
import xlsxwriter

from orsaflow.core.errors import InputError

from file_cases import pasted
from harness import outside, run_stages, write_study

EIOPA = "real/EIOPA_RFR_20251231_Term_Structures.xlsx"


def run(folder, curve, **settings):
    return run_stages(write_study(folder, curve=curve, **settings), folder / "home", "curve", may_fail=True)


def rates(ran, table="curve"):
    assert not ran.run.error, ran.run.error
    return dict(ran.table(table).to_numpy())


def refusal(folder, curve, **settings):
    """The message of the InputError, whether the study or the stage raises it."""
    try:
        stage = run(folder, curve, **settings).run.stages["curve"]
    except InputError as error:
        return str(error)
    assert stage.bad_input, stage
    return stage.message


def workbook(folder, **cells):
    """A workbook laid out as EIOPA's, with two countries and three maturities. `cells` overwrites the basic sheet."""
    with xlsxwriter.Workbook(folder / "rfr.xlsx") as book:
        for name, adjustment in {"RFR_spot_no_VA": 0, "RFR_spot_with_VA": 0.001, "Spot_NO_VA_shock_UP": 0.5}.items():
            sheet = book.add_worksheet(name)
            sheet.write_row("B2", ["Main menu", "Euro", "Norway"])
            sheet.write_row("C3", ["EUR_31_12_2025_SWP_LLP_20", "NO_31_12_2025_SWP_LLP_10"])
            sheet.write_row("B7", ["UFR", 3.3, 3.3])
            for maturity in (1, 2, 3):
                sheet.write_row(
                    9 + maturity, 1, [maturity, adjustment - 0.001 * maturity, adjustment + 0.01 * maturity]
                )
            for cell, value in cells.items() if not adjustment else ():
                sheet.write(cell, value)
    return "rfr.xlsx"


@pytest.mark.real
def test_eiopas_workbook_gives_its_published_rates(tmp_path):
    ran = run(tmp_path, {"file": str(outside(EIOPA)), "volatility_adjustment": True})
    basic, adjusted = rates(ran, "basic_curve"), rates(ran)
    assert len(basic) == 150
    assert [basic[1], basic[10], basic[20]] == pytest.approx([0.02076, 0.02863, 0.03209], abs=1e-12)
    assert adjusted[10] - basic[10] == pytest.approx(0.0014)


@pytest.mark.parametrize("written", [-0.005, "-0.5%", {"rate": -0.005}])
def test_a_flat_rate_may_be_negative(tmp_path, written):
    assert set(rates(run(tmp_path, written)).values()) == {-0.005}


def test_a_flat_rate_can_be_overridden_by_its_key(tmp_path):
    study = write_study(tmp_path, curve=0.02)
    assert rates(run_stages(study, tmp_path / "home", "curve", overrides=["curve.rate=0.03"]))[1] == 0.03


@pytest.mark.parametrize("country", ["norway", "NO"])
def test_a_country_is_found_by_name_or_code(tmp_path, country):
    ran = run(tmp_path, {"file": workbook(tmp_path), "country": country, "volatility_adjustment": True})
    assert rates(ran) == pytest.approx({1: 0.011, 2: 0.021, 3: 0.031})
    assert rates(ran, "basic_curve") == pytest.approx({1: 0.01, 2: 0.02, 3: 0.03})


def test_eiopas_zip_is_found_by_its_date(tmp_path):
    for day in ("20250930", "20251231"):
        with zipfile.ZipFile(tmp_path / f"EIOPA_RFR_{day}.zip", "w") as archive:
            archive.writestr("readme.txt", "")
            archive.write(tmp_path / workbook(tmp_path, C11=int(day[4:]) / 1e5), "Term_Structures.xlsx")
    for pattern in ("EIOPA_RFR_{valuation_date}.zip", "EIOPA_RFR_*.zip"):
        assert rates(run(tmp_path, pattern))[1] == 0.01231


def test_a_table_s_stated_units_are_asked_for(tmp_path):
    (tmp_path / "curve.csv").write_text("Maturity (months),Rate (%)\n6,0.2\n")
    scale = pasted(refusal(tmp_path, "curve.csv"))["scale"]
    assert rates(run(tmp_path, {"file": "curve.csv", "scale": scale})) == {0.5: 0.002}


def test_a_workbook_of_another_date_stops_the_run_unless_allowed(tmp_path):
    file = workbook(tmp_path)
    assert "2025-12-31, and the valuation date is 2026-03-31" in refusal(tmp_path, file, valuation_date="2026-03-31")
    ran = run(tmp_path, {"file": file, "allow_other_date": True}, valuation_date="2026-03-31")
    assert rates(ran)[2] == -0.002
    assert "The study allows that" in ran.notes()


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        ({}, {"country": "Norwy"}, "Try: Norway."),
        ({"C12": "n/a"}, {}, "row 12, column Euro: the cell is not a rate"),
        ({"C12": 2.5}, {}, "row 12, column Euro: the cell is not a rate"),
        ({"B12": 5}, {}, "does not hold the maturities"),
        ({"C3": "x", "D3": "x"}, {}, "no row has identifiers"),
        ({"C3": "EUR_31_13_2025_SWP"}, {}, "no valid date"),
    ],
)
def test_a_changed_workbook_is_refused(tmp_path, cells, options, message):
    assert message in refusal(tmp_path, {"file": workbook(tmp_path, **cells), **options})


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("maturity,rate\n10,0.025\n0.5,-0.001\n", {}),
        ("Tenor,Rate\n0D,0\n6M,-10bp\n10Y,2.5%\n", {}),
        ("Maturité;Taux\n0,5;-0,1 %\n10;2,5 %\n", {}),
        ("t,r\n0.5,-0.1\n10,2.5\n", {"columns": {"maturity": "t", "rate": "r"}, "scale": {"rate": 0.01}}),
    ],
)
def test_a_table_is_read_as_people_write_it(tmp_path, text, options):
    (tmp_path / "curve.csv").write_text(text, encoding="utf-8")
    ran = run(tmp_path, {"file": "curve.csv", **options})
    assert rates(ran) == pytest.approx({0.5: -0.001, 10: 0.025})
    assert "The curve ends at 10 years" in ran.notes()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("", "no rows"),
        ("1,0.02\n2,\n", "line 3, column rate: it is empty"),
        ("1,0.02\n,0.02\n", "line 3, column maturity: it is empty"),
        ("-1,0\n1,0.02\n", "line 2, column maturity: it must be above 0"),
        ("12,0.02\n360,0.03\n", "line 3, column maturity: it is over 200 years"),
        ("1,0.02\n1,0.03\n", "line 3, column maturity: an earlier line"),
        ("1,2.1\n2,2.2\n", "line 2 and 1 more, column rate: it is beyond 25%"),
        ("1,0.02\n2,0.02\n3,high\n", "line 4"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(tmp_path, rows, message):
    (tmp_path / "curve.csv").write_text("maturity,rate\n" + rows)
    assert message in refusal(tmp_path, "curve.csv")


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        (2.25, "fraction"),
        (True, "flat rate"),
        ({"rate": 0.02, "file": "a.csv"}, "either"),
        ({"rate": 0.02, "volatility_adjustment": True}, "EIOPA"),
        ({"file": "a.csv", "volatility_adjustment": True}, "not EIOPA's workbook"),
        ("*.csv", "2 files match"),
        ("absent.csv", "there is no file"),
    ],
)
def test_a_bad_setting_is_refused(tmp_path, curve, message):
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text("maturity,rate\n1,0.02\n")
    assert message in refusal(tmp_path, curve)


def test_a_stated_adjustment_is_added_to_any_curve_and_fades_beyond_the_smoothing_point(tmp_path):
    ran = run(tmp_path, {"rate": 0.02, "volatility_adjustment": 0.003}, valuation_date="2027-03-31")
    beyond = 0.33 * (1 - 2.718281828**-1.1) / 0.11
    assert set(rates(ran, "basic_curve").values()) == {0.02}
    assert rates(ran)[20] == pytest.approx(1.02 * 1.003 - 1)
    assert rates(ran)[30] == pytest.approx(1.02 * 1.003 ** ((20 + beyond) / 30) - 1)
    assert "a volatility adjustment of 30 basis points" in ran.notes()


def test_phasing_in_leaves_a_stated_adjustment_alone_until_2027(tmp_path):
    curve = {"rate": 0.02, "volatility_adjustment": 0.003}
    ran = run(tmp_path, curve, valuation_date="2026-09-30", rules={"phasing_in": True})
    beyond = (1 - 2.718281828**-1.1) / 0.11
    assert rates(ran)[30] == pytest.approx(1.02 * 1.003 ** ((20 + beyond) / 30) - 1)


@pytest.mark.real
def test_before_2027_a_stated_adjustment_is_close_to_eiopas_own_curve(tmp_path):
    curve = {"file": str(outside(EIOPA))}
    published, stated = (rates(run(tmp_path, curve | {"volatility_adjustment": each})) for each in (True, 0.0014))
    assert stated == pytest.approx(published, abs=0.6e-4)


def test_from_2027_eiopas_adjustment_is_refused_with_the_remedy(tmp_path):
    curve = {"file": workbook(tmp_path), "volatility_adjustment": True, "allow_other_date": True}
    assert "give EIOPA's curve.risk_corrected_spread" in refusal(tmp_path, curve, valuation_date="2027-01-30")
    assert rates(run(tmp_path, curve, valuation_date="2027-01-29"))


@pytest.mark.parametrize("key", ["volatility_adjustment", "risk_corrected_spread"])
@pytest.mark.parametrize("written", [21, 0.21])
def test_an_adjustment_in_points_or_percent_is_refused(tmp_path, key, written):
    assert "such as 0.0021 for 21 basis points" in refusal(tmp_path, {"rate": 0.02, key: written})
