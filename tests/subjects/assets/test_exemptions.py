"""Regions, supranationals, guarantees, covered bonds and funds without a file, against figures worked by hand."""

import numpy as np
import pandas as pd
import pytest

from orsaflow.core.curve import Curve
from orsaflow.study.figures import ALLOCATIONS
from orsaflow.subjects.assets.lines import CODE
from orsaflow.subjects.business import Change, Scenario

from asset_cases import CURRENT, FROM_2027, completed, files, from_files

FLAT = Curve.flat(0.03)
# Each case holds 200 of one bond, of step 1 and duration 8, beside 800 of a state's. So the threshold is 30,
# or 15 where the step is made 3.
LIST = "C0040,C0170,C0340,C0360,C0290,C0270,C0280,C0200,C0294\nS,800,0,5,DE11,DE,EUR,Bund,\nB,200,1,8,{}\n"
FUND = "asset_id,kind,market_value,currency,duration\nS,government_bond,800,EUR,5\nF,fund,200,EUR,\n"
TPT = "1_Id,4_Ccy,5_NAV,6_Date,14_Id,24_Value,59_Step,90_Duration,12_CIC,52_Country,21_Ccy,46_Issuer,57_Guarantee\n"
TPT += "F,EUR,5000,2025-12-31,B,5000,1,8,{}\n"
EXEMPT = (0, 0)
CORPORATE = (200 * (0.055 + 3 * 0.006), 0.12 * 170)
COVERED = (200 * (0.045 + 3 * 0.005), 0.12 * 50)
REGION_AT_3 = (200 * (0.055 + 3 * 0.006), 0.12 * 185)
CORPORATE_AT_3 = (200 * (0.125 + 3 * 0.015), 0.27 * 185)


def charges(assets, rules=CURRENT):
    found = assets.charges(rules)
    return found["spread"], found["concentration"]


def doubts(remarks):
    """The notes, less the one on the cash flows that every bond here has."""
    return {
        r.message.code.removeprefix("assets."): r for r in remarks if r.message.code != "assets.flows_from_duration"
    }


@pytest.mark.parametrize(
    ("cells", "answers", "expected", "note"),
    [
        ("FR13,FR,EUR,Bretagne", ("1", "Y"), EXEMPT, None),
        ("BE14,Belgium,EUR,Gent", ("s2c_MC:x300", "y"), EXEMPT, None),
        ("FR14,FR,EUR,Métropole de Lyon", ("s2c_MC:x301", "N"), REGION_AT_3, None),
        ("FR13,FR,EUR,Bretagne", ("", ""), REGION_AT_3, "regions_perhaps_listed"),
        ("IT13,IT,EUR,Lazio", ("9", ""), REGION_AT_3, "regions_of_states_without_list"),
        ("IT13,IT,EUR,Lazio", ("1", "Y"), EXEMPT, "regions_listed_against_the_list"),
        ("DE13,DE,USD,Hessen", ("1", "Y"), CORPORATE_AT_3, "public_debt_as_corporate"),
        ("CA13,CA,CAD,Ontario", ("1", "Y"), CORPORATE_AT_3, "public_debt_as_corporate"),
        ("LU12,XA,USD,Banque Européenne d'Investissement (BEI)", ("", ""), EXEMPT, None),
        ("LU12,FI,SEK,Nordic Investment Bank", ("", "N"), EXEMPT, None),
        ("LU12,EU,EUR,", ("", ""), EXEMPT, None),
        ("LU12,XA,EUR,West African Development Bank", ("", "Y"), CORPORATE_AT_3, "supranationals_not_recognised"),
        (
            "LU12,GR,EUR,Black Sea Trade Bank",
            ("", "Y"),
            CORPORATE_AT_3,
            "supranationals_not_recognised",
        ),
        ("FR19,FR,EUR,Agency", ("", ""), EXEMPT, "perhaps_agencies"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_public_debt_is_charged_alike_in_the_list_and_in_a_fund(tmp_path, cells, answers, expected, note):
    direct = LIST.format(f"{cells},{answers[0]}").replace("200,1,8", "200,3,8")
    inside = TPT.format(f"{cells},{answers[1]}").replace("5000,1,8", "5000,3,8")
    for texts in ([direct], [FUND, inside]):
        _, remarks, assets = from_files(*files(tmp_path, *texts))
        assert charges(assets) == charges(assets, FROM_2027) == pytest.approx(expected)
        assert list(doubts(remarks)) == ([note] if note else [])


@pytest.mark.parametrize(
    ("cells", "expected", "note"),
    [
        ("DE21,DE,EUR,KfW,Y", EXEMPT, None),
        ("DE21,DE,EUR,KfW,N", CORPORATE, None),
        ("DE21,DE,USD,KfW,Y", CORPORATE, "guarantees_not_counted"),
        ("DE21,,EUR,KfW,Y", CORPORATE, "guarantees_not_counted"),
        ("US21,US,USD,Agency,Y", CORPORATE, None),
        ("LU11,PL,EUR,Poland,Y", CORPORATE, "public_debt_as_corporate"),
        ("DE27,NO,EUR,Bank,N", COVERED, None),
        ("DE27,CA,EUR,Bank,N", CORPORATE, "covered_outside_the_eea"),
        ("DE27,,EUR,Bank,N", CORPORATE, "covered_of_no_country"),
    ],
)
@pytest.mark.integration
def test_guarantees_and_covered_bonds_in_a_fund(tmp_path, cells, expected, note):
    _, remarks, assets = from_files(*files(tmp_path, FUND, TPT.format(cells)))
    assert charges(assets) == pytest.approx(expected)
    assert list(doubts(remarks)) == ([note] if note else [])


def plain(**cells):
    state = {"asset_id": "S", "kind": "government_bond", "market_value": 800, "duration": 5, "currency": "EUR"}
    bond = state | {"asset_id": "B", "market_value": 200, "duration": 8, "credit_step": 3, "issuer": "Issuer"}
    return completed(pd.DataFrame([state, bond | cells]), FLAT)


@pytest.mark.parametrize(
    ("cells", "kind", "item"),
    [
        ({"kind": "regional_bond"}, "regional_bond", "government_bonds"),
        ({"kind": "regional_bond", "listed_issuer": "yes"}, "government_bond", "government_bonds"),
        ({"kind": "regional_bond", "country": "US", "currency": "USD"}, "public_bond", "government_bonds"),
        ({"listed_issuer": "no"}, "regional_bond", "government_bonds"),
        ({"listed_issuer": "no", "cic": "FR11"}, "government_bond", "government_bonds"),
        ({"cic": "FR14"}, "regional_bond", "government_bonds"),
        ({"cic": "LU12"}, "public_bond", "government_bonds"),
        ({"cic": "LU12", "listed_issuer": "yes"}, "government_bond", "government_bonds"),
        ({"cic": "LU12", "issuer": "IADB", "direct_issuer": "IDB Invest"}, "public_bond", "government_bonds"),
        ({"kind": "corporate_bond", "state_guarantee": "yes", "country": "FR"}, "government_bond", "corporate_bonds"),
        ({"kind": "loan", "state_guarantee": "yes", "country": "FR"}, "guaranteed_loan", "loans"),
        ({"kind": "equity_type_1", "state_guarantee": "yes", "country": "FR"}, "equity_type_1", "listed_equities"),
        ({"kind": "covered_bond", "country": "GB"}, "corporate_bond", "corporate_bonds"),
        ({"kind": "covered_bond"}, "covered_bond", "corporate_bonds"),
    ],
    ids=str,
)
def test_our_own_layout(cells, kind, item):
    assert plain(**cells)[0].loc[1, ["kind", "item"]].tolist() == [kind, item]


def test_a_kind_that_the_study_gives_stands(tmp_path):
    table, remarks, _ = from_files(
        *files(tmp_path, LIST.format("LU12,XA,EUR,Eurofima,")), kinds={"B": "government_bond"}
    )
    assert table["kind"][1] == "government_bond" and not doubts(remarks)


@pytest.mark.parametrize(
    ("cells", "code", "spread", "concentration"),
    [
        ("FR13,FR,EUR,Bretagne,", "regions_perhaps_listed", 14_600, 20_400),
        ("DE27,,EUR,Bank,", "covered_of_no_country", 14_600 - 12_000, 20_400 - 6_000),
    ],
)
def test_a_warning_gives_the_amount_held_and_its_effect_on_both_charges(tmp_path, cells, code, spread, concentration):
    text = LIST.format(cells).replace("800", "800000").replace("200,1", "200000,1")
    remark = doubts(from_files(*files(tmp_path, text))[1])[code]
    assert "Holdings worth 200,000" in remark.message
    assert f"the spread charge by {spread:,} and the concentration charge by {concentration:,}" in remark.message
    assert (remark.level, remark.cost) == ("warning", pytest.approx(spread + concentration))


@pytest.mark.parametrize(("step", "threshold"), [(0, 30), (2, 30), (6, 15), (None, 15)])
def test_an_unlisted_regions_rating_moves_only_its_threshold(step, threshold):
    assets = plain(kind="regional_bond", credit_step=step)[2]
    assert charges(assets) == pytest.approx((REGION_AT_3[0], 0.12 * (200 - threshold)))


def test_an_unlisted_region_keeps_its_row_after_a_downgrade_a_year_and_a_trade():
    assets = plain(kind="regional_bond", listed_issuer="no")[2]
    traded = assets.traded("government_bond", "regional_bond", 0.5)
    assert traded.lines.by_kind()[CODE["regional_bond"]] == pytest.approx(600)
    for later in (assets.shocked(Scenario.of(downgrade=2)), assets.aged().invested(), traded):
        regions = later.lines[later.lines.are("regional_bond")]
        fall = np.interp(regions.duration, [0, 5, 10], [0, 0.055, 0.085])
        assert regions.duration.max() < 10
        excess = regions.value.sum() - 0.015 * later.value
        assert charges(later) == pytest.approx((regions.value @ fall, 0.12 * excess))


def test_a_general_rise_in_spreads_strikes_an_unlisted_region_and_spares_a_guaranteed_loan():
    zero = {"nominal": 200 * 1.04**10, "coupon": 0, "maturity_date": "2035-12-31", "duration": None}
    region = plain(kind="regional_bond", **zero)[2]
    loan = plain(kind="loan", state_guarantee="yes", country="FR", **zero)[2]
    wider, of_governments = Scenario.of(spread=0.01), Scenario((Change("spread", (0.01,), "government"),))
    values = [assets.shocked(change).lines.value[1] for assets in (region, loan) for change in (wider, of_governments)]
    struck = 200 * (1.04 / 1.05) ** 10
    assert values == pytest.approx([struck, struck, 200, struck])
    assert charges(loan) == EXEMPT and loan.liquid({}) == pytest.approx(800)


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        ({"kind": "fund", "cic": "LU43"}, "money_market_fund"),
        ({"kind": "money_market_fund"}, "money_market_fund"),
        ({"kind": "fund", "cic": "LU42"}, "bond_fund"),
        ({"kind": "fund", "cic": "LU41"}, "equity_type_2"),
        ({"kind": "fund"}, "equity_type_2"),
    ],
    ids=str,
)
def test_a_fund_without_a_file_is_charged_as_equity_and_counted_as_what_it_is(cells, kind):
    table, remarks, assets = plain(**cells)
    is_equity = kind == "equity_type_2"
    assert table.loc[1, ["kind", "item"]].tolist() == [kind, "funds"]
    assert (kind in ALLOCATIONS["allocation.equity"][1]) == is_equity
    assert assets.held("equity") == 200 * is_equity
    for rules in (CURRENT, FROM_2027):
        found = assets.charges(rules, 0.05)
        assert (found["equity"], found["concentration"]) == pytest.approx((0.54 * 200, 0.73 * 185))
    assert assets.shocked(Scenario.of(equity=-0.3)).value == pytest.approx(940)
    remark = doubts(remarks)["funds_not_looked_through"]
    assert "lose 98 in the equity charge" in remark.message and "add 135 to the concentration" in remark.message
    assert ("counts as equities" in remark.message) == is_equity
    assert remark.cost == pytest.approx(98 + 135.05)


def test_a_money_market_fund_with_a_file_is_looked_through(tmp_path):
    paths = files(tmp_path, FUND.replace(",fund,", ",money market fund,"), TPT.format("FR23,FR,EUR,Firm,N"))
    assert from_files(*paths)[0]["kind"].tolist() == ["government_bond", "corporate_bond"]
