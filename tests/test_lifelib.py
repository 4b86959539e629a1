"""The product against lifelib's BasicTerm_ME, with the gap reconciled as in docs/validation.md."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from harness import ROOT, run_stages
from lifelib_cases import premiums_and_claims, run_lifelib, write_basic_term


@dataclass(frozen=True)
class Conventions:
    """Each is lifelib's until it is switched on."""

    competing_exits: bool = False
    claims_mid_month: bool = False
    premiums_mid_month: bool = False
    smooth_curve: bool = False


LIFELIB = Conventions()
STEPS = {
    "Order of exits": "competing_exits",
    "Timing of claims": "claims_mid_month",
    "Timing of premiums": "premiums_mid_month",
}
OURS = replace(LIFELIB, **dict.fromkeys(STEPS.values(), True))


def discount_factors(model, months, smooth):
    """At these times in months. Between the points of a curve, the forward rate is constant."""
    knots = np.arange(0, 12 * len(model.spot_rates), 12 if smooth else 1)
    force = knots / 12 * np.log1p(model.spot_rates[knots // 12])
    return np.exp(-np.interp(months, knots, force))


def present_values(model, conventions):
    """The premiums and the claims of the policies in force, by a projection that shares no code with either model."""
    policies = {name: column.to_numpy()[:, None] for name, column in model.in_force.items()}
    month = np.arange(12 * policies["policy_term"].max())
    covered = policies["duration_mth"] + month < 12 * policies["policy_term"]
    duration = (policies["duration_mth"] + month) // 12
    age = policies["age_at_entry"] + duration

    table = model.mortality.to_numpy()
    death_rate = table[age - model.mortality.index[0], np.minimum(duration, table.shape[1] - 1)]
    lapse_rate = np.array(model.lapse_rates)[np.minimum(duration, len(model.lapse_rates) - 1)]
    death_force = -np.log1p(-death_rate * covered) / 12
    exit_force = death_force - np.log1p(-lapse_rate) / 12
    lives = policies["policy_count"] * covered * np.exp(exit_force - exit_force.cumsum(axis=1))

    if conventions.competing_exits:
        deaths = lives * death_force / exit_force * -np.expm1(-exit_force)
    else:
        deaths = lives * -np.expm1(-death_force)
    payers = lives * np.exp(-exit_force / 2) if conventions.premiums_mid_month else lives
    premium_discount = discount_factors(model, month + conventions.premiums_mid_month / 2, conventions.smooth_curve)
    claim_discount = discount_factors(model, month + conventions.claims_mid_month / 2, conventions.smooth_curve)
    premiums = (policies["monthly_premium"] * payers).sum(axis=0) @ premium_discount
    claims = (policies["sum_assured"] * deaths).sum(axis=0) @ claim_discount
    return np.array([premiums, claims])


def lifelib_values(policies):
    return policies[["pv_premiums", "pv_claims"]].sum().to_numpy()


@pytest.fixture(scope="module")
def model():
    return run_lifelib()


def test_the_product_reproduces_basic_term(model, tmp_path):
    ran = run_stages(write_basic_term(tmp_path, model, model.policies), tmp_path / "store", "valuation")
    ours = premiums_and_claims(ran.table("best_estimate"))
    assert ours == pytest.approx(lifelib_values(model.in_force), rel=0.005)
    assert ours == pytest.approx(present_values(model, OURS), rel=1e-4)


def test_the_separate_calculation_gives_lifelib_s_answer_on_lifelib_s_conventions(model):
    assert present_values(model, LIFELIB) == pytest.approx(lifelib_values(model.in_force), rel=1e-12)


def test_the_reconciliation_is_as_documented(model):
    in_force = lifelib_values(model.in_force)
    rows = {
        "lifelib, all model points": [f"{value / 1e6:,.2f}" for value in lifelib_values(model.policies)],
        "Policies issued later": [f"{value / 1e6:+,.2f}" for value in in_force - lifelib_values(model.policies)],
        "lifelib, in force": [f"{value / 1e6:,.2f}" for value in in_force],
    }
    conventions = LIFELIB
    for step, switch in STEPS.items():
        before = present_values(model, conventions)
        conventions = replace(conventions, **{switch: True})
        rows[step] = [f"{value / 1e6:+,.2f}" for value in present_values(model, conventions) - before]
    ours = present_values(model, OURS)
    rows["On our conventions"] = [f"{value / 1e6:,.2f}" for value in ours]
    rows["Against lifelib, in force"] = [f"{value:+.2%}" for value in ours / in_force - 1]
    smooth = present_values(model, replace(OURS, smooth_curve=True))
    rows["With a smooth curve instead"] = [f"{value:+.2%}" for value in smooth / in_force - 1]

    page = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8").replace("−", "-").replace("**", "")
    lines = [f"| {name} | {' | '.join(cells)} |".replace("+0.00 ", "0 ") for name, cells in rows.items()]
    assert [line for line in lines if line not in page] == []
