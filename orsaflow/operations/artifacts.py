"""What a stage and a run publish in the Prefect UI: names, counts and totals, and never a row about a person."""

import json
import re
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain
from typing import Any
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import ArtifactCreate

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


class Publisher:
    """Sends a flow run's artifacts from a thread of its own, so that no stage waits for the server."""

    def __init__(self, client: SyncPrefectClient, flow_run: UUID) -> None:
        self._client, self._flow_run = client, flow_run
        self._thread = ThreadPoolExecutor(1)
        self._sent: list[Future[Any]] = []

    def send(self, key: str, description: str, *parts: str, task_run: UUID | None = None) -> None:
        """Queue a page of Markdown."""
        artifact = ArtifactCreate(
            key=key.replace("_", "-"),
            type="markdown",
            description=description,
            data="\n\n".join(parts),
            flow_run_id=self._flow_run,
            task_run_id=task_run,
        )
        self._sent.append(self._thread.submit(self._client.create_artifact, artifact))

    def close(self) -> bool:
        """Wait until all are sent, and say whether the server took them all."""
        self._thread.shutdown()
        return not any(sent.exception() for sent in self._sent)


def publish_stage(to: Publisher, stage: StageRecord, upstream: Sequence[StageRecord], task_run: UUID) -> None:
    """A stage's inputs, fingerprint, tables and row counts, and whether it was reused."""
    inputs = [("file", path, digest) for path, digest in stage.files.items()]
    inputs += [("stage", f"{p.name}: {', '.join(stage.reads.get(p.name, []))}", p.fingerprint) for p in upstream]
    to.send(
        f"stage-{stage.name}",
        f"Lineage of {_text(stage.name)}",
        f"**{stage.state.capitalize()}** in {stage.seconds:.1f} s. Fingerprint `{stage.fingerprint}`.",
        "### Inputs",
        _table(["Kind", "Name", "Hash or fingerprint"], inputs),
        "### Settings",
        _table(["Setting", "Value"], [(key, json.dumps(value)) for key, value in stage.settings.items()]),
        "### Tables",
        _table(["Table", "Rows"], [(name, f"{rows:,}") for name, rows in stage.tables.items()]),
        task_run=task_run,
    )


def publish_run(to: Publisher, store: Store, run: RunRecord) -> None:
    """The run's diagram, data quality, SCR and key charts; a failed run publishes those that it has."""
    passed = [
        (stage.name, ", ".join(dict.fromkeys(chain(*stage.reads.values(), stage.files))), ", ".join(stage.tables))
        for stage in run.stages.values()
        if stage.fingerprint
    ]
    idle = [(stage.name, stage.state, stage.message) for stage in run.stages.values() if not stage.done]
    to.send(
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
            to.send(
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
            to.send(
                "scr",
                "The solvency capital requirement",
                _table(summary.header, summary.rows),
                *map(_text, summary.caveats),
                "### By module",
                _table(["Module", *views], [[m, *(money(amounts.get((v, m))) for v in views)] for m in modules]),
            )
    if charts := key_charts(store, run):
        to.send("charts", "Key charts", *(f"![]({data_uri(chart)})\n\n{_text(chart.caption)}" for chart in charts))
