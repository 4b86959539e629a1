"""DKV Belgium's published templates for 2020: each figure that follows from the others, to the cent."""

import pandas as pd
import pytest

from orsaflow.core.rules import rule_sets
from orsaflow.subjects.solvency.authorisation import McrVolumes, Written, notional_mcrs, possible_authorisations
from orsaflow.subjects.solvency.capital import Tiers, eligible_for_mcr, eligible_for_scr, minimum_capital
from orsaflow.subjects.solvency.position import cover, in_tiers
from orsaflow.subjects.solvency.settings import Position
from orsaflow.subjects.solvency.standard_formula import Supplied, solvency_capital
from orsaflow.subjects.solvency.tax import TaxAccount

from harness import outside

pytestmark = pytest.mark.real
RULES = rule_sets()["current"]


def published(amount):
    """Each cell is rounded to the cent."""
    return pytest.approx(amount, abs=0.02, rel=0)


@pytest.fixture(scope="module")
def cell():
    rows = pd.read_csv(outside("real/dkv_belgium_2020.csv"))
    return {f"{row.template} {row.row} {row.column}": row.value for row in rows.itertuples()}


@pytest.fixture(scope="module")
def modules(cell):
    """Only the health module's total is published, and it stands here as its one part. Belgium's tax is 25%."""
    figures = {
        "health.slt.expense": cell["S.25.01 R0040 C0040"],
        "earned_premium": cell["S.05.01 R1510 C0210"],
        "prior_earned_premium": cell["S.05.01 R1510 C0210"],
        "nslt_annual_premium": cell["S.05.01 R0300 C0010"],
        "nslt_prior_premium": cell["S.05.01 R0300 C0010"],
        "best_estimate": cell["S.02.01 R0630 C0010"],
        "nslt_provisions": cell["S.02.01 R0580 C0010"],
    }
    supplied = Supplied(
        market={"total": cell["S.25.01 R0010 C0040"]},
        default=cell["S.25.01 R0020 C0040"],
        tax_share=0.25,
        tax_limit=cell["S.02.01 R0780 C0010"],
    )
    return {name: float(size) for name, size in solvency_capital(figures, supplied, RULES).items()}


def test_the_scr(cell, modules):
    assert modules["bscr"] == published(cell["S.25.01 R0100 C0040"])
    diversification = modules["bscr"] - modules["market"] - modules["default"] - modules["health"]
    assert diversification == published(cell["S.25.01 R0060 C0040"])
    assert modules["operational"] == published(cell["S.25.01 R0130 C0100"])
    assert modules["adjustment"] == published(cell["S.25.01 R0150 C0100"])
    assert modules["scr"] == published(cell["S.25.01 R0220 C0100"])


def test_the_mcr(cell, modules):
    """The life component is the provisions' alone, so no capital at risk was filed."""
    segments = {"medical_expense": (cell["S.28.01 R0020 C0020"], cell["S.28.01 R0020 C0030"])}
    volumes = {"life": McrVolumes(segments, cell["S.28.01 R0240 C0050"], capital_at_risk=0)}
    found = notional_mcrs(volumes, modules["scr"], {"life": cell["S.28.01 R0350 C0070"]}, RULES)["life"]
    assert found.linear_non_life == published(cell["S.28.01 R0010 C0010"])
    assert found.linear_life == published(cell["S.28.01 R0200 C0040"])
    assert found.mcr == published(cell["S.28.01 R0400 C0070"])


def test_its_two_techniques_give_one_absolute_floor(cell):
    """It filed the higher of the Directive's two amounts, which was 3.7 million until the indexation of 2021."""
    floors = {"life": 3.7e6, "classes_10_to_15": 3.7e6, "non_life": 2.5e6}
    of_2020 = RULES.model_copy(update={"mcr": RULES.mcr.model_copy(update={"absolute_floors": floors})})
    written = Written(True, other_health=cell["S.05.01 R1410 C0210"] + cell["S.05.01 R0200 C0010"])
    prudent = max(each.floor(of_2020) for each in possible_authorisations(Position(), written))
    assert prudent == cell["S.28.01 R0350 C0070"]


def test_own_funds_and_the_ratios(cell, modules):
    basic = cell["S.02.01 R0500 C0010"] - cell["S.02.01 R0900 C0010"]
    funds = in_tiers(basic, TaxAccount(), Position())
    assert funds == published(Tiers(cell["S.23.01 R0010 C0010"] + cell["S.23.01 R0130 C0010"]))
    linear = cell["S.28.01 R0010 C0010"] + cell["S.28.01 R0200 C0040"]
    mcr = minimum_capital(linear, modules["scr"], cell["S.28.01 R0350 C0070"], RULES)
    for_scr = sum(eligible_for_scr(funds, modules["scr"], RULES))
    assert for_scr == published(cell["S.23.01 R0540 C0010"])
    assert round(cover(for_scr, modules["scr"]), 4) == cell["S.23.01 R0620 C0010"]
    assert round(cover(sum(eligible_for_mcr(funds, mcr, RULES)), mcr), 4) == cell["S.23.01 R0640 C0010"]
