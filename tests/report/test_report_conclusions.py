"""The first page's sentences, from figures made by hand."""

from datetime import date

import pytest

from orsaflow.report.sections.calibration import own_shocks
from orsaflow.report.sections.conclusions import incomplete, needs_sentence, plan_sentence, stale, verdict
from orsaflow.report.sections.fit import fit_sentence
from orsaflow.report.sections.stresses import break_sentence, stress_sentence
from orsaflow.subjects.business import KINDS
from orsaflow.subjects.modules import INCOME, NSLT_LAPSE
from orsaflow.subjects.solvency.sections.authorship import Authorship, authorship


def years(*ratios, mcr_ratio=4.0):
    return [{"date": date(2026 + n, 12, 31), "ratio": r, "mcr_ratio": mcr_ratio} for n, r in enumerate(ratios)]


@pytest.mark.parametrize(
    ("today", "own", "plan", "tone", "words"),
    [
        ({}, 2.0, years(1.9, 1.5), "good", "within its risk appetite today, and stays so over its 2-year plan."),
        ({"ratio": 1.5}, 2.0, [], "good", "within its risk appetite today."),
        ({"lacks": "market risk"}, 2.0, [], "warning", "For the risks that are counted"),
        ({}, 1.4, years(1.9), "warning", "On its own view of its risks, it is below that appetite"),
        ({}, 2.0, years(1.9, 1.49, 1.2), "warning", "below that appetite at 31 December 2027"),
        ({"ratio": 1.499}, 2.0, years(1.9), "warning", "solvent, but below its risk appetite"),
        ({}, 0.99, years(1.9), "bad", "own funds do not cover its needs"),
        ({}, 2.0, years(1.2, 0.99), "bad", "no longer covers the solvency capital requirement at 31 December 2027"),
        ({}, 2.0, years(1.9, mcr_ratio=0.9), "bad", "no longer covers the minimum capital requirement"),
        ({"ratio": 0.999}, 2.0, years(1.9), "bad", "do not cover the solvency capital requirement"),
        ({"mcr_ratio": 0.9}, 2.0, years(1.9), "bad", "do not cover the minimum capital requirement"),
    ],
)
def test_the_verdict_is_the_worst_thing_that_holds(today, own, plan, tone, words):
    found = verdict(
        {"ratio": 2.0, "mcr_ratio": 4.0, "appetite": 1.5, "lacks": None} | today, {"ratio": own}, plan, Authorship(True)
    )
    assert found.tone == tone
    assert words in found.text


def test_the_plan_names_its_end_its_trough_and_its_years_in_breach():
    assert plan_sentence(years(1.6, 1.4, 1.7), 1.5) == (
        "The ratio ends the plan at 170%, in December 2028. Its lowest at a year's end is 140%, in December 2027. "
        "It is below the risk appetite in 1 of 3 years."
    )


def stress(name, low, status="within_appetite", kind="stress"):
    return {"scenario": name, "lowest_ratio": low, "status": status, "lowest_year": 2, "kind": kind}


def test_stresses_are_counted_by_the_limit_that_they_break_and_neither_the_base_nor_a_cession_is_one(tables_of):
    rows = [stress("base", 0.5, "below_scr", "base"), stress("a", 1.6), stress("b", 1.2, "below_appetite")]
    rows += [stress("c", 0.9, "below_scr"), stress("quota_share", 0.8, "below_scr", "mitigation")]
    managed = [{"scenario": "c", "actions": "raise", "lowest_ratio": 1.1}]
    assert stress_sentence(tables_of(stresses=rows, managed_stresses=managed), 1.5) == (
        "Of 3 stresses followed over the plan, 2 take the ratio below the risk appetite, 1 takes it below 100% and "
        "none takes own funds below the MCR. The worst, “C”, gives 90% in year 2. After management acts, the lowest "
        "is 110%."
    )


def test_the_nearest_break_is_named_first_though_it_has_several_changes(tables_of):
    found = [("incidence", 2.8, 0.7, "Incidence +70%"), ("recession", 1.44, None, "Many"), ("quota_share", 1.1, 1, "")]
    reverse = [
        {"scenario": name, "target": "scr", "outcome": "reached", "multiple": times, "size": size, "description": text}
        for name, times, size, text in found
    ]
    rows = [stress("incidence", 1.6), stress("recession", 1.3), stress("quota_share", 2, kind="mitigation")]
    assert break_sentence(tables_of(stresses=rows, reverse_stresses=reverse)) == (
        "The ratio would fall at once to 100% with 1.44 times the stress “Recession” or incidence +70%."
    )


def test_a_stale_file_that_was_allowed_is_said_in_red(tables_of):
    rows = [{"input": "individuals", "latest_event": date(2025, 3, 31), "days": 183, "allowed": True}]
    (said,) = stale.blocks(tables_of(stale_bases=rows))
    assert said.tone == "bad"
    assert "The file of contracts is stale: its latest event is on 31 March 2025, 183 days before" in said.text


def test_only_significant_gaps_are_named_each_on_its_side(tables_of):
    rows = [("health.cat.pandemic", 30, "counted"), (NSLT_LAPSE, -30, "not_counted"), ("life.expense", 5, "counted")]
    rows += [(INCOME, 30, "superseded"), (INCOME, -30, "counted"), ("scr", 30, "counted")]
    fit = [
        {"risk": risk, "label": "", "model": 100 + gap, "gap": gap, "exceeds": abs(gap) > 10, "threshold": 0.1}
        | {"standing": standing}
        for risk, gap, standing in rows
    ]
    assert fit_sentence(tables_of(formula_fit=fit)) == (
        "The models ask over 10% more than the formula for: pandemic. The models ask over 10% less than the formula "
        "for: yearly health cover lapse; income protection."
    )


def test_an_incomplete_scr_names_its_modules_and_businesses_without_abbreviations(tables_of):
    gaps = [{"module": "health.nslt", "label": "NSLT health"}, {"module": None, "label": KINDS["pmi"].label}]
    assert incomplete(tables_of(scr_gaps=gaps)).text == (
        "The SCR is incomplete. It lacks this risk: yearly health cover. It leaves out the business of yearly health "
        "cover."
    )


def test_the_own_shock_is_the_adopted_models_mean_weighted_by_claims(tables_of):
    common = {"step": "year", "claim_year": float("nan")}
    usp = [
        {"risk": "incidence_later", "band": band, "standard": 0.25, "shock": shock, "adopted": adopted} | common
        for band, shock, adopted in [("young", 0.5, True), ("old", 0.1, True), ("all", 9, True), ("old", 9, False)]
    ]
    claims = {"young": 100, "old": 300, "all": 400}
    rates = [{"risk": "incidence", "band": band, "events": events} | common for band, events in claims.items()]
    sentence, compared = own_shocks.blocks(tables_of(usp=usp, band_rates=rates))
    assert compared.rows == [["Shock to later incidence", "25.0%", "20.0%", "−5.0 points", "10.0% to 50.0%"]]
    assert "later incidence by 20.0% (against 25%)" in sentence.text


def adoptions(*rows):
    return [{"model": model, "effect": effect, "stated": stated} for model, effect, stated in rows]


@pytest.mark.parametrize(
    ("rows", "basis", "needs"),
    [
        (
            adoptions(("pmi", 20, False), ("dependence", 0, False)),
            "On orsaflow's default models, which the insurer has not adopted, it is below",
            "On orsaflow's default models, which the insurer has not adopted, it needs 120, where the standard "
            "formula asks 100. Its ratio on that view is 140%.",
        ),
        (
            adoptions(("pmi", -5, False), ("own_risks.cyber", 25, True)),
            "On its own view of its risks, which rests in part on orsaflow's default models, it is below",
            "is 140%. That view also holds 1 default model of orsaflow's, which the insurer has not adopted.",
        ),
        (
            adoptions(("pmi", 20, True), ("dependence", 0, False)),
            "On its own view of its risks, it is below",
            "On its own view, the insurer needs 120, where the standard formula asks 100. Its ratio on that view is "
            "140%.",
        ),
    ],
)
def test_a_default_is_never_called_the_insurers_own_view(tables_of, rows, basis, needs):
    whose = authorship(tables_of(own_adoptions=rows))
    today = {"scr": 100, "ratio": 1.68, "mcr_ratio": 4.0, "appetite": 1.5, "lacks": None}
    own = today | {"scr": 120, "ratio": 1.4}
    assert basis in verdict(today, own, [], whose).text
    assert needs_sentence(today, own, whose).endswith(needs)
    assert ("own view" in needs_sentence(today, today, whose)) == whose.is_own


def test_the_sample_adopts_nothing_so_its_board_is_told_of_no_own_view(sample_report):
    assert "orsaflow's default models, which the insurer has not adopted" in sample_report.text("conclusions")
    assert "own view" not in sample_report.text("board").lower()
