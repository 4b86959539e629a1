"""Which benefits bear the revision shock, where the products of one book differ in that."""

from datetime import date

import pytest

from orsaflow.core.curve import Curve
from orsaflow.store.runs import open_tables
from orsaflow.study.load import load_study
from orsaflow.subjects.business import Scenario, businesses
from orsaflow.subjects.treaties import Programme
from orsaflow.subjects.valuation.future.book import GroupedBook
from orsaflow.subjects.valuation.queries.book import STORED_CLAIM_COLUMNS, assumptions_of
from orsaflow.subjects.valuation.settings import Product, Valuation

from harness import run_stages, write_study

pytestmark = pytest.mark.xdist_group("revision")
PRODUCTS = {
    "indexed": {"indexation": 0.03},
    "spared": {"indexation": 0.03, "revisable": False},
    "level": {},
    "stated": {"revisable": True},
}
# The segments that are spared or stated are small, so a stress would pool them with the others if it could.
BENEFITS = {"indexed": 20000, "spared": 1000, "level": 20000, "stated": 1500}
INPUTS = {
    "individuals": "contract_id,segment,birth_date,start_date,maturity_date,disability_benefit\n"
    + "".join(f"{name},{name},1976-01-01,2010-01-01,2035-12-31,{size}\n" for name, size in BENEFITS.items()),
    "annuities": "annuity_id,kind,segment,birth_date,annual_benefit,start_date\n"
    + "".join(
        f"{kind} {name},{kind},{name},1970-01-01,{size},2020-01-01\n"
        for name, size in BENEFITS.items()
        for kind in ("invalidity", "survivor")
    ),
    "mortality_table": "age,death_rate,disabled_death_rate\n" + "".join(f"{age},0.05,0.03\n" for age in range(121)),
    "incidence_table": "age,rate\n0-120,0.08\n",
    "continuance_table": "age,month,survivors\n40,0,1000\n40,12,400\n40,36,200\n",
}
SETTINGS = {
    "curve": 0.02,
    "experience": {"mortality": "table", "incidence": "table", "continuance": "table", "deferred_days": 0},
    "valuation": {"lapse_rate": 0.05, "expenses": {"of_benefits": 0.05}},
    "products": PRODUCTS,
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return write_study(tmp_path_factory.mktemp("revision"), INPUTS, **SETTINGS)


@pytest.fixture(scope="module")
def ran(study):
    return run_stages(study, study.with_name("orsa"), "valuation")


def charges_on(ran, *segments):
    """By the law's sizes, from each policy's value. No contract has a premium, so its value is that of its benefits."""
    contracts = ran.table("contract_values").set_index("contract_id").health
    annuities = ran.table("annuity_values").set_index("annuity_id")
    return {
        ("health.slt.revision", "contracts"): 0.04 * sum(contracts[name] for name in segments),
        ("health.slt.revision", "claims"): 0.04 * sum(annuities.health[f"invalidity {name}"] for name in segments),
        ("life.revision", "claims"): 0.03 * sum(annuities.life[f"survivor {name}"] for name in segments),
    }


def revision_charges(charges):
    rows = charges[charges.module.str.endswith("revision") & (charges.amount != 0)]
    return rows.set_index(["module", "business"]).amount.to_dict()


@pytest.mark.parametrize(
    ("book", "product", "bears"),
    [
        ({}, {}, False),
        ({"indexation": 0.02}, {}, True),
        ({"indexation": 0.02}, {"indexation": 0}, False),
        ({"revisable": False}, {"indexation": 0.02}, False),
        ({"revisable": False}, {"revisable": True}, True),
        ({"revisable": True}, {}, True),
        ({"revisable": True}, {"indexation": 0.02, "revisable": False}, False),
    ],
)
def test_what_is_stated_wins_and_otherwise_indexation_decides(book, product, bears):
    assert Valuation(**book).of(Product(**product)).bears_revision is bears


def test_only_the_products_that_bear_it_are_charged(ran):
    assert revision_charges(ran.table("charges")) == pytest.approx(charges_on(ran, "indexed", "stated"))


def test_the_warning_has_the_charge_that_is_left_out(ran):
    notes = ran.table("notes")
    (cost,) = notes.cost[notes.message.str.startswith("Indexed benefits are spared")]
    assert cost == pytest.approx(sum(charges_on(ran, "spared").values()))


def test_a_stress_keeps_them_apart(ran, study):
    with open_tables(ran.store, ran.run) as tables:
        assumptions = assumptions_of(tables, load_study(study))
    exact = businesses(ran.table("charges"), ran.table("cash_flows"), ran.table("volumes"))
    claims = ran.table("claim_points").rename(columns={stored: name for name, stored in STORED_CLAIM_COLUMNS.items()})
    book = GroupedBook(assumptions, exact, ran.table("model_points"), claims, Programme(date(2025, 12, 31)))
    revalued = {
        (shock, part.name): loss[0]
        for part in book.in_force(Scenario(), Curve.flat(0.0))
        for shock, loss in part.losses.items()
        if shock.endswith("revision") and loss[0]
    }

    rerun = run_stages(study, study.with_name("orsa"), "valuation", overrides=["curve=0.0"])
    assert revalued == pytest.approx(revision_charges(rerun.table("charges")), rel=0.003)
