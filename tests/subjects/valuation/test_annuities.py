"""Annuities in payment and sums due on death, through the stages, on flat rates that give closed forms."""

import io
import shutil
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

from orsaflow.cli import app

from harness import run_stages, write_study

pytestmark = pytest.mark.xdist_group("annuities")
FORCE = np.log(1.02)
ACTIVE, DISABLED, INVALID = -np.log([0.95, 0.97, 0.9])
HANDLING = 1.05
INDIVIDUALS = """\
contract_id,segment,birth_date,start_date,maturity_date,annual_premium,disability_benefit
ill,income,1976-01-01,2010-01-01,2035-12-31,500,12000
twin,income,1976-01-01,2010-01-01,2035-12-31,500,12000
capped,short,1972-01-01,2010-01-01,2035-12-31,500,12000
"""
CLAIMS = """\
claim_id,contract_id,cover,segment,birth_date,start_date,end_date,outcome,annual_benefit,cover_end_date,amount_due,\
settlement_date
by contract,ill,,income,1976-01-01,2020-01-01,2022-12-30,transferred,12000,,,
by name,,,income,1971-01-01,2018-01-01,2019-06-30,transferred,9000,,,
by dates,,,income,1969-05-05,2019-01-01,2020-06-30,transferred,9000,,,
overdue,,,income,1975-01-01,2022-06-01,,ongoing,10000,2035-12-31,,
cut short,capped,,short,1972-01-01,2020-01-01,2020-12-31,transferred,6000,,,
due,,death,income,1960-01-01,2025-11-01,,,,,80000,
paid later,,death,income,1961-01-01,2022-11-01,,,,,20000,2026-01-15
paid,,death,income,1962-01-01,2025-03-01,,,,,70000,2025-04-01
"""
ANNUITIES = """\
annuity_id,kind,claim_id,contract_id,segment,birth_date,annual_benefit,start_date,cover_end_date,end_age,end_date
invalid,invalidity,,ill,,1976-01-01,8000,2022-12-31,,,
dead,invalidity,by name,,income,1971-01-01,9000,2019-07-01,,,2024-02-01
listed,invalidity,,,short,1969-05-05,3000,2020-07-01,2030-12-31,,
widow,survivor,,,income,1956-01-01,6000,2015-01-01,,,
orphan,child,,,rising,2010-01-01,2000,2021-01-01,,21,
grown,child,,,income,2000-01-01,2000,2010-01-01,,21,
"""
TABLES = {
    "mortality_table": "age,death_rate,disabled_death_rate\n" + "".join(f"{age},0.05,0.03\n" for age in range(121)),
    "incidence_table": "age,rate\n0-120,0.08\n",
    "continuance_table": "age,month,survivors\n40,0,1000\n40,12,400\n40,36,200\n",
    "invalidity_table": "age,duration,exit_rate\n40,0,0.1\n40,60,0.1\n",
}
SETTINGS = {
    "curve": 0.02,
    "experience": {"mortality": "table", "incidence": "table", "continuance": "table", "deferred_days": 0},
    "valuation": {
        "incapacity_months": 36,
        "benefit_after_transfer": 0.5,
        "revisable": True,
        "lapse_rate": 0.0,
        "expenses": {"of_benefits": HANDLING - 1},
    },
    "products": {"short": {"benefit_months": 24}, "rising": {"indexation": 0.03}},
    "reinsurance": {
        "excess": {"kind": "excess", "cover": "death", "retention": 50000},
        "surplus": {"kind": "surplus", "retention": 6000},
        "tail": {"kind": "quota_share", "share": 0.25, "segments": ["rising"]},
    },
}


def annuity(force, years):
    return (1 - np.exp(-(force + FORCE) * years)) / (force + FORCE)


def rising_annuity(force, years):
    return sum(1.03 ** (year + 1) * np.exp(-(force + FORCE) * year) * annuity(force, 1) for year in range(years))


WIDOW = 6000 * annuity(ACTIVE, 51)
ORPHAN = 2000 * rising_annuity(ACTIVE, 5)


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    inputs = {"individuals": INDIVIDUALS, "claims": CLAIMS, "annuities": ANNUITIES} | TABLES
    study = write_study(tmp_path_factory.mktemp("annuities"), inputs, **SETTINGS)
    return run_stages(study, study.with_name("orsa"), "cessions", "recovery_step")


def note_on(ran, words):
    notes = ran.table("notes")
    (note,) = notes[notes.message.str.contains(words, regex=False)].itertuples()
    return note


def test_each_annuity_has_its_closed_form_in_its_own_module(ran):
    values = ran.table("annuity_values").set_index("annuity_id")[["life", "health"]] / HANDLING
    assert values.to_dict("index") == {
        "invalid": {"life": 0, "health": pytest.approx(8000 * annuity(INVALID, 10), rel=1e-4)},
        "listed": {"life": 0, "health": pytest.approx(3000 * annuity(INVALID, 5), rel=1e-4)},
        "widow": {"life": pytest.approx(WIDOW, rel=1e-4), "health": 0},
        "orphan": {"life": pytest.approx(ORPHAN, rel=1e-3), "health": 0},
    }
    assert "line 7 of annuities.csv" in note_on(ran, "Nothing is valued for 1 annuity").message


def test_an_annuity_replaces_its_claim_and_only_unpaid_deaths_are_valued(ran):
    values = ran.table("claim_values").set_index("claim_id")
    assert sorted(values.index) == ["due", "overdue", "paid later"]
    assert values.life[["due", "paid later"]].tolist() == pytest.approx(np.array([80000, 20000]) / 1.02 ** (1 / 24))
    assert note_on(ran, "take the place of 3 claims")
    assert note_on(ran, "1 death of over two years ago").cost == pytest.approx(values.life["paid later"])
    total = ran.table("best_estimate").query("business == 'claims'").amount.sum()
    each = pd.concat([values, ran.table("annuity_values")])
    assert total == pytest.approx(each.life.sum() + each.health.sum())


def test_an_invalids_contract_is_not_active(ran):
    months = trace(ran, "ill", "--of", "contract")
    assert (months.active[0], months.transferred[0]) == (0, 1)
    assert months.active[12] == pytest.approx(1 - np.exp(DISABLED - INVALID), rel=0.1)  # less those who leave again
    assert trace(ran, "twin").active[0] == 1


def test_an_open_claim_past_the_limit_is_valued_as_transferred_with_a_warning(ran):
    expected = HANDLING * 0.5 * 10000 * annuity(INVALID, 10)
    assert note_on(ran, "limit on incapacity has passed for 1 open claim").cost == pytest.approx(expected, rel=1e-4)


def test_benefit_months_says_what_it_takes_from_annuities(ran):
    note = note_on(ran, "from 1 annuity already in payment")
    assert note.cost == pytest.approx(HANDLING * 6000 * annuity(INVALID, 10), rel=1e-4)


def test_a_limit_at_which_no_claim_is_transferred_gets_a_warning(ran):
    assert note_on(ran, "transfers few or none of the claims that reach incapacity_months").cost > 0


def test_survivors_bear_lifes_shocks_and_invalids_healths(ran):
    charges = ran.table("charges").query("business == 'claims' and view == 'standard'").set_index("module").amount
    lighter = -np.log(1 - 0.8 * 0.05)
    longer = 6000 * annuity(lighter, 51) + 2000 * rising_annuity(lighter, 5)
    assert charges["life.longevity"] == pytest.approx(HANDLING * (longer - WIDOW - ORPHAN), rel=2e-3)
    assert charges["life.revision"] == pytest.approx(0.03 * HANDLING * (WIDOW + ORPHAN), rel=1e-3)
    assert charges["life.expense"] > 0.1 * (HANDLING - 1) * (WIDOW + ORPHAN)
    invalids = 13000 * annuity(INVALID, 10) + 3000 * annuity(INVALID, 5)
    assert charges["health.slt.revision"] == pytest.approx(0.04 * HANDLING * invalids, rel=1e-3)


def test_each_kind_of_treaty_cedes_its_part(ran):
    flows = ran.table("ceded_cash_flows").query("business == 'claims' and kind != 'expense'")
    ceded = (flows.amount / 1.02**flows.time).groupby([flows.treaty, flows.kind]).sum()
    assert ceded.to_dict() == pytest.approx(
        {
            ("excess", "annuity"): WIDOW - 50000,
            ("excess", "death"): 30000 / 1.02 ** (1 / 24),
            ("surplus", "disability"): 2000 * annuity(INVALID, 10),
            ("tail", "annuity"): 0.25 * ORPHAN,
        },
        rel=1e-3,
    )


def invoke(ran, *arguments):
    done = CliRunner().invoke(app, ["trace", *map(str, arguments), "--home", str(ran.store.home)])
    assert done.exit_code == 0, done.exception
    assert "Warning" not in done.stderr
    return done.stdout


def trace(ran, *arguments):
    return pd.read_csv(io.StringIO(invoke(ran, *arguments)))


def test_annuities_and_sums_due_are_traced(ran):
    assert trace(ran, "widow").annuity[0] == pytest.approx(500 * 0.95 ** (1 / 24))
    assert trace(ran, "widow", "--shock", "life.longevity").death_rate[0] == pytest.approx(0.04)
    assert trace(ran, "due").death.tolist() == [80000]
    invalid = trace(ran, "invalid")
    assert invalid.transferred[12] == pytest.approx(0.9)
    assert invalid.dead[12] == pytest.approx(0.1 * DISABLED / INVALID)


@pytest.mark.integration
def test_a_spreadsheet_recalculates_their_workbooks(ran, tmp_path):
    office = shutil.which("soffice") or pytest.skip("LibreOffice is not on PATH")
    paths = [tmp_path / f"{name}.xlsx" for name in ("invalid", "orphan", "due", "overdue", "ill")]
    ours = []
    for path in paths:
        invoke(ran, path.stem, "--workbook", path)
        ours.append(pd.read_excel(path, "Months", engine="calamine"))
        openpyxl.load_workbook(path).save(path)  # which keeps the formulas, and drops their values
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "computed", *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    for path, expected in zip(paths, ours, strict=True):
        found = pd.read_excel(tmp_path / "computed" / path.name, "Months", engine="calamine")
        pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-7, atol=1e-9, obj=path.stem)


@pytest.mark.integration
def test_a_study_of_annuities_alone_runs_to_its_stresses(tmp_path):
    inputs = {"annuities": "kind,birth_date,annual_benefit\nsurvivor,1956-01-01,6000\n"}
    stresses = {"defaults": False, "reverse": False, "scenarios": {"longer": {"mortality": -0.2}}}
    study = write_study(
        tmp_path,
        inputs | {"mortality_table": TABLES["mortality_table"]},
        curve=0.02,
        position={"assets": 200000},
        stresses=stresses,
    )
    ran = run_stages(study, tmp_path / "orsa", "stresses")
    assert ran.table("best_estimate").amount.item() == pytest.approx(WIDOW, rel=1e-4)
    before, after = ran.table("stresses").own_funds
    rise = 6000 * annuity(-np.log(0.96), 51) - WIDOW
    assert rise < before - after < 1.15 * rise  # the risk margin rises too


@pytest.mark.integration
def test_claims_that_contradict_the_limit_or_the_share_get_warnings(tmp_path):
    lives = pd.DataFrame({"contract_id": range(12), "birth_date": "1976-01-01", "start_date": "2010-01-01"})
    claims = lives.assign(start_date="2018-01-01", end_date="2020-12-31", outcome="transferred", annual_benefit=600)
    inputs = {"individuals": lives.assign(disability_benefit=1000), "claims": claims}

    def notes(**terms):
        return run_stages(write_study(tmp_path, inputs, valuation=terms), tmp_path / "orsa", "terms").notes()

    wrong = notes(incapacity_months=24)
    assert "12 claims ended after the limit of 24 months from onset" in wrong
    assert "transferred claims are paid 60.0% of the benefit in incapacity" in wrong
    assert "Check valuation" not in notes(incapacity_months=36, benefit_after_transfer=0.6)


def test_an_excess_cedes_no_future_annuity_that_is_under_its_retention(tmp_path):
    """Every claim is transferred at once, to 60% of 20,000. That is the retention of one treaty, and 2,000 over the
    other's."""
    inputs = {
        "claims": "birth_date,start_date,annual_benefit\n1980-01-01,2025-12-01,20000\n",
        "continuance_table": "age,month,recovery_rate,transfer_rate\n45,1,0,0.999999\n",
    }

    def ceded_share(retention):
        settings = {
            "curve": 0.02,
            "valuation": {"benefit_after_transfer": 0.6},
            "reinsurance": {"excess": {"kind": "excess", "retention": retention}},
        }
        ran = run_stages(write_study(tmp_path, inputs, **settings), tmp_path / "orsa", "valuation", "cessions")
        assert "cedes one share of each benefit" in ran.notes()
        ceded, gross = (ran.table(name).query("business == 'claims'") for name in ("ceded_cash_flows", "cash_flows"))
        return ceded.amount.sum() / gross.amount.sum()

    assert ceded_share(12_000) == 0
    assert ceded_share(10_000) == pytest.approx(2 / 12)
