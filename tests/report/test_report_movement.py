"""Two quarters of a small medical insurer: what differs, the bridge, the report's section and the command."""

import json
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from unittest.mock import patch

import pytest
from typer.testing import CliRunner

from orsaflow.cli import app
from orsaflow.core.errors import InputError
from orsaflow.core.language import Language, speaking
from orsaflow.report.compare import Change, compare
from orsaflow.report.movement import movement
from orsaflow.store.explanation import Explanation, Step
from orsaflow.store.home import Store
from orsaflow.study.load import load_study

from harness import write_study

pytestmark = pytest.mark.integration

BASIS = "age,cost,death_rate\n" + "".join(
    f"{age},{20 * age},{0.0002 * 1.1 ** (age - 20):.6f}\n" for age in range(18, 101)
)
POLICIES = "birth_date,start_date,annual_premium\n" + "".join(f"19{50 + n}-05-01,2015-01-01,1100\n" for n in range(30))


def quarter(folder, day, market, policies=POLICIES, **report):
    inputs = {"medical_basis": BASIS, "medical_policies": policies}
    position = {"market": market, "assets": 2e6}
    return write_study(folder, inputs, valuation_date=day, curve=0.02, position=position, report=report)


@pytest.fixture(scope="module")
def quarters(tmp_path_factory, report_of):
    """September's run, and December's with one more policy and a higher market charge."""
    folder = tmp_path_factory.mktemp("quarters")
    third = report_of(quarter(folder / "q3", "2025-09-30", 1e5), folder / "store")
    more = POLICIES + "1990-01-01,2025-11-01,900\n"
    return third, report_of(quarter(folder / "q4", "2025-12-31", 1.5e5, more), folder / "store")


@pytest.fixture(scope="module")
def ids(quarters):
    return [report.ran.run.id for report in quarters]


def compared(quarters, **options):
    return compare(quarters[0].ran.store, *(report.ran.run for report in quarters), **options)


def test_inputs_differ_by_content_and_not_by_path(quarters):
    found = compared(quarters)
    assert {change.input: change.state for change in found.inputs} == {
        "medical_basis": "unchanged",
        "medical_policies": "changed",
    }
    assert found.settings == [
        Change("valuation_date", "2025-09-30", "2025-12-31"),
        Change("position.market.total", 1e5, 1.5e5),
    ]
    assert found.versions == []


def test_a_new_input_and_a_new_version_are_listed(quarters):
    store, run = quarters[0].ran.store, quarters[0].ran.run
    stages = {name: stage for name, stage in run.stages.items() if name != "ingest_medical_basis"}
    older = replace(run, stages=stages, versions=run.versions | {"numpy": "1.0"})
    assert compare(store, older, run).versions == [Change("numpy", "1.0", run.versions["numpy"])]
    for pair, state in (((older, run), "added"), ((run, older), "removed")):
        assert {change.input: change.state for change in compare(store, *pair).inputs}["medical_basis"] == state


@pytest.mark.parametrize("detailed", [False, True])
def test_the_bridge_sums_to_the_movement_in_every_view(quarters, detailed):
    before, after = (report.ran.table("position").set_index("view").scr for report in quarters)
    bridges = compared(quarters, detailed=detailed).bridges
    assert list(bridges) == ["standard", "usp", "own"]
    for view, (*lines, total) in bridges.items():
        changes = {line.module: line.change for line in lines}
        assert changes["market"] == 5e4
        assert changes["diversification"] < 0
        assert sum(changes.values()) == pytest.approx(after[view] - before[view], rel=1e-12)
        assert (total.before, total.after) == (before[view], after[view])


def test_the_report_shows_the_movement_since_the_previous_quarter(quarters, ids):
    third, fourth = quarters
    assert "no assessment of this insurer at the previous quarter's end" in third.text("movement")
    assert "Since 30 September 2025 the SCR has risen from" in fourth.text("conclusions")
    assert "moved most is market, from 100 thousand to 150 thousand." in fourth.text("conclusions")
    assert "The earlier figures are unapproved" in fourth.text("conclusions")
    assert f"the unapproved run {ids[0]}" in fourth.text("movement")
    assert "Market 100 150 +50" in fourth.text("movement")
    assert "Market (supplied) 150 150" in fourth.text("solvency_needs")
    detail = fourth.text("capital")
    assert "Market 100,000 150,000 +50,000" in detail
    assert "Changed: medical policies." in detail
    assert "position.market.total 100000 150000" in detail


def test_an_explanation_is_a_waterfall_in_which_the_settings_are_one_cause(quarters, ids, tmp_path):
    steps = [Step("passing of time", "Time", 0, 2e4, 0, 0.2), Step("curve", "Rates", 0, 0, 0, 0)]
    steps += [Step(f"setting a.{key}", f"a.{key}", 0, 0, 25e3, -0.25) for key in "bc"]
    before = {"best_estimate": 1e4, "own_funds": 2e5, "scr": 1e5, "ratio": 2.0}
    explanation = Explanation(*ids, before, before | {"own_funds": 2.2e5, "scr": 1.5e5, "ratio": 1.7}, steps)
    study = load_study(quarter(tmp_path, "2025-12-31", 0))
    *_, drawn, causes = movement(quarters[1].ran.store, quarters[1].ran.run, study, explanation)[1].blocks
    assert all(f">{text}<" in drawn.svg for text in ("200%", "+20", "−50", "170%"))
    assert drawn.png
    assert causes.rows == [
        ["At 30 September 2025", "10", "200", "100", "200%"],
        ["Passing of time, as expected", "0", "+20", "0", "+20"],
        ["Changed assumptions and supplied figures", "0", "0", "+50", "−50"],
        ["At 31 December 2025", "10", "220", "150", "170%"],
    ]


def test_the_printed_effects_lead_from_one_printed_level_to_the_other(quarters, ids, tmp_path):
    """Rounded one by one, the effects on own funds and on the ratio would all be 0."""
    steps = [Step(cause, cause, 0, size, 0, size / 1e5) for cause, size in (("basis", 300), ("curve", 450))]
    steps += [Step("assets", "assets", 0, 400, 0, 0.004)]
    before = {"best_estimate": 1e4, "own_funds": 200_400, "scr": 1e5, "ratio": 2.004}
    explanation = Explanation(*ids, before, before | {"own_funds": 201_550, "ratio": 2.0155}, steps)
    study = load_study(quarter(tmp_path, "2025-12-31", 0))
    *_, causes = movement(quarters[1].ran.store, quarters[1].ran.run, study, explanation)[1].blocks
    assert [row[2] for row in causes.rows] == ["200", "0", "+1", "+1", "202"]
    assert [row[4] for row in causes.rows] == ["200%", "0", "+1", "+1", "202%"]


def test_the_board_reads_the_causes_in_its_language_and_the_annex_stays_in_english(quarters, ids, tmp_path):
    before = {"best_estimate": None, "own_funds": None, "scr": 1e5, "ratio": None}
    step = Step("setting a.b + curve", "A: b; Interest rates", None, None, 2.5e6, None)
    explanation = Explanation(*ids, before, before | {"scr": 2.6e6}, [step], ["It cannot split setting a.b and curve."])
    study = load_study(quarter(tmp_path, "2025-12-31", 0))
    french = {
        "Interest rates": "Taux",
        "Changed assumptions and supplied figures": "Hypothèses",
        "At {day}": "Au {day}",
    }
    with speaking(Language("fr", french)):
        _, board, _, annex = movement(quarters[1].ran.store, quarters[1].ran.run, study, explanation)
    *_, drawn, causes = board.blocks
    assert [row[0] for row in causes.rows] == ["Au 30 septembre 2025", "Hypothèses; Taux", "Au 31 décembre 2025"]
    assert causes.rows[1][1:] == ["–", "–", "+2\u202f500", "–"]
    assert ">+2\u202f500<" in drawn.svg
    assert "the annex says why" in causes.note
    assert annex.title == "Movement since 30 September 2025"
    assert annex.blocks[1].rows == [["A: b; Interest rates", "–", "–", "+2,500,000"]]
    assert annex.blocks[1].note == "It cannot split setting a.b and curve."


def test_an_approved_quarter_is_called_so_and_is_drawn_in_the_history(quarters, ids, tmp_path):
    with patch("orsaflow.store.approvals.awaited", return_value=[]):
        _, board, history, _ = sections(quarters, tmp_path)
    assert f"the approved run {ids[0]}" in board.blocks[0].text
    assert set(re.findall(r">(\w{3})t? 2025<", history.blocks[0].svg)) == {"Sep", "Dec"}
    assert sections(quarters, tmp_path)[2].blocks == []


def sections(quarters, folder, store=None, **report):
    study = load_study(quarter(folder, "2025-12-31", 0, **report))
    return movement(store or quarters[1].ran.store, quarters[1].ran.run, study)


def test_another_insurers_run_is_not_a_previous_quarter_unless_it_is_named(quarters, ids, tmp_path):
    store, run = quarters[1].ran.store, quarters[1].ran.run
    renamed = replace(run, settings=run.settings | {"report": run.settings["report"] | {"insurer": "Another"}})
    study = load_study(quarter(tmp_path, "2025-12-31", 0, insurer="Another"))
    assert "no assessment of this insurer" in movement(store, renamed, study)[0].blocks[0].text
    named = sections(quarters, tmp_path, insurer="Another", compare_with=ids[0])
    assert named[-1].title == "Movement since 30 September 2025"
    with pytest.raises(InputError, match=r"report\.compare_with: No runs match"):
        sections(quarters, tmp_path, compare_with="nothing")


def test_the_loss_of_the_earlier_results_is_said_and_stops_nothing(quarters, tmp_path):
    store = Store.at(shutil.copytree(quarters[0].ran.store.home, tmp_path / "store"))
    store.stage_file(quarters[0].ran.run.stages["scr"].fingerprint).unlink()
    assert "no longer in the store" in sections(quarters, tmp_path, store)[0].blocks[0].text


def command(quarters, *arguments):
    return CliRunner().invoke(app, ["compare", *arguments, "--home", str(quarters[0].ran.store.home)])


def test_the_command_prints_the_differences_and_the_bridge(quarters, ids):
    lines = [" ".join(line.split()) for line in command(quarters, *ids).stdout.splitlines()]
    assert "medical_policies changed medical_policies.csv medical_policies.csv" in lines
    assert "Market 100,000 150,000 +50,000" in lines
    assert "No version differs." in lines
    assert any("lacks counterparty default" in line for line in lines)
    same = command(quarters, ids[1]).stdout
    assert "No input differs." in same
    assert "No setting differs." in same
    assert isinstance(command(quarters, *ids, "--view", "mine").exception, InputError)


def test_the_command_gives_json_and_loads_no_heavy_library(quarters, ids):
    code = """if True:
        import sys
        from orsaflow.cli import app
        app(standalone_mode=False)
        assert not {"great_expectations", "matplotlib", "pandas", "prefect"} & sys.modules.keys()"""
    arguments = ["compare", *ids, "--json", "--home", quarters[0].ran.store.home]
    found = json.loads(subprocess.check_output([sys.executable, "-c", code, *arguments]))
    market = {"module": "market", "label": "Market", "before": 1e5, "after": 1.5e5, "change": 5e4}
    assert found["bridges"]["standard"][0] == market
