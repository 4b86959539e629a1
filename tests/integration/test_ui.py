"""The Prefect UI in headless Chromium. Unlike its neighbours, this runs in `make test`."""

import re

import pytest

from command_cases import spoil

pytestmark = pytest.mark.integration


def test_the_ui_shows_the_graph_and_the_lineage_and_its_retry_resumes(browser, served):
    from playwright.sync_api import expect

    mend = spoil(served.study.parent / "claims.csv")
    flow_run = served.launch(valuation_date="2025-12-31")
    assert served.ended(flow_run)[0]["type"] == "FAILED"
    mend()
    tab, outside = browser.new_page(viewport={"width": 1400, "height": 1000}), []
    tab.set_default_timeout(90_000)
    tab.route(
        lambda url: not url.startswith(served.url), lambda route: outside.append(route.request.url) or route.abort()
    )

    lineage = next(artifact for artifact in served.of_run("artifacts", flow_run) if artifact["key"] == "01-lineage")
    tab.goto(f"{served.url}/v2/artifacts/artifact/{lineage['id']}")
    expect(tab.locator("svg .node", has_text="Experience")).to_be_visible(timeout=90_000)

    with tab.expect_response(re.compile("graph-v2")) as graph:
        tab.goto(f"{served.url}/v2/runs/flow-run/{flow_run}")
    assert "validate_claims" in {node["label"] for _, node in graph.value.json()["nodes"]}
    tab.locator("canvas").wait_for()
    tab.get_by_role("button", name=re.compile("menu", re.IGNORECASE)).last.click()
    tab.get_by_role("menuitem", name="Retry").click()
    with tab.expect_response(re.compile("set_state")):
        tab.get_by_role("alertdialog").get_by_role("button", name="Retry").click()
    tab.close()  # drawing the graph without a graphics card would slow the run

    state, record = served.ended(flow_run, attempts=2)
    assert state["type"] == "COMPLETED"
    assert (record.stages["exposure"].state, record.stages["validate_claims"].state) == ("reused", "computed")
    assert outside == []
