"""How far the board can rely on the figures: the costliest warnings, and what the report lacks."""

from orsaflow.core.formats import quoted, rounded
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Remark, Table, Text
from orsaflow.report.stored import Written
from orsaflow.report.warnings import RankedNote, cautions
from orsaflow.store.runs import RunRecord

_MOST = 5
_OF_FORM = ("report.language", "report.catalogue", "report.workbook", "filing.module")  # these are no assumptions


def closing(run: RunRecord, notes: list[RankedNote], missing: list[str]) -> Written:
    """The end of the first page."""
    blocks: list[Block] = [Remark(note.for_the_board()) for note in notes if note.stage == "run"]
    said = [_recorded(cautions(notes))]
    if changes := [change for change in run.overrides if change.partition("=")[0].strip() not in _OF_FORM]:
        said.append(
            say(
                "It departs from the insurer's standing assumptions in {changes:# place|# places}.",
                changes=len(changes),
            )
        )
    if missing:
        said.append(say("The insurer's own part is missing from {chapters:and}.", chapters=list(map(quoted, missing))))
    return Written("reliance", "conclusions.reliance", "", [*blocks, Text(" ".join(said), say("Reliance."))])


def costliest(notes: list[RankedNote]) -> Written:
    """The warnings with the most at stake."""
    warnings = cautions(notes)
    costed = [note for note in warnings if note.cost]
    said = [] if costed else [_recorded(warnings)]
    if warnings:
        said.append(say("The annex lists all {warnings:count} under “Assumptions and limits”.", warnings=len(warnings)))
    if unsized := len(warnings) - len(costed):
        said.append(
            say(
                "No amount could be put on {unsized:count}, which does not mean that they cost nothing.",
                unsized=unsized,
            )
        )
    block: Block = Text(" ".join(said))
    if costed:
        rows = [[note.for_the_board(), rounded(note.cost)] for note in costed[:_MOST]]
        headings = [say("Warning"), say("At stake")]
        block = Table(say("The warnings with most at stake."), headings, rows, [False, True], (), " ".join(said))
    return Written("judgements", "judgements.warnings", say("Warnings"), [block])


def _recorded(warnings: list[RankedNote]) -> str:
    if not warnings:
        return say("The run recorded no warning.")
    if costs := [note.cost for note in warnings if note.cost]:
        return say(
            "The run recorded {warnings:# warning|# warnings}; the costliest puts {cost:rounded} at stake.",
            warnings=len(warnings),
            cost=max(costs),
        )
    return say("The run recorded {warnings:# warning|# warnings}.", warnings=len(warnings))
