"""The insurer's own risks: the aggregation against its matrix, and a small insurer with a treaty and tax."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from orsaflow.closing.explain import explain
from orsaflow.closing.what_if import what_if
from orsaflow.core.errors import InputError
from orsaflow.core.rules import rule_sets
from orsaflow.flows.dag import quarterly_dag
from orsaflow.report.compare import compare
from orsaflow.report.sections import conclusions, doubts, needs
from orsaflow.report.sections import own_risks as listed
from orsaflow.store.runs import open_tables
from orsaflow.study.load import load_study
from orsaflow.subjects.modules import INCOME
from orsaflow.subjects.solvency.own_risks import OwnRisk, contributions, with_own_risks
from orsaflow.subjects.solvency.sections import position
from orsaflow.subjects.solvency.standard_formula import Supplied, euler_allocation, formula_risks, solvency_capital

from harness import run_stages, write_study

RULES = rule_sets()["current"]


@given(st.floats(0, 100), st.lists(st.tuples(st.floats(0, 100), st.floats(0, 1)), min_size=1, max_size=4))
def test_the_whole_is_the_square_root_formula_on_a_valid_matrix_with_the_stated_correlations(bscr, stated):
    risks = [OwnRisk(str(place), *risk) for place, risk in enumerate(stated)]
    correlations = [1.0, *(risk.correlation for risk in risks)]
    matrix = np.outer(correlations, correlations)
    np.fill_diagonal(matrix, 1)
    charges = np.array([bscr, *(risk.charge for risk in risks)])
    assert np.linalg.eigvalsh(matrix).min() > -1e-12
    whole = with_own_risks(bscr, risks)
    assert whole == pytest.approx(math.sqrt(charges @ matrix @ charges))
    assert bscr <= whole <= charges.sum() + 1e-9
    assert with_own_risks(bscr, [risks[0]._replace(correlation=1), *risks[1:]]) >= whole - 1e-9
    if whole > 1e-6:
        euler = charges * (matrix @ charges) / whole
        assert list(contributions(bscr, risks).values()) == pytest.approx(euler[1:], abs=1e-6)


def test_operational_risk_and_tax_follow_on_arrays_up_to_their_limits():
    figures = {INCOME: np.array([4.0, 40.0]), "earned_premium": 100.0, "prior_earned_premium": 100.0}
    found = solvency_capital(figures, Supplied(tax_share=0.25, tax_limit=5), RULES, [OwnRisk("cyber", 3, 0)])
    large = math.hypot(40, 3)
    assert found["bscr"] == pytest.approx([5, large])
    assert found["operational"] == pytest.approx([0.3 * 5, 4])
    assert found["scr"] == pytest.approx([0.75 * 6.5, large + 4 - 5])


def test_each_allocation_is_what_a_little_more_of_the_risk_would_add():
    sizes = {INCOME: 40.0, "life.cat": 20.0, "dependence": -3.0, "intangibles": 10.0, "cyber": 25.0, "state": 15.0}

    def capital(sizes):
        risks = [OwnRisk("cyber", sizes["cyber"], 0.1), OwnRisk("state", sizes["state"], 0.7)]
        return risks, solvency_capital(sizes, Supplied(intangible_assets=sizes["intangibles"]), RULES, risks)

    risks, amounts = capital(sizes)
    allocated = euler_allocation(amounts, RULES) | contributions(formula_risks(amounts, RULES), risks)
    allocated[INCOME] = allocated["health.slt.disability"]
    for name, size in sizes.items():
        up, down = (capital(sizes | {name: size * (1 + step)})[1]["scr"] for step in (1e-5, -1e-5))
        assert allocated[name] == pytest.approx((up - down) / 2e-5)
    assert allocated["own_risks"] == pytest.approx(allocated["cyber"] + allocated["state"])


@pytest.mark.parametrize(
    ("risk", "words"),
    [
        ({"correlation": 0.5}, "either its amount or"),
        ({"amount": 1, "stress": "equity"}, "either its amount or"),
        ({"amount": 1, "correlation": -0.2}, "own.risks.cyber.correlation"),
        ({"amount": -1}, "own.risks.cyber.amount"),
    ],
)
def test_a_risk_has_one_measure_and_cannot_lower_the_scr(tmp_path, risk, words):
    with pytest.raises(InputError, match=words):
        load_study(write_study(tmp_path, own={"risks": {"cyber": risk}}))


def test_a_misspelt_stress_is_refused_with_the_near_names(tmp_path):
    study = write_study(tmp_path, own={"risks": {"state": {"stress": "soverign"}}}, stresses=STRESSES)
    error = run_stages(study, tmp_path / "orsa", "own_risk_names", may_fail=True).run.error
    assert "own.risks.state.stress: no stress is named 'soverign'. Did you mean sovereign" in error


CLAIMS = """birth_date,start_date,end_date,outcome,annual_benefit,cover_end_date
1980-01-01,2023-01-01,2025-01-10,recovered,12000,
1980-01-01,2023-05-01,2023-09-01,recovered,12000,
1980-12-31,2024-06-30,,ongoing,300000,2035-12-31
"""
# A state's zero-coupon bond of five years that is worth what the curve says, and a building.
BOND = 1e6 / 1.02**5
ASSETS = f"""asset_id,kind,market_value,nominal,coupon,maturity_date,issuer
B1,government_bond,{BOND},1000000,0,2030-12-31,Belgium
P1,property,500000,,,,
"""
STRESSES = {
    "defaults": False,
    "reverse": False,
    "scenarios": {"sovereign": {"spread": {"government": 0.02}}, "boom": {"property": 0.1}},
}
NAME = "Belgium's <b>debt (PMI), $1.$"
RISKS = {
    "dependence": {"amount": 80000, "correlation": 0},  # also the name of a model
    NAME: {"stress": "sovereign", "correlation": 0.6},
    "long_claims": {"stress": "recovery"},
    "curve": {"stress": "rates"},
    "boom": {"stress": "boom"},
    "shares": {"stress": "equity"},
}
TAX = 0.25


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own_risks")

    def run(risks, *stages, inputs=("claims", "assets"), stresses=STRESSES):
        study = write_study(
            folder,
            {name: {"claims": CLAIMS, "assets": ASSETS}[name] for name in inputs},
            curve=0.02,
            reinsurance={"main": {"kind": "quota_share", "share": 0.3, "credit_step": 1}},
            position={"tax_rate": TAX, "deferred_tax_liability": 2e5, "other_liabilities": 2e5},
            plan={"years": 1},
            stresses=stresses,
            own={"risks": risks},
        )
        return run_stages(study, folder / "orsa", *stages)

    return run


@pytest.fixture(scope="module")
def without(run):
    return run({}, "position")


@pytest.fixture(scope="module")
def ran(run):
    return run(RISKS, "position", "key_judgements", "formula_fit")


def modules(ran, view):
    return ran.table("scr").query("view == @view").set_index("module").amount


def test_only_the_own_view_changes(ran, without):
    for table in ("scr", "scr_allocation", "position"):
        before, after = (each.table(table).query("view != 'own'").reset_index(drop=True) for each in (without, ran))
        pd.testing.assert_frame_equal(before, after, check_exact=True)
    for table in ("balance_sheet", "risk_margin"):
        pd.testing.assert_frame_equal(without.table(table), ran.table(table), check_exact=True)
    assert ran.table("position").mcr.nunique() == 1
    assert without.states()["own_risk_losses"] == "skipped"
    assert "own_risks" not in modules(without, "own")


def test_a_states_spread_costs_its_bonds_loss_before_tax(ran):
    risk = ran.table("own_risks").set_index("risk").loc[NAME]
    assert risk.charge == pytest.approx(BOND - 1e6 / 1.04**5, rel=1e-3)  # the term is 1,826 days
    assert risk.risk_margin == 0


def test_a_stress_on_the_claims_costs_the_formulas_net_charge_without_the_risk_margin(ran):
    # With no new claim to come, the formula's disability shock is this same fall of 20% in recoveries.
    risk = ran.table("own_risks").set_index("risk").loc["long_claims"]
    gross = ran.table("charges").query("view == 'standard' and module == 'health.slt.disability'").amount.sum()
    assert risk.charge == pytest.approx(0.7 * gross, rel=1e-3)  # the rest is the reinsurer's expected default
    assert risk.risk_margin > 0.01 * risk.charge


def test_a_stress_that_is_a_gain_or_strikes_nothing_has_no_charge_and_is_warned_of(ran):
    risks = ran.table("own_risks").set_index("risk")
    assert risks.loss["boom"] == pytest.approx(-50000)
    assert risks.charge[["boom", "shares"]].tolist() == [0, 0]
    assert "“Boom” has no charge, as its stress, “Boom”, is a gain of 50,000" in ran.notes()
    assert "“Shares” has no charge, as its stress, “Equity”, costs nothing" in ran.notes()


def test_of_two_directions_the_loss_stands(ran):
    risk = ran.table("own_risks").set_index("risk").loc["curve"]
    assert risk.description == "Risk-free rates +1 point"
    assert 0 < risk.charge < BOND - 1e6 / 1.03**5


def by_hand(ran, risks):
    """The SCR with some of the risks. Neither the cap on operational risk nor the limit on tax binds."""
    usp = modules(ran, "usp")
    together = usp["bscr"] + (risks.charge * risks.correlation).sum()
    apart = math.sqrt((risks.charge**2 * (1 - risks.correlation**2)).sum())
    return (1 - TAX) * (math.hypot(together, apart) + usp["operational"])


def test_the_scr_its_steps_its_allocation_and_its_ratio_agree(ran):
    own, risks = modules(ran, "own"), ran.table("own_risks")
    assert own["scr"] == pytest.approx(by_hand(ran, risks))
    assert own[f"own_risks.{NAME}"] == risks.set_index("risk").charge[NAME]
    assert ran.table("own_adoptions").effect.sum() == pytest.approx(own["scr"] - modules(ran, "usp")["scr"])
    allocated = ran.table("scr_allocation").query("view == 'own'").set_index("module")
    assert allocated.query("not divided").allocated.sum() == pytest.approx(own["scr"])
    assert allocated.query("depth == 1").allocated.sum() == pytest.approx(own["scr"])
    assert allocated.allocated["own_risks"] == pytest.approx(risks.allocated.sum())
    cover = ran.table("position").set_index("view").loc["own"]
    assert cover.ratio == pytest.approx(cover.own_funds / own["scr"])
    assert ran.table("formula_fit").set_index("risk").model["scr"] == own["scr"]


def test_each_risk_and_its_correlation_are_key_judgements(ran):
    risks, judged = ran.table("own_risks"), ran.table("key_judgements").set_index("judgement")
    assert judged.scr["own_risks.dependence"] == pytest.approx(by_hand(ran, risks[risks.risk != "dependence"]))
    in_full = risks.assign(correlation=risks.correlation.where(risks.risk != NAME, 1))
    assert judged.scr[f"correlation {NAME}"] == pytest.approx(by_hand(ran, in_full))
    assert "correlation long_claims" not in judged.index


@pytest.mark.parametrize("detailed", [False, True])
def test_the_bridge_between_runs_has_a_line_for_them(ran, without, detailed):
    bridges = compare(ran.store, without.run, ran.run, detailed).bridges
    *lines, total = bridges["own"]
    assert {line.module: line.change for line in lines}["own_risks"] == modules(ran, "own")["own_risks"]
    assert sum(line.change for line in lines) == pytest.approx(total.change)
    assert not any(line.change for line in bridges["standard"])


def said(ran, *sections):
    with open_tables(ran.store, ran.run) as tables:
        return [block for each in sections for block in each.blocks(tables)]


def test_the_report_names_each_risk_as_the_study_does(ran):
    _, table = said(ran, listed.added)
    rows = {row[0]: row[1:] for row in table.rows}
    assert rows["Dependence"][:3] == ["The insurer's estimate", "80", "0"]
    assert rows[NAME][0] == "The stress “Sovereign”. Spreads +2 points (governments)"
    added = modules(ran, "own")["scr"] - modules(ran, "usp")["scr"]
    assert sum(float(row[-1]) for row in rows.values()) == pytest.approx(added / 1000, abs=2)  # four are rounded
    assert "which causes no loss" in rows["Boom"][0]
    for annex in (position.requirement, position.allocation):
        assert NAME in [row[0] for block in said(ran, annex) for row in getattr(block, "rows", ())]
    (by_risk,) = said(ran, needs.by_risk)
    assert "The insurer's own risks" in [row[0] for row in by_risk.rows]
    (text,) = (block.text for block in said(ran, conclusions.solvency) if "needs" in getattr(block, "lead", ""))
    assert text.startswith("On its own view, the insurer needs") and "default" not in text
    assert f"“{NAME}”" in text


def test_without_assets_an_amount_counts_and_a_stress_is_said_to_be_lacking(run):
    ran = run({"cyber": {"amount": 1000}, "state": {"stress": "sovereign"}}, "position", inputs=["claims"])
    assert modules(ran, "own")["bscr"] == pytest.approx(modules(ran, "usp")["bscr"] + 1000)
    lacks = ran.table("position").set_index("view").lacks
    assert "the own risk “State”" in lacks["own"] and "State" not in lacks["standard"]
    assert "The own view lacks the own risk “State”" in ran.notes()
    (remark,) = said(ran, doubts.risks_left_out)
    assert "No figure holds capital for “State”" in remark.text


def test_a_stress_that_buys_cover_is_warned_of(run):
    scenarios = {"ceded": {"recovery": -0.2, "quota_share": 0.5}}
    ran = run({"claims": {"stress": "ceded"}}, "own_risk_losses", stresses={"scenarios": scenarios})
    assert "after a decision that the insurer has not taken" in ran.notes()


@pytest.mark.integration
def test_explain_and_what_if_pass_over_a_risk_and_its_stress(run, ran):
    plain = run({}, "position", stresses={})
    found = explain(quarterly_dag(), ran.store, plain.run, ran.run)
    assert not found.limits
    assert not any(step.scr or step.own_funds for step in found.steps)

    study = run(RISKS, "position").store.home.with_name("study.yaml")
    tried = what_if(quarterly_dag(), study, None, ["own.risks.dependence.amount=1e6"], ["property=-0.1"], ran.store)
    assert tried.before.scr == modules(ran, "standard")["scr"]
    assert tried.before.own_funds - tried.after.own_funds == pytest.approx(50000 * (1 - TAX))
    assert not [warning for warning in tried.warnings if "own risk" in warning]
    with pytest.raises(InputError, match="Did you mean boom"):
        what_if(quarterly_dag(), study, None, ["own.risks.boom.stress=bom"], [], ran.store)
