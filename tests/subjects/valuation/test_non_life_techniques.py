"""Yearly income protection that is run with non-life techniques, against the same book as SLT and by hand."""

import numpy as np
import pandas as pd
import pytest
from small_insurer import premium_and_reserve_risk

from orsaflow.subjects.modules import INCOME, NSLT_LAPSE, PREMIUM_RESERVE

from template_cases import cells_of
from yearly_cases import M, book, modules, runner

pytestmark = pytest.mark.xdist_group("non_life_techniques")
PREMIUMS = 4000 * 900
TABLES = {
    "mortality_table": "age,death_rate,disabled_death_rate\n" + "".join(f"{age},0.002,0.02\n" for age in range(121)),
    "incidence_table": "age,rate\n" + "".join(f"{age},0.02\n" for age in range(16, 80)),
    "continuance_table": "age,month,survivors\n40,0,1000\n40,6,500\n40,12,300\n40,36,100\n40,120,20\n",
}
CONTRACTS = pd.DataFrame(
    {"birth_date": ["1985-06-01", "1975-06-01"], "start_date": "2015-01-01", "count": 2000, "segment": "income"}
).assign(annual_premium=900, disability_benefit=20_000)
CLAIMS = pd.DataFrame(
    {"birth_date": "1980-01-01", "start_date": ["2025-03-01", "2023-05-01"], "outcome": "ongoing", "segment": "income"}
).assign(annual_benefit=400_000)
INPUTS = TABLES | {"individuals": CONTRACTS, "claims": CLAIMS}
RENEWABLE = {"boundary": "renewal", "renewal_date": "01-01", "lapse_rate": 0.0, "premium_waiver": False}
NON_LIFE = RENEWABLE | {"nslt_line": "income_protection"}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    stages = runner(tmp_path_factory.mktemp("techniques"))

    def ran(terms, *names, inputs=INPUTS, **settings):
        on_tables = dict.fromkeys(("mortality", "incidence", "continuance"), "table")
        common = {"curve": 0.02, "quality": {"allow_stale": True}, "plan": {"new_business": 0, "years": 2}}
        experience = on_tables | {"deferred_days": 90, "reporting_days": 0}
        return stages(inputs, *names, products={"income": terms}, experience=experience, **common | settings)

    return ran


def values(ran):
    return ran.table("best_estimate").groupby("business").amount.sum()


def charges(ran, module):
    return ran.table("charges").query("view == 'standard' and module == @module").groupby("business").amount.sum()


def second_segment(premiums, provision):
    return 3 * np.sqrt((0.085 * premiums) ** 2 + 0.085 * premiums * 0.14 * provision + (0.14 * provision) ** 2)


def test_its_cover_and_ibnr_bear_the_second_segment_and_its_claims_in_payment_stay_slt(run):
    as_life, ran = run(RENEWABLE), run(NON_LIFE)
    value = values(ran)
    assert value.to_dict() == pytest.approx(values(as_life).to_dict())
    assert value["unreported"] > 0.1 * PREMIUMS
    found = modules(ran)
    assert found[PREMIUM_RESERVE] == pytest.approx(second_segment(PREMIUMS, value["unreported"]))
    assert found[NSLT_LAPSE] == pytest.approx(modules(as_life)["health.slt.lapse.mass"])
    assert found[NSLT_LAPSE] == pytest.approx(-0.4 * value["contracts"])
    assert found[INCOME] == pytest.approx(charges(as_life, "health.slt.disability")["claims"])
    assert found["health.slt.lapse"] == 0
    assert found["health.cat"] == pytest.approx(modules(as_life)["health.cat"])
    assert found["operational"] == pytest.approx(0.03 * PREMIUMS)
    assert ran.table("position").set_index("view").scr["standard"] == pytest.approx(found["scr"])


def test_the_mcr_and_the_sheets_have_it_as_non_life(run):
    ran = run(NON_LIFE)
    value = values(ran)
    provisions = value["contracts"] + value["unreported"]
    linear = 0.085 * PREMIUMS + 0.131 * max(provisions, 0) + 0.021 * value["claims"]
    assert ran.table("position").linear_mcr[0] == pytest.approx(linear)
    cells = cells_of(ran)
    assert cells["S.02.01", "R0580", "C0010"] == pytest.approx(provisions)
    assert cells["S.02.01", "R0630", "C0010"] == pytest.approx(value["claims"])
    assert cells["S.26.04", "R1010", "C0140"] == pytest.approx(PREMIUMS)
    assert cells["S.23.01", "R0780", "C0060"] == pytest.approx(-value["contracts"])


def test_it_diversifies_with_medical_cover_and_a_treaty_takes_its_own_segment(run):
    treaty = {"kind": "quota_share", "share": 0.4, "segments": ["income"], "covers_incurred": False, "credit_step": 1}
    ran = run(NON_LIFE, "position", "projection", inputs=INPUTS | book(), reinsurance={"t": treaty})
    income = second_segment(0.6 * PREMIUMS, values(ran)["unreported"])
    medical = premium_and_reserve_risk(48 * M, ran.table("pmi_provisions").claims_provision.item())
    assert modules(ran)[PREMIUM_RESERVE] == pytest.approx(np.sqrt(income**2 + income * medical + medical**2), rel=1e-4)
    assert ran.table("projection").scr[0] == pytest.approx(modules(ran)["scr"])
    modelled = ran.table("pmi_ruin").premium_reserve_loss.item()
    own = ran.table("own_adoptions").set_index("model").amount["pmi"]
    assert own == pytest.approx(np.sqrt(income**2 + income * modelled + modelled**2), rel=1e-4)


@pytest.mark.parametrize("years", [{"first_year": 2026}, {"last_year": 2025}])
def test_a_treaty_that_starts_or_ends_today_leaves_one_year_of_premiums_whole(run, years):
    ran = run(NON_LIFE, reinsurance={"t": {"kind": "quota_share", "share": 0.4, "credit_step": 1} | years})
    assert ran.table("nslt_segments").premium_volume.item() == pytest.approx(PREMIUMS)


def test_planned_growth_that_the_volume_leaves_out_is_warned_of(run):
    recent = INPUTS | {"individuals": CONTRACTS.assign(start_date=["2015-01-01", "2025-06-01"])}
    for multiple in (0, 1):
        ran = run(NON_LIFE, "projection", inputs=recent, plan={"new_business": multiple, "years": 2})
        assert ("The plan grows the premiums of the NSLT contracts by 50%" in ran.notes()) == bool(multiple)


def test_the_plan_keeps_it_non_life_with_the_years_claims_as_annuities(run):
    """A year on, the same book has the same premiums, nearly, and as many claims that are not yet on file."""
    terms = {"position": {"assets": 9 * M}, "plan": {"new_business": 0, "years": 2}}
    as_life, ran = (run(each, "position", "projection", **terms) for each in (RENEWABLE, NON_LIFE))
    figures = ["assets", "best_estimate"]
    assert ran.table("projection")[figures].to_numpy() == pytest.approx(as_life.table("projection")[figures].to_numpy())
    run_off = ran.table("run_offs").query(
        "item == 'volume' and name == 'income_protection_claims_provision' and bound == 1"
    )
    assert run_off.amounts.item()[1] == pytest.approx(values(ran)["unreported"], rel=0.02)
    operational = ran.table("projection_modules").query("module == 'operational'").amount
    assert operational.tolist() == pytest.approx([0.03 * PREMIUMS] * 3, rel=0.02)


def test_cover_on_death_stays_life_business(run):
    inputs = INPUTS | {"individuals": CONTRACTS.assign(death_benefit=100_000)}
    as_life, ran = (run(terms, inputs=inputs) for terms in (RENEWABLE, NON_LIFE))
    assert modules(ran)["life"] == pytest.approx(modules(as_life)["life"])
    volumes = ran.table("volumes").set_index(["business", "measure"]).amount["contracts"]
    of_health = PREMIUMS - volumes["annual_premium_life"]
    assert ran.table("nslt_segments").premium_volume.item() == pytest.approx(of_health)
    assert volumes["capital_at_risk"] == pytest.approx(4000 * 100_000, rel=0.005)
    assert modules(ran)["operational"] == pytest.approx(0.03 * of_health + 0.04 * (PREMIUMS - of_health))


@pytest.mark.parametrize(
    ("terms", "inputs", "said"),
    [
        ({"nslt_line": "income_protection"}, {}, "Add products.income.boundary: renewal"),
        (RENEWABLE | {"nslt_line": "medical_expense"}, {}, "contracts have no medical cover"),
        (NON_LIFE, book(segment="income"), "it would count twice"),
    ],
)
def test_terms_that_cannot_be_are_refused(run, terms, inputs, said):
    assert said in run(terms, "terms", inputs=INPUTS | inputs, may_fail=True).run.error
