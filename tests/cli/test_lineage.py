import json
import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from orsaflow.cli import app
from orsaflow.operations import diagrams
from orsaflow.operations.server_process import thin_edges
from orsaflow.store.files import sha256

pytestmark = pytest.mark.integration


@pytest.fixture(scope="module")
def ran(run_sample):
    return run_sample("position")


def lineage(ran, *arguments):
    done = CliRunner().invoke(app, ["lineage", *arguments, "--run", ran.run.id, "--home", str(ran.store.home)])
    return str(done.exception) if done.exception else done.stdout


def test_the_scr_is_a_short_tree_and_json_keeps_every_stage(ran):
    text, stages = lineage(ran, "scr"), json.loads(lineage(ran, "scr", "--json"))["stages"]
    assert len(text.splitlines()) < 60 and "{" not in text
    assert stages[0]["name"] == "scr" and stages[0]["settings"] == ran.run.stages["scr"].settings
    assert {name for stage in stages for name in stage["upstream"]} == {stage["name"] for stage in stages[1:]}


def test_a_figure_is_followed_to_its_parts_basis_settings_and_files(ran, sample_study):
    text = lineage(ran, "health.slt.disability")
    amounts = ran.table("scr").query("view == 'standard'").set_index("module").amount
    for module in ("health.slt.disability", "health.slt.disability.income"):
        assert re.search(rf"{module} +{amounts[module]:,.0f} ", text)
    charge = ran.table("charges").query("view == 'standard' and scenario == 'income' and business == 'claims'")
    assert re.search(rf"claims +{charge.amount.item():,.0f} ", text)
    assert re.search(r"continuance_bas[ie]s \(", text) and "expenses.per_contract" in text
    assert f"claims.csv  sha256 {sha256(sample_study.parent / 'claims.csv')}" in text
    assert "pmi_accounts" not in text and "life.mortality" not in text


def test_parts_add_up_with_their_diversification(ran):
    figure = json.loads(lineage(ran, "health", "--json"))["figure"]
    assert sum(part["value"] for part in figure["parts"]) == pytest.approx(figure["value"])
    assert figure["parts"][-1]["label"] == "Diversification"


def test_the_ratio_is_own_funds_over_the_scr(ran):
    figure = json.loads(lineage(ran, "ratio", "--json"))["figure"]
    assert figure["value"] == pytest.approx(figure["parts"][0]["value"] / figure["parts"][1]["value"])


@pytest.mark.parametrize(("typed", "meant"), [("src", "scr"), ("helth.slt", "health.slt"), ("Incidence", "incidence")])
def test_a_wrong_name_gets_the_nearest_few(ran, typed, meant):
    message = lineage(ran, typed)
    assert f"Did you mean {meant}?" in message and len(message) < 200


def test_the_overview_has_a_box_for_each_subject_and_shows_a_failure(ran):
    broken = replace(ran.run.stages["valuation"], state="failed")
    chart = diagrams.overview(replace(ran.run, stages=ran.run.stages | {"valuation": broken}), {})
    boxes = dict(re.findall(r"s_(\w+)\[.*:::(\w+)", chart))
    assert 8 <= len(boxes) <= 12 and boxes["valuation"] == "failed"
    assert "s_inputs --> s_experience" in chart and "s_inputs --> s_solvency" not in chart
    assert "s_claim_exposure --> s_" in diagrams.of_subject(ran.run, "experience")


def reachable(arrows, start):
    return {end for source, target in arrows if source == start for end in (target, *reachable(arrows, target))}


@given(st.sets(st.tuples(st.integers(0, 6), st.integers(0, 6)).filter(lambda pair: pair[0] < pair[1])))
def test_a_diagram_keeps_every_path_and_no_needless_arrow(arrows):
    kept = diagrams.essential(arrows)
    assert all(reachable(kept, start) == reachable(arrows, start) for start in range(7))
    assert all(target not in reachable(kept - {(source, target)}, source) for source, target in kept)


def test_the_uis_graph_loses_only_implied_edges_and_only_when_it_has_too_many():
    def thinned(most):
        parents = {"a": "", "b": "aa", "c": "ab", "report": "abc"}
        nodes = {key: {"parents": [{"id": parent} for parent in names]} for key, names in parents.items()}
        thin_edges(nodes, most)
        return ["".join(edge["id"] for edge in node["parents"]) for node in nodes.values()], len(nodes["a"]["children"])

    assert thinned(6) == (["", "a", "ab", "abc"], 3)
    assert thinned(5) == (["", "a", "ab", "c"], 2)
