"""One pattern of payment, 600, 280, 90 and 30, in the layouts that triangles really have. Its reserve is 550."""

from itertools import accumulate

import numpy as np
import pandas as pd
import pytest
import yaml

from orsaflow.store.runs import open_tables
from orsaflow.subjects.pmi.chain_ladder import chain_ladder
from orsaflow.subjects.pmi.sections import provisions

from file_cases import FRENCH, pasted, questions, write_xlsx
from harness import outside, run_stages, write_study

OWN = [600, 280, 90, 30, 0]
CUMULATIVE = list(accumulate(OWN))
RESERVE = 400 + 120 + 30


@pytest.fixture
def run(tmp_path):
    def run(table, day="2025-12-31", booked=None, may_fail=False, triangle=None, **settings):
        if isinstance(table, str):
            (tmp_path / "t.csv").write_text(table)
            table = tmp_path / "t.csv"
        inputs = {"pmi_triangle": {"file": str(table), **settings}}
        if booked is not None:
            (tmp_path / "balance.csv").write_text(f"item,amount\nclaims_provision,{booked}\n")
            inputs["pmi_balance"] = "balance.csv"
        study = {"valuation_date": day, "inputs": inputs, "pmi": {"triangle": triangle or {}}}
        (tmp_path / "study.yaml").write_text(yaml.safe_dump(study))
        return run_stages(tmp_path / "study.yaml", tmp_path / "store", "pmi_reserve", may_fail=may_fail)

    return run


def result(ran):
    return ran.table("pmi_reserve").iloc[0]


def refusal(run, table, **settings):
    return run(table, may_fail=True, **settings).run.error


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def cells(amounts, origins=8):
    """Each origin and lag that the last diagonal has reached, with its amount."""
    return [
        (origin, lag, amount) for origin in range(origins) for lag, amount in enumerate(amounts[: origins - origin])
    ]


def quarter(number):
    return f"{2024 + number // 4}Q{number % 4 + 1}"


def long(header, amounts, origin=quarter, development=None, keep=lambda origin, lag: True):
    """With the lag, or else the period of payment as `development` writes it."""
    rows = [(origin(o), development(o + k) if development else k, x) for o, k, x in cells(amounts) if keep(o, k)]
    return lines([header.split(","), *rows])


def wide(header, amounts, blank=""):
    rows = [[2021 + origin, *amounts[: 5 - origin], *[blank] * origin] for origin in range(5)]
    return lines([header.split(","), *rows])


LABELS = {
    "2024Q1": quarter,
    "Q1-24": lambda n: f"Q{n % 4 + 1}-{24 + n // 4}",
    "1T2024": lambda n: f"{n % 4 + 1}T{2024 + n // 4}",
    "2022H1": lambda n: f"{2022 + n // 2}H{n % 2 + 1}",
    "202505": lambda n: 202505 + n,
    "05/2025": lambda n: f"{n + 5:02}/2025",
    "05/25": lambda n: f"{n + 5:02}/25",
    "any day": lambda n: f"2025-{n + 5:02}-{n + 10}",
    "May-25": lambda n: f"{pd.Timestamp(2025, n + 5, 1):%b-%y}",
    "mai 2025": lambda n: f"{FRENCH[n + 4]} 2025",
    "a quarter's first month": lambda n: f"{2024 + n // 4}-{n % 4 * 3 + 1:02}",
    "a quarter's last month": lambda n: f"{2024 + n // 4}{n % 4 * 3 + 3:02}",
    "a quarter's last day": lambda n: f"{pd.Period(quarter(n)).end_time:%d/%m/%Y}",
    "a year's first day": lambda n: f"{2018 + n}-01-01",
    "a year's last moment": lambda n: f"{2018 + n}-12-31 23:59:59.999999999",
}


@pytest.mark.parametrize("label", LABELS)
def test_the_development_may_be_the_period_of_payment_or_the_lag(run, label):
    for development in (LABELS[label], None):
        found = result(run(long("origin,development,payments", OWN, LABELS[label], development)))
        assert (found.reserve, found.reason) == (pytest.approx(RESERVE), "none_booked")


def by_period_of_payment(blank=""):
    table = pd.DataFrame(
        [(quarter(o), quarter(o + k), x) for o, k, x in cells(OWN)], columns=["Incurred", "Paid in", "x"]
    )
    return table.pivot_table("x", "Incurred", "Paid in").astype(object).where(pd.notna, blank)


WIDE = {
    "an unknown corner": wide("AY,12,24,36,48,60", CUMULATIVE),
    "R's": wide(",1,2,3,4,5", CUMULATIVE, "NA"),
    "an open last column": wide("origin,0,1,2,3,4+", CUMULATIVE),
    "S.19.01's increments": wide("Year,0,1,2,3,4 & +", OWN),
    "a row for earlier years": wide("Year,0,1,2,3,4 & +", OWN).replace("2021,", "Prior,,,,,5\n2021,"),
    "N+1": wide("Survenance,N,N+1,N+2,N+3,N+4", CUMULATIVE),
    "12 months": wide("AY," + ",".join(f"{12 * k} months" for k in range(1, 6)), OWN),
    "increments among zeros": wide("origin,0,1,2,3,4", OWN, 0),
    "cumulative among zeros": wide("origin,0,1,2,3,4", CUMULATIVE, 0),
    "a row of totals": wide("origin,0,1,2,3,4", CUMULATIVE) + "Total,3000,3520,2910,2000,1000\n",
    "two lines of header": "Schadenjahr,Abwicklungsjahr,,,,\n" + wide(",1,2,3,4,5", CUMULATIVE),
    "origins across": lines(
        [["dev", *range(2021, 2026)], *([k, *[x] * (5 - k), *[""] * k] for k, x in enumerate(CUMULATIVE))]
    ),
    "origins across an unknown corner": lines(
        [["Délai", *range(2021, 2026)], *([k, *[x] * (5 - k), *[""] * k] for k, x in enumerate(OWN))]
    ),
    "periods of payment across": by_period_of_payment().to_csv(),
    "periods of payment across zeros": by_period_of_payment(0).to_csv(),
    "periods of payment down": by_period_of_payment(0).T.to_csv(),
}


@pytest.mark.parametrize("layout", WIDE)
def test_a_wide_triangle_needs_no_setting(run, layout):
    found = result(run(WIDE[layout]))
    assert (found.reserve, found.reason) == (pytest.approx(RESERVE), "none_booked")


def test_sheets_with_the_same_cells_are_parts_unless_one_is_their_sum(run, tmp_path):
    def sheet(size):
        return [["origin", 0, 1, 2], [2023, 6 * size, 9 * size, 9 * size], [2024, 6 * size, 9 * size], [2025, 6 * size]]

    write_xlsx(tmp_path / "t.xlsx", {"Group": sheet(1), "Individual": sheet(2), "Both": sheet(3)})
    settings = pasted(refusal(run, tmp_path / "t.xlsx", sheet="*"))
    assert settings == {"sheet": ["Group", "Individual"]}
    origins = run(tmp_path / "t.xlsx", **settings).table("pmi_origins")
    assert origins.groupby("segment").reserve.sum().to_dict() == pytest.approx({"Group": 3, "Individual": 6})


@pytest.mark.parametrize(
    ("header", "amounts", "measure"),
    [("Cumulative payments", CUMULATIVE, "paid"), ("value", OWN, "payments"), ("value", CUMULATIVE, "paid")],
)
def test_the_draft_reads_unknown_amounts_as_their_values_show(run, header, amounts, measure):
    table = long(f"origin,development,{header}", amounts)
    settings = pasted(refusal(run, table))
    assert settings["columns"][measure] == header
    assert result(run(table, **settings)).reserve == pytest.approx(RESERVE)


SLOW = [300, 260, 170, 110, 70, 50, 40]  # these never halve


@pytest.mark.parametrize(
    ("table", "stated", "reserve"),
    [
        (long("origin,development,payments", CUMULATIVE), {}, RESERVE),
        (long("origin,development,value", CUMULATIVE), {"columns": {"payments": "value"}}, RESERVE),
        (long("origin,development,incremental_paid", CUMULATIVE), {"scale": {"payments": 10}}, 10 * RESERVE),
        (long("origin,dev,value", SLOW), {"columns": {"paid": "value"}}, 1700),
        (wide("origin,0,1,2,3,4", CUMULATIVE), {"wide": "payments"}, RESERVE),
        (wide("origin,0,1,2,3,4", OWN), {"scale": {"paid": 1000}}, 1000 * RESERVE),
    ],
    ids=range(6),
)
def test_a_mapping_that_the_values_contradict_stops_with_the_right_one(run, table, stated, reserve):
    error = refusal(run, table, **stated)
    assert "is read as" in error
    assert result(run(table, **stated | pasted(error))).reserve == pytest.approx(reserve)


def test_amounts_that_could_be_either_are_a_question(run):
    table = wide("origin,0,1,2,3,4", [100] * 5)
    (offered,) = questions(refusal(run, table))
    assert [result(run(table, **answer)).reserve for answer in offered] == pytest.approx([0, 1000])
    table = long("origin,dev,value", [100] * 3)
    (offered,) = questions(refusal(run, table))
    assert offered == [{"columns": {"paid": "value"}}, {"columns": {"payments": "value"}}]


def test_increments_that_rise_before_they_stop_are_not_taken_for_cumulative(run):
    assert result(run(long("origin,development,payments", [100, 200, 300, 0]))).reserve == pytest.approx(500 + 300)


def test_one_cumulative_part_among_increments_stops_the_run(run):
    rows = [(name, quarter(o), k, x) for name, own in [("a", OWN), ("b", CUMULATIVE)] for o, k, x in cells(own)]
    error = refusal(run, lines([["segment", "origin", "development", "payments"], *rows]))
    assert "from line 32, the amounts of b are cumulative" in error


def test_an_extract_in_another_language_is_drafted_whole(run):
    month = LABELS["05/2025"]
    rows = [(month(o + k), month(o), name, f"{x},00") for name in ("IND", "COLL") for o, k, x in cells(OWN)]
    table = lines([["MOIS_REGLEMENT", "MOIS_SOINS", "BRANCHE", "MT_REGLE"], *rows], ";")
    settings = pasted(refusal(run, table))
    assert settings == {"columns": {"payments": "MT_REGLE", "segment": "BRANCHE"}}
    assert result(run(table, **settings)).reserve == pytest.approx(2 * RESERVE)


def test_cumulative_cells_that_repeat_may_be_products_or_not(run):
    rows = [(name, quarter(o), k, x) for name in "ab" for o, k, x in cells(CUMULATIVE)]
    table = lines([["LOB", "origin", "development", "paid"], *rows])
    (offered,) = questions(refusal(run, table))
    reserves = [result(run(table, **answer)).reserve for answer in offered]
    assert reserves == pytest.approx([2 * RESERVE, RESERVE, RESERVE])


@pytest.mark.parametrize("header", ["age,0,1,2", "age,2023,2024,2025"])
def test_a_table_by_age_is_no_triangle(run, header):
    assert "no column holds the periods" in refusal(run, f"{header}\n0,9,8,7\n1,9,8,7\n2,9,8,7\n")


def test_a_first_row_of_data_is_not_taken_for_the_header(run):
    table = long("origin,development,payments", OWN, development=quarter).partition("\n")[2]
    assert "no header" in refusal(run, table)


def test_a_negative_reserve_is_never_a_provision_of_nil(run):
    table = long("origin,development,paid", [1000, 1010, 960, 960, 960])
    assert "its reserve is negative" in refusal(run, table)
    ran = run(table, booked=50)
    assert (result(ran).reserve, result(ran).used) == (pytest.approx(-40 - 50), False)
    assert "gives a negative reserve" in ran.notes()


def from_the_third_quarter(origin, lag):
    return origin + lag >= 2


def test_origins_without_their_first_payments_are_left_out(run):
    ran = run(long("origin,development,payments", OWN, keep=from_the_third_quarter))
    assert result(ran).reserve == pytest.approx(RESERVE)
    assert "no payment before 1 July 2024, so 2 of its origins lack their first cells. They are left out" in ran.notes()


def test_what_the_origins_left_out_show_of_the_tail_is_told(run):
    ran = run(long("origin,development,payments", OWN, keep=lambda origin, lag: origin + lag >= 5))
    assert result(ran).reserve == pytest.approx(RESERVE - 3 * 30)
    assert "They show about 90 still to pay" in ran.notes()


def test_a_reserve_that_lacks_its_tail_does_not_lower_the_booked_one(run):
    def reason(own):
        rows = [(f"{2020 + o // 4}Q{o % 4 + 1}", k, x) for o, k, x in cells(own, origins=24) if o + k >= 12]
        return result(run(lines([["origin", "development", "payments"], *rows]), booked=700)).reason

    assert reason(OWN) == "lowered"
    assert reason([*OWN, *[0] * 7, 10]) == "untested"


def test_a_cumulative_triangle_keeps_the_origins_of_its_missing_corner(run):
    ran = run(long("origin,development,paid", CUMULATIVE, keep=lambda origin, lag: origin + lag >= 5))
    assert result(ran).reserve == pytest.approx(RESERVE)
    assert len(ran.table("pmi_chain_ladder")) == 7


def test_sums_that_begin_with_the_extract_are_not_taken_for_cumulative_claims(run):
    rows = [(quarter(o), k, sum(OWN[max(2 - o, 0) : k + 1])) for o, k, _ in cells(OWN) if o + k >= 2]
    assert result(run(lines([["origin", "development", "paid"], *rows]))).reserve == pytest.approx(RESERVE)


def test_a_thin_triangle_s_slow_start_is_no_missing_corner(run):
    ran = run(long("origin,development,payments", OWN, keep=lambda origin, lag: lag > 0 or origin % 2))
    assert len(ran.table("pmi_chain_ladder")) == 8


def test_a_recovery_does_not_hide_that_amounts_are_cumulative(run):
    rows = [(2021 + o, k, x - 110 * (o == 1 and k > 1)) for o, k, x in cells([600, 880, 960, 960], origins=5)]
    assert "are cumulative" in refusal(run, lines([["origin", "development", "payments"], *rows]))


def test_one_product_may_start_late(run):
    rows = [(name, quarter(o), k, x) for name in "ab" for o, k, x in cells(OWN) if name == "a" or o + k >= 2]
    ran = run(lines([["segment", "origin", "development", "payments"], *rows]))
    assert result(ran).estimate == pytest.approx(2 * RESERVE)
    assert "The triangle of b has no payment before" in ran.notes()


def by_month(months_run):
    """Years of treatment by month of payment. Each month costs 100: 60 is paid in it, 30 in the next, and then 10."""
    paid = np.convolve(np.ones(12), [60, 30, 10])
    return [
        (2021 + year, 12 * (2021 + year) + age, age + 1, amount)
        for year in range(5)
        for age, amount in enumerate([*paid, *[0] * 22])
        if 12 * year + age < 48 + months_run
    ]


@pytest.mark.parametrize(("day", "months_run"), [("2025-03-31", 3), ("2025-06-30", 6), ("2025-12-31", 12)])
@pytest.mark.parametrize("form", ["month of payment", "months", "quarters", "cumulative", "once a year"])
def test_years_developed_within_the_year_hold_only_the_claims_incurred(run, day, months_run, form):
    rows = pd.DataFrame(by_month(months_run), columns=["origin", "month", "age", "payments"])
    rows["paid"] = rows.groupby("origin").payments.cumsum()
    rows["paid in"] = [f"{month // 12}-{month % 12 + 1:02}" for month in rows.month]
    rows["quarter"] = (rows.age + 2) // 3
    table = {
        "month of payment": rows[["origin", "paid in", "payments"]],
        "months": rows[["origin", "age", "payments"]],
        "quarters": rows.groupby(["origin", "quarter"], as_index=False).payments.sum(),
        "cumulative": rows[rows.age % 3 == 0][["origin", "age", "paid"]],
        "once a year": rows[(rows.age - months_run) % 12 == 0][["origin", "age", "paid"]],
    }[form]
    found = result(run(table.rename(columns={table.columns[1]: "development"}).to_csv(index=False), day))
    assert [found.reserve, found.provision] == pytest.approx([40 + 10] * 2)
    assert (str(found.closed.date()), found.used) == (day, True)


def test_an_origin_that_has_not_ended_does_not_move_the_booked_provision(run):
    found = result(run(wide("origin,6,18,30,42,54", [400, 990, 1000, 1000, 1000]), "2025-06-30", booked=20))
    assert (found.estimate, found.used, found.reason) == (pytest.approx(100 + 10), False, "open_origin")


def test_a_triangle_at_mid_year_reaches_the_provisions_and_the_report(tmp_path):
    inputs = {
        "pmi_triangle": wide("origin,6,18,30,42,54", [400, 990, 1000, 1000, 1000]),
        "pmi_accounts": "year,business,premium,claims,expenses,lives\n2024,group,1500,1000,200,10\n",
        "pmi_balance": "item,amount\nclaims_provision,20\n",
    }
    settings = {"triangle": {"provision": "bornhuetter_ferguson"}}
    study = write_study(tmp_path, inputs, valuation_date="2025-06-30", pmi=settings)
    ran = run_stages(study, tmp_path / "store", "pmi_reserve", "health_nslt")
    assert ran.table("pmi_provisions").claims_outstanding.item() == pytest.approx(100 + 10)
    with open_tables(ran.store, ran.run) as tables:
        assert "The study uses the triangle's 110" in provisions.outstanding.blocks(tables)[0].text


def test_a_reserve_that_includes_claims_to_come_is_not_used(run):
    ran = run(wide("origin,6,18,30,42,54", CUMULATIVE), "2025-06-30")
    assert (result(ran).reserve, result(ran).used) == (pytest.approx(RESERVE), False)
    assert "includes claims that have yet to occur" in ran.notes()


def test_a_last_column_between_two_year_ends_is_not_lost(run):
    amounts = {3: 200, 6: 400, 9: 600, 12: 800, 15: 1000, 18: 1000, 21: 1000, 24: 1000, 27: 1010}
    rows = [(2022 + year, age, x) for year in range(4) for age, x in amounts.items() if 12 * year + age <= 48]
    assert result(run(lines([["origin", "development", "paid"], *rows]))).reserve == pytest.approx(210 + 10)


@pytest.mark.parametrize(
    ("row", "said"),
    [("2025Q4,2025Q3,5", "the period of payment is before the origin"), ("2025Q4,0,5", "the periods differ in kind")],
)
def test_a_period_of_payment_that_cannot_be_is_refused(run, row, said):
    table = long("origin,development,payments", OWN, development=quarter) + row
    assert f"t.csv, line 32, column development: {said}" in refusal(run, table)


@pytest.mark.parametrize(
    ("name", "day", "stated", "reserve", "error"),
    [
        ("r_chainladder_TestData.csv", "1987-12-31", {"where": {"lob": "ABC"}}, 5_277_760, 152_283),
        ("cl_raa.csv", "1990-12-31", {}, 52_135, 26_909),
        ("cl_mw2014.csv", "2017-12-31", {}, 24_135, 3_234),
    ],
)
def test_published_triangles_are_drafted_rightly(run, name, day, stated, reserve, error):
    path = outside(f"real/files/{name}")
    found = result(run(path, day, **stated | pasted(refusal(run, path, day=day, **stated))))
    assert (found.reserve, found.error) == pytest.approx((reserve, error), abs=0.5)


def test_a_published_triangle_with_a_missing_corner(run):
    path = outside("real/files/cl_xyz.csv")
    rows = pd.read_csv(path)
    table = rows.pivot_table("Paid", "AccidentYear", rows.DevelopmentYear - rows.AccidentYear)
    factors = [table[[lag, lag + 1]].dropna().sum().pct_change().iloc[1] + 1 for lag in range(10)]
    reserves = [table.loc[year, 2008 - year] * (np.prod(factors[2008 - year :]) - 1) for year in table.index]
    ran = run(path, "2008-12-31", ignore=["Incurred", "Reported", "Closed", "Premium"])
    assert ran.table("pmi_chain_ladder").reserve.tolist() == pytest.approx(reserves)


def test_published_years_developed_by_quarter(run):
    path = outside("real/files/cl_quarterly.csv")
    rows = pd.read_csv(path)
    rows = rows[rows.development.str.endswith("-10")]
    table = rows.pivot_table("paid", "origin", rows.development.str[:4].astype(int) - rows.origin)
    found = result(run(path, "2005-12-31", ignore=["incurred"]))
    assert found.reserve == pytest.approx(chain_ladder(table.to_numpy(float)).reserves.sum())


def test_a_published_triangle_with_many_amounts_asks_which_is_paid(run):
    path = outside("real/files/cl_friedland_wc_self_insurer.csv")
    answer = {"columns": {"paid": "Paid Claims"}}
    assert answer in questions(refusal(run, path, day="2008-12-31"))[0]
    origins = run(path, "2008-12-31", **answer, ignore=["*Counts", "*Severities", "Reported*", "Payroll"])
    assert origins.table("pmi_chain_ladder").paid[0] == 5_200_000


def two_blocks(folder, header, names):
    (folder / "a.csv").write_text(wide("AY,0,1,2,3,4", CUMULATIVE))
    (folder / "b.csv").write_text(wide(header, OWN))
    blocks = [{"file": f"{name}.csv", "defaults": {"business": name} if names else {}} for name in "ab"]
    study = {"valuation_date": "2025-12-31", "inputs": {"pmi_triangle": blocks}}
    (folder / "study.yaml").write_text(yaml.safe_dump(study))
    return run_stages(folder / "study.yaml", folder / "store", "pmi_reserve", may_fail=True)


@pytest.mark.parametrize("header", ["AY,0,1,2,3,4", "AY,1,2,3,4,5"])
def test_one_part_may_be_cumulative_and_another_in_increments(tmp_path, header):
    assert result(two_blocks(tmp_path, header, names=True)).reserve == pytest.approx(2 * RESERVE)


def test_both_kinds_of_amount_in_one_part_are_refused_with_a_remedy(tmp_path):
    assert "defaults: {business:" in two_blocks(tmp_path, "AY,0,1,2,3,4", names=False).run.error


def test_a_triangle_that_gives_no_pattern_is_not_asked_for_again(tmp_path):
    inputs = {
        "pmi_triangle": "origin,development,paid\n2024,0,600\n2024,1,880\n2025,0,600\n",
        "pmi_accounts": "year,business,premium,claims,expenses,lives\n2025,group,1400,1000,200,2\n",
        "pmi_balance": "item,amount\nclaims_provision,500\ncash,2000\n",
    }
    notes = run_stages(write_study(tmp_path, inputs, curve=0.02), tmp_path / "store", "health_nslt").notes()
    assert "inputs.pmi_triangle needs 3 origins that have ended" in notes
    assert "Add inputs.pmi_triangle" not in notes
