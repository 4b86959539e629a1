"""What a stage and a run publish in the Prefect UI: names, counts and totals, and never a row about a person."""

import json
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import ArtifactCreate

from orsaflow.core.formats import amount, counted, money, percent
from orsaflow.document.blocks import Remark
from orsaflow.engine.stage import Dag
from orsaflow.operations import diagrams
from orsaflow.report.stored import data_uri, key_charts, verdict_blocks
from orsaflow.report.warnings import ranked_notes, tally
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, StageRecord, open_tables
from orsaflow.store.summary import headline
from orsaflow.store.tables import Tables

_ROWS = """SELECT Input: input, Read: rows_read, Kept: rows_kept, Quarantined: rows_quarantined,
    "Out of period": rows_out_of_period FROM input_rows"""
_FAILED = """SELECT Input: input, Dimension: dimension, Rule: rule, Severity: severity, Rows: rows_failed
    FROM quality WHERE NOT passed"""


def _text(value: object) -> str:
    """Text that Markdown and HTML both leave alone."""
    return re.sub(r"[\\`*<>\[\]|&$~#!]|\b_|_\b", r"\\\g<0>", " ".join(str(value).split()))


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = ["| " + " | ".join(map(_text, row)) + " |" for row in (header, *rows)]
    return "\n".join([lines[0], "|" + " --- |" * len(header), *lines[1:]]) if len(lines) > 1 else "None."


def _queried(tables: Tables, query: str) -> str:
    result = tables.db.execute(query)
    return _table([column[0] for column in result.description], result.fetchall())


class Cards:
    """A flow run's artifacts. Their keys begin with their order: the run's own, each subject's, then each stage's."""

    def __init__(self, client: SyncPrefectClient, flow_run: UUID, dag: Dag, later: Callable[..., None]) -> None:
        self._client, self._flow_run, self._dag, self._later = client, flow_run, dag, later
        self._subjects = list(dict.fromkeys(node.stage.subject for node in dag.nodes.values()))
        self._subjects.sort(key=lambda subject: subject == "report")

    def _send(self, key: str, description: str, *parts: str, task_run: UUID | None = None) -> None:
        page = {"key": key.replace("_", "-"), "description": description, "data": "\n\n".join(parts)}
        card = ArtifactCreate(type="markdown", flow_run_id=self._flow_run, task_run_id=task_run, **page)
        # The client's own method would also send an event for each card, which the server then parses three times.
        self._client.request("POST", "/artifacts/", json=card.model_dump(mode="json", exclude_unset=True))

    def of_stage(self, run: RunRecord, stage: StageRecord, task_run: UUID) -> None:
        """A stage's inputs, fingerprint, tables and row counts, and whether it was reused."""
        inputs = [("file", path, digest) for path, digest in stage.files.items()]
        for name in stage.upstream:
            inputs.append(("stage", f"{name}: {', '.join(stage.reads.get(name, []))}", run.stages[name].fingerprint))
        self._send(
            f"stage-{stage.name}",
            _text(self._dag[stage.name].stage.about),
            f"**{stage.state.capitalize()}** in {stage.seconds:.1f} s. Fingerprint `{stage.fingerprint}`.",
            "### Inputs",
            _table(["Kind", "Name", "Hash or fingerprint"], inputs),
            "### Settings",
            _table(["Setting", "Value"], [(key, json.dumps(value)) for key, value in stage.settings.items()]),
            "### Tables",
            _table(["Table", "Rows"], [(name, f"{rows:,}") for name, rows in stage.tables.items()]),
            task_run=task_run,
        )

    def of_run(self, store: Store, run: RunRecord) -> None:
        """Queue the cards of a closed run; a failed one gives those that it has."""
        for card in (self._summary, self._overview, self._scr, self._charts, self._quality):
            self._later(card, store, run)
        for subject, stages in diagrams.by_subject(run.stages.values()).items():
            self._later(self._subject, run, subject, stages)

    def _summary(self, store: Store, run: RunRecord) -> None:
        heading = f"Run `{run.id}`, valued at {run.valuation_date}."
        if run.error:
            causes = map(_text, run.error.splitlines())
            self._send("00-summary", "**The run failed,** and published nothing.", heading, *causes)
            return
        with open_tables(store, run, "report_blocks", "notes") as tables:
            remarks = [_text(block.text) for block in verdict_blocks(tables) if isinstance(block, Remark)]
            warnings = tally(ranked_notes(tables, run))
        verdict = [f"**{text}**" for text in remarks[:1]] + remarks[1:]
        figures, report = headline(store, run), _text(store.runs / run.id / "report.html")
        changed = [f"Overrides: {_text(' '.join(run.overrides))}"] if run.overrides else []
        self._send(
            "00-summary",
            "Verdict, figures and report",
            heading,
            *changed,
            *verdict,
            f"The report, with {warnings}, is {report}",
            _table(figures.header, figures.rows) if figures.rows else "The study gives no SCR.",
            *map(_text, figures.caveats),
        )

    def _overview(self, store: Store, run: RunRecord) -> None:
        files = {path for stage in run.stages.values() for path in stage.files}
        results = {"inputs": counted(len(files), "file")}
        with open_tables(store, run, "position") as tables:
            if tables.has("position"):
                scr, ratio = tables.db.execute("SELECT scr, ratio FROM position WHERE view = 'standard'").fetchall()[0]
                results["solvency"] = f"SCR {amount(scr)}" + ("" if ratio is None else f", ratio {percent(ratio, 0)}")
        idle = [(stage.name, stage.state, stage.message) for stage in run.stages.values() if not stage.done]
        idle = [row for row in idle if row[1] == "failed" or not row[0].startswith("validate_")]  # its ingest says why
        self._send(
            "01-lineage",
            "From the inputs to the report",
            diagrams.overview(run, results),
            f"{diagrams.KEY} Each subject has a card of its own.",
            "### Stages without a result",
            _table(["Stage", "State", "Why"], idle),
        )

    def _scr(self, store: Store, run: RunRecord) -> None:
        with open_tables(store, run, "scr") as tables:
            if not tables.has("scr"):
                return
            rows = tables.db.execute("SELECT view, module, amount FROM scr").fetchall()
        amounts = {(view, module): money(value) for view, module, value in rows}
        views, modules = (list(dict.fromkeys(keys)) for keys in zip(*amounts, strict=True))
        table = _table(["Module", *views], [[m, *(amounts.get((view, m), "") for view in views)] for m in modules])
        self._send("02-scr", "The SCR by module", table)

    def _charts(self, store: Store, run: RunRecord) -> None:
        if charts := key_charts(store, run):
            self._send("03-charts", "Key charts", *(f"![]({data_uri(c)})\n\n{_text(c.caption)}" for c in charts))

    def _quality(self, store: Store, run: RunRecord) -> None:
        with open_tables(store, run, "quality", "input_rows") as tables:
            if not tables.has("input_rows"):
                return
            rows, failed = (_queried(tables, query) for query in (_ROWS, _FAILED))
        self._send("04-checks", "What became of each input's rows", rows, "### Checks that found something", failed)

    def _subject(self, run: RunRecord, subject: str, stages: Sequence[StageRecord]) -> None:
        passed = [
            (stage.name, ", ".join(dict.fromkeys(chain(*stage.reads.values(), stage.files))), ", ".join(stage.tables))
            for stage in stages
        ]
        self._send(
            f"{10 + self._subjects.index(subject)}-{subject}",
            f"{diagrams.title(subject)}: {counted(len(stages), 'stage')}",
            diagrams.of_subject(run, subject),
            diagrams.KEY,
            _table(["Stage", "Reads", "Writes"], passed),
        )
