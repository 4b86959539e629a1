"""Treaties, holdings and adjustments from the study file to the tables, on a few claims."""

import pytest

from orsaflow.subjects.modules import INCOME
from orsaflow.subjects.solvency.queries.charges import describe
from orsaflow.subjects.solvency.settings import Treaty

from asset_cases import REFERENCE
from harness import run_stages, write_study

CLAIMS = """birth_date,start_date,end_date,outcome,annual_benefit,cover_end_date,segment
1980-01-01,2023-01-01,2025-01-10,recovered,12000,,staff
1980-01-01,2023-05-01,2023-09-01,recovered,12000,,staff
1980-12-31,2024-06-30,,ongoing,30000,2035-12-31,staff
1980-12-31,2024-06-30,,ongoing,10000,2035-12-31,private
"""
TREATY = {"kind": "quota_share", "share": 0.3, "credit_step": 1}
BOOKED = {"target": "claims", "amount": 5000, "reason": "A ruling", "owner": "The actuary", "expiry": "2025-12-31"}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("terms")

    def run(*stages, inputs=("claims",), may_fail=False, **settings):
        files = {name: {"claims": CLAIMS, "assets": REFERENCE}[name] for name in inputs}
        study = write_study(folder, files, curve=0.02, **settings)
        return run_stages(study, folder / "orsa", *stages, may_fail=may_fail)

    return run


def charges(ran):
    return ran.table("scr").query("view == 'standard'").set_index("module")


def sheet(ran):
    return ran.table("balance_sheet").set_index("item").amount


def test_a_quota_share_gives_recoverables_and_net_charges_without_any_assets(run):
    gross, net = run("position"), run("position", reinsurance={"main": TREATY})
    assert sheet(net)["best_estimate"] == sheet(gross)["best_estimate"]
    assert 0.2999 < sheet(net)["recoverables"] / sheet(gross)["best_estimate"] < 0.3
    assert net.table("recoverables").amount.sum() == pytest.approx(sheet(net)["recoverables"])
    assert charges(net).amount[INCOME] == pytest.approx(0.7 * charges(gross).amount[INCOME])
    assert charges(net).amount["default"] > 0
    assert "banks and debtors" in charges(net).lacks["scr"]
    assert "The study has no own funds" in net.notes() and "tier 1 is negative" not in net.notes()


@pytest.mark.parametrize(("assets", "floor"), [(1e3, None), (1e6, 5e4)])
def test_the_run_says_when_own_funds_are_negative_and_when_the_mcrs_floor_is_the_directives(run, assets, floor):
    ran = run("position", position={"assets": assets}, rules={"absolute_mcr": floor})
    assert "The study has no own funds" not in ran.notes()
    assert ("Unrestricted tier 1 is negative" in ran.notes()) == (assets == 1e3)
    assert ("the MCR's absolute floor is 4,000,000" in ran.notes()) == (floor is None)
    assert ran.table("position").absolute_mcr[0] == (floor or 4e6)
    assert ran.table("headline").set_index("label").caveat["MCR"] == "its absolute floor"


def test_holdings_alone_give_the_reference_charges_and_a_plan(run):
    ran = run("position", "stresses", inputs=["assets"], position={"symmetric_adjustment": 0.079})
    found = charges(ran).amount[["market.spread", "market.equity", "market.concentration", "default"]]
    assert found.tolist() == pytest.approx([8343773.19, 4305147.01, 2044280.58, 1449527.26], abs=0.01)
    stresses = ran.table("stresses").set_index("scenario")
    assert stresses.own_funds["base"] - stresses.own_funds["property"] == pytest.approx(0.2 * 7750000 / 0.25)
    allocated = ran.table("scr_allocation").query("view == 'standard' and not divided")
    assert allocated.allocated.sum() == pytest.approx(charges(ran).amount["scr"])


def test_a_supplied_charge_is_marked_and_shown_beside_the_computed_one(run):
    ran = run("position", "key_judgements", inputs=["assets"], position={"market": {"spread": 1e6}, "assets": 3e8})
    assert charges(ran).source[["market.spread", "market.equity"]].tolist() == ["supplied", "computed"]
    assert ran.table("supplied_charges").iloc[0, 2:].tolist() == pytest.approx([1e6, 8343773.19])
    assert "spread risk is 1.00 million, where the study's own data give 8.34 million" in ran.notes()
    assert "more than the listed holdings" in ran.notes()
    computed = run("position", inputs=["assets"], position={"assets": 3e8}).table("position").ratio[0]
    assert ran.table("key_judgements").set_index("judgement").ratio["supplied_market"] == pytest.approx(computed)


def test_the_figures_without_an_adjustment_are_those_of_a_run_without_it(run):
    settings = {"position": {"assets": 1e6}, "reinsurance": {"main": TREATY}}
    plain, booked = run("position", **settings), run("position", adjustments={"ruling": BOOKED}, **settings)
    ratio = booked.table("adjustment_effects").set_index("figure").loc["ratio"]
    assert [ratio.without, ratio.with_adjustments] == pytest.approx(
        [r.table("position").ratio[0] for r in (plain, booked)]
    )
    tied = booked.table("provisions").set_index("item").amount
    assert tied["gross"] == pytest.approx(sheet(booked)["best_estimate"])
    assert tied["gross"] == pytest.approx(booked.table("best_estimate").amount.sum() + 5000)
    assert tied["net"] == pytest.approx(tied["gross"] - sheet(booked)["recoverables"])


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"adjustments": {"old": BOOKED | {"expiry": "2025-12-30"}}}, "adjustments.old expired on 2025-12-30"),
        ({"reinsurance": {"t": TREATY | {"segments": ["staf"]}}}, "cannot cover 'staf'. Choose among staff"),
        ({"reinsurance": {"a": TREATY, "b": TREATY | {"share": 0.8, "segments": ["staff"]}}}, "cede 110% of staff"),
        (
            {"stresses": {"scenarios": {"s": {"recovery": {"stuff": -0.1}}}}},
            "s.recovery: nothing here is named 'stuff'",
        ),
        ({"stresses": {"scenarios": {"s": {"equity": {"staff": -0.1}}}}}, "s.equity: nothing here is named 'staff'"),
    ],
)
def test_what_cannot_be_is_refused_before_anything_is_valued(run, settings, said):
    ran = run("treaties_and_adjustments", "scenario_names", may_fail=True, **settings)
    (failed,) = (stage for stage in ran.run.stages.values() if stage.bad_input)
    assert said in failed.message


@pytest.mark.parametrize(("first_year", "is_refused"), [(2025, False), (2024, True)])
def test_two_quota_shares_of_60_percent_may_follow_each_other_but_not_overlap(run, first_year, is_refused):
    terms = TREATY | {"share": 0.6}
    treaties = {"old": terms | {"last_year": 2024}, "new": terms | {"first_year": first_year}}
    ran = run("treaties_and_adjustments", may_fail=True, reinsurance=treaties)
    assert ("cede 120% of the book" in ran.run.error) if is_refused else not ran.run.error


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"kind": "quota_share", "share": 0.3, "segments": ["a", "b"]}, "A quota share of 30.0%, on a and b"),
        ({"kind": "surplus", "retention": 900}, "The share of each contract above a yearly disability benefit of 900"),
        (
            {"kind": "excess", "cover": "death", "retention": 900, "limit": 500, "covers_incurred": False},
            "The part of each claim above a sum on death of 900, up to 500 more, for future claims only",
        ),
    ],
)
def test_a_treaty_in_words(terms, words):
    assert describe("a", Treaty(**terms)) == words


def test_an_unrated_reinsurer_and_a_missing_symmetric_adjustment_are_noted_and_priced(run):
    def position(step, symmetric_adjustment):
        treaties = {
            "main": TREATY | {"credit_step": step},
            "idle": {"kind": "excess", "retention": 1e6, "credit_step": 1},
        }
        settings = {"reinsurance": treaties, "position": {"symmetric_adjustment": symmetric_adjustment}}
        return run("position", "key_judgements", inputs=["assets", "claims"], **settings)

    ran, rated, adjusted = position(None, None), position(2, None), position(None, 0.1)
    judgements = ran.table("key_judgements").set_index("judgement")
    assert judgements.ratio["unrated main"] == pytest.approx(rated.table("position").ratio[0], rel=1e-9)
    assert judgements.ratio["symmetric_adjustment"] == pytest.approx(adjusted.table("position").ratio[0], rel=1e-9)

    def cost_of(words):
        notes = ran.table("notes")
        return notes.cost[notes.message.str.contains(words)].item()

    treaty = ran.table("treaties").set_index("treaty").loc["main"]
    assert cost_of("main counts as unrated") == pytest.approx(treaty.expected_default + treaty.loss_given_default)
    more = charges(adjusted).amount["market.equity"] - charges(ran).amount["market.equity"]
    assert cost_of("no adjustment for the level of markets") == pytest.approx(more)
    assert "The treaty idle cedes nothing" in ran.notes() and "main cedes nothing" not in ran.notes()
    assert "unrated, which" not in rated.notes() and "level of markets" not in adjusted.notes()


def test_a_supplied_tax_adjustment_is_set_against_the_tax_on_the_loss(run):
    supplied = {"assets": 1e6, "market": 9e5, "default": 0, "adjustment": -3e5, "tax_rate": 0.25, "future_profits": 4e5}
    ran = run("position", position=supplied)
    loss = charges(ran).amount[["bscr", "operational"]].sum()
    assert ran.table("supplied_charges").set_index("module").computed["adjustment"] == pytest.approx(-1e5)
    notes = ran.table("notes")
    excess = notes.cost[notes.message.str.contains("more than the tax on the whole loss")]
    assert excess.tolist() == pytest.approx([3e5 - 0.25 * loss])
    assert charges(ran).source[["market", "default", "adjustment"]].tolist() == ["supplied"] * 3


@pytest.mark.parametrize(
    ("stated", "gain"), [({}, 0), ({"reinsurance_floor": 0}, 1), ({"reinsurance_floor": 1.5}, -0.5)]
)
def test_ceding_claims_in_a_stress_or_an_action_costs_a_multiple_of_the_risk_margin_released(run, stated, gain):
    stresses = {"defaults": False, "reverse": False, "scenarios": {"half": {"quota_share": 0.5}}} | stated
    actions = {"cede": {"trigger": 10, "cede": 0.5}}
    ran = run("stresses", position={"assets": 1.2e5}, stresses=stresses, actions=actions, plan={"years": 1})
    today = ran.table("projection").query("year == 0").set_index("scenario")
    released = today.risk_margin["base"] - today.risk_margin["half"]
    assert released > 0.4 * today.risk_margin["base"]
    expected = today.own_funds["base"] + gain * released
    managed = ran.table("managed_projection").query("year == 0").set_index("scenario")
    assert [today.own_funds["half"], managed.own_funds["base"]] == pytest.approx([expected, expected])
