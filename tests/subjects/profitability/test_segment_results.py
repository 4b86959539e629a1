"""The stage `segment_results` and the board's section, on whole studies."""

import re
from dataclasses import replace

import pandas as pd
import pytest
import yaml

from orsaflow.document.blocks import Table
from orsaflow.report.sections import products
from orsaflow.store.runs import open_tables
from orsaflow.subjects.cash_flows import scaled
from orsaflow.subjects.profitability.allocation import Allocation
from orsaflow.subjects.profitability.queries.products import MOST_SHOWN
from orsaflow.subjects.valuation.future.by_segment import SegmentBook

import yearly_cases
from harness import ROOT, run_stages, write_study

pytestmark = pytest.mark.xdist_group("segment_results")
WORKED = ROOT / "tests" / "worked_insurer" / "study"
ITEMS = ["premiums", "claims", "expenses", "reinsurance", "provisions", "investment_and_other", "tax", "profit"]
TABLES = {f"{name}_table": (WORKED / f"{name}.csv").read_text() for name in ("incidence", "continuance", "mortality")}
SETTINGS = {
    "curve": 0.02,
    "rules": {"absolute_mcr": 0},
    "experience": {"incidence": "table", "continuance": "table", "mortality": "table", "deferred_days": 91},
    "valuation": {"lapse_rate": 0.06, "expenses": {"per_contract": 30, "of_premiums": 0.08, "of_benefits": 0.05}},
    "position": {"assets": 8e6, "market": 0, "default": 0},
    "plan": {"years": 3, "acquisition_cost": 0.3, "tax_rate": 0.25, "excess_return": 0.01},
    "pmi": {"catastrophe": {"countries": "FR", "buildings": []}},
}
YEARLY = {
    "pmi_accounts": pd.concat([yearly_cases.years([2024, 2025], name, 1e6) for name in ("dental", "income")]),
    "pmi_plan": pd.concat(
        [
            yearly_cases.years(range(2026, 2031), "dental", 1e6, loss_ratio=0.9),
            yearly_cases.years(range(2026, 2031), "income", 2e6, loss_ratio=0.7, ceded_premium=0.1, ceded_claims=0.1),
        ]
    ),
    "pmi_balance": yearly_cases.balance(4e5),
}


def contracts(segment, count, sold=0, premium=1000, **cover):
    """So many that were sold in 2020, and so many `sold` in the last year."""
    rows = [
        {"count": size, "birth_date": born, "start_date": start, "maturity_date": end}
        for size, born, start, end in [
            (count, "1980-01-01", "2020-07-01", "2034-06-30"),
            (sold, "1985-01-01", "2025-07-01", "2035-06-30"),
        ]
        if size
    ]
    cover = cover or {"disability_benefit": 15_000}
    return pd.DataFrame(rows).assign(segment=segment, sex="male", annual_premium=premium, **cover)


def claims(segment, count, benefit=20_000):
    dates = {"birth_date": "1978-01-01", "start_date": "2024-03-01", "entry_date": "2024-05-31"}
    row = {"segment": segment, "sex": "male", **dates, "outcome": "ongoing", "cover_end_date": "2035-12-31"}
    return pd.DataFrame([row | {"end_date": None, "annual_benefit": benefit + each} for each in range(count)])


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("segment_results")

    def ran(individuals=(), in_claim=(), inputs=None, **settings):
        bases = {"individuals": individuals, "claims": in_claim}
        inputs = {name: pd.concat(rows) for name, rows in bases.items() if rows} | TABLES | (inputs or {})
        study = write_study(folder, inputs, **yearly_cases.merged(SETTINGS, settings))
        return run_stages(study, folder / "orsa", "segment_results", "projection")

    return ran


def added_up(ran):
    """The results by segment and year, which add up to the plan's, item by item."""
    results = ran.table("segment_results")
    totals = results.groupby("year")[[*ITEMS, "capital"]].sum()
    projection = ran.table("projection").set_index("year")
    assert totals.profit.to_list() == pytest.approx(projection.profit.to_list(), abs=0.01)
    assert totals.capital.to_list() == pytest.approx(projection.scr.to_list(), abs=0.01)
    assert totals.loc[1:, ITEMS].to_numpy() == pytest.approx(ran.table("plan_results")[ITEMS].to_numpy(), abs=0.01)
    assert "misses the projection's" not in ran.notes()
    return results.set_index(["segment", "year"])


def unallocated(results):
    return results.loc["unallocated", [*ITEMS, "capital"]].abs().max().max()


def shown(ran, section):
    with open_tables(ran.store, ran.run) as tables:
        return section.blocks(tables)


@pytest.fixture(scope="module")
def many_products(run):
    """A segment has the name of one of our rows, and another that of a yearly product. Two are tiny."""
    book = [
        contracts("income", 400, sold=60),
        contracts("Investments", 200, sold=40, premium=150, death_benefit=100_000),
        contracts("closed", 50),
        contracts("directors", 4, sold=1, premium=5000),
        contracts(None, 8),
    ]
    return run(book, [claims("income", 3)], YEARLY, reinsurance={"q": {"kind": "quota_share", "share": 0.2}})


def test_the_products_add_up_and_leave_nothing_unallocated(many_products):
    results = added_up(many_products)
    assert unallocated(results) < 0.01
    assert results.profit_from_rule_change["income", 2] > 0
    assert results.loc[("dental", 2), ["premiums", "expenses"]].to_list() == pytest.approx([1e6, -1.5e5])
    assert results.premiums["income (yearly cover)", 2] == pytest.approx(2e6)


def test_no_person_shows_and_no_name_is_used_twice(many_products):
    kinds = many_products.table("segment_results").groupby("segment").kind.first().to_dict()
    assert kinds == {
        **dict.fromkeys(["income", "Investments (segment)", "closed", "other segments"], "segment"),
        **dict.fromkeys(["dental", "income (yearly cover)"], "yearly"),
        "investments": "investments",
        "unallocated": "unallocated",
    }
    assert "pool 1 segment as 'other segments'" in many_products.notes()
    assert "show 'Investments' as 'Investments (segment)'" in many_products.notes()

    # The one director who joined would show by subtraction, so the pool takes in the smaller of the other segments.
    sold = many_products.table("segment_new_business").query("year == 1 and kind == 'segment'")
    assert sold.set_index("segment").premiums.to_dict() == pytest.approx({"income": 60_000, "other segments": 11_000})


def test_the_board_is_told_which_products_earn_their_capital(many_products):
    verdict, table, *_ = shown(many_products, products.returns)
    assert verdict.lead == "Dental and Investments (segment) do not earn their capital."
    assert "No verdict is given on closed" in verdict.text
    earns = {row[0]: row[-1] for row in table.rows}
    assert (earns["Income"], earns["Dental"], earns["Closed"]) == ("Yes", "No", "In run-off")
    assert "Not of any product" not in earns
    opening_scr = many_products.table("projection").scr[:-1].mean()
    assert table.rows[-1][4] == f"{opening_scr / 1000:,.0f}"

    said, sold = shown(many_products, products.new_business)
    assert "The new business of dental and other segments has a negative value" in said.text
    assert isinstance(sold, Table) and "dental are those of a year's renewals and sales together" in sold.note


@pytest.mark.integration
def test_two_segments_have_the_cash_and_the_expected_profit_of_each_alone(run):
    """One pays its premiums yearly in advance, and renews. Without a risk margin, the profit is the same too."""
    books = {
        "income": ([contracts("income", 400, sold=60)], [claims("income", 12)]),
        "term": ([contracts("term", 300, sold=80, premium=500, death_benefit=150_000)], []),
    }
    terms = {"income": {"indexation": 0.02}, "term": {"premium_frequency": 1, "boundary": "renewal"}}
    treaty = {"q": {"kind": "quota_share", "share": 0.3, "commission": 0.2, "credit_step": 0}}
    ran = run([*books["income"][0], *books["term"][0]], books["income"][1], products=terms, reinsurance=treaty)
    together = added_up(ran)
    sold = ran.table("segment_new_business").set_index(["segment", "year"])
    for name, book in books.items():
        alone = run(*book, products={name: terms[name]}, reinsurance=treaty)
        cash = ["premiums", "claims", "expenses", "reinsurance"]
        expected = alone.table("plan_results")[cash].to_numpy()
        a_years_premiums = expected[0, 0]
        assert together.loc[name].loc[1:, cash].to_numpy() == pytest.approx(expected, abs=0.005 * a_years_premiums)
        expected_profit = alone.table("segment_new_business").expected_profit.to_list()
        assert sold.expected_profit[name].to_list() == pytest.approx(expected_profit, rel=1e-4)


@pytest.mark.integration
def test_capital_is_what_one_percent_more_of_a_segment_adds_to_the_scr(run):
    """Through whole runs, with holdings, a treaty by row and a segment that is run with non-life techniques."""
    settings = {
        "inputs": YEARLY | {"assets": (WORKED / "assets.csv").read_text()},
        "position": {"assets": None, "market": None, "default": None},
        "products": {"group": {"boundary": "renewal", "nslt_line": "income_protection"}},
        "reinsurance": {"s": {"kind": "surplus", "cover": "death", "retention": 100_000, "credit_step": 3}},
        "plan": {"years": 1, "tax_rate": 0},
    }

    def with_more_of(name):
        def sized(segment, **terms):
            factor = 1.01 if segment == name else 1
            return contracts(segment, round(1000 * factor), round(100 * factor), **terms)

        return run([sized("loan"), sized("group"), sized("term", premium=700, death_benefit=200_000)], **settings)

    base = with_more_of(None)
    results = added_up(base)
    assert unallocated(results) < 0.01
    for name in ("loan", "group", "term"):
        added = with_more_of(name).table("projection").scr[0] - base.table("projection").scr[0]
        assert results.capital[name, 0] == pytest.approx(100 * added, rel=0.02)


@pytest.mark.integration
def test_an_insurer_with_every_setting_and_every_kind_of_treaty_adds_up(tmp_path):
    study = yaml.safe_load((WORKED / "study.yaml").read_text())
    inputs = {name: (WORKED / file).read_text() for name, file in study.pop("inputs").items()}
    details = {"reason": "A test", "owner": "Actuary", "expiry": "2030-01-01"}
    some_years = {"segments": ["income"], "last_year": 2027, "price": 50_000, "profit_commission": 0.4}
    study |= {
        "curve": str(WORKED / "curve.csv"),
        "rules": {"absolute_mcr": 0},
        "reinsurance": {
            "quota": {"kind": "quota_share", "share": 0.3, "commission": 0.1, "credit_step": 4} | some_years,
            "excess": {"kind": "excess", "retention": 16_000, "credit_step": 3, "collateral": 20_000},
            "stop": {"kind": "stop_loss", "from_ratio": 0.7, "to_ratio": 1, "premium_rate": 0.1, "segments": ["pmi"]},
        },
        "adjustments": {
            target: {"target": target, "amount": 20_000} | details for target in ("claims", "health.slt", "risk_margin")
        },
    }
    ran = run_stages(write_study(tmp_path, inputs | YEARLY, **study), tmp_path / "o", "segment_results", "projection")
    results = added_up(ran)
    assert results.investment_and_other["unallocated", 2] == pytest.approx(-900_000, rel=0.01)
    assert results.reinsurance["unallocated", 1] == pytest.approx(0, abs=0.01)


@pytest.mark.integration
def test_a_closed_book_has_no_verdict_and_no_new_business(run):
    ran = run([contracts("a", 100, sold=20), contracts("b", 50, sold=20, premium=300)], plan={"new_business": 0})
    assert unallocated(added_up(ran)) < 0.01
    assert ran.table("segment_new_business").empty
    assert shown(ran, products.returns)[0].lead == "The plan sells and renews nothing."
    assert shown(ran, products.new_business) == []


@pytest.mark.integration
def test_claims_alone_are_shared_by_their_benefits(run):
    ran = run(in_claim=[claims("small", 10, 10_000), claims("large", 10, 30_000)], rules={"set": "current"})
    results = added_up(ran)
    assert unallocated(results) < 0.01
    for column in ("claims", "profit", "capital"):
        assert results[column]["large"].to_list() == pytest.approx((3 * results[column]["small"]).to_list(), rel=1e-3)
    assert ran.table("segment_returns").loss_ratio.isna().all()


@pytest.mark.integration
def test_a_book_without_segments_is_one_product_and_one_new_contract_is_not_shown(run):
    ran = run([contracts(None, 100, sold=1)])
    assert list(added_up(ran).index.unique("segment")) == ["contracts and claims", "investments", "unallocated"]
    assert ran.table("segment_new_business").empty
    assert "The value of new contracts is not shown" in ran.notes()


@pytest.mark.integration
def test_hundreds_of_segments_are_pooled_but_for_the_largest(run):
    ran = run([contracts(f"scheme {number}", 10 + number, sold=10) for number in range(200)])
    results = added_up(ran)
    largest = [f"scheme {number}" for number in range(199, 199 - MOST_SHOWN, -1)]
    assert list(results.index.unique("segment")) == [*largest, "other segments", "investments", "unallocated"]
    assert f"pool {200 - MOST_SHOWN} segments" in ran.notes()


@pytest.mark.integration
def test_a_large_gap_and_a_sum_that_is_missed_are_warned_of_with_their_size(run, monkeypatch):
    """Two faults are planted: each segment's own sales are valued a half too high, and each row bears 100 too much."""
    planned = SegmentBook.planned
    capital = Allocation.capital

    def too_many(book, *arguments):
        return [replace(part, flows=scaled(part.flows, 1.5)) for part in planned(book, *arguments)]

    monkeypatch.setattr(SegmentBook, "planned", too_many)
    monkeypatch.setattr(Allocation, "capital", lambda *arguments: capital(*arguments) + 100)
    notes = run([contracts("x", 100, sold=50), contracts("y", 100, sold=50)]).notes()
    assert "misses the projection's by up to 400 in a year" in notes
    assert re.search(r"renewals and new business are worth [\d,]+ more than in the plan", notes)


@pytest.mark.integration
def test_yearly_cover_alone(tmp_path):
    ran = yearly_cases.runner(tmp_path)(yearly_cases.book(), "segment_results", "projection")
    results = added_up(ran)
    assert results.profit["hospital", 2] == pytest.approx(0.05 * 48e6, rel=1e-3)
    assert ran.table("segment_returns").loss_ratio.to_list() == pytest.approx([0.8], rel=0.02)


@pytest.mark.integration
def test_the_sample_leaves_only_its_other_profit_unallocated(run_sample):
    ran = run_sample("segment_results", "projection")
    results = added_up(ran)
    assert results.profit["unallocated"].to_list() == pytest.approx([0, *[-750_000] * 5], abs=0.01)
    assert results.capital["unallocated"].abs().max() < 0.01
    assert results.kind["medical", 0] == "medical"
    assert "Valued one by one" not in ran.notes()


@pytest.mark.parametrize(("sold_on", "is_warned_of"), [("2025-02-01", True), ("2025-07-01", False)])
def test_sales_that_miss_a_common_renewal_date_are_warned_of(run, sold_on, is_warned_of):
    """A sale in mid-year has six months to 1 January, and by the year's end it has the next year bound too."""
    book = contracts("group", 200, sold=100).replace("2025-07-01", sold_on)
    notes = run([book], products={"group": {"boundary": "renewal", "renewal_date": "01-01"}}).notes()
    assert ("about 11 months of cover, where a sale in mid-year has 18 bound" in notes) == is_warned_of
    assert ("months of cover" in notes) == is_warned_of
