"""What is taken for each figure that a holding lacks, and the note that says so with the amount at stake."""

import numpy as np
import pandas as pd
import pytest

from orsaflow.core.curve import Curve
from orsaflow.core.eea import EEA, EEA_OR_OECD
from orsaflow.inputs.reading.cic import kind_of
from orsaflow.inputs.reading.countries import country_code
from orsaflow.subjects.assets.classification import item_of
from orsaflow.subjects.assets.terms import years_between

from asset_cases import completed, duration_at_par

FLAT = Curve.flat(0.03)
YIELD = 0.039  # with the usual spread of step 2
BOND = {
    "asset_id": "B",
    "kind": "corporate_bond",
    "market_value": 1000,
    "currency": "EUR",
    "issuer": "Firm",
    "credit_step": 2,
    "nominal": 1000,
    "coupon": 0.05,
    "maturity_date": "2030-12-31",
}
NOT_DEBT = {"nominal": None, "coupon": None, "maturity_date": None}


def complete(**changes):
    table, remarks, _ = completed(pd.DataFrame([BOND | changes]), FLAT)
    return table.iloc[0], remarks


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {"term": 5, "spread": 0.02, "duration": duration_at_par(0.05, 5), "nominal": 1000, "frequency": 1}),
        ({"duration": 0}, {"duration": duration_at_par(0.05, 5)}),
        ({"duration": 4}, {"duration": 4, "spread": 0.02}),
        ({"nominal": None}, {"nominal": 1000, "spread": 0.02}),
        *(({"frequency": n}, {"frequency": n, "spread": (1 + 0.05 / n) ** n - 1.03}) for n in (2, 3, 4, 6, 12)),
        ({"frequency": 5}, {"frequency": 1}),
        ({"coupon": None}, {"coupon": 0, "spread": 0.009, "nominal": 1000 * 1.039**5, "duration": 5 / 1.039}),
        ({"coupon": None, "kind": "government_bond"}, {"spread": 0, "nominal": 1000 * 1.03**5}),
        ({"coupon": None, "duration": duration_at_par(YIELD, 5)}, {"coupon": YIELD, "nominal": 1000}),
        (NOT_DEBT | {"duration": 4}, {"term": 4 * 1.039, "coupon": 0, "duration": 4}),
        (NOT_DEBT, {"term": 10.39, "duration": 10}),
        (NOT_DEBT | {"kind": "deposit"}, {"term": 1.039, "duration": 1}),
        ({"maturity_date": "2025-12-31"}, {"term": 1 / 360}),
        ({"maturity_date": "2199-12-31"}, {"term": 100}),
        ({"rate_type": "floating", "frequency": 4}, {"reset": 0.25, "spread": 0.009, "coupon": 0.05, "nominal": 1000}),
        ({"rate_type": "floating", "coupon": 0.034, "duration": 0.4}, {"reset": 0.4, "spread": 0.004}),
        ({"rate_type": "floating", "coupon": 0.02}, {"reset": 1, "spread": 0}),
        ({"rate_type": "floating", "coupon": None}, {"coupon": YIELD, "duration": duration_at_par(YIELD, 5)}),
        ({"coupon": None, "duration": 2}, {"reset": 2, "duration": 2, "coupon": YIELD, "nominal": 1000}),
        ({"coupon": None, "duration": 2, "cic": "FR21"}, {"duration": 2}),
        ({"coupon": None, "duration": 0.5}, {"reset": 0.5, "duration": 0.5}),
        ({"nominal": 300}, {"spread": 0.009}),
        ({"nominal": 500}, {"spread": 0.009}),
    ],
    ids=str,
)
def test_the_terms_of_a_bond(changes, expected):
    row, _ = complete(**changes)
    assert row[list(expected)].to_dict() == pytest.approx(expected, abs=1e-9)


def test_a_bond_of_no_known_term_is_as_long_as_the_longest_of_its_kind():
    rows = [BOND | NOT_DEBT, BOND | {"duration": 14}, BOND | {"kind": "covered_bond", "duration": 20}]
    assert completed(pd.DataFrame(rows), FLAT)[0]["duration"].tolist() == [14, 14, 20]


@pytest.mark.parametrize(
    ("changes", "words", "at_stake"),
    [
        ({"currency": None}, "have no currency, and are taken to be in EUR. They are B. Give the column currency.", 25),
        ({"credit_step": None}, "have no credit step, and are charged as unrated. They are B.", 100),
        ({"issuer": None}, "may understate concentration. They are B. Give the column issuer.", 20),
        (NOT_DEBT | {"kind": "cash", "issuer": None}, "are cash at no named bank", 20),
        ({"kind": "government_bond", "currency": "USD"}, "in no EEA currency", 100),
        (NOT_DEBT, "have no maturity or duration", 100),
        ({"nominal": None}, "have no nominal", 2),
        ({"coupon": None}, "are taken to pay all at maturity", 10),
        ({"coupon": None, "duration": 4.5}, "take what fits their duration", 1),
        ({"duration": 2.9}, "have a duration well below their cash flows'", 30),
        ({"kind": "public_bond", "cic": "US13", "country": "US"}, "are public debt, but not a state's", 50),
        ({"kind": "public_bond", "cic": "FR11"}, "are public debt of no known country", 50),
        ({"cic": "FR26"}, "are covered bonds under no specific law", 50),
        (NOT_DEBT | {"kind": "equity_type_1", "participation": "yes"}, "are participations", 50),
        (NOT_DEBT | {"kind": "other", "cic": "FR61"}, "1,000 are not modelled: securitisations 1,000", 50),
        (NOT_DEBT | {"kind": "derivative", "nominal": -5000}, "Derivatives with an exposure of 5,000", 250),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_gap_has_one_note_with_the_amount_at_stake(changes, words, at_stake):
    _, (remark,) = complete(**changes)
    assert words in remark.message
    assert remark.cost == pytest.approx(at_stake)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"duration": 3.2},
        {"nominal": 4000, "credit_step": 6},
        {"nominal": 850},
        {"rate_type": "floating"},
        {"kind": "government_bond", "credit_step": None, "issuer": None},
        {"kind": "government_bond", "currency": "USD", "cic": "XA12", "issuer": "EIB"},
        {"kind": "covered_bond", "issuer": None},
        {"kind": "public_bond"},
        NOT_DEBT | {"kind": "equity_type_1", "credit_step": None},
        NOT_DEBT | {"kind": "cash", "market_value": 0, "issuer": None},
    ],
    ids=str,
)
def test_a_holding_that_lacks_nothing_of_use_has_no_note(changes):
    assert complete(**changes)[1] == []


def test_a_note_names_the_five_largest_holdings():
    rows = [
        BOND | NOT_DEBT | {"kind": "cash", "asset_id": f"C{n}", "market_value": n, "issuer": None} for n in range(1, 8)
    ]
    table, (remark,), _ = completed(pd.DataFrame(rows), FLAT)
    assert "Holdings worth 28 " in remark.message and "They are C7, C6, C5, C4, C3 and 2 more." in remark.message
    assert table["holding"].tolist() == list(range(1, 8))


def test_years_have_twelve_months_of_thirty_days():
    ends = pd.Series(["2026-02-28", "2026-03-15", "2027-12-31", None])
    years = years_between(pd.Series(["2025-12-31"] * 4), ends)
    assert years == pytest.approx([60 / 360, 75 / 360, 2, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("cic", "country", "currency", "more", "kind"),
    [
        ("CH11", "LI", "CHF", {}, "government_bond"),
        ("LU11", "EU", "EUR", {}, "government_bond"),
        ("FR18", "FR", "EUR", {}, "public_bond"),
        ("FR12", "FR", "USD", {}, "public_bond"),
        ("US15", "US", "USD", {}, "other_government_bond"),
        ("US11", "US", "EUR", {}, "public_bond"),
        ("DE27", "DE", "EUR", {"covered": "NC"}, "corporate_bond"),
        ("UK31", "GB", "GBP", {}, "equity_type_1"),
        ("XV31", "BR", "BRL", {}, "equity_type_2"),
        ("XL31", "FR", "EUR", {"zone": "1"}, "equity_type_1"),
        ("FR31", "FR", "EUR", {"zone": "3"}, "equity_type_2"),
        ("XT95", "FR", "EUR", {}, "other"),
        ("XLD1", "FR", "EUR", {}, "derivative"),
    ],
)
def test_the_kind_of_a_cic(cic, country, currency, more, kind):
    assert kind_of(cic, country, currency, **more) == kind


@pytest.mark.parametrize(
    ("kind", "cic", "participation", "item"),
    [
        ("equity_type_1", "FR31", True, "participations"),
        ("equity_type_2", "HK31", False, "listed_equities"),
        ("long_term_equity", "XL31", False, "unlisted_equities"),
        ("cash", "XT79", False, "deposits"),
        ("property", "XT93", False, "own_use_property"),
        ("other", "FR61", False, "collateralised"),
        ("covered_bond", "", False, "corporate_bonds"),
    ],
)
def test_the_row_of_the_balance_sheet(kind, cic, participation, item):
    assert item_of(kind, cic, participation) == item


def test_a_country_is_known_by_its_code_or_its_name():
    assert (len(EEA), len(EEA_OR_OECD)) == (30, 44)
    assert [country_code(text) for text in ("EL", "Czech Republic", "Ukraine", "NO (Norway)")] == [
        "GR",
        "CZ",
        "UA",
        "NO",
    ]
