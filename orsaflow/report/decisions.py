"""The decisions that the board is asked for, on the first page."""

from collections.abc import Sequence

from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Items, Text
from orsaflow.report.stored import Written


def decisions_asked(decisions: Sequence[str]) -> Written:
    """The insurer's own words, numbered for the minutes."""
    lead = say("Decisions.")
    blocks: list[Block] = [Text(say("The insurer has not said which decisions it asks of the board."), lead)]
    if decisions:
        blocks = [Text(say("The board is asked for the following."), lead), Items(decisions, start=1)]
    return Written("asked", "conclusions.decisions", "", blocks)
