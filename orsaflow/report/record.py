"""The sections that come from the run's record: its notes, what it left out, and how to reproduce it."""

import json
import os
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

from orsaflow.core.formats import capital, count, counted, listing, money, plain
from orsaflow.document.blocks import Block, Heading, Remark, Table, Text
from orsaflow.inputs.sources import blocks_of
from orsaflow.report.stored import Written
from orsaflow.report.warnings import RankedNote, cautions, tally
from orsaflow.store.runs import RunRecord
from orsaflow.store.tables import Tables
from orsaflow.study.model import Study

_INPUT_STAGES = ("ingest_", "validate_")
_OWN_STAGES = ("report_", "wording")


def notes_section(notes: list[RankedNote]) -> Written:
    """Every warning, with the costliest first, and every remark."""
    ranked = [
        [
            str(rank),
            capital(spoken(note.stage)),
            "Fallback. " * (note.level == "fallback") + note.message,
            money(note.cost),
        ]
        for rank, note in enumerate(cautions(notes), 1)
    ]
    remarks = [[capital(spoken(note.stage)), note.message] for note in notes if note.level == "info"]
    about = "Warnings, by the amount at stake. A fallback is where something was missing, and another thing stood in."
    listed = [
        Table(about, ["", "Stage", "Warning", "At stake"], ranked, [True, False, False, True]),
        Table("Remarks, for information.", ["Stage", "Note"], remarks),
    ]
    blocks: list[Block] = [Text(f"The run recorded {tally(notes)}."), *(table for table in listed if table.rows)]
    return Written("limits", "limits.notes", "Warnings and remarks", blocks)


def skipped_section(run: RunRecord) -> Written:
    """The stages that did not run, by what would enable them."""
    reasons: dict[str, list[str]] = {}
    for stage in run.stages.values():
        if stage.state == "skipped" and (stage.fingerprint or not stage.name.startswith(_INPUT_STAGES + _OWN_STAGES)):
            reasons.setdefault(capital(stage.message), []).append(stage.name)
    rows = [[capital(", ".join(map(spoken, names))), reason] for reason, names in reasons.items()]
    skipped = Table("Stages that did not run, and what would enable them.", ["Stages", "Reason"], rows)
    return Written("limits", "limits.skipped", "What was not assessed", [skipped] if rows else [])


def reading_section(tables: Tables) -> Written:
    """What the reader took each file to be."""
    found: dict[str, list[str]] = {}
    if tables.has("detected"):
        for file, what, value in tables.db.execute("SELECT file, what, value FROM detected").fetchall():
            found.setdefault(file, []).append(f"{capital(what)}: {value.rstrip('.')}.")
    rows = [[file, " ".join(facts)] for file, facts in found.items()]
    read = Table("What was detected in each file, and how it was read.", ["File", "Reading"], rows)
    return Written("reading", "reading.detected", "How the files were read", [read] if rows else [])


def record_section(run: RunRecord, study: Study) -> Written:
    """Who ran what, on which files, with which settings and code."""
    started = datetime.fromisoformat(run.started)
    versions = ", ".join(f"{name} {number}" for name, number in run.versions.items() if name != "code")
    facts = [
        ["Run", run.id],
        ["Started", f"{plain(started.date())}, {started:%H:%M} UTC, by {run.user}"],
        ["Study file", run.study],
        ["Software", versions],
        ["Digest of the code", run.versions["code"][:32]],
    ]
    facts += [["Set for this run alone", ", ".join(run.overrides)]] if run.overrides else []
    files = {path: digest for stage in run.stages.values() for path, digest in stage.files.items()}
    blocks: list[Block] = [Table("The run.", ["Item", "Value"], facts)]
    if files:
        folder = f"{Path(run.study).parent}{os.sep}"
        rows = [[path.removeprefix(folder), digest[:32]] for path, digest in files.items()]
        blocks.append(Table("The files read.", ["File", "SHA-256, first half"], rows))
    blocks += [
        Remark(f"Computed again, the stage {stage.name} differs from its stored result: {listing(stage.differences)}.")
        for stage in run.stages.values()
        if stage.differences
    ]
    blocks += [Heading("Settings"), *_settings(study), Heading("Stages"), *_stages(run)]
    return Written("record", "record.run", "", blocks)


def _settings(study: Study) -> Iterator[Block]:
    yield Text("The workbook, results.xlsx, lists every setting in force, defaults included.")
    chosen = study.model_dump(mode="json", exclude_defaults=True, exclude={"report", "resources", "schedule"})
    chosen.pop("inputs", None)
    blocks = {key: block for name in study.inputs for key, block in blocks_of(study.inputs[name], name).items()}
    stated = {key: block.model_dump(mode="json", exclude_defaults=True) for key, block in blocks.items()}
    sources = {key: block for key, block in stated.items() if len(block) > 1}
    rows = [[key, show_setting(value, outermost=True)] for key, value in (chosen | sources).items()]
    yield Table("Settings that differ from the defaults, as the study file names them.", ["Setting", "Value"], rows)


def show_setting(value: Any, outermost: bool = False) -> str:
    """A setting's value on one line, much as a study file would have it."""
    if isinstance(value, dict):
        pairs = ", ".join(f"{key}: {show_setting(part)}" for key, part in value.items() if part is not None)
        return pairs if outermost else f"{{{pairs}}}"
    if isinstance(value, list):
        return "[" + ", ".join(map(show_setting, value)) + "]"
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


def _stages(run: RunRecord) -> Iterator[Block]:
    done = [stage for stage in run.stages.values() if stage.done]
    reused = sum(stage.state == "reused" for stage in done)
    yield Text(
        f"The run computed {counted(len(done) - reused, 'stage')}, and reused {count(reused) if reused else 'none'}. A "
        "stage's fingerprint is a digest of its inputs, settings and code; a result is reused only where that is equal."
    )
    cells = [[capital(spoken(s.name)), s.state, s.fingerprint[:10]] for s in done] + [["", "", ""]] * (len(done) % 2)
    half = len(cells) // 2
    rows = [left + right for left, right in zip(cells[:half], cells[half:], strict=True)]
    yield Table("The stages that ran.", ["Stage", "Result", "Fingerprint"] * 2, rows)


def spoken(name: str) -> str:
    """A stage's or an input's name, within a sentence."""
    spelt = {"scr": "SCR", "mcr": "MCR", "usp": "USP", "pmi": "PMI", "var": "VaR", "nslt": "NSLT"}
    return " ".join(spelt.get(word, word) for word in name.split("_"))
