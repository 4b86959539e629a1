"""The charges against the solvency2 package, an independent reading of the same law, under both rule sets."""

import numpy as np
import pandas as pd
import pytest

from orsaflow.subjects.assets import market
from orsaflow.subjects.assets.default import Counterparty, probability, reinsurer, type_1

from asset_cases import CURRENT, FROM_2027, held

peer = pytest.importorskip("solvency2")
CONTEXTS = {
    "current": ("2025-12-31", "2026-09-23", "EUR", "EU-S2-DOCUMENTS-2024-2025-v0.1"),
    "2027": ("2027-03-31", "2027-03-31", "EUR", "EU-S2-DOCUMENTS-2027-v0.1"),
}
pytestmark = pytest.mark.parametrize("rules", [CURRENT, FROM_2027], ids=list(CONTEXTS))


def theirs(rules, function, *args, **options):
    return getattr(peer, function)(*args, **options, context=peer.Context(*CONTEXTS[rules.name])).value


def their_spread(rules, kind, step, duration):
    if kind == "corporate_bond" or (kind == "covered_bond" and step not in (0, 1)) or step is None:
        rated = (
            {"category": "unrated_unsecured"}
            if step is None
            else {"category": "rated", "credit_quality_step": str(step)}
        )
        return theirs(rules, "bond_spread_stress", duration, classification_reference="test", **rated)
    category = "covered_bond" if kind == "covered_bond" else "sovereign_rated"
    options = {"category": category, "credit_quality_step": str(step), "qualification_reference": "test"}
    return theirs(rules, "specific_exposure_spread_stress", duration, **options)


def test_spread_at_every_step_and_in_every_band(rules):
    # The package has no table of covered bonds for 2027.
    kinds = ["corporate_bond", "other_government_bond", *(["covered_bond"] if rules is CURRENT else [])]
    durations = (0.4, 10, 13, 20, 99) if rules is CURRENT else (5, 20.01)
    cases = [(kind, step, duration) for kind in kinds for step in (*range(7), None) for duration in durations]
    cases = [case for case in cases if case[0] != "covered_bond" or case[1] in (0, 1, 2)]
    rows = pd.DataFrame(cases, columns=["kind", "credit_step", "duration"]).assign(asset_id="B", market_value=1.0)
    assert market.spread_losses(held(rows).lines, rules) == pytest.approx(
        [their_spread(rules, *case) for case in cases]
    )


@pytest.mark.parametrize("adjustment", [-0.1, 0.079])
def test_each_class_of_equity(rules, adjustment):
    classes = {"equity_type_1": "type1", "equity_type_2": "type2", "strategic_equity": "strategic"}
    classes |= {"infrastructure_project": "infrastructure", "infrastructure_company": "infrastructure_corporate"}
    for kind, category in (classes | {"long_term_equity": "long_term"}).items():
        ours = held(f"asset_id,kind,market_value\nE,{kind},1").charges(rules, adjustment)["equity"]
        assert ours == pytest.approx(theirs(rules, "equity_shock", category, adjustment))


def test_concentration_of_each_sort_of_name(rules):
    cases = [("corporate_bond", step, "standard", "standard") for step in range(7)]
    cases += [("other_government_bond", step, "standard", "sovereign") for step in range(7)]
    cases += [("covered_bond", step, "covered_bond", "standard") for step in (0, 1)]
    for kind, step, limit, factor in [*cases, ("property", None, "property", "property")]:
        rows = f"asset_id,kind,market_value,credit_step,duration\nA,{kind},40,{'' if step is None else step},3\n"
        options = {"qualification_reference": "test"} | ({} if step is None else {"credit_quality_step": str(step)})
        threshold = theirs(rules, "concentration_threshold", limit, **options)
        excess = theirs(rules, "concentration_excess", 40, 100, threshold)
        charge = excess * theirs(rules, "concentration_factor", factor, **options)
        assert held(rows + "G,government_bond,60,,3").charges(rules)["concentration"] == pytest.approx(charge)


def test_default_of_random_banks_in_every_branch(rules):
    rng = np.random.default_rng(1)
    for size, best in [(1, 4), (1, 5), (3, 4), (3, 0), (8, 0), (30, 2)]:
        steps, losses = rng.integers(best, best + 2, size), rng.lognormal(12, 1, size)
        options = {"classification_reference": "test"}
        chances = [theirs(rules, "default_probability", "rated", credit_quality_step=str(s), **options) for s in steps]
        rows = [{"id": str(n), "pd": chances[n], "lgd": float(losses[n])} for n in range(size)]
        ours = [Counterparty(str(n), losses[n], probability(steps[n], rules)) for n in range(size)]
        assert type_1(ours, rules) == pytest.approx(theirs(rules, "default_type1", rows))


@pytest.mark.parametrize("encumbered", [False, True])
@pytest.mark.parametrize("segregated", [False, True])
def test_a_reinsurers_loss_given_default(rules, encumbered, segregated):
    options = {"counterparty_is_insurer": True, "collateral_ignored_in_estate_share": segregated}
    options |= {"qualification_reference": "test", "encumbered_asset_fraction": 0.7 if encumbered else 0.1}
    loss = theirs(rules, "default_reinsurance_lgd", 900, 400, 150, **options)
    assert reinsurer("Re", 2, 900, 400, rules, 150, encumbered, segregated).loss_given_default == pytest.approx(loss)
