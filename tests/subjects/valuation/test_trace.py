"""`orsaflow trace`, on a small insurer whose products have every kind of term."""

import io
import json
import shutil
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

from orsaflow.cli import app

from harness import run_stages, write_study

pytestmark = pytest.mark.xdist_group("trace")
INDIVIDUALS = """\
contract_id,segment,sex,birth_date,start_date,maturity_date,exit_date,count,annual_premium,disability_benefit,\
death_benefit,survival_benefit,loan_rate
loan,loans,female,1980-05-17,2025-03-10,2032-03-09,,2,700,9000,60000,,0.04
saver,savings,male,1971-11-02,2023-08-01,2031-07-31,,1,2400,1200,10000,20000,
yearly,group,male,1966-02-20,2024-05-01,,,1,500,15000,30000,,
sick,loans,male,1975-09-09,2024-02-01,2034-01-31,,1,900,12000,80000,,0.03
invalid,savings,female,1968-01-30,2015-01-01,2030-12-31,,1,1500,6000,5000,18000,
term,loans,male,1990-01-01,2025-12-01,2030-11-30,,1,120,,100000,,
gone,loans,male,1985-01-01,2020-01-01,2030-12-31,2024-06-30,1,300,4000,20000,,
both,group,female,1988-04-04,2022-10-01,,,1,200,8000,,,
newly ill,savings,male,1977-07-07,2019-01-01,2036-12-31,,1,800,9000,20000,,
borrower,on balance,male,1981-02-11,2024-02-20,2029-07-19,,1,600,8000,90000,,0.035
salaried,by age,female,1977-08-23,2022-05-10,2030-09-30,,1,1800,7000,15000,4000,
"""
CLAIMS = """\
claim_id,contract_id,segment,sex,birth_date,start_date,end_date,outcome,annual_benefit
open,sick,loans,male,1975-09-09,2025-02-14,,ongoing,12000
annuity,invalid,savings,female,1968-01-30,2020-03-01,2022-02-28,transferred,6400
waiting,,group,male,1979-06-06,2025-12-20,,ongoing,7000
unlinked,,savings,male,1970-03-03,2018-03-01,2021-02-28,transferred,5000
just begun,newly ill,savings,male,1977-07-07,2025-12-29,,ongoing,9000
of two,loan,loans,female,1980-05-17,2025-09-01,,ongoing,9000
both,,group,female,1981-07-07,2025-06-01,,ongoing,9000
"""
CONTRACT_IDS = ["loan", "saver", "yearly", "sick", "invalid", "term", "both", "newly ill", "borrower", "salaried"]
CLAIM_IDS = ["open", "annuity", "waiting", "unlinked", "both", "just begun", "of two"]
STATES = {
    "contract": ["active", "in_claim", "transferred", "lapsed", "dead", "ended"],
    "claim": ["in_claim", "transferred", "dead", "ended"],
}
SELECTION = [(1, 0.5), (2, 0.75), (3, 1.0)]
CONTINUANCE = """\
age,month,recovery_rate,death_rate,transfer_rate
0-49,1,0.25,0.001,0
0-49,4,0.1,0.002,0.005
0-49,13,0.03,0.002,0.02
50-120,1,0.2,0.002,0
50-120,4,0.06,0.003,0.01
50-120,13,0.02,0.003,0.03
"""


def by_policy_year(name, at_40, growth):
    rows = [(age, year, share * at_40 * growth ** (age - 40)) for age in range(18, 91) for year, share in SELECTION]
    return pd.DataFrame(rows, columns=["age", "policy_year", name])


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    inputs = {
        "individuals": INDIVIDUALS,
        "claims": CLAIMS,
        "mortality_table": by_policy_year("death_rate", 0.003, 1.09),
        "incidence_table": by_policy_year("rate", 0.05, 1.04),
        "continuance_table": CONTINUANCE,
    }
    study = write_study(
        tmp_path_factory.mktemp("trace"),
        inputs,
        curve=0.025,
        experience={"mortality": "table", "incidence": "table", "continuance": "table", "deferred_days": 30},
        valuation={
            "lapse_rate": [0.2, 0.1, 0.04],
            "revisable": True,
            "expenses": {"per_contract": 25, "of_premiums": 0.1, "of_benefits": 0.05},
        },
        products={
            "loans": {"benefit_months": 18, "transfer_ends_contract": True},
            "on balance": {"premium_follows": "loan_balance", "premium_frequency": 4},
            "by age": {
                "premium_follows": "age",
                "premium_by_age": {20: 1, 50: 3, 70: 12},
                "premium_frequency": 1,
                "cover_growth": 0.04,
                "surrender_share": 0.7,
            },
            "savings": {"surrender_share": 0.9, "indexation": 0.03, "premium_waiver": False},
            "group": {"boundary": "renewal", "benefit_months": 36, "after_benefit_months": "ends"},
        },
    )
    return run_stages(study, study.with_name("orsa"), "valuation")


def invoke(ran, *arguments):
    return CliRunner().invoke(app, [*map(str, arguments), "--home", str(ran.store.home)])


def trace(ran, *arguments):
    done = invoke(ran, "trace", *arguments)
    assert done.exit_code == 0, done.exception
    assert "Warning" not in done.stderr
    return pd.read_csv(io.StringIO(done.stdout))


@pytest.mark.parametrize(("kind", "names"), [("contract", CONTRACT_IDS), ("claim", CLAIM_IDS)])
def test_each_policys_months_add_up_to_its_best_estimate_and_its_chances_to_one(ran, kind, names):
    stored = ran.table(f"{kind}_values").set_index(f"{kind}_id")
    assert sorted(stored.index) == sorted(names)
    for name in names:
        months = trace(ran, name, "--of", kind)
        assert months.present_value.sum() == pytest.approx(stored.filter(["life", "health"]).loc[name].sum(), abs=0.01)
        assert months[STATES[kind]].min().min() >= 0
        assert months[STATES[kind]].sum(axis=1).to_numpy() == pytest.approx(1)


def test_the_columns_keep_their_names_and_their_order(ran):
    assert " ".join(trace(ran, "saver")) == (
        "month time age policy_year incidence death_rate lapse_rate active in_claim transferred lapsed dead ended "
        "years_active new_claims deaths lapses years_in_force years_paid death_benefit surrender_value premium death "
        "disability surrender expense survival spot_rate discount_factor discount_factor_at_end present_value"
    )
    assert " ".join(trace(ran, "open")) == (
        "month time age days_in_claim recovery_rate death_rate transfer_rate expiry_rate disabled_death_rate "
        "days_paid_if_open benefit_level in_claim transferred dead ended years_paid disability expense spot_rate "
        "discount_factor present_value"
    )


def test_a_trace_shows_the_studys_own_rates_by_age_and_policy_year(ran):
    months = trace(ran, "term")
    assert months.month.tolist() == list(range(1, 60))
    assert months.policy_year.tolist() == [1] * 11 + [2] * 12 + [3] * 12 + [4] * 12 + [5] * 12
    assert months.age.tolist() == (36 + np.arange(59) // 12).tolist()
    assert months.lapse_rate.tolist() == pytest.approx([0.2] * 11 + [0.1] * 12 + [0.04] * 36)
    share = months.policy_year.map(dict(SELECTION)).fillna(1)
    assert months.death_rate.to_numpy() == pytest.approx(share * 0.003 * 1.09 ** (months.age - 40))
    assert months.discount_factor.to_numpy() == pytest.approx(1.025 ** -((months.month - 0.5) / 12))


@pytest.mark.parametrize(
    "shock", ["life.lapse.mass", "life.cat", "health.slt.longevity", "health.slt.disability.income"]
)
def test_what_a_shock_adds_to_each_contract_adds_up_to_the_charge(ran, shock):
    added = 0.0
    for name in CONTRACT_IDS:
        said = invoke(ran, "trace", name, "--of", "contract", "--shock", shock).stderr
        added += float(said.partition("it adds ")[2].split()[0].replace(",", ""))
    charges = ran.table("charges").query("business == 'contracts' and view == 'standard'")
    named = (charges.module + "." + charges.scenario).str.removesuffix(".shock")
    assert added == pytest.approx(charges.amount[named == shock].item(), abs=0.05)
    assert added > 1


def test_a_claim_inside_its_deferred_period_and_its_contract_have_the_same_chance_of_outlasting_it(ran):
    claim, contract = trace(ran, "just begun"), trace(ran, "newly ill")
    outlasts = claim.in_claim[0]
    assert outlasts == pytest.approx((1 - 0.251) ** (27 / 30.4375), rel=2e-3)
    assert contract.in_claim[1] == pytest.approx(claim.in_claim[1], abs=1e-3)  # but for a new claim after recovery
    assert trace(ran, "newly ill", "--shock", "life.disability")[STATES["contract"]].min().min() >= 0


def test_a_claim_that_names_a_row_of_several_contracts_gets_a_warning(ran):
    assert "name a row of the individual base that has a count (the first is on line 7 of claims.csv)" in ran.notes()


def test_a_claim_under_a_shock_shows_the_shocked_months(ran):
    before, after = (trace(ran, "open", *shock) for shock in ([], ["--shock", "health.slt.disability"]))
    assert after.recovery_rate[0] == pytest.approx(0.8 * before.recovery_rate[0], rel=2e-3)
    assert after.present_value.sum() > before.present_value.sum()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["both"], "Say which with --of contract or --of claim"),
        (["gone"], "contract on line 8 of individuals.csv is not valued"),
        (["nobody' OR true --"], "no contract or claim with that identifier"),
        (["loan", "--shock", "life.lapse"], "Choose one of life.mortality"),
        (["open", "--shock", "life.cat"], "Choose one of health.slt.mortality"),
        (["loan", "--view", "ours"], "no shocks of a view 'ours'"),
        (["loan", "--workbook", "loan.csv"], "loan.xlsx"),
    ],
)
def test_what_cannot_be_traced_is_refused_with_the_remedy(ran, arguments, message):
    assert message in str(invoke(ran, "trace", *arguments).exception)


def test_a_row_is_found_by_its_line(ran):
    assert trace(ran, 3, "--line", "--of", "contract").equals(trace(ran, "saver"))


def test_a_trace_leaves_nothing_in_the_store_and_a_workbook_is_its_owners_alone(ran, tmp_path):
    before = sorted(ran.store.home.rglob("*"))
    done = invoke(ran, "trace", "loan", "--workbook", tmp_path / "loan.xlsx")
    assert (done.exit_code, done.stdout) == (0, "")
    assert [(path.name, path.stat().st_mode & 0o777) for path in tmp_path.iterdir()] == [("loan.xlsx", 0o600)]
    assert sorted(ran.store.home.rglob("*")) == before


def test_the_lineage_of_the_claims_is_their_provision_and_names_its_method(ran):
    found = json.loads(invoke(ran, "lineage", "claims", "--json").stdout)
    assert found["figure"]["value"] == pytest.approx(ran.table("claim_values").health.sum())
    assert found["methods"] == ["docs/methods/valuation.md"]
    text = invoke(ran, "lineage", "claims").stdout
    assert "docs/methods/valuation.md" in text and "continuance_table.csv" in text and "claims.csv" in text
    assert "continuance_table.csv" not in invoke(ran, "lineage", "claims_read").stdout


def months_in(workbook):
    return pd.read_excel(workbook, "Months", engine="calamine")


def recalculated(paths, folder):
    """The workbooks as LibreOffice computes them."""
    office = shutil.which("soffice") or pytest.skip("LibreOffice is not on PATH")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "computed", *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return [folder / "computed" / path.name for path in paths]


@pytest.mark.integration
def test_a_spreadsheet_recalculates_every_cell_of_the_workbooks_and_follows_a_changed_assumption(ran, tmp_path):
    cases = [[name, "--of", "contract"] for name in CONTRACT_IDS] + [[name, "--of", "claim"] for name in CLAIM_IDS]
    for name in ("saver", "salaried"):
        cases += [[name, "--shock", shock] for shock in ("life.lapse.mass", "life.cat", "life.expense")]
    cases += [
        [name, "--shock", f"health.slt.{risk}"] for name in ("sick", "waiting") for risk in ("disability", "revision")
    ]
    written = [tmp_path / f"{number}.xlsx" for number in range(len(cases))]
    ours = []
    for path, arguments in zip(written, cases, strict=True):
        invoke(ran, "trace", *arguments, "--workbook", path)
        ours.append(months_in(path))
        openpyxl.load_workbook(path).save(path)  # which keeps the formulas, and drops their values

    # The lapse shock, typed into the first contract's rates.
    book = openpyxl.load_workbook(written[0])
    for cell in next(column[1:] for column in book["Months"].columns if column[0].value == "lapse_rate"):
        cell.value *= 1.5
    book.save(changed := tmp_path / "changed.xlsx")

    *computed, shocked = recalculated([*written, changed], tmp_path)
    for path, expected, arguments in zip(computed, ours, cases, strict=True):
        found = months_in(path)
        pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-7, atol=1e-9, obj=str(arguments))
        total = openpyxl.load_workbook(path, data_only=True).active
        assert dict(row[:2] for row in total.values)["present_value"] == pytest.approx(expected.present_value.sum())
    under_shock = trace(ran, "loan", "--shock", "life.lapse.up").present_value.sum()
    assert months_in(shocked).present_value.sum() == pytest.approx(under_shock)
