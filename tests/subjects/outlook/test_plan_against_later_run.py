"""Year 3 of the plan, against a real run three years later on a book that behaved exactly as expected.

tests/aged_book.py ages the book by a calculation of its own. The later run values its rows month by month, and the plan
has only model points in six-month steps. The SCR must agree within 2% and the risk margin within 3%. Both agree far
better, so the limits here are tighter.
"""

from collections import defaultdict

import aged_book
import pytest
from aged_book import CLAIMS, CONTRACTS, MEDICAL, OPENING_ASSETS, YEARS, AgedBook
from pytest import approx

from harness import run_stages, write_study

pytestmark = pytest.mark.xdist_group("plan_against_later_run")

# The later run counts the lives in their deferred period both as active and as claims: 0.4% of the contracts.
TOTALS = 0.005
# A model point has the rates of one age in five years, and of both sexes together.
CHARGES = 0.02
# The default charge is on the bank and the reinsurer, and what both owe differs by the medical premiums in advance.
DEFAULT = 0.01
# The plan's cash flows are monthly too, but for those of the renewals and the new business.
CASH = 0.001


def run(folder, year, inputs, stage):
    study = write_study(folder / str(year), inputs, **aged_book.settings(year))
    aged_book.curve(year).to_csv(study.parent / "curve.csv", index=False)
    return run_stages(study, folder / "store", stage)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("later_run")


@pytest.fixture(scope="module")
def first_run(folder):
    return run(folder, 0, aged_book.inputs(0, CONTRACTS, CLAIMS, MEDICAL, OPENING_ASSETS), "projection")


@pytest.fixture(scope="module")
def aged():
    return AgedBook()


@pytest.fixture(scope="module")
def sold_in_mid_year():
    return AgedBook(medical_sold_at=[0.5])


@pytest.fixture(scope="module")
def later_run(folder, aged):
    inputs = aged_book.inputs(YEARS, aged.contracts, aged.claims, aged.medical, aged.assets(), aged.on_claim)
    return run(folder, YEARS, inputs, "position")


@pytest.fixture(scope="module")
def planned(first_run):
    return first_run.table("projection").query("scenario == 'base'").set_index("year").loc[YEARS]


@pytest.fixture(scope="module")
def modules(later_run):
    return later_run.table("scr").query("view == 'standard'").set_index("module").amount


@pytest.fixture(scope="module")
def balance_sheet(later_run):
    return later_run.table("balance_sheet").set_index("item").amount


def at_last_year_end(first_run, item):
    """The plan's losses or volumes by name: the gross ones, and those that the treaty takes."""
    gross = defaultdict(float)
    ceded = defaultdict(float)
    for row in first_run.table("run_offs").query("item == @item and shift == 0 and bound <= @YEARS").itertuples():
        if len(row.amounts) > YEARS:
            side = ceded if row.treaty == "quota" else gross
            side[row.name] += row.amounts[YEARS]
    return gross, ceded


def test_the_later_run_values_every_row_and_business(later_run, aged):
    assert later_run.table("quarantine").empty
    assert set(later_run.table("best_estimate").business) == {"contracts", "claims", "unreported", "medical"}
    assert {claim.is_transferred for _, claim in aged.on_claim} == {False, True}


def test_the_premiums_benefits_and_expenses_of_the_year(first_run, sold_in_mid_year):
    found = first_run.table("projection_cash").query("year == @YEARS").set_index("item").amount
    expected = sold_in_mid_year.cash_of_last_year()
    assert found[list(expected)].to_dict() == approx(expected, rel=CASH)


def test_the_premiums_and_the_benefits_in_force(first_run, later_run):
    found, _ = at_last_year_end(first_run, "volume")
    expected = later_run.table("volumes").groupby("measure").amount.sum()
    for measure in ("annual_premium", "capital_at_risk", "disability_one_year", "disability_permanent"):
        assert found[measure] == approx(expected[measure], rel=TOTALS), measure


def test_the_assets(planned, sold_in_mid_year):
    assert planned.assets - OPENING_ASSETS == approx(sold_in_mid_year.assets() - OPENING_ASSETS, rel=CASH)


def test_the_best_estimate(planned, balance_sheet, aged, sold_in_mid_year):
    """A medical policy that is half-way through its year has paid that year's premium, and is owed its claims."""
    received_in_advance = sold_in_mid_year.assets() - aged.assets()
    expected = balance_sheet["best_estimate"] - balance_sheet["recoverables"] + received_in_advance
    assert planned.best_estimate == approx(expected, rel=TOTALS)


def test_each_module(first_run, modules):
    found = first_run.table("projection_modules").query("year == @YEARS").set_index("module").amount
    assert {"life", "health", "market.interest", "default", "operational"} <= set(found.index)
    for name, charge in found.items():
        assert charge == approx(modules[name], rel=DEFAULT if name == "default" else TOTALS), name


def test_each_net_charge_of_over_a_hundredth_of_the_scr(first_run, modules):
    gross, ceded = at_last_year_end(first_run, "loss")
    sizeable = [shock for shock in gross if modules[shock] > 0.01 * modules["scr"]]
    assert len(sizeable) >= 14
    assert {shock: gross[shock] - ceded[shock] for shock in sizeable} == approx(
        modules[sizeable].to_dict(), rel=CHARGES
    )


def test_the_scr_the_risk_margin_and_the_ratio(planned, later_run, balance_sheet):
    position = later_run.table("position").set_index("view").loc["standard"]
    assert planned.risk_margin == approx(balance_sheet["risk_margin"], rel=TOTALS)
    for name in ("scr", "mcr", "own_funds", "ratio", "mcr_ratio"):
        assert planned[name] == approx(position[name], rel=TOTALS), name
