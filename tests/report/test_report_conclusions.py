"""The first page's sentences, from figures made by hand."""

from datetime import date

import pytest

from orsaflow.report.sections.conclusions import fit_sentence, own_shocks, plan_sentence, stress_sentence, verdict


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
    found = verdict({"ratio": 2.0, "mcr_ratio": 4.0, "appetite": 1.5, "lacks": None} | today, {"ratio": own}, plan)
    assert found.tone == tone
    assert words in found.text


def test_the_plan_names_its_end_its_trough_and_its_years_in_breach():
    assert plan_sentence(years(1.6, 1.4, 1.7), 1.5) == (
        "The ratio ends the plan at 170%, in December 2028. Its lowest at a year's end is 140%, in December 2027. "
        "It is below the risk appetite in 1 of 3 years."
    )


def test_stresses_are_counted_by_the_limit_that_they_break_and_the_base_is_not_one(tables_of):
    rows = [("base", 0.5, "below_scr"), ("a", 1.6, "within_appetite"), ("b", 1.2, "below_appetite")]
    rows.append(("c", 0.9, "below_scr"))
    stresses = [
        {"scenario": name, "lowest_ratio": low, "status": status, "lowest_year": 2, "description": f"Shock {name}"}
        for name, low, status in rows
    ]
    assert stress_sentence(tables_of(stresses=stresses), 1.5) == (
        "Of 3 stresses followed over the plan, 2 leave the ratio below the risk appetite, 1 leaves it below 100% and "
        "none leaves own funds below the MCR. The worst (shock c) gives 90% in year 2."
    )


def test_only_significant_gaps_are_named_each_on_its_side(tables_of):
    rows = [("a", "Pandemic", 30, True), ("b", "NSLT lapse", -30, True), ("c", "Expense", 5, False)]
    fit = [
        {"risk": risk, "label": label, "model": 100 + gap, "gap": gap, "exceeds": exceeds, "threshold": 0.1}
        for risk, label, gap, exceeds in [*rows, ("scr", "Total", 30, True)]
    ]
    assert fit_sentence(tables_of(formula_fit=fit)) == (
        "The models ask over 10% more than the standard formula for pandemic. They ask over 10% less for NSLT lapse."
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
