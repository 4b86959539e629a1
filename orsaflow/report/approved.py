"""The report as a draft, and its approved copy, which is made from what the run published."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from markupsafe import escape

from orsaflow.core.formats import listing, plain
from orsaflow.document.blocks import Block, Masthead, Table, Text
from orsaflow.document.html import as_html
from orsaflow.document.whole import Chapter, Document, from_json
from orsaflow.store.files import write_whole

if TYPE_CHECKING:
    from orsaflow.store.approvals import Approval
    from orsaflow.store.home import Store
    from orsaflow.store.runs import RunRecord

SOURCE = "report.json"
COPIES = ("report-approved.html", "report-approved.docx")
_ONLY_A_RECORD = (
    "An approval is a record and not authentication: it holds the name that was given, the time and a digest of what "
    "was published, and does not prove who gave it."
)


def as_draft(document: Document, run: RunRecord, signatories: Sequence[str]) -> Document:
    """The document as a run publishes it, before anyone has approved."""
    if run.kind != "run":
        return _marked(document, f"Draft of a {run.kind}", [Text(f"A {run.kind} cannot be approved.")])
    blocks: list[Block] = [Text("This is a draft, and stays one, as no signatory is named.")]
    if signatories:
        rows = [[role, "", "", ""] for role in signatories]
        blocks = [
            Text(f"This is a draft of run {run.id}. Once each role below has approved, a copy is issued that says so."),
            Table("", ["Role", "Name", "Date", "Signature"], rows, styles=["sign"] * len(rows), note=_ONLY_A_RECORD),
        ]
    return _marked(document, "Draft, not approved", blocks)


def issue(store: Store, run: RunRecord, approvals: Sequence[Approval]) -> list[Path]:
    """Write the approved copy beside the run's report, and give its files."""
    from orsaflow.document.word import as_word

    folder = store.runs / run.id
    html, word = (folder / name for name in COPIES)
    times = [datetime.fromisoformat(approval.at) for approval in approvals]
    status = f"Approved on {plain(max(times).date())}"
    if SOURCE not in run.published:  # an earlier release published the page alone
        by = listing(f"{approval.by} ({approval.role})" for approval in approvals)
        said = f'<main><p class="remark good">{escape(f"{status} by {by}. {_ONLY_A_RECORD}")}</p>'
        write_whole(html, (folder / "report.html").read_text(encoding="utf-8").replace("<main>", said, 1))
        return [html]
    rows = [
        [a.role, a.by, f"{plain(at.date())}, {at:%H:%M} UTC", a.reason] for a, at in zip(approvals, times, strict=True)
    ]
    columns = 4 if any(approval.reason for approval in approvals) else 3
    digest = run.published["report.html"][:32]
    blocks: list[Block] = [
        Text(f"The approvals are of run {run.id}, whose report has a digest that begins {digest}."),
        Table(
            "", ["Role", "Name", "Approved", "Remark"][:columns], [row[:columns] for row in rows], note=_ONLY_A_RECORD
        ),
    ]
    document = _marked(from_json((folder / SOURCE).read_text(encoding="utf-8")), status, blocks)
    write_whole(word, as_word(document))
    write_whole(html, as_html(document))
    return [html, word]


def _marked(document: Document, status: str, approval: list[Block]) -> Document:
    """The document with its status on the first page and at every foot, and its chapter of approval filled."""

    def mark(chapter: Chapter) -> Chapter:
        head, *rest = chapter.blocks
        if isinstance(head, Masthead):
            return replace(chapter, blocks=[replace(head, status=status), *rest])
        return replace(chapter, blocks=[head, *approval]) if chapter.key == "approval" else chapter

    return replace(document, status=status, chapters=list(map(mark, document.chapters)))
