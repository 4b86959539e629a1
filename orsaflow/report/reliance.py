"""How far the board can rely on the figures: the costliest warnings, and what the report lacks."""

from orsaflow.core.formats import capital, count, counted, listing
from orsaflow.document.blocks import Block, Remark, Table, Text
from orsaflow.report.plain import is_technical, rounded, sentences
from orsaflow.report.stored import Written
from orsaflow.report.warnings import Note, cautions, tally
from orsaflow.store.runs import RunRecord

_MOST = 5


def closing(run: RunRecord, notes: list[Note], missing: list[str]) -> Written:
    """The end of the first page."""
    blocks: list[Block] = [Remark(_gist(note, notes)) for note in notes if note.stage == "run"]
    text = f"The run recorded {tally(notes)}"
    costs = [note.cost for note in cautions(notes) if note.cost]
    text += f"; the costliest puts {rounded(costs[0])} at stake." if costs else "."
    if changed := len(run.overrides):
        text += f" It departs from the insurer's standing assumptions in {counted(changed, 'place')}."
    if missing:
        text += f" The insurer's own part is missing from {listing(f'“{title}”' for title in missing)}."
    return Written("reliance", "conclusions.reliance", "", [*blocks, Text(text, "Reliance.")])


def costliest(notes: list[Note]) -> Written:
    """The warnings with the most at stake."""
    costed = [note for note in cautions(notes) if note.cost]
    unsized = len(cautions(notes)) - len(costed)
    rest = f"The annex lists all {count(len(cautions(notes)))} under “Assumptions and limits”."
    if unsized:
        rest += f" No amount could be put on {count(unsized)}, which does not mean that they cost nothing."
    rows = [[_gist(note, notes), rounded(note.cost)] for note in costed[:_MOST]]
    blocks: list[Block] = [
        Table("The warnings with most at stake.", ["Warning", "At stake"], rows, [False, True], (), rest)
    ]
    if not rows:
        blocks = [Text(f"The run recorded {tally(notes)}. {rest if unsized else ''}".strip())]
    return Written("judgements", "judgements.warnings", "Warnings", blocks)


def _gist(note: Note, notes: list[Note]) -> str:
    """Its first sentence, unless that is technical."""
    first = sentences(note.message)[0]
    if is_technical(first):
        return f"A technical point: see warning {cautions(notes).index(note) + 1} in the annex."
    return capital(first)
