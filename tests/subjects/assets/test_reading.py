"""S.06.02 and TPT files as they are exported, and the look-through."""

import csv
import io
import json
from datetime import date

import pandas as pd
import pytest

from orsaflow.core.curve import Curve
from orsaflow.core.errors import InputError
from orsaflow.inputs.layouts import layouts
from orsaflow.inputs.reading.form import forms
from orsaflow.subjects.assets.completion import Completion
from orsaflow.subjects.assets.look_through import LookThrough
from orsaflow.subjects.assets.settings import Assets

from asset_cases import CURRENT, DAY, EXPECTED, REFERENCE, all_charges, completed, held
from asset_cases import read_frame as read
from harness import outside, run_stages, write_study


def save(path, *tables, separator=",", names=None):
    """Tables of rows, as the sheets of a workbook or one below another in a file of text."""
    if path.suffix == ".xlsx":
        with pd.ExcelWriter(path, engine="xlsxwriter") as book:
            for number, rows in enumerate(tables):
                pd.DataFrame(map(dict, map(enumerate, rows))).to_excel(
                    book, sheet_name=names[number] if names else f"Table {number}", header=False, index=False
                )
    else:
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter=separator).writerows(row for rows in tables for row in rows)
    return path


def list_of_assets():
    """The reference portfolio as S.06.02's two tables. It has no place for receivables or for a strategic holding."""
    rows = pd.read_csv(io.StringIO(REFERENCE)).query("not kind.str.contains('receivable|strategic')")
    cic = {"government_bond": "LU11", "other_government_bond": "XV11", "corporate_bond": "DE21", "cash": "XT72"}
    cic |= {"covered_bond": "DE27", "deposit": "XT74", "equity_type_1": "US31", "equity_type_2": "XL31"}
    positions, assets = [], []
    for row in rows.astype(object).where(rows.notna(), None).itertuples():
        code, country = f"ISIN/{row.asset_id}", "FR" if row.currency == "EUR" else row.currency[:2]
        positions += [[code, 2, row.nominal and row.nominal * part, row.market_value * part] for part in (0.25, 0.75)]
        step = 9 if row.credit_step is None else int(row.credit_step)
        facts = [country, row.currency, cic.get(row.kind, "XT91"), step, row.duration, row.maturity_date]
        assets.append([code, f"{row.issuer} {row.asset_id}", row.issuer, *facts])
    details = ["C0040", "C0200", "C0240", "C0270", "C0280", "C0290", "C0340", "C0360", "C0390"]
    return rows, [["C0040", "C0090", "C0140", "C0170"], *positions], [details, *assets]


def labelled(table, form="{label}"):
    return [form.format(label=forms()["assets"].fields[code].labels[-1], code=code) for code in table[0]]


def continental(table):
    def cell(value):
        if isinstance(value, str) and value[4:5] == "-" and value[:2] == "20":
            return f"{date.fromisoformat(value):%d.%m.%Y}"
        return str(value).replace(".", ",") if isinstance(value, float) else value

    return [list(map(cell, row)) for row in table]


def as_filed(table):
    """With the members of the data point model in place of codes."""
    member = {"C0090": lambda _: "s2c_LB:x91", "C0270": "s2c_GA:{}".format, "C0280": "s2c_CU:{}".format}
    member["C0340"] = lambda step: f"s2c_BR:x{22 + min(step, 7)}"
    rows = [
        [member.get(code, lambda x: x)(cell) for code, cell in zip(table[0], row, strict=True)] for row in table[1:]
    ]
    return [[code.lower() for code in table[0]], *rows]


def joined(positions, assets):
    details = {row[0]: row[1:] for row in assets}
    return [row + details[row[0]] for row in positions]


def titled(name, table):
    return [[name], ["List of assets"], [], labelled(table), *table, []]


FORMS = {
    "two sheets": lambda to, p, a: [save(to / "s.xlsx", [["Cover"]], titled("S.06.02.01.02", a), titled("S.06", p))],
    "among other templates": lambda to, p, a: [
        save(to / "s.xlsx", p, a, p, names=["S.06.02.01.01", "S0602", "S.08.01"])
    ],
    "two files": lambda to, p, a: [save(to / "1.csv", p), save(to / "2.csv", a)],
    "one above the other": lambda to, p, a: [save(to / "s.csv", titled("Positions", p), titled("Assets", a))],
    "side by side": lambda to, p, a: [
        save(to / "s.csv", [[*x, "", *y] for x, y in zip(p, a + [[]] * 99, strict=False)])
    ],
    "joined": lambda to, p, a: [save(to / "s.csv", [*joined(p, a), ["Total", "", "", sum(row[3] for row in p[1:])]])],
    "continental": lambda to, p, a: [save(to / "s.csv", continental(joined(p, a)), separator=";")],
    "labels alone": lambda to, p, a: [save(to / "s.xlsx", *([labelled(t), *t[1:]] for t in (p, a)))],
    "codes in labels": lambda to, p, a: [
        save(to / "s.xlsx", *([labelled(t, "{label} [{code}]"), *t[1:]] for t in (p, a)))
    ],
    "as filed": lambda to, p, a: [save(to / "1.csv", as_filed(a)), save(to / "2.csv", as_filed(p))],
}


@pytest.mark.parametrize("form", FORMS)
def test_the_list_of_assets_gives_the_charges_of_the_same_holdings(tmp_path, form):
    plain, positions, assets = list_of_assets()
    rows = read("assets", *FORMS[form](tmp_path, positions, assets))
    assert rows["unreadable"].isna().all() and len(rows) == 2 * len(plain)
    found, expected = all_charges(held(rows)), all_charges(held(plain))
    for name, charge in expected.items():
        # With no coupons in the list, each bond's cash flows are those that fit its duration.
        assert found[name] == pytest.approx(charge, rel=0.02 if name.startswith("interest") else 1e-9), name


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda p, a: (p,), "lacks the table of assets"),
        (lambda p, a: (a,), "lacks the table of positions"),
        (lambda p, a: (p, a[:2] + a[3:]), "sheet Table 0, line 4, column C0040: the asset is not in the table"),
        (lambda p, a: (p, [*a, [*a[1][:4], "USD", *a[1][5:]]]), "describes this asset twice"),
        (
            lambda p, a: (p, [a[0], [*a[1][:5], "bond", *a[1][6:]], *a[2:]]),
            "line 2, column C0040: the asset has no CIC",
        ),
    ],
)
def test_tables_that_do_not_join_are_refused(tmp_path, spoil, words):
    with pytest.raises(InputError, match=words):
        read("assets", save(tmp_path / "s.xlsx", *spoil(*list_of_assets()[1:])))


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        ("XS11,PL,EUR", "public_bond"),
        ("PL11,Poland,PLN", "government_bond"),
        ("LU12,XA,USD", "public_bond"),
        ("FR13,FR,EUR", "regional_bond"),
        ("US13,US,USD", "public_bond"),
        ("FR11,,EUR", "public_bond"),
        ("FR26,FR,EUR", "corporate_bond"),
        ("HK31,FR,HKD", "equity_type_2"),
        ("XV31,JP,JPY", "equity_type_1"),
        ("FR31,FR,EUR,1 - Yes", "long_term_equity"),
        ("XT71,FR,EUR", "notes_and_coin"),
        ("LU64,LU,EUR", "other"),
        ("XL44,LU,EUR", "fund"),
        ("XT84,FR,EUR", "loan"),
    ],
)
def test_a_cic_gives_a_kind(tmp_path, cells, kind):
    (tmp_path / "s.csv").write_text(f"C0040,C0170,C0290,C0270,C0280,C0145\nA,100,{cells}\n")
    assert read("assets", tmp_path / "s.csv")["kind"].tolist() == [kind]


def test_a_floater_in_the_list_is_known_by_its_duration_and_charged_to_its_maturity():
    rows = (
        "asset_id,kind,market_value,credit_step,duration,maturity_date,cic\nF,corporate_bond,100,2,0.2,2030-12-31,FR21"
    )
    table, remarks, _ = completed(rows)
    assert (table["reset"][0], table["duration"][0]) == (0.2, pytest.approx(4.5, abs=0.1))
    assert any("taken to float" in remark.message for remark in remarks)


def test_what_is_missing_takes_a_prudent_value_and_a_note_with_the_amount():
    rows = "asset_id,kind,market_value,maturity_date\nA,corporate_bond,1000\nB,corporate_bond,250,2030-12-31\nC,cash,40"
    table, remarks, assets = completed(rows)
    assert table["duration"][:2].tolist() == [10, pytest.approx(5 / 1.047, abs=0.02)]
    assert assets.default(CURRENT) == 40
    said = "\n".join(remark.message for remark in remarks)
    for words in (
        "1,290 have no currency",
        "1,290 have no credit step",
        "1,250 have no issuer",
        "1,000 have no maturity",
    ):
        assert words in said


def test_a_nominal_in_another_currency_is_set_aside():
    head = "asset_id,kind,market_value,credit_step,nominal,coupon,maturity_date\n"
    right, (_, remarks, wrong) = (
        held(head + "B,corporate_bond,100,2,100,0.036,2035-12-31"),
        completed(head + "B,corporate_bond,100,2,16000,0.036,2035-12-31"),
    )
    assert all_charges(wrong) == pytest.approx(all_charges(right), rel=0.01)
    assert any("nominal that their value cannot fit" in remark.message for remark in remarks)


def test_names_are_joined_by_their_spelling_and_by_their_code():
    rows = "asset_id,kind,market_value,issuer,issuer_code\n"
    rows += "A,cash,1,Bank S.A.,\nB,cash,1,BANK SA,LEI/5493001\nC,cash,1,The Bank,5493001\nD,cash,1,Another,None"
    assert completed(rows)[0]["issuer"].tolist() == ["Bank S.A."] * 3 + ["Another"]


FIELDS = ["1_Id", "4_Currency", "5_NAV", "6_Date", "12_CIC", "13_Zone", "14_Code", "21_Currency", "24_Value"]
FIELDS += ["26_Weight", "28_Exposure", "33_Coupon_rate", "39_Maturity_date", "46_Issuer", "59_Step", "17_Name"]


def template(fund="F1", day="2025-12-31", whole=2000.0):
    lines = [
        ["US31", 2, "S1", "USD", 1000.0, 0.5, None, None, None, "Firm", None, "Shares"],
        ["HK31", 3, "S2", "HKD", 400.5, 0.20025, None, None, None, "Other", None, "More shares"],
        ["FR21", None, "B1", "EUR", 499.5, 0.24975, None, 3.5, "2030-06-30", "Firm", 0, "A bond"],
        ["XT72", None, "C1", "EUR", 120.0, 0.06, None, None, None, "Bank", 9, "Account"],
        ["XLA1", None, "D1", "EUR", -20.0, -0.01, 900.0, None, None, None, None, "Index future"],
    ]
    return [FIELDS, *([fund, "EUR", whole, day, *line] for line in lines)]


def as_json(path, table, nested=False):
    rows = [dict(zip(table[0], row, strict=True)) for row in table[1:]]
    if nested:
        lines = [{key: row[key] for key in FIELDS[4:]} for row in rows]
        rows = {"portfolio": {key: rows[0][key] for key in FIELDS[:4]}, "positions": lines}
    path.write_text(json.dumps(rows))
    return path


def looked(paths, held="F1,fund,100", day=DAY):
    direct = pd.read_csv(io.StringIO(f"asset_id,kind,market_value\n{held}")).reindex(
        columns=layouts()["assets"].columns
    )
    funds = LookThrough(day, read("funds", *paths), {})
    rows = funds.holdings(direct.astype({"cic": object}))
    return rows.groupby("kind")["market_value"].sum().to_dict(), "\n".join(r.message for r in funds.remarks), rows


INSIDE = {"equity_type_1": 50, "equity_type_2": 20.025, "corporate_bond": 24.975, "cash": 6, "derivative": -1}
TEMPLATES = {
    "csv": lambda to, table: save(to / "f.csv", table),
    "continental": lambda to, table: save(to / "f.csv", continental(table), separator=";"),
    "workbook": lambda to, table: save(to / "f.xlsx", [["Disclaimer"]], [["TPT V6"], [], *table]),
    "json": lambda to, table: as_json(to / "f.json", table),
    "nested json": lambda to, table: as_json(to / "f.json", table, nested=True),
    "header repeated": lambda to, table: save(to / "f.csv", table[:3], [["  "]], [table[0], *table[3:]]),
    "weights alone": lambda to, table: save(to / "f.csv", [row[:8] + row[9:] for row in table]),
    "fund stated once": lambda to, table: save(to / "f.csv", [*table[:2], *([""] * 4 + row[4:] for row in table[2:])]),
}


@pytest.mark.parametrize("form", TEMPLATES)
def test_a_fund_is_looked_through_in_every_form(tmp_path, form):
    kinds, _, rows = looked([TEMPLATES[form](tmp_path, template())], "ISIN/f1,fund,100")
    assert kinds == pytest.approx(INSIDE)
    assert (rows["coupon"].max(), rows["exposure"].max()) == pytest.approx((0.035, 45))
    assert (rows["credit_step"].count(), rows["maturity_date"].max()) == (1, pd.Timestamp("2030-06-30"))


@pytest.mark.parametrize(
    ("day", "words", "used"),
    [
        ("2025-06-30", "is of 2025-06-30. Its mix is applied", True),
        ("2025-06-29", "over six months before", False),
        ("2026-01-31", "after the valuation date", False),
    ],
)
def test_a_file_is_used_for_six_months(tmp_path, day, words, used):
    kinds, said, _ = looked([save(tmp_path / "f.csv", template(day=day))])
    assert words in said
    assert kinds == pytest.approx(INSIDE if used else {"equity_type_2": 100})


def test_the_latest_file_is_used_and_once(tmp_path):
    old = save(tmp_path / "old.csv", template(day="2025-09-30", whole=1000)[:2])
    kinds, said, _ = looked([old, save(tmp_path / "f.csv", template()), as_json(tmp_path / "f.json", template())])
    assert kinds == pytest.approx(INSIDE) and "given twice" in said


def test_weights_serve_where_the_value_is_one_share_classs(tmp_path):
    assert looked([save(tmp_path / "f.csv", template(whole=300))])[0] == pytest.approx(INSIDE)


def test_what_a_file_leaves_out_is_type_2_equity_and_a_doubled_file_is_refused(tmp_path):
    kinds, said, _ = looked([save(tmp_path / "f.csv", template()[:2])])
    assert kinds == {"equity_type_1": 50, "equity_type_2": 50} and "fall short of its value by 50" in said
    with pytest.raises(InputError, match=r"f\.csv: the positions of F1 \(field 24\) come to 200%"):
        looked([save(tmp_path / "f.csv", template(), template()[1:])])


def test_funds_of_funds_are_opened_until_one_holds_itself(tmp_path):
    outer = [FIELDS, *(["F0", "EUR", 10, "2025-12-31", "LU41", None, code, "EUR", 5] for code in ("F1", "F0"))]
    kinds = looked([save(tmp_path / "0.csv", outer), save(tmp_path / "1.csv", template())], "F0,fund,200")[0]
    assert kinds == pytest.approx(INSIDE | {"equity_type_2": 120.025})


@pytest.mark.parametrize(("text", "words"), [('[{"12_CIC": "FR2', "cut short"), ('{"a": 1}', "no TPT positions")])
def test_json_that_is_no_template_is_refused(tmp_path, text, words):
    (tmp_path / "f.json").write_text(text)
    with pytest.raises(InputError, match=words):
        read("funds", tmp_path / "f.json")


def test_a_study_looks_through_its_funds_and_names_what_it_does_not_model(tmp_path):
    rows = REFERENCE + "F1,fund,1000000,EUR,,,,,,\nF2,fund,300,EUR,,,,,,\n"
    inputs = {"assets": rows, "funds": pd.DataFrame(template()[1:], columns=FIELDS)}
    settings = {"kinds": {"a23": "strategic_equity"}, "curves": {"USD": 0.04}}
    ran = run_stages(write_study(tmp_path, inputs, curve=0.02, assets=settings), tmp_path / "orsa", "holdings")
    amounts = ran.table("asset_allocation").set_index("kind")["amount"]
    assert amounts.sum() == pytest.approx(204_705_468 + 12_600_000 + 1_000_300)
    assert amounts[["equity_type_2", "strategic_equity", "derivative"]].tolist() == pytest.approx(
        [200_550, 6e6, -10_000]
    )
    for words in (
        "exposure of 450,000 are not modelled: futures",
        "Index future",
        "Funds worth 300",
        "in DKK, GBP, JPY",
    ):
        assert words in ran.notes()
    assert ran.table("asset_curves").query("currency == 'USD'")["rate"].tolist() == pytest.approx([0.04] * 150)


def test_a_coupon_in_per_cent_stops_the_run(tmp_path):
    study = write_study(tmp_path, {"assets": REFERENCE.replace(",0.025,", ",2.5,")}, curve=0.02)
    error = run_stages(study, tmp_path / "orsa", "holdings", may_fail=True).run.error
    assert "inputs.assets.scale.coupon" in error


@pytest.mark.real
def test_real_funds_add_up_and_their_bonds_have_the_managers_spread_durations(tmp_path):
    paths = sorted(outside("real/tpt").glob("*.json"))
    copies = [tmp_path / path.name for path in paths]
    for copy, path in zip(copies, paths, strict=True):
        copy.write_bytes(path.read_bytes())
    _, _, rows = looked(copies, "\n".join(f"{path.name.split('_')[2]},fund,1000000" for path in paths))
    assert rows.groupby("fund")["market_value"].sum().tolist() == pytest.approx([1e6] * 4)

    # Field 92 is the manager's own loss for a basis point of spread, and is not read.
    theirs = pd.concat(pd.read_json(path) for path in paths).rename(columns=lambda name: name.split("_")[0])
    bonds = theirs["12"].str[2].isin(["1", "2"]).to_numpy()
    curves = dict.fromkeys(["EUR", *rows["currency"]], Curve.flat(0.025).rates)
    ours = Completion(rows, curves, Assets()).holdings()
    assert len(ours) == len(theirs) == 363
    sensitivity = 1e4 * pd.to_numeric(theirs["92"][bonds]) / theirs["24"][bonds]
    assert ours["duration"][bonds].to_numpy() == pytest.approx(sensitivity.to_numpy(), rel=0.12)
    assert ours["spread"][bonds].between(-0.01, 0.035).all()


def test_the_reference_is_unchanged_by_the_reader(tmp_path):
    (tmp_path / "assets.csv").write_text(REFERENCE)
    found = all_charges(held(read("assets", tmp_path / "assets.csv")))
    assert {name: round(found[name], 2) for name in EXPECTED} == EXPECTED


def opened(tmp_path, *positions, header, held=100):
    """The holdings and the look-through of a fund with a net asset value of 1,000 and these further fields."""
    fields = ["1_Id", "4_Currency", "5_NAV", "6_Date", *header]
    path = save(tmp_path / "f.csv", [fields, *(["F1", "EUR", 1000, "2025-12-31", *line] for line in positions)])
    direct = pd.DataFrame([{"asset_id": "F1", "kind": "fund", "market_value": held}])
    funds = LookThrough(DAY, read("funds", path), {})
    return funds.holdings(direct.reindex(columns=layouts()["assets"].columns).astype({"cic": object})), funds


@pytest.mark.parametrize(
    ("header", "shares", "loan"),
    [
        (["24_Value", "17b_Side"], [1200, "A"], [200, "L"]),
        (["24_Value", "17b_Side"], [1200, "A"], [-200, "L"]),
        (["26_Weight"], [120], [-20]),
        (["24_Value"], [1203.6], [-200.6]),
    ],
    ids=["a liability without its sign", "and with it", "weights in per cent", "rounding"],
)
def test_each_way_to_give_a_geared_funds_positions(tmp_path, header, shares, loan):
    rows, funds = opened(tmp_path, ["FR31", *shares], ["XT72", *loan], header=["12_CIC", *header])
    assert rows["market_value"].tolist() == pytest.approx([120, -20])
    assert funds.remarks == []


@pytest.mark.parametrize(("value", "kind", "seen"), [(1400, "cash", 100), (700, "equity_type_2", 70)])
def test_positions_beyond_the_funds_value_are_borrowed_and_those_short_of_it_are_opaque(tmp_path, value, kind, seen):
    rows, funds = opened(tmp_path, ["FR31", value], header=["12_CIC", "24_Value"])
    rest = 100 - value / 10
    assert rows["kind"].tolist() == ["equity_type_1", kind]
    assert rows["market_value"].tolist() == pytest.approx([value / 10, rest])
    assert funds.funds == [("F1", 100, pd.Timestamp(DAY), 1, pytest.approx(seen), 0)]
    assert [remark.cost for remark in funds.remarks] == pytest.approx([0.49 * abs(rest)])


def test_a_fund_without_a_file_is_opaque_and_a_file_without_a_fund_is_named(tmp_path):
    direct = pd.DataFrame([{"asset_id": "F2", "kind": "fund", "market_value": 100}])
    funds = LookThrough(DAY, read("funds", save(tmp_path / "f.csv", template())), {})
    rows = funds.holdings(direct.reindex(columns=layouts()["assets"].columns).astype({"cic": object}))
    assert funds.funds == [("F2", 100, None, 0, 0, 0)]
    assert rows[["kind", "opaque"]].to_numpy().tolist() == [["equity_type_2", True]]
    (idle,) = funds.remarks
    assert "the identifier of 1 look-through file: F1" in idle.message


@pytest.mark.parametrize(("coupons", "unit"), [([0.02, 0.03, 0.04], 1), ([0.1, 0.12, 0], 100), ([0.1, 0.5, 0.12], 100)])
def test_a_funds_bonds_take_the_insurers_share_of_their_nominal_and_their_coupon_as_a_fraction(tmp_path, coupons, unit):
    header = ["12_CIC", "21_Currency", "19_Nominal", "22_Quoted", "24_Value", "32_Type", "55_Covered", "33_Coupon"]
    bonds = [
        ["FR21", "EUR", 400, None, 500, "Fixed", "c"],
        ["US21", "USD", 330, 360, 300, "Floating", "NC"],
        ["US21", "USD", 220, None, 200, "Inflation_linked", None],
    ]
    rows, _ = opened(tmp_path, *([*bond, coupon] for bond, coupon in zip(bonds, coupons, strict=True)), header=header)
    assert rows["nominal"].tolist() == pytest.approx([40, 30 * 330 / 360, float("nan")], nan_ok=True)
    assert rows["coupon"].tolist() == pytest.approx([coupon / unit for coupon in coupons])
    assert rows["rate_type"].tolist() == ["fixed", "floating", "linked"]
    assert rows["kind"].tolist() == ["covered_bond", "corporate_bond", "corporate_bond"]


def test_the_legs_of_one_derivative_count_once_at_the_larger(tmp_path):
    legs = [["XLE2", 5, 300, "forward"], ["XLE2", -5, -320, "forward"], ["XLA1", 0, 100, None]]
    _, funds = opened(
        tmp_path, ["FR31", 1000, 1000, None], *legs, header=["12_CIC", "24_Value", "28_Exposure", "16_Group"]
    )
    assert funds.funds[0][-1] == pytest.approx(42)


@pytest.mark.parametrize(("column", "words"), [(3, r"6 \(the valuation date\)"), (slice(8, 10), r"24 \(the value\)")])
def test_a_template_that_lacks_a_needed_field_is_refused(tmp_path, column, words):
    table = [list(row) for row in template()]
    for row in table:
        del row[column]
    with pytest.raises(InputError, match=f"this TPT lacks the field {words}"):
        read("funds", save(tmp_path / "f.csv", table))


def test_a_position_keeps_its_line_and_takes_its_issuer_where_it_has_no_group(tmp_path):
    table = template()
    rows = read("funds", save(tmp_path / "f.csv", [["TPT V6"], *table[:3], [], *table[3:]]))
    assert rows["line"].tolist() == [3, 4, 6, 7, 8]
    assert rows["issuer"][:4].tolist() == ["Firm", "Other", "Firm", "Bank"]
    assert read("funds", as_json(tmp_path / "f.json", table))["line"].tolist() == [2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"C0200": "Firm", "C0210": "F", "C0240": "Group", "C0250": "G"}, {"issuer": "Group", "issuer_code": "G"}),
        ({"C0200": "Firm", "C0210": "F", "C0240": "None"}, {"issuer": "Firm", "issuer_code": "F"}),
        ({"C0200": "Firm", "C0210": "F", "C0250": "G"}, {"issuer_code": "G"}),
        ({"C0310": "2", "C0090": "1"}, {"participation": "yes", "unit_linked": "yes"}),
        ({"C0310": "1", "C0090": "2"}, {"participation": "no", "unit_linked": "no"}),
        ({"C0230": "K64.1 - Monetary intermediation"}, {"sector": "K64.1"}),
        ({"C0340": "Credit quality step 3", "C0140": "90"}, {"credit_step": "3", "nominal": 90}),
        ({"C0290": "XT71", "C0200": "Bank"}, {"kind": "cash"}),
        ({"C0290": "XL31", "C0145": "1"}, {"kind": "strategic_equity"}),
        ({"C0145": "1"}, {"kind": "corporate_bond", "line": 2}),
    ],
    ids=str,
)
def test_each_column_of_the_list_of_assets(tmp_path, cells, expected):
    cells = {"C0040": "A", "C0170": 100, "C0290": "FR21"} | cells
    row = read("assets", save(tmp_path / "s.csv", [list(cells), list(cells.values())])).iloc[0]
    assert row[list(expected)].to_dict() == expected


def test_each_foreign_currency_takes_its_own_curve_from_a_rate_or_a_file(tmp_path):
    rows = "asset_id,kind,market_value,currency,unit_linked\nA,loan,100,USD,no\nB,loan,200,GBP,no\nC,loan,300,JPY,no\n"
    (tmp_path / "sterling.csv").write_text("maturity,rate\n1,0.045\n10,0.045\n")
    curves = {"USD": 0.04, "GBP": "sterling.csv"}
    study = write_study(tmp_path, {"assets": rows + "U,loan,700,JPY,yes\n"}, curve=0.02, assets={"curves": curves})
    ran = run_stages(study, tmp_path / "orsa", "holdings")
    found = ran.table("asset_curves").query("maturity == 5").set_index("currency")
    assert found["rate"].to_dict() == pytest.approx({"EUR": 0.02, "GBP": 0.045, "JPY": 0.02, "USD": 0.04})
    assert found.index[found["borrowed"]].tolist() == ["JPY"]
    notes = ran.table("notes")
    assert notes.cost[notes.message.str.startswith("Bonds worth 300 in JPY")].tolist() == [3]
    assert "Assets of 700 back unit-linked contracts" in ran.notes()
    assert ran.table("holdings")["asset_id"].tolist() == ["A", "B", "C"]


@pytest.mark.parametrize(("group", "name"), [(["Group", None], "Group"), ([None, "LEI-G"], ""), ([None, None], "Firm")])
def test_a_positions_group_stands_even_if_only_its_name_or_its_code_is_given(tmp_path, group, name):
    header = ["12_CIC", "24_Value", "46_Issuer", "49_Group", "50_Group_code"]
    rows, _ = opened(tmp_path, ["FR31", 1000, "Firm", *group], header=header)
    assert rows["issuer"].fillna("").tolist() == [name]
