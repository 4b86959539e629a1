"""What a stage and a run publish in the Prefect UI: names, counts and totals, and never a row about a person."""

import json
import re
from collections.abc import Iterable, Sequence
from itertools import chain

from prefect.artifacts import create_markdown_artifact

from orsaflow.report.formats import money
from orsaflow.report.stored import data_uri, key_charts
from orsaflow.store.home import Store
from orsaflow.store.lineage import diagram
from orsaflow.store.runs import RunRecord, StageRecord, open_tables
from orsaflow.store.summary import headline

_QUALITY = """SELECT input, dimension, rule, severity, rows_failed FROM quality WHERE rows_failed > 0"""


def _text(value: object) -> str:
    """Text that Markdown and HTML both leave alone."""
    return re.sub(r"[\\`*<>\[\]|&$~#!]|\b_|_\b", r"\\\g<0>", " ".join(str(value).split()))


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = ["| " + " | ".join(map(_text, row)) + " |" for row in (header, *rows)]
    return "\n".join([lines[0], "|" + " --- |" * len(header), *lines[1:]]) if len(lines) > 1 else "None."


def _publish(key: str, description: str, *parts: str) -> None:
    create_markdown_artifact("\n\n".join(parts), key=key.replace("_", "-"), description=description)


def publish_stage(stage: StageRecord, upstream: Sequence[StageRecord]) -> None:
    """A stage's inputs, fingerprint, tables and row counts, and whether it was reused."""
    inputs = [("file", path, digest) for path, digest in stage.files.items()]
    inputs += [("stage", f"{p.name}: {', '.join(stage.reads.get(p.name, []))}", p.fingerprint) for p in upstream]
    _publish(
        f"stage-{stage.name}",
        f"Lineage of {_text(stage.name)}",
        f"**{stage.state.capitalize()}** in {stage.seconds:.1f} s. Fingerprint `{stage.fingerprint}`.",
        "### Inputs",
        _table(["Kind", "Name", "Hash or fingerprint"], inputs),
        "### Settings",
        _table(["Setting", "Value"], [(key, json.dumps(value)) for key, value in stage.settings.items()]),
        "### Tables",
        _table(["Table", "Rows"], [(name, f"{rows:,}") for name, rows in stage.tables.items()]),
    )


def publish_run(store: Store, run: RunRecord) -> None:
    """The run's diagram, data quality, SCR and key charts; a failed run publishes those that it has."""
    passed = [
        (stage.name, ", ".join(dict.fromkeys(chain(*stage.reads.values(), stage.files))), ", ".join(stage.tables))
        for stage in run.stages.values()
        if stage.fingerprint
    ]
    idle = [(stage.name, stage.state, stage.message) for stage in run.stages.values() if not stage.done]
    _publish(
        "lineage",
        "Which tables each stage reads and writes",
        f"Run `{run.id}`, valued at {run.valuation_date}.",
        f"```mermaid\n{diagram(run)}\n```",
        "### Tables",
        _table(["Stage", "Reads", "Writes"], passed),
        "### Stages without a result",
        _table(["Stage", "State", "Why"], idle),
    )
    with open_tables(store, run, "quality", "input_rows", "scr") as tables:
        if tables.has("quality"):
            rows = tables.db.execute(
                "SELECT input, rows_read, rows_kept, rows_quarantined, rows_out_of_period FROM input_rows"
            ).fetchall()
            failed = tables.db.execute(_QUALITY).fetchall()
            _publish(
                "data-quality",
                "What became of each input's rows",
                _table(["Input", "Read", "Kept", "Quarantined", "Out of period"], rows),
                "### Checks that found something",
                _table(["Input", "Dimension", "Rule", "Severity", "Rows"], failed),
            )
        if tables.has("scr"):
            amounts = {(v, m): a for v, m, a in tables.db.execute("SELECT view, module, amount FROM scr").fetchall()}
            views, modules = (list(dict.fromkeys(keys)) for keys in zip(*amounts, strict=True))
            summary = headline(store, run)
            _publish(
                "scr",
                "The solvency capital requirement",
                _table(summary.header, summary.rows),
                *map(_text, summary.caveats),
                "### By module",
                _table(["Module", *views], [[m, *(money(amounts.get((v, m))) for v in views)] for m in modules]),
            )
    if charts := key_charts(store, run):
        _publish("charts", "Key charts", *(f"![]({data_uri(chart)})\n\n{_text(chart.caption)}" for chart in charts))
