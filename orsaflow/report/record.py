"""The sections that come from the run's record: its notes, what it left out, and how to reproduce it."""

import json
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

from orsaflow.report.blocks import Block, Heading, Remark, Table, Text
from orsaflow.report.formats import capital, count, counted, listing, plain
from orsaflow.report.stored import Written
from orsaflow.store.runs import RunRecord, StageRecord
from orsaflow.store.tables import Tables
from orsaflow.study.model import Study

_LEVELS = {
    "fallback": ("Fallbacks", "Where something was missing, what stood in for it."),
    "warning": ("Warnings", "What may make a figure less reliable."),
    "info": ("Remarks", "For information."),
}
_INPUT_STAGES = ("ingest_", "validate_")
Note = tuple[str, str, str]


def read_notes(tables: Tables, run: RunRecord) -> list[Note]:
    """Stage, level and message of each note and each warning of the run."""
    notes = tables.db.execute("SELECT stage, level, message FROM notes").fetchall() if tables.has("notes") else []
    return [*(("run", "warning", message) for message in run.warnings), *notes]


def cautions(notes: list[Note]) -> Written:
    """One line for the first page, which sends the reader to the notes."""
    levels = Counter(level for _, level, _ in notes)
    parts = [counted(levels[level], level) for level in ("fallback", "warning") if levels[level]]
    text = (
        f"The run recorded {listing(parts) or 'no fallback or warning'}. Read “Assumptions and limits” with this page."
    )
    return Written("conclusions.cautions", "", [Text(text, "Reliance.")])


def notes_section(notes: list[Note]) -> Written:
    """Every fallback, warning and remark."""
    blocks: list[Block] = []
    if all(level != "fallback" for _, level, _ in notes):
        blocks.append(Text("The run took no fallback."))
    for level, (title, meaning) in _LEVELS.items():
        if rows := [[stage_label(stage), message] for stage, its_level, message in notes if its_level == level]:
            blocks.append(Table(f"{title}. {meaning}", ["Stage", "Note"], rows))
    return Written("limits.notes", "Fallbacks and warnings", blocks)


def skipped_section(run: RunRecord) -> Written:
    """The stages that did not run, by what would enable them."""
    reasons: dict[str, list[str]] = {}
    for stage in run.stages.values():
        if stage.state == "skipped" and (stage.fingerprint or not stage.name.startswith(_INPUT_STAGES)):
            reasons.setdefault(capital(stage.message), []).append(stage.name)
    rows = [[capital(", ".join(map(spoken, names))), reason] for reason, names in reasons.items()]
    skipped = Table("Stages that did not run, and what would enable them.", ["Stages", "Reason"], rows)
    return Written("limits.skipped", "What was not assessed", [skipped] if rows else [])


def reading_section(tables: Tables) -> Written:
    """What the reader took each file to be."""
    found: dict[str, list[str]] = {}
    if tables.has("detected"):
        for file, what, value in tables.db.execute("SELECT file, what, value FROM detected").fetchall():
            found.setdefault(file, []).append(f"{capital(what)}: {value.rstrip('.')}.")
    rows = [[file, " ".join(facts)] for file, facts in found.items()]
    read = Table("What was detected in each file, and how it was read.", ["File", "Reading"], rows)
    return Written("reading.detected", "How the files were read", [read] if rows else [])


def record_sections(run: RunRecord, study: Study) -> list[Written]:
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
    files = {path: digest for stage in run.stages.values() for path, digest in stage.files.items()}
    blocks: list[Block] = [Table("The run.", ["Item", "Value"], facts)]
    if files:
        rows = [[_near(path, run.study), digest[:32]] for path, digest in files.items()]
        blocks.append(Table("The files read.", ["File", "SHA-256, first half"], rows))
    blocks += [
        Remark(f"Computed again, the stage {stage.name} differs from its stored result: {listing(stage.differences)}.")
        for stage in run.stages.values()
        if stage.differences
    ]
    blocks += [Heading("Settings"), *_settings(study), Heading("Stages"), *_stages(run)]
    return [Written("record.run", "", blocks)]


def _settings(study: Study) -> Iterator[Block]:
    yield Text("The workbook, results.xlsx, lists every setting in force, defaults included.")
    chosen = study.model_dump(mode="json", exclude_defaults=True, exclude={"report", "resources", "schedule"})
    sources = {f"inputs.{name}": source for name, source in chosen.pop("inputs", {}).items() if len(source) > 1}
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
    cells = [_stage_cells(stage) for stage in done] + [["", "", ""]] * (len(done) % 2)
    half = len(cells) // 2
    rows = [left + right for left, right in zip(cells[:half], cells[half:], strict=True)]
    yield Table("The stages that ran.", ["Stage", "Result", "Fingerprint"] * 2, rows)


def _stage_cells(stage: StageRecord) -> list[str]:
    return [stage_label(stage.name), stage.state, stage.fingerprint[:10]]


def stage_label(name: str) -> str:
    """A stage's name in words."""
    return capital(spoken(name))


def spoken(name: str) -> str:
    """A stage's or an input's name, within a sentence."""
    spelt = {"scr": "SCR", "mcr": "MCR", "usp": "USP", "pmi": "PMI", "var": "VaR", "nslt": "NSLT"}
    return " ".join(spelt.get(word, word) for word in name.split("_"))


def _near(path: str, study: str) -> str:
    """A path as the study would write it."""
    folder = Path(study).parent
    return str(Path(path).relative_to(folder)) if Path(path).is_relative_to(folder) else path
