"""The decisions that the board is asked for, on the first page."""

from collections.abc import Sequence

from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Items, Text
from orsaflow.report.stored import Written


def decisions_asked(decisions: Sequence[str]) -> Written:
    """The insurer's own words, numbered for the minutes."""
    lead = say("Decisions asked of the board.")
    blocks: list[Block] = [Text(say("The insurer has named no decision."), lead)]
    if decisions:
        blocks = [Text("", lead), Items(decisions, start=1)]
    return Written("asked", "conclusions.decisions", "", blocks)
