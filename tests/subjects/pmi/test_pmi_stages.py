"""The PMI stages, from files to tables."""

from datetime import date

import pandas as pd
import pytest

from orsaflow.core.errors import InputError
from orsaflow.document.charts import house_style
from orsaflow.store.runs import open_tables
from orsaflow.study.load import load_study
from orsaflow.subjects.pmi.book import BalanceSheet
from orsaflow.subjects.pmi.doubts import doubts_about_size, doubts_about_years
from orsaflow.subjects.pmi.sections import ruin, standard
from orsaflow.subjects.pmi.settings.risks import Risks

from harness import run_stages, write_study

STAGES = ("pmi_capital", "health_nslt", "health_cat")
HEADER = "year,business,premium,claims,expenses,lives,ceded_premium,ceded_claims\n"
INPUTS = {
    "pmi_accounts": HEADER + "".join(f"{year},group,200e6,160e6,30e6,200000,10e6,8e6\n" for year in (2023, 2024, 2025)),
    "pmi_plan": HEADER + "2026,group,220e6,176e6,33e6,210000,11e6,8.8e6\n",
    "pmi_balance": "item,amount\nclaims_provision,100e6\nequities,20e6\nbonds,150e6\nsecured_loans,4e6\n",
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pmi")

    def stages(*names, inputs=INPUTS, may_fail=False, **pmi):
        study = write_study(folder, inputs, pmi={"paths": 5000} | pmi)
        return run_stages(study, folder / "store", *(names or STAGES), may_fail=may_fail)

    return stages


def by(ran, table, key):
    return ran.table(table).set_index(key).amount.to_dict()


def written(ran, parts=(ruin.capital, ruin.volatility, standard.nslt, standard.catastrophe)):
    with open_tables(ran.store, ran.run) as tables, house_style():
        return [repr(part.blocks(tables)) for part in parts]


def test_the_worked_mcr_and_ecr_come_out_of_files(run):
    capital = by(run(), "pmi_capital", "measure")
    assert (capital["mcr"], capital["ecr"]) == pytest.approx((35_957_500, 26_050_000))


def test_the_standard_charges_and_volumes_by_hand(run):
    ran = run()
    premium, reserve = 0.05 * 209e6, 0.057 * 100e6
    assert by(ran, "charges", "module") == pytest.approx(
        {
            "health.nslt.premium_reserve": 3 * (premium**2 + premium * reserve + reserve**2) ** 0.5,
            "health.nslt.lapse": 0.4 * 0.5 * 8.8e6,
            "health.cat.mass_accident": 0.0025 * 0.3 * 200_000 * 10_000,
            "health.cat.concentration": 0,
            "health.cat.pandemic": 0.4 * 200_000 * (50 + 20),
        }
    )
    volumes = by(ran, "volumes", "measure")
    assert [volumes[key] for key in ("annual_premium", "net_premium", "expected_profit")] == [200e6, 190e6, 8.8e6]


def test_everything_that_stands_in_is_noted(run):
    notes = run().notes()
    for text in ("no PMI plan for 2027 to 2030", "no new_premium", "the paper's stands in", "countries is not set"):
        assert text in notes
    assert "accident_cost is not set" in notes
    assert "no lifelong medical or income protection" in notes


def test_catastrophe_settings_reach_the_charges(run):
    chosen = {"countries": "ie", "accident_cost": 1000, "ceded": 0.5, "buildings": [{"people": 100, "death": 1000}]}
    charges = by(run("health_cat", catastrophe=chosen), "charges", "module")
    assert charges["health.cat.mass_accident"] == pytest.approx(0.5 * 0.0095 * 0.3 * 200e6)
    assert charges["health.cat.concentration"] == pytest.approx(5000)


def test_with_every_risk_off_the_ica_is_its_margins_and_the_report_says_so(run):
    ran = run(risks=dict.fromkeys(Risks.model_fields, False))
    assert by(ran, "pmi_capital", "measure")["ica"] == pytest.approx(1.12 * 8.55e6)
    assert list(ran.table("pmi_surplus").p005[1:]) == pytest.approx(list(ran.table("pmi_cash_flow").surplus))
    assert "The study turns off" in written(ran, [ruin.capital])[0]
    assert "turns off claims, pricing and reserving risk" in ran.table("model_doubts").doubt.item()


def test_settings_that_have_no_effect_are_warned_of(run):
    notes = run("pmi_capital", exclude_years=[2002, 2024], risks={"competition": {"start_year": 6}}).notes()
    assert "pmi.exclude_years names 2002, for" in notes
    assert "start_year is beyond pmi.horizon" in notes


@pytest.mark.parametrize(
    ("provision", "doubt"), [(30e6, ""), (30e3, "same unit"), (30e9, "same unit"), (0, "no reserve risk")]
)
def test_a_balance_sheet_that_does_not_fit_the_book_is_doubted(provision, doubt):
    found = doubts_about_size(pd.DataFrame({"claims": [160e6, 170e6]}), BalanceSheet(claims_provision=provision))
    assert [doubt in text for text in found] == [True] * bool(doubt)


@pytest.mark.parametrize(
    ("year", "planned", "doubt"), [(2025, 4e8, ""), (2025, 0, ""), (2025, 2e5, "same unit"), (2023, 2e8, "end in 2023")]
)
def test_old_accounts_and_a_plan_in_another_unit_are_doubted(year, planned, doubt):
    accounts, plan = (pd.DataFrame([row], columns=["year", "premium"]) for row in ((year, 2e8), (2026, planned)))
    found = doubts_about_years(accounts, plan, date(2026, 6, 30))
    assert [doubt in text for text in found] == [True] * bool(doubt)


def test_holding_the_ica_gives_the_target_ruin_probability(run):
    chosen = {"risks": {"claims": {"up_to": 0.2}}, "ruin_probability": 0.05, "horizon": 3}
    ica = by(run("pmi_capital", **chosen), "pmi_capital", "measure")["ica"]
    found = run("pmi_capital", capital=ica + 0.01, **chosen).table("pmi_ruin").iloc[0]
    assert found.ruin_probability < found.ruin_after_margins == 249 / 5000


def test_the_usp_uses_the_latest_unbroken_years_and_replaces_the_standard_sigma(run):
    accounts = pd.DataFrame(
        {
            "year": [2016, *range(2019, 2026)],
            "premium": [50, 100, 115, 135, 160, 190, 230, 280],
            "first_estimate": [99, 88, 80, 118, 122, 158, 181, 228],
        }
    ).assign(business="individual", claims=80, expenses=10, lives=1)
    inputs = {"pmi_accounts": accounts, "pmi_balance": "item,amount\nclaims_provision,0\n"}
    ran = run("health_nslt", inputs=inputs, nslt={"usp": True})
    assert "holds no reserve risk" in ran.notes()
    sigma = 0.068106 + 0.33 * (0.05 - 0.085)
    assert by(ran, "charges", "module")["health.nslt.premium_reserve"] == pytest.approx(3 * sigma * 280, rel=1e-5)


@pytest.mark.parametrize(
    ("stage", "change", "message"),
    [
        ("health_nslt", {"nslt": {"usp": True}}, "pmi.nslt.usp"),
        ("health_nslt", {"inputs": INPUTS | {"pmi_balance": "item,amount\ncash,1\n"}}, "claims_provision"),
        ("pmi_book", {"inputs": INPUTS | {"pmi_plan": HEADER + "2026,group,-220,176,33,2,0,0\n"}}, "premium"),
    ],
)
def test_bad_input_fails_the_run_as_the_inputs_fault(run, stage, change, message):
    ran = run(stage, may_fail=True, **change)
    assert message in ran.run.error
    assert ran.run.bad_input


@pytest.mark.parametrize(
    ("override", "named"),
    [
        ("pmi.correlation={claims_pricing: 0.9, claims_reserving: 0.9, pricing_reserving: -0.9}", "pmi.correlation"),
        ("pmi.correlation.claims_pricing=1.2", "pmi.correlation.claims_pricing"),
        ("pmi.risks.epidemic.probability=1.5", "pmi.risks.epidemic.probability"),
        ("pmi.ruin_probability=2", "pmi.ruin_probability"),
        ("pmi.ruin_probability=0.00001", "pmi.paths"),
        ("pmi.paths=1000000000", "pmi.paths"),
        ("pmi.nslt.future_premiums=-1", "pmi.nslt.future_premiums"),
        ("pmi.fixed_expenses=0.9", "pmi.fixed_expenses"),
        ("pmi.catastrophe.countries=XX", "pmi.catastrophe.countries.*XX is not among"),
        ("pmi.catastrophe.countries={BE: 0.5}", "pmi.catastrophe.countries"),
    ],
)
def test_an_impossible_setting_is_named(tmp_path, override, named):
    with pytest.raises(InputError, match=named):
        load_study(write_study(tmp_path), overrides=[override])


def test_off_turns_a_risk_off_and_norway_is_not_false(tmp_path):
    overrides = ["pmi.risks.strike=off", "pmi.catastrophe.countries={NO: 1}"]
    pmi = load_study(write_study(tmp_path), overrides=overrides).pmi
    assert (pmi.risks.strike.enabled, pmi.catastrophe.countries) == (False, {"NO": 1})


def test_the_sample_recovers_its_volatility_and_fills_every_section(run_sample):
    from orsaflow.sample.pmi import CLAIMS_VOLATILITY

    ran = run_sample(*STAGES)
    found, parts = ran.table("pmi_volatility").iloc[0], ran.table("pmi_capital_parts").set_index("part").amount
    assert found.lower < CLAIMS_VOLATILITY < found.upper
    assert ran.table("pmi_contributions").amount.sum() == pytest.approx(parts["insurance"])
    for text, expected in zip(written(ran), ("pmi_surplus", "pmi_backtest", "Own parameter", "Pandemic"), strict=True):
        assert expected in text


def test_health_catastrophe_covers_all_three_books_of_the_sample(run_sample):
    ran = run_sample("health_nslt", "health_cat")
    volumes, found = by(ran, "volumes", ["business", "measure"]), ran.table("health_cat").iloc[0]
    lives = volumes["pmi", "count"] + volumes["medical", "count"]
    permanent, one_year = (volumes["contracts", f"disability_{span}"] for span in ("permanent", "one_year"))
    assert permanent > one_year > 0
    assert found.pandemic == pytest.approx(0.000075 * permanent + 0.4 * lives * (40 + 16))
    accident = 0.035 * permanent + 0.165 * one_year + 0.3 * 8000 * lives
    assert found.mass_accident == pytest.approx(accident * ((0.6 * 0.0005) ** 2 + (0.4 * 0.0025) ** 2) ** 0.5)
