"""A what-if gives a full run's figures, and leaves no trace that a later run could take for its own."""

import pytest

from orsaflow import InputError, read_table
from orsaflow.store.comparative import comparative
from orsaflow.store.runs import find_run, run_ids

pytestmark = pytest.mark.xdist_group("closing")


def figures(desk, run, table, key, value):
    return read_table(table, run.id, desk.store.home).set_index(key).loc[value]


@pytest.mark.parametrize("change", ["position.market=900000", "valuation.expenses.per_contract=40"])
def test_its_figures_are_those_of_full_runs(desk, change):
    found = desk.command("what-if", desk.write(), "--set", change, "--json")
    assert run_ids(desk.store) == []
    for side, overrides in (("before", []), ("after", [change])):
        run = desk.run(*overrides, up_to=("position", "projection"))
        position = figures(desk, run, "position", "view", "standard")
        assert [found[side][key] for key in ("scr", "ratio", "own_funds")] == list(
            position[["scr", "ratio", "own_funds"]]
        )
        assert found[side]["lowest_ratio"] == figures(desk, run, "projection", "scenario", "base").ratio.min()
    assert found["after"]["scr"] > found["before"]["scr"] or found["after"]["own_funds"] < found["before"]["own_funds"]


def test_a_scenario_strikes_as_the_same_stress_does_in_a_run(desk):
    found = desk.command("what-if", desk.write(), "--scenario", "lapse=0.1", "--json")
    run = desk.run("stresses.scenarios.more_lapses.lapse=0.1", up_to=("stresses",))
    stress = figures(desk, run, "stresses", "scenario", "more_lapses")
    assert (found["after"]["scr"], found["after"]["ratio"]) == (stress.scr, stress.ratio)
    assert found["after"]["scr"] != found["before"]["scr"]


def test_with_a_report_it_is_still_neither_the_latest_run_nor_a_comparative(desk):
    study = desk.write("2025-09-30")
    real = desk.run(publish=True)
    printed = desk.command("what-if", study, "--set", "position.assets=5000000", "--report")
    assert (desk.store.runs / run_ids(desk.store)[-1] / "report.html").is_file()
    assert "Lowest ratio over the plan" in printed
    assert find_run(desk.store).id == real.id
    desk.write()
    assert comparative(desk.store, desk.run()).id == real.id


def test_it_needs_a_change(desk):
    with pytest.raises(InputError, match="Say what changes"):
        desk.command("what-if", desk.write())


def test_a_decision_is_in_force_in_every_year_and_under_the_worst_stress(desk):
    stresses = {"defaults": False, "reverse": False, "scenarios": {"claims": {"incidence": 0.3}}}
    study = desk.write(stresses=stresses, plan={"years": 2, "new_business": 10})
    found = desk.command("what-if", study, "--scenario", "price=-0.3", "--json")
    both = "stresses.scenarios.both={price: -0.3, incidence: 0.3}"
    run = desk.run("stresses.scenarios.cut.price=-0.3", both, up_to=("projection", "stressed_plans"))
    for side, plan, stress in (("before", "base", "claims"), ("after", "cut", "both")):
        years = figures(desk, run, "projection", "scenario", plan)[["year", "profit", "scr", "ratio"]]
        assert found[side]["years"] == years.to_dict("records")
        assert found[side]["worst_stress"] == "claims"
        lowest = figures(desk, run, "projection", "scenario", stress).ratio.min()
        assert found[side]["stressed_ratio"] == pytest.approx(lowest)
    assert found["after"]["stressed_ratio"] < found["before"]["stressed_ratio"]

    printed = desk.command("what-if", study, "--scenario", "price=-0.3")
    assert f"{found['after']['years'][2]['profit']:,.0f}" in printed.splitlines()[-2]
    assert "The worst stress is claims." in printed
    assert "a year of guaranteed premiums" in printed
