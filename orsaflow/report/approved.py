"""The report as a draft, and its approved copy, which is made from what the run published."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from markupsafe import escape

from orsaflow.core.formats import listing, plain
from orsaflow.core.language import Language, speaking, translatable, translated
from orsaflow.core.messages import say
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
_ONLY_A_RECORD = translatable(
    "An approval is a record and not authentication: it holds the name that was given, the time and a digest of what "
    "was published, and does not prove who gave it."
)
_APPROVED_ON = translatable("Approved on {day}")
_APPROVED_AT = translatable("{day}, {time} UTC")
_APPROVALS_ARE_OF = translatable("The approvals are of run {run}, whose report has a digest that begins {digest}.")
_HEADINGS = (translatable("Role"), translatable("Name"), translatable("Approved"), translatable("Remark"))
# The draft carries these in its language, as the run's catalogue may have been pruned by the time that it is approved.
_OF_THE_COPY = (_ONLY_A_RECORD, _APPROVED_ON, _APPROVED_AT, _APPROVALS_ARE_OF, *_HEADINGS)


def as_draft(document: Document, run: RunRecord, signatories: Sequence[str]) -> Document:
    """The document as a run publishes it, before anyone has approved."""
    document = replace(document, translations=[(entry, translated(entry)) for entry in (*_OF_THE_COPY, *signatories)])
    if run.kind == "what-if":
        return _marked(document, say("Draft of a what-if"), [Text(say("A what-if cannot be approved."))])
    if run.kind == "check":
        return _marked(document, say("Draft of a check"), [Text(say("A check cannot be approved."))])
    blocks: list[Block] = [Text(say("This is a draft, and stays one, as no signatory is named."))]
    if signatories:
        headings = [say("Role"), say("Name"), say("Date"), say("Signature")]
        rows = [[translated(role), "", "", ""] for role in signatories]
        blocks = [
            Text(
                say(
                    "This is a draft of run {run}. Once each role below has approved, a copy is issued that says so.",
                    run=run.id,
                )
            ),
            Table("", headings, rows, styles=["sign"] * len(rows), note=translated(_ONLY_A_RECORD)),
        ]
    return _marked(document, say("Draft, not approved"), blocks)


def issue(store: Store, run: RunRecord, approvals: Sequence[Approval]) -> list[Path]:
    """Write the approved copy beside the run's report, and give its files."""
    from orsaflow.document.word import as_word

    folder = store.runs / run.id
    html, word = (folder / name for name in COPIES)
    day = max(datetime.fromisoformat(approval.at) for approval in approvals).date()
    if SOURCE not in run.published:  # an earlier release published the page alone
        by = listing(f"{approval.by} ({approval.role})" for approval in approvals)
        said = escape(f"Approved on {plain(day)} by {by}. {_ONLY_A_RECORD}")
        page = (folder / "report.html").read_text(encoding="utf-8")
        write_whole(html, page.replace("<main>", f'<main><p class="remark good">{said}</p>', 1))
        return [html]
    draft: Document = from_json((folder / SOURCE).read_text(encoding="utf-8"))
    with speaking(Language(draft.language, dict(draft.translations))):
        document = _marked(draft, say(_APPROVED_ON, day=day), _approvals(run, approvals))
    write_whole(word, as_word(document))
    write_whole(html, as_html(document))
    return [html, word]


def _approvals(run: RunRecord, approvals: Sequence[Approval]) -> list[Block]:
    """Who approved what, and when."""
    columns = 4 if any(approval.reason for approval in approvals) else 3
    rows = []
    for approval in approvals:
        at = datetime.fromisoformat(approval.at)
        when = say(_APPROVED_AT, day=at.date(), time=f"{at:%H:%M}")
        rows.append([translated(approval.role), approval.by, when, approval.reason][:columns])
    headings = [translated(heading) for heading in _HEADINGS[:columns]]
    return [
        Text(say(_APPROVALS_ARE_OF, run=run.id, digest=run.published["report.html"][:32])),
        Table("", headings, rows, note=translated(_ONLY_A_RECORD)),
    ]


def _marked(document: Document, status: str, approval: list[Block]) -> Document:
    """The document with its status on the first page and at every foot, and its chapter of approval filled."""

    def mark(chapter: Chapter) -> Chapter:
        head, *rest = chapter.blocks
        if isinstance(head, Masthead):
            return replace(chapter, blocks=[replace(head, status=status), *rest])
        return replace(chapter, blocks=[head, *approval]) if chapter.key == "approval" else chapter

    return replace(document, status=status, chapters=list(map(mark, document.chapters)))
