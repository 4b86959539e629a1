"""The change between two runs, by cause."""

from dataclasses import replace

import pandas as pd
import pytest

from orsaflow import read_table
from orsaflow.store import upkeep
from orsaflow.store.runs import save_run
from orsaflow.store.stated import STATED, changed_defaults

pytestmark = pytest.mark.integration
FIXED = ["code and rules", "passing of time", "exits and claims", "new business", "basis", "curve", "assets"]
CURVE, ASSETS, EXPENSE = "curve=0.03", "position.assets=9500000", "valuation.expenses.per_contract=40"


def standard(desk, run):
    return read_table("position", run.id, desk.store.home).set_index("view").loc["standard"]


def explained(desk, a, b):
    """The steps that are not zero, and the limits. Whatever the case, the steps make up the published change."""
    found = desk.command("explain", a.id, b.id, "--json")
    for figure in ("scr", "own_funds", "ratio"):
        whole = standard(desk, b)[figure] - standard(desk, a)[figure]
        assert sum(step[figure] for step in found["steps"]) == pytest.approx(whole, rel=1e-9, abs=1e-7)
    causes = [cause for step in found["steps"] for cause in step["cause"].split(" + ")]
    assert {*FIXED, "adjustments"} <= set(causes)
    return {step["cause"]: step for step in found["steps"] if step["scr"] or step["own_funds"]}, found["limits"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (CURVE, "curve"),
        (ASSETS, "assets"),
        (EXPENSE, "setting valuation.expenses.per_contract"),
        ("rules.set=2027", "code and rules"),
    ],
)
def test_one_change_takes_the_whole_movement(desk, change, cause):
    desk.write()
    steps, limits = explained(desk, desk.run(), desk.run(change))
    assert (list(steps), limits) == ([cause], [])


def test_each_step_is_the_difference_of_two_real_runs(desk):
    desk.write()
    runs = [desk.run(*[EXPENSE, CURVE, ASSETS][:number]) for number in range(4)]
    steps, _ = explained(desk, runs[0], runs[-1])
    assert list(steps) == ["setting valuation.expenses.per_contract", "curve", "assets"]
    for step, old, new in zip(steps.values(), runs, runs[1:], strict=False):
        for figure in ("scr", "own_funds"):
            assert step[figure] == pytest.approx(standard(desk, new)[figure] - standard(desk, old)[figure], abs=1e-4)


def test_contracts_that_were_added_are_new_business_and_no_exit(desk):
    desk.write()
    before, files = desk.run(), desk.files_at("2025-12-31")
    held = files["individuals"]
    added = held[held.exit_date.isna()].tail(100).assign(start_date=pd.Timestamp("2025-12-31"))
    desk.write(files=files | {"individuals": pd.concat([held, added.assign(contract_id=added.contract_id + "b")])})
    steps, _ = explained(desk, before, desk.run())
    assert set(steps) <= {"new business", "basis"}
    assert steps["new business"]["scr"] > 100 * abs(steps.get("basis", {"scr": 0})["scr"])


def test_a_recovery_is_an_exit_and_no_new_business(desk):
    desk.write()
    before, files = desk.run(), desk.files_at("2025-12-31")
    claims = files["claims"]
    claims.loc[claims[claims.end_date.isna()].index[:5], ["end_date", "outcome"]] = (
        pd.Timestamp("2025-12-30"),
        "recovered",
    )
    desk.write(files=files)
    steps, _ = explained(desk, before, desk.run())
    assert list(steps) == ["exits and claims", "basis"]
    assert steps["exits and claims"]["own_funds"] > 0


def test_a_quarter_is_explained_from_the_store_and_says_what_pruning_lost(desk):
    desk.write("2025-09-30")
    before = desk.run(publish=True)
    desk.write()
    after = desk.run(CURVE, ASSETS, "report.explain_movement=false", publish=True)
    for path in desk.folder.iterdir():
        path.unlink()
    steps, limits = explained(desk, before, after)
    assert (list(steps), limits) == (FIXED[1:], [])
    back, _ = explained(desk, after, before)
    assert {cause: -step["scr"] for cause, step in back.items()} == {cause: s["scr"] for cause, s in steps.items()}

    upkeep.prune(desk.store, keep=1)
    left, (limit,) = explained(desk, before, after)
    assert list(left) == [" + ".join(FIXED[1:5]), "curve", "assets"]
    assert left["curve"]["scr"] == pytest.approx(steps["curve"]["scr"])
    assert "cannot split passing of time" in limit
    assert "pruned" in limit


def test_a_run_of_other_code_is_valued_again_before_the_other_causes(desk):
    desk.write()
    old, new = desk.run(), desk.run(CURVE)
    # As if older code had given, for the first study, the figures that a dearer contract gives today.
    dearer = desk.run(EXPENSE)
    old = replace(
        old, stages=old.stages | {"position": dearer.stages["position"]}, versions=old.versions | {"code": "0"}
    )
    save_run(desk.store, old)
    steps, _ = explained(desk, old, new)
    assert list(steps) == ["code and rules", "curve"]
    today = standard(desk, desk.run())
    assert steps["code and rules"]["own_funds"] == pytest.approx(today.own_funds - standard(desk, dearer).own_funds)


def _as_an_earlier_release(desk, run, stated, **settings):
    """With the settings that other code would have recorded, and without its stated keys unless `stated`."""
    blocks = {block: run.settings[block] | values for block, values in settings.items()}
    run = replace(run, settings=run.settings | blocks, versions=run.versions | {"code": "0"})
    save_run(desk.store, run)
    if not stated:
        (desk.store.runs / run.id / STATED).unlink()
    return run


def test_a_default_that_a_release_changed_is_of_the_software(desk):
    desk.write()
    new = desk.run(CURVE)
    stating = desk.run("valuation.expenses.of_benefits=0.1")
    old = replace(desk.run(), stages=stating.stages)
    old = _as_an_earlier_release(desk, old, True, valuation=stating.settings["valuation"])
    assert list(explained(desk, old, new)[0]) == ["code and rules", "curve"]

    chosen = _as_an_earlier_release(desk, stating, True)
    assert "setting valuation.expenses.of_benefits" in explained(desk, chosen, new)[0]


def test_a_run_that_did_not_record_its_keys_is_judged_by_the_former_defaults(desk):
    desk.write()
    former = {"valuation": {"revisable": False}, "experience": {"disabled_mortality_multiple": 3.0}}
    old = _as_an_earlier_release(desk, desk.run(), False, **former)
    both = {("valuation", "revisable"), ("experience", "disabled_mortality_multiple")}
    assert changed_defaults(desk.store, old, desk.run()) == both
    assert changed_defaults(desk.store, old, desk.run("valuation.revisable=true")) == both - {
        ("valuation", "revisable")
    }
    found = desk.command("explain", old.id, desk.run().id, "--json")
    assert not [step for step in found["steps"] if step["cause"].startswith("setting")]

    chosen = _as_an_earlier_release(desk, desk.run(), False, experience={"disabled_mortality_multiple": 2.0})
    assert changed_defaults(desk.store, chosen, desk.run()) == set()


def test_holdings_and_an_adjustment_that_lapse_between_the_dates_are_causes_of_their_own(desk):
    def quarter(day, bond_matures, **more):
        holdings = f"asset_id,kind,market_value,maturity_date\nB,corporate_bond,5e6,{bond_matures}\nC,cash,4e6,\n"
        desk.write(day, desk.files_at(day) | {"assets": holdings}, position={}, **more)
        return desk.run()

    booked = {"target": "own_funds", "amount": -1e5, "reason": "A dispute", "owner": "Legal", "expiry": "2025-10-31"}
    before = quarter("2025-09-30", "2025-11-30", adjustments={"dispute": booked})
    steps, limits = explained(desk, before, quarter("2025-12-31", "2032-11-30"))
    assert (list(steps), limits) == ([*FIXED[1:5], "assets", "adjustments"], [])
    assert steps["adjustments"]["own_funds"] == pytest.approx(1e5)
    assert steps["assets"]["own_funds"] < 0  # they are as they were, without the premiums and interest expected
