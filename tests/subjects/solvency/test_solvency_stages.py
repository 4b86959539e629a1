"""The stages from the SCR to the stresses, on the sample and on parts of it."""

import pytest
import yaml

from orsaflow.core.errors import InputError
from orsaflow.subjects.modules import INCOME, MEDICAL, PREMIUM_RESERVE

from harness import run_stages

STAGES = ("scr", "formula_fit", "rate_sensitivity", "position", "projection", "stresses")
STRESS_STAGES = {"revaluations", "reverse_revaluations", "scenario_names", "stressed_plans", "stresses"}
FIGURES = ["assets", "best_estimate", "risk_margin", "own_funds", "scr", "mcr", "ratio"]


@pytest.fixture(scope="module")
def sample(run_sample):
    return run_sample(*STAGES)


@pytest.fixture
def part_of_sample(sample_study, session_folder, tmp_path):
    """Run a study that has only some of the sample's inputs, and none of its settings."""

    def run(inputs, **settings):
        whole = yaml.safe_load(sample_study.read_text())
        study = {"valuation_date": whole["valuation_date"], "inputs": {name: whole["inputs"][name] for name in inputs}}
        for name, source in study["inputs"].items():
            entry = source if isinstance(source, dict) else {"file": source}
            study["inputs"][name] = entry | {"file": str(sample_study.parent / entry["file"])}
        path = tmp_path / "study.yaml"
        path.write_text(yaml.safe_dump(study | settings))
        return run_stages(path, session_folder / "sample-store", *STAGES)

    return run


def views(ran):
    return ran.table("scr").pivot(index="module", columns="view", values="amount")


def paths(ran):
    return {name: rows[FIGURES].to_numpy() for name, rows in ran.table("projection").groupby("scenario")}


def test_charges_are_summed_over_businesses_and_own_shocks_override_only_their_rows(sample):
    charges, amounts = sample.table("charges"), views(sample)
    income = charges[charges.scenario == "income"].groupby("view").amount.sum()
    assert amounts.loc[INCOME, ["standard", "usp"]].tolist() == pytest.approx(income[["standard", "usp"]].tolist())
    lapse = charges[charges.module == "health.slt.lapse"].groupby("scenario").amount.sum().max()
    assert amounts.loc["health.slt.lapse"].tolist() == pytest.approx([lapse] * 3)
    assert sample.table("scr").lacks.isna().all()


def test_the_allocation_sums_to_the_scr_at_every_depth(sample):
    for view, rows in sample.table("scr_allocation").groupby("view"):
        for depth in (1, 2, 3):
            cut = rows[(rows.depth == depth) | ((rows.depth < depth) & ~rows.divided)]
            assert cut.allocated.sum() == pytest.approx(views(sample)[view]["scr"], rel=1e-12)


def test_the_fit_table_flags_the_gaps_beyond_the_threshold(sample):
    fit = sample.table("formula_fit").dropna(subset="model").set_index("risk")
    assert {INCOME, MEDICAL, PREMIUM_RESERVE, "dependence", "trend", "scr"} <= set(fit.index)
    assert fit.exceeds.tolist() == (abs(fit.model / fit.standard - 1) > 0.1).tolist()
    assert fit.model[INCOME].tolist() == pytest.approx([views(sample)[view][INCOME] for view in ("usp", "own")])


def test_year_0_is_todays_position(sample):
    today = sample.table("position").set_index("view").loc["standard"]
    start = sample.table("projection").query("scenario == 'base' and year == 0").iloc[0]
    keys = ["own_funds", "scr", "mcr", "ratio", "mcr_ratio"]
    assert start[keys].tolist() == pytest.approx(today[keys].tolist(), rel=1e-12)
    assert start.scr == pytest.approx(views(sample).standard["scr"], rel=1e-12)
    recoverables = sample.table("treaties").recoverables.sum()
    assert start.best_estimate == pytest.approx(sample.table("best_estimate").amount.sum() - recoverables)
    assert start.risk_margin == pytest.approx(sample.table("risk_margin").cost.sum())


def test_the_default_stress_of_each_risk_is_adverse(sample):
    change = sample.table("stresses").set_index("scenario").change
    risks = ["incidence", "recovery", "mortality", "lapse", "medical_inflation", "rates", "assets"]
    assert (change[risks] < 0).all()
    assert change["quota_share"] > 0


def test_a_null_stress_is_the_base_and_each_reverse_stress_lands_on_its_target(sample, run_sample):
    reached = sample.table("reverse_stresses").dropna(subset="size").drop_duplicates("scenario", keep="last")
    assert len(reached) >= 6
    scenarios = {row.scenario: {row.scenario: row.size} for row in reached.itertuples()}
    scenarios |= {"nothing": {}, "next_to_nothing": {"mortality": 1e-12}}
    block = yaml.safe_dump({"defaults": False, "reverse": False, "scenarios": scenarios}, default_flow_style=True)
    ran = run_sample("projection", "stresses", overrides=[f"stresses={block}"])
    ratios = ran.table("stresses").set_index("scenario").ratio
    assert ratios[reached.scenario].tolist() == pytest.approx(reached.target_ratio.tolist(), abs=1e-5)
    assert (paths(ran)["nothing"] == paths(ran)["base"]).all()
    assert paths(ran)["next_to_nothing"] == pytest.approx(paths(ran)["base"], rel=1e-9)
    assert {name for name, state in ran.states().items() if state == "computed"} <= STRESS_STAGES


@pytest.mark.integration
def test_a_change_of_appetite_or_of_a_supplied_figure_values_nothing_again(sample, run_sample):
    ran = run_sample("stresses", overrides=["appetite.ratio=1.4"])
    assert {name for name, state in ran.states().items() if state == "computed"} <= {"stresses"}
    states = run_sample("projection", "revaluations", overrides=["position.default=1e6"]).states()
    assert "computed" not in (states["new_business"], states["revaluations"])


def test_actions_leave_no_stress_worse_and_a_quota_share_is_no_stress(sample):
    before, after = (sample.table(name).set_index("scenario") for name in ("stresses", "managed_stresses"))
    acted = after.actions.notna()
    assert acted["recession"] and not acted["base"]
    assert (after.lowest_ratio >= before.lowest_ratio).all()
    assert after.lowest_ratio[~acted].equals(before.lowest_ratio[~acted])
    assert before.kind[before.kind != "stress"].to_dict() == {"base": "base", "quota_share": "mitigation"}


def test_the_rule_change_shows_in_the_year_after_2026(sample):
    both = sample.table("rule_change").set_index(["year", "rules"])
    base = sample.table("projection").query("scenario == 'base'")
    assert base.rules.tolist() == ["current"] * 2 + ["2027"] * 4
    assert both[both.applied].ratio.tolist() == base.ratio.tolist()
    assert 0.5 < both.risk_margin[2, "2027"] / both.risk_margin[2, "current"] / (4.75 / 6) < 1


def test_rate_sensitivity_discounts_the_stored_cash_flows(sample):
    flows, change = sample.table("cash_flows"), sample.table("rate_sensitivity").set_index("scenario").change
    assert change["plus_100bp"] == pytest.approx((flows.amount * (1.0325**-flows.time - 1.0225**-flows.time)).sum())


def test_a_tax_adjustment_in_the_wrong_unit_is_bad_input(run_sample):
    run = run_sample("scr", overrides=["position.adjustment=-8e9"], may_fail=True).run
    assert run.bad_input
    assert "position.adjustment" in run.error


@pytest.mark.parametrize(
    "override",
    [
        "position.adjustment=5",
        "position.market={total: 5, equity: 5}",
        "stresses.scenarios.base={}",
        "appetite.ratio=150",
    ],
)
def test_a_senseless_setting_is_refused(run_sample, override):
    with pytest.raises(InputError, match=override.partition(".")[0]):
        run_sample("scr", overrides=[override])


def test_a_study_without_a_balance_sheet_has_an_scr_that_says_what_it_lacks(part_of_sample):
    medical = ["medical_basis", "medical_policies", "medical_indices"]
    ran = part_of_sample(medical, curve=0.0225)
    lacks = "market, counterparty default, life underwriting, NSLT health and non-life underwriting risk"
    assert ran.table("scr").query("module == 'scr'").lacks.tolist() == [lacks] * 3
    standard, usp, own = ran.table("headline").query("label == 'SCR'").caveat
    assert standard == usp == own == f"lacks {lacks}"
    credited = part_of_sample(medical, curve=0.0225, own={"credit": ["medical_index"]})
    *_, own = credited.table("headline").query("label == 'SCR'").caveat
    assert own.startswith(f"lacks {lacks}; ")
    assert "medical index model" in own
    assert ran.table("position").ratio.isna().all()
    assert "position.assets" in ran.run.stages["projection"].message


def test_business_that_could_not_be_valued_is_named_beside_the_business_that_was(part_of_sample):
    position = {"market": 0, "default": 0, "non_life": 0, "not_written": ["life", "health.nslt"]}
    ran = part_of_sample(["medical_basis", "medical_policies", "pmi_accounts"], curve=0.0225, position=position)
    lacks = ran.table("scr").query("view == 'standard'").set_index("module").lacks.dropna()
    assert lacks.to_dict() == dict.fromkeys(["scr", "bscr", "health", "health.nslt"], "the PMI business")


def test_a_pmi_insurer_is_stressed_only_for_its_own_risks(part_of_sample):
    position = {"assets": 15e6, "market": 1e6, "default": 0, "non_life": 0, "not_written": ["life", "health.slt"]}
    stresses = {"scenarios": {"flu": {"incidence": 0.5}}}
    ran = part_of_sample(["pmi_accounts", "pmi_balance"], curve=0.02, position=position, stresses=stresses)
    assert ran.table("scr").lacks.isna().all()
    assert ran.table("position").absolute_mcr[0] == 2_700_000
    borne = ["base", "mass_lapse", "medical_inflation", "inflation", "rates", "assets"]
    on_the_accounts_reinsurer = ["downgrade", "reinsurer_default"]
    others = ["quota_share", "recession", "pandemic", "flu"]
    assert ran.table("stresses").scenario.tolist() == borne + on_the_accounts_reinsurer + others
    assert "In the stress flu, incidence has no effect" in ran.notes()
