"""The own view's steps, by hand."""

import math
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from orsaflow.core.formats import amount
from orsaflow.core.rules import rule_sets
from orsaflow.report.sections import doubts, needs
from orsaflow.store.runs import open_tables
from orsaflow.subjects.business import Business, added
from orsaflow.subjects.modules import INCOME, MEDICAL, PREMIUM_RESERVE
from orsaflow.subjects.solvency import own
from orsaflow.subjects.solvency.settings import Own
from orsaflow.subjects.solvency.standard_formula import underwriting

RULES = rule_sets()["current"]
BOOK = own.View([Business("medical", {f"{MEDICAL}_up": 40}), Business("pmi", {PREMIUM_RESERVE: 30})])


def capital(parts, figures):
    modules = underwriting(added(part.losses for part in parts) | figures, RULES)
    life, health = modules["life"], modules["health"]
    return modules | dict.fromkeys(["bscr", "scr"], math.sqrt(life**2 + health**2 + 0.5 * life * health))


def adopted(medical, pmi, no_credit=(), chosen=("medical", "pmi")):
    models = {"medical": (MEDICAL, 40, medical), "pmi": (PREMIUM_RESERVE, 30, pmi)}
    models = {name: partial(own.in_place_of, *figures) for name, figures in models.items()}
    view, steps = own.adopt(BOOK, models, chosen, no_credit, capital)
    return capital(view.parts, view.figures), steps


def test_a_model_in_doubt_raises_the_scr_and_never_lowers_it():
    modules, (medical, pmi) = adopted(10, 35, no_credit=["medical", "pmi"])
    assert (modules[MEDICAL], modules[PREMIUM_RESERVE]) == (40, 35)
    assert medical.effect == 0
    assert medical.indicated == pytest.approx(math.sqrt(100 + 900 + 300) - math.sqrt(1600 + 900 + 1200))
    assert pmi.effect == pmi.indicated > 0
    assert adopted(10, 35)[0][MEDICAL] == 10


NAMES = st.sets(st.sampled_from(["medical", "pmi"]))


@given(st.floats(0, 100), st.floats(0, 100), NAMES, NAMES)
def test_the_effects_add_up_whatever_is_taken(medical, pmi, no_credit, chosen):
    modules, steps = adopted(medical, pmi, no_credit, chosen)
    assert capital(BOOK.parts, {})["scr"] + sum(step.effect for step in steps) == pytest.approx(modules["scr"])
    assert all(step.effect >= 0 for step in steps if step.model in no_credit)
    assert not any(step.effect for step in steps if step.model not in chosen)


def test_dependence_uses_the_larger_of_mortality_and_longevity_of_the_disability_business():
    parts = [
        Business("contracts", {"life.mortality": 3, "health.slt.longevity": 1, INCOME: 3}),
        Business("claims", {"health.slt.longevity": 1, INCOME: 1}),
        Business("medical", {"health.slt.longevity": 50, f"{MEDICAL}_up": 50}),
    ]
    assert own.dependence(0, RULES, own.View(parts))[:2] == pytest.approx((math.sqrt(25 + 6), 5))


def test_one_lapse_ends_both_covers_of_a_whole_contract():
    split = own.View([Business("contracts", {"life.lapse.mass": 30, "health.slt.lapse.mass": 40})])
    offer = own.whole_contracts({"life.lapse.mass": 1.0}, capital, split)
    assert offer[:2] == pytest.approx((math.sqrt(900 + 1600 + 600), 70))


def test_contracts_with_life_cover_alone_and_the_catastrophe_stay_in_life():
    split = own.View([Business("contracts", {"life.disability": 10, "life.cat": 5, INCOME: 40})])
    (whole,) = own.whole_contracts({"life.disability": 0.6, "life.cat": 0.6}, capital, split).view.parts
    assert whole.losses == pytest.approx({"life.disability": 4, "life.cat": 5, INCOME: 46})


def own_view(run_sample, block=None):
    ran = run_sample("scr", overrides=[f"own={block}"] if block else [])
    amounts = ran.table("scr").pivot(index="module", columns="view", values="amount")
    steps = ran.table("own_adoptions").set_index("model")
    assert steps.effect.sum() == pytest.approx(amounts.own["scr"] - amounts.usp["scr"])
    with open_tables(ran.store, ran.run) as tables:
        said = [*doubts.own_view.blocks(tables), *needs.credits_withheld.blocks(tables)]
        return ran, amounts, steps, " ".join(block.text for block in said)


def test_the_sample_shows_the_medical_models_credit_and_takes_it_only_by_name(run_sample):
    ran, amounts, steps, said = own_view(run_sample)
    credit = steps.indicated["medical_index"]
    assert credit < 0 == steps.effect["medical_index"]
    assert amounts.own[MEDICAL] == amounts.standard[MEDICAL]
    assert f"medical inflation. That credit would lower the SCR by {amount(-credit)}." in said

    _, allowed, steps, said = own_view(run_sample, "{credit: [medical_index]}")
    assert steps.effect["medical_index"] == credit
    assert allowed.own[MEDICAL] == steps.amount["medical_index"] < amounts.own[MEDICAL]
    assert f"a model in doubt lowers the SCR by {amount(-credit)}. The medical index model leaves out" in said
    judged = ran.table("judgement_effects").set_index("judgement").scr["medical_index"]
    assert judged == pytest.approx(allowed.own["scr"] - amounts.own["scr"])


def test_with_no_model_adopted_the_own_view_is_the_usp_view(run_sample):
    block = "{predictive_shocks: false, medical_index: false, pmi: false, dependence: false}"
    _, amounts, _, _ = own_view(run_sample, block)
    assert amounts.own.equals(amounts.usp)


def test_the_predictive_shocks_are_adopted_by_default_and_a_contract_may_be_kept_whole(run_sample):
    ran, amounts, steps, said = own_view(run_sample)
    assert steps.index.tolist() == ["predictive_shocks", "medical_index", "pmi", "dependence", "whole_contracts"]
    shocks = ran.table("predictive_shocks")
    assert (shocks.source != "standard").all()
    assert ran.table("own_shocks").shock.tolist() == shocks.shock.tolist()
    assert steps.amount["predictive_shocks"] == pytest.approx(amounts.own[INCOME])
    assert amounts.own[INCOME] < min(amounts.standard[INCOME], amounts.usp[INCOME])
    assert steps.effect["whole_contracts"] == 0 < steps.indicated["whole_contracts"]
    assert f"takes {amount(steps.indicated['whole_contracts'])} off the SCR" in said

    _, whole, _, _ = own_view(run_sample, "{whole_contracts: true}")
    assert whole.own["scr"] - amounts.own["scr"] == pytest.approx(steps.indicated["whole_contracts"])
    assert whole.own["life"] < amounts.own["life"]
    assert whole.standard.equals(amounts.standard)


def test_adopting_a_default_model_is_recorded_and_changes_no_figure(run_sample):
    _, by_default, steps, _ = own_view(run_sample)
    assert not steps.stated.any()
    _, amounts, steps, _ = own_view(run_sample, "{predictive_shocks: true}")
    assert steps.index[steps.stated].tolist() == ["predictive_shocks"]
    assert amounts.equals(by_default)


def test_asking_for_a_models_credit_adopts_it_unless_it_is_turned_off():
    settings = Own(credit=["pmi", "dependence"], dependence=False)
    assert [settings.adopts(model) for model in ("pmi", "dependence", "medical_index")] == [True, False, False]
    assert [settings.takes(model) for model in ("pmi", "dependence", "medical_index")] == [True, False, True]
