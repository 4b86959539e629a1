"""The accounts by product and by quarter, and the year to date against its budget."""

import numpy as np
import pandas as pd
import pytest

from orsaflow.report.sections import year_to_date
from orsaflow.store.runs import open_tables

from yearly_cases import M, balance, runner, years

pytestmark = pytest.mark.xdist_group("year_to_date")
SEASONS = np.array([0.28, 0.25, 0.2, 0.27])
CLAIMS = 38.4 * M
Q1 = {"valuation_date": "2026-03-31", "products": {"hospital": {"renewal_date": "01-01"}}}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return runner(tmp_path_factory.mktemp("year_to_date"))


def quarters(year, count=4, excess=0.0):
    rows = years([year] * count, premium=12 * M).assign(quarter=range(1, count + 1))
    return rows.assign(claims=CLAIMS * SEASONS[:count] * (1 + excess))


def inputs(*accounts, plan=None):
    rows = pd.concat(accounts)
    rows = rows.astype({"quarter": "Int64"}) if "quarter" in rows else rows
    return {"pmi_accounts": rows, "pmi_plan": years([2026, 2027]) if plan is None else plan, "pmi_balance": balance()}


def bound_claims(ran):
    return ran.table("pmi_provisions").bound_claims.item()


@pytest.mark.parametrize(
    ("excess", "weight", "carried"), [(0, None, 0), (0.04, None, 0.04), (-0.04, None, -0.01), (0.04, 0.5, 0.02)]
)
def test_a_first_quarter_moves_the_rest_of_the_year_by_its_gap_to_a_seasonal_budget(run, excess, weight, carried):
    files = inputs(quarters(2025), quarters(2026, 1, excess))
    ran = run(files, "health_nslt", pmi={"year_to_date_weight": weight}, **Q1)
    assert bound_claims(ran) == pytest.approx(0.72 * CLAIMS * (1 + carried))
    (found,) = ran.table("pmi_budget").itertuples()
    assert (found.budget_claims, found.claims) == pytest.approx((0.28 * CLAIMS, 0.28 * CLAIMS * (1 + excess)))
    by_year = ran.table("pmi_book").set_index("year").claims
    assert by_year[0] == pytest.approx(CLAIMS * (1 + 0.28 * excess))
    assert by_year[2] == pytest.approx(CLAIMS)
    assert ("4.0% over their budget" in ran.notes()) == (excess > 0)


def test_the_board_is_shown_the_quarter_against_its_budget(run):
    ran = run(inputs(quarters(2025), quarters(2026, 1, 0.04)), "pmi_book", **Q1)
    with open_tables(ran.store, ran.run) as tables:
        *_, text, table = year_to_date.against_budget.blocks(tables)
    assert (
        "first 3 months of the year, claims are 4.0% over their budget. That budget allows for the seasons" in text.text
    )
    assert table.rows[0][-1] == "+4.0%"


def test_a_budget_by_quarter_gives_the_seasons_and_months_do_as_well_as_quarters(run):
    months = years([2026] * 3, premium=4 * M).assign(month=[1, 2, 3], claims=0.28 * CLAIMS * 1.04 / 3)
    files = inputs(years([2025]), months, plan=quarters(2026))
    files["pmi_accounts"] = files["pmi_accounts"].astype({"month": "Int64"})
    ran = run(files, "health_nslt", **Q1)
    assert bound_claims(ran) == pytest.approx(0.72 * CLAIMS * 1.04)
    assert ran.table("pmi_budget").seasons.item() == "plan"


@pytest.mark.parametrize(("shown", "carried"), [(1.04, 1.04), (0.9, 1)])
def test_a_triangle_shows_the_quarter_where_the_accounts_do_not(run, shown, carried):
    """It has 95% of the accounts' claims, and pays 70% of a quarter's in that quarter. A fall may be a backlog."""
    origins = [(year, quarter) for year in (2023, 2024, 2025, 2026) for quarter in (1, 2, 3, 4)][:13]
    cells = [
        (f"{year}Q{quarter}", lag, 0.95 * CLAIMS * SEASONS[quarter - 1] * share * (shown if year == 2026 else 1))
        for ago, (year, quarter) in enumerate(origins[::-1])
        for lag, share in enumerate([0.7, 0.25, 0.05][: ago + 1])
    ]
    files = inputs(years([2023, 2024, 2025]))
    ran = run(
        files | {"pmi_triangle": pd.DataFrame(cells, columns=["origin", "development", "payments"])},
        "health_nslt",
        **Q1,
    )
    assert bound_claims(ran) == pytest.approx(0.72 * CLAIMS * carried)
    assert ran.table("pmi_budget")[["source", "seasons"]].values.tolist() == [["triangle", "triangle"]]


def test_a_gap_that_may_only_be_seasonal_is_warned_of(run):
    assert (
        "Nothing shows the seasons of hospital"
        in run(inputs(years([2025]), quarters(2026, 1)), "pmi_book", **Q1).notes()
    )


def test_more_business_at_the_same_ratios_moves_the_volume_and_the_strain_is_no_overrun(run):
    actual = quarters(2026, 1)
    actual[["premium", "claims"]] *= 1.1
    actual["expenses"] = (0.15 + 0.3 * 0.1) * actual.premium
    ran = run(inputs(quarters(2025), actual, plan=years([2026, 2027], new_premium=0.1)), "pmi_book", **Q1)
    months = ran.table("pmi_months").set_index("month").loc["2026-04-01":"2026-12-01"]
    assert months[["premium", "claims", "expenses"]].sum().tolist() == pytest.approx(
        1.1 * np.array([36 * M, 0.72 * CLAIMS, 5.4 * M])
    )


def test_the_ledger_is_reconciled_to_the_quarter(run):
    stated = {"premiums": 12 * M, "claims_paid": 11.2 * M, "months": 3}
    for accounts, claims in (([quarters(2026, 1, 0.04)], 1.04), ([], 1)):
        ran = run(inputs(quarters(2025), *accounts), "ledger", ledger=stated, **Q1)
        totals = ran.table("ledger_reconciliation").query("part == 'total'")
        assert totals.inputs.tolist() == pytest.approx([12 * M, 0.28 * CLAIMS * claims])
        assert ("set against the plan for the rest" in ran.notes()) == (not accounts)


def test_only_whole_years_calibrate_the_volatility(run):
    files = inputs(years(range(2019, 2025), growth=0.05), quarters(2025), quarters(2026, 1, 0.5))
    (found,) = run(files, "pmi_volatility", **Q1).table("pmi_volatility").itertuples()
    assert (found.changes, found.observed) == (6, pytest.approx(0, abs=1e-9))


def test_totals_for_the_year_to_date_are_warned_of(run):
    cumulative = quarters(2026, 2)
    cumulative[["premium", "claims", "expenses"]] = cumulative[["premium", "claims", "expenses"]].cumsum()
    ran = run(inputs(quarters(2025), cumulative), "pmi_book", valuation_date="2026-06-30")
    assert "as totals for the year to date would" in ran.notes()


@pytest.mark.parametrize(
    ("accounts", "said"),
    [
        (
            [years([2025]), quarters(2025, 1)],
            "line 3, column quarter: January 2025 is given twice for hospital (group)",
        ),
        ([years([2025]), quarters(2026, 2)[1:]], "January 2026 has no row for hospital (group)"),
        ([quarters(2024, 3), years([2025])], "October 2024 has no row for hospital (group)"),
        ([years([2025]), years([2025], "dental")], "inputs.pmi_plan: 2026 has no row for dental (group)"),
        ([years([2025]), quarters(2026, 1).assign(quarter=5)], "A quarter is from 1 to 4"),
    ],
)
def test_periods_that_do_not_make_a_year_are_refused(run, accounts, said):
    ran = run(inputs(*accounts), "pmi_book", may_fail=True, valuation_date="2026-06-30")
    assert said in ran.run.error
    assert ran.run.bad_input
