"""What a run publishes: the sample's folder, and the reports of partial studies."""

import os
import re
import subprocess
import sys
from unittest.mock import patch
from xml.etree import ElementTree

import duckdb
import numpy as np
import pandas as pd
import pytest

from orsaflow.document.whole import to_json
from orsaflow.flows.dag import quarterly_dag
from orsaflow.report.publish import PUBLISHED
from orsaflow.report.render import all_sections
from orsaflow.report.stored import data_uri, key_charts, stored_sections
from orsaflow.store import dictionary
from orsaflow.store.home import FORMAT
from orsaflow.store.runs import open_tables

from harness import write_study

CHAPTERS = ["conclusions", "judgements", "business", "risks", "solvency_needs", "movement", "stresses", "climate"]
CHAPTERS += ["liquidity", "standard_formula", "decisions", "approval", "annex", "models", "data_quality", "limits"]
# Capitals that are no abbreviation of ours: currencies, the law's reference and the reporting templates.
UNDERSTOOD = {"EUR", "USD", "EC", "II"}


def assert_readable(report):
    """No gap in a sentence, no empty chart, no repeated anchor and no unexplained abbreviation."""
    text = report.text().replace(report.text("record"), "")
    assert not re.findall(r"\b(?:nan|inf|NaT)\b|(?<!\. )\bNone\b|<NA>|\(\)|\s[,.](?:\s|$)", text)
    for svg in re.findall(r"<svg.*?</svg>", report.html, re.DOTALL):
        assert ElementTree.fromstring(svg).findall(".//*[@clip-path]")
    anchors = re.findall(r'<(?:section|figure|h\d)[^>]* id="([^"]*)"', report.html)
    assert len(anchors) == len(set(anchors))
    assert set(re.findall(r'<a href="#([^"]*)"', report.html)) <= set(anchors)
    explained = " ".join(re.findall(r"<dt>(.*?)</dt>", report.html.partition('id="abbreviations"')[2]))
    capitals = r"\b[A-Z][a-z]?[A-Z]+(?=s?\b)"
    assert set(re.findall(capitals, text)) - set(re.findall(capitals, explained)) - UNDERSTOOD == set()


def test_the_sample_has_every_chapter_in_order_and_is_readable(sample_report):
    assert [key for key in re.findall(r'<section id="(\w+)"', sample_report.html) if key in CHAPTERS] == CHAPTERS
    assert_readable(sample_report)


def test_the_first_page_has_the_runs_own_figures(sample_report):
    first, position = sample_report.text("conclusions"), sample_report.ran.table("position").set_index("view")
    assert f"Solvency ratio {position.ratio['standard']:.0%}" in first
    assert f"on that view is {position.ratio['own']:.0%}" in first
    assert "simulated" in first
    assert "Shock to first-year incidence 35.0%" in sample_report.text("capital")


def test_every_note_is_listed(sample_report):
    notes, listed = sample_report.ran.table("notes"), sample_report.text("limits")
    assert (notes.level == "fallback").any()
    assert [message for message in notes.message if " ".join(message.split()) not in listed] == []


@pytest.mark.skipif(os.name == "nt", reason="Windows has no file modes")
def test_the_folder_is_for_its_owner_alone_and_no_draft_is_left(sample_report):
    modes = {path.name: path.stat().st_mode & 0o777 for path in sample_report.folder.iterdir()}
    assert modes == dict.fromkeys([".lock", "run.json", "stated.json", *PUBLISHED], 0o600)


def test_the_database_has_every_public_table_described_and_no_other(sample_report):
    written = {name for stage in sample_report.ran.run.stages.values() for name in stage.tables}
    public = {name for name in written if not dictionary.tables()[name].private}
    with duckdb.connect(sample_report.folder / "results.duckdb", read_only=True) as db:
        comments = dict(db.sql("SELECT table_name, comment FROM duckdb_tables()").fetchall())
        columns = db.sql(
            "SELECT column_name, comment FROM duckdb_columns() WHERE NOT internal AND table_name <> '_run'"
        )
        columns = columns.df()
        assert db.sql("SELECT format, run FROM _run").fetchall() == [(FORMAT, sample_report.ran.run.id)]
        pd.testing.assert_frame_equal(db.sql("FROM scr").df(), sample_report.ran.table("scr"))
    assert comments.keys() == public | {"_run"}
    assert {"claims", "quarantine", "contract_values"} <= written - comments.keys()
    assert comments["scr"] == dictionary.tables()["scr"].about
    assert columns.comment.notna().all()
    assert not {"birth_date", "claim_id", "contract_id", "line"} & set(columns.column_name)


def test_segments_add_up_to_the_best_estimate(sample_report):
    by_segment = sample_report.ran.table("segments")
    whole = sample_report.ran.table("best_estimate").groupby("business").amount.sum()
    assert by_segment.segment.nunique() > 1
    assert by_segment.groupby("business").best_estimate.sum().to_dict() == pytest.approx(
        whole[["claims", "contracts", "unreported"]].to_dict(), rel=1e-9
    )


def test_charts_can_be_had_by_name(sample_report):
    store, run = sample_report.ran.store, sample_report.ran.run
    chosen = key_charts(store, run)
    assert [chart.name for chart in chosen] == ["scr_by_module", "projection", "stresses"]
    assert data_uri(chosen[0]).startswith("data:image/svg+xml;base64,")


def test_new_words_recompute_nothing(sample_report, part_of_sample):
    words = {"title": "Fourth quarter", "commentary": {"compliance": "One.\n\nTwo\nlines."}}
    report = part_of_sample("", report=words | {"currency": "EUR"})
    assert "computed" not in report.ran.states().values()
    assert "<h1>Fourth quarter</h1>" in report.html
    assert "One. Two lines." in report.text("business")
    assert ">Two lines.</p>" in report.html


def test_each_subjects_stage_sees_every_table_that_its_sections_read(sample_report):
    """The oracle is each section written from all of the run's tables. Charts are not drawn, to save time."""
    store, run = sample_report.ran.store, sample_report.ran.run
    with open_tables(store, run) as tables, patch("orsaflow.document.charts.Layout"):
        stored = {(row.name, row.title): row.blocks for row in stored_sections(tables)}
        with patch("orsaflow.document.charts.as_svg", return_value=""):
            written = {(section.name, section.title): section.blocks(tables) for section in all_sections()}

    def words(sections):
        return {
            key: [getattr(b, "name", None) or to_json(b) for b in blocks] for key, blocks in sections.items() if blocks
        }

    assert words(stored) == words(written)


def test_a_change_of_appetite_draws_no_model_again():
    dag = quarterly_dag()
    reading = [
        name for name, node in dag.nodes.items() if any(key.startswith("appetite") for key in node.stage.settings)
    ]
    redone = set().union(*map(dag.onward_from, reading))
    assert "report" in redone
    assert not redone & {f"report_{name}" for name in ("experience", "shocks", "trend", "medical", "pmi", "valuation")}


def test_the_database_has_the_format_that_duckdb_1_opens(sample_report):
    """Bytes 12 to 19 of the file hold its storage version. That of DuckDB 1.2 is 65."""
    assert int.from_bytes((sample_report.folder / "results.duckdb").read_bytes()[12:20], "little") <= 65


def test_publishing_loads_no_heavy_library(sample_report, sample_study):
    code = """if True:
        import sys
        from pathlib import Path
        from orsaflow.report.publish import publish
        from orsaflow.store.home import Store
        from orsaflow.store.runs import load_run
        from orsaflow.study.load import load_study
        store = Store.at(sys.argv[1])
        publish(store, load_run(store, sys.argv[2]), load_study(Path(sys.argv[3])))
        print(*sorted({"matplotlib", "pandas", "prefect", "scipy"} & sys.modules.keys()))"""
    arguments = [sample_report.ran.store.home, sample_report.ran.run.id, sample_study]
    assert subprocess.check_output([sys.executable, "-c", code, *arguments], text=True).split() == []


def test_without_a_balance_sheet_the_report_leads_with_the_shocks(part_of_sample):
    report = part_of_sample("claims", "classes", "individuals", "medical", "pmi", "transitions", position=None)
    first = report.text("conclusions")
    assert "Conclusions Standard against own shocks." in first
    assert "The SCR is incomplete. It lacks these risks: market" in first
    assert "does not say whether the insurer is solvent" in first
    assert "Needs inputs.assets or position.assets" in report.text("limits")
    assert_readable(report)


@pytest.mark.parametrize(
    ("inputs", "said"),
    [
        (["claims"], "Conclusions Standard against own shocks."),
        (["medical"], "SCR: standard formula"),
        (["pmi"], "SCR: standard formula"),
    ],
)
@pytest.mark.integration
def test_a_study_of_one_subject_has_a_sensible_report(part_of_sample, inputs, said):
    report = part_of_sample(*inputs, position=None, stresses=None)
    assert said in report.text("conclusions")
    assert "><strong>" in report.html.partition("<ul>")[2].partition('id="contents"')[0]  # its findings
    assert "<svg" in report.html
    assert "What was not assessed" in report.text("limits")
    assert_readable(report)


def test_a_study_of_transitions_alone_reports_its_trend(tmp_path, report_of):
    cells = pd.MultiIndex.from_product([range(30, 66), range(2005, 2026)], names=["age", "year"]).to_frame(index=False)
    expected = 100 * np.exp(0.09 * (cells.age - 30) - 0.02 * (cells.year - 2005))
    deaths = cells.assign(transition="active_dead", exposure=1e5, events=np.random.default_rng(1).poisson(expected))
    report = report_of(write_study(tmp_path, {"transitions": deaths}), tmp_path / "store")
    assert "give no SCR" in report.text("conclusions")
    fall = re.search(r"deaths among the active by −([\d.]+)%", report.text("conclusions"))
    assert float(fall[1]) == pytest.approx(2, abs=0.15)
    assert "<svg" in report.html
    assert_readable(report)


def test_a_study_without_inputs_says_what_it_needs(tmp_path, report_of):
    report = report_of(write_study(tmp_path), tmp_path / "store")
    assert "give no SCR" in report.text("conclusions")
    assert "inputs.claims" in report.text("limits")
    assert report.workbook().sheetnames == ["Summary", "Contents", "Settings", "Columns"]
    assert_readable(report)
